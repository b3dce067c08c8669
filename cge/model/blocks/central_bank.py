"""The central bank chooses nothing, so its budget is the market for base money, and it holds one anchor."""

from collections.abc import Iterator

from pyomo.core import Reals

from cge.common import Message, words
from cge.model.algebra import Equation, Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.money.roles import Roles
from cge.model.records.block import Block, Values
from cge.model.records.parameters import Over, Parameter
from cge.model.variables import given, indexes

block = Block()

CENTRAL_BANK_HOLDING = block.add(
    Parameter(
        "central_bank_holding",
        words("Central bank's holding", fa="دارایی بانک مرکزی"),
        "index",
        [
            Over(
                words(
                    "a holding of the central bank under [money] that neither the anchor nor `placed_with` "
                    "moves",
                    fa="دارایی‌ای از بانک مرکزی، با [money]، که لنگر یا `placed_with` آن را تغییر ندهد",
                )
            )
        ],
        meaning="Open-market operations, refinancing or intervention",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money):
        return
    given_holdings = [n for n, _ in roles.held_by("central_bank") if n not in roles.adjusting]
    CENTRAL_BANK_HOLDING.declare(ctx, dict.fromkeys(given_holdings, 1.0))
    ctx.fixed_investment[roles.central_bank] = {}
    ctx.interest_goes_to[roles.central_bank] = base.government or roles.central_bank
    if roles.refinancing:  # It turns negative when the central bank mops up money.
        for stocks in (m.holdings, m.liabilities):
            for (n, _), stock in stocks.items():
                stock.domain = Reals if n == roles.refinancing else stock.domain


def _yearly_growth(m: Model, ctx: Context, roles: Roles) -> Term:
    """Gives the index by which the central bank's local holdings have grown since the base year."""
    anchor, growth = roles.settings.anchor, roles.settings.anchor_growth
    rate = ctx.base_inflation if growth is None else growth
    m.nominal_trend = given(1.0)
    ctx.drifts.append((m.nominal_trend, rate))
    if anchor != "money":
        ctx.drifts.append((m.price_level, rate))
    return m.nominal_trend if anchor == "money" and growth is not None else m.nominal_trend * m.trend


@block.equations
def define_central_bank(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money):
        return
    bank, grown = roles.central_bank, _yearly_growth(m, ctx, roles)

    @m.Constraint(m.central_bank_holding.index_set())
    def monetary_policy(m: Model, n: str) -> Equation:
        r"""The central bank's holdings are given, except those that its anchor moves.

        A_{n,cb} = \bar A_{n,cb}\, v_n \cdot \text{central bank holding}_n
        """
        scale = ctx.valuation[n] * m.trend if n in ctx.gains else grown
        return m.holdings[n, bank] == base.investors[bank].assets[n] * scale * m.central_bank_holding[n]

    _ANCHORS[roles.settings.anchor](m, base, roles)


def _hold_money(m: Model, base: Benchmark, roles: Roles) -> None:
    """With all its holdings given, the central bank's budget sets the price level, and needs no more."""


def _hold_prices(m: Model, base: Benchmark, roles: Roles) -> None:
    @m.Constraint()
    def price_anchor(m: Model) -> Equation:
        r"""Under the anchor `cpi`, the central bank lends to banks whatever keeps consumer prices given.

        CPI = \text{price level}
        """
        return m.cpi == m.price_level


def _hold_exchange_rate(m: Model, base: Benchmark, roles: Roles) -> None:
    bank = roles.central_bank
    m.intervention = indexes()

    @m.Constraint()
    def exchange_rate_anchor(m: Model) -> Equation:
        r"""Under the anchor `exchange_rate`, the price of foreign currency is given.

        FX = \text{price level}
        """
        return m.exchange_rate == m.price_level

    @m.Constraint(roles.adjusting)
    def foreign_reserves(m: Model, n: str) -> Equation:
        r"""The central bank then buys or sells all its foreign holdings in proportion.

        A_{n,cb} = \bar A_{n,cb}\, FX \cdot \text{intervention}
        """
        return m.holdings[n, bank] == base.investors[bank].assets[n] * m.foreign * m.intervention


_ANCHORS = {"money": _hold_money, "cpi": _hold_prices, "exchange_rate": _hold_exchange_rate}


@block.result(
    words("Base money", fa="پایه پولی"),
    "money",
    "money",
    meaning="What the central bank owes in `reserves` and in the cash that it issues",
)
def base_money(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    if not (roles := ctx.money):
        return None
    bank = roles.central_bank
    owed = [n for n, h in base.liabilities if h == bank and not base.instruments[n].foreign]
    cash = [n for n in roles.transactions if roles.share_issued(n, bank) > 0.5]
    return sum(
        m.liabilities[n, bank] for n in ([n for n in owed if n in (roles.reserves, *cash)] if cash else owed)
    )


@block.caution
def mopping_up(ctx: Context, values: Values) -> Iterator[Message]:
    if not (roles := ctx.money) or not roles.refinancing:
        return
    if values.by_key["holdings", roles.refinancing, roles.central_bank] < 0:
        yield Message(
            "money.mopping_up",
            'The central bank\'s holding of "{name}" is negative: it borrows from banks, at that rate, to '
            "mop up money.",
            name=roles.refinancing,
        )
