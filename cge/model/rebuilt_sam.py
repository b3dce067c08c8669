"""Rebuilds the SAM from a solution's payments, and checks that it balances."""

from dataclasses import replace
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
        self._buyers = [len(sale.buyers) for sale in sales]
        # The number of buyers who pay each of those prices.
        self._payers_of = [len(sale.buyers) // len(sale.prices) for sale in sales for _ in sale.prices]

        place = {name: i for i, name in enumerate(self._accounts)}
        cells = [(place[a], place[b], sign, i) for i, e in enumerate(entries) for a, b, sign in e.cells]
        payers, receivers, signs, amounts = (np.array(column) for column in zip(*cells, strict=True))
        buyers = np.array([place[buyer] for sale in sales for buyer in sale.buyers], dtype=int)
        goods = np.repeat(np.array([place[sale.good] for sale in sales], dtype=int), self._buyers)
        self._payers, self._receivers = np.append(payers, buyers), np.append(receivers, goods)
        self._signs = np.append(signs, np.ones(len(buyers)))
        self._amounts = np.append(amounts, len(entries) + np.arange(len(buyers)))

        shape = (len(place), len(entries) + len(buyers))
        self._net = csr_array((self._signs, (self._receivers, self._amounts)), shape=shape)
        self._net -= csr_array((self._signs, (self._payers, self._amounts)), shape=shape)
        self._sizes = np.array([base.payments.size.get(name) or 100 * base.size for name in self._accounts])

    def imbalance(self, values: Array) -> tuple[Array, list[str]]:
        """Gives, for each row of values, the largest gap as a share of its account, and that account."""
        payments = self._payments(values).T
        gaps = np.abs(self._net @ payments)
        sizes = self._sizes[:, None] + ROUNDING / TOLERANCE * self._sizes.max()
        if (gaps > TOLERANCE * sizes).any():  # the accounts may have grown far beyond their base size
            gross = abs(self._net) @ np.abs(payments) / 2
            sizes = np.maximum(sizes, gross + ROUNDING / TOLERANCE * gross.max(axis=0))
        gaps /= sizes
        return gaps.max(axis=0), [self._accounts[i] for i in gaps.argmax(axis=0)]

    def sam(self, values: Array, price_level: float = 1.0) -> Sam:
        """Lays the SAM out as the user's, without stocks, and adds an account for each new payment."""
        before, size = self._base.sam, len(self._accounts)
        amounts = self._payments(values[None])[0][self._amounts] * self._signs
        cells = np.zeros((size, size))
        np.add.at(cells, (self._receivers, self._payers), amounts)
        known = len(before.accounts)
        self._restore_netted(cells[:known, :known], price_level)
        used = np.abs(cells).sum(axis=0) + np.abs(cells).sum(axis=1) > ROUNDING * self._sizes.max()
        used[:known] = True
        added = [Account(name=self._accounts[i], kind="transfer") for i in np.flatnonzero(used)[known:]]
        return replace(
            before, accounts=(*before.accounts, *added), cells=cells[np.ix_(used, used)], stocks=()
        )

    def _payments(self, values: Array) -> Array:
        prices = np.repeat(values[:, self._entries : self.first_quantity], self._payers_of, axis=1)
        return np.hstack([values[:, : self._entries], prices * values[:, self.first_quantity :]])

    def _restore_netted(self, cells: Array, price_level: float) -> None:
        """Restores the cells that calibration netted against the opposite payment."""
        before = self._base.sam.cells
        for row, column in np.argwhere(self._base.payments.netted):
            amount = before[row, column] * price_level if before[column, row] else -cells[column, row]
            cells[row, column] += amount
            if row != column:
                cells[column, row] += amount
