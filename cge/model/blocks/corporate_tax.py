"""A tax on capital income, with expensing and deductible interest, that moves the cost of capital."""

from typing import Annotated, Any

from pydantic import Field
from pyomo.core import value

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.blocks.factors import FACTOR_BILL
from cge.model.blocks.institutions import take_from_direct_tax
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, total
from cge.model.calibration.taxes import Index, Levy, TaxedFlow
from cge.model.context import Context
from cge.model.records.block import Block
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Fraction, NonNegative, Settings
from cge.model.records.parameters import A_SHARE, TAKEN_FROM_INCOME, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import Usual
from cge.model.variables import given

block = Block()

Share = Annotated[NonNegative, Field(le=1)]


class CorporateLaw(Settings):
    """The corporate tax in the base year."""

    # The statutory rate. By default, the rate that the SAM implies.
    rate: Annotated[Fraction | None, Entry("rate")] = None
    expensing: Annotated[Share, Entry("rate")] = 0.0
    deductible_interest: Annotated[Share, Entry("rate")] = 0.0


LAW = block.add(
    Section(
        "corporate_tax",
        CorporateLaw,
        is_base_year=True,
        implied_by=("corporate_tax", "expensing", "deductible_interest"),
        as_applied=lambda ctx, law: dict(zip(("rate", "coverage"), _calibrate(ctx.base, law), strict=True)),
    )
)


def _capital_income(base: Benchmark) -> dict[str, Amounts]:
    """Gives what each activity that employs capital pays each kind of it."""
    kinds = base.of_kind("capital")
    paid = {a: {f: x for f, x in each.factors.items() if f in kinds} for a, each in base.activities.items()}
    return {a: amounts for a, amounts in paid.items() if amounts}


def _taxable_share(ctx: Context, a: Index, investment_rate: Term) -> Term:
    m = ctx.m
    return m.corporate_coverage * (1 - m.deductible_interest[a] - m.expensing[a] * investment_rate)


def _base_investment_rate(base: Benchmark) -> float:
    return sum(good.value for good in base.investment_goods.values()) / sum(
        map(total, _capital_income(base).values())
    )


def _no_statutory_rate(ctx: Context, items: list[Any], level: float | None) -> Message | None:
    """Warns of a rate that is probably the law's, but that replaces the far lower one of the SAM."""
    law = LAW.of(ctx) or CorporateLaw()
    if not level or law.rate or not _paid_by_enterprises(ctx.base):
        return None
    return Message(
        "corporate.no_statutory_rate",
        'sets "corporate_tax" to {level:.2%}, from the effective rate of {implied:.2%} that the SAM implies. '
        "If you mean the law's rate, give its base-year value as `rate` under [corporate_tax]. Otherwise "
        "use `add` or `multiply`.",
        level=level,
        implied=_calibrate(ctx.base, law)[0],
    )


PROFITS = Flow(
    items=lambda base: {a: TaxedFlow(a, total(paid)) for a, paid in _capital_income(base).items()},
    value=lambda m, base, a: m.gross_profit[a],
)
_WITH_CAPITAL = [Over(words("an activity that employs capital", fa="فعالیتی که سرمایه به کار می‌گیرد"))]
_TOGETHER: dict[str, Any] = {"on_demand": True, "candidates": _capital_income}
_UP_TO_ALL = Usual(0, 1, "rate")
CORPORATE_TAX = block.add(
    Tax(
        "corporate_tax",
        words("Corporate tax", fa="مالیات شرکت‌ها"),
        _WITH_CAPITAL,
        on=PROFITS,
        taxable=lambda ctx, a: _taxable_share(ctx, a, ctx.m.investment_rate),
        taxable_in_base=lambda ctx, a: _taxable_share(ctx, a, _base_investment_rate(ctx.base)),
        allowed=TAKEN_FROM_INCOME,
        warns=_no_statutory_rate,
        meaning="A rate on capital income, less deductions",
        **_TOGETHER,
    )
)
EXPENSING = block.add(
    Parameter(
        "expensing",
        words("Expensing of investment", fa="کسر فوری سرمایه‌گذاری"),
        "rate",
        _WITH_CAPITAL,
        allowed=A_SHARE,
        usual=_UP_TO_ALL,
        meaning="The share of investment that is deducted from taxable profit",
        **_TOGETHER,
    )
)
DEDUCTIBLE_INTEREST = block.add(
    Parameter(
        "deductible_interest",
        words("Deductible interest", fa="بهره قابل کسر"),
        "rate",
        _WITH_CAPITAL,
        allowed=A_SHARE,
        usual=_UP_TO_ALL,
        meaning="The share of capital income that is paid as interest and deducted",
        **_TOGETHER,
    )
)


def _paid_by_enterprises(base: Benchmark) -> list[Levy]:
    flows = base.taxes["direct_tax"]
    levies = [levy for h in base.of_kind("enterprise") if h in flows for levy in flows[h].levies]
    return [levy for levy in levies if levy.amount > 0]


def _collector(levies: list[Levy]) -> str:
    return max(levies, key=lambda levy: (levy.amount, levy.collector)).collector


