"""The Python API and the solver, against solutions worked by hand."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cge import dsge
from cge.common.errors import InputError
from tests.dsge.small import COMMAND, MODEL, changed, load, persistence, run
from tests.support import ROOT

MODELS = Path(__file__).parents[1] / "models"

# Log utility and full depreciation: k = alpha beta y exactly. `units` is the size of the economy.
BROCK_MIRMAN = """var c k z; varexo e; parameters alpha beta units;
alpha = 0.3; beta = 0.95; units = 1;
model;
  1/c = beta*alpha*exp(z(+1))*(k/units)^(alpha - 1)/c(+1);
  c + k = units*exp(z)*(k(-1)/units)^alpha;
  z = e;
end;
initval; k = 0.2*units; c = 0.4*units; end;
shocks; var e; stderr 0.1; end;
"""


def test_a_solution_by_hand(tmp_path):
    solution = load(tmp_path).solve({"rho": 0.8}, shock_std={"e": 0.02})
    ratio, std = 1 / (1 - 0.5 * 0.8), 0.02 / np.sqrt(1 - 0.8**2)
    assert solution.irf(3)["e"]["c"].to_dict() == pytest.approx(
        {t: 0.02 * ratio * 0.8 ** (t - 1) for t in (1, 2, 3)}
    )
    assert solution.moments()["std"].to_dict() == pytest.approx({"y": std, "c": ratio * std})
    assert solution.decision_rule.loc["c"].to_dict() == pytest.approx({"y(-1)": 0.8 * ratio, "e": ratio})
    assert solution.autocorrelations(2).loc["y"].tolist() == pytest.approx([0.8, 0.64])
    assert solution.correlations().loc["y", "c"] == pytest.approx(1)
    assert solution.variance_decomposition()["e"].tolist() == pytest.approx([100, 100])
    assert solution.parameters.to_dict() == {"rho": 0.8, "beta": 0.5}


def test_solving_neither_reads_the_file_again_nor_changes_the_model(tmp_path):
    model = load(tmp_path)
    (tmp_path / "m.mod").unlink()
    model.solve({"rho": 0.1}, shock_std={"e": 5})
    assert persistence(model.run({"rho": 0.2}).runs[0]) == pytest.approx(0.2)
    assert model.solve().irf(2)["e"]["y"].tolist() == pytest.approx([0.01, 0.009])
    assert model.parameters == {"rho": 0.9, "beta": 0.5}


@pytest.mark.parametrize("line", ["rho = beta + 0.1;", "x = beta + 0.1;\nset_param_value('rho', x);"])
def test_values_computed_from_a_parameter_follow_it(tmp_path, line):
    model = load(tmp_path, changed("model;", f"{line}\nmodel;").replace("stderr 0.01", "stderr beta"))
    assert model.solve({"beta": 0.2}).irf(2)["e"]["y"].tolist() == pytest.approx([0.2, 0.06])


@pytest.mark.parametrize(
    ("parameters", "message"),
    [
        ({"chi": 1}, "is set by steady_state_model"),
        ({"alfa": 1}, 'Did you mean "alpha"'),
        ({"rho": "1"}, "finite number"),
    ],
)
def test_a_parameter_that_cannot_be_changed(parameters, message):
    with pytest.raises(InputError, match=message):
        dsge.load(MODELS / "closed_form.mod").solve(parameters)


def test_solve_takes_the_options_of_the_first_command():
    model = dsge.load("zakat", defines={"rate": 0.05})
    solution, first = model.solve(), model.run().runs[0]
    assert solution.loglinear and solution.order == 1
    pd.testing.assert_series_equal(solution.irf()["eA"]["C"], first["irf"]["eA"]["C"], check_index=False)


@pytest.mark.parametrize("units", [1e-3, 1, 1e6, 1e15])
def test_units_do_not_matter(tmp_path, units):
    solution = load(tmp_path, BROCK_MIRMAN).solve({"units": units})
    capital = units * (0.3 * 0.95) ** (1 / 0.7)
    assert solution.steady_state["k"] == pytest.approx(capital, rel=1e-12)
    assert solution.irf(3)["e"]["k"].tolist() == pytest.approx(0.1 * capital * 0.3 ** np.arange(3), rel=1e-9)


def test_second_order_terms_by_hand(tmp_path):
    terms = run(tmp_path, BROCK_MIRMAN + "stoch_simul;").runs[0]["second_order_terms"].loc["k"]
    capital = (0.3 * 0.95) ** (1 / 0.7)
    exact = {"risk": 0, "k(-1)*k(-1)": -0.3 * 0.7 / 2 / capital, "k(-1)*e": 0.3, "e*e": capital / 2}
    assert terms.to_dict() == pytest.approx(exact)


def test_a_second_order_response_is_the_mean_over_histories():
    """The pruned response is linear in the history, so a history and its opposite average to the mean."""
    solution = dsge.load(MODELS / "simulation.mod").solve(order=2, pruning=True)
    history = pd.DataFrame({"e_a": np.sin(np.arange(30)) / 20, "e_g": np.cos(np.arange(30)) / 10})
    impulse = history * 0
    impulse.loc[20, "e_a"] = 0.05
    moved = sum(
        solution.simulate(shocks=past + impulse) - solution.simulate(shocks=past)
        for past in (history, -history)
    )
    np.testing.assert_allclose(solution.irf(10)["e_a"], moved[20:] / 2, atol=1e-13)


def test_a_simulation_is_seeded_and_has_the_right_moments(tmp_path):
    model = load(tmp_path, changed("irf=3", "periods=40000"))
    first, again, other = (model.run(seed=seed).runs[0] for seed in (1, 1, 2))
    assert first["simulation"].equals(again["simulation"]) and not first["simulation"].equals(
        other["simulation"]
    )
    assert first.data["std"]["y"] == pytest.approx(0.01 / np.sqrt(1 - 0.81), rel=0.04)


def test_a_simulation_starts_from_histval(tmp_path):
    text = changed("stderr 0.01", "stderr 0").replace(
        COMMAND, "histval; y(0) = 2; end; stoch_simul(periods=9, drop=0);"
    )
    assert run(tmp_path, text).runs[0]["simulation"]["y"][:2].tolist() == pytest.approx([1.8, 1.62])


@pytest.mark.parametrize("band", [0, 10**9])
def test_a_perfect_foresight_path_by_hand(tmp_path, monkeypatch, band):
    monkeypatch.setattr("cge.dsge.numerics.stacked._WIDEST_BAND", band)
    text = BROCK_MIRMAN + "steady; histval; k(0) = 1e-6; end; simul(periods=60);"
    capital = run(tmp_path, text).runs[-1]["paths"]["k"].to_numpy()
    np.testing.assert_allclose(capital, [1e-6, *(0.3 * 0.95 * capital[:-1] ** 0.3)], rtol=1e-10)


@pytest.mark.parametrize(
    ("block", "advice"), [("", "Raise `periods`"), ("initval; c = 5; end;", "not a steady state")]
)
def test_a_path_that_misses_its_end_says_so(tmp_path, block, advice):
    text = changed(COMMAND, f"{block} shocks; var e; periods 1; values 1; end; simul(periods=5);")
    assert advice in run(tmp_path, text).runs[0].notes[0]


def test_a_failed_check_does_not_stop_a_perfect_foresight_path(tmp_path):
    results = run(tmp_path, changed(COMMAND, "beta = 2; check; simul(periods=3);"))
    assert len(results.runs) == 2 and "Blanchard-Kahn" in results.warnings[0]


def test_a_steady_state_is_found_without_starting_values(tmp_path):
    text = BROCK_MIRMAN.replace("initval; k = 0.2*units; c = 0.4*units; end;", "") + "resid\nsteady;"
    assert run(tmp_path, text).runs[1].data["steady_state"]["k"] == pytest.approx((0.3 * 0.95) ** (1 / 0.7))


@pytest.mark.parametrize(
    ("encoding", "label"),
    [
        ("utf-8-sig", "تولید"),
        ("utf-16", "تولید"),
        ("cp1256", "مصرف"),
        ("cp1252", "Galí"),
        ("utf-8", "5% // ; $"),
    ],
)
@pytest.mark.parametrize("newline", ["\n", "\r\n", "\r"])
def test_however_the_file_was_saved(tmp_path, encoding, label, newline):
    text = f"% {label}\n" + MODEL.replace("var y", f"var y (long_name='{label}')")
    (tmp_path / "m.mod").write_bytes(text.replace("\n", newline).encode(encoding))
    results = dsge.load(tmp_path / "m.mod").run()
    assert results.labels == {"y": label} and persistence(results.runs[0]) == pytest.approx(0.9)


def test_a_compiled_model_can_be_sent_to_another_process(tmp_path):
    state = pickle.loads(pickle.dumps(load(tmp_path)._calibrated))
    assert state.solve().transition[0, 0] == pytest.approx(0.9)


def test_a_run_with_json_imports_nothing_heavy(tmp_path):
    """Each of these would add a quarter of a second. SciPy must still work once it is imported in full."""
    code = f"""import sys
