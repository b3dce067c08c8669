"""The corporate tax, marginal rates, brackets, labour supply and the interest tax's threshold."""

from math import inf

import numpy as np
import pandas as pd
import pytest

import cge
from tests.economies import DEPOSIT_TAX, assert_same, hosoe, make_sam, shock, solve, solve_each, three_sector

COBB_DOUGLAS = {
    "production": 1,
    "intermediate": 1,
    "value_added": 1,
    "consumption": 1,
    "factor_mobility": inf,
}
CUT = shock("corporate_tax", multiply=0.5)


def harberger():
    kinds = {"firms": "sector", "farms": "sector", "labour": "labour", "capital": "capital"}
    payments = {
        "firms": {"labour": 50, "capital": 30},
        "farms": {"labour": 30, "capital": 50},
        "labour": {"people": 80},
        "capital": {"people": 80},
        "people": {"firms": 80, "farms": 80},
    }
    return make_sam(kinds | {"people": "household"}, payments)


def workers():
    kinds = {"goods": "sector", "labour": "labour", "poor": "household", "rich": "household"}
    payments = {
        "goods": {"labour": 100},
        "labour": {"poor": 40, "rich": 60},
        "poor": {"goods": 40},
        "rich": {"goods": 60},
    }
    return make_sam(kinds, payments)


def handed_back(rate, to="rich"):
    return shock("direct_tax", [to], set=rate, recipients={to: 1})


def test_capital_bears_all_of_harbergers_tax():
    tax = shock("corporate_tax", ["firms"], set=0.4, recipients={"people": 1})
    solved = solve(harberger(), tax, elasticities=COBB_DOUGLAS, closure={"numeraire": "labour"})
    assert solved.value("tax_revenue", "corporate_tax") == pytest.approx(0.4 * 30)
    assert solved.value("income", "capital") == pytest.approx(80 - 0.4 * 30)
    assert solved.ratio("factor_use", "capital", "firms") == pytest.approx(0.6 * 80 / 68)


def test_the_rate_is_calibrated_from_what_enterprises_pay():
    solved = solve(three_sector(), CUT)
    assert solved.base("corporate_tax", "a_farm") == pytest.approx(119 / 1789)
    assert [solved.base("tax_revenue", tax) for tax in ("corporate_tax", "direct_tax")] == pytest.approx(
        [119, 147]
    )
    assert solved.value("static_tax_revenue", "corporate_tax") == pytest.approx(119 / 2)
    assert solved.value("gdp_income") == pytest.approx(solved.value("gdp"))
    assert solved.value("government_revenue", "corporate_tax") == pytest.approx(
        solved.value("tax_revenue", "corporate_tax")
    )
    # A statutory rate only restates the same effective one.
    statutory = solve(three_sector(), shock("corporate_tax", set=0.125), corporate_tax={"rate": 0.25})
    assert statutory.value("utility", "households") == pytest.approx(solved.value("utility", "households"))


@pytest.mark.parametrize(
    "reform",
    [
        {"shock": [CUT]},
        {"shock": [shock("expensing", set=1)]},
        {"shock": [shock("deductible_interest", set=0.1)]},
        {"target": [{"variable": "real_tax_revenue", "change_pct": 1, "parameter": "corporate_tax"}]},
        {"closure": {"government": "fixed_saving", "balanced_by": "corporate_tax"}},
    ],
)
def test_one_scenarios_corporate_tax_is_split_off_in_all(reform):
    for solved in solve_each(three_sector(), [{"shock": [shock("direct_tax", multiply=0.9)]}, reform]):
        assert solved.base("tax_revenue", "corporate_tax") == pytest.approx(119)
        assert solved.base("tax_revenue", "direct_tax") == pytest.approx(147)


def test_scenarios_with_and_without_corporate_tax_share_a_baseline():
    scenarios = [{"shock": [shock("direct_tax", multiply=0.9)]}, {"shock": [CUT]}]
    growth = {"years": 3, "labour_growth": 0.03, "capital_stock": 3}
    other, corporate = solve_each(three_sector(), scenarios, dynamics=growth)
    for key in [("gdp",), ("tax_revenue", "direct_tax"), ("tax_revenue", "corporate_tax")]:
        assert other.base(*key) == pytest.approx(corporate.base(*key))


def test_a_cut_in_direct_tax_says_that_it_spares_the_corporate_tax():
    def notes(*others, **keys):
        cut = {"shock": [shock("direct_tax", multiply=0.9, **keys)]}
        return str(solve_each(three_sector(), [cut, *others])[0].results.notes)

    assert "counts as another tax" in notes({"shock": [CUT]})
    assert "counts as another tax" not in notes({"shock": [CUT]}, accounts=["households"]) + notes()


