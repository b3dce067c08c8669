"""Tax policy analysis with financial CGE models."""

from typing import TYPE_CHECKING

from cge.common.errors import InputError, NoSolution
from cge.common.lazy import offered_by
from cge.common.version import __version__

if TYPE_CHECKING:
    from cge import dsge, sam
    from cge.api.results import Results
    from cge.api.studies import build_model, run, solve_model
    from cge.api.sweeps import SweepResults, sweep
    from cge.replications.api import Replication, replicate
    from cge.reports.dsge.api import compare_responses, dsge_report
    from cge.scenarios.study.drafting import init
    from cge.scenarios.study.listing import bundled_studies, choices

__all__ = [
    "InputError",
    "NoSolution",
    "Replication",
    "Results",
    "SweepResults",
    "__version__",
    "build_model",
    "bundled_studies",
    "choices",
    "compare_responses",
    "dsge_report",
    "init",
    "replicate",
    "run",
    "solve_model",
    "sweep",
]

__getattr__ = offered_by(__name__)


def __dir__() -> list[str]:
    return [*__all__, "dsge", "sam"]
