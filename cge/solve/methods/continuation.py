"""Follows the solution as the inputs move, from those of a solved point to those that are wanted."""

from collections import defaultdict
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cge.common import Array, Message
from cge.solve.compile.equations import Equations
from cge.solve.compile.names import describe
from cge.solve.methods.newton import TOLERANCE, Attempt, largest_error

SHORTEST_STEP = 1e-4
MOST_POINTS = 60

Method = Callable[[Array, Array], Attempt]


class Point(NamedTuple):
    share: float  # of the way
    v: Array
    attempt: Attempt
    trend: Array  # how the unknowns moved with the share, in the last step that was solved

    @property
    def is_solved(self) -> bool:
        return self.attempt.error < TOLERANCE

    @property
    def is_end(self) -> bool:
        return self.share == 1 and self.is_solved


def nearer_origin(equations: Equations, z: Array, origin: Array, inputs: Array) -> Array:
    """The origin, with each parameter already moved whose move leaves z a root, as an elasticity's does."""
    parameters = defaultdict(list)
    for i in np.flatnonzero(inputs != origin).tolist():
        parameters[id(equations.inputs[i].parent_component())].append(i)
    for members in parameters.values():
        trial = origin.copy()
        trial[members] = inputs[members]
        if largest_error(equations, equations.residual(equations.tape.prepare(trial), z), z) < TOLERANCE:
            origin = trial
    return origin


def follow(equations: Equations, method: Method, z: Array, origin: Array, inputs: Array) -> Iterator[Point]:
    """Yields each point tried on the way. Steps double after a success, and shrink after a failure."""
    prepare = equations.tape.prepare
    z = method(prepare(origin), z).z
    done, step, trend = 0.0, 0.25, np.zeros_like(z)
    for _ in range(MOST_POINTS):
        share = min(done + step, 1.0)
        v = prepare(inputs if share == 1 else origin + share * (inputs - origin))
        attempt = method(v, z + (share - done) * trend)
        if attempt.error < TOLERANCE:
            z, trend, done, step = attempt.z, (attempt.z - z) / (share - done), share, 2 * (share - done)
        else:
            step = (share - done) / 3
        yield Point(share, v, attempt, trend)
        if done == 1 or step < SHORTEST_STEP:
            return


def limit(equations: Equations, start: Array, last: Point) -> Message | None:
    """Names the variables that run to zero or to infinity, if that is why the path ends."""
    z, logged = last.attempt.z, equations.logged
    speed = np.where(logged, last.trend, last.trend / np.where(np.abs(z) > 1, z, np.inf))
    far = np.where(logged, np.abs(z - start), np.log(np.abs(z) / (1 + np.abs(start)))) > 3
    for sign in (1, -1):
        # At this speed, a variable would change by a factor of e in a three-hundredth of the way.
        running = np.flatnonzero(far & (sign * speed > 300) & (logged | (sign > 0)))
        if len(running):
            fastest = running[np.argsort(-np.abs(speed[running]), kind="stable")[:3]]
            names = [describe(equations.unknowns[i]) for i in fastest]
            if sign > 0:
                return Message("solver.growing", "Growing without limit there: {names}", names=names)
            return Message("solver.falling", "Falling to zero there: {names}", names=names)
    return None
