"""Finds the strongest paths between two accounts that pass through no account twice."""

from collections.abc import Iterator
from heapq import heappop, heappush

import numpy as np

from cge.common import Array

LONGEST = 12  # payments in a path
_MOST_STEPS = 200_000


def strongest_paths(
    shares: Array, start: int, end: int, most: int, least: float
) -> Iterator[tuple[list[int], float]]:
    """Yields each path with its product of shares, largest in size first, down to `least`.

    The search is best-first: a partial path is worth its product times the best that any walk could add.
    """
    size = np.abs(shares)
    np.fill_diagonal(size, 0)
    size[start] = size[:, end] = 0
    best = [np.eye(1, len(size), end)[0]]  # by the number of payments left
    for _ in range(LONGEST - 1):
        best.append(np.maximum(best[-1], (best[-1][:, None] * size).max(axis=0)))
    queue = [(0.0, [start], 1.0)]
    for _ in range(_MOST_STEPS):
        if not queue or not most:
            return
        _, path, product = heappop(queue)
        if path[-1] == end:
            most -= 1
            yield path, product
            continue
        promise = abs(product) * size[:, path[-1]] * best[LONGEST - len(path)]
        promise[path] = 0
        for onward in np.flatnonzero(promise > least).tolist():
            heappush(queue, (-promise[onward], [*path, onward], product * float(shares[onward, path[-1]])))
