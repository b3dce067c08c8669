import json
import subprocess
import sys
import time
import tracemalloc
import warnings

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import stats

from cge.common.errors import InputError
from cge.dsge.estimation.sampling import diagnostics, sampler
from cge.dsge.estimation.sampling.chain import Proposal, start_chain
from tests.dsge.estimation.models import AR, ar_series, estimate, write

NOISE = """
var y x; varexo e u; parameters mu;
model(linear); y = mu + e; x = u; end;
steady_state_model; y = mu; x = 0; end;
shocks; var e; stderr 2; end;
varobs y x;
estimated_params; mu, normal_pdf, 1, 0.5; stderr u, inv_gamma_pdf, 1, inf; end;
estimation(datafile=data);
"""
PERSISTENCE = (
    AR
    + """
steady_state_model; y = mu; end;
estimated_params; rho, beta_pdf, 0.5, 0.2; mu, normal_pdf, 2, 1; end;
estimation(datafile=data, mh_replic=100, mh_jscale=1.5);
"""
)

BRIEF = {"mh_replic": 20, "mode_compute": 0}


@pytest.fixture
def model(tmp_path):
    return write(tmp_path, PERSISTENCE, y=ar_series(30))


def test_recovers_a_posterior_known_in_closed_form(tmp_path):
    """A normal prior on a mean, and an inverse gamma one on a standard deviation, are both conjugate."""
    y, x = np.random.default_rng(1).normal([2, 0], [2, 0.7], (25, 2)).T
    found = estimate(write(tmp_path, NOISE, y=y, x=x), mh_replic=3000, mh_drop=0.05).data
    precision = 1 / 0.5**2 + len(y) / 2**2
    mu = stats.norm((1 / 0.5**2 + y.sum() / 2**2) / precision, precision**-0.5)
    # The prior of the variance is inverse gamma with shape 1 and scale 1/pi.
    variance = stats.invgamma(1 + len(x) / 2, scale=1 / np.pi + x @ x / 2)
    size = variance.expect(np.sqrt)
    exact = {"mu": (mu.mean(), mu.std()), "stderr u": (size, np.sqrt(variance.mean() - size**2))}
    for name, (mean, std) in exact.items():
        drawn = found["posterior"][name]
        error = std / np.sqrt(drawn["ess"])
        assert drawn["ess"] > 500
        assert drawn["mean"] == pytest.approx(mean, abs=3.5 * error)
        assert drawn["std"] == pytest.approx(std, abs=3.5 * error)
    ends = [found["posterior"]["mu"][end] for end in ("low", "high")]
    assert np.diff(mu.cdf(ends))[0] == pytest.approx(0.9, abs=0.025)
    assert found["parameters"]["mu"] == pytest.approx(mu.mean(), abs=1e-5)
    evidence = stats.multivariate_normal(np.ones(25), 4 * np.eye(25) + 0.25).logpdf(y)
    evidence += stats.multivariate_t(np.zeros(25), np.eye(25) / np.pi, df=2).logpdf(x)
    assert found["harmonic_mean"] == pytest.approx(evidence, abs=0.1)
    assert found["laplace"] == pytest.approx(evidence, abs=0.1)
    assert found["converged"] and not found["cautions"]
    assert_allclose(found["acceptance"], 0.3, atol=0.05)


def test_workers_and_pauses_do_not_change_the_draws(model, monkeypatch):
    alone, answers = estimate(model, mh_nblocks=3).draws, []
    receive = sampler.Worker.receive
    monkeypatch.setattr(sampler.Worker, "receive", lambda self: answers.append(receive(self)) or answers[-1])
    for name, value in {"_WORTH_A_WORKER": 0, "_ROUND": 0.02, "processors": lambda: 2}.items():
        monkeypatch.setattr(sampler, name, value)
    assert_allclose(estimate(model, mh_nblocks=3).draws, alone, rtol=1e-10)
    assert answers
    assert not np.allclose(alone.loc[1], alone.loc[2])
    monkeypatch.setattr(sys, "executable", str(model.with_name("no-python")))
    assert_array_equal(estimate(model, mh_nblocks=3).draws, alone)


def test_the_seed_sets_the_draws(model):
    assert not np.allclose(estimate(model, seed=1, **BRIEF).draws, estimate(model, **BRIEF).draws)


def test_a_killed_run_resumes_to_the_same_draws(model, tmp_path):
    model.write_text(PERSISTENCE.replace("=100", "=1000000"), encoding="utf-8")
    command = [sys.executable, "-m", "cge", "dsge", "run", model, "--out", tmp_path / "out", "-q"]
    state, done = tmp_path / "out/checkpoints/estimation-1/state.json", 0
    with subprocess.Popen(command) as process:
        try:
            while not done and process.poll() is None:
                time.sleep(0.02)
                chains = json.loads(state.read_bytes()).get("chains", []) if state.exists() else []
                done = max((chain["done"] for chain in chains), default=0)
        finally:
            process.kill()
    resumed = estimate(model, folder=tmp_path / "out", mh_replic=done + 50)
    assert "Resumed from estimation-1" in resumed.notes[-1] and " 0 draws" not in resumed.notes[-1]
    assert_allclose(resumed.draws, estimate(model, mh_replic=done + 50).draws, rtol=1e-10)


