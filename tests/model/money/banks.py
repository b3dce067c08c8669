"""The economy with a central bank, and variants of it with several banks and households."""

import tomllib
from dataclasses import replace
from functools import cache

import numpy as np

import cge
from cge.sam import Stock
from tests.support import ROOT

FOLDER = ROOT / "tests" / "data" / "banks"
MONEY = tomllib.loads((FOLDER / "study.toml").read_text(encoding="utf-8"))["money"]
BY_BONDS = {"government_financing": {"bonds": 1.0}}


def position(n, h, assets, liabilities):
    return Stock(instrument=n, institution=h, assets=assets, liabilities=liabilities)


@cache
def banks():
    return cge.sam.read(FOLDER / "sam.csv", accounts=FOLDER / "accounts.csv", stocks=FOLDER / "stocks.csv")


def with_twin(sam, name, share):
    """Gives `share` of an institution, with its capital account and its stocks, to a new one, NAME_2."""
    accounts, cells = list(sam.accounts), sam.cells
    for old in (sam.account(name), sam.account(f"k_{name}")):
        at = sam.position[old.name]
        accounts.append(replace(old, name=f"{old.name}_2", owner=old.owner and f"{name}_2"))
        parting = np.vstack([np.eye(len(cells)), np.zeros(len(cells))])
        parting[[at, -1], at] = 1 - share, share
        cells = parting @ cells @ parting.T
    # Each saves in its own capital account.
    savers, funds = [sam.position[name], -2], [sam.position[f"k_{name}"], -1]
    cells[np.ix_(funds, savers)] = np.diag(cells[np.ix_(funds, savers)].sum(axis=0))
    stocks = [stock for stock in sam.stocks if stock.institution != name]
    for owner, part in ((name, 1 - share), (f"{name}_2", share)):
        own = (stock for stock in sam.stocks if stock.institution == name)
        stocks += [position(s.instrument, owner, part * s.assets, part * s.liabilities) for s in own]
    return replace(sam, accounts=tuple(accounts), cells=cells, stocks=tuple(stocks))


@cache
def several(seed):
    """Two banks and two households of random sizes, who divide each opening stock at random."""
    random, sam = np.random.default_rng(seed), banks()
    for name in ("banks", "households"):
        sam = with_twin(sam, name, random.uniform(0.3, 0.7))
    stocks = {(stock.instrument, stock.institution): stock for stock in sam.stocks}
    for (n, h), first in stocks.copy().items():
        if second := stocks.get((n, f"{h}_2")):
            moved = random.uniform(-0.15, 0.15)
            assets, debts = moved * first.assets, moved * first.liabilities
            stocks[n, h] = position(n, h, first.assets + assets, first.liabilities + debts)
            stocks[n, f"{h}_2"] = position(n, f"{h}_2", second.assets - assets, second.liabilities - debts)
    return replace(sam, stocks=tuple(stocks.values()))


def on_a_balanced_path(growth, inflation):
    """Opening stocks such that every flow just keeps its stock on the trend."""
    sam, stocks = banks(), []
    for n in sam.names("instrument"):
        keeps_value = sam.account(n).foreign or n in MONEY["priced"]
        rate = (1 + growth) * (1 if keeps_value else 1 + inflation) - 1
        for account in sam.names("capital_account"):
            i, j = sam.position[n], sam.position[account]
            if sam.cells[i, j] or sam.cells[j, i]:
                stocks.append(
                    position(n, sam.account(account).owner, sam.cells[i, j] / rate, sam.cells[j, i] / rate)
                )
    return replace(sam, stocks=tuple(stocks))
