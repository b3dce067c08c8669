"""Opens any table file as plain grids of cells, one for each sheet."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from cge.common import InputError, Message, suggest
from cge.files.arrays import Entries, array_rows
from cge.files.cells import MOST_CELLS, address
from cge.files.delimited import delimited_rows
from cge.files.gams import gams_rows, gams_tables
from cge.files.gdx import gdx_tables, is_gdx
from cge.files.har import har_tables, is_har
from cge.files.numbers import Cell
from cge.files.places import in_cell, in_sheet
from cge.files.text import decode, fold, guess_encoding, read_bytes, tidy

if TYPE_CHECKING:
    import pandas as pd

_WORKBOOK_MARKS = (b"PK\x03\x04", b"\xd0\xcf\x11\xe0")


@dataclass(frozen=True, eq=False)
class Grid:
    """Holds the cells from A1 on, in rows of one length. Each is a float or a text, and a blank is ""."""

    rows: list[list[Cell]]
    source: str  # how messages name it: "sam.xlsx, sheet SAM"
    delimiter: str = ""  # of a text file
    notes: tuple[Message, ...] = ()

    @property
    def width(self) -> int:
        return len(self.rows[0]) if self.rows else 0

    def place(self, row: int, column: int) -> Message:
        return in_cell(self.source, address(row, column))


@dataclass(frozen=True, eq=False)
class Book:
    """Holds a file's sheets, and reads each when it is first asked for. A text file has one, named ""."""

    source: str
    sheets: list[str]
    load: Callable[[str], Grid]
    _loaded: dict[str, Grid] = field(default_factory=dict)

    def find(self, sheet: str) -> str | None:
        """Returns the sheet of this name, however it is spelt."""
        if sheet in self.sheets:
            return sheet
        return next((name for name in self.sheets if fold(name) == fold(sheet)), None)

    def grid(self, sheet: str | None = None) -> Grid:
        """Returns the named sheet, or else the first."""
        name = self.sheets[0] if sheet is None or self.sheets == [""] else self.find(sheet)
        if name is None:
            raise InputError(
                Message(
                    "files.no_sheet",
                    'there is no sheet "{sheet}". {hint}',
                    sheet=sheet,
                    hint=suggest(str(sheet), self.sheets),
                ).at(self.source)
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
    """Opens xlsx, xls, xlsb, ods, GDX, HAR, GAMS tables or delimited text, going by the contents."""
    raw, source = read_bytes(Path(path)), Path(path).name
    if raw.startswith(_WORKBOOK_MARKS):
        from cge.files.workbook import Workbook

        workbook = Workbook(raw, source)
        return Book(source, workbook.sheets, lambda name: Grid(workbook.rows(name), in_sheet(source, name)))
    if is_gdx(raw) or is_har(raw):
        return _book_of_arrays((gdx_tables if is_gdx(raw) else har_tables)(raw, source), source)
    encoding = None if unless_unicode and guess_encoding(raw).startswith("utf") else encoding
    text, used = decode(raw, source, encoding)
    guessed = encoding is None and not used.startswith("utf")
    note = Message(
        "files.not_unicode",
        "{file} is not Unicode and was read as {encoding}. If names look wrong, set `encoding`.",
        file=source,
        encoding=used,
    )
    if tables := gams_tables(text, Path(path)):
        return Book(
            source,
            list(tables),
            lambda name: Grid(
                gams_rows(tables[name], source, MOST_CELLS),
                Message("files.in_table", "{file}, table {table}", file=source, table=name),
            ),
        )
    rows, delimiter = delimited_rows(text, source)
    grid = Grid(rows, source, delimiter, (note,) if guessed else ())
    return Book(source, [""], lambda _: grid)


def _book_of_arrays(arrays: dict[str, Entries], source: str) -> Book:
    if not (names := [name for name, entries in arrays.items() if entries]):
        problem = Message(
            "files.no_arrays",
            "this GAMS or GEMPACK file has no matrix with labels on both sides. Export the SAM as CSV, with "
            "gdxdump or ViewHAR.",
        )
        raise InputError(problem.at(source))
    return Book(source, names, lambda name: Grid(array_rows(arrays[name], source), in_sheet(source, name)))


def frame_grid(frame: pd.DataFrame, source: str) -> Grid:
    """Lays out a DataFrame as it would be saved, with its index unless that only counts the rows."""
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
    """Converts a value to a cell. Dates and truth values become text, so they are never taken for amounts."""
    if isinstance(value, str):
        return value
    return float(value) if hasattr(value, "__float__") and not isinstance(value, bool) else str(value)


def cell_text(cell: Cell) -> str:
    """Returns a cell's text for use as a name: the id 71 is "71", not "71.0"."""
    return tidy(cell) if isinstance(cell, str) else f"{cell:.15g}"
