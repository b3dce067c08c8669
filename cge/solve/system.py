"""A square Pyomo model, compiled once and solved for any inputs."""

import gc
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.sparse import csc_array

from cge.common import Array, InputError, Message, suggest
from cge.solve.compile.equations import BARRIER_INPUTS, Equations, statement_of, with_barrier
from cge.solve.compile.linear import Factors
from cge.solve.methods import rank
from cge.solve.methods.barrier import Undetermined
from cge.solve.methods.batch import batch_size, broyden_many
from cge.solve.methods.newton import CLOSE
from cge.solve.methods.rank import Singular
from cge.solve.methods.search import Search
from cge.solve.methods.solution import Accept, Checker, Solution, Unsolved

__all__ = ["SOLVERS", "Singular", "Solution", "System", "Unsolved", "no_collection"]

SOLVERS = ("auto", "ipopt", "cyipopt", "casadi")


def _ignoring_overflow() -> np.errstate:
    """Silences NumPy, since trial points often overflow or leave a domain. The answer is checked anyway."""
    return np.errstate(all="ignore")


@contextmanager
def no_collection() -> Iterator[None]:
    """Pauses the garbage collector, since building a model makes many small objects and no garbage."""
    was_on = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_on:
            gc.enable()


class System:
    """A square model that can be solved for any inputs.

    The unknowns are the free variables of the active equations, and their present values are the base.

    The inputs are the mutable parameters and fixed variables. `checked` are deactivated equations that must
    hold at a solution, and `outputs` are expressions to evaluate there. Terms `barrier / x` count as 0,
    unless there is a test for `corners` and no solution is found without them.
    """

    def __init__(
        self,
        model: Any,
        *,
        outputs: Iterable[Any] = (),
        checked: Iterable[Any] = (),
        check_rank: bool = True,
        barrier: Any = None,
        corners: Undetermined | None = None,
    ) -> None:
        with _ignoring_overflow(), no_collection():
            self._equations = equations = Equations(statement_of(model, outputs, checked, barrier))
        self._barrier, self._corners = barrier, corners
        self.unknowns: list[Any] = equations.unknowns
        self.inputs: list[Any] = equations.inputs
        self.base, self.base_inputs = equations.base, equations.base_inputs
        self._input_indexes = {id(item): i for i, item in enumerate(self.inputs)}
        self._checker = Checker(equations)
        self._is_regular = False  # at the base, as far as is known
        self._last_start: tuple[Solution, Factors | None] | None = None
        if len(equations.solved) != len(self.unknowns):
            rank.check_structure(equations)
        if check_rank:
            self.check_rank()

    def input_index(self, item: Any) -> int | None:
        """Where a parameter or fixed variable is among the inputs, or None if nothing uses it."""
        return self._input_indexes.get(id(item))

    def check_rank(self, solution: Solution | None = None) -> None:
        """Raises `Singular` unless the equations determine the unknowns at a solution, or at the base."""
        equations = self._equations
        with _ignoring_overflow():
            if solution is None or self._is_base(solution):
                self._check_base()
            else:
                equations, v = self._at(solution)
                entries = equations.entries(v)
                rank.check_rank(equations, entries, equations.factorise(entries))

    def _is_base(self, solution: Solution) -> bool:
        is_near = np.abs(solution.x - self.base) <= 1e-15 * np.abs(self.base)
        return not solution.barrier and np.array_equal(solution.inputs, self.base_inputs) and is_near.all()

    def _check_base(self) -> None:
        equations = self._equations
        if not (defined := np.isfinite(equations.base_residual)).all():
            raise rank.undefined(equations, np.flatnonzero(~defined))
        if not self._is_regular:
            rank.check_rank(equations, equations.base_entries, equations.base_factors)
            self._is_regular = True

    def solve(
        self,
        inputs: ArrayLike,
        *,
        solver: str = "auto",
        start: Solution | None = None,
        accept: Accept | None = None,
    ) -> Solution:
        """Finds a solution that passes every check, or else raises `Unsolved`.

        `accept` takes outputs with a row for each root, and gives None or a reason to reject for each.
        """
        _check_solver(solver)
        with _ignoring_overflow():
            factors = self._equations.base_factors if solver == "auto" else None
            return self._search(self._as_inputs(inputs, 1), solver, start, accept, factors)

    def solve_many(
        self,
        inputs: ArrayLike,
        *,
        solver: str = "auto",
        start: Solution | None = None,
        accept: Accept | None = None,
        guesses: Array | None = None,
    ) -> list[Solution | Unsolved]:
        """Solves for each row of inputs. A row's numbers do not depend on the other rows.

        They do depend, in their last digits, on `start`, which saves steps if all the rows are near it.
        `guesses` give each row unknowns of its own to begin from, with the Jacobian at `start`.
        """
        _check_solver(solver)
        rows, size = self._as_inputs(inputs, 2), batch_size(self._equations)
        answers: list[Solution | Unsolved | None] = [None] * len(rows)
        with _ignoring_overflow():
            if solver == "auto" and not (start and start.barrier) and (factors := self._factors_at(start)):
                for i in range(0, len(rows), size):
                    z = (
                        self._origin(start)[0]
                        if guesses is None
                        else self._equations.scaled(guesses[i : i + size].T).T
                    )
                    answers[i : i + size] = self._batch(rows[i : i + size], z, accept, factors)
            return [
                found or self._try(row, solver, start, accept)
                for row, found in zip(rows, answers, strict=True)
            ]

    def _origin(self, start: Solution | None) -> tuple[Array, Array]:
        """The scaled unknowns to start from, and the inputs that they belong to."""
        equations = self._equations
        return (equations.scaled(start.x), start.inputs) if start else (equations.start, self.base_inputs)

    def _factors_at(self, start: Solution | None) -> Factors | None:
        equations = self._equations
        if start is None or self._is_base(start):
            return equations.base_factors
        last = self._last_start
        if last is None or last[0] is not start:
            last = self._last_start = start, equations.factorise(equations.entries(self._at(start)[1]))
        return last[1]

    def _batch(self, rows: Array, z: Array, accept: Accept | None, factors: Factors) -> list[Solution | None]:
        v = self._equations.tape.prepare(rows.T)
        z, errors, iterations = broyden_many(self._equations, v, z, factors)
        z = np.where(errors < CLOSE, z, np.nan).copy()
        verdicts = self._checker.verdicts(v, z, accept, "Broyden", iterations.tolist())
        return [verdict if isinstance(verdict, Solution) else None for verdict in verdicts]

    def _search(
        self,
        inputs: Array,
        solver: str,
        start: Solution | None,
        accept: Accept | None,
        factors: Factors | None,
    ) -> Solution:
        search = Search(self._checker, inputs, accept, self._corners)
        if start and start.barrier:
            if solver == "auto" and (found := search.near_corner(start)):
                return found
            start = None  # The other methods cannot start where some variables are all but zero.
        return search.run(solver, *self._origin(start), factors)

    def _try(
        self, inputs: Array, solver: str, start: Solution | None, accept: Accept | None
    ) -> Solution | Unsolved:
        try:
            return self._search(inputs, solver, start, accept, None)
        except Unsolved as failure:
            return failure.with_traceback(None)

    def evaluate(self, x: ArrayLike, inputs: ArrayLike) -> Array:
        """The outputs at any point. Either argument may have a row for each draw."""
        x, inputs = np.asarray(x, dtype=float), np.asarray(inputs, dtype=float)
        draws = np.broadcast_shapes(x.shape[:-1], inputs.shape[:-1])
        x, inputs = (np.broadcast_to(part, (*draws, part.shape[-1])).T for part in (x, inputs))
        with _ignoring_overflow():
            return self._equations.finish(_slots(self._equations, x, inputs))[0].T

    def sensitivity(self, solution: Solution, directions: ArrayLike) -> Array:
        """The outputs' derivatives along each row of changes in the inputs, with the equations holding."""
        moves = self._as_inputs(directions, 2).T
        with _ignoring_overflow():
            equations, v = self._at(solution)
            if solution.barrier:
                moves = np.pad(moves, ((0, BARRIER_INPUTS), (0, 0)))
            equations.finish(v)
            factors = equations.factorise(equations.entries(v))
            if factors is None:
                self.check_rank(solution)
                raise Singular(
                    Message(
                        "solver.no_derivatives",
                        "The model is singular at this solution, so it has no derivatives there.",
                    )
                )
            return equations.output_changes(v, moves, -factors.solve(equations.residual_changes(v, moves))).T

    def linearise(self, x: ArrayLike, inputs: ArrayLike) -> tuple[Array, csc_array]:
        """The scaled residuals at any point, and their Jacobian in the unknowns' natural units."""
        equations, x = self._equations, np.asarray(x, dtype=float)
        with _ignoring_overflow():
            v = equations.tape.prepare(self._as_inputs(inputs, 1))
            residual = equations.residual(v, equations.scaled(x))
            units = equations.jacobian.by_column(np.where(equations.logged, x, equations.sizes))
            return residual, equations.jacobian.matrix(equations.entries(v) / units)

    def load(self, solution: Solution) -> None:
        """Writes the unknowns and inputs into the Pyomo model. The compiled base stays as it was."""
        values = [*solution.x.tolist(), *solution.inputs.tolist()]
        for item, value in zip(self.unknowns + self.inputs, values, strict=True):
            if item.is_variable_type():
                item.set_value(value, skip_validation=True)
            else:
                item.set_value(value)
        if self._corners:
            self._barrier.set_value(solution.barrier)

    def _at(self, solution: Solution) -> tuple[Equations, Array]:
        """The equations that a solution satisfies, and their slots there."""
        equations, inputs = self._equations, solution.inputs
        if solution.barrier:
            equations, inputs = equations.with_corners, with_barrier(inputs, np.log(solution.barrier))
        return equations, _slots(equations, solution.x, inputs)

    def _as_inputs(self, values: ArrayLike, dimensions: int) -> Array:
        array = np.asarray(values, dtype=float)
        if dimensions == 2 and array.shape == (0,):
            return array.reshape(0, len(self.inputs))
        if array.ndim != dimensions or array.shape[-1] != len(self.inputs):
            raise ValueError(
                f"Expected {dimensions}-D inputs, {len(self.inputs)} wide, but got {array.shape}."
            )
        return array


def _slots(equations: Equations, x: Array, inputs: Array) -> Array:
    v = equations.tape.prepare(inputs)
    equations.residual(v, equations.scaled(x))
    return v


def _check_solver(solver: str) -> None:
    if solver not in SOLVERS:
        raise InputError(
            Message(
                "solver.unknown",
                'There is no solver "{solver}". {advice}',
                solver=solver,
                advice=suggest(solver, SOLVERS),
            )
        )
