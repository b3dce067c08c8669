"""Optimal policy without commitment, for a linear model and a quadratic loss (Dennis, 2007)."""

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.language.equations import DISCOUNT
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.system import System

MOST_ROUNDS = 20_000


def solve_discretion(
    system: System, steady: Array, exogenous: Array, parameters: Array, stable_below: float
) -> Rule:
    """Gives the rule that each period's planner chooses, when all later planners follow it too.

    Working backwards from a last period, the planner minimises today's loss plus the discounted loss from the
    states left behind. The constraint is the model, in which expectations follow next period's rule.
    """
    model, point = system.dynamics, (steady, exogenous, parameters)
    discount, states = parameters[system.names.parameters[DISCOUNT]], model.states
    if np.isnan(discount):
        raise InputError(
            "this command needs the planner's discount factor. Put it after discretionary_policy."
        )
    lagged, current, led, shocks = model.split(model.jacobian.matrix(*point))
    count, loss = len(model.variables), _loss(system, point)
    target = -np.vstack((np.zeros((count, len(states) + len(exogenous))), np.hstack((lagged, shocks))))
    conditions, slopes = np.zeros((len(target), len(target))), np.zeros_like(target[:count])
    later = np.zeros((len(states), len(states)))
    for _ in range(MOST_ROUNDS):
        weights, constraint = loss.copy(), current.copy()
        weights[np.ix_(states, states)] += discount * later
        constraint[:, states] += led @ slopes[model.forward, : len(states)]
        conditions[:count] = np.hstack((weights, constraint.T))
        conditions[count:, :count] = constraint
        before, slopes = slopes, _choice(conditions, target)[:count]
        transition, earlier = slopes[:, : len(states)], later
        later = transition.T @ weights @ transition
        if _settled(slopes, before) and (discount >= 1 or _settled(later, earlier)):
            break
    else:
        raise NoSolution(f"the policy under discretion did not settle in {MOST_ROUNDS:,} rounds.")
    if np.linalg.matrix_rank(conditions) < len(conditions):
        raise NoSolution(
            "the loss does not determine the policy under discretion. Check that each instrument moves a "
            "variable in planner_objective, and that no equation repeats the others."
        )
    roots = np.abs(np.linalg.eigvals(transition[states]))
    if roots.max(initial=0) >= stable_below:
        raise NoSolution(
            f"the economy explodes under discretion, with a root of {roots.max():.5g}. Give the variable "
            "that explodes a weight in planner_objective."
        )
    levels, impact = model.levels.entries(*point), slopes[:, len(states) :]
    return Rule(
        model.variables, len(steady), states, levels, transition, impact, roots, parameters, exogenous
    )


def _loss(system: System, point: tuple[Array, Array, Array]) -> Array:
    """Gives the objective's second derivatives in all variables, scaled so that the largest is 1."""
    assert system.equations.planner
    terms = system.with_slopes(system.equations.planner.objective).matrix(*point)
    size = np.abs(terms[1:, 1:]).max()
    if not (0 < size < np.inf and np.abs(terms[0, 1:]).max() <= 1e-10 * size):
        raise InputError(
            "discretionary_policy needs a quadratic planner_objective that is at its best in the steady "
            "state, such as pie^2 + 0.5*y^2. Remove its linear terms and targets, or use ramsey_model."
        )
    return np.pad(terms[1:, 1:] / size, (0, len(system.dynamics.variables) - len(point[0])))


def _choice(conditions: Array, target: Array) -> Array:
    """Solves one period's conditions. In the first rounds an instrument may not matter yet."""
    if not np.isfinite(conditions).all():
        raise NoSolution("there is no policy under discretion: the loss grows without bound.")
    try:
        return np.linalg.solve(conditions, target)
    except np.linalg.LinAlgError:
        return np.linalg.lstsq(conditions, target, rcond=None)[0]


def _settled(new: Array, old: Array) -> bool:
    return bool(np.abs(new - old).max(initial=0) <= 1e-13 * np.abs(new).max(initial=1))
