"""The exact sparse Jacobian of a tape, by a reverse sweep whose indexes are all worked out beforehand."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csc_array

from cge.common import Array
from cge.solve.compile.tape import Tape, chain_rule


class _Step(NamedTuple):
    """One step down from the equations: multiply derivatives so far by local slopes, and add up by node."""

    sources: Array
    edges: Array
    to_nodes: csc_array


def runs(starts: Array, counts: Array) -> Array:
    """Each start, followed by the numbers after it, `counts` long."""
    return np.repeat(starts - counts.cumsum() + counts, counts) + np.arange(counts.sum())


def adder(targets: Array, size: int, used: Array | None = None) -> csc_array:
    """The matrix that adds each item, or each that is `used`, to its target."""
    ends = np.arange(len(targets) + 1) if used is None else np.concatenate([[0], used.cumsum()])
    return csc_array((np.ones(len(targets)), targets, ends), shape=(size, len(ends) - 1))


class Jacobian:
    """A tape's Jacobian, whose entries are sorted by column and then by row."""

    def __init__(self, tape: Tape, roots: Array) -> None:
        self._tape = tape
        self.shape = (len(roots), tape.unknowns.stop - tape.unknowns.start)
        self._wanted = [[tape.varies[slots] for slots in step.operands] for step, _ in tape.main]
        self._wanted_operands = [[i for i, mask in enumerate(masks) if mask.any()] for masks in self._wanted]
        self._branches = any(step.kind in ("if", "max", "min") for step, _ in tape.main)
        self._steps: list[_Step] = []
        keys, is_entry = self._trace(roots)
        entries, targets = np.unique(keys, return_inverse=True)
        self._to_entries = adder(targets, len(entries), is_entry)
        self.columns, self.rows = np.divmod(entries, max(len(roots), 1))
        self._ends = np.searchsorted(self.columns, np.arange(self.shape[1] + 1)).astype(np.int32)
        self._rows = self.rows.astype(np.int32)

    def _edges(self, roots: Array) -> tuple[Array, Array]:
        """The reader and the operand of each slope. Each equation is a reader too, placed after the slots."""
        tape = self._tape
        readers, operands = [tape.size + np.arange(len(roots))], [roots]
        for (step, place), wanted in zip(tape.main, self._wanted_operands, strict=True):
            readers += [place.start + step.owners[i] for i in wanted]
            operands += [step.operands[i] for i in wanted]
        return np.concatenate(readers), np.concatenate(operands)

    def _trace(self, roots: Array) -> tuple[Array, Array]:
        """Plans the steps. Returns the entry of each product that reaches an unknown, and which do."""
        tape, height = self._tape, max(len(roots), 1)
        readers, operands = self._edges(roots)
        live = np.flatnonzero(tape.varies[operands])
        live = live[readers[live].argsort(kind="stable")]
        counts = np.bincount(readers[live], minlength=tape.size + len(roots))
        starts = counts.cumsum() - counts
        rows = np.arange(len(roots))
        slots = tape.size + rows
        keys, is_entry = [], []
        while True:
            sources = np.repeat(np.arange(len(slots)), counts[slots])
            edges = live[runs(starts[slots], counts[slots])]
            reached = operands[edges]
            pairs = reached * height + rows[sources]
            arrived = reached < tape.unknowns.stop
            keys.append(pairs[arrived] - tape.unknowns.start * height)
            is_entry.append(arrived)
            onward, targets = np.unique(pairs[~arrived], return_inverse=True)
            self._steps.append(_Step(sources, edges, adder(targets, len(onward), ~arrived)))
            if not len(onward):
                return np.concatenate(keys), np.concatenate(is_entry)
            slots, rows = np.divmod(onward, height)

    def entries(self, v: Array, row_factors: Array) -> Array:
        """The entries at a point whose slots `v` are up to date, with each row times its factor."""
        so_far = np.ones((self.shape[0], *v.shape[1:]))
        parts = [(so_far.T * row_factors).T]
        for (step, place), wanted in zip(self._tape.main, self._wanted_operands, strict=True):
            rules = step.slopes(v, v[place])
            parts += [rules[i]() for i in wanted]
        slopes = np.concatenate(parts)
        multiply = chain_rule if self._branches else np.multiply
        products = []
        for sources, edges, to_nodes in self._steps:
            products.append(multiply(so_far.take(sources, 0), slopes.take(edges, 0)))
            so_far = to_nodes @ products[-1]
        return self._to_entries @ np.concatenate(products)

    def matrix(self, entries: Array) -> csc_array:
        return csc_array((entries, self._rows, self._ends), shape=self.shape)
