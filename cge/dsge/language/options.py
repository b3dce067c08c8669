"""Checks a command's options against a table of those that it supports."""

import re
from collections.abc import Callable, Mapping
from difflib import get_close_matches
from typing import Any, NamedTuple

from cge.common import InputError
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.syntax import Statement


class Kind(NamedTuple):
    """What an option takes, in words, and a function that returns its value or raises ValueError."""

    expected: str
    read: Callable[[Any], Any]


def _flag(value: Any) -> bool:
    return {"true": True, "false": False}[str(value).lower()]


def _number(value: Any) -> float:
    if not isinstance(value, float) or not 0 <= value < float("inf"):
        raise ValueError
    return value


def _count(value: Any) -> int:
    if not _number(value).is_integer():
        raise ValueError
    return int(value)


def _list(value: Any) -> list:
    return value if isinstance(value, list) else [value]


def _periods(value: Any) -> list[int]:
    periods: list[int] = []
    text = " ".join(item if isinstance(item, str) else str(_count(item)) for item in _list(value))
    for item in re.sub(r"\s*:\s*", ":", text).split():
        first, _, last = item.partition(":")
        if not 1 <= int(first) <= int(last or first) <= 10_000:
            raise ValueError
        periods += range(int(first), int(last or first) + 1)
    return periods


FLAG = Kind("no value", _flag)
NUMBER = Kind("a number that is not negative", _number)
COUNT = Kind("a whole number", _count)
TEXT = Kind("a name", str)
NAMES = Kind("names in brackets", lambda value: [str(item) for item in _list(value)])
PERIODS = Kind("periods from 1 to 10,000, such as [1 4 8] or [1:20]", _periods)
# For an option that chooses how Dynare draws, prints or computes, and so changes no result.
NEUTRAL = Kind("anything", lambda value: value)


def read_options(statement: Statement, known: Mapping[str, Kind]) -> dict[str, Any]:
    """Reads each option given as its own kind, and refuses any other by name."""
    options = {}
    for name, value in statement.options.items():
        if name not in known:
            nearest = get_close_matches(name, known, n=1, cutoff=0.75)
            fix = f'Did you mean "{nearest[0]}"?' if nearest else "Remove it to run the command without it."
            raise Unsupported(
                placed(statement.place, f'the option "{name}" of {statement.name} is not supported. {fix}')
            )
        try:
            options[name] = known[name].read(value)
        except Unsupported:
            raise
        except (ValueError, KeyError, TypeError):
            raise InputError(
                placed(statement.place, f"the option {name} takes {known[name].expected}.")
            ) from None
    return options
