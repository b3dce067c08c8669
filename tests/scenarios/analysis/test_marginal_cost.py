import pytest
from pytest import approx

from tests.economies import DEPOSIT_TAX, hosoe, iran, make_sam, shock, solve_each, three_sector
from tests.scenarios.analysis.by_hand import FOOD_SHARE, ONE_WAGE, analyse, two_goods


def costs(sam, *shocks, **more):
    return analyse(sam, {"marginal_cost": True}, *shocks, **more).tables["marginal_cost"].set_index("shock")


def cost(sam, *shocks, **more):
    [row] = costs(sam, *shocks, **more).itertuples()
    return row


@pytest.mark.parametrize("saving_rate", [0, 0.25])
@pytest.mark.parametrize(
    "tax", [shock("direct_tax", add=0.1), shock("factor_tax", add=0.3), shock("production_tax", add=0.3)]
)
def test_a_tax_that_changes_no_choice_costs_exactly_one(tax, saving_rate):
    row = cost(two_goods(saving_rate=saving_rate), tax)
    assert (row.at_base, row.marginal_cost) == approx((1, 1), abs=1e-10)


@pytest.mark.parametrize("sam", [hosoe, three_sector, iran])
def test_the_lump_sum_is_the_yardstick_in_a_distorted_economy_too(sam):
    row = cost(sam(), shock("direct_tax", sam().names("household"), add=0.05))
    assert (row.at_base, row.marginal_cost, row.revenue_yield) == approx((1, 1, 1), abs=1e-10)


def test_taking_from_savers_to_give_to_spenders_costs_nothing():
    kinds = {"good": "sector", "capital": "capital", "firm": "enterprise", "home": "household"}
    payments = {
        "good": {"capital": 100},
        "capital": {"firm": 40, "home": 60},
        "firm": {"pool": 40},
        "home": {"good": 45, "state": 10, "pool": 5},
        "state": {"good": 10},
        "pool": {"good": 45},
    }
    sam = make_sam(kinds | {"state": "government", "pool": "capital_account"}, payments)
    row = cost(sam, shock("direct_tax", ["firm"], set=0.2))
    assert (row.marginal_cost, row.lost_consumption, row.lost_saving) == approx((1, -0.9, 0.9))


@pytest.mark.parametrize("government", [True, False])
@pytest.mark.parametrize("saving_rate", [0, 0.25])
@pytest.mark.parametrize("numeraire", ["cpi", "labour"])
def test_a_tax_on_one_good_matches_the_formula(government, saving_rate, numeraire):
    """With a share a of private spending, food is x = a N / (1 + (1 - a) t). A rise in t costs the buyer x
    and raises x + t dx/dt, and the ratio of the two is 1 + (1 - a) t."""
    tax = shock("sales_tax", ["food"], set=0.5, recipients={"home": 1})
    row = cost(
        two_goods(government=government, saving_rate=saving_rate),
        tax,
        closure=ONE_WAGE | {"numeraire": numeraire},
    )
    expected = 1 + (1 - FOOD_SHARE * (1 - saving_rate)) * 0.5
    assert (row.at_base, row.marginal_cost, row.revenue_yield) == approx((1, expected, 1 / expected))


def test_a_target_is_costed_at_the_rate_that_it_finds():
    target = {"variable": "price", "of": "food", "value": 1.5, "parameter": "sales_tax", "accounts": "food"}
    row = cost(two_goods(), targets=[target], closure=ONE_WAGE)
    assert row.marginal_cost == approx(1 + (1 - FOOD_SHARE) * 0.5)


def test_a_target_that_multiplies_costs_what_the_same_shock_does():
    target = {"variable": "static_tax_revenue", "of": "tariff", "change_pct": 50, "parameter": "tariff"}
    found = cost(three_sector(), targets=[target | {"adjust": "multiply"}])
    assert found.marginal_cost == approx(cost(three_sector(), shock("tariff", multiply=1.5)).marginal_cost)


def test_a_cut_and_a_rise_cost_the_same_at_base_rates():
    cut, rise = (cost(three_sector(), shock("tariff", multiply=size)) for size in (0.5, 2))
    assert cut.marginal_cost < cut.at_base == approx(rise.at_base)
    assert rise.at_base < rise.marginal_cost


@pytest.mark.parametrize("external", ["foreign_saving", "capital_flows"])
def test_the_deposit_tax_matches_two_nearby_runs(external):
    row = cost(three_sector(), DEPOSIT_TAX, closure={"external": external})
    closure = {"government": "fixed_saving", "government_transfers": "real", "external": external}
    scenarios = [{"shock": [DEPOSIT_TAX | {"set": rate}]} for rate in (0.0999, 0.1, 0.1001)]
    low, now, high = (run.table.value for run in solve_each(three_sector(), scenarios, closure=closure))
    change = high - low
    funds = -now["income", "households", ""] * change["direct_tax", "households", ""]
    consumption = change["consumption"].mul(now["price"].droplevel("by"), level="account").sum()
    saving = (change["investment"] * now["investment_price"]).sum()
    saving -= now["exchange_rate"].item() * change["foreign_saving"].item()
    deposits = change["holdings"]["time_deposits"][["households", "firms"]].sum() / 2
    losses = [-consumption / funds, -saving / funds, -0.1 * 0.14 * deposits / funds]
    assert [row.lost_consumption, row.lost_saving, row.portfolio_loss] == approx(losses, rel=1e-5)
    assert row.marginal_cost == approx(1 + sum(losses))


@pytest.mark.parametrize(
    "closure",
    [
        {"numeraire": "labour"},
        {"exchange_rate": "fixed"},
        {"government": "fixed_saving", "balanced_by": "tariff"},
    ],
)
def test_the_numeraire_a_peg_and_the_budget_rule_play_no_part(closure):
    tax = shock("sales_tax", ["c_farm"], add=0.1)
    usual, other = (cost(three_sector(), tax, closure=chosen) for chosen in ({}, closure))
    assert other.marginal_cost == approx(usual.marginal_cost) != 1


def test_beyond_the_peak_there_is_no_figure():
    row = cost(two_goods(), shock("sales_tax", ["food"], set=2), elasticities={"consumption": 4})
    assert row.marginal_cost is None and row.revenue_yield < 0 and "raises no more" in row.note
    assert row.at_base == approx(1)


def test_only_taxes_are_costed_and_an_idle_one_says_so():
    shocks = shock("productivity", multiply=1.1), shock("sales_tax", multiply=2), shock("factor_tax", add=0.1)
    table = costs(two_goods(), *shocks)
    assert list(table.index) == ["sales_tax", "factor_tax"]
    assert "as it was" in table.note["sales_tax"]
