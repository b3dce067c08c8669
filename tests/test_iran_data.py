"""The bundled reconstruction. Expected figures are typed from their sources, not read from sam/inputs."""

import csv
import shutil
import subprocess
import sys

import numpy as np
import pytest
from python_calamine import CalamineWorkbook

import cge.sam
from tests.support import ROOT

WORKBOOK = ROOT / "sam" / "iran-1378.xlsx"
WITH_BANKS = WORKBOOK.with_stem("iran-1378-banks")
INPUTS = ROOT / "sam" / "inputs"
SECTORS = ["agr", "oil", "ind1", "ind2", "utl", "cus", "srv1", "srv2"]
ACTIVITIES, COMMODITIES = [f"a_{s}" for s in SECTORS], [f"c_{s}" for s in SECTORS]
FACTORS = ["labour", "mixed_income", "capital"]
INSTITUTIONS = ["households", "government", "oil_and_gas", "nonfinancial", "financial", "world"]


@pytest.fixture(scope="module")
def sam():
    return cge.sam.read(WORKBOOK)


@pytest.fixture(scope="module")
def cells(sam):
    return sam.to_frame()


def rebuild(*options):
    command = [sys.executable, ROOT / "sam" / "rebuild.py", *options]
    return subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")


def sheets(path):
    book = CalamineWorkbook.from_path(path)
    return {name: book.get_sheet_by_name(name).to_python(skip_empty_area=False) for name in book.sheet_names}


def table(name):
    with (INPUTS / name).open(encoding="utf-8", newline="") as file:
        return list(csv.DictReader(file))


def opening(sam, side, instrument, institution=None):
    stocks = [s for s in sam.stocks if s.instrument == instrument and institution in (None, s.institution)]
    return sum(getattr(stock, side) for stock in stocks)


def test_the_rebuilt_workbooks_equal_the_shipped_ones(tmp_path):
    assert rebuild("--out", tmp_path / WORKBOOK.name).returncode == 0
    for workbook in (WORKBOOK, WITH_BANKS):
        new, shipped = sheets(tmp_path / workbook.name), sheets(workbook)
        assert list(new) == list(shipped)
        assert list(shipped)[:6] == ["SAM", "accounts", "stocks", "about", "targets", "conflicts"]
        for name, rows in shipped.items():
            assert new[name] == [
                [c if isinstance(c, str) else pytest.approx(c, rel=1e-8) for c in row] for row in rows
            ]


@pytest.mark.parametrize(
    ("old", "new", "status", "words"),
    [
        ("93116,exact,paper", "93116,exact,memory", 2, 'row 5: source is "memory"'),
        ("receipts,labour,", "receipts,labor,", 2, 'Did you mean "labour"?'),
        ("474976,compare", "474976,exact", 3, "contradict"),
    ],
)
def test_a_wrong_target_is_refused(tmp_path, old, new, status, words):
    targets = shutil.copytree(INPUTS, tmp_path / "inputs") / "targets.csv"
    targets.write_text(targets.read_text(encoding="utf-8").replace(old, new), encoding="utf-8")
    run = rebuild("--inputs", targets.parent, "--out", tmp_path / "new.xlsx")
    assert (run.returncode, words in run.stderr) == (status, True), run.stderr
    assert not (tmp_path / "new.xlsx").exists()


def test_every_input_names_its_source():
    sources = {row["source"] for path in INPUTS.iterdir() for row in table(path.name)}
    assert sources == {"paper", "Central Bank", "World Bank", "assumed"}


@pytest.mark.parametrize("workbook", [WORKBOOK, WITH_BANKS], ids=lambda path: path.stem)
def test_it_says_in_both_languages_what_it_is(workbook):
    sam = cge.sam.read(workbook)
    assert "reconstruction" in sam.caveat
    assert "بازسازی" in sam.caveat_fa
    assert sam.unit == "billion rials"
    assert all(a.label.isascii() and a.label and not a.label_fa.isascii() for a in sam.accounts)


