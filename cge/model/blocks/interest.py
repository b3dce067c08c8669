"""Interest on the year's mean stocks, and the tax on it."""

from collections.abc import Iterator
from typing import Any

from pyomo.core.expr.numeric_expr import MaxExpression

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index
from cge.model.context import Context
from cge.model.names import PROPERTY, match
from cge.model.records.accounts import PARTY
from cge.model.records.block import Block, Values
from cge.model.records.parameters import FRACTIONS, MORE_THAN_THE_HOLDING, Limit, Over, Selection
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import Usual

block = Block()


def _mean_asset(m: Model, base: Benchmark, held: Index) -> Term:
    return m.mean_holdings[held] if held in m.mean_holdings else m.mean_property[held[1]]


HOLDINGS = Flow(items=lambda base: base.mean_holdings, value=_mean_asset)
DEBTS = Flow(items=lambda base: base.mean_liabilities, value=lambda m, base, owed: m.mean_liabilities[owed])

HELD_BY = Over(
    words("a holder of it", fa="دارنده آن"),
    heading=words("Held by", fa="دارنده"),
    usual=words("All but government and the world", fa="همه جز دولت و دنیای خارج"),
)


def exempt_holders(base: Benchmark, assumptions: Any) -> list[str]:
    """Lists those who pay no tax on their assets unless it names them: the state's own, and the world."""
    named = assumptions.money.central_bank if assumptions.money else None
    central_bank = match(named, base.institutions) if named else None
    return [*base.of_kind("government", "world"), *filter(None, [central_bank])]


def _paying_interest(
    base: Benchmark, held: list[tuple[str, str]], chosen: Selection
) -> list[tuple[str, str]]:
    """Keeps the holdings whose interest is known."""
    faults = {n: fault for n in dict.fromkeys(n for n, _ in held) if (fault := _unknown_interest(base, n))}
    taxable = [(n, h) for n, h in held if n not in faults]
    if faults and (chosen.accounts or not taxable):
        raise InputError(next(iter(faults.values())))
    return taxable


def _taxed_interest(ctx: Context, held: Index, *, in_base: bool = False) -> Term:
    """Gives the taxed part of a yield. Under [money], inflation may be deducted, but gives no refund."""
    n = held[0]
    earned = ctx.m.base_rate[n] if in_base else ctx.yields[n]
    if not ctx.money:
        return earned
    inflation = ctx.base_inflation if in_base else ctx.inflation
    return MaxExpression((earned - ctx.m.interest_indexation[n] * inflation, 0))


def _taxed_share(ctx: Context, held: Index) -> Term:
    return ctx.taxed_share[held][0] if held in ctx.taxed_share else 1


def marginal_holding_tax(ctx: Context, held: Index) -> Term:
    """Gives the share that taxes take of a further unit of a holding."""
    if held not in ctx.taxed_share:
        return HOLDINGS.rate(ctx, held)
    average, marginal = ctx.taxed_share[held]
    return HOLDINGS.rate(ctx, held) + ctx.m.interest_tax[held] * _taxed_interest(ctx, held) * (
        marginal - average
    )


def _unknown_interest(base: Benchmark, n: str) -> Message | None:
    no_stocks = Message(
        "interest.no_stocks",
        '"{name}" has no opening stocks, so it earns no known interest. Add them to the stocks table.',
        name=n,
    )
    no_rate = Message(
        "interest.no_rate",
        '"{name}" has no interest rate. Give it a `rate` above 0 in the accounts table.',
        name=n,
    )
    has_stocks, has_rate = base.instruments[n].has_stocks, base.instruments[n].rate
    if not has_stocks and not has_rate:
        return Message("interest.neither", "{stocks} Also, {rate}", stocks=no_stocks, rate=no_rate)
    return no_stocks if not has_stocks else None if has_rate else no_rate


block.add(
    Tax(
        "interest_tax",
        words("Interest tax", fa="مالیات بر سود"),
        [
            Over(words("an instrument that someone holds", fa="ابزاری که دارنده داشته باشد")),
            HELD_BY,
        ],
        on=HOLDINGS,
        taxable=lambda ctx, held: _taxed_interest(ctx, held) * _taxed_share(ctx, held),
        taxable_in_base=lambda ctx, held: _taxed_interest(ctx, held, in_base=True) * _taxed_share(ctx, held),
        account="interest tax",
        narrow=_paying_interest,
        exempt=exempt_holders,
        allowed=Limit(
            MORE_THAN_THE_HOLDING,
            below=1,
            measure=lambda tax, read: read("base_rate") * (tax - 1),
        ),
        usual=Usual(-0.75, 0.9, "rate", step=0.75, cautioned_above=1),
        meaning="A share of the interest received",
    )
)


