"""What each target measures. A sum of cells and stocks is a vector of weights on the unknowns."""

from collections.abc import Callable
from fnmatch import fnmatchcase

import numpy as np
from _inputs import Inputs, Target
from numpy.typing import NDArray

from cge.common.errors import InputError
from cge.common.messages import suggest

Sum = NDArray[np.float64]

FACTORS = "labour mixed_income capital"
DOMESTIC = "households government oil_and_gas nonfinancial financial"
INSTITUTIONS = f"{DOMESTIC} world"


class Measures:
    """Accounts are given as names or patterns, with spaces between: "a_agr a_oil", or "a_*"."""

    def __init__(self, inputs: Inputs) -> None:
        self.keys = list(inputs.guess)
        self.rates = {a.name: a.rate or 0.0 for a in inputs.accounts if a.kind == "instrument"}
        self.names = [account.name for account in inputs.accounts]

    def pick(self, table: str, rows: str, columns: str) -> Sum:
        first, second = self._matching(rows), self._matching(columns)
        return np.array([t == table and r in first and c in second for t, r, c in self.keys], dtype=float)

    def _matching(self, patterns: str) -> set[str]:
        return {name for name in self.names for pattern in patterns.split() if fnmatchcase(name, pattern)}

    def paid(self, rows: str, columns: str = "*") -> Sum:
        return self.pick("cell", rows, columns)

    def assets(self, instruments: str, holder: str = "*", *, year_gone: float = 1) -> Sum:
        return self.pick("assets", instruments, holder) + year_gone * self.paid(instruments, f"k_{holder}")

    def debts(self, instruments: str, issuer: str, *, year_gone: float = 1) -> Sum:
        opening = self.pick("liabilities", instruments, issuer)
        return opening + year_gone * self.paid(f"k_{issuer}", instruments)

    def net_foreign_assets(self, *, year_gone: float) -> Sum:
        """The financial sector's. What it owes abroad is the world's holding of other accounts."""
        held = self.assets("foreign_assets", "financial", year_gone=year_gone)
        return held - self.assets("other_accounts", "world", year_gone=year_gone)

    def interest(self, side: Callable[..., Sum], institution: str) -> Sum:
        """On the year's mean stocks, as in the model."""
        return np.sum([rate * side(n, institution, year_gone=0.5) for n, rate in self.rates.items()], axis=0)

    def disposable_income(self, institution: str) -> Sum:
        return self.paid(f"c_* k_{institution}", institution)

    def net_transfers(self, institution: str) -> Sum:
        """The paper's table of incomes has no column for direct tax, so it counts as a transfer."""
        others = f"{INSTITUTIONS} direct_tax"
        return self.paid(institution, others) - self.paid(others, institution)

    def utility(self, institution: str, x: Sum) -> Sum:
        """C prod(share^share) is homogeneous of degree one, so near x it is gradient . x."""
        bought = self.paid("c_*", institution) > 0
        shares = x[bought] / x[bought].sum()
        log_index = shares @ np.log(shares)
        gradient = np.zeros(len(x))
        gradient[bought] = np.exp(log_index) * (1 + np.log(shares) - log_index)
        return gradient

    def of(self, target: Target, x: Sum) -> tuple[Sum, Sum | None]:
        """The target's sum and, if it is a share, the sum that it is a share of."""
        a, by, paid = target.account, target.by, self.paid
        levels: dict[str, Callable[[], Sum]] = {
            "payment": lambda: paid(a, by),
            "receipts": lambda: paid(a),
            "gdp": lambda: paid(f"{FACTORS} production_tax", "a_*"),
            "value_added": lambda: paid(FACTORS, a),
            "consumption": lambda: paid("c_*", a),
            "saving": lambda: paid(f"k_{a}", a),
            "utility": lambda: self.utility(a, x),
            "exports": lambda: paid("c_*", "world"),
            "imports": lambda: paid("world", "c_*"),
            "trade_balance": lambda: paid("c_*", "world") - paid("world", "c_*"),
            "net_income_from_abroad": lambda: paid(FACTORS, "world") - paid("world", FACTORS),
            "net_transfers_from_abroad": lambda: -self.net_transfers("world"),
            "opening_stock": lambda: self.assets(a, by or "*", year_gone=0),
            "closing_stock": lambda: self.assets(a, by or "*"),
            "opening_debt": lambda: self.debts(a, by, year_gone=0),
            "closing_debt": lambda: self.debts(a, by),
            "opening_net_foreign_assets": lambda: self.net_foreign_assets(year_gone=0),
            "closing_net_foreign_assets": lambda: self.net_foreign_assets(year_gone=1),
        }
        shares: dict[str, Callable[[], tuple[Sum, Sum]]] = {
            "factor_share": lambda: (paid(a, by), paid(FACTORS, by)),
            "value_added_share": lambda: (paid(FACTORS, a), paid(f"{FACTORS} c_*", a)),
            "import_share": lambda: (paid("world", a), paid("world", "c_*")),
            "export_share": lambda: (paid(a, "world"), paid("c_*", "world")),
            "factor_income_share": lambda: (paid(a, FACTORS), self.disposable_income(a)),
            "production_tax_share": lambda: (paid(a, "production_tax"), self.disposable_income(a)),
            "net_transfer_share": lambda: (self.net_transfers(a), self.disposable_income(a)),
            "sales_share": lambda: (paid(a, by), paid(a)),
            "input_use_share": lambda: (paid(a, by), paid(a, "a_*")),
            "budget_share": lambda: (paid(a, by), paid("c_*", by)),
            "interest_paid_share": lambda: (self.interest(self.debts, a), paid(INSTITUTIONS, a)),
            "interest_received_share": lambda: (self.interest(self.assets, a), paid(a, INSTITUTIONS)),
        }
        if target.measure not in {*levels, *shares}:
            hint = suggest(target.measure, [*levels, *shares])
            raise InputError(f'{target.place}: "{target.measure}" is not a measure. {hint}')
        for pattern in f"{a} {by}".split():
            if not self._matching(pattern):
                raise InputError(f'{target.place}: no account is "{pattern}". {suggest(pattern, self.names)}')
        return (levels[target.measure](), None) if target.measure in levels else shares[target.measure]()

    def reached(self, target: Target, x: Sum) -> float:
        part, whole = self.of(target, x)
        return float(part @ x if whole is None else part @ x / (whole @ x))
