"""Names the rows and columns of a matrix, and pairs each row with its column."""

from collections import Counter
from collections.abc import Callable, Hashable, Sequence
from dataclasses import dataclass
from itertools import pairwise
from typing import NamedTuple

from cge.files import Cell, Grid, cell_text, is_number, name_key
from cge.sam.reading.layout import Layout, is_text, key


class Line(NamedTuple):
    """Holds the names of a row or a column."""

    at: int  # on the sheet
    name: str
    others: tuple[str, ...]  # its text in each of the other label lines
    groups: tuple[str, ...]  # such as "Activities", the nearest first


Pair = tuple[Line, Line]


def lines_of(grid: Grid, layout: Layout) -> tuple[list[Line], list[Line]]:
    """Returns the rows and the columns, without those that only hold more labels."""
    cells = grid.rows
    across = {key(cells[layout.header][c]) for c in layout.columns} - {""}
    down = {key(cells[r][layout.stub]) for r in layout.rows} - {""}
    label_rows = _label_lines(
        layout.rows,
        lambda r: [cells[r][c] for c in layout.columns],
        lambda r: key(cells[r][layout.stub]) in across,
    )
    label_columns = _label_lines(
        layout.columns,
        lambda c: [cells[r][c] for r in layout.rows],
        lambda c: key(cells[layout.header][c]) in down,
    )
    rows = [r for r in layout.rows if r not in label_rows]
    columns = [c for c in layout.columns if c not in label_columns]
    outwards = 1 if layout.columns[0] < layout.stub else -1
    label_rows += [r for step in (1, 2, 3) if (r := layout.header - step) >= 0]
    label_columns += [c for step in (1, 2, 3) if 0 <= (c := layout.stub + outwards * step) < grid.width]
    return (
        _lines(
            rows,
            [[cells[r][c] for r in rows] for c in (layout.stub, *label_columns)],
            [outwards * c for c in label_columns],
        ),
        _lines(
            columns,
            [[cells[r][c] for c in columns] for r in (layout.header, *label_rows)],
            [-r for r in label_rows],
        ),
    )


def _label_lines(
    lines: Sequence[int], content: Callable[[int], list[Cell]], is_account: Callable[[int], bool]
) -> list[int]:
    """Finds the lines of words or serial numbers between the names and the first account."""
    found = []
    for line in lines[:4]:
        if is_account(line):
            break
        filled = [cell for cell in content(line) if cell != ""]
        ids = [int(text) for cell in filled if (text := key(cell).strip("()")).isdecimal()]
        is_serial = len(ids) >= max(3, 0.7 * len(lines), 0.7 * len(filled)) and all(
            a < b for a, b in pairwise(ids)
        )
        if is_serial or sum(map(is_text, filled)) > len(filled) / 2:
            found.append(line)
    return found


def _lines(places: list[int], levels: list[list[Cell]], ranks: list[int]) -> list[Line]:
    """Names the lines. Each level after the first has a rank, which is higher the further out it stands."""
    names, *others = ([cell_text(cell) for cell in level] for level in levels)
    ranked = {rank: level for rank, level in zip(ranks, others, strict=True) if _is_grouping(level)}
    groups = [
        _carried_on(level, [outer for above, outer in ranked.items() if above > rank])
        for rank, level in ranked.items()
    ]
    return [
        Line(at, names[i], tuple(level[i] for level in others), tuple(level[i] for level in groups))
        for i, at in enumerate(places)
    ]


def _carried_on(level: list[str], outer: list[list[str]]) -> list[str]:
    """Fills in a group's name where it is written only at its start. It ends where an outer group begins."""
    carried: list[str] = []
    for i, text in enumerate(level):
        is_new = not i or any(above[i] not in ("", above[i - 1]) for above in outer)
        carried.append(text or ("" if is_new else carried[-1]))
    return carried


def _is_grouping(level: list[str]) -> bool:
    different = {text for text in level if not is_number(text)}
    return 1 < len(different) < 0.8 * len(level)


