"""Finds where a matrix lies on a sheet, by a row and a column that name the same accounts."""

import re
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from cge.common import InputError, Message
from cge.files import UNCALCULATED, Cell, Grid, address, cell_text, is_number, name_key, position
from cge.sam.reading.totals import is_check, is_grand_total, is_total

Rows = list[list[Cell]]

_TOP, _LEFT = 40, 8  # how far from the first value a matrix is sought if no names lead to it
_DIGITS = "0123456789"


@dataclass(frozen=True)
class Layout:
    """Gives the position of a matrix and its names on a sheet."""

    header: int  # the row that names the columns
    stub: int  # the column that names the rows
    rows: Sequence[int]  # from the header to the totals
    columns: Sequence[int]
    matches: int = 0  # how many different names the header and the stub share

    def overlaps(self, other: "Layout") -> bool:
        return bool(set(self.rows) & set(other.rows) and set(self.columns) & set(other.columns))


def key(cell: Cell) -> str:
    return name_key(cell_text(cell))


def is_text(cell: Cell) -> bool:
    return isinstance(cell, str) and not is_number(cell) and cell != UNCALCULATED


def find_layouts(grid: Grid) -> list[Layout]:
    """Finds every matrix on the sheet. Persian tables may be typed with their names on the right."""
    if found := _layouts(grid.rows):
        return found
    last = grid.width - 1
    mirrored = [
        replace(layout, stub=last - layout.stub, columns=[last - c for c in layout.columns])
        for layout in _layouts([row[::-1] for row in grid.rows])
    ]
    return mirrored or [_layout(grid.rows, *corner) for corner in _corner_by_shape(grid.rows)]


def layout_of_range(grid: Grid, cells: str) -> Layout:
    """Finds the matrix in the user's range, which may include its names or leave them out."""
    corners = re.fullmatch(
        r"([A-Z]{1,3}[1-9]\d{0,6}):([A-Z]{1,3}[1-9]\d{0,6})", re.sub(r"[$\s]", "", cells.upper())
    )
    if not corners:
        raise InputError(
            Message(
                "sam_reading.bad_range",
                '`cells` is "{given}", but it must be a range such as B3:AC31.',
                given=cells,
            )
        )
    (top, bottom), (left, right) = map(sorted, zip(*map(position, corners.groups()), strict=True))
    rows, columns = range(top, min(bottom + 1, len(grid.rows))), range(left, min(right + 1, grid.width))
    wanted = Layout(top, left, rows, columns)
    overlapping = [x for x in find_layouts(grid) if x.matches > 1 and x.overlaps(wanted)]
    if found := max(overlapping, key=lambda x: x.matches, default=None) or _named_at_the_edge(
        grid.rows, wanted
    ):
        outwards = 1 if found.columns[-1] > found.stub else -1
        beside = [c for c in columns[::outwards] if outwards * (c - found.stub) > 0]
        found = replace(found, rows=range(max(top, found.header + 1), rows.stop), columns=beside)
    if not found or min(len(found.rows), len(found.columns)) < 2:
        raise InputError(
            Message(
                "sam_reading.empty_range",
                "there is no matrix with its accounts' names in {cells}. The sheet's values end at "
                "{last}. Correct `cells`.",
                cells=cells,
                last=address(max(len(grid.rows) - 1, 0), max(grid.width - 1, 0)),
            ).at(grid.source)
        )
    return found


def _named_at_the_edge(rows: Rows, area: Layout) -> Layout | None:
    """Looks for the names in the range's first row and column, and then just outside it."""
    for step in (0, 1) if area.rows and area.columns else ():
        header, stub = area.header - step, area.stub - step
        if min(header, stub) >= 0 and _are_names([rows[r][stub] for r in area.rows]):
            return replace(area, header=header, stub=stub)
    return None


def _layouts(rows: Rows) -> list[Layout]:
    if len(rows) > 2 and rows[0][1:] == [row[0] for row in rows[1:]] and all(map(is_text, rows[0][1:])):
        corners: Iterable[tuple[int, int]] = [(0, 0)]  # a tidy file needs no search
    else:
        corners = dict.fromkeys([*_corners_by_name(rows), *_corners_by_number(rows)])

    def merit(layout: Layout) -> tuple[int, bool, int]:
        """Ranks layouts by their shared names, and prefers codes to descriptions or serial numbers."""
        names = [cell for c in layout.columns if isinstance(cell := rows[layout.header][c], str)]
        return layout.matches, any(map(is_text, names[:3])), -sum(map(len, names))

    kept: list[Layout] = []
    for layout in sorted((_layout(rows, *corner) for corner in corners), key=merit, reverse=True):
        if layout.matches > 1 and not any(map(layout.overlaps, kept)):
            kept.append(layout)
    return kept


