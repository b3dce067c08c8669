"""Debian's Chromium, driven by Playwright. Use it with `from tests.browser import chromium, visit`."""

import shutil
from types import SimpleNamespace

import pytest


@pytest.fixture(scope="module")
def chromium():
    """Playwright holds this thread's event loop while it runs, so it is stopped after each module."""
    playwright = pytest.importorskip("playwright.sync_api", reason="Playwright is not installed")
    program = shutil.which("chromium") or shutil.which("chromium-browser")
    if program is None:
        pytest.skip("Chromium is not installed")
    with playwright.sync_playwright() as driver:
        browser = driver.chromium.launch(executable_path=program)
        yield browser
        browser.close()


@pytest.fixture
def visit(chromium):
    """Opens an address as a new visitor, and returns the `page`, its `requests` and its `errors`.

    Options are those of Playwright's `new_context`. A dialog counts as an error.
    """
    contexts = []

    def open_page(address, **options):
        contexts.append(chromium.new_context(**options))
        page, requests, errors = contexts[-1].new_page(), [], []
        page.on("request", lambda request: requests.append(request.url))
        page.on("websocket", lambda socket: requests.append(socket.url))
        page.on("console", lambda message: message.type == "error" and errors.append(message.text))
        page.on("pageerror", lambda error: errors.append(str(error)))
        page.on("dialog", lambda dialog: (errors.append(dialog.message), dialog.dismiss()))
        page.goto(address)
        return SimpleNamespace(page=page, requests=requests, errors=errors)

    yield open_page
    for context in contexts:
        context.close()
