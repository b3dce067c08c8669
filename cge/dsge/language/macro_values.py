"""Expressions of the macro language: numbers, booleans, strings, arrays and tuples."""

import math
import operator
from collections import ChainMap
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from itertools import product
from statistics import NormalDist
from typing import Any

from lark import Lark, Tree, UnexpectedInput

from cge.common import suggest
from cge.dsge.language.lalr import lalr

MOST_ITEMS = 100_000
MOST_STEPS = 1_000_000

_GRAMMAR = r"""
?start: either | either ("when" | "if") either -> when
?either: both | either "||" both -> any
?both: comparison | both "&&" comparison -> all
?comparison: member | comparison COMPARE member -> binary
?member: sets | sets "in" sets -> within
?sets: span | sets SET span -> binary
?span: sum | sum ":" sum -> range | sum ":" sum ":" sum -> range
?sum: term | sum SIGN term -> binary
?term: unary | term TIMES unary -> binary
?unary: power | (SIGN | NOT) unary -> unary | CAST unary -> cast
?power: atom | atom POWER unary -> binary
?atom: NUMBER -> number | STRING -> string | NAME -> name
    | NAME "(" _items? ")" -> call | atom "[" _items "]" -> index
    | "(" either ")" | "(" either "," _items? ")" -> tuple | "[" _items? "]" -> array
    | "[" either "when" either "]" -> filter | "[" either "for" start "]" -> comprehension
_items: either | _items "," either
CAST.2: /\(\s*(bool|real|string|tuple|array)\s*\)/
COMPARE: /[<>=!]=|[<>]/
SET: /\|(?!\|)|&(?!&)/
SIGN: /[-+]/
TIMES: /[*\/]/
NOT: "!"
POWER: "^"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
STRING: /"[^"]*"/
NAME: /[A-Za-z_][A-Za-z0-9_]*/
%ignore /\s+/
"""


class MacroError(Exception):
    """An error in a macro. The processor adds its place."""


@cache
def _parser() -> Lark:
    return lalr("macro", _GRAMMAR, ["start"])


@cache
def parse(text: str) -> Tree:
    """Parses a macro expression.

    Most directives hold one name or number, and are spared the building of the grammar.
    """
    word = text.strip()
    if word.isascii() and word.isidentifier():
        return Tree("name", [word])
    if word.isascii() and word.replace(".", "", 1).isdigit():
        return Tree("number", [word])
    try:
        return _parser().parse(text)
    except UnexpectedInput as error:
        rest = "" if getattr(error, "token", None) == "" else text[error.pos_in_stream :].strip()
        problem = f"did not expect `{rest}`" if rest else "expected a value or a closing bracket at the end"
        raise MacroError(f"cannot read the macro expression `{word}`: {problem}.") from None


def show(value: Any) -> str:
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, list | tuple):
        return ("[{}]" if isinstance(value, list) else "({})").format(", ".join(map(show, value)))
    return value if isinstance(value, str) else f"{value + 0.0:.15g}"


def truth(value: Any) -> bool:
    if not isinstance(value, bool | float):
        raise MacroError(f'a condition must be a number, true or false, not "{show(value)}".')
    return bool(value)


def _weight(value: Any) -> int:
    if isinstance(value, list | tuple):
        return 1 + sum(map(_weight, value))
    return 1 + len(value) // 10 if isinstance(value, str) else 1


def _within_limit(size: float) -> None:
    if not size <= MOST_ITEMS:
        raise MacroError(f"this macro value is over the limit of {MOST_ITEMS:,} items.")


def _pairs(left: list, right: list) -> list:
    _within_limit(len(left) * len(right))
    flat = [[item if isinstance(item, tuple) else (item,) for item in side] for side in (left, right)]
    return [a + b for a, b in product(*flat)]


