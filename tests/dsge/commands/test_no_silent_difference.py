"""Options and MATLAB lines that change Dynare's answer are obeyed, refused or pointed out."""

import numpy as np
import pytest
from scipy import stats

from cge.common import InputError
from tests.dsge.small import BROCK_MIRMAN, COMMAND, MODEL, changed, run

BOUNDED = """var x y; varexo e;
model; [mcp='x>0'] x = -1 + e; y = 0.5*y(-1) + x + 1; end;
initval; x = 1; y = 1; end;
"""


def test_a_complementarity_solver_bounds_the_steady_state(tmp_path):
    assert run(tmp_path, BOUNDED + "steady(solve_algo=10);").runs[0].data["steady_state"] == pytest.approx(
        {"x": 0, "y": 2}
    )
    with pytest.raises(InputError, match="binds in the steady state"):
        run(tmp_path, BOUNDED + "options_.solve_algo = 10;\nstoch_simul;")


@pytest.mark.parametrize(
    ("lines", "x"),
    [
        ("", -1),
        ("options_.lmmcp.status = 1;", 0),
        ("options_.stack_solve_algo = 7; options_.solve_algo = 10;", 0),
    ],
)
def test_a_bound_is_imposed_or_said_to_be_ignored(tmp_path, lines, x):
    results = run(tmp_path, f"{BOUNDED}{lines}\nsimul(periods=3);")
    assert results.runs[0].data["paths"]["x"][1] == pytest.approx(x)
    assert any("`mcp` tags are ignored" in warning for warning in results.warnings) == (x < 0)


@pytest.mark.parametrize("how", ["options_.simul.endval_steady = true;\nsimul(", "simul(endval_steady, "])
def test_endval_steady_ends_the_path_in_the_new_steady_state(tmp_path, how):
    results = run(tmp_path, changed(COMMAND, f"endval; e = 0.1; end;\n{how}periods=200);"))
    assert results.runs[0].data["paths"]["c"][-1] == pytest.approx(2)
    assert "Dynare 5.3 ignores it" in results.warnings[0]


@pytest.mark.parametrize("line", ["options_.simul.unheard_of = 1;", "options_.steady = struct();"])
def test_an_unknown_field_of_a_harmless_group_stops_the_file(tmp_path, line):
    with pytest.raises(InputError, match="stopped before stoch_simul"):
        run(tmp_path, changed(COMMAND, f"{line}\n{COMMAND}"))


def test_a_misspelt_parameter_is_pointed_out_unless_it_is_read(tmp_path):
    (warning,) = run(tmp_path, changed("rho = 0.9;", "rho = 0.9; rhoo = 0.5;")).warnings
    assert 'line 4: "rhoo" is not a parameter, and nothing reads it. Did you mean "rho"?' in warning
    assert not run(tmp_path, changed("rho = 0.9;", "rhoo = 0.5;\nrho = rhoo;")).warnings


def test_periods_stay_set_between_a_simulation_and_a_forecast(tmp_path):
    results = run(tmp_path, changed(COMMAND, "stoch_simul(order=1, periods=120); forecast;"))
    assert len(results.runs[1]["mean"]) == 120 and "keeps periods=120" in results.warnings[0]


SIMULATED = changed(COMMAND, "stoch_simul(order=1, periods=30, drop=0);\n{}\nvarobs y;\n")
PRIOR = "estimated_params; rho, 0.6, gamma_pdf, 0.5, 0.1{}; end;\n"
FIT = "estimation(datafile=made, mode_compute=0, mh_replic=0{});\n"


@pytest.mark.parametrize("line", ["datatomfile('made', []);", "save made y;", "save('made.mat', 'y', 'c');"])
def test_what_a_file_saves_is_read_in_place_of_an_older_file(tmp_path, line):
    (tmp_path / "made.m").write_text("y = (1:50)';", encoding="utf-8")
    simulation, fit = run(tmp_path, SIMULATED.format(line) + PRIOR.format("") + FIT.format("")).runs
    assert fit.data["smoothed_variables"]["y"] == pytest.approx(simulation.data["simulation"]["y"])
    assert sorted(path.name for path in tmp_path.iterdir()) == ["m.mod", "made.m"]


def test_a_file_that_it_would_write_otherwise_is_not_read(tmp_path):
    (tmp_path / "made.csv").write_text("y\n" + "1\n" * 50, encoding="utf-8")
    text = SIMULATED.format("csvwrite('made.csv', y);") + PRIOR.format("") + FIT.format("")
    assert "the file itself writes made.csv" in run(tmp_path, text).stopped


