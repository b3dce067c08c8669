"""Finds the descriptions of the accounts that a workbook keeps on another sheet."""

from collections import Counter
from dataclasses import replace

from cge.files import Book, Grid, cell_text, name_key
from cge.sam.reading.layout import is_text, key
from cge.sam.reading.lines import Title


def with_descriptions(titles: list[Title], book: Book, sam_sheet: str) -> list[Title]:
    """Adds to the titles the words that stand beside their names on a sheet that lists them all."""
    if all(title.label for title in titles):
        return titles
    names = {name_key(title.name) for title in titles}
    for sheet in book.sheets:
        if sheet != sam_sheet and (entries := _entries(book.grid_if_readable(sheet), names)):
            return [_described(title, entries.get(name_key(title.name), [])) for title in titles]
    return titles


def _entries(grid: Grid | None, names: set[str]) -> dict[str, list[str]]:
    """Returns each name's texts in the columns next to it, the most varied column first."""
    if grid is None or len(grid.rows) > 5 * len(names) + 50:
        return {}
    for c in range(min(grid.width, 12)):
        rows = {key(row[c]): row for row in reversed(grid.rows) if key(row[c]) in names}
        beside = [k for k in (c + 1, c + 2, c - 1) if 0 <= k < grid.width]
        worded = [k for k in beside if sum(is_text(row[k]) for row in rows.values()) >= 0.9 * len(names)]
        variety = Counter({k: len({row[k] for row in rows.values()}) for k in worded})
        if worded and max(variety.values()) > len(names) / 4:
            return {name: [cell_text(row[k]) for k, _ in variety.most_common()] for name, row in rows.items()}
    return {}


def _described(title: Title, texts: list[str]) -> Title:
    return replace(title, label=title.label or "".join(texts[:1]), groups=title.groups or tuple(texts[1:2]))
