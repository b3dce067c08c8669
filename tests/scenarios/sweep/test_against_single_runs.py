"""Each draw and each point of a grid must give what `cge.run` gives with its settings."""

import numpy as np
import pytest

import cge
from tests.scenarios.sweep.studies import DEPOSIT_RATE, FINANCIAL, TAX, single_run, study

TARIFFS = {"parameter": "tariff", "multiply": 0.5}


def assert_draws_match(content, single, **options):
    """`single` turns a draw's settings into a scenario and its rates."""
    results = cge.sweep(content, draws=3, **options)
    levels, changes = results.draws(levels=True), results.draws()
    for draw, settings in results.settings().iterrows():
        expected = single_run(*single(*map(float, settings)))
        change = expected["change_pct"].fillna(expected["value"] - expected["base"])
        np.testing.assert_allclose(levels.loc[draw], expected["value"], rtol=1e-8, atol=1e-8)
        np.testing.assert_allclose(changes.loc[draw], change, rtol=1e-6, atol=1e-6)
    assert (changes.std() > 1e-4).sum() > 20


@pytest.mark.parametrize("solver", ["auto", "ipopt"])
def test_elasticities_rates_and_shocks(solver):
    size = {"shock": "interest_tax", "low": 0.05, "high": 0.4}
    loans = {"rate": ["loans", "structures"], "low": 0.5, "high": 1.5, "relative": True}
    assert_draws_match(
        study(FINANCIAL, DEPOSIT_RATE, loans, size),
        lambda financial, deposits, times, tax: (
            {"elasticities": {"financial": financial}, "shock": [TAX | {"set": tax}]},
            {"time_deposits": deposits, "loans": 0.17 * times, "structures": 0.1 * times},
        ),
        solver=solver,
    )


def test_elasticities_by_account():
    own = {"export": {"c_farm": 1, "c_industry": 3}}
    draws = [
        {"elasticity": "armington", "accounts": "c_farm", "low": 5, "high": 6},
        {"elasticity": "armington", "low": 1, "high": 3},
        {"elasticity": "export", "low": 0.5, "high": 2, "relative": True},
        {"elasticity": "value_added", "low": 0.2, "high": 2, "each": True},
    ]

    def single(farm, others, times, *value_added):
        elasticities = {
            "armington": {"default": others, "c_farm": farm},
            "export": {"c_farm": times, "c_industry": 3 * times},
            "value_added": dict(zip(["a_farm", "a_industry", "a_building"], value_added, strict=True)),
        }
        return ({"elasticities": elasticities, "shock": [TARIFFS]},)

    assert_draws_match(study(*draws, scenario={"elasticities": own, "shock": [TARIFFS]}), single)


def test_settings_that_need_a_new_model():
    draws = [
        {"elasticity": "income", "accounts": ["c_farm"], "low": 0.3, "high": 0.8},
        {"elasticity": "frisch", "low": -4, "high": -1.5, "distribution": "log_uniform"},
        {"rate": "structures", "low": 0.05, "high": 0.2},
        FINANCIAL,
        DEPOSIT_RATE,
    ]
    own = {"income": {"c_building": 1.4}}

    def single(food, frisch, structures, financial, deposits):
        elasticities = {
            "income": {"c_farm": food, "c_building": 1.4},
            "frisch": frisch,
            "financial": financial,
        }
        rates = {"structures": structures, "time_deposits": deposits}
        return {"elasticities": elasticities, "shock": [TAX, TARIFFS]}, rates

    assert_draws_match(study(*draws, scenario={"elasticities": own, "shock": [TAX, TARIFFS]}), single)


def test_a_rate_that_is_drawn_above_zero_becomes_taxable():
    scenario = {"shock": [{"parameter": "interest_tax", "set": 0.2}]}
    results = cge.sweep(study({"rate": "cash", "low": 0.01, "high": 0.05}, scenario=scenario), draws=2)
    expected = single_run(scenario, {"cash": results.settings().iloc[0, 0]}).set_index("variable")
    found = results.draws("interest_tax_revenue", levels=True).iloc[0, 0]
    assert found == pytest.approx(expected.loc["interest_tax_revenue", "value"], rel=1e-9)


