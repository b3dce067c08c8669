"""Theoretical moments of a solved model."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from cge.common import Array
from cge.dsge.numerics.lapack import lapack
from cge.dsge.numerics.rule import STABLE_BELOW, Rule
from cge.dsge.numerics.second_order import quadratic_sum

Gain = Callable[[Array], Array]  # a filter's squared gain at each frequency


@dataclass
class Moments:
    """The moments of the declared variables. A variable with a unit root has NaN."""

    mean: Array
    covariance: Array
    autocovariance: Array  # of each variable with itself; a row for each lag from 1
    by_shock: Array | None = None  # the variance that each orthogonalised shock gives; a column for each

    @classmethod
    def unknown(cls, count: int, lags: int) -> "Moments":
        return cls(np.full(count, np.nan), np.full((count, count), np.nan), np.full((lags, count), np.nan))

    @property
    def std(self) -> Array:
        return np.sqrt(np.maximum(self.covariance.diagonal(), 0))

    @property
    def _varying(self) -> Array:
        """The standard deviations, without those that are only rounding error."""
        return np.where(self.std > 1e-13 * np.nanmax(self.std, initial=0), self.std, np.nan)

    @property
    def correlation(self) -> Array:
        return self.covariance / np.outer(self._varying, self._varying)

    @property
    def autocorrelation(self) -> Array:
        return self.autocovariance / self._varying**2

    @property
    def decomposition(self) -> Array | None:
        """Gives each shock's share of each variable's variance, in per cent."""
        if self.by_shock is None:
            return None
        return 100 * self.by_shock / np.where(self._varying > 0, self.by_shock.sum(axis=1), np.nan)[:, None]


def cholesky(covariance: Array) -> Array:
    """Gives the lower factor, in the order that the shocks were declared. The matrix may be singular."""
    left, factor = covariance.copy(), np.zeros_like(covariance)
    for shock in range(len(left)):
        if left[shock, shock] > 1e-14 * covariance[shock, shock]:
            factor[shock:, shock] = left[shock:, shock] / np.sqrt(left[shock, shock])
            left -= np.outer(factor[:, shock], factor[:, shock])
    return factor


def lyapunov(transition: Array, noise: Array) -> Array:
    """Solves V = transition V transition' + noise, by doubling. `noise` may be a stack of matrices."""
    total = noise
    for _ in range(60):
        total = total + transition @ total @ transition.T
        transition = transition @ transition
        if np.abs(transition).max(initial=0) < 1e-20:
            break
    return total


def stationary_part(rule: Rule, stable_below: float = STABLE_BELOW) -> tuple[Array, Array]:
    """Gives a basis for the mixes of states that have no unit root, and the variables that need no others.

    It is Schur's, in which states that nearly cancel lose no digits when their motion is squared.
    """
    motion = rule.transition[rule.states]
    count, basis = 0, motion
    if len(motion):
        limit = min(2 - stable_below, stable_below)
        _, count, _, _, basis, _, _ = lapack().dgees(
            lambda re, im: re * re + im * im > limit**2, motion, sort_t=1
        )
    if not count:
        return basis, np.ones(len(rule.steady), dtype=bool)
    exposure = np.abs(rule.transition @ basis[:, :count]).max(axis=1)
    return basis[:, count:], exposure < 1e-11 + 1e-10 * np.abs(rule.transition).max(axis=1)


def hp_gain(smoothing: float) -> Gain:
    return lambda frequency: (1 - 1 / (1 + 4 * smoothing * (1 - np.cos(frequency)) ** 2)) ** 2


def band_gain(shortest: float, longest: float) -> Gain:
    def gain(frequency: Array) -> Array:
        folded = np.minimum(frequency, 2 * np.pi - frequency)
        return 1.0 * ((folded >= 2 * np.pi / longest) & (folded <= 2 * np.pi / shortest))

    return gain