def _corners_by_name(rows: Rows) -> list[tuple[int, int]]:
    places = defaultdict(list)
    for r, row in enumerate(rows):
        # Testing the two ends first spares millions of plain numbers a closer look.
        for c in [
            c
            for c, x in enumerate(row)
            if x and type(x) is str and not (x[0] in _DIGITS and x[-1] in _DIGITS)
        ]:
            if is_text(row[c]):
                places[key(row[c])].append((r, c))
    votes: Counter[tuple[int, int]] = Counter()
    for found in places.values():
        few = found[:40]
        votes.update({(r, c) for r, right in few for below, c in few if below > r and right > c})
    return [corner for corner, count in sorted(votes.items(), key=lambda x: (-x[1], x[0]))[:40] if count > 1]


def _corners_by_number(rows: Rows) -> Iterator[tuple[int, int]]:
    """Finds corners from which the same rising numbers run along a row and down a column."""
    top, left = _first_value(rows)
    for r in range(top, min(top + _TOP, len(rows))):
        for c in range(left, min(left + _LEFT, len(rows[r]))):
            across = _leading_ids(rows[r][j] for j in range(c + 1, len(rows[r])))
            down = _leading_ids(rows[i][c] for i in range(r + 1, len(rows))) if len(across) > 2 else []
            if len(down) > 2 and len(set(across) ^ set(down)) <= len(down) // 5 and _rising(across, down):
                yield r, c


def _leading_ids(cells: Iterable[Cell]) -> list[float]:
    ids: dict[float, None] = {}
    skipped = 0
    for cell in cells:
        if not re.fullmatch(r"\d+(\.\d+)?", key(cell)):
            if (skipped := skipped + 1) > 3:
                break
        elif float(key(cell)) in ids:
            break
        else:
            ids[float(key(cell))], skipped = None, 0
    return list(ids)


def _rising(*runs: list[float]) -> bool:
    return any(all(a < b for a, b in pairwise(run)) for run in runs)


def _corner_by_shape(rows: Rows) -> list[tuple[int, int]]:
    """Guesses the corner where no names are shared: the column of most words and the first full row."""
    top, left = _first_value(rows)
    words = {
        c: sum(is_text(row[c]) for row in rows[:500])
        for c in range(left, left + _LEFT)
        if rows and c < len(rows[0])
    }
    stub = max(words, key=lambda c: (words[c], c), default=0)
    filled = [sum(cell != "" for cell in row[stub + 1 :]) for row in rows[top : top + _TOP]]
    if words.get(stub, 0) < 3 or max(filled) < 3:
        return []
    header = top + next(r for r, count in enumerate(filled) if count >= 0.7 * max(filled))
    return [(header, stub)] if _are_names([cell for cell in rows[header][stub + 1 :] if cell != ""]) else []


def _are_names(cells: list[Cell]) -> bool:
    """Tells whether the cells are mostly words, or rising numbers."""
    ids = _leading_ids(cells)
    return max(sum(map(is_text, cells)), len(ids) * _rising(ids)) > max(len(cells) / 2, 2)


def _first_value(rows: Rows) -> tuple[int, int]:
    top = next((r for r, row in enumerate(rows) if any(row)), 0)
    lefts = (next((c for c, x in enumerate(row) if x), len(row)) for row in rows[top : top + _TOP])
    return top, min(lefts, default=0)


def _layout(rows: Rows, header: int, stub: int) -> Layout:
    across = [key(cell) for cell in rows[header][stub + 1 :]]
    down = [key(row[stub]) for row in rows[header + 1 :]]
    height, width = _extent(down, across), _extent(across, down)
    # The totals may stand a line apart, and be named in another of the label lines.
    for r in range(header + 1 + height, min(header + 3 + height, len(rows))):
        if any(is_total(cell_text(cell)) for cell in rows[r][max(stub - 2, 0) : stub + 2]):
            height = r - header
            break
    for c in range(stub + 1 + width, min(stub + 3 + width, len(rows[0]))):
        if any(is_total(cell_text(row[c])) for row in rows[max(header - 2, 0) : header + 2]):
            width = c - stub
            break
    shared = {name for name in set(down[:height]) & set(across[:width]) if _may_be_account(name)}
    return Layout(
        header, stub, range(header + 1, header + 1 + height), range(stub + 1, stub + 1 + width), len(shared)
    )


def _extent(own: list[str], other: list[str]) -> int:
    """Counts the lines that belong to the matrix, and not to totals, notes or another table beyond it."""
    unused = Counter(filter(_may_be_account, other))
    possible = sum((unused & Counter(own)).values())
    used = end = 0
    for i, name in enumerate(own):
        is_repeat = name in unused and not unused[name]
        if used >= 0.75 * possible > 0 and (is_repeat or i - end > 3):
            break
        if unused.get(name):
            unused[name] -= 1
            used, end = used + 1, i + 1
    if not used:
        end = next((i + 1 for i, name in enumerate(own) if name), 0)
    while end < len(own) and _may_be_account(own[end]):
        end += 1
    return end


def _may_be_account(name: str) -> bool:
    return bool(name) and not is_grand_total(name) and not is_check(name)
