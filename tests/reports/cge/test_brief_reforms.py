"""What the brief says of rebates, subsidies, swaps and dated changes, where a true figure can mislead."""

from functools import cache

import pandas as pd
import pytest

import cge
from tests.economies import hosoe, make_sam, shock, three_sector
from tests.reports.cge.runs import one
from tests.reports.cge.test_brief import SALES_TAX, brief_of, figure, tables, text

NEUTRAL = {"variable": "real_tax_revenue", "change": 0, "parameter": "sales_tax"}
SCENARIOS = {
    "rebate": {"shock": [shock("production_tax", add=0.05, recipients={"HOH": 1})]},
    "swap": {"shock": [shock("tariff", set=0)], "target": [NEUTRAL]},
    "both": {"shock": [shock("tariff", set=0), SALES_TAX]},
    "small": {"target": [NEUTRAL | {"change": 0.5}]},
    "world": {"shock": [shock("world_import_price", multiply=1.3), shock("tariff", multiply=0.9)]},
    "saving": {"shock": [shock("government_saving", add=2)], "closure": {"government": "fixed_saving"}},
    "held": {
        "shock": [shock("administered_price", ["BRD"], multiply=0.9)],
        "closure": {"administered_prices": ["BRD"]},
    },
    "given": {"shock": [shock("tariff", add=0.1)], "closure": {"saving": "investment_driven"}},
    "idle": {"shock": [shock("sales_tax", add=0)]},
    "tax": {"shock": [SALES_TAX]},
    "in_wages": {"shock": [SALES_TAX], "closure": {"numeraire": "LAB"}},
}


@cache
def textbook():
    return cge.run({"scenario": [{"name": name, **keys} for name, keys in SCENARIOS.items()]}, sam=hosoe())


def bars(results, scenario=None):
    chart = brief_of(results, scenario).charts[0]
    return dict(zip(chart.labels, chart.series[0].values, strict=True))


def change(scenario, variable, account=None):
    rows = textbook().table.query("scenario == @scenario and variable == @variable")
    rows = rows if account is None else rows[rows.account == account]
    return (rows.value - rows.base).sum()


@pytest.mark.parametrize(
    ("scenario", "words"),
    [
        ("rebate", "; the revenue goes to HOH."),
        ("both", "; on balance, over half the revenue"),
        ("world", "This scenario raises the world price of imports by 30%"),
        ("saving", "to bring that saving about."),
        ("given", "Investment is taken as given."),
        ("idle", "leaves the sales tax as it is."),
    ],
)
def test_the_words(scenario, words):
    assert words in text(textbook(), scenario)


def test_a_rebated_tax_is_not_passed_off_as_governments_gain():
    lost = -change("rebate", "government_revenue")
    assert lost > 0 and f"itself receives, from all sources, falls by {lost:#.3g}" in text(
        textbook(), "rebate"
    )
    assert "itself receives" not in text(textbook(), "tax")


def test_a_tax_that_rises_to_pay_for_a_cut_is_charted_as_a_rise():
    # Tariffs yield 3, and total revenue is unchanged.
    raised = change("swap", "tax_revenue", "sales_tax")
    expected = {"Revenue of the reform": -3, "Taxes that adjust": raised, "Other revenue": 3 - raised}
    assert raised > 0 and bars(textbook(), "swap") == pytest.approx(expected)


def test_a_target_gives_its_goal_and_a_rounded_rate():
    rate = 100 * change("small", "sales_tax", "BRD")
    assert rate < 1 and f"to {rate:.2f}% to meet a target of +0.5 SAM units" in text(textbook(), "small")


def test_the_cost_of_holding_a_price_stands_beside_tax_revenue():
    cost = change("held", "government_spending", "price_subsidy")
    assert f"which tax revenue leaves out, rises by {cost:.3g}" in text(textbook(), "held")


def test_another_numeraire_is_no_test_of_sensitivity():
    assert "on different assumptions" not in text(textbook(), "tax")


