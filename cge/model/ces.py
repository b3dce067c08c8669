"""One form for every nest. Prices and quantities are 1 in the base year."""

from collections.abc import Mapping

import numpy as np

from cge.model.algebra import Term
from cge.solve import power_mean


def mean(values: Mapping[str, float], terms: Mapping[str, Term], power: Term) -> Term:
    """Gives (sum_i share_i term_i^power)^(1/power), where the shares are those of the base `values`."""
    shares = np.fromiter(values.values(), float) / sum(values.values())
    return power_mean(shares, [terms[i] for i in values], power)


def unit_cost(values: Mapping[str, float], prices: Mapping[str, Term], elasticity: Term) -> Term:
    """Gives a CES nest's least cost of one unit."""
    return mean(values, prices, 1 - elasticity)


def demand(quantity: Term, cost: Term, input_price: Term, elasticity: Term) -> Term:
    return quantity * (cost / input_price) ** elasticity


def unit_revenue(values: Mapping[str, float], prices: Mapping[str, Term], elasticity: Term) -> Term:
    """Gives the most that one unit of a CET nest can earn."""
    return mean(values, prices, 1 + elasticity)


def supply(quantity: Term, revenue: Term, outlet_price: Term, elasticity: Term) -> Term:
    return quantity * (outlet_price / revenue) ** elasticity
