"""Lays out the labelled arrays of GAMS and GEMPACK as sheets."""

from cge.common import InputError, Message
from cge.files.cells import MOST_CELLS
from cge.files.numbers import Cell

Entries = dict[tuple[str, ...], Cell]  # by their labels, of which the first half name the row


def array_rows(entries: Entries, source: str) -> list[list[Cell]]:
    """Returns an array as a matrix. Where rows and columns share labels, it is made square."""
    half = len(next(iter(entries))) // 2
    rows, columns = dict.fromkeys(key[:half] for key in entries), dict.fromkeys(key[half:] for key in entries)
    if 2 * len(rows.keys() & columns.keys()) > max(len(rows), len(columns)):  # GAMS stores no empty lines
        rows = columns = rows | columns
    if len(rows) * len(columns) > MOST_CELLS:
        problem = Message(
            "files.gams_too_large",
            "the table is over the limit of {limit:,} cells. Aggregate it.",
            limit=MOST_CELLS,
        )
        raise InputError(problem.at(source))
    head: list[list[Cell]] = [[*[""] * half, *(column[level] for column in columns)] for level in range(half)]
    return head + [[*row, *(entries.get(row + column, "") for column in columns)] for row in rows]
