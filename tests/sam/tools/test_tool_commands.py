"""`cge sam ...` as a user runs it, through to a solved study."""

import shutil

import numpy as np
import pandas as pd
import pytest
from python_calamine import CalamineWorkbook

import cge.sam
from tests.sam.made_up import IRAN, assert_balanced, central_bank_shape, save_from_manual
from tests.support import ROOT, THREE_SECTOR

TABLES = ("--accounts", THREE_SECTOR / "accounts.csv", "--stocks", THREE_SECTOR / "stocks.csv")
REAL = [
    "chl-2023/macro_sam_2008.csv",
    "hosoe-stdcge/param-sam-.csv",
    "ifpri-phl-2018/002_IFPRI_SAM_PHL_2018_SAM.csv",
    "pep-1-1/SAM-V2_0.xls",
]


@pytest.fixture
def mistyped(tmp_path):
    text = (THREE_SECTOR / "sam.csv").read_text(encoding="utf-8")
    (tmp_path / "sam.csv").write_text(text.replace(",762,", ",862,"), encoding="utf-8")
    return tmp_path / "sam.csv"


def solved(cli, *arguments):
    run = cli("run", *arguments, "--format", "csv", "--out", "out")
    assert run.status == 0, run.err
    table = pd.read_csv("out/results.csv").fillna({"account": "", "by": ""})
    return table.set_index(["scenario", "variable", "account", "by"]).sort_index()


def sheet(path, name):
    return CalamineWorkbook.from_path(path).get_sheet_by_name(name).to_python()


def test_check_reports_and_saves(cli):
    run = cli("sam", "check", IRAN, "--out", "check.xlsx")
    assert run.status == 0
    assert all(words in run.out for words in ("reconstruction", "478,280", "Every account balances"))
    assert ["income", "GDP", pytest.approx(478_280.29), 100] in sheet("check.xlsx", "gdp")
    assert "reconstruction" in sheet("check.xlsx", "notes")[1][0]


def test_check_shows_large_gaps_and_fails(cli, mistyped):
    run = cli("sam", "check", "sam.csv", *TABLES)
    assert run.status == 2
    assert "households household 3,134 3,234 -100.0 -3.09" in " ".join(run.out.split())
    assert "cge sam balance sam.csv" in run.err


def test_check_names_a_cell_without_a_rule(cli, tmp_path):
    kinds = (THREE_SECTOR / "accounts.csv").read_text(encoding="utf-8")
    (tmp_path / "kinds.csv").write_text(kinds.replace("labour,labour", "labour,margin"), encoding="utf-8")
    run = cli("sam", "check", THREE_SECTOR / "sam.csv", "--accounts", "kinds.csv")
    assert (run.status, "no rule" in run.err) == (2, True)


def test_balance_writes_a_new_file_and_lists_the_changes(cli, mistyped, tmp_path):
    before = mistyped.read_bytes()
    (tmp_path / "fixed.csv").write_text("row,column\nlabour,a_farm\n", encoding="utf-8")
    (tmp_path / "totals.csv").write_text("account;total\nhouseholds;3134,0\n", encoding="utf-8")
    run = cli("sam", "balance", "sam.csv", *TABLES, "--fixed", "fixed.csv", "--totals", "totals.csv")
    assert 'Moved most: row "c_farm", column "households", from 862' in run.out
    balanced = cge.sam.read("sam-balanced.xlsx")
    assert_balanced(balanced)
    cells = balanced.to_frame()
    assert (cells.loc["labour", "a_farm"], cells["households"].sum()) == (466, pytest.approx(3134))
    assert sheet("sam-balanced.xlsx", "changes")[1][:3] == ["c_farm", "households", 862]
    assert mistyped.read_bytes() == before


@pytest.mark.parametrize("out", ["sam.csv", "./totals.csv", "sam.txt"])
def test_an_input_is_never_overwritten(cli, mistyped, tmp_path, out):
    (tmp_path / "totals.csv").write_text("account,total\nhouseholds,3134\n", encoding="utf-8")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert cli("sam", "balance", "sam.csv", *TABLES, "--totals", "totals.csv", "--out", out).status == 2
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


def test_multipliers_with_paths(cli):
    ends = ("--from", "Households", "--to", "a_cus")
    run = cli("sam", "multipliers", IRAN, "--exogenous", "government, taxes,world", *ends, "--out", "m.csv")
    assert "households > k_households > construction > c_cus > a_cus" in run.out
    names = ("m", "m-transfer", "m-open_loop", "m-closed_loop")
    whole, *parts = (pd.read_csv(f"{name}.csv", index_col=0) for name in names)
    np.testing.assert_allclose(np.eye(len(whole)) + sum(parts), whole, atol=1e-12)
    assert cli("sam", "multipliers", IRAN, "--from", "households").status == 2


