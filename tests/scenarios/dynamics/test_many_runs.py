"""Sweeps and analysis of dynamic studies, against single runs."""

import tomllib

import numpy as np
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, hosoe, shock, three_sector
from tests.scenarios.dynamics.test_debt import BORROWS, DEBT, TAX_CUT
from tests.scenarios.dynamics.test_dynamics import GROWTH, on_balanced_path
from tests.support import ROOT

YEARS = {"years": 4, "first_year": 2020, "gdp_growth": [0.05, 0.01, 0.03]}
TARIFF = shock("tariff", add=[0.1, 0.2, 0.1, 0.05])
STUDY = {
    "dynamics": YEARS,
    "debt": DEBT,
    "closure": BORROWS,
    "scenario": [{"name": "s", "shock": [TAX_CUT, TARIFF]}],
}
DRAWS = [
    {"elasticity": "armington", "low": 1, "high": 4},
    {"shock": 2, "low": 0.5, "high": 2, "relative": True},
]


def test_each_draw_is_a_single_run_and_the_fan_is_their_spread(tmp_path):
    study = STUDY | {"sweep": {"draws": 5, "draw": DRAWS}}
    swept = cge.sweep(study, sam=hosoe(), out=tmp_path, workers=1)
    debts = []
    for draw, (armington, size) in swept.settings().iterrows():
        own = {"name": "s", "shock": [TAX_CUT, TARIFF | {"add": [size * x for x in TARIFF["add"]]}]}
        single = cge.run(STUDY | {"elasticities": {"armington": armington}, "scenario": [own]}, sam=hosoe())
        assert swept.draws("output").loc[draw].to_numpy() == approx(single.changes("output").s.to_numpy())
        debts.append(single.tables["paths"].query("variable == 'debt_to_gdp'")[["base", "value"]].to_numpy())
    fans = swept.tables["fans"].query("variable == 'debt_to_gdp'")
    for i, measure in enumerate(("base", "value")):
        found = fans[fans.measure == measure][["low", "median", "high"]].to_numpy().T
        assert found == approx(np.quantile(np.array(debts)[..., i], [0.05, 0.5, 0.95], axis=0))
    assert {"fan_debt_to_gdp", "fan_changes"} <= swept.exhibits("svg", lang="fa").keys()
    assert (
        cge.sweep(study, sam=hosoe(), out=tmp_path, workers=1, formats="csv")
        .tables["fans"]
        .equals(swept.tables["fans"])
    )
    with pytest.raises(cge.InputError, match="differs in its scenarios"):
        cge.sweep(study | {"dynamics": YEARS | {"gdp_growth": [0.05, 0.02, 0.03]}}, sam=hosoe(), out=tmp_path)


def test_workers_give_the_same_fans():
    study = STUDY | {
        "sweep": {"draws": 1100, "draw": DRAWS, "variables": ["debt_to_gdp"], "explain": ["debt_to_gdp"]}
    }
    alone, shared = (cge.sweep(study, sam=hosoe(), workers=n).tables["fans"] for n in (1, 2))
    assert len(alone) == 12 and alone.equals(shared)


def test_a_grid_keeps_the_points_that_solve_and_names_the_year_of_a_failure():
    grid = [
        {"shock": 1, "values": [0.85, 0.4]},
        {"closure": "government", "values": ["real_consumption", "saving_share"]},
    ]
    study = STUDY | {
        "dynamics": {"years": 30, "first_year": 2020},
        "scenario": [{"name": "s", "shock": [TAX_CUT]}],
    }
    swept = cge.sweep(study | {"sweep": {"grid": grid, "variables": ["real_gdp"]}}, sam=hosoe(), workers=1)
    assert swept.tables["grid"].value[0] == approx(swept.levels("real_gdp").s.item())
    [reason] = swept.tables["grid_failures"].reason
    assert reason.startswith("year 20")


def test_a_path_is_only_scaled():
    with pytest.raises(cge.InputError, match="relative = true"):
        cge.sweep(STUDY | {"sweep": {"draw": [{"shock": 2, "low": 0, "high": 1}]}}, sam=hosoe())


