"""The exact sparse Jacobian of a tape, by a reverse sweep whose indexes are all worked out beforehand."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cge.common import Array
from cge.solve.compile.indexes import compact, distinct, runs
from cge.solve.compile.tape import Tape, chain_rule


class _Products(NamedTuple):
    """Derivatives so far, each to multiply by a local slope."""

    sources: Array
    edges: Array


class _Step(NamedTuple):
    """One step down from the equations. Some products reach unknowns, and the rest are added up by node."""

    arrived: _Products
    onward: _Products
    targets: Array


def added(targets: Array, items: Array) -> Array:
    """Adds each item to its target. Every target up to the last must have one."""
    if items.ndim == 1:
        return np.bincount(targets, items)
    shape = targets.max(initial=-1) + 1, len(targets)
    return csc_array((np.ones(len(targets)), targets, np.arange(len(targets) + 1)), shape=shape) @ items


class Jacobian:
    """A tape's Jacobian, whose entries are sorted by column and then by row."""

    def __init__(self, tape: Tape, roots: Array) -> None:
        self._tape = tape
        self.shape = (len(roots), tape.unknowns.stop - tape.unknowns.start)
        self._wanted_operands = [
            [i for i, slots in enumerate(step.operands) if tape.varies[slots].any()] for step, *_ in tape.main
        ]
        self._branches = any(step.kind in ("if", "max", "min") for step, *_ in tape.main)
        self._steps: list[_Step] = []
        entries, self._targets = distinct(np.concatenate(self._trace(roots)))
        self.columns, self.rows = (x.astype(np.int32) for x in np.divmod(entries, max(len(roots), 1)))
        self._ends = np.searchsorted(self.columns, np.arange(self.shape[1] + 1)).astype(np.int32)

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

    def _trace(self, roots: Array) -> list[Array]:
        """Plans the steps, and gives the entry of each product that reaches an unknown."""
        tape, height = self._tape, max(len(roots), 1)
        operands, live, counts = self._edges(roots)
        starts = counts.cumsum() - counts
        whole: type = np.int32 if (tape.size + len(roots)) * height < 2**31 else np.int64
        rows: Array = np.arange(len(roots), dtype=whole)
        slots: Array = tape.size + rows
        keys = []
        while True:
            sources = np.arange(len(slots), dtype=np.int32).repeat(counts[slots])
            edges = live[runs(starts[slots], counts[slots])]
            arrived = operands[edges] < tape.unknowns.stop
            pairs = operands[edges].astype(whole, copy=False) * height + rows[sources]
            keys.append(pairs[arrived] - tape.unknowns.start * height)
            onward, targets = distinct(pairs[~arrived])
            parts = (_Products(compact(sources[part]), compact(edges[part])) for part in (arrived, ~arrived))
            self._steps.append(_Step(next(parts), next(parts), targets))
            if not len(onward):
                return keys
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

    def _products(self, slopes: Array) -> Array:
        """The derivative along each path that ends at an unknown."""
        multiply = chain_rule if self._branches else np.multiply
        so_far = np.ones((self.shape[0], *slopes.shape[1:]))
        products, end = np.empty((len(self._targets), *slopes.shape[1:])), 0
        for arrived, onward, targets in self._steps:
            start, end = end, end + len(arrived.edges)
            products[start:end] = multiply(so_far.take(arrived.sources, 0), slopes.take(arrived.edges, 0))
            so_far = added(targets, multiply(so_far.take(onward.sources, 0), slopes.take(onward.edges, 0)))
        return products

    def entries(self, v: Array, row_factors: Array) -> Array:
        """The entries at a point whose slots `v` are up to date, with each row times its factor."""
        return added(self._targets, self._products(self._slopes(v, row_factors))).astype(float, copy=False)

    def matrix(self, entries: Array) -> csc_array:
        return csc_array((entries, self.rows, self._ends), shape=self.shape)
