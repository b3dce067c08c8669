"""Converts the cells of a matrix to numbers, and reports those that are not."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import chain, compress

import numpy as np

from cge.common import Array, InputError, Message
from cge.files import (
    UNCALCULATED,
    Cell,
    Grid,
    cell_text,
    decimal_marks,
    is_number,
    parse_number,
    two_readings,
)
from cge.sam.gaps import gaps, gross_flows, rounding_level
from cge.sam.reading.lines import Title

MOST_ACCOUNTS = 5_000
_LARGEST = 1e100
_MISSING = ("na", "n/a", "n.a.", "nan", "null", "none", "eps")


@dataclass(frozen=True, eq=False)
class Matrix:
    """Holds a table that may be the SAM. Its fault is raised only if it is the one chosen."""

    titles: list[Title]
    cells: Array
    range: str = ""  # empty for the long form
    notes: tuple[Message, ...] = ()
    fault: Message | None = None

    @property
    def size(self) -> int:
        return int(np.count_nonzero(gross_flows(self.cells)))

    @property
    def imbalance(self) -> float:
        return float(np.abs(gaps(self.cells)).sum() / (np.abs(self.cells).sum() or 1))


def balances(cells: Array) -> bool:
    return bool(np.abs(gaps(cells)).max(initial=0) <= rounding_level(cells))


def check_size(accounts: int, source: str) -> None:
    if accounts > MOST_ACCOUNTS:
        raise InputError(
            Message(
                "sam_reading.too_many_accounts",
                "the SAM has about {count:,} accounts, over the limit of {limit:,}. Merge some "
                "accounts first.",
                count=accounts,
                limit=MOST_ACCOUNTS,
            ).at(source)
        )


def as_numbers(block: Sequence[Sequence[Cell]], decimal: str) -> Array:
    """Converts cells to numbers. Blanks and dashes are zero, and what is not a number is NaN."""
    values = np.zeros((len(block), len(block[0]) if block else 0))
    known: dict[Cell, float] = {}

    def number(cell: Cell) -> float:
        if cell not in known:
            try:
                known[cell] = parse_number(cell, decimal) or 0.0
            except ValueError:
                known[cell] = np.nan
        return known[cell]

    places = list(range(values.shape[1]))
    for line, row in zip(values, block, strict=True):
        filled = list(filter(None, row))
        line[list(compress(places, row))] = _plain(filled, decimal) or list(map(number, filled))
        line[~(np.abs(line) < _LARGEST)] = np.nan
    return values


def _plain(cells: Sequence[Cell], decimal: str) -> list[float] | None:
    """Converts cells that hold only what Python reads by itself, which is many times faster."""
    try:
        return list(map(float, cells)) if decimal == "." else None
    except ValueError:
        return None


def text_fault(grid: Grid, places: Iterable[tuple[int, int, Message]], cells: Array) -> Message | None:
    """Reports the first of these cells that is not a number. NA may mean a blank if the SAM then balances."""
    excused = _MISSING if balances(cells) else ()
    for row, column, whose in places:
        cell = grid.rows[row][column]
        if cell_text(cell).casefold() in excused:
            continue
        place = Message("", "{cell} ({accounts})", cell=grid.place(row, column), accounts=whose)
        if cell == UNCALCULATED:
            return Message(
                "sam_reading.uncalculated",
                "this is a formula with no saved result. Open the file in a spreadsheet, "
                "recalculate and save it.",
            ).at(place)
        if is_number(cell) and isinstance(cell, str):
            return Message(
                "sam_reading.other_decimal",
                '"{text}" does not fit the decimal mark of the other cells, or is too large. '
                "Correct it, or set `decimal` (--decimal point, comma or slash).",
                text=cell_text(cell),
            ).at(place)
        return Message(
            "sam_reading.not_a_number",
            '"{text}" is not a number. Write the amount, or leave the cell blank.',
            text=cell_text(cell)[:60],
        ).at(place)
    return None


def best_reading(
    grid: Grid, block: Sequence[Sequence[Cell]], decimal: str | None, read: Callable[[str], Matrix]
) -> Matrix:
    """Reads the matrix with the decimal mark that suits it.

    Where 1,234 may be a thousand or about one, the reading that balances is the right one.
    """
    if decimal:
        return read(decimal)
    persian = any(
        "\u0600" <= x[:1] <= "\u06ff" for row in grid.rows[:20] for x in row[:20] if isinstance(x, str)
    )
    marks = decimal_marks(chain.from_iterable(map(dict.fromkeys, block)), persian=persian)
    if len(marks) == 1:
        return read(marks[0])
    point, comma = read("."), read(",")
    for one, other in ((point, comma), (comma, point)):
        if 5 * one.imbalance + 1e-12 < other.imbalance:
            return one
    # Those who write 1.234 for a thousand do not part their fields with commas.
    if grid.delimiter == "," and not any("," in str(cell) for cell in chain.from_iterable(block)):
        return point
    return replace(
        point,
        fault=point.fault
        or Message(
            "sam_reading.open_decimal",
            "{readings}, and the totals do not say which. Set `decimal` (--decimal point, or --decimal "
            "comma).",
            readings=two_readings(chain.from_iterable(block)),
        )
        .at(grid.source)
        .offering(("point", "comma")),
    )
