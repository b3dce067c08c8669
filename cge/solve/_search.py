"""One solve: the quickest method first, and then sturdier ones."""

from functools import partial

import numpy as np

from cge.solve._continuation import Method, Point, follow, limit, nearer_origin
from cge.solve._equations import Equations
from cge.solve._ipopt import NAMES, binding, ipopt
from cge.solve._kernels import Array
from cge.solve._linear import Factors
from cge.solve._newton import CLOSE, TOLERANCE, Attempt, broyden, newton
from cge.solve._solution import Accept, Judge, Solution, Unsolved


class Search:
    def __init__(self, equations: Equations, judge: Judge, inputs: Array, accept: Accept | None) -> None:
        self._equations, self._judge, self._inputs, self._accept = equations, judge, inputs, accept
        self._v = equations.tape.prepare(inputs)
        self._reason: str | None = None
        self._nearest: Attempt | None = None
        self._reached = 0.0
        self._solved: Point | None = None  # Continuation's last success,
        self._failed: Point | None = None  # and its last failure.

    def run(self, solver: str, z: Array, origin: Array, cached: Factors | None) -> Solution:
        """Solves from the point z, which belongs to the inputs `origin`."""
        found = self._fast(z, origin, cached) if solver == "auto" else None
        found = found or self._ipopt(solver, z, origin)
        if found:
            return found
        # The equations that resist just beyond the last point solved say most about why.
        if self._failed and not (self._nearest and self._nearest.error < TOLERANCE):
            worst = self._judge.worst(self._failed.v, self._failed.attempt.z)
        else:
            worst = self._judge.worst(self._v, self._nearest.z if self._nearest else z)
        ends = self._solved and self._solved.share < 1 and limit(self._equations, z, self._solved)
        raise Unsolved(worst, self._reached, self._reason, ends or None)

    def _fast(self, z: Array, origin: Array, cached: Factors | None) -> Solution | None:
        equations, v = self._equations, self._v
        found = self._consider("Broyden", broyden(equations, v, z, cached), CLOSE) if cached else None
        found = found or self._consider("Newton", newton(equations, v, z))
        return found or self._continue("Newton", partial(newton, equations, patient=False), z, origin)

    def _ipopt(self, solver: str, z: Array, origin: Array) -> Solution | None:
        through = binding(solver)
        found = self._consider(NAMES[through], ipopt(through, self._equations, self._v, z))
        if found or solver == "auto":
            return found
        return self._continue(NAMES[through], partial(ipopt, through, self._equations, most=15), z, origin)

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

    def _continue(self, name: str, method: Method, z: Array, origin: Array) -> Solution | None:
        """A point on the way need only be a root.

        Inputs that belong together, such as the parts of a total, may not do so between the ends. A point
        counts towards `reached` if it passes the checks as well.
        """
        if np.array_equal(origin, self._inputs) or not np.isfinite(self._inputs).all():
            return None
        name, iterations = f"{name} + continuation", 0
        origin = nearer_origin(self._equations, z, origin, self._inputs)
        for point in follow(self._equations, method, z, origin, self._inputs):
            iterations += point.attempt.iterations
            if point.attempt.error >= TOLERANCE:
                self._failed = point
                continue
            self._solved = point
            if point.share == 1:
                return self._consider(name, point.attempt._replace(iterations=iterations))
            if self._verdict(point.v, name, point.attempt):
                self._reached = point.share
        return None
