"""What a simple rule costs against the optimal policy, as a share of consumption."""

from collections.abc import Callable, Sequence

import numpy as np

from cge.common import Array, InputError, NoSolution, listing
from cge.dsge.commands.foresight import find_path
from cge.dsge.grid import Grid
from cge.dsge.language.equations import DISCOUNT, rewrite
from cge.dsge.language.errors import located
from cge.dsge.language.syntax import Call, Expression, Number, Symbol, symbols_in
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.stacked import Stacked
from cge.dsge.numerics.welfare import Welfare
from cge.dsge.solution import solve
from cge.dsge.state import State

MEASURES = ("unconditional", "steady_initial_multiplier", "zero_initial_multiplier")
LONGEST = 1_000  # periods of a transition


def welfare_cost(simple: State, optimal: State, consumption: Sequence[str], in_logs: bool) -> Grid:
    """Compares welfare to second order, by the planner's objective (Schmitt-Grohé and Uribe, 2007).

    The cost is the share of consumption, in every period under the optimum, whose loss would leave the
    planner as badly off as under the rule. The conditional measures start both at the rule's steady state,
    and add the exact gain or loss on the way to the optimum's.
    """
    objective = _checked_objective(simple, optimal, consumption)
    best, ruled = (_second_order(state) for state in (optimal, simple))
    _check_same_economy(optimal, best, simple, ruled)
    _check_is_a_good(optimal, best, objective, consumption)
    discount = best.parameters[optimal.system.names.parameters[DISCOUNT]]
    if discount >= 1:
        raise InputError("welfare has no finite value without discounting. Give planner_discount.")
    paths = [_transition(optimal, best, ruled, discount, promised) for promised in (True, False)]

    def under_optimum(share: float, measure: int) -> float:
        terms = optimal.system.with_slopes(_with_less(objective, consumption, share, in_logs))
        at_rest = terms.matrix(best.steady[: best.declared], best.exogenous, best.parameters)
        welfare = Welfare(best, optimal.covariance, at_rest, discount, 2)
        if not measure:
            return welfare.unconditional()
        path = paths[measure - 1]
        gains = [terms.matrix(row, best.exogenous, best.parameters)[0, 0] - at_rest[0, 0] for row in path]
        risky = welfare.conditional(np.zeros(len(best.states)), np.zeros(len(best.exogenous)))
        return risky + discount ** np.arange(len(path)) @ gains

    values = dict(zip(optimal.system.names.parameters, best.parameters.tolist(), strict=True))
    terms = simple.system.with_slopes(_in_numbers(objective, values))
    point = (ruled.steady[: ruled.declared], ruled.exogenous, ruled.parameters)
    welfare = Welfare(ruled, simple.covariance, terms.matrix(*point), discount, 2)
    conditional = welfare.conditional(np.zeros(len(ruled.states)), np.zeros(len(ruled.exogenous)))
    rows = []
    for measure, own in enumerate((welfare.unconditional(), conditional, conditional)):
        share = _root(lambda share: under_optimum(share, measure) - own)  # noqa: B023
        rows.append([under_optimum(0, measure), own, 100 * share])
    title = "Welfare, and the rule's cost in per cent of consumption"
    return Grid(title, MEASURES, ["optimum", "rule", "cost"], np.array(rows), "measure")


def _checked_objective(simple: State, optimal: State, consumption: Sequence[str]) -> Expression:
    planner, names = optimal.system.equations.planner, optimal.system.names
    if not planner:
        raise InputError(f"{optimal.system.file}: the optimum needs planner_objective and ramsey_model.")
    used = {one.name for one in symbols_in(planner.objective) if one.name in names.variables}
    for name in used:
        simple.system.names.position(name, "variable", simple.system.file)
    if not consumption or not used.issuperset(consumption):
        raise InputError(
            f"consumption must be among the variables of planner_objective: {listing(sorted(used))}. Write "
            "utility out there, in terms of consumption."
        )
    sizes = [
        {name: state.covariance[at, at] for name, at in state.system.names.shocks.items()}
        for state in (simple, optimal)
    ]
    if unlike := [
        name
        for name in sizes[0]
        if name in sizes[1] and not np.isclose(sizes[0][name], sizes[1][name], atol=0)
    ]:
        raise InputError(f"the two models give {listing(unlike)} different sizes. Make them the same.")
    return planner.objective


