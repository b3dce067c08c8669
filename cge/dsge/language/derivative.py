"""Derivatives of expressions, as expressions. The planner's first-order conditions are made from them."""

import math
from collections.abc import Callable
from functools import cache

from cge.dsge.language.syntax import Call, Expression, Number, Symbol, difference

ZERO, ONE = Number(0.0), Number(1.0)


def total(*terms: Expression) -> Expression:
    kept = tuple(term for term in terms if term is not ZERO)
    return Call("+", kept) if len(kept) > 1 else kept[0] if kept else ZERO


def times(left: Expression, right: Expression) -> Expression:
    if left is ZERO or right is ZERO:
        return ZERO
    return right if left is ONE else left if right is ONE else Call("*", (left, right))


def _of(function: str, *arguments: Expression | float) -> Call:
    return Call(function, tuple(Number(one) if isinstance(one, float | int) else one for one in arguments))


def _minus(value: Expression) -> Expression:
    return _of("-", value)


def _square(value: Expression) -> Expression:
    return _of("*", value, value)


def _bell(x: Expression) -> Expression:
    return _of("*", 2 / math.sqrt(math.pi), _of("exp", _minus(_square(x))))


def _normal(node: Call) -> list[Expression]:
    """Gives the slopes of normcdf or normpdf in the value, the mean and the standard deviation."""
    x, mean, sd = (*node.arguments, ZERO, ONE)[:3]
    score, density = _of("/", difference(x, mean), sd), _of("normpdf", x, mean, sd)
    if node.function == "normcdf":
        return [density, _minus(density), _minus(times(density, score))]
    in_mean = _of("/", times(density, score), sd)
    return [_minus(in_mean), in_mean, _of("/", times(density, difference(_square(score), ONE)), sd)]


# Each function's slope in each of its arguments, given its own value and then those arguments.
_SLOPES: dict[str, Callable[..., list[Expression]]] = {
    "+": lambda _, *terms: [ONE] * len(terms),
    "-": lambda _, x: [Number(-1.0)],
    "*": lambda _, a, b: [b, a],
    "/": lambda f, a, b: [_of("/", 1, b), _minus(_of("/", f, b))],
    "^": lambda f, a, b: [
        times(b, _of("^", a, Number(b.value - 1) if isinstance(b, Number) else difference(b, ONE))),
        times(f, _of("log", a)),
    ],
    "exp": lambda f, x: [f],
    **dict.fromkeys(("log", "ln"), lambda _, x: [_of("/", 1, x)]),
    "log10": lambda _, x: [_of("/", 1 / math.log(10), x)],
    "sqrt": lambda f, x: [_of("/", 0.5, f)],
    "cbrt": lambda f, x: [_of("/", 1 / 3, _square(f))],
    "abs": lambda _, x: [_of("sign", x)],
    "sin": lambda _, x: [_of("cos", x)],
    "cos": lambda _, x: [_minus(_of("sin", x))],
    "tan": lambda f, x: [total(ONE, _square(f))],
    "asin": lambda f, x: [_of("/", 1, _of("cos", f))],
    "acos": lambda f, x: [_of("/", -1, _of("sin", f))],
    "atan": lambda _, x: [_of("/", 1, total(ONE, _square(x)))],
    "sinh": lambda _, x: [_of("cosh", x)],
    "cosh": lambda _, x: [_of("sinh", x)],
    "tanh": lambda f, x: [difference(ONE, _square(f))],
    "asinh": lambda f, x: [_of("/", 1, _of("cosh", f))],
    "acosh": lambda f, x: [_of("/", 1, _of("sinh", f))],
    "atanh": lambda _, x: [_of("/", 1, difference(ONE, _square(x)))],
    "erf": lambda _, x: [_bell(x)],
    "erfc": lambda _, x: [_minus(_bell(x))],
    "max": lambda _, a, b: [_of(">", a, b), _of("<=", a, b)],
    "min": lambda _, a, b: [_of(">", b, a), _of("<=", b, a)],
    **dict.fromkeys(("normcdf", "normpdf"), lambda f, *_: _normal(f)),
    **dict.fromkeys(("sign", "<", ">", "<=", ">=", "==", "!=", "steady_state"), lambda *_: []),
}


def derivative(expression: Expression, name: str, shift: int) -> Expression:
    """Differentiates with respect to one variable at one date."""

    @cache
    def slope(node: Expression) -> Expression:
        if isinstance(node, Number):
            return ZERO
        if isinstance(node, Symbol):
            return ONE if (node.name, node.shift) == (name, shift) else ZERO
        inner = [slope(argument) for argument in node.arguments]
        if all(one is ZERO for one in inner):
            return ZERO
        return total(*map(times, _SLOPES[node.function](node, *node.arguments), inner))

    return slope(expression)
