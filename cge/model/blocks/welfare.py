"""What a change is worth to households."""

from cge.common import words
from cge.model.algebra import Model, Term, average
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.block import Block
from cge.model.records.results import Result

block = Block()


def _gain(m: Model, ctx: Context, h: str) -> Term:
    """Gives the worth of a household's change in utility, at base prices."""
    return sum(ctx.discretionary[h].values()) * (ctx.welfare_index(h) - m.reference_consumption[h])


def _cost_of_living(base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {h: average(base.institutions[h].consumption.goods, ctx.prices_to(h)) for h in base.households}


@block.result(
    words("Utility", fa="مطلوبیت"),
    "quantity",
    "welfare",
    "household",
    meaning="Real consumption: what it would cost, at base prices, to be as well off",
)
def utility(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    cost_of_work = {
        h: sum(ctx.discretionary[h].values()) * (m.consumption[h] - x) for h, x in ctx.wellbeing.items()
    }
    return {h: m.utility[h] - cost_of_work.get(h, 0) for h in base.households}


@block.result(
    words("Equivalent variation", fa="تغییر معادل"),
    "quantity",
    "welfare",
    "household",
    is_balance=True,
    meaning="The change in utility",
)
def equivalent_variation(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {h: _gain(m, ctx, h) for h in base.households}


@block.result(
    words("Compensating variation", fa="تغییر جبرانی"),
    "money",
    "welfare",
    "household",
    is_balance=True,
    meaning="The same change, at the new prices",
)
def compensating_variation(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {h: _gain(m, ctx, h) * m.consumption_price[h] for h in base.households}


@block.result(
    words("Real disposable income", fa="درآمد قابل تصرف حقیقی"),
    "quantity",
    "welfare",
    "institution",
    meaning="Deflated by a household's `consumer_price`, and for others by `cpi`",
)
def real_disposable_income(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    prices = _cost_of_living(base, ctx)
    return {h: m.disposable_income[h] / prices.get(h, m.cpi) for h in base.institutions}


@block.result(
    words("Cost of living", fa="هزینه زندگی"),
    "price",
    "welfare",
    "household",
    meaning="The cost of its base basket",
)
def consumer_price(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return _cost_of_living(base, ctx)


block.add(
    Result(
        "population_index",
        words("Population", fa="جمعیت"),
        "index",
        "welfare",
        is_modelled=False,
        meaning="In dynamic runs with `population_growth`",
    ),
    Result(
        "gdp_per_head",
        words("Real GDP at the first year's population", fa="تولید ناخالص داخلی حقیقی با جمعیت سال نخست"),
        "quantity",
        "welfare",
        is_modelled=False,
        meaning="`real_gdp` over that index, so that it grows as GDP per head does",
    ),
)
