"""Tells from its content what an uploaded file is, and whether it holds the economy that is in use."""

from contextlib import suppress
from typing import Literal

import numpy as np

from cge import InputError
from cge.app.files import File
from cge.common import language, language_codes
from cge.files import name_key, open_book
from cge.sam import Sam

# A new version moves at most this share of all flows. Countries may share their accounts' names, and one
# country's SAMs for two years differ by more.
MOST_REVISED = 0.02

Likeness = Literal["same", "revised", "other"]


def distance(old: Sam, new: Sam) -> float:
    """Gives the sum of all changes in cells over the old SAM's flows, whichever way the new one is read."""
    return min(_distances(old, new))


def is_reversed(old: Sam, new: Sam) -> bool:
    """Says whether the new SAM is more like the old one when its rows and columns change places."""
    as_read, transposed = _distances(old, new)
    return transposed < as_read


def _distances(old: Sam, new: Sam) -> list[float]:
    """Compares cells by their accounts' names: with the new SAM as it was read, and transposed."""
    names = {name_key(name): None for sam in (old, new) for name in sam.names()}
    place = {name: i for i, name in enumerate(names)}
    before, after = np.zeros((2, len(place), len(place)))
    for cells, sam in ((before, old), (after, new)):
        order = [place[name_key(name)] for name in sam.names()]
        cells[np.ix_(order, order)] = sam.cells
    return [float(np.abs(before - cells).sum() / np.abs(before).sum()) for cells in (after, after.T)]


def likeness_of(share: float) -> Likeness:
    return "same" if share < 1e-12 else "revised" if share <= MOST_REVISED else "other"


def is_our_results(file: File) -> bool:
    """Says whether a workbook is a run's results.xlsx, by sheets that it has in each language."""
    with suppress(InputError):
        sheets = set(open_book(file.path).sheets)
        keys = ("run.topic.summary", "run.topic.scenarios", "run.topic.economy")
        return any({language(code)(key) for key in keys} <= sheets for code in language_codes())
    return False
