"""Reads a flow of funds as it is printed: instruments down, and each sector's uses and sources across."""

from __future__ import annotations

import re
from collections.abc import Sequence
from os import PathLike
from pathlib import Path

import numpy as np

from cge.common import InputError, Message, listing
from cge.files import (
    Cell,
    Grid,
    Record,
    cell_text,
    find_header,
    fold,
    frame_grid,
    is_number,
    open_book,
    row_place,
    table_decimal_marks,
    words,
)
from cge.sam.reading.accounts import HEADINGS
from cge.sam.reading.side_tables import SideTable, side_records
from cge.sam.reading.stocks import CLOSING, STOCK_OPTIONS

SIDES = ("assets", "liabilities", "asset_flow", "liability_flow")
DESCRIPTIONS = ("rate", "currency", "label", "label_fa", "interest_paid")
_COLUMNS = ("instrument", "institution", *SIDES)
_SIDE_WORDS = (
    r"uses?|assets?|U|مصارف|دارا[یي]{2}(\W?ها)?",
    r"sources?|resources?|liabilit(y|ies)|S|منابع|بده[یي](\W?ها)?",
)
_SHEETS = ("opening|start|ابتدای|اول دوره", "closing|پایان", "flow|جریان")
_TOTAL = re.compile(r"(total|sum|all sectors|جمع|کل)\b")
_NO_INSTRUMENT = re.compile(
    r"(gross |net )?savings?$|net (lending|borrowing|financial|worth)|capital transfer|"
    r"(statistical )?discrepanc|"
    r"پس انداز( ناخالص)?$|خالص وام|انتقالات سرمایه|اشتباهات"
)
_INVESTMENT = re.compile(r"(gross )?(capital formation|investment)$|تشکیل سرمایه")

Figures = dict[tuple[str, str], Record]  # by instrument and sector


def funds_records(flows: SideTable, opening: SideTable | None) -> tuple[list[Record], list[Message]]:
    """Returns a row for each instrument and sector, from a table in that form or from matrices."""
    grids = _grids(flows)
    is_long = any(find_header(grid, _COLUMNS[:2], (), HEADINGS) for grid in grids.values())
    matrices = {} if is_long else {name: grid for name, grid in grids.items() if _header(grid)}
    if not matrices and opening is None:
        return side_records(flows, _COLUMNS, (*DESCRIPTIONS, *STOCK_OPTIONS)), []
    stocks, closing, named = (
        [grid for name, grid in matrices.items() if re.search(pattern, words(name))] for pattern in _SHEETS
    )
    changes = named or [grid for grid in matrices.values() if grid not in (*stocks, *closing)]
    if opening is not None:
        stocks = [grid for grid in _grids(opening).values() if _header(grid)]
    if len(changes) != 1 or not len(closing) <= len(stocks) <= 1 or (opening is not None and not stocks):
        raise InputError(
            Message(
                "sam_finance.which_matrix",
                "A flow of funds in matrices needs one of flows, and may have one of opening stocks, each "
                "with "
                'a column of uses and one of sources for every sector. Name their sheets "flows" and '
                '"opening", or give the stocks\' file with --opening.',
            )
        )
    found: Figures = {}
    notes = [note for grid in changes for note in _read(grid, SIDES[2:], found)]
    notes += [note for grid in stocks for note in _read(grid, SIDES[:2], found)]
    notes += [note for grid in closing for note in _read(grid, CLOSING, found)]
    blanks: dict[str, Cell] = dict.fromkeys(CLOSING if closing else (), 0.0)  # in a matrix, a blank is zero
    return [Record(row.place, {**blanks, **row.cells}, row.decimals) for row in found.values()], notes


def _grids(table: SideTable) -> dict[str, Grid]:
    if not isinstance(table, str | PathLike):
        return {"": frame_grid(table, Message("files.the_table", "the table"))}
    book = open_book(Path(table))
    return {sheet: grid for sheet in book.sheets if (grid := book.grid_if_readable(sheet))}


