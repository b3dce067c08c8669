"""Recognises what stands in and under a table's header: a misspelt heading, or a row of units."""

import re
from collections.abc import Sequence
from difflib import SequenceMatcher

from cge.files.text import fold

# Alone, one of these may as well be the name of a series.
_ALSO_NAMES = {"gdp", "year", "prices", "share", "index", "ratio", "level", "usd", "eur", "of", "per", "log"}
_UNITS = (
    "unit units percent cent pct pp fraction thousand thousands million millions billion billions trillion "
    "mn mln bn bln rial rials toman tomans irr lcu dollar dollars current constant annual "
    "واحد درصد شاخص هزار میلیون میلیارد ریال تومان دلار"
)
_UNIT_WORDS = {*map(fold, _UNITS.split()), *_ALSO_NAMES}


def is_misspelling(heading: str, column: str) -> bool:
    """Tells whether a heading is a column's name with letters dropped, doubled or exchanged.

    Another letter in a short name makes another word, as with "race" and "rate".
    """
    if heading[:1] != column[:1] or heading == column:
        return False
    if len(heading) == len(column) < 8:
        return sorted(heading) == sorted(column)
    return SequenceMatcher(None, heading, column).ratio() > 0.82


def is_unit(text: str) -> bool:
    """Tells whether a cell is blank, a dash, or only a unit such as "bn rials", "%" or "(index)"."""
    if re.fullmatch(r"\(.*[^\W\d].*\)|\[.*[^\W\d].*\]|[\W_]*", text):
        return True
    found = [fold(word) for word in re.findall(r"[^\W\d_]+", text)]
    is_plain = set(found) - _ALSO_NAMES or len(found) > 1 or (found and re.search("[%٪=]", text))
    return bool(is_plain) and all(word in _UNIT_WORDS for word in found)


def is_units_row(texts: Sequence[str]) -> bool:
    """Tells whether a row holds only units. A word such as "index" counts beside a sure unit."""
    sure = [text for text in texts if text and is_unit(text)]
    return bool(sure) and all(is_unit(text) or fold(text) in _ALSO_NAMES - {"gdp"} for text in texts)
