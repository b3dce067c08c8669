"""Public debt for a SAM without financial instruments: deficits add to it, and it bears interest."""

from collections.abc import Iterator
from typing import Annotated

from pydantic import Field

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign, total
from cge.model.context import Context, Year
from cge.model.government_accounts import INTEREST
from cge.model.names import resolve
from cge.model.records.block import Block, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import NonNegative, Number, Positive, Settings
from cge.model.records.parameters import FRACTIONS, Limit, Parameter
from cge.model.records.usual import A_YEARLY_RATE, Usual
from cge.model.variables import given
from cge.sam import INSTITUTIONS

block = Block()


class Debt(Settings):
    """Government's debt at the start of the SAM's year."""

    stock: Annotated[NonNegative, Usual(0.02, 3, "amount"), Entry("amount")]
    rate: Annotated[Number, Field(gt=-1, lt=1), A_YEARLY_RATE, Entry("rate")]
    # This share is owed in foreign currency.
    held_abroad: Annotated[NonNegative, Field(le=1), Entry("rate")] = 0.0
    # Who holds the rest, by weight.
    holders: Annotated[
        Annotated[dict[str, Positive], Field(min_length=1)] | None, Entry(over=INSTITUTIONS, is_rare=True)
    ] = None


DEBT = block.add(Section("debt", Debt, as_applied=lambda ctx, debt: {"holders": _holders(ctx.base, debt)}))
DEBT_RATE = block.add(
    Parameter(
        "debt_rate",
        words("Interest rate on public debt", fa="نرخ سود بدهی دولت"),
        "rate",
        needs=words("a [debt] section", fa="بخش [debt]"),
        allowed=Limit(Message("debt.rate", "which no debt pays. {advice}", advice=FRACTIONS), -1, 1),
        usual=A_YEARLY_RATE,
        meaning="On the whole opening stock",
    )
)


def _shares(debt: Debt) -> Amounts:
    return by_sign({"home": 1 - debt.held_abroad, "abroad": debt.held_abroad})[0]


def _valuation(m: Model, where: str) -> Term:
    return m.exchange_rate if where == "abroad" else m.cpi


@block.equations
def define_debt(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (debt := DEBT.of(ctx)):
        return
    _check(base, debt)
    shares, government = _shares(debt), base.government
    DEBT_RATE.declare(ctx, debt.rate)
    m.opening_debt = given({where: share * debt.stock for where, share in shares.items()})

    @m.Expression(list(shares))
    def debt_interest(m: Model, where: str) -> Term:
        r"""Under [debt], interest is due on the opening stock, whose foreign part is in foreign currency.

        \text{interest} = r\, (CPI \cdot D^0_{home} + FX \cdot D^0_{abroad})
        """
        return m.debt_rate * _valuation(m, where) * m.opening_debt[where]

    for where, interest in m.debt_interest.items():
        # The SAM's transfers already hold the base year's interest.
        in_transfers = debt.rate * shares[where] * debt.stock * _valuation(m, where) * m.trend
        ctx.transfers_paid[government].append(interest - in_transfers)
        for holder, share in ({base.world: 1.0} if where == "abroad" else _holders(base, debt)).items():
            ctx.ledger.pay(government, holder, -share * in_transfers)
            with ctx.ledger.paying_for(INTEREST):
                ctx.ledger.pay(government, holder, share * interest)
    ctx.carried.append(lambda year: _next_year(m, year))


def _next_year(m: Model, year: Year) -> Iterator[tuple[Term, Term]]:
    """Inflation erodes what is owed in local money."""
    for where, opening in m.opening_debt.items():
        price = (
            year.result("exchange_rate") if where == "abroad" else year.result("cpi") * (1 + year.inflation)
        )
        yield opening, year.result("debt_held", where) / price


def _check(base: Benchmark, debt: Debt) -> None:
    if base.instruments:
        fault = Message(
            "debt.has_instruments",
            "this SAM has financial instruments, so government's debt belongs in its stocks table. "
            "Remove [debt].",
        )
        raise InputError(fault.at("debt"))
    if not (base.government and base.institutions[base.government].savings):
        fault = Message(
            "debt.no_government",
            "debt needs a government, and a savings account to borrow from. Check the kinds in the accounts "
            "table.",
        )
        raise InputError(fault.at("debt"))
    if debt.held_abroad and not base.world:
        raise InputError(Message("debt.no_world", "this SAM has no world. Remove it.").at("debt.held_abroad"))


def _holders(base: Benchmark, debt: Debt) -> Amounts:
    """Unless they are named, the private sector holds the debt in proportion to its saving, or its income."""
    private = {h: each for h, each in base.institutions.items() if each.kind != "government"}
    what = Message("debt.a_holder", "a household or an enterprise")
    weights = {resolve(h, private, "debt.holders", what): x for h, x in (debt.holders or {}).items()}
    weights = weights or by_sign({h: each.saving for h, each in private.items()})[0]
    weights = weights or by_sign({h: each.income for h, each in private.items()})[0]
    return {h: weight / total(weights) for h, weight in weights.items()}


def closing_debt(ctx: Context) -> dict[str, Term]:
    """Gives the debt at home and abroad. Each takes its share of the deficit."""
    debt, m = DEBT.of(ctx), ctx.m
    return {
        where: _valuation(m, where) * m.opening_debt[where] - share * ctx.results["budget_balance"][None]
        for where, share in (_shares(debt) if debt else {}).items()
    }


@block.result(
    words("Public debt by where it is held", fa="بدهی دولت به تفکیک داخلی و خارجی"),
    "money",
    "budget",
    "`home` or `abroad`",
    meaning="With `[debt]`",
)
def debt_held(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return closing_debt(ctx)


@block.caution
def doubtful_debt(ctx: Context, values: Values) -> Iterator[Message]:
    if not (debt := DEBT.of(ctx)):
        return
    if "government" not in ctx.closure.model_fields_set:
        yield Message(
            "debt.spends_it",
            "By default government spends a change in its revenue, so little of it reaches the debt. To let "
            'the deficit adjust, set government = "real_consumption" and government_transfers = "real" under '
            "[closure].",
        )
    if debt.rate * debt.stock > total(ctx.base.institutions[ctx.base.government].transfers):
        yield Message(
            "debt.interest_too_high",
            "The interest on [debt] is more than all government's transfers in the SAM, which should hold "
            "it. The fiscal table therefore shows negative transfers.",
        )
