"""The model's variables and parameters.

Prices and quantities are indexes, 1 in the base year. Amounts of money are in the SAM's unit.
A parameter that a study can shock is a fixed variable, so that a swap can free it.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import Block, Expression, Param, PositiveReals, Reals, Suffix, Var

from cge.model.algebra import Model
from cge.model.calibration.benchmark import Benchmark
from cge.model.elasticities import CALIBRATED, ElasticityTable

# Single flows may cease, but an economy in which someone consumes or invests nothing has broken down.
NEXT_TO_NOTHING = 1e-9


def indexes(over: Iterable[Any] | None = None, least: float | None = None) -> Var:
    sets = [] if over is None else [list(over)]
    return Var(*sets, domain=PositiveReals, initialize=1.0, bounds=least and (least, None))


def add_amounts(m: Model, name: str, values: Mapping[Any, float], sizes: Mapping[Any, float]) -> Var:
    """Amounts that may be zero or change sign, and so are scaled by a fixed size."""
    m.add_component(name, variable := Var(list(values), initialize=dict(values)))
    for i, amount in variable.items():
        m.scaling_factor[amount] = 1 / sizes[i]
    return variable


def add_stocks(m: Model, name: str, values: Mapping[Any, float], size: float) -> None:
    """Amounts that stay positive if they start so."""
    for i, stock in add_amounts(m, name, values, {i: abs(v) or size for i, v in values.items()}).items():
        stock.domain = PositiveReals if values[i] > 0 else Reals


def add_parameter(m: Model, name: str, values: Mapping[Any, float], size: float = 1.0) -> None:
    """One that studies can shock. The key None makes it a single number."""
    variable = Var(initialize=values[None]) if None in values else Var(list(values), initialize=dict(values))
    m.add_component(name, variable)
    variable.fix()
    m.parameters[name] = variable
    for item in variable.values() if size != 1 else ():
        m.scaling_factor[item] = 1 / size


def given(values: Mapping[Any, float]) -> Param:
    """Data that a sweep or a later year can change without building the model again."""
    return Param(list(values), initialize=dict(values), mutable=True, domain=Reals)


def declare_variables(m: Model, base: Benchmark, elasticities: ElasticityTable) -> None:
    m.scaling_factor = Suffix(direction=Suffix.EXPORT)
    m.parameters = {}
    m.swaps, m.targets = [], []  # every swap, and those that fix a result
    m.freed = {}  # by its id, a freed parameter's value before the swap moves it
    m.barrier, m.corners = Param(initialize=0.0, mutable=True, domain=Reals), []
    m.elasticity = Block()
    for name, values in elasticities.items():
        if name not in CALIBRATED:
            m.elasticity.add_component(name, given(values))
    for name, taxes in base.taxes.items():
        add_parameter(m, name, {i: tax.rate for i, tax in taxes.items()})
    _declare_prices(m, base)
    _declare_quantities(m, base)
    _declare_money(m, base)
    _declare_world_prices(m, base)

    # Every amount that is fixed in real terms, or in foreign currency, grows with the trend in a dynamic run.
    m.trend = Param(initialize=1.0, mutable=True, domain=Reals)
    m.real = Expression(expr=m.cpi * m.trend)
    m.foreign = Expression(expr=m.exchange_rate * m.trend)


def _declare_prices(m: Model, base: Benchmark) -> None:
    m.cpi = indexes()
    m.exchange_rate = indexes()
    m.unit_cost = indexes(base.activities)
    m.activity_price = indexes(base.activities)
    m.value_added_price = indexes(a for a, activity in base.activities.items() if activity.factors)
    m.intermediate_price = indexes(
        a for a, activity in base.activities.items() if activity.intermediates.goods
    )
    m.producer_price = indexes(base.produced)
    m.home_price = indexes(base.sold_at_home)
    m.export_price = indexes(base.exported)
    m.import_price = indexes(base.imported)
    m.composite_cost = indexes(base.supplied)
    m.price = indexes(base.supplied)
    m.factor_price = indexes(base.employed)
    m.wage = indexes(base.factor_uses)
    m.consumption_price = indexes(base.consumers)
    m.investment_cost = indexes(base.investment_goods)

    # What a buyer pays for each account that sells something.
    m.price_of = {a: m.activity_price[a] for a in base.activities} | {c: m.price[c] for c in base.supplied}


def _declare_quantities(m: Model, base: Benchmark) -> None:
    m.output = indexes(base.activities)
    m.intermediates = indexes(m.intermediate_price)
    m.factor_use = indexes(base.factor_uses)
    m.employment = indexes(base.employed)
    m.production = indexes(base.produced)
    m.home_sales = indexes(base.sold_at_home)
    m.exports = indexes(base.exported)
    m.imports = indexes(base.imported)
    m.supply = indexes(base.supplied)
    m.consumption = indexes(base.consumers, least=NEXT_TO_NOTHING)
    m.investment = indexes(base.investment_goods, least=NEXT_TO_NOTHING)


def _declare_money(m: Model, base: Benchmark) -> None:
    size = {account: gross or base.size for account, gross in base.payments.size.items()}
    incomes = {f: factor.income for f, factor in base.factors.items()}
    incomes |= {h: institution.income for h, institution in base.institutions.items()}
    incomes |= {name: sum(paid.values()) for name, paid in base.conduits.items()}
    savings = {h: institution.saving for h, institution in base.institutions.items() if institution.savings}
    if base.foreign_savings:
        savings[base.world] = sum(base.foreign_savings.values())
    add_amounts(m, "income", incomes, size)
    add_amounts(m, "disposable_income", {h: i.disposable_income for h, i in base.institutions.items()}, size)
    add_amounts(m, "saving", savings, size)


def _declare_world_prices(m: Model, base: Benchmark) -> None:
    imported = [c for c, good in base.commodities.items() if good.imports or good.reexports]
    directly = [base.world] if base.imports_inputs_directly else []
    add_parameter(m, "world_import_price", dict.fromkeys(imported + directly, 1.0))
    add_parameter(m, "world_export_price", dict.fromkeys(base.exported, 1.0))
    if directly:
        m.price_of[base.world] = m.exchange_rate * m.world_import_price[base.world]
