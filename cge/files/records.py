"""Reads small tables that have a header, as one record for each row."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cge.common import InputError, Message, listing
from cge.files.grid import Book, Grid, cell_text, frame_grid, open_book
from cge.files.headings import is_misspelling, is_units_row
from cge.files.numbers import Cell, decimal_marks, fits, parse_number, two_readings
from cge.files.places import in_row, row_place
from cge.files.text import fold

if TYPE_CHECKING:
    import pandas as pd

Aliases = Mapping[str, Sequence[str]]  # the other headings under which each column may stand


@dataclass(frozen=True)
class Record:
    """Holds one row of a table. `record["kind"]` is a column's text, or "" if it is blank or absent."""

    place: str  # "accounts.csv, row 7"
    cells: Mapping[str, Cell]
    decimals: tuple[str, ...] = (".",)  # both "." and "," where the table leaves the mark open
    notes: tuple[Message, ...] = ()  # what the user should know of how its table was read

    def __getitem__(self, column: str) -> str:
        return cell_text(self.cells.get(column, ""))

    def number(self, column: str) -> float | None:
        """Returns the column's number, or None for a blank or a dash. "14%" is 0.14."""
        cell, scale = self.cells.get(column, ""), 1
        if isinstance(cell, str) and (bare := self[column].strip("%٪")) != self[column]:
            cell, scale = bare, 100
        readings = {parse_number(cell, mark) for mark in self.decimals if fits(cell, mark)}
        if not readings:
            raise InputError(
                Message(
                    "files.not_a_number",
                    '{column} is "{text}", which is not a number. Correct it.',
                    column=column,
                    text=self[column],
                ).at(self.place)
            )
        if len(readings) > 1:
            raise InputError(
                Message(
                    "files.ambiguous_number",
                    "{readings}. Write it without a thousands separator.",
                    readings=two_readings([cell]),
                ).at(self.place)
            )
        value = readings.pop()
        return None if value is None else value / scale


