"""Collects a SAM's entries while it is built, with each assumption, adjustment and checked identity."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from cge.common import Array, InputError, Message
from cge.sam.table import Account, Sam, Stock
from cge.sam.wording import Amount, told_apart

NEGLIGIBLE = 1e-6  # of the tables' size


class Books:
    """Holds the accounts and the payments between them, by name."""

    def __init__(self, *, accept_gaps: bool) -> None:
        self.accounts: dict[str, Account] = {}
        self.payments: dict[tuple[str, str], float] = defaultdict(float)  # by receiver and payer
        self.stocks: list[Stock] = []
        self.notes: list[Message] = []
        self.accept_gaps = accept_gaps
        self.size = 0.0  # about that of total output
        self.terms = 0  # in a total over all products or activities
        self.last_digit = 0.0  # to which the tables are rounded

    def open(self, *accounts: Account) -> None:
        for account in accounts:
            if self.accounts.setdefault(account.name, account) != account:
                raise InputError(
                    Message(
                        "sam_build.name_taken",
                        'Two accounts are named "{name}". Rename one.',
                        name=account.name,
                    )
                )

    def pay(self, payer: str, receiver: str, amount: float) -> None:
        if amount:
            self.payments[receiver, payer] += float(amount)

    def pay_each(self, payers: Sequence[str], receivers: Sequence[str], amounts: Array) -> None:
        """Enters a block of payments, which has a row for each receiver."""
        block = np.reshape(amounts, (len(receivers), len(payers)))
        for row, column in zip(*np.nonzero(block), strict=True):
            self.pay(payers[column], receivers[row], block[row, column])

    def receipts(self, name: str) -> float:
        return sum(amount for (receiver, _), amount in self.payments.items() if receiver == name)

    def spending(self, name: str) -> float:
        return sum(amount for (_, payer), amount in self.payments.items() if payer == name)

    def surplus(self, name: str) -> float:
        return self.receipts(name) - self.spending(name)

    def assume(self, assumption: Message) -> None:
        self.notes.append(Message("sam_build.assumed", "Assumed: {what}", what=assumption))

    def adjust(self, adjustment: Message) -> None:
        self.notes.append(Message("sam_build.adjusted", "Adjusted: {what}", what=adjustment))

    def measure(self, figures: Iterable[Array], lines: int) -> None:
        """Finds the tables' size and the last digit that they print, which bound what rounding explains."""
        every = np.concatenate([np.ravel(part) for part in figures])
        self.terms = lines + 20
        self.size = float(np.abs(every).sum()) / 2
        steps = (
            step for step in (1, 0.1, 0.01) if np.allclose(every / step, np.round(every / step), 0, 1e-6)
        )
        self.last_digit = next(steps, 0.0)

    def rounding(self, terms: int | np.intp) -> float:
        """Returns the widest gap that rounding explains in a sum of so many figures."""
        return max(int(terms) * self.last_digit / 2, NEGLIGIBLE * self.size)

    def require(self, identity: Message, first: float, second: float, terms: int | np.intp = 20) -> None:
        """Refuses two figures that should be equal and differ beyond rounding, unless gaps are accepted."""
        if abs(first - second) <= self.rounding(terms):
            return
        left, right = told_apart(first, second, 7)
        found = Message(
            "sam_build.identity",
            "{identity}, but they are {first} and {second} ({gap} apart).",
            identity=identity,
            first=left,
            second=right,
            gap=Amount(abs(first - second)),
        )
        if not self.accept_gaps:
            raise InputError(
                Message(
                    "sam_build.disagree",
                    "The tables disagree. {found}\nLook for a row or column that the mapping leaves out or "
                    "counts twice, and check the tables' years and units. If the gap is in the source, "
                    "--balance closes it and reports how.",
                    found=found,
                )
            )
        self.notes.append(Message("sam_build.accepted", "Accepted: {found}", found=found))

    def closed(self) -> Sam:
        """Returns the SAM, without the accounts that nothing was entered in."""
        payments = {cell: x for cell, x in self.payments.items() if abs(x) > 1e-14 * self.size}
        used = {name for cell in payments for name in cell} | {stock.instrument for stock in self.stocks}
        used |= {self.accounts[name].owner for name in used}
        place = {name: i for i, name in enumerate(name for name in self.accounts if name in used)}
        cells = np.zeros((len(place), len(place)))
        for (receiver, payer), amount in payments.items():
            cells[place[receiver], place[payer]] = amount
        accounts = tuple(self.accounts[name] for name in place)
        return Sam(accounts=accounts, cells=cells, stocks=tuple(self.stocks), notes=tuple(self.notes))
