"""The main commands, and each extra, work on the lowest versions that pyproject.toml allows."""

import re
import subprocess
import tomllib
from itertools import chain

import pytest

from tests.platforms.jobs import JOBS, assert_same_job, environment, variables
from tests.support import ROOT

EXTRAS = """
import sys
import arviz, cge
from tests.promises.page import downloads, serving

cge.run(sys.argv[1] + "/../released/three-sector/study.toml", out="charts", formats="png,docx")
fit = cge.dsge.estimate(cge.dsge.load(sys.argv[1] + "/estimation.mod"), options={"mh_replic": 100})
assert len(arviz.summary(fit.to_arviz()))
with serving(".") as port:
    assert [answer.status for answer in downloads(port).values()] == [200] * 3
"""


@pytest.fixture(scope="module")
def python():
    program = environment("lowest") / "bin" / "python"

    def run(*arguments, cwd):
        piped = {"stdout": subprocess.PIPE, "stderr": subprocess.STDOUT, "encoding": "utf-8"}
        return subprocess.run(
            [program, *arguments], cwd=cwd, env=variables(PYTHONUTF8="1"), timeout=300, **piped
        )

    return run


def test_every_requirement_is_at_its_floor(python, tmp_path):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    extras = [project["optional-dependencies"][name] for name in ("app", "arviz", "dask", "images", "word")]
    wanted = [text for text in chain(project["dependencies"], *extras) if not text.startswith("fcge[")]
    floors = dict(re.sub(r"\[.*\]", "", text).split(">=") for text in wanted)
    asking = "import sys, importlib.metadata as m; print(*map(m.version, sys.argv[1:]))"
    found = dict(zip(floors, python("-c", asking, *floors, cwd=tmp_path).stdout.split(), strict=True))
    assert {
        name: found[name] for name in floors if not f"{found[name]}.".startswith(f"{floors[name]}.")
    } == {}


@pytest.mark.parametrize("job", [job for job in JOBS if job != "sweep"])
def test_the_numbers_are_the_same(job, python, cli, tmp_path):
    assert "Traceback" not in assert_same_job(job, python, cli, tmp_path)


@pytest.mark.parametrize(
    ("arguments", "status", "said"),
    [
        (["run", "--help"], 0, "--solver"),
        (["run", "--nonsense"], 2, "No such option"),
        (["sam", "check", ROOT / "sam" / "iran-1378.xlsx"], 0, "Every account balances"),
    ],
)
def test_the_command_line(python, tmp_path, arguments, status, said):
    done = python("-m", "cge", *arguments, cwd=tmp_path)
    assert (done.returncode, said in done.stdout) == (status, True), done.stdout


def test_the_extras(python, tmp_path):
    done = python("-c", EXTRAS, ROOT / "tests" / "promises" / "studies", cwd=tmp_path)
    assert done.returncode == 0, done.stdout
    assert list(tmp_path.glob("charts/charts/*.png"))
    assert (tmp_path / "charts" / "brief.docx").is_file()
