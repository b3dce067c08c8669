"""Reads the stocks table, in which

    closing stock = opening stock + the SAM's flow + revaluation.

Every asset is another's liability, so each instrument's two sides must agree at both dates.
"""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.files import Record
from cge.sam.gaps import ROUNDING
from cge.sam.national_accounts import HOLDERS, of_kind
from cge.sam.reading.accounts import Names
from cge.sam.reading.totals import is_grand_total
from cge.sam.table import Account, Sam, Stock
from cge.sam.wording import Amount

OPENING = ("assets", "liabilities")
CLOSING = ("closing_assets", "closing_liabilities")
REVALUATION = ("asset_revaluation", "liability_revaluation")
STOCK_COLUMNS = ("instrument", "institution", *OPENING)
STOCK_OPTIONS = (*CLOSING, *REVALUATION)

_NOISE = 1e-9  # of the amounts compared
_MOST_ROUNDING = 0.01  # likewise, however few digits the table prints

Rows = dict[tuple[str, str], Record]  # by instrument and institution


class _Holdings(NamedTuple):
    """Holds one instrument's figures. Each array has a row per institution and a column per side."""

    name: str
    institutions: list[str]
    opening: Array
    flow: Array
    revaluation: Array


def with_stocks(sam: Sam, records: list[Record], source: str) -> Sam:
    """Returns the SAM with these stocks. Gaps that rounding explains are closed, and others refused."""
    rows = _in_one_reading(_rows(records, sam.accounts))
    unit = last_digit([row.number(c) for row in rows.values() for c in (*OPENING, *STOCK_OPTIONS)])
    stocks: dict[tuple[str, str], Stock] = {}
    gaps: dict[str, float] = {}
    for held in _by_instrument(sam, rows, unit):
        opening, first = _opening(held, unit, source)
        revaluation, second = _revaluation(held, unit, source)
        gaps[held.name] = max(first, second)
        for h, row in zip(held.institutions, np.hstack([opening, revaluation]).tolist(), strict=True):
            amounts = dict(zip((*OPENING, *REVALUATION), row, strict=True))
            stocks[held.name, h] = Stock(instrument=held.name, institution=h, **amounts)
    kept = tuple(stocks[key] for key in rows if not stocks[key].is_empty)
    return replace(sam, stocks=kept, notes=(*sam.notes, *_rounding_note(gaps), *revaluation_note(kept)))


def revaluations(record: Record, opening: Array, flow: Array, unit: float, scale: float = 1.0) -> Array:
    """Returns a row's revaluation of assets and of liabilities: as stated, or as its closing stocks imply."""
    found = np.zeros(2)
    for side, columns in enumerate(zip(CLOSING, REVALUATION, strict=True)):
        # A dash is zero, whereas a blank says nothing.
        closing, stated = (scale * (record.number(c) or 0.0) if record[c] else None for c in columns)
        if closing is None:
            found[side] = stated or 0.0
            continue
        parts = np.array([closing, -opening[side], -flow[side]])
        found[side] = 0.0 if abs(parts.sum()) <= _NOISE * np.abs(parts).sum() else parts.sum()
        if stated is not None and not _is_rounding(found[side] - stated, np.append(parts, stated), unit):
            raise InputError(
                Message(
                    "stocks_table.does_not_add_up",
                    "{closing_column} is {closing}, but the opening stock of {opening}, the flow of {flow} "
                    "and the revaluation of {revaluation} add up to {total}. Correct a figure, or leave "
                    "{revaluation_column} blank to have it worked out.",
                    closing_column=columns[0],
                    revaluation_column=columns[1],
                    closing=Amount(closing, 7),
                    opening=Amount(opening[side], 7),
                    flow=Amount(flow[side], 7),
                    revaluation=Amount(stated, 7),
                    total=Amount(opening[side] + flow[side] + stated, 7),
                ).at(record.place)
            )
    return found


