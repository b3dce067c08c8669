"""Offers `welfare_cost`, which sets a simple rule beside the optimal policy."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING

from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported
from cge.dsge.model import Model
from cge.dsge.policy import welfare_cost as costs
from cge.dsge.state import State

if TYPE_CHECKING:
    import pandas as pd


def welfare_cost(
    rule: Model,
    optimum: Model,
    consumption: str | Sequence[str],
    *,
    in_logs: bool = False,
    parameters: Mapping[str, float] | None = None,
) -> "pd.DataFrame":
    """Gives welfare under a simple rule and under the optimal policy, and the rule's cost in per cent of
    consumption.

    `optimum` has the planner, by whose objective both are judged. `consumption` names its variables that
    stand for consumption, or with `in_logs` for its log. `parameters` replace values in the rule's file.
    """
    return cost_grid(rule, optimum, consumption, in_logs, parameters).frame()


def cost_grid(
    rule: Model,
    optimum: Model,
    consumption: str | Sequence[str],
    in_logs: bool,
    parameters: Mapping[str, float] | None,
) -> Grid:
    names = [consumption] if isinstance(consumption, str) else list(consumption)
    return costs.welfare_cost(_at_the_end(rule, parameters), _at_the_end(optimum, None), names, in_logs)


def _at_the_end(model: Model, parameters: Mapping[str, float] | None) -> State:
    """Runs a file, so that what `osr` or `estimation` finds is in place."""
    state, results = model._blank(parameters), model._results()
    model._run(state, results)
    if results.stopped:
        raise Unsupported(results.stopped)
    return state
