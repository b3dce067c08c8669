"""Consumers spend what they do not save. Firms and governments that consume do so in the same way."""

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.nests import own_trees
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.context import Context, ElasticityTable, Place
from cge.model.records.accounts import HOUSEHOLD, INSTITUTION
from cge.model.records.block import Block
from cge.model.records.nests import Accounts, Elasticity, Nest
from cge.model.records.numbers import Negative, Positive
from cge.model.variables import NEXT_TO_NOTHING, given, indexes

block = Block()


def discretionary(base: Benchmark, elasticities: ElasticityTable, h: str) -> Amounts:
    """Gives base spending above subsistence: the linear expenditure system.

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


_BOUGHT = Accounts(
    words("a commodity or activity", fa="یک کالا یا فعالیت"),
    lambda base: list(base.commodities | base.activities),
)
block.add(
    Nest(
        "consumption",
        words("Among consumer goods", fa="میان کالاهای مصرفی"),
        INSTITUTION,
        default=1.0,
        inputs=lambda base, table, h: discretionary(base, table, h) if h in base.consumers else {},
    ),
    Elasticity(
        "income",
        words("Demand to income", fa="تقاضا نسبت به درآمد"),
        _BOUGHT,
        default=1.0,
        allowed=Positive,
        is_calibrated=True,
        calibrates=lambda base: {c for h in base.households for c in base.institutions[h].consumption.goods},
        remark=words(
            "before each household's are rescaled to average 1",
            fa="پیش از آنکه میانگین کشش‌های هر خانوار به ۱ برسد",
        ),
    ),
    Elasticity(
        "frisch",
        words("Frisch parameter", fa="پارامتر فریش"),
        HOUSEHOLD,
        default=-1.0,
        allowed=Negative,
        is_calibrated=True,
    ),
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    m.consumption = indexes(base.consumers, least=NEXT_TO_NOTHING)
    m.consumption_price = indexes(base.consumers)
    ctx.trees |= own_trees(ctx, "consumption", lambda h: discretionary(base, ctx.elasticities, h))


@block.equations
def define_consumption(m: Model, base: Benchmark, ctx: Context) -> None:
    """A consumer first buys its subsistence, then spends the rest on the cheapest CES mix."""
    chosen = {h: discretionary(base, ctx.elasticities, h) for h in base.consumers}
    subsistence = {
        h: {c: value - chosen[h][c] for c, value in base.institutions[h].consumption.goods.items()}
        if chosen[h] is not base.institutions[h].consumption.goods
        else {}
        for h in base.consumers
    }
    ctx.discretionary = chosen
    # Welfare is measured from here: the base year, or in a dynamic run the baseline's same year.
    m.reference_consumption = given(dict.fromkeys(base.households, 1.0))

    @m.Constraint([h for h in base.consumers if h not in ctx.trees])
    def cost_of_consumption(m: Model, h: str) -> Equation:
        r"""A consumer first buys its subsistence, then spends the rest on the cheapest mix.

        PU_h = \mathrm{CES}_c(P_c;\ \sigma^{consumption}_h)
        """
        return m.consumption_price[h] == ces.unit_cost(
            chosen[h], ctx.prices_to(h), m.elasticity.consumption[h]
        )

    @m.Expression([(c, h) for h in base.consumers for c in chosen[h]])
    def consumer_demand(m: Model, c: str, h: str) -> Term:
        r"""Demand is subsistence $\gamma$, which is 0 by default, and a part $\beta$ that follows prices.

        H_{ch} = \gamma_{ch} + \beta_{ch}\, U_h\, (PU_h / P_c)^{\sigma^{consumption}_h}
        """
        standard = Place(m.consumption[h], m.consumption_price[h], m.elasticity.consumption[h])
        index = ctx.places.get((c, h), standard).demand(ctx.price_to(c, h))
        return chosen[h][c] * index + (subsistence[h][c] * m.trend if subsistence[h] else 0)

    @m.Expression(base.consumers)
    def consumption_spending(m: Model, h: str) -> Term:
        needs = sum(quantity * m.trend * ctx.price_to(c, h) for c, quantity in subsistence[h].items())
        return sum(chosen[h].values()) * m.consumption_price[h] * m.consumption[h] + needs + ctx.committed[h]

    @m.Constraint(base.consumers)
    def consumer_budget(m: Model, h: str) -> Equation:
        r"""A consumer spends what it does not save.

        \sum_c P_c\, H_{ch} + \text{fixed purchases}_h = YD_h - S_h
        """
        saving = m.saving[h] if h in m.saving else 0
        return m.consumption_spending[h] == m.disposable_income[h] - saving

    @m.Expression(base.consumers)
    def utility(m: Model, h: str) -> Term:
        r"""Utility is what it would cost, at base prices, to be as well off.

        \text{utility}_h = U_h \sum_c \beta_{ch} + \sum_c \gamma_{ch} + \text{base fixed purchases}_h
        """
        fixed = sum(subsistence[h].values()) + base.committed.get(h, 0.0)
        return sum(chosen[h].values()) * m.consumption[h] + fixed * m.trend

    for (c, h), quantity in m.consumer_demand.items():
        ctx.ledger.pay(h, c, quantity * ctx.price_to(c, h))
