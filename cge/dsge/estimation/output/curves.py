"""Curves for charts: each parameter's prior and posterior, and the log densities near the mode."""

import math
from collections.abc import Sequence

import numpy as np

from cge.common import Array
from cge.dsge.estimation.posterior.likelihood import Posterior
from cge.dsge.estimation.posterior.mode import Box
from cge.dsge.estimation.posterior.priors import Prior
from cge.dsge.grid import Grid

_POINTS = 81
_CHECKED = 41


def densities(priors: dict[str, Prior], mode: Array, std: Array, draws: Array | None) -> Grid:
    """Tabulates each prior and posterior density.

    Without draws, the posterior is the normal that fits at the mode.
    """
    curves = []
    for index, prior in enumerate(priors.values()):
        near, heights = (
            _normal(mode[index], std[index]) if draws is None else _smoothed_histogram(draws[:, index])
        )
        wide = np.linspace(
            prior.quantile(0.005), prior.quantile(0.995 if prior.std < math.inf else 0.9), _POINTS
        )
        x = np.sort(np.append(wide, np.nan_to_num(near, nan=mode[index]).clip(prior.low, prior.high)))
        after = np.interp(x, near, heights, left=0, right=0) if np.isfinite(heights).all() else x * np.nan
        before = np.exp([prior.log_density(value) for value in x.tolist()])
        curves += [x, np.where((prior.low < x) & (x < prior.high), before, np.nan), after]
    return _grid("Prior and posterior densities", list(priors), ("value", "prior", "posterior"), curves)


def mode_check(posterior: Posterior, mode: Array, widths: Array, box: Box) -> Grid:
    curves = []
    for index, axis in enumerate(np.eye(len(mode))):
        x = (mode[index] + widths[index] * np.linspace(-3, 3, _CHECKED)).clip(box.low[index], box.high[index])
        curves.append(x)
        for density in (posterior, posterior.likelihood):
            heights = np.array([density(np.where(axis, value, mode)) for value in x]) - density(mode)
            curves.append(np.where(np.isfinite(heights), heights, np.nan))
    names, title = (
        [one.name for one in posterior.likelihood.unknowns],
        "Log densities, less their values at the mode",
    )
    return _grid(title, names, ("value", "posterior", "likelihood"), curves)


def _grid(title: str, names: list[str], parts: Sequence[str], curves: list[Array]) -> Grid:
    columns = [(name, part) for name in names for part in parts]
    return Grid(title, range(1, len(curves[0]) + 1), columns, np.transpose(curves), "point", printed=False)


def _normal(centre: float, std: float) -> tuple[Array, Array]:
    scores = np.linspace(-4, 4, _POINTS)
    return centre + std * scores, np.exp(-(scores**2) / 2) / (std * math.sqrt(2 * math.pi))


def _smoothed_histogram(draws: Array) -> tuple[Array, Array]:
    """Gives a kernel density, mirrored at the ends so that it does not sag at a bound."""
    from scipy.ndimage import gaussian_filter1d

    if not np.ptp(draws):
        return _normal(draws[0], math.nan)
    counts, edges = np.histogram(draws, _POINTS)
    width, quartiles = edges[1] - edges[0], np.ptp(np.quantile(draws, [0.25, 0.75]))
    bandwidth = 1.5 * min(draws.std(), quartiles / 1.349 or math.inf) * len(draws) ** -0.2
    return edges[:-1] + width / 2, gaussian_filter1d(counts / (len(draws) * width), bandwidth / width)
