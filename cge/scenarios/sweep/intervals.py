"""Exact quantiles and sign shares of any number of draws, in a fixed amount of memory."""

from collections.abc import Iterator
from typing import IO, Any

import numpy as np

from cge.common import Array
from cge.scenarios.sweep.draws import Draws

COLUMNS = (
    *("scenario", "variable", "account", "by", "measure", "central", "mean", "low", "median", "high"),
    *("same_sign", "draws", "positive", "negative"),
)
IN_MEMORY = 2**19  # numbers


class ScratchTable:
    """Takes changes draw by draw, and gives them back result by result, through a scratch file."""

    def __init__(self, file: IO[bytes], width: int) -> None:
        self._file, self._width, self._counts = file, width, list[int]()

    @property
    def count(self) -> int:
        return sum(self._counts)

    def add(self, changes: Array) -> None:
        self._file.write(changes.T.tobytes())
        self._file.flush()
        self._counts.append(len(changes))

    def blocks(self) -> Iterator[Array]:
        """A row for each of the next few results."""
        step = max(IN_MEMORY // self.count, 1)
        for first in range(0, self._width, step):
            block, done = np.empty((min(step, self._width - first), self.count)), 0
            for count in self._counts:
                self._file.seek(8 * (done * self._width + first * count))
                piece = np.frombuffer(self._file.read(8 * len(block) * count))
                block[:, done : done + count] = piece.reshape(len(block), count)
                done += count
            yield block


def intervals(draws: Draws, scratch: ScratchTable, width: float) -> Iterator[tuple[Any, ...]]:
    figures: list[list[Any]] = [[None] * 6] * len(draws.keys)
    if scratch.count:
        figures = np.vstack([_figures(block, width) for block in scratch.blocks()]).tolist()
    for key, in_levels, central, row in zip(
        draws.keys, draws.in_levels, draws.central.tolist(), figures, strict=True
    ):
        *spread, positive, negative = row
        same_sign = None if central == 0 else positive if central > 0 else negative
        measure = "change" if in_levels else "change_pct"
        yield draws.name, *key, measure, central, *spread, same_sign, scratch.count, positive, negative


def _figures(changes: Array, width: float) -> Array:
    changes.sort()
    quantiles = np.quantile(changes, [(1 - width) / 2, 0.5, (1 + width) / 2], axis=1)
    return np.column_stack([changes.mean(1), *quantiles, (changes > 0).mean(1), (changes < 0).mean(1)])