def test_it_has_the_papers_accounts_and_balances(sam, cells):
    assert (sam.names("activity"), sam.names("commodity")) == (ACTIVITIES, COMMODITIES)
    assert sam.names("labour", "factor", "capital") == FACTORS
    assert [sam.account(name).owner for name in sam.names("capital_account")] == INSTITUTIONS
    assert (len(sam.names("investment")), len(sam.names("instrument"))) == (2, 10)
    np.testing.assert_allclose(cells.sum(axis=0), cells.sum(axis=1), rtol=1e-12)


def test_the_papers_totals_hold_exactly(cells):
    np.testing.assert_allclose(
        cells.loc[FACTORS].sum(axis=1), [111_139.73, 138_683.46, 214_386.10], rtol=1e-10
    )
    assert cells.loc[COMMODITIES, "world"].sum() == pytest.approx(93_116)
    assert cells.loc["world", COMMODITIES].sum() == pytest.approx(66_307)
    assert cells.loc["k_world", "world"] == pytest.approx(-9_978)


def test_the_papers_shares_hold_to_their_rounding(cells):
    value_added = cells.loc[FACTORS, ACTIVITIES].sum()
    cost = value_added + cells.loc[COMMODITIES, ACTIVITIES].sum()
    earners = INSTITUTIONS[:-1]
    disposable = np.array([cells.loc[[*COMMODITIES, f"k_{h}"], h].sum() for h in earners])
    for reached, printed in [
        (cells.loc["labour", ACTIVITIES] / value_added, [0.10, 0.02, 0.12, 0.10, 0.36, 0.67, 0.25, 0.74]),
        (cells.loc["capital", ACTIVITIES] / value_added, [0.05, 0.98, 0.40, 0.83, 0.59, 0.15, 0.63, 0.23]),
        (value_added / cost, [0.79, 0.99, 0.59, 0.64, 0.52, 0.29, 0.63, 0.80]),
        (cells.loc[COMMODITIES, "world"] / 93_116, [0.09, 0.51, 0.27, 0.07, 0, 0, 0.06, 0]),
        (cells.loc[earners, FACTORS].sum(axis=1) / disposable, [0.96, 0.23, 2.97, 1.16, 0.68]),
    ]:
        np.testing.assert_allclose(reached, printed, rtol=0, atol=0.005)


def test_the_papers_zeros_hold(cells):
    assert not cells.loc[COMMODITIES, ["oil_and_gas", "financial"]].to_numpy().any()
    assert cells.loc["c_oil", "households"] == cells.loc["c_cus", "world"] == cells.loc["world", "c_cus"] == 0
    assert not cells.loc[["c_oil", "c_utl", "c_srv2"], ["construction", "other_investment"]].to_numpy().any()
    assert cells.loc["production_tax", "a_srv2"] < 0


@pytest.fixture(scope="module")
def parted():
    return cge.sam.read(WITH_BANKS)


def year_ends(sam, side, institution, *instruments):
    """Returns the stock at the ends of 1377 and 1378."""
    flows = sam.to_frame() if side == "assets" else sam.to_frame().T
    start = sum(opening(sam, side, name, institution) for name in instruments)
    return np.array([start, start + flows.loc[list(instruments), f"k_{institution}"].sum()])


def test_money_and_credit_are_the_monetary_surveys(sam):
    for side, instruments, survey in [
        ("liabilities", ["currency"], [18_773, 22_119]),
        ("liabilities", ["sight_deposits"], [56_011, 64_632]),
        ("liabilities", ["time_deposits"], [85_617, 105_938]),
        ("assets", ["short_loans", "long_loans"], [98_220 + 14_314 + 29_326, 137_913 + 13_808 + 34_099]),
        ("assets", ["participation_papers", "other_accounts"], [58_594 + 7_742, 62_059 + 7_151]),
    ]:
        np.testing.assert_allclose(year_ends(sam, side, "financial", *instruments), survey)


