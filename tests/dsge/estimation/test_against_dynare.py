"""Real Dynare runs the same files, all in one Octave."""

import shutil

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy.io import loadmat

from cge.common.writing import bundled
from tests.dsge.dynare import EXAMPLES, need_dynare, run_dynare
from tests.dsge.estimation.models import KEYNESIAN, ar_series, estimate, run

FS2000 = EXAMPLES / "fs2000.mod"
STUDY = bundled("scenarios", "dsge", "musharaka_estimation.mod")
PRIORS = """
estimated_params;
  kappa, 0.25, gamma_pdf, 0.2, 0.1;
  phi, 1.7, 1.01, 4, gamma_pdf, 1.5, 0.25, 1;
  rho_g, beta_pdf, 0.7, 0.1;
  rho_u, 0.3, beta_pdf, 0.2, 0.3, -1, 1;
  rho_r, 0.55, uniform_pdf, , , 0, 0.9;
  pie_bar, 0.4, NORMAL_PDF, 0.5, 0.2;
  stderr e_g, 0.35, inv_gamma_pdf, 0.3, 0.2;
  stderr e_u, 0.25, inv_gamma2_pdf, 0.2, 0.5;
  stderr e_r, 0.12, weibull_pdf, 0.1, 0.05;
end;
"""
ERRORS = """
estimated_params;
  stderr y_obs, 0.1, inv_gamma1_pdf, 0.2, inf;
  stderr pie_obs, 0.15, uniform_pdf, 0.3, 0.1;
  corr e_g, e_r, -0.3, , , beta_pdf, 0, 0.3, -1, 1;
  corr y_obs, pie_obs, 0.4, normal_pdf, 0, 0.3;
  stderr e_g, inv_gamma2_pdf, 0.4, inf;
end;
"""
LIKELIHOOD = """
estimated_params; kappa, 0.3, 0.01, 2; rho_g, 0.7; stderr e_g, 0.4; end;
estimated_params_bounds; rho_g, -0.99, 0.99; stderr e_g, 0.01, 10; end;
estimated_params_init; kappa, 0.15; end;
"""
CENTRED = KEYNESIAN.replace("pie_bar + pie", "pie") + PRIORS
TREND = "observation_trends; pie_obs (trend/2); y_obs (trend); end;"
LEVELS = """
var p a x z; varexo e u v; parameters rho; rho = 0.5;
model(linear); a = a(-1) + e; x = rho*x(-1) + u; p = 2*a + x; z = a(-1) - x + v; end;
shocks; var e; stderr 0.3; var u; stderr 0.5; var v; stderr 0.2; end;
varobs p z;
estimated_params; rho, beta_pdf, 0.6, 0.1; stderr e, inv_gamma_pdf, 0.4, inf; end;
"""
KEEP = """
kept = struct();
for name = {'SmoothedShocks', 'SmoothedVariables', 'UpdatedVariables', 'SmoothedMeasurementErrors', ...
            'FilteredVariables', 'forecast', 'shock_decomposition', 'MarginalDensity'}
  if isfield(oo_, name{1}), kept.(name{1}) = oo_.(name{1}); end
end
if ~isempty(estim_params_) && ~isempty(dataset_) && options_.mode_compute == 0
  options_.qz_criterium = 1 + 1e-6;
  values = get_all_parameters(estim_params_, M_);
  limits = struct('lb', values - 1, 'ub', values + 1);
  kept.height = -dsge_likelihood(values, dataset_, dataset_info, options_, M_, estim_params_, bayestopt_, ...
                                 limits, oo_);
end
if ~isempty(bayestopt_), kept.names = bayestopt_.name; end
record('kept', kept);
"""


def at_the_start(options="", data="whole"):
    return (
        f"estimation(datafile={data}, mode_compute=0, mh_replic=0, nograph, smoother, filtered_vars, "
        f"forecast=4, consider_all_endogenous{options});\n"
    )


