"""The value of an expression: in numbers, or in CasADi's symbols for differentiation."""

import math
import operator
from collections.abc import Callable, Mapping
from functools import reduce
from typing import Any

import casadi
import numpy as np

from cge.common import InputError
from cge.dsge.language.errors import placed
from cge.dsge.language.syntax import Call, Expression, Number, Symbol

Functions = Mapping[str, Callable[..., Any]]


def _functions(library: Any, erf: Callable, erfc: Callable, choose: Callable, one: Any) -> Functions:
    same = ("exp", "log", "log10", "sqrt", "sign", "sin", "cos", "tan", "sinh", "cosh", "tanh")
    inverse = ("sin", "cos", "tan", "sinh", "cosh", "tanh")
    tests = {"<": "lt", ">": "gt", "<=": "le", ">=": "ge", "==": "eq", "!=": "ne"}
    return {
        **{name: getattr(library, name) for name in same},
        **{f"a{name}": getattr(library, f"arc{name}") for name in inverse},
        **{
            sign: (lambda a, b, test=test: one * getattr(operator, test)(a, b))
            for sign, test in tests.items()
        },
        "+": lambda *terms: reduce(operator.add, terms),
        "-": operator.neg,
        "*": operator.mul,
        "/": operator.truediv,
        "^": operator.pow,
        "ln": library.log,
        "abs": library.fabs,
        "cbrt": lambda x: library.sign(x) * library.fabs(x) ** (1 / 3),
        "erf": erf,
        "erfc": erfc,
        # At a tie Dynare differentiates the second argument of max, and the first of min.
        "max": lambda a, b: choose(a > b, a, b),
        "min": lambda a, b: choose(b > a, a, b),
        "normcdf": lambda x, mean=0.0, sd=1.0: erfc((mean - x) / (sd * math.sqrt(2))) / 2,
        "normpdf": lambda x, mean=0.0, sd=1.0: (
            library.exp(-(((x - mean) / sd) ** 2) / 2) / (sd * math.sqrt(2 * math.pi))
        ),
    }


NUMERIC = _functions(
    np, np.vectorize(math.erf), np.vectorize(math.erfc), lambda *parts: np.where(*parts)[()], np.float64(1)
)
SYMBOLIC = _functions(casadi, casadi.erf, lambda x: 1 - casadi.erf(x), casadi.if_else, 1)
_ARGUMENTS = {"max": (2,), "min": (2,), "normcdf": (1, 3), "normpdf": (1, 3)}


def built_in(call: Call) -> str | None:
    """Gives the name of the operator or function, if Dynare has it."""
    if call.place is None:
        return call.function
    name = call.function.lower()
    if name not in NUMERIC:
        return None
    if len(call.arguments) not in (counts := _ARGUMENTS.get(name, (1,))):
        wanted = " or ".join(map(str, counts))
        raise InputError(placed(call.place, f"{name} takes {wanted} argument(s), not {len(call.arguments)}."))
    return name


def numeric(
    expression: Expression, symbol: Callable[[Symbol], Any], other: Callable[[Call, list], Any]
) -> Any:
    """Evaluates an expression with numbers.

    `symbol` gives the value of a name, and `other` that of a function which Dynare lacks.
    """

    def value(node: Expression) -> Any:
        if isinstance(node, Number):
            return np.float64(node.value)
        if isinstance(node, Symbol):
            return symbol(node)
        arguments = [value(argument) for argument in node.arguments]
        name = built_in(node)
        return NUMERIC[name](*arguments) if name else other(node, arguments)

    with np.errstate(all="ignore"):
        return value(expression)


class Symbolic:
    """Turns expressions into CasADi's, each shared node once."""

    def __init__(self, symbol: Callable[[Symbol], Any], at_rest: "Symbolic | None" = None) -> None:
        self._symbol, self._at_rest = symbol, at_rest or self
        self._done: dict[Expression, Any] = {}

    def __call__(self, node: Expression) -> Any:
        if node not in self._done:
            if isinstance(node, Number):
                self._done[node] = casadi.SX(node.value)
            elif isinstance(node, Symbol):
                self._done[node] = self._symbol(node)
            elif node.function == "steady_state":
                self._done[node] = self._at_rest(node.arguments[0])
            else:
                self._done[node] = SYMBOLIC[built_in(node) or ""](*map(self, node.arguments))
        return self._done[node]
