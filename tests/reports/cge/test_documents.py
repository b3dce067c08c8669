"""The report, the workbook and the exports, against results.csv and the SAM."""

import json
import re
import sys
import zipfile
from xml.etree import ElementTree

import openpyxl
import pandas as pd
import pytest

import cge
from cge.common.languages import language
from cge.model.catalogue import LABELS, RESULTS, VARIABLES
from cge.sam.table import KINDS
from cge.scenarios.study.analysis import SOURCES
from tests.economies import DEPOSIT_TAX, hosoe, shock, three_sector
from tests.reports.cge.runs import HOSTILE, bundled, hostile, island, one
from tests.support import ROOT

EVERY_FORMAT = "csv,xlsx,html,md,tex,svg"
PAPERS_CHARTS = (
    *("factor_income", "institutions", "prices", "household_spending"),
    *("good_by_use", "good_by_activity", "exports", "imports"),
)


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    bundled().write(path := tmp_path_factory.mktemp("bundled"), formats=EVERY_FORMAT)
    return path


@pytest.fixture(scope="module")
def sheets(folder):
    return pd.read_excel(folder / "results.xlsx", sheet_name=None, header=3, engine="calamine")


@pytest.fixture(scope="module")
def frames():
    return bundled().exhibits("frame")


def test_the_topic_sheets_hold_the_figures_of_results_csv(sheets):
    topics = pd.concat(sheet for sheet in sheets.values() if "Name in results.csv" in sheet)
    topics = topics.set_index("Name in results.csv")
    table = bundled().table.query("scenario == 'tax_15' and (base != 0 or value != 0)")
    table.index = [" / ".join(filter(None, key)) for key in table[["variable", "account", "by"]].values]
    found = topics.loc[table.index]
    assert list(found["Base"]) == pytest.approx(list(table.base), rel=1e-14)
    assert list(found["After: 15% tax"]) == pytest.approx(list(table.value), rel=1e-14)
    change = table.value - table.base
    expected = {"%": table.change_pct, "points": 100 * change, "billion rials": change}
    assert set(found["Change in"]) == set(expected)
    for unit, rows in found.groupby("Change in"):
        assert list(rows["15% tax"]) == pytest.approx(list(expected[unit][rows.index]), abs=1e-6)


def test_the_workbook_has_each_sam_after_the_shock_and_the_parameters(sheets):
    cells = sheets["SAM tax_25"].iloc[:, 1:].fillna(0).to_numpy()
    assert cells[:-1, :-1] == pytest.approx(bundled().sam("tax_25").to_numpy(), rel=1e-14)
    assert cells[-1, :-1] == pytest.approx(cells[:-1, -1], abs=1e-5)
    parameters = sheets["Calibrated parameters"]
    assert sorted(parameters.iloc[:, -1].dropna()) == pytest.approx(
        sorted(bundled().parameters("tax_10_portfolio").value)
    )


def test_the_workbook_has_native_charts_and_frozen_headers(folder):
    with zipfile.ZipFile(folder / "results.xlsx") as book:
        charts = [name for name in book.namelist() if re.search(r"charts/chart\d+\.xml$", name)]
        frozen = [
            b'state="frozen"' in book.read(n) for n in book.namelist() if re.search(r"sheet\d+\.xml$", n)
        ]
    assert len(charts) == len(list((folder / "charts").iterdir())) - 5  # no Sankey diagrams, nor the brief's
    assert frozen.count(False) == 2  # the contents, and the charts


def test_everything_that_can_be_handed_on_says_that_the_data_are_a_reconstruction(folder):
    files = [folder / "report.html", folder / "run.json", *folder.glob("*/*")]
    assert {file.suffix for file in files} == {".html", ".json", ".md", ".tex", ".svg"}
    assert [f.name for f in files if "reconstruction" not in f.read_text(encoding="utf-8")] == []
    tops = pd.read_excel(folder / "results.xlsx", sheet_name=None, header=None, nrows=5, engine="calamine")
    assert [name for name, top in tops.items() if "reconstruction" not in top.to_csv()] == ["Contents"]
    assert "reconstruction" in bundled()._repr_html_()


def test_the_report_has_the_papers_charts_and_states_its_limits(folder):
    assert {*PAPERS_CHARTS, "portfolios", "flow_of_funds"} <= {file.stem for file in folder.glob("charts/*")}
    report = (folder / "report.html").read_text(encoding="utf-8")
    assert report == bundled().report()
    for words in ("Construction and real estate: demand, by use", "is new construction", "consumption only"):
        assert words in report


def test_spending_on_each_good_moves_with_the_budget(frames):
    """As Cobb-Douglas tastes require."""
    budget = bundled().changes("consumption_spending").loc["households", "tax_10"]
    assert list(frames["household_spending"]["Spending"]) == pytest.approx([budget] * 7)


def test_the_flow_of_funds_balances_and_agrees_with_the_sam(frames):
    flows, sam = frames["flow_of_funds"], bundled().sam("tax_10")
    into, out = flows.groupby("To").Value.sum(), flows.groupby("From").Value.sum()
    assert into["Time deposits"] == pytest.approx(sam.loc["time_deposits"].sum())
    # The world calls in short loans, which has to change sides.
    assert sam.loc["short_loans", "k_world"] < 0
    assert into["Short-term loans"] == pytest.approx(out["Short-term loans"])
    assert into["Short-term loans"] > sam.loc["short_loans"].sum()


def test_a_portfolio_shifts_by_the_change_in_its_shares(frames):
    held = bundled().table.query("scenario == 'tax_10' and variable == 'holdings' and by == 'households'")
    shift = 100 * (held.value / held.value.sum() - held.base / held.base.sum())
    assert sorted(frames["portfolio_shares"]["Households"].dropna()) == pytest.approx(sorted(shift))