def last_digit(values: Sequence[float | None]) -> float:
    """Returns the unit to which a table is rounded, such as 0.01, or 0 if it is not."""
    amounts = [value for value in values if value]
    return next((10.0**-d for d in range(7) if all(round(value, d) == value for value in amounts)), 0.0)


def revaluation_note(stocks: Sequence[Stock]) -> list[Message]:
    """Says which instruments are revalued, and where most."""
    revalued = [stock for stock in stocks if stock.is_revalued]
    if not revalued:
        return []
    moves = [(move, s) for s in revalued for move in (s.asset_revaluation, s.liability_revaluation)]
    move, largest = max(moves, key=lambda pair: abs(pair[0]))
    return [
        Message(
            "stocks_table.revalued",
            "Stocks of {names} are revalued, which the model counts from the start of the year. The largest "
            'revaluation is {amount}, for "{institution}" in "{instrument}".',
            names=listing(dict.fromkeys(stock.instrument for stock in revalued)),
            amount=Amount(move, sign="+"),
            institution=largest.institution,
            instrument=largest.instrument,
        )
    ]


def _rows(records: list[Record], accounts: Sequence[Account]) -> Rows:
    """Finds each row's instrument and institution, and leaves out totals."""
    instruments = Names(account.name for account in accounts if account.kind == "instrument")
    holder = {account.name: account.name for account in accounts if account.kind in HOLDERS}
    holder |= {a.name: a.owner for a in accounts if a.kind == "capital_account" and a.owner}
    holders = Names(holder)
    rows: Rows = {}
    instrument = ""
    for record in records:
        if is_grand_total(record["instrument"]) or is_grand_total(record["institution"]):
            continue
        instrument = instruments.require(
            record["instrument"] or instrument,  # it may be named once, in a cell merged over its rows
            record.place,
            Message("sam_accounts.an_instrument", "an instrument of the SAM"),
        )
        institution = holder[
            holders.require(
                record["institution"],
                record.place,
                Message("sam_accounts.an_institution", "an institution of the SAM"),
            )
        ]
        if (instrument, institution) in rows:
            raise InputError(
                Message(
                    "sam_accounts.repeated_stock",
                    '"{institution}" already has a row for "{instrument}". Put its assets and '
                    "liabilities on one row.",
                    institution=institution,
                    instrument=instrument,
                ).at(record.place)
            )
        rows[instrument, institution] = record
    return rows


def _in_one_reading(rows: Rows) -> Rows:
    """Settles whether 1,256 is a thousand or about one, if the two sides agree under one reading only."""
    marks = next((record.decimals for record in rows.values()), ())
    if len(marks) < 2:
        return rows
    agreeing = {}
    for mark in marks:
        reading = {key: replace(record, decimals=(mark,)) for key, record in rows.items()}
        sides = defaultdict(list)
        for (instrument, _), record in reading.items():
            sides[instrument].append([record.number(column) or 0.0 for column in OPENING])
        if all(_is_noise(np.array(amounts)) for amounts in sides.values()):
            figures = (row.number(c) for row in reading.values() for c in (*OPENING, *STOCK_OPTIONS))
            agreeing[tuple(figures)] = reading
    return next(iter(agreeing.values())) if len(agreeing) == 1 else rows


def _by_instrument(sam: Sam, rows: Rows, unit: float) -> list[_Holdings]:
    owners, found = _owners(sam), []
    for name in dict.fromkeys(instrument for instrument, _ in rows):
        n = sam.position[name]
        flows: dict[str, Array] = defaultdict(lambda: np.zeros(2))
        for k, owner in owners.items():
            flows[owner] += sam.cells[n, k], sam.cells[k, n]
        listed = {h: record for (instrument, h), record in rows.items() if instrument == name}
        opening = {h: np.array([row.number(c) or 0.0 for c in OPENING]) for h, row in listed.items()}
        revalued = {h: revaluations(row, opening[h], flows[h], unit) for h, row in listed.items()}
        everyone = list(dict.fromkeys([*listed, *flows]))
        arrays = (np.array([by.get(h, np.zeros(2)) for h in everyone]) for by in (opening, flows, revalued))
        found.append(_Holdings(name, everyone, *arrays))
    return found


