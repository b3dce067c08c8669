"""A flow-of-funds table: what each sector holds and owes of each instrument, and how that changed."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from cge.common.errors import InputError
from cge.common.messages import suggest
from cge.files.records import Record
from cge.files.text import fold
from cge.sam.gaps import ROUNDING, Cells, amount
from cge.sam.reading.accounts import Names, read_accounts
from cge.sam.reading.side_tables import SideTable, is_total_row, side_records
from cge.sam.table import INSTITUTIONS, Account, Sam

SIDES = ("assets", "liabilities", "asset_flow", "liability_flow")
_DESCRIPTIONS = ("rate", "currency", "label", "label_fa")
_WHOLE_KINDS = {"households": "household", "enterprises": "enterprise", "governments": "government"}
_WHOLE_KINDS |= {kind: kind for kind in (*INSTITUTIONS, "world")}
_INVESTMENT = Names(("investment", "سرمایه‌گذاری"))
_SMALL_GAP = 0.01  # of an instrument's gross amounts


@dataclass(frozen=True, kw_only=True)
class FlowOfFunds:
    """Each array has a row for every instrument and a column for every sector."""

    instruments: tuple[Account, ...]
    sectors: dict[str, list[str]]  # the institutions that make up each
    assets: Cells
    liabilities: Cells
    asset_flow: Cells
    liability_flow: Cells
    investment: dict[str, float]  # by sector, where the table gives it
    notes: tuple[str, ...]


def read_funds(sam: Sam, table: SideTable, *, new: Sequence[str], scale: float, balance: bool) -> FlowOfFunds:
    records = side_records(table, ("instrument", "institution", *SIDES), _DESCRIPTIONS)
    institutions = Names([*sam.names(*INSTITUTIONS, "world"), *new])
    figures: dict[tuple[str, str], list[float]] = {}
    investment: dict[str, float] = {}
    described: dict[str, list[Record]] = {}
    for record in records:
        if any(is_total_row(record[column], institutions) for column in ("instrument", "institution")):
            continue
        sector, key = _sector(sam, institutions, record), fold(record["instrument"])
        values = [scale * (record.number(side) or 0.0) for side in SIDES]
        is_investment = _INVESTMENT.find(record["instrument"])
        if sector in investment if is_investment else (key, sector) in figures:
            raise InputError(
                f'{record.place}: "{sector}" already has a row for "{record["instrument"]}". '
                "Add them up on one row."
            )
        if is_investment:
            investment[sector] = _investment(sam, record, sector, values)
        else:
            figures[key, sector] = values
            described.setdefault(key, []).append(record)
    if not any(map(any, figures.values())):
        raise InputError(f"{records[0].place}: the table has no stocks and no flows. Fill them in.")
    sectors = _members(sam, [*dict.fromkeys([*(sector for _, sector in figures), *investment])], new)
    instruments = tuple(_instrument(sam, rows) for rows in described.values())
    sides = np.array([[figures.get((n, h), [0.0] * 4) for h in sectors] for n in described]).transpose(
        2, 0, 1
    )
    places = [rows[0].place for rows in described.values()]
    notes = _match(sides[:2], instruments, places, "opening stocks", balance)
    notes += _match(sides[2:], instruments, places, "flows", balance)
    return FlowOfFunds(
        instruments=instruments,
        sectors=sectors,
        investment=investment,
        notes=notes,
        **dict(zip(SIDES, sides, strict=True)),
    )


def _sector(sam: Sam, institutions: Names, record: Record) -> str:
    """An institution's name, or else a kind, which stands for all of that kind that have no rows."""
    for column in ("instrument", "institution"):
        if not record[column]:
            raise InputError(f"{record.place}: {column} is blank. Name it on every row.")
    name = record["institution"]
    if found := institutions.find(name):
        return found
    if (kind := _WHOLE_KINDS.get(fold(name))) and sam.names(kind):
        return kind
    raise InputError(
        f'{record.place}: "{name}" is not an institution of the SAM. {suggest(name, institutions.exact)} '
        f'If the SAM has no account for it, add one with --new "{name}".'
    )


def _members(sam: Sam, sectors: list[str], new: Sequence[str]) -> dict[str, list[str]]:
    if unused := [name for name in new if name not in sectors]:
        raise InputError(f'The new institution "{unused[0]}" is not in the flow of funds. Add its rows.')
    named = {*sam.names(*INSTITUTIONS, "world"), *new}
    members = {s: [s] if s in named else [h for h in sam.names(s) if h not in sectors] for s in sectors}
    if spent := [kind for kind, names in members.items() if not names]:
        raise InputError(
            f'The flow of funds has rows for "{spent[0]}", and for each account of that kind too. '
            "Keep one or the other."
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
            f'{record.place}: an "investment" row gives a domestic sector\'s gross capital formation, as a '
            "positive asset_flow. Leave its other figures blank, or rename it if it is an instrument."
        )
    return bought


def _instrument(sam: Sam, rows: list[Record]) -> Account:
    """Its rate, currency and labels may stand on any of its rows."""
    name = rows[0]["instrument"]
    if taken := Names(sam.names()).find(name):
        raise InputError(f'{rows[0].place}: the SAM already has an account "{taken}". Rename the instrument.')
    merged = Account(name=name, kind="instrument")
    for row in rows:
        line = replace(row, cells={**row.cells, "account": name, "kind": "instrument"})
        (account,) = read_accounts([line], row.place, [name], set())
        if None not in (merged.rate, account.rate) and merged.rate != account.rate:
            raise InputError(
                f'{row.place}: "{name}" already has the rate {merged.rate:g}. An instrument has one rate: '
                "keep one, or split the instrument."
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
        raise InputError(f'{rows[0].place}: "{name}" is in both foreign and local currency. Split it in two.')
    return merged


def _match(
    sides: Cells, instruments: Sequence[Account], places: list[str], what: str, balance: bool
) -> tuple[str, ...]:
    """Moves each instrument's assets and liabilities, in place and in proportion, until they are equal."""
    gaps, gross = sides[0].sum(axis=1) - sides[1].sum(axis=1), np.abs(sides).sum(axis=(0, 2))
    for n, instrument in enumerate(instruments):
        held, owed = (amount(side[n].sum(), 6) for side in sides)
        found = (
            f'{places[n]}: the {what} of "{instrument.name}" add up to {held} of assets '
            f"but {owed} of liabilities. Every asset is another's liability: "
            "correct a figure, or add the missing holder or issuer."
        )
        if gross[n] and abs(gaps[n]) >= gross[n] * (1 - 1e-12):
            raise InputError(found)
        if abs(gaps[n]) > max(_SMALL_GAP * gross[n] / 2, ROUNDING * gross.sum()) and not balance:
            raise InputError(f"{found} To split the difference, add --balance.")
    share = np.divide(gaps, gross, out=np.zeros_like(gaps), where=gross > 0)
    sides[0] -= share[:, None] * np.abs(sides[0])
    sides[1] += share[:, None] * np.abs(sides[1])
    worst = int(np.abs(share).argmax())
    if abs(share[worst]) < 1e-12:
        return ()
    moved = f'{amount(100 * abs(share[worst]), 2)}% at most ("{instruments[worst].name}")'
    return (f"Moved the {what} by {moved}, so that each instrument's assets equal its liabilities.",)
