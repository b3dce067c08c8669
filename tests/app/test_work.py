"""What the page's fields and buttons do, without a browser."""

import re

import pandas as pd
import pytest

import cge
from cge.sam.table import KINDS
from cge.scenarios import load_study
from tests.app.visitor import Visitor
from tests.support import ROOT, THREE_SECTOR


@pytest.mark.parametrize("name", cge.bundled_studies())
def test_a_bundled_study_comes_back_from_the_page_with_the_same_results(visitor, name, tmp_path):
    visitor.do("open", name)
    assert visitor.state["marks"] == {}
    visitor.package().extractall(tmp_path)
    given, returned = cge.run(name), cge.run(tmp_path)
    pd.testing.assert_frame_equal(returned.table, given.table)
    assert returned.findings(lang="fa") == given.findings(lang="fa")
    # The same sweep takes the same draws.
    sweeps = (load_study(each).sweep for each in (name, tmp_path))
    assert next(sweeps) == next(sweeps)


def test_a_rerun_on_kept_models_gives_what_a_fresh_run_does(three, tmp_path):
    form, [scenario] = three.work.form, three.scenarios
    edits = [
        lambda: three.type(scenario.parts[0], amount="3"),
        lambda: three.type(form, **{"elasticities.armington": "0.7", "elasticities.income": "1.2"}),
        lambda: three.type(form, vat="true", **{"vat.exempt": ["c_farm"]}),
        lambda: three.type(scenario.parts[0], parameter="vat", amount="5"),
        lambda: three.type(form, **{"vat.exempt": []}),
        lambda: three.correct("time_deposits", rate="9"),
        lambda: three.type(form, dynamics="true", **{"dynamics.years": "2"}),
        lambda: three.type(form, **{"dynamics.labour_growth": "3"}),
    ]
    for number, edit in enumerate(edits):
        edit()
        rerun = three.run()
        three.package().extractall(tmp_path / str(number))
        pd.testing.assert_frame_equal(rerun, cge.run(tmp_path / str(number)).table, rtol=1e-8, atol=1e-7)


def test_every_kind_of_line_reaches_the_study_file(three, tmp_path):
    form, [scenario] = three.work.form, three.scenarios
    three.type(
        form, **{"closure.market_rates": ["loans"], "closure.unemployment": "14", "elasticities.export": "3"}
    )
    three.add("assumption", form, setting="elasticities.export", accounts=["c_farm"], value="1.5")
    three.add("assumption", scenario, setting="closure.factors", accounts=["labour"], value="fixed_real_wage")
    three.type(
        scenario.parts[0], parameter="interest_tax", accounts=["time_deposits"], operation="set", amount="7"
    )
    three.type(scenario.parts[0], recipient="households")
    three.add("shock", scenario, parameter="fixed_wage", operation="multiply", amount="1.02")
    three.add(
        "target",
        scenario,
        variable="utility",
        of="households",
        amount="1%",
        parameter="transfer",
        accounts=["households"],
    )
    study = three.study()
    assert study["closure"] == {"market_rates": ["loans"], "unemployment": 0.14}
    assert study["elasticities"] == {"export": {"default": 3, "c_farm": 1.5}}
    [written] = study["scenario"]
    assert written["closure"] == {"factors": {"labour": "fixed_real_wage"}}
    assert written["shock"] == [
        {
            "parameter": "interest_tax",
            "accounts": ["time_deposits"],
            "recipients": {"households": 1},
            "set": 0.07,
        },
        {"parameter": "fixed_wage", "multiply": 1.02},
    ]
    assert three.results.changes("utility").loc["households"].item() == pytest.approx(1)
    three.package().extractall(tmp_path)
    pd.testing.assert_frame_equal(cge.run(tmp_path).table, three.results.table)

    three.do("remove", scenario.of_kind("assumption")[0].id)
    assert "no “Fixed wage”" in three.state["marks"][f"{scenario.parts[1].id}:parameter"]
    assert three.do("run").startswith('Scenario 1, shock 2: "Fixed wage" needs')


