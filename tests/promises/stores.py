"""Reads what a user of the first release may have kept, in the same way for the recorder and the tests."""

import dataclasses
import json
import warnings

import pandas as pd

import cge
from tests.promises.pins import HERE, RELEASED

STORED = RELEASED / "stored"
SWEEP = HERE / "studies" / "sweep.toml"
ESTIMATION = HERE / "studies" / "estimation.mod"
LONG_SWEEP = 520  # draws: a few more than one file holds
SAMS = {
    "bundled": RELEASED / "sam" / "iran-1378.xlsx",
    "workbook": STORED / "sam" / "sam.xlsx",
    "csv": STORED / "sam" / "sam.csv",
}


def sam(name):
    found = cge.sam.read(SAMS[name])
    return {
        "cells": found.to_frame(),
        "accounts": [dataclasses.asdict(account) for account in found.accounts],
        "stocks": [dataclasses.asdict(stock) for stock in found.stocks],
        "about": [found.unit, found.caveat, found.caveat_fa],
    }


def swept(folder, draws=None):
    return cge.sweep(SWEEP, out=folder, draws=draws, workers=1, formats="csv")


def sweep_figures(results):
    """Every draw of a short sweep. Of a long one, a sample, and the intervals that all of them make."""
    found = {"tables": {name: results.tables[name] for name in ("intervals", "ranges", "failures", "grid")}}
    if "importance" in results.tables:
        found["importance"] = results.tables["importance"].iloc[:0]
    for name in results.scenarios:
        draws = results.settings(name).join(results.draws(scenario=name, levels=True))
        found[name] = draws.iloc[:: 1 + len(draws) // 25]
    return found


def estimated(folder, length, **options):
    with warnings.catch_warnings(action="ignore"):  # the chains are too short to converge
        options = {"mh_replic": length, "mh_drop": 0, **options}
        return cge.dsge.estimate(cge.dsge.load(ESTIMATION), options=options, folder=folder)


def chain_figures(fit):
    return {"parameters": fit.data["parameters"], "draws": fit.draws.iloc[::10]}


def results_csv(folder):
    return pd.read_csv(folder / "results.csv", encoding="utf-8-sig").fillna({"account": "", "by": ""})


def json_file(path):
    return json.loads(path.read_text(encoding="utf-8"))
