"""Finds corner solutions, in which a flow ceases or a price is zero.

A model marks a possible corner with a term `barrier / x`: the slack that may be positive only if x is zero.
With a wide barrier every variable stays clear of zero, so the solution can be followed through the change.
The barrier then narrows until no result depends on it.
"""

from math import log

import numpy as np

from cge.solve._continuation import Method, Point, follow
from cge.solve._equations import Equations
from cge.solve._kernels import Array
from cge.solve._names import describe
from cge.solve._reader import NARROWEST

# Logarithms of the barrier. A wide one rounds the corners, but also shifts the limits of the model a little.
WIDTHS = (log(1e-3), log(1e-6))
NARROW = log(1e-20)
UNDERFLOW = -600.0  # The barrier stops short of its narrowest if a variable's logarithm would pass this.
SETTLED = 1e-6  # The largest elasticity to the barrier that a variable may keep, unless it is vanishing.


class Barrier:
    """`equations` have the barrier's logarithm as their last input. Arguments called inputs leave it out."""

    def __init__(self, equations: Equations, method: Method) -> None:
        self._equations, self._method = equations, method
        self.iterations = 0

    def path(self, z: Array, origin: Array, inputs: Array, width: float) -> list[Point]:
        """The points tried between a solution z, which belongs to `origin`, and the inputs."""
        widened = self._follow(z, np.append(origin, NARROWEST), np.append(origin, width))[-1]
        if not widened.is_end:
            return []
        return self._follow(widened.attempt.z, np.append(origin, width), np.append(inputs, width))

    def narrowed(self, point: Point) -> Point | None:
        """The solution for the same inputs, once the barrier is all but gone."""
        wide = point.v[self._equations.tape.inputs]
        narrow, narrowest = (np.append(wide[:-1], width) for width in (NARROW, NARROWEST))
        point = self._follow(point.attempt.z, wide, narrow)[-1]
        if not point.is_end:
            return None
        further = self._follow(point.attempt.z, narrow, narrowest)
        return [point, *(p for p in further if p.is_solved and p.attempt.z.min() > UNDERFLOW)][-1]

    def _follow(self, z: Array, origin: Array, inputs: Array) -> list[Point]:
        points = list(follow(self._equations, self._method, z, origin, inputs))
        self.iterations += sum(point.attempt.iterations for point in points)
        return points


def unsettled(equations: Equations, v: Array, z: Array) -> str | None:
    """Why a root still depends on the barrier, if it does. Only what falls to zero with it may."""
    equations.residual(v, z)
    equations.finish(v)
    if (factors := equations.factorise(equations.entries(v))) is None:
        return "the corner is not unique"
    narrower = np.append(np.zeros(len(equations.inputs) - 1), -1.0)[:, None]
    slopes = -factors.solve(equations.residual_changes(v, narrower))[:, 0]
    slopes = np.where(equations.logged, slopes, np.abs(slopes) / np.maximum(np.abs(z), 1.0))
    if slopes.max() < SETTLED:
        return None
    return f"at a corner, {describe(equations.unknowns[slopes.argmax()])} has no finite limit"