def test_labels_and_titles_that_are_no_longer_true_are_dropped(visitor):
    for scenario in visitor.scenarios[2:]:
        visitor.do("remove", scenario.id)
    shock = visitor.scenarios[1].parts[0]
    visitor.type(shock, amount="20")
    study = visitor.study()
    assert [(s["name"], s["label"]) for s in study["scenario"]] == [
        ("tax_5", "5% tax"),
        ("scenario_2", "Interest tax at 20%"),
    ]
    assert "time deposits" in study["title"]
    visitor.type(shock, parameter="tariff")
    assert visitor.do("run") == "Scenario 2, shock 1, Size: a number is missing. Type it, or remove the line."
    visitor.type(shock, amount="1")
    assert not {"title", "title_fa", "output"} & set(visitor.study())


def test_a_name_that_rests_on_the_studys_assumptions_goes_when_they_change(visitor):
    visitor.do("open", "iran-banks-ten-years")
    form = visitor.work.form
    visitor.type(form, **{"elasticities.export": "3"})
    assert "ten years" in (study := visitor.work.study())["title"]
    assert "given inflation" in study["scenario"][0]["label"]
    visitor.type(form, **{"money.anchor": "exchange_rate", "dynamics.years": "5"})
    leaning, apart = (study := visitor.work.study())["scenario"]
    assert "title" not in study
    assert "given inflation" not in leaning["label"] and "given money growth" in apart["label"]
    visitor.do("open", "iran-banks")
    visitor.type(visitor.work.form, money="")
    assert "title" not in visitor.work.study()


def test_a_name_without_a_figure_says_that_its_scenario_has_changed(three, house):
    three.type(three.scenarios[0], label="Free trade")
    three.type(three.scenarios[0].parts[0], parameter="tariff", operation="multiply", amount="0")
    for amount in ("0.5", "0.7"):
        three.open_zip(three.work.package())
        three.type(three.scenarios[0].parts[0], amount=amount)
        assert three.work.study()["scenario"][0]["label"] == "Free trade (amended)"


def test_an_automatic_name_has_the_whole_size_and_every_shock(three):
    [scenario] = three.scenarios
    three.add("shock", scenario, parameter="sales_tax", amount="1")
    three.add("shock", scenario, parameter="productivity", operation="multiply", amount="1.0005")
    label = three.work.study()["scenario"][0]["label"]
    assert label == "Sales tax +1 pp; Sales tax +1 pp; Productivity × 1.0005"


def test_a_base_level_follows_the_assumption_that_gives_it(visitor):
    for scenario in visitor.scenarios[1:]:
        visitor.do("remove", scenario.id)
    visitor.type(shock := visitor.scenarios[0].parts[0], parameter="expected_inflation")
    for typed in ("1", "12"):
        visitor.type(visitor.work.form, **{"money.expected_inflation": typed})
        assert visitor.state["hints"][f"{shock.id}:parameter"] == f"Base: {typed}%"


@pytest.mark.parametrize("typed", [{"distribution": "true", "debt": "true"}, {"money.adaptation": "-1"}])
def test_an_unfinished_assumption_marks_no_scenario_for_removal(visitor, typed):
    visitor.type(visitor.work.form, **typed)
    assert visitor.state["marks"] == {}


def with_paths(visitor, folder):
    (folder / "study.toml").write_text(
        """
        data = { sam = "sam.csv", unit = "ducats" }
        dynamics = { years = 2, first_year = 2020, labour_growth = [0.01] }
        [[scenario]]
        name = "gradual"
        shock = [{ parameter = "sales_tax", add = [0.01, 0.02] }]
        [[scenario.target]]
        variable = "real_tax_revenue"
        change = [1, 2]
        parameter = "tariff"
        recipients = { households = 0.5, state = 0.5 }
        """,
        encoding="utf-8",
    )
    assert visitor.open(folder / "study.toml", THREE_SECTOR / "sam.csv") == ""
    return visitor.work.form, *visitor.scenarios[0].parts


