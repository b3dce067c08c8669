"""A mistake is shown at its field, in the page's own words."""

import re

import pytest

from cge.common import Message, language, language_codes
from tests.app.visitor import Visitor
from tests.common.test_catalogue import fields, keyed, sources

JARGON = re.compile(
    r"`|--[a-z]|\[|\w = |\bcge [a-z]|[a-z]_[a-z]|IPOPT|[Ss]olver|fraction|docs/|singular|off by"
)
# What the page never does, and mistakes that only the text of a study file can hold.
ELSEWHERE = re.compile(
    r"cge/(api|cli|dsge|replications|reports/(dsge|terminal|comparison)|sam/building|solve/compile"
    r"|sam/tools/(?!balancing|checking|pruning)|files/(toml|mat)|app/server"
    r"|scenarios/(drafting|custom|study/(load|paths|analysis)|sweep/(workers|store|tasks|cluster|pool)))"
)
IN_FILES = (
    *("satellites.none", "survey.shares", "sam_balance.unknown_setting", "study.", "target.one_goal"),
    *("mistake.double_brackets", "mistake.table", "mistake.list", "varied.peak", "sweep.several"),
    *("sweep.a_path", "sweep.too_many_rows", "solver.no_cyipopt", "solver.unknown", "solver.off_by"),
)


@pytest.mark.parametrize("code", language_codes())
def test_no_message_that_the_page_can_show_has_a_flag_a_key_or_a_solvers_term(code):
    from cge.app.texts import Texts

    say, found = Texts(code).say, {}
    for where, key, english, _ in keyed(sources()):
        if not (ELSEWHERE.match(where) or key.startswith(IN_FILES)):
            message = Message(key, "")
            message.template = english
            found[key] = re.sub(r"\{\w+(:[^}]*)?\}", "…", say.page_template(message))
    assert len(found) > 500
    assert {key: text for key, text in found.items() if JARGON.search(text)} == {}


def test_the_pages_own_wordings_are_of_messages_and_values_that_exist():
    given = {key: values for _, key, _, values in keyed(sources())}
    for key, template in language("en").texts.items():
        if key.startswith("instead"):
            assert {name for name, _ in fields(template)} <= given[key.partition(".")[2]], key


def test_every_setting_has_a_label():
    from cge.api import SETTABLE
    from cge.app.texts import Texts

    t = Texts("fa")
    assert [key for key in SETTABLE if re.search("[a-z]", t.setting(key))] == []
    assert [
        w for key, each in SETTABLE.items() for w in each.words if re.search("[a-z]", t.choice(key, w))
    ] == []


def line(kind, field, **typed):
    def make(visitor):
        scenario = visitor.scenarios[0]
        visitor.add(kind, scenario, **typed)
        return f"{scenario.parts[-1].id}:{field}"

    return make


def setting(field, *sections, **typed):
    def make(visitor):
        form = visitor.work.form
        visitor.type(
            form, **dict.fromkeys(sections, "true"), **{k.replace("__", "."): v for k, v in typed.items()}
        )
        return f"{form.id}:{field}"

    return make


def late_start(visitor):
    setting("", "dynamics", dynamics__first_year="۱۴۰۰")(visitor)
    visitor.type(visitor.scenarios[0], start="1300")
    return f"{visitor.scenarios[0].id}:start"


def reversed_range(visitor):
    visitor.add("draw", visitor.work.form, low="3")
    return f"{visitor.work.form.parts[-1].id}:low"


def low_rate(visitor):
    typed = {"accounts": ["loans"], "relative": "", "distribution": "uniform", "low": "-300", "high": "2"}
    visitor.add("draw", visitor.work.form, varies="rate", **typed)
    return f"{visitor.work.form.parts[-1].id}:low"


def bad_rate(visitor):
    visitor.correct("loans", rate="high")
    return f"account-{visitor.work.data.as_given.position['loans']}:rate"


MISTAKES = [
    (line("shock", "amount", amount="ten"), 'Scenario 1, shock 2, Size: "ten" is not a number'),
    (
        line(
            "shock", "amount", parameter="direct_tax", accounts=["households"], operation="set", amount="150"
        ),
        "would be 150%, which leaves nothing to spend. Keep it below 100%.",
    ),
    (line("shock", "accounts", parameter="tariff", accounts=["labour"], amount="1"), '"labour" is not'),
    (line("target", "of", variable="output"), 'choose the account whose "Output" is meant'),
    (line("target", "amount", variable="real_gdp", amount="900", parameter="tariff"), "has no equilibrium"),
    (
        line("assumption", "value", setting="elasticities.export", value="-2"),
        "home sales” must be 0 or more.",
    ),
    (setting("elasticities.export", elasticities__export="two"), 'home sales: "two" is not a number'),
    (setting("closure.unemployment", closure__unemployment="120"), "rate” must be below 100%."),
    (setting("dynamics.labour_growth", "dynamics", dynamics__labour_growth="70"), "must be below 50%."),
    (setting("dynamics.years", "dynamics", dynamics__years="2.5"), "is not a whole number"),
    (setting("vat.rate", "vat", vat__rate="140"), "the VAT rate is 140%, but must be below 100%"),
    (setting("debt.stock", "debt"), "“Opening public debt” is missing"),
    (setting("money.central_bank", "money"), "Central bank: choose the central bank"),
    (setting("distribution.survey", "distribution"), "choose a household survey"),
    (late_start, "“First year” is 1300, but the run is from 1400 to 1409"),
    (reversed_range, "Range 1: “From” must be below “To”"),
    (low_rate, "a rate must lie between −100% and 100%"),
    (bad_rate, 'Rate of "loans": "high" is not a number'),
]


