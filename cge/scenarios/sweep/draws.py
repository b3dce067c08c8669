"""One scenario's stored draws, read a part at a time."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from cge.common import Array
from cge.model import AMOUNTS, VARIABLES
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.sweep.job import Part
from cge.scenarios.sweep.store import Store, Stored

# A change below this share of a result's size is the solver's rounding, and has no sign.
NOISE = 1e-10


class Batch(NamedTuple):
    """A part's solved draws. The arrays have a row for each."""

    part: Part
    stored: Stored
    numbers: Any
    settings: Array
    value: Array
    change: Array
    paths: tuple[Array, Array]  # the followed results of a dynamic sweep, in the baseline and in the scenario


class Draws:
    """One scenario's draws, as changes.

    A change is in per cent of the draw's own base, or in levels where the central case's base is 0.
    """

    def __init__(self, store: Store, scenario: int, central: Outcome, size: float) -> None:
        self.store, self.scenario, self.name = store, scenario, central.scenario.name
        self.dimensions = store.job.varied("draws", scenario)
        self.keys = [
            key for key in central.keys if key[0] in store.job.variables and VARIABLES[key[0]].is_modelled
        ]
        self.followed = store.job.followed(self.keys)
        places = [central.place[key] for key in self.keys]
        self.in_levels = central.base[places] == 0
        sizes = np.array([size if VARIABLES[key[0]].unit in AMOUNTS else 1.0 for key in self.keys])
        self._noise = NOISE * np.maximum(
            np.abs(central.base[places]), np.where(self.in_levels, 10, 0.01) * sizes
        )
        self.central = self._change(central.base[places], central.value[places])

    def batches(self) -> Iterator[Batch]:
        return map(self.batch, self.store.parts("draws", self.scenario))

    def batch(self, part: Part) -> Batch:
        stored, width = self.store.load(part, "base", "value"), len(self.keys)
        whole = width + len(self.followed) * len(self.store.job.years)
        numbers, base, value = (column.to_numpy().reshape(-1, whole) for column in stored.rows.columns)
        paths, base, value = (base[:, width:], value[:, width:]), base[:, :width], value[:, :width]
        settings = part.values[numbers[:, 0] - part.first][:, list(self.dimensions)]
        return Batch(part, stored, numbers[:, 0], settings, value, self._change(base, value), paths)

    def _change(self, base: Array, value: Array) -> Array:
        change = value - base
        change[np.abs(change) <= self._noise] = 0.0
        with np.errstate(divide="ignore", invalid="ignore"):
            return change / np.where(self.in_levels, 1.0, np.abs(base) / 100)
