"""One solve: the methods, their fall-backs, and the checks on an answer."""

import pickle
import signal

import numpy as np
import pytest
from pyomo import core as pyo

from cge.common.errors import InputError
from cge.solve.methods.continuation import nearer_origin
from cge.solve.methods.ipopt import NAMES, Problem
from cge.solve.system import System, Unsolved
from tests.solve.economy import changed, compiled, economy


def taxed(m, system, rate=0.2):
    return changed(system, (m.tax[0], rate), (m.tax[2], rate / 2), (m.elasticity[1], 1.0), (m.taste, 2.0))


def one_equation(rule, start=1.0, given=1.0, **variable):
    m = pyo.ConcreteModel()
    m.p = pyo.Param(initialize=given, mutable=True)
    m.x = pyo.Var(initialize=start, doc="stock", **variable)
    m.rule = pyo.Constraint(expr=rule(m.x, m.p), doc="demand for stock")
    return System(m, outputs=[m.x])


def test_the_base_solves_itself(solver):
    system = compiled(economy())
    solution = system.solve(system.base_inputs, solver=solver)
    assert solution.iterations == 0
    assert solution.x == pytest.approx(system.base, abs=1e-12)


@pytest.mark.parametrize("rate", [0.2, 30])
def test_a_solution_satisfies_the_pyomo_model(solver, rate):
    m = economy()
    system = compiled(m)
    system.load(solution := system.solve(taxed(m, system, rate), solver=solver))
    for equation in m.component_data_objects(pyo.Constraint):  # the dropped market too
        left, right = map(pyo.value, equation.expr.args)
        assert left == pytest.approx(right, rel=1e-9)
    assert solution.outputs[:2] == pytest.approx([pyo.value(m.utility), m.revenue.value], rel=1e-12)
    assert solution.outputs[2:-1].sum() == pytest.approx(pyo.value(m.demands[0]), rel=1e-12)


def test_the_fast_path_agrees_with_ipopt(ipopt):
    m = economy(12)
    system = compiled(m)
    fast, slow = (system.solve(taxed(m, system), solver=name) for name in ("auto", ipopt))
    assert (fast.method, slow.method) == ("Broyden", NAMES[ipopt])
    assert fast.x == pytest.approx(slow.x, rel=1e-10)


def test_ipopt_is_silent(ipopt, capfd):
    with pytest.raises(Unsolved):
        one_equation(lambda x, p: pyo.sqrt(x) == p).solve([-1], solver=ipopt)
    assert capfd.readouterr() == ("", "")


def test_ctrl_c_inside_ipopt_is_not_lost(ipopt, monkeypatch):
    entries = Problem.entries

    def interrupted(*args):
        signal.raise_signal(signal.SIGINT)
        return entries(*args)

    monkeypatch.setattr(Problem, "entries", interrupted)
    with pytest.raises(KeyboardInterrupt):
        one_equation(lambda x, p: x**3 == p).solve([8], solver=ipopt)


def test_without_cyipopt_casadi_serves(monkeypatch):
    monkeypatch.setattr("cge.solve.methods.ipopt._has_cyipopt", lambda: False)
    system = one_equation(lambda x, p: x**3 == p)
    assert system.solve([8], solver="ipopt").method == "IPOPT (CasADi)"
    with pytest.raises(InputError, match="cyipopt is not installed"):
        system.solve([8], solver="cyipopt")


def test_an_unknown_solver_gets_a_suggestion():
    with pytest.raises(InputError, match='Did you mean "ipopt"'):
        one_equation(lambda x, p: x == p).solve([1], solver="ipop")


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_unit_of_money_does_not_matter(unit):
    answers = []
    for m in (economy(), economy(unit=unit)):
        system = compiled(m)
        answers.append(system.solve(taxed(m, system)).outputs)
    assert answers[1][:2] == pytest.approx(answers[0][:2] * [1, unit], rel=1e-10)


@pytest.mark.parametrize("same_elasticity", [True, False])
def test_the_jacobian_agrees_with_finite_differences(same_elasticity):
    m = economy(10)
    system = compiled(m)
    inputs = changed(system, (m.tax[0], 0.2)) if same_elasticity else taxed(m, system)
    x = system.base * np.random.default_rng(1).uniform(0.7, 1.4, len(system.base))
    steps = np.diag(1e-6 * np.maximum(x, 1))
    differences = [(system.linearise(x + h, inputs)[0] - system.linearise(x - h, inputs)[0]) for h in steps]
    expected = np.transpose(differences) / (2 * steps.diagonal())
    assert system.linearise(x, inputs)[1].toarray() == pytest.approx(expected, abs=1e-8)


def test_sensitivities_agree_with_solving_again():
    m = economy()
    system = compiled(m)
    inputs, steps = taxed(m, system), 1e-5 * np.eye(len(system.inputs))
    expected = [(system.solve(inputs + h).outputs - system.solve(inputs - h).outputs) / 2e-5 for h in steps]
    found = system.sensitivity(system.solve(inputs), np.eye(len(inputs)))
    assert found == pytest.approx(np.array(expected), abs=1e-5)


