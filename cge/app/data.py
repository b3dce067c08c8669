"""The SAM in use: its files, and the visitor's corrections."""

import csv
import io
import math
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

import cge
import cge.sam
from cge.app.files import File
from cge.app.menus import Menus
from cge.app.study import at_field
from cge.app.texts import as_typed, read_number
from cge.common import Message, verbatim
from cge.files import guarded
from cge.sam import INFERRED, Reading, check_text, examine

TABLES = ("sam", "accounts", "stocks")
OPTIONS = ("sheet", "cells", "decimal", "encoding", "transpose")

# The kinds of account that take an owner, and the kinds that the owner can be.
OWNERS = {
    "capital_account": ("household", "enterprise", "government", "world"),
    "factor_tax": ("labour", "capital", "factor"),
    "export": ("commodity", "sector"),
    "margin": (),
}
RATED = ("instrument", "investment", "capital_account")
_FIRST_ROW = 2  # of the accounts table, under its headings

Corrections = dict[str, dict[str, str]]  # by account: its kind, owner, rate and currency, as typed


@dataclass(frozen=True)
class Source:
    """The tables' files, and how to read them."""

    files: dict[str, File] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def without(self, *tables: str) -> "Source":
        return replace(self, files={name: file for name, file in self.files.items() if name not in tables})

    def read(self) -> Reading:
        others: dict[str, Any] = {table: file.path for table, file in self.files.items() if table != "sam"}
        return examine(self.files["sam"].path, **others, **self.options)


@dataclass(frozen=True, eq=False)
class Data:
    """The SAM in use. `given` is what the visitor brought, and `source` has their corrections too."""

    given: Source
    reading: Reading  # without the corrections, or stocks from another file
    corrections: Corrections
    source: Source
    as_corrected: cge.sam.Sam
    # The other keys of [data]: `balance`, if the visitor agreed to close large gaps, and any from a study.
    settings: dict[str, Any] = field(default_factory=dict)

    def __deepcopy__(self, memo: object) -> "Data":
        return self

    @property
    def as_given(self) -> cge.sam.Sam:
        return self.reading.sam

    @cached_property
    def sam(self) -> cge.sam.Sam:
        unit = self.settings.get("unit")  # A study file's unit replaces the workbook's.
        return replace(self.as_corrected, unit=unit) if unit else self.as_corrected

    @cached_property
    def check(self) -> cge.sam.Check:
        return cge.sam.check(self.sam)

    @cached_property
    def moved(self) -> pd.DataFrame | None:
        """What balancing changes, or would change."""
        with suppress(cge.InputError):  # `menus.obstacle` has the message
            if self.check.gaps != "none":
                return cge.sam.changes(self.sam, cge.sam.balance(self.sam))
        return None

    @property
    def is_balanced_on_request(self) -> bool:
        return self.settings.get("balance") not in (None, False, "rounding")

    @property
    def is_direction_unsure(self) -> bool:
        return self.sam.transpose_unsure or bool(self.settings.get("transpose_unsure"))

    @property
    def keys(self) -> dict[str, Any]:
        """What stands under [data], beside the files."""
        is_rounded = self.check.gaps == "rounding" and not self.settings.get("balance")
        return self.source.options | self.settings | ({"balance": "rounding"} if is_rounded else {})

    @cached_property
    def menus(self) -> Menus:
        return Menus(self.sam, self.keys)

    def examined(self) -> "Data":
        """Works out all that the page will show, so that data which fail here never replace good ones."""
        _ = self.check, self.moved, self.menus.obstacle
        return self

    def corrected(self, corrections: Corrections) -> "Data":
        """Applies the corrections. Stocks are read last, as only these may make an account an instrument."""
        source = self.given
        corrections = {name: typed for name, typed in corrections.items() if name in self.as_given.position}
        if corrections:
            table = File("accounts.csv", _accounts_table(self.as_given, corrections))
            source = replace(source, files=source.files | {"accounts": table})
        try:
            sam = source.read().sam if corrections or "stocks" in source.files else self.as_given
        except cge.InputError as error:
            if not corrections:
                raise
            raise cge.InputError(_at_owner(error.message, self.as_given)) from None
        return replace(self, corrections=corrections, source=source, as_corrected=sam)


def read_data(given: Source) -> Data:
    """Reads the SAM and its accounts. The result is ready for use once it is `corrected`."""
    source = given.without("stocks")
    reading = source.read()
    return Data(given, reading, {}, source, reading.sam)


def typed_form(account: cge.sam.Account) -> dict[str, str]:
    rate, currency = as_typed(account.rate, percent=True), "foreign" * account.foreign
    return {"kind": account.kind, "owner": account.owner, "rate": rate, "currency": currency, "confirmed": ""}


def retyped(given: dict[str, str], before: dict[str, str], typed: dict[str, str]) -> dict[str, str]:
    """Gives an account's fields after an edit.

    An account that changes its kind loses the owner, rate and currency that went with the old one.
    """
    if (kind := typed.get("kind", before["kind"])) == before["kind"]:
        return before | typed
    return given if kind == given["kind"] else dict.fromkeys(given, "") | {"kind": kind}


def for_the_page(notes: Iterable[str]) -> list[str]:
    """The notes without the one that points to `cge init`, whose work the page does."""
    return [note for note in notes if verbatim(note).key not in INFERRED]


def _rate(typed: str, name: str, number: int) -> str:
    """Gives an account's rate as the accounts table takes it."""
    where = at_field(f"account-{number}:rate", Message("page.rate_of", 'Rate of "{name}"', name=name))
    if not -1 < (share := read_number(typed, where, percent=True)) < math.inf:
        raise cge.InputError(Message("page.bad_rate", "it must be a number above −100%.").at(where))
    return as_typed(share) if share < 1 else as_typed(share, percent=True) + "%"


def _at_owner(problem: Message, sam: cge.sam.Sam) -> Message:
    """Moves a mistake in an owner to its field, from a row of a table that the visitor has never seen."""
    keys = (value.key for value in problem.values.values() if isinstance(value, Message))
    if "sam_accounts.a_possible_owner" not in keys:
        return problem
    number = verbatim(problem.place[-1]).values["number"] - _FIRST_ROW
    label = Message("page.owner_of", 'Owner of "{name}"', name=sam.accounts[number].name)
    return problem.having(problem.values, [at_field(f"account-{number}:owner", label)])


def _accounts_table(sam: cge.sam.Sam, corrections: Corrections) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["account", "kind", "label", "label_fa", "owner", "rate", "currency", "check"])
    for number, account in enumerate(sam.accounts):
        typed = corrections.get(account.name) or typed_form(account)
        names = (account.name, typed["kind"], account.label, account.label_fa, typed["owner"])
        rate = _rate(typed["rate"], account.name, number) if typed["rate"].strip() else ""
        check = "" if account.name in corrections else check_text(account)
        table.writerow([*map(guarded, names), rate, typed["currency"], check])
    return text.getvalue().encode("utf-8-sig")
