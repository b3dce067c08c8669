"""Small economies, and short ways to run a study on them."""

from functools import cache, cached_property

import numpy as np

import cge
from cge.model.catalogue import VARIABLES
from cge.sam import Account, Sam
from tests.support import ROOT, THREE_SECTOR

# Hosoe, Gasawa and Hashimoto (2010), Textbook of Computable General Equilibrium Modelling.
HOSOE_NESTS = {
    "production": 0,
    "intermediate": 0,
    "value_added": 1,
    "armington": 2,
    "export": 2,
    "consumption": 1,
    "investment": 1,
    "factor_mobility": float("inf"),
}


def make_sam(kinds, payments, stocks=()):
    """`kinds` maps each name to its kind, or to its whole line. `payments` is by payer, then receiver."""
    lines = {name: line if isinstance(line, dict) else {"kind": line} for name, line in kinds.items()}
    place = {name: i for i, name in enumerate(lines)}
    cells = np.zeros((len(place), len(place)))
    for payer, column in payments.items():
        for receiver, amount in column.items():
            cells[place[receiver], place[payer]] = amount
    accounts = tuple(Account(name=name, **line) for name, line in lines.items())
    return Sam(accounts=accounts, cells=cells, stocks=tuple(stocks))


def hosoe():
    kinds = {"BRD": "sector", "MLK": "sector", "CAP": "capital", "LAB": "labour", "IDT": "production_tax"}
    kinds |= {"TRF": "tariff", "HOH": "household", "GOV": "government", "INV": "capital_account"}
    payments = {
        "BRD": {"BRD": 21, "MLK": 17, "CAP": 20, "LAB": 15, "IDT": 5, "TRF": 1, "EXT": 13},
        "MLK": {"BRD": 8, "MLK": 9, "CAP": 30, "LAB": 25, "IDT": 4, "TRF": 2, "EXT": 11},
        "CAP": {"HOH": 50},
        "LAB": {"HOH": 40},
        "IDT": {"GOV": 9},
        "TRF": {"GOV": 3},
        "HOH": {"BRD": 20, "MLK": 30, "GOV": 23, "INV": 17},
        "GOV": {"BRD": 19, "MLK": 14, "INV": 2},
        "INV": {"BRD": 16, "MLK": 15},
        "EXT": {"BRD": 8, "MLK": 4, "INV": 12},
    }
    return make_sam(kinds | {"EXT": "world"}, payments)


@cache
def three_sector():
    tables = {name: THREE_SECTOR / f"{name}.csv" for name in ("accounts", "stocks")}
    return cge.sam.read(THREE_SECTOR / "sam.csv", **tables)


@cache
def iran():
    return cge.sam.read(ROOT / "sam" / "iran-1378.xlsx")


def shock(parameter, accounts=None, **size):
    return {"parameter": parameter, **({"accounts": accounts} if accounts else {}), **size}


DEPOSIT_TAX = shock("interest_tax", ["time_deposits"], set=0.1)


class Solved:
    """One scenario's figures: `solved.value("price", "c_farm")`."""

    def __init__(self, results, name):
        self.results, self.name = results, name

    @cached_property
    def table(self):
        table = self.results.table
        return table[table.scenario == self.name].set_index(["variable", "account", "by"])

    @cached_property
    def _figures(self):
        keys = self.table.index.tolist()
        return {name: dict(zip(keys, self.table[name].tolist(), strict=True)) for name in ("base", "value")}

    def value(self, variable, account="", by=""):
        return self._figures["value"][variable, account, by]

    def base(self, variable, account="", by=""):
        return self._figures["base"][variable, account, by]

    def ratio(self, *key):
        return self.value(*key) / self.base(*key)

    def sam(self):
        return self.results.sam(self.name)


def solve_each(sam, scenarios, *, solver="auto", **study):
    """`scenarios` is a list of their keys, without names."""
    named = [{"name": str(i), **scenario} for i, scenario in enumerate(scenarios)]
    results = cge.run({"scenario": named, **study}, sam=sam, solver=solver)
    return [Solved(results, scenario["name"]) for scenario in named]


def solve(sam, *shocks, targets=(), **study):
    return solve_each(sam, [{"shock": list(shocks), "target": list(targets)}], **study)[0]


def assert_same(found, expected, *, prices=1.0, amounts=1.0):
    """Equal, once nominal values are divided by `prices` and all amounts by `amounts`."""
    table = expected.table
    units = np.array([VARIABLES[variable].unit for variable, _, _ in table.index])
    is_amount = np.isin(units, ("money", "quantity"))
    scale = np.where(np.isin(units, ("money", "price")), prices, 1) * np.where(is_amount, amounts, 1)
    gaps = (found.table.value.reindex(table.index) / scale - table.value).abs()
    allowed = 1e-8 * table.value.abs() + 1e-9 * np.where(is_amount, expected.base("gdp"), 1)
    assert list(table.index[~(gaps <= allowed)]) == []
