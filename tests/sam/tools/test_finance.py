from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import cge.sam
from cge.common.errors import InputError
from cge.sam import Account, add_finance, aggregate
from tests.sam.made_up import IRAN, assert_balanced, save_from_manual, three_sector

SIDES = ["assets", "liabilities", "asset_flow", "liability_flow"]


@pytest.fixture(scope="module")
def example(tmp_path_factory):
    folder = tmp_path_factory.mktemp("example")
    save_from_manual(folder, "sam.csv", "accounts.csv", "flows.csv")
    flows = pd.read_csv(folder / "flows.csv").set_index(["instrument", "institution"]).astype(float)
    return cge.sam.read(folder / "sam.csv", accounts=folder / "accounts.csv"), flows


def edited(flows, changes):
    flows = flows.astype(object)
    for (instrument, institution, column), value in changes.items():
        flows.loc[(instrument, institution), column] = value
    return flows


def taken_apart(sam, *, pooled):
    """A financial SAM as an ordinary one and a flow of funds."""
    cells, stocks = sam.to_frame(), {(s.instrument, s.institution): s for s in sam.stocks}
    rows = [
        (n, h, s.assets, s.liabilities, cells.loc[n, f"k_{h}"], cells.loc[f"k_{h}", n], sam.account(n).rate)
        for (n, h), s in stocks.items()
    ]
    flows = pd.DataFrame(rows, columns=["instrument", "institution", *SIDES, "rate"])
    flows["currency"] = ["foreign" if sam.account(n).foreign else "" for n in flows["instrument"]]
    accounts = [
        Account(name=a.name, kind="capital_account") if a.kind == "instrument" else a for a in sam.accounts
    ]
    merged = sam.names("instrument", *(["capital_account"] if pooled else []))
    return aggregate(replace(sam, accounts=tuple(accounts), stocks=()), dict.fromkeys(merged, "pool")), flows


def test_each_investor_gets_what_its_saving_and_borrowing_leave(example):
    sam, flows = example
    joined = add_finance(sam, flows, new="banks")
    cells = joined.to_frame()
    assert_balanced(joined)
    investors = ["k_households", "k_firms", "k_government", "k_banks", "k_world"]
    assert cells.loc["investment", investors].tolist() == pytest.approx([45, 150, 65, 0, 0])
    assert not cells.loc[investors, investors].to_numpy().any()
    assert (cells.loc["k_banks", "time_deposits"], joined.account("time_deposits").rate) == (70, 0.12)


@pytest.mark.parametrize("load", [three_sector, lambda: cge.sam.read(IRAN)])
def test_a_financial_sam_is_rebuilt_from_its_parts(load):
    sam = load()
    joined = add_finance(*taken_apart(sam, pooled=False))
    pd.testing.assert_frame_equal(joined.to_frame(), sam.to_frame(), check_like=True, atol=1e-6)
    stocks = [pd.DataFrame(each.stocks).set_index(["instrument", "institution"]) for each in (joined, sam)]
    pd.testing.assert_frame_equal(*stocks, check_like=True)
    assert [joined.account(n).foreign for n in sam.names()] == [a.foreign for a in sam.accounts]


def test_stated_investment_recovers_the_capital_transfer():
    ordinary, flows = taken_apart(three_sector(), pooled=True)
    assert add_finance(ordinary, flows).to_frame().loc[
        ["structures", "equipment"], "k_state"
    ].sum() == pytest.approx(299 + 32)
    flows.loc[len(flows)] = ["Investment", "state", 0, 0, 299, 0, None, ""]
    flows.loc[len(flows)] = ["Investment", "firms", 0, 0, 458, 0, None, ""]
    joined = add_finance(ordinary, flows)
    assert joined.to_frame().loc["k_firms", "k_state"] == pytest.approx(32)
    assert "disagree by 32" in joined.notes[-1]


@given(st.integers(0, 10_000))
def test_any_flow_of_funds_leaves_the_real_economy_as_it_was(example, seed):
    sam, flows = example
    flows = flows.copy()
    flows[SIDES] *= np.random.default_rng(seed).lognormal(0, 0.7, (len(flows), 4))
    joined = add_finance(sam, flows, new="banks", balance=True)
    assert_balanced(joined)
    before, after, current = sam.to_frame(), joined.to_frame(), [n for n in sam.names() if n != "saving"]
    np.testing.assert_allclose(
        after.loc[current, [*current, "investment"]], before.loc[current, [*current, "saving"]]
    )
    np.testing.assert_allclose(after[current].sum(), before[current].sum())
    assert sum(s.assets - s.liabilities for s in joined.stocks) == pytest.approx(0, abs=1e-9)


