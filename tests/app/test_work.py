"""What the page's fields and buttons do, without a browser."""

import base64
import io
import re
import tomllib
import zipfile

import pandas as pd
import pytest

import cge
from cge.sam.table import KINDS
from tests.support import THREE_SECTOR


class Visitor:
    def __init__(self, lang="en", kept=None, earlier=""):
        from cge.app.page import Visit

        self.visit = Visit({} if kept is None else kept, lang, earlier)
        self.panels = {}
        self.do("arrive")

    @property
    def work(self):
        return self.visit.work

    @property
    def scenarios(self):
        return self.work.form.of_kind("scenario")

    def do(self, action, *words):
        """Returns the message that the page shows."""
        self.panels |= self.visit.answer(action, list(words), {})
        return self.visit.problem

    def type(self, owner, **fields):
        for key, value in fields.items():
            self.visit.answer("type", [], {getattr(owner, "id", owner): {key: value}})

    def add(self, kind, to, **fields):
        self.do("add", kind, to.id)
        self.type(to.parts[-1], **fields)

    def correct(self, account, **fields):
        number = self.work.data.as_given.position[account]
        self.visit.answer("kind", [], {f"account-{number}": fields})

    def upload(self, table, path, name=None):
        return self.do("upload", table, name or path.name, base64.b64encode(path.read_bytes()))

    def run(self):
        assert self.do("run") == ""
        return self.work.answer.results.table

    def package(self):
        return zipfile.ZipFile(io.BytesIO(self.work.answer.package()))

    def study(self):
        self.run()
        return tomllib.loads(self.package().read("study.toml").decode("utf-8"))


@pytest.fixture
def visitor():
    return Visitor()


@pytest.fixture
def three(visitor):
    for table in ("sam", "accounts", "stocks"):
        assert visitor.upload(table, THREE_SECTOR / f"{table}.csv") == ""
    return visitor


@pytest.mark.parametrize(
    "name", [name for name, study in cge.bundled_studies().items() if "sweep" not in study]
)
def test_a_bundled_study_gives_the_command_lines_results(visitor, name):
    visitor.do("open", name)
    expected = cge.run(name)
    pd.testing.assert_frame_equal(visitor.run(), expected.table)
    assert ("baseline path in year 1387" in visitor.panels["results"].split("Findings</b>")[0]) == (
        "years" in name
    )
    assert visitor.work.answer.results.findings(lang="fa") == expected.findings(lang="fa")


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
    assert three.work.answer.results.changes("utility").loc["households"].item() == pytest.approx(1)
    three.package().extractall(tmp_path)
    pd.testing.assert_frame_equal(cge.run(tmp_path).table, three.work.answer.results.table)

    three.do("remove", scenario.of_kind("assumption")[0].id)
    assert 'shock 2: this SAM and closure have no "Fixed wage"' in three.do("run")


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
    assert visitor.do("run") == "Scenario 2, shock 1: a number is missing. Type it, or remove the line."
    visitor.type(shock, amount="1")
    assert not {"title", "title_fa", "output"} & set(visitor.study())


CHANGES = {
    "shock": lambda v: v.type(v.scenarios[0].parts[0], amount="2"),
    "label": lambda v: v.type(v.scenarios[0], label="Other"),
    "elasticity": lambda v: v.type(v.work.form, **{"elasticities.export": "3"}),
    "scenario": lambda v: v.do("duplicate", v.scenarios[0].id),
    "account": lambda v: v.correct("time_deposits", kind="instrument", rate="9"),
    "option": lambda v: v.type("reading", cells="A1:C3"),
    "table": lambda v: v.do("drop", "stocks"),
    "bad file": lambda v: v.upload("sam", THREE_SECTOR / "study.toml"),
}


@pytest.mark.parametrize("change", CHANGES)
def test_any_change_withholds_the_downloads(three, change):
    three.run()
    assert three.visit.current() is three.work.answer
    CHANGES[change](three)
    with pytest.raises(cge.InputError, match="Out of date"):
        three.visit.current()


def test_a_file_that_was_not_read_never_runs_as_the_old_one(visitor):
    message = visitor.upload("sam", THREE_SECTOR / "study.toml")
    assert message.startswith("study.toml")
    assert (visitor.do("run"), visitor.work.answer) == (message, None)


def test_a_scenario_without_a_solution_keeps_the_work(three):
    three.run()
    three.add("target", three.scenarios[0], variable="real_gdp", amount="900", parameter="tariff")
    assert 'scenario "scenario_1"' in three.do("run")
    assert not three.work.is_current and len(three.scenarios[0].parts) == 2


