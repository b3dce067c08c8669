"""The long form of a SAM: a line for each cell, with its row, its column and its value."""

import re

import numpy as np

from cge.sam._grid import Grid, cell_text
from cge.sam._layout import is_text, key
from cge.sam._lines import Title
from cge.sam._numbers import Cell
from cge.sam._text import name_key, words
from cge.sam._totals import compare_totals, is_grand_total
from cge.sam._values import Matrix, as_numbers, best_reading, check_size, text_fault

_HEADINGS = (
    r"rows?|to|receiver|recipient|payee|destination|target|fila|ligne|سطر|ردیف|دریافت کننده",
    r"cols?|columns?|from|payer|spender|origin|source|columna|colonne|ستون|پرداخت کننده",
    r"values?|val|amount|flow|payment|valor|monto|valeur|montant|مقدار|مبلغ|ارزش",
)
_WIDEST = 12


def read_long(grid: Grid, decimal: str | None) -> Matrix | None:
    """The SAM, if the sheet is in long form."""
    found = _by_heading(grid) or _by_shape(grid)
    if found is None:
        return None
    start, (row, column, value) = found
    lines = [
        r
        for r, cells in enumerate(grid.rows[start:], start)
        if (cells[column] != "" or cells[value] != "") and (not start or cells != grid.rows[start - 1])
    ]
    spellings: dict[str, str] = {}
    sides = [
        [spellings.setdefault(name_key(text), text) for text in (cell_text(grid.rows[r][c]) for r in lines)]
        for c in (row, column)
    ]
    if len(set(sides[0]) & set(sides[1])) < max(2, len(spellings) / 2):
        return None
    check_size(len(spellings), grid.source)
    block = [[grid.rows[r][value] for r in lines]]
    return best_reading(
        grid, block, decimal, lambda mark: _matrix(grid, lines, sides, value, as_numbers(block, mark)[0])
    )


def _matrix(grid: Grid, lines: list[int], sides: list[list[str]], value: int, amounts: np.ndarray) -> Matrix:
    spelt = dict.fromkeys([*sides[0], *sides[1]])
    names = [name for name in spelt if name and not is_grand_total(name)]
    n = len(names)
    place = dict.fromkeys(spelt, n) | {name: i for i, name in enumerate(names)}  # totals go last
    rows, columns = (np.array([place[name] for name in side]) for side in sides)
    table = np.zeros((n + 1, n + 1))
    table[rows, columns] = np.nan_to_num(amounts)
    cells = table[:n, :n].copy()
    whose = 'row "{}", column "{}"'.format
    unreadable = (
        (lines[i], value, whose(sides[0][i], sides[1][i])) for i in np.flatnonzero(np.isnan(amounts))
    )
    note = compare_totals(cells, names, {"row": table[:n, n], "column": table[n, :n]})
    fault = _line_fault(grid, lines, sides) or text_fault(grid, unreadable, cells)
    return Matrix([Title(name) for name in names], cells, "", (note,) if note else (), fault)


def _line_fault(grid: Grid, lines: list[int], sides: list[list[str]]) -> str:
    seen: dict[tuple[str, str], int] = {}
    width = max(c for c, cell in enumerate(grid.rows[max(lines[0] - 1, 0)] + [""]) if cell != "" or not c) + 1
    for line, row, column in zip(lines, *sides, strict=True):
        place = f"{grid.source}, row {line + 1}"
        if not (row and column) and not is_grand_total(row + column):
            return f"{place}: the amount lacks its row or its column. Name both accounts."
        if seen.setdefault((row, column), line) != line:
            return (
                f'{place}: row "{row}", column "{column}" already has a value, on row '
                f"{seen[row, column] + 1}. "
                "Keep one line for each cell, and one year or version in the file."
            )
        if grid.delimiter == "," and any(cell_text(x).isdigit() for x in grid.rows[line][max(width, 3) :]):
            return (
                f"{place}: the line has more cells than the header. Put quotes round a number with a comma."
            )
    return ""


def _by_heading(grid: Grid) -> tuple[int, list[int]] | None:
    for r, cells in enumerate(grid.rows[:20]):
        if not 3 <= sum(cell != "" for cell in cells) <= _WIDEST:
            continue
        headings = [words(cell_text(cell)) for cell in cells]
        places = [
            next((c for c, text in enumerate(headings) if re.match(rf"({pattern})\b", text)), -1)
            for pattern in _HEADINGS
        ]
        if -1 not in places:
            return r + 1, places
    return None


def _by_shape(grid: Grid) -> tuple[int, list[int]] | None:
    """Three columns with other headings, or none: the first is taken for the row."""
    sample = grid.rows[:200]
    used = [c for c in range(min(grid.width, _WIDEST)) if any(cells[c] != "" for cells in sample)]
    if len(used) != 3 or grid.width > _WIDEST:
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
