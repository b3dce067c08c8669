"""What the compiler makes of Pyomo's expressions. Pyomo's own `value` is the reference."""

import math
from decimal import Decimal, localcontext

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyomo import core as pyo
from pyomo.core.expr import Expr_if, inequality
from pyomo.core.expr.numeric_expr import MaxExpression, MinExpression

from cge.common.errors import InputError
from cge.solve.compile.nodes import Terms, power_mean, power_sum
from cge.solve.system import System

FUNCTIONS = "exp log log10 sqrt sin cos tan asin acos atan sinh cosh tanh asinh atanh ceil floor"
FORMULAS = {
    **{name: lambda x, y, p, name=name: getattr(pyo, name)(x * y / 4) for name in FUNCTIONS.split()},
    "acosh": lambda x, y, p: pyo.acosh(1 + x * y),
    "abs": lambda x, y, p: abs(x - y) + abs(y - p),
    "linear": lambda x, y, p: 2 * x - p * y + 3,
    "negation": lambda x, y, p: -(x * y) - (-p),
    "cancelling": lambda x, y, p: x * y - y * x + x / x,
    "division": lambda x, y, p: p / x + (x + 1) / (y - 5) + y / p,
    "square of a negative": lambda x, y, p: (x - 5) ** 2 + (-y) ** 3 + (-2 * x) ** 2,
    "root of a square": lambda x, y, p: ((x - 5) ** 2) ** 0.5,
    "log of two negatives": lambda x, y, p: pyo.log((x - 5) * (y - 5)) + pyo.log(-2 * (x - 5)),
    "variable exponent": lambda x, y, p: x**y + 2**x + p**y + (x + y) ** (p - 1),
    "zero exponent": lambda x, y, p: (x - 5) ** (p - p) + x**0,
    "parameters only": lambda x, y, p: pyo.exp(p) * abs(-p) / pyo.sqrt(p) + p**p,
    "numpy numbers": lambda x, y, p: np.float32(0.5) * x + np.int64(2) * y ** np.float64(1.5),
    "max": lambda x, y, p: MaxExpression((x, y, p)),
    "min": lambda x, y, p: MinExpression((x, y, 1.0)),
    "if": lambda x, y, p: Expr_if(x <= y, x * x, y * p) + Expr_if(x > y, x, y),
    "if between": lambda x, y, p: Expr_if(inequality(0.5, x, 1), x, 2 * y),
    "if equal": lambda x, y, p: Expr_if(p == 1.5, x, y),
    "long sum": lambda x, y, p: pyo.quicksum(x**i * y / (i + 1) for i in range(12)),
    "power mean": lambda x, y, p: power_mean([0.2, 0.3, 0.5], [x, x + y, 2.0], p),
    "variable power mean": lambda x, y, p: power_mean([0.4, 0.6], [x, p], y - 1),
    "power sum": lambda x, y, p: power_sum([2, -3], [x, y - 5], [y, x * p], x + y, [p, y]),
    "power sum of one exponent": lambda x, y, p: power_sum([2, 3], [x, y], [y, x * p], x + y, [p, p]),
}


def defining(formula, domain=pyo.Reals):
    """A model in which x and y are given by inputs, and `result` by a formula."""
    m = pyo.ConcreteModel()
    m.given = pyo.Param("xyp", initialize={"x": 0.7, "y": 1.3, "p": 1.5}, mutable=True)
    m.x, m.y = pyo.Var(domain=domain, initialize=0.7), pyo.Var(domain=domain, initialize=1.3)
    m.formula = pyo.Expression(expr=formula(m.x, m.y, m.given["p"]))
    m.result = pyo.Var(initialize=0)
    m.set_x, m.set_y = pyo.Constraint(expr=m.x == m.given["x"]), pyo.Constraint(expr=m.y == m.given["y"])
    m.set_result = pyo.Constraint(expr=m.result == m.formula)
    return m


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.PositiveReals], ids=["levels", "logs"])
@pytest.mark.parametrize("name", FORMULAS)
def test_an_operator_has_pyomos_value_and_the_right_slopes(name, domain):
    m = defining(FORMULAS[name], domain)
    system = System(m, outputs=[m.result])
    for x, y in [(0.8, 1.7), (1.9, 0.6)]:
        inputs = [{"x": x, "y": y, "p": 1.5}[item.index()] for item in system.inputs]
        solution = system.solve(inputs)
        system.load(solution)
        assert (m.x.value, m.y.value) == pytest.approx((x, y), rel=1e-10)
        assert solution.outputs[0] == pytest.approx(pyo.value(m.formula), rel=1e-10)

        steps = 1e-6 * np.eye(3)
        ahead, behind = ([system.linearise(solution.x + h, inputs)[0] for h in s] for s in (steps, -steps))
        differences = (np.array(ahead) - behind).T / 2e-6
        assert system.linearise(solution.x, inputs)[1].toarray() == pytest.approx(differences, abs=1e-7)


