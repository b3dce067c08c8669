"""The brief's sentences and figures, against economies worked by hand and against results.csv."""

import html
import re
from dataclasses import replace
from functools import cache
from xml.etree import ElementTree

import numpy as np
import pytest

import cge
from cge.reports.cge import View
from cge.reports.cge.brief import brief
from cge.reports.cge.concerns import _ASSUMPTIONS, _BEARS_ON
from tests.common.test_catalogue import catalogue_of
from tests.economies import DEPOSIT_TAX, hosoe, make_sam, shock, three_sector
from tests.model.money.banks import BY_BONDS, MONEY, banks
from tests.reports.cge.runs import bundled, crowded, island, one

SALES_TAX = shock("sales_tax", add=0.02)


def brief_of(results, scenario=None, lang="en"):
    return brief(View(results._run, lang, scenario))


def text(results, *args, **options):
    page = brief_of(results, *args, **options)
    return " ".join([page.subtitle, page.lead, *(text for part in page.parts for text in part.texts)])


def tables(results):
    return [{row[0]: row[1:] for row in part.table.rows} for part in brief_of(results).parts if part.table]


def figure(results, variable, scenario=0):
    """A scenario's base and value, summed over accounts."""
    rows = results.table[
        (results.table.variable == variable) & (results.table.scenario == results.scenarios[scenario])
    ]
    return np.array([rows.base.sum(), rows.value.sum()])


def drawn(svg):
    return " ".join(text.text for text in ElementTree.fromstring(svg).findall("{*}text"))


@cache
def with_banks():
    scenarios = [
        {"name": anchor, "money": {"anchor": anchor}, "shock": [DEPOSIT_TAX | {"accounts": None}]}
        for anchor in ("cpi", "money")
    ]
    return cge.run(
        {
            "money": MONEY | BY_BONDS,
            "closure": {"market_rates": ["bonds"]},
            "elasticities": {"financial": 12},
            "scenario": scenarios,
        },
        sam=banks(),
    )


def test_a_tax_that_is_handed_to_another_household():
    # A tenth of the owner's 40 goes to the worker, who had 60.
    results = one(island(), shock("direct_tax", ["owner"], set=0.1, recipients={"worker": 1}))
    assert brief_of(results).lead == (
        "The reform raises the direct tax on owner from 0% to 10%; the revenue goes to worker."
    )
    for words in (
        "rises by 4.00 SAM units",
        "no government, and so no budget",
        "Taken together, households' real consumption does not change.",
        "the only gainer is worker (+6.7%); the only loser is owner (−10.0%)",
    ):
        assert words in text(results)


@pytest.mark.parametrize(
    ("shocks", "closure", "words"),
    [
        ([SALES_TAX], {}, "from 0% to 2%; .*goes (mainly )?to government spending"),
        ([SALES_TAX], {"government": "real_consumption"}, "goes (mainly )?to a better budget balance"),
        (
            [SALES_TAX],
            {"government": "fixed_saving"},
            "lowers the direct tax on HOH from 25.56% .* cut in direct tax",
        ),
        ([shock("tariff", set=0)], {}, "sets the tariff at 0%; .*is met mainly by lower government spending"),
        ([shock("productivity", multiply=0.9)], {}, r"^This scenario lowers productivity by 10%\.$"),
        (
            [SALES_TAX, shock("sales_tax", ["BRD"], set=0)],
            {},
            "by 2 points, and sets the sales tax on BRD at 0%",
        ),
    ],
)
def test_the_reform_is_one_sentence_that_says_who_gets_the_revenue(shocks, closure, words):
    lead = brief_of(one(hosoe(), *shocks, closure=closure)).lead
    assert re.search(words, lead) and ". " not in lead


def test_a_target_gives_the_rate_that_it_found():
    # To raise 8 from an income of 40.
    target = {"variable": "total_tax_revenue", "value": 8, "parameter": "direct_tax", "accounts": ["owner"]}
    study = {"scenario": [{"name": "a", "target": [target | {"recipients": {"worker": 1}}]}]}
    assert "from 0% to 20% to meet a target of 8 SAM units for total tax revenue" in text(
        cge.run(study, sam=island())
    )


def test_shares_of_gdp_are_those_of_results_csv():
    results = with_banks()
    taxes, revenue, balance, debt = (
        100 * figure(results, name) / figure(results, "gdp")
        for name in ("total_tax_revenue", "government_revenue", "budget_balance", "public_debt")
    )
    expected = {
        "Taxes less subsidies": taxes,
        "Government revenue": revenue,
        "Deficit": -balance,
        "Public debt": debt,
    }
    assert tables(results) == [
        {name: pytest.approx((*pair, pair[1] - pair[0])) for name, pair in expected.items()}
    ]
    assert balance[0] < 0 < balance[1]
    assert f"improves by {balance[1] - balance[0]:.2g} points, and goes into surplus" in text(results)
    raised, other, *uses = brief_of(results).charts[0].series[0].values
    assert raised == pytest.approx(np.diff(figure(results, "interest_tax_revenue"))[0])
    assert sum(uses) == pytest.approx(raised + other, rel=0.01)


