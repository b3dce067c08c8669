"""A small dense economy for the solver's tests, with the shape of a real one."""

import numpy as np
from pyomo import core as pyo

from cge.solve.compile.nodes import Terms, power_mean, power_sum
from cge.solve.system import System


def economy(sectors=4, unit=1.0):
    """Sectors buy each other's goods, labour and capital. One household gets all income, and a sales tax."""
    rng = np.random.default_rng(0)
    flows = rng.uniform(1, 2, (sectors, sectors)) * unit
    final = rng.uniform(2, 4, sectors) * sectors * unit
    sales = flows.sum(1) + final
    added = (sales - flows.sum(0)) * np.array([labour := rng.uniform(0.2, 0.8, sectors), 1 - labour])
    bought = np.vstack([flows, added])

    m = pyo.ConcreteModel()
    goods, every = range(sectors), range(sectors + 2)
    m.elasticity = pyo.Param(goods, initialize=0.5, mutable=True)
    m.taste = pyo.Param(initialize=1.0, mutable=True)
    m.tax = pyo.Param(goods, initialize=0.0, mutable=True)
    m.price = pyo.Var(every, domain=pyo.PositiveReals, initialize=1, doc="price")
    m.cost = pyo.Var(goods, domain=pyo.PositiveReals, initialize=1)
    m.quantity = pyo.Var(every, domain=pyo.PositiveReals, initialize=1)
    m.income = pyo.Var(domain=pyo.PositiveReals, initialize=final.sum())
    m.revenue = pyo.Var(initialize=0)
    m.scaling_factor = pyo.Suffix()
    m.scaling_factor[m.revenue] = 1 / final.sum()
    m.price[sectors].fix()
    m.quantity[sectors].fix()
    m.quantity[sectors + 1].fix()

    prices, costs = list(m.price.values()), list(m.cost.values())
    levels, elasticities = list(m.quantity.values())[:sectors], list(m.elasticity.values())
    m.cpi = pyo.Expression(expr=power_mean(final / final.sum(), prices[:sectors], 1 - m.taste))
    m.utility = pyo.Expression(expr=m.income / final.sum() / m.cpi)
    demands = [power_sum(bought[i], levels, costs, prices[i], elasticities) for i in every]

    @m.Constraint(goods, doc="unit cost")
    def unit_cost(m, j):
        return m.cost[j] == power_mean(bought[:, j] / sales[j], prices, 1 - m.elasticity[j])

    @m.Constraint(goods, doc="zero profit")
    def zero_profit(m, j):
        return m.price[j] == m.cost[j] * (1 + m.tax[j])

    @m.Constraint(every, doc="market")
    def market(m, i):
        if i >= sectors:
            return bought[i].sum() * m.quantity[i] == demands[i]
        return sales[i] * m.quantity[i] == demands[i] + final[i] * m.utility * (m.cpi / m.price[i]) ** m.taste

    earnings = sum(bought[f].sum() * m.price[f] * m.quantity[f] for f in every[sectors:])
    m.budget = pyo.Constraint(expr=m.income == earnings + m.revenue)
    m.taxes = pyo.Constraint(
        expr=m.revenue == sum(m.tax[j] * sales[j] * m.cost[j] * m.quantity[j] for j in goods)
    )
    m.market[sectors].deactivate()
    m.demands = demands
    return m


def compiled(m, **options):
    outputs = [m.utility, m.revenue, Terms(m.demands[0]), 7.0]
    return System(m, outputs=outputs, checked=[m.market[len(m.cost)]], **options)


def changed(system, *pairs):
    inputs = system.base_inputs.copy()
    for item, value in pairs:
        inputs[system.input_index(item)] = value
    return inputs
