"""Closing stocks, revaluations and rounding in the stocks table, from reading to results."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cge
import cge.sam
from cge import InputError
from tests.sam.made_up import save_from_manual, three_sector
from tests.support import SHARED, THREE_SECTOR

BRAZIL = SHARED / "data" / "bra-2015"
TAX = {"name": "tax", "shock": [{"parameter": "interest_tax", "accounts": ["time_deposits"], "set": 0.1}]}
# Households' deposits gain 50 and the firms' lose 10, at the banks' expense.
REVALUED = {
    "asset_revaluation": {("time_deposits", "households"): 50, ("time_deposits", "firms"): -10},
    "liability_revaluation": {("time_deposits", "banks"): 40},
}


def stocks(**columns):
    """Returns the three-sector economy's table, with these cells set."""
    table = pd.read_csv(THREE_SECTOR / "stocks.csv", index_col=[0, 1]).astype(object)
    for column, cells in columns.items():
        if column not in table:
            table[column] = None
        for row, value in cells.items():
            table.loc[row, column] = value
    return table.reset_index()


def read(table, sam=THREE_SECTOR / "sam.csv", accounts=THREE_SECTOR / "accounts.csv"):
    return cge.sam.read(sam, accounts=accounts, stocks=table)


def closing(sam):
    """Returns the closing assets and liabilities of each row of the stocks table."""
    cells = sam.to_frame()
    return {
        (n := s.instrument, h := s.institution): (
            s.assets + cells.loc[n, f"k_{h}"] + s.asset_revaluation,
            s.liabilities + cells.loc[f"k_{h}", n] + s.liability_revaluation,
        )
        for s in sam.stocks
    }


def as_closing(sam):
    ends = closing(sam)
    return {
        column: {row: sides[side] for row, sides in ends.items()}
        for side, column in enumerate(("closing_assets", "closing_liabilities"))
    }


def keys(sam):
    return [note.key for note in sam.notes]


def results(sam, **study):
    found = cge.run({"scenario": [TAX], **study}, sam=sam)
    return found.table.set_index(["variable", "account", "by"]).sort_index()


def test_closing_stocks_and_revaluations_say_the_same():
    revalued = read(stocks(**REVALUED))
    assert "stocks_table.revalued" in keys(revalued)
    assert read(stocks(**as_closing(revalued))).stocks == revalued.stocks
    assert read(stocks(**as_closing(revalued), **REVALUED)).stocks == revalued.stocks


def test_closing_stocks_that_the_flows_explain_change_nothing():
    plain = three_sector()
    sam = read(stocks(**as_closing(plain)))
    assert (sam.stocks, sam.notes) == (plain.stocks, plain.notes)


def test_the_owner_of_a_capital_account_may_be_left_to_its_saver():
    accounts = pd.read_csv(THREE_SECTOR / "accounts.csv").assign(owner="")
    revalued = read(stocks(**REVALUED))
    assert read(stocks(**as_closing(revalued)), accounts=accounts).stocks == revalued.stocks


def test_a_revaluation_moves_the_closing_stock_and_the_interest_but_no_flow():
    plain, table = results(three_sector()), results(read(stocks(**REVALUED)))
    held = ("holdings", "time_deposits", "households")
    assert table.loc[held, "base"] == approx(plain.loc[held, "base"] + 50)
    for flow in ("net_purchases", "saving", "disposable_income"):
        np.testing.assert_allclose(table.loc[flow, "base"], plain.loc[flow, "base"], atol=1e-8)
    # By hand: a tenth of 14% on closing stocks less half of the flows. The state is exempt.
    mean = sum(
        table.loc[("holdings", "time_deposits", h), "value"]
        - table.loc[("net_purchases", "time_deposits", h), "value"] / 2
        for h in ("households", "firms")
    )
    revenue = ("interest_tax_revenue", "", "")
    assert table.loc[revenue, "value"] == approx(0.1 * 0.14 * mean)
    assert table.loc[revenue, "value"] - plain.loc[revenue, "value"] == approx(0.1 * 0.14 * 40, rel=0.05)


def test_over_several_years_it_happens_once():
    higher = stocks(
        assets={("time_deposits", "households"): 932 + 50, ("time_deposits", "firms"): 140 - 10},
        liabilities={("time_deposits", "banks"): 1132 + 40},
    )
    study = {"dynamics": {"years": 3}, "closure": {"external": "capital_flows"}}
    pd.testing.assert_frame_equal(results(read(stocks(**REVALUED)), **study), results(read(higher), **study))