def test_with_money_the_budget_the_forecast_and_the_draws_hold():
    money = tomllib.loads((ROOT / "tests" / "data" / "banks" / "study.toml").read_text(encoding="utf-8"))
    financed = next(s for s in money["scenario"] if "government_financing" in s.get("money", {}))
    data = {key: str(ROOT / "tests" / "data" / "banks" / name) for key, name in money["data"].items()}
    study = money | {"data": data, "dynamics": YEARS, "scenario": [financed]}
    draw = {"elasticity": "armington", "low": 0.999999, "high": 1.000001, "relative": True}
    swept = cge.sweep(study | {"sweep": {"draws": 3, "draw": [draw]}}, workers=1)
    found = swept.tables["paths"].groupby(["variable", "year"])[["base", "value"]].sum()
    gdp, debt = found.base["real_gdp"].to_numpy(), found.value["public_debt"].to_numpy()
    assert gdp[1:] / gdp[:-1] - 1 == approx(YEARS["gdp_growth"], abs=1e-10)
    assert np.diff(debt) == approx(found.value["borrowing_requirement"].to_numpy()[1:])
    assert found.value["budget_financing"].to_numpy() == approx(-found.value["budget_balance"].to_numpy())
    fans = swept.tables["fans"].query("measure == 'value'")
    assert "inflation" in set(fans.variable)
    assert fans["median"].to_numpy() == approx(fans.central.to_numpy(), rel=1e-4, abs=1e-7)


EVERYTHING = {"subtotals": True, "sources": True, "marginal_cost": True}
EVERYTHING |= {"revenue_curve": [{"shock": 1, "amounts": [0.05, 0.2]}]}


def test_the_analysis_of_one_year_is_the_static_one():
    target = {"variable": "real_tax_revenue", "change_pct": 1, "parameter": "production_tax"}
    scenario = {"name": "s", "shock": [DEPOSIT_TAX, shock("tariff", multiply=0.5)], "target": [target]}
    study = {"analysis": EVERYTHING, "scenario": [scenario], "output": {"intermediate_use": False}}
    static, once = (
        cge.run(study | more, sam=three_sector()).tables for more in ({}, {"dynamics": {"years": 1}})
    )
    static["revenue_curve"] = static["revenue_curve"].query("peak == ''").drop(columns="static_revenue")
    once["subtotals"] = once["subtotals"].query("variable != 'capital_stock'")
    for name, table in static.items():
        numbers = table.select_dtypes("number").drop(columns="contribution_pct", errors="ignore")
        assert once[name][numbers.columns].to_numpy() == approx(numbers.to_numpy(), rel=1e-5, abs=1e-5), name


def test_on_a_balanced_path_a_later_year_s_marginal_cost_is_the_first_s():
    study = {
        "analysis": {"marginal_cost": True},
        "scenario": [{"name": "s", "shock": [shock("tariff", add=0.05)]}],
    }
    first, later = (
        cge.run(study | more, sam=on_balanced_path()).tables["marginal_cost"].marginal_cost.item()
        for more in ({}, {"dynamics": GROWTH | {"years": 4}})
    )
    assert later == approx(first, rel=1e-6)


def test_a_shock_that_has_ended_keeps_its_part_of_the_debt():
    shocks = [TAX_CUT | {"end": 2021}, shock("tariff", add=1e-3, start=2023)]
    analysis = EVERYTHING | {"revenue_curve": [{"shock": 1, "amounts": [0.85, 1]}]}
    both = cge.run(STUDY | {"scenario": [{"name": "s", "shock": shocks}], "analysis": analysis}, sam=hosoe())
    alone = cge.run(STUDY | {"scenario": [{"name": "s", "shock": shocks[:1]}]}, sam=hosoe()).table
    parts = both.tables["subtotals"].query("variable == 'public_debt'").contribution.to_numpy()
    assert parts[0] == approx(alone.query("variable == 'public_debt'").eval("value - base").item(), rel=1e-3)
    curve = both.tables["revenue_curve"].equivalent_variation
    assert curve[0] == approx(both.levels("equivalent_variation").s.item())
    assert "Each shock" in both.report()