def test_load_mh_file_adds_draws(model, tmp_path):
    with pytest.raises(InputError, match="no earlier draws"):
        estimate(model, folder=tmp_path, load_mh_file=True)
    estimate(model, folder=tmp_path)
    again = {"load_mh_file": True, "mode_compute": 0, "mode_file": "model_mode"}
    assert estimate(model, folder=tmp_path, mh_replic=0, **again).data["draws"] == 100
    assert estimate(model, folder=tmp_path, mh_replic=0, load_mh_file=True, mode_compute=0).data["mode_found"]
    assert_array_equal(
        estimate(model, folder=tmp_path, mh_replic=40, **again).draws, estimate(model, mh_replic=140).draws
    )
    assert_array_equal(
        estimate(model, folder=tmp_path, mh_replic=60).draws, estimate(model, mh_replic=60).draws
    )


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("stderr 0.5", "stderr 0.51"),
        ("0.5, 0.2", "0.5, 0.21"),
        ("=1.5", "=1.4"),
        ("=data", "=data, presample=1"),
    ],
)
def test_a_checkpoint_of_another_problem_is_kept_and_not_used(model, tmp_path, old, new):
    estimate(model, folder=tmp_path, **BRIEF)
    before = (tmp_path / "checkpoints/estimation-1/chain-1.bin").read_bytes()
    write(tmp_path, PERSISTENCE.replace(old, new))
    assert_array_equal(estimate(model, folder=tmp_path, **BRIEF).draws, estimate(model, **BRIEF).draws)
    assert (tmp_path / "checkpoints/estimation-1/chain-1.bin").read_bytes() == before


@pytest.mark.parametrize(
    ("file", "damage", "words"),
    [
        ("chain-2.bin", lambda raw: raw[:-30], "is damaged"),
        ("state.json", lambda raw: raw[:99], "is damaged"),
        ("state.json", lambda raw: raw.replace(b'"problem"', b'"lost"'), "is damaged"),
        ("state.json", lambda raw: raw.replace(b'"format": 1', b'"format": 2'), "another version"),
    ],
)
def test_an_unusable_checkpoint_is_named(model, tmp_path, cli, file, damage, words):
    write(tmp_path, PERSISTENCE.replace("mh_replic=100", "mh_replic=20, mode_compute=0"))
    estimate(model, folder=tmp_path / "out")
    path = tmp_path / "out/checkpoints/estimation-1" / file
    path.write_bytes(damage(path.read_bytes()))
    done = cli("dsge", "run", model, "--out", "out")
    assert done.status == 0 and words in done.err and "Resumed" not in done.out


def test_memory_holds_only_the_draws_kept(monkeypatch):
    monkeypatch.setattr(sampler, "_ROUND", 0.002)
    proposal = Proposal(np.eye(40), 0.3)
    chains = [start_chain(np.sum, np.zeros(40), proposal, 1, [0])]
    tracemalloc.start()
    sampler.Sampler(np.sum, proposal, chains).run(4_000, 3_960, lambda *_: None)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 4_000 * 41 * 8 / 3


def test_short_or_stuck_chains_are_called_out(model):
    assert "have not converged" in estimate(model, mh_replic=100).data["cautions"][0]
    stuck = estimate(model, mh_jscale=1e6, mh_init_scale=0.1).data
    assert not stuck["converged"] and "0% of jumps were accepted" in stuck["cautions"][1]
    assert not estimate(model, mh_replic=1).data["converged"]


@pytest.fixture
def arviz():
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        return pytest.importorskip("arviz", reason="needs the arviz extra")


@pytest.mark.parametrize("shift", [0, 1.5])
def test_diagnostics_agree_with_arviz(arviz, shift):
    draws = np.array([ar_series(2001, 0.9, shift * seed, seed=seed) for seed in range(3)]).round(1)
    assert diagnostics.r_hat(draws) == pytest.approx(arviz.rhat(draws), rel=1e-9)
    assert diagnostics.effective_size(draws) == pytest.approx(arviz.ess(draws), rel=0.02)
    assert_allclose(diagnostics.shortest_interval(draws.ravel(), 0.9), arviz.hdi(draws.ravel(), 0.9))


def test_draws_go_to_arviz(arviz, model):
    found = estimate(model)
    assert float(arviz.rhat(found.to_arviz())["rho"]) == pytest.approx(found["posterior"].loc["rho", "r_hat"])
    with pytest.raises(InputError, match="made no draws"):
        estimate(model, mh_replic=0).to_arviz()


def test_posterior_bands_follow_from_the_draws(model):
    """Here responses are 0.5 rho^t, and forecasts mu + rho^t (y - mu)."""
    asked = {"bayesian_irf": True, "irf": 3, "forecast": 2, "smoother": True, "moments_varendo": True}
    found = estimate(model, conditional_variance_decomposition=[1], mh_replic=300, **asked)
    (rho, mu), y = found.draws[["rho", "mu"]].to_numpy().T, pd.Series(ar_series(30))
    assert_allclose(found["posterior_irf"]["e", "y", "mean"], [0.5, 0.5 * rho.mean(), 0.5 * (rho**2).mean()])
    assert_allclose(found["forecast"]["y", "mean"], [(mu + rho**t * (y[29] - mu)).mean() for t in (1, 2)])
    assert found["forecast"]["y"].eval("high - low").iloc[0] == pytest.approx(2 * 1.645 * 0.5, rel=0.2)
    assert found["posterior_moments"].loc["std", ("y", "mean")] == pytest.approx(
        (0.5 / np.sqrt(1 - rho**2)).mean()
    )
    shocks = found["posterior_smoothed_shocks"]["e", "mean"]
    assert shocks.loc[30] == pytest.approx((y[29] - mu - rho * (y[28] - mu)).mean())
    for side in ("prior", "posterior"):
        curve = found["densities"]["mu"]
        assert (curve[side].rolling(2).mean() * curve["value"].diff()).sum() == pytest.approx(1, abs=0.04)
