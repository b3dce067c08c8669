"""The draws' distributions, and the intervals, sign shares and importance made from them."""

import numpy as np
import pytest
from scipy.stats import qmc

import cge
from cge.scenarios.sweep import importance, intervals
from tests.scenarios.sweep.studies import DEPOSIT_RATE, FINANCIAL, TAX, interval, study

TAX_RATE = {"shock": "interest_tax", "low": -0.1, "high": 0.3}


@pytest.fixture(scope="module")
def swept():
    """The static revenue is the product of the tax, the deposit rate and a fixed stock."""
    content = study(FINANCIAL, DEPOSIT_RATE, TAX_RATE, draws=2048, interval=0.8, explain="static_tax_revenue")
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(intervals, "IN_MEMORY", 50_000)
        return cge.sweep(content)


def test_intervals_are_those_of_the_draws(swept):
    draws, table = swept.draws(), swept.tables["intervals"]
    expected = [draws.mean(), *(draws.quantile(q) for q in (0.1, 0.5, 0.9)), (draws > 0).mean()]
    found = table[["mean", "low", "median", "high", "positive"]]
    np.testing.assert_allclose(found, np.transpose(expected), rtol=1e-10, atol=1e-12)
    assert set(table["draws"]) == {2048}


def test_the_central_case_is_the_usual_run(swept):
    run = cge.run(study()).table
    assert swept.table.equals(run)
    both = swept.tables["intervals"].merge(run, on=["variable", "account", "by"])
    expected = both["change_pct"].fillna(both["value"])
    np.testing.assert_allclose(both["central"], expected, atol=1e-7)
    assert ((both["measure"] == "change") == (both["base"] == 0)).all()


def test_a_sign_holds_as_often_as_the_tax_is_positive(swept):
    revenue = interval(swept, "interest_tax_revenue")
    assert (revenue["same_sign"], revenue["positive"], revenue["negative"]) == (0.75, 0.75, 0.25)
    assert interval(swept, "instrument_stock", "time_deposits")["same_sign"] == 0.75


def test_rounding_error_has_no_sign(swept):
    for result in (interval(swept, "cpi"), interval(swept, "employment", "labour")):
        assert np.isnan(result["same_sign"])
        assert result[["low", "high", "positive", "negative"]].tolist() == [0, 0, 0, 0]


def test_importance_in_a_product_of_two_uniform_draws(swept):
    tax_variance, rate_variance = 0.4**2 / 12, 0.2**2 / 12
    by_tax, by_rate = tax_variance * 0.15**2, rate_variance * 0.1**2
    total = by_tax + by_rate + tax_variance * rate_variance
    table = swept.tables["importance"].query("account == 'interest_tax'")
    assert table["parameter"].tolist() == [
        "interest_tax_shock",
        "rate[time_deposits]",
        "financial_elasticity",
    ]
    np.testing.assert_allclose(table["first_order"], [by_tax / total, by_rate / total, 0], atol=0.015)
    revenue = swept.draws("static_tax_revenue")["static_tax_revenue[interest_tax]"]
    ranks = swept.settings().corrwith(revenue, method="spearman")
    np.testing.assert_allclose(table["correlation"], ranks[table["parameter"]], atol=1e-12)


def test_importance_in_ishigamis_function():
    x = np.pi * (2 * qmc.Sobol(3, seed=1).random(4096) - 1)
    y = np.sin(x[:, 0]) * (1 + 0.1 * x[:, 2] ** 4) + 7 * np.sin(x[:, 1]) ** 2
    parts = [(1 + 0.1 * np.pi**4 / 5) ** 2 / 2, 49 / 8, 0]
    total = sum(parts) + 0.01 * np.pi**8 * (1 / 18 - 1 / 50)
    found = {row[3]: row[4] for row in importance.importance("abc", x, [("y", "", "")], y[:, None])}
    np.testing.assert_allclose([found[name] for name in "abc"], np.divide(parts, total), atol=0.01)


@pytest.mark.parametrize("draws", [360, 1024])
def test_the_patterns_of_a_sobol_sequence_are_not_taken_for_effects(draws):
    x = qmc.Sobol(18, seed=3).random(1024)[:draws]
    names, keys = [str(i) for i in range(18)], [(str(i), "", "") for i in range(18)]
    for result, _, _, setting, share, _ in importance.importance(names, x, keys, np.exp(x)):
        assert share == pytest.approx(float(result == setting), abs=0.03)


