"""Producers sell at home or abroad, and buyers choose between home goods and imports."""

from collections import defaultdict

from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average
from cge.model.blocks.taxes import wedge
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.trade import Commodity
from cge.model.corners import slack


def define_trade(m: Model, base: Benchmark) -> None:
    define_margins(m, base)
    define_exports(m, base)
    define_imports(m, base)
    record_trade(m, base)


def define_margins(m: Model, base: Benchmark) -> None:
    """Each unit sold needs fixed quantities of trade and transport."""

    @m.Expression(list(base.margins))
    def margin_price(m: Model, service: str) -> Term:
        return average(base.margins[service], m.price_of)

    m.price_of |= dict(m.margin_price.items())
    volumes = {"home": m.home_sales, "imports": m.imports, "exports": m.exports}
    needed: dict[str, list[Term]] = defaultdict(list)
    for c, good in base.commodities.items():
        for margin in good.margins:
            quantity = margin.amount * volumes[margin.flow][c]
            needed[margin.carrier].append(quantity)
            m.ledger.pay(c, margin.carrier, bill := quantity * m.price_of[margin.carrier])
            if margin.payer != c:
                m.ledger.reroute(c, margin.payer, margin.carrier, bill)

    @m.Expression(list(base.margins))
    def margin_services(m: Model, service: str) -> Term:
        return sum(needed.pop(service, []))

    for service, shares in base.margins.items():
        for c, share in shares.items():
            needed[c].append(quantity := share * m.margin_services[service])
            m.ledger.pay(service, c, quantity * m.price[c])

    @m.Expression(list(needed))
    def margin_demand(m: Model, c: str) -> Term:
        return sum(needed[c])


def margin_cost(m: Model, good: Commodity, flow: str) -> Term:
    return sum(margin.amount * m.price_of[margin.carrier] for margin in good.margins if margin.flow == flow)


def define_exports(m: Model, base: Benchmark) -> None:
    """Producers divide output between the home market and exports for the most revenue (CET).

    Exports cease if the world price does not cover their margins. What no one buys at any price is discarded.
    """
    prices = {"home": m.home_price, "exports": m.export_price}
    carried = [c for c in base.exported if any(x.flow == "exports" for x in base.commodities[c].margins)]
    m.export_loss = {c: slack(m, "exports", c, m.exports[c]) for c in carried}

    @m.Constraint(base.exported)
    def price_of_exports(m: Model, c: str) -> Equation:
        good = base.commodities[c]
        after_tax = good.exports * m.exchange_rate * m.world_export_price[c] * (1 - m.export_tax[c])
        net_price = (after_tax - margin_cost(m, good, "exports")) / good.outlets["exports"]
        return m.export_price[c] == net_price + m.export_loss.get(c, 0)

    @m.Constraint(base.produced)
    def revenue_from_sales(m: Model, c: str) -> Equation:
        outlets = base.commodities[c].outlets
        revenue = ces.unit_revenue(
            outlets, {flow: prices[flow][c] for flow in outlets}, m.elasticity.export[c]
        )
        return m.producer_price[c] == revenue

    @m.Constraint(base.exported)
    def export_supply(m: Model, c: str) -> Equation:
        offered = ces.supply(m.production[c], m.producer_price[c], m.export_price[c], m.elasticity.export[c])
        unsold = slack(m, "surplus", c, m.export_price[c]) if c in m.export_loss else 0
        return m.exports[c] + unsold == offered

    @m.Constraint(base.sold_at_home)
    def home_supply(m: Model, c: str) -> Equation:
        offered = ces.supply(m.production[c], m.producer_price[c], m.home_price[c], m.elasticity.export[c])
        return m.home_sales[c] + slack(m, "surplus", c, m.home_price[c]) == offered


def define_imports(m: Model, base: Benchmark) -> None:
    """Buyers mix home and imported goods at least cost (Armington), and pay sales tax on the mix."""

    @m.Expression(base.sold_at_home)
    def delivered_price(m: Model, c: str) -> Term:
        good = base.commodities[c]
        if good.sources["home"] == good.home_sales:
            return m.home_price[c]
        return (good.home_sales * m.home_price[c] + margin_cost(m, good, "home")) / good.sources["home"]

    @m.Constraint(base.imported)
    def price_of_imports(m: Model, c: str) -> Equation:
        good = base.commodities[c]
        with_tariff = good.imports * m.exchange_rate * m.world_import_price[c] * (1 + m.tariff[c])
        return m.import_price[c] == (with_tariff + margin_cost(m, good, "imports")) / good.sources["imports"]

    @m.Constraint(base.supplied)
    def cost_of_supply(m: Model, c: str) -> Equation:
        sources = base.commodities[c].sources
        prices = {flow: m.delivered_price[c] if flow == "home" else m.import_price[c] for flow in sources}
        return m.composite_cost[c] == ces.unit_cost(sources, prices, m.elasticity.armington[c])

    @m.Constraint(base.imported)
    def import_demand(m: Model, c: str) -> Equation:
        elasticity = m.elasticity.armington[c]
        return m.imports[c] == ces.demand(m.supply[c], m.composite_cost[c], m.import_price[c], elasticity)

    @m.Constraint(base.sold_at_home)
    def home_demand(m: Model, c: str) -> Equation:
        elasticity = m.elasticity.armington[c]
        return m.home_sales[c] == ces.demand(
            m.supply[c], m.composite_cost[c], m.delivered_price[c], elasticity
        )

    @m.Constraint(base.supplied)
    def price_to_buyers(m: Model, c: str) -> Equation:
        price = m.composite_cost[c] * wedge(m, base, "sales_tax", c)
        loss = slack(m, "supply", c, m.supply[c]) if c in base.released else 0
        return m.price[c] + loss == (price - m.price_gap[c] if c in m.price_gap else price)


def record_trade(m: Model, base: Benchmark) -> None:
    @m.Expression(base.exported)
    def export_earnings(m: Model, c: str) -> Term:
        return base.commodities[c].exports * m.exchange_rate * m.world_export_price[c] * m.exports[c]

    @m.Expression(base.imported)
    def import_bill(m: Model, c: str) -> Term:
        return base.commodities[c].imports * m.exchange_rate * m.world_import_price[c] * m.imports[c]

    for c, good in base.commodities.items():
        if good.exports:
            m.ledger.pay(base.world, c, m.export_earnings[c])
        if good.imports:
            m.ledger.pay(c, base.world, m.import_bill[c])
        if good.reexports:  # they leave as they came, at the import price
            m.ledger.pay(c, base.world, value := good.reexports * m.foreign * m.world_import_price[c])
            m.ledger.pay(base.world, c, value)
        for route in good.routes:
            sales = m.export_price[c] * m.exports[c] if good.exports else m.foreign
            m.ledger.reroute(c, route.via, route.seller, route.amount * sales, is_goods=True)