def test_targets():
    revenue = {"variable": "interest_tax_revenue", "parameter": "interest_tax", "accounts": ["time_deposits"]}
    assert_draws_match(
        study(
            FINANCIAL,
            DEPOSIT_RATE,
            {"target": "interest_tax_revenue", "low": 1, "high": 3},
            scenario={"target": [revenue | {"value": 2}]},
        ),
        lambda financial, deposits, goal: (
            {"elasticities": {"financial": financial}, "target": [revenue | {"value": goal}]},
            {"time_deposits": deposits},
        ),
    )


def test_a_target_and_a_shock_count_from_the_drawn_rate():
    target = {"variable": "interest_rate", "of": ["time_deposits"], "change_pct": 10}
    scenario = {
        "shock": [{"parameter": "interest_rate", "accounts": ["loans"], "set": 0.2}],
        "target": [target | {"parameter": "interest_rate", "accounts": ["time_deposits"]}],
    }
    assert_draws_match(
        study(DEPOSIT_RATE, {"rate": "loans", "low": 0.1, "high": 0.3}, scenario=scenario),
        lambda deposits, loans: (scenario, {"time_deposits": deposits, "loans": loans}),
    )


def test_closures_keep_their_hold_on_drawn_settings():
    closure = {
        "factors": {"labour": "mobile"},
        "market_rates": ["loans"],
        "tied_rates": {"time_deposits": "loans"},
        "saving": "interest_elastic",
        "government": "fixed_saving",
    }
    scenario = {"closure": closure, "shock": [TAX, TARIFFS]}
    draws = [
        {"elasticity": name, "low": 0.2, "high": 3} for name in ("factor_mobility", "borrowing", "saving")
    ]
    assert_draws_match(
        study(*draws, DEPOSIT_RATE, scenario=scenario),
        lambda mobility, borrowing, saving, deposits: (
            scenario
            | {"elasticities": {"factor_mobility": mobility, "borrowing": borrowing, "saving": saving}},
            {"time_deposits": deposits},
        ),
    )


def test_grid_over_a_shock_a_closure_and_an_elasticity():
    grid = [
        {"shock": 1, "values": [0.05, 0.25], "name": "tax"},
        {"closure": "factors", "values": ["full_employment", {"labour": "fixed_real_wage"}]},
        {"elasticity": "factor_mobility", "values": [0.5, float("inf")]},
    ]
    table = cge.sweep(study(grid=grid)).tables["grid"]
    points = table.groupby(["tax", "factors_closure", "factor_mobility_elasticity"], sort=False)
    assert len(points) == 8
    for (tax, factors, mobility), found in points:
        closure = {"factors": factors if factors == "full_employment" else {"labour": "fixed_real_wage"}}
        scenario = {"closure": closure, "elasticities": {"factor_mobility": float(mobility)}}
        expected = single_run(scenario | {"shock": [TAX | {"set": float(tax)}]})
        names, figures = ["variable", "account", "by"], ["base", "value", "change_pct"]
        assert found[names].values.tolist() == expected[names].values.tolist()
        np.testing.assert_allclose(found[figures], expected[figures], rtol=1e-7, atol=1e-7)


def test_a_singular_point_fails_as_its_single_run_does():
    scenario = {"closure": {"factors": "specific"}, "shock": [TAX]}
    grid = [{"elasticity": name, "values": [0, 1]} for name in ("value_added", "production")]
    results = cge.sweep(study(grid=grid, scenario=scenario))
    failures = results.tables["grid_failures"]
    assert failures["value_added_elasticity"].tolist() == [0, 0]
    assert failures["reason"][0].startswith("The model is singular")
    with pytest.raises(cge.InputError, match="The model is singular"):
        single_run(scenario | {"elasticities": {"value_added": 0, "production": 0}})
    assert set(results.tables["grid"]["value_added_elasticity"]) == {1}
    assert any("2 of the grid's 4 points failed" in note for note in results.notes)
