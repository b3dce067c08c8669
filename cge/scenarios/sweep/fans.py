"""The spread of a dynamic sweep's draws in every year, from which fan charts are drawn."""

from collections.abc import Iterator
from itertools import product
from typing import Any

import numpy as np

from cge.common import Array
from cge.model import VARIABLES
from cge.scenarios.running.outcome import Records
from cge.scenarios.sweep.draws import NOISE, Draws
from cge.scenarios.sweep.intervals import ScratchTable

COLUMNS = (
    *("scenario", "year", "variable", "account", "by", "measure", "central"),
    *("low", "lower_quartile", "median", "upper_quartile", "high"),
)


class Fans:
    """Measures each followed result in the baseline, in the scenario, and as the change between them."""

    def __init__(self, draws: Draws, paths: Records) -> None:
        self._name, self._places = draws.name, list(product(draws.store.job.years, draws.followed))
        rows = {(row[1], tuple(row[2:5])): row[5:7] for row in paths.rows if row[0] == draws.name}
        self._central = np.array([rows[place] for place in self._places]).reshape(-1, 2).T
        records = [VARIABLES[key[0]] for _, key in self._places]
        self._in_levels = np.array([r.is_balance or r.unit == "rate" for r in records], bool) | (
            self._central[0] == 0
        )
        self.width = 3 * len(self._places)

    def measured(self, base: Array, value: Array) -> Array:
        change = np.where(np.abs(value - base) > NOISE * np.abs(base), value - base, 0.0)
        with np.errstate(divide="ignore", invalid="ignore"):
            return np.hstack([base, value, change / np.where(self._in_levels, 1.0, np.abs(base) / 100)])

    def rows(self, scratch: ScratchTable, interval: float) -> Iterator[tuple[Any, ...]]:
        if not (scratch.count and self.width):
            return
        shares = [(1 - interval) / 2, 0.25, 0.5, 0.75, (1 + interval) / 2]
        spreads = np.vstack([np.quantile(block, shares, axis=1).T for block in scratch.blocks()])
        table = np.column_stack([self.measured(*self._central), spreads]).reshape(3, len(self._places), -1)
        for i, (year, key) in enumerate(self._places):
            measures = ("base", "value", "change" if self._in_levels[i] else "change_pct")
            for measure, figures in zip(measures, table[:, i].tolist(), strict=True):
                yield self._name, year, *key, measure, *figures
