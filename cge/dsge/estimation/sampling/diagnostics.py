"""What a set of chains shows. Draws come as chain by draw, for one parameter.

R-hat and the effective sample size are the rank-normalised, split-chain ones of Vehtari, Gelman, Simpson,
Carpenter and Bürkner (2021).
"""

import math

import numpy as np
from scipy import special

from cge.common import Array

MOST_R_HAT = 1.05
FEWEST_EFFECTIVE_DRAWS = 100


def r_hat(draws: Array) -> float:
    """Gives R-hat, which is near 1 when the halves of all chains agree in their centre and spread."""
    if not _can_be_judged(draws):
        return math.nan
    halves = _halves(draws)
    distances = abs(halves - np.median(halves))
    return max(_spread_ratio(_normal_scores(halves)), _spread_ratio(_normal_scores(distances)))


def effective_size(draws: Array) -> float:
    """Works out how many independent draws would locate the centre as well as these do."""
    if not _can_be_judged(draws):
        return math.nan
    scores = _normal_scores(_halves(draws))
    length = scores.shape[1]
    waves = np.fft.rfft(scores - scores.mean(axis=1, keepdims=True), 2 * length)
    autocovariance = np.fft.irfft(abs(waves) ** 2)[:, :length].mean(axis=0) / length
    within, total = _variances(scores)
    correlation = 1 - (within - autocovariance) / total
    correlation[0] = 1
    # Geyer (1992): sums of neighbours are positive and falling until noise takes over.
    pairs = correlation[: length // 2 * 2].reshape(-1, 2).sum(axis=1)
    inefficiency = 2 * np.minimum.accumulate(pairs).clip(0).sum() - 1
    return float(scores.size / max(inefficiency, 1 / math.log10(scores.size)))


def shortest_interval(draws: Array, level: float) -> tuple[Array, Array]:
    """Gives the highest-density interval, along the first axis."""
    ordered = np.sort(draws, axis=0)
    span = min(int(level * len(ordered)), len(ordered) - 1)
    best = np.argmin(ordered[span:] - ordered[: len(ordered) - span], axis=0, keepdims=True)
    return np.take_along_axis(ordered, best, 0)[0], np.take_along_axis(ordered, best + span, 0)[0]


def harmonic_mean_density(draws: Array, log_posterior: Array) -> float:
    """Gives Geweke's (1999) log marginal density, averaged over nine cuts.

    Here `draws` is draw by parameter.
    """
    centred, size = draws - draws.mean(axis=0), draws.shape[1]
    try:
        root = np.linalg.cholesky(centred.T @ centred / len(draws))
    except np.linalg.LinAlgError:
        return math.nan
    distance = (np.linalg.solve(root, centred.T) ** 2).sum(axis=0)
    ratio = -(size * math.log(2 * math.pi) + distance) / 2 - np.log(root.diagonal()).sum() - log_posterior
    estimates = []
    for share in np.linspace(0.1, 0.9, 9):
        inside = distance <= special.chdtri(size, 1 - share)
        if not inside.any():
            return math.nan
        estimates.append(math.log(share * len(draws)) - special.logsumexp(ratio[inside]))
    return float(np.mean(estimates))


def _can_be_judged(draws: Array) -> bool:
    return draws.shape[1] >= 8 and bool(np.ptp(_halves(draws), axis=1).any())


def _halves(draws: Array) -> Array:
    half = draws.shape[1] // 2
    return np.concatenate((draws[:, :half], draws[:, -half:]))


def _normal_scores(draws: Array) -> Array:
    _, which, repeats = np.unique(draws.ravel(), return_inverse=True, return_counts=True)
    ranks = (repeats.cumsum() - (repeats - 1) / 2)[which].reshape(draws.shape)
    return special.ndtri((ranks - 3 / 8) / (draws.size + 1 / 4))


def _variances(chains: Array) -> tuple[float, float]:
    """Gives the variance within a chain, and that over all of them."""
    return chains.var(axis=1, ddof=1).mean(), chains.var(axis=1).mean() + chains.mean(axis=1).var(ddof=1)


def _spread_ratio(chains: Array) -> float:
    within, total = _variances(chains)
    return math.sqrt(total / within) if within else math.inf