def test_an_edit_drops_only_the_kept_keys_that_it_replaces(visitor, tmp_path):
    form, shock, target = with_paths(visitor, tmp_path)
    assert "ducats" in visitor.panels["scenarios"] and "A size for each year" in visitor.panels["scenarios"]
    visitor.type(shock, amount="3")
    visitor.type(target, variable="total_tax_revenue", amount="1")
    [written] = visitor.work.study()["scenario"]
    assert written["shock"][0]["add"] == 0.03 and "for each year" not in visitor.panels["scenarios"]
    assert written["target"][0]["recipients"] == {"households": 0.5, "state": 0.5}
    visitor.add("assumption", form, setting="dynamics.labour_growth", accounts=["labour"], value="2")
    assert "two different values" in visitor.do("run")


def test_a_path_that_no_longer_fits_the_years_is_marked(visitor, tmp_path):
    form, shock, _ = with_paths(visitor, tmp_path)
    visitor.type(form, **{"dynamics.years": "3", "dynamics.labour_growth": "1"})
    assert "Put the years back" in visitor.do("run") and visitor.state["at_fault"] == f"{shock.id}:amount"
    visitor.type(form, dynamics="")
    assert "Several years" in visitor.do("run") and visitor.state["at_fault"] == f"{shock.id}:amount"


