"""How far a SAM is from balance, and the words for it."""

from typing import Literal

import numpy as np
from numpy.typing import NDArray

from cge.sam.table import Sam

DUST = 1e-12  # of the largest cell
NEGLIGIBLE = 1e-6  # of the account's gross flows
ROUNDING = 1e-4  # of the sum of all cells

Cells = NDArray[np.float64]


def gaps(cells: Cells) -> Cells:
    """Each account's receipts less its spending."""
    return cells.sum(axis=1) - cells.sum(axis=0)


def gross_flows(cells: Cells) -> Cells:
    """Each account's size. Signs are ignored, because a total can net to zero."""
    size = np.abs(cells)
    return np.maximum(size.sum(axis=1), size.sum(axis=0))


def dust_level(cells: Cells) -> float:
    return DUST * float(np.abs(cells).max(initial=0))


def rounding_level(cells: Cells) -> float:
    return ROUNDING * float(np.abs(cells).sum())


def unbalanced(cells: Cells) -> NDArray[np.intp]:
    """The accounts whose gap is more than negligible, widest first."""
    width = np.abs(gaps(cells))
    found = np.flatnonzero(width > NEGLIGIBLE * gross_flows(cells) + 10 * dust_level(cells))
    return found[np.argsort(-width[found], kind="stable")]


def gap_size(sam: Sam) -> Literal["none", "rounding", "large"]:
    """Whether the SAM balances, is off by no more than rounding explains, or is further off."""
    if not len(unbalanced(sam.cells)):
        return "none"
    return "rounding" if np.abs(gaps(sam.cells)).max() <= rounding_level(sam.cells) else "large"


def describe_gaps(sam: Sam) -> str:
    """A sentence on the widest gap, and one on the other accounts that have a gap."""
    first, *others = unbalanced(sam.cells)
    receipts, spending = sam.cells[first].sum(), sam.cells[:, first].sum()
    apart = 100 * abs(receipts - spending) / gross_flows(sam.cells)[first]
    received, spent = told_apart(receipts, spending)
    name = sam.accounts[first].name
    text = f'account "{name}" receives {received} but spends {spent} ({amount(apart, 2)}% apart).'
    if others:
        gap = gaps(sam.cells)
        shown = ", ".join(f'"{sam.accounts[i].name}" by {amount(abs(gap[i]))}' for i in others[:3])
        text += f" Also off: {shown}" + (f" and {len(others) - 3} more." if len(others) > 3 else ".")
    return text


def balance_command(sam: Sam) -> str:
    file = str(sam.files[0]) if sam.files else "FILE"
    return f'cge sam balance "{file}"' if " " in file else f"cge sam balance {file}"


def amount(value: float, digits: int = 4) -> str:
    """A number for a sentence: whole units, and decimals only to reach this many digits."""
    if value == 0 or not 1e-5 <= abs(value) < 1e15:
        return f"{value + 0.0:.{digits}g}"
    decimals = max(0, digits - 1 - int(np.floor(np.log10(abs(value)))))
    text = f"{value:,.{decimals}f}"
    return text.rstrip("0").rstrip(".") if decimals else text


def told_apart(first: float, second: float, least: int = 4) -> tuple[str, str]:
    """Two amounts, with enough digits to differ."""
    digits = next((d for d in range(least, 16) if amount(first, d) != amount(second, d)), 16)
    return amount(first, digits), amount(second, digits)


def cell_name(sam: Sam, row: int | np.intp, column: int | np.intp) -> str:
    return f'row "{sam.accounts[row].name}", column "{sam.accounts[column].name}"'


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}" + ("" if number == 1 else "s")