# While sizes are estimated, a covariance stays a covariance, and a correlation needs no calibrated size.
PAIRED = KEYNESIAN.replace(
    "var e_r; stderr 0.1; corr e_g, e_u = 0.2;",
    "var e_g, e_u = 0.03; corr e_g, e_r = -0.4; "
    "var y_obs = 0.04; var pie_obs = 0.01; var y_obs, pie_obs = 0.01;",
) + PRIORS.replace("end;", "stderr y_obs, 0.3, inv_gamma_pdf, 0.1, 2; end;")
CASES = {
    "paired": PAIRED + at_the_start(),
    "priors": KEYNESIAN
    + PRIORS
    + at_the_start()
    + "shock_decomposition(parameter_set=calibration, nograph) y;",
    "window": KEYNESIAN + PRIORS + at_the_start(", first_obs=7, nobs=[45], presample=4, conf_sig=0.8"),
    "wide": KEYNESIAN + PRIORS + at_the_start(", lik_init=2, presample=4"),
    "holes": KEYNESIAN + PRIORS + at_the_start(data="gaps"),
    "mismeasured": KEYNESIAN + ERRORS + at_the_start(),
    "prefilter": CENTRED + at_the_start(", prefilter=1, first_obs=3"),
    "trending": KEYNESIAN + PRIORS + TREND + at_the_start(", first_obs=5"),
    "centred": CENTRED + TREND + at_the_start(", first_obs=5, prefilter=1"),
    "calibrated": KEYNESIAN + PRIORS + "estimated_params_init(use_calibration); end;" + at_the_start(),
    "likelihood": KEYNESIAN + LIKELIHOOD + at_the_start(),
    "levels": LEVELS + at_the_start(", diffuse_filter"),
}
OTHERS = {
    "smoother": KEYNESIAN
    + "shocks; var y_obs; stderr 0.1; end;\ncalib_smoother(datafile=gaps, filtered_vars);\n"
    "shock_decomposition(parameter_set=calibration, init_state=1, nograph);",
    "ahead": KEYNESIAN + "histval; g(0) = 1; g(-1) = 0.5; r(0) = -0.2; end;\n"
    "stoch_simul(order=1, irf=0, noprint);\nforecast(periods=6, conf_sig=0.95, nograph);",
    "peak": KEYNESIAN
    + LIKELIHOOD
    + "estimation(datafile=whole, plot_priors=0) y;\nstoch_simul(order=1, irf=0, noprint);",
}


def data_files():
    series = {
        "y_obs": np.diff(ar_series(61, std=0.8)),
        "pie_obs": ar_series(60, 0.5, 0.6, 0.4, seed=1),
        "p": 5 + ar_series(60, 0.99, seed=2),
        "z": ar_series(60, 0.9, seed=3),
    }

    def script():
        return "".join(f"{name} = [{'; '.join(map(str, one))}];\n" for name, one in series.items()).replace(
            "nan", "NaN"
        )

    whole = script()
    series["y_obs"][[0, 9, 10, 30]] = series["pie_obs"][[10, 17, 59]] = np.nan
    return {"whole.m": whole, "gaps.m": script()}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    return tmp_path_factory.mktemp("dynare")


@pytest.fixture(scope="module")
def dynare(folder):
    need_dynare()
    cash = FS2000.read_text(encoding="latin-1").replace(
        "mh_replic=2000", "mode_compute=0, mh_replic=0, plot_priors=0"
    )
    cash = cash.replace("mh_jscale=0.8", "smoother, consider_all_endogenous")
    beside = data_files() | {"fsdat_simul.m": (EXAMPLES / "fsdat_simul.m").read_text(encoding="latin-1")}
    beside |= {file.name: file.read_text(encoding="utf-8") for file in STUDY.parent.glob("musharaka*.inc")}
    # Octave reads CSV files only with a further package.
    series = pd.read_csv(STUDY.with_name("musharaka_simulated.csv"), index_col=0)
    beside["cycles.m"] = "".join(f"{name} = {one.tolist()}';\n" for name, one in series.items())
    study = STUDY.read_text(encoding="utf-8").partition("shock_decomposition")[0]
    study = study.replace("musharaka_simulated.csv", "cycles.m").replace("mh_replic=10000", "mh_replic=0")
    texts = CASES | OTHERS | {"cash": cash, "study": study.replace("mh_tune_jscale", "prior_trunc=0")}
    models = {name: text + KEEP for name, text in texts.items()}
    records = run_dynare(models, folder, beside=beside)
    assert not {name: one[-1] for name, one in records.items() if one[-1]["command"] != "kept"}
    return {name: one[-1] | one[-1]["extra"] for name, one in records.items()}


def ours(folder, name):
    for file, text in data_files().items():
        (folder / file).write_text(text, encoding="utf-8")
    results = run(folder, (CASES | OTHERS)[name])
    assert not results.stopped
    return results.runs


def same(table, theirs):
    assert len(table.columns)
    for name in table:
        assert_allclose(table[name], theirs[name].ravel(), atol=1e-8, err_msg=name)


def same_forecast(table, theirs):
    """Dynare 5.3's later bands leave out last period's shock, so those are checked by formula instead."""
    same(table.xs("mean", axis=1, level=1), theirs["Mean"])
    for name in table.columns.unique(0):
        ends = [theirs[field][name].ravel()[0] for field in ("HPDinf", "HPDsup")]
        assert_allclose(table[name].iloc[0][["low", "high"]], ends, atol=2e-6)


def same_decomposition(table, theirs):
    for name in table.columns.unique(0):
        assert_allclose(
            table[name], theirs["shock_decomposition"][theirs["variables"].index(name)].T, atol=2e-6
        )