def test_a_branch_not_taken_may_be_undefined(solver):
    m = defining(lambda x, y, p: Expr_if(x >= 5, pyo.sqrt(x - 5), y * y))
    system = System(m, outputs=[m.result])
    assert system.solve(system.base_inputs, solver=solver).outputs[0] == pytest.approx(1.69)


def test_a_product_deeper_than_pythons_stack():
    m = defining(lambda x, y, p: math.prod([1 + x / 3000] * 3000))
    system = System(m, outputs=[m.result])
    assert system.solve(system.base_inputs).outputs[0] == pytest.approx((1 + 0.7 / 3000) ** 3000)


def exact_mean(weights, values, k):
    with localcontext(prec=80):
        pairs = [(Decimal(w), Decimal(v).ln()) for w, v in zip(weights, values, strict=True)]
        total, k = sum(w for w, _ in pairs), Decimal(k)
        if k == 0:
            return float((sum(w * u for w, u in pairs) / total).exp())
        return float(((sum(w * (k * u).exp() for w, u in pairs) / total).ln() / k).exp())


EXPONENTS = [0, 1e-12, -1e-12, 1e-7, 1, -1, 0.3, -29, 31, 400, -400]


@pytest.mark.parametrize("built_with", [0, 1e-12, 2])
@given(st.lists(st.tuples(st.floats(1e-9, 1), st.floats(1e-3, 1e3)), min_size=2, max_size=6))
def test_a_power_mean_is_accurate_for_an_exponent_changed_after_the_build(built_with, items):
    weights, values = np.array(items).T
    weights = weights / weights.sum()
    m = pyo.ConcreteModel()
    m.k = pyo.Param(initialize=built_with, mutable=True)
    system = System(m, outputs=[power_mean(weights, values.tolist(), m.k)])
    expected = [exact_mean(weights, values, k) for k in EXPONENTS]
    assert [system.evaluate([], [k])[0] for k in EXPONENTS] == pytest.approx(expected, rel=1e-13)
    assert system.evaluate([], np.array(EXPONENTS)[:, None])[:, 0] == pytest.approx(expected, rel=1e-13)


@pytest.mark.parametrize("k", [0, 1e-12, -0.1, 1, -3])
@pytest.mark.parametrize("mutable", [True, False])
def test_pyomo_itself_can_evaluate_a_power_mean(k, mutable):
    m = pyo.ConcreteModel()
    m.k = pyo.Param(initialize=k, mutable=True)
    m.p = pyo.Var([0, 1], initialize={0: 0.5, 1: 3.0})
    mean = power_mean([0.3, 0.7], list(m.p.values()), m.k if mutable else k)
    assert pyo.value(mean) == pytest.approx(exact_mean([0.3, 0.7], [0.5, 3.0], k), rel=1e-14)
    assert str(mean).startswith("power_mean(0.3: p[0], 0.7: p[1]")


def test_the_terms_of_a_power_sum_are_outputs():
    m = defining(FORMULAS["linear"], pyo.PositiveReals)
    system = System(m, outputs=[m.x, Terms(power_sum([2, 3], [m.x, 1], [m.y, 4], m.x, [2, 0.5])), 7])
    expected = [0.7, 2 * 0.7 * (1.3 / 0.7) ** 2, 3 * (4 / 0.7) ** 0.5, 7]
    assert system.solve(system.base_inputs).outputs == pytest.approx(expected)


@pytest.mark.parametrize("weights", [[0.5, 0.6], [1.5, -0.5], [1.0], [np.nan, 1]])
def test_weights_must_be_shares(weights):
    with pytest.raises(ValueError, match="one weight for each value"):
        power_mean(weights, [1, 2], 1)


def test_a_python_function_is_refused():
    m = defining(FORMULAS["linear"])
    m.hypot = pyo.ExternalFunction(math.hypot)
    m.set_result.set_value(m.result == m.hypot(m.x, m.y))
    with pytest.raises(InputError, match=r"set_result.*cannot evaluate hypot.*Pyomo's own functions"):
        System(m)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda m: m.set_x.set_value(m.x <= 2), "set_x is an inequality"),
        (lambda m: m.set_x.set_value((0, m.x, 2)), "set_x is an inequality"),
        (lambda m: setattr(m.x, "domain", pyo.Binary), "x takes whole numbers only"),
        (lambda m: m.x.fix(None), "x is fixed but has no value"),
        (lambda m: m.set_x.set_value(pyo.log(m.x - 1) == 0), "undefined: set_x"),
        (lambda m: m.add_component("either", pyo.LogicalConstraint(expr=True)), "either is not an equation"),
    ],
)
def test_what_cannot_be_solved_is_named(spoil, message):
    m = defining(FORMULAS["linear"])
    spoil(m)
    with pytest.raises(InputError, match=message):
        System(m)


