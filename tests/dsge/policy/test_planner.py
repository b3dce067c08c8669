"""Optimal policy and its welfare, against results derived by hand."""

import numpy as np
import pytest

import cge
from cge import dsge
from cge.common import InputError, NoSolution, bundled
from cge.dsge.language.derivative import derivative
from cge.dsge.language.evaluate import NUMERIC, numeric
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call, Number, Symbol
from tests.dsge.small import load, run

# Galí (2015), chapter 5, with a white-noise cost shock.
PRICES = """var pie x; varexo u; parameters beta kappa weight;
beta = 0.99; kappa = 0.2; weight = 0.1;
model(linear);
pie = beta*pie(+1) + kappa*x + u;
end;
shocks; var u; stderr 0.01; end;
planner_objective pie^2 + weight*x^2;
"""
RAMSEY = PRICES + "ramsey_model(instruments=(x), planner_discount=beta);\nstoch_simul(irf=5);\n"
DISCRETION = PRICES + "discretionary_policy(instruments=(x), planner_discount=beta, irf=5);\n"
BETA, KAPPA, WEIGHT = 0.99, 0.2, 0.1


def test_commitment_follows_the_textbook(tmp_path):
    a = WEIGHT / (WEIGHT * (1 + BETA) + KAPPA**2)
    root = (1 - np.sqrt(1 - 4 * BETA * a**2)) / (2 * a * BETA)
    (found,) = run(tmp_path, RAMSEY).runs
    assert found.data["irf"]["u"]["x"] == pytest.approx(-0.01 * KAPPA / WEIGHT * root ** np.arange(1, 6))
    assert found.data["variables"] == ["pie", "x"]


def test_discretion_and_its_loss_follow_the_textbook(tmp_path):
    (found,) = run(tmp_path, DISCRETION).runs
    pie, x = np.array([WEIGHT, -KAPPA]) * 0.01 / (WEIGHT + KAPPA**2)
    assert [found.data["irf"]["u"][name][0] for name in ("pie", "x")] == pytest.approx([pie, x])
    loss = (pie**2 + WEIGHT * x**2) / (1 - BETA)
    assert list(found.data["welfare"].values()) == pytest.approx([loss, BETA * loss, BETA * loss])
    assert load(tmp_path, DISCRETION).solve({"weight": 0.04}).irf(1)["u"]["pie"][1] == pytest.approx(0.005)


@pytest.mark.parametrize("name", list(NUMERIC))
def test_each_derivative_agrees_with_a_difference(name):
    x = Symbol("x", Place("", 0))
    other = Call("+", (Call("*", (x, x)), Number(0.5)))
    count = (
        3
        if name.startswith("norm")
        else 2
        if name in ("max", "min") or (not name.isalnum() and name != "-")
        else 1
    )
    formula, at = Call(name, (x, other, other)[:count]), 1.3 if name == "acosh" else 0.3

    def value(expression, point):
        return numeric(expression, lambda _: point, None)

    expected = (value(formula, at + 1e-6) - value(formula, at - 1e-6)) / 2e-6
    assert value(derivative(formula, "x", 0), at) == pytest.approx(expected, rel=1e-6, abs=1e-9)


@pytest.mark.parametrize(
    ("text", "old", "new", "message"),
    [
        (RAMSEY, "planner_objective pie^2 + weight*x^2;", "", "line 8: ramsey_model needs a goal"),
        (RAMSEY, "ramsey_model(instruments=(x), planner_discount=beta);", "", "needs ramsey_model"),
        (RAMSEY, "weight*x^2", "x(-1)^2", "line 7: .* this period's variables only"),
        (RAMSEY, "weight*x^2", "z^2", '"z" is not declared'),
        (RAMSEY, "(x)", "(x, pie)", "2 instrument.s.. Leave out one equation for each"),
        (RAMSEY, "discount=beta", "discount=1/beta", "must lie above 0 and at most at 1"),
        (RAMSEY, "discount=beta", "discount=beta*", "line 8, column .*syntax error"),
        (RAMSEY, "ramsey_model", "steady; ramsey_model", "Put ramsey_model before this command"),
        (RAMSEY, "stoch_simul(irf=5)", "evaluate_planner_objective", "no policy to evaluate"),
        (RAMSEY, "stoch_simul(irf=5)", "discretionary_policy", "both commit and have discretion"),
        (
            RAMSEY,
            "stoch_simul(irf=5);",
            "ramsey_constraints; x > 0; end;",
            "ramsey_constraints is not supported",
        ),
        (DISCRETION, "x^2", "(x - 1)^2", "at its best in the steady state"),
        (DISCRETION, "irf=5", "order=2", "works at first order"),
    ],
)
def test_bad_input_is_refused(tmp_path, text, old, new, message):
    assert old in text
    with pytest.raises(InputError, match=message):
        run(tmp_path, text.replace(old, new))


