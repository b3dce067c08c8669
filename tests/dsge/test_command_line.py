"""`cge dsge run`."""

import json
from pathlib import Path

import pytest

from tests.dsge.small import COMMAND, MODEL, changed


def written(folder="out", name="results.json"):
    return json.loads(Path(folder, name).read_text(encoding="utf-8"))


@pytest.fixture
def run(cli):
    def run(text, *arguments):
        Path("m.mod").write_text(text, encoding="utf-8")
        return cli("dsge", "run", "m.mod", "--out", "out", *arguments)

    return run


def test_results_have_the_promised_shape(run):
    done = run(changed(COMMAND, f"steady; check; {COMMAND}"))
    assert (done.status, done.err) == (0, "")
    assert "Theoretical moments" in done.out and "0.022942" in done.out
    results = written()
    assert results["format"] == 1 and [one["command"] for one in results["runs"]] == [
        "steady",
        "check",
        "stoch_simul",
    ]
    last = results["runs"][-1]
    assert last["steady_state"] == last["mean"] == {"y": 0, "c": 0}
    assert last["std"]["y"] == pytest.approx(0.01 / 0.19**0.5)
    assert last["irf"]["e"]["y"] == pytest.approx([0.01, 0.009, 0.0081])


def test_a_unit_root_gives_null(run):
    done = run(MODEL, "--set", "rho=1")
    assert "A unit root leaves these without moments: y, c." in done.out
    assert written()["runs"][0]["std"] == written()["runs"][0]["mean"] == {"y": None, "c": None}


@pytest.mark.parametrize("name", ["zakat", "fiscal-financing", "musharaka", "olg_tax"])
def test_a_bundled_study_runs_by_name(cli, name):
    assert cli("dsge", "run", name, "--quiet").status == 0
    assert written(Path("results", "runs", name.replace("-", "_")))["runs"][-1]["command"] == "stoch_simul"


def test_defines(run):
    text = changed("rho = 0.9;", '@#if case == "slow" && on\nrho = @{values[2]};\n@#endif')
    assert run(text, "-D", "case=slow", "-Dvalues=[0.1, 0.2]", "-D", "on").status == 0
    assert written()["runs"][0]["parameters"]["rho"] == 0.2


def test_a_define_that_the_file_overrides_is_not_silent(run):
    done = run("@#define speed = 0.3\n" + changed("0.9", "@{speed}"), "-D", "speed=0.5")
    assert "replaces the value given for speed" in done.err


@pytest.mark.parametrize(
    "command", ["identification;", "stoch_simul(order=4);", "stoch_simul(partial_information);"]
)
def test_what_is_not_supported_stops_the_file_and_keeps_the_earlier_results(run, command):
    done = run(f"{MODEL}{command}\n{COMMAND}")
    assert done.status == 2 and "m.mod, line 12" in done.err and "not supported" in done.err
    assert len(written()["runs"]) == 1 and "line 12" in written()["stopped"]
    name = command.strip(";").partition("(")[0]
    assert (
        f"Ran: stoch_simul (line 11). No results from: {name} (line 12), stoch_simul (line 13)." in done.err
    )


def test_a_failure_leaves_the_last_results_and_keeps_its_own(run):
    run(MODEL)
    before = written()
    done = run(f"{changed('0.9', '0.5')}beta = 2;\n{COMMAND}")
    assert done.status == 3 and "Blanchard-Kahn" in done.err
    assert "Ran: stoch_simul (line 11). No results from: stoch_simul (line 13)." in done.err
    assert written() == before and written(name="partial.json")["runs"][0]["parameters"]["rho"] == 0.5


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["zakkat"], 'Did you mean "zakat"?'),
        (["zakat", "--format", "jsn"], 'Did you mean "json"?'),
        (["zakat", "-D", "=3"], "expected NAME=VALUE"),
        (["zakat", "--set", "h=high"], "plain number"),
        (["zakat", "--set", "hh=0.5"], 'Did you mean "h"?'),
    ],
)
def test_a_wrong_argument(cli, arguments, message):
    done = cli("dsge", "run", *arguments)
    assert done.status == 2 and message in done.err and not Path("results").exists()
