"""Traces price changes through the input-output table to factor prices, world prices, taxes and so on.

The model's own price equations are kept, and everything else is taken as given. That smaller system is
then moved from the base year to the solution, and its change is split as subtotals are.
"""

from collections.abc import Mapping
from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Constraint, ConstraintList, Var, value
from pyomo.core.expr import replace_expressions

from cge.model import Benchmark, Context, Key, Model, Term, given
from cge.scenarios.analysis.path import contributions
from cge.solve import System

Source = tuple[str, str]  # a word from SOURCES, and an account or ""
Split = dict[Key, dict[Source, float]]

EXPLAINED = (
    *("cpi", "consumer_price", "activity_price", "producer_price"),
    *("price", "export_price", "import_price", "investment_price"),
)

# Each price, and the equation that sets it.
_SET_BY = {
    "value_added_price": "cost_of_value_added",
    "intermediate_price": "cost_of_intermediates",
    "unit_cost": "least_cost",
    "activity_price": "zero_profit",
    "producer_price": "price_over_producers",
    "export_price": "price_of_exports",
    "import_price": "price_of_imports",
    "composite_cost": "cost_of_supply",
    "price": "price_to_buyers",
    "investment_cost": "cost_of_investment",
    "cpi": "consumer_price_index",
    "price_before_vat": "price_to_one_buyer",
    "vat_wedge": "vat_on_price",
    "nest_price": "cost_of_nest",
}
_LINKED = ("product_price", "home_price")

# The source that each given variable stands for.
_SOURCE_OF = {
    "wage": "factor_price",
    **dict.fromkeys(("world_import_price", "world_export_price", "exports"), "world_prices"),
    "productivity_by_factor": "productivity",
    "sales_tax_by_buyer": "sales_tax",
    "excise_by_buyer": "excise",
    **dict.fromkeys(("administered_price_by_buyer", "price_level"), "price_subsidy"),
    "price_gap": "price_subsidy",
    "price_to_cost": "other_markets",
    "carrier_price": "margins",
}


class PriceSystem:
    """The price equations alone. It changes the model, which must stand at the base year."""

    def __init__(self, ctx: Context, results: Mapping[Key, Term]) -> None:
        m, base = ctx.m, ctx.base
        self._keys = [key for name in EXPLAINED for key in results if key[0] == name]
        for equation in m.component_objects(Constraint):
            if equation.local_name not in _SET_BY.values():
                equation.deactivate()
        for variable in m.component_objects(Var):
            if variable.local_name not in (*_SET_BY, *_LINKED):
                variable.fix()
        for h in ctx.trees.keys() & base.consumers:
            m.consumption_price[h].unfix()  # the root of its nests
        # The inputs that are added here, each with the expression that it takes the place of.
        self._cut = _link_to_costs(m, base) + _cut_margins(m, base, ctx)
        self._system = System(m, outputs=[results[key] for key in self._keys], barrier=m.barrier)

    def inputs(self) -> list[float]:
        """The system's inputs, as the model's variables now stand."""
        for item, term in self._cut:
            item.set_value(value(term))
        return [item.value for item in self._system.inputs]

    def split(self, before: list[float], after: list[float], solver: str) -> Split:
        change = np.subtract(after, before)
        moves: dict[Source, Any] = {}
        for slot in np.flatnonzero(change):
            source = _source(self._system.inputs[slot])
            moves.setdefault(source, np.zeros(len(change)))[slot] = change[slot]
        solve = partial(self._system.solve, solver=solver)
        rows, places = np.reshape(list(moves.values()), (-1, len(change))), list(range(len(self._keys)))
        parts = contributions(self._system, solve, (solve(before), solve(after)), rows, places, 0.01)
        return {
            key: dict(zip(moves, part, strict=True))
            for key, part in zip(self._keys, parts.T.tolist(), strict=True)
        }


def _source(item: Any) -> Source:
    name = item.parent_component().local_name
    return _SOURCE_OF.get(name, name), item.index()[0] if name == "wage" else ""


def _link_to_costs(m: Model, base: Benchmark) -> list[tuple[Any, Term]]:
    """Ties the price in each market to the cost of the output.

    Costs set only the average price of an output that goes to several markets, so each market's price
    relative to that average is a source of its own.
    """
    pairs = [(m.home_price[c], m.producer_price[c]) for c in base.sold_at_home] + [
        (m.product_price[a, c] if (a, c) in m.product_price else m.producer_price[c], m.activity_price[a])
        for a, products in base.products.items()
        for c in products
    ]
    m.price_to_cost = given(dict.fromkeys(range(len(pairs)), 1.0))
    m.price_in_market = ConstraintList()
    for i, (price, average) in enumerate(pairs):
        m.price_in_market.add(price == average * m.price_to_cost[i])
    return [(m.price_to_cost[i], price / average) for i, (price, average) in enumerate(pairs)]


def _cut_margins(m: Model, base: Benchmark, ctx: Context) -> list[tuple[Any, Term]]:
    """Makes the prices of margins inputs, so that they are not traced on to trade and transport costs."""
    carriers = dict.fromkeys(margin.carrier for good in base.commodities.values() for margin in good.margins)
    m.carrier_price = given(dict.fromkeys(carriers, 1.0))
    in_place = {id(ctx.price_of[carrier]): m.carrier_price[carrier] for carrier in carriers}
    for terms in (m.price_of_exports, m.price_of_imports, m.delivered_price) if carriers else ():
        for term in terms.values():
            term.set_value(replace_expressions(term.expr, in_place))
    return [(m.carrier_price[carrier], ctx.price_of[carrier]) for carrier in carriers]
