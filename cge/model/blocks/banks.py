"""Under [money], banks keep reserves against deposits, may pass on what they earn, and can be taxed."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from cge.common import Message, words
from cge.model.algebra import Equation, Model, Term, average
from cge.model.blocks.interest import DEBTS, HOLDINGS
from cge.model.blocks.money import roles_of
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, total
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.context import Context
from cge.model.money.roles import Roles
from cge.model.records.block import Block, Values
from cge.model.records.parameters import (
    NOT_A_RATIO,
    TAKEN_FROM_INCOME,
    Limit,
    Over,
    Parameter,
)
from cge.model.records.taxes import Tax
from cge.model.records.usual import Usual

block = Block()


def _owed_by_banks(base: Benchmark, assumptions: Any) -> dict[Index, TaxedFlow]:
    banks = roles.banks if (roles := roles_of(base, assumptions)) else []
    return {i: flow for i, flow in DEBTS.items(base).items() if flow.payer in banks}


RESERVE_RATIO = block.add(
    Parameter(
        "reserve_ratio",
        words("Reserve ratio", fa="نسبت سپرده قانونی"),
        "rate",
        [
            Over(
                words(
                    "a deposit in `reserve_ratio` under [money]", fa="سپرده‌ای در `reserve_ratio` زیر [money]"
                )
            )
        ],
        allowed=Limit(
            NOT_A_RATIO,
            above=-1e-12,
            below=1,
        ),
        usual=Usual(0, 0.6, "rate", step=0.2),
        meaning="The share that banks must hold at the central bank",
    ),
    Tax(
        "bank_levy",
        words("Bank levy", fa="مالیات بر بدهی بانک‌ها"),
        [
            Over(
                words(
                    "an instrument that banks owe, under [money]", fa="ابزاری که بدهی بانک‌ها باشد، با [money]"
                )
            ),
            Over(
                words("a bank that owes it", fa="بانکی که آن را بدهکار است"),
                heading=words("Owed by", fa="بدهکار"),
            ),
        ],
        on=DEBTS,
        falls_on=_owed_by_banks,
        with_section="money",
        on_demand=True,
        allowed=TAKEN_FROM_INCOME,
        usual=Usual(-0.02, 0.05, "rate"),
        meaning="A rate on what banks owe in it, on the year's mean",
    ),
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if ctx.money:
        RESERVE_RATIO.declare(ctx, ctx.money.reserve_ratio)
        ctx.competitive_rates = ctx.money.competitive_deposits


def _owed(base: Benchmark, n: str, banks: Iterable[str]) -> Amounts:
    """Gives what each of these banks owes in an instrument at the end of the base year."""
    issuers = base.instruments[n].issuers
    return {h: issuers[h].closing for h in banks if h in issuers and issuers[h].closing > 0}


def excess_ratios(roles: Roles) -> Amounts:
    """Gives each bank's reserves beyond the required ones, as a share of its deposits in the base year."""
    base, found = roles.base, {}
    for n, bank in roles.held_by("reserves"):
        deposits = {d: total(_owed(base, d, [bank])) for d in roles.reserve_ratio}
        required = sum(roles.reserve_ratio[d] * owed for d, owed in deposits.items())
        found[bank] = (base.investors[bank].assets[n] - required) / total(deposits)
    return found


