"""Arithmetic on arrays of indexes."""

import numpy as np

from cge.common import Array

MANY = 20_000  # NumPy widens narrow indexes at each use, which only a long array repays in memory.


def runs(starts: Array, counts: Array) -> Array:
    """Each start, followed by the numbers after it, `counts` long."""
    found = np.repeat(starts - counts.cumsum() + counts, counts)
    found += np.arange(len(found))
    return found


def compact(indexes: Array) -> Array:
    """Indexes to keep, in half the memory if there are many."""
    return indexes.astype(np.int32 if len(indexes) > MANY else np.intp, copy=False)


def distinct(keys: Array) -> tuple[Array, Array]:
    """The distinct keys in order, and each key's place among them. It needs less memory than `np.unique`."""
    order = keys.argsort(kind="stable")  # quickest on keys that are in order for long stretches
    keys = keys[order]
    is_new = np.ones(len(keys), dtype=bool)
    np.not_equal(keys[1:], keys[:-1], out=is_new[1:])
    keys, places = keys[is_new], np.empty(len(keys), dtype=np.int32)
    is_new[:1] = False
    places[order] = is_new.cumsum(dtype=np.int32)
    return keys, compact(places)
