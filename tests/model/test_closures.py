"""Every closure and every pair is a sound model, and each does what its name says."""

from itertools import combinations, product

import numpy as np
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, assert_same, hosoe, iran, shock, solve, solve_each, three_sector

ECONOMIES = {"three_sector": (three_sector, "c_farm", "loans"), "iran": (iran, "c_utl", "long_loans")}


def menu(good, loans):
    wages = ("fixed_real_wage", "fixed_nominal_wage", "wage_curve")
    return {
        "factors": {rule: {"factors": rule} for rule in ("mobile", "specific")}
        | {rule: {"factors": {"labour": rule}} for rule in wages},
        "goods": {"administered": {"administered_prices": [good]}},
        "instruments": {
            "market": {"market_rates": ["time_deposits", loans]},
            "spread": {"market_rates": [loans], "tied_rates": {"time_deposits": loans}},
            "policy": {"tied_rates": {"time_deposits": "policy_rate", loans: "time_deposits"}},
        },
        "saving": {rule: {"saving": rule} for rule in ("investment_driven", "interest_elastic")},
        "government": {
            "real_consumption": {"government": "real_consumption"},
            "by_tax": {"government": "fixed_saving"},
            "by_transfers": {"government": "fixed_saving", "balanced_by": "transfer"},
        },
        "external": {
            "capital_flows": {"external": "capital_flows"},
            "fixed": {"exchange_rate": "fixed"},
            "crawling": {"exchange_rate": "crawling_peg", "crawl": 0.02},
        },
    }


GROUPS = list(menu("", "").values())
CHOICES = [(name,) for group in GROUPS for name in group]
CHOICES += [pair for two in combinations(GROUPS, 2) for pair in product(*two)]


@pytest.mark.parametrize("names", CHOICES, ids="+".join)
@pytest.mark.parametrize("economy", ECONOMIES)
def test_base_walras_and_homogeneity(economy, names):
    sam, *accounts = ECONOMIES[economy]
    settings = {name: closure for group in menu(*accounts).values() for name, closure in group.items()}
    closure = {key: value for name in names for key, value in settings[name].items()}
    shocks = [DEPOSIT_TAX, shock("world_import_price", multiply=1.005)]
    scenarios = [{}, {"shock": shocks}, {"shock": [*shocks, shock("price_level", set=2)]}]
    base, reform, doubled = solve_each(sam(), scenarios, closure=closure)
    assert base.sam().to_numpy() == approx(sam().cells, rel=1e-9, abs=1e-6)
    assert reform.value("interest_tax_revenue") > 0
    assert reform.results.checks.walras.max() < 1e-10
    assert_same(doubled, reform, prices=2)


BOOM = shock("world_export_price", ["c_industry"], multiply=1.1)


def after(closure, *shocks, **study):
    return solve(three_sector(), *(shocks or [BOOM]), closure=closure, **study)


ACTIVITIES = ("a_farm", "a_industry", "a_building")


def test_each_factor_has_its_own_rule():
    found = after({"factors": {"labour": "mobile", "capital": "specific"}})
    assert [found.value("wage", "labour", a) for a in ACTIVITIES] == approx(
        [found.value("factor_price", "labour")] * 3
    )
    assert [found.ratio("factor_use", "capital", a) for a in ACTIVITIES] == approx([1, 1, 1])
    assert found.ratio("employment", "labour") == approx(1)
    assert np.ptp([found.value("wage", "capital", a) for a in ACTIVITIES]) > 1e-3


@pytest.mark.parametrize("rule", ["fixed_real_wage", "fixed_nominal_wage"])
def test_a_fixed_wage_moves_employment(rule):
    closure = {"factors": {"labour": rule}, "numeraire": "capital", "unemployment": 0.2}
    found = after(closure)
    assert abs(found.value("cpi") - 1) > 1e-3
    assert found.value("factor_price", "labour") == approx(found.value("cpi") if "real" in rule else 1)
    assert found.value("unemployment_rate", "labour") == approx(1 - 0.8 * found.ratio("employment", "labour"))
    assert found.ratio("employment", "labour") > 1.0001


def test_negative_unemployment_is_pointed_out():
    found = after({"factors": {"labour": "fixed_real_wage"}, "unemployment": 0.001})
    assert any("unemployment is negative" in note for note in found.results.notes)


def test_the_wage_curve():
    found = after({"factors": {"labour": "wage_curve"}}, elasticities={"wage_curve": 0.2})
    assert found.ratio("unemployment_rate", "labour") < 0.99
    assert found.value("factor_price", "labour") == approx(found.ratio("unemployment_rate", "labour") ** -0.2)


def test_government_pays_the_gap_to_an_administered_price():
    found = after({"administered_prices": ["c_building"]}, shock("administered_price", set=0.9))
    assert found.value("price", "c_building") == approx(0.9)
    gap = found.value("producer_price", "c_building") - 0.9  # it is neither imported nor taxed
    assert found.value("price_subsidy", "c_building") == approx(gap * found.value("supply", "c_building"))
    assert found.sam().loc["state", "price subsidy"] == approx(-found.value("price_subsidy", "c_building"))


def rate_change(found, instrument):
    return found.value("interest_rate", instrument) - found.base("interest_rate", instrument)


def test_a_tied_rate_keeps_its_spread():
    found = after({"market_rates": ["loans"], "tied_rates": {"time_deposits": "loans"}})
    assert abs(rate_change(found, "loans")) > 1e-4
    assert rate_change(found, "time_deposits") == approx(rate_change(found, "loans"))
    assert rate_change(found, "bonds") == 0


