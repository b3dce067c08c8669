"""The exact sparse Jacobian of a tape, by a reverse sweep whose indexes are all worked out beforehand."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cge.common import Array
from cge.solve.compile.indexes import compact, distinct, runs
from cge.solve.compile.tape import Tape, chain_rule


class _Products(NamedTuple):
    """Derivatives so far, each to multiply by some local slopes, and where to add each product."""

    counts: Array
    edges: Array
    targets: Array


class _Step(NamedTuple):
    """One step down from the equations. Some products reach unknowns, and the rest reach `size` nodes."""

    arrived: _Products
    onward: _Products
    size: int


class Jacobian:
    """A tape's Jacobian, whose entries are sorted by column and then by row."""

    def __init__(self, tape: Tape, roots: Array) -> None:
        self._tape = tape
        self.shape = (len(roots), tape.unknowns.stop - tape.unknowns.start)
        self._wanted_operands = [
            [i for i, slots in enumerate(step.operands) if tape.varies[slots].any()] for step, *_ in tape.main
        ]
        self._branches = any(step.kind in ("if", "max", "min") for step, *_ in tape.main)
        self._steps, keys = self._trace(roots)
        ends = np.cumsum([len(step.arrived.edges) for step in self._steps])
        entries, targets = distinct(keys)
        self._steps = [
            step._replace(arrived=step.arrived._replace(targets=own))
            for step, own in zip(self._steps, np.split(targets, ends[:-1]), strict=True)
        ]
        height = max(len(roots), 1)
        self.rows = (entries % height).astype(np.int32, copy=False)
        self._ends = entries.searchsorted(height * np.arange(self.shape[1] + 1, dtype=entries.dtype)).astype(
            np.int32
        )

    @property
    def columns(self) -> Array:
        """Each entry's column."""
        return self.by_column(np.arange(self.shape[1], dtype=np.int32))

    def columns_of(self, entries: Array) -> Array:
        return self._ends.searchsorted(entries, "right") - 1

    def by_column(self, values: Array) -> Array:
        """A value for each column, repeated for each of its entries."""
        return values.repeat(np.diff(self._ends))

    def _edges(self, roots: Array) -> tuple[Array, Array, Array]:
        """Gives the operand of each slope, the slopes that count, by reader, and how many each reader has.

        Each equation is a reader too, placed after the slots.
        """
        tape = self._tape
        readers, operands = [tape.size + np.arange(len(roots))], [roots]
        for (step, place, _), wanted in zip(tape.main, self._wanted_operands, strict=True):
            readers += [place.start + step.owners(i) for i in wanted]
            operands += [step.operands[i] for i in wanted]
        reader, operand = (np.concatenate(parts, dtype=np.int32) for parts in (readers, operands))
        self._edge_count = len(operand)
        live = np.flatnonzero(tape.varies[operand]).astype(np.int32)
        reader = reader[live]
        return (
            operand,
            live[reader.argsort(kind="stable")],
            np.bincount(reader, minlength=tape.size + len(roots)),
        )

    def _trace(self, roots: Array) -> tuple[list[_Step], Array]:
        """Plans the steps, and gives the entry of each product that reaches an unknown, as a key."""
        tape, height = self._tape, max(len(roots), 1)
        operands, live, counts = self._edges(roots)
        starts = counts.cumsum() - counts
        whole: type = np.int32 if (tape.size + len(roots)) * height < 2**31 else np.int64
        rows: Array = np.arange(len(roots), dtype=whole)
        slots: Array = tape.size + rows
        steps, keys = [], []
        while True:
            sources = np.arange(len(slots), dtype=np.int32).repeat(counts[slots])
            edges = live[runs(starts[slots], counts[slots])]
            arrived = operands[edges] < tape.unknowns.stop
            pairs: Array = operands[edges].astype(whole, copy=False) * height + rows[sources]
            keys.append(pairs[arrived] - tape.unknowns.start * height)
            onward, targets = distinct(pairs[~arrived])
            stopping = np.bincount(sources[arrived], minlength=len(slots))
            ending = _Products(compact(stopping), compact(edges[arrived]), targets[:0])
            going = _Products(compact(counts[slots] - stopping), compact(edges[~arrived]), targets)
            steps.append(_Step(ending, going, len(onward)))
            if not len(onward):
                return steps, np.concatenate(keys)
            slots, rows = np.divmod(onward, height)

    def _slopes(self, v: Array, row_factors: Array) -> Array:
        slopes, end = np.empty((self._edge_count, *v.shape[1:])), self.shape[0]
        slopes[:end].T[:] = row_factors
        for (step, place, _), wanted in zip(self._tape.main, self._wanted_operands, strict=True):
            rules = step.slopes(v, v[place])
            for i in wanted:
                start, end = end, end + len(step.operands[i])
                slopes[start:end] = rules[i]()
        return slopes

    def entries(self, v: Array, row_factors: Array) -> Array:
        """The entries at a point whose slots `v` are up to date, with each row times its factor."""
        slopes, draws = self._slopes(v, row_factors), v.shape[1:]
        entries, so_far = np.zeros((len(self.rows), *draws)), np.ones((self.shape[0], *draws))
        for arrived, onward, size in self._steps:
            self._add(entries, arrived, so_far, slopes)
            self._add(reached := np.zeros((size, *draws)), onward, so_far, slopes)
            so_far = reached
        return entries

    def _add(self, totals: Array, products: _Products, so_far: Array, slopes: Array) -> None:
        local, outer = slopes.take(products.edges, 0), so_far.repeat(products.counts, 0)
        found = chain_rule(outer, local) if self._branches else np.multiply(outer, local, out=outer)
        del local
        np.add.at(totals, products.targets, found)

    def matrix(self, entries: Array) -> csc_array:
        return csc_array((entries, self.rows, self._ends), shape=self.shape)
