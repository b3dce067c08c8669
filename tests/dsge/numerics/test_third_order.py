"""Third order, against formulas derived by hand."""

from itertools import product

import numpy as np
import pandas as pd
import pytest

from cge.common import InputError
from tests.dsge.small import load, run

VOLATILITY = """var w v a; varexo e u;
model; w = exp(v)*e; v = 0.6*v(-1) + u; a = 0.8*a(-1) + w; end;
shocks; var e; stderr 0.5; var u; stderr 0.4; corr e, u = 0.3; end;
stoch_simul(order=3, pruning, irf=0);
"""


def test_autocorrelations_under_stochastic_volatility(tmp_path):
    """To third order w = (1 + v + v^2/2) e, whose moments follow from Isserlis' theorem."""
    size, spread, joint = 0.25, 0.16 / (1 - 0.36), 0.3 * 0.5 * 0.4
    lags = np.arange(-200, 201)
    own = joint**2 * (1 + 1.5 * spread) * 0.6 ** np.abs(lags)
    own[200] = size * (1 + 2 * spread + 0.75 * spread**2) + joint**2 * (3 + 3 * spread)
    of_a = np.array([own @ 0.8 ** np.abs(lags - lag) / (1 - 0.64) for lag in range(6)])
    data = run(tmp_path, VOLATILITY).runs[0].data
    assert [data["std"][name] ** 2 for name in "wa"] == pytest.approx([own[200], of_a[0]])
    assert data["autocorrelation"]["w"] == pytest.approx(own[201:206] / own[200])
    assert data["autocorrelation"]["a"] == pytest.approx(of_a[1:] / of_a[0])


CURVED = """var x y; varexo e;
model; x = 0.7*x(-1) + 0.3*(x(-1) + e)^2 - 0.2*x(-1)^3 + e; y = 0.5*y(+1) + exp(x); end;
initval; y = 2; end;
shocks; var e; stderr 0.3; end;
stoch_simul(order=3, pruning, irf=3, drop=2);
"""


def test_responses_are_the_mean_over_all_histories(tmp_path):
    """A path is a cubic in the shocks, so its mean over shocks of plus and minus one size is exact."""
    (found,) = run(tmp_path, CURVED).runs
    gaps = []
    for history in product((-0.3, 0.3), repeat=5):
        both = (pd.DataFrame({"e": np.add(history, [0, 0, push, 0, 0])}) for push in (0.3, 0))
        with_impulse, without = (found.solution.simulate(shocks=shocks).to_numpy() for shocks in both)
        gaps.append((with_impulse - without)[2:])
    assert found["irf"].to_numpy() == pytest.approx(np.mean(gaps, axis=0))


def test_autocorrelations_agree_with_a_long_simulation(tmp_path):
    solution = load(tmp_path, CURVED).solve()
    path = solution.simulate(1_000_000)
    assert list(solution.moments()["std"]) == pytest.approx(list(path.std()), rel=0.01)
    assert list(solution.autocorrelations(2)[2]) == pytest.approx(
        [path[name].autocorr(2) for name in path], abs=0.004
    )


def test_a_model_without_states(tmp_path):
    text = (
        "var y; varexo e; model; y = e^3; end; shocks; var e = 1; end; stoch_simul(order=3, pruning, irf=2);"
    )
    data = run(tmp_path, text).runs[0].data
    assert [data["std"]["y"] ** 2, *data["irf"]["e"]["y"]] == pytest.approx([15, 4, 0])


def test_a_unit_root_leaves_no_moments(tmp_path):
    (found,) = run(tmp_path, VOLATILITY.replace("0.8*a", "a")).runs
    assert np.isnan(found.data["std"]["a"]) and "Simulate them" in found.notes[0]


@pytest.mark.parametrize(
    ("old", "new", "message"),
    [
        ("order=3", "order=4", "line 4: order=4 is not supported"),
        ("irf=0", "hp_filter=1600", "only a simulation's moments can be filtered"),
        ("a(-1)", "a(-90)", "over the limit of 30,000,000"),
    ],
)
def test_its_limits(tmp_path, old, new, message):
    with pytest.raises(InputError, match=message):
        run(tmp_path, VOLATILITY.replace(old, new))
