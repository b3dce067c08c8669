import numpy as np
from pytest import approx

from tests.economies import DEPOSIT_TAX, shock, solve, three_sector
from tests.scenarios.analysis.by_hand import FOOD_SHARE, ONE_WAGE, analyse, two_goods


def curve(sam, settings, *shocks, **more):
    return analyse(sam, {"revenue_curve": [settings]}, *shocks, **more).tables["revenue_curve"]


def real_revenue(rate):
    """From 100 of labour, with an elasticity of 3 between food and cloth."""
    demand = FOOD_SHARE * (1 + rate) ** -3
    return rate * 100 * demand / (demand + 1 - FOOD_SHARE) / (1 + FOOD_SHARE * rate)


def test_the_curve_and_its_peak_match_the_formula():
    tax = shock("sales_tax", ["food"], set=0.1, recipients={"home": 1})
    table = curve(
        two_goods(government=False),
        {"low": 0, "high": 2},
        tax,
        elasticities={"consumption": 3},
        closure=ONE_WAGE,
    )
    assert list(table.amount[table.peak == ""]) == [i / 5 for i in range(11)]
    assert list(table.revenue) == approx(list(real_revenue(table.amount)))
    assert list(table.static_revenue) == approx(list(40 * table.amount))
    rates = np.linspace(0, 2, 200_001)
    peak = rates[real_revenue(rates).argmax()]
    peaks = table[table.peak != ""].set_index("peak").amount
    assert peaks.to_dict() == approx({"revenue": peak, "total_revenue": peak}, abs=1e-5)


def test_each_point_is_the_scenario_at_that_size():
    others = [shock("tariff", multiply=0.5), shock("price_level", set=2)]
    table = curve(
        three_sector(), {"shock": "savers", "amounts": [0.3]}, *others, DEPOSIT_TAX | {"label": "savers"}
    )
    [point], run = table.itertuples(), solve(three_sector(), *others, DEPOSIT_TAX | {"set": 0.3})
    assert point.revenue == approx(run.value("interest_tax_revenue") / 2)
    assert point.static_revenue == approx(run.value("static_tax_revenue", "interest_tax"))
    assert point.total_revenue == approx(run.value("real_tax_revenue") - run.base("real_tax_revenue"))
    assert point.equivalent_variation == approx(run.value("equivalent_variation", "households"))


def test_points_with_no_solution_are_shown():
    # At a rate of -0.2 the government has nothing left to spend.
    table = curve(two_goods(), {"amounts": [-0.5, -0.1, 0.5, 0.9]}, shock("direct_tax", add=0.1))
    assert list(table.static_revenue) == approx([-50, -10, 50, 90])
    assert list(table.revenue.isna()) == [True, False, False, True]
    assert table.note[0].startswith("No solution was found") and "would be 1.1" in table.note[3]
    assert set(table.peak) == {""}


def test_a_revenue_that_a_target_holds_has_no_peak():
    target = {"variable": "real_tax_revenue", "change_pct": 0, "parameter": "production_tax"}
    table = curve(three_sector(), {"low": 0, "high": 0.5}, DEPOSIT_TAX, targets=[target])
    assert set(table.total_revenue) == {0} and set(table.peak) == {""}
