"""`cge sweep` as a user meets it: the manual's example, the bundled study, warnings and mistakes."""

import json
import re
import shutil
import signal

import pandas as pd
import pytest

import cge
from tests.scenarios.sweep.studies import DATA, DEPOSIT_RATE, FINANCIAL, TAX, study
from tests.support import ROOT, THREE_SECTOR

MANUAL = ROOT / "docs" / "sensitivity.md"


def write_study(folder, text):
    head = "[data]\n" + "".join(f"{name} = '{path}'\n" for name, path in DATA.items())
    (folder / "study.toml").write_text(head + text, encoding="utf-8")


def test_the_manuals_example(cli, tmp_path):
    manual = MANUAL.read_text(encoding="utf-8")
    (tmp_path / "sam").mkdir()
    shutil.copy(ROOT / "sam" / "iran-1378.xlsx", tmp_path / "sam")
    (tmp_path / "study.toml").write_text(re.findall(r"```toml\n(.*?)```", manual, re.S)[0], encoding="utf-8")
    done = cli("sweep", "study.toml", "--out", "out", "--workers", 1)
    assert done.status == 0
    assert "0 failed" in done.err
    for line in re.findall(r"```text\n(.*?)```", manual, re.S)[0].splitlines():
        assert line.split() in [printed.split() for printed in done.out.splitlines()]
    record = json.loads((tmp_path / "out" / "run.json").read_text(encoding="utf-8"))
    assert {"intervals.csv", "importance.csv", "grid.csv", "failures.csv", "report.html"} <= set(
        record["files"]
    )
    assert record["settings"]["sweep"]["seed"] == 1
    names = {}
    exec(re.findall(r"```python\n(.*?)```", manual, re.S)[0], names)
    assert 0 < len(names["small"]) < 1024


def test_the_bundled_sweep_draws_all_that_is_assumed(cli, tmp_path):
    done = cli("sweep", "--draws", 16, "--out", "out", "--format", "csv")
    assert done.status == 0
    assert "reconstruction" in done.out and "ranges are assumed" in done.out
    assert "play no part" not in done.out and "outside the range" not in done.out
    ranges = pd.read_csv(tmp_path / "out" / "ranges.csv").query("scenario == 'tax_10_portfolio'")
    usual = cge.sweep("iran-deposit-tax", draws=2).tables["ranges"].drop_duplicates("parameter")
    elasticities = ranges[ranges["distribution"] == "log_uniform"]
    assert set(elasticities["parameter"] + "_multiple") == set(usual["parameter"])
    paying = [
        account.name for account in cge.sam.read(ROOT / "sam" / "iran-1378.xlsx").accounts if account.rate
    ]
    blocks = json.loads((tmp_path / "out" / "run.json").read_text(encoding="utf-8"))["settings"]["sweep"][
        "draw"
    ]
    assert sorted(name for block in blocks for name in block.get("rate", [])) == sorted(paying)
    assert (elasticities["low"] * 2 == elasticities["central"]).all()
    assert (elasticities["high"] / 2 == elasticities["central"]).all()
    swept = pd.read_csv(tmp_path / "out" / "results.csv")
    run = cge.run().table
    run = run[run["scenario"].isin(swept["scenario"])]
    assert swept["value"].tolist() == pytest.approx(run["value"].tolist(), rel=1e-9, abs=1e-6)


def test_a_study_with_no_sweep_section(cli, tmp_path):
    done = cli("sweep", THREE_SECTOR / "study.toml", "--draws", 8, "--format", "csv")
    assert done.status == 0
    assert "drawn from half to double their values: production, intermediate" in done.err
    [folder] = (tmp_path / "results" / "runs").iterdir()
    assert f'add --out "{folder.relative_to(tmp_path)}"' in done.err
    ranges = pd.read_csv(folder / "ranges.csv")
    assert ranges[["low", "high", "source"]].drop_duplicates().values.tolist() == [[0.5, 2, "assumed"]]


def test_an_interruption_says_how_to_go_on(cli, monkeypatch):
    def interrupt(*_):
        raise KeyboardInterrupt

    monkeypatch.setattr("cge.scenarios.sweep.solver.Solver.solve", interrupt)
    done = cli("sweep", THREE_SECTOR / "study.toml", "--out", "out")
    assert done.status == 130
    assert 'run the same command with --out "out"' in done.err


def test_a_request_to_terminate_is_an_interruption(cli, monkeypatch):
    usual = signal.getsignal(signal.SIGTERM)

    def terminate(*_):
        assert signal.getsignal(signal.SIGTERM) != usual
        signal.raise_signal(signal.SIGTERM)

    monkeypatch.setattr("cge.scenarios.sweep.solver.Solver.solve", terminate)
    assert cli("sweep", THREE_SECTOR / "study.toml", "--out", "out").status == 130
    assert signal.getsignal(signal.SIGTERM) == usual


