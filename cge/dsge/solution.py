"""A solved model with its shocks, as pandas objects."""

from collections.abc import Sequence
from typing import TYPE_CHECKING, Any

import numpy as np

from cge.common import Array, InputError
from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported
from cge.dsge.numerics import simulation
from cge.dsge.numerics.moments import Moments, cholesky, hp_gain, moments
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.second_order import solve_second_order
from cge.dsge.numerics.system import System
from cge.dsge.state import State

if TYPE_CHECKING:
    import pandas as pd

DROP = 100  # how many random periods come before a simulation's sample, or a third-order response


def solve(
    state: State, order: int, loglinear: bool, pruning: bool, parameters: Array | None = None
) -> "Solution":
    if order not in (1, 2, 3):
        raise Unsupported(f"order={order} is not supported. Use order=1, order=2 or order=3.")
    planner = state.system.equations.planner
    if state.system.equations.linear or state.options.get("linear") or (planner and not planner.commits):
        order = 1
    if loglinear and order > 1:
        raise InputError("loglinear needs order=1, and the default order is 2. Add order=1.")
    rule = state.solve(parameters)
    if order == 2:
        rule = solve_second_order(state.system, rule, state.covariance)
    elif order == 3:
        from cge.dsge.numerics.third_order import check_size, solve_third_order

        check_size(rule)
        rule = solve_second_order(state.system, rule, state.covariance)
        rule = solve_third_order(state.system, rule, state.covariance)
    return Solution(state.system, rule.in_logs() if loglinear else rule, state.covariance.copy(), pruning)


def check_covariance(covariance: Array) -> None:
    factor, sizes = cholesky(covariance), np.sqrt(covariance.diagonal())
    if np.any(np.abs(factor @ factor.T - covariance) > 1e-7 * np.outer(sizes, sizes)):
        raise InputError(
            "the shocks' covariances are too large for their variances (the matrix is not positive "
            "semi-definite). A covariance or correlation must be set again whenever a variance changes."
        )


