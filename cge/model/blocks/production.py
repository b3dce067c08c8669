"""Activities make their products from factors and intermediate inputs, at least cost."""

from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average
from cge.model.blocks.taxes import wedge
from cge.model.calibration.benchmark import Benchmark
from cge.model.corners import slack
from cge.model.variables import add_parameter, indexes


def define_production(m: Model, base: Benchmark) -> None:
    add_parameter(m, "productivity", dict.fromkeys(m.value_added_price, 1.0))
    define_output(m, base)
    define_value_added(m, base)
    define_intermediates(m, base)
    define_products(m, base)


def define_output(m: Model, base: Benchmark) -> None:
    """Value added and intermediates combine into output, whose price covers its cost and tax."""

    @m.Constraint(m.output.index_set())
    def least_cost(m: Model, a: str) -> Equation:
        activity, values, prices = base.activities[a], {}, {}
        if activity.factors:
            values["value added"], prices["value added"] = activity.value_added.total, m.value_added_price[a]
        if activity.intermediates.goods:
            values["inputs"], prices["inputs"] = activity.intermediates.total, m.intermediate_price[a]
        return m.unit_cost[a] == ces.unit_cost(values, prices, m.elasticity.production[a])

    @m.Expression(m.output.index_set())
    def full_cost(m: Model, a: str) -> Term:
        """Per unit of output, with by-products and charges on cost."""
        activity = base.activities[a]
        if not (activity.by_products or activity.charges):
            return m.unit_cost[a]
        cost = (activity.inputs + sum(activity.charges.values())) * m.unit_cost[a]
        cost += sum(value * m.price_of[c] for c, value in activity.by_products.items())
        return cost / base.taxes["production_tax"][a].base

    @m.Constraint(m.output.index_set())
    def zero_profit(m: Model, a: str) -> Equation:
        loss = slack(m, "output", a, m.output[a])
        return m.activity_price[a] + loss == m.full_cost[a] * wedge(m, base, "production_tax", a)

    for a, activity in base.activities.items():
        for receiver, value in activity.charges.items():
            m.ledger.pay(a, receiver, value * m.unit_cost[a] * m.output[a])


def define_value_added(m: Model, base: Benchmark) -> None:
    """Each activity hires the cheapest mix of factors. Productivity multiplies what they yield."""
    activities = m.value_added_price.index_set()

    @m.Expression(m.wage.index_set())
    def factor_cost(m: Model, f: str, a: str) -> Term:
        return m.wage[f, a] * wedge(m, base, "factor_tax", (f, a))

    @m.Constraint(activities)
    def cost_of_value_added(m: Model, a: str) -> Equation:
        factors = base.activities[a].value_added.goods
        cost = ces.unit_cost(factors, {f: m.factor_cost[f, a] for f in factors}, m.elasticity.value_added[a])
        return m.value_added_price[a] == cost / m.productivity[a]

    @m.Expression(activities)
    def value_added(m: Model, a: str) -> Term:
        return ces.demand(m.output[a], m.unit_cost[a], m.value_added_price[a], m.elasticity.production[a])

    @m.Constraint(m.wage.index_set())
    def factor_demand(m: Model, f: str, a: str) -> Equation:
        factors, cost = m.value_added[a] / m.productivity[a], m.value_added_price[a] * m.productivity[a]
        return m.factor_use[f, a] == ces.demand(
            factors, cost, m.factor_cost[f, a], m.elasticity.value_added[a]
        )


def define_intermediates(m: Model, base: Benchmark) -> None:
    """Each activity buys the cheapest mix of goods. The demand for each good is in the markets block."""
    activities = m.intermediate_price.index_set()

    @m.Constraint(activities)
    def cost_of_intermediates(m: Model, a: str) -> Equation:
        goods = base.activities[a].intermediates.goods
        return m.intermediate_price[a] == ces.unit_cost(goods, m.price_of, m.elasticity.intermediate[a])

    @m.Constraint(activities)
    def demand_for_intermediates(m: Model, a: str) -> Equation:
        elasticity = m.elasticity.production[a]
        return m.intermediates[a] == ces.demand(
            m.output[a], m.unit_cost[a], m.intermediate_price[a], elasticity
        )


def define_products(m: Model, base: Benchmark) -> None:
    """An activity's products come in fixed yields. Buyers mix the makers of a product at least cost."""
    sellers = [a for a, products in base.products.items() if products]
    shared = [c for c in base.produced if len(base.commodities[c].producers) > 1]
    m.product_price = indexes((a, c) for c in shared for a in base.commodities[c].producers)
    m.marketed_output = indexes(a for a in sellers if a in base.sell_directly)
    m.marketed = {a: m.marketed_output[a] if a in m.marketed_output else m.output[a] for a in sellers}

    def price(a: str, c: str) -> Term:
        return m.product_price[a, c] if (a, c) in m.product_price else m.producer_price[c]

    @m.Constraint(sellers)
    def revenue_from_products(m: Model, a: str) -> Equation:
        return m.activity_price[a] == average(base.products[a], {c: price(a, c) for c in base.products[a]})

    @m.Constraint(shared)
    def price_over_producers(m: Model, c: str) -> Equation:
        makers = base.commodities[c].producers
        prices = {a: price(a, c) for a in makers}
        return m.producer_price[c] == ces.unit_cost(makers, prices, m.elasticity.aggregation[c])

    @m.Constraint([(a, c) for a in sellers for c in base.products[a]])
    def demand_for_product(m: Model, a: str, c: str) -> Equation:
        if (a, c) not in m.product_price:
            return m.marketed[a] == m.production[c]
        bought = ces.demand(m.production[c], m.producer_price[c], price(a, c), m.elasticity.aggregation[c])
        return m.marketed[a] == bought + slack(m, "surplus", c, price(a, c))

    for a in sellers:
        for c, value in base.products[a].items():
            if c != a:  # a sector's sale to itself is not in the SAM
                m.ledger.pay(c, a, value * price(a, c) * m.marketed[a])
