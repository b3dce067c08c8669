"""Puts the blocks together as one Pyomo model, standing at the base year."""

from pyomo.core import ConcreteModel, Constraint

from cge.model.algebra import Model
from cge.model.blocks.factors import define_factors
from cge.model.blocks.finance import declare_instruments, define_instrument_markets, define_interest
from cge.model.blocks.firm import define_firms
from cge.model.blocks.household import define_consumption
from cge.model.blocks.institutions import define_incomes, define_transfers
from cge.model.blocks.investment import define_fixed_purchases, define_investment_goods
from cge.model.blocks.markets import (
    define_current_account,
    define_goods_markets,
    define_income_from_abroad,
    define_intermediate_demand,
)
from cge.model.blocks.portfolio import define_capital_transfers, define_funds, define_portfolios
from cge.model.blocks.production import define_production
from cge.model.blocks.property import define_property
from cge.model.blocks.taxes import define_taxes
from cge.model.blocks.trade import define_trade
from cge.model.calibration.benchmark import Benchmark
from cge.model.closures import closure
from cge.model.elasticities import tabulate
from cge.model.ledger import Ledger
from cge.model.settings import Design
from cge.model.variables import declare_variables


def build(base: Benchmark, design: Design) -> Model:
    """The model is square, except that the "fixed_saving" closure still needs a parameter freed."""
    m = ConcreteModel(name="fcge")
    m.design, m.ledger = design, Ledger(base)
    m.elasticities = tabulate(base, design.elasticities, design.closure)
    declare_variables(m, base, m.elasticities)
    closure.fix_numeraire(m, base, design.closure)
    closure.close_goods_markets(m, base, design.closure)

    define_production(m, base)
    define_trade(m, base)
    define_factors(m, base)
    define_fixed_purchases(m, base)
    define_consumption(m, base, m.elasticities)
    define_investment_goods(m, base)
    define_intermediate_demand(m, base)
    define_goods_markets(m, base)

    declare_instruments(m, base)
    define_instrument_markets(m, base, closure.close_instrument_markets(m, base, design.closure))
    define_property(m, base, design.property)
    define_interest(m, base)
    define_portfolios(m, base)

    define_taxes(m, base, design)
    define_transfers(m, base, design)
    define_firms(m, base)
    define_income_from_abroad(m, base)
    define_capital_transfers(m, base)

    # These sum the ledger, so every payment comes before them.
    define_incomes(m, base)
    define_funds(m, base)
    define_current_account(m, base)

    closure.close_factor_markets(m, base, design.closure)
    closure.close_saving(m, base, design.closure)
    closure.close_government(m, base, design.closure)
    m.external = closure.close_external_account(m, base, design.closure)
    drop_one_market(m, base)
    for equation in m.component_objects(Constraint):
        equation.doc = equation.local_name.replace("_", " ")
    return m


def drop_one_market(m: Model, base: Benchmark) -> None:
    """By Walras' law it clears when all others do. It is checked, not solved."""
    if base.supplied:
        dropped = m.goods_market[max(base.supplied, key=lambda c: (base.commodities[c].supply, c))]
    else:
        dropped = m.direct_sales[max(base.sell_directly, key=lambda a: (base.activities[a].output, a))]
    dropped.deactivate()
    m.walras = [dropped]