CHANGES = {
    "shock": lambda v: v.type(v.scenarios[0].parts[0], amount="2"),
    "label": lambda v: v.type(v.scenarios[0], label="Other"),
    "elasticity": lambda v: v.type(v.work.form, **{"elasticities.export": "3"}),
    "scenario": lambda v: v.do("duplicate", v.scenarios[0].id),
    "account": lambda v: v.correct("time_deposits", kind="instrument", rate="9"),
    "option": lambda v: v.type("reading", cells="A1:C3"),
    "table": lambda v: v.do("drop", "stocks"),
    "bad file": lambda v: v.upload("sam", THREE_SECTOR / "stocks.csv"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_withholds_the_downloads(three, change):
    three.run()
    assert three.visit.current() is three.visit.results
    CHANGES[change](three)
    with pytest.raises(cge.InputError, match="Out of date"):
        three.visit.current()


def test_a_file_that_was_not_read_never_runs_as_the_old_one(visitor):
    message = visitor.upload("sam", THREE_SECTOR / "stocks.csv")
    assert message.startswith("stocks.csv")
    assert (visitor.do("run"), visitor.visit.results) == (message, None)


def test_a_scenario_without_a_solution_keeps_the_work(three):
    three.run()
    three.add("target", three.scenarios[0], variable="real_gdp", amount="900", parameter="tariff")
    assert three.do("run").startswith("Scenario 1: The economy has no equilibrium")
    assert not three.visit.is_current and len(three.scenarios[0].parts) == 2


def test_large_gaps_are_balanced_only_when_asked(three, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    sam.loc["c_farm", "households"] += 5
    sam.to_csv(tmp_path / "sam.csv")
    three.upload("sam", tmp_path / "sam.csv")
    assert "receives" in three.do("run") and "Balance it" in three.panels["data"]
    three.do("balance", "yes")
    assert three.study()["data"]["balance"] is True
    sam.loc["c_farm", "households"] += 1
    sam.to_csv(tmp_path / "sam.csv")
    three.upload("sam", tmp_path / "sam.csv")
    assert "your agreement again" in three.told and "receives" in three.do("run")


def test_a_reading_option_settles_a_file_and_goes_into_the_study(visitor, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="2019")
        (2 * sam).to_excel(book, sheet_name="2020")
    assert "2 versions" in visitor.upload("sam", tmp_path / "two.xlsx")
    visitor.upload("accounts", THREE_SECTOR / "accounts.csv")
    visitor.type("reading", sheet="2020")
    assert visitor.do("read") == ""
    assert visitor.work.data.sam.cells.sum() == pytest.approx(2 * sam.sum().sum())
    assert visitor.study()["data"] == {
        "sam": "sam/two.xlsx",
        "accounts": "accounts/accounts.csv",
        "sheet": "2020",
    }


def test_a_wrong_kind_is_explained_and_can_be_undone(three):
    before = three.run()
    three.correct("labour", kind="margin")
    assert "no rule for these payments" in three.do("run")
    three.correct("labour", kind="labour")
    three.correct("time_deposits", kind="transfer")
    assert '"time_deposits" is not an instrument' in three.do("correct")
    three.correct("time_deposits", kind="instrument")
    assert three.work.corrections == {}
    pd.testing.assert_frame_equal(three.run(), before)


def test_unsure_accounts_say_why(visitor, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    sam.index = sam.columns = [f"x{i}" for i in range(len(sam))]
    sam.to_csv(tmp_path / "codes.csv")
    visitor.upload("sam", tmp_path / "codes.csv")
    assert "were inferred" in visitor.panels["data"] and "Unsure:" in visitor.panels["accounts"]


def test_an_unsure_kind_can_be_confirmed(three, tmp_path):
    accounts = pd.read_csv(THREE_SECTOR / "accounts.csv")
    accounts["check"] = ["unsure: a guess" * (name == "labour") for name in accounts["account"]]
    accounts.to_csv(tmp_path / "accounts.csv", index=False)
    three.upload("accounts", tmp_path / "accounts.csv")
    three.run()
    assert "Confirm or correct them under Accounts" in three.panels["results"]
    three.correct("labour", confirmed="true")
    three.run()
    assert "still unsure" not in three.panels["results"]


def test_the_server_checks_an_uploads_size_too(visitor, monkeypatch):
    monkeypatch.setattr("cge.app.files.MOST_BYTES", 100)
    assert "over the page's limit" in visitor.upload("sam", THREE_SECTOR / "sam.csv")


def test_every_kind_and_choice_has_persian_words(house):
    from cge.app.form import SWITCHED

    visitor = Visitor(house, "fa")
    visitor.type(visitor.work.form, **dict.fromkeys(SWITCHED, "true"))
    visitor.add("draw", visitor.work.form)
    visitor.add("target", visitor.scenarios[0])
    visitor.add("assumption", visitor.scenarios[0])
    visitor.type(visitor.work.form, **{"closure.government": "fixed_saving"})
    visitor.do("choose")
    assert re.findall(r'<option value="(\w+)"', visitor.panels["accounts"])[: len(KINDS)] == list(KINDS)
    shown = re.findall(r">([^<>]+)</(?:option|th|td|span)>", "".join(visitor.panels.values()))
    assert len(shown) > 500
    assert {text for text in shown if re.fullmatch(r"[A-Za-z_. ]*[a-z]\s*", text)} == set()


def test_a_new_target_does_not_undo_the_shock_beside_it(visitor):
    scenario = visitor.scenarios[1]
    visitor.add("target", scenario)
    changes = visitor.run().query("scenario == 'scenario_2'").set_index("variable")
    assert changes.at["interest_tax_revenue", "value"] > 1000
    assert changes.at["real_tax_revenue", "change_pct"] == pytest.approx(0, abs=1e-6)
    visitor.type(scenario.parts[-1], parameter="interest_tax", accounts=["time_deposits"])
    visitor.run()
    assert "اثر شوک را خنثی کند" in visitor.results.report(lang="fa")


def test_a_file_with_two_sams_offers_each_in_persian_too(house, tmp_path):
    sam, visitor = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0), Visitor(house, "fa")
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="year 2019")
        (2 * sam).to_excel(book, sheet_name="2020")
    visitor.upload("sam", tmp_path / "two.xlsx")
    assert re.findall("data-options='(.*?)'", visitor.panels["message"]) == [
        '{"sheet": "year 2019"}',
        '{"sheet": "2020"}',
    ]
    assert "fcge-" not in visitor.panels["message"]


def test_a_target_shows_its_base_and_can_rise_by_an_amount(three):
    [scenario] = three.scenarios
    three.add("target", scenario, variable="utility", of="households", goal="change", amount="3")
    three.type(scenario.parts[-1], parameter="transfer", accounts=["households"])
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    consumption = sam.loc[sam.index.str.startswith("c_"), "households"].sum()
    assert three.state["hints"][f"{scenario.parts[-1].id}:variable"] == f"Base: {consumption:,.0f}"
    three.run()
    assert three.results.levels("utility").loc["households"].item() == pytest.approx(consumption + 3)


def test_automatic_names_say_what_differs_and_the_edited_scenario_is_shown(three):
    [first] = three.scenarios
    for _ in range(4):
        three.do("duplicate", first.id)
    _, rebated, narrow, elastic, twin = three.scenarios
    three.type(narrow.parts[0], accounts=["c_farm"])
    three.add("assumption", elastic, setting="elasticities.armington", value="5")
    three.type(rebated.parts[0], recipient="households")
    assert [each["label"] for each in three.study()["scenario"]] == [
        "Sales tax +1 pp",
        "Sales tax +1 pp; revenue to households",
        "Sales tax (c_farm) +1 pp",
        "Sales tax +1 pp; Elasticity: Imports against home goods: 5",
        "Sales tax +1 pp (5)",
    ]
    assert "Scenario: Sales tax +1 pp; revenue to households" in three.panels["results"]
    three.do("focus", twin.id)
    assert "Scenario: Sales tax +1 pp (5)" in three.panels["results"] and three.state["results"] == "current"


def test_each_reform_runs_and_does_what_it_says(visitor):
    for scenario in visitor.scenarios:
        visitor.do("remove", scenario.id)
    names = re.findall(r'data-do="reform (\w+)"', visitor.panels["scenarios"])
    assert {"vat_and_cash", "deposit_tax", "subsidies_for_cash", "reserve_ratio"} <= set(names)
    for name in names:
        visitor.do("reform", name)
    assert visitor.state["marks"] == {}
    table = visitor.run().set_index(["scenario", "variable", "account"]).sort_index()
    change = (table["value"] - table["base"]).groupby(level=[0, 1]).sum()
    vat, deposits = (f"scenario_{names.index(name) + 1}" for name in ("vat_and_cash", "deposit_tax"))
    assert change[vat, "vat_revenue"] > 0 and change[vat, "transfer"] > 0
    assert table.loc[(vat, "saving", "government"), "change_pct"].item() == pytest.approx(0, abs=1e-6)
    assert table.loc[(deposits, "interest_tax"), "value"].groupby("account").max().to_dict() == {
        "time_deposits": 0.1
    }


def test_banks_are_suggested_when_switched_on(visitor):
    visitor.do("anew")
    visitor.type(visitor.work.form, money="true")
    money = visitor.study()["money"]
    assert (money["central_bank"], money["banks"], money["reserves"]) == (
        "central_bank",
        ["financial"],
        "reserves",
    )


def test_a_survey_gives_poverty_and_travels_with_the_study(visitor, house, tmp_path):
    visitor.do("anew")
    visitor.type(visitor.work.form, distribution="true", **{"distribution.poverty_line": "2000"})
    visitor.upload("distribution.survey", ROOT / "docs" / "made-up-survey.csv")
    survey = pd.read_csv(ROOT / "docs" / "made-up-survey.csv", comment="#")
    people = survey["weight"] * survey["size"]
    poor = people[survey["spending"] / survey["size"] < 2000].sum() / people.sum()
    rates = visitor.run().query("variable == 'poverty_rate' and account == ''")
    assert rates["base"].item() == pytest.approx(poor)
    other = Visitor(house, browser="another")
    other.open_zip(visitor.work.package())
    pd.testing.assert_frame_equal(other.run(), visitor.results.table)


def test_sensitivity_takes_the_ranges_on_the_page_and_follows_a_renamed_scenario(three, tmp_path):
    (tmp_path / "study.toml").write_text(
        """
        data.sam = "sam.csv"
        sweep = { draws = 8, draw = [{ elasticity = "export", low = 1, high = 3, scenarios = "tax_1" }] }
        scenario = [{ name = "tax_1", shock = [{ parameter = "sales_tax", add = 0.01 }] }]
        """,
        encoding="utf-8",
    )
    three.open(tmp_path / "study.toml", THREE_SECTOR / "sam.csv")
    three.type(three.scenarios[0].parts[0], amount="2")
    three.add("draw", three.work.form, varies="elasticities.armington", low="0.25")
    assert three.do("sweep") == ""
    ranges = three.results.tables["ranges"]
    assert (ranges["low"].tolist(), ranges["high"].tolist()) == ([1, 0.25], [3, 2])
    assert len(three.results.settings("scenario_1")) == 8 and 'id="intervals"' in three.panels["results"]
