import subprocess
import sys
from html.parser import HTMLParser

import pytest

from cge.common.languages import language
from cge.reports.kit import fragment
from tests.reports.kit.samples import CHARTS, NAMES, PAGE, TABLE
from tests.support import ROOT


class Parsed(HTMLParser):
    def __init__(self, page):
        super().__init__()
        self.tags, self.texts = [], []
        self.feed(page)

    def handle_starttag(self, tag, attrs):
        self.tags.append((tag, dict(attrs)))

    def handle_data(self, data):
        self.texts.append(data)


@pytest.mark.parametrize(("code", "direction"), [("en", "ltr"), ("fa", "rtl")])
def test_a_page_is_one_file_in_which_names_stay_text(code, direction):
    page = Parsed(PAGE.html(language(code)))
    tags = [tag for tag, _ in page.tags]
    assert page.tags[0] == ("html", {"lang": code, "dir": direction})
    assert (tags.count("svg"), tags.count("table"), tags.count("script")) == (4, 1, 0)
    assert set(NAMES) <= {text.strip("\u200e") for text in page.texts}
    links = [attrs[key] for _, attrs in page.tags for key in ("href", "src") if key in attrs]
    assert links == ["data:,", "#section-1", "#section-2", "#section-3"]


def test_a_fragment_shows_a_table_with_formatted_figures():
    assert {"+1.50", "−3,704", "holds", *NAMES} <= set(Parsed(fragment([TABLE], language())).texts)


def test_exhibits_are_in_reading_order():
    assert PAGE.exhibits() == [*CHARTS, TABLE]


def test_a_page_needs_no_heavy_library():
    script = (
        "import sys; from tests.reports.kit.samples import PAGE; from cge.common.languages import language;"
        "PAGE.html(language()); print({'pandas', 'numpy', 'xlsxwriter'} & set(sys.modules))"
    )
    done = subprocess.run(
        [sys.executable, "-c", script], cwd=ROOT, capture_output=True, text=True, check=True
    )
    assert done.stdout.strip() == "set()"
