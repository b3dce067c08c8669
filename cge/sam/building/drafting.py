"""Drafts the mapping file for published tables, from their headings and from which figures add up."""

from __future__ import annotations

import json
import os
import re
from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from itertools import combinations, groupby
from pathlib import Path

import numpy as np

from cge.common import Array, Message
from cge.files import Cell, Grid, address, cell_text, is_number, open_book
from cge.sam.building import vocabulary
from cge.sam.building.chart import SECTOR_CODES
from cge.sam.building.mapping import FINAL_USES, TABLES, VALUATION, VALUE_ADDED
from cge.sam.building.outline import outline
from cge.sam.building.sector_accounts import sector_code, sna_code
from cge.sam.building.supply_use import split_code
from cge.sam.reading.accounts import Names

_HEAD = """\
# Which rows and columns of the published tables are what. This is a draft: check it against the sheets,
# correct it, and run `cge sam build` on it. Rows are numbers and columns are letters, as in "6:17" and "C:N".
# docs/building-a-sam.md lists every key.

# unit = "million rials"
"""
_ROW_ROLES = (*VALUE_ADDED, "value_added", "imports", "sales_tax", "subsidies", "nonresidents")
_SUMMED = (
    ("investment", "stock_change"),
    ("exports",),
    ("imports",),
    ("households",),
    ("government",),
    ("tariff", "sales_tax", "subsidies"),
)
_MOST_PARTS = 14  # of value added, among which every subset is tried
_FEWEST_CODES = 4
_FEWEST_SECTORS = 3
_SECTOR_CODE = re.compile(r"(?<![A-Za-z])S\.?\d[\dM]*([_+/](S\.?)?15)?")

Roles = dict[str, list[int]]


@dataclass
class _Entry:
    """Holds the draft for one table."""

    kind: str
    keys: dict[str, str]  # in TOML, each with any comment
    gives: set[str] = field(
        default_factory=set
    )  # so that two sheets with the same figures are not both taken
    source: str = ""


def draft_mapping(files: Sequence[Path], sheets: Sequence[str], home: Path) -> str:
    """Returns the text of a mapping file that will lie in the folder `home`."""
    entries, unused = [], []
    books = {file: open_book(file) for file in files}
    known = Names(sheet for book in books.values() for sheet in book.sheets if sheet)
    chosen = [
        known.require(name, "", Message("sam_build.a_sheet", "a sheet of these files")) for name in sheets
    ]
    for file, book in books.items():
        for sheet in (sheet for sheet in book.sheets if not chosen or sheet in ("", *chosen)):
            grid = book.grid_if_readable(sheet)
            found = (
                (_sector_entries(grid, sheet or file.stem) or _product_entries(grid, sheet or file.stem))
                if grid
                else []
            )
            where = {"file": _quoted(_relative(file, home))} | ({"sheet": _quoted(sheet)} if sheet else {})
            for entry in found:
                entry.keys, entry.source = where | entry.keys, f"{file.name} {sheet}".strip()
            entries += found
            unused += [] if found else [f"{file.name} {sheet}".strip()]
    kept: list[_Entry] = []
    for entry in entries:
        if any(entry.gives & other.gives for other in kept):
            unused.append(entry.source)
        else:
            # A use table may repeat the supply table's columns of imports, taxes or margins.
            for role in VALUATION:
                if (
                    any(f"supply products {role}" in other.gives for other in kept)
                    and f"use products {role}" in entry.gives
                    and f"use activities {role}" not in entry.gives
                ):
                    del entry.keys[role]
            kept.append(entry)
    has_make = any("supply products activities" in entry.gives for entry in kept)
    lines = [_HEAD]
    for entry in kept:
        kind = (
            ("use" if has_make else "input_output") if entry.kind in ("use", "input_output") else entry.kind
        )
        lines += [f"[[{kind}]]", *(f"{key} = {value}" for key, value in entry.keys.items()), ""]
    text = "\n".join([*lines, *(f"# Not used: {' '.join(source.split())}" for source in unused), ""])
    return re.sub(r"[\x00-\x09\x0b-\x1f\x7f]", " ", text)  # which TOML forbids, even in comments


