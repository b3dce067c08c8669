"""Administered prices: output meets demand, and government pays the gap to cost."""

from collections.abc import Iterator

from cge.common import InputError, Message, words
from cge.model.algebra import Equation, Model
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.names import resolve
from cge.model.records.accounts import HOME_GOOD
from cge.model.records.block import Block, Values
from cge.model.records.closures import Setting
from cge.model.records.parameters import Over, Parameter
from cge.model.variables import add_amounts

block = Block()

block.add(
    Setting(
        "administered_prices",
        words("Administered prices", fa="قیمت‌های دستوری"),
        default=[],
        hint=words(
            "Government pays the gap between the price and the cost.",
            fa="دولت اختلاف قیمت و هزینه را می‌پردازد.",
        ),
        allowed=list[str],
        over=HOME_GOOD,
    )
)
ADMINISTERED_PRICE = block.add(
    Parameter(
        "administered_price",
        words("Administered price", fa="قیمت دستوری"),
        "index",
        [
            Over(
                words(
                    "a commodity in closure.administered_prices", fa="کالایی در closure.administered_prices"
                )
            )
        ],
        with_by="administered_price_by_buyer",
        meaning="The price that buyers pay",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    where = "closure.administered_prices"
    goods = [resolve(c, base.supplied, where, HOME_GOOD.what) for c in ctx.closure.administered_prices]
    if goods and not base.government:
        fault = Message(
            "closure.no_one_pays", "the SAM has no government to pay the gap. Remove this setting."
        )
        raise InputError(fault.at(where))
    add_amounts(m, "price_gap", dict.fromkeys(goods, 0.0), dict.fromkeys(goods, 1.0))
    ADMINISTERED_PRICE.declare(ctx, dict.fromkeys(goods, 1.0))


@block.equations
def control_prices(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Constraint(m.price_gap.index_set())
    def price_control(m: Model, c: str) -> Equation:
        r"""An administered price is fixed in money, and the gap that government pays adjusts.

        P_c = \text{administered price}_c \cdot \text{price level}
        """
        return m.price[c] == m.administered_price[c] * m.price_level


@block.caution
def hidden_subsidy(ctx: Context, values: Values) -> Iterator[Message]:
    noise = 1e-8 * ctx.base.size
    if names := values.outside("price_subsidy", -noise, noise):
        yield Message(
            "closure.price_subsidy",
            "Tax revenue leaves out what holding the price of {names} costs or saves: see price_subsidy.",
            names=names,
        )
