"""The settings that the page offers on a SAM, each with the accounts and words that it takes."""

from typing import Any, NamedTuple

from cge.api import SETTABLE, Described
from cge.app.form import Part, is_on
from cge.app.menus import Menu
from cge.sam import Sam

_FROM_THE_MODEL = ("closure.", "elasticities.")
# A scenario's own section replaces the study's whole, except for these.
_IN_A_SCENARIO = (*_FROM_THE_MODEL, "money.", "vat.exempt")


class Offer(NamedTuple):
    setting: Described
    accounts: list[str]  # that it lists, or that index it
    words: list[str]  # that it can be set to
    default: Any
    only_with: tuple[tuple[str, str], ...] = ()


def offers(menu: Menu, sam: Sam) -> dict[str, Offer]:
    found = {}
    for key, setting in SETTABLE.items():
        entry = setting.entry
        if row := menu.get(key):
            found[key] = Offer(setting, row["accounts"], row["words"], row["default"], row["only_with"])
        elif not key.startswith(_FROM_THE_MODEL) and setting.shape != "section":
            named, indexes = (sam.names(*kinds) if kinds else [] for kinds in (entry.names, entry.over))
            words = ["true", "false"] if setting.shape == "truth" else list(setting.words) or named
            found[key] = Offer(
                setting, named if setting.shape == "accounts" else indexes, words, setting.default
            )
    return found


def for_a_scenario(offered: dict[str, Offer], form: Part) -> list[str]:
    return [key for key in offered if key.startswith(_IN_A_SCENARIO) and is_on(form, key)]


def by_account(offered: dict[str, Offer], section: str) -> list[str]:
    return [
        k
        for k, each in offered.items()
        if k.startswith(f"{section}.") and each.setting.is_table and each.accounts
    ]


def with_a_field(offered: dict[str, Offer], form: Part, section: str) -> list[str]:
    """Lists a section's settings that deserve a field, given the choices that would make them matter."""

    def is_in_play(offer: Offer) -> bool:
        others = (
            (form.fields.get(f"closure.{n}"), offered.get(f"closure.{n}"), w) for n, w in offer.only_with
        )
        return not offer.only_with or any(
            other and (word == (typed or other.default) or other.accounts) for typed, other, word in others
        )

    return [
        key
        for key, offer in offered.items()
        if key.startswith(f"{section}.")
        and offer.setting.is_single
        and (form.fields.get(key) or is_in_play(offer))
    ]


def has_fields(offered: dict[str, Offer], section: str) -> bool:
    return any(key.startswith(f"{section}.") for key in offered)
