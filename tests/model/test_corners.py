"""Equilibria in which a flow ceases or a price is zero. Each is small enough to solve on paper."""

from itertools import pairwise
from math import inf

import numpy as np
import pytest

import cge
from benchmarks.cge_parts.free_lunch import free_lunch
from cge.model.calibration.benchmark import calibrate
from cge.scenarios.runner import prepare
from cge.scenarios.study.load import load_study
from tests.economies import make_sam, shock, solve

NESTS = {"consumption": 1, "export": 2, "value_added": 0, "factor_mobility": inf}


def in_wages(**elasticities):
    return {"elasticities": NESTS | elasticities, "closure": {"numeraire": "labour"}}


def farm_and_mine(margin):
    """Labour makes everything. Grain is sold at home and abroad, ore only abroad, and cloth is imported."""
    exports = 80 if margin else 20
    kinds = dict.fromkeys(("farm", "mine", "hauliers"), "activity")
    kinds |= dict.fromkeys(("grain", "ore", "haulage", "cloth"), "commodity")
    kinds |= {"labour": "labour", "people": "household", "world": "world"}
    grown, hauled = 60 + exports - margin, 20 + margin
    payments = {"farm": {"labour": grown}, "mine": {"labour": 20}, "hauliers": {"labour": hauled}}
    payments |= {"grain": {"farm": grown}, "ore": {"mine": 20}, "haulage": {"hauliers": hauled}}
    payments |= {"cloth": {"world": exports + 20}, "world": {"grain": exports, "ore": 20}}
    payments |= {"labour": {"people": grown + 20 + hauled}}
    payments |= {"people": {"grain": 60, "haulage": 20, "cloth": exports + 20}}
    if margin:
        kinds["freight"] = {"kind": "margin", "owner": "exports"}
        payments["grain"]["freight"], payments["freight"] = margin, {"haulage": margin}
    return make_sam(kinds, payments)


def fixed_proportions():
    kinds = {"steel": "sector", "cloth": "sector", "capital": "capital", "labour": "labour"}
    payments = {"steel": {"capital": 30, "labour": 20}, "cloth": {"capital": 10, "labour": 40}}
    payments |= {"capital": {"people": 40}, "labour": {"people": 60}, "people": {"steel": 50, "cloth": 50}}
    return make_sam(kinds | {"people": "household"}, payments)


def granary():
    """Four fifths of the grain comes out of stocks."""
    kinds = {"grain": "sector", "tools": "sector", "labour": "labour", "people": "household"}
    payments = {"grain": {"labour": 10}, "tools": {"labour": 90}, "labour": {"people": 100}}
    payments |= {"people": {"grain": 50, "tools": 30, "saving": 20}}
    payments |= {"saving": {"tools": 60, "stocks": -40}, "stocks": {"grain": -40}}
    return make_sam(kinds | {"saving": "capital_account", "stocks": "stock_change"}, payments)


CHEAP_GRAIN = shock("world_export_price", ["grain"], set=0.4)
CHEAP_ORE = shock("world_export_price", ["ore"], set=0.5)


def said(solved):
    return " ".join(solved.results.notes)


def test_exports_cease_when_they_do_not_cover_their_margins(solver):
    found = solve(farm_and_mine(40), CHEAP_GRAIN, solver=solver, **in_wages())
    # Ore holds the exchange rate at 1 and pays for all the cloth. The farm lives on its home revenue of 60.
    outputs = [found.value("output", a) for a in ("farm", "mine", "hauliers")]
    assert outputs == pytest.approx([60, 100, 20], rel=1e-9)
    assert found.value("exports", "grain") == 0
    assert found.value("export_price", "grain") == pytest.approx((0.4 * 80 - 40) / 40)
    assert found.value("price", "grain") == pytest.approx(0.6 ** (-1 / 3), rel=1e-9)  # 0.6 p^3 = 1
    assert found.value("gdp") == pytest.approx(found.value("gdp_income"))
    assert found.value("real_gdp") == pytest.approx(found.value("real_gdp_production"))
    assert "corner solution" in said(found)
    assert "Exports of grain cease" in said(found)
    assert "discarded" not in said(found)


