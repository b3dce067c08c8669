"""A value-added tax, which falls on buyers who get no credit for it."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from cge.common import Message, listing, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.buyers import base_markup, before_vat, bought
from cge.model.blocks.trade import SALES
from cge.model.blocks.vat_law import law_of, unrefunded_shares
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index, Levy, TaxedFlow
from cge.model.context import Context
from cge.model.records.accounts import COMMODITY, HOME_GOOD
from cge.model.records.block import Block, Values
from cge.model.records.parameters import A_SHARE, ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import ANY, Usual
from cge.model.variables import indexes

block = Block()


def _taxed_goods(base: Benchmark) -> dict[Index, TaxedFlow]:
    """Gives each good's rate on one unit of base, since how much is taxable moves with the law."""
    law = law_of(base)
    return {
        c: TaxedFlow(c, 1.0, [Levy(c, law.account, law.rates[c])] if law.account else [])
        for c in base.purchases
    }


def _exemption(ctx: Context, c: str) -> Term:
    return EXEMPTION.at(ctx, c, float(c in law_of(ctx.base).exempt))


def _collected(ctx: Context, c: str) -> Term:
    """Gives the share of the statutory rate that is levied and collected."""
    return ctx.m.vat_collection[c] * (1 - _exemption(ctx, c))


def _taxable_in_base(ctx: Context, i: Index) -> Term:
    c, shares = str(i), ctx.unrefunded
    bases = (
        shares[b] * (x / base_markup(ctx, c, b)) for b, x in ctx.base.purchases[c].items() if b in shares
    )
    return _collected(ctx, c) * sum(bases)


def _is_taxed_now(base: Benchmark, c: str) -> bool:
    """An exempt good's rate moves with the others, and counts only if its exemption is lifted."""
    rates = law_of(base).rates
    return bool(rates.get(c)) or not any(rates.values())


def _exempt_alone(ctx: Context, goods: list[Any], level: float | None) -> Message | None:
    if not all(c in law_of(ctx.base).exempt and c not in EXEMPTION.moved(ctx) for c in goods):
        return None
    return Message(
        "vat.on_exempt",
        "has no effect, since {names} is exempt. Leave it out of `exempt` under [scenario.vat].",
        names=listing(goods),
    )


class _Vat(Tax):
    def is_wanted(self, ctx: Context) -> bool:
        return bool(ctx.base.vat or {self.name, EXEMPTION.name, COLLECTION.name} & ctx.design.demanded.keys())


