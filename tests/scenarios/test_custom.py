"""A user takes the Pyomo model, changes it, and solves it."""

import pyomo.core as pyo
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, Solved, assert_same, shock, solve, three_sector
from tests.support import THREE_SECTOR

STUDY = THREE_SECTOR / "study.toml"


def solved(m):
    results = cge.solve_model(m)
    return Solved(results, results.scenarios[0])


def test_an_added_variable_is_solved_and_reported():
    m = cge.build_model(STUDY, scenario="tax")
    m.emissions = pyo.Var(initialize=1)
    m.emission_rule = pyo.Constraint(expr=m.emissions == 300 * m.output["a_industry"] ** 2)
    found, plain = solved(m), solve(three_sector(), DEPOSIT_TAX)
    assert_same(found, plain)
    assert found.base("emissions") == approx(300)
    assert found.value("emissions") == approx(300 * plain.ratio("output", "a_industry") ** 2)
    assert m.emissions.value == approx(found.value("emissions"))


def test_an_added_equation_feeds_back():
    m = cge.build_model(STUDY, scenario="export_boom")
    m.productivity["a_industry"].unfix()
    m.learning = pyo.Constraint(expr=m.productivity["a_industry"] == m.exports["c_industry"] ** 0.1)
    found = solved(m)
    gain = found.ratio("exports", "c_industry") ** 0.1
    boom = shock("world_export_price", ["c_industry"], set=1.2)
    assert gain > 1.001
    assert_same(found, solve(three_sector(), boom, shock("productivity", ["a_industry"], set=gain)))


def test_a_model_is_solved_again_from_the_same_base():
    m = cge.build_model(STUDY)
    for rate in (0.3, 0.1):
        m.tariff["c_farm"].fix(rate)
        m.elasticity.armington["c_farm"] = 5
        expected = solve(
            three_sector(), shock("tariff", ["c_farm"], set=rate), elasticities={"armington": {"c_farm": 5}}
        )
        found = solved(m)
        assert_same(found, expected)
        assert found.base("tariff", "c_farm") == approx(expected.base("tariff", "c_farm"))


def test_fixing_a_variable_and_freeing_a_parameter():
    m = cge.build_model(STUDY)
    m.exchange_rate.fix(1.02)
    m.foreign_saving.unfix()
    pegged = solve(three_sector(), shock("exchange_rate_peg", set=1.02), closure={"exchange_rate": "fixed"})
    assert solved(m).value("foreign_saving") == approx(pegged.value("foreign_saving"))


def test_a_model_that_is_not_square_is_refused():
    m = cge.build_model(STUDY)
    m.too_many = pyo.Constraint(expr=m.exchange_rate == 1)
    with pytest.raises(cge.InputError, match=r"(?s)115 equations for 114 variables.*too_many"):
        cge.solve_model(m)


def test_equations_that_move_the_base_are_pointed_out():
    m = cge.build_model(STUDY)
    m.productivity["a_farm"].unfix()
    m.rule = pyo.Constraint(expr=m.productivity["a_farm"] == 1.1)
    assert any("move the base year" in note for note in cge.solve_model(m).notes)


def test_pyomo_itself_finds_the_equations_satisfied():
    m = cge.build_model(STUDY, scenario="no_tariffs")
    cge.solve_model(m)
    gaps = [pyo.value(c.body) - pyo.value(c.upper) for c in m.component_data_objects(pyo.Constraint)]
    assert m.exchange_rate.value > 1.05
    assert max(map(abs, gaps)) < 1e-8


def test_a_policy_in_the_equations_counts_from_the_sam():
    m = cge.build_model(STUDY)
    m.emissions = pyo.Var(initialize=1)
    m.emission_rule = pyo.Constraint(expr=m.emissions == 300 * m.output["a_industry"] ** 2)
    m.carbon_price = pyo.Param(initialize=0.1, mutable=True)
    m.sales_tax["c_industry"].unfix()
    m.carbon_tax = pyo.Constraint(expr=m.sales_tax["c_industry"] == m.carbon_price)
    found, plain = solved(m), solve(three_sector(), shock("sales_tax", ["c_industry"], set=0.1))
    assert_same(found, plain)
    assert found.table.base.reindex(plain.table.index).tolist() == approx(plain.table.base.tolist())
    assert found.base("emissions") == approx(300)
    assert m.emissions.value == approx(300 * plain.ratio("output", "a_industry") ** 2) != 300
    assert "changes count from the SAM" in "".join(found.results.notes)


def test_with_a_shock_too_changes_count_from_the_moved_base():
    m = cge.build_model(STUDY, scenario="tax")
    m.productivity["a_farm"].unfix()
    m.rule = pyo.Constraint(expr=m.productivity["a_farm"] == 1.1)
    richer = solve(three_sector(), shock("productivity", ["a_farm"], set=1.1))
    assert solved(m).base("real_gdp") == approx(richer.value("real_gdp"))
