"""A solved year. Its arrays have a row for each draw, and an ordinary run has one."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from cge.common import Array, Message
from cge.model import Economy, Key, Term
from cge.solve import Solution


@dataclass(frozen=True)
class Stocks:
    """The stocks at the start of a year, before they are valued at its prices."""

    age: int  # years since the base year
    capital: Array  # by factor and activity
    public_capital: Array
    holdings: Array
    liabilities: Array
    property: Array
    inherited: Sequence[Array] = ()  # the factors on the blocks' own data
    carried: Sequence[Array] = ()  # the blocks' own stocks


@dataclass(eq=False)
class SolvedYear:
    """A draw that has failed, in this year or before, has its reason in `answers` and NaN in the arrays."""

    economy: Economy
    year: int
    stocks: Stocks
    inputs: Array
    answers: Sequence[Solution | Message]
    further: dict[Key, Array] = field(default_factory=dict)  # results that are no part of the model

    @property
    def solution(self) -> Solution:
        """Gives the solution of an ordinary run."""
        [answer] = self.answers
        assert isinstance(answer, Solution)
        return answer

    @cached_property
    def x(self) -> Array:
        blank = np.full(len(self.economy.system.unknowns), np.nan)
        return np.array([a.x if isinstance(a, Solution) else blank for a in self.answers])

    @cached_property
    def values(self) -> Array:
        blank = np.full(count := len(self.economy.keys), np.nan)
        return np.array([a.outputs[:count] if isinstance(a, Solution) else blank for a in self.answers])

    def result(self, variable: str, account: str = "", by: str = "") -> Array:
        return self.values[:, self.economy.place[variable, account, by]]

    def results(self, keys: Iterable[Key]) -> Array:
        """Gives a column for each result. One that this model lacks, such as a freed transfer, is 0."""
        keys, place = list(keys), self.economy.place
        found = self.values[:, [place.get(key, 0) for key in keys]]
        for i, key in enumerate(keys):
            if key not in place:
                found[:, i] = self.further.get(key, 0.0)
        return found

    def read(self, item: Term) -> Array:
        """Reads an unknown, a parameter or a datum of the model."""
        slot = self.economy.system.input_index(item)
        return self.x[:, self.economy.unknown(item)] if slot is None else self.inputs[:, slot]

    def is_zero(self, variable: Term) -> Array:
        """Says in which draws a variable stands at its corner."""
        at_corner = np.zeros(len(self.answers), dtype=bool)
        for row, solution in self._at_corners:
            at_corner[row] = self.economy.is_zero(variable, solution)
        return at_corner

    @cached_property
    def _at_corners(self) -> list[tuple[int, Solution]]:
        return [(row, a) for row, a in enumerate(self.answers) if isinstance(a, Solution) and a.barrier]