from cge.cli.main import app
app(["dsge", "run", "zakat", "--format=json", "--out", {str(tmp_path)!r}], standalone_mode=False)
assert not {{"pandas", "pyomo", "scipy.linalg", "scipy.sparse", "scipy.optimize"}} & sys.modules.keys()
import scipy.linalg
assert scipy.linalg.solve([[2.0, 1], [0, 1]], [3, 1])[0] == 1"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True)


def test_a_second_order_mean_beside_a_unit_root(tmp_path):
    """Dynare 5.3 gives 0.00101 for x here, and the right figure only once `level` is taken out."""
    text = """var x level; varexo e; model; x = 0.7*x(-1) + 0.1*x(-1)^2 + e; level = level(-1) + x; end;
    shocks; var e = 0.01; end; stoch_simul;"""
    means = run(tmp_path, text).runs[0].data["mean"]
    assert means["x"] == pytest.approx(0.1 * 0.01 / (1 - 0.7**2) / (1 - 0.7)) and np.isnan(means["level"])


@pytest.mark.parametrize("beta", ["1/(1 + r)", "0.9708738"])
def test_a_level_that_a_unit_root_leaves_free_stays_near_its_start(tmp_path, beta):
    text = f"""var c b; varexo e; parameters beta r; r = 0.03; beta = {beta};
    model; c^-2 = beta*(1 + r)*c(+1)^-2; b = (1 + r)*b(-1) + 1 + e - c; end;
    initval; b = 2; c = 1.06; end; steady;"""
    assert run(tmp_path, text).runs[0].data["steady_state"] == pytest.approx({"c": 1.06, "b": 2})


