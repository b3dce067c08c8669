"""Enters the financial accounts: each instrument's flows, its stocks, and the rate that it earns."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, listing, located
from cge.sam.building.books import Books
from cge.sam.building.chart import EARNED_ON, INSTRUMENTS, NO_INTEREST, SECTORS, WORLD
from cge.sam.building.incomes import CAPITAL_ACCOUNTS
from cge.sam.building.mapping import Sources, require_known, require_type
from cge.sam.building.sector_accounts import PAID, SectorTable, read_sector_table, sna_code
from cge.sam.reading.stocks import OPENING, REVALUATION, revaluation_note
from cge.sam.table import Account, Stock
from cge.sam.wording import Amount

ASSETS, LIABILITIES = 0, 1
_RECLASSIFIED = 0.01  # of an instrument's gross amounts
_TABLES = {
    "financial_flows": Message("sam_build.flows", "flows"),
    "opening_stocks": Message("sam_build.opening_stocks", "opening stocks"),
    "closing_stocks": Message("sam_build.closing_stocks", "closing stocks"),
}

Instruments = dict[Account, list[str]]  # the codes of each


def enter_finance(sources: Sources, accounts: SectorTable, books: Books) -> None:
    """Enters the instruments in which the capital accounts place their net lending."""
    tables = {kind: table for kind in _TABLES if (table := read_sector_table(sources, kind, books))}
    with located(sources.name, "instruments"):
        instruments = _instruments(list(tables.values()), sources.settings.get("instruments", {}), books)
    # By instrument, side and sector.
    figures = {kind: _matched(table, instruments, _TABLES[kind], books) for kind, table in tables.items()}
    flows = figures["financial_flows"]
    _match_net_lending(flows, instruments, books)
    opening, closing = figures.get("opening_stocks"), figures.get("closing_stocks")
    if opening is None and closing is not None:
        opening = closing - flows
        books.assume(
            Message(
                "sam_build.opening_implied",
                "opening stocks are closing stocks less flows, with no revaluation.",
            )
        )
    revalued = 0 * flows
    if opening is None:
        opening, rated = 0 * flows, list(instruments)
        books.notes.append(
            Message("sam_finance.no_stocks", "There are no opening stocks, so interest cannot be taxed.")
        )
    else:
        if closing is not None:
            revalued = _revaluation(closing - opening - flows, books)
        # The model counts a revaluation from the start of the year, and so do the rates.
        mean = (opening + revalued + flows / 2)[:, ASSETS].sum(axis=1)
        rated = _with_rates(instruments, mean, accounts, books)
    names = [account.name for account in rated]
    books.open(*rated)
    books.pay_each(CAPITAL_ACCOUNTS, names, flows[:, ASSETS])
    books.pay_each(names, CAPITAL_ACCOUNTS, flows[:, LIABILITIES].T)
    for n, s in np.ndindex(len(names), len(SECTORS)):
        amounts = dict(
            zip(
                (*OPENING, *REVALUATION), np.append(opening[n, :, s], revalued[n, :, s]).tolist(), strict=True
            )
        )
        if not (stock := Stock(instrument=names[n], institution=SECTORS[s], **amounts)).is_empty:
            books.stocks.append(stock)
    books.notes += revaluation_note(books.stocks)


def _revaluation(unexplained: Array, books: Books) -> Array:
    """Returns the change in stocks that flows do not explain, except in instruments where it is tiny."""
    is_revalued = np.abs(unexplained).max(axis=(1, 2), keepdims=True) > 1e-2 * books.rounding(0)
    return unexplained * is_revalued * (np.abs(unexplained) > 1e-14 * books.size)


def _instruments(tables: list[SectorTable], stated: Mapping[str, Any], books: Books) -> Instruments:
    """Returns the instruments that the mapping states, and the SNA's own for the codes that it leaves."""
    standard = {account.name: code for code, account in INSTRUMENTS.items()}
    chosen: Instruments = {}
    for name, entry in stated.items():
        require_type(name, entry, dict)
        with located(name):
            chosen |= _stated(name, entry, standard, tables[0])
    taken = [code for codes in chosen.values() for code in codes]
    for i, code in enumerate(taken):
        if overlap := [other for other in taken[:i] if code.startswith(other) or other.startswith(code)]:
            raise InputError(
                Message(
                    "sam_build.codes_overlap",
                    "{code} and {other} overlap. Keep one.",
                    code=code,
                    other=overlap[0],
                )
            )

    def rest(code: str) -> list[str]:
        """Returns this code, or those of its parts that no stated instrument has."""
        if code in taken:
            return []
        parts = tables[0].parts(code)
        is_whole = all(table.finest(code, books.rounding(10)) == parts for table in tables)
        is_usual = is_whole and all(part in INSTRUMENTS for part in parts)
        is_parted = code == "F" or is_usual or any(other.startswith(code) for other in taken)
        return [found for part in parts for found in rest(part)] if is_parted else [code]

    for code in rest("F"):
        chosen[INSTRUMENTS.get(code, Account(name=code, kind="instrument"))] = [code]
    return dict(sorted(chosen.items(), key=lambda item: max(item[1])))


