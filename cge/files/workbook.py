"""Reads xlsx, xlsb, xls and ods workbooks through calamine, and refuses those that are too large."""

import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from cge.common import InputError, Message
from cge.files.cells import MOST_CELLS, address, position
from cge.files.lost_cells import (
    Lost,
    lost_in_xls,
    lost_in_xlsb,
    lost_in_xlsx,
    sheet_parts,
    with_ods_errors_shown,
)
from cge.files.numbers import Cell
from cge.files.places import in_sheet

MOST_UNPACKED = 1_000_000_000

# This search must come before any library reads the sheet, and openpyxl would take several times as long
# over a long one as reading it does.
_FILLED = re.compile(rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]{1,3}\d+)")[^>]*(?<!/)>(?!</)')


class Workbook:
    """Gives the sheets of a workbook as rows of cells. Visible sheets are listed first."""

    def __init__(self, raw: bytes, source: str) -> None:
        self.source = source
        with self._reading():
            self.archive = zipfile.ZipFile(io.BytesIO(raw)) if raw.startswith(b"PK") else None
            if self.archive:
                self._check_size(self.archive)
                raw = with_ods_errors_shown(self.archive) or raw
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            self.parts = sheet_parts(self.archive) if self.archive else {}
            self.xls_errors = {} if self.archive else lost_in_xls(raw)
        tables = [sheet for sheet in self.book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        tables.sort(key=lambda sheet: sheet.visible != SheetVisibleEnum.Visible)
        self.sheets = [sheet.name for sheet in tables]
        if not self.sheets:
            raise InputError(
                Message(
                    "files.no_cells", "the workbook has no sheet of cells. Save the table in it again."
                ).at(source)
            )

    def rows(self, sheet: str) -> list[list[Cell]]:
        """Returns a sheet's cells from A1 on. An error or an uncomputed formula is given as text."""
        with self._reading():
            lost = self._lost_cells(sheet)
            table = self.book.get_sheet_by_name(sheet)
            if table.end:
                self._check_extent(sheet, *table.end, table.height * table.width)
            rows: list[list[Any]] = table.to_python(skip_empty_area=False)
        for row in rows:
            row[:] = [c if type(c) in (float, str) else float(c) if type(c) is int else str(c) for c in row]
        for (r, c), text in lost.items():
            if r < len(rows) and c < len(rows[r]):
                rows[r][c] = text
        return rows

    def _lost_cells(self, sheet: str) -> Lost:
        """Finds the cells that calamine would lose, after refusing a sheet that is too large to read."""
        if not self.archive or sheet not in self.parts:
            return self.xls_errors.get(sheet, {})
        content = self.archive.read(self.parts[sheet])
        if self.parts[sheet].endswith(".bin"):
            return lost_in_xlsb(content)
        self._check_extent(sheet, *_extent(content))
        return lost_in_xlsx(self.archive, sheet, self.parts[sheet], content)

    def _check_size(self, archive: zipfile.ZipFile) -> None:
        if sum(part.file_size for part in archive.infolist()) > MOST_UNPACKED:
            raise InputError(
                Message(
                    "files.unpacks_too_large",
                    "the workbook unpacks to more than the limit of {limit:,} MB. Save the table alone "
                    "in a new file, or as CSV.",
                    limit=MOST_UNPACKED // 10**6,
                ).at(self.source)
            )

    def _check_extent(self, sheet: str, row: int, column: int, filled: int) -> None:
        """Refuses a vast sheet, because calamine sets memory aside for every cell up to the last value."""
        area = (row + 1) * (column + 1)
        if area > MOST_CELLS or (row > 100_000 and area > 20 * filled):
            raise InputError(
                Message(
                    "files.stray_cells",
                    "values reach as far as {cell}, which is over the limit of {limit:,} cells or far "
                    "from any table. Delete the stray cells, or copy the table to a new sheet.",
                    cell=address(row, column),
                    limit=MOST_CELLS,
                ).at(in_sheet(self.source, sheet))
            )

    @contextmanager
    def _reading(self) -> Iterator[None]:
        """Turns a library's failure into an error that says what to do."""
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit):
            raise
        except PasswordError:
            raise InputError(
                Message("files.password", "the workbook has a password. Save it without one.").at(self.source)
            ) from None
        except BaseException as error:  # the library's own failures are not Exceptions
            raise InputError(
                Message(
                    "files.unreadable_workbook",
                    "cannot read this workbook ({cause}). Open it in a spreadsheet and save it again "
                    "as xlsx.",
                    cause=str(error),
                ).at(self.source)
            ) from None


def _extent(xml: bytes) -> tuple[int, int, int]:
    """Returns the last row and column with a value, and the number of values; zeros for a short sheet."""
    if not re.search(rb' r="(?:[A-Z]+\d{5}|[A-Z]{3}[6-9]\d{3}|[I-Z][A-Z]{2}\d{4})', xml):
        return 0, 0, 0
    last_row = last_column = filled = 0
    for cell in _FILLED.finditer(xml):
        row, column = position(cell[1].decode())
        last_row, last_column, filled = max(last_row, row), max(last_column, column), filled + 1
    return last_row, last_column, filled
