"""The brief words its warnings for a director, and the other outputs keep the modeller's wording."""

import ast
import html
import json
import re
import zipfile
from dataclasses import replace
from functools import cache

import pytest

import cge
from cge.api import PageLanguage, at_a_glance
from cge.common import Message, language, language_codes
from cge.model import TOPICS
from cge.reports.cge.concerns import concerning, is_assumption
from cge.reports.cge.wording import BriefLanguage
from tests.common.test_catalogue import calls, fields, keyed, name_of, sources
from tests.economies import hosoe, shock, three_sector
from tests.reports.cge.runs import island, one
from tests.reports.cge.test_brief import SALES_TAX, brief_of, text

JARGON = re.compile(
    r"`|--[a-z]|\[|\w = |[a-z]_[a-z]|[a-z]\.[a-z]|\bSAM\b|[Ss]hock|[Ss]weep|\bdraws\b|fraction|\bRow\b"
    r"|(accounts|stocks|failures) table|ماتریس|شوک"
)
ADVICE = re.compile(
    r"(^|[.,:] )(add|check|choose|give|name|put|raise|remove|see|set|try|use|write)\b|[ینرهد]ید[.،]",
    re.IGNORECASE,
)
# Where warnings are made, beside the blocks' cautions and the parameters' `warns`.
MAKERS = re.compile(
    r"cge/(sam/(doubts|plausibility|stock_checks|classifying/contradictions)|model/records/usual"
    r"|scenarios/(running/(warnings|ranges|overlaps)|dynamics/limits|sweep/ranges))\.py"
)
# These only explain a failure, whose reason the brief leaves to the report.
OF_FAILURES = {"usual.unsolved", "dynamics.foreign_saving", "limits.runs_out", "limits.no_saving"}


def warning_keys():
    """Reads the source for the keys of warnings, and of their parts."""
    trees, found = sources(), {}
    warns = {
        name_of(node)
        for _, call in calls(trees, "Parameter", "Tax")
        for word in call.keywords
        if word.arg == "warns"
        for node in ast.walk(word.value)
    }
    own = {"warnings", "_warnings", "_assumptions", "_cut_short", "_count", "_in_some_draws", "_reviewed"}
    for path, tree in trees.items():
        for node in (
            ast.walk(tree) if re.match("cge/(sam/load|model|scenarios)|" + MAKERS.pattern, path) else ()
        ):
            if isinstance(node, ast.FunctionDef):
                is_warning = node.name in {*warns, *own} or "caution" in map(name_of, node.decorator_list)
            elif isinstance(node, ast.Call) and name_of(node.func) == "append":
                is_warning = name_of(node.func.value) == "warnings"
            else:
                is_warning = node is tree and MAKERS.match(path)
            if is_warning:
                found |= {key: english for _, key, english, _ in keyed({path: node})}
    return {key: english for key, english in found.items() if key not in OF_FAILURES}


@pytest.mark.parametrize("code", language_codes())
def test_no_warning_that_can_reach_a_brief_names_a_key_or_says_what_to_edit(code):
    say, concerns, found = (
        BriefLanguage(code, language(code).texts),
        concerning({*TOPICS, "intervals"}, []),
        {},
    )
    for key, english in warning_keys().items():
        message = Message(key, "")
        message.template = english
        if concerns(message) or is_assumption(message):
            found[key] = re.sub(r"\{\w+(:[^}]*)?\}", "…", say.page_template(message))
    assert {"limits.no_debt", "money.debt_follows_savers", "quota.nearly_a_ban", "stocks.swapped"} < set(
        found
    )
    assert {key: said for key, said in found.items() if JARGON.search(said) or ADVICE.search(said)} == {}


def test_the_briefs_wordings_are_of_messages_and_values_that_exist():
    given = {key: values for _, key, _, values in keyed(sources())}
    own = {key: said for key, said in language("en").texts.items() if key.startswith("in_brief.")}
    assert own
    for key, template in own.items():
        assert template and {name for name, _ in fields(template)} <= given[key.partition(".")[2]], key


@cache
def with_a_deficit():
    study = {"closure": {"government": "real_consumption"}, "dynamics": {"years": 2, "first_year": 2020}}
    return one(hosoe(), SALES_TAX, **study)


def test_only_the_brief_changes_its_wording(tmp_path):
    results, advice = with_a_deficit(), "Add [debt], with its `stock` and `rate`."
    [notice] = brief_of(results).notices
    assert notice.startswith(
        "The deficit changes from year 2020, but the model keeps no account of public debt"
    )
    opening, rest = html.unescape(results.report()).split("</article>")
    assert notice in opening and advice not in opening
    assert advice in rest and notice not in rest
    results.write(tmp_path, formats=["docx", "xlsx"])

    def inside(name):
        with zipfile.ZipFile(tmp_path / name) as file:
            return " ".join(file.read(part).decode() for part in file.namelist() if part.endswith(".xml"))

    assert notice in inside("brief.docx") and advice not in inside("brief.docx")
    assert advice in inside("results.xlsx") and notice not in inside("results.xlsx")
    assert advice in json.loads((tmp_path / "run.json").read_text("utf-8"))["scenarios"][0]["warnings"][0]


