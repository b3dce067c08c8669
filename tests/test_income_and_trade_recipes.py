"""The figures that the manual quotes for its recipes on income taxes and trade come from running them."""

import re
import tomllib

import pytest

import cge
from tests.economies import Solved, iran, shock, solve
from tests.support import ROOT


@pytest.fixture(autouse=True)
def at_the_top(monkeypatch):
    monkeypatch.chdir(ROOT)


def recipe(page, heading):
    """Gives the text under a heading, and each scenario of the study that it holds."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8").partition(heading)[2].partition("\n#")[0]
    results = cge.run(tomllib.loads(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)[0]))
    return " ".join(text.split()), [Solved(results, name) for name in results.scenarios]


def change(solved, *key):
    return f"{solved.ratio(*key) - 1:+.2%}".replace("-", "−")


def test_a_lower_rate_against_full_expensing():
    text, (lower, expensing) = recipe("income-taxes.md", "Recipe: a lower rate")
    rows = {
        "Marginal effective tax": lambda s: f"{abs(s.value('marginal_corporate_rate', 'a_agr')):.2%}",
        "Corporate tax revenue": lambda s: change(s, "tax_revenue", "corporate_tax"),
        "Real investment": lambda s: change(s, "total_investment"),
        "Real GDP": lambda s: change(s, "real_gdp"),
        "Households' utility": lambda s: change(s, "utility", "households"),
    }
    phrases = [f"| {name} | {row(lower)} | {row(expensing)} |" for name, row in rows.items()]
    phrases.append(f"starts from {lower.base('marginal_corporate_rate', 'a_agr'):.2%}")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_a_change_of_brackets():
    text, [solved] = recipe("income-taxes.md", "Recipe: a higher allowance")
    phrases = [
        f"must rise to {solved.value('bracket_rate', '2'):.1%}",
        "from {:.1%} to {:.1%}".format(*solved.table.loc["marginal_tax_rate"].iloc[0][["base", "value"]]),
        f"employment changes by {change(solved, 'employment', 'labour')}",
        f"{change(solved, 'decile_spending', '1')} for the poorest",
        f"{change(solved, 'decile_spending', '10')} for the richest",
    ]
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_an_oil_cap_and_one_exchange_rate():
    text, (cap, unified) = recipe("trade.md", "Recipe: a cap on oil")
    rows = {
        "Real GDP": ("real_gdp",),
        "Real investment": ("total_investment",),
        "Households' utility": ("utility", "households"),
        "Price of foreign currency": ("exchange_rate",),
        "Price of oil at home": ("price", "c_oil"),
        "Farm imports": ("imports", "c_agr"),
    }
    phrases = [f"| {name} | {change(cap, *key)} | {change(unified, *key)} |" for name, key in rows.items()]
    phrases.append(f"premium of {cap.value('quota_premium', 'c_oil', 'exports'):.0%}")
    assert [phrase for phrase in phrases if phrase not in text] == []


def test_cheap_oil_with_and_without_a_resource():
    text = " ".join((ROOT / "docs" / "trade.md").read_text(encoding="utf-8").split())
    rents = {"rents": {"a_oil": {"share": 0.8, "owners": {"oil_and_gas": 1}}}}
    pooled, fixed = (
        solve(iran(), shock("world_export_price", ["c_oil"], set=0.5), resources=r) for r in (None, rents)
    )
    phrases = [
        f"output by {change(s, 'output', 'a_oil')} "
        f"and households' utility by {change(s, 'utility', 'households')}"
        for s in (pooled, fixed)
    ]
    assert [phrase for phrase in phrases if phrase not in text] == []
    assert fixed.ratio("utility", "households") < 1
