import csv
import html
import io
import re
import zipfile

import numpy as np
import openpyxl
import pytest
from markdown_it import MarkdownIt

from cge.common.languages import language
from cge.reports.kit import Bars, Gallery, Series, Table, as_latex, tabulate, write_workbook
from tests.reports.kit.samples import BARS, LINES, NAMES, PAGE, TABLE

EN, FA = language("en"), language("fa")


def test_csv_keeps_every_digit_and_runs_no_formula():
    table = Table("", ["@a", "b"], [["=1+1", np.float64(-1 / 3)], ["-x", np.int64(2)], [" +y", np.nan]])
    assert list(csv.reader(io.StringIO(table.csv()))) == [
        ["'@a", "b"],
        ["'=1+1", "-0.3333333333333333"],
        ["'-x", "2"],
        ["' +y", ""],
    ]


def test_markdown_renders_back_to_the_names():
    rendered = MarkdownIt().enable("table").render(TABLE.markdown(EN))
    first_cells = re.findall(r"<tr>\n<td>([^<]*)</td>", rendered)
    assert [html.unescape(cell) for cell in first_cells] == NAMES
    assert "<p>_A_ note</p>" in rendered


def test_latex_escapes_its_special_characters():
    latex = as_latex(TABLE, EN)
    assert r"50\% \& more & +0.25 & 308.6 & holds \\" in latex
    assert r"=1+1 & $-$3.00 & $-$3,704 & holds \\" in latex
    assert r"a\textbar{}b\_c *d* \textbackslash{}e" in latex
    assert r"\caption{Prices \& \textless{}wages\textgreater{} (\%)}" in latex


@pytest.mark.parametrize("say", [EN, FA])
def test_a_sheet_has_text_as_text_and_whole_numbers(tmp_path, say):
    write_workbook(tmp_path / "a.xlsx", [TABLE], say)
    sheet = openpyxl.load_workbook(tmp_path / "a.xlsx").active
    assert [(cell.value, cell.data_type) for cell in sheet["A"][3:]] == [
        (n, "s") for n in ["=account", *NAMES]
    ]
    assert (sheet["C5"].value, sheet["B9"].value) == (pytest.approx(1234.5678 * 1.5, rel=1e-15), None)
    assert sheet["B5"].number_format == "+#,##0.00;-#,##0.00;#,##0.00"
    assert (sheet.freeze_panes, bool(sheet.sheet_view.rightToLeft)) == ("B5", say.rtl)


def test_a_pages_charts_become_native_charts(tmp_path):
    write_workbook(tmp_path / "a.xlsx", PAGE.exhibits(), EN)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        charts = [book.read(name).decode() for name in book.namelist() if "charts/chart" in name]
    assert len(charts) == 2 + len(LINES.panels)
    assert re.findall("<c:f>(.*?)</c:f>", charts[1])[:3] == [
        "Portfolios!$B$4",
        "Portfolios!$A$5:$A$6",
        "Portfolios!$B$5:$B$6",
    ]


@pytest.mark.parametrize(("values", "end"), [([9, 10], ["min"]), ([-9, 0], ["max"]), ([-9, 10], [])])
def test_a_native_chart_can_be_pasted_alone(tmp_path, values, end):
    chart = Bars("Output", ["a", "b"], [Series("", values)], unit="=Real!A1 change")
    write_workbook(tmp_path / "a.xlsx", [Gallery("Charts", [chart], "Made up. See the rest.")], EN)
    with zipfile.ZipFile(tmp_path / "a.xlsx") as book:
        drawn = book.read("xl/charts/chart1.xml").decode().replace("\u200b", "")
    assert "<a:t>=Real!A1 change\nMade up.</a:t>" in drawn
    assert re.findall(r'<c:(min|max) val="0"', drawn) == end


def test_persian_titles_stand_beside_their_links(tmp_path):
    write_workbook(tmp_path / "a.xlsx", [Table(f"مالیات {n}٪", ["a"], []) for n in "۱۲۳۴"], FA)
    link, title = openpyxl.load_workbook(tmp_path / "a.xlsx").active[3]
    assert (link.value, link.hyperlink.location) == ("1", "'مالیات ۱٪'!A1")
    assert (title.value.strip("\u200f"), title.hyperlink) == ("مالیات ۱٪", None)


def test_sheet_names_are_made_legal_and_distinct(tmp_path):
    titles = ["a/b: [c]?", "x" * 40, "X" * 41, "History", "'"]
    write_workbook(tmp_path / "a.xlsx", [Table(title, ["a"], []) for title in titles], EN)
    names = openpyxl.load_workbook(tmp_path / "a.xlsx").sheetnames
    assert names == ["Contents", "a b c", "x" * 31, "X" * 26 + " 2", "History 2", "_"]


def test_a_charts_table_has_its_intervals():
    table = tabulate(BARS, EN)
    assert [head.label for head in table.heads] == ["", "=tax", "=tax, low", "=tax, high", "مالیات"]
    assert (table.rows[1], table.plots[0].columns) == (("=1+1", -3, -4, -2, 2), [1, 4])
