"""Existing property: a fixed stock, held beside financial assets, whose price clears its market."""

from collections.abc import Iterator
from typing import Annotated, Any

from pydantic import Field

from cge.common import InputError, Message, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.interest import HOLDINGS
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.context import Context
from cge.model.names import PROPERTY, resolve
from cge.model.records.accounts import INVESTMENT_GOOD
from cge.model.records.block import Block, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Positive, Settings
from cge.model.records.results import Result
from cge.model.records.usual import Usual
from cge.model.variables import add_stocks, given, indexes
from cge.sam import INSTITUTIONS

block = Block()


class Property(Settings):
    """A fixed stock of buildings, held beside financial assets."""

    # By institution, at base prices.
    stock: Annotated[
        dict[str, Positive],
        Field(min_length=1),
        Usual(0.02, 10, "amount"),
        Entry("amount", over=INSTITUTIONS),
    ]
    rent: Annotated[Positive, Usual(0, 0.25, "rate"), Entry("rate")] = 0.05  # a year, per unit of value
    # The investment good that builds it.
    investment: Annotated[str | None, Entry(names=("investment",))] = None
    assumed: Annotated[bool, Entry()] = False


SECTION = block.add(Section("property", Property, yearly=("investment",)))


def owners_of_property(base: Benchmark, assumptions: Any) -> Amounts:
    """Gives each owner's stock in the base year, or nothing if the study has no [property]."""
    if (chosen := assumptions.property) is None:
        return {}
    owners = [h for h, investor in base.investors.items() if h in base.institutions and investor.chooses]
    what = Message(
        "property.owner", "a domestic institution that invests through a capital account of its own"
    )
    stock = {resolve(h, owners, "property.stock", what): value for h, value in chosen.stock.items()}
    if not any(value > 0 for h in stock for value in base.investors[h].assets.values()):
        raise InputError(
            Message(
                "property.no_assets",
                "none of the owners holds a financial asset to weigh property against. "
                "Name an owner that does, or add instruments to the SAM with `cge sam finance`.",
            ).at("property.stock")
        )
    return stock


@block.equations
def define_property(m: Model, base: Benchmark, ctx: Context) -> None:
    if (chosen := SECTION.of(ctx)) is None:
        return
    stock = ctx.property_stock = owners_of_property(base, ctx.design.assumptions)
    if chosen.investment is not None:
        where = "property.investment"
        ctx.builds_property = resolve(chosen.investment, base.investment_goods, where, INVESTMENT_GOOD.what)
    m.property_price = indexes()
    m.opening_property = given(stock)
    add_stocks(m, "property_holdings", stock, base.size)

    @m.Expression(list(stock))
    def property_return(m: Model, h: str) -> Term:
        r"""Rent moves with the price of capital, so a dearer house yields less. Gains count under [money].

        g_{property,h} = \frac{1 + \text{rent} \cdot W_K / PH + \text{gain} - \tau_h}
        {1 + \text{rent} + \bar\pi}
        """
        earned = chosen.rent * m.capital_price / m.property_price + ctx.gains.get(PROPERTY, 0)
        taxed = 0 if PROPERTY in base.instruments else HOLDINGS.rate(ctx, (PROPERTY, h))
        return (1 + earned - taxed) / (1 + chosen.rent + ctx.base_inflation)

    @m.Expression(list(stock))
    def mean_property(m: Model, h: str) -> Term:
        return (m.property_price * m.opening_property[h] + m.property_holdings[h]) / 2

    @m.Expression(list(stock))
    def property_purchases(m: Model, h: str) -> Term:
        return m.property_holdings[h] - m.property_price * m.opening_property[h]

    @m.Constraint()
    def property_market(m: Model) -> Equation:
        r"""The price of property makes its owners content to hold the stock $K^H$ that exists.

        PH \sum_h K^H_h = \sum_h A_{property,h}
        """
        value = m.property_price * sum(m.opening_property.values())
        return value == sum(m.property_holdings.values())

    for h in stock:
        # Base rent is in the SAM's capital income. Only what changes hands moves it, as with interest.
        mean_stock = m.mean_property[h] / m.property_price
        base_part = stock[h] / sum(stock.values()) * sum(m.opening_property.values())
        ctx.extra_rent[h] = chosen.rent * m.capital_price * (mean_stock - base_part)
        ctx.ledger.pay(base.investors[h].account, ctx.ledger.new_account("property"), m.property_purchases[h])


block.add(
    Result(
        "property_price",
        words("Price of property", fa="قیمت املاک"),
        "price",
        "investment",
        meaning="Of existing property, with `[property]`",
    ),
    Result(
        "property_holdings", words("Property held", fa="املاک در تملک"), "money", "investment", "institution"
    ),
)


@block.caution
def assumed_stock(ctx: Context, values: Values) -> Iterator[Message]:
    if (chosen := SECTION.of(ctx)) and chosen.assumed:
        yield Message("property.assumed", "The stock of property is assumed, not measured.")
