"""A compiled model: scaled residuals, their Jacobian and the outputs, as functions of scaled unknowns z."""

import gc
from collections.abc import Iterable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from pyomo.core import Constraint
from scipy.sparse import csc_array

from cge.common import Array
from cge.solve.compile.algebra import Value
from cge.solve.compile.jacobian import Jacobian
from cge.solve.compile.kernels import column
from cge.solve.compile.linear import Factors, Ordering
from cge.solve.compile.nodes import Terms
from cge.solve.compile.outputs import Outputs
from cge.solve.compile.reader import NARROWEST, Reader
from cge.solve.compile.residuals import (
    difference,
    largest_term,
    log_ratio,
    plain_ratio,
    refuse_other_constraints,
    sets_an_amount,
    sides,
)
from cge.solve.compile.table import PAIR, Table
from cge.solve.compile.tape import Tape, run

ROUNDING = 1e-3  # Up to a thousand times its guessed size, a variable needs no allowance for rounding.
LARGE = 50_000  # nodes
BARRIER_INPUTS = 2  # how many `with_barrier` adds


class Statement(NamedTuple):
    """What there is to compile."""

    model: Any
    solved: list[Any]
    checked: list[Any]
    outputs: list[Any]
    barrier: Any


def statement_of(model: Any, outputs: Iterable[Any], checked: Iterable[Any], barrier: Any) -> Statement:
    refuse_other_constraints(model)
    solved = list(model.component_data_objects(Constraint, active=True))
    each = [one for item in checked for one in (item.values() if item.is_indexed() else [item])]
    return Statement(model, solved, each, list(outputs), barrier)


def with_barrier(inputs: Array, width: float) -> Array:
    """The inputs of equations with corners. They end with no tilt, and the barrier's logarithm."""
    return np.append(inputs, [0.0, width])


def _free_spare_objects() -> None:
    """Python keeps spare objects for reuse, and each holds on to a part of the reader's memory."""
    if gc.get_freeze_count():
        gc.collect()
    else:  # A collection frees them, and need not search the live ones.
        gc.freeze()
        gc.collect()
        gc.unfreeze()


