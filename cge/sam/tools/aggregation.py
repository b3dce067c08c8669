"""Merges accounts into groups. Every total is kept, so flows within a group stay on the diagonal."""

from __future__ import annotations

import unicodedata
from collections import Counter, defaultdict
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from cge.common import InputError, Message, listing, step, suggest
from cge.files import Record, fold
from cge.sam.reading.accounts import Names, kind_of
from cge.sam.reading.side_tables import SideTable, account_in, having_read, side_records
from cge.sam.reading.stocks import OPENING, REVALUATION
from cge.sam.table import FACTORS, KINDS, Account, Sam, Stock
from cge.sam.wording import counted, quoted

_DESCRIPTIONS = ("kind", "label", "label_fa")
_PREFIXES = {"activity": "a_", "commodity": "c_", "export": "x_"}
_OWNED = ("capital_account", "factor_tax", "export")
_NONE = Message("sam_aggregate.none", "none")

Groups = dict[str, str]  # each account's group


@step(Message("progress.aggregating", "Merging accounts"))
def aggregate(sam: Sam, mapping: SideTable | Mapping[str, str]) -> Sam:
    """Returns the SAM with each account added into its group, stocks included.

    `mapping` is a table with the columns `account` and `group`, or a dict. An account that it leaves out
    stays as it is. The optional columns `kind`, `label` and `label_fa` describe the group.
    """
    if isinstance(mapping, Mapping):
        records = [
            Record(Message("sam_aggregate.the_mapping", "The mapping"), {"account": str(a), "group": str(g)})
            for a, g in mapping.items()
        ]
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
    """Returns the name without full-width letters or a comma typed after it."""
    return unicodedata.normalize("NFKC", group).rstrip(",;")


