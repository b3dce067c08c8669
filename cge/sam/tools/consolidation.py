"""Nets what a sector holds of an instrument against what it owes of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from cge.common import InputError, Message, listing
from cge.sam.national_accounts import HOLDERS
from cge.sam.reading.accounts import Names
from cge.sam.table import Sam
from cge.sam.wording import Amount


def consolidated(sam: Sam, requests: Sequence[str]) -> Sam:
    """Returns the SAM without these sectors' claims on themselves. No net position or net lending changes.

    A request is a sector, for all its instruments, or "sector:instrument". With no whom-to-whom table, the
    whole of the smaller side is taken to be within the sector.
    """
    for request in requests:
        name, _, instrument = (part.strip() for part in request.partition(":"))
        sector = Names(sam.names(*HOLDERS)).require(
            name, "", Message("sam_consolidate.a_sector", "an institution of the SAM")
        )
        instruments = sam.names("instrument")
        if instrument:
            instruments = [
                Names(instruments).require(
                    instrument, "", Message("sam_consolidate.an_instrument", "an instrument")
                )
            ]
        sam = _netted(sam, sector, instruments)
    return sam


def _netted(sam: Sam, sector: str, instruments: list[str]) -> Sam:
    cells, stocks, netted = sam.cells.copy(), list(sam.stocks), []
    own = [sam.position[name] for name in sam.names("capital_account") if sam.account(name).owner == sector]
    for i, stock in enumerate(stocks):
        if stock.institution != sector or stock.instrument not in instruments:
            continue
        n, within = sam.position[stock.instrument], min(stock.assets, stock.liabilities)
        if within <= 0:
            continue
        bought, issued = cells[n, own].sum(), cells[own, n].sum()
        revalued = min(
            stock.assets + stock.asset_revaluation, stock.liabilities + stock.liability_revaluation
        )
        held, owed = (
            stock.assets + stock.asset_revaluation + bought,
            stock.liabilities + stock.liability_revaluation + issued,
        )
        flow = min(held, owed) - revalued
        cells[n, own[0]] -= flow
        cells[own[0], n] -= flow
        stocks[i] = replace(
            stock,
            assets=stock.assets - within,
            liabilities=stock.liabilities - within,
            asset_revaluation=stock.asset_revaluation - (revalued - within),
            liability_revaluation=stock.liability_revaluation - (revalued - within),
        )
        netted.append(Message("", "{name} {amount}", name=stock.instrument, amount=Amount(within)))
    if not netted:
        raise InputError(
            Message(
                "sam_consolidate.nothing",
                '"{sector}" does not both hold and owe any of {names}, so there is nothing to consolidate.',
                sector=sector,
                names=listing(instruments),
            )
        )
    note = Message(
        "sam_consolidate.done",
        'Consolidated "{sector}", taking the smaller of what it holds and owes to be a claim on '
        "itself: {amounts}.",
        sector=sector,
        amounts=listing(netted, 20),
    )
    cells[abs(cells) < 1e-12 * abs(sam.cells)] = 0
    return replace(
        sam,
        cells=cells,
        stocks=tuple(stock for stock in stocks if not stock.is_empty),
        notes=(*sam.notes, note),
    )
