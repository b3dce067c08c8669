"""Reads, checks, balances and reshapes social accounting matrices.

`table` defines a SAM, and `load` reads one: `reading` finds it in a file, and `classifying` infers the kinds
of its accounts if no table gives them. `tools` works on a SAM once it is read, and `building`
makes one from official statistics.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.sam.building.assembly import build
    from cge.sam.doubts import doubts_about
    from cge.sam.gaps import describe_gaps, gap_size, unbalanced
    from cge.sam.load import INFERRED, Reading, examine, read
    from cge.sam.national_accounts import Gdp, gdp
    from cge.sam.reading.accounts import Names, check_text
    from cge.sam.reading.other_tables import ONLY_FLOWS
    from cge.sam.stock_checks import doubtful_stocks
    from cge.sam.table import FACTORS, INSTITUTIONS, KINDS, TAXES, Account, Sam, Stock
    from cge.sam.tools.aggregation import aggregate
    from cge.sam.tools.balancing import balance, changes, large_moves, moved_cells, require_balance, settle
    from cge.sam.tools.central_bank import split_central_bank
    from cge.sam.tools.checking import Check, check
    from cge.sam.tools.finance import add_finance
    from cge.sam.tools.multiplier_analysis import Multipliers, multipliers
    from cge.sam.tools.recasting import recast
    from cge.sam.tools.splitting import split
    from cge.sam.tools.updating import update
    from cge.sam.tools.writing import Row, accounts_rows, frame_rows, sam_tables, write, write_tables
    from cge.sam.wording import Amount, counted
else:
    __getattr__ = offered_by(__name__)

__all__ = [
    "Account",
    "Check",
    "Multipliers",
    "Sam",
    "Stock",
    "add_finance",
    "aggregate",
    "balance",
    "build",
    "changes",
    "check",
    "multipliers",
    "read",
    "split",
    "split_central_bank",
    "update",
    "write",
]


def __dir__() -> list[str]:
    return __all__
