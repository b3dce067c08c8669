"""[money] in dynamic runs, analysis and sweeps."""

import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, shock, solve
from tests.model.money.banks import BY_BONDS, MONEY, banks, on_a_balanced_path

GROWTH, INFLATION = 0.05, 0.12
SETTINGS = {
    "money": ({}, {}),
    "given growth": ({"anchor_growth": 1.05 * 1.12 - 1}, {"factors": {"labour": "fixed_nominal_wage"}}),
    "cpi": ({"anchor": "cpi", "working_capital": {"loan": "loans", "share": 0.3}}, {}),
    "peg": (
        {"anchor": "exchange_rate", "competitive_deposits": ["time_deposits"]},
        {"market_rates": ["loans"]},
    ),
    "bonds": (BY_BONDS, {"market_rates": ["bonds"]}),
}


def paths(sam, years, *shocks, **study):
    study |= {
        "dynamics": {"years": years, "labour_growth": GROWTH},
        "scenario": [{"name": "s", "shock": list(shocks)}],
    }
    return (
        cge.run(study, sam=sam).tables["paths"].set_index(["variable", "account", "by", "year"]).sort_index()
    )


@pytest.mark.parametrize("case", SETTINGS)
def test_on_a_balanced_path_inflation_is_money_growth_less_the_trend(case):
    money, closure = SETTINGS[case]
    study = {"money": MONEY | money, "closure": closure, "property": {"stock": {"households": 900}}}
    found = paths(on_a_balanced_path(GROWTH, INFLATION), 6, **study).value

    def yearly_growth(*key):
        return found[(*key, "", "")[:3]].pct_change().dropna().tolist()

    assert found["inflation", "", ""].tolist() == approx([INFLATION] * 6)
    assert yearly_growth("real_gdp") == approx([GROWTH] * 5)
    assert yearly_growth("base_money") == approx([1.05 * 1.12 - 1] * 5)
    assert yearly_growth("asset_price", "shares") == approx([INFLATION] * 5)
    assert yearly_growth("exchange_rate") == approx([INFLATION] * 5)


def test_faster_money_growth_ends_as_inflation():
    found = paths(on_a_balanced_path(GROWTH, INFLATION), 60, money=MONEY | {"anchor_growth": 0.2}).value
    assert found["inflation", "", "", 60] == approx(1.2 / 1.05 - 1, abs=5e-4)


def test_stocks_carry_forward_at_their_prices():
    found = paths(banks(), 2, DEPOSIT_TAX, money=MONEY).value
    prices = {
        "time_deposits": 1,
        "shares": found["asset_price", "shares", "", 2] / found["asset_price", "shares", "", 1],
        "foreign_assets": found["exchange_rate", "", "", 2] / found["exchange_rate", "", "", 1],
    }
    for n, gain in prices.items():
        opening = found["holdings", n, "households", 2] - found["net_purchases", n, "households", 2]
        assert opening == approx(gain * found["holdings", n, "households", 1])


@pytest.mark.parametrize("adaptation", [0, 0.4])
def test_expectations_move_part_of_the_way_to_last_years_inflation(adaptation):
    """A tax on expected gains shows what was expected."""
    shocks = (
        shock("central_bank_holding", set=1.05),
        shock("gains_tax", ["shares"], by=["households"], set=0.01),
    )
    found = paths(banks(), 2, *shocks, money=MONEY | {"adaptation": adaptation}).value
    mean = (
        found["holdings", "shares", "households", 2] - found["net_purchases", "shares", "households", 2] / 2
    )
    expected = found["tax_revenue", "gains_tax", "", 2] / (0.01 * mean)
    assert found["inflation", "", "", 1] > INFLATION + 0.02
    assert expected == approx(INFLATION + adaptation * (found["inflation", "", "", 1] - INFLATION))


@pytest.mark.parametrize("case", ["cpi", "peg", "bonds"])
def test_analysis(case):
    money, closure = SETTINGS[case]
    shocks = [DEPOSIT_TAX, shock("reserve_ratio", add=0.005), shock("interest_indexation", set=0.5)]
    analysis = {"subtotals": True, "sources": True, "marginal_cost": True}
    found = solve(banks(), *shocks, money=MONEY | money, closure=closure, analysis=analysis)
    tables, change = found.results.tables, found.table.value - found.table.base
    for key in (("bank_credit", ""), ("utility", "households")):
        parts = tables["subtotals"].query("variable == @key[0] and account == @key[1]").contribution
        assert len(parts) == 3 and parts.sum() == approx(change[(*key, "")])
    sources = tables["sources"].query("variable == 'disposable_income' and account == 'firms'")
    assert sources.contribution.sum() == approx(change["disposable_income", "firms", ""])
    assert ("credit_markup" in set(sources.source)) == ("working_capital" in money)
    assert tables["marginal_cost"].marginal_cost.between(0.5, 2).all()


def test_each_draw_of_a_sweep_is_a_single_run():
    draws = [{"elasticity": "money", "low": 1, "high": 3}, {"rate": ["loans"], "low": 0.15, "high": 0.2}]
    study = {"money": MONEY, "scenario": [{"name": "s", "shock": [DEPOSIT_TAX]}]}
    swept = cge.sweep(study | {"sweep": {"draws": 4, "draw": draws[:1]}}, sam=banks(), workers=1)
    single = solve(
        banks(), DEPOSIT_TAX, money=MONEY, elasticities={"money": float(swept.settings().iloc[2, 0])}
    )
    assert swept.draws("bank_credit", levels=True).iloc[2, 0] == approx(single.value("bank_credit"), rel=1e-9)
    rates = cge.sweep(study | {"sweep": {"draws": 4, "draw": draws}}, sam=banks(), workers=1)
    assert not any("Lending in" in note for note in rates.notes)