def _product_entries(grid: Grid, name: str) -> list[_Entry]:
    """Drafts a supply, use or input-output table."""
    sheet = outline(grid)
    if sheet is None:
        return []
    (products, rows), (activities, columns) = _roles(sheet.rows), _roles(sheet.columns)
    rows = {role: lines for role, lines in rows.items() if role in _ROW_ROLES}
    columns = {role: lines for role, lines in columns.items() if role in (*FINAL_USES, *VALUATION)}
    if (
        products
        and products[0] > min(sheet.rows)
        and any(line < products[0] for line in rows.get("value_added", []))
    ):
        products = []  # the lines under value added are its parts
    has_use = bool(rows.keys() & {*VALUE_ADDED, "value_added"} or columns.keys() & set(FINAL_USES))
    kind = vocabulary.table_kind(name) or vocabulary.table_kind(sheet.title)
    if kind != "imported_use" and (has_use or not kind):
        kind = "use" if has_use else "supply" if columns else ""
    if not kind:
        return []
    columns = _without_sums({r: c for r, c in columns.items() if r in TABLES[kind]}, sheet.numbers[products])
    users = [*activities, *(c for role in FINAL_USES for c in columns.get(role, []))]
    rows = {
        role: [r for r in lines if sheet.numbers[r, users].any()]
        for role, lines in rows.items()
        if role in TABLES[kind]
    }
    rows = _parts_of_value_added(
        {role: lines for role, lines in rows.items() if lines}, sheet.numbers[:, activities]
    )
    if kind == "supply":
        rows = {}
    if not ((products and (activities or columns)) or (activities and rows)):
        return []
    keys = {
        "labels": _quoted(
            ", ".join(filter(None, (_span(sheet.label_columns, True), _span(sheet.label_rows))))
        )
    }
    if products:
        keys["products"] = _commented(_span(products), sheet.rows, products)
    if activities:
        keys["activities"] = _commented(_span(activities, True), sheet.columns, activities)
    for role in dict.fromkeys((*columns, *rows)):
        across, along = columns.get(role, []), rows.get(role, [])
        span = ", ".join(filter(None, (_span(across, True), _span(along))))
        keys[role] = _commented(span, *((sheet.columns, across) if across else (sheet.rows, along)))
    family = "use" if kind == "input_output" else kind
    gives = {
        f"{family} products {role}" for role in (*columns, *["activities"][: len(activities)]) if products
    }
    return [_Entry(kind, keys, gives | {f"{family} activities {role}" for role in rows})]


def _roles(headings: dict[int, list[str]]) -> tuple[list[int], Roles]:
    """Returns the longest run of lines with no role, which are products or activities, and the others."""

    def role(texts: list[str]) -> str:
        whole = " ".join(texts)
        # A bare code, such as P1, may as well number a product, so it counts only where there is no label.
        labels = [label for text in (whole, *texts) if (label := split_code(text).label)]
        plain = [
            text for text in (whole, *texts) if split_code(text).code == text and not re.search(r"\d", text)
        ]
        return next(filter(None, map(vocabulary.role_of, [*plain, *labels] or texts)), "")

    lines = list(headings)
    roles = [role(headings[line]) for line in lines]
    for i in range(1, len(lines) - 1):  # an activity such as "General government", amid others
        if roles[i] in FINAL_USES and not roles[i - 1] and not roles[i + 1]:
            roles[i] = ""
    runs = [[*run] for has_role, run in groupby(range(len(lines)), lambda i: bool(roles[i])) if not has_role]
    longest = max(runs, key=len, default=[])
    others = defaultdict(list)
    for line, found in zip(lines, roles, strict=True):
        others[found].append(line)
    return [lines[i] for i in longest] if len(longest) > 1 else [], others


def _without_sums(columns: Roles, numbers: Array) -> Roles:
    """Drops a column that is the sum of others, as gross capital formation is."""
    for group in _SUMMED:
        lines = [line for role in group for line in columns.get(role, []) if numbers[:, line].any()]
        for size in range(min(len(lines) - 1, 4), 0, -1):
            for line in list(lines):
                others = combinations([other for other in lines if other != line], size)
                if any(_equal(numbers[:, parts].sum(axis=1), numbers[:, line], size) for parts in others):
                    lines.remove(line)
                    columns = {role: [c for c in found if c != line] for role, found in columns.items()}
    return {role: lines for role, lines in columns.items() if lines}


def _parts_of_value_added(rows: Roles, numbers: Array) -> Roles:
    """Keeps the rows that add up to value added, of as many kinds as possible, and drops their sub-items."""
    parts = [(role, line) for role in VALUE_ADDED for line in rows.get(role, [])]
    if "value_added" not in rows or len(parts) > _MOST_PARTS:
        return rows
    total = numbers[rows["value_added"][0]]

    def amount(role: str, line: int) -> Array:
        return -np.abs(numbers[line]) if role.endswith("subsidies") else numbers[line]

    subsets = (subset for size in range(1, len(parts) + 1) for subset in combinations(parts, size))
    fitting = [s for s in subsets if _equal(sum((amount(*part) for part in s), 0 * total), total, len(s))]
    best = max(fitting, key=lambda subset: len({role for role, _ in subset}), default=parts)
    kept = {role: [line for own, line in best if own == role] for role in VALUE_ADDED}
    # A row of all taxes that repeats one of those parts is no tax on products.
    taxes = [
        r
        for r in rows.get("sales_tax", [])
        if not any(_equal(numbers[r], numbers[line], 0) for _, line in best)
    ]
    kept |= {"value_added": rows["value_added"][:1], "sales_tax": taxes}
    return {role: lines for role, lines in (rows | kept).items() if lines}


