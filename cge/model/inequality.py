"""Measures poverty and inequality among weighted records."""

import numpy as np

from cge.common import Array

DECILES = 10
# Someone exactly on the line is not poor, whatever rounding the solver leaves.
ROUNDING = 1e-9


def poverty_rate(spending: Array, people: Array, line: float) -> float:
    """Gives the share of people who spend less than the line."""
    return float(people[spending < line * (1 - ROUNDING)].sum() / people.sum())


def poverty_gap(spending: Array, people: Array, line: float) -> float:
    """Gives the mean shortfall as a share of the line, counting 0 for those who are not poor."""
    return float((people * np.maximum(1 - spending / line, 0)).sum() / people.sum())


def gini(spending: Array, people: Array) -> float:
    """Gives half the mean difference between two people, as a share of the mean."""
    order = np.argsort(spending)
    people, spent = people[order], (spending * people)[order]
    ranks = (people.cumsum() - people / 2) / people.sum()
    return max(float(2 * (spent * ranks).sum() / spent.sum() - 1), 0.0)


class Deciles:
    """Tenths of the people, ranked once. Records that tie, or that straddle a boundary, are shared out."""

    def __init__(self, ranked_by: Array, people: Array) -> None:
        self._people, self._rank = people, np.unique(ranked_by, return_inverse=True)[1]
        self._below = self._running_total(people)

    def means(self, spending: Array) -> Array:
        ends = np.linspace(0, self._below[-1], DECILES + 1)
        return np.diff(np.interp(ends, self._below, self._running_total(spending * self._people))) / ends[1]

    def _running_total(self, amounts: Array) -> Array:
        return np.append(0, np.bincount(self._rank, amounts).cumsum())