def test_amounts_in_a_small_unit_are_rounded_in_prose_and_scaled_in_the_chart():
    # Tariffs yield 3 in the textbook's unit, and all of that is lost.
    results = one(replace(hosoe(), cells=hosoe().cells * 1e10, unit="rials"), shock("tariff", set=0))
    chart = brief_of(results).charts[0]
    assert "units of 1,000,000 rials" in chart.unit and chart.series[0].values[0] == pytest.approx(-30_000)
    assert re.search(r"falls by 22,\d\d0,000,000 rials", text(results))


def test_saving_is_not_called_a_surplus_and_debt_that_ignores_the_budget_is_left_out():
    results = one(hosoe(), SALES_TAX)
    assert "Balance before investment" in tables(results)[0] and "surplus" not in text(results)
    assert "Public debt" not in tables(bundled())[0]


def test_only_a_model_with_money_speaks_of_lending_and_the_price_level():
    before, after = figure(with_banks(), "new_lending", 1) / figure(with_banks(), "cpi", 1)
    way, size = re.search(
        r"new lending to [a-z ]+ (rises|falls) by ([\d.]+)%", text(with_banks(), "money")
    ).groups()
    assert float(size) * (1 if way == "rises" else -1) == pytest.approx(100 * (after / before - 1), rel=0.05)
    assert "assumed to keep consumer prices" in text(with_banks(), "cpi")
    assert "The level of consumer prices" in text(with_banks(), "money")
    usual, other = (
        text(one(three_sector(), DEPOSIT_TAX, closure={"numeraire": name}))
        for name in ("cpi", "exchange_rate")
    )
    assert usual == other and "cannot say what becomes of bank lending or inflation" in usual


def test_a_currency_that_the_closure_steadies_is_no_result():
    assert "any capital flight is made up by foreign lending" in text(bundled(), "tax_10")
    assert "capital flight" not in text(bundled(), "tax_10_capital_flows")
    assert "set by assumption" in text(one(three_sector(), SALES_TAX, closure={"exchange_rate": "fixed"}))


def test_a_vat_shows_in_the_prices_that_households_pay():
    # Only bread bears it, so buyers must pay more for it, though its price before VAT falls.
    results = one(hosoe(), shock("vat", ["BRD"], set=0.2), vat={})
    assert results.changes("price").loc["BRD"].item() < 0
    assert "households pay rises most in BRD" in text(results)


def test_of_many_households_both_ends_are_shown():
    names = [f"h{i}" for i in range(40)]
    payments = {
        "fish": {"labour": 30, "land": 10},
        "labour": dict.fromkeys(names[:30], 1),
        "land": dict.fromkeys(names[30:], 1),
    }
    kinds = {"fish": "sector", "labour": "labour", "land": "capital", **dict.fromkeys(names, "household")}
    sam = make_sam(kinds, payments | {name: {"fish": 1} for name in names})
    # The ten owners pay 30% each, and the first thirty share it.
    results = one(sam, shock("direct_tax", names[30:], set=0.3, recipients=dict.fromkeys(names[:30], 1 / 30)))
    assert "30 of 40 gain 10.0% each; 10 of 40 lose 30.0% each" in text(results)
    assert brief_of(results).charts[0].series[0].values == pytest.approx([10] * 4 + [-30] * 4)


def test_a_run_of_years_names_its_year_and_a_change_that_has_ended():
    scenario = {"name": "a", "shock": [SALES_TAX], "start": 2021, "end": 2021}
    results = cge.run({"dynamics": {"years": 3, "first_year": 2020}, "scenario": [scenario]}, sam=hosoe())
    for words in ("compare year 2022", "has ended", "by 2 points (from year 2021", "Over all the years"):
        assert words in text(results)
    gdp = results.tables["paths"].query("variable == 'real_gdp'").change_pct
    assert brief_of(results).charts[-1].panels[0].series[0].values == pytest.approx(list(gdp), abs=1e-6)


def test_a_sweep_gives_the_ranges_and_signs_of_its_draws():
    results, found = crowded(), tables(crowded())[-1]
    base = figure(results, "balance_to_gdp")[0]
    changes = {
        "Investment": results.draws("total_investment").iloc[:, 0],
        "Budget balance (points of GDP)": 100
        * (results.draws("balance_to_gdp", levels=True).iloc[:, 0] - base),
    }
    for name, draws in changes.items():
        span, count = found[name]
        ends = [float(end.replace("−", "-")) for end in span.split(" to ")]
        assert ends == pytest.approx(list(draws.quantile([0.05, 0.95])), rel=0.04, abs=0.005)
        assert count == f"{max((draws > 0).sum(), (draws < 0).sum())} of 4"
    assert "solved 4 times" in text(results) and "not tested" not in text(results)


