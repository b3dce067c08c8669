"""Gathers a tape's outputs: the values of some nodes, and the separate terms of some power sums."""

from collections.abc import Iterator

import numpy as np

from cge.common import Array
from cge.solve.compile.kernels import PowerSum
from cge.solve.compile.tape import Tape


class Outputs:
    def __init__(self, tape: Tape, nodes: Array, is_terms: Array) -> None:
        slots, counts = tape.slots[nodes], np.ones(len(nodes), dtype=int)
        found = []
        for kernel, place, _ in tape.setup + tape.main + tape.finish:
            if isinstance(kernel, PowerSum):
                own = np.flatnonzero(is_terms & (slots >= place.start) & (slots < place.stop))
                members = slots[own] - place.start
                counts[own] = kernel.counts[members]
                found += [(kernel, own, kernel.counts.cumsum()[members] - counts[own])] if len(own) else []
        places = counts.cumsum() - counts
        self.count = int(counts.sum())
        self._places, self._slots = places[~is_terms], slots[~is_terms]
        self._terms = [
            (kernel, list(_copies(starts, places[own], counts[own]))) for kernel, own, starts in found
        ]

    def values(self, v: Array) -> Array:
        outputs = self._plain(v)
        for kernel, copies in self._terms:
            terms = kernel.terms(v)
            for source, target in copies:
                outputs[target] = terms[source]
        return outputs

    def changes(self, v: Array, dv: Array) -> Array:
        """How the outputs move at the point v, along each column of dv."""
        changes = self._plain(dv)
        for kernel, copies in self._terms:
            terms = kernel.term_changes(v, dv)
            for source, target in copies:
                changes[target] = terms[source]
        return changes

    def _plain(self, v: Array) -> Array:
        outputs = np.empty((self.count, *v.shape[1:]))
        outputs[self._places] = v.take(self._slots, 0)
        return outputs


def _copies(sources: Array, targets: Array, counts: Array) -> Iterator[tuple[slice, slice]]:
    """The stretches to copy from and to, with neighbours joined."""
    follows = (np.diff(sources) == counts[:-1]) & (np.diff(targets) == counts[:-1])
    firsts = np.flatnonzero(np.append(True, ~follows))
    for i, count in zip(firsts, np.add.reduceat(counts, firsts), strict=True):
        yield slice(sources[i], sources[i] + count), slice(targets[i], targets[i] + count)
