"""Finds corner solutions, in which a flow ceases or a price is zero.

A model marks a possible corner with a term `barrier / x`: the slack that may be positive only if x is zero.
With a wide barrier every variable stays clear of zero, so the solution can be followed through the change.
The barrier then narrows, and a root is refused if it still depends on the barrier.
"""

from collections.abc import Callable
from math import log

import numpy as np

from cge.common import Array, Message
from cge.solve.compile.equations import BARRIER_INPUTS, Equations, with_barrier
from cge.solve.compile.names import describe
from cge.solve.compile.reader import NARROWEST
from cge.solve.methods.continuation import Method, Point, follow

# Logarithms of the barrier. A wide one rounds the corners, but also shifts the limits of the model a little.
WIDTHS = (log(1e-3), log(1e-6))
NARROW = log(1e-20)
UNDERFLOW = -600.0  # The barrier stops short of its narrowest if a variable's logarithm would pass this.
SETTLED = 1e-6  # The largest elasticity to the barrier that a variable may keep, unless it is vanishing.

# Takes how far each output moves with the weights of the slacks, and names one that should not, if any does.
Undetermined = Callable[[Array], str | None]


class Barrier:
    """Follows a solution round its corners.

    `equations` have their corners. Arguments called inputs leave out the barrier.
    """

    def __init__(self, equations: Equations, method: Method) -> None:
        self._equations, self._method = equations, method
        self.iterations = 0

    def path(self, z: Array, origin: Array, inputs: Array, width: float) -> list[Point]:
        """The points tried between a solution z, which belongs to `origin`, and the inputs."""
        widened = self._follow(z, with_barrier(origin, NARROWEST), with_barrier(origin, width))[-1]
        if not widened.is_end:
            return []
        return self._follow(widened.attempt.z, with_barrier(origin, width), with_barrier(inputs, width))

    def narrowed(self, point: Point) -> Point | None:
        """The solution for the same inputs, once the barrier is all but gone."""
        wide = point.v[self._equations.tape.inputs]
        narrow, narrowest = (with_barrier(wide[:-BARRIER_INPUTS], width) for width in (NARROW, NARROWEST))
        point = self._follow(point.attempt.z, wide, narrow)[-1]
        if not point.is_end:
            return None
        further = self._follow(point.attempt.z, narrow, narrowest)
        return [point, *(p for p in further if p.is_solved and p.attempt.z.min() > UNDERFLOW)][-1]

    def _follow(self, z: Array, origin: Array, inputs: Array) -> list[Point]:
        points = list(follow(self._equations, self._method, z, origin, inputs))
        self.iterations += sum(point.attempt.iterations for point in points)
        return points


def barrier_dependence(
    equations: Equations, v: Array, z: Array, undetermined: Undetermined
) -> Message | None:
    """Why a root still depends on the barrier, if it does. Only what falls to zero with it may."""
    equations.residual(v, z)
    equations.finish(v)
    if (factors := equations.factorise(equations.entries(v))) is None:
        return Message("solver.corner_not_unique", "the corner is not unique")
    moves = np.zeros((len(equations.inputs), BARRIER_INPUTS))
    moves[-BARRIER_INPUTS:] = np.diag([1.0, -1.0])  # more tilt, and a narrower barrier
    changes = -factors.solve(equations.residual_changes(v, moves))
    narrower = changes[:, 1]
    slopes = np.where(equations.logged, narrower, np.abs(narrower) / np.maximum(np.abs(z), 1.0))
    if not slopes.max() < SETTLED:
        return Message(
            "solver.no_finite_limit",
            "at a corner, {name} has no finite limit",
            name=describe(equations.unknowns[slopes.argmax()]),
        )
    # Among a range of equilibria the barrier picks one, and other weights on the slacks would pick another.
    if name := undetermined(equations.output_changes(v, moves, changes)[:, 0]):
        return Message(
            "solver.other_values", "the corner is not unique, since {name} could take other values", name=name
        )
    return None
