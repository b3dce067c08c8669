"""Investment goods, and the purchases whose quantities are fixed."""

from cge.common import words
from cge.model import ces
from cge.model.algebra import Equation, Model, Term, average, share_out
from cge.model.blocks.trade import SALES
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.accounts import INVESTMENT_GOOD
from cge.model.records.block import Block
from cge.model.records.nests import Nest
from cge.model.records.results import Result
from cge.model.variables import NEXT_TO_NOTHING, indexes

block = Block()

block.add(
    Nest(
        "investment",
        words("Among inputs to investment", fa="میان نهاده‌های سرمایه‌گذاری"),
        INVESTMENT_GOOD,
        default=0.5,
        inputs=lambda base, _, k: base.investment_goods[k].basket.goods,
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    m.investment = indexes(base.investment_goods, least=NEXT_TO_NOTHING)
    m.investment_cost = indexes(base.investment_goods)


@block.equations
def define_fixed_purchases(m: Model, base: Benchmark, ctx: Context) -> None:
    """Stock changes and negative final demand are paid for before any other choice."""
    for account, purchase in base.fixed_purchases.items():
        bills = {c: quantity * m.trend * ctx.price_of[c] for c, quantity in purchase.goods.items()}
        ctx.ledger.pay_each(account, bills)
        for payer, part in share_out(sum(bills.values()), purchase.payers, m.real).items():
            ctx.committed[payer] = ctx.committed[payer] + part
            if payer != account:
                ctx.ledger.pay(payer, account, part)


@block.equations
def define_investment_goods(m: Model, base: Benchmark, ctx: Context) -> None:
    goods = base.investment_goods

    @m.Constraint(list(goods))
    def cost_of_investment(m: Model, k: str) -> Equation:
        r"""An investment good is the cheapest mix of commodities. With any sales tax, it costs $PK_k$.

        CK_k = \mathrm{CES}_c(P_c;\ \sigma^{investment}_k)
        """
        cost = ces.unit_cost(goods[k].basket.goods, ctx.prices_to(k), m.elasticity.investment[k])
        return m.investment_cost[k] == cost

    @m.Expression(list(goods))
    def investment_price(m: Model, k: str) -> Term:
        return m.investment_cost[k] * (SALES.wedge(ctx, k) if k in SALES.items(base) else 1)

    @m.Expression([(c, k) for k, good in goods.items() for c in good.basket.goods])
    def investment_demand(m: Model, c: str, k: str) -> Term:
        r"""It uses more of a commodity as that grows cheaper than the mix.

        J_{ck} = \bar J_{ck}\, I_k\, (CK_k / P_c)^{\sigma^{investment}_k}
        """
        index = ces.demand(
            m.investment[k], m.investment_cost[k], ctx.price_to(c, k), m.elasticity.investment[k]
        )
        return goods[k].basket.goods[c] * index

    @m.Expression()
    def capital_price(m: Model) -> Term:
        r"""The rental price of capital is that of all factors where none is capital.

        W_K = \sum_{f \in \text{capital}} \theta_f\, W_f
        """
        kinds = [f for f in base.employed if base.factors[f].kind == "capital"] or base.employed
        return average({f: base.factors[f].income or 1.0 for f in kinds}, m.factor_price)

    for (c, k), quantity in m.investment_demand.items():
        ctx.ledger.pay(k, c, quantity * ctx.price_to(c, k))


def fixed_purchases(m: Model, base: Benchmark, *kinds: str) -> dict[tuple[str, str], Term]:
    """Gives the fixed quantities that accounts of these kinds buy, by commodity and buyer."""
    return {
        (c, buyer): quantity * m.trend
        for buyer, purchase in base.fixed_purchases.items()
        if base.payments.kind[buyer] in kinds
        for c, quantity in purchase.goods.items()
    }


_INVESTING = ("investment", "capital_account", "stock_change")


@block.result(words("Investment", fa="سرمایه‌گذاری"), "quantity", "investment", "investment good")
def investment(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    fixed = fixed_purchases(m, base, *_INVESTING)
    return {
        k: good.value * m.investment[k] + sum(term for (_, buyer), term in fixed.items() if buyer == k)
        for k, good in base.investment_goods.items()
    }


block.add(
    Result(
        "investment_price",
        words("Price of investment", fa="قیمت کالای سرمایه‌ای"),
        "price",
        "investment",
        "investment good",
    )
)


@block.result(
    words("Investment demand", fa="تقاضای سرمایه‌گذاری"),
    "quantity",
    "investment",
    "commodity, investment good",
    is_detailed=True,
    meaning="Changes in inventories are under their own account",
)
def investment_demand(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return dict(m.investment_demand.items()) | fixed_purchases(m, base, *_INVESTING)


block.add(
    Result(
        "investment_spending",
        words("Investment spending", fa="مخارج سرمایه‌گذاری"),
        "money",
        "investment",
        "investment good, investor",
    )
)
