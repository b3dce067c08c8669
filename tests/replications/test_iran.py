"""Expected values are worked by hand from the paper's figures, or come from the bundled studies."""

import re

import pandas as pd
import pytest

import cge
from cge.replications.iran import claims, consistency, runs
from cge.replications.iran.paper import Paper, match
from cge.scenarios.study.listing import bundled_studies
from tests.browser import chromium, visit  # noqa: F401
from tests.replications.computed import replication
from tests.reports.cge.test_browser import CUT_OFF, PAPER
from tests.support import ROOT


@pytest.fixture(scope="module")
def tables():
    return replication("iran").tables


@pytest.mark.parametrize(
    ("ours", "theirs", "verdict"),
    [
        (-0.5, -1, "same sign and size"),
        (2, 1, "same sign and size"),
        (2.01, 1, "same sign"),
        (-0.49, -1, "same sign"),
        (0.01, -0.01, "differs"),
        (0, 1, "differs"),
    ],
)
def test_the_rule(ours, theirs, verdict):
    assert match(ours, theirs) == verdict


def test_only_nominal_figures_are_deflated():
    paper = Paper()
    assert paper.inflation == pytest.approx(1.2745, abs=1e-4)  # 1.0092 / 0.9965
    assert paper.deflated(paper.figure("revenue")) == pytest.approx(8.329, abs=1e-3)
    assert paper.deflated(paper.figure("building_investment")) == -4.14


def test_no_zero_total_or_repeat_is_scored():
    paper = Paper()
    scored = [figure for figure in paper.figures if not paper.why_unscored(figure)]
    assert len({figure.name for figure in paper.figures}) == len(paper.figures)
    assert len({tuple(figure.ours) for figure in scored}) == len(scored) == 38
    assert all(figure.value and figure.ours and figure.label != "All" for figure in scored)


def test_the_papers_inconsistencies():
    found = consistency.checks(Paper())
    implied = [1.376, -2.145, 0.142, -0.198, -1.06, 4, 1.961, 26_809, -0.335, 1.906]
    assert [one.implied for one in found] == pytest.approx(implied, abs=1e-3)
    assert [one.subject for one in found if one.agrees] == ["T11, total imports", "T11, total exports"]


def test_our_figures_and_intervals_are_the_bundled_sweeps(tables):
    swept = pd.read_csv(ROOT / "results" / "iran-sensitivity" / "intervals.csv", keep_default_na=False)
    swept = swept[swept["scenario"] == "tax_10"].set_index(["variable", "account", "by"])
    figures, compared = tables["figures"].droplevel(0), 0
    for figure in Paper().figures:
        key = tuple([*re.findall(r"\w+", "".join(figure.ours)), "", ""][:3])
        if len(figure.ours) == 1 and not figure.times + figure.share_of and key in swept.index:
            expected = swept.loc[key, ["central", "low", "high"]].tolist()
            assert figures.loc[figure.name, ["Ours", "Low", "High"]].tolist() == pytest.approx(
                expected, abs=1e-3
            )
            compared += 1
    assert compared > 60


def test_the_second_comparison_meets_its_target_and_does_not_score_it(tables):
    row = tables["figures_at_revenue"].loc["T6", "Disposable income: government"]
    assert row[["Ours", "Low", "High"]].tolist() == pytest.approx([8.329] * 3, abs=1e-3)
    assert row["Not scored"] == "the target"
    assert replication("iran").claims["evidence"].str.contains("chosen to give that").sum() == 1


def test_the_score_counts_the_scored_rows(tables):
    endings = ("", "_at_revenue", "_with_banks", "_on_balances", "_on_balances_with_banks")
    for (_, score), ending in zip(tables["score"].iloc[::2].iterrows(), endings, strict=True):
        key = f"figures{ending}"
        counts = tables[key].query("`Not scored` == ''")["Verdict"].value_counts()
        assert score.iloc[1:4].tolist() == counts[["same sign and size", "same sign", "differs"]].tolist()


def test_the_open_model_is_the_bundled_property_study(tables):
    row = tables["closures_all_open"].loc["10%", "No change"]
    expected = cge.run("iran-property").changes("property_price")["tax_10_flight"].item()
    assert row["Property price"] == pytest.approx(expected, abs=1e-4)
    assert ("existing property" in row["Not calm"]) == (abs(expected) >= 1)


def test_every_choice_of_closure_is_tried():
    """But for those that are another under a fixed CPI, or in a single year."""
    tried = str(Paper().data["closures"].values())
    menu = cge.choices().loc["closure"].loc[["factors", "saving", "government", "external", "exchange_rate"]]
    left = {word for _, row in menu.iterrows() for word in row["words"] if word != row["default"]}
    assert {word for word in left if f"'{word}'" not in tried} == {"fixed_nominal_wage", "crawling_peg"}


@pytest.mark.parametrize(
    ("printed", "words"), [("14", "more than all the interest"), ("900", "We find no rate")]
)
def test_a_revenue_out_of_reach_is_said_plainly(monkeypatch, printed, words):
    paper, studies = Paper(), bundled_studies()
    object.__setattr__(paper.figure("revenue"), "printed", printed)
    paper.data["closures"], paper.data["extremes"] = {"No change": {}}, {}
    for name in ("sweep", "banks"):
        studies[paper.data[name]]["sweep"]["draws"] = 8
    monkeypatch.setattr(claims, "Paper", lambda: paper)
    monkeypatch.setattr(runs, "bundled_studies", lambda: studies)
    assert any(words in one.evidence for one in claims.study().claims)


def test_every_file_says_what_it_rests_on(tmp_path):
    for file in replication("iran").save(tmp_path):
        text = file.read_text(encoding="utf-8-sig")
        assert file.stem == "consistency" or ("reconstructed SAM" in text and "assumed" in text), file.name


def test_every_sheet_has_the_caveat(tmp_path):
    [book] = replication("iran").save(tmp_path, formats="xlsx")
    sheets = pd.read_excel(book, sheet_name=None, header=None, nrows=3, engine="calamine")
    assert [name for name, top in sheets.items() if "reconstruction" not in top.to_csv()] == ["Contents"]


@pytest.mark.parametrize("media", ["screen", "print"])
def test_no_verdict_is_cut_off(visit, tmp_path, media):  # noqa: F811
    [report] = replication("iran").save(tmp_path, formats="html")
    seen = visit(report.as_uri(), **({"viewport": PAPER} if media == "print" else {}))
    seen.page.emulate_media(media=media)
    assert seen.page.evaluate(CUT_OFF) == []


@pytest.mark.parametrize("page", ["README.md", "docs/replication.md"])
def test_the_quoted_score_is_the_computed_one(tables, page):
    text = " ".join((ROOT / page).read_text(encoding="utf-8").replace("*", "").split())
    figures, size, sign, differ, _ = tables["score"].iloc[0]
    assert (
        f"{size} of {figures} published figures have the same sign and size as ours, "
        f"{sign} have the same sign only, and {differ} differ"
    ) in text


def test_the_manuals_tables_are_the_computed_ones():
    manual = (ROOT / "docs" / "replication.md").read_text(encoding="utf-8")
    stored = (ROOT / "results" / "iran" / "README.md").read_text(encoding="utf-8").splitlines()
    rows = re.findall(r"^\| (?:Tax of )?\d+%.*$", manual, re.MULTILINE)
    assert len(rows) == 20 and [row for row in rows if row not in stored] == []
