"""Small studies on the three-sector economy, and the single runs that sweeps are checked against."""

import copy
from dataclasses import replace

import pytest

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


# The swept scenario shares its model with an earlier one in the main process, but not on a worker.
FOR_WORKERS = study(
    FINANCIAL,
    DEPOSIT_RATE,
    scenario=[{"name": "first", "elasticities": {"export": 1}}, {"name": "tax", "shock": [TAX]}],
    scenarios="tax",
    draws=160,
    grid=[{"shock": 1, "values": [0.1, 0.2]}],
)


def swept_files(folder, **options):
    """Sweeps that study in 11 parts, and gives every table and stored file."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("cge.scenarios.sweep.plan.IN_A_PART", 1)
        cge.sweep(FOR_WORKERS, out=folder, formats="csv", **options)
    return files_in(folder)


def files_in(folder):
    files = [*folder.glob("*.csv"), *folder.rglob("*.parquet")]
    return {file.relative_to(folder): file.read_bytes() for file in files}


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
