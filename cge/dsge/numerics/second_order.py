"""The second-order terms of the decision rule (Schmitt-Grohé and Uribe, 2004)."""

from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.system import System

MOST_TERMS = 50_000_000


def solve_second_order(system: System, rule: Rule, covariance: Array) -> Rule:
    model, states, forward = system.dynamics, rule.states, system.dynamics.forward
    point = (rule.steady[: rule.declared], rule.exogenous, rule.parameters)
    slopes = np.hstack((rule.transition, rule.impact))
    count, width = len(states), slopes.shape[1]
    if len(slopes) * width**2 > MOST_TERMS:
        raise InputError(f"order=2 would pass the limit of {MOST_TERMS:,} coefficients. Use order=1.")
    _, current, led, _ = model.split(model.jacobian.matrix(*point))
    current[:, states] += led @ rule.transition[forward]
    hessian = model.hessian.entries(*point)
    if not np.isfinite(hessian).all():
        raise NoSolution("the model has no second derivatives at the steady state. Use order=1.")

    def second_derivatives(moves: Array) -> Array:
        """Gives each equation's second derivatives, when its arguments move by `moves`."""
        equations, first = model.jacobian.rows[model.hessian.rows], model.jacobian.columns[model.hessian.rows]
        result = np.zeros((len(slopes), moves.shape[1], moves.shape[1]))
        for equation in set(equations):
            own = equations == equation
            result[equation] = (moves[first[own]].T * hessian[own]) @ moves[model.hessian.columns[own]]
        return result

    identity = np.eye(width)
    moves = np.vstack((identity[:count], slopes, rule.transition[forward] @ slopes[states], identity[count:]))
    direct = -np.linalg.solve(current, second_derivatives(moves).reshape(len(slopes), -1)).reshape(
        len(slopes), width, width
    )
    feedback = -np.linalg.solve(current, led)
    ahead = quadratic_sum(feedback[forward], direct[forward, :count, :count], rule.transition[states])
    curvature = direct + np.tensordot(feedback, slopes[states].T @ ahead @ slopes[states], 1)

    # Next period's shocks move only the variables with a lead.
    surprise = np.zeros((len(moves), len(covariance)))
    surprise[count + len(slopes) :][: len(forward)] = rule.impact[forward]
    spread = np.tensordot(second_derivatives(surprise), covariance) + led @ np.tensordot(
        curvature[forward, count:, count:], covariance
    )
    current[:, forward] += led
    return replace(rule, curvature=curvature, risk=-np.linalg.solve(current, spread))


def quadratic_sum(outer: Array, forms: Array, inner: Array) -> Array:
    """Solves X[i] = forms[i] + sum over j of outer[i, j] inner' X[j] inner for X, by doubling."""
    total = forms
    with np.errstate(all="ignore"):
        for _ in range(60):
            more = np.tensordot(outer, inner.T @ total @ inner, 1)
            total = total + more
            if np.abs(more).max(initial=0) <= 1e-18 * np.abs(total).max(initial=0) < np.inf:
                return total
            outer, inner = outer @ outer, inner @ inner
    raise NoSolution(
        "the second-order terms do not converge, as the model has an explosive root. Use order=1."
    )