class Solution:
    """A model solved for one set of parameters. With `loglinear`, all but `steady_state` are for logs."""

    def __init__(self, system: System, rule: Rule, covariance: Array, pruning: bool = False) -> None:
        self._names, self._rule, self._covariance, self._pruning = system.names, rule, covariance, pruning

    def __repr__(self) -> str:
        return f"<Solution of order {self.order}: {len(self._names.variables)} variables>"

    @property
    def order(self) -> int:
        return self._rule.order

    @property
    def loglinear(self) -> bool:
        return self._rule.loglinear

    @property
    def labels(self) -> dict[str, str]:
        """The `long_name` of each name that has one."""
        return dict(self._names.labels)

    @property
    def parameters(self) -> "pd.Series":
        return Grid("", list(self._names.parameters), ["value"], self._rule.parameters, "parameter").frame()[
            "value"
        ]

    @property
    def steady_state(self) -> "pd.Series":
        return self._table(["steady_state"], self._levels)["steady_state"]

    @property
    def decision_rule(self) -> "pd.DataFrame":
        """Each variable's first-order response to last period's states and to the shocks."""
        return self._table(self._arguments, np.hstack((self._rule.transition, self._rule.impact)))

    def irf(self, periods: int = 40) -> "pd.DataFrame":
        """Gives the responses to one standard deviation of each shock, from impact:
        `irf()["shock"]["variable"]`.
        """
        frame = response_grid(self._responses(periods), self._names.variables, periods).frame()
        return frame.rename_axis(columns=["shock", "variable"]) if frame.columns.nlevels > 1 else frame

    def moments(self, *, hp_filter: float = 0) -> "pd.DataFrame":
        """Gives theoretical means, standard deviations and variances, or NaN where there is a unit root."""
        found = self._moments(hp_filter)
        return self._table(
            ["mean", "std", "variance"], np.column_stack((found.mean, found.std, found.std**2))
        )

    def correlations(self, *, hp_filter: float = 0) -> "pd.DataFrame":
        return self._table(list(self._names.variables), self._moments(hp_filter).correlation)

    def autocorrelations(self, lags: int = 5, *, hp_filter: float = 0) -> "pd.DataFrame":
        return self._table(range(1, lags + 1), self._moments(hp_filter, lags).autocorrelation.T)

    def variance_decomposition(self, *, hp_filter: float = 0) -> "pd.DataFrame":
        """Gives the per cent of each variable's first-order variance that is due to each shock."""
        return self._table(list(self._names.shocks), self._moments(hp_filter, pruning=False).decomposition)

    def simulate(
        self, periods: int = 0, *, seed: int = 0, shocks: "pd.DataFrame | None" = None
    ) -> "pd.DataFrame":
        """Simulates a path from the steady state, under random shocks or those in the columns of `shocks`."""
        simulation.check_size(periods, len(self._rule.steady))
        if shocks is None:
            check_covariance(self._covariance)
            drawn = simulation.draw_shocks(self._covariance, periods, np.random.default_rng(seed))
        else:
            drawn = np.zeros((max(periods, len(shocks)), len(self._covariance)))
            for name in shocks:
                drawn[: len(shocks), self._names.position(str(name), "shock", "simulate")] = shocks[name]
            if not np.isfinite(drawn).all():
                raise InputError("simulate: `shocks` has missing values. Fill them with 0.")
        path = (
            simulation.simulate(self._rule, drawn, pruning=self._pruning)
            + self._rule.steady[: self._rule.declared]
        )
        return Grid("", range(1, len(path) + 1), list(self._names.variables), path, "period").frame()

    @property
    def _levels(self) -> Array:
        steady = self._rule.steady[: self._rule.declared]
        return np.exp(steady) if self.loglinear else steady

    @property
    def _arguments(self) -> list[str]:
        """The states at their dates, and the shocks. The auxiliary x[-1] holds x(-1), so its lag is x(-2)."""
        dated = []
        for name in (self._rule.variables[state] for state in self._rule.states):
            held, _, lag = name.rstrip("]").partition("[")
            dated.append(f"{held}({int(lag or 0) - 1})" if held in self._names.kinds else f"{name}(-1)")
        return [*dated, *self._names.shocks]

    def _responses(self, periods: int, drop: int = DROP) -> dict[str, Array]:
        check_covariance(self._covariance)
        simulation.check_size(periods, len(self._rule.steady) * len(self._covariance))
        impulses = cholesky(self._covariance).T
        return {
            shock: self._response(impulses[position], periods, drop)
            for shock, position in self._names.shocks.items()
            if self._covariance[position, position] > 0
        }

    def _response(self, impulse: Array, periods: int, drop: int) -> Array:
        if self.order < 3:
            return simulation.responses(self._rule, impulse, periods)
        from cge.dsge.numerics.third_order_paths import responses

        simulation.check_size(drop, len(self._rule.steady))
        return responses(self._rule, self._covariance, impulse, periods, drop)[:, : self._rule.declared]

    def _third_order_moments(self, lags: int, filtered: bool) -> Moments:
        from cge.dsge.numerics.third_order_moments import has_moments, third_order_moments

        if filtered:
            raise Unsupported("at order=3 only a simulation's moments can be filtered. Add periods=10000.")
        if has_moments(self._rule):
            return third_order_moments(self._rule, self._covariance, lags)
        return Moments.unknown(self._rule.declared, lags)

    def _moments(self, hp_filter: float, lags: int = 0, pruning: bool = True) -> Moments:
        check_covariance(self._covariance)
        if not hp_filter >= 0:
            raise InputError(f"hp_filter is a positive number such as 1600, not {hp_filter}.")
        gain = hp_gain(hp_filter) if hp_filter else None
        if self.order == 3 and pruning:
            return self._third_order_moments(lags, bool(gain))
        pruning = pruning and self._pruning and not gain
        return moments(self._rule, self._covariance, lags=lags, gain=gain, pruning=pruning)

    def _table(self, columns: Sequence[Any], values: Any) -> "pd.DataFrame":
        return Grid("", list(self._names.variables), columns, values[: self._rule.declared]).frame()


def response_grid(responses: dict[str, Array], variables: dict[str, int], periods: int) -> Grid:
    columns = [(shock, name) for shock in responses for name in variables]
    values = np.hstack(
        [np.zeros((periods, 0)), *(path[:, list(variables.values())] for path in responses.values())]
    )
    return Grid("Impulse responses", range(1, periods + 1), columns, values, "period", printed=False)
