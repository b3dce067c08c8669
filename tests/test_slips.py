"""Slips in a user's tables and closure. Those in the size of a number are in test_usual_ranges.py."""

from dataclasses import replace

import pandas as pd
import pytest
from pytest import approx

import cge
from cge.common import suggest
from cge.model import PARAMETERS
from tests.economies import DEPOSIT_TAX, iran, shock, solve, three_sector
from tests.support import ROOT, SHARED, THREE_SECTOR

SLIPS = ROOT / "tests" / "data" / "slips"
TARIFF_CUT = shock("tariff", multiply=0.9)


def said(solved):
    return "\n".join(solved.results.notes)


def utility(solved):
    return 100 * (solved.ratio("utility", "households") - 1)


def scaled(sam, factor):
    stocks = (replace(s, assets=s.assets * factor, liabilities=s.liabilities * factor) for s in sam.stocks)
    return replace(sam, stocks=tuple(stocks))


def swapped(sam, *instruments):
    def turned(stock):
        is_turned = not instruments or stock.instrument in instruments
        return replace(stock, assets=stock.liabilities, liabilities=stock.assets) if is_turned else stock

    return replace(sam, stocks=tuple(map(turned, sam.stocks)))


def doubts(sam):
    return [warning for warning in cge.sam.check(sam).warnings if warning.key.startswith("stocks.")]


def read(tmp_path, name, old, new):
    tables = {table: THREE_SECTOR / f"{table}.csv" for table in ("accounts", "stocks")}
    text = tables[name].read_text(encoding="utf-8")
    assert old in text
    tables[name] = tmp_path / f"{name}.csv"
    tables[name].write_text(text.replace(old, new, 1), encoding="utf-8")
    return cge.sam.read(THREE_SECTOR / "sam.csv", **tables)


def brazil(name):
    folder = SHARED / "data" / "bra-2015" / name
    if not folder.is_dir():
        pytest.skip("Brazil's SAM is not in ../shared/data/bra-2015")
    return cge.sam.read(folder / "sam.csv", accounts=folder / "accounts.csv", stocks=folder / "stocks.csv")


def test_stocks_in_thousands():
    wrong, right = solve(scaled(three_sector(), 1000), TARIFF_CUT), solve(three_sector(), TARIFF_CUT)
    assert "The opening stocks are 986 times GDP" in said(wrong)
    assert "stocks" not in said(right)
    assert utility(right) == approx(0.275, abs=5e-4)


@pytest.mark.parametrize("sam", [three_sector, iran])
@pytest.mark.parametrize(("factor", "key"), [(1000, "large"), (10, "large"), (0.1, "small"), (1e-3, "small")])
def test_stocks_in_any_other_unit(sam, factor, key):
    assert [warning.key for warning in doubts(scaled(sam(), factor))] == [f"stocks.too_{key}"]
    assert doubts(sam()) == []


def test_assets_and_liabilities_swapped():
    tables = {name: THREE_SECTOR / f"{name}.csv" for name in ("accounts", "stocks")}
    sam = cge.sam.read(SLIPS / "sam-swapped-stocks.csv", **tables)
    assert "`assets` and `liabilities` are swapped" in said(solve(swapped(sam), DEPOSIT_TAX))
    assert utility(solve(sam, DEPOSIT_TAX)) == approx(-0.450, abs=5e-4)
    assert "who owe bonds are" in doubts(swapped(sam, "bonds"))[0]


@pytest.mark.parametrize("name", ["assembled", "assembled-consolidated"])
def test_real_stocks_pass_until_they_are_spoilt(name):
    sam = brazil(name)
    assert doubts(sam) == []
    assert all(doubts(spoilt) for spoilt in (swapped(sam), scaled(sam, 10), scaled(sam, 1e-3)))


def test_a_sectors_claims_on_itself():
    def taxed(name, **more):
        return solve(cge.sam.balance(brazil(name)), DEPOSIT_TAX | more)

    gross, net = taxed("assembled"), taxed("assembled-consolidated")
    assert utility(gross) > 0 > utility(net)
    assert '"financial" both holds and owes 7' in said(gross)
    assert "both holds" not in said(net) + said(taxed("assembled", by=["households"]))


