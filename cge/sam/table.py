"""A social accounting matrix, with its accounts and opening stocks."""

from __future__ import annotations

from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from cge.common.arrays import Array
from cge.common.messages import Message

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
    """One line of the accounts table."""

    name: str
    kind: str
    label: str = ""
    label_fa: str = ""
    owner: str = ""  # a capital account's institution, a factor tax's factor, an export account's commodity
    rate: float | None = None  # an instrument's interest rate, or an investment good's return
    foreign: bool = False  # an instrument in foreign currency


@dataclass(frozen=True, kw_only=True)
class Stock:
    """What an institution holds and owes of an instrument at the start of the year."""

    instrument: str
    institution: str
    assets: float
    liabilities: float


@dataclass(frozen=True, kw_only=True, eq=False)
class Sam:
    """In `cells`, the column pays the row. Both follow the order of `accounts`."""

    accounts: tuple[Account, ...]
    cells: Array
    stocks: tuple[Stock, ...] = ()
    source: str = "SAM"  # how messages name it: "sam.xlsx, sheet SAM"
    files: tuple[Path, ...] = ()  # every file that was read
    notes: tuple[Message, ...] = ()  # what reading and balancing did, for the user
    unit: str = ""
    caveat: str = ""  # shown with every result, such as "These data are a reconstruction"
    caveat_fa: str = ""

    @cached_property
    def position(self) -> dict[str, int]:
        """Each account's row and column."""
        return {account.name: i for i, account in enumerate(self.accounts)}

    def names(self, *kinds: str) -> list[str]:
        """The accounts of these kinds, or all of them."""
        return [account.name for account in self.accounts if not kinds or account.kind in kinds]

    def account(self, name: str) -> Account:
        return self.accounts[self.position[name]]

    def to_frame(self) -> pd.DataFrame:
        import pandas as pd

        return pd.DataFrame(self.cells, index=self.names(), columns=self.names(), copy=True)
