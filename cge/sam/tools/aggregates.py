"""States the national accounts' totals, such as GDP or exports, as weights on a SAM's cells."""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

import numpy as np

from cge.common import Array
from cge.sam.national_accounts import HOLDERS, MARKETS, PRODUCERS, SUPPLY, gdp, of_kind, savings_accounts
from cge.sam.table import KINDS, TAXES, Account, Sam

_OF_VALUE_ADDED = (
    "labour",
    "capital",
    "other factors",
    "net taxes on producers",
    "other payments by producers",
)
_IN_GDP = {  # the lines of `national_accounts.gdp` that make up each total
    "gdp": (*_OF_VALUE_ADDED, "net taxes on products"),
    "consumption": ("household consumption", "other consumption"),
    "government_consumption": ("government consumption",),
    "investment": ("investment",),
    "stock_change": ("stock changes",),
    "exports": ("exports",),
    "imports": ("imports",),
    "value_added": _OF_VALUE_ADDED,
    "labour": ("labour",),
    "capital": ("capital",),
    "product_taxes": ("net taxes on products",),
}
AGGREGATES = (*_IN_GDP, "output", *TAXES, "taxes", "saving", "total")


def weights_of(sam: Sam, name: str, accounts: Sequence[str] = ()) -> Array:
    """Returns the weight of each cell in a total. `accounts` narrows it to their rows and columns."""
    chosen = np.isin(sam.names(), accounts) if accounts else np.ones(len(sam.accounts), bool)
    if name == "total":
        return np.outer(chosen, np.ones(len(chosen)))
    return _weights(sam, name) * (chosen[:, None] | chosen)


def _weights(sam: Sam, name: str) -> Array:
    def paid(payers: Array, receivers: Array) -> Array:
        return np.outer(receivers, payers).astype(float)

    def other_than(*kinds: str) -> Array:
        return ~of_kind(sam, *kinds)

    if name == "output":
        # A sector's column also holds its imports, and the taxes and margins on its sales.
        costs = other_than("world", "margin", "sales_tax", "tariff", "export_tax")
        return paid(of_kind(sam, "activity"), other_than()) + paid(of_kind(sam, "sector"), costs)
    if name == "saving":
        saved = paid(of_kind(sam, *HOLDERS), np.isin(sam.names(), savings_accounts(sam)))
        return saved - saved.T
    if name in (*TAXES, "taxes"):
        taxes = of_kind(sam, *(TAXES if name == "taxes" else [name]))
        net = paid(other_than(*TAXES, "government"), taxes) - paid(taxes, of_kind(sam, *SUPPLY))
        direct = paid(of_kind(sam, *PRODUCERS, *MARKETS), of_kind(sam, "government"))
        return net + direct * (name == "taxes")
    kinds = np.array([KINDS.index(account.kind) for account in sam.accounts])
    by_kind, (rows, columns) = np.zeros((len(KINDS), len(KINDS))), np.nonzero(sam.cells)
    for row, column in set(zip(kinds[rows].tolist(), kinds[columns].tolist(), strict=True)):
        by_kind[row, column] = sum(_lines_of_gdp(row, column).get(line, 0.0) for line in _IN_GDP[name])
    return by_kind[np.ix_(kinds, kinds)] * (-1 if name == "imports" else 1)


@cache
def _lines_of_gdp(receiver: int, payer: int) -> dict[str, float]:
    """Returns what a payment of 1 between two kinds of account adds to each line of GDP."""
    accounts = (Account(name="receiver", kind=KINDS[receiver]), Account(name="payer", kind=KINDS[payer]))
    found = gdp(Sam(accounts=accounts, cells=np.array([[0.0, 1.0], [0.0, 0.0]])))
    return found.by_income | found.by_spending
