"""How soon the page answers a re-run, against the command line on the same study.

python benchmarks/app.py [SAM]

Without a SAM, it is the bundled study with banks, in eleven scenarios. It needs Playwright and Chromium.
"""

import re
import shutil
import subprocess
import sys
import tempfile
import time
import zipfile
from pathlib import Path
from statistics import median

from playwright.sync_api import Page, sync_playwright

CGE = [sys.executable, "-m", "cge"]
REPEATS = 7
ANSWERED = "html[data-results]:not([data-busy])"

# From the press of the button to the first frame that is painted with the new results.
RERUN = """async () => {
  const frame = () => new Promise(requestAnimationFrame);
  const root = document.documentElement, started = performance.now();
  document.querySelector("#run").click();
  while (root.dataset.busy) await new Promise((resume) => setTimeout(resume, 5));
  if (root.dataset.results !== "current") throw new Error(document.querySelector("#message").textContent);
  await frame();
  await frame();
  return (performance.now() - started) / 1000;
}"""


def on_the_page(page: Page, size: int) -> float:
    page.click('#tab a[data-value="scenarios"]')
    page.locator('[data-name$=":amount"]').first.fill(str(size))
    page.wait_for_selector(ANSWERED, state="attached")
    return page.evaluate(RERUN)


def on_the_command_line(folder: str) -> float:
    started = time.perf_counter()
    subprocess.run([*CGE, "run", folder, "--out", Path(folder, "out")], check=True, capture_output=True)
    return time.perf_counter() - started


def measure(address: str, sam: str | None) -> None:
    with sync_playwright() as driver, tempfile.TemporaryDirectory() as folder:
        page = driver.chromium.launch(executable_path=shutil.which("chromium")).new_page()
        page.set_default_timeout(300_000)
        page.goto(address)
        page.wait_for_selector(ANSWERED, state="attached")
        if sam:
            page.set_input_files('input[data-table="sam"]', sam)
            page.wait_for_selector("#told")
        first, *again = (on_the_page(page, 1 + i) for i in range(1 + REPEATS))
        with page.expect_download() as study:
            page.click("#study")
        zipfile.ZipFile(study.value.path()).extractall(folder)
        command = median(on_the_command_line(folder) for _ in range(3))
    print(f"First run      {first:5.2f} s")
    print(
        f"Re-run         {median(again):5.2f} s (median of {REPEATS}; {min(again):.2f} to {max(again):.2f})"
    )
    print(f"cge run        {command:5.2f} s")
    print(f"Re-run / that  {median(again) / command:5.2f}")


if __name__ == "__main__":
    shelf = tempfile.TemporaryDirectory()
    command = [*CGE, "app", "--port", "0", "--no-browser", "--folder", shelf.name]
    server = subprocess.Popen(command, stdout=subprocess.PIPE, text=True)
    try:
        measure(re.search(r"http://\S+", server.stdout.readline())[0], next(iter(sys.argv[1:]), None))
    finally:
        server.terminate()
