"""Reads the long form of a SAM: a line for each cell, with its row, its column and its value."""

import re
from dataclasses import replace
from functools import cache
from itertools import product

import numpy as np

from cge.common import Array, Message, listing
from cge.files import Cell, Grid, address, cell_text, is_number, row_place, words
from cge.sam.reading.layout import is_text, key
from cge.sam.reading.lines import Title
from cge.sam.reading.totals import compare_totals, is_grand_total
from cge.sam.reading.values import Matrix, as_numbers, best_reading, check_size, text_fault
from cge.sam.wording import cell_name, quoted

_HEADINGS = (
    r"rows?|to|receiv\w+|recipient|payee|destination|target|fila|ligne|سطر|ردیف|دریافت کننده",
    r"cols?|columns?|from|pay(er|ing)|spend(er|ing)|origin|source|columna|colonne|ستون|پرداخت کننده",
    r"(obs )?values?|val|amount|flow|payment|valor|monto|valeur|montant|مقدار|مبلغ|ارزش",
)
_WIDEST = 12


def read_long(grid: Grid, decimal: str | None) -> Matrix | None:
    """Returns the SAM if the sheet is in long form, and otherwise None."""
    found = _by_heading(grid) or _by_shape(grid)
    if found is None:
        return None
    start, (row, column, value, *other_values) = found
    lines = [
        r
        for r, cells in enumerate(grid.rows[start:], start)
        if (cells[column] != "" or cells[value] != "") and (not start or cells != grid.rows[start - 1])
    ]
    spellings: dict[str, str] = {}
    name = cache(lambda cell: spellings.setdefault(key(cell), cell_text(cell)))
    sides = [[name(grid.rows[r][c]) for r in lines] for c in (row, column)]
    if len(set(sides[0]) & set(sides[1])) < max(2, len(spellings) / 2):
        return None
    check_size(len(spellings), grid.source)
    block = [[grid.rows[r][value] for r in lines]]
    matrix = best_reading(
        grid, block, decimal, lambda mark: _matrix(grid, lines, sides, value, as_numbers(block, mark)[0])
    )
    if other_values:
        headings = listing(quoted(cell_text(grid.rows[start - 1][c])) for c in (value, *other_values))
        return replace(
            matrix,
            fault=Message(
                "sam_reading.several_amounts",
                "the amounts may be under any of {headings}. Keep one.",
                headings=headings,
            ).at(grid.source),
        )
    receiver, payer, amounts = (address(0, c)[:-1] for c in (row, column, value))
    note = Message(
        "sam_reading.long_columns",
        "The receiver is in column {receiver}, the payer in {payer} and the amount in {amounts}.",
        receiver=receiver,
        payer=payer,
        amounts=amounts,
    )
    return replace(matrix, notes=(note, *matrix.notes)) if grid.width > 3 else matrix


def _matrix(grid: Grid, lines: list[int], sides: list[list[str]], value: int, amounts: Array) -> Matrix:
    spelt = dict.fromkeys([*sides[0], *sides[1]])
    names = [name for name in spelt if name and not is_grand_total(name)]
    n = len(names)
    place = dict.fromkeys(spelt, n) | {name: i for i, name in enumerate(names)}  # totals go last
    rows, columns = (np.array([place[name] for name in side]) for side in sides)
    table = np.zeros((n + 1, n + 1))
    table[rows, columns] = np.nan_to_num(amounts)
    cells = table[:n, :n].copy()
    unreadable = (
        (lines[i], value, cell_name(sides[0][i], sides[1][i])) for i in np.flatnonzero(np.isnan(amounts))
    )
    note = compare_totals(cells, names, {"row": table[:n, n], "column": table[n, :n]})
    fault = (
        _line_fault(grid, lines, sides)
        or _repeat_fault(grid, lines, sides, rows, columns)
        or text_fault(grid, unreadable, cells)
    )
    return Matrix([Title(name) for name in names], cells, "", (note,) if note else (), fault)