def test_fs2000_gives_dynares_figures():
    need_dynare()
    found = estimate(FS2000, mh_replic=0).data
    assert found["initial_log_likelihood"] == pytest.approx(996.1150795, abs=5e-8)
    assert found["initial_log_posterior"] == pytest.approx(1027.553268, abs=5e-7)
    assert found["log_posterior"] >= 1229.03 - 0.01
    # As Dynare 5.3 prints them. Its Hessian takes coarser steps.
    printed = {
        "alp": (0.3565, 0.0196),
        "rho": (0.6517, 0.0595),
        "del": (0.0067, 0.0038),
        "stderr e_a": (0.0163, 0.0011),
    }
    for name, figures in printed.items():
        assert (found["parameters"][name], found["standard_errors"][name]) == pytest.approx(figures, abs=1e-4)
    assert found["laplace"] == pytest.approx(1186.624937, abs=0.05)
    assert not found["not_identified"]


def test_fs2000_smoothed_shocks(dynare):
    found = estimate(FS2000, mh_replic=0, mode_compute=0)
    same(found["smoothed_shocks"], dynare["cash"]["SmoothedShocks"])
    same(found["smoothed_variables"], dynare["cash"]["SmoothedVariables"])


@pytest.mark.parametrize("name", CASES)
def test_likelihood_smoother_and_forecast(name, dynare, tmp_path):
    found, theirs = ours(tmp_path, name)[0], dynare[name]
    assert found.data["initial_log_posterior"] == pytest.approx(theirs["height"].item(), abs=1e-5)
    same(found["smoothed_shocks"], theirs["SmoothedShocks"])
    same(found["smoothed_variables"], theirs["SmoothedVariables"])
    same(found["updated_variables"], theirs["UpdatedVariables"])
    same(found["filtered_variables"], theirs["FilteredVariables"])
    same_forecast(found["forecast"], theirs["forecast"])


def test_measurement_errors(dynare, tmp_path):
    same(
        ours(tmp_path, "mismeasured")[0]["measurement_errors"],
        dynare["mismeasured"]["SmoothedMeasurementErrors"],
    )


def test_shock_decomposition(dynare, tmp_path):
    same_decomposition(ours(tmp_path, "priors")[1]["shock_decomposition"], dynare["priors"])


def test_calibrated_smoother(dynare, tmp_path):
    smoother, decomposition = ours(tmp_path, "smoother")
    same(smoother["smoothed_shocks"], dynare["smoother"]["SmoothedShocks"])
    same(smoother["filtered_variables"], dynare["smoother"]["FilteredVariables"])
    same_decomposition(decomposition["shock_decomposition"], dynare["smoother"])


def test_forecast_from_histval(dynare, tmp_path):
    table = ours(tmp_path, "ahead")[1]["forecast"]
    same_forecast(table, dynare["ahead"]["forecast"])
    # g = 0.8 g(-1) - 0.1 g(-2) + e_g responds by 1, 0.8 and 0.54.
    reach = 1.959964 * 0.3 * np.sqrt(np.cumsum([1, 0.8**2, 0.54**2]))
    assert_allclose((table["g", "high"] - table["g", "mean"]).iloc[:3], reach, rtol=1e-6)


def test_later_commands_use_the_maximum_likelihood_estimates(dynare, tmp_path):
    found, theirs = ours(tmp_path, "peak")[1].data, dynare["peak"]
    assert_allclose(list(found["parameters"].values()), theirs["parameters"].ravel(), atol=2e-3)
    assert_allclose(list(found["shock_std"].values()), np.sqrt(theirs["Sigma_e"].diagonal()), atol=2e-3)


def test_reads_dynares_mode_file(dynare, folder, tmp_path):
    saved = shutil.copy(folder / "peak" / "peak" / "Output" / "peak_mode.mat", tmp_path)
    searched = ours(tmp_path, "peak")[0].data
    found = estimate(tmp_path / "model.mod", mode_compute=0, mode_file="peak_mode").data
    assert found["parameters"]["stderr e_g"] == loadmat(saved)["xparam1"][0, 0]
    assert found["log_likelihood"] <= searched["log_likelihood"] + 1e-5
    assert found["standard_errors"] == pytest.approx(searched["standard_errors"], rel=0.02)


def test_writes_its_mode_file_in_dynares_order(dynare, tmp_path):
    ours(tmp_path, "mismeasured")
    estimate(tmp_path / "model.mod", mode_compute=4, folder=tmp_path)
    saved = loadmat(tmp_path / "checkpoints" / "model_mode.mat", squeeze_me=True)
    assert list(saved["parameter_names"]) == dynare["mismeasured"]["names"]


def test_the_musharaka_mode(dynare):
    found, theirs = estimate(STUDY, mh_replic=0), dynare["study"]
    assert_allclose(found.solution.parameters, theirs["parameters"].ravel(), atol=1e-5)
    assert found.data["laplace"] == pytest.approx(
        theirs["MarginalDensity"]["LaplaceApproximation"].item(), abs=0.01
    )
