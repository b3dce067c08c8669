"""What only spreadsheets bring: formulas, errors, other formats, and limits."""

import zipfile

import numpy as np
import openpyxl
import pytest
import xlsxwriter

import cge
from cge import InputError
from cge.files import text as text_module
from cge.files import workbook
from cge.sam import read
from tests.sam.disguises import assert_is_the_sam, resave, save_csv, save_xlsx, table
from tests.support import ROOT

IRAN = ROOT / "sam" / "iran-1378.xlsx"
FORMATS = ("xlsx", "xls", "ods")


def with_formula(path, formula):
    rows = table()
    rows[1][4] = formula
    return save_xlsx(path, SAM=rows)


@pytest.fixture(scope="module")
def resaved(tmp_path_factory):
    folder = tmp_path_factory.mktemp("office")
    files = [
        IRAN,
        with_formula(folder / "sum.xlsx", "=1600+17.5"),
        with_formula(folder / "error.xlsx", "=1/0"),
    ]
    return {kind: resave(files, kind, folder / kind) for kind in FORMATS}


@pytest.mark.parametrize("kind", FORMATS)
def test_the_bundled_workbook_however_it_is_saved(resaved, kind):
    original, again = read(IRAN), read(resaved[kind][0])
    assert (again.accounts, again.unit, again.caveat_fa) == (
        original.accounts,
        "billion rials",
        original.caveat_fa,
    )
    np.testing.assert_allclose(again.cells, original.cells, rtol=1e-14)
    assert [s.assets for s in again.stocks] == pytest.approx([s.assets for s in original.stocks], rel=1e-14)


@pytest.mark.parametrize("kind", FORMATS)
def test_a_formula_gives_its_saved_result(resaved, kind):
    assert_is_the_sam(read(resaved[kind][1]))


@pytest.mark.parametrize("kind", FORMATS)
def test_an_error_is_not_taken_for_a_blank(resaved, kind):
    with pytest.raises(InputError, match=r'cell E2 .*"#\S+" is not a number'):
        read(resaved[kind][2])


def test_the_bundled_study_however_an_editor_saves_it(resaved, tmp_path):
    study = cge.init(IRAN, out=tmp_path)
    expected = cge.run(study).table
    text = study.read_text(encoding="utf-8").replace(IRAN.as_posix(), resaved["ods"][0].as_posix())
    assert "ods" in text
    for encoding in ("utf-8-sig", "utf-16", "cp1256"):
        study.write_text(f"# سلام\n{text}", encoding=encoding, newline="\r\n")
        np.testing.assert_allclose(cge.run(study).table["value"], expected["value"], rtol=1e-8, atol=1e-6)


def test_a_formula_that_was_never_worked_out(tmp_path):
    with pytest.raises(InputError, match=r"cell E2 .*no saved result.*recalculate"):
        read(with_formula(tmp_path / "a.xlsx", "=1600+17.5"))
    with xlsxwriter.Workbook(tmp_path / "b.xlsx") as book:  # saves a zero for each
        sheet = book.add_worksheet()
        for r, row in enumerate(table()):
            sheet.write_row(r, 0, row)
        sheet.write_formula("E2", "=1600+17.5")
    with pytest.raises(InputError, match=r"cell E2 .*no saved result"):
        read(tmp_path / "b.xlsx")


def test_uncalculated_totals_do_no_harm(tmp_path):
    rows = [[*row, "=SUM(B2:C2)" if row[0] else "Total"] for row in table()]
    assert_is_the_sam(read(save_xlsx(tmp_path / "a.xlsx", SAM=rows)))


def edited(path, edit):
    book = openpyxl.load_workbook(save_xlsx(path, SAM=table()))
    edit(book["SAM"])
    book.save(path)
    return path


def test_formatting_to_the_last_row_of_a_right_to_left_sheet(tmp_path):
    def edit(sheet):
        sheet.sheet_view.rightToLeft = True
        sheet["XFD1048576"].number_format = sheet["A1048576"].number_format = "0.00"

    assert_is_the_sam(read(edited(tmp_path / "a.xlsx", edit)))


@pytest.mark.parametrize("cell", ["XFD1048576", "AC1000000"])
def test_a_stray_value_far_away_is_refused_at_once(tmp_path, cell):
    with pytest.raises(InputError, match=f"values reach as far as {cell}"):
        read(edited(tmp_path / "a.xlsx", lambda sheet: sheet.__setitem__(cell, 1)))


def test_limits(tmp_path, monkeypatch):
    ring = [[f"s{i}", f"s{(i + 1) % 5001}", 1] for i in range(5001)]
    with pytest.raises(InputError, match="5,001 accounts, over the limit of 5,000"):
        read(save_csv(tmp_path / "a.csv", ring))
    monkeypatch.setattr(workbook, "MOST_UNPACKED", 10_000)
    with pytest.raises(InputError, match="unpacks to more than the limit"):
        read(IRAN)
    monkeypatch.setattr(text_module, "MOST_BYTES", 10_000)
    with pytest.raises(InputError, match="file is over the limit"):
        read(IRAN)


def test_files_that_are_not_tables(tmp_path):
    with zipfile.ZipFile(tmp_path / "letter.docx", "w") as archive:
        archive.writestr("word/document.xml", "<a/>")
    (tmp_path / "cut.xlsx").write_bytes(IRAN.read_bytes()[:5000])
    (tmp_path / "page.xlsx").write_bytes(b"<!DOCTYPE html><html></html>")
    for name, message in {
        "letter.docx": "cannot read this workbook",
        "cut.xlsx": "cannot read this workbook",
        "page.xlsx": "a web page",
        "absent.csv": "no such file",
        ".": "this is a folder",
    }.items():
        with pytest.raises(InputError, match=message):
            read(tmp_path / name)
