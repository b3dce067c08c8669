"""The page as a visitor uses it, in Chromium."""

import os
import sys
import zipfile

import pandas as pd
import pytest
from PIL import Image

from tests.browser import chromium, visit  # noqa: F401
from tests.support import THREE_SECTOR

PATIENCE = 120_000  # milliseconds


class Tab:
    """Every step waits for the server's answer to it."""

    def __init__(self, opened, folder):
        self.opened, self.page, self.folder = opened, opened.page, folder
        self.page.set_default_timeout(PATIENCE)
        self.wait()

    def wait(self):
        self.page.wait_for_selector("html[data-results]:not([data-busy])", state="attached")

    def show(self, name):
        self.press(f'#tab a[data-value="{name}"]')
        self.page.wait_for_selector(f'.tab-pane.active[data-value="{name}"]')
        self.wait()

    def press(self, selector):
        self.page.locator(selector).first.click()
        self.wait()

    def set(self, within, key, value):
        field = self.page.locator(f'{within} [data-name$=":{key}"]').last
        if isinstance(value, list):
            field.locator("summary").click()
            for name in value:
                field.locator(f'[value="{name}"]').check()
            self.page.keyboard.press("Escape")
        elif field.evaluate("field => field.tagName") == "SELECT":
            field.select_option(value)
        else:
            field.fill(value)
        self.wait()

    def upload(self, table, file):
        self.page.set_input_files(f'input[data-table="{table}"]', file)
        self.wait()

    def run(self):
        self.press("#run")
        assert (self.text("#message"), self.results) == ("", "current")

    def download(self, selector):
        if selector.startswith("a#"):
            self.page.wait_for_selector(f'{selector}[href*="download"]')
        with self.page.expect_download() as arriving:
            self.page.locator(selector).first.click()
        path = self.folder / "downloads" / arriving.value.suggested_filename
        arriving.value.save_as(path)
        return path

    def text(self, selector):
        return self.page.text_content(selector).strip()

    @property
    def results(self):
        return self.page.get_attribute("html", "data-results")


@pytest.fixture
def open_tab(visit, address, tmp_path):  # noqa: F811
    """No visit may reach another address, or leave an error in the console."""
    tabs = []

    def open_it(where=address):
        tabs.append((Tab(visit(where), tmp_path), where))
        return tabs[-1][0]

    yield open_it
    for tab, where in tabs:
        own = (where, where.replace("http", "ws"), "data:")
        assert [url for url in tab.opened.requests if not url.startswith(own)] == []
        assert tab.opened.errors == []


def figures(workbook):
    """Every number of every sheet, by its place."""
    sheets = pd.read_excel(workbook, sheet_name=None, header=None, engine="calamine")
    return {
        (name, *place): cell
        for name, sheet in sheets.items()
        for place, cell in sheet.stack().items()
        if isinstance(cell, int | float) and cell == cell
    }


def test_from_a_real_sam_to_the_command_lines_workbook(open_tab, real_sams, cli, tmp_path):
    sam = real_sams / "pep-1-1" / "SAM-V2_0.xls"
    (tmp_path / "typed.toml").write_text(
        """
        data.balance = "rounding"
        elasticities.armington = 3.5
        closure.government = "real_consumption"
        [[scenario]]
        name = "scenario_1"
        shock = [{ parameter = "tariff", multiply = 0.5 }, { parameter = "sales_tax", add = 0.025 }]
        """,
        encoding="utf-8",
    )
    assert cli("run", "typed.toml", "--sam", sam, "--out", "typed").status == 0

    tab = open_tab()
    tab.upload("sam", sam)
    assert "The model has a rule for every cell." in tab.text("#checks")
    tab.show("scenarios")
    tab.set(".shock", "parameter", "tariff")
    tab.set(".shock", "operation", "multiply")
    tab.set(".shock", "amount", "0.5")
    tab.press("text=+ Shock")
    tab.set(".shock", "amount", "۲٫۵")
    tab.show("assumptions")
    tab.set("#assumptions", "elasticities.armington", "3,5")
    tab.set("#assumptions", "closure.government", "real_consumption")
    tab.run()

    expected = figures(tmp_path / "typed" / "results.xlsx")
    assert len(expected) > 1000
    assert figures(tab.download("a#workbook")) == pytest.approx(expected, rel=1e-9, abs=1e-9)
    assert "Tariff multiplied by 0.5" in tab.download("a#report").read_text(encoding="utf-8")

    zipfile.ZipFile(tab.download("a#study")).extractall(tmp_path / "elsewhere")
    assert cli("run", "elsewhere/study.toml", "--out", "again", "--format", "csv").status == 0
    again, typed = (pd.read_csv(tmp_path / name / "results.csv") for name in ("again", "typed"))
    pd.testing.assert_frame_equal(again, typed)

    with Image.open(tab.download('#chart-output [data-save$=".png"]')) as image:
        darkest, lightest = image.convert("L").getextrema()
        assert (image.width, darkest < 100, lightest) == (2400, True, 255)
    assert "</svg>" in tab.download('#chart-output [data-save$=".svg"]').read_text(encoding="utf-8")