def _rows_by_account(sam: Sam, records: list[Record]) -> dict[str, Record]:
    names = Names(sam.names())
    rows: dict[str, Record] = {}
    for record in records:
        name = account_in(names, record, "account")
        if not record["group"]:
            raise InputError(
                Message(
                    "sam_aggregate.no_group",
                    '"{name}" has no group. Name its group on every row, or delete the row to keep the '
                    "account as it is.",
                    name=name,
                ).at(record.place)
            )
        if _key(rows.setdefault(name, record)["group"]) != _key(record["group"]):
            raise InputError(
                Message(
                    "sam_aggregate.two_groups",
                    '"{name}" is already in the group "{group}". Keep one row.',
                    name=name,
                    group=rows[name]["group"],
                ).at(record.place)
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
    place = rows[-1].place if rows else sam.source
    stated = {column: _stated(rows, column, name) for column in _DESCRIPTIONS}
    kind = _kind(name, group, stated["kind"], place)
    if len({account.foreign for account in group}) > 1:
        raise InputError(
            Message(
                "sam_aggregate.mixed_currencies",
                'the group "{group}" mixes instruments in foreign and local currency. Keep them apart.',
                group=name,
            ).at(place)
        )
    namesake = group[0] if len(group) == 1 else next((a for a in group if a.name == name), None)
    return Account(
        name=name,
        kind=kind,
        label=stated["label"] or (namesake.label if namesake else ""),
        label_fa=stated["label_fa"] or (namesake.label_fa if namesake else ""),
        owner=_owner(sam, name, [a for a in group if a.kind == kind], group_of, place)
        if kind in _OWNED
        else "",
        rate=_rate(sam, group) if kind in ("instrument", "investment", "capital_account") else None,
        foreign=group[0].foreign,
        unsure="" if stated["kind"] else next((a.unsure for a in group if a.unsure), ""),
    )


def _stated(rows: list[Record], column: str, name: str) -> str:
    """Returns what the mapping states for a group. Labels that differ by row describe only its members."""
    values = {
        kind_of(record[column]) or fold(record[column]): record[column] for record in rows if record[column]
    }
    if len(values) > 1 and column == "kind":
        raise InputError(
            Message(
                "sam_aggregate.several_kinds",
                'the group "{group}" has the kinds {kinds}. Keep one.',
                group=name,
                kinds=listing(values.values()),
            ).at(rows[-1].place)
        )
    return values.popitem()[1] if len(values) == 1 else ""


def _kind(name: str, group: list[Account], stated: str, place: str) -> str:
    examples = {account.kind: account.name for account in reversed(group)}
    mix = listing(
        Message("", "{kind} ({name})", kind=kind, name=quoted(example))
        for kind, example in reversed(examples.items())
    )
    kind = kind_of(stated) or ""
    if stated and kind not in KINDS:
        raise InputError(
            Message(
                "sam_aggregate.unknown_kind",
                'the group "{group}" has the unknown kind "{kind}". {hint}',
                group=name,
                kind=stated,
                hint=suggest(stated, KINDS),
            ).at(place)
        )
    # These kinds decide what a cell means, so no other can stand in for them.
    if len({*examples, kind} - {""}) > 1 and {*examples, kind} & {
        "activity",
        "sector",
        "instrument",
        "world",
    }:
        if len(examples) > 1:
            raise InputError(
                Message(
                    "sam_aggregate.incompatible_kinds",
                    'the group "{group}" mixes kinds of account: {accounts}. Keep them apart, or correct '
                    "the kinds in the accounts table.",
                    group=name,
                    accounts=mix,
                ).at(place)
            )
        raise InputError(
            Message(
                "sam_aggregate.cannot_change_kind",
                'the group "{group}" cannot turn {accounts} into {kind}. Keep them apart, or correct the '
                "kinds in the accounts table.",
                group=name,
                accounts=mix,
                kind=kind,
            ).at(place)
        )
    if stated or len(examples) == 1:
        return kind or group[0].kind
    if examples.keys() <= set(FACTORS):
        return "factor"
    raise InputError(
        Message(
            "sam_aggregate.mixed_kinds",
            'the group "{group}" mixes kinds of account: {accounts}. Keep them apart, or give it a '
            "`kind` in the mapping.",
            group=name,
            accounts=mix,
        ).at(place)
    )


def _owner(sam: Sam, name: str, group: list[Account], group_of: Groups, place: str) -> str:
    owners = list(dict.fromkeys(group_of.get(account.owner, "") for account in group))
    if len(owners) <= 1:
        return "".join(owners)
    if group[0].kind == "capital_account" and not sam.names("instrument"):
        return ""  # a pool of savings
    raise InputError(
        Message(
            "sam_aggregate.mixed_owners",
            'the group "{group}" merges accounts with different owners: {owners}. Merge the owners '
            "too, or keep the accounts apart.",
            group=name,
            owners=listing(o or _NONE for o in owners),
        ).at(place)
    )


def _rate(sam: Sam, group: list[Account]) -> float | None:
    """Averages a group's rates: by the year's mean stock for instruments, which keeps total interest, and
    otherwise by the flow.
    """
    rates = {account.rate for account in group}
    if len(rates) == 1:
        return rates.pop()
    is_finance = group[0].kind == "instrument"
    rated = [account for account in group if is_finance or account.rate is not None]
    weights = np.array([sam.cells[sam.position[account.name]].sum() for account in rated])
    if is_finance:
        stocks = [[s for s in sam.stocks if s.instrument == account.name] for account in rated]
        weights = weights / 2 + [sum(s.assets + s.asset_revaluation for s in own) for own in stocks]
    weights = np.abs(weights)
    return float(np.average([a.rate or 0.0 for a in rated], weights=weights if weights.any() else None))


def _stocks(sam: Sam, group_of: Groups) -> tuple[Stock, ...]:
    merged: dict[tuple[str, str], Stock] = {}
    for stock in sam.stocks:
        instrument, institution = key = group_of[stock.instrument], group_of[stock.institution]
        so_far = merged.get(
            key, Stock(instrument=instrument, institution=institution, assets=0, liabilities=0)
        )
        sums = {
            column: getattr(so_far, column) + getattr(stock, column) for column in (*OPENING, *REVALUATION)
        }
        merged[key] = replace(so_far, **sums)
    return tuple(merged.values())


def _notes(sam: Sam, rows: dict[str, Record], group_of: Groups) -> list[Message]:
    sizes = Counter(group_of.values())
    groups = listing(
        (
            Message("", "{group} ({size})", group=g, size=sizes[g])
            for g in dict.fromkeys(group_of[name] for name in rows)
        ),
        40,
    )
    notes = [
        Message(
            "sam_aggregate.merged",
            "Merged {accounts} into {count}. The groups: {groups}.",
            accounts=counted(len(group_of), "account"),
            count=len(sizes),
            groups=groups or _NONE,
        )
    ]
    if parted := [group_of[name] for name in rows if _key(group_of[name]) != _key(rows[name]["group"])]:
        notes.append(
            Message(
                "sam_aggregate.kept_apart",
                "Activities and commodities of one group stay apart: {names}.",
                names=listing(dict.fromkeys(parted)),
            )
        )
    if followed := [name for name, group in group_of.items() if name not in rows and group != name]:
        notes.append(
            Message("sam_aggregate.also_merged", "Also merged, to match: {names}.", names=listing(followed))
        )
    mapped_kinds = {sam.account(name).kind for name in rows}
    targets = {group_of[name] for name in rows}
    if left := [n for n in sam.names(*mapped_kinds) if rows and n not in {*rows, *followed, *targets}]:
        notes.append(
            Message(
                "sam_aggregate.not_mapped",
                "Not in the mapping, though others of their kind are, and so kept: {names}.",
                names=listing(left),
            )
        )
    return notes