def test_a_sweep_is_not_resumed_on_other_revaluations(tmp_path):
    study = {
        "scenario": [TAX],
        "sweep": {"draws": 2, "draw": [{"elasticity": "financial", "low": 1, "high": 8}]},
    }
    cge.sweep(study, sam=three_sector(), out=tmp_path, workers=1)
    with pytest.raises(InputError, match="data"):
        cge.sweep(study, sam=read(stocks(**REVALUED)), out=tmp_path, workers=1)


def test_a_dash_closes_at_nothing_and_a_negative_mean_is_warned_of():
    ends = closing(three_sector())
    left = ends["time_deposits", "banks"][1] - ends["time_deposits", "firms"][0]
    sam = read(
        stocks(
            closing_assets={("time_deposits", "firms"): "-"},
            closing_liabilities={("time_deposits", "banks"): left},
        )
    )
    assert closing(sam)["time_deposits", "firms"] == (0, 0)
    assert closing(sam)["time_deposits", "households"] == ends["time_deposits", "households"]
    warned = cge.run({"scenario": [TAX]}, sam=sam).notes
    assert "leaves firms a negative mean stock" in str(warned)


@pytest.mark.parametrize(
    ("columns", "key", "words"),
    [
        ({"asset_revaluation": REVALUED["asset_revaluation"]}, "closing_differ", '"time_deposits" closes'),
        ({"closing_assets": {("cash", "firms"): 300}}, "closing_differ", '"cash" closes'),
        (REVALUED | {"closing_assets": {("time_deposits", "firms"): 1}}, "does_not_add_up", "row 7"),
        ({"closing_assets": {("cash", "firms"): "more"}}, "not_a_number", "closing_assets"),
        ({"assets": {("cash", "firms"): 178}}, "stocks_differ", "470 but liabilities of 468"),
        ({"assets": {("cash", "firms"): 176.25}}, "stocks_differ", "468.25"),
    ],
)
def test_figures_that_cannot_all_be_true_are_refused(columns, key, words):
    with pytest.raises(InputError) as caught:
        read(stocks(**columns))
    assert caught.value.message.key.endswith(key)
    assert words in str(caught.value)


@pytest.mark.parametrize(("held", "owed"), [(1_311_923.71, 1_311_923.70), (469, 468), (468.01, 468)])
def test_opening_stocks_that_differ_by_rounding_meet_halfway(held, owed):
    sam = read(stocks(assets={("cash", "households"): held - 176}, liabilities={("cash", "banks"): owed}))
    cash = [stock for stock in sam.stocks if stock.instrument == "cash"]
    assert sum(s.assets for s in cash) == approx(sum(s.liabilities for s in cash), rel=1e-14)
    assert sum(s.assets for s in cash) - owed == approx((held - owed) / 2, rel=0.01)
    assert sam.stocks[3:] == three_sector().stocks[3:]
    assert keys(sam)[-1] == "stocks_table.rounding"


def test_revaluations_that_differ_by_rounding_are_balanced():
    sam = read(stocks(**REVALUED | {"liability_revaluation": {("time_deposits", "banks"): 41}}))
    assert sum(s.asset_revaluation for s in sam.stocks) == approx(40.5, abs=0.02)
    assert sum(s.asset_revaluation - s.liability_revaluation for s in sam.stocks) == approx(0, abs=1e-12)
    assert sum(s.is_revalued for s in sam.stocks) == 3
    assert "stocks_table.rounding" in keys(sam)


