"""Reads a long table with a header, a whole column at a time."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import cached_property
from itertools import chain, compress
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cge.common import Array, Message
from cge.files.grid import cell_text
from cge.files.numbers import Cell
from cge.files.places import in_row
from cge.files.records import Aliases, Record, find_table, is_comment, table_decimal_marks

if TYPE_CHECKING:
    import pandas as pd

SAMPLE = 2_000  # rows, from which the decimal mark is judged


class Columns:
    """The rows under a header, which are those that `read_records` would give, but read much faster."""

    def __init__(
        self,
        source: str | Path | pd.DataFrame,
        columns: Sequence[str],
        optional: Sequence[str] = (),
        *,
        aliases: Aliases | None = None,
        sheet: str | None = None,
        decimal: str | None = None,
        encoding: str | None = None,
    ) -> None:
        self._grid, top, self.places = find_table(source, sheet, columns, optional, aliases, encoding)
        self._decimal, self.source = decimal, self._grid.source
        header, rows = self._grid.rows[top], self._grid.rows[top + 1 :]
        self.headings = [cell_text(cell) for cell in header]
        # The full test is slow, so it is kept for rows that look blank, or like a comment or the header.
        last = max(self.places[column] for column in columns)
        kept = [
            (row[last] not in ("", header[last]) and "#" not in str(row[0])) or self._is_record(row, header)
            for row in rows
        ]
        self._rows = list(compress(rows, kept))
        self._cells = list(chain.from_iterable(self._rows))
        self.row_numbers = top + 2 + np.flatnonzero(kept)

    def __len__(self) -> int:
        return len(self._rows)

    def place(self, record: int) -> Message:
        return in_row(self.source, int(self.row_numbers[record]))

    def names(self, column: int) -> tuple[list[str], Array]:
        """Gives a column's distinct texts, and each record's place among them."""
        seen: dict[Cell, int] = {}
        codes = [seen.setdefault(cell, len(seen)) for cell in self._cells[column :: len(self.headings)]]
        return [cell_text(cell) for cell in seen], np.array(codes, dtype=int)

    def numbers(self, column: int) -> Array:
        """Gives a column's numbers, with NaN for a blank or a dash."""
        cells = self._cells[column :: len(self.headings)]
        if self._marks == (".",):
            with suppress(ValueError):
                values = np.array([float(cell) if cell != "" else inf for cell in cells])
                blank = ~np.isfinite(values)
                if not blank.any() or blank.sum() == cells.count(""):
                    return np.where(blank, np.nan, values)
        read: dict[Cell, float | None] = {}
        for i, cell in enumerate(cells):
            if cell not in read:
                read[cell] = self._number(cell, column, i)
        return np.array([read[cell] for cell in cells], dtype=float)

    def _number(self, cell: Cell, column: int, record: int) -> float | None:
        heading = self.headings[column]
        try:
            return Record("", {heading: cell}, self._marks).number(heading)
        except ValueError:  # Naming the place takes longer than reading, so it waits for a fault.
            return Record(self.place(record), {heading: cell}, self._marks).number(heading)

    @cached_property
    def _marks(self) -> tuple[str, ...]:
        if self._decimal:
            return (self._decimal,)
        sample = self._rows[:: len(self._rows) // SAMPLE + 1]
        return table_decimal_marks(self._grid, [cell for row in sample for cell in row])

    def _is_record(self, row: list[Cell], header: list[Cell]) -> bool:
        return any(cell_text(row[c]) for c in self.places.values()) and row != header and not is_comment(row)
