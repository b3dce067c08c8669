"""The data's moments beside the model's."""

import numpy as np

from cge.common import Array
from cge.dsge.grid import Grid
from cge.dsge.numerics.moments import hp_gain, moments
from cge.dsge.numerics.rule import Rule


def data_moments(values: Array) -> Array:
    """Gives each column's mean, standard deviation, autocorrelation, and correlation with the first."""
    rows = []
    for series in values.T:
        seen = series[~np.isnan(series)]
        sizes = (seen.mean(), seen.std(ddof=1)) if len(seen) > 1 else (np.nan, np.nan)
        rows.append([*sizes, _correlation(series[1:], series[:-1]), _correlation(series, values[:, 0])])
    return np.array(rows)


def _correlation(first: Array, second: Array) -> float:
    """Gives the correlation of two series over the periods that have both."""
    pair = np.array([first, second])[:, ~np.isnan(first + second)]
    return float(np.corrcoef(pair)[0, 1]) if pair.shape[1] > 2 and np.ptp(pair, axis=1).all() else np.nan


def model_moments(
    rule: Rule, shocks: Array, rows: Array, *, errors: Array | None = None, hp_filter: float = 0
) -> Array:
    """Gives the moments of `data_moments` for the model's variables at `rows`.

    `errors` is the covariance of the measurement errors.
    """
    found = moments(rule, shocks, lags=1, gain=hp_gain(hp_filter) if hp_filter else None)
    covariance = found.covariance[np.ix_(rows, rows)] + (0 if errors is None else errors)
    std = np.sqrt(covariance.diagonal().clip(0))
    varying = np.where(std > 0, std, np.nan)
    persistence, comovement = (
        found.autocovariance[0, rows] / varying**2,
        covariance[0] / (varying * varying[0]),
    )
    return np.column_stack((found.mean[rows] * (not hp_filter), std, persistence, comovement))


def moments_grid(names: list[str], data: Array, model: Array | None = None) -> Grid:
    statistics = ("mean", "std", "autocorr", f"corr with {names[0]}")
    if model is None:
        return Grid("Moments of the data", names, statistics, data)
    rows = [(name, side) for name in names for side in ("data", "model")]
    return Grid(
        "Moments of the data and of the model", rows, statistics, np.hstack((data, model)), "variable, source"
    )
