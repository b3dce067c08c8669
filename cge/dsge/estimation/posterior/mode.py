"""The peak of a log density within bounds, and its curvature. The density is -inf where the model fails."""

import math
import warnings
from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np

from cge.common import Array

Density = Callable[[Array], float]

_MOST_ROUNDS = 25
_STEP = 0.01  # of a difference, in standard deviations


@dataclass(frozen=True)
class Box:
    """The bounds of the search for the mode. `spread` is a rough size for each parameter."""

    low: Array
    high: Array
    spread: Array


@dataclass(frozen=True)
class Mode:
    """The highest point found, with the shape of the density there.

    `curvature` is minus the Hessian. `slope` is 0 at a true peak.
    """

    point: Array
    height: float
    slope: Array
    curvature: Array
    at_bound: Array

    def covariance(self) -> Array:
        """Gives the inverse curvature: NaN for parameters at their bounds, and for all if this is no peak."""
        covariance, free = np.full(self.curvature.shape, np.nan), np.ix_(~self.at_bound, ~self.at_bound)
        bend = self.curvature[free]
        if bend.size and np.isfinite(bend).all() and bend.diagonal().min() > 0:
            units = np.outer(*2 * [np.sqrt(bend.diagonal())])
            if np.linalg.eigvalsh(bend / units)[0] > 1e-8:
                covariance[free] = np.linalg.inv(bend / units) / units
        return covariance

    def still_to_gain(self) -> float:
        """Gives what a Newton step would add to the height."""
        free = ~self.at_bound
        return float(self.slope[free] @ self.covariance()[np.ix_(free, free)] @ self.slope[free] / 2)

    def laplace(self) -> float:
        """Gives the log marginal density of the data, if the posterior were normal."""
        if np.isnan(covariance := self.covariance()).any():
            return math.nan
        return self.height + float(np.linalg.slogdet(2 * math.pi * covariance)[1]) / 2

    def jumps(self, spread: Array) -> Array:
        """Gives a covariance for the sampler's proposals, even where the curvature gives none."""
        if not np.isnan(covariance := self.covariance()).any():
            return covariance
        bend = self.curvature + np.diag(np.where(self.at_bound, self.slope**2, 0))
        units = np.outer(spread, spread)
        sizes, directions = np.linalg.eigh(np.nan_to_num(bend * units, posinf=0, neginf=0))
        return directions / np.maximum(abs(sizes), 1) @ directions.T * units


def climb(density: Density, starts: Iterable[Array], box: Box, report: Callable[[float], None]) -> Array:
    """Searches from each start, and gives the highest point reached."""
    searches = [_Search(density, start, box, report) for start in starts]
    for search in searches:
        search.run()
    return max(searches, key=lambda search: search.height).point


class _Search:
    """A search by quasi-Newton steps, rescaled and restarted until neither they nor a simplex can climb."""

    def __init__(self, density: Density, start: Array, box: Box, report: Callable[[float], None]) -> None:
        self.density, self.box, self.report = density, box, report
        self.point, self.height = start, density(start)

    def run(self) -> None:
        for _ in range(_MOST_ROUNDS):
            if self._gain("SLSQP") < 1e-6 and self._gain("Nelder-Mead") < 1e-5:
                break

    def _gain(self, method: str) -> float:
        from scipy.optimize import Bounds, minimize

        origin, before, size = self.point, self.height, len(self.point)
        scale = widths_at(self.density, origin, self.box)
        bounds = Bounds((self.box.low - origin) / scale, (self.box.high - origin) / scale)

        def depth(move: Array) -> float:
            point = np.clip(origin + scale * move, self.box.low, self.box.high)
            if (height := self.density(point)) > self.height:
                self.point, self.height = point, height
            # A wall of finite height lets a line search step back from where the model fails.
            return min(before - height, 1e6)

        def slope(move: Array) -> Array:
            self.report(self.height)
            point = np.clip(origin + scale * move, self.box.low, self.box.high)
            return -scale * _slope(self.density, point, 1e-4 * scale, self.box)

        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # SciPy remarks on each step that it clips to the bounds
            if method == "SLSQP":
                limits = {"maxiter": 30 + 5 * size, "ftol": 1e-10}
                minimize(depth, np.zeros(size), jac=slope, method=method, bounds=bounds, options=limits)
            else:
                corners = np.vstack((np.zeros(size), np.diag(np.where(bounds.ub > -bounds.lb, 0.5, -0.5))))
                simplex = {"maxfev": 40 * size, "initial_simplex": corners, "adaptive": size > 2}
                minimize(depth, np.zeros(size), method=method, bounds=bounds, options=simplex)
        return self.height - before


def describe(density: Density, point: Array, box: Box, curvature: Array | None = None) -> Mode:
    """Gives the shape of the density at a point. The `curvature` is measured unless it is known."""
    widths = widths_at(density, point, box)
    steps = _STEP * widths
    if curvature is None:
        curvature = _curvature(density, np.clip(point, box.low + steps, box.high - steps), steps)
    at_bound = np.minimum(point - box.low, box.high - point) < steps
    return Mode(point, density(point), _slope(density, point, 1e-4 * widths, box), curvature, at_bound)


def _curvature(density: Density, centre: Array, steps: Array) -> Array:
    moves, height = np.diag(steps), density(centre)

    def bend(move: Array) -> float:
        return 2 * height - density(centre + move) - density(centre - move)

    own = np.array([bend(move) for move in moves])
    bends = np.diag(own)
    with np.errstate(invalid="ignore"):
        for i, j in zip(*np.tril_indices(len(centre), -1), strict=True):
            bends[i, j] = bends[j, i] = (bend(moves[i] + moves[j]) - own[i] - own[j]) / 2
    return bends / np.outer(steps, steps)


def widths_at(density: Density, point: Array, box: Box) -> Array:
    """Gives each parameter's standard deviation with the others held still, and at most its spread."""
    widths = np.minimum(box.spread, (box.high - box.low) / 2)
    for index, axis in enumerate(np.eye(len(point))):
        most = widths[index]
        for _ in range(12):
            step = _STEP * widths[index] * axis
            centre = np.clip(point, box.low + step, box.high - step)
            bend = abs(2 * density(centre) - density(centre + step) - density(centre - step))
            change = max(_STEP / math.sqrt(bend + 1e-300), 0.01) if math.isfinite(bend) else 0.3
            last, widths[index] = widths[index], min(widths[index] * change, most)
            if 0.7 < widths[index] / last < 1.4:
                break
    return widths


def _slope(density: Density, point: Array, steps: Array, box: Box) -> Array:
    """Gives the gradient by central differences, or from one side at a bound or where the model fails."""
    slope, height = np.zeros(len(point)), density(point)
    for index, move in enumerate(np.diag(steps)):
        sides = [np.clip(point + sign * move, box.low, box.high) for sign in (-1, 1)]
        known = [(side[index], density(side)) for side in sides]
        (left, below), (right, above) = (
            one if one[1] > -math.inf else (point[index], height) for one in known
        )
        if right > left and math.isfinite(above - below):
            slope[index] = (above - below) / (right - left)
    return slope