def test_a_subsidy_is_called_one_and_is_set_apart_from_revenue():
    kinds = {"fish": "sector", "labour": "labour", "home": "household", "gov": "government"}
    payments = {
        "fish": {"labour": 100, "aid": -20},
        "labour": {"home": 100},
        "aid": {"gov": -20},
        "home": {"fish": 70, "gov": 30},
        "gov": {"fish": 10},
    }
    # Without the subsidy, wages fall from 100 to 80, and the tax of 30% on them yields 6 less.
    results = one(make_sam(kinds | {"aid": "production_tax"}, payments), shock("production_tax", set=0))
    for words in (
        "lowers the subsidy (a negative production tax) from 20% to 0%",
        "Tax revenue, net of subsidies, rises by 14.0",
        "from all sources, falls by 6.00",
        "The cost of subsidies falls by 20.0",
        "held in real terms by assumption",
    ):
        assert words in text(results)
    assert tables(results)[0]["Taxes less subsidies"] == pytest.approx((12.5, 30, 17.5))
    expected = {"Revenue of the reform": 20, "Other revenue": -6, "Government spending": 14}
    assert bars(results) == pytest.approx(expected)


def test_the_last_year_may_come_before_a_change_is_whole_or_after_it_has_ended():
    rise = shock("tariff", add=0.1)
    scenarios = [
        {"name": "slow", "shock": [rise], "start": 2, "phase_in": 3},
        {"name": "whole", "shock": [rise], "start": 2, "phase_in": 2},
        {"name": "ended", "shock": [rise], "end": 2},
    ]
    results = cge.run({"dynamics": {"years": 3}, "scenario": scenarios}, sam=hosoe())
    assert ["not yet fully in force" in text(results, s["name"]) for s in scenarios] == [True, False, False]
    # What tariffs yield still differs a little, with the capital stock, but that is no revenue of the reform.
    assert "revenue" not in brief_of(results, "ended").lead
    assert "Revenue of the reform" not in bars(results, "ended")


def over_three_years(*shocks, **dates):
    scenario = {"name": "a", "shock": list(shocks), **dates}
    return cge.run({"dynamics": {"years": 3, "first_year": 2020}, "scenario": [scenario]}, sam=hosoe())


@pytest.mark.parametrize(
    ("size", "dates"),
    [
        ({"add": 0.1}, {"end": 2020}),
        ({"add": 0.1, "end": 2020}, {}),
        ({"add": [0.1, 0, 0]}, {}),
        ({"add": [0.1, 0]}, {"end": 2021}),
        ({"set": [0.1, 0, 0]}, {}),
    ],
)
def test_a_temporary_reform_gives_its_effects_in_its_last_year_in_force(size, dates):
    # The first year of a run has the SAM's stocks, so its figures are those of a run of one year.
    alone = one(hosoe(), shock("sales_tax", set=0.1))
    raised, gdp = (alone.table.set_index("variable").loc[name] for name in ("real_tax_revenue", "real_gdp"))
    results = over_three_years(shock("sales_tax", **size), **dates)
    page = brief_of(results)
    assert page.subtitle.endswith("By then the change has ended: it was last in force in year 2020.")
    assert page.parts[0].title == "The change's last year in force (2020)"
    assert page.parts[2].title == "Who gains and who loses, after the change has ended (year 2022)"
    then, rest = page.parts[0].texts
    assert f"In year 2020, tax revenue as a whole rises by {raised.value - raised.base:.3g} SAM units" in then
    assert f"(real GDP) falls by {100 * (1 - gdp.value / gdp.base):.2f}%" in then
    assert "are for year 2022, after the change has ended" in rest
    assert "revenue" not in page.lead
    assert "۲۰۲۰" in brief_of(results, lang="fa").parts[0].title


def test_a_reform_that_ends_only_in_part_or_not_at_all():
    lasting = shock("tariff", add=0.05)
    page = brief_of(over_three_years(lasting, shock("sales_tax", add=0.1, end=2021)))
    assert "part of the change has ended: that part was last in force in year 2021" in page.subtitle
    assert "still in force" in page.parts[0].texts[-1]
    for results in (
        over_three_years(lasting, end=2022),
        over_three_years(shock("sales_tax", set=[0.1, 0, 0.05])),
    ):
        assert "ended" not in text(results) and brief_of(results).parts[0].title == "Revenue and the deficit"