def _check_same_economy(optimal: State, best: Rule, simple: State, ruled: Rule) -> None:
    """Refuses two calibrations, since the cost would then be that of the difference between them."""
    own = dict(zip(simple.system.names.parameters, ruled.parameters, strict=True))
    unlike = [
        f"{name} ({best.parameters[at]:g} and {own[name]:g})"
        for name, at in optimal.system.names.parameters.items()
        if optimal.system.used_parameters[at]
        and np.isfinite(own.get(name, np.nan))
        and not np.isclose(own[name], best.parameters[at], rtol=1e-6, atol=1e-12)
    ]
    if unlike:
        raise InputError(
            f"the optimum and the rule must be for one economy, but they differ in {listing(unlike)}. Make "
            "these the same, or rename in one file those that belong to the policy."
        )


def _check_is_a_good(optimal: State, best: Rule, objective: Expression, consumption: Sequence[str]) -> None:
    point = (best.steady[: best.declared], best.exogenous, best.parameters)
    slopes = optimal.system.with_slopes(objective).matrix(*point)[0, 1:]
    if disliked := [name for name in consumption if slopes[optimal.system.names.variables[name]] < -1e-9]:
        raise InputError(
            f"planner_objective falls with {listing(disliked)}, so a cost cannot be measured in it. "
            "Name consumption, and write the objective as a utility, and not as a loss."
        )


def _second_order(state: State) -> Rule:
    with located(state.system.file, state.system.file):
        return solve(state, 2, False, False)._rule


def _in_numbers(objective: Expression, parameters: dict[str, float]) -> Expression:
    """Puts the planner's own parameters into the objective, also inside STEADY_STATE()."""
    if isinstance(objective, Call):
        return Call(objective.function, tuple(_in_numbers(one, parameters) for one in objective.arguments))
    is_parameter = isinstance(objective, Symbol) and objective.name in parameters
    return Number(parameters[objective.name]) if is_parameter else objective  # type: ignore[union-attr]


def _with_less(objective: Expression, consumption: Sequence[str], share: float, in_logs: bool) -> Expression:
    sign, change = ("+", float(np.log1p(-share))) if in_logs else ("*", 1 - share)
    return rewrite(
        objective, lambda one: Call(sign, (one, Number(change))) if one.name in consumption else one
    )


def _transition(optimal: State, best: Rule, ruled: Rule, discount: float, promised: bool) -> Array:
    """Gives the optimum's exact path without shocks from the rule's steady state, or NaN if none is found.

    An approximation would not do, since the two steady states may be far apart.
    """
    names, own = optimal.system.names, best.steady[: best.declared]
    levels = dict(zip(ruled.variables, ruled.steady, strict=True))
    levels |= {} if promised else dict.fromkeys(names.multipliers, 0.0)
    start = np.array([levels.get(name, own[at]) for name, at in names.variables.items()])
    if np.allclose(start, own, rtol=1e-10, atol=1e-12):
        return own[None]
    if not names.multipliers:
        raise InputError(
            "under discretion, the rule's model must have the same steady state as the optimum's."
        )
    periods = min(int(np.log(1e-5) / np.log(discount)) + 1, LONGEST)
    model = Stacked(optimal.system, (own, best.exogenous, best.parameters), periods, bounded=False)
    guess = np.tile(np.concatenate((own, best.exogenous)), (model.lags + periods + model.leads, 1))
    guess[: model.lags, : len(own)] = start
    try:
        with np.errstate(all="ignore"):
            return find_path(optimal, model, guess)[model.lags : -model.leads, : len(own)]
    except NoSolution:
        return np.full_like(own[None], np.nan)


def _root(gap: Callable[[float], float]) -> float:
    from scipy.optimize import brentq

    if np.isnan(at_zero := gap(0)):
        return np.nan
    for size in (0.01, 0.1, 0.5, 0.9):
        for end in (size, -size):
            if gap(end) * at_zero <= 0:
                return brentq(gap, 0, end, xtol=1e-14)
    raise NoSolution("no change of under 90% in consumption makes the two policies equally good.")
