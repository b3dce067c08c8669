"""Dynamic stochastic models, written as Dynare files: load, run, change parameters and solve again."""

from typing import TYPE_CHECKING

from cge.common.lazy import offered_by

if TYPE_CHECKING:
    from cge.dsge.api.estimation import compare_moments, estimate, read_series
    from cge.dsge.api.policy import optimal_rule
    from cge.dsge.model import Model, load
    from cge.dsge.results import Results, Run
    from cge.dsge.solution import Solution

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

__getattr__ = offered_by(__name__)


def __dir__() -> list[str]:
    return __all__
