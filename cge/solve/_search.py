"""One solve: the quickest method first, then sturdier ones, and last of all continuation."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cge.solve._equations import Equations
from cge.solve._ipopt import NAMES, binding, ipopt
from cge.solve._kernels import Array
from cge.solve._linear import Factors
from cge.solve._newton import CLOSE, TOLERANCE, Attempt, broyden, newton
from cge.solve._solution import Accept, Judge, Solution, Unsolved

SHORTEST_STRIDE = 1e-4
MOST_STRIDES = 60


class Search:
    def __init__(self, equations: Equations, judge: Judge, inputs: Array, accept: Accept | None) -> None:
        self._equations, self._judge, self._inputs, self._accept = equations, judge, inputs, accept
        self._v = equations.tape.prepare(inputs)
        self._reason: str | None = None
        self._nearest: Attempt | None = None
        self._reached = 0.0

    def run(self, solver: str, z: Array, origin: Array, cached: Factors | None) -> Solution:
        """Solves from the point z, which belongs to the inputs `origin`."""
        equations, v = self._equations, self._v
        if solver == "auto":
            if cached and (found := self._consider("Broyden", broyden(equations, v, z, cached), CLOSE)):
                return found
            if found := self._consider("Newton", newton(equations, v, z)):
                return found
        through = binding(solver)
        if found := self._consider(NAMES[through], ipopt(through, equations, v, z)):
            return found
        if solver == "auto":
            found = self._continue("Newton", partial(newton, equations, most=12), z, origin)
        else:
            found = self._continue(NAMES[through], partial(ipopt, through, equations, most=15), z, origin)
        if found:
            return found
        worst = self._judge.worst(v, self._nearest.z if self._nearest else z)
        raise Unsolved(worst, self._reached, self._reason)

    def _consider(self, method: str, attempt: Attempt, tolerance: float = TOLERANCE) -> Solution | None:
        if self._nearest is None or attempt.error < self._nearest.error:
            self._nearest = attempt
        return self._verdict(self._v, method, attempt) if attempt.error < tolerance else None

    def _verdict(self, v: Array, method: str, attempt: Attempt) -> Solution | None:
        [verdict] = self._judge.verdicts(v, attempt.z, self._accept, method, [attempt.iterations])
        if isinstance(verdict, Solution):
            return verdict
        self._reason = verdict or self._reason
        return None

    def _continue(
        self, name: str, method: Callable[[Array, Array], Attempt], z: Array, origin: Array
    ) -> Solution | None:
        """Moves the inputs in strides that double after a success and shrink after a failure.

        A point on the way need only be a root: inputs that belong together, such as the parts of a total, may
        not do so between the ends. It counts towards `reached` if it passes the checks as well.
        """
        moved = self._inputs != origin
        if not moved.any():
            return None
        prepare, name = self._equations.tape.prepare, f"{name} + continuation"
        z, _, iterations = method(prepare(origin), z)
        done, stride, trend = 0.0, 0.25, np.zeros_like(z)
        for _ in range(MOST_STRIDES):
            share = min(done + stride, 1.0)
            v = (
                self._v
                if share == 1
                else prepare(np.where(moved, origin + share * (self._inputs - origin), origin))
            )
            attempt = method(v, z + (share - done) * trend)
            iterations += attempt.iterations
            if attempt.error >= TOLERANCE:
                stride = (share - done) / 3
                if stride < SHORTEST_STRIDE:
                    break
            elif share == 1:
                return self._consider(name, attempt._replace(iterations=iterations))
            else:
                if self._verdict(v, name, attempt):
                    self._reached = share
                z, trend, done, stride = attempt.z, (attempt.z - z) / (share - done), share, 2 * stride
        # The equations that resist just beyond the last point solved say most about why.
        if self._nearest is None or self._nearest.error >= TOLERANCE:
            self._v, self._nearest = v, attempt
        return None