@pytest.mark.parametrize(
    "shocks",
    [
        [shock("sales_tax", add=0.1, end=2020), shock("tariff", add=0.01, start=2021, end=2021)],
        [shock("sales_tax", add=[0.1, 0.001, 0])],
    ],
)
def test_a_reform_that_ends_by_stages_is_not_judged_by_its_remnant(shocks):
    base, value = figure(one(hosoe(), shock("sales_tax", add=0.1)), "real_tax_revenue")
    first, last, *_ = brief_of(over_three_years(*shocks)).parts
    assert first.title == "Before part of the change ends (year 2020)"
    assert f"In year 2020, tax revenue as a whole rises by {value - base:.3g} SAM units" in first.texts[0]
    assert last.title == "The change's last year in force (2021)"
    assert last.texts[0].startswith("Part of the change has already ended")


def test_a_reform_that_ends_before_it_is_whole_says_so():
    for steps, is_cut_short in ((3, True), (2, False)):
        page = brief_of(over_three_years(shock("sales_tax", add=0.1), phase_in=steps, end=2021))
        assert ("not yet fully in force" in page.parts[0].texts[0]) == is_cut_short


def test_a_path_ends_where_it_rejoins_the_baseline():
    # It is 10% in 2021 as in 2022, but the baseline gets there only in 2022.
    dynamics = {"years": 3, "first_year": 2020, "shock": [shock("sales_tax", set=[0, 0, 0.1])]}
    scenario = {"name": "a", "shock": [shock("sales_tax", set=[0.05, 0.1, 0.1])]}
    results = cge.run({"dynamics": dynamics, "scenario": [scenario]}, sam=hosoe())
    assert brief_of(results).subtitle.endswith("it was last in force in year 2021.")


def test_a_path_ends_though_the_same_tax_stays_on_another_good():
    shocks = shock("sales_tax", ["BRD"], set=[0.1, 0, 0]), shock("sales_tax", ["MLK"], add=0.05)
    assert "that part was last in force in year 2020" in brief_of(over_three_years(*shocks)).subtitle


def test_a_target_ends_when_its_path_comes_back_to_nothing():
    page = brief_of(over_three_years(target=[NEUTRAL | {"change": [2, 2, 0]}]))
    assert "In year 2021, tax revenue as a whole rises by 2.00 SAM units" in page.parts[0].texts[0]


def test_the_lead_does_not_take_what_lingers_for_what_a_target_needed():
    # The direct tax falls to hand back the sales tax. Only afterwards is it a little higher.
    target = NEUTRAL | {"parameter": "direct_tax"}
    results = over_three_years(shock("sales_tax", add=0.1, end=2021), target=[target])
    rates = results.tables["paths"].query("variable == 'direct_tax'")
    assert list(rates.value > rates.base) == [False, False, True]
    assert brief_of(results).lead.endswith("adjusts the direct tax to leave real tax revenue unchanged.")


def test_the_poverty_gap_is_given_where_nobody_crosses_the_line():
    # The poor record is half way below the line of 20, so its gap rises by as much as its spending falls.
    survey = pd.DataFrame({"weight": 1, "size": 1, "spending": [10, 90]})
    results = one(hosoe(), SALES_TAX, distribution={"survey": survey, "poverty_line": 20})
    fall = -results.changes("utility").iloc[0].item()
    assert f"below the line, rises by {fall:.1f}%" in text(results)


def test_an_amount_for_each_of_several_is_not_given_as_their_total():
    sam = three_sector()
    names = [*sam.names("household"), *sam.names("enterprise")][:2]
    # With a second change to transfers, the sentence gives each as it was written.
    results = one(sam, shock("transfer", names, add=10), shock("transfer", names[:1], add=5))
    assert results.table.query("variable == 'transfer'").value.sum() == pytest.approx(25)
    for said in (brief_of(results).lead, " ".join(results.assumptions().value)):
        assert "10 SAM units each" in said and "5 SAM units each" not in said