def _binary(left: Any, sign: str, right: Any) -> Any:
    if sign in ("==", "!="):
        return (type(left) is type(right) and left == right) == (sign == "==")
    if isinstance(left, list) and sign == "^" and 1 <= right <= 20:
        return left if right == 1 else _pairs(_binary(left, "^", right - 1), left)
    if type(left) is not type(right):
        raise TypeError
    return (_ON_ARRAYS if isinstance(left, list) else _ON_SCALARS)[sign](left, right)


_ON_SCALARS: dict[str, Callable] = {
    "+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv, "^": math.pow,
    "<": operator.lt, ">": operator.gt, "<=": operator.le, ">=": operator.ge,
}  # fmt: skip
_ON_ARRAYS: dict[str, Callable] = {
    "+": operator.add,
    "*": _pairs,
    "-": lambda left, right: [item for item in left if item not in right],
    "|": lambda left, right: left + [item for item in right if item not in left],
    "&": lambda left, right: [item for item in right if item in left],
}
_KINDS = {"boolean": bool, "real": float, "string": str, "tuple": tuple, "array": list}
_FROM_MATH = ("exp", "log", "log10", "sin", "cos", "tan", "asin", "acos", "atan", "sqrt", "cbrt", "floor",
              "ceil", "trunc", "erf", "erfc", "gamma", "lgamma")  # fmt: skip
_FUNCTIONS: dict[str, Callable] = {
    **{name: getattr(math, name) for name in _FROM_MATH},
    **{f"is{name}": (lambda value, kind=kind: isinstance(value, kind)) for name, kind in _KINDS.items()},
    "ln": math.log, "mod": math.fmod, "min": min, "max": max, "abs": abs, "sum": sum, "length": len,
    "isempty": lambda value: len(value) == 0,
    "sign": lambda x: (x > 0) - (x < 0),
    "round": lambda x: math.copysign(math.floor(abs(x) + 0.5), x),
    "normpdf": lambda x, *shape: NormalDist(*shape).pdf(x),
    "normcdf": lambda x, *shape: NormalDist(*shape).cdf(x),
}  # fmt: skip


