"""What users stored with the first release opens whole, and unfinished work goes on from where it stopped."""

import shutil
import zipfile

import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq
import pytest

import cge
from tests.promises import stores
from tests.promises.pins import HERE, THREE_SECTOR, broken, command, load
from tests.promises.stores import STORED


@pytest.fixture
def copy(tmp_path):
    return lambda name: shutil.copytree(STORED / name, tmp_path / name)


def untouched(files):
    """What would change if a file were written again, even with the same bytes."""
    return {file: (file.read_bytes(), file.stat().st_mtime_ns) for file in files}


@pytest.mark.parametrize("name", stores.SAMS)
def test_a_sam(name):
    old, new = load("stored.json.gz")["sams"][name], stores.sam(name)
    assert broken(old, new) == []
    assert new["about"] == old["about"]


def test_a_study_from_init():
    assert broken(load("stored.json.gz")["init"], cge.run(STORED / "init" / "study.toml").table) == []


def test_the_page_s_study_zip(tmp_path):
    with zipfile.ZipFile(STORED / "study.zip") as package:
        package.extractall(tmp_path)
    assert broken(load("stored.json.gz")["zip"], cge.run(tmp_path / "study.toml").table) == []


def test_a_run_is_repeated(tmp_path):
    cge.run(THREE_SECTOR / "study.toml", out=tmp_path, formats="csv")
    assert broken(stores.results_csv(STORED / "run"), stores.results_csv(tmp_path)) == []
    old = stores.json_file(STORED / "run" / "run.json")
    for key in ("format", "version", "time", "seconds"):
        del old[key]
    for scenario in old["scenarios"]:
        del scenario["solver"]  # how the answer was found may change
    assert broken(old, stores.json_file(tmp_path / "run.json")) == []


def test_an_earlier_run_is_known_by_its_record_and_kept(copy):
    folder = copy("run")
    cge.run(THREE_SECTOR / "study.toml", out=folder, formats="html")
    assert (folder / "earlier" / "results.csv").read_bytes() == (STORED / "run" / "results.csv").read_bytes()


def test_a_dynare_run_is_repeated(tmp_path):
    done = command("dsge", "run", HERE / "studies" / "commands.mod", "--out", tmp_path, "--format", "json")
    old = stores.json_file(STORED / "dsge" / "results.json")
    del old["format"], old["version"]
    assert done.status == 0, done.err
    # Steady states and paths are found by iteration, to a looser tolerance than the CGE model's.
    assert broken(old, stores.json_file(tmp_path / "results.json"), tolerance=1e-7) == []


@pytest.mark.parametrize(("name", "draws"), [("sweep-finished", None), ("sweep-stopped", stores.LONG_SWEEP)])
def test_a_sweep_goes_on_and_solves_nothing_twice(copy, name, draws):
    folder = copy(name)
    before = untouched(folder.rglob("*.parquet"))
    results = stores.swept(folder, draws)
    assert broken(load("stored.json.gz")[name], stores.sweep_figures(results)) == []
    assert untouched(before) == before
    assert (set(folder.rglob("*.parquet")) == set(before)) == (name == "sweep-finished")


def test_a_sweep_s_results_come_from_its_store(copy):
    folder = copy("sweep-finished")
    file = folder / "sweep" / "draws" / "001-0000001.parquet"
    table = pq.read_table(file)
    marked = table.set_column(table.column_names.index("value"), "value", pa.array([123.0] * len(table)))
    pq.write_table(marked, file)
    assert set(stores.swept(folder).draws("real_gdp", scenario="tax", levels=True)["real_gdp"]) == {123.0}


def test_an_interrupted_sampler_goes_on(copy):
    folder, old = copy("sampler-stopped"), load("stored.json.gz")["sampler"]
    file = folder / "checkpoints" / "estimation-1" / "chain-1.bin"
    draws = np.fromfile(file, "<f8")
    draws[8] = 0.123  # the first parameter of the second draw, which a chain that began again would replace
    draws.tofile(file)
    fit = stores.estimated(folder, old["length"])
    assert [path.name for path in folder.glob("checkpoints/estimation-*")] == ["estimation-1"]
    assert fit.draws["rho"].iloc[1] == 0.123
    assert broken(old["figures"], stores.chain_figures(fit)) == []


def test_a_mode_file_is_read():
    [file] = (STORED / "sampler-stopped" / "checkpoints").glob("*.mat")
    fit = stores.estimated(None, 0, mode_file=str(file), mode_compute=0)
    assert broken(load("stored.json.gz")["sampler"]["figures"]["parameters"], fit.data["parameters"]) == []