def test_the_page_still_says_what_to_edit_but_repeats_no_assumption():
    parts = at_a_glance(with_a_deficit(), PageLanguage("en", language("en").texts))
    assert "Add “Public debt" in parts["warnings"] and "Add “" not in parts["summary"]
    assert "stock of capital" in parts["summary"] and "stock of capital" not in parts["warnings"]


def labelled():
    sam = three_sector()
    own = {"label": "Time deposits", "label_fa": "سپرده مدت‌دار"}
    accounts = (replace(a, **own) if a.name == "time_deposits" else a for a in sam.accounts)
    return replace(sam, accounts=tuple(accounts))


@pytest.mark.parametrize(
    ("changes", "study", "words"),
    [
        (
            [shock("interest_tax", ["time_deposits"], set=1.1)],
            {},
            "The tax on Time deposits takes more than all the interest, which may be a slip.",
        ),
        # An index that goes from 1 to 0.2 falls by 80%.
        (
            [shock("world_export_price", ["c_farm"], set=0.2)],
            {},
            "to −80% against its level in the data, which is unusually far. It may be a slip.",
        ),
        # The second shock takes off only 40%: it is both together that leave 0.5 × 0.6 = 0.3.
        (
            [shock("world_export_price", ["c_farm"], multiply=share) for share in (0.5, 0.6)],
            {},
            "to −70% against its level in the data",
        ),
        # A rate that is set at 80% has not had 80 points put on it.
        ([shock("tariff", set=0.8)], {}, "uses a figure of 80 percentage points for “Tariff”"),
        (
            [SALES_TAX],
            {"closure": {"policy_rate": 18}},
            "Base policy rate: 1,800% is unusual, since such a figure is seldom above 60%. It may be",
        ),
        (
            [SALES_TAX],
            {"closure": {"exchange_rate": "crawling_peg"}},
            "“Crawling peg”, but acts here as “Fixed”",
        ),
        (
            [SALES_TAX],
            {"dynamics": {"years": 2, "shock": [shock("tariff", add=0.6)]}},
            "A change that is assumed with or without the scenario uses a figure of 60 percentage points",
        ),
    ],
)
def test_names_become_labels_and_rates_per_cent(changes, study, words):
    results = one(labelled(), *changes, **study)
    assert words in " ".join(brief_of(results).notices)
    assert re.findall("[A-Za-z0-9%]", " ".join(brief_of(results, lang="fa").notices)) == []


def test_a_doubt_about_the_data_gives_labels_and_kinds_in_words():
    sam = labelled()
    accounts = (replace(a, unsure="a guess") if a.name == "time_deposits" else a for a in sam.accounts)
    [notice] = brief_of(one(replace(sam, accounts=tuple(accounts)), SALES_TAX)).notices
    assert "is unsure: Time deposits (Financial instrument). These results rest on that" in notice


def test_a_key_with_no_label_goes_by_its_section():
    message = Message(
        "usual.outside", "", name="nests.portfolio.savings.elasticity", value=90, bound="above 40"
    )
    said = BriefLanguage("en", language("en").texts).worded(message)
    assert said.startswith("A value under “Nests of close substitutes”: 90 is unusual")


@pytest.mark.parametrize(
    ("message", "said", "unsaid"),
    [
        # A market may close in the baseline, where there is no change to blame.
        (Message("dynamics.in_baseline", "", warning=Message("corner.any", "")), "closes", "so large"),
        # The scenario's other changes may be what keeps it under the ceiling.
        (Message("satellites.slack_cap", "", names="CO2"), "a subsidy on CO2", "no policy"),
        (Message("income_tax.collected", "", share=0.004), "direct tax is 0.4%", " 0%"),
        (Message("sam_sense.factors", "", share=0.2), "other factors", "labour and capital"),
    ],
)
def test_a_plainer_warning_claims_no_more_than_the_original(message, said, unsaid):
    worded = BriefLanguage("en", language("en").texts).worded(message)
    assert said in worded and unsaid not in worded


def test_warnings_that_read_alike_are_said_once():
    results = one(island(), *[shock("productivity", set=1)] * 3)
    assert brief_of(results).notices == ["One of the scenario's changes leaves “Productivity” as it was."]


@pytest.mark.parametrize("name", ["iran-banks-ten-years", "brazil-deposit-tax"])
def test_a_bundled_studys_brief_has_no_key_in_either_language(name):
    results = cge.run(name)
    said = {
        lang: [text(results, lang=lang), *brief_of(results, lang=lang).notices[1:]] for lang in ("en", "fa")
    }
    assert not JARGON.search(" ".join(said["en"]).replace("SAM units", ""))
    assert re.findall("[A-Za-z]+", " ".join(said["fa"])) == []
