"""Each buyer's own price for a good. A model has one only where a tax or a control depends on the buyer.

Other blocks say, as they declare their variables, what they add to a price (`ctx.surcharges`) and what VAT
multiplies it by (`ctx.vat_wedges`). This block comes after them, and puts the prices together.
"""

from cge.common import InputError, Message, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.production import place_of
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.accounts import BUYER, HOME_GOOD
from cge.model.records.block import Block
from cge.model.records.parameters import Over, Parameter
from cge.model.variables import indexes

block = Block()

Cell = tuple[str, str]  # a good and its buyer
BY_BUYER = [Over(HOME_GOOD.what), Over(BUYER)]


def cells(base: Benchmark) -> list[Cell]:
    return [(c, b) for c, buyers in base.purchases.items() for b in buyers]


ADMINISTERED = block.add(
    Parameter(
        "administered_price_by_buyer",
        words("Administered price for some buyers", fa="قیمت دستوری برای برخی خریداران"),
        "index",
        BY_BUYER,
        on_demand=True,
        candidates=cells,
        meaning="The price that they pay, VAT included. `administered_price` with `by` means this",
    )
)


def bought(ctx: Context, c: str, b: str) -> Term:
    """Gives the quantity that a buyer takes of a good, at the price that it paid in the base year."""
    m, base = ctx.m, ctx.base
    if b not in base.activities:
        return m.investment_demand[c, b] if b in base.investment_goods else m.consumer_demand[c, b]
    if (c, b) not in ctx.inputs_bought:
        ctx.inputs_bought[c, b] = base.purchases[c][b] * place_of(ctx, c, b).demand(ctx.price_to(c, b))
    return ctx.inputs_bought[c, b]


def base_markup(ctx: Context, c: str, b: str) -> float:
    """Gives what VAT multiplied a buyer's price by in the base year."""
    return 1 + ctx.base_vat.get(c, {}).get(b, 0.0)


def base_vat_in(ctx: Context, c: str) -> Term:
    """Gives the part of buyers' quantities that is the base year's VAT, and so takes nothing from supply."""
    return sum(rate / (1 + rate) * bought(ctx, c, b) for b, rate in ctx.base_vat.get(c, {}).items())


def before_vat(ctx: Context, c: str, b: str) -> Term:
    m = ctx.m
    return m.price_before_vat[c, b] if (c, b) in m.price_before_vat else m.price[c]


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if (fixed := ADMINISTERED.moved(ctx)) and not base.government:
        raise InputError(
            Message("buyers.no_one_pays", "the SAM has no government to pay the gap. Remove this shock.")
        )
    if fixed:
        ADMINISTERED.declare(ctx, dict.fromkeys(fixed, 1.0))
    charged = [(c, b) for c, b in ctx.surcharges if c in base.purchases]
    m.price_before_vat = indexes(dict.fromkeys([*charged, *fixed]))
    for c, b in dict.fromkeys([*m.price_before_vat, *ctx.vat_wedges]):
        ctx.own_prices.setdefault(b, {})[c] = before_vat(ctx, c, b) * ctx.vat_wedges.get((c, b), 1)


@block.equations
def define_buyers_prices(m: Model, base: Benchmark, ctx: Context) -> None:
    fixed = set(ADMINISTERED.moved(ctx))

    @m.Expression(m.price_before_vat.index_set())
    def purchase(m: Model, c: str, b: str) -> Term:
        return bought(ctx, c, b) / base_markup(ctx, c, b)

    def uncontrolled(c: str, b: str) -> Term:
        return m.price[c] + ctx.surcharges.get((c, b), 0)

    @m.Constraint(m.price_before_vat.index_set())
    def price_to_one_buyer(m: Model, c: str, b: str) -> Equation:
        r"""A buyer pays its own taxes on top of the price, and then VAT, unless its price is administered.

        P_{cb} = P_c + \Delta t^{sales}_{cb}\, \frac{PQ_c}{1 + \bar t^{sales}_c}
        + CPI\, (\Delta x_{cb} + \sum_s \tau_{sb}\, z_{scb}), \quad \text{or} \quad
        PB_{cb} = \text{administered price}_{cb} \cdot \text{price level}
        """
        if (c, b) in fixed:
            return ctx.price_to(c, b) == m.administered_price_by_buyer[c, b] * m.price_level
        return m.price_before_vat[c, b] == uncontrolled(c, b)

    for c, b in ADMINISTERED.moved(ctx):
        gap = (uncontrolled(c, b) - m.price_before_vat[c, b]) * m.purchase[c, b]
        ctx.price_gaps[c] = ctx.price_gaps.get(c, 0) + gap


@block.result(
    words("Price to each buyer", fa="قیمت برای هر خریدار"),
    "price",
    "goods",
    "commodity, buyer",
    is_detailed=True,
    meaning="After VAT and the buyer's own taxes. Given only for goods that bear those, or an excise",
)
def buyer_price(m: Model, base: Benchmark, ctx: Context) -> dict[Cell, Term]:
    goods = {c for prices in ctx.own_prices.values() for c in prices} | ctx.excises.keys()
    return {(c, b): ctx.price_to(c, b) for c, b in (cells(base) if goods else ()) if c in goods}
