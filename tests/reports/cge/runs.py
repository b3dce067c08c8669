"""Runs that several tests of the report read."""

import re
from dataclasses import replace
from functools import cache

import cge
from tests.economies import DEPOSIT_TAX, make_sam, shock, three_sector

HOSTILE = ["<script>alert(1)</script>", "=1+1", "50% & more", "{name}_#1 | $x$", "سپرده (بانک)"]


@cache
def bundled():
    return cge.run()


def one(sam, *shocks, **study):
    return cge.run({"scenario": [{"name": "test", "shock": list(shocks)}], **study}, sam=sam)


def island():
    """No world, government or saving. With Cobb-Douglas tastes, results can be worked by hand."""
    kinds = {
        "fish": "sector",
        "labour": "labour",
        "land": "capital",
        "worker": "household",
        "owner": "household",
    }
    payments = {
        "fish": {"labour": 60, "land": 40},
        "labour": {"worker": 60},
        "land": {"owner": 40},
        "worker": {"fish": 60},
        "owner": {"fish": 40},
    }
    return make_sam(kinds, payments)


@cache
def hostile():
    """Every name and label that a user can type is one that some format would misread."""
    sam = three_sector()
    names = {name: f"{HOSTILE[i % len(HOSTILE)]}{i}" for i, name in enumerate(sam.names())}
    sam = replace(
        sam,
        accounts=tuple(
            replace(a, name=names[a.name], label="", owner=names.get(a.owner, "")) for a in sam.accounts
        ),
        stocks=tuple(
            replace(s, instrument=names[s.instrument], institution=names[s.institution]) for s in sam.stocks
        ),
        unit=HOSTILE[0],
        caveat=HOSTILE[1],
    )
    shocks = [DEPOSIT_TAX | {"accounts": [names["time_deposits"]], "label": HOSTILE[1]}]
    study = {
        "title": HOSTILE[0],
        "output": {"note": HOSTILE[1]},
        "analysis": {"subtotals": True, "marginal_cost": True},
        "scenario": [{"name": name, "shock": shocks} for name in (*HOSTILE[:3], "../[b]x[/i]:*")],
    }
    return cge.run(study, sam=sam)


@cache
def crowded():
    """A sweep with long names, a long caveat, many changes and many warnings."""
    sam = three_sector()
    accounts = tuple(
        replace(
            a,
            label=f"{a.name} of the northern provinces",
            label_fa=f"حساب استان‌های شمالی کشور {'۱' * (i % 3 + 1)}",
        )
        for i, a in enumerate(sam.accounts)
    )
    sam = replace(
        sam,
        accounts=accounts,
        caveat="These data are made up. " * 12,
        caveat_fa="این داده‌ها ساختگی است. " * 12,
    )
    idle = [shock(name, multiply=2) for name in ("sales_tax", "export_tax", "factor_tax")]
    shocks = [
        DEPOSIT_TAX | {"set": 1.1},
        shock("tariff", ["c_industry"], add=0.02),
        *idle,
        shock("productivity", set=1),
    ]
    study = {
        "title": "A long title " * 8,
        "sweep": {"draws": 4},
        "scenario": [{"name": "all", "shock": shocks}],
    }
    return cge.sweep(study, sam=sam, workers=1)


def pages_of(pdf):
    return len(re.findall(rb"/Type\s*/Page\b", pdf))
