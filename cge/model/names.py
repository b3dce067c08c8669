"""Matches the names that a user typed with the SAM's own."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from cge.common.errors import InputError
from cge.common.messages import suggest
from cge.files.text import fold

T = TypeVar("T")


def match(name: str, known: Collection[str]) -> str | None:
    """The known name that differs at most in case, spacing or the form of its letters."""
    if name in known:
        return name
    alike = [choice for choice in known if fold(choice) == fold(name)]
    return alike[0] if len(alike) == 1 else None


def resolve(name: str, known: Collection[str], where: str, what: str) -> str:
    if (found := match(name, known)) is None:
        raise InputError(f'{where}: "{name}" is not {what}. {suggest(name, known)}')
    return found


def by_account(
    setting: T | Mapping[str, T], default: T, accounts: Iterable[str], where: str, what: str
) -> dict[str, T]:
    """Spread one value, or a table with an optional `default`, over accounts."""
    if not isinstance(setting, Mapping):
        return dict.fromkeys(accounts, setting)
    values = dict.fromkeys(accounts, setting.get("default", default))
    for name, value in setting.items():
        if name != "default":
            values[resolve(name, values, where, what)] = value
    return values
