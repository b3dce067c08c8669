"""Tells a file's own totals from its accounts, and checks the cells against them."""

import re

import numpy as np

from cge.common import Array, Message
from cge.files import fold
from cge.sam.wording import Amount, column_name, row_name

_SUM = r"tota(?:l|ls|les|le|ux)|sums?|suma|somme|جمع|مجموع|итого|всего|∑"
_TOTAL = rf"(?:sub|sous|grand|gran|row|col|column)?(?:{_SUM})"
_OF_ALL = (
    r"rows?|cols?|columns?|general|receipts?|incomes?|revenues?|expenditures?|expenses|spending|payments?|"
    r"outlays?|ingresos?|gastos?|filas?|columnas?|recettes|d[ée]penses|lignes?|colonnes?|"
    r"کل|سطر\w*|ستون\w*|ورودی\w*|خروجی\w*|دریافت\w*|پرداخت\w*"
)
_GRAND_TOTAL = re.compile(rf"(?:{_TOTAL}|tot|[rc]tot|کل)(?:{_OF_ALL})?")
_SOME_TOTAL = re.compile(rf"{_TOTAL}\b|.*\b{_TOTAL}$")
_CHECK = re.compile(r"checks?|check(?:sum|row|col)\w*|diff?|differences?|diferencia|control|کنترل|اختلاف")


def is_grand_total(name: str) -> bool:
    """Tells whether a name can only be a total's, such as "Total" or "Total receipts"."""
    return bool(_GRAND_TOTAL.fullmatch(re.sub(r"\(.+\)$|[\W_]", "", fold(name))))


def is_total(name: str) -> bool:
    """Tells whether a name may be a total's. Only its numbers can tell "Total activities" from an account."""
    return is_grand_total(name) or bool(_SOME_TOTAL.match(name.casefold().replace("_", " ")))


def is_check(name: str) -> bool:
    return bool(_CHECK.fullmatch(re.sub(r"[\W_]", "", fold(name))))


def adds_up(line: Array, before: Array, after: Array) -> bool:
    """Tells whether the line is the sum of the lines just before it, or just after."""
    sums = np.vstack([before[::-1].cumsum(axis=0), after.cumsum(axis=0)])
    return is_sum(line, sums)


def is_sum(line: Array, sums: Array) -> bool:
    """Tells whether the line is, to rounding, these sums or any one row of them."""
    return bool((np.abs(sums - line).sum(axis=-1) < 0.02 * np.abs(line).sum()).any())


def unnamed_total(cells: Array) -> int | None:
    """Returns the first or last account, if its row and its column are the sums of all the others."""
    for end, rest in ((len(cells) - 1, slice(None, -1)), (0, slice(1, None))):
        sides = [
            (side[end, rest], side[rest, rest].sum(axis=0)) for side in (cells, cells.T) if len(cells) > 3
        ]
        if sides and all(np.abs(own - sums).sum() < 0.2 * np.abs(own).sum() for own, sums in sides):
            return end
    return None


def unnamed_subtotals(cells: Array) -> list[int]:
    """Finds accounts such as "Households" whose row and column are the sums of those next to them."""
    totals = cells.sum(axis=1)
    reached = np.concatenate([[0.0], totals.cumsum()])
    found = []
    for i in np.flatnonzero(totals > 0):
        ends = (
            np.flatnonzero(np.abs(reached[i + 3 :] - reached[i + 1] - totals[i]) < 1e-3 * totals[i]) + i + 3
        )
        starts = np.flatnonzero(np.abs(reached[i] - reached[: max(i - 1, 0)] - totals[i]) < 1e-3 * totals[i])
        runs = [*(slice(i + 1, end) for end in ends[:3]), *(slice(start, i) for start in starts[-3:])]
        if any(_sums_unlike_parts(cells, run, int(i)) for run in runs):
            found.append(int(i))
    return found


def _sums_unlike_parts(cells: Array, run: slice, account: int) -> bool:
    """Tells whether the parts add up to the whole without being scaled copies of it.

    With scaled copies, the whole may be just one more account of the same pattern.
    """
    parts, whole = (np.concatenate([cells[lines], cells.T[lines]], axis=-1) for lines in (run, account))
    size = np.abs(whole).sum()
    if not np.abs(parts.sum(axis=0) - whole).sum() < 0.005 * size:
        return False
    copies = np.outer(np.abs(parts).sum(axis=1) / size, whole)
    return bool(np.abs(parts - copies).sum() > 0.02 * size)


def compare_totals(cells: Array, names: list[str], stated: dict[str, Array]) -> Message | None:
    """Says whether each "row" and "column" adds up to the total that the file states for it."""
    stated = {side: totals for side, totals in stated.items() if totals.any()}
    if not stated:
        return None
    unit, faults = _rounding_unit(cells), []
    for side, totals in stated.items():
        lines = cells if side == "row" else cells.T
        # Some zeros are small amounts, rounded away.
        sums, terms = lines.sum(axis=1), np.count_nonzero(lines, axis=1) + len(lines) // 5
        slack = max(unit, _rounding_unit(totals)) * (0.5 + np.sqrt(terms)) + 1e-5 * np.abs(lines).sum(axis=1)
        for i in np.flatnonzero((np.abs(sums - totals) > slack) & (totals != 0)):
            line = row_name(names[i]) if side == "row" else column_name(names[i])
            found, said = Amount(sums[i], 7), Amount(totals[i], 7)
            text = Message(
                "sam_reading.total_differs",
                "{line} adds up to {found}, but its total says {stated}",
                line=line,
                found=found,
                stated=said,
            )
            faults.append((abs(sums[i] - totals[i]), text))
    if not faults:
        return Message("sam_reading.totals_agree", "The cells add up to the file's own totals.")
    others = (
        Message("sam_reading.more_totals_differ", " ({count} more differ)", count=len(faults) - 1)
        if len(faults) > 1
        else ""
    )
    return Message(
        "sam_reading.totals_differ",
        "Warning: {widest}{others}. The cells were used, and the totals ignored.",
        widest=max(faults)[1],
        others=others,
    )


def _rounding_unit(values: Array) -> float:
    sample = values[values != 0][:1000]
    return next((10.0**-d for d in range(7) if (sample.round(d) == sample).all()), 0.0)
