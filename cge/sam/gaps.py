"""Measures and describes how far a SAM is from balance."""

from typing import Literal

import numpy as np

from cge.common import Array, Message, joined, listing
from cge.sam.table import Sam
from cge.sam.wording import Amount, cell_name, told_apart

NOISE = 1e-12  # of the largest cell
NEGLIGIBLE = 1e-6  # of the account's gross flows
ROUNDING = 1e-4  # of the sum of all cells
OWN_ROUNDING = 0.02  # of the account's gross flows, unless the last printed digit explains more


def gaps(cells: Array) -> Array:
    """Returns each account's receipts less its spending."""
    return cells.sum(axis=1) - cells.sum(axis=0)


def gross_flows(cells: Array) -> Array:
    """Returns each account's size. Signs are ignored, because a total can net to zero."""
    size = np.abs(cells)
    return np.maximum(size.sum(axis=1), size.sum(axis=0))


def noise_level(cells: Array) -> float:
    """Returns the size below which a cell is only floating-point noise."""
    return NOISE * float(np.abs(cells).max(initial=0))


def rounding_level(cells: Array) -> float:
    """Returns the widest gap that rounding can explain."""
    return ROUNDING * float(np.abs(cells).sum())


def rounding_unit(values: Array) -> float:
    """Returns the last digit to which nearly all the values are given: 1, 0.1 and so on, or else 0."""
    sample = values[values != 0]
    sample = sample[:: len(sample) // 1000 + 1]
    is_whole = (np.isclose(sample.round(d), sample, rtol=1e-13, atol=0) for d in range(7))
    return next((10.0**-d for d, whole in enumerate(is_whole) if whole.sum() >= 0.95 * len(sample)), 0.0)


def beyond_rounding(cells: Array) -> Array:
    """Marks the accounts whose gap is too wide for rounding, beside the whole SAM or their own size."""
    # Some zeros are small amounts, rounded away.
    terms = np.count_nonzero(cells, axis=0) + np.count_nonzero(cells, axis=1) + len(cells) // 5
    own = np.maximum(OWN_ROUNDING * gross_flows(cells), rounding_unit(cells) * (0.5 + np.sqrt(terms)))
    whole = rounding_level(cells)
    return np.abs(gaps(cells)) > np.clip(own, 1e-5 * whole, whole)


def unbalanced(cells: Array) -> Array:
    """Returns the positions of the accounts whose gap is more than negligible, widest first."""
    width = np.abs(gaps(cells))
    found = np.flatnonzero(width > NEGLIGIBLE * gross_flows(cells) + 10 * noise_level(cells))
    return found[np.argsort(-width[found], kind="stable")]


def gap_size(sam: Sam) -> Literal["none", "rounding", "large"]:
    """Tells whether the SAM balances, is off by no more than rounding explains, or is further off."""
    if not len(unbalanced(sam.cells)):
        return "none"
    return "large" if beyond_rounding(sam.cells)[unbalanced(sam.cells)].any() else "rounding"


def describe_gaps(sam: Sam) -> Message:
    """Describes the widest gap that rounding cannot explain, if any, and names the others."""
    is_large = beyond_rounding(sam.cells)
    first, *others = sorted(unbalanced(sam.cells), key=lambda i: not is_large[i])
    receipts, spending = sam.cells[first].sum(), sam.cells[:, first].sum()
    apart = 100 * abs(receipts - spending) / gross_flows(sam.cells)[first]
    received, spent = told_apart(receipts, spending)
    name = sam.accounts[first].name
    text = Message(
        "sam.widest_gap",
        'account "{name}" receives {receipts} but spends {spending} ({apart}% apart).',
        name=name,
        receipts=received,
        spending=spent,
        apart=Amount(apart, 2),
    )
    if not others:
        return text
    gap = gaps(sam.cells)
    shown = [
        Message("sam.gap_of", '"{name}" by {gap}', name=sam.accounts[i].name, gap=Amount(abs(gap[i])))
        for i in others
    ]
    return joined([text, Message("sam.other_gaps", "Also off: {accounts}.", accounts=listing(shown, 3))])


def balance_command(sam: Sam) -> str:
    """Returns the command that would balance this SAM's file."""
    file = str(sam.files[0]) if sam.files else "FILE"
    return f'cge sam balance "{file}"' if " " in file else f"cge sam balance {file}"


def cell_at(sam: Sam, row: int | np.intp, column: int | np.intp) -> Message:
    """Names the cell at this position by its two accounts."""
    return cell_name(sam.accounts[row].name, sam.accounts[column].name)


def amount_in(sam: Sam, row: int | np.intp, column: int | np.intp) -> Message:
    """Gives the amount at this position, and names its cell."""
    return Message(
        "sam.amount_in",
        "{amount} in {cell}",
        amount=Amount(sam.cells[row, column]),
        cell=cell_at(sam, row, column),
    )