def test_a_fixed_wage_on_every_factor():
    tax = DEPOSIT_TAX | {"set": 0.05}
    assert "no supply limits output" in said(solve(iran(), tax, closure={"factors": "fixed_real_wage"}))
    labour = {"factors": {"labour": "fixed_real_wage"}}
    assert "no supply" not in said(solve(three_sector(), tax, closure=labour))


def test_a_failure_names_the_slip():
    with pytest.raises(cge.NoSolution, match='This may be why: Shock 1 moves "transfer" by 50,000'):
        solve(three_sector(), shock("transfer", add=50_000))


def test_a_misspelt_currency_column(tmp_path):
    found = solve(
        read(tmp_path, "accounts", "currency", "curency"), shock("world_export_price", multiply=0.7)
    )
    assert 'accounts.csv: the column "curency" was read as "currency"' in said(found)
    assert found.ratio("instrument_stock", "loans") == approx(1 - 0.0432, abs=5e-5)


@pytest.mark.parametrize(
    ("column", "heading"), [("owner", "Onwer"), ("rate", "rte"), ("currency", "currancy")]
)
def test_other_misspelt_columns(tmp_path, column, heading):
    assert read(tmp_path, "accounts", column, heading).accounts == three_sector().accounts


@pytest.mark.parametrize(("heading", "is_noted"), [("race", False), ("date", False), ("rate_1399", True)])
def test_another_word_is_not_taken_for_a_column(tmp_path, heading, is_noted):
    sam = read(tmp_path, "accounts", "rate", heading)
    assert not any(account.rate for account in sam.accounts)
    assert (f'"{heading}" was ignored' in "".join(sam.notes)) == is_noted


@pytest.mark.parametrize("units", [",,-,-", ",,bn rials,bn rials", "واحد,,میلیارد ریال,(1000 USD)"])
def test_a_row_of_units_in_the_stocks(tmp_path, units):
    sam = read(tmp_path, "stocks", "liabilities\n", f"liabilities\n{units}\n")
    assert sam.stocks == three_sector().stocks
    assert "stocks.csv, row 2: this was skipped as a row of units" in sam.notes[-1]


@pytest.mark.parametrize("units", [",-,-", ",billion rials,%", "unit,index,% per year"])
def test_a_row_of_units_in_time_series(cli, tmp_path, units):
    text = (SLIPS / "units-row.csv").read_text(encoding="utf-8")
    (tmp_path / "data.csv").write_text(text.replace(",-,-", units), encoding="utf-8")
    assert cli("dsge", "data", "data.csv", "--out", "read.csv").status == 0
    expected = pd.read_csv(SLIPS / "units-row.csv", skiprows=[1], index_col="date")
    found = pd.read_csv(tmp_path / "read.csv", index_col="date")
    assert (list(found), found.to_numpy()) == (["gdp", "infl"], approx(expected.to_numpy()))


@pytest.mark.parametrize("name", ["error-cell.xlsb", "error-cell-without-address.xlsx"])
def test_an_error_cell_is_not_a_blank(cli, name):
    done = cli("sam", "check", SLIPS / name)
    assert done.status == 2
    assert 'cell D4 (row "hh", column "hh"): "#REF!" is not a number' in done.err


@pytest.mark.parametrize("name", ["corporate_tax", "import_tax", "income_tax", "wealth_tax", "carbon_tax"])
def test_another_tax_is_not_offered_as_a_spelling(name):
    assert (
        suggest(name, ["export_tax", "interest_tax", "direct_tax", "factor_tax"]).key == "common.choose_from"
    )


@pytest.mark.parametrize(
    ("typed", "meant"),
    [("exports_tax", "export_tax"), ("sale tax", "sales_tax"), ("import_price", "world_import_price")],
)
def test_a_misspelling_is(typed, meant):
    assert suggest(typed, PARAMETERS).choices == (meant,)
