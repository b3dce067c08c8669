"""The third-order terms of the decision rule, for shocks without skewness (Andreasen, 2012)."""

from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.system import System

MOST_TERMS = 30_000_000


def along(tensor: Array, *matrices: Array) -> Array:
    """Multiplies each of a tensor's last axes, on the right, by its own matrix."""
    first = tensor.ndim - len(matrices)
    for matrix in matrices:
        tensor = np.tensordot(tensor, matrix, (first, 0))
    return tensor


def geometric_sum(forms: Array, *matrices: Array) -> Array:
    """Solves X = forms + along(X, *matrices) for X, by doubling."""
    total = forms
    with np.errstate(all="ignore"):
        for _ in range(60):
            more = along(total, *matrices)
            total = total + more
            if np.abs(more).max(initial=0) <= 1e-18 * np.abs(total).max(initial=0) < np.inf:
                return total
            matrices = tuple(matrix @ matrix for matrix in matrices)
    raise NoSolution(
        "the third-order terms do not converge, as the model has an explosive root. Use order=1."
    )


def each_last(tensor: Array) -> Array:
    """Sums the three ways in which T[..., a, b, c], symmetric in a and b, can single out one index."""
    return tensor + tensor.swapaxes(-1, -2) + tensor.swapaxes(-1, -3)


def check_size(rule: Rule) -> None:
    if (count := len(rule.steady) * (len(rule.states) + len(rule.exogenous)) ** 3) > MOST_TERMS:
        raise InputError(
            f"order=3 needs {count:,} coefficients here, which is over the limit of {MOST_TERMS:,}. Use "
            "order=2, or fewer states and shocks."
        )


class _Derivatives:
    """The equations' second and third derivatives, in directions along which their arguments move."""

    def __init__(self, system: System, point: tuple[Array, Array, Array]) -> None:
        model = system.dynamics
        first, second, third = model.jacobian, model.hessian, model.third_derivatives
        self._count = len(model.variables)
        # The equation and the arguments of each derivative that is not zero.
        pairs = np.stack((first.rows[second.rows], first.columns[second.rows], second.columns))
        triples = np.vstack((pairs[:, third.rows], third.columns))
        self._entries = {2: (pairs, second.entries(*point)), 3: (triples, third.entries(*point))}
        if not np.isfinite(self._entries[3][1]).all():
            raise NoSolution("the model has no third derivatives at the steady state. Use order=2.")

    def __call__(self, *moves: Array) -> Array:
        """Differentiates once for each of `moves`, which have a row for each argument."""
        (equations, *arguments), values = self._entries[len(moves)]
        result = np.zeros((self._count, *(one.shape[1] for one in moves)))
        for equation in np.unique(equations):
            own = equations == equation
            used, places = np.unique([one[own] for one in arguments], return_inverse=True)
            block = np.zeros((len(used),) * len(moves))
            block[tuple(places.reshape(len(moves), -1))] = values[own]
            result[equation] = along(block, *(one[used] for one in moves))
        return result


def solve_third_order(system: System, rule: Rule, covariance: Array) -> Rule:
    """Adds the third-order terms to a second-order rule."""
    assert rule.curvature is not None and rule.risk is not None
    model, states, forward = system.dynamics, rule.states, system.dynamics.forward
    point = (rule.steady[: rule.declared], rule.exogenous, rule.parameters)
    slopes, derivatives = np.hstack((rule.transition, rule.impact)), _Derivatives(system, point)
    (size, width), count = slopes.shape, len(states)
    _, current, led, _ = model.split(model.jacobian.matrix(*point))
    current[:, states] += led @ rule.transition[forward]
    inverse = -np.linalg.inv(current)
    feedback, step, ahead = inverse @ led, slopes[states], rule.curvature[forward]

    def arguments(today: Array, tomorrow: Array) -> Array:
        """Stacks moves of today's and tomorrow's variables, while the states and shocks stand still."""
        moves = np.concatenate((today, tomorrow)).reshape(size + len(forward), today[0].size)
        return np.pad(moves, ((count, width - count), (0, 0)))

    def solved(known: Array) -> Array:
        """Gives terms that also come back through next period's rule, from the `known` part of them."""
        direct, degree = np.tensordot(inverse, known, 1), known.ndim - 1
        of_states = direct[forward][(slice(None), *[slice(count)] * degree)]
        later = geometric_sum(of_states, feedback[forward].T, *[step[:, :count]] * degree)
        return direct + np.tensordot(feedback, along(later, *[step] * degree), 1)

    moves = arguments(slopes, rule.transition[forward] @ step)
    moves[:count, :count], moves[len(moves) - width + count :, count:] = np.eye(count), np.eye(width - count)
    bent = rule.curvature[states]
    with_step = along(ahead[:, :count, :count], step)  # tomorrow's curvature, with one state moved by z
    bends = arguments(
        rule.curvature,
        np.tensordot(rule.transition[forward], bent, 1) + along(with_step, step, np.eye(width)),
    )
    mixed = derivatives(bends, moves).reshape(size, width, width, width)
    mixed += np.tensordot(led, np.einsum("fsc,sab->fabc", with_step, bent, optimize=True), 1)
    cubic = solved(derivatives(moves, moves, moves) + each_last(mixed))

    # Next period's shocks move only the variables with a lead.
    shocks = len(covariance)
    surprise = arguments(np.zeros((size, shocks)), rule.impact[forward])
    crossed = arguments(np.zeros((size, width, shocks)), along(ahead[:, :count, count:], step, covariance))
    spread = np.tensordot(ahead[:, count:, count:], covariance)
    drift = arguments(rule.risk, rule.transition[forward] @ rule.risk[states] + rule.risk[forward] + spread)
    known = (
        np.tensordot(derivatives(moves, surprise, surprise), covariance)
        + 2 * np.einsum("ezkk->ez", derivatives(crossed, surprise).reshape(size, width, shocks, shocks))
        + derivatives(moves, drift)[:, :, 0]
        + led @ (rule.risk[states] @ with_step)
        + led @ np.tensordot(cubic[forward, :count, count:, count:], covariance) @ step
    )
    return replace(rule, cubic=cubic, risk_slopes=solved(known))
