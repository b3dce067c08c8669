"""Producers sell at home or abroad, and buyers choose between home goods and imports."""

from collections import defaultdict
from collections.abc import Mapping
from math import inf
from typing import Annotated

from pydantic import Field

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index
from cge.model.calibration.trade import Commodity
from cge.model.context import Context
from cge.model.records.accounts import COMMODITY, HOME_GOOD
from cge.model.records.block import Block
from cge.model.records.nests import PERFECT, Elasticity, Nest
from cge.model.records.numbers import UpToInfinity
from cge.model.records.parameters import ADDED_TO_A_PRICE, TAKEN_FROM_A_PRICE, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.variables import indexes

block = Block()


def _sales(m: Model, base: Benchmark, i: Index) -> Term:
    """Gives the value of a commodity's supply at home, or of an investment good that is taxed as a whole."""
    value = base.taxes["sales_tax"][i].base
    if i in m.investment:
        return value * m.investment_cost[i] * m.investment[i]
    return value * m.composite_cost[i] * m.supply[i]


SALES = Flow(lambda base: base.taxes["sales_tax"], _sales, is_in_gdp=True)
IMPORTS = Flow(lambda base: base.taxes["tariff"], lambda m, base, c: m.import_bill[c], is_in_gdp=True)
EXPORTS = Flow(lambda base: base.taxes["export_tax"], lambda m, base, c: m.export_earnings[c], is_in_gdp=True)

