"""Loading, running and solving a model from Python."""

import pickle
import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cge import dsge
from cge.common.errors import InputError
from tests.dsge.small import changed, load, persistence, run
from tests.support import ROOT

MODELS = Path(__file__).parents[1] / "models"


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


def test_a_compiled_model_can_be_sent_to_another_process(tmp_path):
    state = pickle.loads(pickle.dumps(load(tmp_path)._calibrated))
    assert state.solve().transition[0, 0] == pytest.approx(0.9)


def test_a_run_with_json_imports_nothing_heavy(tmp_path):
    """NumPy must be left as it was, though SciPy was imported without some of its parts."""
    heavy = {
        "pandas",
        "pyomo",
        "scipy.sparse",
        "scipy.optimize",
        "scipy.special",
        "numpy.f2py",
        "numpy.testing",
    }
    heavy |= {"cge.dsge.estimation.running", "cge.dsge.policy.optimum"}
    code = f"""import sys
from cge.cli.main import app
app(["dsge", "run", "zakat", "--format=json", "--out", {str(tmp_path)!r}], standalone_mode=False)
assert not {heavy} & sys.modules.keys()
import numpy
from numpy import ma
assert ma is sys.modules["numpy.ma"]
numpy.testing.assert_allclose(numpy.polynomial.Polynomial([1, 2])(3), 7)"""
    subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, capture_output=True)


def test_only_a_parameter_that_reaches_the_model_must_be_set(tmp_path):
    text = (
        changed("rho beta;", "rho beta unset shown;")
        + "steady_state_model; shown = unset; y = 0; c = 0; end;"
    )
    assert persistence(run(tmp_path, text).runs[0]) == pytest.approx(0.9)
    with pytest.raises(InputError, match='"unset" has no value'):
        run(tmp_path, text.replace("y = 0", "y = shown"))