def test_what_cannot_be_turned_to_the_home_market_is_discarded():
    found = solve(farm_and_mine(40), CHEAP_GRAIN, **in_wages(export=0))
    assert found.value("price", "grain") == pytest.approx(1 / 0.6, rel=1e-9)
    assert found.value("home_sales", "grain") == pytest.approx(36, rel=1e-9)
    assert found.value("exports", "grain") == 0
    assert found.value("real_gdp") == pytest.approx(found.value("real_gdp_production"))
    assert "Some of grain finds no buyer" in said(found)


def test_just_short_of_a_corner_there_is_none():
    found = solve(farm_and_mine(40), shock("world_export_price", ["grain"], set=0.501), **in_wages())
    home, abroad = found.value("price", "grain"), (0.501 * 80 - 40) / 40
    assert found.ratio("exports", "grain") / found.ratio("home_sales", "grain") == pytest.approx(
        (abroad / home) ** 2, rel=1e-8
    )
    assert not said(found)


def test_an_activity_closes_when_its_price_does_not_cover_its_cost(solver):
    found = solve(farm_and_mine(0), CHEAP_ORE, solver=solver, **in_wages())
    # Grain must pay for all the cloth, so exports' share of the farm's revenue goes from 0.25 to 0.4.
    assert found.value("exchange_rate") == pytest.approx((0.4 / 0.25) ** (1 / 3), rel=1e-9)
    assert (found.value("output", "mine"), found.value("output", "farm")) == (0, pytest.approx(100))
    assert "Production ceases in mine" in said(found)


def test_a_factor_that_cannot_all_be_used_is_free(solver):
    more = shock("factor_supply", ["labour"], multiply=2)
    found = solve(
        fixed_proportions(), more, solver=solver, elasticities=NESTS, closure={"numeraire": "capital"}
    )
    # Prices are the capital in a unit, 0.6 and 0.2, and half of capital's 40 is spent on each.
    assert [found.value("output", a) for a in ("steel", "cloth")] == pytest.approx([100 / 3, 100], rel=1e-9)
    assert found.value("factor_price", "labour") == 0
    assert found.value("employment", "labour") == pytest.approx(0.4 * 100 / 3 + 0.8 * 100, rel=1e-9)
    assert "Some of labour is idle" in said(found)


def test_a_free_factor_cannot_be_the_numeraire():
    with pytest.raises(cge.NoSolution):
        solve(fixed_proportions(), shock("factor_supply", ["labour"], multiply=2), **in_wages())


def test_stocks_can_meet_all_demand():
    found = solve(granary(), shock("productivity", ["grain"], multiply=0.5), **in_wages())
    # At its cost of 2 people would buy 25, but 40 come out of stocks, and 50 is spent on them.
    assert found.value("price", "grain") == pytest.approx(50 / 40, rel=1e-9)
    assert (found.value("output", "grain"), found.value("output", "tools")) == (0, pytest.approx(100))
    assert "meet all home demand for grain" in said(found)


def test_investment_cannot_cease():
    with pytest.raises(cge.NoSolution):
        solve(granary(), shock("saving_rate", ["people"], set=-0.9), **in_wages())


def test_a_target_is_not_met_at_a_corner():
    # Any price of ore below the mine's cost would give this.
    target = {"variable": "output", "of": ["farm"], "value": 100, "parameter": "world_export_price"}
    beyond = target | {"accounts": ["ore"], "value": 101}
    with pytest.raises(cge.NoSolution):
        solve(farm_and_mine(0), targets=[beyond], **in_wages())


def study(sam, *shocks, **more):
    return {"scenario": [{"name": "fall", "shock": list(shocks)}], **in_wages(), **more}, sam


def test_subtotals_follow_the_path_round_a_corner():
    more = shock("factor_supply", ["labour"], multiply=1.0)
    settings, sam = study(farm_and_mine(0), CHEAP_ORE, more, analysis={"subtotals": True})
    parts = cge.run(settings, sam=sam).tables["subtotals"].query("variable == 'output' and account == 'mine'")
    assert parts.contribution.tolist() == pytest.approx([-20, 0], abs=1e-4)


def test_sources_are_refused_at_a_corner():
    settings, sam = study(farm_and_mine(0), CHEAP_ORE, analysis={"sources": True})
    with pytest.raises(cge.NoSolution, match="at a corner solution"):
        cge.run(settings, sam=sam)


