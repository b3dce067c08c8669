"""Reads Pyomo expressions into a graph, and notes the unknowns and inputs that they use."""

from array import array
from collections.abc import Callable, Sequence
from functools import reduce
from math import log, sin
from numbers import Real
from typing import Any, NamedTuple

from pyomo.core import PositiveReals, Suffix
from pyomo.core import expr as pyomo

from cge.common import InputError, Message
from cge.solve.compile.algebra import NO_LOG, ZERO, Algebra, Value, scaled
from cge.solve.compile.graph import ONE, Form
from cge.solve.compile.kernels import ELEMENTWISE
from cge.solve.compile.names import describe
from cge.solve.compile.nodes import ExcessOver, PowerMean, PowerSum

DEEPEST = 100
NARROWEST = log(1e-60)  # A barrier that leaves no trace on any flow.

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


_KIND_OF: dict[type, str] = {}  # for each class that has been met


def _kind_of(item: Any) -> str:
    if isinstance(item, Real):
        kind = "number"
    elif not item.is_expression_type():
        kind = "leaf"
    elif item.is_named_expression_type():
        kind = "named"
    else:
        kind = next((kind for parent, kind in _KINDS.items() if isinstance(item, parent)), "other")
    _KIND_OF[item.__class__] = kind
    return kind


class _Operands:
    """Finds the nodes of operands that recur: of one by indexing, and of many by a call."""

    def __init__(self, read: Callable[[Any], int]) -> None:
        self._read = read
        self._known: dict[int, int] = {}
        self._lists: dict[int, array] = {}

    def __getitem__(self, item: Any) -> int:
        if (node := self._known.get(id(item))) is None:
            node = self._known[id(item)] = self._read(item)
        return node

    def __call__(self, items: tuple[Any, ...]) -> array:
        """When all have been seen, no Python code runs for each."""
        try:
            return array("q", list(map(self._known.__getitem__, map(id, items))))
        except KeyError:
            return array("q", [self[item] for item in items])

    def shared(self, items: tuple[Any, ...]) -> array:
        """As a call, for a tuple that other sums may have too."""
        if (nodes := self._lists.get(id(items))) is None:
            nodes = self._lists[id(items)] = self(items)
        return nodes


