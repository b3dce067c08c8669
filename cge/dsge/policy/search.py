"""The least loss within bounds, from several starts. Where no rule is allowed, the loss is infinite."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np
from scipy.optimize import Bounds, minimize

from cge.common import Array

LARGEST = 1e7  # as in Dynare, this stands in for a missing bound
SAME_LOSS = 1e-6  # relative
_DRAWS_FOR_A_START = 30
_WALL = 1e3  # times the loss so far: a finite stand-in for infinity, from which a line search backs away


class Descent(NamedTuple):
    start: Array
    point: Array
    loss: float
    settled: bool = True


class Search:
    def __init__(self, loss: Callable[[Array], float], low: Array, high: Array) -> None:
        self.loss, self.low, self.high = loss, low, high
        self.box = np.maximum(low, -LARGEST), np.minimum(high, LARGEST)

    def starts(self, given: Array, count: int, seed: int) -> list[Array]:
        """Gives the given point if it is allowed, and then random ones: half the best drawn, half as they
        came.
        """
        own = [given] if np.isfinite(self.loss(given)) else []
        if (wanted := count - len(own)) < 1:
            return own
        random, shape = np.random.default_rng(seed), (_DRAWS_FOR_A_START * max(wanted, 4), len(given))
        reach = np.maximum(np.abs(given), 1) * random.choice([0.1, 1, 3, 10], (shape[0], 1))
        bounded = self.high - self.low < 1e3 * np.maximum(np.abs(given), 1)
        low = np.where(bounded, self.low, np.maximum(self.box[0], given - reach))
        high = np.where(bounded, self.high, np.minimum(self.box[1], given + reach))
        points = low + (high - low) * random.random(shape)
        losses = np.array([self.loss(point) for point in points])
        allowed = np.flatnonzero(np.isfinite(losses))
        best = allowed[np.argsort(losses[allowed])][: (wanted + 1) // 2]
        return own + [points[at] for at in list(dict.fromkeys([*best, *allowed]))[:wanted]]

    def run(self, starts: list[Array]) -> tuple[Descent, list[Descent]]:
        """Searches from each start, and gives the best descent, refined, with them all.

        Among equals the earliest wins.
        """
        # A loss that can reach 0 has no relative precision, so it is judged against the one it began with.
        self.floor = 1e-8 * min(abs(self.loss(start)) for start in starts) or 1e-300
        found = [self._descend(start, start, 1e-7, rounds=2) for start in starts]
        least = min(one.loss for one in found)
        at = next(at for at, one in enumerate(found) if self.same(one.loss, least))
        found[at] = self._descend(found[at].start, found[at].point, 1e-12, rounds=12)
        return found[at], found

    def same(self, loss: float, other: float) -> bool:
        return abs(loss - other) <= SAME_LOSS * abs(other) + self.floor

    def _descend(self, start: Array, point: Array, tolerance: float, rounds: int) -> Descent:
        """Searches downhill from one start.

        Gradients are quick, but stop at the edge of determinacy; a fresh simplex slides along it.
        """
        loss = self.loss(point)
        for _ in range(rounds):
            before = loss
            for method in ("L-BFGS-B", "Nelder-Mead"):
                moved = self._step(method, point, loss, tolerance)
                if (lower := self.loss(moved)) < loss:
                    point, loss = moved, lower
            if before - loss <= 100 * tolerance * max(abs(loss), self.floor):
                break
        return Descent(start, point, loss, self.same(before, loss))

    def _step(self, method: str, point: Array, loss: float, tolerance: float) -> Array:
        units, scale, count = np.maximum(np.abs(point), 0.1), max(abs(loss), self.floor), len(point)
        here, low, high = point / units, self.box[0] / units, self.box[1] / units

        def scaled(values: Array) -> float:
            return min(self.loss(np.clip(values * units, *self.box)) / scale, _WALL)

        options: dict = {"ftol": tolerance, "gtol": 1e-9, "maxfun": 150 * (count + 1)}
        if method == "Nelder-Mead":
            # Each side points to the farther bound, or the simplex would be flat against the nearer.
            sides = np.where(high - here >= here - low, 1, -1) * np.minimum(0.05, (high - low) / 2)
            options = {
                "initial_simplex": np.vstack((here, here + np.diag(sides))),
                "xatol": 10 * np.sqrt(tolerance),
                "fatol": tolerance,
                "maxfev": (150 if tolerance < 1e-9 else 50) * count,
                "adaptive": count > 3,
            }
        found = minimize(scaled, here, method=method, bounds=Bounds(low, high), options=options)
        return np.clip(found.x * units, *self.box)

    def nudged(self, point: Array, at: int, share: float) -> list[float]:
        """Gives the loss on either side of one coefficient, as far as its bounds allow."""
        step = np.eye(len(point))[at] * share * max(abs(point[at]), 0.1)
        return [self.loss(np.clip(point + sign * step, self.low, self.high)) for sign in (-1, 1)]

    def onto_bounds(self, best: Descent) -> Descent:
        """Moves a coefficient onto a bound that binds, since a simplex ends just inside it."""
        point = best.point
        for bound in self.box:
            point = np.where(np.abs(point - bound) < 1e-7 * np.maximum(np.abs(bound), 1), bound, point)
        loss = self.loss(point)
        return best._replace(point=point, loss=loss) if self.same(loss, best.loss) else best
