"""Markets for goods, the consumer price index, and the balance of payments."""

from collections import defaultdict

from cge.common import Message, words
from cge.model.algebra import Equation, Model, Term, average
from cge.model.blocks.buyers import base_vat_in
from cge.model.blocks.production import place_of
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.context import Context
from cge.model.ledger import Sales
from cge.model.records.block import Block, Stage
from cge.model.records.results import Result
from cge.solve import power_sum

block = Block()


@block.equations
def define_intermediate_demand(m: Model, base: Benchmark, ctx: Context) -> None:
    users: dict[str, list[str]] = defaultdict(list)
    amounts: dict[str, list[float]] = defaultdict(list)
    by_products: dict[str, list[Term]] = defaultdict(list)
    for a, activity in base.activities.items():
        for c, value in activity.intermediates.goods.items():
            users[c].append(a)
            amounts[c].append(value)
        for c, value in activity.by_products.items():
            by_products[c].append(quantity := value * m.output[a])
            ctx.ledger.pay(a, c, quantity * ctx.price_of[c])
    standard = {a: place_of(ctx, "", a) for a in m.intermediates}
    # Goods with the same buyers share one list of them and of their nests, where no buyer has its own nests.
    shared: dict[tuple[str, ...], tuple[tuple[str, ...], list[tuple[Term, ...]]]] = {}

    def buyers_of(c: str) -> tuple[tuple[str, ...], list[tuple[Term, ...]]]:
        if (buyers := tuple(users.pop(c))) in shared:
            return shared[buyers]
        places = [standard.get(a) or place_of(ctx, c, a) for a in buyers]
        found = buyers, list(zip(*places, strict=True))
        return shared.setdefault(buyers, found) if ctx.trees.keys().isdisjoint(buyers) else found

    @m.Expression(list(users | by_products))
    def intermediate_demand(m: Model, c: str) -> Term:
        r"""All activities' demand for one good is a single sum, since a SAM has so many such cells.

        V_c = \sum_a \bar V_{ca}\, N_a\, (PN_a / P_c)^{\sigma^{intermediate}_a}
        """
        if c not in users:
            return sum(by_products[c])
        buyers, (quantities, costs, elasticities) = buyers_of(c)
        price = ctx.price_of[c]
        own: tuple[Term, ...] = ()
        if ctx.own_prices and any(c in ctx.own_prices.get(a, ()) for a in buyers):
            own = tuple(ctx.price_to(c, a) for a in buyers)
            # A buyer who pays more than the common price acts as if the rest of its nest cost less.
            costs = tuple(x if p is price else x * price / p for x, p in zip(costs, own, strict=True))
        demand = power_sum(amounts.pop(c), quantities, costs, price, elasticities)
        ctx.ledger.sell(Sales(c, buyers, demand, price, own))
        return demand + sum(by_products.get(c, ()))


@block.equations
def define_goods_markets(m: Model, base: Benchmark, ctx: Context) -> None:
    final: dict[str, list[Term]] = defaultdict(list)
    for (c, _), quantity in (*m.consumer_demand.items(), *m.investment_demand.items()):
        final[c].append(quantity)
    for purchase in base.fixed_purchases.values():
        for c, quantity in purchase.goods.items():
            final[c].append(quantity * m.trend)
    for c, good in base.commodities.items():
        if good.fixed_exports:
            final[c].append(quantity := good.fixed_exports * m.trend)
            ctx.ledger.pay(base.world, c, quantity * m.price[c])

    @m.Expression(list(final))
    def final_demand(m: Model, c: str) -> Term:
        return sum(final[c])

    def demand(c: str) -> Term:
        return sum(use[c] for use in (m.final_demand, m.intermediate_demand, m.margin_demand) if c in use)

    ctx.discarded = {c: ctx.slack("surplus", c, m.price[c]) for c in base.released}

    @m.Constraint(base.supplied)
    def goods_market(m: Model, c: str) -> Equation:
        r"""Supply meets demand. By Walras' law the largest of these markets is checked, and not solved.

        Each buyer's quantity counts without any VAT that it bore in the base year.

        \bar Q_c\, Q_c = V_c + \sum_h H_{ch} + \sum_k J_{ck} + \text{margins}_c + \text{fixed purchases}_c
        """
        return m.supply[c] == (demand(c) - base_vat_in(ctx, c)) / base.commodities[
            c
        ].supply + ctx.discarded.get(c, 0)

    for c in base.released:  # its demand is a difference that may be 0, and so has no logarithm
        m.scaling_factor[m.goods_market[c]] = 1

    @m.Constraint(base.sell_directly)
    def direct_sales(m: Model, a: str) -> Equation:
        r"""An activity with buyers of its own, as with home consumption, markets what they leave.

        \bar X_a\, X_a = \overline{XM}_a\, XM_a + \text{direct demand}_a
        """
        marketed = sum(base.products[a].values()) * ctx.marketed[a] if a in ctx.marketed else 0
        return m.output[a] == (marketed + demand(a)) / base.activities[a].output

    weights = cpi_weights(base)  # not in the rule, where Pyomo would print its refusal twice more

    @m.Constraint()
    def consumer_price_index(m: Model) -> Equation:
        r"""Consumer prices are weighted by all households' base consumption.

        CPI = \sum_c \theta_c\, P_c, \text{ at the prices that they pay}
        """
        return m.cpi == average(weights, {c: _price_to_consumers(ctx, c) for c in weights})

    ctx.direct_imports = demand(base.world) if base.imports_inputs_directly else 0


