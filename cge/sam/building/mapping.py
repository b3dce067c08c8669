"""Reads the mapping file, which says which rows and columns of the published tables are what."""

from __future__ import annotations

import re
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, located, suggest
from cge.files import (
    Grid,
    address,
    cell_text,
    checked_mark,
    open_book,
    parse_number,
    position,
    table_decimal_marks,
    two_readings,
)

FINAL_USES = ("households", "nonprofits", "government", "investment", "stock_change", "exports")
MARGINS = ("trade_margin", "transport_margin", "margin")
VALUATION = ("imports", "tariff", "sales_tax", "subsidies", *MARGINS)
VALUE_ADDED = ("labour", "mixed_income", "capital", "production_tax", "production_subsidies")
STOCK_TABLES = ("opening_stocks", "closing_stocks")

_AXES = ("labels", "products", "activities")
_USE = (*_AXES, *FINAL_USES, *VALUATION, *VALUE_ADDED, "value_added", "nonresidents")
_FINANCIAL = ("codes", "rows", "assets", "liabilities")
TABLES = {  # each kind of table, and the keys that it takes besides `file` and `sheet`
    "supply": (*_AXES, *VALUATION),
    "use": _USE,
    "input_output": _USE,
    "imported_use": (*_AXES, *FINAL_USES),
    "sector_accounts": ("codes", "rows", "uses", "resources"),
    **dict.fromkeys(("financial_flows", *STOCK_TABLES), _FINANCIAL),
}
_TEXTS = ("unit", "caveat", "caveat_fa", "groups", "decimal", "encoding")
_SETTINGS = {**dict.fromkeys(_TEXTS, str), "balance": bool, "consolidate": list, "instruments": dict}
_SPAN = re.compile(r"(\d+)(?::(\d+))?|([A-Z]{1,3})(?::([A-Z]{1,3}))?")


@dataclass(frozen=True)
class Lines:
    """Holds the rows and the columns that a text such as "A:B, 4" names, counted from 0."""

    rows: list[int]
    columns: list[int]

    def __bool__(self) -> bool:
        return bool(self.rows or self.columns)


@dataclass(frozen=True, eq=False)
class Table:
    """Holds one published table, with what the mapping says about it."""

    kind: str
    grid: Grid
    keys: Mapping[str, Any]
    place: Message  # in the mapping
    marks: tuple[str, ...]  # the decimal marks that its numbers may have

    def lines(self, key: str, text: object = None) -> Lines:
        """Returns the rows and columns under this key, or those of `text` if it is given."""
        found = Lines([], [])
        text = self.keys.get(key, "") if text is None else text
        for part in filter(None, str(text).upper().replace(" ", "").split(",")):
            span, lines, size = _SPAN.fullmatch(part), found.rows, len(self.grid.rows)
            first = last = -1
            if span and span[1]:
                first, last = int(span[1]) - 1, int(span[2] or span[1]) - 1
            elif span:
                first, last = (position(f"{letters}1")[1] for letters in (span[3], span[4] or span[3]))
                lines, size = found.columns, self.grid.width
            if not 0 <= first <= last < size:
                raise self.refusal(
                    Message(
                        "sam_build.bad_lines",
                        '"{text}" names no rows or columns of {source}, which ends at {corner}. Write rows '
                        'as "6:17, 20", and columns as "C:N".',
                        text=part,
                        source=self.grid.source,
                        corner=address(len(self.grid.rows) - 1, self.grid.width - 1),
                    ),
                    key,
                )
            lines.extend(range(first, last + 1))
        return found

    def number(self, row: int, column: int) -> float:
        """Returns a cell's amount. A blank or a dash is zero."""
        cell = self.grid.rows[row][column]
        try:
            readings = {parse_number(cell, mark) or 0.0 for mark in self.marks}
        except ValueError:
            problem = Message(
                "sam_build.not_a_number",
                '"{text}" is not a number. Correct it, or the rows and columns in the mapping.',
                text=cell_text(cell),
            )
            raise InputError(problem.at(self.grid.place(row, column))) from None
        if len(readings) > 1:
            problem = Message(
                "sam_build.two_readings",
                '{readings}. Set decimal = "point" or "comma" in the mapping.',
                readings=two_readings([cell]),
            )
            raise InputError(problem.at(self.grid.place(row, column)))
        return readings.pop()

    def block(self, first: Lines, second: Lines) -> Array:
        """Returns the amounts where two sets of lines cross, with a row for each of the first."""
        if first.rows and second.columns:
            return np.array([[self.number(r, c) for c in second.columns] for r in first.rows])
        if first.columns and second.rows:
            return self.block(second, first).T
        return np.zeros((len(first.rows or first.columns), 0))

    def refusal(self, problem: Message, key: str = "") -> InputError:
        return InputError(problem.at(self.place, key))


@dataclass(frozen=True, eq=False)
class Sources:
    """Holds a mapping's tables and its settings."""

    name: str
    tables: list[Table]
    settings: Mapping[str, Any]
    files: tuple[Path, ...]

    def of(self, *kinds: str) -> list[Table]:
        return [table for table in self.tables if table.kind in kinds]


def open_sources(mapping: Mapping[str, Any], name: str, folder: Path) -> Sources:
    """Checks a mapping's keys, and opens the tables that it names, which are in `folder`."""
    with located(name):
        require_known(mapping, (*TABLES, *_SETTINGS))
        for key, form in _SETTINGS.items():
            require_type(key, mapping.get(key, form()), form)
        mark = checked_mark(mapping.get("decimal"))
    book = cache(lambda file: open_book(file, encoding=mapping.get("encoding")))
    tables, files = [], []
    for kind, keys in TABLES.items():
        given = mapping.get(kind, [])
        for number, entry in enumerate(given if isinstance(given, list) else [given], 1):
            place = Message("", "{file}, [[{kind}]] {number}", file=name, kind=kind, number=number)
            with located(place):
                require_type(kind, entry, dict)
                require_known(entry, ("file", "sheet", *keys))
                require_type("file", entry.get("file"), str)
            files.append(folder / entry["file"])
            grid = book(files[-1]).grid(str(entry["sheet"]) if "sheet" in entry else None)
            marks = (mark,) if mark else decimal_marks_of(grid)
            tables.append(Table(kind, grid, entry, place, marks))
    return Sources(name, tables, mapping, tuple(dict.fromkeys(files)))


def decimal_marks_of(grid: Grid) -> tuple[str, ...]:
    return table_decimal_marks(grid, [cell for row in grid.rows for cell in row])


def require_known(given: Collection[str], known: Collection[str]) -> None:
    for key in given:
        if key not in known:
            raise InputError(
                Message(
                    "sam_build.unknown_key", '"{key}" is unknown. {hint}', key=key, hint=suggest(key, known)
                )
            )


def require_type(key: str, value: object, kind: type) -> None:
    if not isinstance(value, kind):
        forms = {str: '"..."', bool: "true", list: '["...", "..."]', dict: "{ ... = ... }"}
        raise InputError(
            Message("sam_build.wrong_form", "write it as {key} = {form}.", key=key, form=forms[kind]).at(key)
        )