class Equations:
    """A model's compiled equations.

    Arrays have a row for each item, and a column for each draw if they are 2-D.
    """

    def __init__(self, statement: Statement, interior: "Equations | None" = None) -> None:
        """With `interior`, these are the same equations with their corners."""
        self._statement, self.has_corners = statement, interior is not None
        self.solved, self.checked = statement.solved, statement.checked
        scales = self._compile(interior)  # What the reader held is free again before the Jacobian needs room.
        self.jacobian = Jacobian(self.tape, self._rows)
        self._scale(*scales)

    def _compile(self, interior: "Equations | None") -> tuple[Array, Array, Array]:
        """Makes the tape, and gives what `_scale` needs to know of each residual."""
        table, wanted, nodes, scales = self._read(interior)
        if len(table.kinds) > LARGE:
            _free_spare_objects()
        count = len(self.solved)
        is_terms = np.array([isinstance(item, Terms) for item in self._statement.outputs], dtype=bool)
        self.tape = Tape(table, *self._leaves, nodes[:count], np.append(nodes[count:], wanted))
        self._rows, self._checked_rows = np.split(self.tape.slots[nodes], [count])
        self._outputs = Outputs(self.tape, wanted, is_terms)
        return scales

    def _read(self, interior: "Equations | None") -> tuple[Table, Array, Array, tuple[Array, Array, Array]]:
        """Gives the graph, the nodes of the outputs and of the residuals, and the residuals' scales."""
        model, solved, checked, outputs, barrier = self._statement
        reader = Reader(model, barrier)
        if interior:
            reader.take_barrier(interior.unknowns, interior.base.tolist(), interior.inputs)
        pairs = [sides(reader, constraint) for constraint in solved + checked]
        wanted = [reader.node(reader.read(o.node if isinstance(o, Terms) else o)) for o in outputs]
        self._note_leaves(reader, interior)
        reader.forget()
        nodes, sizes, automatic, in_logs = self._choose_residuals(reader, pairs)
        return (
            reader.graph.table(),
            np.array(wanted, dtype=int),
            np.array(nodes, dtype=int),
            (sizes, automatic, in_logs),
        )

    @cached_property
    def with_corners(self) -> "Equations":
        """The same equations with their corners, compiled only when a solve needs them."""
        return Equations(self._statement, self)

    def _note_leaves(self, reader: Reader, interior: "Equations | None") -> None:
        self.inputs = reader.inputs
        self.base_inputs: Array = (
            with_barrier(interior.base_inputs, NARROWEST)
            if interior
            else np.array([item() for item in self.inputs], dtype=float)
        )
        self.unknowns = [unknown.variable for unknown in reader.unknowns]
        self.base = np.array([unknown.start for unknown in reader.unknowns], dtype=float)
        self.sizes = np.array([unknown.size for unknown in reader.unknowns], dtype=float)
        self.logged = np.array([unknown.logged for unknown in reader.unknowns], dtype=bool)
        self.guessed = np.array([unknown.guessed for unknown in reader.unknowns], dtype=bool)
        self.start = self.scaled(self.base)
        self._leaves: tuple[Array, Array] = (
            np.array(reader.input_nodes, int),
            np.array([u.node for u in reader.unknowns], int),
        )

    def _choose_residuals(
        self, reader: Reader, pairs: list[tuple[Value, Value]]
    ) -> tuple[list[int], Array, Array, Array]:
        """Each residual's node and size, whether that is only its largest term, and whether it is in logs."""
        graph = reader.graph
        constraints = self.solved + self.checked
        factors = [reader.scaling_factor(constraint) for constraint in constraints]
        forms = {i: plain_ratio(*pair) for i, pair in enumerate(pairs) if not factors[i]}
        gaps = {i: difference(reader, *pair) for i, pair in enumerate(pairs) if forms.get(i) is None}
        at_start = self._at_start(
            graph.table(), np.array([pair for form in gaps.values() for pair in form], dtype=np.int64)
        )
        sizes, automatic = np.ones(len(pairs)), np.zeros(len(pairs), dtype=bool)
        for i, gap in gaps.items():
            may_vanish = self.has_corners and sets_an_amount(constraints[i])
            if factor := factors[i]:
                sizes[i] = 1 / factor
            elif not may_vanish and (ratio := log_ratio(reader, gap, at_start)) is not None:
                gaps[i] = ratio
            else:
                sizes[i], automatic[i] = largest_term(gap, at_start), True
        nodes = [graph.sum(forms.get(i) or gaps.get(i, {})) for i in range(len(pairs))]
        return nodes, sizes, automatic, ~automatic & np.array([not factor for factor in factors], dtype=bool)

    def _at_start(self, table: Table, pairs: Array) -> list[float]:
        tape = Tape(table, *self._leaves, np.concatenate(np.divmod(pairs, PAIR)), pairs[:0])
        v = tape.prepare(self.base_inputs)
        v[tape.unknowns] = self.start
        run(tape.main, v)
        return v[tape.slots].tolist()

    def _scale(self, sizes: Array, automatic: Array, in_logs: Array) -> None:
        """Finds each equation's size. Terms can cancel, so it also counts how far unknowns move it."""
        count = len(self.solved)
        self._factors = np.ones(count)
        v = self.tape.prepare(self.base_inputs)
        residual = self.residual(v, self.start)
        entries = self.entries(v)
        # A logarithm needs no size, and most entries belong to one.
        sized = np.flatnonzero((~in_logs)[self.jacobian.rows])
        rows, columns = self.jacobian.rows[sized], self.jacobian.columns_of(sized)
        slopes = np.nan_to_num(np.abs(entries[sized]), posinf=0.0)
        reach, steepest = np.zeros(len(sizes)), np.zeros(len(sizes))
        np.maximum.at(reach, rows, slopes * np.where(self.guessed, np.abs(self.start), 1.0)[columns])
        np.maximum.at(steepest, rows, slopes)
        if automatic[count:].any():
            reach[count:] = self._checked_reach(v)
        sizes = np.where(automatic, np.fmax(sizes, reach), sizes)
        sizes = np.where(sizes > 0, sizes, np.where(steepest > 0, steepest, 1.0))
        self._factors, self._checked_factors = np.split(1 / np.where(sizes < np.inf, sizes, 1.0), [count])
        entries *= self._factors[self.jacobian.rows]
        self.base_residual, self.base_entries = residual * self._factors, entries
        self._loose = sized[self.guessed[columns]]
        loose = self.guessed[columns] & (slopes > 0)
        rounding = (ROUNDING * slopes * self._factors[rows])[loose], (rows[loose], columns[loose])
        self._rounding = csc_array(rounding, shape=self.jacobian.shape) if loose.any() else None

    def _checked_reach(self, v: Array) -> Array:
        """Estimates how far the unknowns move each checked equation.

        Checked equations have no Jacobian, so move all the unknowns at once, by uneven amounts.
        """
        run(self.tape.finish, v)
        moves = np.sin(np.arange(len(self.start)) ** 2 + 1.0) * np.where(self.guessed, self.start, 1.0)
        dv = self.tape.changes(v, np.zeros((len(self.inputs), 1)), moves[:, None])
        return np.abs(dv[self._checked_rows, 0])

    def scaled(self, x: Array) -> Array:
        ratio = x / column(self.sizes, x)
        return np.log(ratio, out=ratio, where=column(self.logged, x))

    def natural(self, z: Array) -> Array:
        return np.where(column(self.logged, z), np.exp(z), z) * column(self.sizes, z)

    def residual(self, v: Array, z: Array) -> Array:
        """The scaled residuals. It leaves `v`, which comes from `tape.prepare`, at the point z."""
        v[self.tape.unknowns] = z
        run(self.tape.main, v)
        return (
            v[self._rows] * self._factors if v.ndim == 1 else v.take(self._rows, 0) * self._factors[:, None]
        )

    def errors(self, residual: Array, z: Array) -> Array:
        """Sizes of the residuals. A variable far beyond its guessed size is allowed its rounding."""
        if self._rounding is None:
            return np.abs(residual)
        return np.abs(residual) / np.maximum(self._rounding @ np.abs(z), 1.0)

    def final_errors(self, v: Array, z: Array) -> Array:
        """As `errors`, but the allowance for rounding must hold at this point as well as at the start."""
        residual = self.residual(v, z)
        errors = self.errors(residual, z)
        if self._rounding is None or not (errors < np.abs(residual)).any():
            return errors
        rows, columns = self.jacobian.rows[self._loose], self.jacobian.columns_of(self._loose)
        rounding = np.zeros_like(errors)
        np.add.at(
            rounding, rows, np.nan_to_num(np.abs(self.entries(v)[self._loose] * z[columns]), posinf=0.0)
        )
        return np.maximum(errors, np.abs(residual) / np.maximum(ROUNDING * rounding, 1.0))

    def entries(self, v: Array) -> Array:
        """The Jacobian's entries at the point of the last `residual`."""
        return self.jacobian.entries(v, self._factors)

    def factorise(self, entries: Array) -> Factors | None:
        """The Jacobian's factors, or None if it is singular."""
        return self._ordering.factorise(entries) if len(entries) else None

    @cached_property
    def _ordering(self) -> Ordering:
        return Ordering(self.jacobian.matrix(self.base_entries))

    @cached_property
    def base_factors(self) -> Factors | None:
        return self.factorise(self.base_entries)

    def finish(self, v: Array) -> tuple[Array, Array]:
        """The outputs, and the sizes of the checked residuals, at the point of the last `residual`."""
        run(self.tape.finish, v)
        return self._outputs.values(v), np.abs(v.take(self._checked_rows, 0)) * column(
            self._checked_factors, v
        )

    def residual_changes(self, v: Array, inputs: Array) -> Array:
        """How the residuals move for each column of changes in the inputs. `finish` must have run."""
        dv = self.tape.changes(v, inputs, np.zeros((len(self.unknowns), inputs.shape[1])))
        return dv[self._rows] * self._factors[:, None]

    def output_changes(self, v: Array, inputs: Array, z: Array) -> Array:
        return self._outputs.changes(v, self.tape.changes(v, inputs, z))
