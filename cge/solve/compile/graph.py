"""The operations that a model needs, each once, and the algebra that keeps them few and shallow.

A node is a number in a list. Sums of products stay symbolic, as a `Form`, until something needs their value.
Products and powers of positive things become sums of logarithms.
"""

import math
from array import array
from dataclasses import dataclass
from typing import Any

ONE = 0  # The node whose value is 1.
SHORT = 4  # A form up to this long is copied into its users. A longer one is computed once.

Form = dict[tuple[int, int], float]  # The sum of coefficient * node * node, with the lower node first.
CONSTANT = (ONE, ONE)
UNIT: Form = {CONSTANT: 1.0}  # Forms are never changed, so they can be shared.


@dataclass(slots=True)
class Value:
    """An expression's value, as factor * exp(log)."""

    factor: Form
    log: Form


@dataclass(slots=True)
class Node:
    """An operation. `heads` are single operands, and `cells` are lists with one operand for each weight."""

    kind: str
    heads: tuple[int, ...] = ()
    cells: tuple[list[int], ...] = ()
    weights: Any = ()


def number(value: float) -> Form:
    return {CONSTANT: value} if value else {}


def single(node: int) -> Form:
    return {(ONE, node): 1.0}


def as_number(form: Form) -> float | None:
    if len(form) > 1:
        return None
    return form.get(CONSTANT) if form else 0.0


def scaled(form: Form, by: float) -> Form:
    if by == 1:
        return form
    return {pair: c * by for pair, c in form.items()} if by else {}


def total(first: Form, *others: Form) -> Form:
    result = first.copy()
    for form in others:
        for pair, c in form.items():
            if c := c + result.get(pair, 0.0):
                result[pair] = c
            else:
                result.pop(pair, None)
    return result


class Graph:
    def __init__(self) -> None:
        self.nodes = [Node("one")]
        self.positive = [True]  # Whatever the unknowns and inputs are.
        self._known: dict[Any, int] = {}
        self._forms: dict[int, Form] = {}
        self.operands = array("q")  # Those of every node, in turn: its heads, and then each list of cells.
        self.ends = array("q", [0, 0])

    def add(self, node: Node, positive: bool = False) -> int:
        self.nodes.append(node)
        self.positive.append(positive)
        self.operands.extend(node.heads)
        for cells in node.cells:
            self.operands.fromlist(cells)
        self.ends.append(len(self.operands))
        return len(self.nodes) - 1

    def apply(self, kind: str, *operands: int) -> int:
        key = (kind, operands)
        if key not in self._known:
            positive = kind == "exp" or (kind in ("reciprocal", "power") and self.positive[operands[0]])
            self._known[key] = self.add(Node(kind, operands), positive)
        return self._known[key]

    def node(self, form: Form) -> int:
        """The node that holds a form's value."""
        key = tuple(form.items())
        if len(key) == 1 and key[0][0][0] == ONE and key[0][1] == 1:
            return key[0][0][1]
        found = self._known.get(key)
        if found is None:
            sure, positive, lefts, rights = self.positive, bool(form), [], []
            for (a, b), c in key:
                lefts.append(a)
                rights.append(b)
                positive = positive and c > 0 and sure[a] and sure[b]
            found = self._known[key] = self.add(
                Node("sum", (), (lefts, rights), tuple(form.values())), positive
            )
            self._forms[found] = form
        return found

    def short(self, form: Form) -> Form:
        return form if len(form) <= SHORT else single(self.node(form))

    def product(self, left: Form, right: Form) -> Form:
        if left is UNIT or right is UNIT:
            return right if left is UNIT else left
        if (by := as_number(left)) is not None:
            return scaled(right, by)
        if (by := as_number(right)) is not None:
            return scaled(left, by)
        (a, c), (b, d) = self._multiple(left), self._multiple(right)
        return {(a, b) if a < b else (b, a): c * d}

    def _multiple(self, form: Form) -> tuple[int, float]:
        """A form as a node times a number."""
        if len(form) == 1:
            [((a, b), c)] = form.items()
            if a == ONE:
                return b, c
        return self.node(form), 1.0

    def flat(self, value: Value) -> Form:
        """A value as a plain sum of products."""
        if not value.log:
            return value.factor
        return self.product(value.factor, single(self.apply("exp", self.node(value.log))))

    def log(self, form: Form) -> Form:
        """The logarithm of a form, which undoes an exponential where it can."""
        if len(form) != 1:
            return single(self.apply("log", self.node(form)))
        [(pair, c)] = form.items()
        logs, rest = [], number(c)
        for factor in pair:
            if self.nodes[factor].kind == "exp":
                inner = self.nodes[factor].heads[0]
                logs.append(self._forms.get(inner) or single(inner))
            else:
                rest = self.product(rest, single(factor))
        size = as_number(rest)
        if size is not None and size > 0:
            return total(number(math.log(size)), *logs)
        return total(single(self.apply("log", self.node(rest))), *logs)

    def log_of(self, value: Value) -> Form:
        return value.log if value.factor is UNIT else total(value.log, self.log(value.factor))

    def times(self, left: Value, right: Value) -> Value:
        logs = total(left.log, right.log) if left.log and right.log else left.log or right.log
        return Value(self.product(left.factor, right.factor), logs)

    def over(self, top: Value, bottom: Value) -> Value:
        if bottom.factor is UNIT:
            factor = top.factor
        elif by := as_number(bottom.factor):
            factor = {pair: c / by for pair, c in top.factor.items()}
        else:
            factor = self.product(top.factor, single(self.apply("reciprocal", self.node(bottom.factor))))
        return Value(factor, total(top.log, scaled(bottom.log, -1)) if bottom.log else top.log)

    def power(self, base: Value, exponent: Form) -> Value:
        size = as_number(base.factor)
        if size is not None and size > 0:
            return Value(UNIT, self._spread(exponent, self.log_of(base)))
        factor = self.apply("power", self.node(base.factor), self.node(exponent))
        return Value(single(factor), self._spread(exponent, base.log))

    def _spread(self, exponent: Form, log: Form) -> Form:
        """The form of exponent * log, term by term where that saves a step."""
        if as_number(exponent) is not None or any(a != ONE for a, _ in log):
            return self.product(exponent, log)
        e, by = self._multiple(exponent)
        return {(e, b) if e < b else (b, e): c * by for (_, b), c in log.items()}
