"""Seeded financial SAMs at ten times the usual size, and their twins at the usual one.

As a script: writes a study for each, and the numbers of their accounts and non-zero cells.
"""

import json
import sys
from pathlib import Path
from typing import NamedTuple

import numpy as np
import pandas as pd


class Shape(NamedTuple):
    sectors: int
    factors: int
    households: int
    firms: int
    deposits: int
    loans: int
    investment_goods: int
    filled: float  # the share of cells in each table of who buys, earns or holds what
    study: str


FILES = '[data]\nsam = "sam.csv"\naccounts = "accounts.csv"\nstocks = "stocks.csv"\n'
DEPOSIT_TAX = """
[[scenario]]
name = "deposit_tax"
shock = [{ parameter = "interest_tax", accounts = ["deposit0"], set = 0.1 }]
"""
MONEY_AND_VAT = """
[money]
central_bank = "central_bank"
banks = ["bank"]
anchor = "cpi"
reserves = "reserves"
refinancing = "refinancing"
reserve_ratio = { deposit0 = 0.1 }
transactions = ["cash"]

[vat]
account = "vat"
rate = { default = 0.09 }
exempt = ["c0", "c1", "c2"]

[[scenario]]
name = "two_taxes"
shock = [
    { parameter = "vat", add = 0.01 },
    { parameter = "interest_tax", accounts = ["deposit0"], set = 0.1 },
]
"""
SHAPES = {
    "200 accounts": Shape(64, 4, 20, 4, 2, 2, 2, 0.578, DEPOSIT_TAX),
    "2,000 accounts": Shape(709, 20, 200, 40, 40, 20, 8, 0.578, DEPOSIT_TAX),
    "100 households": Shape(40, 6, 100, 2, 3, 2, 2, 1.0, MONEY_AND_VAT),
    "1,000 households": Shape(40, 6, 1000, 2, 3, 2, 2, 1.0, MONEY_AND_VAT),
}
SINGLE = {
    "vat": "sales_tax",
    "tariff": "tariff",
    "income_tax": "direct_tax",
    "government": "government",
    "world": "world",
    "bank": "enterprise",
    "central_bank": "enterprise",
    "cash": "instrument",
    "reserves": "instrument",
    "refinancing": "instrument",
}