@block.equations
def define_banks(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (roles := ctx.money):
        return
    excess = excess_ratios(roles)

    @m.Constraint(roles.held_by("reserves"))
    def bank_reserves(m: Model, n: str, h: str) -> Equation:
        r"""A bank keeps the required share of each deposit at the central bank, and its base excess $x_h$.

        A_{reserves,h} = \sum_m (rr_m + x_h)\, L_{mh}
        """
        deposits = [d for d in roles.reserve_ratio if _owed(base, d, [h])]
        return m.holdings[n, h] == sum(
            (m.reserve_ratio[d] + excess[h]) * m.liabilities[d, h] for d in deposits
        )

    lent: Amounts = defaultdict(float)
    for n, h in roles.held_by("chosen"):
        if h in roles.banks and n not in roles.competitive_deposits:
            lent[n] += base.investors[h].assets[n]

    def earnings(d: str, rates: Mapping[str, Term], required: Mapping[str, Term]) -> Term:
        """Gives what banks earn on one more unit of a deposit, part of which they cannot lend."""
        if d not in required:
            return average(lent, rates)
        owed = _owed(base, d, roles.banks)
        kept = average(owed, {h: required[d] + excess[h] if h in excess else 0 for h in owed})
        return (1 - kept) * average(lent, rates) + kept * rates[str(roles.reserves)]

    @m.Constraint(roles.competitive_deposits)
    def competitive_rate(m: Model, d: str) -> Equation:
        r"""A competitive deposit pays what keeps the base margin of banks that lend at a mean $r_L$.

        r_m = \bar r_m + w_m - \bar w_m - \text{levy}_m, \quad w_m = (1 - k_m)\, r_L + k_m\, r_{reserves},
        \quad k_m = rr_m + x
        """
        owed = _owed(base, d, roles.banks)
        levy = average(owed, {h: DEBTS.rate(ctx, (d, h)) for h in owed})
        change = earnings(d, m.interest_rate, m.reserve_ratio) - earnings(d, m.base_rate, roles.reserve_ratio)
        return m.rate_change[d] == change - levy


@block.result(
    words("Bank credit", fa="اعتبارات بانکی"),
    "money",
    "money",
    meaning="The loans and bonds in local currency that banks hold",
)
def bank_credit(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    if not (roles := ctx.money):
        return None
    return sum(m.holdings[n, h] for n, h in base.holdings if n in roles.credit and h in roles.banks)


@block.result(
    words("Bank credit to firms and households", fa="اعتبارات بانکی به بنگاه‌ها و خانوارها"),
    "money",
    "money",
    meaning="Their part of it, by their share of what is owed in each instrument",
)
def private_credit(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return _private_part(ctx.money, m.holdings, m.liabilities, "closing") if ctx.money else None


@block.result(
    words("New bank lending", fa="وام‌دهی جدید بانک‌ها"),
    "money",
    "money",
    meaning="The year's rise in `private_credit`. Unlike the stock, it is not revalued by the price level",
)
def new_lending(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    if not (roles := ctx.money):
        return None
    return ctx.results["private_credit"][None] - _private_part(
        roles, m.opening_holdings, m.opening_liabilities, "opening"
    )


def _private_part(roles: Roles, held: Any, owed: Any, date: str) -> Term:
    """Gives banks' claims on firms and households, from the stocks at the year's opening or closing."""
    base, found = roles.base, 0.0
    private = [
        h for h in base.of_kind("household", "enterprise") if h not in (roles.central_bank, *roles.banks)
    ]
    for n in roles.credit:
        issuers = base.instruments[n].issuers
        if sum(getattr(issuers[h], date) for h in private if h in issuers) > 0:
            share = sum(owed[n, h] for h in private if h in issuers) / sum(owed[n, h] for h in issuers)
            found += share * sum(held[n, h] for h in roles.banks if (n, h) in held)
    return found


@block.result(
    words("Bank's margin", fa="حاشیه سود بانک"),
    "rate",
    "money",
    "bank",
    meaning="What its mean financial assets yield after tax, less what its mean liabilities cost with any "
    "levy",
)
def bank_margin(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    found = {}
    for bank in ctx.money.banks if ctx.money else ():
        assets = {(n, h): m.mean_holdings[n, h] for n, h in base.holdings if h == bank}
        debts = {(n, h): m.mean_liabilities[n, h] for n, h in base.liabilities if h == bank}
        if assets and debts:
            earned = sum((ctx.yields[i[0]] - HOLDINGS.rate(ctx, i)) * held for i, held in assets.items())
            paid = sum((ctx.yields[i[0]] + DEBTS.rate(ctx, i)) * owed for i, owed in debts.items())
            found[bank] = earned / sum(assets.values()) - paid / sum(debts.values())
    return found


@block.caution
def short_of_reserves(ctx: Context, values: Values) -> Iterator[Message]:
    for bank, excess in excess_ratios(ctx.money).items() if ctx.money else ():
        if excess < -0.005:
            yield Message(
                "money.short_of_reserves",
                'In the base year, "{name}" holds {points:.1f} points less in reserves than `reserve_ratio` '
                "requires. "
                "The model keeps that gap. Check the ratios.",
                name=bank,
                points=-100 * excess,
            )
