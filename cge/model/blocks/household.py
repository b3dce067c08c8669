"""Consumers spend what they do not save. Firms and governments that consume do so in the same way."""

from cge.model import ces
from cge.model.algebra import Equation, Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.elasticities import ElasticityTable
from cge.model.variables import given


def define_consumption(m: Model, base: Benchmark, elasticities: ElasticityTable) -> None:
    """A consumer first buys its subsistence, then spends the rest on the cheapest CES mix."""
    chosen = {h: discretionary(base, elasticities, h) for h in base.consumers}
    subsistence = {
        h: {c: value - chosen[h][c] for c, value in base.institutions[h].consumption.goods.items()}
        if chosen[h] is not base.institutions[h].consumption.goods
        else {}
        for h in base.consumers
    }
    m.discretionary = chosen
    # Welfare is measured from here: the base year, or in a dynamic run the baseline's same year.
    m.reference_consumption = given(dict.fromkeys(base.households, 1.0))

    @m.Constraint(base.consumers)
    def cost_of_consumption(m: Model, h: str) -> Equation:
        return m.consumption_price[h] == ces.unit_cost(chosen[h], m.price_of, m.elasticity.consumption[h])

    @m.Expression([(c, h) for h in base.consumers for c in chosen[h]])
    def consumer_demand(m: Model, c: str, h: str) -> Term:
        index = ces.demand(
            m.consumption[h], m.consumption_price[h], m.price_of[c], m.elasticity.consumption[h]
        )
        return chosen[h][c] * index + (subsistence[h][c] * m.trend if subsistence[h] else 0)

    @m.Expression(base.consumers)
    def consumption_spending(m: Model, h: str) -> Term:
        needs = sum(quantity * m.trend * m.price_of[c] for c, quantity in subsistence[h].items())
        return sum(chosen[h].values()) * m.consumption_price[h] * m.consumption[h] + needs + m.committed[h]

    @m.Constraint(base.consumers)
    def consumer_budget(m: Model, h: str) -> Equation:
        saving = m.saving[h] if h in m.saving else 0
        return m.consumption_spending[h] == m.disposable_income[h] - saving

    @m.Expression(base.consumers)
    def utility(m: Model, h: str) -> Term:
        """What it would cost, at base prices, to be as well off."""
        fixed = sum(subsistence[h].values()) + base.committed.get(h, 0.0)
        return sum(chosen[h].values()) * m.consumption[h] + fixed * m.trend

    for (c, h), quantity in m.consumer_demand.items():
        m.ledger.pay(h, c, quantity * m.price_of[c])


def discretionary(base: Benchmark, elasticities: ElasticityTable, h: str) -> Amounts:
    """Base spending above subsistence: the linear expenditure system.

    Income elasticities are rescaled to average 1, as a budget requires. With all equal and a Frisch
    parameter of -1 there is no subsistence.
    """
    basket, frisch = base.institutions[h].consumption, elasticities["frisch"].get(h)
    if frisch is None:
        return basket.goods
    income = {c: elasticities["income"][c] for c in basket.goods}
    if frisch == -1 and len(set(income.values())) == 1:
        return basket.goods
    mean = sum(income[c] * value for c, value in basket.goods.items()) / basket.total
    return {c: value * income[c] / mean / -frisch for c, value in basket.goods.items()}
