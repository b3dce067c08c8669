"""Dynamic stochastic models, written as Dynare files: load, run, change parameters and solve again."""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.dsge.api.estimation import compare_moments, compared, estimate, prepared, read_series
    from cge.dsge.api.policy import optimal_rule
    from cge.dsge.api.welfare import cost_grid, welfare_cost
    from cge.dsge.estimation.data.moments import data_moments, moments_grid
    from cge.dsge.grid import Grid
    from cge.dsge.language.keywords import Role
    from cge.dsge.language.source import Place
    from cge.dsge.model import Model, load
    from cge.dsge.policy.problem import RuleProblem
    from cge.dsge.registry import COMMANDS
    from cge.dsge.results import Results, Run, by_name
    from cge.dsge.runner import progress
    from cge.dsge.solution import Solution
    from cge.dsge.state import State
else:
    __getattr__ = offered_by(__name__)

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
    "welfare_cost",
]


def __dir__() -> list[str]:
    return __all__
