"""results/ holds the bundled studies' current tables."""

import re
import runpy

import pytest

from cge.replications.api import REPLICATIONS
from cge.scenarios.study.listing import bundled_studies
from tests.replications.test_outputs import CSV_NUMBER, NUMBER, differences
from tests.support import ROOT

STORED = ROOT / "results"


@pytest.mark.parametrize("name", bundled_studies())
def test_the_stored_tables_are_current(name, tmp_path):
    runpy.run_path(str(STORED / "rebuild.py"))["write_study"](name, tmp_path)
    files = sorted(file.name for file in tmp_path.iterdir())
    assert files == sorted(file.name for file in (STORED / name).iterdir())
    for file in files:
        old, new = ((folder / file).read_text(encoding="utf-8") for folder in (STORED / name, tmp_path))
        if file == "importance.csv":  # settings that hardly matter come in any order
            old, new = ("\n".join(sorted(text.splitlines())) for text in (old, new))
        found = differences(old, new, NUMBER if file.endswith(".md") else CSV_NUMBER)
        assert not found[:5], f"{name}/{file} is out of date: run `python results/rebuild.py`"
    page = (tmp_path / "README.md").read_text(encoding="utf-8")
    caveat = "IBGE" if name.startswith("brazil") else "reconstruction"
    assert caveat in page and "elasticities are assumed" in page and "| Scenario |" in page


def test_the_index_names_every_folder_and_the_command():
    index = (STORED / "README.md").read_text(encoding="utf-8")
    assert set(re.findall(r"\(([\w-]+)/README\.md\)", index)) == {*bundled_studies(), *REPLICATIONS}
    assert "python results/rebuild.py" in index


def test_the_tables_are_compact():
    files = [file for name in (*bundled_studies(), "iran") for file in (STORED / name).iterdir()]
    assert sum(file.stat().st_size for file in files) < 1_500_000
