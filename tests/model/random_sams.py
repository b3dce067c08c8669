"""Balanced SAMs with a random choice of the features that real ones have."""

from collections import defaultdict

import numpy as np

import cge
from cge.sam import Stock
from tests.economies import make_sam

FEATURES = (
    *(
        "split",
        "world",
        "government",
        "savings",
        "finance",
        "enterprise",
        "several_products",
        "margin_account",
    ),
    *(
        "direct_margins",
        "home_consumption",
        "stock_change",
        "negative_demand",
        "negative_profit",
        "two_taxes",
    ),
    *("factor_tax", "export_tax", "straight_taxes", "mixed_tax_account", "contributions", "export_account"),
    *("world_pays_activity", "wholly_traded", "reexports", "imported_inputs", "subsidy_column", "deficit"),
)
_LIKELY = ("split", "world", "government", "savings")


def random_sam(seed):
    rng = np.random.default_rng(seed)
    has = {feature for feature in FEATURES if rng.random() < (0.8 if feature in _LIKELY else 0.4)}
    return sam_with(has, rng)


def sam_with(has, rng):
    draft = _Draft(set(has), rng)
    for part in (draft.production, draft.incomes, draft.trade, draft.taxes, draft.investment, draft.finance):
        part()
    return cge.sam.balance(make_sam(draft.kinds, draft.payments, draft.stocks))


