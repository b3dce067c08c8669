"""Stored draws: an interrupted sweep goes on, and never mixes with another."""

import errno
import io
import json
import shutil
from pathlib import Path

import pandas as pd
import pytest

import cge
from cge.scenarios.sweep.solver import Solver
from tests.scenarios.sweep.studies import DATA, DEPOSIT_RATE, FINANCIAL, TAX, study

STUDY = study(FINANCIAL, DEPOSIT_RATE, draws=100, grid=[{"shock": 1, "values": [0.1, 0.2]}])
PARTS = [*(("draws", first) for first in range(1, 101, 16)), ("grid", 1)]


@pytest.fixture(autouse=True)
def solved(monkeypatch):
    """Makes parts small, and lists those that are solved."""
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    parts, solve = [], Solver.solve
    monkeypatch.setattr(Solver, "solve", lambda self, p: parts.append((p.kind, p.first)) or solve(self, p))
    return parts


def sweep(out, content=STUDY, **options):
    return cge.sweep(content, out=out, formats="csv", workers=1, **options)


def tables(folder):
    return {path.name: path.read_bytes() for path in folder.glob("*.csv")}


def test_an_interrupted_sweep_loses_and_repeats_nothing(tmp_path, monkeypatch, solved):
    def interrupt(self, done, total, failed):
        if done >= 48:
            raise KeyboardInterrupt

    with monkeypatch.context() as patch, pytest.raises(KeyboardInterrupt):
        patch.setattr("cge.scenarios.sweep.workers.Watcher.advance", interrupt)
        sweep(tmp_path / "broken")
    assert solved == PARTS[:3]
    assert not tables(tmp_path / "broken")
    # Nor does it matter if parts would by now be cut otherwise.
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 2**18)
    sweep(tmp_path / "broken")
    assert solved == PARTS
    sweep(tmp_path / "whole")
    assert tables(tmp_path / "broken") == tables(tmp_path / "whole")


def test_a_disk_that_fills_while_draws_are_summed_up(tmp_path, monkeypatch, solved):
    class Full(io.BytesIO):
        def write(self, _):
            raise OSError(errno.ENOSPC, "No space left")

    with monkeypatch.context() as patch, pytest.raises(cge.InputError, match=r"No space left\)\. Make room"):
        patch.setattr("tempfile.TemporaryFile", lambda **_: io.BufferedRandom(Full(), 2**20))
        sweep(tmp_path)
    sweep(tmp_path)
    assert solved == PARTS


def test_the_files_are_plain_parquet(tmp_path):
    results = sweep(tmp_path)
    stored = pd.read_parquet(tmp_path / "sweep" / "draws").query("variable == 'real_gdp'")
    assert stored["draw"].tolist() == list(range(1, 101))
    assert stored["value"].tolist() == results.draws("real_gdp", levels=True)["real_gdp"].tolist()
    settings = pd.read_parquet(tmp_path / "sweep" / "settings.parquet")
    assert settings.set_index("draw").equals(results.settings())


