"""results/ holds the bundled studies' current tables."""

import re
import runpy
from functools import cache

import pytest

from cge.replications.api import REPLICATIONS
from cge.scenarios.study.listing import bundled_studies
from tests.replications.test_outputs import CSV_NUMBER, NUMBER, differences
from tests.reports.kit.typesetting import faults_in_latex
from tests.support import ROOT

STORED = ROOT / "results"


@pytest.fixture(scope="module")
def rebuilt(tmp_path_factory):
    """Gives a study's new folder and its results. Each is solved once."""
    write_study = runpy.run_path(str(STORED / "rebuild.py"))["write_study"]
    return cache(lambda name: (folder := tmp_path_factory.mktemp(name), write_study(name, folder)))


def test_no_latex_table_of_any_study_runs_off_the_page(rebuilt, tmp_path):
    tables = [text for name in bundled_studies() for text in rebuilt(name)[1].exhibits("tex").values()]
    assert len(tables) > 500
    assert faults_in_latex(tables, "en", tmp_path) == []


@pytest.mark.parametrize("name", bundled_studies())
def test_the_stored_tables_are_current(name, rebuilt):
    new_folder = rebuilt(name)[0]
    files = sorted(file.name for file in new_folder.iterdir())
    assert files == sorted(file.name for file in (STORED / name).iterdir())
    for file in files:
        old, new = ((folder / file).read_text(encoding="utf-8") for folder in (STORED / name, new_folder))
        if file == "importance.csv":  # settings that hardly matter come in any order
            old, new = ("\n".join(sorted(text.splitlines())) for text in (old, new))
        found = differences(old, new, NUMBER if file.endswith(".md") else CSV_NUMBER)
        assert not found[:5], f"{name}/{file} is out of date: run `python results/rebuild.py`"
    page = (new_folder / "README.md").read_text(encoding="utf-8")
    caveat = "IBGE" if name.startswith("brazil") else "reconstruction"
    assert caveat in page and "elasticities are assumed" in page and "| Scenario |" in page


def test_the_index_names_every_folder_and_the_command():
    index = (STORED / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\(([\w-]+)/README\.md\)", index)) == {*bundled_studies(), *REPLICATIONS}
    assert "python results/rebuild.py" in index


def test_the_tables_are_compact():
    files = [file for name in (*bundled_studies(), "iran") for file in (STORED / name).iterdir()]
    assert sum(file.stat().st_size for file in files) < 1_500_000
