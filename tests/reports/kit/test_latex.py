"""Tables of any shape fit an A4 page. tests/replications/test_stored.py compiles the bundled studies'."""

import re

import pytest

from cge.common.languages import language
from cge.reports.kit import Column, Table, as_latex
from tests.reports.cge.runs import bundled
from tests.reports.kit.typesetting import faults_in_latex

EN, FA = language("en"), language("fa")
NAMES = ["<script>", "50% & more", r"{name}_#1 | $x$ \e ~^", "[b]", "*", "a--b", 'the "best"', "W" * 90]
WIDE = Table(
    "Wide",
    ["", *(Column(f"Scenario {n} with a long label", 2, signed=True) for n in range(14))],
    [[f"Row {r} of a rather long name", *(100 * r + c - 0.75 for c in range(14))] for r in range(1, 4)],
    totals=1,
)
AWKWARD = [
    WIDE,
    Table("x_" * 80, [NAMES[-1], "HOUSEHOLDS"], [[name, 1e14 / 7] for name in NAMES], note="n" * 200),
    Table("Long", ["Account", "Value"], [[f"account_{n}", n] for n in range(120)]),
    Table("Tall", ["Item", "Names"], [["All", ", ".join(f"household {n}" for n in range(500))]]),
    Table("Texts", list("abcdefgh"), [["MANY WORDS IN CAPITALS"] * 8]),
    Table("Empty", ["a", "b"], []),
]


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_awkward_tables_fit(lang, tmp_path):
    tables = [as_latex(table, language(lang)) for table in AWKWARD]
    if lang == "fa":
        own = bundled().exhibits("tex", lang=lang)
        tables += [own[name] for name in ("findings", "scenarios", "closure", "all_price", "taxes", "checks")]
    assert faults_in_latex(tables, lang, tmp_path) == []


def test_the_check_finds_a_table_that_is_too_wide(tmp_path):
    [fault] = faults_in_latex([r"\begin{longtable}{l}" + "wide " * 40 + r"\end{longtable}"], "en", tmp_path)
    assert fault.startswith("Overfull")


def test_a_wide_table_is_split_with_its_labels_and_loses_no_figure():
    first, *others = as_latex(WIDE, EN).split(r"\begin{longtable}")[1:]
    assert others and all("Wide, continued" in part and "Row 2 of" in part for part in others)
    figures = re.findall(r"\+(\d+\.25)", first + "".join(others))
    assert sorted(map(float, figures)) == sorted(cell for row in WIDE.rows for cell in row[1:])


def test_hyphens_and_quotation_marks_stay_what_they_are():
    latex = as_latex(AWKWARD[1], EN)
    assert "a-{}-b" in latex and "the ``best''" in latex


def test_latin_words_and_signs_keep_their_order_in_persian():
    latex = as_latex(Table("", ["الف", Column("ب", 1, True)], [["سود (time deposits).", 1.5]]), FA)
    assert r"سود \lr{(time deposits)}." in latex and r"\LRE{$+$۱٫۵}" in latex