def test_setting_the_rate_without_the_statutory_one_warns():
    def notes(sam, change, **study):
        return str(solve(sam, change, **study).results.notes)

    legal = shock("corporate_tax", set=0.27)
    assert f"to 27.00%, from the effective rate of {119 / 1789:.2%}" in notes(three_sector(), legal)
    assert "effective rate" not in notes(three_sector(), legal, corporate_tax={"rate": 0.28})
    assert "effective rate" not in notes(three_sector(), CUT)
    assert "effective rate" not in notes(harberger(), legal | {"recipients": {"people": 1}})


def test_full_expensing_leaves_the_cost_of_capital_alone():
    rise, expensed = shock("corporate_tax", ["a_farm"], add=0.3), shock("expensing", set=1)
    plain, full, with_interest = solve_each(
        three_sector(),
        [
            {"shock": [rise]},
            {"shock": [rise, expensed]},
            {"shock": [rise, expensed, shock("deductible_interest", set=0.2)]},
        ],
    )
    rate = 119 / 1789
    assert plain.value("cost_of_capital", "a_farm") == pytest.approx((1 - rate) / (0.7 - rate))
    assert full.value("marginal_corporate_rate", "a_farm") == pytest.approx(0, abs=1e-12)
    assert with_interest.value("marginal_corporate_rate", "a_farm") < 0
    already = solve(three_sector(), rise, corporate_tax={"expensing": 1})
    assert already.value("cost_of_capital", "a_farm") == pytest.approx(1)
    assert already.value("tax_revenue", "corporate_tax") > 119


def test_owners_share_what_is_left_after_tax():
    solved = solve(three_sector(), shock("expensing", set=1))
    cost = sum(
        solved.value("factor_use", "capital", a)
        * solved.value("wage", "capital", a)
        * solved.value("cost_of_capital", a)
        for a in ("a_farm", "a_industry", "a_building")
    )
    spent = solved.table.value["investment_spending"].sum()
    assert (tax := solved.value("tax_revenue", "corporate_tax")) == pytest.approx(119 / 1789 * (cost - spent))
    assert solved.ratio("factor_income", "capital", "households") == pytest.approx(
        (cost - tax) / (1789 - 119)
    )


def test_the_tax_steers_portfolios_and_new_capital():
    rise = shock("corporate_tax", add=0.2, recipients={"firms": 1})
    fixed, free = (solve(three_sector(), rise, elasticities={"portfolio": e}) for e in (0, 4))
    key = ("investment_spending", "structures", "households")
    assert free.value(*key) < 0.99 * fixed.value(*key)
    years = solve(three_sector(), rise | {"accounts": ["a_farm"]}, dynamics={"years": 3})
    assert (
        years.ratio("capital_stock", "capital", "a_farm")
        < 1
        < years.ratio("capital_stock", "capital", "a_industry")
    )


def test_mobile_capital_moves_the_burden_to_labour():
    tax = shock("corporate_tax", set=0.05, recipients={"HOH": 1})
    scenarios = [{"shock": [tax], "elasticities": {"capital_mobility": e}} for e in (0, 1, 4)]
    runs = solve_each(hosoe(), scenarios, dynamics={"years": 15, "depreciation": 0.1})
    wages, returns = ([run.ratio("factor_price", f) for run in runs] for f in ("LAB", "CAP"))
    assert wages[0] > wages[1] > wages[2]
    assert returns[0] < returns[1] < returns[2] < 1
    assert "no income is paid" in str(runs[0].results.notes)


@pytest.mark.parametrize("elasticity", [0.2, 1.0])
def test_the_excess_burden_of_a_small_labour_tax(elasticity):
    solved = solve(workers(), handed_back(0.002), elasticities={"labour_supply": elasticity})
    assert -solved.value("equivalent_variation", "rich") == pytest.approx(
        elasticity * 0.002**2 / 2 * 60, rel=2e-3
    )
    assert solved.ratio("labour_supplied", "labour", "rich") == pytest.approx(0.998**elasticity)
    assert solved.value("utility", "rich") - 60 == pytest.approx(solved.value("equivalent_variation", "rich"))
    assert solved.value("income", "poor") == pytest.approx(40)
    assert "counts consumption and leisure" in " ".join(solved.results.findings())


def test_the_marginal_cost_of_a_labour_tax():
    """A step in the tax costs earnings 1 and, since hours fall by e / (1 - t), raises 1 - e t / (1 - t)."""
    sam = make_sam(
        {"goods": "sector", "labour": "labour", "people": "household", "state": "government"},
        {
            "goods": {"labour": 100},
            "labour": {"people": 100},
            "people": {"goods": 70, "state": 30},
            "state": {"goods": 30},
        },
    )
    study = {"elasticities": {"labour_supply": 0.5}, "analysis": {"marginal_cost": True}}
    table = solve(sam, shock("factor_tax", add=0.01), **study).results.tables["marginal_cost"]
    assert table.at_base.item() == pytest.approx(1 / (1 - 0.5 * 0.3 / 0.7))


