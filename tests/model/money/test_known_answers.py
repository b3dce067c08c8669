"""The 17 scenarios that a separate implementation of the equations solved, and results derived on paper."""

import pandas as pd
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, assert_same, shock, solve, three_sector
from tests.model.money.banks import BY_BONDS, FOLDER, MONEY, banks, with_twin


def test_seventeen_scenarios(solver):
    expected = pd.read_csv(FOLDER / "expected.csv", keep_default_na=False)
    found = expected.merge(
        cge.run(FOLDER / "study.toml", solver=solver).table, how="left", on=list(expected)[:4]
    )
    assert found.scenario.nunique() == 17
    for column in ("base", "value"):
        assert found[f"{column}_y"].tolist() == approx(found[f"{column}_x"].tolist(), rel=1e-7, abs=1e-9)


def test_the_aggregates_are_sums_of_the_balance_sheets():
    found = solve(banks(), DEPOSIT_TAX, money=MONEY)
    # Opening stocks and flows, as the SAM and its stocks table have them.
    assert found.base("base_money") == approx(207 + 35 + 172 + 28)
    assert found.base("broad_money") == approx(242 + 354 + 834 + 139 + 140 + 25)
    assert found.base("bank_credit") == approx(1036 + 289 + 136 + 11)
    assert found.base("private_credit") == approx(1036 + 289)
    assert found.base("borrowing_requirement") == approx(45)
    assert found.base("inflation") == approx(0.12)
    assert found.value("inflation") == approx(1.12 * found.value("cpi") - 1)
    earned = 0.17 * 1180.5 + 0.12 * 141.5 + 0.05 * 65.5 + 0.01 * 186 + 0.06 * 55
    paid = 0.14 * 1117 + 0.15 * 147.5 + 0.08 * 89
    assert found.base("bank_margin", "banks") == approx(earned / 1628.5 - paid / (1117 + 147.5 + 89 + 329.5))


def test_at_a_market_rate_scarcity_is_the_change_in_the_real_rate():
    found = solve(banks(), DEPOSIT_TAX, money=MONEY, closure={"market_rates": ["loans"]})
    change = found.value("interest_rate", "loans") - 0.17
    assert change > 1e-4
    assert [found.value("scarcity", "loans", h) for h in ("firms", "households")] == approx([change] * 2)


def test_working_capital_leaves_gdp_the_same_from_both_sides():
    money = MONEY | {"working_capital": {"loan": "loans", "share": 0.3}}
    found = solve(banks(), DEPOSIT_TAX, money=money)
    assert found.value("gdp") == approx(found.value("gdp_income"), rel=1e-10)
    assert found.sam().loc["credit surcharge", "a_farm"] > 0.1


@pytest.mark.parametrize("name", ["banks", "households"])
def test_two_like_halves_behave_as_the_whole(name):
    money = MONEY | BY_BONDS | {"competitive_deposits": ["time_deposits"]}
    study = {"closure": {"market_rates": ["bonds", "loans"]}}
    whole = solve(banks(), DEPOSIT_TAX, money=money, **study)
    lenders = ["banks", "banks_2"][: 1 + (name == "banks")]
    halves = solve(with_twin(banks(), name, 0.3), DEPOSIT_TAX, money=money | {"banks": lenders}, **study)
    for key in (("cpi",), ("bank_credit",), ("total_investment",), ("interest_rate", "time_deposits")):
        assert halves.value(*key) == approx(whole.value(*key), rel=1e-9)


def test_a_tax_on_balances_is_a_larger_tax_on_interest_even_without_money():
    on_balances = solve(three_sector(), shock("asset_tax", ["time_deposits"], set=0.014))
    on_interest = solve(three_sector(), DEPOSIT_TAX)
    for key in (("utility", "households"), ("exchange_rate",), ("total_tax_revenue",)):
        assert on_balances.value(*key) == approx(on_interest.value(*key), rel=1e-10)
    assert on_balances.value("financial_tax_revenue") == approx(on_interest.value("interest_tax_revenue"))


def test_property_is_taxed_as_a_priced_asset():
    study = {"money": MONEY, "property": {"stock": {"households": 2000}}}
    on_gains = solve(banks(), shock("gains_tax", ["property"], set=0.1), **study)
    on_value = solve(banks(), shock("asset_tax", ["property"], set=0.012), **study)
    price = on_gains.value("property_price")
    assert price < on_gains.value("cpi") - 0.01
    assert on_gains.value("financial_tax_revenue") == approx(0.1 * 0.12 * 2000 * price)
    assert on_value.value("property_price") == approx(price, rel=1e-10)
    boom = solve(banks(), shock("expected_gain", ["property"], set=0.02), **study)
    assert boom.value("property_price") > boom.value("cpi") + 0.01


def test_the_central_bank_is_exempt_unless_it_is_named():
    def payers(**by):
        table = solve(banks(), shock("interest_tax", ["bonds"], set=0.1, **by), money=MONEY).table
        return set(table.loc["interest_tax", "bonds"].index)

    assert (payers(), payers(by=["central_bank"])) == ({"banks", "households"}, {"central_bank"})


def test_a_household_with_only_cash_chooses_it():
    sam = with_twin(banks(), "households", 0.1)
    study = {
        "money": MONEY
        | {"transactions": ["cash", "sight_deposits", "time_deposits", "bonds", "foreign_assets"]}
    }
    study["money"] |= {"priced": [], "contractual": ["pensions", "shares"]}
    m = cge.build_model(study, sam=sam)
    assert ("cash", "households_2") in m.demand_for_asset
    assert ("cash", "firms") in m.transactions_balance


def test_a_policy_rate_is_a_target_on_the_central_banks_lending():
    study = {"money": MONEY, "closure": {"market_rates": ["refinancing"]}}
    target = {"variable": "interest_rate", "of": "refinancing", "value": 0.17}
    tight = solve(
        banks(), targets=[target | {"parameter": "central_bank_holding", "accounts": "refinancing"}], **study
    )
    lent = tight.value("central_bank_holding", "refinancing")
    assert lent < 1 and tight.value("cpi") < 1
    assert_same(solve(banks(), shock("central_bank_holding", ["refinancing"], set=lent), **study), tight)


def test_refinancing_turns_negative_to_mop_up_money():
    bought = shock("central_bank_holding", ["bonds"], set=2.5)
    found = solve(banks(), bought, money=MONEY | {"anchor": "cpi"})
    assert found.value("holdings", "refinancing", "central_bank") < 0
    assert any("to mop up money" in note for note in found.results.notes)


def test_a_placed_holding_cannot_turn_negative():
    money = MONEY | BY_BONDS | {"placed_with": {"bonds": "banks"}}
    with pytest.raises(cge.NoSolution):
        solve(banks(), shock("public_investment", set=0.2), money=money)


@pytest.mark.parametrize("study", [{}, {"money": MONEY}], ids=["real", "money"])
def test_lending_that_rises_with_its_rate_is_warned_of(study):
    def warned(instrument, change, **closure):
        notes = solve(
            banks(), shock("interest_rate", [instrument], add=change), closure=closure, **study
        ).results.notes
        return any("Lending in loans rises" in note for note in notes)

    assert warned("loans", 0.05)
    assert warned("bonds", 0.05, tied_rates={"loans": "bonds"})
    assert not (warned("loans", -0.05) or warned("time_deposits", 0.05))
