"""Which settings matter most, from the draws already solved."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from cge.common import Array
from cge.model import Key

COLUMNS = ("scenario", "variable", "account", "by", "parameter", "first_order", "correlation")

FEWEST_DRAWS = 300
DRAWS_TO_A_SETTING = 20  # With fewer, a fitted curve would follow the noise.
ENOUGH_DRAWS = 2048  # More would add time, and little precision.
MOST_SETTINGS = 100  # The fit's time grows with their square.
MOST_HEADLINES = 16

_HEADLINES = (
    *("real_gdp", "total_investment", "exchange_rate", "interest_tax_revenue", "real_tax_revenue"),
    *("total_consumption", "property_price", "utility", "investment"),
)


def explained(keys: Sequence[Key], wanted: Collection[str] | None) -> list[int]:
    """The places of the wanted results, or else of as many headline variables as are quick to do."""
    if wanted is None:
        counts, wanted = Counter(key[0] for key in keys), []
        for name in [name for name in _HEADLINES if name in counts] or counts:
            if sum(counts[other] for other in (*wanted, name)) <= MOST_HEADLINES:
                wanted = [*wanted, name]
    return [i for i, key in enumerate(keys) if key[0] in wanted]


def draws_needed(settings: int) -> int:
    return max(FEWEST_DRAWS, DRAWS_TO_A_SETTING * settings)


def importance(
    names: Sequence[str], settings: Array, keys: Sequence[Key], changes: Array
) -> Iterator[tuple[Any, ...]]:
    """For each result that varies, the share of its variance that each setting accounts for alone."""
    from scipy.stats import rankdata, zscore

    ranks = zscore(rankdata(settings, axis=0))
    for key, change in zip(keys, changes.T, strict=True):
        if np.ptp(change) > 1e-7 * np.abs(change).max():
            shares = _first_order(names, ranks, zscore(change))
            correlations = (ranks * zscore(rankdata(change))[:, None]).mean(0)
            for i in np.argsort(-shares, kind="stable"):
                yield *key, names[i], float(shares[i]), float(correlations[i])


def _first_order(names: Sequence[str], settings: Array, result: Array) -> Array:
    """Each setting's share of the result's variance.

    HDMR fits a curve in every setting at once, so it takes any sample.

    Methods that look at one setting at a time, such as RBD-FAST, mistake the patterns of a Sobol sequence for
    effects, and can give half the variance to a setting that has none.
    """
    from SALib.analyze import hdmr

    if len(names) == 1:
        return np.ones(1)
    problem = {"num_vars": len(names), "names": list(names)}
    with warnings.catch_warnings(action="ignore"):
        found = hdmr.analyze(problem, settings, result, maxorder=1, m=4, K=1, R=len(result), lambdax=1e-6)
    return np.clip(found["Sa"], 0, 1)
