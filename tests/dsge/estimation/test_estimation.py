import json
import re
import runpy

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import cge.dsge
from cge.common.writing import bundled
from tests.dsge.estimation.models import AR, KEYNESIAN, ar_series, estimate, run, write

Y = ar_series()
RHO = "estimated_params; rho, beta_pdf, 0.5, 0.2; end;\n"
GO = "estimation(datafile=data, mh_replic=0);\n"
TRUTH = {"rho": 0.299, "g_y": 1.3781, "g_pi": 0.2994, "stderr e_d": 0.0457, "stderr e_s": 0.245}


def go(options):
    return GO.replace(")", f", {options})")


def test_maximum_likelihood_given_the_first_period_is_least_squares(tmp_path):
    text = AR + "estimated_params; rho, -0.3, -0.99, 0.99; mu, 10; stderr e, 3; end;" + GO
    found = estimate(write(tmp_path, text, y=Y), presample=1, mode_check=True)
    regressors = np.column_stack((Y[:-1], np.ones(79)))
    (rho, constant), (squares,), *_ = np.linalg.lstsq(regressors, Y[1:], rcond=None)
    size = np.sqrt(squares / 79)
    assert_allclose(found["estimates"]["estimate"], [rho, constant / (1 - rho), size], atol=1e-5)
    errors = [size * np.sqrt(np.linalg.inv(regressors.T @ regressors)[0, 0]), size / np.sqrt(2 * 79)]
    assert_allclose(found["estimates"]["std"].iloc[[0, 2]], errors, rtol=1e-3)
    assert found["mode_check"]["rho", "likelihood"].idxmax() == 21
    assert found.data["method"] == "maximum_likelihood" and not found.data["cautions"]
    moments = found["data_moments"].loc["y"]
    assert_allclose(moments.loc["data"].iloc[:3], [Y.mean(), Y.std(ddof=1), pd.Series(Y).autocorr()])
    assert_allclose(moments.loc["model"].iloc[1:3], [size / np.sqrt(1 - rho**2), rho], atol=1e-5)


@pytest.mark.parametrize("unit", [1e-6, 1e6])
def test_units_do_not_matter(tmp_path, unit):
    def estimates(unit):
        text = AR + f"estimated_params; rho, 0.1; mu, {unit}; stderr e, {unit}; end;" + GO
        return estimate(write(tmp_path, text, y=unit * Y))["estimates"][["estimate", "std"]].div(
            [1, unit, unit], axis=0
        )

    assert_allclose(estimates(unit), estimates(1), rtol=1e-3)


def test_a_global_search_leaves_a_lower_peak(tmp_path):
    text = AR.replace("mu*(1", "(mu^2 - 1)*(1") + "estimated_params; mu, -1, normal_pdf, 0.5, 2; end;" + GO
    model = write(tmp_path, text, y=Y)
    assert (
        estimate(model).data["parameters"]["mu"]
        < 0
        < estimate(model, mode_compute=9).data["parameters"]["mu"]
    )


@pytest.mark.parametrize("prior", [", normal_pdf, 1, 0.3", ""])
def test_parameters_that_are_not_identified_are_named(tmp_path, prior):
    text = AR.replace("rho mu;", "rho mu a b idle;").replace("+ e;", "+ a*b*e;")
    text += f"estimated_params; mu, 1{prior}; a, 1{prior}; b, 1.1{prior}; idle, 1{prior}; end;" + GO
    found = estimate(write(tmp_path, text, y=Y)).data
    assert found["not_identified"] == ["idle", "a", "b"]
    assert "do not identify idle, on which" in found["cautions"][-2]
    assert "do not identify a, b separately" in found["cautions"][-1]


def test_an_estimate_at_its_bound_has_no_standard_error_but_the_chains_pass_it(tmp_path):
    text = AR + "estimated_params; rho, 0.2, 0, 0.3, beta_pdf, 0.5, 0.2; mu, normal_pdf, 2, 1; end;" + GO
    found = estimate(write(tmp_path, text, y=Y), mh_replic=400, mh_nblocks=1).data
    assert found["parameters"]["rho"] == pytest.approx(0.3) and "at a bound" in found["cautions"][0]
    assert np.isnan(found["standard_errors"]["rho"]) and found["standard_errors"]["mu"] > 0
    assert found["posterior"]["rho"]["mean"] > 0.4


def test_later_commands_use_the_posterior_mean(tmp_path):
    text = AR + RHO + "estimation(datafile=data, mh_replic=200, mh_jscale=2);\nstoch_simul(order=1);\n"
    first, second, third = run(tmp_path, text + "shock_decomposition(parameter_set=prior_mean);", y=Y).runs
    assert second.data["parameters"]["rho"] == first.data["posterior"]["rho"]["mean"]
    assert third.solution.parameters["rho"] == 0.5
    assert_allclose(third["shock_decomposition"]["y", "smoothed value"], Y - 2)


