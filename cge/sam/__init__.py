"""Social accounting matrices: read, classify, check, balance, aggregate."""

from typing import TYPE_CHECKING

from cge._lazy import lazy_names

if TYPE_CHECKING:
    from cge.sam._aggregate import aggregate
    from cge.sam._balance import balance, changes
    from cge.sam._check import Check, check
    from cge.sam._finance import add_finance
    from cge.sam._load import read
    from cge.sam._multipliers import Multipliers, multipliers
    from cge.sam._table import Account, Sam, Stock
    from cge.sam._write import write

__all__ = [
    "Account",
    "Check",
    "Multipliers",
    "Sam",
    "Stock",
    "add_finance",
    "aggregate",
    "balance",
    "changes",
    "check",
    "multipliers",
    "read",
    "write",
]

_HOMES = {
    "Check": "_check",
    "Multipliers": "_multipliers",
    "add_finance": "_finance",
    "aggregate": "_aggregate",
    "balance": "_balance",
    "changes": "_balance",
    "check": "_check",
    "multipliers": "_multipliers",
    "write": "_write",
    "Account": "_table",
    "Sam": "_table",
    "Stock": "_table",
    "read": "_load",
}

__getattr__ = lazy_names(__name__, _HOMES)


def __dir__() -> list[str]:
    return __all__
