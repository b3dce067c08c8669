"""A plain install does all that it did, and the extras keep their names."""

import re
import subprocess
import sys
import tomllib
from importlib import metadata

from packaging.requirements import Requirement
from packaging.specifiers import SpecifierSet
from packaging.utils import canonicalize_name

from tests.promises.page import environment
from tests.promises.pins import HERE

PROJECT = tomllib.loads((HERE.parent.parent / "pyproject.toml").read_text(encoding="utf-8"))["project"]

# A module that is None in sys.modules cannot be imported or found.
PROGRAM = """
import sys
studies, *absent = sys.argv[1:]
sys.modules.update({name: None for name in absent if name not in sys.modules})

import cge
for package in (cge, cge.sam, cge.dsge):
    [getattr(package, name) for name in package.__all__]
sam = cge.sam.read(f"{studies}/../released/sam/iran-1378.xlsx")
cge.sam.write(cge.sam.balance(sam), "sam.xlsx")
cge.run(cge.init("sam.xlsx"), solver="ipopt", out="run", lang="fa")
swept = cge.sweep(f"{studies}/sweep.toml", draws=320, formats="csv")
assert len(swept.tables["importance"])
model = cge.dsge.load(f"{studies}/estimation.mod")
cge.dsge_report(cge.dsge.estimate(model, options={"mh_replic": 0}, folder="fit")).save("fit")

import runpy
sys.argv = ["cge", "dsge", "run", "musharaka", "--out", "dsge", "--format", "json"]
runpy.run_module("cge", run_name="__main__")
"""


def installed_with(requirements):
    """The distributions that pip would install for these requirements."""
    seen, waiting = set(), [(Requirement(text), "") for text in requirements]
    while waiting:
        one, asked = waiting.pop()
        if one.marker is None or one.marker.evaluate({"extra": asked}):
            for extra in ("", *one.extras):
                if (key := (canonicalize_name(one.name), extra)) not in seen:
                    seen.add(key)
                    waiting += [(Requirement(text), extra) for text in metadata.requires(one.name) or ()]
    return {name for name, _ in seen}


def test_the_work_needs_no_extra(tmp_path):
    plain = installed_with(PROJECT["dependencies"]) | {"fcge"}
    absent = [
        module
        for module, homes in metadata.packages_distributions().items()
        if re.fullmatch(r"\w+", module) and plain.isdisjoint(map(canonicalize_name, homes))
    ]
    assert "pytest" in absent
    command = [sys.executable, "-c", PROGRAM, HERE / "studies", *absent]
    done = subprocess.run(command, cwd=tmp_path, env=environment(), capture_output=True, encoding="utf-8")
    assert done.returncode == 0, done.stderr
    written = ("run/results.xlsx", "run/report.html", "fit/report.html", "dsge/results.json")
    assert [name for name in written if not (tmp_path / name).is_file()] == []


def test_the_names_that_installers_use():
    assert (PROJECT["name"], "cge" in PROJECT["scripts"]) == ("fcge", True)
    assert {"app", "arviz", "cyipopt", "dask", "images"} <= set(PROJECT["optional-dependencies"])
    assert "3.11.0" in SpecifierSet(PROJECT["requires-python"])
