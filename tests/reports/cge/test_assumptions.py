"""What the results say was run, against what the solutions show."""

import re
from functools import cache

import openpyxl
import pytest

import cge
from cge.model import ELASTICITIES, SETTINGS
from tests.economies import DEPOSIT_TAX, hosoe, make_sam, shock, three_sector

TARIFF_CUT = shock("tariff", multiply=0.5)
REVENUE = {"variable": "real_tax_revenue", "change_pct": 1}


def run(sam, *scenarios, **study):
    named = [{"name": "abcdefgh"[i], "shock": [TARIFF_CUT]} | own for i, own in enumerate(scenarios or [{}])]
    return cge.run({"scenario": named, **study}, sam=sam)


def stated(results, scenario=None):
    table = results.assumptions(scenario)
    return dict(zip(table["item"], table["value"], strict=True))


def policies(results):
    return dict(results.exhibits("frame")["policies"].to_numpy().tolist())


def figure(results, variable, account="", scenario="a"):
    rows = results.table.query("scenario == @scenario and variable == @variable and account == @account")
    return rows.iloc[0]


def closed(government_saving, household_saving=20, government_buys=True):
    """One sector, whose sales tax goes a quarter to the household and the rest to government."""
    bought = 15 - government_saving if government_buys else 0
    kinds = {"good": "sector", "labour": "labour", "home": "household", "state": "government"}
    payments = {
        "good": {"labour": 80, "levy": 20},
        "labour": {"home": 80},
        "levy": {"state": 15, "home": 5},
        "home": {"good": 85 - household_saving, "pool": household_saving},
        "state": {"good": bought, "pool": 15 - bought},
        "pool": {"good": household_saving + 15 - bought},
    }
    return make_sam(kinds | {"levy": "sales_tax", "pool": "capital_account"}, payments)


SALES_TAX = {"shock": [shock("sales_tax", add=0.05)]}


def test_the_table_has_text_and_says_what_is_a_default():
    table = run(hosoe(), elasticities={"armington": 3}).assumptions()
    assert list(table) == ["topic", "item", "value", "is_default"]
    assert table["is_default"].dtype == bool
    defaults = dict(zip(table["item"], table["is_default"], strict=True))
    assert (defaults["Imports against home goods"], defaults["Exports against home sales"]) == (False, True)


def test_a_rebated_tax_reads_otherwise_than_one_that_government_keeps():
    rebate = DEPOSIT_TAX | {"recipients": {"households": 0.75, "state": 0.25}}
    results = run(three_sector(), {"shock": [DEPOSIT_TAX]}, {"shock": [rebate]})
    item = "Interest tax (time_deposits): who gets the change in revenue"
    assert [stated(results, name)[item] for name in "ab"] == ["state", "households (75%) and state (25%)"]
    assert policies(results) == {
        "a": "Interest tax (time_deposits) set to 10%.",
        "b": "Interest tax (time_deposits) set to 10%, "
        "with the revenue paid to households (75%) and state (25%).",
    }
    assert stated(results, "a")["Interest tax (time_deposits): leaves out"] == "state and world"


def test_revenue_is_followed_through_the_sams_tax_account():
    results = run(closed(5), SALES_TAX)
    assert stated(results)["Sales tax: who gets the change in revenue"] == "state (75%) and home (25%)"
    paid = results.sam()["levy"]
    assert paid["home"] / paid.sum() == pytest.approx(0.25)


def test_a_transfer_is_not_its_own_reverse():
    there, back = (
        {"shock": [shock("transfer", [a], by=[b], add=1)]} for a, b in (("HOH", "GOV"), ("GOV", "HOH"))
    )
    found = policies(run(hosoe(), there, back))
    assert [text.split(" changed")[0] for text in found.values()] == [
        "Transfer (HOH; paid by: GOV)",
        "Transfer (GOV; paid by: HOH)",
    ]


@pytest.mark.parametrize("owners", ["a", "b", "ab", "bc"])
def test_a_change_is_listed_against_the_scenarios_that_make_it(owners):
    own = {"closure": {"government": "real_consumption"}, "elasticities": {"armington": 5}}
    names = "abc" if len(owners) > 1 else "ab"
    found = policies(run(hosoe(), *(own if name in owners else {} for name in names)))
    tail = " Government budget: Fixed real consumption. Elasticity, Imports against home goods: 5."
    assert found == {name: "Tariff multiplied by 0.5." + tail * (name in owners) for name in names}