class Macros:
    """The macro variables and functions defined so far."""

    def __init__(self) -> None:
        self.values: ChainMap[str, Any] = ChainMap({}, {"true": True, "false": False})
        self.functions: dict[str, tuple[list[str], Tree]] = {}
        self._steps = 0

    def spend(self, steps: int = 1) -> None:
        self._steps += steps
        if self._steps > MOST_STEPS:
            raise MacroError(f"the macros pass the limit of {MOST_STEPS:,} steps. Look for a runaway loop.")

    def defined(self, name: str) -> bool:
        return name in self.values or name in self.functions

    def value(self, tree: Tree) -> Any:
        try:
            result = getattr(self, f"_{tree.data}")(*tree.children)
        except (TypeError, KeyError, AttributeError):
            raise MacroError("this macro expression joins values of kinds that do not go together.") from None
        except (ArithmeticError, ValueError):
            raise MacroError("this macro expression has no numerical value.") from None
        weight = _weight(result)
        _within_limit(weight - 1)
        self.spend(1 + weight // 10)
        return float(result) if type(result) is int else result

    def loop(self, head: Tree) -> Iterator[Any]:
        """Binds the names in `x in array` or `(x, y) in array when condition` to each item in turn."""
        head, condition = head.children if head.data == "when" else (head, None)
        if head.data != "within" or head.children[0].data not in ("name", "tuple"):
            raise MacroError("a loop reads `for NAME in ARRAY`.")
        target, items = head.children[0], self.value(head.children[1])
        if not isinstance(items, list):
            raise MacroError(f'a loop runs over an array such as 1:3 or ["a", "b"], not "{show(items)}".')
        names = [str(name.children[0]) for name in (target.children if target.data == "tuple" else [target])]
        for item in items:
            self.spend()
            parts = item if target.data == "tuple" else (item,)
            if not isinstance(parts, tuple) or len(parts) != len(names):
                raise MacroError(f"the loop has {len(names)} names, but one item is {show(item)}.")
            self.values.update(zip(names, parts, strict=True))
            if condition is None or truth(self.value(condition)):
                yield item

    def _number(self, text: str) -> float:
        return float(text.lower().replace("d", "e"))

    def _string(self, text: str) -> str:
        return text[1:-1]

    def _name(self, name: str) -> Any:
        if name not in self.values:
            known = self.values.maps[-2]
            hint = suggest(name, known) if known else ""
            raise MacroError(
                f'the macro variable "{name}" is not defined. Use @#define or -D. {hint}'.strip()
            )
        return self.values[name]

    def _array(self, *items: Tree) -> list:
        return [self.value(item) for item in items]

    def _tuple(self, *items: Tree) -> tuple:
        return tuple(self._array(*items))

    def _any(self, left: Tree, right: Tree) -> bool:
        return truth(self.value(left)) or truth(self.value(right))

    def _all(self, left: Tree, right: Tree) -> bool:
        return truth(self.value(left)) and truth(self.value(right))

    def _within(self, item: Tree, items: Tree) -> bool:
        return self.value(item) in self.value(items)

    def _binary(self, left: Tree, sign: str, right: Tree) -> Any:
        a, b = self.value(left), self.value(right)
        if isinstance(a, list) and isinstance(b, list) and sign in ("-", "|", "&"):
            self.spend(len(a) * len(b) // 50)
        return _binary(a, sign, b)

    def _unary(self, sign: str, operand: Tree) -> Any:
        value = self.value(operand)
        return not truth(value) if sign == "!" else -value if sign == "-" else +value

    def _cast(self, written: str, operand: Tree) -> Any:
        kind, value = written.strip("() \t"), self.value(operand)
        items = value if isinstance(value, list | tuple) else [value]
        if kind in ("array", "tuple", "string"):
            return show(value) if kind == "string" else _KINDS[kind](items)
        (only,) = items
        number = float(only == "true" if only in ("true", "false") else only)
        return number if kind == "real" else bool(number)

    def _range(self, *parts: Tree) -> list[float]:
        first, *middle, last = self._array(*parts)
        step = middle[0] if middle else 1.0
        count = (last - first) / step + 1 + 1e-10
        _within_limit(count - 1)
        return [first + step * index for index in range(math.floor(count))]

    def _index(self, whole: Tree, *positions: Tree) -> Any:
        items, asked = self.value(whole), self._array(*positions)
        flat = [one for part in asked for one in (part if isinstance(part, list) else [part])]
        for position in flat:
            if position != int(position) or not 1 <= position <= len(items):
                raise MacroError(f"the index {show(position)} is outside 1 to {len(items)}.")
        picked = [items[int(position) - 1] for position in flat]
        return "".join(picked) if isinstance(items, str) else picked[0] if len(flat) == 1 else picked

    def _call(self, name: str, *arguments: Tree) -> Any:
        if name == "defined":
            return all(self.defined(str(argument.children[0])) for argument in arguments)
        if name in self.functions:
            names, body = self.functions[name]
            if len(names) != len(arguments):
                raise MacroError(f"the macro function {name} takes {len(names)} arguments.")
            return self._with(dict(zip(names, self._array(*arguments), strict=True)), body)
        if name not in _FUNCTIONS:
            raise MacroError(f'there is no macro function "{name}". {suggest(name, _FUNCTIONS)}')
        return _FUNCTIONS[name](*self._array(*arguments))

    def _with(self, arguments: Mapping[str, Any], body: Tree) -> Any:
        self.values = self.values.new_child(dict(arguments))
        try:
            return self.value(body)
        finally:
            self.values = self.values.parents

    def _filter(self, head: Tree, condition: Tree) -> list:
        return list(self.loop(Tree("when", [head, condition])))

    def _comprehension(self, item: Tree, head: Tree) -> list:
        return [self.value(item) for _ in self.loop(head)]