def test_options_of_estimation_stay_set_as_in_dynare(tmp_path):
    text = (
        SIMULATED.format("save made y")
        + PRIOR.format(", 0, 5")
        + FIT.format(", first_obs=6")
        + FIT.format(", first_obs=1")
    )
    results = run(tmp_path, text + "shock_decomposition(parameter_set=prior_mean); shock_decomposition;")
    assert [len(one.data["smoothed_variables"]["y"]) for one in results.of("estimation")] == [25, 25]
    assert results.runs[-1].data["parameter_set"] == "prior_mean"
    assert all(
        any(words in one for one in results.warnings) for words in ("nobs=25", "fourth parameter is ignored")
    )


def test_a_loose_tolerance_of_the_filter_is_refused(tmp_path):
    text = SIMULATED.format("save made y") + PRIOR.format("") + FIT.format(", kalman_tol=1e-3")
    assert "kalman_tol above 1e-10 is not supported" in run(tmp_path, text).stopped


def test_results_that_a_skipped_line_changes_are_not_read(tmp_path):
    text = MODEL + "oo_.var = unknown(3);\nset_param_value('rho', oo_.var(1, 1));\nsteady;"
    assert "the parameter rho is not known" in run(tmp_path, text).stopped


def test_fmincon_searches_over_solutions_of_the_model(tmp_path):
    """The variance of y is 1e-4/(1 - rho^2), which is 2e-4 where rho^2 is a half."""
    (tmp_path / "miss.m").write_text(
        "function m = miss(x)\nglobal M_ options_ oo_\nset_param_value('rho', x);\n"
        "[info, oo_] = stoch_simul(M_, options_, oo_, {'y'});\nm = (1e4*oo_.var - 2)^2;\n",
        encoding="utf-8",
    )
    lines = "best = fmincon(@miss, 0.5, [], [], [], [], 0, 0.95);\nset_param_value('rho', best);\n"
    lines += (
        "edge = fmincon(@(x) -x(1)*x(2), [0.1 0.1], [1 2], 1);\nset_param_value('beta', edge(2));\nsteady;"
    )
    results = run(tmp_path, MODEL + lines)
    assert list(results.runs[1].data["parameters"].values()) == pytest.approx([np.sqrt(0.5), 0.25], rel=1e-5)


@pytest.mark.parametrize("line", ["load values.txt", "values = load('values.txt');"])
def test_load_reads_a_table_of_numbers(tmp_path, line):
    (tmp_path / "values.txt").write_bytes(b"\xef\xbb\xbf% two rows\r\n1, 2\r\n\r\n 3.0e-001\t4\r\n")
    results = run(tmp_path, changed(COMMAND, f"{line}\nrho = values(2, 1);\nsteady;"))
    assert results.runs[0].data["parameters"]["rho"] == 0.3


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("shocks; var e; periods 0; values 1; end;", "period 0 has no effect"),
        ("histval; c(0) = 1; end;", "histval leaves out y(0)"),
        ("shocks(surprise); var e; periods 1; values 1; end;", "shocks(surprise) plays no part"),
    ],
)
def test_what_a_path_leaves_out_is_pointed_out(tmp_path, lines, words):
    results = run(tmp_path, changed(COMMAND, f"{lines}\nsimul(periods=3);"))
    assert not results.runs[0].data["paths"]["y"].any()
    assert words in " ".join([*results.warnings, *results.runs[0].notes])


def test_a_steady_state_that_is_only_a_limit_is_pointed_out(tmp_path):
    text = "var b logb; varexo e; model; b = 0.5*b(-1) + {} + e; b = exp(logb); end; steady;"
    assert "no exact steady state for logb" in run(tmp_path, text.format(0)).warnings[0]
    assert not run(tmp_path, text.format(1e-6)).warnings


def test_the_lognormal_distribution_may_stand_in_the_model(tmp_path):
    text = "external_function(name=logncdf, nargs=3);\nvar x p; varexo e; shocks; var e = 1; end;\n"
    found = run(
        tmp_path, text + "model; x = 2 + e; p = logncdf(x, 0.1, 0.5); end; stoch_simul(order=1);"
    ).runs[0]
    expected = stats.lognorm(0.5, scale=np.exp(0.1))
    assert found.data["steady_state"]["p"] == pytest.approx(expected.cdf(2))
    assert found.data["decision_rule"]["p"]["e"] == pytest.approx(expected.pdf(2))


def test_a_search_for_the_steady_state_says_that_dynares_is_rougher(tmp_path):
    searched, again = run(tmp_path, BROCK_MIRMAN + "steady; stoch_simul(order=1);").runs
    assert "residual of 6e-6" in searched.notes[0] and not again.notes
    assert run(tmp_path, BROCK_MIRMAN + "stoch_simul(order=1);").runs[0].notes == searched.notes
