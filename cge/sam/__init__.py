"""Reads, checks, balances and reshapes social accounting matrices.

`table` defines a SAM, and `load` reads one: `reading` finds it in a file, and `classifying` infers the kinds
of its accounts if no table gives them. `tools` works on a SAM once it is read.
"""

from typing import TYPE_CHECKING

from cge.common.lazy import offered_by

if TYPE_CHECKING:
    from cge.sam.load import read
    from cge.sam.table import Account, Sam, Stock
    from cge.sam.tools.aggregation import aggregate
    from cge.sam.tools.balancing import balance, changes
    from cge.sam.tools.checking import Check, check
    from cge.sam.tools.finance import add_finance
    from cge.sam.tools.multiplier_analysis import Multipliers, multipliers
    from cge.sam.tools.writing import write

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

__getattr__ = offered_by(__name__)


def __dir__() -> list[str]:
    return __all__
