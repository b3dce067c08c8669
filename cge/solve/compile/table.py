"""A graph's nodes as arrays, from which many can be taken at once."""

from typing import Any, NamedTuple

import numpy as np
from scipy.sparse import csr_array

from cge.common import Array
from cge.solve.compile.indexes import runs

# A pair of nodes stands for their product. It is one number, lower * PAIR + higher. The node of 1 is 0, so a
# node that is paired with it is the node itself.
PAIR = 2**32

# The kinds of node that have weights: their single operands, and their lists of one operand for each weight.
LAYOUTS = {"sum": (0, 1), "log_mean": (1, 1), "power_sum": (1, 3)}


class Nodes(NamedTuple):
    """Some nodes of one kind. `heads` have an operand for each node, and `cells` one for each weight."""

    kind: str
    size: int
    heads: list[Array]
    cells: list[Array]
    counts: Array  # of each node's weights
    weights: Any


class Table:
    """`kinds` has a place in `names` for each node. It is 0 for 1, the inputs and the unknowns."""

    def __init__(
        self,
        names: list[str],
        kinds: Array,
        counts: Array,
        operands: Array,
        weights: Array,
        functions: dict[int, Any],
    ) -> None:
        self.kinds, self._names, self._functions = kinds, names, functions
        self._operands, self._ends = operands, np.append(0, counts.cumsum())
        self._halves = operands.view(np.int32)  # the two nodes of each pair
        heads, lists = np.array([LAYOUTS.get(name, (0, 0)) for name in names])[kinds].T
        self._counts = np.where(lists > 0, (counts - heads) // np.maximum(lists, 1), 0)
        self._weights, self._weight_starts = weights, self._counts.cumsum() - self._counts

    def reads(self, among: Array) -> csr_array:
        """The matrix whose row i marks the nodes that node i reads, among those of a mask."""
        kept, ends = self._operands_among(among)
        return csr_array((np.ones(len(kept), dtype=bool), self._halves[kept], ends), shape=(len(among),) * 2)

    def reads_any(self, among: Array) -> Array:
        """Marks the nodes that read some node of a mask."""
        return np.diff(self._operands_among(among)[1]) > 0

    def _operands_among(self, among: Array) -> tuple[Array, Array]:
        """The places of the operands that are in a mask, and where each node's end among those."""
        kept = np.flatnonzero(among.take(self._halves))
        return kept, kept.searchsorted(2 * self._ends).astype(np.int32)

    def select(self, members: Array) -> Nodes:
        """The operands and weights of some nodes of one kind."""
        kind, starts, counts = self._names[self.kinds[members[0]]], self._ends[members], self._counts[members]
        singles, lists = LAYOUTS.get(kind, (self._ends[members[0] + 1] - starts[0], 0))
        heads = [self._operands[starts + i] for i in range(singles)]
        if not lists:
            functions = [self._functions[i] for i in members.tolist()] if kind == "excess" else None
            return Nodes(kind, len(members), heads, [], counts, functions)
        cells = [self._operands[runs(starts + singles + i * counts, counts)] for i in range(lists)]
        weights = self._weights[runs(self._weight_starts[members], counts)]
        pairs = list(np.divmod(cells[0], PAIR)) if kind == "sum" else cells
        return Nodes(kind, len(members), heads, pairs, counts, weights)
