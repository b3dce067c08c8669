"""Spreadsheet files: their limits, and the cells that the library would pass off as blank."""

import io
import posixpath
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from cge.common.errors import InputError
from cge.common.messages import Message
from cge.files.cells import MOST_CELLS, UNCALCULATED, address, position
from cge.files.numbers import Cell
from cge.files.places import in_sheet

MOST_UNPACKED = 1_000_000_000

_CELL = rb'<(?:\w+:)?c (?=[^>]*\br="([A-Z]{1,3}\d+)")'
_FILLED = re.compile(_CELL + rb"[^>]*(?<!/)>(?!</)")
_ERROR = re.compile(_CELL + rb'[^>]*\bt="e"[^>]*(?<!/)>.*?<(?:\w+:)?v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(
    _CELL + rb"([^>]*)>\s*<(?:\w+:)?f\b[^>]*?(?:/>|>[^<]*</[^>]*>)\s*(?:<(?:\w+:)?v>([^<]*))?"
)
_ODS_ERROR = re.compile(rb' office:value-type="\w+"(?: office:[\w-]+="[^"]*")* calcext:value-type="error"')

Unseen = dict[tuple[int, int], str]


class Workbook:
    def __init__(self, raw: bytes, source: str) -> None:
        self.source = source
        with self._reading():
            self.archive = zipfile.ZipFile(io.BytesIO(raw)) if raw.startswith(b"PK") else None
            if self.archive:
                self._check_size(self.archive)
                raw = _with_ods_errors_shown(self.archive) or raw
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
            self.parts = _xlsx_parts(self.archive) if self.archive else {}
            self.errors = {} if self.archive else _xls_errors(raw)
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
        with self._reading():
            xml = self.archive.read(self.parts[sheet]) if self.archive and sheet in self.parts else b""
            self._check_extent(sheet, *_extent(xml))
            unseen = self.errors.get(sheet) or _cells_without_a_value(xml, self._awaits_calculation())
            del xml
            table = self.book.get_sheet_by_name(sheet)
            if table.end:
                self._check_extent(sheet, *table.end, table.height * table.width)
            rows: list[list[Any]] = table.to_python(skip_empty_area=False)
        for row in rows:
            row[:] = [c if type(c) in (float, str) else float(c) if type(c) is int else str(c) for c in row]
        for (r, c), text in unseen.items():
            if r < len(rows) and c < len(rows[r]):
                rows[r][c] = text
        return rows

    def _awaits_calculation(self) -> bool:
        return bool(
            self.archive and self.parts and b'fullCalcOnLoad="1"' in self.archive.read("xl/workbook.xml")
        )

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
        """The library sets memory aside for the whole rectangle, even if one stray cell makes it vast."""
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


def _xlsx_parts(archive: zipfile.ZipFile) -> dict[str, str]:
    """Where in the archive each sheet is."""
    if "xl/workbook.xml" not in archive.namelist():
        return {}
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    targets = {link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:] for link in links}
    return {
        sheet.get("name", ""): targets[link]
        for sheet in ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        for attribute, link in sheet.items()
        if attribute.endswith("}id") and targets.get(link) in archive.namelist()
    }


def _extent(xml: bytes) -> tuple[int, int, int]:
    """The last row and column with a value, and the number of values. A short sheet is not searched."""
    if not re.search(rb' r="(?:[A-Z]+\d{5}|[A-Z]{3}[6-9]\d{3}|[I-Z][A-Z]{2}\d{4})', xml):
        return 0, 0, 0
    last_row = last_column = filled = 0
    for cell in _FILLED.finditer(xml):
        row, column = position(cell[1].decode())
        last_row, last_column, filled = max(last_row, row), max(last_column, column), filled + 1
    return last_row, last_column, filled


def _cells_without_a_value(xml: bytes, awaits_calculation: bool) -> Unseen:
    """Errors such as #REF!, and formulas that a program wrote but no spreadsheet has worked out."""
    found = {cell: text.decode() for cell, text in _ERROR.findall(xml)} if b't="e"' in xml else {}
    formulas = _FORMULA.findall(xml) if b"<f" in xml or b":f>" in xml else []
    # Some programs save a zero for every formula.
    all_zero = awaits_calculation and all(value == b"0" for _, _, value in formulas)
    for cell, attributes, value in formulas:
        if all_zero or (not value and b't="str"' not in attributes):
            found[cell] = UNCALCULATED
    return {position(cell.decode()): text for cell, text in found.items()}


def _with_ods_errors_shown(archive: zipfile.ZipFile) -> bytes | None:
    """A copy of an ods file in which each error is a plain text cell, if it has any."""
    if "content.xml" not in archive.namelist():
        return None
    content = archive.read("content.xml")
    if b'value-type="error"' not in content:
        return None
    content = _ODS_ERROR.sub(b' office:value-type="string"', content)
    with zipfile.ZipFile(packed := io.BytesIO(), "w") as copy:
        for name in archive.namelist():
            copy.writestr(name, content if name == "content.xml" else archive.read(name))
    return packed.getvalue()


def _xls_errors(raw: bytes) -> dict[str, Unseen]:
    """Each sheet's errors. Of the libraries for xls, only the older one reports them."""
    import xlrd

    book = xlrd.open_workbook(file_contents=raw, logfile=io.StringIO(), ignore_workbook_corruption=True)
    return {
        sheet.name: {
            (r, c): xlrd.error_text_from_code.get(sheet.cell_value(r, c), "#N/A")
            for r in range(sheet.nrows)
            for c, kind in enumerate(sheet.row_types(r))
            if kind == xlrd.XL_CELL_ERROR
        }
        for sheet in book.sheets()
    }
