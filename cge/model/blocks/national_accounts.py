"""GDP from both sides, and what taxes raise."""

from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index

INDIRECT_TAXES = ("production_tax", "sales_tax", "tariff", "export_tax", "factor_tax")


def spending(m: Model, base: Benchmark) -> Term:
    """GDP as final demand and exports, less imports."""
    final = sum(quantity * m.price_of[c] for c, quantity in m.final_demand.items())
    taxes = sum(m.sales_tax[k] * m.tax_bases["sales_tax"][k] for k in m.investment if k in m.sales_tax)
    direct = m.direct_imports * m.price_of[base.world] if base.imports_inputs_directly else 0
    return final + taxes + sum(m.export_earnings.values()) - sum(m.import_bill.values()) - direct


def income(m: Model, base: Benchmark) -> Term:
    """GDP as what factors earn, and indirect taxes less subsidies."""
    charges = sum(
        sum(activity.charges.values()) * m.unit_cost[a] * m.output[a]
        for a, activity in base.activities.items()
        if activity.charges
    )
    taxes = sum(m.tax_revenue[tax] for tax in INDIRECT_TAXES if tax in m.tax_revenue)
    return sum(m.factor_bill.values()) + charges + taxes - sum(m.price_subsidy.values())


def real_spending(m: Model, base: Benchmark) -> Term:
    """Final demand and exports, less imports, all at base prices."""
    return sum(m.final_demand.values()) + _beyond_home_markets(m, base) - m.direct_imports


def real_production(m: Model, base: Benchmark) -> Term:
    """Output less intermediate inputs, and net taxes on products, all at base prices (double deflation).

    The volume of those taxes is what products are worth to buyers, less what they are worth to suppliers.
    """
    output = sum(activity.output * m.output[a] for a, activity in base.activities.items())
    to_buyers = sum(base.commodities[c].supply * m.supply[c] for c in base.supplied) + _beyond_home_markets(
        m, base
    )
    to_suppliers = sum(sum(base.products[a].values()) * volume for a, volume in m.marketed.items())
    to_suppliers += sum(m.margin_demand.values())
    discarded = sum(base.commodities[c].supply * share for c, share in m.discarded.items())
    return output - sum(m.intermediate_demand.values()) + to_buyers - to_suppliers - discarded


def _beyond_home_markets(m: Model, base: Benchmark) -> Term:
    """Net exports, and the tax on investment goods: the spending that no commodity's home market shows."""
    goods, taxed = (
        base.commodities,
        {k: good for k, good in base.investment_goods.items() if k in m.sales_tax},
    )
    taxes = sum((good.value - good.basket.total) * m.investment[k] for k, good in taxed.items())
    exports = sum(goods[c].exports * m.exports[c] for c in base.exported)
    return taxes + exports - sum(goods[c].imports * m.imports[c] for c in base.imported)


def static_revenue(m: Model, base: Benchmark, name: str) -> Term:
    """Each rate times its base-year base, as if nobody reacted."""

    def unchanged_base(i: Index) -> Term:
        if name == "interest_tax":
            return m.base_rate[i[0]] * base.instruments[i[0]].holders[i[1]].mean
        return base.taxes[name][i].base

    return m.trend * sum(m.parameters[name][i] * unchanged_base(i) for i in base.taxes[name])
