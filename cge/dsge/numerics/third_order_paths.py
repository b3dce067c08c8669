"""Simulations and impulse responses at third order.

With pruning (Andreasen, Fernández-Villaverde and Rubio-Ramírez, 2018) a path is the sum of parts of first,
second and third order. Each follows the first-order motion, pushed by the parts of lower order.
"""

import numpy as np

from cge.common import Array
from cge.dsge.numerics.rule import Rule


def simulate(rule: Rule, shocks: Array, start: Array, pruning: bool) -> Array:
    """Simulates deviations from the steady state, a row for each row of `shocks`."""
    if not pruning:
        return _unpruned(rule, shocks, start)
    first, z = _first_order(rule, shocks, start)
    second, states = _carried(rule, (_terms(rule.curvature, z, z) + rule.risk) / 2)
    return first + second + _carried(rule, _third_order_push(rule, z, states))[0]


def responses(rule: Rule, covariance: Array, impulse: Array, periods: int, drop: int) -> Array:
    """Gives the pruned model's mean response to an impulse that comes after `drop` random periods.

    Dynare estimates this by simulation. Random shocks enter the mean only through the first-order variance,
    the second-order mean, and how the impulse's second-order part covaries with them.
    """
    assert rule.curvature is not None and rule.cubic is not None and rule.risk is not None
    count, shocks = len(rule.states), np.zeros((periods, len(impulse)))
    shocks[:1] = impulse
    first, z = _first_order(rule, shocks, np.zeros(count))
    second, states = _carried(rule, _terms(rule.curvature, z, z) / 2)
    step, bent = np.hstack((rule.transition, rule.impact))[rule.states], rule.curvature[rule.states]
    variance, mean, joint = np.zeros(bent.shape[1:]), np.zeros(count), np.zeros((count, count))
    variance[count:, count:] = covariance
    push = _third_order_push(rule, z, states)
    for period in range(-drop, periods):
        if period >= 0:
            slopes = rule.curvature[:, :, :count] @ mean + np.tensordot(rule.cubic, variance) / 2
            push[period] += slopes @ z[period] + np.tensordot(rule.curvature[:, :count, :count], joint)
            joint = (step[:, :count] @ joint @ step[:, :count].T) + bent @ z[period] @ variance @ step.T
        mean = step[:, :count] @ mean + (np.tensordot(bent, variance) + rule.risk[rule.states]) / 2
        variance[:count, :count] = step @ variance @ step.T
    return first + second + _carried(rule, push)[0]


def _first_order(rule: Rule, shocks: Array, start: Array) -> tuple[Array, Array]:
    """Gives the first-order path, and in each period z: last period's states and today's shocks."""
    push = shocks @ rule.impact.T
    push[:1] += rule.transition @ start
    path, states = _carried(rule, push)
    states[:1] = start
    return path, np.hstack((states, shocks))


def _carried(rule: Rule, push: Array) -> tuple[Array, Array]:
    """Gives the path of y = transition y[-1] + push from zero, and each period's opening states."""
    states, motion = np.zeros((len(push), len(rule.states))), rule.transition[rule.states].T
    states[1:] = push[:-1, rule.states]
    # Each round doubles the number of earlier periods that every period has taken in.
    for lag in 2 ** np.arange(len(push).bit_length()):
        states[lag:] += states[:-lag] @ motion
        motion = motion @ motion
    return states @ rule.transition.T + push, states


def _third_order_push(rule: Rule, z: Array, second: Array) -> Array:
    assert rule.curvature is not None and rule.risk_slopes is not None
    crossed = _terms(rule.curvature[:, :, : second.shape[1]], z, second)
    return crossed + _terms(rule.cubic, z, z, z) / 6 + z @ rule.risk_slopes.T / 2


def _terms(coefficients: Array | None, *factors: Array) -> Array:
    """Gives coefficients[a, b, ...] in each period, a few periods at a time so as to need little memory."""
    assert coefficients is not None
    flat, parts = coefficients.reshape(len(coefficients), -1).T, []
    for rows in np.array_split(np.arange(len(factors[0])), 1 + len(factors[0]) * len(flat) // 500_000):
        products = factors[0][rows]
        for factor in factors[1:]:
            width = products.shape[1] * factor.shape[1]
            products = (products[:, :, None] * factor[rows, None, :]).reshape(len(rows), width)
        parts.append(products @ flat)
    return np.vstack(parts)


def _unpruned(rule: Rule, shocks: Array, start: Array) -> Array:
    assert rule.cubic is not None and rule.curvature is not None
    assert rule.risk is not None and rule.risk_slopes is not None
    slopes = np.hstack((rule.transition, rule.impact)) + rule.risk_slopes / 2
    count, width = len(start), slopes.shape[1]
    # The states' rule as one cubic form in (z, 1), since only they need a loop over the periods.
    form = np.zeros((count, width + 1, width + 1, width + 1))
    form[:, :-1, :-1, :-1], form[:, :-1, :-1, -1] = (
        rule.cubic[rule.states] / 6,
        rule.curvature[rule.states] / 2,
    )
    form[:, :-1, -1, -1], form[:, -1, -1, -1] = slopes[rule.states], rule.risk[rule.states] / 2
    rows, z = form.reshape(-1, width + 1), np.pad(shocks, ((0, 0), (count, 1)), constant_values=1)
    for today in z:
        today[:count] = start
        start = rows.dot(today).reshape(-1, width + 1).dot(today).reshape(-1, width + 1).dot(today)
    z = z[:, :-1]
    return z @ slopes.T + (_terms(rule.curvature, z, z) + rule.risk) / 2 + _terms(rule.cubic, z, z, z) / 6
