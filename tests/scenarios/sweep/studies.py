"""Small studies on the three-sector economy, and the single runs that sweeps are checked against."""

import copy
from dataclasses import replace

import cge
from tests.support import THREE_SECTOR

DATA = {name: str(THREE_SECTOR / f"{name}.csv") for name in ("sam", "accounts", "stocks")}
TAX = {"parameter": "interest_tax", "accounts": ["time_deposits"], "set": 0.1}
FINANCIAL = {"elasticity": "financial", "low": 1, "high": 8}
DEPOSIT_RATE = {"rate": "time_deposits", "low": 0.05, "high": 0.25}


def study(*draw, scenario=None, **sweep):
    scenarios = (
        scenario if isinstance(scenario, list) else [{"name": "tax", **(scenario or {"shock": [TAX]})}]
    )
    return copy.deepcopy({"data": DATA, "scenario": scenarios, "sweep": {"draw": list(draw), **sweep}})


def single_run(scenario, rates=None):
    """Through `cge.run`, with the rates written into the accounts table."""
    sam = cge.sam.read(DATA["sam"], accounts=DATA["accounts"], stocks=DATA["stocks"])
    accounts = tuple(replace(a, rate=(rates or {}).get(a.name, a.rate)) for a in sam.accounts)
    content = {"scenario": [{"name": "tax", **scenario}], "output": {"intermediate_use": False}}
    return cge.run(content, sam=replace(sam, accounts=accounts)).table


def interval(results, variable, account=""):
    table = results.tables["intervals"]
    [(_, row)] = table[(table["variable"] == variable) & (table["account"] == account)].iterrows()
    return row