def _line_fault(grid: Grid, lines: list[int], sides: list[list[str]]) -> Message | None:
    header = grid.rows[max(lines[0] - 1, 0)]
    width = max([3, *(c + 1 for c, cell in enumerate(header) if cell != "")])
    may_overflow = grid.delimiter == "," and grid.width > width
    for line, row, column in zip(lines, *sides, strict=True):
        if not (row and column) and not is_grand_total(row + column):
            return Message(
                "sam_reading.unnamed_amount", "the amount lacks its row or its column. Name both accounts."
            ).at(grid.source, row_place(line + 1))
        if may_overflow and is_number(spilt := grid.rows[line][width]) and spilt != "":
            return Message(
                "sam_reading.long_line",
                "the line has more cells than the header. Put quotes round a number with a comma in it.",
            ).at(grid.source, row_place(line + 1))
    return None


def _repeat_fault(
    grid: Grid, lines: list[int], sides: list[list[str]], rows: Array, columns: Array
) -> Message | None:
    cell = rows * (max(rows.max(), columns.max()) + 1) + columns
    order = np.argsort(cell, kind="stable")
    for k in np.flatnonzero(np.diff(cell[order]) == 0):
        first, again = order[k : k + 2]
        if not is_grand_total(sides[0][again]) and not is_grand_total(sides[1][again]):
            return Message(
                "sam_reading.repeated_cell",
                'row "{row}", column "{column}" already has a value, on row {first}. Keep one line '
                "for each cell, and one year or version in the file.",
                row=sides[0][again],
                column=sides[1][again],
                first=lines[first] + 1,
            ).at(grid.source, row_place(lines[again] + 1))
    return None


def _by_heading(grid: Grid) -> tuple[int, list[int]] | None:
    for r, cells in enumerate(grid.rows[:20]):
        if not 3 <= sum(cell != "" for cell in cells) <= _WIDEST:
            continue
        headings = [words(cell_text(cell)) for cell in cells]
        rows, columns, values = (
            [c for c, text in enumerate(headings) if re.match(rf"({pattern})\b", text)]
            for pattern in _HEADINGS
        )
        if rows and columns and values:
            sample = grid.rows[r + 1 : r + 5000]
            amounts = [c for c in values if any(x[c] != "" and is_number(x[c]) for x in sample)]
            return r + 1, [*_naming_pair(sample, rows, columns), *(amounts or values[:1])]
    return None


def _naming_pair(sample: list[list[Cell]], rows: list[int], columns: list[int]) -> tuple[int, int]:
    """Chooses the two columns of names: the shortest that tell the cells apart and suit both sides."""

    def merit(pair: tuple[int, int]) -> tuple[int, int, bool, int]:
        left, right = ([key(cells[c]) for cells in sample] for c in pair)
        cells, shared = set(zip(left, right, strict=True)), set(left) & set(right)
        return len(cells), len(shared), any(map(is_text, shared)), -sum(map(len, shared))

    return max(product(rows, columns), key=merit)


def _says_nothing(cells: list[Cell]) -> bool:
    """Tells whether a column is constant, as a year or a unit is, or only counts the lines."""
    keys = list(map(key, cells))
    return len(set(keys)) < 2 or any(keys == [str(i + first) for i in range(len(keys))] for first in (0, 1))


def _by_shape(grid: Grid) -> tuple[int, list[int]] | None:
    """Finds three columns with other headings, or none. The first is taken for the row."""
    if grid.width > _WIDEST:
        return None
    sample = grid.rows[:200]
    used = [c for c in range(grid.width) if any(cells[c] != "" for cells in sample)]
    if len(used) > 3:
        used = [c for c in used if not _says_nothing([cells[c] for cells in sample[1:]])]
    if len(used) != 3:
        return None
    shared = {key(cells[used[0]]) for cells in sample} & {key(cells[used[1]]) for cells in grid.rows}

    def is_entry(cells: list[Cell]) -> bool:
        return key(cells[used[0]]) in shared - {""} and cells[used[1]] != ""

    start = next((r for r, cells in enumerate(sample) if is_entry(cells)), None)
    if start is None or sum(is_text(cells[used[2]]) for cells in sample) > len(sample) / 2:
        return None
    while start and all(cell != "" for cell in (grid.rows[start - 1][c] for c in used)):
        if is_text(grid.rows[start - 1][used[2]]):
            break
        start -= 1
    return start, used
