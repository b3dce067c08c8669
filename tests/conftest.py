import gc
import os
import signal
import sys
from types import SimpleNamespace

import pytest
from hypothesis import settings

from tests.support import SHARED

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=25)
settings.load_profile("seeded")
# A shell's background job ignores Ctrl+C, which some tests send.
signal.signal(signal.SIGINT, signal.default_int_handler)
# Each core has a worker already, so BLAS's own threads would only take turns with them.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
os.environ.setdefault("OMP_NUM_THREADS", "1")
# The command line does the same, since models are many small objects.
gc.set_threshold(500_000)

# The files in each of these folders share costly runs, so one worker takes them all.
SHARING = ("tests/replications",)
# These are all quick, so no worker is left with a long test while the others have finished.
LAST = ("tests/common", "tests/files")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """Hands the tests to the workers by file, or by folder, so that what they share is computed once."""
    for item in items:
        file = item.nodeid.partition("::")[0]
        item.add_marker(pytest.mark.xdist_group(next(filter(file.startswith, SHARING), file)))
    items.sort(key=lambda item: item.nodeid.startswith(LAST))


def pytest_collection_finish():
    """Spares the garbage collector from searching the modules and the tests, which live to the end."""
    gc.freeze()


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport():
    """CI has every optional program and file, so a skip there is a fault."""
    report = yield
    if report.skipped and os.environ.get("FCGE_NO_SKIPS"):
        report.outcome = "failed"
    return report


@pytest.fixture(scope="session", autouse=True)
def _own_shelf(tmp_path_factory):
    """No test saves a study among those of the person who runs it."""
    os.environ["FCGE_STUDIES"] = str(tmp_path_factory.mktemp("studies"))


@pytest.fixture(scope="session")
def real_sams():
    """The folder of third-party SAMs, which are read in place."""
    if not (SHARED / "sams").is_dir():
        pytest.skip("the real SAMs are not in ../shared/sams")
    return SHARED / "sams"


@pytest.fixture
def cli(monkeypatch, capsys, tmp_path):
    """Runs `cge ARGS...` in a scratch folder, and returns its status, out and err."""
    from cge.cli.main import main

    monkeypatch.chdir(tmp_path)

    def run(*args):
        monkeypatch.setattr(sys, "argv", ["cge", *map(str, args)])
        with pytest.raises(SystemExit) as stop:
            main()
        out, err = capsys.readouterr()
        return SimpleNamespace(status=stop.value.code or 0, out=out, err=err)

    return run


@pytest.fixture(params=["cyipopt", "casadi"])
def ipopt(request):
    """Each of the two ways to reach IPOPT."""
    pytest.importorskip(request.param)
    return request.param


@pytest.fixture(params=["auto", "cyipopt", "casadi"])
def solver(request):
    if request.param != "auto":
        pytest.importorskip(request.param)
    return request.param