@pytest.mark.parametrize(("make", "said"), MISTAKES, ids=[said[:30] for _, said in MISTAKES])
def test_a_mistake_marks_its_field_in_both_languages(three, house, make, said):
    field = make(three)
    assert said in (english := three.do("run"))
    assert three.state["at_fault"] == field and f'data-name="{field}"' in "".join(three.panels.values())
    persian = Visitor(house, "fa", three.visit.key).do("run")
    own_words = "|".join(
        [*sorted(three.work.data.sam.names("commodity", "household", "labour")), "loans|ten|two|high"]
    )
    assert not JARGON.search(re.sub(own_words, "", english + persian))
    assert not re.search("[A-Za-z]", re.sub(own_words, "", persian))


def test_a_rate_for_the_whole_economy_is_quoted_in_per_cent(visitor):
    for scenario in visitor.scenarios[1:]:
        visitor.do("remove", scenario.id)
    visitor.add("shock", visitor.scenarios[0], parameter="expected_inflation", operation="set", amount="-300")
    assert "would be −300%" in visitor.do("run")


def test_a_mistake_in_a_correction_names_its_field_and_no_row_of_a_file(three):
    sam = three.work.data.as_given
    three.correct("loans", rate="-200")
    assert three.do("correct") == 'Rate of "loans": it must be a number above −100%.'
    three.do("forget")
    three.correct("households", kind="labour")
    [owned] = (each.name for each in sam.accounts if each.owner == "households")
    assert three.do("correct").startswith(f'Owner of "{owned}": "households" is not')
    assert three.state["at_fault"] == f"account-{sam.position[owned]}:owner"


def test_mending_the_field_clears_the_mark(three):
    field = line("shock", "amount", amount="ten")(three)
    three.do("run")
    three.type(three.work.form, title="Still wrong")
    assert list(three.state["marks"]) == [field]
    three.type(three.scenarios[0].parts[-1], amount="10")
    assert (three.state["marks"], three.panels["message"].strip()) == ({}, "")


def test_a_warning_never_tells_the_visitor_to_type_a_fraction(three):
    three.type(three.scenarios[0].parts[0], operation="set", amount="90")
    three.type(
        three.work.form, dynamics="true", **{"dynamics.years": "2", "dynamics.productivity_growth": "20"}
    )
    three.run()
    shown = three.panels["results"]
    assert (
        "On this page, 10 means 10%" in shown
        and "Productivity growth is 20%, and is seldom above 12%" in shown
    )
    assert not re.search(r"fractions|write 0\.", shown)


@pytest.mark.parametrize(
    ("kind", "typed", "key", "other"),
    [
        ("shock", {"parameter": "tariff", "operation": "add"}, "operation", "multiply"),
        ("shock", {"parameter": "tariff", "operation": "add"}, "operation", "set"),
        ("shock", {"parameter": "tariff", "operation": "multiply"}, "operation", "add"),
        (
            "target",
            {"variable": "real_gdp", "parameter": "productivity", "goal": "change_pct"},
            "goal",
            "value",
        ),
    ],
)
def test_a_number_does_not_outlive_its_meaning(three, kind, typed, key, other):
    three.add(kind, three.scenarios[0], **typed, amount="2")
    line = three.scenarios[0].parts[-1].id
    three.type(line, **{key: typed[key]})
    assert three.work.part(line).fields["amount"] == "2"
    three.do("choose", fields={line: {key: other}})
    assert "a number is missing" in three.do("run") and three.visit.at_fault == f"{line}:amount"
    three.do("undo")
    assert [three.work.part(line).fields[name] for name in (key, "amount")] == [typed[key], "2"]


@pytest.mark.parametrize(
    ("typed", "key", "other"),
    [
        ({}, "relative", ""),
        ({"relative": ""}, "relative", "true"),
        ({"varies": "rate", "relative": ""}, "varies", "elasticities.armington"),
    ],
)
def test_a_range_does_not_outlive_its_meaning(three, typed, key, other):
    three.add("draw", three.work.form, **typed, low="1", high="3")
    line = three.work.form.parts[-1].id
    before = dict(three.work.part(line).fields)
    three.do("choose", fields={line: {key: other}})
    assert "a number is missing" in three.do("sweep") and three.visit.at_fault == f"{line}:low"
    assert three.work.part(line).fields["high"] == ""
    three.do("undo")
    assert three.work.part(line).fields == before
