"""Sorts the ledger's payments into the lines of the government's accounts.

All governments count as one, with the capital accounts that they own. A payment's line follows from its
`purpose`, or else from the kind of account on its other side, so a new block's payments need no rule here.
"""

from collections import defaultdict
from dataclasses import dataclass, field
from weakref import WeakKeyDictionary

import numpy as np
from pyomo.core import value

from cge.model.algebra import Term, share_out
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.rules import GOODS
from cge.model.context import Context
from cge.model.ledger import Entry
from cge.sam import FACTORS, INSTITUTIONS, TAXES

INTEREST = "interest"
_TRANSFERRING = (*INSTITUTIONS, "transfer", "world")
# The lines of accounts that the model adds to the SAM. Any other gives its name to its line.
_ADDED = {"property": "investment"}


def _lines() -> dict[str, Term]:
    return defaultdict(int)


@dataclass
class Budget:
    """Revenue less spending is the balance, and `financing` adds up to the deficit."""

    revenue: dict[str, Term] = field(default_factory=_lines)
    spending: dict[str, Term] = field(default_factory=_lines)
    financing: dict[str, Term] = field(default_factory=_lines)


def governments(base: Benchmark) -> list[str]:
    return base.of_kind("government")


def capital_accounts(base: Benchmark) -> list[str]:
    """Lists the capital accounts that governments own."""
    owners = governments(base)
    owned = [k for k in base.of_kind("capital_account") if base.sam.account(k).owner in owners]
    return list(dict.fromkeys([*owned, *(base.investors[g].account for g in owners if g in base.investors)]))


_SORTED: WeakKeyDictionary[Context, Budget] = WeakKeyDictionary()


def budget_of(ctx: Context) -> Budget:
    """Gives the accounts of a model whose ledger is complete."""
    if ctx not in _SORTED:
        _SORTED[ctx] = _Sorter(ctx).budget
    return _SORTED[ctx]


class _Sorter:
    def __init__(self, ctx: Context) -> None:
        self._ctx, base = ctx, ctx.base
        self._kind, self._capital = base.payments.kind, capital_accounts(base)
        self._own = {*governments(base), *self._capital}
        # Without instruments, what passes between capital accounts is the only lending that a SAM shows.
        self._has_instruments = any(h in self._own for _, h in (*base.holdings, *base.liabilities))
        self.budget = Budget()
        self._passed_on = self._look_through_collectors()
        for entry in ctx.ledger.entries:
            self._enter(entry)
        self._set_interest_apart()

    def _look_through_collectors(self) -> dict[str, float]:
        """Gives the part of what each tax or transfer account receives that ends up with government.

        Where an account's payments nearly cancel, some of them are fixed. Those are entered here.
        """
        conduits = self._ctx.base.conduits
        names = list(conduits)
        shares = [share_out(1.0, conduits[name], 0.0) for name in names]
        onward = np.array([[paid.get(name, 0.0) for name in names] for paid in shares])
        direct = [sum(paid.get(g, 0.0) for g in self._own) for paid in shares]
        parts = np.linalg.solve(np.eye(len(names)) - onward, direct).tolist() if names else []
        passed_on = dict.fromkeys(self._own, 1.0) | dict(zip(names, parts, strict=True))
        for name in names:
            fixed = share_out(0.0, conduits[name], 1.0)
            if amount := sum(passed_on.get(receiver, 0.0) * x for receiver, x in fixed.items()):
                line = self._kind[name] if self._kind[name] in TAXES else "transfers"
                self.budget.revenue[line] += amount * self._ctx.m.real
        return passed_on

    def _set_interest_apart(self) -> None:
        """Moves base interest out of the SAM's transfers, and shows interest paid and received gross."""
        ctx, m, budget = self._ctx, self._ctx.m, self.budget
        for n, paper in ctx.base.instruments.items():
            base_yield = m.base_rate[n] * (m.foreign if paper.foreign else m.real)
            for g in governments(ctx.base):
                if g in paper.holders:
                    received = base_yield * paper.holders[g].mean
                    budget.revenue["transfers"] -= received
                    budget.revenue[INTEREST] += received
                if g in paper.issuers:
                    paid, now = (
                        base_yield * paper.issuers[g].mean,
                        ctx.yields[n] * m.mean_liabilities[n, g],
                    )
                    budget.spending["transfers"] -= paid
                    budget.spending[INTEREST] += now
                    budget.revenue[INTEREST] += now - paid  # the ledger has only the net change

    def _enter(self, entry: Entry) -> None:
        if entry.is_rerouting or entry.payer in self._ctx.base.conduits:
            return
        share, is_paid = self._passed_on.get(entry.receiver, 0.0), entry.payer in self._own
        if is_paid and entry.receiver in self._own and not entry.purpose:
            return
        if share:
            self._receive(entry, entry.amount if share == 1 else share * entry.amount)
        if is_paid:
            self._pay(entry)

    def _receive(self, entry: Entry, amount: Term) -> None:
        budget, kind = self.budget, self._kind.get(entry.payer)
        line = entry.purpose or _named(entry.through if kind else entry.payer)
        if entry.purpose in self._ctx.taxes and value(amount) < 0:
            budget.spending["subsidies"] -= amount
        elif line.endswith("subsidy") and line not in self._ctx.taxes:
            budget.spending[line] -= amount
        elif line:
            budget.revenue[line] += amount
        elif self._kind[entry.receiver] in TAXES:
            budget.revenue[self._kind[entry.receiver]] += amount
        elif kind == "instrument":
            budget.financing["borrowing"] += amount
        elif entry.receiver in self._capital and not self._has_instruments:
            budget.financing["national_saving"] += amount
        elif entry.receiver in self._capital:
            budget.revenue["capital_transfers"] += amount
        elif kind in FACTORS:
            budget.revenue["factor_income"] += amount
        else:
            budget.revenue["transfers" if kind in _TRANSFERRING else "other"] += amount

    def _pay(self, entry: Entry) -> None:
        budget, kind, amount = self.budget, self._kind.get(entry.receiver), entry.amount
        is_capital = entry.payer in self._capital
        if entry.receiver.startswith("interest changes"):
            budget.revenue[INTEREST] -= amount
        elif entry.purpose in self._ctx.taxes:
            budget.spending["investment" if is_capital else "other"] += amount
        elif line := entry.purpose or _named(entry.through if kind else entry.receiver):
            budget.spending[line] += amount
        elif kind == "instrument":
            budget.financing["assets"] -= amount
        elif kind == "capital_account" and is_capital and self._has_instruments:
            budget.spending["capital_transfers"] += amount
        elif kind == "capital_account":
            budget.financing["national_saving"] -= amount
        elif is_capital or kind == "stock_change":
            budget.spending["investment"] += amount
        elif kind in _TRANSFERRING:
            budget.spending["transfers"] += amount
        else:
            budget.spending["consumption" if kind in GOODS else "other"] += amount


def _named(account: str) -> str:
    name = account.replace(" (new)", "")
    return _ADDED.get(name, name.replace(" ", "_"))
