"""Finds the cells that calamine would pass off as blank or zero: errors, and formulas with no saved result.

A #REF! that is read as a blank changes a table without a word, so each format is searched for them.
"""

import io
import posixpath
import re
import struct
import warnings
from collections.abc import Iterator
from typing import Any
from xml.etree import ElementTree
from zipfile import ZipFile

from cge.files.cells import UNCALCULATED

Lost = dict[tuple[int, int], str]  # by row and column, the text to show in the cell's place

# openpyxl takes several times as long over a sheet as calamine does, and is slow to import. So these tests
# on the bytes first say whether a sheet can hold such a cell at all. They never say which cell it is.
_FORMULA_END = rb"<(?:/(?:\w+:)?f|(?:\w+:)?f\b[^>]*/)>"
_VALUE = rb"\s*<(?:\w+:)?v\b[^>/]*>"
_NO_RESULT = re.compile(_FORMULA_END + rb"(?!" + _VALUE + rb"[^<])")
_RESULT_NOT_ZERO = re.compile(_FORMULA_END + rb"(?!" + _VALUE + rb"0<)")
# A cell that plainly has its value, and on whose address the next does not depend. openpyxl need not see it.
_SOUND_CELL = re.compile(
    rb'<c r="(?![^>]*t=.e)[^>]*>(?:<f[^<]*(?:</f>)?<v>(?!0<)|<v>)[^<]+</v></c>(?=<c r="|</row>)'
)

_STRICT_NAMESPACES = {  # openpyxl knows only the usual namespaces, and not those of "Strict Open XML"
    b"purl.oclc.org/ooxml/spreadsheetml/": b"schemas.openxmlformats.org/spreadsheetml/2006/",
    b"purl.oclc.org/ooxml/officeDocument/": b"schemas.openxmlformats.org/officeDocument/2006/",
}
_ODS_ERROR = re.compile(rb' office:value-type="\w+"(?: office:[\w-]+="[^"]*")* calcext:value-type="error"')

# The types of the xlsb records that matter here, and the codes of the errors.
_ROW, _ERROR, _FORMULA_ERROR, _SHEET = 0, 3, 11, 156
_ERROR_CODES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}


def sheet_parts(archive: ZipFile) -> dict[str, str]:
    """Returns the file in the archive that holds each sheet of an xlsx or xlsb workbook."""
    files = archive.namelist()
    if "xl/workbook.xml" in files:
        index = "workbook.xml"
        sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
        links = {s.get("name", ""): link for s in sheets for key, link in s.items() if key.endswith("}id")}
    elif "xl/workbook.bin" in files:
        index, links = "workbook.bin", dict(_xlsb_sheets(archive.read("xl/workbook.bin")))
    else:
        return {}
    targets = {
        link.get("Id"): posixpath.join("/xl", link.get("Target", ""))[1:]
        for link in ElementTree.fromstring(archive.read(f"xl/_rels/{index}.rels"))
    }
    return {sheet: targets[link] for sheet, link in links.items() if targets.get(link) in files}


def lost_in_xlsx(archive: ZipFile, sheet: str, part: str, xml: bytes) -> Lost:
    """Returns a sheet's errors, and the formulas that a program wrote but no spreadsheet has worked out."""
    has_formulas = b"<f" in xml or b":f>" in xml
    # Some programs save a zero for every formula, and ask the spreadsheet to calculate when it opens.
    all_zero = (
        has_formulas
        and b'fullCalcOnLoad="1"' in archive.read("xl/workbook.xml")
        and not _RESULT_NOT_ZERO.search(xml)
        and re.search(_FORMULA_END, xml)
    )
    lacks_results = has_formulas and _NO_RESULT.search(xml)
    has_errors = b't="e"' in xml
    if not (all_zero or lacks_results or has_errors):
        return {}
    book = _for_openpyxl(archive, part, xml)
    lost: Lost = {}
    if all_zero or lacks_results:
        formulas = (cell for cell in _cells(book, sheet, results=False) if cell.data_type == "f")
        lost = {(cell.row - 1, cell.column - 1): UNCALCULATED for cell in formulas}
    if lacks_results or has_errors:
        for cell in _cells(book, sheet, results=True):
            if cell.data_type == "e" and cell.value:
                lost[cell.row - 1, cell.column - 1] = cell.value
            elif not all_zero and (cell.value is not None or cell.data_type == "str"):  # "" is a result too
                lost.pop((cell.row - 1, cell.column - 1), None)
    return lost