def _stated(name: str, entry: dict[str, Any], standard: dict[str, str], flows: SectorTable) -> Instruments:
    require_known(entry, ("codes", "rate", "currency", "label", "label_fa"))
    if "codes" not in entry:
        require_known([name], standard)
    given = entry.get("codes", [standard.get(name)])
    require_type("codes", given, list)
    codes = [sna_code(str(code)) or str(code) for code in given]
    require_known(codes or [""], sorted({*flows.items, *flows.parts("F")}))
    if "currency" in entry:
        require_known([str(entry["currency"])], ("foreign", "local"))
    rate = entry.get("rate")
    if rate is not None and (type(rate) not in (int, float) or not -1 < rate < 1):
        raise InputError(Message("sam_build.bad_rate", "write the rate as a fraction, such as 0.12 for 12%."))
    usual = INSTRUMENTS[standard[name]] if name in standard else Account(name=name, kind="instrument")
    labels = {key: str(entry.get(key, getattr(usual, key))) for key in ("label", "label_fa")}
    account = replace(usual, label=labels["label"], label_fa=labels["label_fa"])
    return {replace(account, rate=rate, foreign=entry.get("currency") == "foreign"): codes}


def _matched(table: SectorTable, instruments: Instruments, what: Message, books: Books) -> Array:
    """Returns a table's figures, with each instrument's assets equal to its liabilities."""
    figures = np.array([sum(table[code] for code in codes) for codes in instruments.values()])
    if "F" in table:
        for side, sector in np.ndindex(2, len(SECTORS)):
            identity = Message(
                "sam_build.instruments_add_up",
                'In the {what} of "{sector}", the sum of the instruments and the total F should be equal',
                what=what,
                sector=SECTORS[sector],
            )
            # Some offices allow for gold in the world's total, though it is nobody's liability.
            gold = (sector == WORLD) * (_gold(table) if side == LIABILITIES else -_gold(table))
            total, summed = float(table["F"][side, sector]), float(figures[:, side, sector].sum())
            books.require(
                identity, summed, total - gold if abs(total - gold - summed) < abs(total - summed) else total
            )
    names = [account.name for account in instruments]
    for n, codes in enumerate(instruments.values()):
        if {"F1", "F11"} & set(codes) and abs(gold := _gold(table)) > 1e-12 * books.size:
            figures[n, LIABILITIES, WORLD] += gold
            books.assume(
                Message(
                    "sam_build.gold",
                    "monetary gold, which has no debtor, is the world's liability: {amount} of the {what}.",
                    amount=Amount(gold, 6),
                    what=what,
                )
            )
    held, owed = figures.sum(axis=2).T
    gaps, gross = held - owed, np.abs(figures).sum(axis=(1, 2))
    is_wide = np.abs(gaps) > books.rounding(10)
    cancel = abs(gaps.sum()) <= books.rounding(20) and (np.abs(gaps) <= _RECLASSIFIED * gross)[is_wide].all()
    for n in np.flatnonzero(is_wide & (not cancel)).tolist():
        identity = Message(
            "sam_build.assets_are_liabilities",
            'In the {what} of "{name}", assets and liabilities should be equal',
            what=what,
            name=names[n],
        )
        books.require(identity, held[n], owed[n])
    if is_wide.any():
        moved = [
            Message("", "{name} {gap}", name=names[n], gap=Amount(gaps[n], 5, "+"))
            for n in np.flatnonzero(is_wide)
        ]
        books.adjust(
            Message(
                "sam_build.world_takes_gaps",
                "in the {what}, the world's liabilities took up the gaps between assets and liabilities: "
                "{gaps}.",
                what=what,
                gaps=listing(moved),
            )
        )
    issuer = np.where(is_wide, WORLD, np.abs(figures[:, LIABILITIES]).argmax(axis=1))
    figures[np.arange(len(gaps)), LIABILITIES, issuer] += gaps
    return figures


