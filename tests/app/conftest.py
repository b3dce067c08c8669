import re
import subprocess
import sys
from importlib.util import find_spec

import pytest

from tests.app.visitor import Visitor
from tests.support import ROOT, THREE_SECTOR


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


@pytest.fixture
def house(tmp_path):
    from cge.app.shelf import Shelf
    from cge.app.visit import House

    return House(Shelf(tmp_path / "shelf"))


@pytest.fixture
def visitor(house):
    return Visitor(house)


@pytest.fixture(scope="session")
def _three_sector_data(_extra):
    from cge.app.data import TABLES, Source, read_data
    from cge.app.files import File

    files = {table: File(f"{table}.csv", (THREE_SECTOR / f"{table}.csv").read_bytes()) for table in TABLES}
    return read_data(Source(files)).corrected({}).examined()


@pytest.fixture
def three(visitor, _three_sector_data):
    """A visitor who has uploaded the three-sector economy's three tables."""
    from cge.app.uploads import fresh_on

    visitor.visit.work = fresh_on(_three_sector_data)
    return visitor