def test_without_histval_a_forecast_starts_from_the_steady_state(tmp_path):
    """As Dynare's does."""
    assert_allclose(run(tmp_path, AR + "initval; y = 7; end; forecast(periods=3);").runs[0]["mean"], 2)


def test_a_forecast_after_estimation_says_where_it_starts(tmp_path):
    assert "starts from the steady state" in run(tmp_path, AR + RHO + GO + "forecast;", y=Y).warnings[0]


def test_a_decomposition_leaves_the_parameters_alone(tmp_path):
    """As Dynare's does. Otherwise it would undo an optimal rule, or a value set after the estimation."""
    text = AR + RHO + GO + "rho = 0.1; shock_decomposition; stoch_simul(order=1, irf=0);"
    assert run(tmp_path, text, y=Y).runs[-1].data["std"]["y"] == pytest.approx(0.5 / np.sqrt(1 - 0.1**2))


def test_per_cent_against_fractions_is_called_out(tmp_path):
    found = run(tmp_path, AR + RHO + GO, y=2 + 100 * (Y - 2))
    assert f"standard deviation of {100 * Y.std(ddof=1):.4g} in the data" in found.warnings[0]


def test_results_json_and_dated_tables(tmp_path, cli):
    dates = [f"{1380 + period // 4}Q{period % 4 + 1}" for period in range(80)]
    model = write(tmp_path, AR + RHO + go("first_obs=3, forecast=2"), date=dates, y=Y)
    done = cli("dsge", "run", model, "--out", "out")
    (entry,) = json.loads((tmp_path / "out/results.json").read_bytes())["runs"]
    assert done.status == 0 and "78 periods, 1380Q3 to 1399Q4" in done.out
    assert entry["command"] == "estimation" and list(entry["parameters"]) == ["rho"]
    assert entry["log_posterior"] > entry["initial_log_posterior"]
    assert list(estimate(model)["forecast"].index) == ["1400Q1", "1400Q2"]


def test_a_frame_replaces_the_data_file(tmp_path):
    from_file = estimate(write(tmp_path, AR + RHO + GO, y=Y)).data["log_posterior"]
    frame = pd.DataFrame({"y": Y}, pd.period_range("1990Q1", periods=80, freq="Q"))
    found = estimate(write(tmp_path, AR + RHO), frame, mh_replic=0)
    assert found.data["log_posterior"] == pytest.approx(from_file) and found["data"].index[-1] == "2009Q4"


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rho, uniform_pdf, 0, 1", "runs from -1.732 to 1.732.*`uniform_pdf, , , 0, 1`"),
        ("stderr e, inv_gamma_pdf, 0.3, inf, 0.05", "Dynare 5.3 gives it the mean 0.35"),
        ("stderr e, weibull_pdf, 0.3, 0.1, 0.05", "Dynare 5.3 gives it the mean 0.25"),
        ("rho, normal_pdf, 0.5, 0.2, 0, 1", "Dynare 5.3 ignores them"),
    ],
)
def test_a_prior_that_may_surprise_is_called_out(tmp_path, line, words):
    assert re.search(words, run(tmp_path, f"{AR}estimated_params; {line}; end;").warnings[0])


PAIR = (
    AR.replace("var y;", "var y z;")
    .replace("+ e; end", "+ e; z = 2*y; end")
    .replace("varobs y", "varobs y z")
)
TWINS = PAIR.replace("varexo e", "varexo e u").replace("0.5;", "0.5; var u = 1;")
UNSEEN = KEYNESIAN.replace("varobs y_obs pie_obs", "varobs y") + "estimated_params; stderr r, 1; end;"
MISTAKES = {
    'data.csv: there is no series named "x".*Choose from: y': PAIR.replace(" z", " x") + RHO + GO,
    "more observables than shocks: 2 observables": PAIR + RHO + GO,
    "predicts z exactly": TWINS + RHO + GO,
    "too short: data.csv gives 3 period": AR + RHO + go("nobs=3"),
    "too short: data.csv has 80 periods, but first_obs=5 and nobs=80 need 84": AR
    + RHO
    + go("first_obs=5, nobs=80"),
    "too short.*after presample=90": AR + RHO + go("presample=90"),
    "line 7: the beta prior of rho excludes its starting value, 1.2": AR
    + RHO.replace("rho,", "rho, 1.2,")
    + GO,
    "beta prior of rho excludes its starting value, 0:": AR
    + RHO
    + "estimated_params_init; rho, 0; end;"
    + GO,
    "starting value of rho, 0.9, is outside its bounds": AR + "estimated_params; rho, 0.9, 0, 0.5; end;" + GO,
    'Did you mean "beta_pdf"': AR + RHO.replace("beta_pdf", "betta_pdf") + GO,
    '"beta" is not a prior': AR + RHO.replace("beta_pdf", "beta") + GO,
    "mu has no prior, but others have": AR + RHO.replace("end", "mu, 2; end") + GO,
    "rho is already in this block": AR + RHO.replace("end", "rho, 0.2; end") + GO,
    "write `stderr e": AR + RHO.replace("rho,", "e,") + GO,
    "mu is not in an earlier estimated_params": AR + RHO + "estimated_params_init; mu, 1; end;" + GO,
    "nothing to estimate": AR + GO,
    "no variable is observed": AR.replace("varobs y;", "") + RHO + GO,
    'no data file "dta".*data.csv': AR + RHO + GO.replace("=data", "=dta"),
    "there are no data": AR + RHO + "estimation;",
    'line 8: the option "dsge_var" of estimation is not supported': AR + RHO + go("dsge_var=1"),
    "line 8: order=2 is not supported": AR + RHO + go("order=2"),
    "posterior_sampling_method=slice is not supported": AR + RHO + go("posterior_sampling_method='slice'"),
    "recursive estimation": AR + RHO + go("nobs=[70:80]"),
    "mh_drop takes a share": AR + RHO + go("mh_drop=50"),
    "over the limit": AR + RHO + GO.replace("=0", "=1000000000000"),
    'no file "old.mat"': AR + RHO + go("mode_file=old"),
    "z is -.* in period 1, but loglinear": AR.replace("y", "z") + RHO + go("loglinear"),
    "only an observable can have a measurement error": UNSEEN + GO,
    "mu is set by the steady state": AR
    + "steady_state_model; mu = 1; y = 1; end; estimated_params; mu, 2; end;"
    + GO,
    "no earlier command gives parameter_set=posterior_mean": AR
    + "calib_smoother(datafile=data, parameter_set=posterior_mean);",
}


