"""Rebuilds the SAM from a solution's payments, and checks that it balances."""

from dataclasses import replace
from itertools import chain
from typing import Any

import numpy as np
from scipy.sparse import csr_array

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
        self._buyers = np.fromiter(
            map(place.__getitem__, chain.from_iterable(x.buyers for x in sales)), np.int32
        )
        self._goods = np.array([place[x.good] for x in sales], dtype=np.int32)
        self._counts = np.array([len(x.buyers) for x in sales], dtype=int)
        self._firsts = self._counts.cumsum() - self._counts

        shape = (len(place), len(entries))
        self._net = csr_array((self._signs, (receivers, self._amounts)), shape=shape)
        self._net -= csr_array((self._signs, (payers, self._amounts)), shape=shape)
        self._sizes = np.array([base.payments.size.get(name) or 100 * base.size for name in self._accounts])
        self._floors = self._sizes + ROUNDING / TOLERANCE * self._sizes.max()

    def imbalance(self, values: Array) -> tuple[Array, list[str]]:
        """Gives, for each row of values, the largest gap as a share of its account, and that account."""
        entries, sales = values[:, : self._entries], self._sales(values)
        gaps = np.abs(self._by_account(self._net, entries, sales, np.subtract))
        shares = gaps / self._floors
        if (shares > TOLERANCE).any():  # the accounts may have grown far beyond their base size
            gross = self._by_account(abs(self._net), np.abs(entries), np.abs(sales), np.add) / 2
            shares = gaps / np.maximum(
                self._floors, gross + ROUNDING / TOLERANCE * gross.max(axis=1)[:, None]
            )
        return shares.max(axis=1), [self._accounts[i] for i in shares.argmax(axis=1).tolist()]

    def _by_account(self, signs: csr_array, entries: Array, sales: Array, for_buyers: np.ufunc) -> Array:
        """Adds up each draw's payments by account. What an account buys is subtracted or added."""
        totals = (signs @ entries.T).T
        if sales.size:
            totals[:, self._goods] += np.add.reduceat(sales, self._firsts, axis=1)
            places = np.add.outer(np.arange(0, totals.size, totals.shape[1]), self._buyers)
            totals = for_buyers(
                totals, np.bincount(places.ravel(), sales.ravel(), totals.size).reshape(totals.shape)
            )
        return totals

    def sam(self, values: Array, price_level: float = 1.0) -> Sam:
        """Lays the SAM out as the user's, without stocks, and adds an account for each new payment."""
        before = self._base.sam
        size, known = len(self._accounts), len(before.accounts)
        entered = csr_array((values[self._amounts] * self._signs, self._cells), shape=(size, size))
        gross = abs(entered).sum(axis=0) + abs(entered).sum(axis=1)
        used = np.flatnonzero((np.arange(size) < known) | (gross > ROUNDING * self._sizes.max()))
        cells = entered[:, used][used].toarray(order="C")
        np.add.at(cells, (self._goods.repeat(self._counts), self._buyers), self._sales(values[None])[0])
        self._restore_netted(cells[:known, :known], price_level)
        added = [Account(name=self._accounts[i], kind="transfer") for i in used[known:]]
        return replace(before, accounts=(*before.accounts, *added), cells=cells, stocks=())

    def _sales(self, values: Array) -> Array:
        """Gives what each activity pays for each good."""
        paid = values[:, self._entries : self.first_quantity].repeat(self._payers_of, axis=1)
        paid *= values[:, self.first_quantity :]
        return paid

    def _restore_netted(self, cells: Array, price_level: float) -> None:
        """Restores the cells that calibration netted against the opposite payment."""
        before = self._base.sam.cells
        for row, column in np.argwhere(self._base.payments.netted):
            amount = before[row, column] * price_level if before[column, row] else -cells[column, row]
            cells[row, column] += amount
            if row != column:
                cells[column, row] += amount
