"""The model's payments. They make up each account's income, and the SAM after a shock."""

from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple

from cge.model.algebra import Term
from cge.model.calibration.benchmark import Benchmark


class Entry(NamedTuple):
    amount: Term
    cells: list[tuple[str, str, float]]  # payer, receiver and sign
    purpose: str = ""  # the name of a tax, or of another line of the government's accounts
    is_rerouting: bool = False  # It only changes the way by which another payment goes.

    @property
    def payer(self) -> str:
        return self.cells[0][0]

    @property
    def receiver(self) -> str:
        return self.cells[-1][1]

    @property
    def through(self) -> str:
        return self.cells[0][1] if len(self.cells) > 1 else ""


class Sales(NamedTuple):
    """One good's sales to many activities. `quantities` is a sum with a term for each."""

    good: str
    buyers: tuple[str, ...]
    quantities: Term
    price: Term
    own_prices: tuple[Term, ...] = ()  # one for each buyer, where they differ

    @property
    def prices(self) -> tuple[Term, ...]:
        return self.own_prices or (self.price,)


class Ledger:
    def __init__(self, base: Benchmark) -> None:
        self.accounts = base.sam.names()
        self.entries: list[Entry] = []
        self.sales: list[Sales] = []
        self._world = base.world
        self._purpose = ""
        self.rents: set[str] = set()  # the added accounts through which rents pass
        self._added: dict[str, str] = {}
        self._receipts: dict[str, list[tuple[str, Term]]] = defaultdict(list)
        self._payments: dict[str, list[Term]] = defaultdict(list)

    def pay(self, payer: str, receiver: str, amount: Term, *, through: str = "") -> None:
        """Records a payment. `through` names an account, not in the base SAM, for it to pass through."""
        self._payments[payer].append(amount)
        if through:
            between = self.new_account(through)
            self.entries.append(Entry(amount, [(payer, between, 1), (between, receiver, 1)], self._purpose))
            self._receipts[receiver].append((between, amount))
        else:
            self.entries.append(Entry(amount, [(payer, receiver, 1)], self._purpose))
            self._receipts[receiver].append((payer, amount))

    def pay_rent(self, payer: str, receiver: str, amount: Term, *, through: str) -> None:
        """Records what a gap between two prices yields, where that is no tax."""
        self.rents.add(self.new_account(through))
        self.pay(payer, receiver, amount, through=through)

    def pay_instead(self, payer: str, receiver: str, amount: Term) -> None:
        """Records one side of a change in who hands over a tax, which leaves its revenue as it is."""
        self.pay(payer, receiver, amount)
        self.entries[-1] = self.entries[-1]._replace(is_rerouting=True)

    @contextmanager
    def paying_for(self, purpose: str) -> Iterator[None]:
        """Gives the payments that are recorded inside a purpose, under which the fiscal table shows them."""
        self._purpose = purpose
        yield
        self._purpose = ""

    def pay_each(self, payer: str, amounts: dict[str, Term]) -> None:
        for receiver, amount in amounts.items():
            self.pay(payer, receiver, amount)

    def sell(self, sales: Sales) -> None:
        self.sales.append(sales)
        if sales.good == self._world:  # no other seller's receipts are ever summed
            self._receipts[sales.good].append(("", sales.quantities * sales.price))

    def reroute(
        self, commodity: str, via: str, receiver: str, amount: Term, *, is_goods: bool = False
    ) -> None:
        """Shows a part of export earnings as going `via` another account, as the SAM has it."""
        cells = [(self._world, commodity, -1.0), (via, receiver, 1.0)]
        if via != self._world:
            cells.append((self._world, via, 1.0))
        if not (is_goods and receiver == commodity):
            cells.append((commodity, receiver, -1.0))
        self.entries.append(Entry(amount, cells, is_rerouting=True))

    def receipts(self, account: str) -> Term:
        return sum(amount for _, amount in self._receipts[account])

    def receipts_by_payer(self, account: str) -> dict[str, Term]:
        found: dict[str, Term] = defaultdict(int)
        for payer, amount in self._receipts[account]:
            found[payer] = found[payer] + amount
        return dict(found)

    def payments(self, account: str) -> Term:
        return sum(self._payments[account])

    def new_account(self, name: str) -> str:
        if name not in self._added:
            unique = name
            while unique in self.accounts:
                unique += " (new)"
            self.accounts.append(unique)
            self._added[name] = unique
        return self._added[name]
