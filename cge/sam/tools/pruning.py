"""Drops the cells that no balanced SAM can keep, and the accounts that they leave empty."""

from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.sam.gaps import amount_in, gross_flows, noise_level, rounding_level
from cge.sam.table import Sam
from cge.sam.tools.network import stranded
from cge.sam.wording import counted, quoted


def noting(sam: Sam, note: Message) -> Sam:
    """Returns the SAM with one more note."""
    return replace(sam, notes=(*sam.notes, note))


def without_noise(sam: Sam) -> Sam:
    """Drops the cells that are only floating-point noise."""
    noise = (sam.cells != 0) & (np.abs(sam.cells) < noise_level(sam.cells))
    if not noise.any():
        return sam
    note = Message(
        "sam_balance.dropped_negligible",
        "Dropped {cells} below 1e-12 of the largest.",
        cells=counted(int(noise.sum()), "cell"),
    )
    return _without_cells(noting(sam, note), noise, Message("sam_balance.nothing_else", "held nothing else"))


def without_one_way_payments(sam: Sam) -> Sam:
    """Drops tiny payments that never come back to their payer, and refuses large ones.

    Such a payment can only balance at zero. Rounding leaves them in tiny accounts.
    """
    rows, columns = np.nonzero(sam.cells)
    values = sam.cells[rows, columns]
    lost = stranded(np.where(values > 0, columns, rows), np.where(values > 0, rows, columns), len(sam.cells))
    if not lost.any():
        return sam
    rows, columns, values = rows[lost], columns[lost], values[lost]
    largest = np.abs(values).argmax()
    where = amount_in(sam, rows[largest], columns[largest])
    dropped = np.zeros(sam.cells.shape, bool)
    dropped[rows, columns] = True
    if (gross_flows(sam.cells * dropped) > rounding_level(sam.cells)).any():
        raise InputError(
            Message(
                "sam_balance.nothing_offsets",
                "{source} cannot be balanced: {cause}, so nothing can offset the {cell}. Balancing "
                "keeps zeros and signs. Enter the missing cell, even roughly.",
                source=sam.source,
                cause=_one_sided(sam, rows[largest], columns[largest]),
                cell=where,
            )
        )
    note = Message(
        "sam_balance.dropped_unmatched",
        "Dropped {cells} that nothing offsets (the largest: {largest}).",
        cells=counted(len(values), "tiny cell"),
        largest=where,
    )
    return _without_cells(
        noting(sam, note),
        dropped,
        Message("sam_balance.one_sided", "had receipts but no payments, or the reverse"),
    )


def _one_sided(sam: Sam, row: np.intp, column: np.intp) -> Message:
    for i in (row, column):
        receipts, payments = np.delete(sam.cells[i], i), np.delete(sam.cells[:, i], i)
        if not payments.any():
            return Message(
                "sam_balance.no_payments",
                'account "{name}" has receipts but no payments',
                name=sam.accounts[i].name,
            )
        if not receipts.any():
            return Message(
                "sam_balance.no_receipts",
                'account "{name}" has payments but no receipts',
                name=sam.accounts[i].name,
            )
    payee, payer = (row, column) if sam.cells[row, column] > 0 else (column, row)
    return Message(
        "sam_balance.no_chain",
        'no chain of payments leads from "{payee}" to "{payer}"',
        payee=sam.accounts[payee].name,
        payer=sam.accounts[payer].name,
    )


def _without_cells(sam: Sam, dropped: Array, reason: Message) -> Sam:
    """Drops these cells, and any account that they leave empty and that nothing else refers to."""
    cells = np.where(dropped, 0.0, sam.cells)
    emptied = (dropped.any(axis=0) | dropped.any(axis=1)) & (gross_flows(cells) == 0)
    needed = {name for stock in sam.stocks for name in (stock.instrument, stock.institution)}
    needed |= {account.name for account in sam.accounts if account.owner in needed}
    needed |= {account.owner for account, empty in zip(sam.accounts, emptied, strict=True) if not empty}
    kept = [i for i, account in enumerate(sam.accounts) if not emptied[i] or account.name in needed]
    result = replace(sam, accounts=tuple(sam.accounts[i] for i in kept), cells=cells[np.ix_(kept, kept)])
    if gone := [quoted(name) for name in sam.names() if name not in result.position]:
        return noting(
            result,
            Message(
                "sam_balance.dropped_accounts",
                "Dropped {accounts} that {reason}: {names}.",
                accounts=counted(len(gone), "account"),
                reason=reason,
                names=listing(gone),
            ),
        )
    return result
