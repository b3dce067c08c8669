import pytest

import cge
from tests.economies import DEPOSIT_TAX, hosoe, iran, shock, three_sector
from tests.reports.cge.runs import bundled, island, one

COBB_DOUGLAS = {"elasticities": {"value_added": 1}}


def text(results, *args, **options):
    return " ".join(results.findings(*args, **options))


def test_a_closed_economy_with_no_government_gets_only_findings_that_apply():
    # Output is L^0.6 K^0.4, and each household keeps its share: 1.5^0.6 = 1.2754.
    found = one(island(), shock("factor_supply", ["labour"], multiply=1.5), **COBB_DOUGLAS).findings()
    assert found[0] == (
        "Household utility, which counts consumption only, rises by 27.5%. "
        "The equivalent variation is +27.5 SAM units."
    )
    assert found[1] == "Real GDP rises by 27.5%."
    assert "none loses" in found[2]
    assert len(found) == 3


def test_gainers_and_losers_are_named_and_rounding_error_is_no_change():
    # A tenth of the owner's 40 goes to the worker, who had 60.
    found = text(one(island(), shock("direct_tax", ["owner"], set=0.1, recipients={"worker": 1})))
    assert "the only gainer is worker (+6.7%); the only loser is owner (−10.0%)." in found
    assert "Real tax revenue, net of subsidies, rises by 4.00 SAM units." in found
    assert "consumption only, does not change." in found
    assert "Real GDP does not change." in found


def test_no_shock_finds_nothing():
    assert cge.run({}, sam=three_sector()).findings() == ["Nothing changes, beyond rounding error."]


def test_a_higher_price_level_changes_nothing_real():
    found = text(one(three_sector(), shock("price_level", set=2)))
    assert "does not change against consumer prices. In money terms it rises by 100%." in found
    assert (found.count("rises"), found.count("falls"), found.count("gainer")) == (1, 0, 0)


def test_the_numeraire_changes_no_finding_but_the_nominal_one():
    usual = text(one(three_sector(), DEPOSIT_TAX))
    other = text(one(three_sector(), DEPOSIT_TAX, closure={"numeraire": "exchange_rate"}))
    assert other.replace(" In money terms it does not change.", "") == usual != other


def test_abolished_tariffs_lose_all_their_revenue():
    assert "Tariff: real revenue falls by 3.00 SAM units (100%)" in text(one(hosoe(), shock("tariff", set=0)))


def test_foreign_saving_is_called_fixed_only_while_it_is():
    assert "fixes foreign saving" in text(bundled(), "tax_10")
    assert "fixes foreign saving" not in text(bundled(), "tax_10_capital_flows")
    assert "fixes foreign saving" not in text(one(iran(), shock("foreign_saving", add=100)))


def test_rates_change_in_points():
    found = text(one(three_sector(), shock("interest_rate", ["time_deposits"], add=0.02)))
    assert "(+2.0 points)" in found


def test_a_target_reports_the_rate_that_meets_it():
    # To raise 8 from an income of 40.
    target = {"variable": "total_tax_revenue", "value": 8, "parameter": "direct_tax", "accounts": ["owner"]}
    study = {"scenario": [{"name": "a", "target": [target | {"recipients": {"worker": 1}}]}]}
    assert (
        cge.run(study, sam=island()).findings()[0]
        == "To meet the target, Direct tax (owner) goes from 0% to 20%."
    )


def test_rates_that_adjust_unequally_are_not_read_as_from_and_to():
    target = {"variable": "real_tax_revenue", "change_pct": 1, "parameter": "production_tax"}
    results = cge.run({"scenario": [{"name": "a", "target": [target | {"adjust": "multiply"}]}]}, sam=iran())
    rates = results.table.query("variable == 'production_tax'")
    low, high = (100 * (rates.value - rates.base)).agg(["min", "max"])
    assert f"by between −{-low:.4g} points and +{high:.4g} points, depending on" in results.findings()[0]


def test_findings_are_for_the_focus_scenario_unless_another_is_named():
    assert bundled().findings() == bundled().findings("tax_10") != bundled().findings("tax_5")
    with pytest.raises(cge.InputError, match='Did you mean "tax_25"'):
        bundled().findings("tax25")


def test_persian_findings_have_no_english():
    found = text(bundled(), lang="fa")
    assert "میلیارد ریال" in found
    assert not any(letter.isascii() and letter.isalnum() for letter in found)


def test_a_peg_is_not_passed_off_as_a_calm_currency():
    results = one(three_sector(), shock("tariff", multiply=1.1), closure={"exchange_rate": "fixed"})
    saving = results.table.query("variable == 'foreign_saving'").iloc[0]
    assert saving.value < saving.base  # dearer imports narrow the deficit
    size = f"{saving.base - saving.value:#.3g}"
    assert f"pegs the currency, so foreign saving adjusts in its place, and falls by {size} SAM" in text(
        results
    )
    assert "pegs" not in text(bundled())