def test_a_sweep_solves_both_sides_of_a_corner_and_says_so(tmp_path):
    draw = {"shock": "world_export_price", "low": 0.5, "high": 1}
    settings, sam = study(
        farm_and_mine(0), shock("world_export_price", ["ore"], set=0.95), sweep={"draws": 32, "draw": [draw]}
    )
    swept = cge.sweep(settings, sam=sam, out=tmp_path)
    # While the mine is open, the exchange rate is 1 over the price of ore.
    expected = np.minimum(1 / swept.settings().to_numpy(), 1.6 ** (1 / 3))
    assert swept.draws("exchange_rate", levels=True).to_numpy() == pytest.approx(expected, rel=1e-9)
    assert any("In some draws: Production ceases in mine" in note for note in swept.notes)


def test_a_corner_can_be_left_for_another_or_for_none():
    settings, sam = study(farm_and_mine(0), CHEAP_ORE)
    [experiment] = prepare(load_study(settings, sam=sam), calibrate(sam))
    economy, corner = experiment.economy, experiment.solve()
    for price, rate in ((0.6, 1.6 ** (1 / 3)), (0.9, 1 / 0.9)):
        found = economy.solve(experiment.shocked(experiment.before, {0: price}), start=corner)
        assert found.outputs[economy.place["exchange_rate", "", ""]] == pytest.approx(rate, rel=1e-9)
        assert bool(economy.corners(found)) == (price == 0.6)


@pytest.mark.parametrize("others", [{}, {"intermediate": 1, "armington": 1, "aggregation": 1}])
@pytest.mark.parametrize("price", [1.5, 1.99, 2.01, 4])
def test_the_proof_of_no_equilibrium_is_sharp(price, others):
    """With labour infinitely dear, a unit costs 1 / 0.5 in imported parts. It cannot sell for more."""
    kinds = {"plant": "activity", "cars": "commodity", "parts": "commodity", "labour": "labour"}
    payments = {"plant": {"parts": 50, "labour": 50}, "cars": {"plant": 100}, "labour": {"people": 50}}
    payments |= {"people": {"parts": 50}, "parts": {"world": 100}, "world": {"cars": 100}}
    sam = make_sam(kinds | {"people": "household", "world": "world"}, payments)
    scenario = {"name": "boom", "shock": [shock("world_export_price", ["cars"], set=price)]}
    loaded = load_study({"scenario": [scenario], "elasticities": {"production": 2} | others}, sam=sam)
    [experiment] = prepare(loaded, calibrate(sam))
    [answer] = experiment.economy.solve_many([experiment.after])
    assert free_lunch(experiment.economy, experiment.after) == ("plant" if price > 2 else None)
    assert isinstance(answer, cge.NoSolution) == (price > 2)


def mine_with_inputs():
    """Ore is sold only abroad. Its 20 pay for 8 of labour, 10 of imported cloth and 2 of freight."""
    kinds = {"farm": "activity", "mine": "activity", "freight": {"kind": "margin", "owner": "exports"}}
    kinds |= dict.fromkeys(("grain", "ore", "cloth"), "commodity")
    payments = {"farm": {"labour": 92}, "mine": {"labour": 8, "cloth": 10}, "grain": {"farm": 92}}
    payments |= {"ore": {"mine": 18, "freight": 2}, "freight": {"grain": 2}, "cloth": {"world": 60}}
    payments |= {"world": {"grain": 40, "ore": 20}, "labour": {"people": 100}}
    payments |= {"people": {"grain": 50, "cloth": 50}}
    return make_sam(kinds | {"labour": "labour", "people": "household", "world": "world"}, payments)


WORTHLESS_ORE = shock("world_export_price", ["ore"], set=0.3)  # It earns 6, less than the cloth costs.


def test_margins_are_not_blamed_when_the_maker_closes():
    found = solve(mine_with_inputs(), WORTHLESS_ORE, **in_wages(production=0))
    assert found.value("exports", "ore") == 0
    assert found.value("export_price", "ore") == pytest.approx(
        (6 * found.value("exchange_rate") - 2 * found.value("price", "grain")) / 18
    )
    assert "Production ceases in mine" in said(found)
    assert "margins" not in said(found)


def test_a_factor_that_is_idle_in_one_activity_is_named_with_it():
    found = solve(mine_with_inputs(), WORTHLESS_ORE, elasticities={"production": 0, "factor_mobility": 0})
    assert found.value("employment", "labour") == pytest.approx(92)
    assert "Some of labour (mine) is idle" in said(found)


