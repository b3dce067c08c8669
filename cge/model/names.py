"""Matches the names that a user typed with the SAM's own."""

from collections.abc import Collection, Iterable, Mapping
from typing import TypeVar

from cge.common import InputError, Message, suggest
from cge.files import fold

T = TypeVar("T")

# What a study calls the stock of [property], where it names assets.
PROPERTY = "property"


def match(name: str, known: Collection[str]) -> str | None:
    """Finds the known name that differs at most in case, spacing or the form of its letters."""
    if name in known:
        return name
    alike = [choice for choice in known if fold(choice) == fold(name)]
    return alike[0] if len(alike) == 1 else None


def resolve(name: str, known: Collection[str], where: str, what: str) -> str:
    """Gives the known name that the user meant, or raises an error that says it is not `what`."""
    if (found := match(name, known)) is None:
        advice = suggest(name, known)
        fault = Message(
            "name.unknown", '"{name}" is not {what}. {advice}', name=name, what=what, advice=advice
        )
        raise InputError(fault.at(where))
    return found


def by_account(
    setting: T | Mapping[str, T], default: T, accounts: Iterable[str], where: str, what: str
) -> dict[str, T]:
    """Spreads one value, or a table with an optional `default`, over accounts."""
    if not isinstance(setting, Mapping):
        return dict.fromkeys(accounts, setting)
    values = dict.fromkeys(accounts, setting.get("default", default))
    for name, value in setting.items():
        if name != "default":
            values[resolve(name, values, where, what)] = value
    return values
