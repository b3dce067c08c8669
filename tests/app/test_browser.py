"""The page as a visitor uses it, in Chromium."""

import os
import re
import shutil
import sys
import tomllib
import zipfile

import pandas as pd
import pytest
from PIL import Image

import cge
from cge.common import bundled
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

    def bring_three_sectors(self):
        for table in ("sam", "accounts", "stocks"):
            self.upload(table, THREE_SECTOR / f"{table}.csv")

    def study(self):
        """The study as it would be downloaded now, and the names of its files."""
        package = zipfile.ZipFile(self.download("a#study"))
        return tomllib.loads(package.read("study.toml").decode("utf-8"))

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

    def open_it(where=address, **options):
        tabs.append(Tab(visit(where, **options), tmp_path))
        return tabs[-1]

    yield open_it
    for tab in tabs:
        own = ("http://127.0.0.1:", "ws://127.0.0.1:", "data:")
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
    tab.set(".shock", "amount", "10")
    tab.set(".shock", "operation", "multiply")
    assert tab.page.locator('.shock [data-name$=":amount"]').input_value() == ""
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

    assert "word/document.xml" in zipfile.ZipFile(tab.download("a#brief")).namelist()
    tab.press("#all-charts summary")
    with Image.open(tab.download('#chart-output [data-save$=".png"]')) as image:
        darkest, lightest = image.convert("L").getextrema()
        assert (image.width, darkest < 100, lightest) == (2400, True, 255)
    assert "</svg>" in tab.download('#chart-output [data-save$=".svg"]').read_text(encoding="utf-8")


def test_results_never_look_current_once_a_setting_changes(open_tab):
    tab, other = open_tab(), open_tab()
    tab.run()
    assert "10% tax" in tab.text("#summary") and "reconstruction" in tab.text("#summary")
    tab.show("scenarios")
    tab.set(".scenario:nth-of-type(2)", "amount", "20")
    tab.show("results")
    assert tab.page.is_visible("#stale") and not tab.page.is_visible("#workbook")
    assert tab.page.evaluate("getComputedStyle(document.querySelector('#findings')).opacity") == "0.3"

    # A change of language keeps the work, and what is stale stays so.
    tab.page.click("#top a")
    tab.page.wait_for_selector('html[dir="rtl"][lang="fa"]')
    tab.wait()
    assert tab.results == "stale"
    tab.run()
    assert "مالیات بر سود برابر ۲۰ درصد" in tab.text("#summary")
    assert tab.page.is_visible("#workbook") and not tab.page.is_visible("#stale")

    assert other.results == "none"
    other.run()
    assert "10% tax" in other.text("#summary") and "20%" not in other.text("#compared")
    other.page.select_option('[data-send="focus"]', label="25% tax")
    other.wait()
    assert "25% tax" in other.text("#summary .subtitle") and other.results == "current"


def test_a_bad_upload_says_why_and_keeps_the_work(open_tab, tmp_path):
    (tmp_path / "bad.csv").write_text(",a,b\na,1,2x\nb,3,4\n", encoding="utf-8")
    (tmp_path / "huge.csv").write_bytes(bytes(50_000_001))
    tab = open_tab()
    tab.press('[data-do="anew"]')
    tab.show("scenarios")
    tab.set(".scenario", "label", "Mine")
    tab.run()
    tab.show("data")
    tab.upload("sam", tmp_path / "huge.csv")
    assert "huge.csv is over the page's limit of 50 MB" in tab.text("#problem")
    tab.upload("sam", tmp_path / "bad.csv")
    assert re.fullmatch(r"bad.csv: found no SAM.* set “Cells” to its range\.", tab.text("#problem"))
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
    assert all(name in tab.text("#results") for name in (script, "=1+1", "<img src=x>"))
    assert tab.page.locator("main script, main img:not([src^='data:'])").count() == 0

    zipfile.ZipFile(tab.download("a#study")).extractall(tmp_path / "elsewhere")
    assert "\n'=1+1," in (tmp_path / "elsewhere" / "accounts" / "accounts.csv").read_text(encoding="utf-8")
    assert cli("run", "elsewhere", "--out", "again").status == 0
    again = tmp_path / "again"
    assert figures(tab.download("a#workbook")) == pytest.approx(figures(again / "results.xlsx"), abs=1e-9)
    rates = pd.read_csv(again / "results.csv").query("variable == 'interest_rate'").set_index("account")
    assert rates["base"]['50% & "more"'] == 0.175


