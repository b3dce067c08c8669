"""Finds where a square system of equations is zero."""

from collections.abc import Callable, Iterator

import numpy as np

from cge.dsge._compiled import Array
from cge.dsge._lapack import lapack

Function = Callable[[Array], Array]


def is_root(residuals: Array, jacobian: Array, point: Array, tolerance: float = 1e-10) -> bool:
    """Each residual is set beside the size of its own terms, so that units do not matter."""
    size = np.nan_to_num(np.abs(jacobian), posinf=0) @ (np.abs(point) + 1e-4)
    return bool(np.all(np.abs(residuals) <= tolerance * size + 1e-14))


def newton(function: Function, jacobian: Function, start: Array, steps: int = 60) -> tuple[Array, bool]:
    """Damped Newton. Returns the last point, and whether it is a root."""
    point, residuals = start, function(start)
    for _ in range(steps):
        slopes = jacobian(point)
        if not residuals.any():
            return point, True
        if not (np.isfinite(residuals).all() and np.isfinite(slopes).all()):
            return point, False
        done = is_root(residuals, slopes, point)
        units = np.maximum(np.abs(point), 1)
        weights = 1 / np.maximum(np.abs(slopes * units).max(axis=1), 1e-12)
        step = units * _step(weights[:, None] * slopes * units, -weights * residuals)
        size = np.linalg.norm(weights * residuals)
        # At a root, one more whole step takes it to full precision.
        for length in 0.5 ** np.arange(1 if done else 25):
            trial = function(point + length * step)
            if np.linalg.norm(weights * trial) < (1 - 1e-4 * length) * size:
                point, residuals = point + length * step, trial
                break
        else:
            return point, done
        if done:
            return point, True
    return point, False


def _step(matrix: Array, target: Array) -> Array:
    """A unit root leaves a level free; the shortest step then leaves it where the user put it."""
    factors, _, step, singular = lapack.dgesv(matrix, target)
    if singular or lapack.dgecon(factors, np.abs(matrix).sum(axis=0).max())[0] < 1e-13:
        return np.linalg.lstsq(matrix, target, rcond=1e-12)[0]
    return step


def find_root(
    function: Function, jacobian: Function, start: Array, blocks: Callable[[], list] | None = None
) -> tuple[Array, bool]:
    """Newton's method, then slower and safer searches. On failure, gives the nearest miss.

    `blocks` lists the equations and unknowns that can be solved together, one set after another.
    """
    with np.errstate(all="ignore"):
        misses = [start]
        for candidate in _candidates(function, jacobian, start, blocks):
            point, solved = newton(function, jacobian, candidate)
            if solved:
                return point, True
            misses += [candidate, point]
        return min(misses, key=lambda miss: np.nan_to_num(np.abs(function(miss)), nan=1e100).max()), False


def _candidates(
    function: Function, jacobian: Function, start: Array, blocks: Callable[[], list] | None
) -> Iterator[Array]:
    yield start
    # A variable left out of `initval` starts at 0, where logs and ratios have no value.
    starts = [start, *(np.where(start == 0, fill, start) for fill in (1.0, 0.3) if not start.all())]
    for guess in starts:
        if blocks:
            yield _block_by_block(function, jacobian, guess, blocks())
        yield _trust_region(function, jacobian, guess)
        if guess is not start:
            yield guess


def _trust_region(function: Function, jacobian: Function, start: Array) -> Array:
    from scipy.optimize import least_squares

    try:
        return least_squares(function, start, jacobian, max_nfev=300, gtol=None, ftol=1e-12, xtol=1e-12).x
    except ValueError:  # the equations have no value or no slope here
        return start


def _block_by_block(function: Function, jacobian: Function, start: Array, blocks: list) -> Array:
    point = start.copy()

    def solve(rows: Array, columns: Array) -> Array:
        def whole(part: Array) -> Array:
            point[columns] = part
            return point

        def slopes(part: Array) -> Array:
            return jacobian(whole(part))[np.ix_(rows, columns)]

        return find_root(lambda part: function(whole(part))[rows], slopes, point[columns])[0]

    for rows, columns in blocks:
        if len(rows) and len(columns):
            point[columns] = solve(rows, columns)
    return point
