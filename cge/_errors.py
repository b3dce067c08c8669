"""The two ways a run can fail, and help with their wording."""

import sys
from collections.abc import Iterable
from difflib import get_close_matches


class InputError(ValueError):
    """A file or setting is wrong. The message says where, what, and how to fix it."""


class NoSolution(RuntimeError):
    """The input is valid, but no solution passed the checks."""


def suggest(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the nearest known name, or else lists the choices."""
    by_lower_case = {choice.lower(): choice for choice in known}
    if nearest := get_close_matches(name.lower(), by_lower_case, n=1):
        return f'Did you mean "{by_lower_case[nearest[0]]}"?'
    return f"Choose from: {listing(by_lower_case.values(), 20)}." if by_lower_case else "There are none."


def install_command(extra: str) -> str:
    """It names this Python: any other `pip` would look for fcge on the package index, where it is not."""
    python = f'"{sys.executable}"' if " " in sys.executable else sys.executable
    return f'{python} -m pip install "fcge[{extra}]"'


def listing(names: Iterable[str], most: int = 8) -> str:
    """Names for a message, cut short when there are many."""
    every = list(names)
    rest = f" and {len(every) - most} more" if len(every) > most else ""
    return ", ".join(every[:most]) + rest