def test_work_follows_the_marginal_rate_and_revenue_the_average():
    study = {"elasticities": {"labour_supply": 0.5}, "income_tax": {"marginal": 0.3}}
    solved = solve(three_sector(), shock("marginal_tax_gap", add=0.07), **study)
    real_wage = solved.value("factor_price", "labour") / solved.value("consumer_price", "households")
    assert solved.ratio("employment", "labour") == pytest.approx((0.9 * real_wage) ** 0.5, rel=1e-4)
    before, now = (
        solved.base("income", "households") * solved.value("cpi"),
        solved.value("income", "households"),
    )
    paid = solved.value("average_tax_rate", "households") * now
    assert paid == pytest.approx(147 * solved.value("cpi") + 0.37 * (now - before))


def test_leisure_on_a_growing_baseline():
    study = {"elasticities": {"labour_supply": 0.5}, "dynamics": {"years": 3, "labour_growth": 0.03}}
    solved = solve(three_sector(), shock("direct_tax", ["households"], add=0.05), **study)
    change = solved.value("utility", "households") - solved.base("utility", "households")
    assert solved.value("equivalent_variation", "households") == pytest.approx(change)


INCOMES = np.array([50.0, 200, 400, 1500])
SURVEY = pd.DataFrame(
    {
        "weight": [4, 3, 2, 1],
        "size": 1,
        "spending": [60, 150, 300, 900],
        "taxable_income": INCOMES,
        "deposits": [0, 10, 100, 770],
    }
)
SCALE = 2429 / 2190  # households' consumption in the SAM, over the survey's
BRACKETS = {"allowance": 100, "brackets": [{"above": 0, "rate": 0.1}, {"above": 500, "rate": 0.3}]}
LAW = {"distribution": {"survey": SURVEY}, "income_tax": BRACKETS}


def owed(incomes, top=0.3, allowance=100):
    return SURVEY.weight @ (
        0.1 * np.clip(incomes - allowance, 0, 500) + top * np.maximum(incomes - allowance - 500, 0)
    )


def test_brackets_give_the_average_and_marginal_rates():
    solved = solve(
        three_sector(), shock("bracket_rate", [2], set=0.4), shock("tax_allowance", set=150), **LAW
    )
    collected = 147 / (410 * SCALE)
    assert owed(INCOMES) == pytest.approx(410)
    assert solved.base("tax_revenue", "income_tax") == pytest.approx(147)
    assert solved.base("marginal_tax_rate", "households") == pytest.approx(
        collected * (0.1 * 1400 + 0.3 * 1500) / 3100
    )
    assert solved.value("static_tax_revenue", "income_tax") == pytest.approx(
        147 * owed(INCOMES, 0.4, 150) / 410
    )
    earned, cpi = solved.table.xs("households", level="by").loc["factor_income"].sum(), solved.value("cpi")
    grown = INCOMES * earned.value / earned.base / cpi
    assert solved.value("tax_revenue", "income_tax") == pytest.approx(cpi * 147 * owed(grown, 0.4, 150) / 410)
    # The poorest record pays nothing either way, the next gains from the allowance, and the richest loses.
    poorest, next_up, richest = (solved.ratio("decile_spending", d) for d in ("1", "5", "10"))
    assert richest < poorest < next_up
    assert f"is {collected:.1%} of what the brackets take" in str(solved.results.notes)


def test_brackets_are_split_off_in_a_scenario_that_does_not_move_them():
    changes = [shock("factor_tax", add=0.01), shock("tax_allowance", set=150)]
    for solved in solve_each(three_sector(), [{"shock": [change]} for change in changes], **LAW):
        assert solved.base("tax_revenue", "income_tax") == pytest.approx(147)
        assert solved.base("tax_revenue", "direct_tax") == pytest.approx(119)


def test_a_target_finds_the_top_rate_that_pays_for_an_allowance():
    target = {
        "variable": "tax_revenue",
        "of": "income_tax",
        "change_pct": 0,
        "parameter": "bracket_rate",
        "accounts": 2,
    }
    solved = solve(
        three_sector(), shock("tax_allowance", set=150), targets=[target], analysis={"subtotals": True}, **LAW
    )
    assert owed(INCOMES, solved.value("bracket_rate", "2"), 150) == pytest.approx(410, rel=1e-3)
    parts = solved.results.tables["subtotals"].query("variable == 'marginal_tax_rate'").contribution
    assert parts.sum() == pytest.approx(
        solved.table.eval("value - base")["marginal_tax_rate"].item(), rel=1e-4
    )