def moments(
    rule: Rule,
    covariance: Array,
    *,
    lags: int = 5,
    gain: Gain | None = None,
    grid: int = 512,
    pruning: bool = False,
) -> Moments:
    """Gives a rule's theoretical moments.

    At second order the mean is of second order; so are the rest with `pruning`, and else of first.
    """
    basis, stationary = stationary_part(rule)
    factor = cholesky(covariance)
    loading, impact = rule.transition @ basis, rule.impact @ factor
    motion, push = basis.T @ loading[rule.states], basis.T @ impact[rule.states]
    states, through_states = np.zeros_like(motion), np.zeros_like(impact)
    for some in np.array_split(np.arange(len(factor)), 1 + len(factor) * loading.size // 5_000_000):
        parts = lyapunov(motion, push.T[some, :, None] * push.T[some, None, :])
        states += parts.sum(axis=0)
        through_states[:, some] = ((loading @ parts) * loading).sum(axis=2).T
    by_shock: Array | None
    if gain:
        variance, own, by_shock = _filtered(rule, impact, gain, grid, lags)
    else:
        variance = loading @ states @ loading.T + impact @ impact.T
        by_shock = through_states + impact**2
        own, ahead = np.zeros((lags, len(variance))), motion @ states @ loading.T + push @ impact.T
        for lag in range(lags):
            own[lag], ahead = (loading * ahead.T).sum(axis=1), motion @ ahead
    mean = rule.steady
    if rule.curvature is not None:
        quadratic = _Quadratic(rule, basis, states, covariance)
        mean = np.where(stationary & quadratic.stationary, mean + quadratic.mean(), np.nan)
        if pruning:
            stationary = stationary & quadratic.stationary
            more_variance, more_own = quadratic.covariances(lags)
            variance, own, by_shock = variance + more_variance, own + more_own, None
    count = rule.declared
    kept = np.where(stationary | bool(gain), 1.0, np.nan)[:count]  # a filter removes unit roots
    return Moments(
        mean[:count] * kept,
        variance[:count, :count] * np.outer(kept, kept),
        own[:, :count] * kept,
        None if by_shock is None else by_shock[:count] * kept[:, None],
    )


def cancels(rule: Rule, found: Moments, row: int) -> bool:
    """Tells whether a variable's second-order mean is a tiny remainder of its terms."""
    if rule.curvature is None:
        return False
    own = np.flatnonzero(np.asarray(rule.states) < rule.declared)
    std = np.nan_to_num(found.std[np.asarray(rule.states, dtype=int)[own]])
    terms = std @ np.abs(rule.curvature[row][np.ix_(own, own)]) @ std
    return bool(terms > 1e7 * (abs(found.mean[row]) + found.std[row] + 1e-8))


def _filtered(rule: Rule, impact: Array, gain: Gain, grid: int, lags: int) -> tuple[Array, Array, Array]:
    """Sums the filtered spectrum over Dynare's grid of frequencies; its two halves mirror each other."""
    steps = np.arange(1, grid // 2 + 1)
    frequencies = 2 * np.pi * steps / grid
    weights = gain(frequencies) * np.where(2 * steps == grid, 1, 2) / grid
    motion, count = rule.transition[rule.states], len(impact)
    variance, own, by_shock = np.zeros((count, count)), np.zeros((lags, count)), np.zeros(impact.shape)
    for part in np.array_split(np.flatnonzero(weights), 1 + grid * motion.size // 2_000_000):
        turns = np.exp(1j * frequencies[part])[:, None, None] * np.eye(len(motion))
        response = impact + rule.transition @ np.linalg.solve(turns - motion, impact[None, rule.states])
        response *= np.sqrt(weights[part])[:, None, None]
        variance += np.tensordot(response, response.conj(), ((0, 2), (0, 2))).real
        power = np.abs(response) ** 2
        by_shock += power.sum(axis=0)
        own += np.cos(np.outer(np.arange(1, lags + 1), frequencies[part])) @ power.sum(axis=2)
    return variance, own, by_shock


class _Quadratic:
    """The second-order part of a pruned solution: y = loading s[-1] + (z' G z + risk)/2, with s its states.

    z, the first-order states and the shocks, is normal. So this part is uncorrelated with the first-order
    one, and Cov(z' G z/2, z z') = V G V, where V is the variance of z.
    """

    def __init__(self, rule: Rule, basis: Array, states: Array, covariance: Array) -> None:
        assert rule.curvature is not None and rule.risk is not None
        self.risk, self.loading = rule.risk, rule.transition @ basis
        self.to_states = basis.T @ np.eye(len(rule.steady))[rule.states]
        self.motion = self.to_states @ self.loading
        narrow = _diagonal(basis, np.eye(len(covariance)))
        self.forms, self.variance = narrow.T @ rule.curvature @ narrow, _diagonal(states, covariance)
        self.step = np.zeros_like(self.variance)
        self.step[: len(states)] = self.to_states @ np.hstack((self.loading, rule.impact))
        # A variable whose curvature involves a unit root has no moments, nor has any that it feeds.
        lost = rule.curvature - narrow @ self.forms @ narrow.T
        fed = lost.reshape(len(lost), -1) @ np.sin(1 + np.arange(lost[0].size))  # any mix that is not special
        self.stationary = np.ones(len(fed), dtype=bool)
        for _ in range(len(self.motion) + 1):
            self.stationary &= np.abs(fed) < 1e-9 * np.abs(rule.curvature).max(initial=1)
            fed = self.loading @ (self.to_states @ fed)

    def mean(self) -> Array:
        push = (np.tensordot(self.forms, self.variance) + self.risk) / 2
        return push + self.loading @ np.linalg.solve(
            np.eye(len(self.motion)) - self.motion, self.to_states @ push
        )

    def covariances(self, lags: int) -> tuple[Array, Array]:
        def with_squares(stack: Array) -> Array:
            """Turns covariances with z z' into covariances with z' G z/2, a row for each variable."""
            return np.tensordot(self.forms, stack, ((1, 2), (1, 2))) / 2

        direct = self.variance @ self.forms @ self.variance
        entering = self.step @ np.tensordot(self.to_states, direct, 1) @ self.step.T
        carried = quadratic_sum(self.motion, entering, self.step.T)
        cross = with_squares(carried) @ self.loading.T
        fresh = with_squares(direct) + cross + cross.T
        states = lyapunov(self.motion, self.to_states @ fresh @ self.to_states.T)
        variance = self.loading @ states @ self.loading.T + fresh
        own, lagged = np.zeros((lags, len(variance))), variance
        squares = direct + np.tensordot(self.loading, carried, 1)
        for lag in range(lags):
            squares = self.step @ squares @ self.step.T
            lagged = self.loading @ self.to_states @ lagged + with_squares(squares)
            own[lag] = lagged.diagonal()
        return variance, own


def _diagonal(first: Array, second: Array) -> Array:
    return np.block(
        [[first, np.zeros((len(first), second.shape[1]))], [np.zeros((len(second), first.shape[1])), second]]
    )
