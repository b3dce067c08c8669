"""Activities make their products from factors and intermediate inputs, at least cost."""

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average
from cge.model.blocks.factors import FACTOR_BILL
from cge.model.blocks.nests import own_trees
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign
from cge.model.context import Context, Place
from cge.model.records.accounts import ACTIVITY, COMMODITY
from cge.model.records.block import Block
from cge.model.records.nests import Elasticity, Nest
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.variables import indexes

block = Block()

COST = Flow(
    items=lambda base: base.taxes["production_tax"],
    value=lambda m, base, a: base.taxes["production_tax"][a].base * m.full_cost[a] * m.output[a],
    is_in_gdp=True,
)
block.add(
    Tax(
        "production_tax",
        words("Production tax", fa="مالیات بر تولید"),
        [Over(ACTIVITY.what)],
        on=COST,
        allowed=ADDED_TO_A_PRICE,
        meaning="A rate on an activity's cost",
    )
)
PRODUCTIVITY = block.add(
    Parameter(
        "productivity",
        words("Productivity", fa="بهره‌وری"),
        "index",
        [Over(words("an activity that employs factors", fa="فعالیتی که عامل تولید به کار می‌گیرد"))],
        with_by="productivity_by_factor",
        meaning="It multiplies what the activity's factors yield",
    )
)
FACTOR_PRODUCTIVITY = block.add(
    Parameter(
        "productivity_by_factor",
        words("Productivity of one factor", fa="بهره‌وری یک عامل تولید"),
        "index",
        [*PRODUCTIVITY.over, Over(words("a factor employed there", fa="عاملی به‌کاررفته در آن فعالیت"))],
        on_demand=True,
        candidates=lambda base: [(a, f) for f, a in base.factor_uses],
        meaning="It multiplies what that factor yields. `productivity` with `by` means this",
    )
)


def efficiency(ctx: Context, f: str, a: str) -> Term:
    """Gives a factor's own productivity in an activity."""
    return FACTOR_PRODUCTIVITY.at(ctx, (a, f), 1)


def inputs_of(base: Benchmark, a: str) -> Amounts:
    """Gives what an activity pays for each factor and good."""
    return base.activities[a].value_added.goods | base.activities[a].intermediates.goods


def place_of(ctx: Context, c: str, a: str) -> Place:
    """Gives the nest in which an activity buys a good."""
    if a in ctx.trees:
        return ctx.places[c, a]
    return Place(ctx.m.intermediates[a], ctx.m.intermediate_price[a], ctx.m.elasticity.intermediate[a])


def _costs(base: Benchmark, a: str) -> Amounts:
    activity = base.activities[a]
    return by_sign(
        {"value added": activity.value_added.total, "intermediates": activity.intermediates.total}
    )[0]


def _makers(base: Benchmark, c: str) -> Amounts:
    return makers if len(makers := base.commodities[c].producers) > 1 else {}