@pytest.mark.skipif(sys.platform == "win32", reason="Windows ends a process without a signal")
def test_in_persian_it_offers_the_sheets_and_leaves_no_working_copy_behind(open_tab, start_app, tmp_path):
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
    assert tab.page.locator("#problem").count() == 0 and "برگه سال ۹۹" in tab.text("#checks")
    assert list(scratch.rglob("two.xlsx"))
    process.terminate()
    assert process.wait(timeout=60) == 0
    tab.page.wait_for_selector("#gone")
    assert list(scratch.rglob("*.*")) == []


def test_work_goes_on_after_the_server_is_stopped_and_started(open_tab, start_app, tmp_path):
    first = start_app("--folder", str(tmp_path / "shelf"))
    tab = open_tab(first.address)
    tab.bring_three_sectors()
    tab.show("accounts")
    tab.set("tr[data-account='time_deposits']", "rate", "9")
    tab.show("scenarios")
    tab.set(".scenario", "label", "Half done")
    tab.set(".shock", "parameter", "interest_tax")
    tab.set(".shock", "amount", "1o")
    first.kill()
    tab.page.wait_for_selector("#gone")

    second = start_app("--folder", str(tmp_path / "shelf"))
    tab.page.evaluate("sessionStorage.clear()")  # as when the browser is closed
    tab.page.goto(second.address)
    tab.wait()
    assert "your last study" in tab.text("#told") and "sam.csv" in tab.text(".recent")
    tab.show("scenarios")
    assert tab.page.locator(".shock .number").input_value() == "1o"
    tab.set(".shock", "amount", "10")
    tab.run()
    assert "Half done" in tab.text("#compared")
    assert "time_deposits,instrument,,,,0.09" in zipfile.ZipFile(tab.download("a#study")).read(
        "accounts/accounts.csv"
    ).decode("utf-8")

    # Another browser has its own list, until it is given the address that shows them all.
    other = open_tab(second.address)
    assert other.text(".recent") == ""
    other.page.goto(next(re.search(r"http\S+", line)[0] for line in second.stdout if "#key=" in line))
    other.page.wait_for_selector(".recent li")


def test_an_upload_never_changes_a_study_in_silence(open_tab, tmp_path):
    sam = pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)
    everything = {
        "sam": "sam/renamed.csv",
        "accounts": "accounts/accounts.csv",
        "stocks": "stocks/stocks.csv",
    }
    tab = open_tab()
    tab.bring_three_sectors()
    tab.show("accounts")
    tab.set("tr[data-account='time_deposits']", "rate", "9")
    tab.show("data")

    # A failed upload, and then the same SAM under a new name.
    (tmp_path / "bad.csv").write_text("nothing", encoding="utf-8")
    tab.upload("sam", tmp_path / "bad.csv")
    assert "bad.csv" in tab.text("#problem")
    tab.upload("sam", shutil.copy(THREE_SECTOR / "sam.csv", tmp_path / "renamed.csv"))
    assert re.search("same figures.*accounts table.*opening stocks.*your corrections", tab.text("#told"))
    assert tab.study()["data"] == everything and tab.page.locator("tr.corrected").count() == 1

    # Our own results are no SAM.
    tab.run()
    workbook = tab.download("a#workbook")
    tab.show("data")
    tab.upload("sam", workbook)
    assert "holds the results of a run" in tab.text("#problem")
    tab.press("#unread button")

    # Opening an example keeps the upload, in the list and for Undo.
    tab.press('[data-do="open iran-property"]')
    assert "Your work on renamed.csv is kept" in tab.text("#told") and "renamed.csv" in tab.text(".recent")
    tab.press("#undo")
    assert tab.study()["data"] == everything

    # Another economy under the old name inherits nothing, and what it lacks is marked.
    tab.show("scenarios")
    tab.set(".shock", "accounts", ["c_farm"])
    tab.show("data")
    (2 * sam).rename(index={"c_farm": "c_crops"}, columns={"c_farm": "c_crops"}).to_csv(
        tmp_path / "renamed.csv"
    )
    tab.upload("sam", tmp_path / "renamed.csv")
    assert re.search("(?s)another economy.*Not carried over.*your corrections.*are marked", tab.text("#told"))
    assert tab.study()["data"] == {"sam": "sam/renamed.csv"} and tab.page.locator("tr.corrected").count() == 0
    tab.show("scenarios")
    assert "c_farm" in tab.text(".shock .mark") and tab.page.is_visible("#scenarios .unfit")


