"""A table, and its forms as text. In each of them a name stays a name, whatever characters it has."""

import csv
import io
import math
import re
from collections.abc import Sequence
from dataclasses import KW_ONLY, dataclass
from functools import cached_property
from html import escape
from numbers import Integral
from typing import Literal

from cge.common import Language, printable
from cge.files import guarded


class Badge(str):
    """Text that pages and workbooks colour, such as a verdict."""

    tone: str

    def __new__(cls, text: str, tone: Literal["good", "mixed", "bad", "plain"] = "plain") -> "Badge":
        badge = super().__new__(cls, text)
        badge.tone = tone
        return badge


Cell = str | float | None


@dataclass(frozen=True)
class Column:
    """A column's head and format. Numbers show `decimals` places, or else four significant figures."""

    label: str
    decimals: int | None = None
    signed: bool = False
    width: int | None = None  # on a sheet, in letters. By default, that of its contents


@dataclass(frozen=True)
class Plot:
    """One of Excel's own charts, of some `columns` against column `x`, beside the table."""

    kind: Literal["bars", "stacks", "lines"]
    columns: Sequence[int]
    title: str = ""
    x: int = 0


@dataclass(frozen=True)
class Table:
    """A titled table. `name` is for its sheet, `key` names its file, and the last `totals` rows are bold.

    A sheet keeps its first `frozen` columns in view. It prints all, or only its first few rows or columns.
    """

    title: str
    columns: Sequence[Column | str]
    rows: Sequence[Sequence[Cell]]
    _: KW_ONLY
    unit: str = ""
    note: str = ""
    name: str = ""
    key: str = ""
    frozen: int = 1
    totals: int = 0
    printed_rows: int | None = None
    printed_columns: int | None = None
    plots: Sequence[Plot] = ()

    def __post_init__(self) -> None:
        if any(len(row) != len(self.columns) for row in self.rows):
            raise ValueError(f'each row of table "{self.title}" must have {len(self.columns)} cells')

    @cached_property
    def heads(self) -> list[Column]:
        return [Column(column) if isinstance(column, str) else column for column in self.columns]

    @cached_property
    def numeric(self) -> list[bool]:
        """Which columns hold figures, and so are aligned on their last digit."""
        return [
            any(not isinstance(row[at], str | None) for row in self.rows) for at in range(len(self.columns))
        ]

    def shown(self, say: Language) -> list[list[str]]:
        """Every cell as a reader sees it."""
        heads = self.heads
        return [[_shown(cell, head, say) for cell, head in zip(row, heads, strict=True)] for row in self.rows]

    def csv(self) -> str:
        """The table as CSV, at full precision. Save it as "utf-8-sig", or Excel will misread Persian."""
        out = io.StringIO()
        rows = [[head.label for head in self.heads], *self.rows]
        csv.writer(out, lineterminator="\n").writerows(map(csv_cell, row) for row in rows)
        return out.getvalue()

    def markdown(self, say: Language) -> str:
        head, *body = (
            "| " + " | ".join(map(markdown_text, row)) + " |"
            for row in [[head.label for head in self.heads], *self.shown(say)]
        )
        rule = "|" + "".join("--:|" if numeric else "---|" for numeric in self.numeric)
        caption = f"**{markdown_text(self.title)}**" + (
            f" ({markdown_text(self.unit.rstrip('.'))})" if self.unit else ""
        )
        parts = [caption if self.title else "", "\n".join([head, rule, *body]), markdown_text(self.note)]
        return "\n\n".join(filter(None, parts)) + "\n"


def _shown(cell: Cell, column: Column, say: Language) -> str:
    if cell is None or isinstance(cell, str):
        return cell or ""
    return say.number(cell, column.decimals, signed=column.signed)


def csv_cell(cell: Cell) -> str:
    if isinstance(cell, str):
        return guarded(cell)
    if cell is None or math.isnan(cell):
        return ""
    return str(cell) if isinstance(cell, Integral) else repr(float(cell) + 0.0)


def markdown_text(text: str) -> str:
    # An underscore inside a word is plain text already, and names such as time_deposits are common.
    marked = re.sub(r"[\\`*\[\]|~$]|(?<![^\W_])_|_(?![^\W_])|^#", r"\\\g<0>", one_line(text))
    return escape(marked, quote=False)


def one_line(text: str) -> str:
    return " ".join(printable(text).split())