def test_a_setting_is_not_given_to_scenarios_that_lack_it():
    slack = [{"closure": {"factors": {"LAB": "wage_curve"}, "unemployment": u}} for u in (0.2, 0.2, 0.2, 0.3)]
    table = run(hosoe(), *slack, {}).exhibits("frame")["closure"]
    rows = table[table["Setting"] == "Base unemployment rate (LAB)"]
    assert rows[["Value", "Scenarios"]].to_numpy().tolist() == [["20%", "a, b and c"], ["30%", "d"]]


def test_elasticities_are_given_by_account():
    swapped = [{"elasticities": {"armington": {"BRD": x, "MLK": y}}} for x, y in ((1, 4), (4, 1))]
    results = run(hosoe(), *swapped, closure={"factors": {"CAP": "specific"}})
    for name, values in (("a", ["1", "4"]), ("b", ["4", "1"])):
        found = stated(results, name)
        assert [found[f"Imports against home goods ({good})"] for good in ("BRD", "MLK")] == values
        assert found["Mobility of factors (CAP)"] == "0 (set by the closure)"


def test_an_elasticity_that_is_not_stated_has_no_effect():
    usual = run(hosoe())
    items = {item.split(" (")[0] for item in stated(usual)}
    unstated = [name for name, e in ELASTICITIES.items() if e.label not in items and not e.is_optional]
    assert {"financial", "wage_curve", "saving"} <= set(unstated)
    other = run(hosoe(), elasticities=dict.fromkeys(set(unstated) - {"export_demand"}, 1.7))
    assert list(other.table["value"]) == pytest.approx(list(usual.table["value"]))


@pytest.mark.parametrize(
    ("sam", "words", "holds"),
    [
        (closed(5), "Saves its base share", lambda s, y: s.value / y.value == pytest.approx(s.base / y.base)),
        (closed(-5), "Its base deficit is fixed in real", lambda s, y: s.value == pytest.approx(-5)),
        (
            closed(15, government_buys=False),
            "Consumes nothing",
            lambda s, y: s.value == pytest.approx(y.value),
        ),
    ],
)
def test_the_governments_rule_is_the_one_that_held(sam, words, holds):
    results = run(sam, SALES_TAX)
    income = figure(results, "disposable_income", "state")
    assert stated(results)["Government budget"].startswith(words)
    assert holds(figure(results, "saving", "state"), income)
    assert income.change_pct > 1


def test_rwanda_is_said_to_keep_its_deficit(real_sams):
    sam = real_sams / "ifpri-rwa-2022" / "IFPRI_SAM_RWA_2022_SAM.xlsx"
    results = cge.run(
        {"data": {"balance": True}, "scenario": [{"name": "a", "shock": [TARIFF_CUT]}]}, sam=sam
    )
    saving = figure(results, "saving", "gov")
    assert saving.value == pytest.approx(saving.base) and saving.base < 0
    assert stated(results)["Government budget"].startswith("Its base deficit is fixed")


def test_a_household_that_dissaves_is_not_said_to_save_a_share():
    results = run(closed(10, household_saving=-4), SALES_TAX)
    assert figure(results, "saving", "home").value == pytest.approx(-4)
    assert stated(results)["Saving and investment"].startswith("Saving is fixed in real terms")


def test_a_peg_that_cannot_crawl_is_said_to_be_fixed():
    pegs = ({"closure": {"exchange_rate": word}} for word in ("crawling_peg", "fixed", "floating"))
    results = run(hosoe(), *pegs)
    assert list(results.changes("exchange_rate").iloc[0].abs() > 1e-6) == [False, False, True]
    assert [stated(results, name)["Exchange rate"] for name in "abc"] == ["Fixed", "Fixed", "Floating"]
    assert stated(results, "a")["External balance"] == "Foreign saving adjusts"
    [warning] = [note for note in results.notes if "exchange_rate" in note]
    assert 'acts here as "fixed"' in warning


