"""Finds the GDP that a file states beside its SAM."""

import re

from cge.files import Book, Cell, Grid, parse_number, words

_GDP = re.compile(r"gdp|gross domestic|pib|ввп|gsy[iİ]h|ناخالص داخل|生产总值|総生産|총생산", re.IGNORECASE)
# All else that the label may say. A share, a rate of growth or GDP at factor cost has other words.
_PLAIN = re.compile(
    r"(gdp|gross domestic product|pib|ввп|gsyih|تولید ناخالص داخلی|国内生产总值|国内総生産|"
    + words("국내총생산")
    + r")( ?(mp|at|in|by|from|of|a|de|total|nominal|current|market|purchasers?|p ?rices?|precios|precos|"
    r"mercado|prix|du|marche|expend\w*|spending|income|output|production|approach|method|side|\d+|"
    r"\w?[mb]illions?|thousands?|به|قیمت|بازار|جاری))*"
)
_DIGITS = re.compile(r"[0-9.]+")  # They are far quicker to drop than to search.
_ENDS = 60  # columns
_SUMMARY = re.compile(r"gdp|pib|macro|about|note|summary|check", re.IGNORECASE)


def stated_gdp(book: Book, sam_sheet: str) -> list[float]:
    """Returns each lone number beside or under a label for GDP, on the SAM's sheet or on a summary."""
    sheets = [sheet for sheet in book.sheets if sheet == sam_sheet or _SUMMARY.search(sheet)]
    return [value for sheet in sheets if (grid := book.grid_if_readable(sheet)) for value in _in(grid)]


def _in(grid: Grid) -> list[float]:
    found = []
    for r, row in enumerate(grid.rows):
        # One search of a row's two ends spares a large matrix a look at each cell.
        texts = [cell for cell in (*row[:_ENDS], *row[_ENDS:][-_ENDS:]) if type(cell) is str]
        if not _GDP.search(_DIGITS.sub("", "".join(texts))):
            continue
        for c, cell in enumerate(row):
            label = re.sub(r"\([^%]*\)", "", cell) if isinstance(cell, str) else ""
            if "%" not in label and _PLAIN.fullmatch(words(label)):
                beside = [x for x in row[c + 1 : c + 5] if x != ""]
                found.append(_lone(beside) or _lone([below[c] for below in grid.rows[r + 1 : r + 3]]))
    return [value for value in found if value > 0 and value not in (1, 100)]  # those two are shares


def _lone(cells: list[Cell]) -> float:
    """Returns the first cell's number, unless another follows it, as in a row of GDP by industry."""
    first, second, *_ = (*map(_number, cells), 0.0, 0.0)
    return 0.0 if second else first


def _number(cell: Cell) -> float:
    for mark in ".,":
        try:
            return parse_number(cell, mark) or 0.0
        except ValueError:
            continue
    return 0.0
