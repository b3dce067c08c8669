"""Finds where a square system of equations is zero."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass

import numpy as np

from cge.common import Array
from cge.dsge.numerics.lapack import lapack

Function = Callable[[Array], Array]
_ROUNDING = 1e-14


@dataclass
class Problem:
    residuals: Function
    jacobian: Function
    # The size of each equation's terms before they cancel, which says how much of a residual is rounding.
    terms: Function = np.ones_like
    # Lists the equations and unknowns that can be solved together, one set after another.
    blocks: Callable[[], list] | None = None

    def is_root(self, point: Array, tolerance: float = 1e-10) -> bool:
        """Tells whether a point solves the equations.

        Each residual is set beside its own slopes and terms, so that units do not matter.
        """
        with np.errstate(all="ignore"):
            slopes = np.nan_to_num(np.abs(self.jacobian(point)), posinf=0) @ (np.abs(point) + 1e-4)
            allowed = tolerance * (slopes + 1e-4 * np.nan_to_num(self.terms(point), posinf=0))
            return bool(np.all(np.abs(self.residuals(point)) <= allowed))


def find_root(problem: Problem, start: Array) -> tuple[Array, bool]:
    """Finds a root by Newton's method, then by slower and safer searches.

    On failure, it gives the nearest miss.
    """
    with np.errstate(all="ignore"):
        misses = [start]
        for candidate in _candidates(problem, start):
            point, solved = _newton(problem, candidate)
            if solved:
                return point, True
            misses += [candidate, point]
        return min(
            misses, key=lambda miss: np.nan_to_num(np.abs(problem.residuals(miss)), nan=1e100).max()
        ), False


def _newton(problem: Problem, start: Array, steps: int = 60) -> tuple[Array, bool]:
    """Takes damped Newton steps. It returns the last point, and whether that is a root."""
    point, residuals = start, problem.residuals(start)
    for _ in range(steps):
        if not residuals.any():
            return point, True
        units = np.maximum(np.abs(point), 1)
        slopes = problem.jacobian(point) * units
        if not np.isfinite(residuals.sum() + slopes.sum()):
            return point, problem.is_root(point)
        # With a unit root an equation may hold everywhere, but for rounding. It then says nothing.
        largest = np.abs(slopes).max(axis=1)
        empty = np.maximum(largest, np.abs(residuals)) <= _ROUNDING * problem.terms(point)
        weights = np.where(empty | (largest < 1e-300), 0, 1 / largest)
        step = units * _step(weights[:, None] * slopes, -weights * residuals)
        size = np.linalg.norm(weights * residuals)
        done = np.abs(step / units).max() < 1e-3 and problem.is_root(point)
        # At a root, one more whole step takes it to full precision.
        for length in 0.5 ** np.arange(1 if done else 25):
            trial = problem.residuals(point + length * step)
            if np.linalg.norm(weights * trial) < (1 - 1e-4 * length) * size:
                point, residuals = point + length * step, trial
                break
        else:
            return point, problem.is_root(point)
        if done:
            return point, True
    return point, False


def _step(matrix: Array, target: Array) -> Array:
    """Gives Newton's step, or the shortest one if the matrix is singular.

    A unit root leaves a level free; the shortest step then leaves it where the user put it.
    """
    factors, _, step, singular = lapack().dgesv(matrix, target)
    if singular or lapack().dgecon(factors, np.abs(matrix).sum(axis=0).max())[0] < 1e-13:
        return np.linalg.lstsq(matrix, target, rcond=1e-12)[0]
    return step


def _candidates(problem: Problem, start: Array) -> Iterator[Array]:
    yield start
    # A variable left out of `initval` starts at 0, where logs and ratios have no value.
    starts = [start, *(np.where(start == 0, fill, start) for fill in (1.0, 0.3) if not start.all())]
    for guess in starts:
        if problem.blocks:
            yield _block_by_block(problem, guess, problem.blocks())
        yield _trust_region(problem, guess)
        if guess is not start:
            yield guess


def _trust_region(problem: Problem, start: Array) -> Array:
    from scipy.optimize import least_squares

    try:
        precise = {"gtol": None, "ftol": 1e-12, "xtol": 1e-12}
        return least_squares(problem.residuals, start, problem.jacobian, max_nfev=300, **precise).x
    except ValueError:  # the equations have no value or no slope here
        return start


def _block_by_block(problem: Problem, start: Array, blocks: list) -> Array:
    point = start.copy()

    def part(rows: list[int], columns: list[int]) -> Problem:
        def whole(values: Array) -> Array:
            point[columns] = values
            return point

        return Problem(
            lambda values: problem.residuals(whole(values))[rows],
            lambda values: problem.jacobian(whole(values))[rows][:, columns],
            lambda values: problem.terms(whole(values))[rows],
        )

    for rows, columns in blocks:
        if len(rows) == len(columns):
            point[columns] = find_root(part(rows, columns), point[columns])[0]
    return point