def _price_to_consumers(ctx: Context, c: str) -> Term:
    """Gives the mean price that households pay for a good or, if none buys it, that any consumer does."""
    base = ctx.base
    if not any(c in ctx.own_prices.get(h, ()) for h in base.consumers):
        return ctx.price_of[c]
    spent = base.purchases[c]
    buyers = [h for h in base.households if h in spent] or [h for h in base.consumers if h in spent]
    return average({h: spent[h] for h in buyers}, {h: ctx.price_to(c, h) for h in buyers})


def cpi_weights(base: Benchmark) -> Amounts:
    """Gives what households buy on the market or, failing that, what anyone consumes."""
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
    raise base.payments.refuse(
        Message(
            "model.no_consumer", "no institution consumes anything. Check the kinds in the accounts table."
        )
    )


@block.equations
def define_income_from_abroad(m: Model, base: Benchmark, ctx: Context) -> None:
    """Income and transfers from abroad are fixed in foreign currency."""
    ctx.ledger.pay_each(base.world, {h: value * m.foreign for h, value in base.from_abroad.items()})


@block.at(Stage.BUDGETS)
def define_current_account(m: Model, base: Benchmark, ctx: Context) -> None:
    if not base.world:
        m.exchange_rate.fix()
        return

    @m.Constraint()
    def current_account(m: Model) -> Equation:
        r"""Imports, and income and transfers paid abroad, equal what the world spends and saves here.

        \text{imports} + \text{income paid abroad} + \Delta NI_{world} - T_{world}
        = \text{exports} + \text{income from abroad} + S_{world}
        """
        return ctx.ledger.receipts(base.world) == ctx.ledger.payments(base.world)

    m.scaling_factor[m.current_account] = 1 / base.payments.size[base.world]


@block.at(Stage.CLOSURES)
def drop_one_market(m: Model, base: Benchmark, ctx: Context) -> None:
    """By Walras' law one market clears when all others do."""
    if base.supplied:
        dropped = m.goods_market[max(base.supplied, key=lambda c: (base.commodities[c].supply, c))]
    else:
        dropped = m.direct_sales[max(base.sell_directly, key=lambda a: (base.activities[a].output, a))]
    dropped.deactivate()
    ctx.walras = [dropped]


block.add(
    Result(
        "price",
        words("Price to buyers", fa="قیمت خریدار"),
        "price",
        "goods",
        "commodity",
        meaning="To buyers at home, of the mix of home and imported goods, before VAT and their own taxes",
    ),
    Result(
        "producer_price",
        words("Producer price", fa="قیمت تولیدکننده"),
        "price",
        "goods",
        "commodity",
        meaning="Of domestic output, wherever it is sold",
    ),
)


@block.result(
    words("Supply at home", fa="عرضه در داخل"),
    "quantity",
    "goods",
    "commodity",
    meaning="Of that mix, which equals demand at home",
)
def supply(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {c: base.commodities[c].supply * m.supply[c] for c in base.supplied}


block.add(
    Result(
        "intermediate_demand",
        words("Intermediate demand", fa="تقاضای واسطه"),
        "quantity",
        "goods",
        "commodity",
        meaning="Of all activities",
    )
)