class Builder:
    """Fills in a SAM that balances, since the last payment of each account is what it has left."""

    def __init__(self, shape: Shape) -> None:
        self.shape, self.random = shape, np.random.default_rng(shape.sectors + shape.households)
        self.kinds: dict[str, str] = {}
        self.a, self.c = self.add("a", shape.sectors, "activity"), self.add("c", shape.sectors, "commodity")
        self.factors = self.add("labour", shape.factors - 1, "labour") + self.add("capital", 1, "capital")
        self.households = self.add("household", shape.households, "household")
        self.firms = self.add("firm", shape.firms, "enterprise")
        self.deposits = self.add("deposit", shape.deposits, "instrument")
        self.loans = self.add("loan", shape.loans, "instrument")
        self.goods = self.add("investment", shape.investment_goods, "investment")
        self.investors = [*self.households, *self.firms, "government", "world", "bank", "central_bank"]
        self.kinds |= SINGLE | dict.fromkeys(funds(self.investors), "capital_account")
        self.sam = pd.DataFrame(np.zeros((len(self.kinds),) * 2), list(self.kinds), list(self.kinds))
        self.production_and_trade()
        self.incomes()
        self.finance()
        assert self.sam.min(axis=None) >= 0
        assert np.allclose(self.sam.sum(axis=0), self.sam.sum(axis=1), rtol=1e-11)

    def add(self, stem: str, count: int, kind: str) -> list[str]:
        names = [f"{stem}{i}" for i in range(count)]
        self.kinds |= dict.fromkeys(names, kind)
        return names

    def table(self, rows: int, columns: int) -> np.ndarray:
        """Gives random weights, with at least one in every row and column."""
        filled = self.random.random((rows, columns)) < self.shape.filled
        along = np.arange(max(rows, columns))
        filled[along % rows, along % columns] = True
        return filled * self.random.uniform(0.5, 1.5, (rows, columns))

    def spread(self, totals: np.ndarray, receivers: np.ndarray) -> np.ndarray:
        """Divides each total into a column, so that the rows come close to the proportions of `receivers`."""
        cells = self.table(len(receivers), len(totals))
        for _ in range(20):
            cells *= (receivers / cells.sum(1))[:, None]
            cells *= totals / cells.sum(0)
        return cells

    def left(self, accounts: list[str]) -> np.ndarray:
        return self.sam.loc[accounts].to_numpy().sum(1) - self.sam[accounts].to_numpy().sum(0)

    def pay(self, payers: list[str], receivers: list[str], amounts: np.ndarray | float) -> None:
        self.sam.loc[receivers, payers] = np.broadcast_to(amounts, (len(receivers), len(payers)))

    def share_out(self, payers: list[str], receivers: list[str], share: float = 1.0) -> None:
        self.pay(payers, receivers, self.spread(share * self.left(payers), np.ones(len(receivers))))

    def production_and_trade(self) -> None:
        a, c, size = self.a, self.c, self.random.uniform(50, 150, self.shape.sectors)
        self.pay(c, a, np.diag(size))
        self.pay(a, c, self.spread(0.4 * size, size))
        self.share_out(a, self.factors)
        self.pay(c, ["world", "tariff", "vat"], np.outer([0.15, 0.015, 0.025], size))
        self.pay(["world"], c, 0.14 * size[:, None])
        final = -self.left(c)
        self.pay(["government"], c, 0.12 * final[:, None])
        self.pay(self.goods, c, self.spread(0.23 * final, np.ones(len(self.goods))).T)
        self.pay(
            self.households, c, self.spread(0.65 * final, self.random.uniform(1, 4, len(self.households))).T
        )

    def incomes(self) -> None:
        spent, earned = -self.left(self.households), self.left(self.factors)
        self.pay(self.factors[-1:], self.firms, 0.5 * earned[-1] / len(self.firms))
        self.pay(self.factors, self.households, self.spread(self.left(self.factors), spent))
        self.pay(self.households, ["income_tax"], 0.1 * spent)
        self.share_out(["vat", "tariff", "income_tax"], ["government"])
        savers = self.investors[:-2]
        self.pay(savers, funds(savers), np.diag(self.left(savers)))

    def finance(self) -> None:
        households, firms = funds(self.households), funds(self.firms)
        self.share_out(households, ["cash"], 0.15)
        self.share_out(households, self.deposits, 0.7)
        self.share_out(self.deposits, ["k_bank"])
        self.share_out(["k_bank"], ["reserves"], 0.12)
        self.share_out(["cash", "reserves"], ["k_central_bank"])
        self.share_out(["k_central_bank"], ["refinancing"])
        self.share_out(["refinancing"], ["k_bank"])
        self.share_out(["k_bank", "k_world"], self.loans)
        self.share_out(self.loans, firms)
        builders, wanted = [*households, *firms, "k_government"], -self.left(self.goods)
        self.pay(builders, self.goods, np.outer(wanted / wanted.sum(), self.left(builders)))

    def save(self, folder: Path) -> None:
        folder.mkdir(parents=True)
        self.sam.replace(0.0, np.nan).to_csv(folder / "sam.csv", encoding="utf-8")
        rates = {"cash": 0.0, "reserves": 0.01, "refinancing": 0.06} | dict.fromkeys(self.deposits, 0.05)
        rates |= dict.fromkeys(self.loans, 0.08)
        owners = dict(zip(funds(self.investors), self.investors, strict=True))
        accounts = pd.DataFrame({"kind": self.kinds, "owner": owners, "rate": rates})
        accounts.to_csv(folder / "accounts.csv", index_label="account", encoding="utf-8")
        held, owed = self.sam.loc[list(rates), list(owners)], self.sam.loc[list(owners), list(rates)].T
        stocks = 5 * pd.DataFrame({"assets": held.stack(), "liabilities": owed.stack()})
        stocks = stocks[stocks.any(axis=1)].rename(index=owners)
        stocks.to_csv(folder / "stocks.csv", index_label=["instrument", "institution"], encoding="utf-8")
        (folder / "study.toml").write_text(FILES + self.shape.study, encoding="utf-8")


def funds(investors: list[str]) -> list[str]:
    return [f"k_{name}" for name in investors]


if __name__ == "__main__":
    sizes = {}
    for name, shape in SHAPES.items():
        built = Builder(shape)
        built.save(Path(sys.argv[1], name))
        sizes[name] = len(built.sam), int(np.count_nonzero(built.sam))
    Path(sys.argv[1], "sizes.json").write_text(json.dumps(sizes), encoding="utf-8")
