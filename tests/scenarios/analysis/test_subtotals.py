from itertools import permutations

import pytest
from pytest import approx

import cge
from cge.scenarios.analysis import path
from cge.solve.system import System
from tests.economies import DEPOSIT_TAX, hosoe, iran, shock, three_sector
from tests.scenarios.analysis.by_hand import analyse, assert_adds_up, two_goods

PACKAGE = [
    DEPOSIT_TAX,
    shock("tariff", multiply=0),
    shock("world_export_price", ["c_industry"], multiply=1.4),
]


def split(sam, *shocks, **more):
    results = analyse(sam, {"subtotals": True}, *shocks, **more)
    assert_adds_up(results, "subtotals")
    return results.tables["subtotals"].set_index(["variable", "account", "by", "shock"]).sort_index()


def test_two_growth_shocks_share_their_interaction_equally():
    # GDP is 100 (1 + 0.5 s)(1 + 0.2 s) at a share s of the way.
    shocks = shock("productivity", multiply=1.5), shock("factor_supply", multiply=1.2)
    gdp = split(two_goods(government=False), *shocks).loc["real_gdp", "", ""]
    assert gdp.contribution.to_dict() == approx({"productivity": 50 * 1.1, "factor_supply": 20 * 1.25})
    assert gdp.contribution_pct.sum() == approx(80)


def test_the_order_of_shocks_does_not_matter():
    first, *others = (
        split(three_sector(), *order).contribution for order in list(permutations(PACKAGE))[::2]
    )
    for other in others:
        assert other.to_dict() == approx(first.to_dict(), rel=1e-9, abs=1e-9)


def test_nor_where_shocks_multiply_the_same_rate():
    cuts = [shock("tariff", multiply=size, label=str(size)) for size in (0.5, 0.8, 1.1)]
    first, *others = (split(hosoe(), *order).contribution for order in permutations(cuts))
    for other in others:
        assert other.to_dict() == approx(first.to_dict(), rel=1e-9, abs=1e-9)


def test_an_exception_counts_from_the_general_rate():
    shocks = shock("sales_tax", set=0.1), shock("sales_tax", ["food"], set=0.04)
    rate = split(two_goods(), *shocks).contribution["sales_tax", "food", ""]
    assert rate.to_dict() == approx({"sales_tax": 0.1, "sales_tax: food": -0.06})


def test_a_goal_is_a_shock_too():
    target = {"variable": "real_tax_revenue", "change_pct": 5, "parameter": "production_tax"}
    parts = split(three_sector(), DEPOSIT_TAX, targets=[target])
    revenue = parts.contribution_pct["real_tax_revenue", "", ""]
    assert revenue.to_dict() == approx({"interest_tax: time_deposits": 0, "target: real_tax_revenue": 5})
    assert parts.contribution["production_tax", "a_farm", "", "interest_tax: time_deposits"] < 0


def test_large_shocks_add_up_on_iran():
    oil = shock("world_export_price", ["c_oil"], multiply=0.3)
    closure = {"government": "fixed_saving", "market_rates": ["long_loans"]}
    parts = split(iran(), oil, shock("tariff", set=1), DEPOSIT_TAX | {"set": 0.9}, closure=closure)
    assert "intermediate_use" in parts.index


def test_shocks_with_one_name_are_told_apart():
    parts = split(two_goods(), *[shock("sales_tax", ["food"], add=0.1)] * 2)
    assert set(parts.index.unique("shock")) == {"sales_tax: food (1)", "sales_tax: food (2)"}


def test_wrong_derivatives_are_caught(monkeypatch):
    exact = System.sensitivity
    monkeypatch.setattr(System, "sensitivity", lambda *args: 1.001 * exact(*args))
    with pytest.raises(cge.NoSolution, match=r"it solves, but analysis\.subtotals failed: the parts are unc"):
        split(three_sector(), *PACKAGE)


def test_too_rough_a_quadrature_is_caught(monkeypatch):
    monkeypatch.setattr(path, "MOST_INTERVALS", 1)
    with pytest.raises(cge.NoSolution, match="the parts are uncertain"):
        split(two_goods(), shock("productivity", ["food"], multiply=1e-3), shock("sales_tax", add=0.1))