def test_only_missing_and_damaged_files_are_solved_again(tmp_path, solved):
    sweep(tmp_path)
    before, files = tables(tmp_path), sorted((tmp_path / "sweep" / "draws").iterdir())
    files[0].unlink()
    files[2].write_bytes(files[2].read_bytes()[:-100])
    content = bytearray(files[4].read_bytes())
    content[len(content) // 2] ^= 1
    files[4].write_bytes(content)
    solved.clear()
    sweep(tmp_path)
    assert solved == [PARTS[0], PARTS[2], PARTS[4]]
    assert tables(tmp_path) == before


def test_another_interval_or_title_needs_no_new_draws(tmp_path, solved):
    wide = sweep(tmp_path).tables["intervals"]
    narrow = sweep(tmp_path, STUDY | {"title": "New", "sweep": STUDY["sweep"] | {"interval": 0.5}})
    assert solved == PARTS
    assert narrow.tables["intervals"]["low"][0] > wide["low"][0]


def test_another_sweep_is_refused(tmp_path):
    sweep(out := tmp_path / "out")
    before = tables(out)
    accounts = Path(DATA["accounts"]).read_text(encoding="utf-8").replace("0.17", "0.18")
    (tmp_path / "accounts.csv").write_text(accounts, encoding="utf-8")
    others = [
        ("sweep settings", STUDY, {"seed": 2}),
        ("sweep settings", STUDY, {"draws": 101}),
        ("solver", STUDY, {"solver": "ipopt"}),
        ("scenarios", STUDY | {"elasticities": {"export": 3}}, {}),
        ("scenarios", STUDY | {"scenario": [{"name": "tax", "shock": [TAX | {"set": 0.2}]}]}, {}),
        ("data", STUDY | {"data": DATA | {"accounts": str(tmp_path / "accounts.csv")}}, {}),
    ]
    for what, content, options in others:
        with pytest.raises(cge.InputError, match=f"another sweep, which differs in its {what}\\."):
            sweep(out, content, **options)
    assert tables(out) == before


def test_restart_sets_the_old_draws_aside(tmp_path):
    old = sweep(tmp_path)
    settings = old.settings()
    assert not sweep(tmp_path, seed=2, restart=True).settings().equals(settings)
    assert (
        pd.read_parquet(tmp_path / "sweep-earlier-1" / "settings.parquet").set_index("draw").equals(settings)
    )
    with pytest.raises(cge.InputError, match="do not belong here"):
        old.draws()


def test_an_interrupted_restart_leaves_no_old_table_beside_the_new_draws(tmp_path, monkeypatch):
    sweep(tmp_path)
    before = tables(tmp_path)

    def interrupt(*args):
        raise KeyboardInterrupt

    monkeypatch.setattr(Solver, "solve", interrupt)
    with pytest.raises(KeyboardInterrupt):
        sweep(tmp_path, seed=2, restart=True)
    assert {path.name for path in tmp_path.iterdir()} == {"sweep", "sweep-earlier-1", "earlier"}
    assert tables(tmp_path / "earlier") == before


def test_a_file_from_elsewhere_is_refused(tmp_path):
    sweep(tmp_path / "ours")
    sweep(tmp_path / "theirs", seed=2)
    ours, theirs = (sorted((tmp_path / name / "sweep" / "draws").iterdir()) for name in ("ours", "theirs"))
    for stranger in (theirs[1], ours[0]):
        shutil.copy(stranger, ours[1])
        with pytest.raises(cge.InputError, match="do not belong here"):
            sweep(tmp_path / "ours")


def test_a_folder_that_cannot_be_vouched_for_is_refused(tmp_path):
    sweep(tmp_path)
    (tmp_path / "sweep" / "settings.parquet").unlink()
    with pytest.raises(cge.InputError, match="stored draws have no settings"):
        sweep(tmp_path)
    manifest = tmp_path / "sweep" / "sweep.json"
    manifest.write_text(json.dumps({"format": 2}), encoding="utf-8")
    with pytest.raises(cge.InputError, match="has format 2, and this fcge reads up to 1"):
        sweep(tmp_path)
    manifest.unlink()
    with pytest.raises(cge.InputError, match=r"no readable sweep\.json"):
        sweep(tmp_path)


def test_without_a_folder_nothing_is_left_behind(tmp_path, monkeypatch):
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    results = sweep(None)
    assert len(results.draws()) == 100
    del results
    assert not list(tmp_path.iterdir())


def test_a_stored_failure_keeps_its_persian(tmp_path, solved):
    target = {"variable": "real_gdp", "change_pct": 0, "parameter": "tariff"}
    content = study(scenario={"target": [target]}, grid=[{"target": 1, "values": [0, 900]}])
    sweep(tmp_path, content)
    again = sweep(tmp_path, content)
    assert solved == [("grid", 1)]
    [reason] = again.tables["grid_failures"]["reason"]
    assert reason.startswith("No solution was found. ") and "\n" not in reason
    report = again.report(lang="fa")
    assert "جوابی پیدا نشد" in report and "No solution" not in report
