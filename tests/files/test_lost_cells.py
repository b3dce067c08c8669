"""Errors and uncomputed formulas are found however a workbook spells them, and never read as blanks."""

import struct
import subprocess
import sys
import zipfile

import openpyxl
import pytest

from cge.files.cells import UNCALCULATED
from cge.files.grid import open_book

ERROR = '<c r="B1" t="e"><v>#REF!</v></c>'


def workbook(tmp_path, cell, change=lambda name, text: text):
    """A row of 1, this cell and 3. `change` edits each file in the archive."""
    book = openpyxl.Workbook()
    book.active.append([1, 2, 3])
    book.save(tmp_path / "plain.xlsx")
    with zipfile.ZipFile(tmp_path / "plain.xlsx") as old, zipfile.ZipFile(tmp_path / "a.xlsx", "w") as new:
        for name in old.namelist():
            text = old.read(name).decode().replace('<c r="B1" t="n"><v>2</v></c>', cell)
            new.writestr(name, change(name, text))
    return tmp_path / "a.xlsx"


def first_row(path):
    return open_book(path).grid().rows[0]


@pytest.mark.parametrize(
    ("cell", "shown"),
    [
        (ERROR, "#REF!"),
        ('<c t="e"><v>#REF!</v></c>', "#REF!"),
        ('<c r="B1" t="e"><f>1/0</f><v>#DIV/0!</v></c>', "#DIV/0!"),
        ('<c r="B1"><f>1+1</f></c>', UNCALCULATED),
        ("<c><f>1+1</f><v/></c>", UNCALCULATED),
        ('<c r="B1"><f>1+1</f><v>0</v></c>', UNCALCULATED),  # the workbook asks to be calculated
        ('<c r="B1"><f>1+1</f><v>2</v></c>', 2),
        ('<c r="B1" t="str"><f>""</f><v></v></c>', ""),
    ],
)
def test_a_cell_shows_its_result_or_why_it_has_none(tmp_path, cell, shown):
    assert first_row(workbook(tmp_path, cell)) == [1, shown, 3]


def test_zero_is_a_result_in_a_workbook_that_was_calculated(tmp_path):
    cell = '<c r="B1"><f>1-1</f><v>0</v></c>'
    path = workbook(tmp_path, cell, lambda _, text: text.replace('fullCalcOnLoad="1"', ""))
    assert first_row(path) == [1, 0, 3]


def test_an_error_is_found_beside_styles_that_openpyxl_refuses(tmp_path):
    path = workbook(tmp_path, ERROR, lambda _, text: text.replace('<color theme="1"', '<color rgb="red"'))
    with pytest.raises(ValueError, match="stylesheet"):
        openpyxl.load_workbook(path)
    assert first_row(path) == [1, "#REF!", 3]


def test_an_error_is_found_in_strict_open_xml(tmp_path):
    def strict(name, text):
        for part in ("spreadsheetml", "officeDocument"):
            text = text.replace(f"schemas.openxmlformats.org/{part}/2006/", f"purl.oclc.org/ooxml/{part}/")
        return text

    assert first_row(workbook(tmp_path, ERROR, strict)) == [1, "#REF!", 3]


def test_an_error_is_found_in_xlsb(tmp_path):
    def record(kind, body=b""):
        return bytes([kind] if kind < 128 else [kind & 127 | 128, kind >> 7]) + bytes([len(body)]) + body

    def text(words):
        return struct.pack("<I", len(words)) + words.encode("utf-16-le")

    sheet = record(156, struct.pack("<II", 0, 1) + text("rId1") + text("SAM"))
    cells = [
        *(record(129), record(148, struct.pack("<4I", 0, 0, 0, 2)), record(145), record(0, bytes(17))),
        record(5, struct.pack("<IId", 0, 0, 1)),
        record(3, struct.pack("<IIB", 1, 0, 0x17)),
        record(5, struct.pack("<IId", 2, 0, 3)),
        *(record(146), record(130)),
    ]
    links = '<Relationships><Relationship Id="rId1" Target="worksheets/sheet1.bin"/></Relationships>'
    with zipfile.ZipFile(tmp_path / "a.xlsb", "w") as book:
        book.writestr("xl/workbook.bin", record(131) + record(143) + sheet + record(144) + record(132))
        book.writestr("xl/_rels/workbook.bin.rels", links)
        book.writestr("xl/worksheets/sheet1.bin", b"".join(cells))
    assert first_row(tmp_path / "a.xlsb") == [1, "#REF!", 3]


def test_a_sound_workbook_is_read_without_importing_openpyxl(tmp_path):
    path = workbook(tmp_path, '<c r="B1"><f>1+1</f><v>2</v></c>')
    code = (
        "import sys; from cge.files.grid import open_book; open_book(sys.argv[1]).grid(); print(*sys.modules)"
    )
    loaded = subprocess.check_output([sys.executable, "-c", code, path], text=True).split()
    assert "python_calamine" in loaded and "openpyxl" not in loaded