def test_a_solution_is_a_start_for_the_next():
    m = economy()
    system = compiled(m)
    first = system.solve(taxed(m, system, 5))
    warm, cold = (system.solve(taxed(m, system, 5.01), start=start) for start in (first, None))
    assert warm.x == pytest.approx(cold.x, rel=1e-10)
    assert system.solve(first.inputs, start=first).iterations == 0


def test_continuation_crosses_where_the_start_is_undefined(solver):
    solution = one_equation(lambda x, p: pyo.log(x - p) == 0, start=2).solve([50], solver=solver)
    assert solution.method.endswith("+ continuation")
    assert solution.x == pytest.approx([51])


def test_a_failure_says_how_far_the_model_solves(solver):
    with pytest.raises(Unsolved, match="Furthest from holding: demand for stock") as failure:
        one_equation(lambda x, p: x * x == p).solve([-3], solver=solver)
    assert 0.24 < failure.value.reached <= 0.25
    assert str(pickle.loads(pickle.dumps(failure.value))) == str(failure.value)


def positive(outputs):
    return [None if x > 0 else "the stock is negative" for x in outputs[:, 0]]


def test_a_false_root_gives_way_to_the_true_one(solver):
    """The roots are p and -1. From x = 1, the nearer of them when p = 9 is the false one."""
    system = one_equation(lambda x, p: (x - p) * (x + 1) == 0)
    assert system.solve([9], solver="casadi").x == pytest.approx([-1])
    assert system.solve([9], solver=solver, accept=positive).x == pytest.approx([9])


def test_a_rejected_root_is_never_returned(solver):
    with pytest.raises(Unsolved, match="A root was rejected: the stock is negative"):
        one_equation(lambda x, p: x == p).solve([-1], solver=solver, accept=positive)


@pytest.mark.parametrize("limits", [{"bounds": (0, 5)}, {"domain": pyo.UnitInterval}])
def test_a_root_outside_its_bounds_is_rejected(limits):
    with pytest.raises(Unsolved, match="stock is 6, which is outside its bounds"):
        one_equation(lambda x, p: x == p, **limits).solve([6])


def test_a_positive_variable_cannot_fade_to_a_root_at_zero(solver):
    with pytest.raises(Unsolved):
        one_equation(lambda x, p: x == p, domain=pyo.PositiveReals).solve([-1e-3], solver=solver)


def test_a_leak_breaks_walras_law():
    m = economy()
    m.budget.set_value(m.budget.expr.args[0] == m.budget.expr.args[1] - 0.001 * m.revenue)
    system = compiled(m)
    with pytest.raises(Unsolved, match=r"market \(4\) should follow from the other equations"):
        system.solve(taxed(m, system))


@pytest.mark.parametrize("given", [np.nan, np.inf])
def test_an_input_that_is_not_a_number_has_no_solution(solver, given):
    with pytest.raises(Unsolved):
        one_equation(lambda x, p: x == p).solve([given], solver=solver)


@pytest.mark.parametrize(
    ("rule", "words"),
    [(lambda x, p: x == p, "Falling to zero"), (lambda x, p: x * p == 1, "Growing without limit")],
)
def test_a_failure_names_the_variable_that_runs_away(rule, words):
    with pytest.raises(Unsolved, match=f"up to 49.9% of the change.\n{words} there: stock"):
        one_equation(rule, domain=pyo.PositiveReals).solve([-1])


def test_a_turning_point_is_not_called_a_limit():
    with pytest.raises(Unsolved) as failure:
        one_equation(lambda x, p: (x - 1) ** 2 == p, start=2, domain=pyo.PositiveReals).solve([-1])
    assert failure.value.limit is None


def test_continuation_starts_with_the_elasticities_already_changed():
    m = economy()
    system = compiled(m)
    equations, inputs = system._equations, taxed(m, system)
    origin = nearer_origin(equations, equations.start, system.base_inputs, inputs)
    assert (origin == changed(system, (m.elasticity[1], 1.0), (m.taste, 2.0))).all()


@pytest.mark.parametrize("given", [1e13 / 3, -1e13 / 7])
def test_a_variable_may_far_outgrow_its_start(solver, given):
    system = one_equation(lambda x, p: 0.7 * x + pyo.atan(x) == p, start=0, given=0)
    assert system.solve([given], solver=solver).x == pytest.approx([given / 0.7], rel=1e-9)


@pytest.mark.parametrize(
    ("rule", "given"),
    [(lambda x, p: pyo.atan(x) == p, 2), (lambda x, p: x / (1 + abs(x)) == p, 1.5)],
)
def test_a_variable_that_runs_away_does_not_excuse_its_residual(solver, rule, given):
    system = one_equation(rule, given=0.5)
    with pytest.raises(Unsolved):
        system.solve([given], solver=solver)
    assert isinstance(system.solve_many([[given]], solver=solver)[0], Unsolved)


def test_a_tiny_root_is_found_to_its_digits():
    system = one_equation(lambda x, p: x**2 == 1e-24 * pyo.exp(p), domain=pyo.PositiveReals)
    assert abs(system.solve([0]).x[0]) == pytest.approx(1e-12, rel=1e-9, abs=0)