@pytest.mark.parametrize("market", ["full_employment", "wage_curve"])
@pytest.mark.parametrize("mobility", [0.01, 0.05, 2])
def test_a_factor_that_can_move_at_all_leaves_an_activity_that_has_closed(mobility, market):
    settings = {"production": 0, "factor_mobility": mobility}
    found = solve(mine_with_inputs(), WORTHLESS_ORE, elasticities=settings, closure={"factors": market})
    # On the CET frontier with nothing in the mine, which had 8 of the 100.
    farm = 0.92 ** (1 / (1 + mobility)) * found.value("employment", "labour")
    assert found.value("factor_use", "labour", "farm") == pytest.approx(farm, rel=1e-9)
    assert "Production ceases in mine" in said(found)
    assert "idle" not in said(found)


def test_idle_workers_are_unemployed():
    settings = {"elasticities": {"production": 0, "factor_mobility": 0}, "closure": {"factors": "wage_curve"}}
    found = solve(mine_with_inputs(), WORTHLESS_ORE, **settings)
    # Only the farm employs anyone, and the 100 who worked in the base year were 90% of the workforce.
    rate = 1 - found.value("factor_use", "labour", "farm") / (100 / 0.9)
    assert found.value("unemployment_rate", "labour") == pytest.approx(rate, rel=1e-9)
    assert found.value("factor_price", "labour") == pytest.approx((rate / 0.1) ** -0.1, rel=1e-9)


def test_a_tax_that_has_ended_its_flow_has_no_marginal_cost():
    tax = shock("export_tax", ["grain"], set=0.6, recipients={"people": 1})  # It leaves 32 for freight of 40.
    settings, sam = study(farm_and_mine(40), tax, analysis={"marginal_cost": True})
    [row] = cge.run(settings, sam=sam).tables["marginal_cost"].itertuples()
    assert (row.marginal_cost, row.revenue_yield) == (None, None)
    assert row.note.startswith("Nothing is left to tax.")
    assert "Exports of grain cease: the world price, after tax," in row.note


def test_negative_real_gdp_is_pointed_out():
    more = shock("productivity", ["tools"], multiply=0.3)
    settings = {"elasticities": NESTS | {"consumption": 0}, "closure": {"factors": "wage_curve"}}
    found = solve(granary(), more, **settings)
    # Of the 40 that leave stocks, what is not eaten is discarded, and counts against what is made.
    discarded = 40 - found.value("consumption", "grain", "people")
    assert found.value("real_gdp") == pytest.approx(found.value("output", "tools") - discarded)
    assert "Real GDP is negative" in said(found)


def test_subtotals_cross_the_point_where_a_wage_reaches_zero():
    more = shock("factor_supply", ["labour"], multiply=2)
    settings, sam = study(
        fixed_proportions(), more, analysis={"subtotals": True}, closure={"numeraire": "capital"}
    )
    parts = cge.run(settings, sam=sam).tables["subtotals"].query("variable == 'output'")
    assert parts.contribution.tolist() == pytest.approx([100 / 3 - 50, 100 - 50], abs=1e-3)


def test_subtotals_follow_a_path_into_a_corner_and_out_again():
    # Grain pays so well part of the way that the mine closes, until the tax opens it again.
    dearer = shock("world_export_price", ["grain"], set=3)
    tax = shock("export_tax", ["grain"], set=0.8, recipients={"people": 1})
    settings, sam = study(farm_and_mine(40), dearer, tax, analysis={"subtotals": True})
    results = cge.run(settings, sam=sam)
    assert [note for note in results.notes if "Rates are fractions" not in note] == []
    parts = results.tables["subtotals"].query("variable == 'output' and account == 'mine'")

    [experiment] = prepare(load_study(settings, sam=sam), calibrate(sam))
    economy, shares = experiment.economy, np.linspace(0, 1, 21)

    def mine(price, rate):
        inputs = experiment.shocked(experiment.before, {0: 1 + 2 * price, 1: 0.8 * rate})
        return economy.solve(inputs).outputs[economy.place["output", "mine", ""]]

    # The same path in steps, where each shock goes first in half.
    steps = [mine(b, a) - mine(a, a) + mine(b, b) - mine(a, b) for a, b in pairwise(shares)]
    assert parts.contribution.iloc[0] == pytest.approx(sum(steps) / 2, rel=0.05)