def test_when_every_draw_fails_the_files_are_written_and_the_status_is_3(cli, tmp_path):
    scenario = '[[scenario]]\nname = "s"\nshock = [{ parameter = "productivity", set = 1.1 }]\n'
    write_study(tmp_path, scenario + "[[sweep.draw]]\nshock = 1\nlow = -2\nhigh = -1\n")
    done = cli("sweep", "study.toml", "--out", "out", "--draws", 4)
    assert done.status == 3
    assert "4 of 4 draws failed" in done.out
    assert len(pd.read_csv(tmp_path / "out" / "failures.csv")) == 4
    assert pd.read_csv(tmp_path / "out" / "intervals.csv")["low"].isna().all()


TWO = [{"name": "a", "shock": [TAX]}, {"name": "b", "shock": [TAX], "elasticities": {"financial": 2}}]


@pytest.mark.parametrize(
    ("content", "warning"),
    [
        (study(FINANCIAL | {"elasticity": "borrowing"}), "play no part here, being unused"),
        (study(FINANCIAL | {"elasticity": "portfolio", "relative": True}), "multiples of 0: portfolio"),
        (study(FINANCIAL | {"low": 5}), "central case lies outside the range of financial_elasticity"),
        (study(FINANCIAL, scenario=TWO), "replaces this scenario's own value of financial_elasticity"),
        (study(FINANCIAL | {"scenarios": "a"}, scenario=TWO), "b: Nothing in the sweep varies"),
        (study({"shock": 1, "low": 0, "high": 2}), "In some draws: The tax on time_deposits takes more"),
        (study(FINANCIAL), "importance needs 300 solved draws"),
    ],
)
def test_warnings(content, warning):
    assert any(warning in note for note in cge.sweep(content, draws=2).notes)


def axis(**block):
    return study(grid=[block])


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (
            study(FINANCIAL | {"elasticity": "armingtn"}),
            'sweep.draw 1: there is no elasticity "armingtn". Did',
        ),
        (study(FINANCIAL | {"rate": "loans"}), "exactly one of `elasticity`, `rate`, `shock`, `target`."),
        (study(FINANCIAL | {"low": 9}), "`low` (9) must be below `high` (8)"),
        (study(FINANCIAL | {"low": -1}), '"financial" cannot be -1.0. It must be greater than or equal to 0'),
        (study(FINANCIAL | {"low": 0, "distribution": "log_uniform"}), "range cannot reach 0"),
        (study(FINANCIAL | {"peak": 4}), '`peak` needs distribution = "triangular"'),
        (study(FINANCIAL | {"accounts": "housholds"}), 'Did you mean "households"?'),
        (study(FINANCIAL | {"scenarios": "taxx"}), '"taxx" is not a swept scenario'),
        (study(FINANCIAL | {"name": "draw"}), 'already have a column "draw"'),
        (study(FINANCIAL | {"elasticity": "income"}), "rescaled to average 1"),
        (study(FINANCIAL, FINANCIAL | {"each": True}), "already varied by sweep.draw 1"),
        (study(DEPOSIT_RATE | {"low": 9, "high": 19}), "a rate of 9 is 900%. Rates are fractions"),
        (study(DEPOSIT_RATE | {"rate": "deposits"}), "is not an instrument or an investment good"),
        (study({"shock": "tariff", "low": 0, "high": 1}), 'there is no shock "tariff" in tax'),
        (
            study({"shock": "interest_tax", "low": 0, "high": 1}, scenario={"shock": [TAX, TAX]}),
            'has 2 shocks on "interest_tax"',
        ),
        (study(FINANCIAL, draws=2**20 + 1), "up to 1,048,576 draws"),
        (study(FINANCIAL, variables=["gdp"], explain=["cpi"]), 'sweep.explain: "cpi" is not a kept result'),
        (study(FINANCIAL, variables=["property_price"]), "none of these is a result of tax"),
        (axis(closure="external", values=["flows"]), '"external" cannot be flows'),
        (axis(closure="market_rates", values=[["lons"]]), 'Did you mean "loans"?'),
        (axis(shock=1, values=["0.1"]), "'0.1' is not a number"),
        (axis(shock=1, values=[0.1, 0.1]), "`values` has 0.1 twice"),
        (axis(shock=1, values=[i / 1e5 for i in range(9000)]), "and the limit is 1,000,000"),
        (
            study(grid=[{"shock": 1, "values": list(range(101))}] * 2),
            "10,201 points, and the limit is 10,000",
        ),
    ],
)
def test_mistakes(content, message, tmp_path):
    with pytest.raises(cge.InputError, match=re.escape(message)):
        cge.sweep(content, out=tmp_path / "out")
    assert not (tmp_path / "out").exists()


@pytest.mark.parametrize(
    ("options", "message"),
    [
        (["--draws", 0], "`draws` must be 2 or more"),
        (["--workers", 0], "must be from 1 to 256"),
        (["--workers", 2, "--cluster", "tcp://127.0.0.1:1"], "not both"),
        (["--solver", "ipop"], 'Did you mean "ipopt"?'),
    ],
)
def test_bad_options(cli, options, message):
    done = cli("sweep", THREE_SECTOR / "study.toml", *options)
    assert done.status == 2
    assert message in done.err