@pytest.mark.parametrize("method", ["sobol", "latin_hypercube"])
def test_one_draw_falls_in_each_equally_likely_slice(method):
    draws = [
        FINANCIAL,
        {"elasticity": "export", "low": 1, "high": 4, "distribution": "log_uniform"},
        {"elasticity": "armington", "low": 1, "high": 4, "peak": 1, "distribution": "triangular"},
    ]
    even, logged, triangle = cge.sweep(study(*draws, draws=64, method=method)).settings().T.to_numpy()
    for shares in ((even - 1) / 7, np.log(logged) / np.log(4), 1 - ((4 - triangle) / 3) ** 2):
        assert sorted((64 * shares).astype(int)) == list(range(64))


def test_the_seed_decides_the_draws():
    first, again, other = (cge.sweep(study(FINANCIAL, draws=8), seed=seed).draws() for seed in (5, 5, 6))
    assert first.equals(again)
    assert not first.equals(other)


def test_a_long_sequence_is_not_begun_again(monkeypatch):
    whole = cge.sweep(study(FINANCIAL, draws=600, variables="cpi")).settings()
    monkeypatch.setattr("cge.scenarios.sweep.points._AT_ONCE", 64)
    assert cge.sweep(study(FINANCIAL, draws=600, variables="cpi")).settings().equals(whole)


def test_scenarios_share_their_draws_and_keep_their_own():
    scenarios = [{"name": name, "shock": [TAX]} for name in ("one", "two", "unswept")]
    content = study(
        FINANCIAL, DEPOSIT_RATE | {"scenarios": "two"}, scenario=scenarios, scenarios=["one", "two"]
    )
    results = cge.sweep(content, draws=4)
    assert results.settings("one").equals(results.settings("two")[["financial_elasticity"]])
    rates = [results.draws("interest_rate", scenario=name, levels=True) for name in ("one", "two")]
    assert set(rates[0]["interest_rate[time_deposits]"]) == {0.14}
    assert rates[1]["interest_rate[time_deposits]"].equals(results.settings("two")["rate[time_deposits]"])
    assert set(results.tables["intervals"]["scenario"]) == {"one", "two"}
    with pytest.raises(cge.InputError, match="say which scenario"):
        results.draws()


def test_failed_draws_are_counted_listed_and_left_out():
    shock = {"parameter": "productivity", "accounts": ["a_farm"], "set": 1.1}
    content = study({"shock": 1, "low": -1, "high": 3}, scenario={"shock": [shock]}, draws=4)
    results = cge.sweep(content)
    sizes, failures = results.settings()["shock_1"], results.tables["failures"]
    [draw] = sizes.index[sizes < 0]
    assert failures[["draw", "shock_1"]].values.tolist() == [[draw, sizes[draw]]]
    assert "Keep it above 0" in failures["reason"][0]
    gdp = results.draws("real_gdp")["real_gdp"]
    assert gdp.isna().equals(sizes < 0)
    assert interval(results, "real_gdp")[["draws", "mean"]].tolist() == [3, pytest.approx(gdp.mean())]
    assert any("1 of 4 draws failed" in note for note in results.notes)
    assert "1 failed" in repr(results)


@pytest.mark.parametrize(("draws", "low"), [(31, 1), (32, 1), (33, 1), (32, -0.5), (64, -0.5)])
def test_settings_are_ranked_once_on_the_first_solved_draws(draws, low, monkeypatch):
    samples = []
    monkeypatch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
    for name, value in {"ENOUGH_DRAWS": 32, "FEWEST_DRAWS": 20}.items():
        monkeypatch.setattr(importance, name, value)
    monkeypatch.setattr(importance, "importance", lambda _, sample, *rest: samples.append(sample) or [])
    shock = {"parameter": "productivity", "accounts": ["a_farm"], "set": 1.1}
    content = study({"shock": 1, "low": low, "high": 2}, scenario={"shock": [shock]}, draws=draws)
    results = cge.sweep(content, workers=1)
    solved = results.settings()["shock_1"].drop(results.tables["failures"]["draw"])
    assert [sample.ravel().tolist() for sample in samples] == [solved.tolist()[:32]]


def test_a_draw_with_no_equilibrium_is_a_failure():
    target = {"variable": "interest_tax_revenue", "parameter": "interest_tax", "accounts": ["time_deposits"]}
    grid = [{"target": 1, "values": [1, 1e6]}]
    results = cge.sweep(study(grid=grid, scenario={"target": [target | {"value": 1}]}))
    assert results.tables["grid_failures"]["reason"][0].startswith("No solution was found.")
    assert set(results.tables["grid"]["target_1"]) == {1}