def test_the_central_banks_shape_gives_the_results_of_its_eight_sectors(cli, tmp_path):
    detailed, mapping = central_bank_shape()
    cge.sam.write(detailed, tmp_path / "cbi.xlsx")
    mapping["group"] = mapping["group"].str.replace("^[ac]_", "", regex=True)
    mapping.to_csv(tmp_path / "mapping.csv", index=False)
    assert cli("init", "cbi.xlsx").status == 0
    pd.DataFrame(detailed.stocks).to_csv("stocks.csv", index=False)
    tables = ("--accounts", "accounts.csv", "--stocks", "stocks.csv", "--mapping", "mapping.csv")
    assert "Merged 202 accounts into 45" in cli("sam", "aggregate", "cbi.xlsx", *tables).out
    merged, iran = cge.sam.read("cbi-aggregated.xlsx"), cge.sam.read(IRAN)
    pd.testing.assert_frame_equal(merged.to_frame(), iran.to_frame(), check_like=True, rtol=1e-12)
    ours, bundled = solved(cli, "--sam", "cbi-aggregated.xlsx"), solved(cli)
    pd.testing.assert_series_equal(ours["value"], bundled["value"], rtol=1e-7, atol=1e-4)


def test_the_manuals_example_ends_in_a_solved_deposit_tax(cli, tmp_path):
    save_from_manual(tmp_path, "sam.csv", "accounts.csv", "flows.csv", "study.toml")
    cli("sam", "finance", "sam.csv", "--accounts", "accounts.csv", "--flows", "flows.csv", "--new", "banks")
    results = solved(cli, "study.toml").loc["deposit_tax"]
    deposits = results.loc["instrument_stock", "time_deposits", ""]
    assert deposits["value"] < deposits["base"] == pytest.approx(670)
    revenue = results.loc[("interest_tax_revenue", "", ""), "value"]
    assert revenue == pytest.approx(0.10 * 0.12 * (600 + deposits["value"]) / 2)
    manual = (ROOT / "docs" / "sam-tools.md").read_text(encoding="utf-8")
    assert f"to {deposits['value']:.1f}," in manual
    assert f"Revenue is {revenue:.2f}:" in manual


@pytest.mark.parametrize("name", REAL)
def test_a_real_sam_takes_a_flow_of_funds_and_a_deposit_tax(cli, tmp_path, real_sams, name):
    found = cge.sam.check(cge.sam.read(real_sams / name))
    gdp = found.gdp.loc[("income", "GDP"), "value"]
    assert found.gdp.loc[("spending", "GDP"), "value"] == pytest.approx(gdp, rel=1e-3)
    save_from_manual(tmp_path, "study.toml")
    (tmp_path / "flows.csv").write_text(
        "instrument,institution,assets,liabilities,asset_flow,liability_flow,rate\n"
        "time_deposits,households,50,,4,,0.1\ntime_deposits,government,5,,1,,\ntime_deposits,banks,,55,,5,\n"
        "loans,banks,55,,5,,0.15\nloans,households,,25,,2,\nloans,government,,30,,3,\n",
        encoding="utf-8",
    )
    options = ("--new", "banks", "--scale", gdp / 100, "--balance", "--out", "sam-financial.xlsx")
    run = cli("sam", "finance", real_sams / name, "--flows", "flows.csv", *options)
    assert run.status == 0, run.err
    after = cge.sam.check(cge.sam.read("sam-financial.xlsx")).gdp
    assert after.loc[("spending", "GDP"), "value"] == pytest.approx(gdp, rel=1e-3)
    revenue = solved(cli, "study.toml").loc[("deposit_tax", "interest_tax_revenue", "", ""), "value"]
    assert revenue == pytest.approx(0.1 * 0.1 * 0.52 * gdp, rel=0.03)


def test_merged_institutions_and_instruments_still_solve(cli, tmp_path):
    shutil.copy(IRAN, tmp_path / "iran.xlsx")
    rows = [
        "account,group",
        "oil_and_gas,firms",
        "nonfinancial,firms",
        "short_loans,loans",
        "long_loans,loans",
    ]
    (tmp_path / "mapping.csv").write_text("\n".join(rows), encoding="utf-8")
    cli("sam", "aggregate", "iran.xlsx", "--mapping", "mapping.csv")
    assert "reconstruction" in cge.sam.read("iran-aggregated.xlsx").caveat
    revenue = solved(cli, "--sam", "iran-aggregated.xlsx").loc[("tax_10", "interest_tax_revenue", "", "")]
    assert revenue["value"] == pytest.approx(0.10 * 0.14 * (85_617 + 105_938) / 2, rel=0.03)
