"""Dynamic stochastic models, written as Dynare files: load, run, change parameters and solve again."""

from typing import TYPE_CHECKING

from cge._lazy import lazy_names

if TYPE_CHECKING:
    from cge.dsge._estimation._api import compare_moments, estimate, read_series
    from cge.dsge._model import Model, load
    from cge.dsge._osr_api import optimal_rule
    from cge.dsge._results import Results, Run
    from cge.dsge._solution import Solution

__all__ = [
    "Model",
    "Results",
    "Run",
    "Solution",
    "compare_moments",
    "estimate",
    "load",
    "optimal_rule",
    "read_series",
]

_HOMES = {
    "Model": "_model",
    "Results": "_results",
    "Run": "_results",
    "Solution": "_solution",
    "compare_moments": "_estimation._api",
    "estimate": "_estimation._api",
    "load": "_model",
    "optimal_rule": "_osr_api",
    "read_series": "_estimation._api",
}

__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
