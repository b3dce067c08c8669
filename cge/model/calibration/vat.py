"""The law of a value-added tax in the base year, and how much of it the SAM shows as collected."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from cge.model.calibration.payments import Amounts


@dataclass(frozen=True)
class VatLaw:
    """By default, a VAT that is new, exempts nothing and is collected in full."""

    account: str = ""
    rates: Amounts = field(default_factory=dict)  # An exempt good has the rate that it would otherwise bear.
    exempt: frozenset[str] = frozenset()
    collection: Amounts = field(default_factory=dict)
    unrefunded: Amounts = field(default_factory=dict)  # for the investment goods that the study gives it

    def levied(self, c: str) -> float:
        """Gives the rate that is collected from a buyer who gets no refund."""
        return 0.0 if c in self.exempt else self.rates.get(c, 0.0) * self.collection.get(c, 1.0)


def paid_at(rate: float, purchases: Amounts, unrefunded: Mapping[str, float]) -> float:
    """Gives the VAT inside a good's purchases, which the SAM has at buyers' prices."""
    return sum(value * rate * unrefunded[b] / (1 + rate * unrefunded[b]) for b, value in purchases.items())


def rate_that_yields(revenue: float, purchases: Amounts, unrefunded: Mapping[str, float]) -> float:
    """Inverts `paid_at`. That is concave, so Newton's method climbs to the root from 0."""
    values, shares = np.array(list(purchases.values())), np.array([unrefunded[b] for b in purchases])
    rate = 0.0
    for _ in range(50):
        markups = 1 + rate * shares
        step = (revenue - rate * (values @ (shares / markups))) / (values @ (shares / markups**2))
        rate += float(step)
        if step <= 1e-16 * rate:
            break
    return rate
