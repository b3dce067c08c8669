"""The price against which all others are measured."""

from cge.common import Message, words
from cge.model.algebra import Equation, Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.names import resolve
from cge.model.records.block import Block
from cge.model.records.closures import Setting
from cge.model.records.parameters import Parameter

block = Block()


def _prices(ctx: Context) -> dict[str, Term]:
    m = ctx.m
    abroad = {"exchange_rate": m.exchange_rate} if ctx.base.world else {}
    return dict(m.price.items()) | dict(m.factor_price.items()) | {"cpi": m.cpi} | abroad


block.add(
    Setting(
        "numeraire",
        words("Numeraire", fa="شمارنده"),
        default="cpi",
        hint=words(
            "The price against which all others are measured.", fa="قیمتی که بقیه قیمت‌ها با آن سنجیده می‌شود."
        ),
        allowed=str,
        words=lambda ctx: [
            "cpi",
            *["exchange_rate"] * bool(ctx.base.world),
            *ctx.m.factor_price,
            *ctx.m.price,
        ],
    )
)


def _not_the_anchor(ctx: Context, items: list[None], level: float | None) -> Message | None:
    if not ctx.money or ctx.money.settings.anchor != "money":
        return None
    return Message(
        "shock.not_the_anchor",
        'moves only fixed wages and administered prices, since under the anchor "money" the price level is '
        "a result.",
    )


PRICE_LEVEL = block.add(
    Parameter(
        "price_level",
        words("Price level", fa="سطح قیمت‌ها"),
        "price",
        warns=_not_the_anchor,
        meaning="The numeraire's value, or under `[money]` the anchor's",
    )
)


@block.equations
def fix_numeraire(m: Model, base: Benchmark, ctx: Context) -> None:
    PRICE_LEVEL.declare(ctx, 1.0)
    if ctx.money:  # The central bank's anchor takes its place.
        return
    what = Message(
        "closure.a_numeraire",
        '"cpi", "exchange_rate" in an open economy, a factor, or a commodity sold at home',
    )
    prices = _prices(ctx)
    price = prices[resolve(ctx.closure.numeraire, prices, "closure.numeraire", what)]

    @m.Constraint()
    def numeraire(m: Model) -> Equation:
        r"""One price is given. Its level multiplies every other price that is fixed in money.

        P_{numeraire} = \text{price level}
        """
        return price == m.price_level
