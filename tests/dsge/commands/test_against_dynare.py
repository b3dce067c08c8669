"""Real Dynare runs each file, and every figure that it computes must be ours to a relative 1e-6."""

import re
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cge import dsge
from cge.common.writing import bundled
from cge.dsge.numerics.simulation import sample_moments
from tests.dsge.dynare import EXAMPLES, need_dynare, run_dynare

MODELS = Path(__file__).parents[1] / "models"
STUDIES = ("zakat", "fiscal_financing", "musharaka", "musharaka_b", "olg_tax")
# Those that use only our commands. Of fs2000, whose estimation is tested elsewhere, the first two are run.
PACKAGED = (
    "agtrend bkk example1 example1_reporting example2 example3 fs2000 fs2000_nonstationary NK_baseline ramst"
)
FILES = {
    **{path.stem: path for path in sorted(MODELS.glob("*.mod"))},
    **{name: bundled("scenarios", "dsge", f"{name}.mod") for name in STUDIES},
    **{name: EXAMPLES / f"{name}.mod" for name in PACKAGED.split()},
}
SWITCHED = {
    "four_regions": ("macros", {"size": 4}),
    "two_regions": ("macros", {"size": 2}),
    "complementarity": ("lower_bound", {"complementarity": 1}),
    "zakat_printed": ("zakat", {"printed_resources": 1, "rate": 0.00625}),
    "other_closure": ("fiscal_financing", {"closure": '"P"'}),
}
FILES |= {name: FILES[file] for name, (file, _) in SWITCHED.items()}
DEFINES = {name: defines for name, (_, defines) in SWITCHED.items()}
# Dynare needs LaTeX for the report that follows this, and minutes for the estimation.
CUT_AT = {"example1_reporting": "shocke = dseries", "fs2000": "estimated_params;"}
# Dynare takes a second to filter these over its usual 512 frequencies, as the other files do.
COARSER = ("olg_tax",)


@pytest.fixture(scope="module")
def files(tmp_path_factory):
    chosen = dict(FILES)
    for name, end in CUT_AT.items():
        if FILES[name].exists():
            chosen[name] = tmp_path_factory.mktemp(name) / f"{name}.mod"
            chosen[name].write_bytes(FILES[name].read_bytes().partition(end.encode())[0])
    for name in COARSER:
        chosen[name] = tmp_path_factory.mktemp(name) / f"{name}.mod"
        coarser = b", filtered_theoretical_moments_grid=32, hp_filter="
        chosen[name].write_bytes(FILES[name].read_bytes().replace(b", hp_filter=", coarser))
    return chosen


@pytest.fixture(scope="module")
def dynare(files, tmp_path_factory, request):
    """Only the files of the tests selected, since each takes Dynare about a second."""
    chosen = {
        item.callspec.params["name"]
        for item in request.session.items
        if item.originalname == "test_every_command_agrees"
    }
    return run_dynare(
        {name: files[name] for name in sorted(chosen)}, tmp_path_factory.mktemp("dynare"), defines=DEFINES
    )


def agree(ours, theirs, floor=1e-9):
    """`floor` is for figures that are zero but for rounding."""
    theirs = np.asarray(theirs, dtype=float)
    np.testing.assert_allclose(np.reshape(ours, theirs.shape), theirs, rtol=1e-6, atol=floor)


def run_of(path, defines=None):
    with warnings.catch_warnings(action="ignore"):
        results = dsge.load(path, defines=defines).run()
    assert results.stopped is None
    return [run for run in results.runs if run.command != "resid"]


@pytest.mark.parametrize("name", FILES)
def test_every_command_agrees(name, files, dynare):
    runs, records = run_of(files[name], DEFINES.get(name)), dynare[name]
    assert records and [run.command for run in runs] == [
        one.get("message", one["command"]) for one in records
    ]
    for run, record in zip(runs, records, strict=True):
        {"steady": same_steady, "check": same_roots, "stoch_simul": same_solution}.get(
            run.command, same_path
        )(run, record)


def same_steady(run, record):
    ours = [run.data["steady_state"][name] for name in record["variables"]]
    agree(ours, record["steady_state"][: len(ours)])
    agree([run.data["parameters"][name] for name in record["parameter_names"]], record["parameters"].ravel())


