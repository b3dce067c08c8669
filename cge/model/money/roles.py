"""Who is who under [money], and the rule that each holding follows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Literal

from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign, total
from cge.model.money.settings import Money

Held = tuple[str, str]  # an instrument, and its holder or issuer
Rule = Literal["placed", "reserves", "central_bank", "steady", "transactions", "chosen"]

# With less of its funds than this left to choose with, an investor chooses its cash too.
LEAST_CHOICE = 0.1


@dataclass(frozen=True, eq=False)
class Roles:
    """The section's names as the SAM spells them."""

    base: Benchmark
    settings: Money
    central_bank: str
    banks: list[str]
    reserves: str | None
    reserve_ratio: Amounts
    refinancing: str | None
    transactions: list[str]
    contractual: list[str]
    priced: list[str]
    competitive_deposits: list[str]
    loan: str | None  # that pays for working capital
    financing: Amounts  # each instrument's share of a change in the borrowing requirement
    placed_with: dict[str, str]
    property_stock: Amounts  # by owner

    @property
    def borrower(self) -> str:
        """The government, if its borrowing balances its budget."""
        return self.base.government if self.financing else ""

    @cached_property
    def rules(self) -> dict[Held, Rule]:
        """The rule of each holding."""
        rules = {held: self._first_rule(*held) for held in self.base.holdings}
        for h in self.base.investors:
            if self._has_little_to_choose(h, rules):
                rules |= {
                    (n, i): "chosen" for (n, i), rule in rules.items() if (i, rule) == (h, "transactions")
                }
        return rules

    def _first_rule(self, n: str, h: str) -> Rule:
        if self.placed_with.get(n) == h:
            return "placed"
        if n == self.reserves and h in self.banks:
            return "reserves"
        if h == self.central_bank:
            return "central_bank"
        if h == self.borrower or n in self.contractual or self.base.investors[h].assets[n] <= 0:
            return "steady"
        if n in self.transactions and h not in (*self.banks, self.base.world):
            return "transactions"
        return "chosen"

    def _has_little_to_choose(self, h: str, rules: dict[Held, Rule]) -> bool:
        investor, owned = self.base.investors[h], self.property_stock.get(h, 0.0)
        chosen = total(by_sign(investor.investment)[0]) + owned
        chosen += sum(value for n, value in investor.assets.items() if rules[n, h] == "chosen")
        return chosen < LEAST_CHOICE * (total(investor.investment) + total(investor.assets) + owned)

    def held_by(self, rule: Rule) -> list[Held]:
        return [held for held, own in self.rules.items() if own == rule]

    @cached_property
    def adjusting(self) -> list[str]:
        """The central bank's holdings that give way to hold the anchor."""
        own = [n for n, _ in self.held_by("central_bank")]
        return {
            "money": [],
            "cpi": [n for n in own if n == self.refinancing],
            "exchange_rate": [n for n in own if self.base.instruments[n].foreign],
        }[self.settings.anchor]

    @cached_property
    def deposits(self) -> list[str]:
        """Cash and deposits: the local instruments that banks or the central bank mostly issue to others."""
        apart = (self.reserves, self.refinancing, *self.contractual, *self.priced)
        return [
            n
            for n, paper in self.base.instruments.items()
            if n not in apart
            and not paper.foreign
            and self.share_issued(n, *self.banks, self.central_bank) > 0.5
        ]

    @cached_property
    def credit(self) -> list[str]:
        """Loans and bonds: the other local instruments that banks hold."""
        apart = (self.reserves, self.refinancing, *self.contractual, *self.priced, *self.deposits)
        return [
            n
            for n, paper in self.base.instruments.items()
            if n not in apart and not paper.foreign and any(bank in paper.holders for bank in self.banks)
        ]

    def share_issued(self, n: str, *issuers: str) -> float:
        """Gives these issuers' share of an instrument's positive closing liabilities in the base year."""
        owed = {h: max(position.closing, 0.0) for h, position in self.base.instruments[n].issuers.items()}
        return sum(owed.get(h, 0.0) for h in issuers) / (total(owed) or 1.0)

    @cached_property
    def loan_debts(self) -> Amounts:
        """What enterprises, other than banks, owe for working capital at the end of the base year."""
        firms = set(self.base.of_kind("enterprise")) - {*self.banks, self.central_bank}
        issuers = self.base.instruments[self.loan].issuers if self.loan else {}
        return {h: position.closing for h, position in issuers.items() if h in firms and position.closing > 0}
