"""Fits a table's columns to the width of a page: which stand together, and how wide each is."""

from collections.abc import Sequence
from typing import NamedTuple


class Need(NamedTuple):
    """The widths at which a column can be read, and at which nothing in it wraps."""

    least: float
    whole: float


def parts(needs: Sequence[Need], keys: int, room: float) -> list[list[int]]:
    """Divides the columns among as few tables as will fit, evenly. Each repeats the first `keys`."""
    rest, spare = range(keys, len(needs)), room - sum(need.least for need in needs[:keys])

    def packed(most: int) -> list[list[int]]:
        found, left = list[list[int]](), 0.0
        for at in rest:
            if not found or len(found[-1]) == most or needs[at].least > left:
                found.append([])
                left = spare
            found[-1].append(at)
            left -= needs[at].least
        return found

    fewest = packed(len(needs))
    even = packed(-(-len(rest) // max(len(fewest), 1)))
    return [[*range(keys), *own] for own in (even if len(even) == len(fewest) else fewest) or [[]]]


def widths(needs: Sequence[Need], room: float) -> list[float]:
    """Gives each column its least, and shares out the rest. A column that would wrap more gets more."""
    found = [need.least for need in needs]
    while wanting := [at for at, need in enumerate(needs) if need.whole > found[at]]:
        if (spare := room - sum(found)) < 1e-6:
            break
        weights = {at: needs[at].whole ** 0.5 for at in wanting}
        for at, weight in weights.items():
            found[at] = min(needs[at].whole, found[at] + spare * weight / sum(weights.values()))
    return found
