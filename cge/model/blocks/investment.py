"""Investment goods, and the purchases whose quantities are fixed."""

from collections import defaultdict

from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average, share_out
from cge.model.blocks.taxes import wedge
from cge.model.calibration.benchmark import Benchmark


def define_fixed_purchases(m: Model, base: Benchmark) -> None:
    """Stock changes and negative final demand are paid for before any other choice."""
    m.committed = defaultdict(int)
    for account, purchase in base.fixed_purchases.items():
        bills = {c: quantity * m.trend * m.price_of[c] for c, quantity in purchase.goods.items()}
        m.ledger.pay_each(account, bills)
        for payer, part in share_out(sum(bills.values()), purchase.payers, m.real).items():
            m.committed[payer] = m.committed[payer] + part
            if payer != account:
                m.ledger.pay(payer, account, part)


def define_investment_goods(m: Model, base: Benchmark) -> None:
    """Each investment good is the cheapest CES mix of commodities."""
    goods = base.investment_goods

    @m.Constraint(list(goods))
    def cost_of_investment(m: Model, k: str) -> Equation:
        cost = ces.unit_cost(goods[k].basket.goods, m.price_of, m.elasticity.investment[k])
        return m.investment_cost[k] == cost

    @m.Expression(list(goods))
    def investment_price(m: Model, k: str) -> Term:
        return m.investment_cost[k] * (wedge(m, base, "sales_tax", k) if k in m.sales_tax else 1)

    @m.Expression([(c, k) for k, good in goods.items() for c in good.basket.goods])
    def investment_demand(m: Model, c: str, k: str) -> Term:
        index = ces.demand(m.investment[k], m.investment_cost[k], m.price_of[c], m.elasticity.investment[k])
        return goods[k].basket.goods[c] * index

    @m.Expression()
    def capital_price(m: Model) -> Term:
        """The rental price of capital, or of all factors where none is capital."""
        kinds = [f for f in base.employed if base.factors[f].kind == "capital"] or base.employed
        return average({f: base.factors[f].income or 1.0 for f in kinds}, m.factor_price)

    for (c, k), quantity in m.investment_demand.items():
        m.ledger.pay(k, c, quantity * m.price_of[c])
