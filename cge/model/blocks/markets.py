"""Markets for goods, the consumer price index, and the balance of payments."""

from collections import defaultdict

from cge.model.algebra import Equation, Model, Term, average
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.corners import slack
from cge.model.ledger import Sales
from cge.solve.compile.nodes import power_sum


def define_intermediate_demand(m: Model, base: Benchmark) -> None:
    """The CES demand of every activity for one good, as a single sum, since a SAM has so many such cells."""
    users: dict[str, Amounts] = defaultdict(dict)
    by_products: dict[str, list[Term]] = defaultdict(list)
    for a, activity in base.activities.items():
        for c, value in activity.intermediates.goods.items():
            users[c][a] = value
        for c, value in activity.by_products.items():
            by_products[c].append(quantity := value * m.output[a])
            m.ledger.pay(a, c, quantity * m.price_of[c])
    quantities, costs = dict(m.intermediates.items()), dict(m.intermediate_price.items())
    elasticities = dict(m.elasticity.intermediate.items())

    @m.Expression(list(users | by_products))
    def intermediate_demand(m: Model, c: str) -> Term:
        if not (buyers := list(users.get(c, ()))):
            return sum(by_products[c])
        demand = power_sum(
            list(users[c].values()),
            [quantities[a] for a in buyers],
            [costs[a] for a in buyers],
            m.price_of[c],
            [elasticities[a] for a in buyers],
        )
        m.ledger.sell(Sales(c, buyers, demand, m.price_of[c]))
        return demand + sum(by_products.get(c, ()))


def define_goods_markets(m: Model, base: Benchmark) -> None:
    final: dict[str, list[Term]] = defaultdict(list)
    for (c, _), quantity in (*m.consumer_demand.items(), *m.investment_demand.items()):
        final[c].append(quantity)
    for purchase in base.fixed_purchases.values():
        for c, quantity in purchase.goods.items():
            final[c].append(quantity * m.trend)
    for c, good in base.commodities.items():
        if good.fixed_exports:
            final[c].append(quantity := good.fixed_exports * m.trend)
            m.ledger.pay(base.world, c, quantity * m.price[c])

    @m.Expression(list(final))
    def final_demand(m: Model, c: str) -> Term:
        return sum(final[c])

    def demand(c: str) -> Term:
        return sum(use[c] for use in (m.final_demand, m.intermediate_demand, m.margin_demand) if c in use)

    m.discarded = {c: slack(m, "surplus", c, m.price[c]) for c in base.released}

    @m.Constraint(base.supplied)
    def goods_market(m: Model, c: str) -> Equation:
        return m.supply[c] == demand(c) / base.commodities[c].supply + m.discarded.get(c, 0)

    for c in base.released:  # its demand is a difference that may be 0, and so has no logarithm
        m.scaling_factor[m.goods_market[c]] = 1

    @m.Constraint(base.sell_directly)
    def direct_sales(m: Model, a: str) -> Equation:
        marketed = sum(base.products[a].values()) * m.marketed[a] if a in m.marketed else 0
        return m.output[a] == (marketed + demand(a)) / base.activities[a].output

    @m.Constraint()
    def consumer_price_index(m: Model) -> Equation:
        return m.cpi == average(cpi_weights(base), m.price_of)

    m.direct_imports = demand(base.world) if base.imports_inputs_directly else 0


def cpi_weights(base: Benchmark) -> Amounts:
    """What households buy on the market. Failing that, what anyone consumes."""
    for consumers, goods in (
        (base.households, base.supplied),
        (base.consumers, base.sell_directly + base.supplied),
    ):
        weights = dict.fromkeys(goods, 0.0)
        for h in consumers:
            for c, value in base.institutions[h].consumption.goods.items():
                if c in weights:
                    weights[c] += value
        if any(weights.values()):
            return {c: weight for c, weight in weights.items() if weight}
    raise base.payments.refuse("no institution consumes anything. Check the kinds in the accounts table.")


def define_income_from_abroad(m: Model, base: Benchmark) -> None:
    """Fixed in foreign currency."""
    m.ledger.pay_each(base.world, {h: value * m.foreign for h, value in base.from_abroad.items()})


def define_current_account(m: Model, base: Benchmark) -> None:
    """Imports, and income and transfers paid abroad, equal what the world spends and saves here."""
    if not base.world:
        m.exchange_rate.fix()
        return

    @m.Constraint()
    def current_account(m: Model) -> Equation:
        return m.ledger.receipts(base.world) == m.ledger.payments(base.world)

    m.scaling_factor[m.current_account] = 1 / base.payments.size[base.world]
