# ruff: noqa: F811
import json
import re
import subprocess
import sys
import warnings
from functools import cache
from html import unescape
from pathlib import Path

import pytest
from openpyxl import load_workbook

import cge
from cge.common.languages import language
from cge.reports.dsge.page import page
from cge.reports.dsge.view import View
from cge.reports.kit import Lines
from tests.browser import chromium, visit  # noqa: F401
from tests.dsge.policy.test_osr import load  # noqa: F401

ROOT = Path(__file__).parents[3]
MODELS = sorted((ROOT / "tests" / "dsge" / "models").glob("*.mod"))
# log y is an AR(1) with a root of rho, about a steady state of 2.
AR = """var y (long_name='Output') z; varexo e; parameters rho; rho = 0.5;
model; log(y/2) = rho*log(y(-1)/2) + e; z = 1; end; initval; y = 2; z = 1; end;
shocks; var e; stderr 0.01; end;
"""


@cache
def zakat():
    return cge.dsge.load("zakat").run()


def charts(results):
    return [item for item in page(View(results)).exhibits() if isinstance(item, Lines)]


def text_of(results, lang="en"):
    return unescape(cge.dsge_report(results, lang=lang)._repr_html_())


def test_the_runs_of_a_file_share_a_chart_in_per_cent():
    chart = charts(zakat())[0]
    lines = chart.panels[0].series
    assert (chart.title, chart.unit) == ("Responses: Productivity shock", "% from the steady state")
    assert [line.name for line in lines] == ["1: dz=0", "2: dz=0.025", "3: dz=0.05", "4: dz=0.1"]
    assert [line.values[5] for line in lines] == pytest.approx([0.1368242, 0.1763326, 0.2090367, 0.2564848])
    assert "values that we supplied" in text_of(zakat())


def test_runs_in_different_units_get_different_charts(load):
    commands = "stoch_simul(order=1); stoch_simul(order=1, loglinear); stoch_simul(order=1, relative_irf);"
    results = load(AR + commands).run()
    drawn = charts(results)
    assert [chart.panels[0].series[0].values[1] for chart in drawn] == pytest.approx([0.01, 0.5, 50])
    assert len({chart.unit for chart in drawn}) == 3 and "No response: z." in drawn[0].note
    assert "values that we supplied" not in text_of(results)


def test_a_foreseen_path_starts_at_period_0(load):
    text = "shocks; var e; periods 2; values 0.1; end; simul(periods=30);"
    exogenous, levels = charts(load(AR + text).run())
    assert list(levels.x[:2]) == [0, 1] and exogenous.panels[0].series[0].values[:4] == [0, 0, 0.1, 0]
    assert levels.panels[0].series[0].values[:4] == pytest.approx([2, 2, 2.2103418, 2.1025422])


def test_the_workbook_holds_the_figures_of_results_json(cli, tmp_path):
    assert cli("dsge", "run", "zakat", "--out", ".", "-q").status == 0
    runs = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["runs"]
    book = load_workbook(tmp_path / "results.xlsx")
    head, *rows = list(book["Impulse responses"].values)[3:]
    column = [row[head.index("em: Cr")] for row in rows]
    assert column == pytest.approx([value for run in runs for value in run["irf"]["em"]["Cr"]], rel=1e-14)
    moments = [row[4] for row in book["Means and variances"].values if row[1] == "C"]
    assert moments == pytest.approx([run["std"]["C"] for run in runs], rel=1e-14)
    assert "logs" in book["Impulse responses"]["A3"].value and len(book["Charts"]._charts) > 18


@pytest.mark.parametrize("file", MODELS, ids=lambda file: file.stem)
def test_every_kind_of_model_gets_a_report(file, tmp_path):
    with warnings.catch_warnings(action="ignore", category=UserWarning):
        results = cge.dsge.load(file).run()
    page, _ = cge.dsge_report(results, lang="fa").save(tmp_path, formats="html,xlsx")
    text = page.read_text(encoding="utf-8")
    assert not re.search(r"\bnan\b", text)
    assert ("<svg" in text) >= any("irf" in run.grids or "paths" in run.grids for run in results.runs)


