"""The manual's recipes for a VAT and a carbon tax run, and give the figures that it quotes."""

import re
import tomllib

import pytest

import cge
from tests.economies import Solved
from tests.support import ROOT


def follow(page, real_sams):
    """Runs a page's last study, and gives its scenarios with the page's text."""
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    study = tomllib.loads(re.findall(r"```toml\n(.*?)```", text, re.DOTALL)[-1])
    results = cge.run(study, sam=real_sams / "wider-zaf-2015" / study["data"]["sam"])
    return {name: Solved(results, name) for name in results.scenarios}, " ".join(text.split()).replace(
        "−", "-"
    )


def change(solved, *key):
    return solved.value(*key) - solved.base(*key)


def gain(solved, household):
    return round(100 * (solved.ratio("utility", household) - 1), 6) + 0.0


def test_south_africas_vat(real_sams):
    scenarios, text = follow("vat.md", real_sams)
    keys = [("static_tax_revenue", "vat"), ("vat_revenue",), ("real_tax_revenue",), ("budget_balance",)]
    for name, each in scenarios.items():
        cells = [f"{change(each, *key):+,.0f}" for key in keys]
        cells += [f"{gain(each, h):+.2f}%" for h in ("hhd-0", "hhd-95")]
        assert f"| `{name}` | {' | '.join(cells)} |" in text
    rise = scenarios["rise"]
    vat, gap = rise.base("vat_revenue"), rise.base("vat_gap")
    assert change(rise, *keys[0]) == pytest.approx(vat / 14)
    assert f"{vat:,.0f} of the {vat + rise.base('other_sales_tax'):,.0f} in" in text
    assert f"{gap / (gap + vat):.0%} of the liability" in text
    assert f"other taxes by {change(rise, 'vat_revenue') - change(rise, 'real_tax_revenue'):,.0f}" in text
    assert f"costs {scenarios['cash'].table.loc['transfer'].value.sum():.0f}," in text


def test_a_carbon_tax_returned_as_cash(real_sams):
    scenarios, text = follow("nests.md", real_sams)
    tax, cap = scenarios.values()
    phrases = [
        f"cuts emissions by {1 - tax.ratio('satellite', 'co2'):.0%}",
        f"raises {tax.value('tax_revenue', 'satellite_tax'):,.0f}, against {120 * 420:,}",
        f"so {tax.table.loc['transfer'].value.sum():,.0f} is left",
        f"decile {gain(tax, 'hhd-0'):.1f}% better off, and the richest 2% lose {-gain(tax, 'hhd-95'):.1f}%",
        f"a tax of {cap.value('satellite_tax', 'co2', 'hhd-0'):.0f}.",
    ]
    assert [phrase for phrase in phrases if phrase not in text] == []
