"""GDP from three sides, and the other totals of the economy."""

from collections.abc import Iterator

from cge.common import Message, words
from cge.model.algebra import Model, Term
from cge.model.blocks.buyers import base_vat_in, bought
from cge.model.blocks.taxes import levied
from cge.model.blocks.trade import SALES
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.block import Block, Values
from cge.model.records.results import Result

block = Block()


@block.result(
    words("Real GDP", fa="تولید ناخالص داخلی حقیقی"),
    "quantity",
    "economy",
    meaning="Final demand and exports, less imports",
)
def real_gdp(m: Model, base: Benchmark, ctx: Context) -> Term:
    """Real GDP is final demand and exports, less imports, all at base prices."""
    return sum(m.final_demand.values()) + _beyond_home_markets(m, base, ctx) - ctx.direct_imports


@block.result(
    words("Real GDP, from production", fa="تولید ناخالص داخلی حقیقی، روش تولید"),
    "quantity",
    "economy",
    meaning="Output less intermediate inputs, plus net taxes on products",
)
def real_gdp_production(m: Model, base: Benchmark, ctx: Context) -> Term:
    """It is also output less inputs, and net taxes on products, all at base prices (double deflation).

    The volume of those taxes is what products are worth to buyers, less what they are worth to suppliers.
    """
    output = sum(activity.output * m.output[a] for a, activity in base.activities.items())
    to_buyers = sum(base.commodities[c].supply * m.supply[c] for c in base.supplied) + _beyond_home_markets(
        m, base, ctx
    )
    to_buyers += sum(base_vat_in(ctx, c) for c in ctx.base_vat)
    to_suppliers = sum(sum(base.products[a].values()) * volume for a, volume in ctx.marketed.items())
    to_suppliers += sum(m.margin_demand.values())
    discarded = sum(base.commodities[c].supply * share for c, share in ctx.discarded.items())
    return output - sum(m.intermediate_demand.values()) + to_buyers - to_suppliers - discarded


@block.result(words("Nominal GDP", fa="تولید ناخالص داخلی اسمی"), "money", "economy", meaning="From spending")
def gdp(m: Model, base: Benchmark, ctx: Context) -> Term:
    """GDP is final demand and exports, less imports."""
    final = sum(quantity * ctx.price_of[c] for c, quantity in m.final_demand.items())
    final += sum(
        bought(ctx, c, b) * (price - m.price[c])
        for b, prices in ctx.own_prices.items()
        if b not in base.activities
        for c, price in prices.items()
    )
    taxes = sum(SALES.rate(ctx, k) * SALES.value(m, base, k) for k in m.investment if k in SALES.items(base))
    direct = ctx.direct_imports * ctx.price_of[base.world] if base.imports_inputs_directly else 0
    exports = sum(m.export_earnings.values()) + ctx.hidden_trade_value
    return final + taxes + exports - sum(m.import_bill.values()) - direct


@block.result(
    words("Nominal GDP, from incomes", fa="تولید ناخالص داخلی اسمی، روش درآمد"),
    "money",
    "economy",
    meaning="From incomes and indirect taxes",
)
def gdp_income(m: Model, base: Benchmark, ctx: Context) -> Term:
    """GDP is also what factors earn, and indirect taxes less subsidies."""
    charges = sum(
        sum(activity.charges.values()) * m.unit_cost[a] * m.output[a]
        for a, activity in base.activities.items()
        if activity.charges
    )
    taxes = sum(m.tax_revenue[tax.name] for tax in levied(ctx) if tax.on.is_in_gdp)
    taxes += sum(rate * on.value(m, base, i) for (on, i), rate in ctx.premiums.items() if on.is_in_gdp)
    taxes += ctx.hidden_trade_value
    return (
        sum(m.factor_bill.values())
        + charges
        + sum(ctx.other_value_added)
        + taxes
        - sum(m.price_subsidy.values())
    )


def _beyond_home_markets(m: Model, base: Benchmark, ctx: Context) -> Term:
    """Gives net exports and the tax on investment goods, which no commodity's home market shows."""
    goods = base.commodities
    taxed = {k: good for k, good in base.investment_goods.items() if k in SALES.items(base)}
    taxes = sum((good.value - good.basket.total) * m.investment[k] for k, good in taxed.items())
    exports = sum(goods[c].exports * m.exports[c] for c in base.exported) + ctx.hidden_trade_volume
    return taxes + exports - sum(goods[c].imports * m.imports[c] for c in base.imported)


block.add(
    Result(
        "cpi",
        words("Consumer price index", fa="شاخص قیمت مصرف‌کننده"),
        "price",
        "economy",
        meaning="Buyers' prices, weighted by all households' base purchases on the market",
    )
)


@block.result(
    words("Exchange rate", fa="نرخ ارز"), "price", "economy", meaning="Local currency for one foreign unit"
)
def exchange_rate(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return m.exchange_rate if base.world else None


@block.result(
    words("Real consumption", fa="مصرف حقیقی"),
    "quantity",
    "economy",
    meaning="Of all institutions, government included",
)
def total_consumption(m: Model, base: Benchmark, ctx: Context) -> Term:
    return sum(ctx.results["consumption"].values())


@block.result(
    words("Real investment", fa="سرمایه‌گذاری حقیقی"),
    "quantity",
    "economy",
    meaning="Of all investment goods, without changes in inventories",
)
def total_investment(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return sum(ctx.results["investment"].values()) if base.investment_goods else None


@block.result(words("Real exports", fa="صادرات حقیقی"), "quantity", "economy", meaning="The sum of `exports`")
def total_exports(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return sum(ctx.results["exports"].values()) if base.world else None


@block.result(words("Real imports", fa="واردات حقیقی"), "quantity", "economy", meaning="The sum of `imports`")
def total_imports(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return sum(ctx.results["imports"].values()) if base.world else None


@block.result(
    words("Foreign saving", fa="پس‌انداز خارجی"),
    "quantity",
    "economy",
    is_balance=True,
    meaning="The current account deficit, in foreign currency at the base exchange rate",
)
def foreign_saving(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return m.saving[base.world] / m.exchange_rate if base.world in m.saving else None


@block.caution
def negative_gdp(ctx: Context, values: Values) -> Iterator[Message]:
    if values.by_key["real_gdp", "", ""] < 0:
        yield Message(
            "model.negative_gdp",
            "Real GDP is negative: prices have moved too far for those of the base year to measure it.",
        )
