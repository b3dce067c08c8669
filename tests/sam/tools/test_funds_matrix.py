"""Flows of funds as they are published, on the manual's example."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import cge
import cge.sam
from tests.sam.made_up import assert_balanced, save_from_manual


@pytest.fixture
def sam(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    save_from_manual(tmp_path, "sam.csv", "accounts.csv", "flows.csv", "uses.csv", "opening.csv")
    return cge.sam.read("sam.csv", accounts="accounts.csv")


def with_rows(*rows, **columns):
    flows = pd.read_csv("flows.csv").assign(**columns)
    return pd.concat([flows, pd.DataFrame(rows, columns=flows.columns[:6])], ignore_index=True)


def assert_same(found, expected):
    assert np.allclose(found.to_frame().loc[expected.names(), expected.names()], expected.cells)
    assert set(found.stocks) == set(expected.stocks)
    assert set(found.accounts) == set(expected.accounts)


def test_matrices_of_uses_and_sources_give_what_the_list_gives(sam, cli):
    options = (
        "--accounts",
        "accounts.csv",
        "--flows",
        "uses.csv",
        "--opening",
        "opening.csv",
        "--new",
        "banks",
    )
    run = cli("sam", "finance", "sam.csv", *options)
    assert run.status == 0, run.err
    assert "Saving, Total" in run.out
    cge.sam.write(cge.sam.add_finance(sam, "flows.csv", new="banks"), "listed.xlsx")
    assert_same(cge.sam.read("sam-financial.xlsx"), cge.sam.read("listed.xlsx"))


def test_a_persian_workbook_with_a_heading_row_that_sums_others(sam):
    with pd.ExcelWriter("funds.xlsx") as book:
        for file, sheet in (("opening.csv", "مانده ابتدای دوره"), ("uses.csv", "جریان")):
            table = (
                pd.read_csv(file, header=None).astype(object).replace({"Uses": "مصارف", "Sources": "منابع"})
            )
            at = table.index[table[0] == "cash"][0]
            money = table.loc[at : at + 1, 1:10].astype(float).sum()
            table.loc[at - 0.5] = pd.concat([pd.Series({0: "نقدینگی"}), money]).astype(object)
            table.sort_index().to_excel(book, sheet_name=sheet, header=False, index=False)
    assert_same(*(cge.sam.add_finance(sam, file, new="banks") for file in ("funds.xlsx", "flows.csv")))


def test_gold_is_the_worlds_liability(sam):
    joined = cge.sam.add_finance(sam, with_rows(("Monetary gold", "banks", 80, 0, 4, 0)), new="banks")
    assert [
        (s.institution, s.liabilities)
        for s in joined.stocks
        if s.instrument == "Monetary gold" and s.liabilities
    ] == [("world", 80)]
    assert joined.to_frame().loc["k_world", "Monetary gold"] == pytest.approx(4)


def test_a_closing_matrix_gives_revaluations_and_the_world_owes_those_of_gold(sam):
    head = [["", "banks", "", "world", "", "households", ""], ["", *["Assets", "Liabilities"] * 3]]
    sheets = {"opening": (800, 700), "flows": (10, 10), "closing": (900, 710)}
    with pd.ExcelWriter("funds.xlsx") as book:
        for sheet, (gold, deposits) in sheets.items():
            rows = [*head, ["Gold", gold, *[0] * 5], ["Deposits", 0, deposits, 0, 0, deposits, 0]]
            pd.DataFrame(rows).to_excel(book, sheet_name=sheet, header=False, index=False)
    stocks = cge.sam.add_finance(sam, "funds.xlsx", new="banks", balance=True).stocks
    revalued = {
        s.institution: (s.asset_revaluation, s.liability_revaluation) for s in stocks if s.is_revalued
    }
    assert revalued == {"banks": (90, 0), "world": (0, 90)}


def test_new_takes_a_list(sam):
    flows = with_rows(
        ("bonds", "insurers", 30, 0, 0, 0),
        ("policies", "insurers", 0, 30, 0, 0),
        ("policies", "households", 30, 0, 0, 0),
    )
    flows.loc[(flows["instrument"] == "bonds") & (flows["institution"] == "government"), "liabilities"] += 30
    assert cge.sam.add_finance(sam, flows, new="banks, insurers").names("enterprise") == [
        "firms",
        "banks",
        "insurers",
    ]


@pytest.mark.parametrize("request_", ["banks", "banks:time_deposits"])
def test_consolidating_takes_out_interbank_deposits(sam, request_):
    flows = pd.read_csv("flows.csv")
    own = (flows["instrument"] == "time_deposits") & (flows["institution"] == "banks")
    flows.loc[own, ["assets", "liabilities", "asset_flow", "liability_flow"]] = [900, 1500, 40, 110]
    netted = cge.sam.add_finance(sam, flows, new="banks", consolidate=request_)
    assert_balanced(netted)
    assert_same(netted, cge.sam.add_finance(sam, "flows.csv", new="banks"))


def test_rates_are_inferred_from_the_interest_paid(sam):
    flows = with_rows(
        ("interest_paid", "banks", 0, 0, 0, 63.5), ("interest_paid", "firms", 0, 0, 0, 127.2), rate=None
    )
    flows.loc[0, "rate"], flows.loc[5, "interest_paid"] = 0, 63.5
    joined = cge.sam.add_finance(sam, flows, new="banks")
    # Deposits average 635, and loans and bonds together 737.5 + 322.5.
    assert [joined.account(name).rate for name in joined.names("instrument")] == pytest.approx(
        [0, 0.1, 0.12, 0.12]
    )


def test_bad_requests_are_refused(sam):
    def key(flows, **options):
        with pytest.raises(cge.InputError) as error:
            cge.sam.add_finance(sam, flows, new="banks", **options)
        return error.value.message.key

    assert key("flows.csv", consolidate="world") == "sam_consolidate.nothing"
    assert key("flows.csv", opening="opening.csv") == "sam_finance.which_matrix"
    assert key(with_rows(rate=None, interest_paid=5000)) == "sam_finance.no_such_rate"
    text = Path("uses.csv").read_text(encoding="utf-8")
    Path("uses.csv").write_text(text.replace("bonds", "loans"), encoding="utf-8")
    assert key("uses.csv") == "sam_finance.twice_in_matrix"