def test_a_warning_travels_with_every_exhibit(tmp_path):
    results = one(three_sector(), DEPOSIT_TAX | {"set": 1.1})
    exports = [*results.exhibits("svg").values(), *results.exhibits("tex").values(), results.report()]
    assert all("takes" in text and "fractions" in text for text in exports)
    assert "از کل سود بیشتر است" in results.report(lang="fa")
    results.write(tmp_path, formats="xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx", read_only=True)
    assert "takes more than all" in book["Summary"]["B5"].value
    assert "warnings" in book["Finance"]["A3"].value


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_names_stay_text_in_every_format(tmp_path, lang):
    files = hostile().write(tmp_path / "out", formats=EVERY_FORMAT, lang=lang)
    assert sorted(files) == sorted(path for path in tmp_path.rglob("*") if path.is_file())
    assert all(re.fullmatch(r"[a-z0-9_]+\.\w+", file.name) for file in files)
    texts = {file: file.read_text(encoding="utf-8") for file in files if file.suffix != ".xlsx"}

    def joined(ending):
        return "\n".join(text for file, text in texts.items() if file.suffix == ending)

    for ending in (".html", ".md", ".svg"):
        assert "<script" not in joined(ending)
        assert "&lt;script&gt;alert(1)" in joined(ending)
    assert all(ElementTree.fromstring(text) for file, text in texts.items() if file.suffix == ".svg")
    assert r"50\% \& more" in joined(".tex")
    assert not re.search(r"(?<!\\)[%#_]", joined(".tex").replace(r"\relax#1", ""))
    assert not re.search(r'(^|,)"?=', joined(".csv"), re.MULTILINE)
    book = openpyxl.load_workbook(tmp_path / "out" / "results.xlsx")
    cells = [cell for sheet in book for row in sheet.iter_rows() for cell in row]
    assert set(HOSTILE[:3]) <= {cell.value for cell in cells}
    assert [cell.value for cell in cells if cell.data_type == "f"] == []
    assert {bool(sheet.sheet_view.rightToLeft) for sheet in book} == {lang == "fa"}


@pytest.mark.parametrize("sam", [island, hosoe, three_sector])
@pytest.mark.parametrize("shocks", [[], [shock("productivity", multiply=1.1)]])
def test_any_economy_gets_every_file_with_no_gap_in_its_figures(tmp_path, sam, shocks):
    one(sam(), *shocks).write(tmp_path, formats=EVERY_FORMAT)
    assert not re.search(
        r"\b(nan|inf|None)\b(?!</bdi>| in )|–%", (tmp_path / "report.html").read_text(encoding="utf-8")
    )
    assert (tmp_path / "charts").exists() == bool(shocks or sam is not island)


def test_variables_that_a_user_adds_are_reported():
    m = cge.build_model(
        {"scenario": [{"name": "a", "shock": [DEPOSIT_TAX]}]}, scenario="a", sam=three_sector()
    )
    m.Wedge = pytest.importorskip("pyomo.core").Expression(expr=1 + 2 * m.tax_revenue["interest_tax"])
    results = cge.solve_model(m)
    revenue = results.levels("interest_tax_revenue").iloc[0, 0]
    assert results.exhibits("frame")["all_wedge"].iloc[0].tolist() == [
        "Wedge",
        1,
        pytest.approx(200 * revenue),
    ]


def test_a_png_is_written_without_a_browser(tmp_path):
    pytest.importorskip("resvg_py")
    one(island(), shock("productivity", multiply=1.1)).write(tmp_path, formats="png")
    assert (tmp_path / "charts" / "output.png").read_bytes().startswith(b"\x89PNG")


def test_a_notebook_draws_exhibits():
    assert "<svg" in bundled().exhibits()["prices"]._repr_html_()
    assert "| Scenario |" in bundled().exhibits("md")["scenarios"]._repr_markdown_()
    with pytest.raises(cge.InputError, match='Did you mean "frame"'):
        bundled().exhibits("frames")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--lang", "de"], "Choose from: en, fa"),
        (["--format", "csv,xls"], '"xlsx"'),
        (["--format", "png"], "[images]"),
    ],
)
def test_options_are_checked_before_the_study_is_read(cli, monkeypatch, tmp_path, options, message):
    monkeypatch.setitem(sys.modules, "resvg_py", None)
    done = cli("run", "missing.toml", *options)
    assert (done.status, message in done.err, list(tmp_path.iterdir())) == (2, True, [])


def test_an_earlier_runs_charts_do_not_pass_for_this_ones(tmp_path):
    one(hosoe(), shock("tariff", set=0)).write(tmp_path, formats="svg")
    one(island(), shock("productivity", multiply=1.1)).write(tmp_path, formats="svg")
    assert (tmp_path / "earlier" / "charts" / "exports.svg").exists()
    assert not (tmp_path / "charts" / "exports.svg").exists()


def test_every_name_has_a_text():
    groups = [
        ({variable.topic for variable in VARIABLES.values()}, ["topic"]),
        (KINDS, ["kind", "variable"]),
        (SOURCES, ["source", "variable"]),
    ]
    texts = {*language().texts, *(f"run.{key}" for key in LABELS)}
    assert [
        n for names, tables in groups for n in names if not any(f"run.{t}.{n}" in texts for t in tables)
    ] == []


def test_the_manual_lists_every_variable_and_every_key_of_run_json(folder):
    manual = (ROOT / "docs" / "results.md").read_text(encoding="utf-8")
    record = json.loads((folder / "run.json").read_text(encoding="utf-8"))
    assert [name for name in (*RESULTS, *record, *record["scenarios"][0]) if f"`{name}`" not in manual] == []
