"""`cge run` and `cge.run`, from the study to the files."""

import hashlib
import json
import shutil

import pandas as pd
import pytest
from pytest import approx

import cge
from tests.support import ROOT, THREE_SECTOR


@pytest.fixture
def study(tmp_path):
    return shutil.copytree(THREE_SECTOR, tmp_path / "study") / "study.toml"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_the_bundled_study_runs_with_no_arguments(cli, tmp_path):
    done = cli("run")
    assert done.status == 0
    assert "reconstruction" in done.out
    [folder] = (tmp_path / "results" / "runs").iterdir()
    assert set(contents(folder)) == {"results.csv", "results.xlsx", "report.html", "run.json"}
    table = pd.read_csv(folder / "results.csv")
    revenue = table[table.variable == "interest_tax_revenue"].value.to_list()
    assert len(revenue) == 6
    assert revenue[1] == approx(0.1 * 0.14 * (85_617 + 105_938) / 2, rel=0.03)  # on the survey's deposits


def test_the_bundled_study_runs_on_another_table(cli, tmp_path):
    tables = [
        part for name in ("sam", "accounts", "stocks") for part in (f"--{name}", THREE_SECTOR / f"{name}.csv")
    ]
    done = cli("run", *tables, "--out", "out", "--format", "csv")
    assert "reconstruction" not in done.out
    table = pd.read_csv(tmp_path / "out" / "results.csv").set_index(["scenario", "variable"]).sort_index()
    assert table.value["tax_10", "interest_tax_revenue"].item() == approx(15.97503161, rel=1e-7)


def test_the_csv_has_the_api_s_table_at_full_precision(study, tmp_path):
    results = cge.run(study, out=tmp_path / "out", formats="csv")
    saved = pd.read_csv(tmp_path / "out" / "results.csv", converters=dict.fromkeys(("base", "value"), float))
    assert list(saved.columns) == ["scenario", "variable", "account", "by", "base", "value", "change_pct"]
    pd.testing.assert_frame_equal(saved.fillna({"account": "", "by": ""}), results.table)
    assert saved.value.to_list() == results.table.value.to_list()
    changed = saved[saved.base != 0]
    assert changed.change_pct.to_numpy() == approx(100 * (changed.value - changed.base) / changed.base.abs())
    assert saved[saved.base == 0].change_pct.isna().all()


def test_wide_tables(study):
    results = cge.run(study)
    assert results.levels("output").loc["a_farm", "tax"] == approx(1292.38725)
    assert results.changes("exchange_rate").loc["exchange_rate", "tax"] == approx(0.0258618, rel=1e-5)
    assert list(results.changes("holdings").columns) == results.scenarios
    with pytest.raises(cge.InputError, match='Did you mean "output"'):
        results.changes("outputs")


def test_the_record_of_a_run(study, tmp_path):
    cge.run(study, out=tmp_path / "out", formats="csv")
    record = json.loads((tmp_path / "out" / "run.json").read_text(encoding="utf-8"))
    assert record["version"] == cge.__version__
    for name in ("study.toml", "sam.csv", "accounts.csv", "stocks.csv"):
        digest = hashlib.sha256((study.parent / name).read_bytes()).hexdigest()
        assert {"file": name, "sha256": digest} in record["inputs"]
    flight = record["scenarios"][1]
    assert flight["closure"]["external"] == "capital_flows"
    assert flight["elasticities"]["portfolio"]["households"] == 2
    assert flight["shocks"] == [{"parameter": "interest_tax", "accounts": ["time_deposits"], "set": 0.1}]
    assert max(flight["residuals"].values()) < 1e-8


@pytest.mark.parametrize(
    ("file", "old", "new", "status", "message"),
    [
        ("sam.csv", ",1294", ",1394", 2, "cge sam balance"),
        ("sam.csv", ",1294", ",many", 2, '"many"'),
        ("stocks.csv", "cash,households,292", "cash,households,392", 2, "cash"),
        ("accounts.csv", "labour,labour", "labour,instrument", 2, "no rule"),
        ("study.toml", "c_industry", "c_industri", 2, 'Did you mean "c_industry"?'),
        ("study.toml", "export = 2.0", "export = -2.0", 2, "must be 0 or more"),
        ("study.toml", "multiply = 0.0", "set = -1.0", 2, "at or below zero"),
        ("study.toml", '"tariff"\nmultiply = 0.0', '"transfer"\nset = 1e6', 3, "No solution"),
    ],
)
def test_a_failed_run_leaves_earlier_results(cli, study, tmp_path, file, old, new, status, message):
    assert cli("run", study, "--out", "out", "--format", "csv").status == 0
    earlier = contents(tmp_path / "out")
    edit(study.parent / file, old, new)
    failed = cli("run", study, "--out", "out")
    assert (failed.status, contents(tmp_path / "out")) == (status, earlier)
    assert message in failed.err


def test_an_earlier_run_s_other_files_are_set_aside(cli, study, tmp_path):
    cli("run", study, "--out", "out", "--format", "csv,xlsx")
    (tmp_path / "out" / "notes.txt").touch()
    cli("run", study, "--out", "out", "--format", "csv")
    left = {path.relative_to(tmp_path / "out").as_posix() for path in (tmp_path / "out").rglob("*.*")}
    assert left == {"results.csv", "run.json", "notes.txt", "earlier/results.xlsx"}


def test_a_name_that_looks_like_a_formula_stays_text(study, tmp_path):
    for file in ("sam.csv", "accounts.csv"):
        edit(study.parent / file, "a_farm", "=1+1")
    cge.run(study, out=tmp_path / "out", formats="csv")
    assert "tax,output,'=1+1,," in (tmp_path / "out" / "results.csv").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["missing.toml"], "iran-deposit-tax"),
        ([ROOT / "sam" / "iran-1378.xlsx"], "cge init"),
        (["--format", "pdf"], 'no format "pdf"'),
        (["--solver", "path"], 'no solver "path"'),
    ],
)
def test_bad_arguments(cli, arguments, message):
    failed = cli("run", *arguments)
    assert failed.status == 2
    assert message in failed.err


@pytest.mark.parametrize("word", ["true", '"gras"', '"entropy"'])
def test_a_study_can_ask_for_balancing(cli, study, word):
    edit(study.parent / "sam.csv", ",1294", ",1304")
    edit(study, "[data]", f"[data]\nbalance = {word}")
    done = cli("run", study, "--format", "csv")
    assert done.status == 0
    assert ("cross-entropy" if "entropy" in word else "GRAS") in done.out