@block.equations
def define_interest(m: Model, base: Benchmark, ctx: Context) -> None:
    earners = PARTY.of(base)

    @m.Expression(base.holdings)
    def mean_holdings(m: Model, n: str, h: str) -> Term:
        r"""Interest accrues on the year's mean stock. Liabilities have a mean $\tilde L$ likewise.

        \tilde A_{nh} = (v_n\, A^0_{nh} + A_{nh}) / 2
        """
        return (ctx.valuation[n] * m.opening_holdings[n, h] + m.holdings[n, h]) / 2

    @m.Expression(base.liabilities)
    def mean_liabilities(m: Model, n: str, h: str) -> Term:
        return (ctx.valuation[n] * m.opening_liabilities[n, h] + m.liabilities[n, h]) / 2

    changes = {h: ctx.extra_rent.get(h, 0) for h in earners}
    for n, instrument in base.instruments.items():
        base_yield = m.base_rate[n] * ctx.indexation[n] * m.trend
        for h, position in instrument.holders.items():
            changes[ctx.interest_goes_to.get(h, h)] += (
                ctx.yields[n] * m.mean_holdings[n, h] - base_yield * position.mean
            )
        for h, position in instrument.issuers.items():
            changes[ctx.interest_goes_to.get(h, h)] -= (
                ctx.yields[n] * m.mean_liabilities[n, h] - base_yield * position.mean
            )

    @m.Expression(earners)
    def extra_interest(m: Model, h: str) -> Term:
        r"""The SAM's transfers hold base interest, so only its change is added to income.

        Under [money], the central bank's change goes to government.

        \Delta NI_h = \sum_n \big(y_n\, (\tilde A_{nh} - \tilde L_{nh}) - u_n\, \overline{NI}_{nh}\big)
        """
        return changes[h]

    @m.Expression(earners)
    def financial_tax_paid(m: Model, h: str) -> Term:
        r"""Taxes on interest, gains and balances take a share $\tau$ of each holding. Banks pay a levy.

        T_h = \sum_n (\tau_{nh}\, \tilde A_{nh} + \text{levy}_{nh}\, \tilde L_{nh}), \quad
        \tau_{nh} = t^{interest}_{nh} \max(y_n - ix_n \pi,\ 0)
        + t^{gains}_{nh}\, \text{gain}_n + t^{asset}_{nh}
        """
        owned = [(PROPERTY, h)] if h in ctx.property_stock and PROPERTY not in base.instruments else []
        held = [(n, h) for n, instrument in base.instruments.items() if h in instrument.holders] + owned
        owed = [(n, h) for n, instrument in base.instruments.items() if h in instrument.issuers]
        on_assets = sum(HOLDINGS.rate(ctx, i) * HOLDINGS.value(m, base, i) for i in held)
        return on_assets + sum(DEBTS.rate(ctx, i) * m.mean_liabilities[i] for i in owed)

    if base.instruments or ctx.extra_rent:
        for h in earners:
            ctx.ledger.pay(h, ctx.ledger.new_account("interest changes"), -m.extra_interest[h])


@block.result(
    words("Revenue of the interest tax", fa="درآمد مالیات بر سود"),
    "money",
    "taxes",
    meaning="What the tax on interest raises",
)
def interest_tax_revenue(m: Model, base: Benchmark, ctx: Context) -> Term:
    return m.tax_revenue["interest_tax"] if base.holdings else 0


@block.caution
def claims_on_itself(ctx: Context, values: Values) -> Iterator[Message]:
    """A sector that is taxed on what its members owe one another bears a tax that was meant for savers."""
    for n, h in ctx.base.holdings:
        instrument = ctx.base.instruments[n]
        if h in instrument.issuers and any(values.by_key.get((tax.name, n, h)) for tax in HOLDINGS.taxes):
            own = min(instrument.holders[h].mean, instrument.issuers[h].mean)
            if own > (total := sum(held.mean for held in instrument.holders.values())) / 3 > 0:
                yield Message(
                    "caution.own_claims",
                    '"{holder}" both holds and owes {share:.0%} of "{name}", and is taxed on it. If these '
                    "are its claims on itself, they inflate the tax base and can reverse the effect on "
                    "welfare. Net them out of the stocks and flows, or name the other holders in `by`.",
                    holder=h,
                    share=own / total,
                    name=n,
                )


@block.caution
def absurd_rates(ctx: Context, values: Values) -> Iterator[Message]:
    if names := values.outside("interest_tax", high=1):
        yield Message(
            "interest.over_all",
            "The tax on {names} takes more than all the interest. {advice}",
            names=names,
            advice=FRACTIONS,
        )
    if names := values.outside("interest_rate", low=0):
        yield Message("interest.negative", "The interest rate on {names} is negative.", names=names)
