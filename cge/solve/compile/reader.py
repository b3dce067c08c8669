"""Reads Pyomo expressions into a graph, and notes the unknowns and inputs that they use."""

from collections.abc import Callable, Sequence
from functools import cache, reduce
from math import log, sin
from numbers import Real
from typing import Any, NamedTuple

from pyomo.core import PositiveReals, Suffix
from pyomo.core import expr as pyomo

from cge.common import InputError, Message
from cge.solve.compile.graph import UNIT, Form, Graph, Node, Value, number, scaled, single, total
from cge.solve.compile.kernels import ELEMENTWISE
from cge.solve.compile.names import describe
from cge.solve.compile.nodes import ExcessOver, PowerMean, PowerSum

DEEPEST = 100
NARROWEST = log(1e-60)  # A barrier that leaves no trace on any flow.
_INPUT, _UNKNOWN = Node("input"), Node("unknown")

_KINDS = {
    PowerMean: "power_mean",
    PowerSum: "power_sum",
    ExcessOver: "excess",
    pyomo.SumExpression: "sum",
    pyomo.ProductExpression: "product",
    pyomo.DivisionExpression: "division",
    pyomo.PowExpression: "power",
    pyomo.NegationExpression: "negation",
    pyomo.UnaryFunctionExpression: "function",
    pyomo.numeric_expr.MaxExpression: "max",
    pyomo.numeric_expr.MinExpression: "min",
    pyomo.Expr_ifExpression: "if",
    pyomo.InequalityExpression: "inequality",
    pyomo.RangedExpression: "inequality",
    pyomo.EqualityExpression: "equal",
}


class _TooDeep(Exception):
    pass


class Unreadable(InputError):
    """The solver cannot evaluate an expression. The caller adds the equation that holds it."""


class Unknown(NamedTuple):
    """A variable to solve for, which is `size * exp(z)` if `logged`, and else `size * z`."""

    variable: Any
    node: int
    start: float
    size: float
    logged: bool
    guessed: bool  # Nothing says how large it may become.


@cache
def _kind(cls: type) -> str | None:
    if issubclass(cls, Real):
        return "number"
    return next((kind for parent, kind in _KINDS.items() if issubclass(cls, parent)), None)