def _gold(table: SectorTable) -> float:
    held, owed = table["F1"].sum(axis=1)
    return float(held - owed)


def _match_net_lending(flows: Array, instruments: Instruments, books: Books) -> None:
    """Makes the financial accounts lend what the capital accounts leave, in the last instrument."""
    left = np.array([books.surplus(account) for account in CAPITAL_ACCOUNTS])
    lent = flows[:, ASSETS].sum(axis=0) - flows[:, LIABILITIES].sum(axis=0)
    for sector, first, second in zip(SECTORS, left, lent, strict=True):
        identity = Message(
            "sam_build.lending_is_financed",
            'The net lending of "{sector}" in its capital account and in its financial account '
            "should be equal",
            sector=sector,
        )
        books.require(identity, first, second, books.terms)
    gaps = left - lent
    flows[-1, ASSETS] += gaps
    if np.abs(gaps).max() > 1e-12 * books.size:
        books.adjust(
            Message(
                "sam_build.discrepancy",
                "gaps of up to {widest} between the capital and the financial accounts went to "
                'holdings of "{name}".',
                widest=Amount(np.abs(gaps).max(), 2),
                name=list(instruments)[-1].name,
            )
        )


def _with_rates(instruments: Instruments, mean: Array, accounts: SectorTable, books: Books) -> list[Account]:
    """Gives instruments without a stated rate the property income that is left, over their mean stocks."""
    rated, main = list(instruments), [max(codes) for codes in instruments.values()]
    has_rate = [account.rate is not None for account in instruments]
    for incomes, earners in EARNED_ON.items():
        earning = [
            n
            for n, code in enumerate(main)
            if code.startswith(earners) and (has_rate[n] or code not in NO_INTEREST)
        ]
        earning += [n for n, code in enumerate(main) if code == "F5" and "F51" in earners]
        stated, free = ([n for n in earning if has_rate[n] == given] for given in (True, False))
        paid = sum(accounts[code][PAID].sum() for code in incomes)
        explained = sum((rated[n].rate or 0) * mean[n] for n in stated)
        income = paid - explained
        if stated and income < -books.rounding(len(SECTORS)):
            books.notes.append(
                Message(
                    "sam_build.rates_exceed",
                    "Warning: at their stated rates, {names} earn {explained}, but the accounts show only "
                    "{paid} of {codes}. That leaves nothing for any other instrument that earns it. Check "
                    "the rates under [instruments].",
                    names=listing(rated[n].name for n in stated),
                    explained=Amount(explained),
                    paid=Amount(paid),
                    codes=" + ".join(incomes),
                )
            )
        if income > 0 and mean[free].sum() > 0:
            rate = float(income / mean[free].sum())
            for n in free:
                rated[n] = replace(rated[n], rate=rate)
            books.assume(
                Message(
                    "sam_build.rate",
                    "{names}: a rate of {percent}%, which is {income} of {codes} over mean stocks of "
                    "{stocks}.",
                    names=listing(rated[n].name for n in free),
                    percent=Amount(100 * rate, 3),
                    income=Amount(income),
                    codes=" + ".join(incomes),
                    stocks=Amount(mean[free].sum()),
                )
            )
    if idle := [account.name for account in rated if account.rate is None]:
        books.assume(Message("sam_build.no_rate", "these earn nothing: {names}.", names=listing(idle)))
    if not any(account.foreign for account in rated):
        books.assume(Message("sam_build.local_currency", "every instrument is in local currency."))
    return [replace(account, rate=float(account.rate or 0)) for account in rated]
