"""Results that are worked out from a solution in NumPy, because no equation could hold them."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from itertools import permutations
from typing import NamedTuple

import numpy as np
from pyomo.core import value

from cge.common import Array
from cge.model.algebra import Term

MOST_ORDERED = 6  # causes, which take 2^6 evaluations


@dataclass(frozen=True, eq=False)
class Measures:
    """Results, such as the poverty rate, that are a function of some of the model's expressions."""

    keys: Sequence[tuple[str, str, str]]
    drivers: Sequence[Term]
    of: Callable[[Array], Array]  # takes the drivers' values, and gives a value for each key

    @cached_property
    def base(self) -> tuple[Array, Array]:
        """The drivers and the measures in the base year, where the model stands when this is first read."""
        drivers = np.array([value(term) for term in self.drivers], dtype=float)
        return drivers, self.of(drivers)

    def at(self, drivers: Array) -> Array:
        """Gives the measures. Every scenario solves the base year, so those are worked out only once."""
        return self.base[1] if np.allclose(drivers, self.base[0], rtol=1e-13, atol=0) else self.of(drivers)

    def split(self, start: Array, parts: Array) -> Array:
        """Shares a change among causes, given a row of changes in the drivers for each.

        A cause gets its mean effect over every order in which they could come (the Shapley value). With
        many causes, only the given order and its reverse are taken.
        """

        @cache
        def after(causes: frozenset[int]) -> Array:
            return self.at(start + parts[sorted(causes)].sum(axis=0))

        given = tuple(range(len(parts)))
        orders = list(permutations(given)) if len(given) <= MOST_ORDERED else [given, given[::-1]]
        shares = np.zeros((len(given), len(self.keys)))
        for order in orders:
            for i, cause in enumerate(order):
                shares[cause] += after(frozenset(order[: i + 1])) - after(frozenset(order[:i]))
        return shares / len(orders)


class Incidence(NamedTuple):
    """A tax or a transfer that falls unevenly on the records within a group."""

    drivers: Sequence[Term]
    gains: Callable[[Array], Array]  # takes their values, and gives each record's gain in the survey's unit
