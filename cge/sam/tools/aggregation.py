"""Merge accounts into groups. Every total is kept, so flows within a group stay on the diagonal."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cge.common.errors import InputError
from cge.common.messages import listing, suggest
from cge.files.records import Record
from cge.files.text import fold
from cge.sam.gaps import counted
from cge.sam.reading.accounts import Names, kind_of
from cge.sam.reading.side_tables import SideTable, account_in, having_read, side_records
from cge.sam.table import FACTORS, KINDS, Account, Sam, Stock

_DESCRIPTIONS = ("kind", "label", "label_fa")
_PREFIXES = {"activity": "a_", "commodity": "c_", "export": "x_"}
_OWNED = ("capital_account", "factor_tax", "export")

Groups = dict[str, str]  # each account's group


def aggregate(sam: Sam, mapping: SideTable | Mapping[str, str]) -> Sam:
    """The SAM with each account added into its group, stocks included.

    `mapping` is a table with the columns `account` and `group`, or a dict. An account that it leaves out
    stays as it is. The optional columns `kind`, `label` and `label_fa` describe the group.
    """
    if isinstance(mapping, Mapping):
        records = [Record("The mapping", {"account": str(a), "group": str(g)}) for a, g in mapping.items()]
    else:
        records = side_records(mapping, ("account", "group"), _DESCRIPTIONS)
    rows = _rows_by_account(sam, records)
    group_of = _groups(sam, rows)
    members: dict[str, list[Account]] = defaultdict(list)
    for account in sam.accounts:
        members[group_of[account.name]].append(account)
    accounts = tuple(
        _merged(sam, name, group, group_of, [rows[a.name] for a in group if a.name in rows])
        for name, group in members.items()
    )
    place = {name: i for i, name in enumerate(members)}
    index = np.array([place[group_of[name]] for name in sam.names()])
    flat = np.add.outer(index * len(place), index).ravel()
    cells = np.bincount(flat, sam.cells.ravel(), len(place) ** 2).reshape(len(place), -1).astype(np.float64)
    notes = (*sam.notes, *_notes(sam, rows, group_of))
    merged = replace(sam, accounts=accounts, cells=cells, stocks=_stocks(sam, group_of), notes=notes)
    return having_read(merged, mapping)


def _key(group: str) -> str:
    return fold(group).rstrip(".,;")


def _plain(group: str) -> str:
    """The name without full-width letters or a comma typed after it."""
    return unicodedata.normalize("NFKC", group).rstrip(",;")


def _rows_by_account(sam: Sam, records: list[Record]) -> dict[str, Record]:
    names = Names(sam.names())
    rows: dict[str, Record] = {}
    for record in records:
        name = account_in(names, record, "account")
        if not record["group"]:
            raise InputError(
                f'{record.place}: "{name}" has no group. Name its group on every row, or delete the row to '
                "keep the account as it is."
            )
        if _key(rows.setdefault(name, record)["group"]) != _key(record["group"]):
            raise InputError(
                f'{record.place}: "{name}" is already in the group "{rows[name]["group"]}". Keep one row.'
            )
    return rows


def _groups(sam: Sam, rows: dict[str, Record]) -> Groups:
    group_of = {name: name for name in sam.names()}
    spelling = {_key(name): name for name in sam.names() if name not in rows}
    for name, record in rows.items():
        group_of[name] = spelling.setdefault(_key(record["group"]), _plain(record["group"]))

    # One name for an industry and its product means two accounts: one would count its sales twice.
    kinds = defaultdict(set)
    for account in sam.accounts:
        kinds[group_of[account.name]].add(account.kind)
    for account in sam.accounts:
        if account.kind in _PREFIXES and len(kinds[group_of[account.name]] & _PREFIXES.keys()) > 1:
            group_of[account.name] = _PREFIXES[account.kind] + group_of[account.name]

    # An institution has one balance sheet, so capital accounts follow their owners.
    followers = defaultdict(list)
    for name in sam.names("capital_account"):
        if (owner := sam.account(name).owner) and name not in rows:
            followers[group_of[owner]].append(name)
    for owner, names in followers.items():
        if len({sam.account(name).owner for name in names}) > 1:
            group_of |= dict.fromkeys(names, f"k_{owner}")
    return group_of


def _merged(sam: Sam, name: str, group: list[Account], group_of: Groups, rows: list[Record]) -> Account:
    where = f'{rows[-1].place if rows else sam.source}: the group "{name}"'
    stated = {column: _stated(rows, column, name) for column in _DESCRIPTIONS}
    kind = _kind(group, stated["kind"], where)
    if len({account.foreign for account in group}) > 1:
        raise InputError(f"{where} mixes instruments in foreign and local currency. Keep them apart.")
    namesake = group[0] if len(group) == 1 else next((a for a in group if a.name == name), None)
    return Account(
        name=name,
        kind=kind,
        label=stated["label"] or (namesake.label if namesake else ""),
        label_fa=stated["label_fa"] or (namesake.label_fa if namesake else ""),
        owner=_owner(sam, [a for a in group if a.kind == kind], group_of, where) if kind in _OWNED else "",
        rate=_rate(sam, group) if kind in ("instrument", "investment", "capital_account") else None,
        foreign=group[0].foreign,
    )


def _stated(rows: list[Record], column: str, name: str) -> str:
    """Labels that differ from row to row describe the members, not the group."""
    values = {
        kind_of(record[column]) or fold(record[column]): record[column] for record in rows if record[column]
    }
    if len(values) > 1 and column == "kind":
        raise InputError(
            f'{rows[-1].place}: the group "{name}" has the kinds {listing(values.values())}. Keep one.'
        )
    return values.popitem()[1] if len(values) == 1 else ""


def _kind(group: list[Account], stated: str, where: str) -> str:
    examples = {account.kind: account.name for account in reversed(group)}
    mix = listing(f'{kind} ("{name}")' for kind, name in reversed(examples.items()))
    kind = kind_of(stated) or ""
    if stated and kind not in KINDS:
        raise InputError(f'{where} has the unknown kind "{stated}". {suggest(stated, KINDS)}')
    # These kinds decide what a cell means, so no other can stand in for them.
    if len({*examples, kind} - {""}) > 1 and {*examples, kind} & {
        "activity",
        "sector",
        "instrument",
        "world",
    }:
        cause = f"mixes kinds of account: {mix}" if len(examples) > 1 else f"cannot turn {mix} into {kind}"
        raise InputError(f"{where} {cause}. Keep them apart, or correct the kinds in the accounts table.")
    if stated or len(examples) == 1:
        return kind or group[0].kind
    if examples.keys() <= set(FACTORS):
        return "factor"
    raise InputError(
        f"{where} mixes kinds of account: {mix}. Keep them apart, or give it a `kind` in the mapping."
    )


def _owner(sam: Sam, group: list[Account], group_of: Groups, where: str) -> str:
    owners = list(dict.fromkeys(group_of.get(account.owner, "") for account in group))
    if len(owners) <= 1:
        return "".join(owners)
    if group[0].kind == "capital_account" and not sam.names("instrument"):
        return ""  # a pool of savings
    raise InputError(
        f"{where} merges accounts with different owners: {listing(o or 'none' for o in owners)}. "
        "Merge the owners too, or keep the accounts apart."
    )


def _rate(sam: Sam, group: list[Account]) -> float | None:
    """Instruments are weighted by the year's mean stock, which keeps total interest; others by their flow."""
    rates = {account.rate for account in group}
    if len(rates) == 1:
        return rates.pop()
    is_finance = group[0].kind == "instrument"
    rated = [account for account in group if is_finance or account.rate is not None]
    weights = np.array([sam.cells[sam.position[account.name]].sum() for account in rated])
    if is_finance:
        weights = weights / 2 + [sum(s.assets for s in sam.stocks if s.instrument == a.name) for a in rated]
    weights = np.abs(weights)
    return float(np.average([a.rate or 0.0 for a in rated], weights=weights if weights.any() else None))