def test_results_never_look_current_once_a_setting_changes(open_tab):
    tab, other = open_tab(), open_tab()
    tab.run()
    assert "10% tax" in tab.text("#findings") and "reconstruction" in tab.text("#findings")
    tab.show("scenarios")
    tab.set(".scenario:nth-of-type(2)", "amount", "20")
    tab.show("results")
    assert tab.page.is_visible("#stale") and not tab.page.is_visible("#workbook")
    assert tab.page.evaluate("getComputedStyle(document.querySelector('#findings')).opacity") == "0.3"

    # A change of language keeps the work, and what is stale stays so.
    tab.page.click("header a")
    tab.page.wait_for_selector('html[dir="rtl"][lang="fa"]')
    tab.wait()
    assert tab.results == "stale"
    tab.run()
    assert "مالیات بر سود برابر ۲۰ درصد" in tab.text("#findings")
    assert tab.page.is_visible("#workbook") and not tab.page.is_visible("#stale")

    assert other.results == "none"
    other.run()
    assert "10% tax" in other.text("#findings") and "20%" not in other.text("#compared")
    other.page.select_option('[data-send="focus"]', label="25% tax")
    other.wait()
    assert (other.text("#findings th"), other.results) == ("25% tax", "current")


def test_a_bad_upload_gives_the_command_lines_message_and_keeps_the_work(open_tab, cli, tmp_path):
    (tmp_path / "bad.csv").write_text(",a,b\na,1,2x\nb,3,4\n", encoding="utf-8")
    (tmp_path / "huge.csv").write_bytes(bytes(50_000_001))
    tab = open_tab()
    tab.show("scenarios")
    tab.set(".scenario", "label", "Mine")
    tab.run()
    tab.show("data")
    tab.upload("sam", tmp_path / "huge.csv")
    assert "huge.csv is over the page's limit of 50 MB" in tab.text("#problem")
    tab.upload("sam", tmp_path / "bad.csv")
    refused = cli("sam", "check", "bad.csv")
    assert (refused.status, tab.text("#problem")) == (2, refused.err.strip())
    tab.press("#unread button")
    assert (tab.text("#message"), tab.results) == ("", "current")
    assert "Mine" in tab.text("#compared")


def test_names_stay_text_and_corrections_reach_the_study(open_tab, cli, tmp_path):
    script = "<script>alert(1)</script>"
    names = {"households": script, "firms": "=1+1", "time_deposits": '50% & "more"'}
    for table in ("sam", "accounts", "stocks"):
        frame = pd.read_csv(THREE_SECTOR / f"{table}.csv", header=None, dtype=str)
        assert set(names) <= set(frame.stack())
        frame.replace(names).to_csv(tmp_path / f"{table}.csv", header=False, index=False)
    tab = open_tab()
    for table in ("sam", "accounts", "stocks"):
        tab.upload(table, tmp_path / f"{table}.csv")
    tab.show("accounts")
    tab.set("""tr[data-account='50% & "more"']""", "rate", "17.5")
    tab.show("scenarios")
    tab.set(".shock", "parameter", "interest_tax")
    tab.set(".shock", "by", [script, "=1+1"])
    tab.set(".shock", "amount", "10")
    tab.set(".scenario", "label", "<img src=x>")
    tab.run()
    assert all(name in tab.text("#compared") for name in (script, "=1+1", "<img src=x>"))
    assert tab.page.locator("main script, main img:not([src^='data:'])").count() == 0

    zipfile.ZipFile(tab.download("a#study")).extractall(tmp_path / "elsewhere")
    assert "\n'=1+1," in (tmp_path / "elsewhere" / "accounts" / "accounts.csv").read_text(encoding="utf-8")
    assert cli("run", "elsewhere", "--out", "again").status == 0
    again = tmp_path / "again"
    assert figures(tab.download("a#workbook")) == pytest.approx(figures(again / "results.xlsx"), abs=1e-9)
    rates = pd.read_csv(again / "results.csv").query("variable == 'interest_rate'").set_index("account")
    assert rates["base"]['50% & "more"'] == 0.175


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_in_persian_it_offers_the_sheets_and_leaves_no_upload_behind(open_tab, start_app, tmp_path):
    scratch = tmp_path / "scratch"
    scratch.mkdir()
    process = start_app("--lang", "fa", env=os.environ | {"TMPDIR": str(scratch)})
    tab = open_tab(process.address)
    assert (tab.page.get_attribute("html", "dir"), tab.text("#run")) == ("rtl", "اجرا")
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="سال ۹۸")
        (2 * sam).to_excel(book, sheet_name="سال ۹۹")
    tab.upload("sam", tmp_path / "two.xlsx")
    tab.press("#message button:has-text('سال ۹۹')")
    assert (tab.text("#message"), "برگه سال ۹۹" in tab.text("#checks")) == ("", True)
    assert list(scratch.rglob("two.xlsx"))
    process.terminate()
    assert process.wait(timeout=60) == 0
    tab.page.wait_for_selector("#gone")
    assert list(scratch.rglob("*.*")) == []


def test_the_line_at_fault_is_shown_and_outlined(open_tab):
    tab = open_tab()
    tab.show("scenarios")
    tab.set(".scenario:nth-of-type(2)", "amount", "ten")
    tab.show("data")
    tab.press("#run")
    tab.page.wait_for_selector('.tab-pane.active[data-value="scenarios"]')
    assert tab.page.locator(".at-fault .number").input_value() == "ten"
    tab.set(".at-fault", "amount", "10")
    tab.run()
    assert tab.page.locator(".at-fault").count() == 0