def _calibrate(base: Benchmark, law: CorporateLaw) -> tuple[float, float]:
    """Gives the base rate, and the share of capital income that it must reach to yield the SAM's tax."""
    paid, profits = sum(levy.amount for levy in _paid_by_enterprises(base)), total(_gross(base))
    taxable = profits * (1 - law.deductible_interest - law.expensing * _base_investment_rate(base))
    if law.rate and not paid:
        fault = Message(
            "corporate.nothing_paid",
            "no enterprise pays direct tax in the SAM, so the tax is new. Move `rate` to a shock.",
        )
        raise InputError(fault.at("corporate_tax.rate"))
    if paid and paid >= taxable * (law.rate or 1) * (1 + 1e-9):
        fault = Message(
            "corporate.too_much_paid",
            "enterprises pay {paid:,.6g} of direct tax, which is more than this law could raise from "
            "a taxable capital income of {taxable:,.6g}. Correct the rate or the deductions, or move "
            "dividends and royalties out of direct tax in the SAM.",
            paid=paid,
            taxable=taxable,
        )
        raise InputError(fault.at("corporate_tax"))
    effective = paid / taxable if paid else 0.0
    return (law.rate, effective / law.rate) if law.rate else (effective, 1.0)


def _gross(base: Benchmark) -> Amounts:
    return {a: total(paid) for a, paid in _capital_income(base).items()}


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    """Moves enterprises' direct tax to the corporate tax, and puts its wedge on the price of capital."""
    if not (
        LAW.of(ctx) or any(each.is_wanted(ctx) for each in (CORPORATE_TAX, EXPENSING, DEDUCTIBLE_INTEREST))
    ):
        return
    if not (gross := _gross(base)):
        fault = Message(
            "corporate.no_capital",
            'no activity pays a factor of the kind "capital". Check the accounts table.',
        )
        raise InputError(fault.at("corporate_tax"))
    law, levies = LAW.of(ctx) or CorporateLaw(), _paid_by_enterprises(base)
    rate, coverage = _calibrate(base, law)
    for levy in levies:
        take_from_direct_tax(ctx, levy)
    collectors = [_collector(levies)] if levies else []
    CORPORATE_TAX.bring_in(
        ctx, {a: TaxedFlow(a, x, [Levy(a, to, rate * x) for to in collectors]) for a, x in gross.items()}
    )
    EXPENSING.declare(ctx, dict.fromkeys(gross, law.expensing))
    DEDUCTIBLE_INTEREST.declare(ctx, dict.fromkeys(gross, law.deductible_interest))
    m.corporate_coverage = given(coverage)

    @m.Expression(list(gross))
    def marginal_corporate_rate(m: Model, a: str) -> Term:
        r"""The tax takes a share of the return on new capital, but also pays for the part that is expensed.

        It reaches a share $k$ of capital income. $\iota$ is deductible interest, and $\phi$ expensing.

        \mu_a = 1 - \frac{1 - k\, \tau_a\, (1 - \iota_a)}{1 - k\, \tau_a\, \phi_a}
        """
        levied = m.corporate_coverage * m.corporate_tax[a]
        return 1 - (1 - levied * (1 - m.deductible_interest[a])) / (1 - levied * m.expensing[a])

    @m.Expression(list(gross))
    def cost_of_capital(m: Model, a: str) -> Term:
        r"""Capital must earn this much before tax for each unit of $w_{fa}$, its return after tax.

        CC_a = (1 - \bar\mu_a) / (1 - \mu_a)
        """
        return (1 - value(m.marginal_corporate_rate[a])) / (1 - m.marginal_corporate_rate[a])

    for a, paid in _capital_income(base).items():
        for f in paid:
            FACTOR_BILL.add_premium(ctx, (f, a), m.cost_of_capital[a] - 1)


@block.equations
def settle_corporate_tax(m: Model, base: Benchmark, ctx: Context) -> None:
    """Capital's owners share what is left after tax as they did in the base year.

    Enterprises go on paying the SAM's share of capital income. Activities withhold the rest of the tax.
    """
    if CORPORATE_TAX.name not in ctx.taxes:
        return
    capital, levies = _capital_income(base), _paid_by_enterprises(base)

    @m.Expression(list(capital))
    def gross_profit(m: Model, a: str) -> Term:
        return m.cost_of_capital[a] * sum(m.factor_bill[f, a] for f in capital[a])

    @m.Expression()
    def investment_rate(m: Model) -> Term:
        r"""Each activity is taken to invest the same share $\nu$ of its capital income $\Pi_a$ before tax.

        \text{corporate tax}_a = k\, \tau_a\, (1 - \iota_a - \phi_a\, \nu)\, \Pi_a
        """
        goods = base.investment_goods
        spent = sum(good.value * m.investment[k] * m.investment_price[k] for k, good in goods.items())
        return spent / sum(m.gross_profit.values())

    profits = total(_gross(base))
    through_enterprises = sum(levy.amount for levy in levies) / profits
    paid_out = []
    for a, kinds in capital.items():
        kept = m.cost_of_capital[a] * (1 - PROFITS.rate(ctx, a)) / (1 - through_enterprises)
        ctx.ledger.pay_each(a, {f: (kept - 1) * m.factor_bill[f, a] for f in kinds})
        paid_out.append(kept * sum(m.factor_bill[f, a] for f in kinds))
        if levies:
            ctx.ledger.pay_instead(a, _collector(levies), -through_enterprises * paid_out[-1])
    for levy in levies:
        ctx.ledger.pay_instead(levy.payer, levy.collector, amount := levy.amount / profits * sum(paid_out))
        paid = ctx.taxes_paid[levy.payer]
        paid[CORPORATE_TAX.name] = paid.get(CORPORATE_TAX.name, 0) + amount


block.add(
    Result(
        "marginal_corporate_rate",
        words("Marginal effective tax on capital", fa="نرخ مؤثر نهایی مالیات بر سرمایه"),
        "rate",
        "factors",
        "activity",
        meaning="The share of the return on new capital that the corporate tax takes",
    ),
    Result(
        "cost_of_capital",
        words("Cost of capital", fa="هزینه سرمایه"),
        "index",
        "factors",
        "activity",
        meaning="What capital must earn before corporate tax, for a given return after it",
    ),
)
