"""Time paths, analysis and sweeps reach the report, the workbook and the terminal."""

import io
import re

import pandas as pd
import pytest
from rich.console import Console

import cge
from cge.reports.terminal.run import show
from cge.reports.terminal.sweep import show_sweep
from tests.economies import DEPOSIT_TAX, iran, shock, three_sector
from tests.reports.cge.runs import bundled, hostile


def printed(results):
    console = Console(file=io.StringIO(), width=80)
    show(results._run, console)
    return console.file.getvalue()


def table_lines(text):
    return [line for line in text.splitlines() if re.search(r"\d\S*  +\S*\d", line)]


def sheets_of(results, folder, lang="en"):
    results.write(folder, lang=lang)
    return pd.read_excel(folder / "results.xlsx", sheet_name=None, header=3, engine="calamine")


@pytest.mark.parametrize("count", [1, 20])
def test_the_terminal_has_a_whole_line_for_each_scenario(count):
    scenarios = [
        {"name": f"deposit_tax_at_{i:02}", "shock": [DEPOSIT_TAX | {"set": i / 50}]}
        for i in range(1, count + 1)
    ]
    results = cge.run({"scenario": scenarios}, sam=three_sector())
    lines = table_lines(printed(results))
    assert [line.split()[0] for line in lines] == results.scenarios
    assert max(map(len, lines)) <= 80
    gdp = [float(line.split()[1].rstrip("%")) for line in lines]
    assert gdp == pytest.approx(list(results.changes("real_gdp").iloc[0]), rel=0.01, abs=6e-5)


def test_the_terminal_gives_the_caveat_and_keeps_names_as_typed():
    text = printed(bundled())
    assert (text.isascii(), "reconstruction" in text, len(table_lines(text))) == (True, True, 6)
    assert "../[b]x[/i]:*" in printed(hostile())


def test_a_tiny_change_is_not_printed_as_none():
    results = cge.run(
        {"scenario": [{"name": "a", "shock": [DEPOSIT_TAX | {"set": 1e-5}]}]}, sam=three_sector()
    )
    utility = float(table_lines(printed(results))[0].split()[2].rstrip("%"))
    table = results.table.query("variable == 'utility'")
    assert utility == pytest.approx(100 * (table.value.sum() / table.base.sum() - 1), rel=0.05)


def test_time_paths(tmp_path):
    scenario = {"name": "a", "start": 2026, "phase_in": 2, "shock": [DEPOSIT_TAX]}
    study = {"dynamics": {"years": 4, "first_year": 2025}, "closure": {"external": "capital_flows"}}
    results = cge.run(study | {"scenario": [scenario]}, sam=iran())
    gdp = list(results.tables["paths"].query("variable == 'real_gdp'").change_pct)
    frames = results.exhibits("frame")
    assert list(frames["path_table"]["Real GDP (%)"]) == pytest.approx(gdp, abs=1e-6)
    assert list(frames["paths"]["Year"]) == [2025, 2026, 2027, 2028]
    assert frames["policies"].iloc[0, 1].endswith("set to 10% from year 2026 in 2 steps.")
    for key in ("economy", "all_output", "output", "taxes"):
        assert frames[key].attrs["unit"].endswith("year 2028")
    assert "net of general inflation" in frames["taxes"].attrs["unit"]
    assert frames["taxes"].columns[-1] == "% change"  # and no static estimate
    sheet = sheets_of(results, tmp_path)["Over time"]
    assert list(sheet.query("Variable == 'Real GDP'").iloc[0, 5:]) == pytest.approx(gdp, abs=1e-6)
    assert "from the baseline path in year 2028" in printed(results)
    assert len(table_lines(printed(results))) == 1 + 4
    assert "موجودی سرمایه مفروض است" in results.report(lang="fa")


def test_analysis(tmp_path):
    wanted = dict.fromkeys(("subtotals", "sources", "marginal_cost"), True)
    curve = {"shock": 1, "amounts": [0, 0.1, 0.3]}
    scenario = {"name": "a", "shock": [DEPOSIT_TAX, shock("productivity", multiply=1.01, label="Growth")]}
    results = cge.run({"analysis": wanted | {"revenue_curve": [curve]}, "scenario": [scenario]}, sam=iran())
    frames = results.exhibits("frame")
    parts = frames["subtotals_table"].set_index("")["Real GDP"]
    assert list(parts.index) == ["Interest tax (Time deposits)", "Growth", "Total"]
    assert parts["Total"] == pytest.approx(results.changes("real_gdp").iloc[0, 0])
    incomes = frames["sources_real_disposable_income_table"].iloc[-1, 1:]
    assert list(incomes) == pytest.approx(list(results.changes("real_disposable_income")["a"]))
    assert list(frames["revenue_curve_table"]["Rate (%)"]) == pytest.approx([0, 10, 30])
    assert frames["marginal_cost"]["Marginal cost"][0] == results.tables["marginal_cost"].marginal_cost[0]
    sheets = sheets_of(results, tmp_path)
    assert len(sheets["Sources of change"]) == len(results.tables["sources"])
    for title in ("shock's part", "Sources of change", "Marginal cost of funds", "Revenue curve"):
        assert any(title in name.replace("shock s", "shock's") for name in sheets)
    text = printed(results)
    assert all(words in text for words in ("shock's part", "sources of", "Marginal cost", "other sizes"))
    assert max(map(len, table_lines(text))) <= 80


