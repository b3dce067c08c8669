"""What a solve gives back, and the checks that a point must pass to count as a solution."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution, joined, verbatim
from cge.solve.compile.equations import BARRIER_INPUTS, Equations
from cge.solve.compile.names import describe
from cge.solve.methods.newton import TOLERANCE

Accept = Callable[[Array], Sequence[str | None]]


@dataclass(frozen=True, eq=False)
class Solution:
    x: Array
    inputs: Array
    outputs: Array
    residual: float
    checked_residual: float
    method: str
    iterations: int
    barrier: float = 0.0  # At a corner, the product of each slack and the variable that is zero.


class Unsolved(NoSolution):
    """No method found a point that passes the checks.

    `worst` pairs equations with their scaled residuals, `reached` is the share of the way that continuation
    solved, `reason` is why the last root was rejected, and `limit` names the variables that run to zero or
    to infinity where continuation stops.
    """

    def __init__(
        self, worst: list[tuple[Any, float]], reached: float, reason: str | None, limit: str | None = None
    ) -> None:
        self.worst, self.reached, self.reason, self.limit = worst, reached, reason, limit
        lines = [Message("solver.no_solution", "No solution was found.")]
        if 0 < reached < 1:
            lines.append(
                Message(
                    "solver.reached",
                    "The model solves up to {percent:g}% of the change.",
                    percent=np.floor(1000 * reached) / 10,
                )
            )
        if limit:
            lines.append(Message("", "{limit}.", limit=limit))
        if reason:
            why = verbatim(reason).editing(r"\.+$", "")
            lines.append(Message("solver.rejected", "A root was rejected: {why}.", why=why))
        if worst:
            gaps = joined((_gap(constraint, residual) for constraint, residual in worst), "; ")
            lines.append(Message("solver.furthest", "Furthest from holding: {gaps}.", gaps=gaps))
        super().__init__(joined(lines, "\n"))

    def __reduce__(self) -> tuple[Any, ...]:
        # The constraints would take the whole model with them to another process.
        return _restore, (self.message, self.reached, self.reason, self.limit)


def _gap(constraint: Any, residual: float) -> Message:
    name = describe(constraint)
    if residual < np.inf:
        return Message("solver.off_by", "{name}, off by {residual:.2g}", name=name, residual=residual)
    return Message("solver.undefined", "{name}, undefined", name=name)


def _restore(message: Message, reached: float, reason: str | None, limit: str | None) -> Unsolved:
    failure = Unsolved([], reached, reason, limit)
    failure.args = (message,)
    return failure


class Checker:
    """Checks whether a point is a solution. Every method's answer comes through here."""

    def __init__(self, equations: Equations) -> None:
        self.equations = equations
        bounds = np.array([variable.bounds for variable in equations.unknowns], dtype=float).reshape(-1, 2)
        slack = np.where(equations.logged, 0.0, TOLERANCE * equations.sizes)
        self._lower = np.where(np.isnan(bounds[:, 0]), -np.inf, bounds[:, 0] - slack)
        self._upper = np.where(np.isnan(bounds[:, 1]), np.inf, bounds[:, 1] + slack)

    @cached_property
    def with_corners(self) -> "Checker":
        return Checker(self.equations.with_corners)

    def verdicts(
        self, v: Array, z: Array, accept: Accept | None, method: str, iterations: Sequence[int]
    ) -> list[Solution | str | None]:
        """For each draw: its solution, or why its root is rejected, or None if it is not a root."""
        equations = self.equations
        errors = equations.final_errors(v, z)
        columns = (equations.natural(z), v[equations.tape.inputs].copy(), *equations.finish(v), errors)
        x, inputs, outputs, checks, errors = (
            np.ascontiguousarray(x.T) if z.ndim > 1 else x[None] for x in columns
        )
        barriers = np.zeros(len(x))
        if equations.has_corners:
            inputs, barriers = inputs[:, :-BARRIER_INPUTS], np.exp(inputs[:, -1])
        largest, checked = errors.max(1, initial=0.0), checks.max(1, initial=0.0)
        inside = (x > self._lower) & (x < self._upper)
        is_root = largest < TOLERANCE
        sound = is_root & (checked < TOLERANCE) & inside.all(1) & np.isfinite(outputs).all(1)
        verdicts: list[Solution | str | None] = [None] * len(x)
        for i in (is_root & ~sound).nonzero()[0].tolist():
            verdicts[i] = self._fault(x[i], inside[i], checks[i])
        passed = sound.nonzero()[0].tolist()
        reasons = (
            accept(outputs if len(passed) == len(x) else outputs[passed])
            if accept and passed
            else [None] * len(passed)
        )
        for i, reason in zip(passed, reasons, strict=True):
            how = float(largest[i]), float(checked[i]), method, iterations[i], float(barriers[i])
            verdicts[i] = Solution(x[i], inputs[i], outputs[i], *how) if reason is None else reason
        return verdicts

    def _fault(self, x: Array, inside: Array, checks: Array) -> Message:
        if not inside.all():
            i = int(inside.argmin())
            return Message(
                "solver.out_of_bounds",
                "{name} is {value:.6g}, which is outside its bounds",
                name=describe(self.equations.unknowns[i]),
                value=x[i],
            )
        if not (checks < TOLERANCE).all():
            i = int(checks.argmax())
            name = describe(self.equations.checked[i])
            return Message(
                "solver.check_fails",
                "{name} should follow from the other equations, but is off by {gap:.2g}",
                name=name,
                gap=checks[i],
            )
        return Message("solver.not_finite", "a result is not a finite number")

    def worst(self, v: Array, z: Array) -> list[tuple[Any, float]]:
        """The few equations furthest from holding."""
        equations = self.equations
        errors = np.concatenate([equations.final_errors(v, z), equations.finish(v)[1]])
        errors[np.isnan(errors)] = np.inf
        every = equations.solved + equations.checked
        order = np.argsort(-errors, kind="stable")[:5]
        return [(every[i], float(errors[i])) for i in order if errors[i] >= TOLERANCE]
