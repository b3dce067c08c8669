"""Finds where a sheet's figures are, and what heads each of its rows and columns."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from cge.common import Array
from cge.files import Cell, Grid, cell_text, fits, parse_number
from cge.sam.building.mapping import decimal_marks_of


@dataclass(frozen=True, eq=False)
class Outline:
    """Holds a sheet's numbers, and the headings of the rows and columns that have any."""

    numbers: Array  # zero where there is none
    rows: dict[int, list[str]]
    columns: dict[int, list[str]]
    label_rows: list[int]
    label_columns: list[int]
    title: str  # the text above the table


def outline(grid: Grid) -> Outline | None:
    """Returns the outline of a sheet, or None if it holds no table of figures."""
    mark = decimal_marks_of(grid)[0]

    def amount(cell: Cell) -> float:
        number = parse_number(cell, mark) if fits(cell, mark) else None
        return np.nan if number is None else number

    if not grid.width:
        return None
    numbers = np.array([[amount(cell) for cell in row] for row in grid.rows])
    is_text = np.array([[not fits(cell, mark) for cell in row] for row in grid.rows])
    is_number = ~np.isnan(numbers)
    # Labels end at the last column that is mostly text, on the rows that have figures to its right.
    follows = np.cumsum(is_number[:, ::-1], axis=1)[:, ::-1] > 0
    texts, figures = (is_text & follows).sum(axis=0), is_number.sum(axis=0)
    left = max(np.flatnonzero((texts > figures / 2) & (texts > 1)), default=0) + 1
    is_named = (is_text | is_number)[:, :left].any(axis=1)
    counts, slips = is_number[:, left:].sum(axis=1), (is_text & (figures > 0))[:, left:].sum(axis=1)
    clean = np.flatnonzero(is_named & (counts > 0) & (slips == 0))
    if len(clean) < 2:
        return None
    # A row with a mistyped figure belongs to the table, so that reading it names the cell.
    is_body = is_named & (counts > slips)
    is_typo = clean[0] > 1 and is_body[clean[0] - 1] and slips[clean[0] - 1] == 1
    is_typo = (
        is_typo and not (np.diff(numbers[clean[0] - 1, left:][is_number[clean[0] - 1, left:]]) > 0).all()
    )
    body = np.flatnonzero(is_body & (np.arange(len(counts)) >= clean[0] - is_typo))
    filled = (is_text | is_number)[: body[0], left:].sum(axis=1)
    label_rows = [
        int(r) for r in np.flatnonzero(filled) if is_text[r, left:].sum() > 1 or filled[r] >= filled.max() / 2
    ]

    def named(cells: list[Cell]) -> list[str]:
        return [text for text in map(cell_text, cells) if text]

    columns = [c for c in range(left, grid.width) if is_number[body, c].any() or is_text[label_rows, c].any()]
    return Outline(
        np.nan_to_num(numbers),
        {int(r): named(grid.rows[r][:left]) for r in body},
        {c: named([grid.rows[r][c] for r in label_rows]) for c in columns},
        label_rows,
        [c for c in range(left) if (is_text | is_number)[body, c].any()],
        " ".join(text for row in grid.rows[: body[0]] for text in named(row[: left + 1])),
    )
