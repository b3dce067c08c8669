"""The main path in Firefox, through Mozilla's own driver."""

import shutil
import socket

import pytest

import cge
from tests.support import THREE_SECTOR

PATIENCE = 120  # seconds


@pytest.fixture
def firefox(tmp_path):
    driver = pytest.importorskip("marionette_driver.marionette", reason="marionette_driver is not installed")
    if not (program := shutil.which("firefox-esr") or shutil.which("firefox")):
        pytest.skip("Firefox is not installed")
    with socket.create_server(("127.0.0.1", 0)) as free:
        port = free.getsockname()[1]
    saving = {"browser.download.folderList": 2, "browser.download.dir": str(tmp_path)}
    options = {"gecko_log": str(tmp_path / "firefox.log"), "startup_timeout": PATIENCE, "prefs": saving}
    browser = driver.Marionette("127.0.0.1", port, bin=program, app="fxdesktop", headless=True, **options)
    browser.start_session()
    yield browser
    browser.cleanup()


def test_from_a_sam_to_results_and_back_from_a_download(firefox, address, tmp_path):
    from marionette_driver import Wait

    def find(selector):
        idle = "html[data-results]:not([data-busy])"
        Wait(firefox, PATIENCE).until(lambda _: firefox.find_elements("css selector", idle))
        return firefox.find_element("css selector", selector)

    firefox.navigate(address)
    for table in ("sam", "accounts", "stocks"):
        find(f'input[data-table="{table}"]').send_keys(str(THREE_SECTOR / f"{table}.csv"))
        Wait(firefox, PATIENCE).until(lambda _, name=table: f"{name}.csv" in find("#data").text)
    find('#tab a[data-value="scenarios"]').click()
    find('[data-name$=":parameter"] [value="interest_tax"]').click()
    find('[data-name$=":accounts"] summary').click()
    find('[data-name$=":accounts"] [value="time_deposits"]').click()
    find('[data-name$=":amount"]').send_keys("10")
    find("#run").click()
    assert "from 0% to 10%" in find("#summary").text

    find("a#study").click()
    saved = tmp_path / "study.zip"
    Wait(firefox, PATIENCE).until(lambda _: saved.exists() and saved.stat().st_size)
    shutil.unpack_archive(saved, tmp_path / "unzipped")
    assert cge.run(tmp_path / "unzipped").levels("interest_tax").to_numpy().max() == 0.1
    firefox.refresh()
    assert find("html").get_attribute("data-results") == "current"