def test_a_report_says_that_the_file_stopped(cli, tmp_path, load):
    load(AR + "stoch_simul(order=1); identification;")
    assert cli("dsge", "run", "rule.mod", "--out", ".").status == 2
    assert "did not run to its end" in (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "did not run to its end" in load_workbook(tmp_path / "results.xlsx")["Summary"]["B5"].value


def test_a_file_with_no_commands(load):
    with pytest.warns(UserWarning, match="no command"):
        assert "no command was run" in text_of(load(AR).run())


def test_a_long_simulation_stays_in_results_json(load, tmp_path):
    cge.dsge_report(load(AR + "stoch_simul(order=1, periods=110000);").run()).save(tmp_path, formats="xlsx")
    assert "results.json" in load_workbook(tmp_path / "results.xlsx")["Simulation"]["A5"].value


def test_names_stay_text(load, tmp_path):
    results = load(AR.replace("Output", "=1+<img src=x>") + "stoch_simul(order=1);").run()
    page, book = cge.dsge_report(results).save(tmp_path, formats="html,xlsx")
    assert "<img" not in page.read_text(encoding="utf-8") + results._repr_html_()
    cells = [cell for sheet in load_workbook(book) for row in sheet.iter_rows() for cell in row]
    assert {cell.data_type for cell in cells if str(cell.value).startswith("=")} == {"s"}


def test_persian_reports_translate_the_engines_sentences():
    text = text_of(zakat(), "fa")
    assert "Responses and moments" not in text and language("fa")("message.dsge.logs") in text
    assert "Consumption" not in text


def test_persian_reports_translate_a_warning_its_place_and_what_a_bundled_file_echoes():
    with pytest.warns(UserWarning, match="artefact"):
        results = cge.dsge.load("fiscal_financing", defines={"closure": "P"}).run()
    text = text_of(results, "fa")
    assert language("fa")("dsge.label.artefact") in text and "سطر ۱۳۴" in text and "artefact" not in text


def test_each_text_that_a_bundled_file_echoes_has_a_translation():
    source = "".join(file.read_text(encoding="utf-8") for file in ROOT.glob("scenarios/dsge/*.mod"))
    echoed = re.findall(r'@#echo "(.*)"', source)
    assert echoed and set(echoed) <= set(language().texts.values())


def test_mistakes_and_files_from_an_earlier_run(cli, tmp_path, load):
    load(AR + "stoch_simul(order=1);")
    assert "Choose from: en, fa" in cli("dsge", "run", "rule.mod", "--lang", "de").err
    assert not cli("dsge", "run", "rule.mod").err
    assert "earlier run: results.xlsx, report.html" in cli("dsge", "run", "rule.mod", "--format", "json").err
    load(AR + "varobs y; calib_smoother(datafile=results);")
    (tmp_path / "results.xlsx").write_bytes(b"data")
    assert "holds this model's data" in cli("dsge", "run", "rule.mod", "--out", ".").err


def test_json_alone_imports_nothing_of_the_report(tmp_path):
    code = f"""import sys
from cge.cli.main import app
app(["dsge", "run", "musharaka", "--format=json", "--out", {str(tmp_path)!r}], standalone_mode=False)
assert not [name for name in sys.modules if name.startswith(("cge.reports.kit", "jinja2", "xlsxwriter"))]"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True)


def test_variants_in_one_chart(load, tmp_path):
    model = load(AR)
    variants = {f"rho {rho}": model.solve({"rho": rho}, loglinear=True) for rho in (0.5, 0.9)}
    compared = cge.compare_responses(variants, "e", "y", periods=3)
    assert compared.table["y"].to_numpy().T.ravel() == pytest.approx([1, 0.5, 0.25, 1, 0.9, 0.81])
    assert "rho 0.9" in compared.save(tmp_path / "a.svg").read_text(encoding="utf-8")
    assert compared._repr_svg_().startswith("<svg")
    assert list(cge.compare_responses(model.solve(), "e").table.columns.get_level_values(0)) == ["y", "z"]
    for wrong, words in [
        ((variants | {"levels": model.solve()}, "e"), "in logs"),
        ((variants, "ee"), 'Did you mean "e"'),
        ((variants, "e", ["yy"]), 'Did you mean "y"'),
        (({"a": model}, "e"), "a name and a solution"),
        ((model.solve(shock_std={"e": 0}), "e"), "no variance"),
    ]:
        with pytest.raises(cge.InputError, match=words):
            cge.compare_responses(*wrong)


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_the_page_opens_offline_and_fits_a_phone(visit, tmp_path, lang):
    (file,) = cge.dsge_report(zakat(), lang=lang).save(tmp_path, formats="html")
    seen = visit(file.as_uri(), viewport={"width": 400, "height": 800})
    assert not seen.errors and seen.requests == [file.as_uri()]
    assert seen.page.evaluate("document.documentElement.scrollWidth") <= 400
    assert seen.page.locator("svg:visible").count() == 3