def test_the_tools_keep_revaluations(tmp_path):
    sam = read(stocks(**REVALUED))
    assert cge.sam.read(*cge.sam.write(sam, tmp_path / "sam.xlsx")).stocks == sam.stocks
    shown = cge.sam.check(sam).instruments.loc["time_deposits"]
    assert (shown["revaluation"], shown["closing"]) == (40, closing(sam)["time_deposits", "banks"][1])

    merged = cge.sam.aggregate(sam, {"time_deposits": "savings", "bonds": "savings"})
    assert closing(merged)["savings", "households"] == approx(
        np.add(closing(sam)["time_deposits", "households"], closing(sam)["bonds", "households"])
    )

    def interest(sam):
        table = cge.sam.check(sam).instruments
        return table["rate_pct"].fillna(0) @ (table["closing"] - table["flow"] / 2)

    assert interest(merged) == approx(interest(sam))

    sheet = pd.DataFrame(
        [("bonds", 50, 0, 57, 0, 2, 0), ("time_deposits", 0, 100, 0, 110, 0, 4)],
        columns=["instrument", "assets", "liabilities", *as_closing(sam), *REVALUED],
    )
    parted = cge.sam.split_central_bank(sam, sheet, banks="banks")
    assert parted.to_frame().loc["bonds", "k_central_bank"] == approx(5)
    for n, own in (("bonds", (57, 0)), ("time_deposits", (0, 110))):
        assert closing(parted)[n, "central_bank"] == approx(own)
        assert np.add(own, closing(parted)[n, "banks"]) == approx(closing(sam)[n, "banks"])


@pytest.mark.parametrize("columns", [("closing_assets", "closing_liabilities"), tuple(REVALUED)])
def test_a_flow_of_funds_may_have_them(tmp_path, columns):
    save_from_manual(tmp_path, "sam.csv", "accounts.csv", "flows.csv")
    plain = cge.sam.read(tmp_path / "sam.csv", accounts=tmp_path / "accounts.csv")
    flows = pd.read_csv(tmp_path / "flows.csv", index_col=[0, 1])
    held, owed = columns
    is_closing = held == "closing_assets"
    flows.loc[("bonds", "world"), held] = 200 + 30 + 45 if is_closing else 45
    with pytest.raises(InputError, match='closing stocks of "bonds"'):
        cge.sam.add_finance(plain, flows.reset_index(), new="banks")
    flows.loc[("bonds", "government"), owed] = 300 + 45 + 45 if is_closing else 45
    flows.loc[:, flows.columns != "rate"] *= 1000
    ends = closing(cge.sam.add_finance(plain, flows.reset_index(), new="banks", scale=0.001))
    assert [ends["bonds", h] for h in ("world", "banks", "government")] == [
        approx((275, 0)),
        approx((115, 0)),
        approx((0, 390)),
    ]


@pytest.mark.skipif(not BRAZIL.is_dir(), reason="Brazil's accounts are not in ../shared/data/bra-2015")
def test_brazils_published_closing_stocks_leave_none_frozen():
    folder = BRAZIL / "assembled"
    published = pd.read_csv(BRAZIL / "cei_financial.csv", index_col=[0, 1]).loc["closing"]
    codes = {"currency": ["F21"], "sight_deposits": ["F22"], "time_deposits": ["F29"], "bonds": ["F3"]}
    codes |= {"loans": ["F4"], "shares": ["F51"], "fund_shares": ["F52"], "insurance": ["F6"]}
    codes["other_accounts"] = ["F1", "F7", "F8"]
    sectors = {"nonfinancial": "S11", "financial": "S12", "government": "S13", "households": "S14_15"}
    sectors["world"] = "S2"
    table = pd.read_csv(folder / "stocks.csv", index_col=[0, 1])
    ends = pd.DataFrame(
        [
            published.loc[codes[n], [f"asset_{sectors[h]}", f"liab_{sectors[h]}"]].sum().array
            for n, h in table.index
        ],
        index=table.index,
        columns=["closing_assets", "closing_liabilities"],
    )
    gold = published.loc["F1"]  # it has no debtor, so the world owes it
    unowed = gold["asset_S1"] + gold["asset_S2"] - gold["liab_S1"] - gold["liab_S2"]
    ends.loc[("other_accounts", "world"), "closing_liabilities"] += unowed

    def run(table):
        sam = read(table.reset_index(), folder / "sam.csv", folder / "accounts.csv")
        return cge.run({"data": {"balance": "rounding"}, "scenario": [TAX]}, sam=sam)

    assert str(run(table).notes).count("are negative") == 2
    found = run(table.join(ends))
    assert "are negative" not in str(found.notes)
    base = found.table.set_index(["variable", "account", "by"])["base"].sort_index()
    for variable, column in (("holdings", "closing_assets"), ("liabilities", "closing_liabilities")):
        np.testing.assert_allclose(base[variable].reindex(ends.index, fill_value=0), ends[column], atol=0.1)
