"""Financial instruments: who holds them, who owes them, and the year's flows."""

from cge.common import words
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.finance import Position
from cge.model.context import Context
from cge.model.records.block import Block
from cge.model.records.results import Result
from cge.model.variables import add_amounts, add_stocks, given

block = Block()


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    assets = {(n, h): base.instruments[n].holders[h] for n, h in base.holdings}
    debts = {(n, h): base.instruments[n].issuers[h] for n, h in base.liabilities}
    add_stocks(m, "holdings", {i: position.closing for i, position in assets.items()}, base.size)
    add_stocks(m, "liabilities", {i: position.closing for i, position in debts.items()}, base.size)
    m.opening_holdings = given({i: position.opening for i, position in assets.items()})
    m.opening_liabilities = given({i: position.opening for i, position in debts.items()})

    # The change is the variable, so that a sweep can draw base rates and still start from a solution.
    m.base_rate = given({n: i.rate or 0.0 for n, i in (base.instruments | base.investment_goods).items()})
    add_amounts(m, "rate_change", dict.fromkeys(base.instruments, 0.0), dict.fromkeys(base.instruments, 1.0))

    @m.Expression(list(base.instruments))
    def interest_rate(m: Model, n: str) -> Term:
        return m.base_rate[n] + m.rate_change[n]

    # Without [money] the model sets relative prices only, so the numeraire must not revalue stocks.
    ctx.indexation = {n: m.exchange_rate if paper.foreign else m.cpi for n, paper in base.instruments.items()}
    ctx.valuation, ctx.yields = dict(ctx.indexation), dict(m.interest_rate.items())


def steady_holding(ctx: Context, n: str, h: str) -> Term:
    """Gives a holding that nobody chooses."""
    return _steady(ctx, n, ctx.base.instruments[n].holders[h], ctx.m.opening_holdings[n, h])


def steady_debt(ctx: Context, n: str, h: str) -> Term:
    """Gives a liability that nobody chooses."""
    return _steady(ctx, n, ctx.base.instruments[n].issuers[h], ctx.m.opening_liabilities[n, h])


def _steady(ctx: Context, n: str, position: Position, opening: Term) -> Term:
    """A nominal position keeps its base flow in real terms, and any other its base size."""
    m = ctx.m
    if not ctx.money or n in ctx.money.priced:
        return position.closing * ctx.valuation[n] * m.trend
    scale = m.trend
    if position.flow * position.opening < 0:  # One that is being run down must not pass through zero.
        scale = opening / position.opening / (1 if ctx.base.instruments[n].foreign else m.expected_prices)
    return ctx.valuation[n] * opening + position.flow * ctx.indexation[n] * scale


@block.equations
def define_flows(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Expression(base.holdings)
    def net_purchases(m: Model, n: str, h: str) -> Term:
        r"""The SAM's flow is the closing stock less the opening stock, which is valued at $v_n$.

        \text{net purchases}_{nh} = A_{nh} - v_n\, A^0_{nh}
        """
        return m.holdings[n, h] - ctx.valuation[n] * m.opening_holdings[n, h]

    @m.Expression(base.liabilities)
    def net_borrowing(m: Model, n: str, h: str) -> Term:
        return m.liabilities[n, h] - ctx.valuation[n] * m.opening_liabilities[n, h]

    @m.Expression(list(base.instruments))
    def instrument_stock(m: Model, n: str) -> Term:
        return sum(m.holdings[n, h] for h in base.instruments[n].holders)

    for n, h in base.holdings:
        ctx.ledger.pay(base.investors[h].account, n, m.net_purchases[n, h])
    for n, h in base.liabilities:
        ctx.ledger.pay(n, base.investors[h].account, m.net_borrowing[n, h])


block.add(
    Result(
        "instrument_stock",
        words("Closing stock", fa="مانده پایان دوره"),
        "money",
        "finance",
        "instrument",
        meaning="The closing stock",
    ),
    Result(
        "interest_rate",
        words("Interest rate", fa="نرخ سود"),
        "rate",
        "finance",
        "instrument",
        meaning="Before tax",
    ),
    Result(
        "holdings",
        words("Holdings", fa="دارایی‌ها"),
        "money",
        "finance",
        "instrument, institution",
        meaning="Closing stocks",
    ),
    Result(
        "liabilities",
        words("Liabilities", fa="بدهی‌ها"),
        "money",
        "finance",
        "instrument, institution",
        meaning="Closing stocks",
    ),
    Result(
        "net_purchases",
        words("Net purchases", fa="خالص خرید"),
        "money",
        "finance",
        "instrument, institution",
        is_balance=True,
        meaning="The year's flow, without revaluation",
    ),
    Result(
        "net_borrowing",
        words("Net borrowing", fa="خالص استقراض"),
        "money",
        "finance",
        "instrument, institution",
        is_balance=True,
        meaning="The year's flow, without revaluation",
    ),
)
