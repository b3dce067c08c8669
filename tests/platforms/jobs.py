"""The main commands, to be run on another Python and compared with this one."""

import json
import os
import shutil
from pathlib import Path

import pandas as pd
import pytest

from tests.support import ROOT, THREE_SECTOR

SWEEP = """
[data]
sam = "ماتریس.csv"
accounts = "accounts.csv"
stocks = "stocks.csv"

[sweep]
draws = 32
variables = ["real_gdp", "exchange_rate", "utility"]
draw = [{ elasticity = "financial", low = 2, high = 8 }, { elasticity = "armington", low = 1, high = 4 }]
grid = [{ shock = "interest_tax", values = [0.05, 0.25] }]

[[scenario]]
name = "مالیات"
shock = [{ parameter = "interest_tax", accounts = ["time_deposits"], set = 0.1 }]
"""
# Each job's arguments, and the files of it that must agree.
JOBS = {
    "run": (["run", "--lang", "fa"], ["results.csv"]),
    "ipopt": (["run", "sweep.toml", "--solver", "ipopt", "--format", "csv"], ["results.csv"]),
    "init": (["init", "ماتریس.csv"], ["accounts.csv"]),
    "sweep": (["sweep", "sweep.toml", "--workers", "1"], ["grid.csv", "intervals.csv"]),
    "workers": (["sweep", "sweep.toml", "--workers", "2"], ["grid.csv", "intervals.csv"]),
    "dsge": (["dsge", "run", "musharaka"], ["results.json"]),
}


def environment(name):
    """Finds one of the environments that .ci/environments makes."""
    made = os.environ.get("FCGE_ENVIRONMENTS")
    if not made or not Path(made, name).is_dir():
        pytest.skip(f"FCGE_ENVIRONMENTS names no folder with the {name} environment: see .ci/environments")
    return Path(made, name).resolve()


def assert_same_job(job, python, cli, tmp_path):
    """Runs a job with `python` in a folder with a Persian name, and then here, and gives what it printed."""
    folder, (arguments, files) = tmp_path / "مطالعه مالیات", JOBS[job]
    for place in (folder, tmp_path):
        shutil.copytree(THREE_SECTOR, place, dirs_exist_ok=True)
        (place / "sam.csv").rename(place / "ماتریس.csv")
        (place / "sweep.toml").write_text(SWEEP, encoding="utf-8")
    done = python("-m", "cge", *arguments, "--out", "خروجی", cwd=folder)
    assert done.returncode == 0, done.stdout
    alone = ["1" if argument == "2" else argument for argument in arguments]
    assert cli(*alone, "--out", "خروجی").status == 0

    theirs, ours = folder / "خروجی", tmp_path / "خروجی"
    assert sorted(os.listdir(theirs)) == sorted(os.listdir(ours))  # noqa: PTH208
    for name in files:
        pd.testing.assert_frame_equal(_table(theirs / name), _table(ours / name), rtol=1e-6, atol=1e-6)
    return done.stdout


def _table(path):
    if path.suffix == ".csv":
        # The percentage of a change from almost 0 is rounding error.
        return pd.read_csv(path).drop(columns="change_pct", errors="ignore")
    run = next(run for run in json.loads(path.read_text(encoding="utf-8"))["runs"] if "irf" in run)
    paths = {f"{shock}: {name}": path for shock, irf in run["irf"].items() for name, path in irf.items()}
    return pd.DataFrame(paths | {f"std of {name}": std for name, std in run["std"].items()})


def variables(**more):
    """Gives the environment variables of a process that imports this checkout's cge."""
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PYTHON")}
    return inherited | {"PYTHONPATH": str(ROOT), "OPENBLAS_NUM_THREADS": "1"} | more