class Reader(Algebra):
    """Reads the expressions of one model.

    The barrier is 0 in `barrier / x` and in `Expr_if(barrier, ...)`, unless `take_barrier` is called.
    """

    def __init__(self, model: Any, barrier: Any = None) -> None:
        super().__init__()
        self._barrier = barrier
        self._tilt: Form | None = None
        self.unknowns: list[Unknown] = []
        self.inputs: list[Any] = []
        self.input_nodes: list[int] = []
        suffix = model.component("scaling_factor")
        self._factors = {id(item): x for item, x in suffix.items()} if isinstance(suffix, Suffix) else {}
        # Keyed by id, which is safe because `_alive` keeps every expression that has been read.
        self._values: dict[int, Value] = {}
        self._nodes_of = _Operands(lambda item: self.node(self.read(item)))
        self._log_nodes_of = _Operands(lambda item: self.graph.sum(self.log_of(self.read(item))))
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
        self._tilt = self.form(self._input(self._barrier))
        self._values[id(self._barrier)] = 1.0, ONE, self.form(self._input(self._barrier))

    def scaling_factor(self, item: Any) -> float | None:
        factor = self._factors.get(id(item))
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
        if known := self._values.get(id(expression)):
            return known
        self._alive.append(expression)
        waiting = [expression]
        while waiting:
            try:
                value = self._read(waiting[-1], 0)
                waiting.pop()
            except _TooDeep as deep:
                waiting.append(deep.args[0])
        return value

    def forget(self) -> None:
        """Frees the values of all that has been read. Nothing more can be read afterwards."""
        del self._values, self._nodes_of, self._log_nodes_of, self._alive

    def _read(self, item: Any, depth: int) -> Value:
        kind = _KIND_OF.get(item.__class__) or _kind_of(item)
        if kind == "number":
            return (float(item), ONE, NO_LOG)
        if depth > DEEPEST:
            raise _TooDeep(item)
        values, depth = self._values, depth + 1
        if kind == "product":
            a, b = item.args
            value = self.times(
                values.get(id(a)) or self._read(a, depth), values.get(id(b)) or self._read(b, depth)
            )
        elif kind == "leaf":
            value = self._leaf(item)
        elif kind == "power_mean":
            value = self._power_mean(item)
        elif kind == "power_sum":
            value = self._power_sum(item)
        else:
            operands = item.args
            if kind in ("division", "if") and operands[0] is self._barrier:
                value = self._with_barrier(kind, operands, depth)
            else:
                args = []
                for arg in operands:  # A comprehension would slow every call of this function.
                    args.append(values.get(id(arg)) or self._read(arg, depth))
                value = self.total(args) if kind == "sum" else self._combine(item, kind, args)
        values[id(item)] = value
        return value

    def _with_barrier(self, kind: str, args: Sequence[Any], depth: int) -> Value:
        def read(arg: Any) -> Value:
            return self._values.get(id(arg)) or self._read(arg, depth)

        if kind == "if":
            return read(args[2] if self._tilt is None else args[1])
        if self._tilt is None:
            return ZERO
        weight = scaled(self._tilt, sin(len(self._values) ** 2 + 1))  # as good as random
        return self.times((1.0, ONE, weight), self.over(*map(read, args)))

    def _leaf(self, item: Any) -> Value:
        if item.is_variable_type():
            if not item.fixed:
                return self._unknown(item, 1.0 if item.value is None else float(item.value))
        elif item.is_constant() or not item.is_parameter_type():
            return float(pyomo.value(item)), ONE, NO_LOG
        if item(exception=False) is None:
            raise InputError(
                Message(
                    "solver.no_value", "{name} is fixed but has no value. Give it one.", name=describe(item)
                )
            )
        return self._input(item)

    def _input(self, item: Any) -> Value:
        self.inputs.append(item)
        self.input_nodes.append(self.graph.add("leaf", [], []))
        return 1.0, self.input_nodes[-1], NO_LOG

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
        node = self.graph.add("leaf", [], [])
        if domain is PositiveReals:
            start = start if start > 0 else 1.0
            self.unknowns.append(Unknown(variable, node, start, start, True, False))
            return start, ONE, {node: 1.0}
        factor = self.scaling_factor(variable)
        size = 1 / factor if factor else max(abs(start), 1.0)
        self.unknowns.append(Unknown(variable, node, start, size, False, factor is None))
        return size, node, NO_LOG

    def _combine(self, item: Any, kind: str, args: list[Value]) -> Value:
        match kind:
            case "division":
                return self.over(*args)
            case "named":
                return args[0]
            case "power":
                return self.power(*args)
            case "negation":
                return self.times((-1.0, ONE, NO_LOG), args[0])
            case "function" if item.getname() == "exp":
                return 1.0, ONE, self.form(args[0])
            case "function" if item.getname() == "log":
                return self.of_form(self.log_of(args[0]))
        return 1.0, self._call(item, kind, [self.node(arg) for arg in args]), NO_LOG

    def _call(self, item: Any, kind: str, nodes: list[int]) -> int:
        apply = self.graph.apply
        if kind == "excess":
            self.graph.functions[node := self.graph.add(kind, nodes, [])] = item.excess
            return node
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
        logs = self._log_nodes_of(mean.values)
        node = self.graph.add_nest("log_mean", self._nodes_of[mean.exponent], [logs], mean.weights)
        return 1.0, ONE, {node: 1.0}

    def _power_sum(self, item: PowerSum) -> Value:
        levels = self._nodes_of.shared(item.levels)
        tops = self._log_nodes_of.shared(item.tops)
        exponents = self._nodes_of.shared(item.exponents)
        sure = self.graph.positive
        positive = bool(levels) and item.weights.min() > 0 and all(map(sure.__getitem__, levels))
        bottom, cells = self._log_nodes_of[item.bottom], (levels, tops, exponents)
        return 1.0, self.graph.add_nest("power_sum", bottom, cells, item.weights, positive), NO_LOG
