"""Reads a flow of funds: what each sector holds and owes of each instrument, and how that changed."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cge.common import Array, InputError, Message, listing, suggest
from cge.files import Record, fold, words
from cge.sam.gaps import ROUNDING
from cge.sam.reading.accounts import Names, read_accounts
from cge.sam.reading.side_tables import is_total_row
from cge.sam.reading.stocks import STOCK_OPTIONS, last_digit, revaluations
from cge.sam.table import INSTITUTIONS, Account, Sam
from cge.sam.tools.funds_matrix import SIDES
from cge.sam.wording import Amount

_WHOLE_KINDS = {"households": "household", "enterprises": "enterprise", "governments": "government"}
_WHOLE_KINDS |= {kind: kind for kind in (*INSTITUTIONS, "world")}
_INVESTMENT = Names(("investment", "سرمایه‌گذاری"))
_INTEREST = Names(("interest_paid", "interest paid", "سود پرداختی"))
_GOLD = re.compile(r"^gold$|monetary gold|gold and (sdr|special)|^طلا$|طلای پولی|طلا و حق")
_SMALL_GAP = 0.01  # of an instrument's gross amounts


@dataclass(frozen=True, kw_only=True)
class FlowOfFunds:
    """Holds a flow of funds. Each array has a row for every instrument and a column for every sector."""

    instruments: tuple[Account, ...]
    sectors: dict[str, list[str]]  # the institutions that make up each
    assets: Array
    liabilities: Array
    asset_flow: Array
    liability_flow: Array
    asset_revaluation: Array
    liability_revaluation: Array
    investment: dict[str, float]  # by sector, where the table gives it
    notes: tuple[Message, ...]


def read_funds(
    sam: Sam, records: list[Record], *, new: Sequence[str], scale: float, balance: bool
) -> FlowOfFunds:
    """Reads the table in the SAM's unit, and makes each instrument's assets equal its liabilities."""
    institutions = Names([*sam.names(*INSTITUTIONS, "world"), *new])
    figures: dict[tuple[str, str], list[float]] = {}
    rows_of: dict[tuple[str, str], Record] = {}
    investment: dict[str, float] = {}
    described: dict[str, list[Record]] = {}
    interest = [record for record in records if _INTEREST.find(record["instrument"])]
    for record in records:
        if record in interest or any(
            is_total_row(record[column], institutions) for column in ("instrument", "institution")
        ):
            continue
        sector, key = _sector(sam, institutions, record), fold(record["instrument"])
        values = [scale * (record.number(side) or 0.0) for side in SIDES]
        is_investment = _INVESTMENT.find(record["instrument"])
        if sector in investment if is_investment else (key, sector) in figures:
            raise InputError(
                Message(
                    "sam_finance.repeated_row",
                    '"{sector}" already has a row for "{instrument}". Add them up on one row.',
                    sector=sector,
                    instrument=record["instrument"],
                ).at(record.place)
            )
        if is_investment:
            investment[sector] = _investment(sam, record, sector, values)
        else:
            figures[key, sector], rows_of[key, sector] = values, record
            described.setdefault(key, []).append(record)
    if not any(map(any, figures.values())):
        raise InputError(
            Message("sam_finance.empty_table", "the table has no stocks and no flows. Fill them in.").at(
                records[0].place
            )
        )
    gold, lent = _lend_gold(sam, figures, described)
    sectors = _members(sam, [*dict.fromkeys([*(sector for _, sector in figures), *investment])], new)
    instruments = tuple(_instrument(sam, rows) for rows in described.values())
    sides = np.array([[figures.get((n, h), [0.0] * 4) for h in sectors] for n in described]).transpose(
        2, 0, 1
    )
    places = [rows[0].place for rows in described.values()]
    notes = lent + _match(
        sides[:2], instruments, places, Message("sam_finance.opening_stocks", "opening stocks"), balance
    )
    notes += _match(sides[2:], instruments, places, Message("sam_finance.flows", "flows"), balance)
    revalued = _revaluations(rows_of, list(described), list(sectors), scale)
    for key, world in gold.items():
        n = list(described).index(key)
        revalued[1, n, list(sectors).index(world)] += revalued[0, n].sum() - revalued[1, n].sum()
    notes += _match_closing(sides, revalued, instruments, places, balance)
    paid = [[record.number("interest_paid") for record in rows] for rows in described.values()]
    instruments, rates = _with_rates(
        instruments,
        mean=(sides[0] + revalued[0] + sides[2] / 2).sum(axis=1) / scale,
        paid=[None if set(amounts) == {None} else sum(filter(None, amounts)) for amounts in paid],
        by_all=sum(
            record.number("liability_flow") or 0.0
            for record in interest
            if not is_total_row(record["institution"], institutions)
        ),
    )
    return FlowOfFunds(
        asset_revaluation=revalued[0],
        liability_revaluation=revalued[1],
        instruments=instruments,
        sectors=sectors,
        investment=investment,
        notes=notes + rates,
        **dict(zip(SIDES, sides, strict=True)),
    )


def _lend_gold(
    sam: Sam, figures: dict[tuple[str, str], list[float]], described: dict[str, list[Record]]
) -> tuple[dict[str, str], tuple[Message, ...]]:
    """Enters monetary gold, which has no debtor, as the world's liability. Returns who owes each kind."""
    debtors, notes = {}, []
    for key, rows in described.items():
        held, owed, bought, issued = np.sum(
            [values for (n, _), values in figures.items() if n == key], axis=0
        )
        is_unowed = held - owed > _SMALL_GAP * held or (bought and not issued)
        if _GOLD.search(words(rows[0]["instrument"])) and is_unowed and (worlds := sam.names("world")):
            world = next((sector for _, sector in figures if sector in (*worlds, "world")), worlds[0])
            debtors[key] = world
            values = figures.setdefault((key, world), [0.0] * 4)
            values[1] += held - owed
            values[3] += bought - issued
            notes.append(
                Message(
                    "sam_finance.gold",
                    'Monetary gold has no debtor, so {amount} of "{name}" was made a liability of "{world}".',
                    amount=Amount(held - owed),
                    name=rows[0]["instrument"],
                    world=world,
                )
            )
    return debtors, tuple(notes)