def _equal(first: Array, second: Array, terms: int) -> bool:
    rounding = terms / 2 if (second == np.round(second)).all() else 1e-4 * np.abs(second).max(initial=0)
    return bool(np.abs(first - second).max(initial=0) <= rounding)


def _sector_entries(grid: Grid, name: str) -> list[_Entry]:
    """Drafts the sector accounts, with an entry for each run of financial codes."""
    codes = [[sna_code(cell_text(row[c])) for row in grid.rows] for c in range(grid.width)]
    at = max(range(grid.width), key=lambda c: len(set(codes[c])), default=0)
    coded = [r for r, code in enumerate(codes[at] if codes else []) if code]
    if len(coded) < _FEWEST_CODES:
        return []
    runs: list[list[int]] = []
    for row in (r for r in coded if codes[at][r][0] == "F"):
        if not runs or codes[at][row] in (codes[at][r] for r in runs[-1]):
            runs.append([])
        runs[-1].append(row)
    current = [r for r in coded if codes[at][r][0] != "F" and (not runs or r < runs[0][0])]
    tables = [("sector_accounts", current)] if any(codes[at][r][0] == "D" for r in current) else []
    for run in runs:
        near = (" ".join(map(cell_text, grid.rows[r])) for r in range(run[0], max(run[0] - 4, -1), -1))
        kind = next(filter(None, map(vocabulary.financial_kind, (*near, name))), "")
        tables += [(kind or "financial_flows", run)] if kind or run is runs[0] else []
    entries = []
    for kind, rows in tables:
        if not (sides := _sector_columns(grid, rows[0])):
            continue
        keys = {"codes": _quoted(_span([at], True)), "rows": _quoted(f"{rows[0] + 1}:{rows[-1] + 1}")}
        for key, columns in zip(TABLES[kind][2:], sides, strict=True):
            pairs = (f"{sector} = {_quoted(_span([column], True))}" for sector, column in columns.items())
            keys[key] = f"{{ {', '.join(pairs)} }}"
        entries.append(_Entry(kind, keys, {f"{kind} {codes[at][rows[0]]}"}))
    return entries


def _sector_columns(grid: Grid, top: int) -> tuple[dict[str, int], dict[str, int]] | None:
    """Returns each sector's column among the uses or assets, and among the resources or liabilities."""

    def sector_in(text: str) -> str:
        coded = sector_code(found[0]) if (found := _SECTOR_CODE.search(text)) else ""
        return coded if coded in (*SECTOR_CODES, "S1") else vocabulary.sector_named(text)

    def heads(row: list[Cell]) -> list[str]:
        return ["" if is_number(cell) else cell_text(cell) for cell in row]

    above = range(top - 1, -1, -1)
    header = next((r for r in above if len({*map(sector_in, heads(grid.rows[r]))}) > _FEWEST_SECTORS), None)
    if header is None:
        return None
    sides: dict[str, dict[str, int]] = {"first": {}, "second": {}}
    for c, texts in enumerate(zip(*map(heads, grid.rows[header : min(header + 2, top)]), strict=True)):
        if sector := next(filter(None, map(sector_in, texts)), ""):
            # Where no heading tells, a sector's first column is its uses.
            side = vocabulary.side_named(" ".join(texts))
            sides[side or ("second" if sector in sides["first"] else "first")].setdefault(sector, c)
    return (sides["first"], sides["second"]) if min(map(len, sides.values())) >= _FEWEST_SECTORS else None


def _span(lines: Iterable[int], are_columns: bool = False) -> str:
    """Writes lines as the mapping takes them, such as "6:17, 20"."""
    runs = [[line for _, line in run] for _, run in groupby(enumerate(lines), lambda pair: pair[1] - pair[0])]
    ends = (
        dict.fromkeys(address(0, n)[:-1] if are_columns else str(n + 1) for n in (run[0], run[-1]))
        for run in runs
    )
    return ", ".join(":".join(pair) for pair in ends)


def _commented(span: str, headings: dict[int, list[str]], lines: list[int]) -> str:
    ends = (" ".join(headings[line])[:40].strip() for line in dict.fromkeys((lines[0], lines[-1])))
    return f"{_quoted(span)}  # {(' ... ' if len(lines) > 2 else '; ').join(ends)}"


def _quoted(text: str) -> str:
    return json.dumps(text, ensure_ascii=False)


def _relative(file: Path, home: Path) -> str:
    try:
        return Path(os.path.relpath(file.resolve(), home.resolve())).as_posix()
    except ValueError:  # on another drive
        return file.resolve().as_posix()
