"""The SAM in use: its files, the visitor's corrections, and what a study can choose on it."""

import csv
import io
import os
import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import pandas as pd

import cge
import cge.sam
from cge.app.files import File
from cge.app.texts import Texts, as_typed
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

Corrections = dict[str, dict[str, str]]  # by account: its kind, owner, rate and currency, as typed
Menu = dict[str, dict[str, Any]]  # the rows of `cge.choices`, under keys such as "shock.tariff"


@dataclass(frozen=True)
class Source:
    """What stands under [data]: the tables' files, and how to read them."""

    files: dict[str, File] = field(default_factory=dict)
    options: dict[str, Any] = field(default_factory=dict)

    def keys(self) -> dict[str, Any]:
        return {table: file.path for table, file in self.files.items() if table != "sam"} | self.options

    def without(self, table: str) -> "Source":
        return replace(self, files={name: file for name, file in self.files.items() if name != table})

    def read(self) -> Reading:
        with self.by_name():
            return examine(self.files["sam"].path, **self.keys())

    @contextmanager
    def by_name(self) -> Iterator[None]:
        """Passes any error that is raised inside through `plain`."""
        try:
            yield
        except (cge.InputError, cge.NoSolution) as error:
            raise type(error)(self.plain(error.message)) from None

    def plain(self, message: Message) -> Message:
        """A message that names each file as the visitor knows it, without the folder that it is kept in."""
        for file in self.files.values():
            message = message.editing(re.escape(f"{file.path.parent}{os.sep}"), "")
        return message


@dataclass(frozen=True, eq=False)
class Data:
    """The SAM in use. `given` is what the visitor brought, and `source` has their corrections too."""

    given: Source
    as_given: cge.sam.Sam
    is_inferred: bool  # no table gave the accounts' kinds
    unsure: dict[str, Message]  # by account, why its inferred kind is unsure
    corrections: Corrections
    source: Source
    sam: cge.sam.Sam
    balance: bool = False  # the visitor agreed to close large gaps
    _menus: dict[str, Menu | str] = field(default_factory=dict, init=False)

    def __deepcopy__(self, memo: object) -> "Data":
        return self

    @cached_property
    def check(self) -> cge.sam.Check:
        return cge.sam.check(self.sam)

    @cached_property
    def moved(self) -> pd.DataFrame | None:
        """What balancing changes, or would change."""
        with suppress(cge.InputError):  # `obstacle` has the message
            if self.check.gaps != "none":
                return cge.sam.changes(self.sam, cge.sam.balance(self.sam))
        return None

    @property
    def balancing(self) -> dict[str, Any]:
        """The key under [data], if one is needed."""
        if self.check.gaps == "rounding":
            return {"balance": "rounding"}
        return {"balance": True} if self.balance and self.check.gaps == "large" else {}

    @property
    def obstacle(self) -> str:
        """Why no study can run on it, if none can."""
        found = self._menu({})
        return found if isinstance(found, str) else ""

    def menu(self, assumptions: dict[str, Any] | None = None) -> Menu:
        """The choices under a closure. If the model refuses it, they are the default closure's."""
        for found in map(self._menu, (assumptions or {}, {})):
            if not isinstance(found, str):
                return found
        return {}

    def _menu(self, assumptions: dict[str, Any]) -> Menu | str:
        key = repr(assumptions)
        if key not in self._menus:
            try:
                table = cge.choices({"data": self.balancing, **assumptions}, sam=self.sam)
                rows = zip(table.index, table.to_dict("records"), strict=True)
                self._menus[key] = {".".join(index): row for index, row in rows}  # type: ignore[misc]
            except cge.InputError as error:
                self._menus[key] = self.source.plain(error.message)
        return self._menus[key]

    def examined(self) -> "Data":
        """Works out all that the page will show, so that data which fail here never replace good ones."""
        _ = self.check, self.moved, self.obstacle
        return self

    def corrected(self, corrections: Corrections, t: Texts) -> "Data":
        source = self.given
        if corrections:
            table = File("accounts.csv", _accounts_table(self.as_given, corrections, t))
            source = replace(source, files=source.files | {"accounts": table})
        sam = source.read().sam if corrections or "stocks" in source.files else self.as_given
        return replace(self, corrections=corrections, source=source, sam=sam)


def open_data(given: Source, corrections: Corrections, t: Texts) -> Data:
    """Reads the visitor's files, and applies their corrections.

    The stocks are read last, as they may name instruments that only the corrections make so.
    """
    source = given.without("stocks")
    reading = source.read()
    sam = reading.sam
    kept = {name: typed for name, typed in corrections.items() if name in sam.position}
    return Data(given, sam, reading.inferred, reading.unsure, {}, source, sam).corrected(kept, t)


def typed_form(account: cge.sam.Account) -> dict[str, str]:
    rate, currency = as_typed(account.rate, percent=True), "foreign" * account.foreign
    return {"kind": account.kind, "owner": account.owner, "rate": rate, "currency": currency}


def for_the_page(notes: Iterable[str]) -> list[str]:
    """The notes without the one that points to `cge init`, whose work the page does."""
    return [note for note in notes if verbatim(note).key not in INFERRED]


def _accounts_table(sam: cge.sam.Sam, corrections: Corrections, t: Texts) -> bytes:
    text = io.StringIO()
    table = csv.writer(text)
    table.writerow(["account", "kind", "label", "label_fa", "owner", "rate", "currency", "check"])
    for account in sam.accounts:
        typed = corrections.get(account.name) or typed_form(account)
        names = (account.name, typed["kind"], account.label, account.label_fa, typed["owner"])
        rate = ""
        if typed["rate"].strip():
            number = t.number(typed["rate"], account.name, percent=True)
            rate = as_typed(number) if number < 1 else as_typed(number, percent=True) + "%"
        table.writerow(
            [
                *map(guarded, names),
                rate,
                typed["currency"],
                "" if account.name in corrections else check_text(account),
            ]
        )
    return text.getvalue().encode("utf-8-sig")
