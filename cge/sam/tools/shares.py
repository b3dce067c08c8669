"""Reads the shares by which an account is split: as a table states them, or from a survey."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path

import numpy as np

from cge.common import Array, InputError, Message, listing, suggest
from cge.files import Grid, Record, cell_text, find_header, fold, frame_grid, open_book, read_records
from cge.sam.reading.accounts import Names, kind_of
from cge.sam.reading.side_tables import SideTable, is_total_row
from cge.sam.table import Sam

SIDES = ("receipts", "spending", "assets", "liabilities")
DEFAULT = "default"
_KIND_WORDS = {"consumption": "commodity", "wages": "labour", "income": DEFAULT, "all": DEFAULT}


@dataclass(frozen=True)
class Shares:
    """Holds the parts' shares in what an account deals with each partner, a kind of partner, or any other."""

    parts: list[str]
    stated: dict[tuple[str, str], Array]  # by partner and side; a side of "" stands for every side
    notes: tuple[Message, ...] = ()

    def of(self, sam: Sam, partner: str, side: str) -> Array | None:
        account = sam.account(partner)
        keys = (partner, account.owner, account.kind, "commodity" if account.kind == "sector" else "")
        return next(
            (self.stated[key, s] for key in keys for s in (side, "") if (key, s) in self.stated), None
        )


def stated_shares(sam: Sam, given: SideTable | Mapping[str, float]) -> Shares:
    """Reads a table with the column `account`, optionally `side`, and a column for each part; or a dict."""
    if isinstance(given, Mapping):
        record = Record(Message("sam_split.the_shares", "The shares"), {str(k): v for k, v in given.items()})
        parts = [*map(str, given)]
        return Shares(
            parts, {(DEFAULT, ""): _normalised([record.number(p) or 0.0 for p in parts], record.place)}
        )
    records, headings = _table(given, "account")
    parts = [h for h in headings if fold(h) not in ("account", "side") and not is_total_row(h, Names([]))]
    stated: dict[tuple[str, str], Array] = {}
    for record in records:
        if is_total_row(record["account"], Names(sam.names())):
            continue
        partner, side = _partner(sam, record["account"]), fold(record["side"])
        if not partner:
            hint = suggest(record["account"], [*sam.names(), DEFAULT])
            problem = Message(
                "sam_split.unknown_partner",
                '"{name}" is neither an account nor a kind. {hint}',
                name=record["account"],
                hint=hint,
            )
            raise InputError(problem.at(record.place))
        if side and side not in SIDES:
            problem = Message(
                "sam_split.unknown_side",
                '"{side}" is not a side. {hint}',
                side=side,
                hint=suggest(side, SIDES),
            )
            raise InputError(problem.at(record.place))
        if (partner, side) in stated:
            raise InputError(
                Message("sam_split.repeated", '"{name}" already has a row. Keep one.', name=partner).at(
                    record.place
                )
            )
        stated[partner, side] = _normalised([record.number(part) or 0.0 for part in parts], record.place)
    return Shares(parts, stated)


def survey_shares(sam: Sam, survey: SideTable, by: str, weight: str | None, groups: int | None) -> Shares:
    """Adds up a survey's columns by group. `groups` forms that many of equal weight, ranked by `by`."""
    records, headings = _table(survey, by, *filter(None, [weight]))

    records = [record for record in records if not any(is_total_row(record[h], Names([])) for h in headings)]

    def column(name: str) -> Array:
        return np.array([record.number(name) or 0.0 for record in records])

    weight = weight or next((h for h in headings if fold(h) == "weight"), None)
    for record in records:
        for name in filter(None, (by, weight)):
            if not record[name] or (name == weight and (record.number(name) or 0) < 0):
                problem = Message(
                    "sam_split.bad_row",
                    "{column} is blank or a negative weight. Correct it, or delete the row.",
                    column=name,
                )
                raise InputError(problem.at(record.place))
    weights = column(weight) if weight else np.ones(len(records))
    if groups is None:
        spelling = {fold(record[by]): record[by] for record in reversed(records)}
        parts = sorted(spelling.values(), key=lambda name: (len(name) * name.isdigit(), name))
        member = np.array([parts.index(spelling[fold(record[by])]) for record in records])
        summed = partial(np.bincount, member, minlength=len(parts))
    else:
        parts = [str(n + 1) for n in range(groups)]
        summed = partial(_by_quantile, np.argsort(column(by), kind="stable"), weights, len(parts))
    used = {
        h: partner
        for h in headings
        if h != weight and (groups or fold(h) != fold(by)) and (partner := _partner(sam, h))
    }
    if not used:
        raise InputError(
            Message(
                "sam_split.no_columns",
                "No column of the survey is named after an account or a kind. Head one `income`, or name "
                "them as the SAM does: {names}.",
                names=listing(sam.names()),
            )
        )
    totals: dict[str, Array] = {}
    for heading, partner in used.items():
        totals[partner] = totals.get(partner, 0) + summed(weights * column(heading))
    note = Message(
        "sam_split.survey",
        "Took shares from {count:,} rows of the survey, in the columns {used}. Not used: {unused}.",
        count=len(records),
        used=listing(used, 20),
        unused=listing(h for h in headings if h not in (*used, by, weight)) or "-",
    )
    return Shares(
        parts, {(partner, ""): _normalised(amounts, partner) for partner, amounts in totals.items()}, (note,)
    )


def _by_quantile(order: Array, weights: Array, groups: int, amounts: Array) -> Array:
    """Adds up the rows' amounts in groups of equal weight, dividing a row that lies across a boundary."""
    weight_below, amount_below = (np.append(0, np.cumsum(x[order])) for x in (weights, amounts))
    return np.diff(np.interp(np.linspace(0, weight_below[-1], groups + 1), weight_below, amount_below))


def _table(table: SideTable, *needed: str) -> tuple[list[Record], list[str]]:
    """Reads a table whose headings are the user's own, and returns its rows and those headings."""
    if isinstance(table, str | PathLike):
        book = open_book(Path(table))
        grid: Grid = next((g for g in map(book.grid, book.sheets) if find_header(g, needed)), book.grid())
    else:
        grid = frame_grid(table, Message("files.the_table", "the table"))
    top = (find_header(grid, needed) or (0,))[0]
    read_records(grid, columns=needed)  # refuses a table that lacks one
    headings = [text for text in map(cell_text, grid.rows[top]) if text]
    records = read_records(grid, columns=needed, optional=[*headings, "side"])
    if not records:
        raise InputError(
            Message("sam_split.no_rows", "there are no rows under the header. Fill them in.").at(grid.source)
        )
    return records, headings


def _partner(sam: Sam, text: str) -> str | None:
    names = Names([*sam.names(), DEFAULT])
    return (
        names.find(text) or names.find("_".join(text.split())) or _KIND_WORDS.get(fold(text)) or kind_of(text)
    )


def _normalised(amounts: list[float] | Array, place: str) -> Array:
    shares = np.array(amounts, float)
    if len(shares) < 2 or (shares * shares.sum() < 0).any() or not shares.sum():
        raise InputError(
            Message(
                "sam_split.bad_shares",
                "give shares or amounts for two or more parts, of one sign and not all zero.",
            ).at(place)
        )
    return shares / shares.sum()