def test_the_central_bank_and_the_banks_are_the_monetary_surveys(parted):
    for side, institution, instruments, survey in [
        ("liabilities", "central_bank", ["currency", "reserves"], [61_965, 71_823]),
        ("liabilities", "financial", ["currency"], [0, 0]),
        ("assets", "central_bank", ["participation_papers", "other_accounts"], [58_594, 62_059]),
        ("assets", "central_bank", ["foreign_assets"], [2_465, 4_450]),
        ("liabilities", "financial", ["refinancing"], [8_474 + 4_926, 13_009 + 7_802]),
        ("assets", "financial", ["participation_papers", "other_accounts"], [7_742, 7_151]),
        ("assets", "financial", ["short_loans", "long_loans"], [98_220 + 29_326, 137_913 + 34_099]),
        ("assets", "government", ["other_accounts"], [17_139, 20_403]),
    ]:
        np.testing.assert_allclose(year_ends(parted, side, institution, *instruments), survey, atol=1.001)
    owed_abroad = year_ends(parted, "assets", "world", "other_accounts")
    held_abroad = year_ends(parted, "assets", "financial", "foreign_assets")
    np.testing.assert_allclose(held_abroad - owed_abroad, [-3_101, -1_120])


def test_the_manuals_reserve_ratios_give_the_required_reserves(parted):
    sight, time = (year_ends(parted, "liabilities", "financial", f"{k}_deposits") for k in ("sight", "time"))
    required = 0.31 * sight + 0.24 * time
    np.testing.assert_allclose(required, [37_835, 45_377], rtol=0.0025)
    excess = (year_ends(parted, "assets", "financial", "reserves") - required) / (sight + time)
    assert excess[1] == pytest.approx(0.025, abs=0.0005)


def test_the_second_workbook_differs_only_in_the_financial_sector(sam, cells, parted):
    assert parted.names() == [*sam.names(), "central_bank", "k_central_bank", "reserves", "refinancing"]
    merged = {"central_bank": "financial", "k_central_bank": "k_financial"}
    joined = parted.to_frame().rename(index=merged, columns=merged)
    joined = joined.groupby(level=0).sum().T.groupby(level=0).sum().T.loc[cells.index, cells.columns]
    joined.loc["financial", "financial"] = 0
    np.testing.assert_allclose(joined, cells, rtol=1e-9)


def test_no_closing_stock_is_negative_and_the_world_holds_claims_on_iran(sam, cells):
    def closing_assets(n, h):
        return opening(sam, "assets", n, h) + cells.loc[n, f"k_{h}"]

    for n in sam.names("instrument"):
        for h in INSTITUTIONS:
            assert closing_assets(n, h) >= 0
            assert opening(sam, "liabilities", n, h) + cells.loc[f"k_{h}", n] >= 0
    assert closing_assets("short_loans", "world") > 0
    assert closing_assets("long_loans", "world") > 0


@pytest.mark.parametrize("h", INSTITUTIONS)
def test_base_interest_fits_inside_the_transfers(sam, cells, h):
    rates = {n: sam.account(n).rate for n in sam.names("instrument")}
    earned = sum(r * (opening(sam, "assets", n, h) + cells.loc[n, f"k_{h}"] / 2) for n, r in rates.items())
    owed = sum(r * (opening(sam, "liabilities", n, h) + cells.loc[f"k_{h}", n] / 2) for n, r in rates.items())
    assert 0 < earned < cells.loc[h, INSTITUTIONS].sum()
    assert 0 < owed < cells.loc[INSTITUTIONS, h].sum()


def test_the_mix_of_inputs_is_kazakhstans(real_sams):
    book = CalamineWorkbook.from_path(real_sams / "kaz-2017" / "SAM_2017_IO_integrated_v5_34.xlsx")
    rows = book.get_sheet_by_name("SAM_2017_IO bal").to_python(skip_empty_area=False)
    uses = np.array([[cell or 0.0 for cell in row[2:36]] for row in rows[36:70]])
    member = np.array([[row["sector"] == s for row in table("input-mix-sectors.csv")] for s in SECTORS])
    mix = member @ uses @ member.T
    shipped = [[float(row[a]) for a in ACTIVITIES] for row in table("input-mix.csv")]
    np.testing.assert_allclose(shipped, mix / mix.sum(axis=0), rtol=0, atol=0.0005)