def read_records(
    path: str | Path | pd.DataFrame | Grid | Book,
    *,
    sheet: str | None = None,
    columns: Sequence[str],
    optional: Sequence[str] = (),
    aliases: Aliases | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> list[Record]:
    """Returns the rows under the first header with all of `columns`, on the named sheet or else on any."""
    grid, top, places = find_table(path, sheet, columns, optional, aliases, encoding)
    misspelt, notes = _misspelt(grid, top, places, optional)
    places |= misspelt
    rows = {}
    for r, row in enumerate(grid.rows[top + 1 :], top + 1):
        if any(cell_text(row[c]) for c in places.values()) and row != grid.rows[top] and not is_comment(row):
            rows[r] = {column: row[c] for column, c in places.items()}
    first = next(iter(rows), None)
    if first is not None and is_units_row([cell_text(cell) for cell in rows[first].values()]):
        del rows[first]
        skipped = Message("heading.units", "this was skipped as a row of units. No number was converted.")
        notes.append(skipped.at(in_row(grid.source, first + 1)))
    marks = (
        (decimal,)
        if decimal
        else table_decimal_marks(grid, [cell for row in rows.values() for cell in row.values()])
    )
    return [Record(in_row(grid.source, r + 1), cells, marks, tuple(notes)) for r, cells in rows.items()]


def find_table(
    path: str | Path | pd.DataFrame | Grid | Book,
    sheet: str | None,
    columns: Sequence[str],
    optional: Sequence[str],
    aliases: Aliases | None,
    encoding: str | None,
) -> tuple[Grid, int, dict[str, int]]:
    """Returns the grid that has all of `columns`, its header's row, and the position of each column."""
    if isinstance(path, str | PathLike | Book):
        book = path if isinstance(path, Book) else open_book(path, encoding=encoding)
        grids = map(book.grid, book.sheets if sheet is None else [sheet])
        grid = next((grid for grid in grids if find_header(grid, columns, (), aliases)), None) or book.grid(
            sheet
        )
    else:
        grid = path if isinstance(path, Grid) else frame_grid(path, Message("files.the_table", "the table"))
    header = find_header(grid, columns, optional, aliases)
    if header is None:
        raise _no_header(grid, columns, aliases)
    return grid, *header


def _misspelt(
    grid: Grid, top: int, places: Mapping[str, int], optional: Sequence[str]
) -> tuple[dict[str, int], list[Message]]:
    """Finds optional columns under misspelt headings, and notes those and any that may have been meant."""
    found, notes = dict[str, int](), []
    spare = {c: cell_text(cell) for c, cell in enumerate(grid.rows[top]) if c not in places.values()}
    for c, heading in spare.items():
        absent = [column for column in optional if column not in places and column not in found]
        if column := next((name for name in absent if is_misspelling(_key(heading), _key(name))), None):
            found[column] = c
            note = Message(
                "heading.misspelt",
                'the column "{heading}" was read as "{column}". Correct its heading, or rename it if it is '
                "something else.",
                heading=heading,
                column=column,
            )
        elif column := next((name for name in absent if name in re.split(r"[\W_]+", heading.lower())), None):
            note = Message(
                "heading.ignored",
                'the column "{heading}" was ignored. If it is "{column}", head it so.',
                heading=heading,
                column=column,
            )
        else:
            continue
        notes.append(note.at(grid.source))
    return found, notes


def find_header(
    grid: Grid, columns: Sequence[str], optional: Sequence[str] = (), aliases: Aliases | None = None
) -> tuple[int, dict[str, int]] | None:
    """Returns the header's row and the position of each column in it, or None if no row has `columns`."""
    for r, row in enumerate(grid.rows[:50]):
        keys = [_key(cell_text(cell)) for cell in row]
        places = {
            column: keys.index(_key(column)) for column in (*columns, *optional) if _key(column) in keys
        }
        repeated = [column for column in places if keys.count(_key(column)) > 1]
        for column in (*columns, *optional):
            for alias in map(_key, (aliases or {}).get(column, ())):
                if alias in keys and keys.index(alias) not in places.values():
                    places.setdefault(column, keys.index(alias))
        if all(column in places for column in columns):
            if repeated:
                raise InputError(
                    Message(
                        "files.repeated_column",
                        'two columns are headed "{column}". Keep one.',
                        column=repeated[0],
                    ).at(grid.source, row_place(r + 1))
                )
            return r, places
    return None


def _key(heading: str) -> str:
    """Reduces a heading to a key, so that "Label FA", "label_fa" and "Label (optional) fa" are the same."""
    return re.sub(r"\(.*?\)|\[.*?\]|[\W_]", "", fold(heading)).removesuffix("s")


def is_comment(row: list[Cell]) -> bool:
    """Tells whether a row is a comment: it begins with "# ", or holds only a sentence."""
    first, *rest = (text for text in map(cell_text, row) if text)
    return first.startswith("# ") or (
        not rest and (first.startswith("#") or ": " in first or first.count(" ") > 4)
    )


def table_decimal_marks(grid: Grid, cells: list[Cell]) -> tuple[str, ...]:
    """Returns the decimal marks that these cells may use, given the delimiter of their file."""
    persian = any(re.search("[\u0600-\u06ff]", cell) for cell in cells if isinstance(cell, str))
    marks = decimal_marks(cells, persian=persian)
    # Those who write 1.234 for a thousand do not part their fields with commas.
    plain = grid.delimiter == "," and not any("," in str(cell) and fits(cell, ".") for cell in cells)
    return (".",) if plain and len(marks) > 1 else marks


def _no_header(grid: Grid, columns: Sequence[str], aliases: Aliases | None) -> InputError:
    def missing(row: list[Cell]) -> list[str]:
        distinct = Grid([list({_key(cell_text(cell)): cell for cell in row}.values())], grid.source)
        return [column for column in columns if not find_header(distinct, [column], (), aliases)]

    lacking = min(map(missing, grid.rows[:50]), key=len, default=[]) or columns
    return InputError(
        Message(
            "files.missing_column",
            'there is no column headed "{column}". The table needs a header with {columns}.',
            column=lacking[0],
            columns=listing(columns),
        ).at(grid.source)
    )
