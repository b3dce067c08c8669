import json

import numpy as np
import pytest

import cge.dsge
from cge.common.writing import bundled
from tests.dsge.dynare import run_dynare

# The rule is x = -g u, so y = (1 - g) u, and var(y) + w var(x) is least at g = 1/(1 + w).
OFFSET = """var y x u f; varexo e; parameters g idle w; g = 0.1; idle = 3; w = 0.25;
model(linear); u = 0.6*u(-1) + e; x = -g*u; y = u + x; f = 0.5*f(+1) + y; end;
shocks; var e = 0.64; end;
"""
LOSS = "optim_weights; y 1; x w; end; osr_params g;\n"
# The solution is unique only if a > 1.
TAYLOR = """var y p r; varexo d s; parameters a b; a = 1.5; b = 0;
model(linear); y = y(+1) - (r - p(+1)) + d; p = 0.99*p(+1) + 0.1*y + s; r = a*p + b*y; end;
shocks; var d = 1; var s = 0.1; end;
"""
GROWTH = """var c k t; varexo e; parameters f h; f = 0.1; h = 0.1;
model; 1/c = 0.95/c(+1)*(0.3*k^(-0.7) + 0.9);
c + k = exp(e)*k(-1)^0.3 + 0.9*k(-1) - (t - 1); log(t) = f*log(k(-1)/STEADY_STATE(k)) + h*e; end;
steady_state_model; k = (0.3/(1/0.95 - 0.9))^(1/0.7); c = k^0.3 - 0.1*k; t = 1; end;
shocks; var e; stderr 0.5; end;
optim_weights; c 5; t 1; k 1; end; osr_params f h;
"""


@pytest.fixture
def load(tmp_path):
    def load(text):
        (tmp_path / "rule.mod").write_text(text, encoding="utf-8")
        return cge.dsge.load(tmp_path / "rule.mod")

    return load


def test_a_known_optimum_holds_for_later_commands(load):
    found, later = load(OFFSET + LOSS + "osr(irf=3) y; stoch_simul(order=1);").run().runs
    assert found.data["parameters"] == pytest.approx({"g": 0.8}, abs=1e-6)
    assert (found.data["initial_loss"], found.data["loss"]) == pytest.approx((0.8125, 0.2))
    assert found["loss"]["optimum"].tolist() == pytest.approx([0.04, 0.64, 0.2], abs=1e-5)
    assert later.data["std"]["y"] == pytest.approx(0.2, abs=1e-6)
    assert found["irf"]["e"]["y"][1] == pytest.approx(0.16, abs=1e-6)


@pytest.mark.parametrize(("bounds", "best"), [("0, 0.5", 0.5), ("0.9, Inf", 0.9), ("-Inf, 2", 0.8)])
def test_bounds(load, bounds, best):
    (run,) = load(f"{OFFSET}{LOSS} osr_params_bounds; g, {bounds}; end; osr(opt_algo=9);").run().runs
    assert run.data["parameters"]["g"] == pytest.approx(best, abs=1e-6)
    assert ("These are at a bound: g." in run.notes) == (best != 0.8)


def test_a_loss_of_zero(load):
    run = cge.dsge.optimal_rule(load(OFFSET), start={"g": 0.1}, weights={"y": 1}, starts=2)
    assert run.data["parameters"]["g"] == pytest.approx(1, abs=1e-6)


def test_further_starts_escape_a_local_minimum(load):
    model = load(OFFSET.replace("-g*u", "-(0.7 - (g^2 - 1)^2 + 0.1*g)*u") + LOSS)
    alone, several = (
        cge.dsge.optimal_rule(model, start={"g": -1}, bounds={"g": (-9, 0.97)}, starts=n) for n in (1, 8)
    )
    assert alone.data["parameters"]["g"] < 0 and several.data["parameters"]["g"] == 0.97


def test_the_frontier(load):
    frontier = cge.dsge.optimal_rule(load(OFFSET + LOSS), frontier=("x", "y"), starts=1)["frontier"]
    best = 1 / (1 + frontier.index.to_numpy())
    assert frontier.index.tolist() == [0.25 * 2.0**power for power in range(-4, 5)]
    expected = np.column_stack((best**2, (1 - best) ** 2, best))
    assert frontier[["var(x)", "var(y)", "g"]].to_numpy() == pytest.approx(expected, abs=1e-5)


@pytest.mark.parametrize("start", [1.5, 0.5])
def test_it_keeps_to_the_determinate_region(load, start):
    with pytest.warns(UserWarning, match="edge of determinacy"):
        run = cge.dsge.optimal_rule(
            load(TAYLOR), start={"a": start}, weights={"r": 1}, bounds={"a": (0, 5)}, starts=2
        )
    assert run.data["parameters"]["a"] == pytest.approx(1, abs=1e-4) and run.data["parameters"]["a"] > 1


@pytest.mark.parametrize(
    ("text", "start", "weights", "doubt"),
    [
        (TAYLOR, {"a": 1.5}, {"p": 1}, "no finite optimum"),
        (OFFSET, {"g": 0.1, "idle": 3}, {"y": 1, "x": 1}, "does not depend on idle"),
        (OFFSET.replace("-g*u", "-(g + idle)*u"), {"g": 0, "idle": 0}, {"y": 1, "x": 1}, "not unique"),
        (OFFSET, {"g": 0.1}, {"y": 1, "x": 1, ("x", "y"): 3}, "loss can be negative"),
    ],
)
def test_a_doubtful_optimum_is_called_so(load, text, start, weights, doubt):
    with pytest.warns(UserWarning) as caught:
        cge.dsge.optimal_rule(load(text), start=start, weights=weights, starts=3)
    assert any(doubt in str(warning.message) for warning in caught)