def _header(grid: Grid) -> tuple[int, dict[int, tuple[str, int]]] | None:
    """Returns the header's last row, and each column's sector and side: 0 for uses and 1 for sources."""
    for r, row in enumerate(grid.rows[:50]):
        columns, above = {}, ""
        for c, text in enumerate(map(cell_text, row)):
            above = (
                cell_text(grid.rows[r - 1][c]) if r else ""
            ) or above  # merged cells are blank after the first
            for side, pattern in enumerate(_SIDE_WORDS):
                if found := re.fullmatch(rf"(?:(.*?)[\s_:(-]+)?(?:{pattern})\)?", text, re.IGNORECASE):
                    columns[c] = (found[1] or above, side)
        if len(columns) > 3 and {side for _, side in columns.values()} == {0, 1}:
            return r, {c: column for c, column in columns.items() if not _TOTAL.match(words(column[0]))}
    return None


def _read(grid: Grid, sides: Sequence[str], found: Figures) -> list[Message]:
    """Adds a matrix's figures to those found, and says which rows it leaves out."""
    top, columns = _header(grid) or (0, {})
    headings = {
        fold(cell_text(cell)).replace("_", ""): c
        for row in grid.rows[: top + 1]
        for c, cell in enumerate(row)
    }
    described = {name: headings[key] for name in DESCRIPTIONS if (key := name.replace("_", "")) in headings}
    marks = table_decimal_marks(
        grid, [row[c] for row in grid.rows[top + 1 :] for c in (*columns, *described.values())]
    )
    rows = []
    for r, row in enumerate(grid.rows[top + 1 :], top + 1):
        names = [
            cell_text(cell)
            for c, cell in enumerate(row[: min(columns)])
            if c not in described.values() and not is_number(cell)
        ]
        place = Message("", "{source}, {row}", source=grid.source, row=row_place(r + 1))
        amounts = [
            Record(place, {sector: row[c]}, marks).number(sector) or 0.0 for c, (sector, _) in columns.items()
        ]
        if any(amounts):
            rows.append((names[-1] if names else "", place, row, amounts))
    table, skipped = np.array([amounts for *_, amounts in rows]), []
    for i, (name, place, row, amounts) in enumerate(rows):
        # A heading row is the sum of two or more rows under it.
        gaps = np.abs(np.cumsum(table[i + 1 :], axis=0)[1:] - table[i]).sum(axis=1)
        if (
            _TOTAL.match(words(name))
            or _NO_INSTRUMENT.match(words(name))
            or (gaps <= 1e-3 * np.abs(table[i]).sum()).any()
        ):
            skipped.append(name)
            continue
        name = "investment" if _INVESTMENT.match(words(name)) else name
        description = {key: row[c] for key, c in described.items() if cell_text(row[c])}
        # Read here, as the other matrix may have another decimal mark.
        for key in description.keys() & {"rate", "interest_paid"}:
            number = Record(place, description, marks).number(key)
            description[key] = "" if number is None else number
        for (sector, side), amount in zip(columns.values(), amounts, strict=True):
            if not amount:
                continue
            earlier = found.get((fold(name), fold(sector)))
            cells: dict[str, Cell] = (
                dict(earlier.cells) if earlier else {"instrument": name, "institution": sector}
            )
            if sides[side] in cells:
                problem = Message(
                    "sam_finance.twice_in_matrix",
                    '"{name}" of "{sector}" is given twice. Add them up, or rename one.',
                    name=name,
                    sector=sector,
                )
                raise InputError(problem.at(place))
            cells, description = cells | description, {}  # on one sector's row only, as interest is summed
            found[fold(name), fold(sector)] = Record(
                earlier.place if earlier else place, cells | {sides[side]: amount}, marks
            )
    note = Message(
        "sam_finance.left_out",
        "Left out of {source}, as totals or balances: {names}.",
        source=grid.source,
        names=listing(skipped, 20),
    )
    return [note] if skipped else []