def test_a_missing_discount_factor_is_pointed_out(tmp_path):
    results = run(tmp_path, DISCRETION.replace("planner_discount=beta, ", ""))
    assert "line 8: as in Dynare, the planner's discount factor is 1" in results.warnings[0]
    assert "welfare" not in results.runs[0].data


# The planner can smooth consumption fully, at c = 1. Under the rule, log c = log(share) + e.
SMOOTHING = """var c t; varexo e; parameters share; share = 0.98;
model; c = exp(e - t);
@#ifdef rule
t = -log(share);
@#endif
end;
initval; c = 1; end;
shocks; var e; stderr 0.1; end;
@#ifndef rule
planner_objective log(c) - c; ramsey_model(planner_discount=0.9);
@#endif
steady;
"""


def test_a_rules_cost_in_consumption(tmp_path):
    optimum, rule = load(tmp_path, SMOOTHING), load(tmp_path, SMOOTHING, defines={"rule": 1})
    found = dsge.welfare_cost(rule, optimum, "c")
    mean = np.log(0.98) - 0.98 * (1 + 0.1**2 / 2)
    today = np.log(0.98) - 0.98
    assert list(found["rule"]) == pytest.approx([10 * mean, today + 9 * mean, today + 9 * mean])
    left = 1 - found["cost"] / 100
    assert list(10 * (np.log(left) - left)) == pytest.approx(list(found["rule"]))
    assert list(found["optimum"]) == pytest.approx([-10] * 3)
    with pytest.raises(InputError, match="among the variables of planner_objective: c"):
        dsge.welfare_cost(rule, optimum, "t")


TAX_MIX = bundled("scenarios", "dsge", "tax_mix.mod").read_text(encoding="utf-8")


def test_the_cost_of_the_tax_rule_agrees_with_the_exact_transition(tmp_path):
    """Without shocks, a perfect-foresight path gives the optimum's welfare with no approximation."""
    calm = TAX_MIX.replace("stderr 0.", "stderr 0*0.")
    optimum, rule = load(tmp_path, calm), load(tmp_path, calm, defines={"policy": "both"})
    found = dsge.welfare_cost(rule, optimum, "c").loc["steady_initial_multiplier"]
    path = "perfect_foresight_setup(periods=200);\noo_.endo_simul(3, 1) = capital;\nperfect_foresight_solver;"
    exact = run(tmp_path, calm + path + "evaluate_planner_objective;").runs[-1].data["welfare"]["conditional"]
    assert found["optimum"] - found["rule"] == pytest.approx(exact - found["rule"], rel=1e-4)


@pytest.mark.parametrize(
    ("consumption", "parameters", "message"),
    [
        ("c", {"gy": 0.2}, r"one economy, but they differ in .*G \(0.26 and 0.2\)"),
        ("l", {}, "falls with l"),
    ],
)
def test_a_cost_without_meaning_is_refused(consumption, parameters, message):
    optimum, rule = dsge.load("tax_mix"), dsge.load("tax_mix", defines={"policy": "both"})
    with pytest.raises(InputError, match=message):
        dsge.welfare_cost(rule, optimum, consumption, parameters=parameters)


def test_the_report_opens_with_the_planners_choice(tmp_path):
    cge.dsge_report(dsge.load("tax_mix").run()).save(tmp_path)
    page = (tmp_path / "report.html").read_text(encoding="utf-8")
    assert "planner who commits" in page and "Capital tax rate is −0.07922" in page and "−77.7550" in page


def test_a_planner_who_gains_without_limit_has_no_steady_state(tmp_path):
    text = "var y t; model; y = -1/t; end; initval; t = 1; y = -1; end; planner_objective y;"
    with pytest.raises(NoSolution, match="planner's"):
        run(tmp_path, text + "ramsey_model(planner_discount=0.9); steady;")


def test_the_command_line_prints_the_cost(cli):
    printed = cli("dsge", "welfare", "tax_mix", "--consumption", "c", "-D", "policy=both").out
    assert "per cent of consumption" in printed and "count the transition" in printed