@pytest.mark.parametrize(
    ("text", "status", "message"),
    [
        (OFFSET + "osr_params g; osr;", 2, "osr has no loss"),
        (OFFSET + "optim_weights; y 1; end; osr;", 2, "no coefficients"),
        (OFFSET + "optim_weights; yy 1; end;", 2, 'Did you mean "y"'),
        (OFFSET + "optim_weights; y 1; y 2; end;", 2, "has a weight already"),
        (OFFSET + "optim_weights; y Inf; end;", 2, "finite"),
        (OFFSET + "osr_params y;", 2, "parameter"),
        (OFFSET + LOSS + "osr_params_bounds; g, 1, 0; end;", 2, "lower first"),
        (OFFSET + LOSS + "osr_params_bounds; g, 1; end;", 2, "NAME, LOWER, UPPER"),
        (OFFSET + LOSS + "osr_params_bounds; w, 0, 1; end; osr;", 2, "not in osr_params"),
        (OFFSET + LOSS + "osr_params_bounds; g, 1, 1; end; osr;", 2, "nothing to choose"),
        (OFFSET + LOSS + "osr(planner_discount=1);", 2, "planner_discount"),
        (OFFSET.replace("g = 0.1;", "") + LOSS + "osr;", 2, "value to start from"),
        (OFFSET.replace("0.64", "0") + LOSS + "osr;", 2, "no shock has a variance"),
        (OFFSET.replace("0.6*", "") + LOSS + "osr;", 3, "unit root"),
        (
            TAYLOR + "optim_weights; p 1; end; osr_params a; osr_params_bounds; a, 0, 0.9; end; osr;",
            3,
            "indeterminacy",
        ),
    ],
)
def test_mistakes(cli, tmp_path, text, status, message):
    (tmp_path / "rule.mod").write_text(text, encoding="utf-8")
    done = cli("dsge", "run", "rule.mod", "--format", "json")
    assert done.status == status and message in done.err and "rule.mod, line" in done.err


def test_the_command_writes_the_rule_and_its_frontier(cli, tmp_path):
    (tmp_path / "rule.mod").write_text(OFFSET + LOSS + "osr;", encoding="utf-8")
    done = cli("dsge", "run", "rule.mod", "--out", ".", "--starts", 2, "--frontier", "x,y")
    (run,) = json.loads((tmp_path / "results.json").read_text(encoding="utf-8"))["runs"]
    assert done.status == 0 and run["command"] == "osr" and run["starts"] == 2
    assert (run["parameters"]["g"], run["loss"]) == pytest.approx((0.8, 0.2), abs=1e-6)
    assert run["frontier"]["g"][-1] == pytest.approx(0.2, abs=1e-5)
    assert "Variance frontier" in (tmp_path / "report.html").read_text(encoding="utf-8")
    for wrong in (["--frontier", "x"], ["--frontier", "u,y"], ["--frontier", "x,z"], ["--starts", 5000]):
        assert cli("dsge", "run", "rule.mod", *wrong).status == 2
    assert "no osr" in cli("dsge", "run", "zakat", "--frontier", "C,Y").err


TIGHT = "irf=0, optim=('TolFun', 1e-14)"
MUSHARAKA = bundled("scenarios", "dsge", "musharaka_optimal_rule.mod")
FILES = {
    "covariance": f"{OFFSET}optim_weights; y 1; x w; y, x 0.3; end; osr_params g;\nosr({TIGHT});",
    "bounded": f"{OFFSET}{LOSS}osr_params_bounds; g, 0, 0.5; end;\nosr(irf=0, opt_algo=9);",
    "levels": f"{GROWTH}osr({TIGHT});",
    "logs": "stoch_simul(order=1, loglinear, irf=0);\noptim_weights".join(GROWTH.split("optim_weights"))
    + f"osr({TIGHT});",
    "filtered": f"{GROWTH}osr({TIGHT}, hp_filter=100);",
    "musharaka": MUSHARAKA.read_text(encoding="utf-8"),
}


@pytest.fixture(scope="module")
def dynare(tmp_path_factory):
    beside = {file.name: file.read_text(encoding="utf-8") for file in MUSHARAKA.parent.glob("*.inc")}
    models = {name: f"{text}\nrecord('loss', oo_.osr);" for name, text in FILES.items()}
    return run_dynare(models, tmp_path_factory.mktemp("osr"), beside=beside)


@pytest.mark.parametrize("name", FILES)
def test_against_dynare(load, dynare, name):
    """At Dynare's own optimum the two losses are equal, and ours is no higher at our own."""
    assert dynare[name][-1]["command"] == "loss", dynare[name][-1]
    found = dynare[name][-1]["extra"]
    theirs = {key: value.item() for key, value in found["optim_params"].items()}
    loss = found["objective_function"].item()
    model = cge.dsge.load(MUSHARAKA) if name == "musharaka" else load(FILES[name])
    ours = cge.dsge.optimal_rule(model, starts=1).data
    assert cge.dsge.optimal_rule(model, start=theirs, starts=1).data["initial_loss"] == pytest.approx(loss)
    assert ours["loss"] <= loss * (1 + 1e-9)
    if name != "musharaka":  # where Dynare's default tolerance stops it short
        assert ours["parameters"] == pytest.approx(theirs, abs=1e-3)