def test_a_renamed_workbook_keeps_a_ten_year_study_and_a_download_opens_again(open_tab, tmp_path):
    tab = open_tab()
    tab.press('[data-do="open iran-ten-years"]')
    tab.upload("sam", shutil.copy(bundled("sam", "iran-1378.xlsx"), tmp_path / "mine.xlsx"))
    assert "all scenarios and assumptions" in tab.text("#told")
    study, given = tab.study(), cge.bundled_studies()["iran-ten-years"]
    assert study["dynamics"] == given["dynamics"]
    assert [each["name"] for each in study["scenario"]] == [each["name"] for each in given["scenario"]]
    package = shutil.copy(tab.download("a#study"), tmp_path / "kept.zip")
    tab.press("#afresh")
    tab.page.set_input_files('input[data-upload="study"]', package)
    tab.wait()
    assert tab.study() == study


def test_a_mistake_in_persian_is_marked_worded_and_mended(open_tab, address):
    tab = open_tab(f"{address}?lang=fa")
    tab.press('[data-do="anew"]')
    tab.show("scenarios")
    tab.set(".shock", "parameter", "direct_tax")
    tab.set(".shock", "accounts", ["households"])
    tab.set(".shock", "operation", "set")
    tab.set(".shock", "amount", "۱۵۰")
    tab.show("data")
    tab.press("#run")
    tab.page.wait_for_selector('.tab-pane.active[data-value="scenarios"]')
    assert tab.page.locator("[aria-invalid]:focus").input_value() == "۱۵۰"
    said = tab.text(".shock .mark")
    assert all(part in said for part in ("مالیات مستقیم", "خانوار", "۱۵۰ درصد", "کمتر از ۱۰۰ درصد"))
    assert not re.search("[A-Za-z0-9]", said + tab.text("#message"))
    tab.set(".at-fault", "amount", "۱۵")
    assert tab.page.locator(".mark, [aria-invalid]").count() == 0
    tab.run()


def test_typing_in_a_list_keeps_the_list(open_tab):
    tab = open_tab()
    tab.press('[data-do="anew"]')
    tab.show("scenarios")
    choices = tab.page.locator('[data-name$=":parameter"]').element_handle()
    choices.focus()
    tab.page.keyboard.type("Product", delay=50)
    tab.page.keyboard.type("iv")
    tab.wait()
    assert choices.evaluate("list => [list === document.activeElement, list.value]") == [True, "productivity"]
    tab.set(".shock", "amount", "0.01")
    assert tab.study()["scenario"][0]["shock"] == [{"parameter": "productivity", "add": 0.01}]


def test_sensitivity_shows_its_progress_and_can_be_stopped(open_tab):
    tab = open_tab()
    tab.press('[data-do="anew"]')
    tab.show("sensitivity")
    tab.set("#sensitivity", "sweep.draws", "20000")
    tab.page.click("#sweep")
    tab.page.wait_for_selector("#step:has-text('of 20,000')")
    tab.press("#stop")
    assert ("was stopped" in tab.text("#told"), tab.results) == (True, "none")
    tab.set("#sensitivity", "sweep.draws", "8")
    tab.press("#sweep")
    assert tab.results == "current" and tab.page.is_visible("#intervals table")


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_nothing_scrolls_sideways_on_a_phone(open_tab, address, lang):
    tab = open_tab(f"{address}?lang={lang}", viewport={"width": 360, "height": 740})
    tab.press('[data-do="open iran-property"]')
    tab.show("scenarios")
    tab.press('[data-do^="add target"]')
    tab.run()
    for name in ("data", "accounts", "scenarios", "assumptions", "sensitivity", "results"):
        tab.show(name)
        wide = tab.page.evaluate(
            """() => {
              document.querySelectorAll("details:not(#all-charts)").forEach((fold) => (fold.open = true));
              const scrolls = (box) => box.scrollWidth > box.clientWidth + 1;
              const boxes = document.querySelectorAll("html, .scroll, .picker > div, .recent");
              return [...boxes].filter(scrolls).map((box) => box.outerHTML.slice(0, 200));
            }"""
        )
        assert wide == [], name