@pytest.mark.parametrize("market", ["wage_curve", "specific"])
def test_a_corner_that_is_not_unique_is_refused(market):
    # Ore is worthless and the mine's labour is free, so it may as well dig ore to discard as stand idle.
    settings = {"elasticities": {"factor_mobility": 0, "production": 1}, "closure": {"factors": market}}
    with pytest.raises(cge.NoSolution, match="the corner is not unique"):
        solve(mine_with_inputs(), shock("world_export_price", ["ore"], set=0.09), **settings)


@pytest.mark.parametrize("supply", [1.35, 2, 20])
def test_the_employment_of_a_free_factor_does_not_depend_on_its_supply(supply):
    settings = {"elasticities": NESTS | {"factor_mobility": 2}, "closure": {"numeraire": "capital"}}
    found = solve(fixed_proportions(), shock("factor_supply", ["labour"], multiply=supply), **settings)
    # Each activity gets half of capital's income, where it had 3/4 and 1/4. Its CET exponent is 2/3.
    steel, cloth = (0.5 / 0.75) ** (2 / 3), (0.5 / 0.25) ** (2 / 3)
    frontier = (steel**1.5 / 3 + 2 * cloth**1.5 / 3) ** (2 / 3)
    assert found.value("employment", "labour") == pytest.approx(60 * frontier, rel=1e-9)


def test_every_answer_that_needs_the_barrier_says_so():
    nests = {"value_added": {"steel": 0, "cloth": 1}, "factor_mobility": {"labour": 1e-4, "capital": inf}}
    more = shock("factor_supply", ["labour"], multiply=2)
    found = solve(fixed_proportions(), more, elasticities=NESTS | nests, closure={"numeraire": "capital"})
    assert "corner solution" in said(found)


def mine_with_capital():
    kinds = dict.fromkeys(("farm", "mine"), "activity") | dict.fromkeys(
        ("grain", "ore", "cloth"), "commodity"
    )
    kinds |= {"labour": "labour", "capital": "capital", "people": "household", "saving": "capital_account"}
    payments = {"farm": {"labour": 60, "capital": 30}, "mine": {"labour": 4, "capital": 6, "cloth": 10}}
    payments |= {"grain": {"farm": 90}, "ore": {"mine": 20}, "cloth": {"world": 60}}
    payments |= {"world": {"grain": 40, "ore": 20}, "labour": {"people": 64}, "capital": {"people": 36}}
    payments |= {"people": {"grain": 40, "cloth": 40, "saving": 20}, "saving": {"grain": 10, "cloth": 10}}
    return make_sam(kinds | {"world": "world"}, payments)


@pytest.mark.parametrize(("mobility", "response"), [(0, 0.05), (2, 0.05), (100, 1), (inf, 1)])
def test_an_activity_that_has_closed_gets_no_new_capital(mobility, response):
    settings, sam = study(
        mine_with_capital(),
        shock("world_export_price", ["ore"], set=0.15),
        elasticities={"production": 0, "factor_mobility": mobility},
        dynamics={"years": 10, "depreciation": 0.05, "capital_response": response},
    )
    paths = cge.run(settings, sam=sam).tables["paths"]
    mine = paths.query("variable == 'capital_stock' and by == 'mine'").value.to_numpy()
    assert mine / mine[0] == pytest.approx(0.95 ** np.arange(10), rel=1e-12)


def test_flows_that_a_tax_leaves_alone_give_it_no_marginal_cost():
    kinds = dict.fromkeys(("farm", "mine"), "activity") | dict.fromkeys(
        ("grain", "ore", "cloth"), "commodity"
    )
    kinds |= {"labour": "labour", "people": "household", "world": "world", "duty": "export_tax"}
    payments = {"farm": {"labour": 80}, "mine": {"labour": 18}, "grain": {"farm": 80}, "cloth": {"world": 40}}
    payments |= {"ore": {"mine": 18, "duty": 2}, "duty": {"people": 2}, "world": {"grain": 20, "ore": 20}}
    payments |= {"labour": {"people": 98}, "people": {"grain": 60, "cloth": 40}}
    # Only ore is taxed, so only its rate moves, and the mine closes.
    tax = shock("export_tax", multiply=6, recipients={"people": 1})
    settings, sam = study(make_sam(kinds, payments), tax, analysis={"marginal_cost": True})
    [row] = cge.run(settings, sam=sam).tables["marginal_cost"].itertuples()
    assert row.revenue_yield is None
    assert row.note.startswith("Nothing is left to tax.")