def swept(**sweep):
    pytest.importorskip("pyarrow")
    scenario = {"name": "a", "shock": [DEPOSIT_TAX, shock("productivity", multiply=1.01)]}
    study = {"scenario": [scenario], "sweep": {"variables": ["real_gdp", "output"], **sweep}}
    return cge.sweep(study, sam=three_sector(), workers=1)


def test_intervals_and_what_drives_them():
    draw = [
        {"elasticity": "financial", "low": 2, "high": 8},
        {"shock": "productivity", "low": 0.9, "high": 1.1},
    ]
    results = swept(draws=512, draw=draw)
    frames, gdp = (
        results.exhibits("frame"),
        results.tables["intervals"].query("variable == 'real_gdp'").iloc[0],
    )
    assert list(frames["intervals"].loc[0, ["Central", "Low", "High"]]) == [gdp.central, gdp.low, gdp.high]
    assert results.findings()[-1].endswith("The sign is in doubt for Real GDP.")
    assert frames["importance_real_gdp"].iloc[0, 0] == "Productivity"


def test_a_grid(tmp_path):
    closures = {"closure": "government", "values": ["saving_share", "real_consumption"]}
    results = swept(grid=[{"shock": "productivity", "values": [1.1, 0.9]}, closures])
    frames, points = results.exhibits("frame"), results.tables["grid"].query("variable == 'real_gdp'")
    assert list(frames["grid_table"]["Real GDP (%)"]) == pytest.approx(list(points.change_pct))
    line = points.query("government_closure == 'saving_share'").sort_values("productivity_shock")
    assert frames["grid"].iloc[:, :2].to_numpy() == pytest.approx(
        line[["productivity_shock", "change_pct"]].to_numpy()
    )
    assert len(sheets_of(results, tmp_path)["Grid"]) == len(results.tables["grid"])
    assert "each point of the grid" in printed(results)


def test_failed_draws_are_counted_on_every_chart_and_listed(tmp_path):
    results = swept(draws=4, draw=[{"shock": "productivity", "low": -4, "high": 4}])
    failed = len(results.tables["failures"])
    assert f"{failed} of 4 draws failed" in results.exhibits("frame")["interval_output"].attrs["note"]
    assert "نمونه جواب نداشت" in results.report(lang="fa")
    assert len(sheets_of(results, tmp_path)["Failed draws"]) == failed > 0


def test_nominal_figures_say_so_with_their_own_scenarios_deflator(tmp_path):
    scenarios = [
        {"name": "a", "shock": [DEPOSIT_TAX]},
        {"name": "b", "shock": [DEPOSIT_TAX, shock("price_level", set=2)]},
    ]
    results = cge.run({"analysis": {"sources": True}, "scenario": scenarios}, sam=three_sector())
    notes = {key: frame.attrs["note"] for key, frame in results.exhibits("frame").items()}
    assert "nominal" not in notes["prices"] + notes["sources_price"] + notes["all_output"]
    assert "nominal" in notes["all_price"] and "nominal" in notes["economy"]
    assert "+100%: to make one real, divide its new level by 2.000." in notes["sources_price_b"]
    results.write(tmp_path, formats="xlsx")
    assert "nominal" in pd.read_excel(tmp_path / "results.xlsx", "Goods", engine="calamine").iloc[1, 0]


def test_a_sweep_says_what_is_nominal_and_how_rates_change(tmp_path):
    pytest.importorskip("pyarrow")
    varied = {"shock": "productivity"}
    study = {
        "closure": {"numeraire": "exchange_rate"},
        "scenario": [{"name": "a", "shock": [DEPOSIT_TAX, shock("productivity", multiply=1.1)]}],
        "sweep": {
            "draws": 4,
            "draw": [varied | {"low": 1, "high": 1.2}],
            "grid": [varied | {"values": [1, 1.2]}],
        },
    }
    results = cge.sweep(study, sam=three_sector(), workers=1)
    frames = results.exhibits("frame")
    for key in ("intervals", "interval_real_gdp", "grid", "grid_table"):
        assert "nominal" in frames[key].attrs["note"] and "divide" not in frames[key].attrs["note"]
    assert "base-year prices" not in frames["interval_real_gdp"].attrs["unit"]  # it has the exchange rate too
    show_sweep(results._run, console := Console(file=io.StringIO(), width=120))
    assert "nominal" in console.file.getvalue()
    results.write(tmp_path, formats="xlsx")
    assert "not in points" in pd.read_excel(tmp_path / "results.xlsx", "Grid", engine="calamine").iloc[1, 0]
