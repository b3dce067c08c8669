"""Moves figures as little as cross-entropy allows, until they meet linear conditions.

With a multiplier for each condition, and `pull` the sum of those on a figure, the solution is

    x = x0 exp(pull sign(x0))       for a figure that keeps its sign
    x = x0 + give pull              for one that may change it
    A x = b - band tanh(multiplier)

The last line is the entropy of an error that lies between -band and +band. Newton's method finds
the multipliers.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from cge.common import Array

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_TOLERANCE = 1e-11
_RIDGE = 1e-12
_MOST_STEPS = 150
_LONGEST_STEP = 5.0  # in the logarithm of a figure


@dataclass(frozen=True, kw_only=True)
class Problem:
    """Describes the figures and the conditions on them."""

    prior: Array
    give: Array  # how readily a figure that may change sign moves; 0 for one that keeps its sign
    weights: csr_array  # a row for each condition
    goals: Array
    bands: Array  # how far each condition may miss

    def curvature(self, figures: Array) -> Array:
        spread = np.where(self.give > 0, self.give, np.abs(figures))
        return (self.weights.multiply(spread) @ self.weights.T).toarray()


def fit(problem: Problem) -> tuple[Array, Array, bool]:
    """Returns the figures, the conditions' multipliers, and whether the conditions are met."""
    prior, give, weights, bands = problem.prior, problem.give, problem.weights, problem.bands

    def at(multipliers: Array) -> tuple[Array, Array]:
        pull = weights.T @ multipliers
        figures = np.where(
            give > 0, prior + give * pull, prior * np.exp(np.where(give > 0, 0, pull * np.sign(prior)))
        )
        return figures, weights @ figures + bands * np.tanh(multipliers) - problem.goals

    multipliers = np.zeros(len(bands))
    figures, excess = at(multipliers)
    for _ in range(_MOST_STEPS):
        if (np.abs(excess) <= _TOLERANCE * (abs(weights) @ np.abs(figures))).all():
            return figures, multipliers, True
        hessian = problem.curvature(figures) + np.diag(bands * (1 - np.tanh(multipliers) ** 2))
        step = -solve_scaled(hessian, excess)
        longest = max(
            np.abs(weights.T @ step)[give == 0].max(initial=0), np.abs(step[bands > 0]).max(initial=0)
        )
        step *= min(1, _LONGEST_STEP / max(longest, 1e-300))
        # The dual is convex, so a step is good if its slope has not risen far past zero by the end.
        slope = excess @ step
        for _ in range(40):
            trial = at(multipliers + step)
            if trial[1] @ step <= -slope / 2 or longest < 1e-3:
                break
            step, slope = step / 2, slope / 2
        multipliers, (figures, excess) = multipliers + step, trial
        if np.abs(multipliers).max() > 100:
            break
    return figures, multipliers, False


def solve_scaled(matrix: Array, right: Array) -> Array:
    """Solves a positive semi-definite system whose rows differ greatly in size."""
    unit = 1 / np.sqrt(np.where(np.diag(matrix) > 0, np.diag(matrix), np.inf))
    scaled = matrix * np.outer(unit, unit)
    np.fill_diagonal(scaled, 1 + _RIDGE)
    return (unit * np.linalg.solve(scaled, (unit * right.T).T).T).T
