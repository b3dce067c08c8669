"""Shocks that name no accounts, and reach further than was meant."""

import pytest

from tests.economies import make_sam, shock, solve, three_sector

ZERO, GENERAL = shock("sales_tax", ["c_farm"], set=0), shock("sales_tax", add=0.01)


def notes(solved):
    return "\n".join(solved.results.notes)


def test_a_general_shock_that_undoes_a_zero_rate():
    solved = solve(three_sector(), ZERO, GENERAL, GENERAL)
    assert solved.value("sales_tax", "c_farm") == pytest.approx(0.02)
    assert 'Shock 2 names no accounts, so it also moves "sales_tax" of c_farm, which shock 1' in notes(solved)
    assert "final value there is 0.02. To keep what was set, put the general shock first" in notes(solved)


def test_any_parameter_can_be_overridden():
    shocks = shock("productivity", ["a_farm"], set=1.1), shock("productivity", multiply=1.1)
    assert "final value there is 1.21." in notes(solve(three_sector(), *shocks))


@pytest.mark.parametrize(
    "shocks",
    [
        [GENERAL, ZERO],
        [ZERO, GENERAL, ZERO],
        [ZERO, shock("sales_tax", multiply=1.1)],
        [ZERO, shock("sales_tax", ["c_farm"], add=0.01)],
        [ZERO, shock("tariff", add=0.01)],
        [shock("sales_tax", ["c_farm"], add=0.02), GENERAL],
    ],
)
def test_orders_that_do_what_they_say(shocks):
    assert "names no accounts" not in notes(solve(three_sector(), *shocks))


def test_shocks_of_different_years_do_not_meet():
    solved = solve(three_sector(), ZERO | {"end": 2}, GENERAL | {"start": 3}, dynamics={"years": 3})
    assert "names no accounts" not in notes(solved)


def layered():
    """Households buy a basket, which is nothing but the farm's food."""
    kinds = {"farm": "activity", "food": "commodity", "basket": "sector", "labour": "labour"}
    payments = {
        "farm": {"labour": 100},
        "food": {"farm": 100},
        "basket": {"food": 100},
        "labour": {"people": 100},
        "people": {"basket": 90, "state": 10},
        "state": {"basket": 10},
    }
    return make_sam(kinds | {"people": "household", "state": "government"}, payments)


@pytest.mark.parametrize(
    ("tax", "first"), [("sales_tax", "food"), ("excise", "food"), ("production_tax", "farm")]
)
def test_a_tax_on_every_layer(tax, first):
    every, one = solve(layered(), shock(tax, add=0.01)), solve(layered(), shock(tax, [first], add=0.01))
    assert every.value("tax_revenue", tax) == pytest.approx(2 * one.value("tax_revenue", tax), rel=0.02)
    assert f"on {first}, and again on what is made of them with no value added (basket)" in notes(every)
    assert "more than once" not in notes(one)
