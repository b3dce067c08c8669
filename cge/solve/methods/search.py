"""One solve: the quickest method first, and then sturdier ones."""

from collections.abc import Callable
from functools import partial

import numpy as np

from cge.common import Array
from cge.solve.compile.equations import Equations, with_barrier
from cge.solve.compile.linear import Factors
from cge.solve.methods.barrier import WIDTHS, Barrier, Undetermined, barrier_dependence
from cge.solve.methods.continuation import Point, follow, limit, nearer_origin
from cge.solve.methods.ipopt import NAMES, binding, ipopt
from cge.solve.methods.newton import CLOSE, TOLERANCE, Attempt, broyden, largest_error, newton
from cge.solve.methods.solution import Accept, Checker, Solution, Unsolved

Method = Callable[[Equations, Array, Array], Attempt]


class Search:
    def __init__(
        self, checker: Checker, inputs: Array, accept: Accept | None, corners: Undetermined | None
    ) -> None:
        self._equations, self._checker, self._inputs, self._accept = (
            checker.equations,
            checker,
            inputs,
            accept,
        )
        self._corners = corners
        self._v = self._equations.tape.prepare(inputs)
        self._reason: str | None = None
        self._nearest: Attempt | None = None
        self._reached = 0.0
        # Continuation's last success and last failure, on the path that got furthest, and its checker.
        self._solved: Point | None = None
        self._failed: Point | None = None
        self._path_checker = checker

    def run(self, solver: str, z: Array, origin: Array, cached: Factors | None) -> Solution:
        """Solves from the point z, which belongs to the inputs `origin`."""
        found = self._fast(z, origin, cached) if solver == "auto" else None
        found = found or self._ipopt(solver, z, origin)
        if found:
            return found
        # The equations that fail just beyond the last point solved say most about why.
        if self._failed and not (self._nearest and self._nearest.error < TOLERANCE):
            worst = self._path_checker.worst(self._failed.v, self._failed.attempt.z)
        else:
            worst = self._checker.worst(self._v, self._nearest.z if self._nearest else z)
        ends = self._solved and self._solved.share < 1 and limit(self._equations, z, self._solved)
        raise Unsolved(worst, self._reached, self._reason, ends or None)

    def near_corner(self, start: Solution) -> Solution | None:
        """Solves from one corner to another at which the same flows have ceased, as most small changes go."""
        equations = self._equations.with_corners
        v = equations.tape.prepare(with_barrier(self._inputs, np.log(start.barrier)))
        attempt = newton(equations, v, equations.scaled(start.x), persistent=False)
        found = self._at_corner("Newton + barrier", v, attempt) if attempt.error < TOLERANCE else None
        self._reason = None
        return found

    def _fast(self, z: Array, origin: Array, cached: Factors | None) -> Solution | None:
        equations, v = self._equations, self._v
        found = cached and self._consider("Broyden", broyden(equations, v, z, cached.solve_often), CLOSE)
        found = found or self._consider("Newton", newton(equations, v, z))
        return found or self._by_continuation("Newton", partial(newton, persistent=False), z, origin)

    def _ipopt(self, solver: str, z: Array, origin: Array) -> Solution | None:
        through = binding(solver)
        found = self._consider(NAMES[through], ipopt(through, self._equations, self._v, z))
        if found or solver == "auto":
            return found
        return self._by_continuation(NAMES[through], partial(ipopt, through, most=15), z, origin)

    def _consider(self, method: str, attempt: Attempt, tolerance: float = TOLERANCE) -> Solution | None:
        if self._nearest is None or attempt.error < self._nearest.error:
            self._nearest = attempt
        return self._verdict(self._checker, self._v, method, attempt) if attempt.error < tolerance else None

    def _verdict(self, checker: Checker, v: Array, method: str, attempt: Attempt) -> Solution | None:
        [verdict] = checker.verdicts(v, attempt.z, self._accept, method, [attempt.iterations])
        if isinstance(verdict, Solution):
            return verdict
        self._reason = verdict or self._reason
        return None

    def _by_continuation(self, name: str, method: Method, z: Array, origin: Array) -> Solution | None:
        if np.array_equal(origin, self._inputs) or not np.isfinite(self._inputs).all():
            return None
        origin = nearer_origin(self._equations, z, origin, self._inputs)
        found = self._continue(f"{name} + continuation", method, z, origin)
        for width in WIDTHS if self._corners else ():
            found = found or self._round_corners(f"{name} + barrier", method, z, origin, width)
        return found

    def _continue(self, name: str, method: Method, z: Array, origin: Array) -> Solution | None:
        """Solves by continuation, in which a point on the way need only be a root.

        Inputs that belong together, such as the parts of a total, may not do so between the ends. A point
        counts towards `reached` if it passes the checks as well.
        """
        iterations = 0
        for point in follow(self._equations, partial(method, self._equations), z, origin, self._inputs):
            iterations += point.attempt.iterations
            if not point.is_solved:
                self._failed = point
                continue
            self._solved = point
            if point.is_end:
                return self._consider(name, point.attempt._replace(iterations=iterations))
            if self._verdict(self._checker, point.v, name, point.attempt):
                self._reached = point.share
        return None

    def _round_corners(
        self, name: str, method: Method, z: Array, origin: Array, width: float
    ) -> Solution | None:
        equations = self._equations.with_corners
        barrier = Barrier(equations, partial(method, equations))
        path = barrier.path(z, origin, self._inputs, width)
        solved = [point for point in path if point.is_solved]
        if solved and solved[-1].is_end and (end := barrier.narrowed(solved[-1])):
            attempt = end.attempt._replace(iterations=barrier.iterations)
            return self._at_corner(name, end.v, attempt)
        # The path ended early. It explains the failure only if real solutions lie on it, beyond a corner.
        beyond = [point for point in solved if self._reached < point.share < 0.995 * solved[-1].share]
        if beyond and not solved[-1].is_end and (last := barrier.narrowed(beyond[-1])):
            reason, self._reason = self._reason, None
            if self._verdict(self._checker.with_corners, last.v, name, last.attempt):
                self._reached, self._solved, self._failed = beyond[-1].share, solved[-1], path[-1]
                self._path_checker = self._checker.with_corners
            else:
                self._reason = reason
        return None

    def _at_corner(self, method: str, v: Array, attempt: Attempt) -> Solution | None:
        """Checks a root found with the barrier, which may be an ordinary solution that needs none."""
        equations, z = self._equations, attempt.z
        if largest_error(equations, equations.residual(self._v, z), z) < TOLERANCE:
            return self._consider(
                method, newton(equations, self._v, z)._replace(iterations=attempt.iterations)
            )
        found = self._verdict(self._checker.with_corners, v, method, attempt)
        if (
            found
            and self._corners
            and (reason := barrier_dependence(equations.with_corners, v, z, self._corners))
        ):
            self._reason = reason
            return None
        return found
