"""Combines what all of an account's names say of its role."""

from cge.files import words
from cge.sam.classifying.roles import ROLES, role_of
from cge.sam.classifying.vocabulary import Kinds, kinds_named, kinds_of_code, kinds_of_group, special_roles
from cge.sam.reading.lines import Title
from cge.sam.table import TAXES

_NAME, _GROUP = 2.5, 1.5  # what a name adds to the score of the role that it suggests
_REMARK = 8  # words, past which a text beside the names is someone's comment and not a group


class Hints:
    """Holds the kinds that an account's names suggest, and those that its group's name does."""

    def __init__(self, title: Title, codes: set[str]) -> None:
        self.texts = list(dict.fromkeys([*(title.aliases or [title.name]), title.label]))
        self.own = [kinds for text in self.texts if (kinds := kinds_named(text))]
        headings = [group for group in title.groups if len(words(group).split()) <= _REMARK]
        groups = [kinds for group in headings if (kinds := kinds_of_group(group))]
        self.group = groups[0] if groups else kinds_of_code(title.name.casefold(), codes)
        self.special = {role for text in (*self.texts, *headings) for role in special_roles(text)}
        if any(set(kinds) <= set(TAXES) for kinds in groups):
            # Under "Taxes", an account is named after what the tax falls on.
            self.own = [kinds_named(f"{text} tax") for text in (*self.texts, *headings)]
            self.own = [kinds for kinds in self.own if kinds and set(kinds) <= set(TAXES)]
            self.group = next(kinds for kinds in groups if set(kinds) <= set(TAXES))

    def scores(self) -> list[float]:
        """Returns what the names add to the account's score in each role."""
        own, group = {role_of(kind) for kinds in self.own for kind in kinds}, set(map(role_of, self.group))
        own = (own - {"household"} if "regional_household" in self.special else own) | self.special
        return [_NAME * (role in own) + _GROUP * (role in group) for role in ROLES]

    def among(self, choices: Kinds) -> Kinds:
        """Returns the choices that the most exact of the names leaves."""
        left = [tuple(kind for kind in kinds if kind in choices) for kinds in (*self.own, self.group)]
        return min(filter(None, left), key=len, default=())
