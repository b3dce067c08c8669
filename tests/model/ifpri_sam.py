"""A made-up SAM in IFPRI's layout, with every feature that both fcge and pystdcge have a rule for."""

from dataclasses import replace

import numpy as np

import cge
from tests.economies import make_sam

HOUSEHOLDS = ["hhd-r", "hhd-u1", "hhd-u2"]
# The two that sell only abroad each have a factor of their own, or a small shock would close them.
FACTORS = ["flab-n", "flab-p", "flab-s", "flnd", "fcap"]
ACTIVITIES = ["afarm", "amine", "afood", "achip", "aserv"]
# Mining is wholly exported, fuel wholly imported, chips re-exported, and construction not traded.
GOODS = ["cfarm", "cmine", "cfood", "cfeed", "cchip", "cfuel", "ccons", "cserv"]

KINDS = {
    **dict.fromkeys(ACTIVITIES, "activity"),
    **dict.fromkeys(GOODS, "commodity"),
    **{"trc": "margin", **dict.fromkeys(FACTORS[:3], "labour"), "flnd": "factor", "fcap": "capital"},
    **dict.fromkeys(HOUSEHOLDS, "household"),
    **{"ent": "enterprise", "gov": "government", "row": "world", "s-i": "capital_account"},
    **{"atax": "production_tax", "stax": "sales_tax", "mtax": "tariff", "dtax": "direct_tax"},
    **{"ftax": "direct_tax", "dstk": "stock_change"},
}


def _draft():
    """By payer. Nobody pays income or transfers abroad, since the two models differ there."""
    return {
        "afarm": {"cfarm": 20, "cfeed": 25, "cfuel": 10, "cserv": 15, "atax": -4}
        | {"flab-n": 80, "flab-s": 8, "fcap": 60},
        "amine": {"cfuel": 8, "cserv": 9, "flab-n": 6, "flab-s": 7, "flnd": 24, "fcap": 18, "atax": 8},
        "afood": {"cfarm": 95, "cfuel": 14, "cchip": 6, "cserv": 30, "atax": 6}
        | {"flab-n": 30, "flab-s": 25, "fcap": 50},
        "achip": {"cchip": 15, "cserv": 5, "flab-s": 6, "flab-p": 14, "fcap": 10},
        "aserv": {"cfood": 20, "cfuel": 25, "cchip": 10, "ccons": 15, "cserv": 90, "atax": 12}
        | {"flab-n": 90, "flab-s": 160, "fcap": 170},
        "cfarm": {"afarm": 190, "row": 25, "mtax": 4, "stax": 2, "trc": 18},
        "cmine": {"amine": 80},
        "cfood": {"afood": 220, "row": 70, "mtax": 14, "stax": 20, "trc": 35},
        "cfeed": {"afood": 36, "stax": 1, "trc": 3},
        "cchip": {"achip": 50, "row": 110, "mtax": 6, "stax": 5, "trc": 9},
        "cfuel": {"row": 75, "mtax": 5, "stax": 12, "trc": 8},
        "ccons": {"aserv": 130, "stax": 4},
        "cserv": {"aserv": 462, "row": 30, "stax": 15},
        "trc": {"cserv": 66, "cfuel": 7},
        "flab-n": {"hhd-r": 125, "hhd-u1": 76, "hhd-u2": 10},
        "flab-s": {"hhd-r": 20, "hhd-u1": 64, "hhd-u2": 130},
        "flab-p": {"hhd-u1": 9, "hhd-u2": 5},
        "flnd": {"hhd-r": 4, "hhd-u2": 10, "ent": 10},
        "fcap": {"hhd-r": 50, "hhd-u1": 15, "hhd-u2": 40, "ent": 200, "ftax": 12},
        "hhd-r": {"afarm": 24, "cfarm": 45, "cfood": 90, "cfuel": 8, "cchip": 4, "cserv": 45}
        | {"dtax": 3, "gov": 1, "s-i": 10},
        "hhd-u1": {"cfarm": 25, "cfood": 85, "cfeed": 4, "cfuel": 10, "cchip": 8, "cserv": 50}
        | {"dtax": 8, "gov": 2, "s-i": 15},
        "hhd-u2": {"cfarm": 20, "cfood": 80, "cfuel": 16, "cchip": 15, "ccons": 6, "cserv": 85}
        | {"dtax": 30, "gov": 4, "s-i": 50},
        "ent": {"hhd-r": 8, "hhd-u1": 22, "hhd-u2": 95, "gov": 10, "dtax": 25, "s-i": 57},
        "gov": {"cserv": 110, "ccons": 10, "cfuel": 3, "hhd-r": 14, "hhd-u1": 10, "ent": 4, "s-i": 60},
        "row": {"cfarm": 30, "cmine": 80, "cfood": 55, "cchip": 70, "cserv": 25, "s-i": 20}
        | {"flab-n": 5, "fcap": 7, "hhd-r": 6, "hhd-u1": 8, "ent": 3, "gov": 5},
        "s-i": {"cchip": 55, "ccons": 110, "cserv": 25, "cfarm": 6, "dstk": 16},
        "dstk": {"cfood": 16, "cfeed": 9, "cfarm": -6, "cfuel": -3},
        **{
            tax: {"gov": v} for tax, v in {"atax": 22, "stax": 59, "mtax": 29, "dtax": 66, "ftax": 12}.items()
        },
    }


def ifpri_sam(*, without=(), also=(), one_saving_rate=False):
    """`without` lists payers and receivers to leave out, and `also` payers, receivers and amounts to add."""
    payments = _draft()
    for payer, receiver in without:
        del payments[payer][receiver]
    for payer, receiver, amount in also:
        payments[payer][receiver] = amount
    sam = cge.sam.balance(make_sam(KINDS, payments))
    return _level_saving(sam) if one_saving_rate else sam


def _level_saving(sam):
    """Households swap saving for services among themselves, which keeps every account in balance."""
    cells = sam.to_frame()
    disposable = cells.loc[[*ACTIVITIES, *GOODS, "s-i"], HOUSEHOLDS].sum()
    saving = cells.loc["s-i", HOUSEHOLDS]
    more = disposable * saving.sum() / disposable.sum() - saving
    cells.loc["s-i", HOUSEHOLDS] += more
    cells.loc["cserv", HOUSEHOLDS] -= more
    return replace(sam, cells=np.array(cells))


def with_margins_by_flow(sam):
    """pystdcge shares one margin account between home sales and imports, by value. We would give exports a
    share too, so our copy has an account for each of the two."""
    cells = sam.to_frame()
    unexported = cells.loc[ACTIVITIES, GOODS].sum() - cells.loc[GOODS, "row"]
    home, imports = unexported.clip(lower=0), cells.loc["row", GOODS] + unexported.clip(upper=0)
    payments, kinds = cells.drop(index="trc", columns="trc").to_dict(), dict(KINDS)
    del kinds["trc"]
    for flow, values in {"home": home, "imports": imports}.items():
        margins = (cells.loc["trc", GOODS] * values / (home + imports)).fillna(0)
        kinds[f"trc-{flow}"] = {"kind": "margin", "owner": flow}
        payments[f"trc-{flow}"] = (cells.loc[GOODS, "trc"] * margins.sum() / cells["trc"].sum()).to_dict()
        for good, margin in margins.items():
            payments[good][f"trc-{flow}"] = margin
    return make_sam(kinds, payments)
