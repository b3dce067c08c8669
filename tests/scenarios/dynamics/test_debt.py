"""Debt without a financial SAM, the rule that steers it, and public investment."""

import shutil
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import cge
from tests.economies import hosoe, iran, shock, solve, three_sector
from tests.scenarios.dynamics.test_dynamics import paths, series
from tests.support import ROOT
from tests.test_docs import blocks

BORROWS = {"government": "real_consumption", "government_transfers": "real"}
GROWING = {"labour_growth": 0.04}
DEBT = {"stock": 40, "rate": 0.06}
TAX_CUT = shock("direct_tax", multiply=0.85)


def test_debt_obeys_its_identity_and_bears_interest():
    debt, years = DEBT | {"held_abroad": 0.25}, GROWING | {"inflation": 0.03}
    scenario = {"shock": [TAX_CUT, shock("world_export_price", set=0.9, start=3)]}
    found = paths(hosoe(), scenario, 6, years, debt=debt, closure=BORROWS | {"numeraire": "LAB"})
    for column in ("base", "value"):
        cpi, rate, balance = (
            series(found, x, column=column) for x in ("cpi", "exchange_rate", "budget_balance")
        )
        home, abroad = (series(found, "debt_held", where, column=column) for where in ("home", "abroad"))
        opening = np.append(30, (home / cpi / 1.03)[:-1]) * cpi + np.append(10, (abroad / rate)[:-1]) * rate
        assert series(found, "public_debt", column=column) == approx(opening - balance, rel=1e-10)
        assert series(found, "government_spending", "interest", column=column) == approx(0.06 * opening)
        assert series(found, "foreign_debt", column=column) == approx(abroad)
    assert series(found, "current_account") == approx(-series(found, "foreign_saving") * rate)


def test_on_a_balanced_path_the_debt_ratio_tends_to_the_textbook_s():
    deficit = {"variable": "balance_to_gdp", "value": -0.03, "parameter": "direct_tax"}
    years = {"labour_growth": 0.1, "target": [deficit]}
    found = paths(hosoe(), {}, 120, years, debt=DEBT, closure=BORROWS)
    assert series(found, "debt_to_gdp")[-1] == approx(0.03 * 1.1 / 0.1, rel=1e-3)


def test_a_rule_steers_debt_in_the_baseline_and_in_the_scenario():
    rule = {"variable": "debt_to_gdp", "value": 0.2, "speed": 0.1, "parameter": "direct_tax"}
    found = paths(
        hosoe(),
        {"shock": [shock("tariff", set=0)]},
        6,
        GROWING | {"target": [rule]},
        debt=DEBT,
        closure=BORROWS,
    )
    for column in ("base", "value"):
        gap = series(found, "debt_to_gdp", column=column) - 0.2
        assert gap[1:] == approx(0.9 * gap[:-1])
    assert (series(found, "direct_tax", "HOH", column="change_pct")[1:] > 1).all()


def test_a_scenario_s_own_rule_replaces_the_baseline_s():
    rule = {"variable": "debt_to_gdp", "value": 0.2, "speed": 0.1, "parameter": "direct_tax"}
    own = {"start": 3, "target": [rule | {"value": 0.5}]}
    found = paths(hosoe(), own, 5, GROWING | {"target": [rule]}, debt=DEBT, closure=BORROWS)
    ratio = series(found, "debt_to_gdp")
    assert ratio[:2] == approx(series(found, "debt_to_gdp", column="base")[:2])
    assert (ratio - 0.5)[2:] == approx(0.9 * (ratio - 0.5)[1:-1])


def test_the_base_year_is_kept_and_a_higher_rate_is_paid_to_the_holders():
    assert solve(hosoe(), debt=DEBT).sam().to_numpy() == approx(hosoe().cells)
    found = solve(hosoe(), shock("debt_rate", add=0.01), debt=DEBT, closure=BORROWS)
    assert found.sam().loc["HOH", "GOV"] == approx(0.4)
    assert found.base("budget_balance") == approx(2)


def notes(scenario, years=3, **study):
    study |= {"dynamics": {"years": years, "first_year": 2020}, "scenario": [{"name": "s", **scenario}]}
    return " ".join(cge.run(study, sam=hosoe()).notes)


def test_a_deficit_without_debt_is_warned_of():
    assert "The deficit changes from 2021" in notes({"start": 2021, "shock": [TAX_CUT]}, closure=BORROWS)
    assert "deficit changes" not in notes({"shock": [TAX_CUT]}, closure=BORROWS, debt=DEBT)
    assert "deficit changes" not in notes({"shock": [TAX_CUT]}, closure={"government": "fixed_saving"})
    assert "little of it reaches the debt" in notes({"shock": [TAX_CUT]}, debt=DEBT)


def test_debt_that_explodes_is_named_and_the_years_before_are_kept(tmp_path):
    assert "Public debt explodes" in notes(
        {"shock": [TAX_CUT]}, 12, closure=BORROWS, debt=DEBT | {"rate": 0.2}
    )
    study = {"dynamics": {"years": 60, "first_year": 2020}, "closure": BORROWS, "debt": DEBT | {"rate": 0.2}}
    study["scenario"] = [{"name": "calm"}, {"name": "cut", "shock": [TAX_CUT]}]
    with pytest.raises(cge.NoSolution, match=r'"cut", year 20\d\d: Public debt explodes') as caught:
        cge.run(study, sam=hosoe(), out=tmp_path / "out", formats="csv")
    kept = pd.read_csv(tmp_path / "out" / "paths.csv").groupby("scenario").year.max()
    assert kept["calm"] == kept["cut"] == caught.value.kept.tables["paths"].year.max() > 2022
    assert f"year {kept['cut'] + 1}:" in str(caught.value)


