"""Paths of a solved model: impulse responses, simulations, and the moments of a sample."""

from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.numerics.lapack import lapack
from cge.dsge.numerics.moments import Moments, cholesky
from cge.dsge.numerics.rule import Rule

MOST_VALUES = 50_000_000


def check_size(periods: int, series: int) -> None:
    if periods * max(series, 25) > MOST_VALUES:
        most = MOST_VALUES // max(series, 25)
        raise InputError(f"{periods:,} periods is over the limit of {most:,} for a model of this size.")


def simulate(rule: Rule, shocks: Array, *, start: Array | None = None, pruning: bool = True) -> Array:
    """Simulates deviations from the steady state, a row for each row of `shocks`.

    `start` is that of the states.
    """
    first = np.zeros(len(rule.states)) if start is None else start
    with np.errstate(all="ignore"):
        if rule.order == 3:
            from cge.dsge.numerics import third_order_paths

            path = third_order_paths.simulate(rule, shocks, first, pruning)
        else:
            path = _up_to_second_order(rule, shocks, first, pruning)
    if not np.isfinite(path).all():
        raise NoSolution("the simulation explodes. Add the option `pruning`, or make the shocks smaller.")
    return path[:, : rule.declared]


def _up_to_second_order(rule: Rule, shocks: Array, first: Array, pruning: bool) -> Array:
    second, path = np.zeros_like(first), shocks @ rule.impact.T
    for today, shock in zip(path, shocks, strict=True):
        today += rule.transition @ first
        if rule.curvature is None:
            first = today[rule.states]
            continue
        z = np.concatenate((first, shock))
        bend = rule.transition @ second + (rule.curvature @ z @ z + rule.risk) / 2
        # Pruning keeps the second-order terms out of next period's squares.
        first, second = (
            (today[rule.states], bend[rule.states]) if pruning else ((today + bend)[rule.states], second)
        )
        today += bend
    return path


def responses(rule: Rule, impulse: Array, periods: int) -> Array:
    """Gives the response to one impulse, a row for each period from impact.

    At second order it is the mean response over all histories of the pruned model. Dynare estimates that by
    simulation; but terms that are linear in the history average to zero, so the impulse alone gives it.
    """
    shocks = np.zeros((periods, len(impulse)))
    shocks[:1] = impulse
    return simulate(replace(rule, risk=np.zeros(len(rule.steady))), shocks)


def draw_shocks(covariance: Array, periods: int, random: "np.random.Generator") -> Array:
    return random.standard_normal((periods, len(covariance))) @ cholesky(covariance).T


def hp_bands(weights: Array, smoothing: float) -> Array:
    """Gives the lower bands of the Hodrick-Prescott trend's normal equations. A missing period weighs 0."""
    ones, bands = np.ones(len(weights) - 2), np.zeros((3, len(weights)))
    bands[0] = weights + smoothing * np.convolve(ones, (1, 4, 1))
    bands[1, :-1] = smoothing * np.convolve(ones, (-2, -2))
    bands[2, :-2] = smoothing
    return bands


def hp_cycle(series: Array, smoothing: float) -> Array:
    """Gives each column less its Hodrick-Prescott trend."""
    count = len(series)
    if count < 3:
        return np.zeros_like(series)
    bands = hp_bands(np.ones(count), smoothing)
    centred = series - series.mean(axis=0)
    return centred - lapack().dpbsv(bands, centred, lower=1)[1]


def sample_moments(series: Array, lags: int, smoothing: float = 0) -> Moments:
    """Gives the moments of a simulated path. As in Dynare, the mean is that of the unfiltered series."""
    cycle = hp_cycle(series, smoothing) if smoothing else series - series.mean(axis=0)
    variance = cycle.T @ cycle / len(cycle)
    own = np.zeros((lags, series.shape[1]))
    with np.errstate(all="ignore"):
        for lag in range(1, lags + 1):
            now, before = cycle[lags:], cycle[lags - lag : -lag]
            own[lag - 1] = (now * before).mean(axis=0) / (
                now.std(axis=0, ddof=1) * before.std(axis=0, ddof=1)
            )
    return Moments(series.mean(axis=0), variance, own * variance.diagonal())


def conditional_decomposition(rule: Rule, covariance: Array, horizons: list[int]) -> Array:
    """Gives each shock's share of the first-order forecast error's variance, in per cent, by horizon,
    variable and shock.
    """
    linear = replace(rule, curvature=None, cubic=None)
    paths = np.stack(
        [responses(linear, impulse, max(horizons)) for impulse in cholesky(covariance).T], axis=2
    )
    parts = np.cumsum(paths**2, axis=0)[np.array(horizons) - 1]
    total = parts.sum(axis=2, keepdims=True)
    return 100 * parts / np.where(total > 1e-26 * total.max(), total, np.nan)
