"""Random simulations and perfect-foresight paths, against solutions worked by hand."""

import numpy as np
import pytest

from tests.dsge.small import BROCK_MIRMAN, COMMAND, changed, load, run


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
