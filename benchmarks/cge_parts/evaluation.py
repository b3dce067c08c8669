"""Evaluates Pyomo's expressions node by node, for an audit that owes nothing to the compiled model."""

import operator

from pyomo.core import value
from pyomo.core.expr import numeric_expr as algebra

_ARITHMETIC = {
    algebra.ProductExpression: operator.mul,
    algebra.DivisionExpression: operator.truediv,
    algebra.PowExpression: operator.pow,
}


def _applied(node, parts: tuple[float, ...]) -> float:
    """A node's value, given those of its operands. The commonest kinds skip the making of a new node."""
    if isinstance(node, algebra.SumExpression):
        return sum(parts)
    for kind, operation in _ARITHMETIC.items():
        if isinstance(node, kind):
            return operation(*parts)
    return parts[0] if node.is_named_expression_type() else value(node.create_node_with_local_data(parts))


class Evaluation:
    """The values at one point. Each node counts once, where `value` would repeat all that terms share."""

    def __init__(self) -> None:
        self._values, self._sizes = {}, {}  # by a node's id, with the node, so that the id stays its own

    def value(self, term) -> float:
        if isinstance(term, int | float) or not term.is_expression_type():
            return value(term)
        if id(term) not in self._values:
            self._values[id(term)] = _applied(term, tuple(map(self.value, term.args))), term
        return self._values[id(term)][0]

    def gross(self, term) -> float:
        """The size of a sum before its parts cancel, as they do where a flow has ceased."""
        if id(term) not in self._sizes:
            self._sizes[id(term)] = self._gross(term), term
        return self._sizes[id(term)][0]

    def _gross(self, term) -> float:
        if isinstance(term, algebra.SumExpression | algebra.NegationExpression):
            return sum(map(self.gross, term.args))
        if isinstance(term, algebra.DivisionExpression):
            return self.gross(term.args[0]) / abs(self.value(term.args[1]))
        if hasattr(term, "expr"):
            return self.gross(term.expr)
        return abs(self.value(term))
