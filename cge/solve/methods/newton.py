"""Broyden's and Newton's methods. Each returns its best point, and the caller judges it."""

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from cge.common import Array
from cge.solve.compile.equations import Equations
from cge.solve.compile.linear import cautious_step

AIM = 1e-12  # Iterations stop here,
TOLERANCE = 1e-8  # and nothing above this is a solution.
CLOSE = 1e-11  # Broyden's answer stands if it gets this far, and else Newton tries.
LONGEST_STEP = 3.0  # In logs.
MOST_STEPS = 40


class Attempt(NamedTuple):
    z: Array
    error: float
    iterations: int


def largest_error(equations: Equations, residual: Array, z: Array) -> float:
    errors = equations.errors(residual, z)
    error = float(errors[errors.argmax()]) if len(errors) else 0.0  # in a third of the time of `max`
    return error if error == error else np.inf


def stalled(error: Any, least: Any, steps_since: Any) -> Any:
    return (error > 30 * least) | (steps_since > 3)


def broyden(
    equations: Equations, v: Array, z: Array, solve: Callable[[Array], Array], most: int = MOST_STEPS
) -> Attempt:
    """Finds a root by Broyden's method.

    It takes full steps from one factorisation H, which `solve` applies, corrected to (I + left' right) H.
    It gives up if it stalls.
    """
    residual = equations.residual(v, z)
    best, least, steps = z, largest_error(equations, residual, z), 0
    if not AIM < least < np.inf:
        return Attempt(best, least, steps)
    lefts, rights = np.empty((2, most, len(z)))
    step = -solve(residual)
    for k in range(most):
        z = z + step
        residual = equations.residual(v, z)
        error = largest_error(equations, residual, z)
        if error < least:
            best, least, steps = z, error, k + 1
        if error <= AIM or stalled(error, least, k + 1 - steps):
            break
        guess, left, right = solve(residual), lefts[:k], rights[:k]
        guess += right.dot(guess).dot(left)
        np.add(step, left.dot(step).dot(right), rights[k])
        length = step.dot(step)
        step = np.divide(guess, -(length + step.dot(guess)), lefts[k]) * length
    return Attempt(best, least, steps)


def newton(equations: Equations, v: Array, z: Array, persistent: bool = True) -> Attempt:
    """Finds a root by damped Newton steps. Near the root, the last factorisation serves Broyden's method.

    Continuation is not `persistent`, since moving the inputs less is quicker than many iterations.
    """
    most, most_short = (MOST_STEPS, 5) if persistent else (10, 1)
    residual = equations.residual(v, z)
    error = largest_error(equations, residual, z)
    iterations = short_steps = 0
    while AIM < error < np.inf and iterations < most and short_steps < most_short:
        iterations += 1
        entries = equations.entries(v)
        factors = equations.factorise(entries)
        found = _search(equations, v, z, residual, -factors.solve(residual)) if factors else None
        if found is None and error > TOLERANCE and (persistent or not factors):
            step = cautious_step(equations.jacobian.matrix(entries), residual)
            found = None if step is None else _search(equations, v, z, residual, step)
        if found is None:
            break
        z, residual, share = found
        short_steps += share < 0.02
        error = largest_error(equations, residual, z)
        if factors and share == 1 and AIM < error < 1e-2:
            z, error, more = broyden(equations, v, z, factors.solve, most=15)
            if error <= AIM:
                return Attempt(z, error, iterations + more)
            residual = equations.residual(v, z)
    return Attempt(z, error, iterations)


def _search(
    equations: Equations, v: Array, z: Array, residual: Array, step: Array
) -> tuple[Array, Array, float] | None:
    """Shortens a step until the residual falls. Returns the point, its residual and the share taken."""
    before = residual @ residual
    share = min(1.0, LONGEST_STEP / np.abs(step).max(where=equations.logged, initial=LONGEST_STEP))
    for _ in range(12):
        trial = z + share * step
        after = equations.residual(v, trial)
        if after @ after < (1 - 1e-4 * share) * before:
            return trial, after, share
        share /= 2
    return None
