"""Baselines from paths, the allocation of investment, and sums over time."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, hosoe, shock, solve, three_sector
from tests.scenarios.dynamics.test_debt import BORROWS, DEBT, GROWING, TAX_CUT
from tests.scenarios.dynamics.test_dynamics import FLOWS, GROWTH, on_balanced_path, paths, series

RATES = [0.05, -0.02, 0.01, 0.07]
FORECAST = {"first_year": 2020, "gdp_growth": RATES}


def growth(levels):
    return levels[1:] / levels[:-1] - 1


def test_the_baseline_meets_its_paths_and_a_scenario_without_shocks_equals_it():
    deficits = [-0.01, -0.02, -0.03]
    years = FORECAST | {
        "population_growth": [0.02, 0.01, 0.01, 0],
        "shock": [shock("world_import_price", multiply=[1.1, 1.2], start=2021, end=2022)],
        "target": [{"variable": "balance_to_gdp", "value": deficits, "end": 2023, "parameter": "direct_tax"}],
    }
    found = paths(hosoe(), {}, 5, years, debt=DEBT, closure=BORROWS)
    assert growth(series(found, "real_gdp", column="base")) == approx(RATES, abs=1e-10)
    assert growth(series(found, "population_index")) == approx(years["population_growth"])
    assert series(found, "world_import_price", "BRD") == approx([1, 1.1, 1.2, 1, 1])
    assert series(found, "balance_to_gdp", column="base")[:4] == approx([2 / 102, *deficits], abs=1e-10)
    assert np.diff(series(found, "direct_tax", "HOH"))[-1] == approx(0)
    assert found.value.to_numpy() == approx(found.base.to_numpy(), rel=1e-9, abs=1e-9)


def test_productivity_is_held_for_scenarios_and_a_shock_counts_from_its_path():
    scenario = {"shock": [shock("productivity", ["BRD"], set=1.1)]}
    found = paths(hosoe(), scenario, 5, FORECAST)
    assert series(found, "productivity", "BRD", column="change_pct") == approx([10] * 5)
    assert series(found, "productivity", "MLK", column="change_pct") == approx([0] * 5, abs=1e-9)
    assert np.ptp(series(found, "productivity", "MLK")) > 0.01


def test_a_steady_forecast_is_the_balanced_path():
    found = paths(on_balanced_path(), {}, 4, {"gdp_growth": 1.03 * 1.02 - 1, "labour_growth": 0.03})
    usual = paths(on_balanced_path(), {}, 4, GROWTH)
    assert found.base[usual.index].to_numpy() == approx(usual.base.to_numpy(), rel=1e-7, abs=1e-7)


def test_shocks_and_targets_end_and_follow_paths():
    target = {"variable": "real_tax_revenue", "change_pct": [1, 2], "parameter": "production_tax"}
    scenario = {"shock": [shock("tariff", set=0, end=2)], "target": [target | {"start": 3, "end": 4}]}
    found = paths(hosoe(), scenario)
    assert series(found, "tariff", "BRD") == approx([0, 0, *[1 / 13] * 3])
    assert series(found, "real_tax_revenue", column="change_pct")[2:4] == approx([1, 2])
    assert series(found, "production_tax", "BRD", column="change_pct")[[0, 1, 4]] == approx([0] * 3, abs=1e-7)


@pytest.mark.parametrize(
    ("text", "extra"),
    [
        ("year,gdp\n2019,9\n2020,\n2021,0.05\n2022,-0.02\n2023,0.01\n2024,0.07\n", {}),
        (
            "Outlook;\nYear;GDP\n;% a year\n2021/22;5,0\n2022/23;-2,0\n2023/24f;1,0\n2024/25f;7,0\n",
            {"percent": True},
        ),
        ("سال,gdp\n۱۴۰۳,۷٪\n۱۴۰۲,۱٪\n۱۴۰۱,-۲٪\n۱۴۰۰,۵٪\n", {}),
    ],
)
def test_a_path_from_a_file(tmp_path, text, extra):
    (file := tmp_path / "forecast.csv").write_text(text, encoding="utf-8")
    found = paths(hosoe(), {}, 5, FORECAST | {"gdp_growth": {"file": str(file), "column": "gdp", **extra}})
    assert growth(series(found, "real_gdp")) == approx(RATES)


def test_a_path_by_year_or_from_pandas():
    by_year = dict(zip(range(2021, 2025), RATES, strict=True))
    for path in (by_year, pd.Series(by_year), {"LAB": RATES}):
        found = paths(hosoe(), {}, 5, {"first_year": 2020, "labour_growth": path})
        assert growth(series(found, "employment", "LAB")) == approx(RATES)


@pytest.mark.parametrize(
    ("years", "scenario", "message"),
    [
        ({"gdp_growth": RATES[:2]}, {}, "gdp_growth: the list has 2 values, but needs 4.*from 2023 on"),
        ({"gdp_growth": [0, *RATES]}, {}, "Remove any before 2021 or after 2024"),
        ({"gdp_growth": {"2021": 0, "2022": 0, "2024": 0}}, {}, "no value for 2023"),
        ({"gdp_growth": [0.05, 3.5, 0, 0]}, {}, "for 2022 is 3.5.*write 0.035"),
        ({"inflation": [0, 0, "a", 0]}, {}, 'for 2023 is "a"'),
        ({"gdp_growth": {"file": "f.csv"}}, {}, "write a column as"),
        (
            {},
            {"start": 2023, "shock": [shock("tariff", set=[0.1, 15])]},
            "shock 1, set: the value for 2024 is 15",
        ),
        ({}, {"start": 2023, "shock": [shock("productivity", set=[0, 3])]}, "year 2023: productivity"),
        ({}, {"shock": [shock("tariff", set=0, start=2022, end=2021)]}, "`end` is 2021.*from 2022 to 2024"),
        (
            {"target": [{"variable": "balance_to_gdp", "value": [-3] * 4, "parameter": "tariff"}]},
            {},
            "write -0.03",
        ),
        ({"shock": [shock("tariff", ["TEA"], set=0)]}, {}, 'dynamics.shock 1: "TEA" is not'),
        ({"housing": "INV"}, {}, "housing needs an investment good of its own"),
    ],
)
def test_a_mistake_names_the_year_and_the_fix(years, scenario, message):
    with pytest.raises(cge.InputError, match=message):
        paths(hosoe(), scenario, 5, FORECAST | years)


def test_housing_does_not_add_to_factories():
    sam = on_balanced_path()
    others, homes = [k for k in sam.names("investment") if k != "structures"], sam.names("activity")[-1]
    years = GROWTH | {"housing": "structures", "housing_activities": homes}
    found = paths(sam, {"shock": [DEPOSIT_TAX]}, 4, years, closure=FLOWS)
    housing = series(found, "capital_stock", "capital", homes)
    rest = found.loc["capital_stock", "value"].groupby("year").sum().to_numpy() - housing
    assert housing[1:] == approx((0.95 * housing + series(found, "investment", "structures"))[:-1])
    assert rest[1:] == approx((0.95 * rest + sum(series(found, "investment", k) for k in others))[:-1])
    assert growth(series(found, "real_gdp", column="base")) == approx([1.03 * 1.02 - 1] * 3)


def test_investment_follows_return_over_user_cost():
    """PEP-1-t: IND / KD = phi (R / U)^sigma, with U = PK (delta + IR), and R = U in the base year."""
    worn = {"BRD": 0.02, "MLK": 0.1}
    years = GROWING | {"investment_rule": "user_cost", "depreciation": worn, "capital_response": 1.5}
    found = paths(hosoe(), {"shock": [shock("world_export_price", ["BRD"], set=1.2)]}, 4, years)
    rate, price = series(found, "required_return"), series(found, "investment_price", "INV")
    built = 0
    for (a, delta), rent in zip(worn.items(), (20, 30), strict=True):
        capital = series(found, "capital_stock", "CAP", a)
        earned = series(found, "wage", "CAP", a) * rent / capital[0]
        wanted = (0.04 + delta) * capital * (earned / (price * (delta + rate))) ** 1.5
        assert capital[1:] == approx(((1 - delta) * capital + wanted)[:-1])
        assert growth(series(found, "capital_stock", "CAP", a, "base")) == approx([0.04] * 3)
        built += wanted
    assert built == approx(series(found, "total_investment"))


def test_present_values_and_multipliers():
    study = {"dynamics": GROWING | {"years": 4, "discount_rate": 0.1}, "debt": DEBT}
    study |= {"closure": BORROWS | {"numeraire": "LAB"}, "scenario": [{"name": "s", "shock": [TAX_CUT]}]}
    results = cge.run(study, sam=hosoe())
    found = results.tables["paths"].set_index(["variable", "account", "by", "year"]).sort_index()
    summed, discounts = results.tables["present_values"].set_index("variable").change, 1.1 ** -np.arange(4.0)
    assert summed["equivalent_variation"] == approx(discounts @ series(found, "equivalent_variation", "HOH"))
    real = [
        series(found, "total_tax_revenue", column=c) / series(found, "cpi", column=c)
        for c in ("value", "base")
    ]
    assert summed["real_tax_revenue"] == approx(discounts @ (real[0] - real[1]))
    cut = (
        0.15 * series(found, "tax_revenue", "direct_tax", column="base") / series(found, "cpi", column="base")
    )
    gain = series(found, "real_gdp") - series(found, "real_gdp", column="base")
    expected = np.cumsum(discounts * gain) / np.cumsum(discounts * cut)
    assert results.tables["multipliers"].multiplier.to_numpy() == approx(expected)
    assert "discounted to 1 at 10%" in " ".join(results.findings())


def test_the_report_has_paths_in_both_languages(tmp_path):
    rule = {"variable": "debt_to_gdp", "value": 0.3, "speed": 0.1, "parameter": "production_tax"}
    scenario = {"name": "s", "end": 2022, "shock": [shock("tariff", add=[0.01, 0.03, 0.02])]}
    study = {"dynamics": FORECAST | {"years": 5, "target": [rule]}, "debt": DEBT, "closure": BORROWS}
    results = cge.run(study | {"scenario": [scenario]}, sam=hosoe(), out=tmp_path, lang="fa")
    for words in ("a path between +1 point and", "until 2022", "each year closes 10% of the gap"):
        assert words in results.report()


def test_end_needs_a_dynamic_run():
    with pytest.raises(cge.InputError, match="has an `end`"):
        cge.run({"scenario": [{"name": "s", "end": 3}]}, sam=three_sector())


def test_unusual_paths_and_shocks_of_the_baseline_are_warned_of():
    years = {"years": 3, "labour_growth": [0.2, 0.3], "shock": [shock("tariff", set=2)]}
    notes = " ".join(cge.run({"dynamics": years}, sam=hosoe()).notes)
    assert "dynamics.labour_growth is 0.25" in notes
    assert 'dynamics.shock 1 gives "tariff" 200 percentage points' in notes


def test_spending_per_person_follows_the_population_and_not_the_workforce():
    def last_year(**population):
        dynamics = {"years": 3, "labour_growth": 0.01, **population}
        solved = solve(three_sector(), dynamics=dynamics, distribution={"population": {"households": 10}})
        return solved.value("spending_per_person", "households")

    assert last_year(population_growth=0.05) / last_year() == approx((1.01 / 1.05) ** 2)