def _for_openpyxl(archive: ZipFile, part: str, xml: bytes) -> bytes:
    """Copies the workbook with only this sheet, and without the cells that are plainly sound."""
    shared = (name for name in archive.namelist() if name.count("/") < 2 or name.startswith("xl/_rels/"))
    files = {name: archive.read(name) for name in shared} | {part: _SOUND_CELL.sub(b"", xml)}
    for strict, usual in _STRICT_NAMESPACES.items():
        files = {name: content.replace(strict, usual) for name, content in files.items()}
    return _zipped(files)


def _cells(book: bytes, sheet: str, *, results: bool) -> Iterator[Any]:
    """Yields a sheet's cells through openpyxl, which gives either the formulas or their saved results."""
    from openpyxl.reader.excel import ExcelReader

    # `load_workbook` would also read the styles, and it refuses many that other programs write.
    reader = ExcelReader(io.BytesIO(book), read_only=True, data_only=results, keep_links=False)
    with warnings.catch_warnings(action="ignore"):  # of features that it would drop on saving
        reader.read_manifest()
        reader.read_strings()
        reader.read_workbook()
        reader.read_worksheets()
        table = reader.wb[sheet]
        table.reset_dimensions()  # the stated size may be wrong, or count cells that have only a format
        for row in table.iter_rows():
            yield from row


def lost_in_xlsb(records: bytes) -> Lost:
    """Returns a sheet's errors. None of our libraries reports them for xlsb, so its records are read here."""
    lost, row = {}, 0
    for kind, body in _records(records, (_ROW, _ERROR, _FORMULA_ERROR)):
        if kind == _ROW:
            (row,) = struct.unpack_from("<I", body)
        else:
            column, code = struct.unpack_from("<I4xB", body)
            lost[row, column] = _ERROR_CODES.get(code, "#N/A")
    return lost


def _xlsb_sheets(records: bytes) -> Iterator[tuple[str, str]]:
    """Yields each sheet's name with its link. Each is a count of characters, and then UTF-16 text."""
    for _, body in _records(records, (_SHEET,)):
        end = 12 + 2 * int.from_bytes(body[8:12], "little")
        yield body[end + 4 :].decode("utf-16-le"), body[12:end].decode("utf-16-le")


def _records(data: bytes, kinds: tuple[int, ...]) -> Iterator[tuple[int, bytes]]:
    """Yields the xlsb records of these types. Each starts with its type and its size."""
    at = 0
    while at < len(data):
        kind, at = _packed_number(data, at)
        size, at = _packed_number(data, at)
        if kind in kinds:
            yield kind, data[at : at + size]
        at += size


def _packed_number(data: bytes, at: int) -> tuple[int, int]:
    """Returns a number that is stored seven bits to a byte, and the position after it."""
    number = shift = 0
    while data[at] > 127 and shift < 21:
        number, shift, at = number | (data[at] & 127) << shift, shift + 7, at + 1
    return number | data[at] << shift, at + 1


def lost_in_xls(raw: bytes) -> dict[str, Lost]:
    """Returns each sheet's errors. Of the libraries for xls, only xlrd reports them."""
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


def with_ods_errors_shown(archive: ZipFile) -> bytes | None:
    """Returns a copy of an ods file in which each error is a text cell, or None if it has no errors.

    openpyxl does not read ods, so the error's type is changed in the XML itself.
    """
    if "content.xml" not in archive.namelist() or b'value-type="error"' not in archive.read("content.xml"):
        return None
    files = {name: archive.read(name) for name in archive.namelist()}
    return _zipped(
        files | {"content.xml": _ODS_ERROR.sub(b' office:value-type="string"', files["content.xml"])}
    )


def _zipped(files: dict[str, bytes]) -> bytes:
    with ZipFile(packed := io.BytesIO(), "w") as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return packed.getvalue()