def test_rates_follow_the_policy_rate():
    closure = {"tied_rates": {"time_deposits": "policy_rate", "loans": "time_deposits"}, "policy_rate": 0.1}
    found = after(closure, shock("policy_rate", set=0.12), shock("spread_change", ["loans"], set=0.01))
    assert [rate_change(found, n) for n in ("time_deposits", "loans")] == approx([0.02, 0.03])


def saving_rate(found, who):
    return found.ratio("saving", who) / found.ratio("disposable_income", who)


def test_saving_pays_for_given_investment():
    found = after({"saving": "investment_driven"}, shock("investment_volume", set=1.05))
    assert found.ratio("total_investment") == approx(1.05)
    assert saving_rate(found, "households") > 1.05
    assert saving_rate(after({}), "households") == approx(1)


@pytest.mark.parametrize("elasticity", [0.5, -0.5])
def test_saving_responds_to_the_return_after_tax(elasticity):
    found = after({"saving": "interest_elastic"}, DEPOSIT_TAX, elasticities={"saving": elasticity})
    rates = {"cash": 0, "time_deposits": 0.14, "bonds": 0.12, "foreign_assets": 0.05}
    before = {n: rate * found.base("holdings", n, "households") for n, rate in rates.items()}
    now = sum(before.values()) - 0.1 * before["time_deposits"]
    for k, rate in {"structures": 0.1, "equipment": 0.12}.items():
        before[k] = rate * three_sector().to_frame().loc[k, "k_households"]
        now += before[k] * found.value("factor_price", "capital") / found.value("investment_price", k)
    assert saving_rate(found, "households") == approx((now / sum(before.values())) ** elasticity)


def real_consumption(found, who):
    """With an elasticity of 1, a geometric mean."""
    bought = found.table.loc["consumption"].xs(who, level="by")
    return np.prod((bought.value / bought.base) ** (bought.base / bought.base.sum()))


def test_government_closures():
    cut = shock("tariff", multiply=0.5)
    assert saving_rate(after({}, cut), "state") == approx(1)
    free_saving = after({"government": "real_consumption"}, cut)
    assert real_consumption(free_saving, "state") == approx(1)
    assert saving_rate(free_saving, "state") < 0.95


@pytest.mark.parametrize(
    ("item", "index", "sign"),
    [
        ("direct_tax", ("households",), 1),
        ("sales_tax", ("c_farm",), 1),
        ("transfer", ("households", "state"), -1),
    ],
)
def test_government_saving_is_kept(item, index, sign):
    closure = {"government": "fixed_saving", "balanced_by": item, "numeraire": "labour"}
    found = after(closure, shock("tariff", multiply=0.5))
    assert found.ratio("saving", "state") == approx(found.value("cpi"))
    assert real_consumption(found, "state") == approx(1)
    assert sign * (found.value(item, *index) - found.base(item, *index)) > 1e-3


def test_external_closures():
    assert after({}).ratio("foreign_saving") == approx(1)
    pegged = after({"exchange_rate": "fixed"})
    assert pegged.value("exchange_rate") == approx(1)
    assert pegged.ratio("foreign_saving") < 0.5
    assert after({"exchange_rate": "fixed"}, shock("exchange_rate_peg", set=1.01)).value(
        "exchange_rate"
    ) == approx(1.01)


@pytest.mark.parametrize(
    "closure",
    [
        {"exchange_rate": "fixed", "numeraire": "exchange_rate"},
        {"factors": {"labour": "fixed_nominal_wage"}, "numeraire": "labour"},
        {"administered_prices": ["c_farm"], "numeraire": "c_farm"},
        {"administered_prices": ["c_farm", "c_industry", "c_building"]},
    ],
)
def test_a_price_fixed_twice_is_refused_with_the_equations_at_fault(closure):
    with pytest.raises(cge.InputError, match=r"(?s)Not determined: .*Redundant or in conflict: .*numeraire"):
        after(closure)


def test_fixed_foreign_saving_needs_foreign_claims():
    sam = three_sector()
    stocks = [stock for stock in sam.stocks if (stock.instrument, stock.institution) != ("loans", "world")]
    frame, loans = sam.to_frame(), sam.to_frame().loc["loans", "k_world"]
    # The world's loans become the banks', paid for by a capital transfer.
    frame.loc["loans", ["k_world", "k_banks"]] += [-loans, loans]
    frame.loc["k_banks", "k_world"] += loans
    stocks = [
        type(s)(**vars(s) | {"assets": s.assets + 280})
        if (s.instrument, s.institution) == ("loans", "banks")
        else s
        for s in stocks
    ]
    sam = cge.sam.Sam(accounts=sam.accounts, cells=frame.to_numpy(), stocks=tuple(stocks))
    with pytest.raises(cge.InputError, match='is singular here, because "k_world" holds no assets'):
        solve(sam, DEPOSIT_TAX, closure={"external": "foreign_saving"})
    assert_same(solve(sam, DEPOSIT_TAX), solve(sam, DEPOSIT_TAX, closure={"external": "capital_flows"}))


def test_a_closure_that_the_sam_cannot_have_says_why():
    with pytest.raises(cge.InputError, match="needs a capital account whose `owner` is the world"):
        solve(hosoe(), closure={"external": "capital_flows"})