def _with_rates(
    instruments: tuple[Account, ...], *, mean: Array, paid: list[float | None], by_all: float
) -> tuple[tuple[Account, ...], tuple[Message, ...]]:
    """Fills blank rates: from an instrument's own interest, or else from what is left of all interest."""
    rated, notes = list(instruments), []

    def infer(places: list[int], interest: float) -> None:
        names, stock = listing(rated[n].name for n in places), mean[places].sum()
        if not 0 <= interest < stock:
            raise InputError(
                Message(
                    "sam_finance.no_such_rate",
                    "Interest of {interest} on mean stocks of {stock} gives no plausible rate for {names}. "
                    "Check the interest paid, the opening stocks and the rates that are given.",
                    names=names,
                    interest=Amount(interest),
                    stock=Amount(stock),
                )
            )
        for n in places:
            rated[n] = replace(rated[n], rate=float(interest / stock))
        notes.append(
            Message(
                "sam_finance.rate_inferred",
                "Inferred a rate of {percent}% for {names}: interest of {interest} on mean stocks of "
                "{stock}.",
                percent=Amount(100 * interest / stock, 3),
                names=names,
                interest=Amount(interest),
                stock=Amount(stock),
            )
        )

    for n, interest in enumerate(paid):
        if interest is not None and rated[n].rate is None:
            infer([n], interest)
    if by_all and (blank := [n for n, account in enumerate(rated) if account.rate is None]):
        infer(blank, by_all - mean @ [account.rate or 0.0 for account in rated])
    return tuple(rated), tuple(notes)


def _sector(sam: Sam, institutions: Names, record: Record) -> str:
    """Returns the row's institution, or else its kind, which stands for all of that kind without rows."""
    for column in ("instrument", "institution"):
        if not record[column]:
            raise InputError(
                Message("sam_finance.blank", "{column} is blank. Name it on every row.", column=column).at(
                    record.place
                )
            )
    name = record["institution"]
    if found := institutions.find(name):
        return found
    if (kind := _WHOLE_KINDS.get(fold(name))) and sam.names(kind):
        return kind
    raise InputError(
        Message(
            "sam_finance.unknown_institution",
            '"{name}" is not an institution of the SAM. {hint} If the SAM has no account for it, add '
            'one with --new "{name}".',
            name=name,
            hint=suggest(name, institutions.exact),
        ).at(record.place)
    )


def _members(sam: Sam, sectors: list[str], new: Sequence[str]) -> dict[str, list[str]]:
    if unused := [name for name in new if name not in sectors]:
        raise InputError(
            Message(
                "sam_finance.unused_institution",
                'The new institution "{name}" is not in the flow of funds. Add its rows.',
                name=unused[0],
            )
        )
    named = {*sam.names(*INSTITUTIONS, "world"), *new}
    members = {s: [s] if s in named else [h for h in sam.names(s) if h not in sectors] for s in sectors}
    if spent := [kind for kind, names in members.items() if not names]:
        raise InputError(
            Message(
                "sam_finance.kind_and_members",
                'The flow of funds has rows for "{kind}", and for each account of that kind too. Keep '
                "one or the other.",
                kind=spent[0],
            )
        )
    return members


def _investment(sam: Sam, record: Record, sector: str, values: list[float]) -> float:
    assets, liabilities, bought, borrowed = values
    if (
        assets
        or liabilities
        or borrowed
        or bought < 0
        or (bought and sector in ("world", *sam.names("world")))
    ):
        raise InputError(
            Message(
                "sam_finance.bad_investment",
                'an "investment" row gives a domestic sector\'s gross capital formation, as a positive '
                "asset_flow. Leave its other figures blank, or rename it if it is an instrument.",
            ).at(record.place)
        )
    return bought


