"""The amounts, counts and names that the messages about a SAM are built from."""

from collections.abc import Sequence
from math import floor, log10
from typing import Self

from cge.common import Message, verbatim

_NOUNS = {  # the singular and the plural
    "account": (Message("sam.account", "account"), Message("sam.accounts", "accounts")),
    "total": (Message("sam.total", "total"), Message("sam.totals", "totals")),
    "cell": (Message("sam.cell", "cell"), Message("sam.cells", "cells")),
    "tiny cell": (Message("sam.tiny_cell", "tiny cell"), Message("sam.tiny_cells", "tiny cells")),
    "filled cell": (Message("sam.filled_cell", "filled cell"), Message("sam.filled_cells", "filled cells")),
    "negative cell": (
        Message("sam.negative_cell", "negative cell"),
        Message("sam.negative_cells", "negative cells"),
    ),
}


class Amount(float):
    """A number in a sentence. It shows all its whole units, and decimals only to reach `digits` digits.

    A message keeps it as a number, so that each language can write it in its own digits.
    """

    digits: int
    sign: str  # what stands before a positive amount

    def __new__(cls, value: float, digits: int = 4, sign: str = "") -> Self:
        amount = super().__new__(cls, value)
        amount.digits, amount.sign = digits, sign
        return amount

    def __str__(self) -> str:
        value, sign = self + 0.0, self.sign if self > 0 else ""
        if not 1e-5 <= abs(value) < 1e15:
            return f"{sign}{value:.{self.digits}g}"
        decimals = max(0, self.digits - 1 - floor(log10(abs(value))))
        text = f"{sign}{value:,.{decimals}f}"
        return text.rstrip("0").rstrip(".") if decimals else text


def told_apart(first: float, second: float, least: int = 4) -> tuple[Amount, Amount]:
    """Returns two amounts with enough digits to show that they differ."""
    digits = next((d for d in range(least, 16) if str(Amount(first, d)) != str(Amount(second, d))), 16)
    return Amount(first, digits), Amount(second, digits)


def counted(number: int, noun: str) -> Message:
    """Puts a number before its noun, as in "1 cell" and "3 cells"."""
    return Message("", "{count:,} {noun}", count=number, noun=_NOUNS[noun][number != 1])


def either(names: Sequence[str]) -> Message:
    """Lists alternatives, as in "labour or capital or factor"."""
    if len(names) == 1:
        return verbatim(names[0])
    return Message("sam.either", "{first} or {rest}", first=names[0], rest=either(names[1:]))


def quoted(name: str) -> Message:
    return Message("sam.quoted", '"{name}"', name=name)


def row_name(name: str) -> Message:
    return Message("sam.row", 'row "{name}"', name=name)


def column_name(name: str) -> Message:
    return Message("sam.column", 'column "{name}"', name=name)


def cell_name(row: str, column: str) -> Message:
    return Message("sam.row_and_column", 'row "{row}", column "{column}"', row=row, column=column)
