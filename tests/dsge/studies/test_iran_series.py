"""The bundled Iranian series, and the moments that are set beside them."""

import numpy as np
import pandas as pd
import pytest

from cge.common import bundled
from cge.dsge.numerics.simulation import hp_cycle
from cge.replications.iran_series import annual_std, cycles
from tests.dsge.small import load


def test_the_estimations_series_are_the_cycles_of_the_bundled_levels():
    stored = pd.read_csv(bundled("scenarios", "dsge", "musharaka_iran.csv"), index_col=0)
    levels = pd.read_csv(bundled("scenarios", "dsge", "iran_annual.csv"), index_col=0).loc[stored.index]
    logs = np.log([levels["gdp"], levels["public_investment_now"] / levels["investment_now"]]).T
    bends = np.diff(np.eye(len(logs)), 2, axis=0)
    expected = logs - np.linalg.solve(np.eye(len(logs)) + 100 * bends.T @ bends, logs)
    assert stored.to_numpy() == pytest.approx(expected, abs=1e-7)
    assert cycles({"y": "output", "gam": "public_share"}, 1979, 2009).to_numpy() == pytest.approx(
        expected, abs=1e-7
    )


def test_a_quarterly_models_annual_moments_agree_with_a_simulation(tmp_path):
    solution = load(tmp_path).solve()
    years = solution.simulate(80_000).to_numpy().reshape(-1, 4, 2).mean(axis=1)
    assert list(annual_std(solution)) == pytest.approx(hp_cycle(years, 100).std(axis=0), rel=0.02)
