"""Rebuilds the SAM from a solution's payments, and checks that it balances."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from scipy.sparse import csc_array

from cge.common import Array
from cge.model.calibration.benchmark import Benchmark
from cge.model.ledger import Ledger
from cge.sam import Account, Sam
from cge.solve import Terms

# An account may be out by this share of its own flows, and by what rounding leaves of the largest account's.
TOLERANCE, ROUNDING = 1e-7, 1e-12


class RebuiltSam:
    """The SAM that a solution's payments make up.

    Methods take the values of `outputs`: entries, then prices of intermediates, then their quantities.
    """

    def __init__(self, ledger: Ledger, base: Benchmark) -> None:
        self._base, self._accounts = base, list(ledger.accounts)
        entries, sales = ledger.entries, ledger.sales
        self.outputs: list[Any] = [entry.amount for entry in entries]
        prices = [price for sale in sales for price in sale.prices]
        self.outputs += prices + [Terms(sale.quantities) for sale in sales]
        self._entries, self.first_quantity = len(entries), len(entries) + len(prices)
        # The number of buyers who pay each of those prices.
        self._payers_of = np.array(
            [len(x.buyers) // len(x.prices) for x in sales for _ in x.prices], dtype=int
        )

        place = {name: i for i, name in enumerate(self._accounts)}
        cells = [(place[a], place[b], sign, i) for i, e in enumerate(entries) for a, b, sign in e.cells]
        payers, receivers, self._signs, self._amounts = (np.array(x) for x in zip(*cells, strict=True))
        self._cells = receivers, payers
        buyers = np.fromiter(map(place.__getitem__, chain.from_iterable(x.buyers for x in sales)), np.int32)
        goods = np.array([place[x.good] for x in sales], np.int32).repeat([len(x.buyers) for x in sales])
        self._sales = goods, buyers

        # Each amount is a column, with its sign for those who receive it and the opposite for those who pay.
        sides = np.concatenate([np.column_stack(self._cells), np.column_stack(self._sales)], dtype=np.int32)
        signs = np.outer(np.append(self._signs, np.ones(len(buyers))), [1.0, -1.0])
        counts = np.append(np.bincount(self._amounts), np.ones(len(buyers), dtype=np.int32))
        ends = np.append(0, 2 * counts.cumsum()).astype(np.int32)
        self._net = csc_array((signs.ravel(), sides.ravel(), ends), shape=(len(place), len(counts)))
        self._net.sum_duplicates()
        self._sizes = np.array([base.payments.size.get(name) or 100 * base.size for name in self._accounts])
        self._floors = self._sizes[:, None] + ROUNDING / TOLERANCE * self._sizes.max()

    def imbalance(self, values: Array) -> tuple[Array, list[str]]:
        """Gives, for each row of values, the largest gap as a share of its account, and that account."""
        payments = self._payments(values).T
        gaps = np.abs(self._net @ payments)
        shares = gaps / self._floors
        if (shares > TOLERANCE).any():  # the accounts may have grown far beyond their base size
            gross = abs(self._net) @ np.abs(payments) / 2
            shares = gaps / np.maximum(self._floors, gross + ROUNDING / TOLERANCE * gross.max(axis=0))
        return shares.max(axis=0), [self._accounts[i] for i in shares.argmax(axis=0).tolist()]

    def sam(self, values: Array, price_level: float = 1.0) -> Sam:
        """Lays the SAM out as the user's, without stocks, and adds an account for each new payment."""
        before, size = self._base.sam, len(self._accounts)
        payments, cells = self._payments(values[None])[0], np.zeros((size, size))
        np.add.at(cells, self._cells, payments[self._amounts] * self._signs)
        np.add.at(cells, self._sales, payments[self._entries :])
        known = len(before.accounts)
        self._restore_netted(cells[:known, :known], price_level)
        gross = np.abs(cells[:, known:]).sum(axis=0) + np.abs(cells[known:]).sum(axis=1)
        used = np.append(np.ones(known, dtype=bool), gross > ROUNDING * self._sizes.max())
        added = [Account(name=self._accounts[i], kind="transfer") for i in np.flatnonzero(used)[known:]]
        cells = cells if used.all() else cells[np.ix_(used, used)]
        return replace(before, accounts=(*before.accounts, *added), cells=cells, stocks=())

    def _payments(self, values: Array) -> Array:
        prices = values[:, self._entries : self.first_quantity].repeat(self._payers_of, axis=1)
        prices *= values[:, self.first_quantity :]
        return np.concatenate([values[:, : self._entries], prices], axis=1)

    def _restore_netted(self, cells: Array, price_level: float) -> None:
        """Restores the cells that calibration netted against the opposite payment."""
        before = self._base.sam.cells
        for row, column in np.argwhere(self._base.payments.netted):
            amount = before[row, column] * price_level if before[column, row] else -cells[column, row]
            cells[row, column] += amount
            if row != column:
                cells[column, row] += amount