VAT = block.add(
    _Vat(
        "vat",
        words("VAT", fa="مالیات بر ارزش افزوده"),
        [Over(HOME_GOOD.what, usual=words("All that bear it now", fa="همه کالاهای مشمول فعلی"))],
        on=Flow(_taxed_goods, lambda m, base, c: m.vat_base[c], is_in_gdp=True),
        falls_on=lambda base, _: _taxed_goods(base),
        taxable_in_base=_taxable_in_base,
        allowed=ADDED_TO_A_PRICE,
        usual=Usual(0, 0.4, "rate", step=0.3),
        on_demand=True,
        is_usual=_is_taxed_now,
        warns=_exempt_alone,
        meaning="The statutory rate. Activities get it back on their inputs, unless their output is exempt",
    )
)
EXEMPTION = block.add(
    Parameter(
        "vat_exemption",
        words("Exemption from VAT", fa="معافیت از مالیات بر ارزش افزوده"),
        "rate",
        [Over(COMMODITY.what)],
        allowed=A_SHARE,
        usual=ANY,
        on_demand=True,
        candidates=lambda base: list(base.commodities),
        meaning="The share of its sales that is exempt. `exempt` under `[scenario.vat]` sets it to 1 or 0",
    )
)
COLLECTION = block.add(
    Parameter(
        "vat_collection",
        words("Share of VAT collected", fa="سهم وصول مالیات بر ارزش افزوده"),
        "rate",
        [Over(HOME_GOOD.what)],
        allowed=A_SHARE,
        usual=ANY,
        on_demand=True,
        meaning="The share of the liability that is collected",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not VAT.is_wanted(ctx):
        return
    law = law_of(base)
    COLLECTION.declare(ctx, {c: law.collection.get(c, 1.0) for c in base.purchases})
    if moved := EXEMPTION.moved(ctx):
        EXEMPTION.declare(ctx, {c: float(c in law.exempt) for c in moved})
    before = unrefunded_shares(base, law, lambda c: float(c in law.exempt))
    shares = unrefunded_shares(base, law, lambda c: _exemption(ctx, c))
    ctx.unrefunded = {b: share for b, share in shares.items() if not isinstance(share, int | float) or share}
    m.vat_wedge = indexes(base.purchases)
    for c, buyers in base.purchases.items():
        rate = law.levied(c)
        now = (1 + rate) * m.vat_wedge[c] - 1
        for b in filter(ctx.unrefunded.__contains__, buyers):
            is_final = isinstance(shares[b], float) and shares[b] == 1
            ctx.vat_wedges[c, b] = (
                m.vat_wedge[c] if is_final else (1 + now * shares[b]) / (1 + rate * before[b])
            )
            if rate * before[b]:
                ctx.base_vat.setdefault(c, {})[b] = rate * before[b]


@block.equations
def define_vat(m: Model, base: Benchmark, ctx: Context) -> None:
    if not VAT.is_wanted(ctx):
        return
    spent = {
        (c, b): before_vat(ctx, c, b) * bought(ctx, c, b) / base_markup(ctx, c, b) for c, b in ctx.vat_wedges
    }
    by_good, by_buyer = defaultdict(list), defaultdict(list)
    rates = {c: m.vat[c] * _collected(ctx, c) for c in base.purchases}
    for (c, b), value in spent.items():
        by_good[c].append(ctx.unrefunded[b] * value)
        by_buyer[b].append(rates[c] * value)

    @m.Constraint(m.vat_wedge.index_set())
    def vat_on_price(m: Model, c: str) -> Equation:
        r"""A buyer pays the share $e$ of VAT that is collected, and gets back all but the share $u$.

        PB_{cb} = P_{cb}\, \frac{1 + e_c\, t^{vat}_c\, u_b}{1 + \bar e_c\, \bar t^{vat}_c\, \bar u_b}
        """
        return m.vat_wedge[c] == (1 + rates[c]) / (1 + law_of(base).levied(c))

    @m.Expression(m.vat_wedge.index_set())
    def unrefunded_sales(m: Model, c: str) -> Term:
        return sum(by_good[c])

    @m.Expression(m.vat_wedge.index_set())
    def vat_base(m: Model, c: str) -> Term:
        r"""VAT is collected on what buyers spend before it, with no refund. An exempt good bears none.

        \text{base}_c = e_c\, (1 - \text{exemption}_c) \sum_b u_b\, P_{cb}\, Q_{cb}
        """
        return _collected(ctx, c) * m.unrefunded_sales[c]

    @m.Expression(list(by_buyer))
    def vat_invoiced(m: Model, b: str) -> Term:
        return sum(by_buyer[b])


def _with_total(by_good: dict[Any, Term]) -> dict[str | None, Term]:
    return {None: sum(by_good.values()), **by_good} if by_good else {}


def _goods(ctx: Context) -> list[str]:
    return list(ctx.base.purchases) if VAT.is_wanted(ctx) else []


@block.result(VAT.label, "rate", "taxes", "commodity", meaning="The statutory rate, which is 0 if exempt")
def vat(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {c: m.vat[c] * (1 - _exemption(ctx, c)) + 0.0 for c in _goods(ctx)}


@block.result(
    words("VAT revenue", fa="درآمد مالیات بر ارزش افزوده"),
    "money",
    "taxes",
    "commodity",
    meaning="Net of credits, in all (with no account) and by the commodity bought",
)
def vat_revenue(m: Model, base: Benchmark, ctx: Context) -> dict[str | None, Term]:
    return _with_total({c: m.vat[c] * m.vat_base[c] for c in _goods(ctx)})


@block.result(
    words("VAT borne", fa="مالیات بر ارزش افزوده پرداختی"),
    "money",
    "taxes",
    "buyer",
    meaning="What each buyer pays and does not get back",
)
def vat_paid(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {b: share * m.vat_invoiced[b] for b, share in ctx.unrefunded.items() if b in m.vat_invoiced}


@block.result(
    words("VAT hidden in exempt goods", fa="مالیات بر ارزش افزوده پنهان در کالاهای معاف"),
    "money",
    "taxes",
    "commodity",
    meaning="What their makers pay on current inputs and do not get back, in all and by exempt good",
)
def hidden_vat(m: Model, base: Benchmark, ctx: Context) -> dict[str | None, Term]:
    def on_inputs(c: str) -> Term:
        makers = (each for each in base.commodities[c].producers.items() if each[0] in m.vat_invoiced)
        return sum(value / base.activities[a].output * m.vat_invoiced[a] for a, value in makers)

    exempt = {*law_of(base).exempt, *EXEMPTION.moved(ctx)}
    return _with_total({c: _exemption(ctx, c) * on_inputs(c) for c in base.commodities if c in exempt})


@block.result(
    words("VAT gap", fa="شکاف مالیات بر ارزش افزوده"),
    "money",
    "taxes",
    "commodity",
    meaning="The liability that is not collected, in all and by commodity",
)
def vat_gap(m: Model, base: Benchmark, ctx: Context) -> dict[str | None, Term]:
    due = {c: m.vat[c] * (1 - _exemption(ctx, c)) * m.unrefunded_sales[c] for c in _goods(ctx)}
    return _with_total({c: (1 - m.vat_collection[c]) * amount for c, amount in due.items()})


block.add(Result(COLLECTION.name, COLLECTION.label, "rate", "taxes", "commodity", meaning=COLLECTION.meaning))


@block.result(
    words("Sales tax beside VAT", fa="مالیات بر فروش افزون بر مالیات بر ارزش افزوده"),
    "money",
    "taxes",
    "commodity",
    meaning="What a commodity pays beyond its full VAT liability, where the SAM holds a VAT",
)
def other_sales_tax(m: Model, base: Benchmark, ctx: Context) -> dict[str | None, Term]:
    goods = base.supplied if law_of(base).account else []
    return _with_total({c: SALES.rate(ctx, c) * SALES.value(m, base, c) for c in goods})


@block.caution
def nothing_collected(ctx: Context, values: Values) -> Iterator[Message]:
    law = law_of(ctx.base)
    goods = ctx.base.purchases if law.account else ()
    taxed = [c for c in goods if law.rates[c] and c not in law.exempt]
    if unpaid := [c for c in taxed if not values.by_key["vat_collection", c, ""]]:
        yield Message(
            "vat.nothing_collected",
            "The SAM shows no VAT on {names}, so a change of its rate raises nothing. If the law does not "
            "tax it, give it a `rate` of 0 or list it in `exempt`.",
            names=listing(unpaid),
        )
