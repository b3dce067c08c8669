"""The report in Chromium."""

from functools import cache

import pytest

import cge
from tests.browser import chromium, visit  # noqa: F401
from tests.economies import shock
from tests.reports.cge.runs import bundled, crowded, hostile, pages_of
from tests.support import SHARED

# A4 less the report's margins, at 96 pixels an inch.
PAPER = {"width": 673, "height": 986}

CUT_OFF = """() => [
    ...[...document.querySelectorAll('svg text')].filter(text => {
        const own = text.getBoundingClientRect(), chart = text.ownerSVGElement.getBoundingClientRect();
        return own.width && (own.left < chart.left - 1 || own.right > chart.right + 1);
    }),
    ...[...document.querySelectorAll('table')].filter(
        table => table.offsetWidth > table.parentElement.offsetWidth + 1
    ),
].map(item => item.textContent.slice(0, 80))"""


@cache
def south_africa():
    """195 accounts, with their kinds inferred."""
    if not (SHARED / "sams").is_dir():
        pytest.skip("the real SAMs are not in ../shared/sams")
    sam = SHARED / "sams" / "wider-zaf-2015" / "SASAM-2015-Data-Resource.xlsx"
    return cge.run({"scenario": [{"name": "free_trade", "shock": [shock("tariff", set=0)]}]}, sam=sam)


@pytest.mark.parametrize(("lang", "direction"), [("en", "ltr"), ("fa", "rtl")])
@pytest.mark.parametrize("results", [bundled, hostile, south_africa])
def test_the_report_needs_no_network_and_fits_on_paper(visit, tmp_path, results, lang, direction):  # noqa: F811
    results().write(tmp_path, formats="html", lang=lang)
    address = (tmp_path / "report.html").as_uri()
    seen = visit(address, viewport=PAPER)
    assert seen.page.evaluate("getComputedStyle(document.body).direction") == direction
    assert seen.page.locator("svg").count() > 10
    seen.page.emulate_media(media="print")
    assert seen.page.evaluate(CUT_OFF) == []
    assert seen.page.locator(".brief").bounding_box()["height"] <= PAPER["height"]
    assert (seen.requests, seen.errors) == ([address], [])


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_a_crowded_brief_prints_on_one_page_and_fits_a_phone(visit, tmp_path, lang):  # noqa: F811
    crowded().write(tmp_path, formats="html", lang=lang)
    page = visit((tmp_path / "report.html").as_uri(), viewport={"width": 360, "height": 700}).page
    assert page.evaluate("document.documentElement.scrollWidth") == 360
    page.evaluate("document.querySelectorAll('.brief ~ *').forEach(item => item.remove())")
    assert pages_of(page.pdf(prefer_css_page_size=True)) == 1


def test_a_request_and_an_error_would_be_noticed(visit, tmp_path):  # noqa: F811
    (tmp_path / "page.html").write_text('<img src="gone.png"><script>oops()</script>', encoding="utf-8")
    seen = visit((tmp_path / "page.html").as_uri())
    assert seen.requests[-1].endswith("gone.png")
    assert any("oops" in error for error in seen.errors)


def test_a_large_sam_shows_its_largest_movers_first():
    changes = south_africa().changes("output")["free_trade"]
    chart = south_africa().exhibits("frame")["output"]
    assert list(chart["Output"]) == pytest.approx(sorted(changes, key=abs, reverse=True)[:15])
    assert chart.attrs["note"].startswith(f"The 15 largest of {len(changes)} are shown.")
