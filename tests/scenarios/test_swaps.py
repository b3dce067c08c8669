"""Targets: a result is fixed, and a parameter is freed."""

import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, assert_same, iran, shock, solve, three_sector


@pytest.mark.parametrize(
    ("sam", "change", "result"),
    [
        (iran, DEPOSIT_TAX, ("interest_tax_revenue",)),
        (iran, DEPOSIT_TAX, ("holdings", "time_deposits", "households")),
        (three_sector, shock("tariff", multiply=0.4), ("exchange_rate",)),
        (three_sector, shock("production_tax", add=0.02), ("tax_revenue", "production_tax")),
        (three_sector, shock("productivity", ["a_farm"], set=1.2), ("output", "a_farm")),
        (three_sector, shock("interest_rate", ["loans"], set=0.2), ("instrument_stock", "loans")),
        (three_sector, shock("interest_rate", multiply=1.1), ("holdings", "cash", "firms")),
        (three_sector, shock("foreign_saving", add=40), ("total_investment",)),
        (three_sector, shock("transfer", ["households"], set=30), ("equivalent_variation", "households")),
    ],
)
def test_swapping_a_shock_with_its_result_recovers_it(sam, change, result):
    shocked = solve(sam(), change)
    target = {key: value for key, value in change.items() if key in ("parameter", "accounts")}
    target |= {
        "variable": result[0],
        "value": shocked.value(*result),
        **({"of": result[1:]} if result[1:] else {}),
    }
    recovered = solve(sam(), targets=[target | {"adjust": "multiply" if "multiply" in change else "add"}])
    freed, given = (found.table.loc[change["parameter"]].value.to_numpy() for found in (recovered, shocked))
    assert freed == approx(given, rel=1e-8)
    assert_same(recovered, shocked)


NEUTRAL = {"variable": "real_tax_revenue", "change_pct": 0, "parameter": "production_tax"}


def test_a_revenue_neutral_reform():
    found = solve(iran(), DEPOSIT_TAX, targets=[NEUTRAL])
    assert found.ratio("total_tax_revenue") == approx(1, abs=1e-10)
    rates = found.table.loc["production_tax"]
    cuts = (rates.base - rates.value).to_numpy()
    assert cuts[0] > 1e-4
    assert cuts == approx([cuts[0]] * 8)


def test_two_targets_at_once():
    raise_20 = {"variable": "interest_tax_revenue", "value": 20, "parameter": "interest_tax"}
    found = solve(three_sector(), targets=[raise_20, NEUTRAL | {"change_pct": 1}])
    assert (found.value("interest_tax_revenue"), found.ratio("real_tax_revenue")) == approx((20, 1.01))


@pytest.mark.parametrize(
    ("targets", "message"),
    [
        ([NEUTRAL | {"variable": "cpi"}], r"(?s)Not determined.*conflict.*target for cpi"),
        (
            [NEUTRAL | {"variable": "real_gdp", "parameter": "price_level"}],
            r"(?s)singular.*price_level does not move real_gdp",
        ),
        ([NEUTRAL, NEUTRAL | {"variable": "real_gdp"}], "target 2: .* is already freed"),
        ([NEUTRAL | {"variable": "output"}], r'Set `of` to one of \["a_farm"\]'),
        ([NEUTRAL | {"variable": "real_gpd"}], 'Did you mean "real_gdp"'),
        (
            [NEUTRAL | {"variable": "interest_tax_revenue", "change_pct": 5}],
            "is 0 in the base year. Give a `value`",
        ),
        ([NEUTRAL | {"parameter": "sales_tax", "adjust": "multiply"}], 'Use adjust = "add"'),
        ([NEUTRAL | {"value": 1}], "exactly one of"),
    ],
)
def test_bad_targets(targets, message):
    with pytest.raises(cge.InputError, match=message):
        solve(three_sector(), targets=targets)


def test_a_target_beyond_reach_has_no_solution():
    with pytest.raises(cge.NoSolution, match="solves up to"):
        solve(
            three_sector(),
            targets=[{"variable": "interest_tax_revenue", "value": 1e4, "parameter": "interest_tax"}],
        )