@pytest.mark.parametrize("words", MISTAKES)
def test_a_mistake_is_explained(tmp_path, cli, words):
    done = cli("dsge", "run", write(tmp_path, MISTAKES[words], y=Y, z=-Y))
    assert done.status == 2 and re.search(words, done.err), done.err


@pytest.mark.parametrize(("start", "words"), [(1.5, "Blanchard-Kahn"), (1, "Add the option diffuse_filter")])
def test_a_start_without_a_solution_is_explained(tmp_path, cli, start, words):
    done = cli("dsge", "run", write(tmp_path, AR + f"estimated_params; rho, {start}; end;" + GO, y=Y))
    assert done.status == 3 and words in done.err and f"rho = {start}" in done.err


def test_what_has_no_effect_is_named(tmp_path):
    text = AR + "mu = 2*rho;" + RHO + go("optim=('MaxIter', 200), bayesian_irf")
    results = run(tmp_path, text, y=Y)
    assert "line 8: the option optim has no effect" in results.warnings[0]
    assert "nothing comes of bayesian_irf" in results.warnings[-1]
    assert "computed from rho stay as they were" in results.runs[0].notes[-1]


def test_data_in_other_units_and_a_value_that_will_be_replaced_are_called_out(tmp_path, cli):
    done = cli("dsge", "run", write(tmp_path, AR + RHO + GO, y=Y + 100), "--set", "rho=0.1")
    assert (
        "in the data, but 2 in the model" in done.err
        and "set for rho, but estimation replaces it" in done.err
    )


def test_a_file_of_prior_restrictions_is_not_passed_over(tmp_path, cli):
    (tmp_path / "model_prior_restrictions.m").touch()
    assert "would change the prior" in cli("dsge", "run", write(tmp_path, AR + RHO + GO, y=Y)).err


def test_the_bundled_series_are_rebuilt_by_their_script():
    table = runpy.run_path(str(bundled("scenarios", "dsge", "simulate_musharaka.py")))["table"]()
    assert table == bundled("scenarios", "dsge", "musharaka_simulated.csv").read_text(encoding="utf-8")


def musharaka(data=None, defines=None, **options):
    with pytest.warns(UserWarning, match="SIMULATED|identify|converged") as warned:
        found = cge.dsge.estimate(
            cge.dsge.load("musharaka_estimation", defines=defines), data, options=options
        )
    return found, [str(one.message) for one in warned]


def test_the_papers_priors_leave_the_rule_where_they_put_it():
    found, warned = musharaka(mh_replic=0)
    assert "SIMULATED" in warned[0] and "simulated" in found.data["sample"]["source"]
    assert {"rho", "g_y"} <= set(found.data["weakly_identified"])
    assert_allclose(found["estimates"]["mode"].iloc[:3], [0.3, 1.37, 0.3], atol=0.01)


def test_loose_priors_give_intervals_that_cover_the_truth():
    found, _ = musharaka(defines={"loose": 1}, mh_replic=3500, mh_drop=0.05, forecast=0)
    for name, value in TRUTH.items():
        drawn = found.data["posterior"][name]
        assert drawn["low"] < value < drawn["high"], name
    assert found.data["converged"] and not found.data["weakly_identified"]
