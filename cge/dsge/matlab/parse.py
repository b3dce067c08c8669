"""Reads one MATLAB statement into nested tuples, such as ("binary", "+", left, right)."""

import re
from functools import lru_cache
from typing import NamedTuple

from cge.dsge.language.matlab_lines import STRING

Node = tuple


class CannotRun(Exception):
    """This lies outside the part of MATLAB that is supported. The message says what does."""


class _Token(NamedTuple):
    kind: str
    text: str
    start: int
    spaced: bool  # a space before it separates the items of a matrix


_TOKEN = re.compile(
    rf"""(?P<number>(?:\d+(?:\.(?![*/^'])\d*)?|\.\d+)(?:[eEdD][-+]?\d+)?)|(?P<name>[A-Za-z_]\w*)
    |(?P<string>{STRING})|(?P<sign>\.[*/^']|[<>=~!]=|&&|\|\||\S)""",
    re.VERBOSE | re.ASCII,
)
_LEVELS = ("||", "&&", "|", "&", "< <= > >= == ~= !=", ":", "+ -", "* / \\ .* ./")
_BINDING = {sign: level for level, signs in enumerate(_LEVELS, start=1) for sign in signs.split()}
_CLOSERS = {"(": ")", "[": "]", "{": "}"}
_COMMAND = re.compile(r"([A-Za-z]\w*)\s+([\w'.-][^=(]*)")


@lru_cache(maxsize=10_000)
def statement(text: str) -> tuple[tuple[Node, ...], Node]:
    """Parses a statement into what is assigned to, if anything, and the expression."""
    if (command := _COMMAND.fullmatch(text)) and not command[2].startswith("- "):  # such as `load data`
        words = tuple(("constant", word.strip("'")) for word in command[2].split())
        return (), ("apply", ("name", command[1]), words)
    reader = _Reader(text)
    targets: tuple[Node, ...] = ()
    value = reader.expression()
    if reader.take("="):
        targets, value = value[1][0] if value[0] == "matrix" and value[1] else (value,), reader.expression()
    reader.expect("")
    return targets, value


def split_head(text: str) -> tuple[str, str]:
    """Splits a condition or a loop's range from what follows it.

    `if x > 0 y = 1` has no comma after its condition, nor need `for i = 1:3` have one.
    """
    try:
        reader = _Reader(text)
        reader.expression()
        if reader.take("="):
            reader.expression()
    except CannotRun:
        return text, ""
    return text[: reader.next.start].strip(), text[reader.next.start :]


class _Reader:
    def __init__(self, text: str) -> None:
        self.tokens = [
            _Token(found.lastgroup or "", found[0], found.start(), text[found.start() - 1].isspace())
            for found in _TOKEN.finditer(text)
        ]
        self.tokens += [_Token("sign", "", len(text), False)] * 2
        self.at, self.in_matrix = 0, False

    @property
    def next(self) -> _Token:
        return self.tokens[self.at]

    def take(self, *signs: str) -> str:
        if self.next.kind != "sign" or self.next.text not in signs:
            return ""
        self.at += 1
        return self.tokens[self.at - 1].text

    def expect(self, sign: str) -> None:
        if self.next.text != sign:
            raise CannotRun("it cannot be read")
        self.at += 1

    def expression(self, above: int = 0) -> Node:
        left = self._unary()
        while (level := _BINDING.get(self.next.text, 0)) > above:
            sign = self.next.text
            if self.in_matrix and sign in "+-" and self.next.spaced and not self.tokens[self.at + 1].spaced:
                break
            self.at += 1
            right = self.expression(level)
            if sign == ":":
                left = ("range", left, right, *([self.expression(level)] if self.take(":") else []))
            else:
                left = ("binary", sign, left, right)
        return left

    def _unary(self) -> Node:
        if self.next.text == "~" and self.tokens[self.at + 1].text in (",", "]"):
            return ("name", self.take("~"))
        if sign := self.take("-", "+", "~", "!"):
            return ("unary", sign, self._unary())
        base = self._indexed()
        while sign := self.take("^", ".^", "'", ".'"):
            base = ("unary", "'", base) if "'" in sign else ("binary", sign, base, self._exponent())
        return base

    def _exponent(self) -> Node:
        sign = self.take("-", "+")
        return ("unary", sign, self._exponent()) if sign else self._indexed()

    def _indexed(self) -> Node:
        node = self._atom()
        while node[0] not in ("constant", "function") and not (self.in_matrix and self.next.spaced):
            if opener := self.take("(", "{"):
                node = ("apply" if opener == "(" else "content", node, self._arguments(opener))
            elif self.take("."):
                field = self._atom()
                node = ("field", node, ("constant", field[1]) if field[0] == "name" else field)
            else:
                break
        return node

    def _atom(self) -> Node:
        token = self.next
        if not token.text:
            raise CannotRun("it cannot be read")
        self.at += 1
        if token.kind == "number":
            return ("constant", float(token.text.lower().replace("d", "e")))
        if token.kind == "string":
            return ("constant", token.text[1:-1].replace("''", "'"))
        if token.kind == "name":
            return ("name", token.text)
        if token.text == "(" and len(inner := self._arguments("(")) == 1:
            return ("unary", "()", inner[0])
        if token.text in "[{":
            return ("matrix" if token.text == "[" else "cell", self._rows(token.text))
        if token.text == "@" and self.take("("):
            return ("function", tuple(name[1] for name in self._arguments("(")), self.expression())
        if token.text == "@":
            return ("constant", self._atom()[1])  # a function's name does as well as its handle
        raise CannotRun("it cannot be read")

    def _arguments(self, opener: str) -> tuple[Node, ...]:
        outer, self.in_matrix, items = self.in_matrix, False, list[Node]()
        while not self.take(_CLOSERS[opener]):
            if items:
                self.expect(",")
            items.append(("constant", slice(None)) if self.take(":") else self.expression())
        self.in_matrix = outer
        return tuple(items)

    def _rows(self, opener: str) -> tuple[tuple[Node, ...], ...]:
        outer, self.in_matrix, rows = self.in_matrix, True, [list[Node]()]
        while not self.take(_CLOSERS[opener]):
            if self.take(";"):
                rows.append([])
            elif not self.take(","):
                rows[-1].append(self.expression())
        self.in_matrix = outer
        return tuple(tuple(row) for row in rows if row)