class Reader:
    """Reads the expressions of one model.

    The barrier is 0 in `barrier / x` and in `Expr_if(barrier, ...)`, unless `take_barrier` is called.
    """

    def __init__(self, model: Any, barrier: Any = None) -> None:
        self.graph = Graph()
        self._barrier = barrier
        self._tilt: Form | None = None
        self.unknowns: list[Unknown] = []
        self.inputs: list[Any] = []
        self.input_nodes: list[int] = []
        suffix = model.component("scaling_factor")
        self._factors = suffix if isinstance(suffix, Suffix) else {}
        # Keyed by id, which is safe because `_alive` keeps every object that has been read.
        self._values: dict[int, Value] = {}
        self._nodes: dict[int, int] = {}
        self._log_nodes: dict[int, int] = {}
        self._alive: list[Any] = []

    def take_barrier(self, unknowns: Sequence[Any], starts: Sequence[float], inputs: Sequence[Any]) -> None:
        """Makes the barrier an input, so that the equations keep their corners.

        The unknowns and inputs keep the order that they had without it.

        Two inputs follow: a tilt, which gives each term `barrier / x` its own weight, and its logarithm.
        """
        for variable, start in zip(unknowns, starts, strict=True):
            self._values[id(variable)] = self._unknown(variable, start)
        for item in inputs:
            self._values[id(item)] = self._input(item)
        self._tilt = self._input(self._barrier).factor
        self._values[id(self._barrier)] = Value(UNIT, self._input(self._barrier).factor)

    def scaling_factor(self, item: Any) -> float | None:
        factor = self._factors.get(item) if self._factors else None
        if factor is not None and not 0 < abs(factor) < float("inf"):
            raise InputError(
                Message(
                    "solver.scaling_factor",
                    "The scaling factor of {name} is {factor}. Give a positive number.",
                    name=describe(item),
                    factor=factor,
                )
            )
        return None if factor is None else abs(factor)

    def read(self, expression: Any) -> Value:
        """Reads an expression. A long product is deeper than Python's stack, so its depths are read first."""
        waiting = [expression]
        while id(expression) not in self._values:
            try:
                self._read(waiting[-1], 0)
                waiting.pop()
            except _TooDeep as deep:
                waiting.append(deep.args[0])
        return self._values[id(expression)]

    def _read(self, item: Any, depth: int) -> Value:
        if depth > DEEPEST:
            raise _TooDeep(item)
        values, kind = self._values, _kind(item.__class__)
        if kind == "number":
            value = Value(number(float(item)), {})
        elif kind in ("division", "if") and item.args[0] is self._barrier:
            value = self._with_barrier(kind, item.args, depth + 1)
        elif kind == "power_mean":
            value = self._power_mean(item)
        elif kind == "power_sum":
            value = self._power_sum(item)
        elif kind or item.is_expression_type():
            args = []
            for arg in item.args:
                args.append(values.get(id(arg)) or self._read(arg, depth + 1))
            value = self._combine(item, kind, args)
        else:
            value = self._leaf(item)
        values[id(item)] = value
        self._alive.append(item)
        return value

    def _with_barrier(self, kind: str, args: Sequence[Any], depth: int) -> Value:
        def read(arg: Any) -> Value:
            return self._values.get(id(arg)) or self._read(arg, depth)

        if kind == "if":
            return read(args[2] if self._tilt is None else args[1])
        if self._tilt is None:
            return Value({}, {})
        weight = Value(UNIT, scaled(self._tilt, sin(len(self._alive) ** 2 + 1)))  # as good as random
        return self.graph.times(weight, self.graph.over(*map(read, args)))

    def node(self, expression: Any) -> int:
        if (node := self._nodes.get(id(expression))) is None:
            node = self._nodes[id(expression)] = self.graph.node(self.graph.flat(self.read(expression)))
        return node

    def _log_node(self, expression: Any) -> int:
        if (node := self._log_nodes.get(id(expression))) is None:
            node = self._log_nodes[id(expression)] = self.graph.node(self.graph.log_of(self.read(expression)))
        return node

    def _leaf(self, item: Any) -> Value:
        if item.is_variable_type():
            if not item.fixed:
                return self._unknown(item, 1.0 if item.value is None else float(item.value))
        elif item.is_constant() or not item.is_parameter_type():
            return Value(number(float(pyomo.value(item))), {})
        if item(exception=False) is None:
            raise InputError(
                Message(
                    "solver.no_value", "{name} is fixed but has no value. Give it one.", name=describe(item)
                )
            )
        return self._input(item)

    def _input(self, item: Any) -> Value:
        self.inputs.append(item)
        self.input_nodes.append(self.graph.add(_INPUT))
        return Value(single(self.input_nodes[-1]), {})

    def _unknown(self, variable: Any, start: float) -> Value:
        domain = variable.domain
        if domain is not PositiveReals and not variable.is_continuous():
            raise InputError(
                Message(
                    "solver.whole_numbers",
                    "{name} takes whole numbers only. Give it a real domain, or fix it.",
                    name=describe(variable),
                )
            )
        node = self.graph.add(_UNKNOWN)
        if domain is PositiveReals:
            start = start if start > 0 else 1.0
            self.unknowns.append(Unknown(variable, node, start, start, True, False))
            return Value(UNIT if start == 1 else number(start), single(node))
        factor = self.scaling_factor(variable)
        size = 1 / factor if factor else max(abs(start), 1.0)
        self.unknowns.append(Unknown(variable, node, start, size, False, factor is None))
        return Value(scaled(single(node), size), {})

    def _combine(self, item: Any, kind: str | None, args: list[Value]) -> Value:
        graph = self.graph
        match kind:
            case "product":
                return graph.times(*args)
            case "sum":
                args = [arg for arg in args if arg.factor]
                return (
                    args[0] if len(args) == 1 else Value(graph.short(total({}, *map(graph.flat, args))), {})
                )
            case "division":
                return graph.over(*args)
            case "power":
                return graph.power(args[0], graph.flat(args[1]))
            case "negation":
                return Value(scaled(args[0].factor, -1), args[0].log)
            case None if item.is_named_expression_type():
                return args[0]
            case "function" if item.getname() == "exp":
                return Value(UNIT, graph.flat(args[0]))
            case "function" if item.getname() == "log":
                return Value(graph.log_of(args[0]), {})
        return Value(single(self._call(item, kind, [graph.node(graph.flat(arg)) for arg in args])), {})

    def _call(self, item: Any, kind: str | None, nodes: list[int]) -> int:
        apply = self.graph.apply
        if kind == "excess":
            return self.graph.add(Node(kind, tuple(nodes), weights=item.excess))
        if kind in ("max", "min"):
            return reduce(lambda a, b: apply(kind, a, b), nodes)
        if kind == "inequality":
            strict = item.strict if isinstance(item.strict, tuple) else (item.strict,)
            tests = [apply("less" if s else "at_most", *nodes[i : i + 2]) for i, s in enumerate(strict)]
            return reduce(lambda a, b: apply("min", a, b), tests)
        name = item.getname() if kind == "function" else kind
        if name not in ELEMENTWISE:
            raise Unreadable(
                Message(
                    "solver.unreadable",
                    "the solver cannot evaluate {item}. Write it with Pyomo's own functions.",
                    item=str(item),
                )
            )
        return apply(name, *nodes)

    def _power_mean(self, mean: PowerMean) -> Value:
        logs = _look_up(mean.values, self._log_nodes, self._log_node)
        node = Node("log_mean", (self.node(mean.exponent),), (logs,), mean.weights)
        return Value(UNIT, single(self.graph.add(node)))

    def _power_sum(self, item: PowerSum) -> Value:
        node = self.power_sum_node(item)
        sure = self.graph.positive
        positive = (
            len(item.weights) > 0 and item.weights.min() > 0 and all(map(sure.__getitem__, node.cells[0]))
        )
        return Value(single(self.graph.add(node, positive)), {})

    def power_sum_node(self, item: PowerSum) -> Node:
        cells = (
            _look_up(item.levels, self._nodes, self.node),
            _look_up(item.tops, self._log_nodes, self._log_node),
            _look_up(item.exponents, self._nodes, self.node),
        )
        return Node("power_sum", (self._log_node(item.bottom),), cells, item.weights)

    def terms_node(self, item: PowerSum) -> Node:
        """The operands of a power sum, without reading them again if an equation has used it."""
        if id(item) not in self._values:
            return self.power_sum_node(item)
        return self.graph.nodes[self.node(item)]


def _look_up(items: Sequence[Any], known: dict[int, int], read: Callable[[Any], int]) -> list[int]:
    """Nodes for many operands. When all have been seen, no Python code runs for each."""
    try:
        return list(map(known.__getitem__, map(id, items)))
    except KeyError:
        return [known.get(id(item)) or read(item) for item in items]