_EXPORTED = Over(words("a commodity made for export", fa="کالایی صادراتی"))
block.add(
    Tax(
        "sales_tax",
        words("Sales tax", fa="مالیات بر فروش"),
        [Over(HOME_GOOD.what)],
        on=SALES,
        allowed=ADDED_TO_A_PRICE,
        with_by="sales_tax_by_buyer",
        meaning="A rate on all sales at home, tariff and margins included. It cascades, and is no VAT",
    ),
    Tax(
        "tariff",
        words("Tariff", fa="تعرفه"),
        [Over(words("a commodity imported for home use", fa="کالایی وارداتی برای مصرف داخلی"))],
        on=IMPORTS,
        allowed=ADDED_TO_A_PRICE,
        meaning="A rate on imports at the world price",
    ),
    Tax(
        "export_tax",
        words("Export tax", fa="مالیات بر صادرات"),
        [_EXPORTED],
        on=EXPORTS,
        allowed=TAKEN_FROM_A_PRICE,
        meaning="A share of what the world pays for exports",
    ),
    Nest(
        "export",
        words("Exports against home sales", fa="میان صادرات و فروش داخلی"),
        COMMODITY,
        default=2.0,
        inputs=lambda base, _, c: base.commodities[c].outlets,
        form="cet",
    ),
    Nest(
        "armington",
        words("Imports against home goods", fa="میان واردات و کالای داخلی"),
        COMMODITY,
        default=2.0,
        inputs=lambda base, _, c: base.commodities[c].sources,
    ),
)
block.add(
    Elasticity(
        "export_demand",
        words("The world's demand for exports", fa="تقاضای جهانی برای صادرات"),
        COMMODITY,
        default=inf,
        allowed=Annotated[UpToInfinity, Field(gt=0)],
        is_optional=True,
        needs=words(
            "a finite value in the study, for a good that is exported",
            fa="مقداری متناهی در مطالعه، برای کالایی صادراتی",
        ),
    )
)
WORLD_IMPORT_PRICE = block.add(
    Parameter(
        "world_import_price",
        words("World import price", fa="قیمت جهانی واردات"),
        "index",
        [Over(words("an imported commodity", fa="کالایی وارداتی"))],
        meaning="It is in foreign currency",
    )
)
WORLD_EXPORT_PRICE = block.add(
    Parameter(
        "world_export_price",
        words("World export price", fa="قیمت جهانی صادرات"),
        "index",
        [_EXPORTED],
        meaning="It is in foreign currency",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    m.production, m.producer_price = indexes(base.produced), indexes(base.produced)
    m.home_sales, m.home_price = indexes(base.sold_at_home), indexes(base.sold_at_home)
    m.exports, m.export_price = indexes(base.exported), indexes(base.exported)
    m.imports, m.import_price = indexes(base.imported), indexes(base.imported)
    m.supply, m.composite_cost, m.price = (indexes(base.supplied) for _ in range(3))
    ctx.price_of |= dict(m.price.items())

    imported = [c for c, good in base.commodities.items() if good.imports or good.reexports]
    directly = [base.world] if base.imports_inputs_directly else []
    WORLD_IMPORT_PRICE.declare(ctx, dict.fromkeys(imported + directly, 1.0))
    WORLD_EXPORT_PRICE.declare(ctx, dict.fromkeys(base.exported, 1.0))
    if directly:
        ctx.price_of[base.world] = m.exchange_rate * m.world_import_price[base.world]


@block.equations
def define_margins(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Expression(list(base.margins))
    def margin_price(m: Model, service: str) -> Term:
        r"""Each unit sold needs fixed quantities of trade and transport, whose cost is its margin $mg$.

        P_{service} = \sum_c \theta_c\, P_c
        """
        return average(base.margins[service], ctx.price_of)

    ctx.price_of |= dict(m.margin_price.items())
    volumes = {"home": m.home_sales, "imports": m.imports, "exports": m.exports}
    needed: dict[str, list[Term]] = defaultdict(list)
    for c, good in base.commodities.items():
        for margin in good.margins:
            quantity = margin.amount * volumes[margin.flow][c]
            needed[margin.carrier].append(quantity)
            ctx.ledger.pay(c, margin.carrier, bill := quantity * ctx.price_of[margin.carrier])
            if margin.payer != c:
                ctx.ledger.reroute(c, margin.payer, margin.carrier, bill)

    @m.Expression(list(base.margins))
    def margin_services(m: Model, service: str) -> Term:
        return sum(needed.pop(service, []))

    for service, shares in base.margins.items():
        for c, share in shares.items():
            needed[c].append(quantity := share * m.margin_services[service])
            ctx.ledger.pay(service, c, quantity * m.price[c])

    @m.Expression(list(needed))
    def margin_demand(m: Model, c: str) -> Term:
        return sum(needed[c])


def margin_cost(ctx: Context, good: Commodity, flow: str) -> Term:
    return sum(margin.amount * ctx.price_of[margin.carrier] for margin in good.margins if margin.flow == flow)


def _world_price(m: Model, c: str) -> Term:
    return m.price_abroad[c] if c in m.price_abroad else m.world_export_price[c]


@block.equations
def define_exports(m: Model, base: Benchmark, ctx: Context) -> None:
    prices = {"home": m.home_price, "exports": m.export_price}
    carried = [c for c in base.exported if any(x.flow == "exports" for x in base.commodities[c].margins)]
    ctx.export_loss = {c: ctx.slack("exports", c, m.exports[c]) for c in carried}

    @m.Expression([c for c in base.exported if ctx.elasticities["export_demand"][c] < PERFECT])
    def price_abroad(m: Model, c: str) -> Term:
        r"""Where the world's demand is not perfectly elastic, selling more lowers the price that it pays.

        pwe_c = \text{world export price}_c\, E_c^{-1 / \sigma^{export\ demand}_c}
        """
        return m.world_export_price[c] * (m.exports[c] / m.trend) ** (-1 / m.elasticity.export_demand[c])

    @m.Constraint(base.exported)
    def price_of_exports(m: Model, c: str) -> Equation:
        r"""Exporters get the world price, less tax and margins. Exports cease if that leaves nothing.

        PE_c = \big(\bar E_c\, FX\, pwe_c\, (1 - t^{export}_c) - mg^E_c\big) \,/\, \text{its base value}
        """
        good = base.commodities[c]
        after_tax = good.exports * m.exchange_rate * _world_price(m, c) * (1 - EXPORTS.rate(ctx, c))
        net_price = (after_tax - margin_cost(ctx, good, "exports")) / good.outlets["exports"]
        return m.export_price[c] == net_price + ctx.export_loss.get(c, 0)

    @m.Constraint(base.produced)
    def revenue_from_sales(m: Model, c: str) -> Equation:
        r"""Producers divide output between the home market and exports for the most revenue.

        PZ_c = \mathrm{CET}(PD_c, PE_c;\ \sigma^{export}_c)
        """
        outlets = base.commodities[c].outlets
        revenue = ces.unit_revenue(
            outlets, {flow: prices[flow][c] for flow in outlets}, m.elasticity.export[c]
        )
        return m.producer_price[c] == revenue

    @m.Constraint(base.exported)
    def export_supply(m: Model, c: str) -> Equation:
        r"""Exports rise with their price. What no one buys at any price is discarded.

        E_c = Z_c\, (PE_c / PZ_c)^{\sigma^{export}_c}
        """
        offered = ces.supply(m.production[c], m.producer_price[c], m.export_price[c], m.elasticity.export[c])
        unsold = ctx.slack("surplus", c, m.export_price[c]) if c in ctx.export_loss else 0
        return m.exports[c] + unsold == offered

    @m.Constraint(base.sold_at_home)
    def home_supply(m: Model, c: str) -> Equation:
        r"""Sales at home rise with their price, likewise.

        D_c = Z_c\, (PD_c / PZ_c)^{\sigma^{export}_c}
        """
        offered = ces.supply(m.production[c], m.producer_price[c], m.home_price[c], m.elasticity.export[c])
        return m.home_sales[c] + ctx.slack("surplus", c, m.home_price[c]) == offered


@block.equations
def define_imports(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Expression(base.sold_at_home)
    def delivered_price(m: Model, c: str) -> Term:
        r"""Home goods reach their buyers with a margin.

        PDD_c = (\bar D_c\, PD_c + mg^D_c) \,/\, \text{its base value}
        """
        good = base.commodities[c]
        if good.sources["home"] == good.home_sales:
            return m.home_price[c]
        return (good.home_sales * m.home_price[c] + margin_cost(ctx, good, "home")) / good.sources["home"]

    @m.Constraint(base.imported)
    def price_of_imports(m: Model, c: str) -> Equation:
        r"""Imports cost the world price, with tariff and margins.

        PM_c = \big(\bar M_c\, FX\, pwm_c\, (1 + t^{tariff}_c) + mg^M_c\big) \,/\, \text{its base value}
        """
        good = base.commodities[c]
        with_tariff = good.imports * m.exchange_rate * m.world_import_price[c] * (1 + IMPORTS.rate(ctx, c))
        return (
            m.import_price[c] == (with_tariff + margin_cost(ctx, good, "imports")) / good.sources["imports"]
        )

    @m.Constraint(base.supplied)
    def cost_of_supply(m: Model, c: str) -> Equation:
        r"""Buyers mix home and imported goods at least cost (Armington).

        PQ_c = \mathrm{CES}(PDD_c, PM_c;\ \sigma^{armington}_c)
        """
        sources = base.commodities[c].sources
        prices = {flow: m.delivered_price[c] if flow == "home" else m.import_price[c] for flow in sources}
        return m.composite_cost[c] == ces.unit_cost(sources, prices, m.elasticity.armington[c])

    @m.Constraint(base.imported)
    def import_demand(m: Model, c: str) -> Equation:
        r"""Buyers take more imports as they grow cheaper than the mix.

        M_c = Q_c\, (PQ_c / PM_c)^{\sigma^{armington}_c}
        """
        elasticity = m.elasticity.armington[c]
        return m.imports[c] == ces.demand(m.supply[c], m.composite_cost[c], m.import_price[c], elasticity)

    @m.Constraint(base.sold_at_home)
    def home_demand(m: Model, c: str) -> Equation:
        r"""Buyers take more home goods as they grow cheaper than the mix.

        D_c = Q_c\, (PQ_c / PDD_c)^{\sigma^{armington}_c}
        """
        elasticity = m.elasticity.armington[c]
        return m.home_sales[c] == ces.demand(
            m.supply[c], m.composite_cost[c], m.delivered_price[c], elasticity
        )

    @m.Constraint(base.supplied)
    def price_to_buyers(m: Model, c: str) -> Equation:
        r"""Buyers pay sales tax and any excise on the mix, less any gap that government pays.

        P_c = PQ_c\, \frac{1 + t^{sales}_c}{1 + \bar t^{sales}_c} + x_c\, CPI - gap_c
        """
        price = m.composite_cost[c] * SALES.wedge(ctx, c) + ctx.excises.get(c, 0)
        loss = ctx.slack("supply", c, m.supply[c]) if c in base.released else 0
        return m.price[c] + loss == (price - m.price_gap[c] if c in m.price_gap else price)


@block.equations
def record_trade(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Expression(base.exported)
    def export_earnings(m: Model, c: str) -> Term:
        return base.commodities[c].exports * m.exchange_rate * _world_price(m, c) * m.exports[c]

    @m.Expression(base.imported)
    def import_bill(m: Model, c: str) -> Term:
        return base.commodities[c].imports * m.exchange_rate * m.world_import_price[c] * m.imports[c]

    for c, good in base.commodities.items():
        if good.exports:
            ctx.ledger.pay(base.world, c, m.export_earnings[c])
        if good.imports:
            ctx.ledger.pay(c, base.world, m.import_bill[c])
        if good.reexports:  # they leave as they came, at the import price
            ctx.ledger.pay(c, base.world, value := good.reexports * m.foreign * m.world_import_price[c])
            ctx.ledger.pay(base.world, c, value)
        for route in good.routes:
            sales = m.export_price[c] * m.exports[c] if good.exports else m.foreign
            ctx.ledger.reroute(c, route.via, route.seller, route.amount * sales, is_goods=True)


def _volume(m: Model, value: float, index: Mapping[str, Term], c: str, fixed: float) -> Term:
    return (value * index[c] if value else 0) + (fixed * m.trend if fixed else 0)


@block.result(words("Exports", fa="صادرات"), "quantity", "trade", "commodity", meaning="With re-exports")
def exports(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {
        c: _volume(m, good.exports, m.exports, c, good.reexports + good.fixed_exports)
        for c, good in base.commodities.items()
        if good.exports or good.reexports + good.fixed_exports
    }


@block.result(
    words("Imports", fa="واردات"),
    "quantity",
    "trade",
    "commodity",
    meaning="With re-exports, before tariff. Inputs bought abroad are under the world's account",
)
def imports(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    goods = {c: good for c, good in base.commodities.items() if good.imports or good.reexports}
    volumes = {c: _volume(m, good.imports, m.imports, c, good.reexports) for c, good in goods.items()}
    return volumes | ({base.world: ctx.direct_imports} if base.imports_inputs_directly else {})


@block.result(
    words("Home sales", fa="فروش داخلی"),
    "quantity",
    "trade",
    "commodity",
    meaning="Domestic output sold at home",
)
def home_sales(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {c: base.commodities[c].home_sales * m.home_sales[c] for c in base.sold_at_home}


@block.result(
    words("Export price", fa="قیمت صادرات"),
    "price",
    "trade",
    "commodity",
    meaning="In local currency, after export tax and margins",
)
def export_price(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {c: price - ctx.export_loss.get(c, 0) for c, price in m.export_price.items()}


block.add(
    Result(
        "import_price",
        words("Import price", fa="قیمت واردات"),
        "price",
        "trade",
        "commodity",
        meaning="In local currency, with tariff and margins",
    )
)
