"""Orders a graph into a few stages, each one kernel, and runs them."""

from typing import NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cge.common import Array
from cge.solve.compile.graph import ONE
from cge.solve.compile.kernels import Formula, Kernel, kernel
from cge.solve.compile.table import Table


class Stage(NamedTuple):
    kernel: Kernel
    slots: slice
    for_one_draw: Formula


class Tape:
    """A graph as stages of kernels. Its slots hold 1, the inputs, the unknowns, and each stage's results.

    Stages come in three runs: `setup` needs only the inputs, `main` gives the nodes wanted at each iteration,
    and `finish` gives those wanted only at the end.
    """

    def __init__(self, table: Table, inputs: Array, unknowns: Array, often: Array, once: Array) -> None:
        self._table, self._kinds = table, table.kinds
        is_step = self._kinds > 0
        self._reads = table.reads(is_step)
        self._read_by = self._reads.T
        leaves = np.concatenate([[ONE], inputs, unknowns])
        self.inputs = slice(1, 1 + len(inputs))
        self.unknowns = slice(self.inputs.stop, len(leaves))
        self.size = len(leaves)
        self.slots = np.zeros(len(is_step), dtype=int)
        self.slots[leaves] = np.arange(self.size)

        varies = _closure(self._reads, table.reads_any(self._mask(unknowns)))
        main = _closure(self._read_by, self._mask(often) & is_step)
        needed = _closure(self._read_by, main | (self._mask(once) & is_step))
        self.setup = self._schedule(needed & ~varies)
        first_varying = self.size
        self.main = self._schedule(main & varies)
        self.finish = self._schedule(needed & varies & ~main)
        self.varies = np.arange(self.size) >= first_varying
        self.varies[self.unknowns] = True
        del self._table, self._kinds, self._reads, self._read_by

    def _mask(self, nodes: Array) -> Array:
        mask = np.zeros(len(self._kinds), dtype=bool)
        mask[np.asarray(nodes, dtype=int)] = True
        return mask

    def _schedule(self, waiting: Array) -> list[Stage]:
        """Runs the ready node with most steps above it, along with all ready nodes of its kind."""
        height, layer = np.zeros(len(waiting), dtype=int), waiting
        while layer.any():
            height += layer
            layer = waiting & (self._read_by @ layer)
        stages = []
        while waiting.any():
            ready = waiting & ~(self._reads @ waiting)
            chosen = ready & (self._kinds == self._kinds[(height * ready).argmax()])
            members = np.flatnonzero(chosen)
            place = slice(self.size, self.size + len(members))
            step = kernel(self._table.select(members), self.slots)
            stages.append(Stage(step, place, step.for_one_draw()))
            self.slots[members] = np.arange(place.start, place.stop)
            self.size = place.stop
            waiting = waiting & ~chosen
        return stages

    def prepare(self, inputs: Array) -> Array:
        """Slots with all that depends only on the inputs, which may have a column for each draw."""
        v = np.empty((self.size, *inputs.shape[1:]))
        v[ONE] = 1.0
        v[self.inputs] = inputs
        run(self.setup, v)
        return v

    def changes(self, v: Array, inputs: Array, unknowns: Array) -> Array:
        """How every slot moves at the point v, for each column of changes in the inputs and unknowns."""
        dv = np.zeros((self.size, inputs.shape[1]))
        dv[self.inputs], dv[self.unknowns] = inputs, unknowns
        for step, place, _ in self.setup + self.main + self.finish:
            for i, slope in enumerate(step.slopes(v, v[place])):
                if (moves := dv[step.operands[i]]).any():
                    np.add.at(dv[place], step.owners(i), chain_rule(slope()[:, None], moves))
        return dv


def run(stages: list[Stage], v: Array) -> None:
    if v.ndim == 1:
        for _, place, value in stages:
            v[place] = value(v)
    else:
        for step, place, _ in stages:
            v[place] = step.value(v)


def chain_rule(outer: Array, inner: Array) -> Array:
    """A product in which zero wins, so that a branch not taken may be undefined."""
    return np.where((outer == 0) | (inner == 0), 0.0, outer * inner)


def _closure(step: csr_array, reached: Array) -> Array:
    while (more := (step @ reached) & ~reached).any():
        reached = reached | more
    return reached