def same_roots(run, record):
    """Auxiliary variables add roots of zero and infinity, which rounding scatters."""
    ours, theirs = (roots[(roots > 0.01) & (roots < 100)] for roots in (run.data["moduli"], record["moduli"]))
    agree(ours, np.sort(theirs))
    assert run.data["failure"] is None


def same_path(run, record):
    first, periods = int(record["maximum_lag"].item()), run.data["periods"]
    theirs = record["endo_simul"][: len(record["variables"]), first : first + periods]
    agree(run["paths"].loc[1:, record["variables"]].T, theirs, floor=1e-8)
    agree(run["exogenous"].loc[1:, record["shocks"]], record["exo_simul"][first : first + periods])


def same_solution(run, record):
    steady = record["ys"][: len(record["variables"])]
    agree(run.solution.steady_state[record["variables"]], np.exp(steady) if record["loglinear"] else steady)
    assert run.data["variables"] == record["var_list"]
    if run.data["order"] == 1:
        same_responses(run, record)
    if record["periods"]:
        same_simulation(run, record)
    else:
        same_moments(run, record)


def same_responses(run, record):
    """Dynare adds 1e-14 to each variance, and keeps only the responses that it would plot."""
    ours = (
        {f"{name}_{shock}": path for (shock, name), path in run["irf"].items()} if "irf" in run.grids else {}
    )
    theirs = record.get("irfs", {})
    assert theirs.keys() <= ours.keys()
    for key, path in ours.items():
        agree(path, theirs.get(key, np.zeros(len(path))), floor=1e-10 + 1e-9 * path.abs().max())


def same_moments(run, record):
    moments, variance = run["moments"], record["var"]
    agree(moments["mean"], record["mean"])
    agree(moments["variance"], variance.diagonal(), floor=1e-16)
    varying = variance.diagonal() > 1e-12
    std = np.sqrt(variance.diagonal()[varying])
    agree(
        run["correlations"].loc[varying, varying],
        variance[np.ix_(varying, varying)] / np.outer(std, std),
        1e-8,
    )
    for lag, matrix in enumerate(record.get("autocorr", []), start=1):
        agree(run["autocorrelations"].loc[varying, lag], matrix.diagonal()[varying], floor=1e-8)
    if len(shares := record.get("variance_decomposition", [])) == len(varying):
        agree(run["variance_decomposition"][varying], shares[varying], floor=1e-6)
    if (shares := record.get("conditional_variance_decomposition", np.zeros(0))).size:
        ours = run["conditional_variance_decomposition"].to_numpy().reshape(shares.shape[1], len(shares), -1)
        agree(ours[:, varying], 100 * shares.transpose(1, 0, 2)[:, varying], floor=1e-6)


def same_simulation(run, record):
    """Our draws are not Dynare's, so its shocks go through our rule, and its path through our moments."""
    solution, names = run.solution, record["variables"]
    shocks = pd.DataFrame(record["exo_simul"], columns=record["shocks"])
    path = record["endo_simul"][: len(names)].T
    agree(solution.simulate(shocks=shocks)[names], path)
    dropped = len(path) - run.data["sample"]
    listed = [names.index(name) for name in record["var_list"]]
    moments = sample_moments(path[dropped:, listed], 5, run.data["hp_filter"])
    agree(moments.mean, record["mean"])
    agree(moments.covariance, record["var"], floor=1e-12)
    agree(moments.autocorrelation, [matrix.diagonal() for matrix in record["autocorr"]])


def test_no_packaged_example_is_left_out():
    """The others are set beside Dynare in the tests of policy and of estimation."""
    need_dynare()
    others = {path.stem for path in EXAMPLES.glob("*.mod")} - FILES.keys()
    assert others == {"Gali_2015", "Occbin_example", "Ramsey_Example", "Ramsey_steady_file"}


def test_no_bundled_file_is_left_out():
    """Optimal rules, estimation and the planner are set beside Dynare in their own tests."""
    for path in bundled("scenarios", "dsge").glob("*.mod"):
        assert path.stem in STUDIES or re.search(
            r"(?m)^(osr|estimation|ramsey_model)\(", path.read_text(encoding="utf-8")
        )
