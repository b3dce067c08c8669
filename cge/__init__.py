"""Tax policy analysis with financial CGE models."""

from typing import TYPE_CHECKING

from cge._errors import InputError, NoSolution
from cge._lazy import lazy_names
from cge._version import __version__

if TYPE_CHECKING:
    from cge.results._api import build_model, run, solve_model
    from cge.results._dsge._api import compare_responses, dsge_report
    from cge.results._replicate._api import Replication, replicate
    from cge.results._results import Results
    from cge.results._sweep import SweepResults, sweep
    from cge.scenarios._choices import bundled_studies, choices
    from cge.scenarios._init import init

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

_HOMES = {
    "Replication": "results._replicate._api",
    "Results": "results._results",
    "SweepResults": "results._sweep",
    "build_model": "results._api",
    "bundled_studies": "scenarios._choices",
    "choices": "scenarios._choices",
    "compare_responses": "results._dsge._api",
    "dsge": "dsge",
    "dsge_report": "results._dsge._api",
    "init": "scenarios._init",
    "replicate": "results._replicate._api",
    "run": "results._api",
    "sam": "sam",
    "solve_model": "results._api",
    "sweep": "results._sweep",
}

__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return [*__all__, "dsge", "sam"]
