import re
import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.support import ROOT


@pytest.fixture(autouse=True, scope="session")
def _extra():
    if not (find_spec("shiny") and find_spec("tomli_w")):
        pytest.skip("the `app` extra is not installed")


@pytest.fixture(scope="session")
def start_app(_extra):
    """Starts `cge app ARGS...` on a free port, and returns the process with its `address`."""
    started = []

    def start(*args, **options):
        command = [sys.executable, "-X", "utf8", "-m", "cge", "app", "--port", "0", "--no-browser", *args]
        process = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.PIPE, encoding="utf-8", **options)
        started.append(process)
        process.address = re.search(r"http://\S+", process.stdout.readline())[0]
        return process

    yield start
    for process in started:
        process.terminate()
        process.communicate(timeout=60)


@pytest.fixture(scope="session")
def address(start_app):
    return start_app().address
