"""Tax policy analysis with financial CGE models."""

from typing import TYPE_CHECKING

from cge.common import InputError, NoSolution, __version__, offered_by

if TYPE_CHECKING:
    from cge import dsge, sam
    from cge.api import Comparison, Results, SweepResults, build_model, compare, run, solve_model, sweep
    from cge.replications import Replication, replicate
    from cge.reports.dsge import compare_responses, dsge_report
    from cge.scenarios import bundled_studies, choices, init
else:
    __getattr__ = offered_by(__name__)

__all__ = [
    "Comparison",
    "InputError",
    "NoSolution",
    "Replication",
    "Results",
    "SweepResults",
    "__version__",
    "build_model",
    "bundled_studies",
    "choices",
    "compare",
    "compare_responses",
    "dsge_report",
    "init",
    "replicate",
    "run",
    "solve_model",
    "sweep",
]


def __dir__() -> list[str]:
    return [*__all__, "dsge", "sam"]