def test_large_gaps_are_balanced_only_when_asked(three, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    sam.loc["c_farm", "households"] += 5
    sam.to_csv(tmp_path / "sam.csv")
    three.upload("sam", tmp_path / "sam.csv")
    assert "receives" in three.do("run") and "Balance it" in three.panels["data"]
    three.do("balance", "yes")
    assert three.study()["data"]["balance"] is True
    three.upload("sam", tmp_path / "sam.csv")
    assert "receives" in three.do("run")


def test_a_reading_option_settles_a_file_and_goes_into_the_study(visitor, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="2019")
        (2 * sam).to_excel(book, sheet_name="2020")
    assert "sheet" in visitor.upload("sam", tmp_path / "two.xlsx")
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


def test_a_new_sam_keeps_the_visitors_own_scenarios(visitor):
    visitor.type(visitor.scenarios[0], label="Mine")
    visitor.upload("sam", THREE_SECTOR / "sam.csv")
    assert (len(visitor.scenarios), visitor.scenarios[0].fields["label"]) == (11, "Mine")
    assert visitor.work.form.kept == {}


def test_a_duplicated_tab_has_its_own_copy():
    kept = {}
    first = Visitor(kept=kept)
    first.type(first.scenarios[0], label="Both")
    second = Visitor("fa", kept, first.visit.key)
    second.do("remove", second.scenarios[1].id)
    assert [(len(v.scenarios), v.scenarios[0].fields["label"]) for v in (first, second)] == [
        (11, "Both"),
        (10, "Both"),
    ]


def test_the_server_checks_an_uploads_size_too(visitor, monkeypatch):
    monkeypatch.setattr("cge.app.work.MOST_BYTES", 100)
    assert "over the page's limit" in visitor.upload("sam", THREE_SECTOR / "sam.csv")


def test_every_kind_and_choice_has_persian_words():
    visitor = Visitor("fa")
    visitor.add("target", visitor.scenarios[0])
    visitor.add("assumption", visitor.scenarios[0])
    visitor.type(visitor.work.form, **{"closure.government": "fixed_saving"})
    visitor.do("choose")
    assert re.findall(r'<option value="(\w+)"', visitor.panels["accounts"])[: len(KINDS)] == list(KINDS)
    shown = re.findall(r">([^<>]+)</(?:option|th|td|span)>", "".join(visitor.panels.values()))
    assert len(shown) > 500
    assert {text for text in shown if re.fullmatch(r"[A-Za-z_ ]*[a-z]\s*", text)} == set()


@pytest.mark.parametrize(("lang", "advice"), [("en", "type them in percent"), ("fa", "به درصد بنویسید")])
@pytest.mark.parametrize(("amount", "panel"), [("150", "results"), ("9000", "message")])
def test_no_message_tells_the_visitor_to_type_a_fraction(lang, advice, amount, panel):
    visitor = Visitor(lang)
    visitor.type(visitor.scenarios[1].parts[0], amount=amount)
    visitor.do("run")
    assert advice in visitor.panels[panel]
    assert not re.search("Rates are fractions|نوشته می‌شوند", visitor.panels[panel])


def test_a_new_target_does_not_undo_the_shock_beside_it(visitor):
    scenario = visitor.scenarios[1]
    visitor.add("target", scenario)
    changes = visitor.run().query("scenario == 'scenario_2'").set_index("variable")
    assert changes.at["interest_tax_revenue", "value"] > 1000
    assert changes.at["real_tax_revenue", "change_pct"] == pytest.approx(0, abs=1e-6)
    visitor.type(scenario.parts[-1], parameter="interest_tax", accounts=["time_deposits"])
    visitor.run()
    assert "اثر شوک را خنثی کند" in visitor.work.answer.results.report(lang="fa")


@pytest.mark.parametrize("amount", ["ten", "9000"], ids=["refused by the page", "refused by the model"])
def test_an_error_is_in_the_visitors_language_and_points_to_its_line(amount):
    visitor = Visitor("fa")
    scenario = visitor.scenarios[1]
    visitor.add("shock", scenario, parameter="direct_tax", amount=amount)
    visitor.do("run")
    assert "شوک ۲:" in visitor.panels["message"] and "shock 2" not in visitor.panels["message"]
    assert visitor.visit.at_fault == f"{scenario.parts[-1].id}:parameter"
    visitor.type(scenario.parts[-1], amount="1")
    visitor.run()
    assert visitor.visit.at_fault == ""


def test_an_error_in_an_assumption_points_to_where_it_was_typed(three):
    form, [scenario] = three.work.form, three.scenarios
    three.type(form, **{"elasticities.export": "two"})
    three.do("run")
    assert three.visit.at_fault == f"{form.id}:elasticities.export"
    three.type(form, **{"elasticities.export": "2"})
    three.add("assumption", scenario, setting="elasticities.export", value="two")
    three.do("run")
    assert three.visit.at_fault == f"{scenario.parts[-1].id}:setting"


def test_a_file_with_two_sams_offers_each_in_persian_too(tmp_path):
    sam, visitor = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0), Visitor("fa")
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="year 2019")
        (2 * sam).to_excel(book, sheet_name="2020")
    visitor.upload("sam", tmp_path / "two.xlsx")
    assert re.findall("data-options='(.*?)'", visitor.panels["message"]) == [
        '{"sheet": "year 2019"}',
        '{"sheet": "2020"}',
    ]
    assert "fcge-" not in visitor.panels["message"]
