"""Each reported variable, as an expression in the model's own."""

from collections.abc import Mapping
from typing import Any

from cge.model.algebra import Model, Term, average
from cge.model.blocks import national_accounts as gdp
from cge.model.blocks.factors import at_work
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import VARIABLES, Key, key_of

Series = dict[str, Mapping[Any, Term]]


def reported(m: Model, base: Benchmark) -> dict[Key, Term]:
    series = _production(m, base) | _trade(m, base) | _institutions(m, base) | _investment(m, base)
    series |= _welfare(m, base) | _taxes(m, base)
    series |= _economy(m, base, series)
    for name in _AS_THEY_ARE:
        if (component := m.component(name)) is not None:
            series[name] = component
    return {key_of(name, i): term for name in VARIABLES for i, term in series.get(name, {}).items()}


_AS_THEY_ARE = (
    *("cpi", "activity_price", "price", "producer_price", "import_price", "factor_price"),
    *("wage", "unemployment_rate", "disposable_income", "consumption_spending", "tax_revenue"),
    *("price_subsidy", "investment_price", "investment_spending", "property_price", "property_holdings"),
    *("instrument_stock", "interest_rate", "holdings", "liabilities", "net_purchases", "net_borrowing"),
)


def _economy(m: Model, base: Benchmark, parts: Series) -> Series:
    totals = {
        "real_gdp": gdp.real_spending(m, base),
        "real_gdp_production": gdp.real_production(m, base),
        "gdp": gdp.spending(m, base),
        "gdp_income": gdp.income(m, base),
        "total_consumption": sum(parts["consumption"].values()),
    }
    if base.investment_goods:
        totals["total_investment"] = sum(parts["investment"].values())
    if base.world:
        totals["exchange_rate"] = m.exchange_rate
        totals["total_exports"] = sum(parts["exports"].values())
        totals["total_imports"] = sum(parts["imports"].values())
    if base.world in m.saving:
        totals["foreign_saving"] = m.saving[base.world] / m.exchange_rate
    return {name: {None: total} for name, total in totals.items()}


def _taxes(m: Model, base: Benchmark) -> Series:
    total = sum(m.tax_revenue.values())
    return {
        "interest_tax_revenue": {None: m.tax_revenue["interest_tax"] if base.holdings else 0},
        "total_tax_revenue": {None: total},
        "real_tax_revenue": {None: total / m.cpi},
        "static_tax_revenue": {name: gdp.static_revenue(m, base, name) for name in m.tax_revenue},
    }


def _welfare(m: Model, base: Benchmark) -> Series:
    """A change in utility is worth the equivalent variation at base prices, and the compensating at new."""
    gains = {
        h: sum(m.discretionary[h].values()) * (m.consumption[h] - m.reference_consumption[h])
        for h in base.households
    }
    prices = {h: average(base.institutions[h].consumption.goods, m.price_of) for h in base.households}
    return {
        "utility": {h: m.utility[h] for h in base.households},
        "equivalent_variation": gains,
        "compensating_variation": {h: gain * m.consumption_price[h] for h, gain in gains.items()},
        "real_disposable_income": {
            h: m.disposable_income[h] / prices.get(h, m.cpi) for h in base.institutions
        },
        "consumer_price": prices,
    }


def _institutions(m: Model, base: Benchmark) -> Series:
    earners = [*base.institutions, *([base.world] if base.world else [])]
    receipts = {h: m.ledger.receipts_by_payer(h) for h in earners}
    return {
        "income": {i: m.income[i] for i in (*base.factors, *base.institutions)},
        "factor_income": {(f, h): receipts[h][f] for f in base.factors for h in earners if f in receipts[h]},
        "saving": {h: m.saving[h] for h in base.institutions if h in m.saving},
        "consumption": dict(m.consumer_demand.items()) | _fixed_purchases(m, base, base.institutions),
    }


def _production(m: Model, base: Benchmark) -> Series:
    activities, factors = base.activities, base.factors
    return {
        "output": {a: activity.output * m.output[a] for a, activity in activities.items()},
        "value_added": {a: activities[a].value_added.total * m.value_added[a] for a in m.value_added},
        "intermediate_demand": m.intermediate_demand,
        "employment": {f: sum(factors[f].uses.values()) * at_work(m, base, f) for f in base.employed},
        "factor_use": {(f, a): factors[f].uses[a] * m.factor_use[f, a] for f, a in base.factor_uses},
    }


def _trade(m: Model, base: Benchmark) -> Series:
    def volume(value: float, index: Mapping[str, Term], c: str, fixed: float) -> Term:
        return (value * index[c] if value else 0) + (fixed * m.trend if fixed else 0)

    goods = base.commodities
    exports = {c: volume(g.exports, m.exports, c, g.reexports + g.fixed_exports) for c, g in goods.items()}
    imports = {c: volume(g.imports, m.imports, c, g.reexports) for c, g in goods.items()}
    imports[base.world] = m.direct_imports
    return {
        "supply": {c: goods[c].supply * m.supply[c] for c in base.supplied},
        "home_sales": {c: goods[c].home_sales * m.home_sales[c] for c in base.sold_at_home},
        "export_price": {c: price - m.export_loss.get(c, 0) for c, price in m.export_price.items()},
        "exports": {c: term for c, term in exports.items() if not isinstance(term, int)},
        "imports": {c: term for c, term in imports.items() if not isinstance(term, int)},
    }


def _investment(m: Model, base: Benchmark) -> Series:
    fixed = _fixed_purchases(m, base, base.of_kind("investment", "capital_account", "stock_change"))
    return {
        "investment": {
            k: good.value * m.investment[k] + sum(term for (_, buyer), term in fixed.items() if buyer == k)
            for k, good in base.investment_goods.items()
        },
        "investment_demand": dict(m.investment_demand.items()) | fixed,
    }


def _fixed_purchases(m: Model, base: Benchmark, buyers: Any) -> dict[tuple[str, str], Term]:
    return {
        (c, buyer): quantity * m.trend
        for buyer, purchase in base.fixed_purchases.items()
        if buyer in buyers
        for c, quantity in purchase.goods.items()
    }
