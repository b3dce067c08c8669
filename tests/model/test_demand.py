"""Linear-expenditure demand, and property as an asset."""

import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, HOSOE_NESTS, assert_same, hosoe, shock, solve, three_sector


def test_linear_expenditure_follows_stone_and_geary():
    demand = {"income": {"BRD": 0.7, "MLK": 1.2}, "frisch": -2}
    found = solve(hosoe(), shock("tariff", multiply=0), elasticities=HOSOE_NESTS | demand)
    marginal = {"BRD": 0.7 * 0.4, "MLK": 1.2 * 0.6}
    needs = {good: bought - marginal[good] * 50 / 2 for good, bought in {"BRD": 20, "MLK": 30}.items()}
    price = {good: found.value("price", good) for good in needs}
    spare = found.value("consumption_spending", "HOH") - sum(price[g] * needs[g] for g in needs)
    for good in needs:
        assert found.value("consumption", good, "HOH") == approx(
            needs[good] + marginal[good] * spare / price[good]
        )
    index = price["BRD"] ** marginal["BRD"] * price["MLK"] ** marginal["MLK"]
    assert found.value("equivalent_variation", "HOH") == approx(spare / index - 25)
    assert found.value("compensating_variation", "HOH") == approx(spare - 25 * index)


def test_real_disposable_income_counts_saving():
    found = solve(hosoe(), shock("saving_rate", ["HOH"], add=0.1), elasticities=HOSOE_NESTS)
    assert found.ratio("utility", "HOH") < 0.9
    assert found.ratio("real_disposable_income", "HOH") == approx(1, abs=0.01)


PROPERTY = {"stock": {"households": 4000, "firms": 500}, "investment": "structures", "assumed": True}


def test_a_flight_from_deposits_raises_property_and_construction():
    found = solve(three_sector(), DEPOSIT_TAX, property=PROPERTY)
    price = found.value("property_price")
    assert price > 1.001
    assert sum(found.value("property_holdings", h) for h in PROPERTY["stock"]) == approx(4500 * price)
    assert found.ratio("investment", "structures") > solve(three_sector(), DEPOSIT_TAX).ratio(
        "investment", "structures"
    )
    assert any("property is assumed" in note for note in found.results.notes)

    # Against cash, whose return is unchanged, holdings follow the yield with an elasticity of 4.
    gross_yield = (1 + 0.05 * found.value("factor_price", "capital") / price) / 1.05
    against_cash = found.ratio("property_holdings", "households") / found.ratio(
        "holdings", "cash", "households"
    )
    assert against_cash == approx(gross_yield**4)


def test_property_keeps_the_base_and_homogeneity():
    sam = three_sector()
    assert solve(sam, property=PROPERTY).sam().to_numpy() == approx(sam.cells, abs=1e-8)
    doubled = solve(sam, DEPOSIT_TAX, shock("price_level", set=2), property=PROPERTY)
    assert_same(doubled, solve(sam, DEPOSIT_TAX, property=PROPERTY), prices=2)


def test_property_needs_financial_assets():
    with pytest.raises(cge.InputError, match=r"property\.stock"):
        solve(hosoe(), property={"stock": {"HOH": 100}})
