"""Commands write the files, columns, sheets and keys that they did, and end with the same status."""

import pytest

from tests.promises import outputs
from tests.promises.messages import CASES, said
from tests.promises.pins import THREE_SECTOR, broken, command, load


@pytest.fixture(autouse=True)
def _scratch(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("name", outputs.COMMANDS)
def test_files(name):
    assert broken(load("outputs.json.gz")[name], outputs.written(name)) == []


def test_the_usual_files_go_to_the_usual_folders(tmp_path):
    assert command("run", THREE_SECTOR / "study.toml", "--format", "csv").status == 0
    assert command("dsge", "run", "musharaka", "--format", "json", "--quiet").status == 0
    runs = tmp_path / "results" / "runs"
    assert len(list(runs.glob("*-study/results.csv"))) == 1
    assert (runs / "musharaka" / "results.json").is_file()


@pytest.mark.parametrize(("case", "status"), [("unknown_parameter", 2), ("unreachable_target", 3)])
def test_a_failure_has_its_status_and_message(case, status):
    [message] = said(CASES[case]).values()
    done = command("run", "study.toml")
    assert (done.status, done.err) == (status, message + "\n")