def pair_by_name(rows: list[Line], columns: list[Line]) -> list[Pair]:
    """Pairs the rows and columns that share a name. Repeated names go by their group, or their place."""
    row_order, column_order = (_places_among(own, other) for own, other in ((rows, columns), (columns, rows)))
    tests: list[Callable[[Line, dict[int, int]], Hashable]] = [
        lambda line, _: name_key(line.name),
        lambda line, _: tuple(map(name_key, (line.name, *line.groups))),
        lambda line, order: (name_key(line.name), order.get(line.at)),
        lambda line, _: line.name,
    ]
    pairs: list[Pair] = []
    for test in tests:
        free_rows, free_columns = unpaired(rows, columns, pairs)
        left = _unique({line: test(line, row_order) for line in free_rows if line.name})
        right = _unique({line: test(line, column_order) for line in free_columns if line.name})
        pairs += [(line, right[mark]) for mark, line in left.items() if mark in right]
    return pairs


def unpaired(rows: list[Line], columns: list[Line], pairs: list[Pair]) -> tuple[list[Line], list[Line]]:
    used_rows, used_columns = {row.at for row, _ in pairs}, {column.at for _, column in pairs}
    return [x for x in rows if x.at not in used_rows], [x for x in columns if x.at not in used_columns]


def _places_among(own: list[Line], other: list[Line]) -> dict[int, int]:
    """Numbers the lines whose names both sides have, if both have them in one order."""
    shared = {name_key(line.name) for line in own} & {name_key(line.name) for line in other} - {""}
    mine, theirs = ([line for line in side if name_key(line.name) in shared] for side in (own, other))
    if [name_key(line.name) for line in mine] != [name_key(line.name) for line in theirs]:
        return {}
    return {line.at: place for place, line in enumerate(mine)}


def _unique(marks: dict[Line, Hashable]) -> dict[Hashable, Line]:
    counts = Counter(marks.values())
    return {mark: line for line, mark in marks.items() if counts[mark] == 1}


@dataclass(frozen=True)
class Title:
    """Holds all that the file calls one account."""

    name: str
    label: str = ""
    groups: tuple[str, ...] = ()
    aliases: tuple[str, ...] = ()  # its other codes and names, which an accounts table may use instead


def titles_of(pairs: list[Pair]) -> list[Title]:
    """Gives each account a different name. If names repeat, all take their group's name in front."""
    bare = [row.name or column.name or f"row {row.at + 1}" for row, column in pairs]
    groups = [tuple(filter(None, row.groups or column.groups)) for row, column in pairs]
    levels = [
        list(level) for level in zip(*(row.others + column.others for row, column in pairs), strict=True)
    ]
    full = [level for level in levels if sum(map(bool, level)) >= 0.9 * len(bare) and not _is_grouping(level)]
    worded = [level for level in full if not all(map(is_number, level))]
    labels = max(worded, key=lambda level: sum(map(len, level)), default=[""] * len(bare))
    if all(map(is_number, bare)) and not any(labels):
        members = Counter(groups)
        labels = [
            "" if not group else group[0] if members[group] == 1 else f"{group[0]} {number}"
            for group, number in zip(groups, bare, strict=True)
        ]
    for depth in range(max(map(len, groups)) + 1):
        parts = [
            dict.fromkeys([*group[:depth][::-1], name]) for group, name in zip(groups, bare, strict=True)
        ]
        if len(set(names := list(map("_".join, parts)))) == len(names):
            break
    return [
        Title(
            name,
            "" if labels[i] == bare[i] else labels[i],
            groups[i],
            tuple(dict.fromkeys(filter(None, (bare[i], pairs[i][1].name, *(level[i] for level in full))))),
        )
        for i, name in enumerate(_numbered(names))
    ]


def _numbered(names: list[str]) -> list[str]:
    taken, given = set(names), dict[str, None]()
    for name in names:
        new, count = name, 1
        while new in given or (new != name and new in taken):
            count += 1
            new = f"{name}_{count}"
        given[new] = None
    return list(given)