def test_without_a_sweep_it_says_so_and_what_is_assumed():
    assert "Sensitivity was not tested" in text(bundled()) and "conventional values" in text(bundled())
    assert "reconstruction" in brief_of(bundled()).notices[0]
    assert "In the 2 scenarios that make this change on different assumptions" in text(with_banks())


def test_only_the_scenarios_own_serious_warnings_stand_on_the_page():
    scenarios = [
        {"name": "sound", "shock": [DEPOSIT_TAX]},
        {"name": "slip", "shock": [DEPOSIT_TAX | {"set": 1.1}]},
    ]
    results = cge.run({"closure": {"crawl": 0.1}, "scenario": scenarios}, sam=three_sector())
    assert any("has no effect" in note for note in results.notes)
    assert brief_of(results, "sound").notices == []
    assert ["more than all the interest" in notice for notice in brief_of(results, "slip").notices] == [True]
    assert "more than all the interest" in results.report("sound") and "has no effect" in results.report()
    charts = results.exhibits("svg", scenario="sound")
    assert "more than all" not in drawn(charts["output"]) and "slip: The tax on" in drawn(
        charts["scenarios_revenue"]
    )


def test_warnings_that_the_page_has_no_room_for_are_counted_and_kept():
    taxes = ("sales_tax", "tariff", "export_tax", "production_tax", "factor_tax", "direct_tax")
    others = ("productivity", "factor_supply", "world_import_price", "world_export_price")
    results = one(hosoe(), *(shock(name, add=0) for name in (*taxes, *others)))
    assert brief_of(results).notices[-1] == "There are 3 more warnings, which the full report gives."
    report = results.report()
    assert [report.count(f"Shock {number} leaves") for number in range(1, 11)] == [1] * 10


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_no_sentence_of_the_brief_comes_again(lang):
    page, report = brief_of(bundled(), lang=lang), html.unescape(bundled().report(lang=lang))
    said = re.split(r"(?<=\.) ", " ".join([text(bundled(), lang=lang), *page.notices]))
    assert len(said) > 12
    assert [sentence for sentence in said if report.count(sentence) != 1] == []


def test_a_persian_brief_has_no_english():
    page = brief_of(bundled(), lang="fa")
    labels = [label for chart in page.charts for label in (chart.title, chart.unit, *chart.labels)]
    assert len(page.charts) == 3
    assert re.findall("[A-Za-z0-9]", " ".join([text(bundled(), lang="fa"), *labels, page.note])) == []


def test_prose_has_at_most_two_places_and_calls_the_rest_not_appreciable():
    assert 0 < abs(bundled().changes("real_gdp")["tax_10"].item()) < 0.005
    for said in (text(bundled()), " ".join(bundled().findings())):
        assert "Real GDP shows no appreciable change" in said
    every = " ".join(sentence for name in bundled().scenarios for sentence in bundled().findings(name))
    assert re.findall(r"\.\d{3,}(?:%| points)|0\.00(?:%| points)", every) == []


@pytest.mark.parametrize(
    ("size", "words"), [(1.00004, "shows no appreciable change"), (1.00006, "rises by 0.01%")]
)
def test_the_threshold(size, words):
    assert f"(real GDP) {words}" in text(one(island(), shock("productivity", multiply=size)))


def test_a_saved_chart_names_its_policy_and_carries_the_warnings_that_concern_it():
    sam = replace(three_sector(), caveat="Made up.")
    study = {"property": {"stock": {"households": 4000}, "investment": "structures", "assumed": True}}
    charts = {name: drawn(svg) for name, svg in one(sam, DEPOSIT_TAX, **study).exhibits("svg").items()}
    assert all(
        "interest tax on time_deposits from 0% to 10%" in c and "Made up." in c for c in charts.values()
    )
    warned = {name for name, chart in charts.items() if "property is assumed" in chart}
    assert {"portfolios", "instruments"} <= warned and warned.isdisjoint(
        {"exports", "output", "brief_revenue"}
    )
    # The yield of a tax on property is in proportion to the stock.
    taxed = one(sam, shock("asset_tax", ["property"], set=0.002), **study).exhibits("svg")
    assert all("property is assumed" in drawn(svg) for svg in taxed.values())


def test_every_warning_that_is_given_a_topic_exists():
    assert {*_BEARS_ON, *_ASSUMPTIONS} <= catalogue_of("fa").keys()
