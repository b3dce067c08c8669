"""A model that does not determine its variables is refused, with their names."""

import numpy as np
import pytest
from pyomo import core as pyo
from scipy.sparse import csc_array

from cge.solve.compile import linear
from cge.solve.system import Singular, System
from tests.solve.economy import compiled, economy


def refusal(m):
    with pytest.raises(Singular) as failure:
        System(m)
    return failure.value


def test_too_few_equations():
    m = economy()
    m.price[4].unfix()
    assert "15 equations for 16 variables.\nNot determined:" in str(refusal(m))


def test_too_many_equations():
    m = economy()
    m.extra = pyo.Var(initialize=1)
    m.first, m.second = pyo.Constraint(expr=m.extra == 1), pyo.Constraint(expr=m.extra == 2)
    failure = refusal(m)
    assert "17 equations for 16 variables" in str(failure)
    assert {equation.name for equation in failure.equations} == {"first", "second"}


def test_a_square_model_whose_equations_do_not_pair_up():
    m = economy()
    m.x = pyo.Var("abc", initialize=1, doc="holding")
    m.first, m.second = pyo.Constraint(expr=m.x["a"] == 1), pyo.Constraint(expr=m.x["a"] ** 2 == 1)
    m.third = pyo.Constraint(expr=m.x["b"] == m.x["c"])
    failure = refusal(m)
    assert "do not pair up" in str(failure) and "holding (b)" in str(failure)
    assert {variable.index() for variable in failure.variables} == {"b", "c"}
    assert {equation.name for equation in failure.equations} == {"first", "second"}


@pytest.mark.parametrize("unit", [1e-6, 1, 1e9])
@pytest.mark.parametrize("sectors", [4, 40])
def test_without_a_numeraire_prices_are_not_determined(unit, sectors):
    m = economy(sectors, unit)
    compiled(m)
    m.price[sectors].unfix()
    m.market[sectors].activate()
    failure = refusal(m)
    assert str(failure).startswith("The model is singular.")
    assert {v.parent_component().name for v in failure.variables} == {"price", "cost", "income"}


def test_an_equation_stated_twice():
    m = economy()
    m.x, m.y = pyo.Var(initialize=1), pyo.Var(initialize=1)
    m.first, m.second = pyo.Constraint(expr=m.x + m.y == 2), pyo.Constraint(expr=3 * m.x + 3 * m.y == 6)
    failure = refusal(m)
    assert {equation.name for equation in failure.equations} == {"first", "second"}
    assert {variable.name for variable in failure.variables} == {"x", "y"}


def test_a_model_can_be_singular_at_the_base_alone():
    """As when a target frees a tax whose base is zero until the shock."""
    m = pyo.ConcreteModel()
    m.base = pyo.Param(initialize=0, mutable=True)
    m.rate = pyo.Var(initialize=0)
    m.revenue = pyo.Constraint(expr=m.rate * m.base == m.base**2 / 10)
    refusal(m)
    system = System(m, check_rank=False)
    system.check_rank(solution := system.solve([2]))
    assert solution.x == pytest.approx([0.2])
    with pytest.raises(Singular):
        system.check_rank(system.solve([0]))


def test_a_matrix_with_too_few_entries_never_reaches_superlu(monkeypatch):
    """It would read beyond its arrays, and sometimes end the process."""
    ordering = linear.Ordering(csc_array(np.ones((3, 3))))
    monkeypatch.setattr(linear, "splu", pytest.fail)
    assert ordering.factorise(np.array([1.0, 1, 1, 1, 0, 0, 1, 0, 0])) is None
