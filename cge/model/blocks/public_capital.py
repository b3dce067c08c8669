"""Government's investment as a lever, and the capital that it builds."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.blocks.government_financing import PUBLIC_INVESTMENT
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign
from cge.model.context import Context
from cge.model.government_accounts import capital_accounts
from cge.model.records.block import Block, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Fraction, NonNegative, Positive, Settings
from cge.model.records.results import Result
from cge.model.records.usual import Usual

block = Block()


class PublicCapital(Settings):
    """Government's investment is given in volume. With an `elasticity`, it builds a stock of its own."""

    # Government's part of all investment, where the SAM does not show it.
    investment_share: Annotated[Fraction | None, Entry("rate")] = None
    # The response of productivity to public capital.
    elasticity: Annotated[Annotated[NonNegative, Field(lt=1), Usual(0, 0.3)] | None, Entry()] = None
    stock: Annotated[Annotated[Positive, Usual(0.1, 3, "amount")] | None, Entry("amount")] = None


PUBLIC_CAPITAL = block.add(Section("public_capital", PublicCapital, yearly=("elasticity", "stock")))


def _pool(base: Benchmark) -> str:
    """Names the investor that buys most."""
    return max(base.investors, key=lambda h: sum(base.investors[h].investment.values()))


def _base_investment(ctx: Context) -> Amounts:
    """Gives government's investment in the base year, by good."""
    base, section = ctx.base, PUBLIC_CAPITAL.of(ctx)
    if section and section.investment_share:
        bought = by_sign(base.investors[_pool(base)].investment)[0]
        return {k: section.investment_share * base.investment_goods[k].value for k in bought}
    return base.investors[base.government].investment if base.government in base.investors else {}


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    section, government = PUBLIC_CAPITAL.of(ctx), base.government
    if section and section.investment_share:
        _carve_out(m, base, ctx)
    elif (
        section or PUBLIC_INVESTMENT.name in ctx.design.demanded
    ) and government not in ctx.fixed_investment:
        invested = _base_investment(ctx)
        can_pay = bool(invested and by_sign(base.investors[government].assets)[0])
        if ctx.design.is_listing and not (section or can_pay):
            return
        if not invested:
            fault = Message(
                "public_capital.no_share",
                "the SAM does not say what government invests. Give its part of all investment under "
                "[public_capital], as in investment_share = 0.2.",
            )
            raise InputError(fault)
        if not can_pay:
            fault = Message(
                "public_capital.no_means",
                "government has no financial assets from which to pay for a given investment. Set "
                "`government_financing` under [money], or merge the capital accounts (`cge sam aggregate`) "
                "and give `investment_share` under [public_capital].",
            )
            raise InputError(fault)
        PUBLIC_INVESTMENT.declare(ctx, dict.fromkeys(invested, 1.0))
        ctx.fixed_investment[government] = dict(m.public_investment.items())


def _carve_out(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (base.government and base.investment_goods) or base.instruments or capital_accounts(base):
        fault = Message(
            "public_capital.has_account",
            "this is for a SAM with a government and one pool of saving, without instruments. Remove it.",
        )
        raise InputError(fault.at("public_capital.investment_share"))
    PUBLIC_INVESTMENT.declare(ctx, dict.fromkeys(own := _base_investment(ctx), 1.0))
    ctx.extra_investment = {k: value * (m.public_investment[k] - 1) * m.trend for k, value in own.items()}


@block.equations
def pay_from_the_pool(m: Model, base: Benchmark, ctx: Context) -> None:
    """The pool buys government's investment, and lends what its saving lacks. The SAM shows the net."""
    if not ctx.extra_investment:
        return
    account, volumes = base.investors[_pool(base)].account, _volumes(ctx)
    for k, extra in ctx.extra_investment.items():
        ctx.committed[account] = ctx.committed[account] + extra * m.investment_price[k]
        if k != account:
            ctx.ledger.pay(account, k, extra * m.investment_price[k])
        cost = volumes[k] * m.investment_price[k]
        ctx.ledger.pay(base.government, account, -cost)
        with ctx.ledger.paying_for("investment"):
            ctx.ledger.pay(base.government, account, cost)


def _volumes(ctx: Context) -> dict[str, Term]:
    return {k: value * ctx.m.public_investment[k] * ctx.m.trend for k, value in _base_investment(ctx).items()}


@block.result(
    words("Government's investment", fa="حجم سرمایه‌گذاری دولت"),
    "quantity",
    "investment",
    "investment good",
    meaning="Where it is given in volume",
)
def government_investment(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term] | None:
    return _volumes(ctx) if PUBLIC_INVESTMENT.name in ctx.parameters else None


block.add(
    Result(
        "public_capital",
        words("Public capital", fa="سرمایه عمومی"),
        "quantity",
        "investment",
        is_modelled=False,
        meaning="At the start of the year, in dynamic runs where it has an `elasticity`",
    ),
    Result(
        "required_return",
        words("Required return on capital", fa="بازده مورد انتظار سرمایه"),
        "rate",
        "investment",
        is_modelled=False,
        meaning='The rate in the user cost, in dynamic runs with `investment_rule = "user_cost"`',
    ),
)


@block.caution
def crowded_out(ctx: Context, values: Values) -> Iterator[Message]:
    found = values.by_key
    if any(found["government_investment", k, ""] > found["investment", k, ""] for k in ctx.extra_investment):
        yield Message(
            "public_capital.crowded_out",
            "Government invests more than the whole economy does, so private investment is negative.",
        )