def test_a_sweep_over_a_threshold_gives_what_single_runs_do():
    study = {"scenario": [{"name": "s", "shock": [shock("bracket_threshold", ["2"], set=200)]}], **LAW}
    grid = {"grid": [{"shock": "bracket_threshold", "values": [200, 900]}], "variables": ["average_tax_rate"]}
    table = cge.sweep(study | {"sweep": grid}, sam=three_sector()).tables["grid"]
    singles = [solve(three_sector(), shock("bracket_threshold", ["2"], set=x), **LAW) for x in (200, 900)]
    assert table.value.tolist() == pytest.approx(
        [one.value("average_tax_rate", "households") for one in singles]
    )


def test_an_exempt_threshold():
    def exempt(amount):
        return {
            "shock": [
                DEPOSIT_TAX | {"by": ["households"]},
                shock("interest_tax_threshold", ["time_deposits"], set=amount),
            ]
        }

    none, some, every = solve_each(
        three_sector(), [exempt(0), exempt(270), exempt(900)], distribution={"survey": SURVEY}
    )
    plain = solve(three_sector(), DEPOSIT_TAX | {"by": ["households"]})
    assert_same(none, plain)
    static = ("static_tax_revenue", "interest_tax")
    assert some.value(*static) == pytest.approx(0.5 * plain.value(*static))
    assert every.value("interest_tax_revenue") == 0
    # The one record that is taxed holds 77% of deposits, and all that it adds to them is taxed.
    held = ("holdings", "time_deposits", "households")
    at_the_margin = solve(
        three_sector(), shock("interest_tax", ["time_deposits"], by=["households"], set=0.077)
    )
    assert some.ratio(*held) - 1 == pytest.approx(at_the_margin.ratio(*held) - 1, rel=0.05)
    assert (
        some.ratio("decile_spending", "10")
        < some.ratio("decile_spending", "9")
        == pytest.approx(some.ratio("decile_spending", "1"))
    )


EVERYTHING = [CUT, shock("expensing", set=0.5), shock("bracket_rate", add=0.05)]


def test_the_numeraire_changes_nothing_real():
    study = {"elasticities": {"labour_supply": 0.3, "capital_mobility": 1}, **LAW}
    plain, doubled = solve_each(
        three_sector(),
        [{"shock": EVERYTHING}, {"shock": [*EVERYTHING, shock("price_level", set=2)]}],
        **study,
    )
    assert_same(doubled, plain, prices=2)


def test_the_sources_of_incomes_add_up():
    solved = solve(
        three_sector(), *EVERYTHING, elasticities={"labour_supply": 0.3}, analysis={"sources": True}, **LAW
    )
    assert {"corporate_tax", "income_tax"} <= set(solved.results.tables["sources"].source)


@pytest.mark.parametrize(
    ("shocks", "study", "error"),
    [
        ([shock("expensing", set=100)], {}, "Keep it from 0 to 1"),
        ([shock("corporate_tax", set=25)], {}, "Keep it below 1"),
        ([], {"corporate_tax": {"rate": 0.01}}, "more than this law could raise"),
        ([shock("bracket_rate", set=0.2)], {}, r"needs \[income_tax\] brackets"),
        ([shock("income_tax", set=1.1)], {}, r"needs \[income_tax\] brackets"),
        ([shock("bracket_rate", [3], set=0.2)], LAW, "not a bracket's number"),
        ([shock("tax_allowance", set=-1)], LAW, "cannot be negative"),
        ([], {"income_tax": BRACKETS}, "needs a survey"),
        ([], LAW | {"distribution": {"survey": SURVEY.iloc[:, :3]}}, 'no column headed "taxable_income"'),
        ([], LAW | {"income_tax": {"brackets": BRACKETS["brackets"][::-1]}}, "Put them in order"),
        ([], LAW | {"income_tax": BRACKETS | {"marginal": 0.3}}, "either `marginal` alone"),
        ([], {"income_tax": {"marginal": {"firms": 0.3}}}, "not a household"),
        ([shock("interest_tax_threshold", set=5)], {}, "needs a survey"),
    ],
)
def test_bad_input(shocks, study, error):
    with pytest.raises(cge.InputError, match=error):
        solve(three_sector(), *shocks, **study)


def test_a_scenario_cannot_have_its_own_base_year():
    with pytest.raises(cge.InputError, match="make the change with a shock"):
        solve_each(three_sector(), [{"corporate_tax": {"expensing": 1}}])