class _Draft:
    """Plausible payments, which balancing then reconciles."""

    def __init__(self, has, rng):
        self.has, self.rng = has, rng
        self.kinds, self.payments, self.stocks = {}, defaultdict(dict), []
        count, self.split = rng.integers(2, 5), "split" in has
        self.goods = [self.add(f"c{i}", "commodity" if self.split else "sector") for i in range(count)]
        self.makers = [self.add(f"a{i}", "activity") for i in range(count)] if self.split else self.goods
        self.households = [self.add(f"h{i}", "household") for i in range(rng.integers(1, 3))]
        self.factors = [self.add("labour", "labour"), self.add("capital", "capital")]
        self.state = "government" in has and self.add("state", "government")
        self.world = "world" in has and self.add("world", "world")
        self.firm = {"enterprise", "savings"} <= has and self.add("firm", "enterprise")
        self.savers = [h for h in (*self.households, self.state, self.firm, self.world) if h]

    def add(self, name, kind, **more):
        self.kinds[name] = {"kind": kind, **more}
        return name

    def pay(self, payers, receivers, size):
        for payer in [payers] if isinstance(payers, str) else payers:
            for receiver in [receivers] if isinstance(receivers, str) else receivers:
                self.payments[payer][receiver] = size * self.rng.uniform(0.7, 1.3)

    def production(self):
        self.pay(self.makers, self.goods, 40 / len(self.goods))
        self.pay(self.makers, self.factors, 30)
        if "negative_profit" in self.has:
            self.pay(self.makers[0], "capital", -2)
        if not self.split:
            return
        for good, maker in zip(self.goods, self.makers, strict=True):
            self.pay(good, maker, 100)
        if "several_products" in self.has:
            self.pay(self.goods[0], self.makers[1], 15)
        if "home_consumption" in self.has:
            self.pay(self.households, self.makers[0], 6)
        if "direct_margins" in self.has:
            self.pay(self.goods[0], self.goods[-1], 5)

    def incomes(self):
        self.pay(self.factors, self.households, 30 * len(self.goods) / len(self.households))
        self.pay(self.households, self.goods, 40 / len(self.households))
        if "margin_account" in self.has:
            self.pay(self.goods, self.add("margin", "margin"), 5)
            self.pay("margin", self.goods[-2:], 7)
        if self.firm:
            self.pay("capital", self.firm, 30)
            self.pay(self.firm, self.households, 8)
        if self.state:
            self.pay(self.state, self.goods, 8)
            self.pay(self.state, self.households, 4)
            self.pay("capital", self.state, 12)
        if self.state and "negative_demand" in self.has:
            self.pay(self.state, self.goods[0], -1)
        if "contributions" in self.has:
            self.pay([*self.households, self.makers[0]], self.add("pensions", "transfer"), 3)
            self.pay("pensions", self.households, 4)

    def trade(self):
        if not self.world:
            return
        self.pay(self.goods, self.world, 20)
        self.pay(self.world, self.goods, 17)
        self.pay(self.world, [self.households[0], "labour"], 2)
        self.pay([self.households[0], "capital"], self.world, 2)
        if "wholly_traded" in self.has and self.split:
            self.pay(self.add("oil_well", "activity"), [*self.factors, self.goods[0]], 6)
            self.pay(self.add("oil", "commodity"), "oil_well", 18)
            self.pay(self.world, "oil", 18)
            self.pay(self.add("aircraft", "commodity"), self.world, 9)
            self.pay([self.households[0], self.makers[0]], "aircraft", 4)
        if "reexports" in self.has and self.split:
            self.pay(self.add("cars", "commodity"), self.world, 30)
            self.pay("cars", self.makers[0], 3)
            self.pay([self.world, self.households[0]], "cars", 16)
        if "export_account" in self.has and self.split:
            del self.payments[self.world][self.goods[1]]
            self.pay(self.world, self.add("x1", "export", owner=self.goods[1]), 17)
            self.pay("x1", self.makers[1], 16)
            self.pay("x1", self.goods[0], 1)
        if "world_pays_activity" in self.has and self.split:
            self.pay(self.world, self.makers[0], 5)
        if "imported_inputs" in self.has and self.split:
            self.pay(self.makers[-1], self.world, 5)

    def taxes(self):
        if not self.state:
            return
        taxes = {"production_tax": self.makers, "sales_tax": self.goods, "direct_tax": self.households}
        if self.world:
            taxes["tariff"] = self.goods
        if self.world and "export_tax" in self.has:
            taxes["export_tax"] = ["x1" if "x1" in self.kinds else self.goods[1]]
        for kind, payers in taxes.items():
            straight = "straight_taxes" in self.has and kind in ("production_tax", "direct_tax")
            self.levy(payers, self.state if straight else self.add(kind, kind))
        if "factor_tax" in self.has:
            self.levy(self.makers, self.add("payroll", "factor_tax", owner="labour"))
        if "two_taxes" in self.has:
            self.levy(self.goods, self.add("excise", "sales_tax"))
            self.pay("excise", self.households[0], 1)
        if "mixed_tax_account" in self.has:
            payers = [self.makers[0], self.goods[1], "capital", self.households[0], self.world]
            self.levy([payer for payer in payers if payer], self.add("other_taxes", "production_tax"))
        if "subsidy_column" in self.has:
            self.pay(self.add("subsidy", "production_tax"), self.makers[1], 2)
            self.pay(self.state, "subsidy", 2)

    def levy(self, payers, collector):
        self.pay(payers, collector, 2)
        if collector != self.state:
            self.pay(collector, self.state, 2 * len(payers))

    def investment(self):
        if "savings" not in self.has:
            return
        if "finance" in self.has:
            accounts = {h: self.add(f"k_{h}", "capital_account", owner=h) for h in self.savers}
            buyers = [self.add("buildings", "investment", rate=0.08), self.add("machines", "investment")]
            self.pay([k for h, k in accounts.items() if h != self.world], buyers, 6)
        else:
            accounts = dict.fromkeys(self.savers, self.add("pool", "capital_account"))
            buyers = ["pool"]
        for saver, account in accounts.items():
            self.pay(saver, account, -2 if saver == self.state and "deficit" in self.has else 14)
        self.pay(buyers, self.goods, 36 / len(self.goods) / len(buyers))
        if "stock_change" in self.has:
            self.pay(accounts[self.savers[0]], self.add("inventories", "stock_change"), 2)
            self.pay("inventories", self.goods[0], 3)
            self.pay("inventories", self.goods[1], -1)

    def finance(self):
        if not {"savings", "finance"} <= self.has:
            return
        accounts = [f"k_{h}" for h in self.savers]
        if len(accounts) > 1:
            self.pay(accounts[0], accounts[1], 1)
        for name, rate in {"time_deposits": 0.12, "loans": 0.15, "dollars": 0.04}.items():
            self.add(name, "instrument", rate=rate, foreign=name == "dollars" and bool(self.world))
            self.pay(accounts, name, 5)
            self.pay(name, accounts, 5)
            assets, debts = 30 * len(accounts) * self.rng.dirichlet([8] * len(accounts), 2)
            for h, held, owed in zip(self.savers, assets, debts, strict=True):
                self.stocks.append(Stock(instrument=name, institution=h, assets=held, liabilities=owed))