def test_no_second_order_mean_where_a_unit_root_is_squared(tmp_path):
    text = """var level a b c x; varexo e; shocks; var e = 1; end;
    model; level = level(-1) + e; a = level^2; b = a(-1); c = b(-1); x = e^2; end; stoch_simul;"""
    means = run(tmp_path, text).runs[0]["moments"]["mean"]
    assert means.dropna().to_dict() == pytest.approx({"x": 1})


def test_only_a_parameter_that_reaches_the_model_must_be_set(tmp_path):
    text = (
        changed("rho beta;", "rho beta unset shown;")
        + "steady_state_model; shown = unset; y = 0; c = 0; end;"
    )
    assert persistence(run(tmp_path, text).runs[0]) == pytest.approx(0.9)
    with pytest.raises(InputError, match='"unset" has no value'):
        run(tmp_path, text.replace("y = 0", "y = shown"))


def test_a_variable_that_counts_only_at_its_bound(tmp_path):
    """The slack s is 1 while the floor binds. After that nothing determines r, and the user is told."""
    text = """var r s y; varexo floor;
    model; y = floor*(1 + r) + 0.5*y(-1); s = floor; [mcp='r>0'] s = 0; end;
    initval; r = 1; end;
    shocks; var floor; periods 1:2; values 1; end;
    simul(periods=4, lmmcp);"""
    (found,) = run(tmp_path, text).runs
    assert found.data["paths"]["y"] == pytest.approx([0, 1, 1.5, 0.75, 0.375])
    assert "no equation determines r, so" in found.notes[-1]


def test_states_that_nearly_cancel_lose_no_digits(tmp_path):
    """As assets and debt do for a levered borrower. Net worth is AR(1), with a root of 0.6."""
    text = """var assets debt worth; varexo e;
    model; worth = 0.6*(70*assets(-1) - debt(-1)) + e; assets = 100*worth; debt = 70*assets - worth; end;
    shocks; var e = 1; end;"""
    solution = load(tmp_path, text).solve()
    assert solution.moments().loc["worth", "std"] == pytest.approx(1.25, rel=1e-8)
    squared = text.replace("100*worth;", "100*worth + worth^2;").replace("70*", "700*")
    squared += "stoch_simul(order=2, irf=0);"
    assert "rounding may spoil the means" in run(tmp_path, squared).warnings[0]
    assert not run(tmp_path, squared.replace("700*", "")).warnings
