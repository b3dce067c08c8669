"""Defines a social accounting matrix, with its accounts and opening stocks."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from cge.common import Array, Message

if TYPE_CHECKING:
    import pandas as pd

FACTORS = ("labour", "capital", "factor")
INSTITUTIONS = ("household", "enterprise", "government")
TAXES = ("production_tax", "sales_tax", "tariff", "export_tax", "factor_tax", "direct_tax")
KINDS = (
    *("activity", "commodity", "sector", "margin", "export"),
    *FACTORS,
    *INSTITUTIONS,
    "world",
    *TAXES,
    *("transfer", "capital_account", "investment", "stock_change", "instrument"),
)


@dataclass(frozen=True, kw_only=True)
class Account:
    """Describes one account, as a line of the accounts table does."""

    name: str
    kind: str
    label: str = ""
    label_fa: str = ""
    owner: str = ""  # a capital account's institution, a factor tax's factor, an export account's commodity
    rate: float | None = None  # an instrument's interest rate, or an investment good's return
    foreign: bool = False  # an instrument in foreign currency
    unsure: str = field(
        default="", compare=False
    )  # why its inferred kind is in doubt, until a user confirms it


@dataclass(frozen=True, kw_only=True)
class Stock:
    """States what an institution holds and owes of an instrument at the start of the year.

    A closing stock is the opening stock, plus the SAM's flow, plus its revaluation.
    """

    instrument: str
    institution: str
    assets: float
    liabilities: float
    asset_revaluation: float = 0.0
    liability_revaluation: float = 0.0

    @property
    def is_revalued(self) -> bool:
        """Tells whether either side has a revaluation."""
        return bool(self.asset_revaluation or self.liability_revaluation)

    @property
    def is_empty(self) -> bool:
        """Tells whether every amount is zero."""
        return not (self.assets or self.liabilities or self.is_revalued)

    def scaled(self, held: float, owed: float) -> Stock:
        """Returns the stock with its assets and its liabilities multiplied by these factors."""
        return replace(
            self,
            assets=held * self.assets,
            liabilities=owed * self.liabilities,
            asset_revaluation=held * self.asset_revaluation,
            liability_revaluation=owed * self.liability_revaluation,
        )


@dataclass(frozen=True, kw_only=True, eq=False)
class Sam:
    """Holds a social accounting matrix. In `cells` the column pays the row, in the order of `accounts`."""

    accounts: tuple[Account, ...]
    cells: Array
    stocks: tuple[Stock, ...] = ()
    source: str = "SAM"  # how messages name it: "sam.xlsx, sheet SAM"
    files: tuple[Path, ...] = ()  # every file that was read
    notes: tuple[Message, ...] = ()  # what reading and balancing did, for the user
    unit: str = ""
    caveat: str = ""  # shown with every result, such as "These data are a reconstruction"
    caveat_fa: str = ""
    transpose_unsure: bool = False  # it was transposed by inference, which no user has confirmed
    warnings: tuple[Message, ...] = ()  # what speaks against its kinds
    balancing: tuple[Sam, Sam] | None = None  # before and after a run closed gaps that were not negligible

    @cached_property
    def position(self) -> dict[str, int]:
        """Maps each account's name to its row and column."""
        return {account.name: i for i, account in enumerate(self.accounts)}

    def names(self, *kinds: str) -> list[str]:
        """Returns the names of the accounts of these kinds, or of all accounts."""
        return [account.name for account in self.accounts if not kinds or account.kind in kinds]

    def account(self, name: str) -> Account:
        """Returns the account of this name."""
        return self.accounts[self.position[name]]

    def to_frame(self) -> pd.DataFrame:
        """Returns a copy of the cells as a DataFrame, with the accounts' names on both sides."""
        import pandas as pd

        return pd.DataFrame(self.cells, index=self.names(), columns=self.names(), copy=True)