def _stocks(sam: Sam, group_of: Groups) -> tuple[Stock, ...]:
    merged: dict[tuple[str, str], Stock] = {}
    for stock in sam.stocks:
        instrument, institution = key = group_of[stock.instrument], group_of[stock.institution]
        so_far = merged.get(
            key, Stock(instrument=instrument, institution=institution, assets=0, liabilities=0)
        )
        merged[key] = replace(
            so_far, assets=so_far.assets + stock.assets, liabilities=so_far.liabilities + stock.liabilities
        )
    return tuple(merged.values())


def _notes(sam: Sam, rows: dict[str, Record], group_of: Groups) -> list[str]:
    sizes = Counter(group_of.values())
    groups = listing((f"{g} ({sizes[g]})" for g in dict.fromkeys(group_of[name] for name in rows)), 40)
    notes = [f"Merged {counted(len(group_of), 'account')} into {len(sizes)}. The groups: {groups or 'none'}."]
    if parted := [group_of[name] for name in rows if _key(group_of[name]) != _key(rows[name]["group"])]:
        notes.append(f"Activities and commodities of one group stay apart: {listing(dict.fromkeys(parted))}.")
    if followed := [name for name, group in group_of.items() if name not in rows and group != name]:
        notes.append(f"Also merged, to match: {listing(followed)}.")
    mapped_kinds = {sam.account(name).kind for name in rows}
    targets = {group_of[name] for name in rows}
    if left := [n for n in sam.names(*mapped_kinds) if rows and n not in {*rows, *followed, *targets}]:
        notes.append(f"Not in the mapping, though others of their kind are, and so kept: {listing(left)}.")
    return notes
