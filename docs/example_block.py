"""A carbon tax on the goods that emit, and a wage that is only partly indexed to consumer prices."""

from cge.common.messages import words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.trade import SALES
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index
from cge.model.closures.factor_markets import FACTOR_MARKETS, WITH_UNEMPLOYMENT
from cge.model.context import Context
from cge.model.records.accounts import HOME_GOOD
from cge.model.records.block import Block
from cge.model.records.parameters import ADDED_TO_A_PRICE, Over, Parameter
from cge.model.records.taxes import Tax

block = Block()

INTENSITY = block.add(
    Parameter("carbon_intensity", words("Carbon intensity", fa="شدت کربن"), "index", [Over(HOME_GOOD.what)])
)


def _emitting_part(ctx: Context, i: Index) -> Term:
    return ctx.m.carbon_intensity[i] if i in ctx.m.carbon_intensity else 0


block.add(
    Tax(
        "carbon_tax",
        words("Carbon tax", fa="مالیات کربن"),
        [Over(HOME_GOOD.what)],
        on=SALES,  # This flow's own block puts the tax into prices and books its revenue.
        taxable=_emitting_part,  # Revenue is the rate, times this, times the flow's value.
        allowed=ADDED_TO_A_PRICE,
        on_demand=True,  # A scenario that does not move it is built without it.
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    INTENSITY.declare(ctx, dict.fromkeys(base.supplied, 1.0))


@FACTOR_MARKETS.choice(
    "half_indexed",
    words("Half-indexed wage", fa="دستمزد نیمه‌شاخص‌بندی‌شده"),
    words("The wage makes up half of any rise in prices.", fa="دستمزد نیمی از افزایش قیمت‌ها را جبران می‌کند."),
    uses=WITH_UNEMPLOYMENT,  # The other settings and the parameters that it brings into play.
)
def index_by_half(m: Model, base: Benchmark, ctx: Context, factors: list[str]) -> None:
    @m.Constraint(factors)
    def half_indexed_wage(m: Model, f: str) -> Equation:
        r"""The wage follows consumer prices and the numeraire equally.

        W_f = \text{fixed wage}_f \sqrt{CPI \cdot \text{price level}}
        """
        return m.factor_price[f] == m.fixed_wage[f] * (m.cpi * m.price_level) ** 0.5


@block.result(words("Emissions", fa="انتشار کربن"), "quantity", "economy")
def emissions(m: Model, base: Benchmark, ctx: Context) -> Term:
    return sum(base.commodities[c].supply * m.supply[c] * m.carbon_intensity[c] for c in base.supplied)
