"""Settings and shocks that would otherwise pass for having worked."""

import pytest

from tests.economies import DEPOSIT_TAX, hosoe, shock, solve, solve_each, three_sector


def warnings(*shocks, sam=None, **study):
    return "\n".join(solve(sam or three_sector(), *shocks, **study).results.notes)


@pytest.mark.parametrize(
    ("section", "key", "value", "needed"),
    [
        ("closure", "balanced_by", "sales_tax", {"government": "fixed_saving"}),
        ("closure", "balancing_accounts", ["firms"], {"government": "fixed_saving"}),
        ("closure", "unemployment", 0.2, {"factors": {"labour": "wage_curve"}}),
        ("closure", "policy_rate", 0.2, {"tied_rates": {"loans": "policy_rate"}}),
        ("elasticities", "saving", 2, {"saving": "interest_elastic"}),
        ("elasticities", "wage_curve", 0.3, {"factors": {"labour": "wage_curve"}}),
        ("elasticities", "borrowing", 5, {"market_rates": ["loans"]}),
    ],
)
def test_a_setting_that_needs_another(section, key, value, needed):
    study = {section: {key: value}}
    assert f"{section}.{key} has no effect" in warnings(**study)
    shared = solve_each(three_sector(), [{}, {"closure": needed}], **study)[0]
    assert "no effect" not in "".join(shared.results.notes)


def test_settings_that_others_override():
    closure = {
        "exchange_rate": "crawling_peg",
        "crawl": 0.1,
        "external": "capital_flows",
        "factors": "mobile",
    }
    found = warnings(closure=closure, elasticities={"factor_mobility": 1})
    for key in ("crawl", "external", "factor_mobility"):
        assert f"{key} has no effect" in found
    assert 'exchange_rate = "crawling_peg" acts here as "fixed"' in found
    assert "elasticities.financial has no effect" in warnings(sam=hosoe(), elasticities={"financial": 1})


@pytest.mark.parametrize(
    ("doubtful", "closure", "message"),
    [
        (shock("direct_tax", ["households"], add=0.05), {"government": "fixed_saving"}, "may undo"),
        (shock("saving_rate", ["households"], add=0.05), {"saving": "investment_driven"}, "may undo"),
        (shock("interest_rate", ["bonds"], add=-0.15), {}, "on bonds is negative"),
        (shock("sales_tax", ["c_farm"], set=0.2), {"administered_prices": ["c_farm"]}, "see price_subsidy"),
        (shock("tariff", ["c_farm"], set=5), {}, "500 percentage points"),
        (shock("policy_rate", set=0.02), {"tied_rates": {"loans": "policy_rate"}}, "whole policy rate"),
    ],
)
def test_doubtful_shocks(doubtful, closure, message):
    assert message in warnings(doubtful, closure=closure)


def test_an_ordinary_study_has_none():
    assert (
        warnings(DEPOSIT_TAX, elasticities={"armington": 3}, closure={"external": "capital_flows"})
        == warnings()
    )
