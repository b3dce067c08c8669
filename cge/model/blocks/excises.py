"""Taxes per unit of a good, and the excises and sales taxes that fall on some of its buyers only."""

from cge.common import words
from cge.model.algebra import Model, Term
from cge.model.blocks.buyers import BY_BUYER, Cell, cells
from cge.model.blocks.trade import SALES
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.context import Context
from cge.model.records.accounts import HOME_GOOD
from cge.model.records.block import Block
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import Usual
from cge.model.variables import given

block = Block()


def _before_sales_tax(base: Benchmark, c: str) -> float:
    return 1 / (1 + SALES.items(base)[c].rate)


def _units_bought(base: Benchmark) -> dict[Index, TaxedFlow]:
    return {(c, b): TaxedFlow(c, base.purchases[c][b]) for c, b in cells(base)}


def _without_vat(ctx: Context, i: Index) -> Term:
    return 1 / (1 + ctx.base_vat.get(i[0], {}).get(i[1], 0.0))


UNITS_SOLD = Flow(
    items=lambda base: {c: TaxedFlow(c, base.commodities[c].supply) for c in base.supplied},
    value=lambda m, base, c: base.commodities[str(c)].supply * m.supply[c] * m.cpi,
    is_in_gdp=True,
)
UNITS_BOUGHT = Flow(_units_bought, lambda m, base, i: m.purchase[i] * m.cpi, is_in_gdp=True)
PURCHASES = Flow(
    items=_units_bought,
    value=lambda m, base, i: m.purchase[i] * m.composite_cost[i[0]] * _before_sales_tax(base, i[0]),
    is_in_gdp=True,
)

_PER_UNIT = Usual(-0.9, 3, "rate", step=3)
EXCISE = block.add(
    Tax(
        "excise",
        words("Excise", fa="مالیات بر واحد کالا"),
        [Over(HOME_GOOD.what)],
        on=UNITS_SOLD,
        allowed=ADDED_TO_A_PRICE,
        usual=_PER_UNIT,
        on_demand=True,
        candidates=lambda base: base.supplied,
        with_by="excise_by_buyer",
        meaning="A real amount on what cost 1 in the base year, before VAT. A negative one is a subsidy",
    )
)
BUYERS_EXCISE = block.add(
    Tax(
        "excise_by_buyer",
        words("Excise on some buyers", fa="مالیات بر واحد کالا برای برخی خریداران"),
        BY_BUYER,
        on=UNITS_BOUGHT,
        taxable_in_base=_without_vat,
        allowed=ADDED_TO_A_PRICE,
        usual=_PER_UNIT,
        on_demand=True,
        candidates=cells,
        can_balance_budget=False,
        counts_as="excise",
        meaning="The amount that they pay. `excise` with `by` means this",
    )
)
BUYERS_SALES_TAX = block.add(
    Tax(
        "sales_tax_by_buyer",
        words("Sales tax on some buyers", fa="مالیات بر فروش برای برخی خریداران"),
        BY_BUYER,
        on=PURCHASES,
        taxable_in_base=lambda ctx, i: _without_vat(ctx, i) * _before_sales_tax(ctx.base, i[0]),
        allowed=ADDED_TO_A_PRICE,
        on_demand=True,
        candidates=cells,
        can_balance_budget=False,
        counts_as="sales_tax",
        meaning="The rate that they pay. `sales_tax` with `by` means this",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    """A buyer's own variable is what it pays beyond the tax on all buyers, which is already in the price."""
    ctx.excises = {c: m.excise[c] * m.cpi for c in EXCISE.moved(ctx)}
    if own := BUYERS_EXCISE.moved(ctx):
        m.no_excise = given(0.0)
        ctx.offsets[BUYERS_EXCISE.name] = {(c, b): EXCISE.at(ctx, c, m.no_excise) for c, b in own}
        for i in own:
            ctx.surcharges[i] += m.excise_by_buyer[i] * m.cpi
    if own := BUYERS_SALES_TAX.moved(ctx):
        ctx.offsets[BUYERS_SALES_TAX.name] = {(c, b): m.sales_tax[c] for c, b in own}
        for c, b in own:
            ctx.surcharges[c, b] += (
                m.sales_tax_by_buyer[c, b] * m.composite_cost[c] * _before_sales_tax(base, c)
            )


def _in_all(ctx: Context, tax: Tax) -> dict[Cell, Term]:
    return {i: ctx.parameters[tax.name][i] + ctx.offsets[tax.name][i] for i in tax.moved(ctx)}


@block.result(
    BUYERS_EXCISE.label, "rate", "taxes", "commodity, buyer", meaning="With any excise on all buyers"
)
def excise_by_buyer(m: Model, base: Benchmark, ctx: Context) -> dict[Cell, Term]:
    return _in_all(ctx, BUYERS_EXCISE)


@block.result(
    BUYERS_SALES_TAX.label, "rate", "taxes", "commodity, buyer", meaning="With the sales tax on all buyers"
)
def sales_tax_by_buyer(m: Model, base: Benchmark, ctx: Context) -> dict[Cell, Term]:
    return _in_all(ctx, BUYERS_SALES_TAX)
