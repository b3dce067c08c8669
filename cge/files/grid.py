"""Any table file as plain grids of cells, one for each sheet."""

from __future__ import annotations

import csv
import io
import re
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cge.common.errors import InputError
from cge.common.messages import suggest
from cge.files.gams import gams_rows, gams_tables
from cge.files.numbers import Cell
from cge.files.text import decode, fold, guess_encoding, read_bytes, tidy

if TYPE_CHECKING:
    import pandas as pd

MOST_CELLS = 30_000_000
UNCALCULATED = "a formula with no saved result"
_DELIMITERS = ",;\t|،؛"
_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, eq=False)
class Grid:
    """Cells from A1 on, in rows of one length. Each is a float or a text, and a blank is ""."""

    rows: list[list[Cell]]
    source: str  # how messages name it: "sam.xlsx, sheet SAM"
    delimiter: str = ""  # of a text file
    notes: tuple[str, ...] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int) -> str:
        return f"{self.source}, cell {address(row, column)}"


@dataclass(frozen=True, eq=False)
class Book:
    """A file's sheets, each read when it is first asked for. A text file has one, named ""."""

    source: str
    sheets: list[str]
    load: Callable[[str], Grid]
    _loaded: dict[str, Grid] = field(default_factory=dict)

    def find(self, sheet: str) -> str | None:
        """The sheet of this name, however it is spelt."""
        if sheet in self.sheets:
            return sheet
        return next((name for name in self.sheets if fold(name) == fold(sheet)), None)

    def grid(self, sheet: str | None = None) -> Grid:
        """The named sheet, or else the first."""
        name = self.sheets[0] if sheet is None or self.sheets == [""] else self.find(sheet)
        if name is None:
            raise InputError(
                f'{self.source}: there is no sheet "{sheet}". {suggest(str(sheet), self.sheets)}'
            )
        if name not in self._loaded:
            self._loaded[name] = self.load(name)
        return self._loaded[name]

    def grid_if_readable(self, sheet: str) -> Grid | None:
        try:
            return self.grid(sheet)
        except InputError:
            return None


def open_book(path: str | Path, *, encoding: str | None = None, unless_unicode: bool = False) -> Book:
    """Opens xlsx, xls, xlsb, ods, GAMS tables or delimited text, going by the contents and not the name."""
    raw, source = read_bytes(Path(path)), Path(path).name
    if raw.startswith(_WORKBOOK_MARKS):
        from cge.files.workbook import Workbook

        workbook = Workbook(raw, source)
        return Book(
            source, workbook.sheets, lambda name: Grid(workbook.rows(name), f"{source}, sheet {name}")
        )
    encoding = None if unless_unicode and guess_encoding(raw).startswith("utf") else encoding
    text, used = decode(raw, source, encoding)
    guessed = encoding is None and not used.startswith("utf")
    note = f"{source} is not Unicode and was read as {used}. If names look wrong, set `encoding`."
    if tables := gams_tables(text):
        return Book(
            source,
            list(tables),
            lambda name: Grid(gams_rows(tables[name], source, MOST_CELLS), f"{source}, table {name}"),
        )
    grid = _text_grid(text, source, (note,) if guessed else ())
    return Book(source, [""], lambda _: grid)


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    """A DataFrame as it would be saved, with its index unless that only counts the rows."""
    import pandas as pd

    def levels(labels: pd.Index) -> list[list[Any]]:
        return [list(labels.get_level_values(level)) for level in range(labels.nlevels)]

    def cells(values: Iterable[Any]) -> list[Cell]:
        return [
            "" if value is None or value is pd.NA or value != value else as_cell(value) for value in values
        ]

    counted = isinstance(frame.index, pd.RangeIndex) and not frame.index.equals(frame.columns)
    stub = [] if counted else levels(frame.index)
    corner = list(frame.index.names) if stub else []
    head = [cells([*corner, *level]) for level in levels(frame.columns)]
    body = [cells([*(level[i] for level in stub), *row]) for i, row in enumerate(frame.to_numpy().tolist())]
    return Grid(head + body, source)


def as_cell(value: object) -> Cell:
    """Dates and truth values become text, so that they are never taken for amounts."""
    if isinstance(value, str):
        return value
    return float(value) if hasattr(value, "__float__") and not isinstance(value, bool) else str(value)


def cell_text(cell: Cell) -> str:
    """A cell as a name: the id 71 is "71", not "71.0"."""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"


def address(row: int, column: int) -> str:
    """(0, 0) is A1."""
    letters, rest = "", column + 1
    while rest:
        rest, letter = divmod(rest - 1, 26)
        letters = chr(ord("A") + letter) + letters
    return f"{letters}{row + 1}"


def position(cell: str) -> tuple[int, int]:
    """A1 is (0, 0)."""
    letters = cell.rstrip("0123456789")
    column = 0
    for letter in letters.upper():
        column = 26 * column + ord(letter) - ord("A") + 1
    return int(cell[len(letters) :]) - 1, column - 1


def _text_grid(text: str, source: str, notes: tuple[str, ...]) -> Grid:
    if not text.strip():
        raise InputError(f"{source}: the file is empty. Save the table in it again.")
    if re.match(r"\s*(<[!?a-zA-Z]|%PDF|version https://git-lfs)", text):
        raise InputError(
            f"{source}: this is a web page, a document or a link, not a table. "
            "Download it again, or open it in a spreadsheet and save it as xlsx or CSV."
        )
    if hint := re.match(r'"?sep=(.)"?.*\n', text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = _find_delimiter(text)
    return Grid(_split(text, delimiter, source), source, delimiter, notes)


def _find_delimiter(text: str) -> str:
    """The mark that cuts most lines into as many fields. A comma may be a decimal mark, so it loses ties."""
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:1_000_000]).split("\n")[:200] if line.strip()]

    # Commas abound in names and numbers, but the other marks seldom come twice in a line of text.
    repeated = {mark: sum(line.count(mark) > 1 for line in lines) for mark in ";\t|؛"}
    if max(repeated.values()) > 0.4 * len(lines) and not any(re.search(r"\t,|,\t", line) for line in lines):
        return max(repeated, key=lambda mark: repeated[mark])

    def merit(mark: str) -> tuple[int, int, bool]:
        counts = [line.count(mark) for line in lines if mark in line]
        return len(counts), max(map(counts.count, counts), default=0), mark != ","

    best = max(_DELIMITERS, key=merit)
    spaced = sum(len(line.split()) > 2 for line in lines)
    return (
        best if 2 * merit(best)[0] >= spaced and merit(best)[0] else " " if 2 * spaced > len(lines) else ","
    )


def _split(text: str, delimiter: str, source: str) -> list[list[Cell]]:
    too_large = InputError(
        f"{source}: the table is over the limit of {MOST_CELLS:,} cells. Save the table alone."
    )
    if delimiter != " " and text.count(delimiter) > MOST_CELLS:
        raise too_large
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
    rows: list[list[Any]]
    try:
        if '"' in text or delimiter == " ":
            rows = list(reader)
        else:
            rows = [line.split(delimiter) for line in text.split("\n")]
    except csv.Error:
        raise InputError(
            f"{source}, line {reader.line_num}: a field is far too long. Look above it for an unclosed quote."
        ) from None
    while rows and not any(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise too_large
    for row in rows:
        row.extend([""] * (width - len(row)))
    return rows
