"""Steady states, decision rules and moments, against solutions worked by hand."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from cge import dsge
from tests.dsge.small import BROCK_MIRMAN, load, run

MODELS = Path(__file__).parents[1] / "models"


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


def test_a_steady_state_is_found_without_starting_values(tmp_path):
    text = BROCK_MIRMAN.replace("initval; k = 0.2*units; c = 0.4*units; end;", "") + "resid\nsteady;"
    assert run(tmp_path, text).runs[1].data["steady_state"]["k"] == pytest.approx((0.3 * 0.95) ** (1 / 0.7))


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
