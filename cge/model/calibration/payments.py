"""Looks up the SAM's payments by name and kind."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from cge.common import Array, InputError, Message, verbatim
from cge.model.calibration.rules import backwards, kinds_of
from cge.sam import Sam

Amounts = dict[str, float]

# A difference this small beside its terms is what floating point leaves of zero.
NOISE = 1e-11


@dataclass(frozen=True)
class Basket:
    """What one buyer chooses among, at base prices."""

    goods: Amounts

    @cached_property
    def total(self) -> float:
        return sum(self.goods.values())


class Payments:
    """The SAM's cells, with each payment in the direction that the model expects."""

    def __init__(self, sam: Sam) -> None:
        self.sam = sam
        self.kind = dict(zip(sam.names(), kinds_of(sam), strict=True))
        self.netted = backwards(sam)
        self.cells = _turned(sam.cells, *self.netted.nonzero())
        gross = np.abs(sam.cells).sum(axis=0) + np.abs(sam.cells).sum(axis=1)
        self.size = dict(zip(sam.names(), (gross / 2).tolist(), strict=True))
        self.world = next(iter(self.names("world")), "")
        self.government = self.largest("government")
        self.warnings: list[Message] = []
        self._names = np.array(sam.names(), dtype=object)
        self._positions: dict[tuple[str, ...], Array] = {}

    def names(self, *kinds: str) -> list[str]:
        return [name for name, kind in self.kind.items() if kind in kinds]

    def largest(self, *kinds: str) -> str:
        """The largest account of these kinds.

        Ties go by name, so that the order of accounts never matters.
        """
        return max(self.names(*kinds), key=lambda name: (self.size[name], name), default="")

    def cell(self, payer: str, receiver: str) -> float:
        if not payer or not receiver:
            return 0.0
        return float(self.cells[self.sam.position[receiver], self.sam.position[payer]])

    def paid_by(self, payer: str, *kinds: str) -> Amounts:
        """What `payer` pays to each account of these kinds, or of any kind."""
        return self._amounts(self.cells[:, self.sam.position[payer]], kinds)

    def paid_to(self, receiver: str, *kinds: str) -> Amounts:
        return self._amounts(self.cells[self.sam.position[receiver]], kinds)

    def count_payers(self, receiver: str) -> int:
        return int(np.count_nonzero(self.cells[self.sam.position[receiver]]))

    def refuse(self, problem: Message) -> InputError:
        """The error to raise for a fault in this SAM."""
        return InputError(verbatim(problem).at(self.sam.source))

    def _amounts(self, line: Array, kinds: tuple[str, ...]) -> Amounts:
        if kinds not in self._positions:
            self._positions[kinds] = np.flatnonzero([not kinds or k in kinds for k in self.kind.values()])
        positions = self._positions[kinds]
        filled = positions[line[positions] != 0]
        return dict(zip(self._names[filled].tolist(), line[filled].tolist(), strict=True))


def _turned(cells: Array, rows: Array, columns: Array) -> Array:
    """The cells, with these ones moved to the opposite payment. What an account pays itself is dropped."""
    if not len(rows):
        return cells
    turned, amounts = cells.copy(), cells[rows, columns]
    turned[rows, columns] = 0.0
    turned[columns, rows] -= amounts * (rows != columns)
    return turned


def by_sign(amounts: Amounts) -> tuple[Amounts, Amounts]:
    """The positive amounts, and the negative ones."""
    if not amounts or min(amounts.values()) > 0:
        return amounts, {}
    return {k: v for k, v in amounts.items() if v > 0}, {k: v for k, v in amounts.items() if v < 0}


def total(amounts: Amounts) -> float:
    return sum(amounts.values())


def largest(amounts: Amounts) -> str:
    return max(amounts, key=lambda name: (abs(amounts[name]), name))


def unless_noise(amount: float, size: float) -> float:
    return amount if abs(amount) > NOISE * size else 0.0
