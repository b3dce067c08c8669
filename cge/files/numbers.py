"""Parses numbers as people write them: 1,234.5 and 1.234,5 and (12) and ۱۲٫۵."""

import math
import re
from collections.abc import Iterable

from cge.common import InputError, Message
from cge.files.text import DIGITS, INVISIBLE

Cell = str | float
DECIMAL_MARKS = (".", ",", "/")

_PLAIN = {
    **DIGITS,
    **INVISIBLE,
    **str.maketrans("−–—‒‐‑ـ،٪．", "-------,%."),
    **dict.fromkeys(map(ord, "\xa0\u2007\u2009\u202f'’٬"), " "),  # only ever between thousands
    **dict.fromkeys(map(ord, "$€£¥﷼")),
}
_NOTHING = re.compile(r"-*|\.{1,3}|…|\(-\)")
_SIGNED = re.compile(r"\((?P<bracketed>.*)\)|-(?P<after>.*)|(?P<before>.*)-|\+?(?P<positive>.*)", re.DOTALL)
_UNSIGNED = {
    mark: re.compile(
        rf"(?P<whole>[0-9]*|[1-9][0-9]{{0,2}}(?P<gap>[ {gap}])(?:[0-9]{{2,3}}(?P=gap))*[0-9]{{3}})"
        rf"(?:[{point}٫](?P<fraction>[0-9]*))?(?P<power>[eE][-+]?[0-9]+)?"
    )
    for mark, point, gap in ((".", ".", ","), (",", ",", "."), ("/", "/.", ","))
}


def parse_number(cell: Cell, decimal: str = ".") -> float | None:
    """Returns the cell's number, or None for a blank or a dash. Anything else raises ValueError."""
    if not isinstance(cell, str):
        value = float(cell)
    else:
        text = cell.translate(_PLAIN).strip()
        if _NOTHING.fullmatch(text):
            return None
        value = _parse_text(text, decimal)
    if not math.isfinite(value):
        raise ValueError(cell)
    return value


def _parse_text(text: str, decimal: str) -> float:
    signed = _SIGNED.fullmatch(text)
    assert signed and signed.lastgroup
    parts = _UNSIGNED[decimal].fullmatch(signed[signed.lastgroup].strip())
    if not parts:
        raise ValueError(text)
    whole = parts["whole"].replace(parts["gap"], "") if parts["gap"] else parts["whole"]
    value = float(f"{whole}.{parts['fraction'] or ''}{parts['power'] or ''}")
    return value if signed.lastgroup == "positive" else 0.0 - value


def fits(cell: Cell, decimal: str) -> bool:
    """Tells whether the cell is a number or a blank, given this decimal mark."""
    try:
        parse_number(cell, decimal)
    except ValueError:
        return False
    return True


def is_number(cell: Cell) -> bool:
    """Tells whether the cell is a number or a blank under any decimal mark."""
    return cell == "" or any(fits(cell, mark) for mark in DECIMAL_MARKS)


def decimal_marks(cells: Iterable[Cell], *, persian: bool = False) -> tuple[str, ...]:
    """Returns the decimal marks that suit a table: both "." and "," where it has only numbers like 1,234.

    A slash is a decimal mark only among Persian digits or text; elsewhere 1/2 may be a half, or a date.
    """
    votes = dict.fromkeys(DECIMAL_MARKS, 0)
    open_to_both = False
    for cell in cells:
        if not isinstance(cell, str) or not cell or cell.isdigit():
            continue
        text = cell.translate(_PLAIN).strip().strip("%")
        if "/" in text:
            votes["/"] += (persian or not cell.isascii()) and fits(text, "/")
        elif ("." in text or "," in text) and not _NOTHING.fullmatch(text):
            point, comma = fits(text, "."), fits(text, ",")
            votes["."] += point and not comma
            votes[","] += comma and not point
            open_to_both |= point and comma
        if max(votes.values()) >= 200:
            break
    if votes["/"]:
        return ("/",)
    if any(votes.values()):
        return (max(votes, key=lambda mark: votes[mark]),)
    return (".", ",") if open_to_both else (".",)


def checked_mark(decimal: str | None) -> str | None:
    """Converts the user's `decimal` option to one of the three marks."""
    spelt = {"point": ".", "dot": ".", "٫": ".", "comma": ",", "slash": "/"}
    if decimal is None or decimal in DECIMAL_MARKS:
        return decimal
    if decimal.lower() in spelt:
        return spelt[decimal.lower()]
    raise InputError(
        Message(
            "files.unknown_decimal", '`decimal` is "{given}", but it must be ".", "," or "/".', given=decimal
        ).offering(DECIMAL_MARKS)
    )


def two_readings(cells: Iterable[Cell]) -> Message:
    """Describes the first cell whose value depends on the decimal mark."""
    for cell in cells:
        if fits(cell, ".") and fits(cell, ","):
            point, comma = parse_number(cell, "."), parse_number(cell, ",")
            if point != comma:
                return Message(
                    "files.two_readings",
                    '"{text}" may be {point:.15g} or {comma:.15g}',
                    text=str(cell).strip(),
                    point=point,
                    comma=comma,
                )
    return Message("files.open_decimal", "the decimal mark may be a point or a comma")