block.add(
    Nest(
        "production",
        words("Value added against inputs", fa="میان ارزش افزوده و نهاده‌های واسطه"),
        ACTIVITY,
        default=0.5,
        inputs=lambda base, _, a: _costs(base, a),
    ),
    Nest(
        "intermediate",
        words("Among intermediate inputs", fa="میان نهاده‌های واسطه"),
        ACTIVITY,
        default=0.2,
        inputs=lambda base, _, a: base.activities[a].intermediates.goods,
    ),
    Nest(
        "value_added",
        words("Among factors", fa="میان عوامل تولید"),
        ACTIVITY,
        default=0.8,
        inputs=lambda base, _, a: base.activities[a].value_added.goods,
    ),
    Nest(
        "aggregation",
        words("Among a good's producers", fa="میان تولیدکنندگان یک کالا"),
        COMMODITY,
        default=4.0,
        inputs=lambda base, _, c: _makers(base, c),
    ),
)
block.add(
    Elasticity(
        "transformation",
        words("Among an activity's products", fa="میان محصولات یک فعالیت"),
        ACTIVITY,
        default=0.0,
        is_optional=True,
        needs=words(
            "a value above 0 in the study, for an activity with several products",
            fa="مقداری بزرگ‌تر از صفر در مطالعه، برای فعالیتی با چند محصول",
        ),
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    activities = base.activities
    m.output, m.unit_cost, m.activity_price = indexes(activities), indexes(activities), indexes(activities)
    ctx.trees |= own_trees(ctx, "production", lambda a: inputs_of(base, a))
    standard = [a for a in activities if a not in ctx.trees]
    m.value_added_price = indexes(a for a in standard if activities[a].factors)
    m.intermediate_price = indexes(a for a in standard if activities[a].intermediates.goods)
    m.intermediates = indexes(m.intermediate_price)
    ctx.price_of |= dict(m.activity_price.items())


@block.equations
def define_output(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Constraint([a for a in base.activities if a not in ctx.trees])
    def least_cost(m: Model, a: str) -> Equation:
        r"""Value added and intermediates combine into output at least cost.

        C_a = \mathrm{CES}(PVA_a, PN_a;\ \sigma^{production}_a)
        """
        costs = _costs(base, a)
        prices = {"value added": m.value_added_price, "intermediates": m.intermediate_price}
        return m.unit_cost[a] == ces.unit_cost(
            costs, {i: prices[i][a] for i in costs}, m.elasticity.production[a]
        )

    @m.Expression(m.output.index_set())
    def full_cost(m: Model, a: str) -> Term:
        r"""The full cost of a unit counts charges on cost, and by-products, which are negative inputs.

        The markup $\mu$ is 1, unless firms borrow working capital.

        FC_a = \mu\, (\theta_a\, C_a + \sum_c \theta_{ca}\, P_c)
        """
        activity = base.activities[a]
        if not (activity.by_products or activity.charges):
            return m.unit_cost[a] * ctx.cost_markup
        cost = (activity.inputs + sum(activity.charges.values())) * m.unit_cost[a]
        cost += sum(value * ctx.price_of[c] for c, value in activity.by_products.items())
        return cost / COST.items(base)[a].base * ctx.cost_markup

    @m.Constraint(m.output.index_set())
    def zero_profit(m: Model, a: str) -> Equation:
        r"""The price of output covers its cost and the tax on it, or else the activity closes.

        PA_a = FC_a\, \frac{1 + t^{production}_a}{1 + \bar t^{production}_a} + \text{satellite tax}_a
        """
        loss = ctx.slack("output", a, m.output[a])
        return m.activity_price[a] + loss == m.full_cost[a] * COST.wedge(ctx, a) + ctx.surcharges.get(
            ("", a), 0
        )

    for a, activity in base.activities.items():
        for receiver, value in activity.charges.items():
            ctx.ledger.pay(a, receiver, value * m.unit_cost[a] * m.output[a])


@block.equations
def define_value_added(m: Model, base: Benchmark, ctx: Context) -> None:
    activities = m.value_added_price.index_set()
    PRODUCTIVITY.declare(ctx, {a: 1.0 for a, activity in base.activities.items() if activity.factors})
    if FACTOR_PRODUCTIVITY.is_wanted(ctx):
        FACTOR_PRODUCTIVITY.declare(ctx, dict.fromkeys(FACTOR_PRODUCTIVITY.moved(ctx), 1.0))

    @m.Expression(m.wage.index_set())
    def factor_cost(m: Model, f: str, a: str) -> Term:
        r"""A factor costs its employer its wage and the tax on it.

        PF_{fa} = w_{fa}\, \frac{1 + t^{factor}_{fa}}{1 + \bar t^{factor}_{fa}} + \text{satellite tax}_{fa}
        """
        return m.wage[f, a] * FACTOR_BILL.wedge(ctx, (f, a)) + ctx.surcharges.get((f, a), 0)

    @m.Constraint(activities)
    def cost_of_value_added(m: Model, a: str) -> Equation:
        r"""Each activity hires the cheapest mix of factors. Productivity multiplies what they yield.

        PVA_a = \mathrm{CES}_f(PF_{fa} / \lambda_{fa};\ \sigma^{value\ added}_a) \,/\, \lambda_a
        """
        factors = base.activities[a].value_added.goods
        prices = {f: m.factor_cost[f, a] / efficiency(ctx, f, a) for f in factors}
        cost = ces.unit_cost(factors, prices, m.elasticity.value_added[a])
        return m.value_added_price[a] == cost / m.productivity[a]

    @m.Expression(activities)
    def value_added(m: Model, a: str) -> Term:
        r"""An activity uses more value added as that grows cheaper than its other inputs.

        VA_a = X_a\, (C_a / PVA_a)^{\sigma^{production}_a}
        """
        return ces.demand(m.output[a], m.unit_cost[a], m.value_added_price[a], m.elasticity.production[a])

    @m.Constraint([(f, a) for f, a in m.wage if a not in ctx.trees])
    def factor_demand(m: Model, f: str, a: str) -> Equation:
        r"""An activity uses more of a factor as that grows cheaper than the others.

        F_{fa} = \frac{VA_a}{\lambda_a \lambda_{fa}}
        \Big(\frac{\lambda_a \lambda_{fa}\, PVA_a}{PF_{fa}}\Big)^{\sigma^{value\ added}_a}
        """
        factors, cost = m.value_added[a] / m.productivity[a], m.value_added_price[a] * m.productivity[a]
        own = efficiency(ctx, f, a)
        return m.factor_use[f, a] == ces.demand(
            factors / own, cost * own, m.factor_cost[f, a], m.elasticity.value_added[a]
        )


@block.equations
def define_intermediates(m: Model, base: Benchmark, ctx: Context) -> None:
    activities = m.intermediate_price.index_set()

    @m.Constraint(activities)
    def cost_of_intermediates(m: Model, a: str) -> Equation:
        r"""Each activity buys the cheapest mix of goods. The demand for each is in the markets block.

        PN_a = \mathrm{CES}_c(P_c;\ \sigma^{intermediate}_a)
        """
        goods = base.activities[a].intermediates.goods
        return m.intermediate_price[a] == ces.unit_cost(goods, ctx.prices_to(a), m.elasticity.intermediate[a])

    @m.Constraint(activities)
    def demand_for_intermediates(m: Model, a: str) -> Equation:
        r"""An activity uses more intermediates as they grow cheaper than value added.

        N_a = X_a\, (C_a / PN_a)^{\sigma^{production}_a}
        """
        elasticity = m.elasticity.production[a]
        return m.intermediates[a] == ces.demand(
            m.output[a], m.unit_cost[a], m.intermediate_price[a], elasticity
        )


@block.equations
def define_products(m: Model, base: Benchmark, ctx: Context) -> None:
    sellers = [a for a, products in base.products.items() if products]
    shared = [c for c in base.produced if _makers(base, c)]
    m.product_price = indexes((a, c) for c in shared for a in _makers(base, c))
    m.marketed_output = indexes(a for a in sellers if a in base.sell_directly)
    ctx.marketed = {a: m.marketed_output[a] if a in m.marketed_output else m.output[a] for a in sellers}

    def price(a: str, c: str) -> Term:
        return m.product_price[a, c] if (a, c) in m.product_price else m.producer_price[c]

    flexible = {a for a in sellers if len(base.products[a]) > 1 and ctx.elasticities["transformation"][a]}

    def made(a: str, c: str) -> Term:
        if a not in flexible:
            return ctx.marketed[a]
        return ces.supply(ctx.marketed[a], m.activity_price[a], price(a, c), m.elasticity.transformation[a])

    @m.Constraint(sellers)
    def revenue_from_products(m: Model, a: str) -> Equation:
        r"""An activity's products come in fixed yields, unless it can shift between them.

        PA_a = \mathrm{CET}_c(PP_{ac};\ \sigma^{transformation}_a)
        """
        prices = {c: price(a, c) for c in base.products[a]}
        if a in flexible:
            return m.activity_price[a] == ces.unit_revenue(
                base.products[a], prices, m.elasticity.transformation[a]
            )
        return m.activity_price[a] == average(base.products[a], prices)

    @m.Constraint(shared)
    def price_over_producers(m: Model, c: str) -> Equation:
        r"""Buyers mix the makers of a product at least cost.

        PZ_c = \mathrm{CES}_a(PP_{ac};\ \sigma^{aggregation}_c)
        """
        makers = _makers(base, c)
        prices = {a: price(a, c) for a in makers}
        return m.producer_price[c] == ces.unit_cost(makers, prices, m.elasticity.aggregation[c])

    @m.Constraint([(a, c) for a in sellers for c in base.products[a]])
    def demand_for_product(m: Model, a: str, c: str) -> Equation:
        r"""Each maker sells all that it brings to market, or else the rest is discarded at a price of zero.

        XM_a\, (PP_{ac} / PA_a)^{\sigma^{transformation}_a} = Z_c\, (PZ_c / PP_{ac})^{\sigma^{aggregation}_c}
        """
        if (a, c) not in m.product_price:
            return made(a, c) == m.production[c]
        bought = ces.demand(m.production[c], m.producer_price[c], price(a, c), m.elasticity.aggregation[c])
        return made(a, c) == bought + ctx.slack("surplus", c, price(a, c))

    for a in sellers:
        for c, value in base.products[a].items():
            if c != a:  # a sector's sale to itself is not in the SAM
                ctx.ledger.pay(c, a, value * price(a, c) * made(a, c))


@block.result(
    words("Output", fa="تولید"), "quantity", "production", "activity", meaning="Valued with production tax"
)
def output(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {a: activity.output * m.output[a] for a, activity in base.activities.items()}


block.add(
    Result(
        "activity_price",
        words("Price of output", fa="قیمت ستانده"),
        "price",
        "production",
        "activity",
        meaning="Of output, with production tax",
    )
)


@block.result(
    words("Value added", fa="ارزش افزوده"),
    "quantity",
    "production",
    "activity",
    meaning="Of its factors together",
)
def value_added(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {
        a: _nested_value_added(ctx, a) if a in ctx.trees else activity.value_added.total * m.value_added[a]
        for a, activity in base.activities.items()
        if activity.factors
    }


def _nested_value_added(ctx: Context, a: str) -> Term:
    """Where the study's nests mix factors with goods, value added is the factors' yield at base prices."""
    m, factors = ctx.m, ctx.base.activities[a].value_added
    for nest in ctx.trees[a].walk():
        if nest.name == "value_added" and {i for n in nest.walk() for i in n.inputs} == set(factors.goods):
            return factors.total * m.nest_quantity[nest.name, a]
    yields = (value * efficiency(ctx, f, a) * m.factor_use[f, a] for f, value in factors.goods.items())
    return m.productivity[a] * sum(yields)


block.add(
    Result(
        "intermediate_use",
        words("Intermediate use", fa="مصرف واسطه"),
        "quantity",
        "production",
        "commodity, activity",
        is_detailed=True,
        is_modelled=False,
        meaning="Given by default only up to 5,000 cells",
    )
)
