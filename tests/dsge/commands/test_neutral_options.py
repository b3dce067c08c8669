"""Dynare runs with and without the options of method that we ignore, and its figures must not move."""

import numpy as np
import pytest

from cge.dsge.language.options import NEUTRAL
from cge.dsge.registry import COMMANDS
from tests.dsge.dynare import run_dynare
from tests.dsge.small import BROCK_MIRMAN

MODEL = BROCK_MIRMAN.replace("z = e;", "z = 0.5*z(-1) + e;") + (
    "shocks; var e; periods 2; values 0.1; end; varobs c; estimated_params; beta, 0.95; end;\n"
    "options_.nograph = true; options_.solve_tolf = 1e-11; options_.qz_criterium = 0.9999;\n"
)
# For each command: its other options, what is compared, and a use of each option that chooses a method.
CASES = {
    "steady": ("", "oo_.steady_state", "maxit=500 markowitz=0.9"),
    "stoch_simul": (
        "order=2, irf=0, ",
        "[oo_.mean; oo_.var(:); oo_.dr.ghx(:)]",
        """k_order_solver qz_zero_threshold=1e-9 sylvester=fixed_point sylvester_fixed_point_tol=1e-13
        dr=cycle_reduction dr=logarithmic_reduction dr_cycle_reduction_tol=1e-9
        dr_logarithmic_reduction_tol=1e-13
        dr_logarithmic_reduction_maxiter=200 contemporaneous_correlation replic=3 dr_display_tol=0.1
        irf_plot_threshold=0.1""",
    ),
    "simul": (
        "periods=20, ",
        "oo_.endo_simul(:)",
        "maxit=200 tolf=1e-12 tolx=1e-12 robust_lin_solve no_homotopy markowitz=0.9",
    ),
    "estimation": (
        "datafile=observed, mode_compute=0, mh_replic=0, smoother, consider_all_endogenous, ",
        "[dsge_likelihood(0.95, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, "
        "struct('lb', 0, 'ub', 1), oo_); oo_.SmoothedShocks.e]",
        """lyapunov=doubling lyapunov=fixed_point fast_kalman_filter rescale_prediction_error_covariance
        use_univariate_filters_if_singularity_is_detected=0 keep_kalman_algo_if_singularity_is_detected
        smoother_redux selected_variables_only cova_compute=0 huge_number=1e9""",
    ),
}


@pytest.fixture(scope="module")
def dynare(tmp_path_factory):
    models = {}
    for command, (others, figures, uses) in CASES.items():
        first = "maxit=100" if command in ("steady", "simul") else "nograph"
        # The command does not start its line, so that only these records are made.
        models[f"with_{command}"] = MODEL + "".join(
            f"kept = options_; before = oo_;\ninitval; k = 0.2; c = 0.4; end; {command}({others}{use});\n"
            f"record('{use}', struct('figures', {figures})); options_ = kept; oo_ = before;\n"
            for use in (first, *uses.split())
        )
    series = {"observed.m": "c = 0.42 + 0.02*sin(1:12)';"}
    return run_dynare(models, tmp_path_factory.mktemp("dynare"), beside=series)


@pytest.mark.parametrize("command", CASES)
def test_dynares_figures_do_not_move(command, dynare):
    uses, (plain, *changed) = CASES[command][2].split(), dynare[f"with_{command}"]
    assert [one.get("message", one["command"]) for one in changed] == uses, plain.get("message")
    for use, record in zip(uses, changed, strict=True):
        assert COMMANDS[command].options[use.partition("=")[0]] is NEUTRAL
        ours, theirs = (one["extra"]["figures"] for one in (plain, record))
        np.testing.assert_allclose(ours, theirs, rtol=1e-6, atol=1e-8, err_msg=use)
