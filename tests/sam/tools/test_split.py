"""Splitting accounts by shares and by a survey."""

import numpy as np
import pandas as pd
import pytest

import cge
import cge.sam
from tests.sam.made_up import assert_balanced, save_from_manual
from tests.support import ROOT

BRAZIL = ROOT / "sam" / "brazil-2015.xlsx"
TAX = {"scenario": [{"name": "tax", "shock": [{"parameter": "sales_tax", "add": 0.01}]}]}


@pytest.fixture(scope="module")
def brazil():
    return cge.sam.settle(cge.sam.read(BRAZIL))


def shares(**rows):
    return pd.DataFrame([(name, *row) for name, row in rows.items()], columns=["account", "one", "two"])


@pytest.mark.parametrize(
    ("accounts", "table", "others"),
    [
        (
            ["households"],
            shares(labour=(3, 7), capital=(1, 9), c_agriculture=(6, 4), time_deposits=(1, 9)),
            ["k_households"],
        ),
        (["banks"], shares(default=(1, 4), currency=(1, 0)), ["k_banks"]),
        (["labour"], shares(default=(3, 7), a_agriculture=(8, 2)), []),
        (["time_deposits"], shares(default=(3, 7), households=(8, 2)), []),
        (["c_mining"], shares(default=(1, 1), world=(9, 1)), []),
        (["a_manufacturing", "c_manufacturing"], shares(default=(3, 7), labour=(4, 6), world=(1, 9)), []),
    ],
)
def test_splitting_and_then_aggregating_returns_the_original(brazil, accounts, table, others):
    parted = cge.sam.split(brazil, accounts, table)
    assert_balanced(parted)
    new = [name for name in parted.names() if name not in brazil.position]
    whole = sorted([*accounts, *others] * 2, key=brazil.position.get)
    back = cge.sam.aggregate(parted, dict(zip(new, whole, strict=True)))
    assert back.names() == brazil.names()
    assert np.allclose(back.cells, brazil.cells, rtol=1e-10, atol=1e-8)
    assert [vars(stock) for stock in back.stocks] == [pytest.approx(vars(stock)) for stock in brazil.stocks]
    for name in parted.names("instrument"):
        stocks = [stock for stock in parted.stocks if stock.instrument == name]
        assert sum(s.assets for s in stocks) == pytest.approx(sum(s.liabilities for s in stocks))


def test_equal_households_change_no_result(brazil):
    halves = cge.sam.split(brazil, "households", {"one": 0.25, "two": 0.75})
    whole, parts = (cge.run(TAX, sam=sam).table.query("variable == 'utility'") for sam in (brazil, halves))
    assert parts["change_pct"].tolist() == pytest.approx([whole["change_pct"].item()] * 2, rel=1e-6)


def test_stated_receipts_and_holdings_are_kept(brazil):
    parted = cge.sam.split(brazil, "households", shares(labour=(3, 7), capital=(1, 9), time_deposits=(1, 19)))
    old, new = brazil.to_frame(), parted.to_frame()
    assert new.loc["one", ["labour", "capital"]].tolist() == pytest.approx(
        old.loc["households", ["labour", "capital"]] * [0.3, 0.1]
    )
    held = {s.institution: s.assets for s in parted.stocks if s.instrument == "time_deposits"}
    assert held["two"] == pytest.approx(19 * held["one"])


def test_an_activitys_parts_make_their_own_products(brazil):
    cells = cge.sam.split(brazil, ["a_mining", "c_mining"], {"oil": 2, "ore": 1}).to_frame()
    assert cells.loc["a_mining_oil", "c_mining_ore"] == 0
    assert cells.loc["a_mining_oil", "c_mining_oil"] == pytest.approx(248_111 * 2 / 3)


def test_a_survey_is_weighted_and_ranked(brazil):
    survey = pd.DataFrame(
        {"income": [40, 10, 20], "labour": [10, 10, 15], "weight": [2, 1, 1], "age": [1, 2, 3]}
    )
    cells = cge.sam.split(brazil, "households", survey=survey, by="income", groups=2).to_frame()
    assert cells.loc["households_1", "labour"] / cells.loc["households_2", "labour"] == pytest.approx(25 / 20)
    assert cells.loc["households_1", "capital"] / cells.loc["households_2", "capital"] == pytest.approx(
        30 / 80
    )


def test_a_row_across_a_boundary_is_divided_so_that_groups_weigh_the_same(brazil):
    survey = pd.DataFrame({"income": [900, 1500, 2500, 6000], "labour": 1, "weight": [120, 80, 300, 250]})
    cells = cge.sam.split(brazil, "households", survey=survey, by="income", groups=2).to_frame()
    poor, rich = cells.loc["households_1"], cells.loc["households_2"]
    assert poor["labour"] == pytest.approx(rich["labour"])
    assert poor["capital"] / rich["capital"] == pytest.approx(
        (120 * 900 + 80 * 1500 + 175 * 2500) / (125 * 2500 + 250 * 6000)
    )


def test_a_survey_may_have_a_total_and_two_spellings_of_a_group(brazil):
    survey = pd.DataFrame({"group": ["poor", "Poor", "rich", "Total"], "income": [1, 2, 9, 12]})
    cells = cge.sam.split(brazil, "households", survey=survey).to_frame()
    assert cells.loc["poor"].sum() == pytest.approx(brazil.to_frame().loc["households"].sum() / 4)


def test_the_manuals_examples(cli, tmp_path):
    save_from_manual(tmp_path, "shares.csv", "survey.csv", page="updating-a-sam.md")
    for how in (
        ("--into", "rural=15%,urban=85%"),
        ("--survey", "survey.csv", "--by", "area"),
        ("--shares", "shares.csv"),
    ):
        run = cli("sam", "split", BRAZIL, "--account", "households", *how)
        assert run.status == 0, run.err
        assert cge.sam.read("brazil-2015-split.xlsx").names("household") == ["rural", "urban"]
    utility = cge.run(TAX, sam="brazil-2015-split.xlsx").table.query("variable == 'utility'")["change_pct"]
    assert utility.nunique() == 2


@pytest.mark.parametrize(
    ("account", "table", "key"),
    [
        ("households", {"one": 1}, "bad_shares"),
        ("households", {"one": 2, "two": -1}, "bad_shares"),
        ("households", {"one": 1, "two": 0}, "empty_part"),
        ("households", {"one": 1, "firms": 1}, "name_taken"),
        ("households", shares(labuor=(1, 1)), "unknown_partner"),
        ("households", shares(tariff=(1, 1)), "no_dealings"),
        ("labour", shares(default=(1, 1), households=(1, 0), world=(1, 0)), "impossible"),
        ("world", {"one": 1, "two": 1}, "not_this"),
        ("households", None, "how"),
    ],
)
def test_bad_requests_are_refused(brazil, account, table, key):
    with pytest.raises(cge.InputError) as error:
        cge.sam.split(brazil, account, table)
    assert error.value.message.key == f"sam_split.{key}"