def _instrument(sam: Sam, rows: list[Record]) -> Account:
    """Builds an instrument's account. Its rate, currency and labels may stand on any of its rows."""
    name = rows[0]["instrument"]
    if taken := Names(sam.names()).find(name):
        raise InputError(
            Message(
                "sam_finance.name_taken",
                'the SAM already has an account "{name}". Rename the instrument.',
                name=taken,
            ).at(rows[0].place)
        )
    merged = Account(name=name, kind="instrument")
    for row in rows:
        line = replace(row, cells={**row.cells, "account": name, "kind": "instrument"})
        (account,) = read_accounts([line], row.place, [name], set())
        if None not in (merged.rate, account.rate) and merged.rate != account.rate:
            raise InputError(
                Message(
                    "sam_finance.two_rates",
                    '"{name}" already has the rate {rate:g}. An instrument has one rate: keep one, or '
                    "split the instrument.",
                    name=name,
                    rate=merged.rate,
                ).at(row.place)
            )
        merged = replace(
            merged,
            rate=merged.rate if account.rate is None else account.rate,
            foreign=merged.foreign or account.foreign,
            label=merged.label or account.label,
            label_fa=merged.label_fa or account.label_fa,
        )
    if merged.foreign and any(
        row["currency"] and fold(row["currency"]) in ("local", "domestic") for row in rows
    ):
        raise InputError(
            Message(
                "sam_finance.two_currencies",
                '"{name}" is in both foreign and local currency. Split it in two.',
                name=name,
            ).at(rows[0].place)
        )
    return merged


def _match(
    sides: Array, instruments: Sequence[Account], places: list[str], what: Message, balance: bool
) -> tuple[Message, ...]:
    """Moves each instrument's assets and liabilities, in place and in proportion, until they are equal."""
    gaps, gross = sides[0].sum(axis=1) - sides[1].sum(axis=1), np.abs(sides).sum(axis=(0, 2))
    for n, instrument in enumerate(instruments):
        held, owed = (Amount(side[n].sum(), 6) for side in sides)
        found = Message(
            "sam_finance.sides_differ",
            'the {what} of "{name}" add up to {assets} of assets but {liabilities} of liabilities. '
            "Every asset is another's liability: correct a figure, or add the missing holder or "
            "issuer.",
            what=what,
            name=instrument.name,
            assets=held,
            liabilities=owed,
        ).at(places[n])
        if gross[n] and abs(gaps[n]) >= gross[n] * (1 - 1e-12):
            raise InputError(found)
        if abs(gaps[n]) > max(_SMALL_GAP * gross[n] / 2, ROUNDING * gross.sum()) and not balance:
            raise InputError(
                Message(
                    "sam_finance.split_difference",
                    "{found} To split the difference, add --balance.",
                    found=found,
                )
            )
    share = np.divide(gaps, gross, out=np.zeros_like(gaps), where=gross > 0)
    sides[0] -= share[:, None] * np.abs(sides[0])
    sides[1] += share[:, None] * np.abs(sides[1])
    worst = int(np.abs(share).argmax())
    if abs(share[worst]) < 1e-12:
        return ()
    moved, name = Amount(100 * abs(share[worst]), 2), instruments[worst].name
    return (
        Message(
            "sam_finance.sides_matched",
            'Moved the {what} by {percent}% at most ("{name}"), so that each instrument\'s assets equal its '
            "liabilities.",
            what=what,
            percent=moved,
            name=name,
        ),
    )


def _revaluations(
    rows: dict[tuple[str, str], Record], instruments: list[str], sectors: list[str], scale: float
) -> Array:
    """Returns the revaluations that the rows state or imply, by side, instrument and sector."""
    unit = scale * last_digit([row.number(c) for row in rows.values() for c in (*SIDES, *STOCK_OPTIONS)])
    found = np.zeros((2, len(instruments), len(sectors)))
    for (n, h), row in rows.items():
        opening, flow = scale * np.reshape([row.number(side) or 0.0 for side in SIDES], (2, 2))
        found[:, instruments.index(n), sectors.index(h)] = revaluations(row, opening, flow, unit, scale)
    return found


def _match_closing(
    sides: Array, revalued: Array, instruments: Sequence[Account], places: list[str], balance: bool
) -> tuple[Message, ...]:
    """Moves the revaluations, in place, until each instrument's closing stocks are equal on both sides."""
    has_any = np.abs(revalued).sum(axis=(0, 2))[:, None] > 0
    unrevalued = sides[:2] + sides[2:]
    closing = (unrevalued + revalued) * has_any
    before = closing.copy()
    notes = _match(closing, instruments, places, Message("stocks_table.closing", "closing stocks"), balance)
    if notes:
        revalued += closing - before
    return notes
