"""Which settings matter most, from the draws already solved."""

import warnings
from collections import Counter
from collections.abc import Collection, Iterator, Sequence
from typing import Any

import numpy as np

from cge.model._books import Array
from cge.model._catalogue import Key

COLUMNS = ("scenario", "variable", "account", "by", "parameter", "first_order", "correlation")

FEWEST_DRAWS = 128  # With fewer, the indices are mostly noise.
MOST_DRAWS = 4096  # More would add time, and little precision.
MOST_HEADLINES = 60

_HEADLINES = (
    *("real_gdp", "exchange_rate", "total_consumption", "total_investment", "total_exports", "total_imports"),
    *("interest_tax_revenue", "real_tax_revenue", "property_price", "utility", "equivalent_variation"),
    *("investment", "instrument_stock", "factor_price", "output", "price"),
)


def explained(keys: Sequence[Key], wanted: Collection[str] | None) -> list[int]:
    """The places of the wanted results, or else of as many headline variables as are quick to do."""
    if wanted is None:
        counts, wanted = Counter(key[0] for key in keys), []
        for name in [name for name in _HEADLINES if name in counts] or counts:
            if sum(counts[other] for other in (*wanted, name)) <= MOST_HEADLINES:
                wanted = [*wanted, name]
    return [i for i, key in enumerate(keys) if key[0] in wanted]


def importance(
    names: Sequence[str], settings: Array, keys: Sequence[Key], changes: Array
) -> Iterator[tuple[Any, ...]]:
    """For each result that varies, the share of its variance that each setting accounts for alone."""
    from SALib.analyze import rbd_fast
    from scipy.stats import rankdata, zscore

    problem, ranks = {"num_vars": len(names), "names": list(names)}, zscore(rankdata(settings, axis=0))
    for key, change in zip(keys, changes.T, strict=True):
        if not np.ptp(change) > 1e-7 * np.abs(change).max():
            continue
        # With no resamples, SALib warns that it has no confidence interval.
        with warnings.catch_warnings(action="ignore", category=RuntimeWarning):
            shares = np.array(rbd_fast.analyze(problem, settings, change, num_resamples=0)["S1"])
        correlations = (ranks * zscore(rankdata(change))[:, None]).mean(0)
        for i in np.argsort(-shares, kind="stable"):
            yield *key, names[i], float(shares[i].clip(0, 1)), float(correlations[i])