def test_an_asset_that_runs_out_is_named_and_an_earlier_run_is_untouched(cli, tmp_path):
    shutil.copy(ROOT / "sam" / "iran-1378.xlsx", tmp_path)
    Path("study.toml").write_text('data.sam = "iran-1378.xlsx"\ndynamics = { years = 10, first_year = 1378 }')
    Path("out").mkdir()
    Path("out/results.csv").write_text("mine")
    done = cli("run", "study.toml", "--out", "out", "--format", "csv")
    last = pd.read_csv("out/unfinished/paths.csv").year.max()
    assert (done.status, Path("out/results.csv").read_text()) == (3, "mine")
    assert f"An asset runs out in {last + 1}" in done.err
    assert f"up to {last} are kept" in done.err


@pytest.mark.parametrize(
    ("sam", "study", "message"),
    [
        (three_sector, {"debt": DEBT}, "belongs in its stocks table"),
        (hosoe, {"debt": DEBT | {"rate": 6}}, "`debt.rate` must be below 1"),
        (hosoe, {"debt": DEBT | {"holders": {"GOV": 1}}}, '"GOV" is not a household or an enterprise'),
        (hosoe, {"public_capital": {}}, "investment_share = 0.2"),
        (three_sector, {"public_capital": {"investment_share": 0.2}}, "one pool of saving"),
    ],
)
def test_mistakes(sam, study, message):
    with pytest.raises(cge.InputError, match=message):
        solve(sam(), **study)


MORE = shock("public_investment", set=1.5)


@pytest.mark.parametrize("saving", ["saving_driven", "investment_driven"])
def test_public_investment_is_borrowed_from_the_pool(saving):
    study = {"public_capital": {"investment_share": 0.2}, "closure": BORROWS | {"saving": saving}}
    found = solve(hosoe(), MORE, **study)
    cost = 1.5 * 6.2 * found.value("investment_price", "INV")
    assert found.base("budget_balance") == approx(2 - 6.2)
    assert found.value("budget_balance") == approx(found.sam().loc["INV", "GOV"] - cost)
    assert found.value("total_investment") == approx(31 + 3.1 * (saving == "investment_driven"))


def test_with_a_capital_account_it_comes_out_of_government_s_assets():
    found = solve(iran(), MORE | {"set": 1.1}, closure=BORROWS)
    own = found.table.loc["government_investment"]
    assert own.value.to_numpy() == approx(1.1 * own.base.to_numpy())
    lost = found.base("budget_balance") - found.value("budget_balance")
    assert lost == approx(0.1 * own.base.sum(), rel=0.2)


def test_public_capital_raises_productivity():
    section = {"investment_share": 0.2, "elasticity": 0.1}
    found = paths(
        hosoe(),
        {"shock": [MORE, shock("productivity", set=1)]},
        5,
        GROWING,
        public_capital=section,
        closure=BORROWS,
    )
    public, built = series(found, "public_capital"), series(found, "government_investment", "INV")
    private = found.loc["capital_stock", "value"].groupby("year").sum().to_numpy()
    assert public[0] == approx(6.2 / 0.09)
    assert public[1:] == approx((0.95 * public + built)[:-1])
    assert private[1:] == approx((0.95 * private + series(found, "total_investment") - built)[:-1])
    assert series(found, "productivity", "BRD") == approx((public / public[0] / 1.04 ** np.arange(5)) ** 0.1)
    assert series(found, "real_gdp", column="base") == approx(102 * 1.04 ** np.arange(5))


def test_the_manual_s_projection_of_south_africa(real_sams, tmp_path, monkeypatch):
    page = ROOT / "docs" / "budget.md"
    monkeypatch.chdir(tmp_path)
    shutil.copy(real_sams / "wider-zaf-2015" / "SASAM-2015-Data-Resource.xlsx", tmp_path)
    Path("forecast.csv").write_text(blocks(page, "csv")[0], encoding="utf-8")
    Path("projection.toml").write_text(
        blocks(page, "toml")[-1].replace("draws = 64", "draws = 4"), encoding="utf-8"
    )
    exec(blocks(page, "python")[-1], names := {})
    found, fans = (names["results"].tables[name] for name in ("paths", "fans"))
    gdp = found[found.variable == "real_gdp"].base.to_numpy()
    assert 100 * (gdp[1:] / gdp[:-1] - 1) == approx(pd.read_csv("forecast.csv").growth, abs=1e-6)
    debt = fans[(fans.variable == "debt_to_gdp") & (fans.year == 2024)].set_index("measure")
    assert debt.high["base"] < debt.low["value"] < debt.high["value"]
    for measure in ("base", "value"):
        assert f"{100 * debt.central[measure]:.1f}%" in page.read_text(encoding="utf-8")
    assert "<svg" in Path("debt.svg").read_text(encoding="utf-8")