def test_a_kind_stands_for_all_its_accounts_in_proportion_to_income(example):
    sam, flows = example
    shares = np.vstack([np.eye(9), np.eye(9)[4] * 0.25])
    shares[4, 4] = 0.75
    accounts = [*sam.accounts, Account(name="rural", kind="household")]
    accounts[4] = Account(name="urban", kind="household")
    joined = add_finance(
        replace(sam, accounts=tuple(accounts), cells=shares @ sam.cells @ shares.T), flows, new="banks"
    )
    held = {s.institution: s.assets for s in joined.stocks if s.instrument == "time_deposits" and s.assets}
    assert held == pytest.approx({"urban": 375, "rural": 125, "firms": 100})
    assert joined.to_frame().loc["time_deposits", "k_rural"] == pytest.approx(15)


def test_depreciation_and_a_foreign_surplus_paid_by_the_pool(example):
    sam, flows = example
    cells = sam.to_frame()
    cells.loc[["saving", "firms"], "capital"] = [26, 174]
    cells.loc["saving", ["firms", "world"]] = [84, 40]
    cells.loc["world", "saving"] = 10
    joined = add_finance(replace(sam, cells=cells.to_numpy()), flows, new="banks")
    after = joined.to_frame()
    assert after.loc[joined.names("capital_account"), "capital"].sum() == pytest.approx(26)
    assert (after.loc["k_world", "world"], after.loc["investment"].sum()) == pytest.approx((30, 260))
    assert not any("disagree" in note for note in joined.notes)


def test_a_world_without_rows_saves_through_the_largest_investor(example):
    sam, flows = example
    flows = edited(
        flows, {("bonds", "government", "liabilities"): 100, ("bonds", "government", "liability_flow"): 15}
    )
    joined = add_finance(sam, flows.drop(("bonds", "world")), new="banks")
    assert joined.to_frame().loc["k_firms", "world"] == 30
    assert "world +30" in joined.notes[-1]


def test_small_gaps_are_split_and_reported(example):
    sam, flows = example
    joined = add_finance(sam, edited(flows, {("cash", "banks", "liabilities"): 201}), new="banks")
    assert [s.liabilities for s in joined.stocks if s.instrument == "cash"][-1] == pytest.approx(
        200.5, abs=0.01
    )
    assert any('0.25% at most ("cash")' in note for note in joined.notes)


def test_another_unit_is_noticed_and_converted(example):
    sam, flows = example
    for unit, words in ((1000, "--scale 0.001"), (0.001, "--scale 1000")):
        other = flows.assign(**{side: flows[side] * unit for side in SIDES})
        with pytest.raises(InputError, match=words):
            add_finance(sam, other, new="banks")
        converted = add_finance(sam, other, new="banks", scale=1 / unit)
        np.testing.assert_allclose(converted.cells, add_finance(sam, flows, new="banks").cells, atol=1e-9)


@pytest.mark.parametrize(
    ("changes", "words"),
    [
        ({("cash", "housholds", "assets"): 1}, 'row 14.*Did you mean "households".*--new "housholds"'),
        ({("cash", "banks", "liabilities"): 300}, "200 of assets but 300 of liabilities.*--balance"),
        ({("silver", "banks", "assets"): 0.01}, "missing holder or issuer.$"),
        ({("cash", "firms", "rate"): 0.02}, "already has the rate 0"),
        ({("cash", "households", "rate"): 12}, "may mean 12%"),
        ({("cash", "firms", "assets"): "fifty"}, "row 3.*not a number"),
        ({("Cash", "Firms", "assets"): 0}, "already has a row"),
        ({("capital", "firms", "assets"): 0}, 'already has an account "capital"'),
        ({("investment", "world", "asset_flow"): 5}, "gross capital formation"),
        (
            {("bonds", "world", "asset_flow"): 130, ("bonds", "government", "liability_flow"): 145},
            "world -100",
        ),
        ({("investment", "government", "asset_flow"): 0}, '"government" holds no assets'),
    ],
)
def test_a_bad_flow_of_funds_is_explained(example, changes, words):
    sam, flows = example
    with pytest.raises(InputError, match=words):
        add_finance(sam, edited(flows, changes), new="banks")


def test_a_bad_request_is_explained(example):
    sam, flows = example
    with pytest.raises(InputError, match="already has instruments"):
        add_finance(three_sector(), flows)
    with pytest.raises(InputError, match='"insurers" is not in the flow of funds'):
        add_finance(sam, flows, new=["banks", "insurers"])
    with pytest.raises(InputError, match="positive number"):
        add_finance(sam, flows, new="banks", scale=0)
