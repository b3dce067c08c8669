from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cge.sam import check
from tests.sam.made_up import from_payments, three_sector

# The buyer pays the sales tax, the subsidy is written as a payment, and exports exceed output.
ENTREPOT = from_payments(
    {
        "a": "activity",
        "c": "commodity",
        "wages": "labour",
        "vat": "sales_tax",
        "subsidy": "production_tax",
        "people": "household",
        "state": "government",
        "world": "world",
    },
    {
        "a": {"wages": 105},
        "c": {"a": 100, "world": 130},
        "wages": {"people": 105},
        "vat": {"state": 5},
        "subsidy": {"a": 5},
        "people": {"c": 100, "vat": 5},
        "state": {"subsidy": 5},
        "world": {"c": 130},
    },
)


def with_cells(sam, changed):
    cells = sam.to_frame()
    for cell, value in changed.items():
        cells.loc[cell] = value
    return replace(sam, cells=cells.to_numpy())


def test_gdp_from_both_sides():
    gdp = check(three_sector()).gdp["value"]
    assert gdp["income"].to_dict() == {
        "labour": 1783,
        "capital": 1789,
        "net taxes on producers": 140,
        "net taxes on products": 128,
        "GDP": 3840,
    }
    assert gdp["spending"].to_dict() == {
        "household consumption": 2429,
        "government consumption": 389,
        "investment": 1131,
        "exports": 804,
        "imports": -913,
        "GDP": 3840,
    }


def test_gdp_counts_taxes_and_subsidies_however_they_are_entered():
    gdp = check(ENTREPOT).gdp["value"]
    assert (gdp["income", "net taxes on producers"], gdp["income", "net taxes on products"]) == (-5, 5)
    assert gdp["income", "GDP"] == gdp["spending", "GDP"] == gdp["spending", "household consumption"] == 105


@given(st.integers(0, 10_000))
def test_the_two_sides_differ_by_the_producers_gaps_whatever_the_cells(seed):
    sam = three_sector()
    found = check(replace(sam, cells=np.random.default_rng(seed).normal(size=sam.cells.shape)))
    difference = found.gdp.loc[("spending", "GDP"), "value"] - found.gdp.loc[("income", "GDP"), "value"]
    assert difference == pytest.approx(found.accounts.loc[sam.names("activity", "commodity"), "gap"].sum())


def test_the_structure():
    found = check(three_sector())
    assert found.production.loc["a_farm"].tolist() == pytest.approx([1294, 961, 96100 / 3572, 46600 / 961])
    assert found.trade.loc["c_farm"].tolist() == pytest.approx([1294, 150, 93, 15000 / 1294, 9300 / 1237])
    assert found.institutions.loc["households"].tolist() == pytest.approx([3134, 2429, 517, 51700 / 2946])
    assert found.instruments.loc["loans"].tolist() == pytest.approx([1536, 389, 1925, 17])


@pytest.mark.parametrize(("value", "size"), [(762, "none"), (762.5, "rounding"), (862, "large")])
def test_gaps_by_account(value, size):
    found = check(with_cells(three_sector(), {("c_farm", "households"): value}))
    assert found.gaps == size
    assert found.accounts.loc[["c_farm", "households"], "gap"].tolist() == [value - 762, 762 - value]


def test_warnings():
    assert check(ENTREPOT).warnings[0].startswith("Exports exceed domestic output in c (130 against 100)")
    odd = {
        ("capital", "a_farm"): -3,
        ("state", "tariff"): 0,
        ("tariff", "c_farm"): 0.001,
        ("tariff", "c_industry"): 0,
    }
    one_sided, unusual, usual, tiny = check(with_cells(three_sector(), odd)).warnings
    assert one_sided == "Receipts but no payments: tariff."
    assert (
        unusual == '1 negative cell where a payment is seldom negative: -3 in row "capital", column "a_farm".'
    )
    assert usual.startswith("2 negative cells in taxes")
    assert "millionth of the SAM: tariff." in tiny