def test_foreign_saving_is_called_fixed_only_if_it_was():
    freed = {"target": [{"variable": "exchange_rate", "change_pct": 0, "parameter": "foreign_saving"}]}
    results = run(hosoe(), {}, {"elasticities": {"capital_mobility": 2}}, freed)
    assert list(results.changes("foreign_saving").iloc[0].abs() > 5) == [False, True, True]
    assert [stated(results, name)["External balance"] for name in "abc"] == [
        "Fixed foreign saving",
        "Foreign saving follows the return on capital",
        "Fixed foreign saving, except that a target moves: Foreign saving",
    ]


def test_every_choice_of_closure_reads_differently_in_both_languages():
    closures = [
        {name: word}
        for name, s in SETTINGS.items()
        for word in s.choices
        if word not in (s.default, "crawling_peg")
    ]
    closures.remove({"external": "foreign_saving"})
    scenarios = [{"name": str(i), "closure": closure} for i, closure in enumerate([{}, *closures])]
    scenarios = [
        s | {"closure": {k: {"labour": v} if k == "factors" else v for k, v in s["closure"].items()}}
        for s in scenarios
    ]
    results = cge.run({"scenario": scenarios}, sam=three_sector())
    for lang in ("en", "fa"):
        tables = [results.assumptions(name, lang=lang) for name in results.scenarios]
        assert len({table.to_csv() for table in tables}) == len(scenarios)
        assert [table["is_default"].all() for table in tables] == [True] + [False] * len(closures)


def test_a_target_reports_only_what_it_freed():
    """The shock to firms is no part of what the closure found for households."""
    shocks = [shock("direct_tax", ["firms"], add=0.1)]
    results = run(three_sector(), {"shock": shocks, "closure": {"government": "fixed_saving"}})
    rate = figure(results, "direct_tax", "households")
    found = stated(results)["Direct tax (all households): value found"]
    assert [float(x) for x in re.findall(r"[\d.]+", found)] == pytest.approx(
        [100 * abs(rate.value), 100 * rate.base], rel=1e-3
    )


@cache
def over_time():
    target = REVENUE | {"parameter": "sales_tax", "start": 2031, "end": 2032}
    scenario = {"shock": [TARIFF_CUT | {"start": 2031, "phase_in": 2}], "target": [target]}
    return run(three_sector(), scenario, dynamics={"first_year": 2030, "years": 4, "population_growth": 0.02})


def test_dates_are_stated_with_each_years_rate():
    found = stated(over_time())
    assert found["Tariff: in force"] == "from year 2031 in 2 steps until 2033"
    assert found["Target for Real tax revenue: in force"] == "from year 2031 until 2032"
    assert found["Labour growth"] == "Follows from: Population growth"
    rates = over_time().tables["paths"].query("variable == 'sales_tax'").groupby("year")["value"].first()
    shown = dict(re.findall(r"(\d{4}): ([\d.]+)%", found["Sales tax: value found"]))
    assert {int(year): float(x) for year, x in shown.items()} == pytest.approx(dict(100 * rates), rel=1e-3)


def test_a_target_that_has_lapsed_is_reported_for_its_last_year():
    assert re.match(
        r"To meet the target in year 2032, its last, Sales tax goes from 0% to [\d.]+%",
        over_time().findings()[0],
    )


def test_a_section_is_stated_with_what_the_model_worked_out():
    results = run(three_sector(), corporate_tax={"rate": 0.5}, vat={"exempt": ["c_farm"]})
    found, sam = stated(results), three_sector().to_frame()
    paid = sam.loc[three_sector().names("direct_tax"), three_sector().names("enterprise")].sum().sum()
    reached = paid / 0.5 / sam.loc["capital", three_sector().names("activity")].sum()
    assert found["Share of capital income that the tax reaches"] == f"{100 * reached:.4g}%"
    assert found["Exempt in the base year"] == "c_farm"


def test_the_report_and_the_workbook_have_the_same_rows(tmp_path):
    table = over_time().assumptions()
    over_time().write(tmp_path, formats="xlsx,html")
    rows = list(openpyxl.load_workbook(tmp_path / "results.xlsx")["What was run"].values)[4:]
    assert [(*row[1:4], bool(row[4])) for row in rows] == list(table.itertuples(index=False, name=None))
    report = (tmp_path / "report.html").read_text(encoding="utf-8").replace("&#39;", "'")
    assert [
        row
        for row in rows
        if not re.search(f"{re.escape(row[2])}</bdi></td>\\s*<td[^>]*><bdi>{re.escape(row[3])}", report)
    ] == []