@pytest.mark.parametrize("written", [lambda m: (m.x, 2), lambda m: (2, m.x, 2), lambda m: m.x - 2 == 0])
def test_an_equation_can_be_written_as_a_tuple(written):
    m = defining(FORMULAS["linear"])
    m.set_x.set_value(written(m))
    system = System(m, outputs=[m.x])
    assert system.solve(system.base_inputs).outputs[0] == pytest.approx(2)


@pytest.mark.parametrize("few", [0, 1500], ids=["long", "short"])
@pytest.mark.parametrize("name", ["long sum", "power mean", "power sum", "power sum of one exponent"])
def test_both_formulas_of_a_kernel_have_pyomos_value(name, few, monkeypatch):
    monkeypatch.setattr("cge.solve.compile.kernels.FEW", few)
    m = defining(FORMULAS[name], pyo.PositiveReals)
    system, expected = System(m, outputs=[m.formula]), pyo.value(m.formula)
    assert system.evaluate(system.base, system.base_inputs) == pytest.approx([expected], rel=1e-13)
    assert system.evaluate([system.base] * 2, system.base_inputs)[:, 0] == pytest.approx(
        [expected] * 2, rel=1e-13
    )


@pytest.mark.parametrize("few", [0, 1500], ids=["long", "short"])
def test_terms_keep_their_places_whichever_stage_computes_them(few, monkeypatch):
    """One sum is in an equation, one needs only the inputs, and two are outputs alone, in another order."""
    monkeypatch.setattr("cge.solve.compile.kernels.FEW", few)
    m = defining(FORMULAS["linear"], pyo.PositiveReals)
    p = m.given["p"]
    solved, fixed = power_sum([2, 3], [m.x, 1], [m.y, 4], m.x, [p, p]), power_sum([5], [p], [p], 2, [p])
    first, second = power_sum([7], [m.y], [m.x], m.y, [2]), power_sum([1, 4], [1, m.x], [m.x, m.y], 3, [p, 2])
    m.set_result.set_value(m.result == solved)
    system = System(m, outputs=[first, Terms(second), Terms(solved), m.y, Terms(fixed), Terms(first)])

    def expected(x, y, p):
        one, of_second = 7 * y * (x / y) ** 2, [(x / 3) ** p, 4 * x * (y / 3) ** 2]
        return np.array(
            [one, *of_second, 2 * x * (y / x) ** p, 3 * (4 / x) ** p, y, 5 * p * (p / 2) ** p, one]
        )

    def inputs(*values):
        return [values["xyp".index(item.index())] for item in system.inputs]

    draws = [(0.8, 1.7, 1.5), (1.9, 0.6, 2.0)]  # In the second, `first` and `second` have one exponent.
    solutions = system.solve_many([inputs(*draw) for draw in draws])
    for solution, draw in zip(solutions, draws, strict=True):
        assert solution.outputs == pytest.approx(expected(*draw), rel=1e-10)
        slopes = expected(draw[0] + 1e-20j, *draw[1:]).imag / 1e-20
        assert system.sensitivity(solution, [inputs(1, 0, 0)])[0] == pytest.approx(
            slopes, rel=1e-8, abs=1e-10
        )


def test_a_jacobian_whose_places_outgrow_32_bits():
    """Each x_i^2 (1 + x_{i+1}) has slopes 2 x_i (1 + x_{i+1}) and x_i^2, which are 4 and 1 at 1."""
    size, m = 24_000, pyo.ConcreteModel()
    m.x = pyo.Var(range(size), initialize=1.0)
    x = list(m.x.values())
    m.ring = pyo.Constraint(range(size), rule=lambda m, i: x[i] ** 2 * (1 + x[(i + 1) % size]) == 2)
    system = System(m, check_rank=False)
    assert system._equations.tape.size * size > 2**31
    order = np.argsort([variable.index() for variable in system.unknowns])
    jacobian = system.linearise(system.base, [])[1][:, order]
    assert jacobian.nnz == 2 * size
    assert jacobian.diagonal()[:-1] == pytest.approx(4 * jacobian.diagonal(1))
    assert jacobian.diagonal().all()