def _owners(sam: Sam) -> dict[int, str]:
    """Gives each capital account's owner by the account's position: as listed, or else its one saver."""
    owners, institutions = {}, of_kind(sam, *HOLDERS)
    for name in sam.names("capital_account"):
        k = sam.position[name]
        savers = np.flatnonzero(institutions & (sam.cells[k] != 0))
        owners[k] = sam.account(name).owner or (sam.accounts[savers[0]].name if len(savers) == 1 else name)
    return owners


def _opening(held: _Holdings, unit: float, source: str) -> tuple[Array, float]:
    """Returns the opening stocks with their two sides equal, and the gap that was closed."""
    if _is_noise(held.opening):
        return held.opening, 0.0
    if not _is_rounding(gap := _gap(held.opening), held.opening, unit):
        assets, liabilities = held.opening.sum(axis=0).tolist()
        raise InputError(
            Message(
                "sam_accounts.stocks_differ",
                '"{name}" has assets of {assets:,.10g} but liabilities of {liabilities:,.10g}. Every '
                "asset is another's liability: correct a figure, or add the missing holder or issuer.",
                name=held.name,
                assets=assets,
                liabilities=liabilities,
            ).at(source)
        )
    return _evened(held.opening, held.opening), abs(gap)


def _revaluation(held: _Holdings, unit: float, source: str) -> tuple[Array, float]:
    """Returns the revaluations with their two sides equal, and the gap that was closed."""
    if _is_noise(held.revaluation):
        return held.revaluation, 0.0
    closing = held.opening + held.flow + held.revaluation
    # The SAM is not balanced yet, so its gap may show in either the revaluations or the closing stocks.
    gap = min(abs(_gap(held.revaluation)), abs(_gap(closing)))
    compared = np.array([held.opening, closing])
    if not _is_rounding(gap, compared / 2, unit):
        assets, liabilities = closing.sum(axis=0).tolist()
        raise InputError(
            Message(
                "stocks_table.closing_differ",
                '"{name}" closes with assets of {assets} but liabilities of {liabilities}. One side\'s gain '
                "is the other's loss: give closing stocks or revaluations for both holders and issuers, and "
                "write 0 for a stock that closes at nothing.",
                name=held.name,
                assets=Amount(assets, 7),
                liabilities=Amount(liabilities, 7),
            ).at(source)
        )
    # What is not revalued stays so and, if it can, so does what closes at nothing.
    weights = closing * (held.revaluation != 0)
    even = _evened(held.revaluation, weights if weights.any() else held.revaluation)
    return even, gap if gap > _NOISE * np.abs(compared).sum() else 0.0


def _evened(sides: Array, weights: Array) -> Array:
    """Makes the two columns' sums equal, by moving each figure in proportion to its weight."""
    return sides - _gap(sides) * np.abs(weights) / np.abs(weights).sum() * (1, -1)


def _gap(sides: Array) -> float:
    return float(sides[:, 0].sum() - sides[:, 1].sum())


def _is_noise(sides: Array) -> bool:
    return bool(abs(_gap(sides)) <= _NOISE * np.abs(sides).sum())


def _is_rounding(gap: float, figures: Array, unit: float) -> bool:
    """Tells whether a gap between two sums of these figures is tiny, or within their last digits."""
    size = float(np.abs(figures).sum()) / 2
    by_digits = min(unit / 2 * np.count_nonzero(figures), _MOST_ROUNDING * size)
    return bool(abs(gap) <= max(ROUNDING * size, by_digits))


def _rounding_note(gaps: dict[str, float]) -> list[Message]:
    if not any(gaps.values()):
        return []
    return [
        Message(
            "stocks_table.rounding",
            "Balanced away rounding gaps between the assets and liabilities of {names} (the widest was "
            "{widest}).",
            names=listing(name for name, gap in gaps.items() if gap),
            widest=Amount(max(gaps.values()), 2),
        )
    ]
