"""The operations that a model needs, each once.

A node is a number. What it does is kept in flat arrays, so that a large model needs no object for each.
"""

from array import array
from collections import defaultdict
from collections.abc import Iterable
from itertools import count
from typing import Any

import numpy as np

from cge.common import Array
from cge.solve.compile.table import PAIR, Table

ONE = 0  # The node whose value is 1.

Form = dict[int, float]  # The sum of coefficient * pair. Forms are never changed, so they can be shared.


class Graph:
    def __init__(self) -> None:
        self.positive = [True]  # Whatever the unknowns and inputs are.
        self.exponents: dict[int, Form] = {}  # of each node that is an exponential
        self.functions: dict[int, Any] = {}  # of each node that brings its own
        self._codes: dict[str, int] = defaultdict(count().__next__)
        self._kinds = bytearray([self._codes["leaf"]])
        self._operands, self._counts, self._weights = array("q"), [0], array("d")
        self._known: dict[tuple[Any, ...], int] = {}
        self._exp_of_node: dict[int, int] = {}
        self._exp_of_form: dict[int, int] = {}

    def add(self, kind: str, operands: list[int], weights: list[float], positive: bool = False) -> int:
        """Adds a node. Its operands are its heads, and then each list of cells."""
        self._kinds.append(self._codes[kind])
        self.positive.append(positive)
        self._operands.fromlist(operands)
        self._counts.append(len(operands))
        if weights:
            self._weights.fromlist(weights)
        return len(self._counts) - 1

    def add_nest(
        self, kind: str, head: int, lists: Iterable[array], weights: Array, positive: bool = False
    ) -> int:
        """As `add`, for a node that may have very many cells."""
        node = self.add(kind, [head], [], positive)
        for cells in lists:
            self._operands += cells
            self._counts[node] += len(cells)
        self._weights.frombytes(weights.tobytes())
        return node

    def apply(self, kind: str, *operands: int) -> int:
        """The node that holds a function's value."""
        key = (kind, *operands)
        if (found := self._known.get(key)) is None:
            positive = kind in ("reciprocal", "power") and self.positive[operands[0]]
            found = self._known[key] = self.add(kind, list(operands), [], positive)
        return found

    def exp(self, form: Form) -> int:
        """The node that holds a form's exponential."""
        if found := self._exp_of_form.get(id(form)):
            return found
        if (found := self._exp_of_node.get(node := self.sum(form))) is None:
            found = self._exp_of_node[node] = self.add("exp", [node], [], True)
            # The id stays good, since `exponents` keeps the form.
            self.exponents[found], self._exp_of_form[id(form)] = form, found
        return found

    def term(self, pair: int, c: float) -> int:
        """The node that holds c * pair."""
        if c == 1 and pair < PAIR:
            return pair
        if (found := self._known.get(key := (pair, c))) is None:
            positive = c > 0 and self.positive[pair // PAIR] and self.positive[pair % PAIR]
            found = self._known[key] = self.add("sum", [pair], [c], positive)
        return found

    def sum(self, form: Form) -> int:
        """The node that holds a form's value."""
        key = (*form, *form.values())
        if len(form) == 1:
            return self.term(*key)  # type: ignore[arg-type]
        if (found := self._known.get(key)) is None:
            sure, positive = self.positive, bool(form)
            for pair, c in form.items():
                if not (c > 0 and sure[pair // PAIR] and sure[pair % PAIR]):
                    positive = False
                    break
            found = self._known[key] = self.add("sum", list(form), list(form.values()), positive)
        return found

    def table(self) -> "Table":
        """The nodes so far. None can be added while the table exists, since it shares their memory."""
        kinds, counts = np.array(self._kinds), np.array(self._counts)
        operands, weights = np.frombuffer(self._operands, np.int64), np.frombuffer(self._weights)
        return Table(list(self._codes), kinds, counts, operands, weights, self.functions)
