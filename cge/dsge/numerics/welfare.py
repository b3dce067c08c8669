"""Welfare, W = U + beta E W[+1], under a decision rule."""

from dataclasses import replace

import numpy as np

from cge.common import Array
from cge.dsge.numerics.moments import lyapunov, moments
from cge.dsge.numerics.rule import Rule


class Welfare:
    """Welfare to first or second order, as a function of last period's states and today's shocks."""

    def __init__(self, rule: Rule, covariance: Array, objective: Array, discount: float, order: int) -> None:
        """Approximates welfare. `objective` is U with its derivatives, as `System.with_slopes` gives it."""
        self._rule, self._covariance, self._discount, self._order = rule, covariance, discount, order
        whole = np.pad(objective, (0, len(rule.steady) - rule.declared))
        self._value, self._slopes, self._curvature = whole[0, 0], whole[0, 1:], whole[1:, 1:]

    def unconditional(self) -> float:
        """Gives the mean of welfare over all histories, or NaN if the objective has a unit root."""
        mean = self._value
        if self._order > 1:
            found = moments(replace(self._rule, cubic=None), self._covariance, lags=0)
            sloped, curved = np.flatnonzero(self._slopes), np.flatnonzero(self._curvature.any(axis=0))
            mean += self._slopes[sloped] @ (found.mean[sloped] - self._rule.steady[sloped])
            mean += (
                self._curvature[np.ix_(curved, curved)] * found.covariance[np.ix_(curved, curved)]
            ).sum() / 2
        return float(mean / (1 - self._discount))

    def conditional(self, states: Array, shocks: Array) -> float:
        """Gives welfare from these deviations of last period's states, and these shocks today."""
        rule, discount, count = self._rule, self._discount, len(states)
        moves, start = np.hstack((rule.transition, rule.impact)), np.concatenate((states, shocks))
        motion = rule.transition[rule.states]
        # A variable is worth what it adds to today's objective and, if it is a state, to later welfare.
        worth = self._slopes.copy()
        worth[rule.states] += discount * np.linalg.solve(
            np.eye(count) - discount * motion.T, self._slopes @ rule.transition
        )
        welfare = self._value / (1 - discount) + worth @ moves @ start
        if self._order == 1:
            return float(welfare)
        bend, risk = moves.T @ self._curvature @ moves, 0.0
        if rule.curvature is not None and rule.risk is not None:
            bend, risk = bend + np.tensordot(worth, rule.curvature, 1), worth @ rule.risk
        later = lyapunov(np.sqrt(discount) * motion.T, bend[:count, :count])
        bend += discount * moves[rule.states].T @ later @ moves[rule.states]
        risk += discount * (bend[count:, count:] * self._covariance).sum()
        return float(welfare + (start @ bend @ start + risk / (1 - discount)) / 2)
