"""Recognises the tables of input-output analysis, which have a SAM's shape but are none."""

import numpy as np

from cge.common import Array, Message
from cge.sam.gaps import gaps, gross_flows

ONLY_FLOWS = "sam_reading.only_flows"  # the key of the note that a table has only intermediate flows
WHAT_A_SAM_NEEDS = Message(
    "sam_reading.needs",
    "A SAM has amounts of money, with a row and a column for the factors, households, government, saving and "
    "the rest of the world as well as for each industry.",
)
_LARGEST_MULTIPLIER = 20


def ratios_in(cells: Array) -> Message | None:
    """Says what the table is, if it holds coefficients or multipliers and not amounts."""
    own, size = cells.diagonal(), np.abs(cells)
    if not cells.any() or size.max() > _LARGEST_MULTIPLIER:
        return None
    if np.array_equal(cells, np.eye(len(cells))):
        return Message("sam_reading.identity", "an identity matrix")
    used = gross_flows(cells) > 0
    if np.median(np.abs(gaps(cells))[used] / gross_flows(cells)[used]) < 0.005:
        return None  # it balances, so it may be a SAM in large units
    if own[used].min() > 1 - 1e-6 and np.median(size[~np.eye(len(cells), dtype=bool)]) < 0.5:
        return Message("sam_reading.inverse", "a Leontief inverse or a table of multipliers")
    without_identity = np.abs(np.eye(len(cells)) - cells) if own[used].min() > 0.2 else size
    if min(size.sum(axis=0).max(), without_identity[:, used].sum(axis=0).max()) < 1.01:
        is_sparse_and_open = np.count_nonzero(cells) < 3 * len(cells) and size.sum(axis=0).max() < 0.99
        return (
            None if is_sparse_and_open else Message("sam_reading.coefficients", "input-output coefficients")
        )
    return None


def only_flows(cells: Array) -> Message | None:
    """Gives a note if nearly all accounts buy from themselves, as industries do, and they do not balance."""
    used = gross_flows(cells) > 0
    if used.sum() < 4 or np.mean(cells.diagonal()[used] > 0) < 0.9 or is_nearly_balanced(cells):
        return None
    return Message(
        "sam_reading.only_flows",
        "This looks like the intermediate flows of an input-output table, and not like a SAM. {needs}",
        needs=WHAT_A_SAM_NEEDS,
    )


def is_nearly_balanced(cells: Array) -> bool:
    """Tells whether most accounts nearly balance, as in even a faulty SAM but not in a table of shares."""
    size = gross_flows(cells)
    shares = np.sort(np.abs(gaps(cells))[size > 0] / size[size > 0])
    middle = shares[(len(shares) - 1) // 2 : len(shares) // 2 + 1]  # `np.median` would import numpy.ma
    return bool(len(middle) and middle.mean() < 0.15)
