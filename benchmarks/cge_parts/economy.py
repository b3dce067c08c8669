"""Seeded dense SAMs for Hosoe's model, saved in the layout that each program reads."""

import sys
from pathlib import Path

import numpy as np
import pandas as pd

KINDS = {
    "flab-n": "labour",
    "fcap": "capital",
    "atax": "production_tax",
    "mtax": "tariff",
    "hhd": "household",
    "gov": "government",
    "s-i": "capital_account",
    "row": "world",
}

STUDY = """\
[data]
sam = "sam.csv"
accounts = "accounts.csv"

[elasticities]
production = 0
intermediate = 0
value_added = 1
armington = 2
export = 2
consumption = 1
investment = 1
factor_mobility = inf

[closure]
numeraire = "flab-n"

[[scenario]]
name = "free_trade"

[[scenario.shock]]
parameter = "tariff"
set = 0
"""


def dense_sam(sectors: int) -> pd.DataFrame:
    """Every sector buys every good, imports and exports. Households, government and the world all save."""
    rng = np.random.default_rng(sectors)
    a, c = ([f"{letter}{i:03}" for i in range(sectors)] for letter in "ac")
    size = rng.uniform(50, 150, sectors)
    flows = rng.uniform(0.2, 1.8, (sectors, sectors)) * np.outer(size, size) * 0.4 / size.sum()
    factors = rng.uniform(0.15, 0.4, (2, sectors)) * size
    cost = flows.sum(0) + factors.sum(0)
    production_tax = rng.uniform(0.02, 0.08, sectors) * cost
    output = cost + production_tax
    exports = rng.uniform(0.05, 0.15, sectors) * output
    imports = rng.uniform(0.12, 0.25, sectors) * output
    tariffs = rng.uniform(0.05, 0.25, sectors) * imports
    final = output + imports + tariffs - exports - flows.sum(1)
    shares = rng.uniform(0.5, 1.5, (sectors, 3)) * [0.55, 0.2, 0.25]
    bought = final[:, None] * shares / shares.sum(1, keepdims=True)
    consumption, public, _ = bought.sum(0)
    revenue = 1.05 * public
    direct_tax = revenue - production_tax.sum() - tariffs.sum()

    sam = pd.DataFrame(0.0, index=[*a, *c, *KINDS], columns=[*a, *c, *KINDS])
    sam.loc[c, a], sam.loc[["flab-n", "fcap"], a], sam.loc["atax", a] = flows, factors, production_tax
    sam.loc[a, c], sam.loc["row", c], sam.loc["mtax", c] = np.diag(output), imports, tariffs
    sam.loc[c, ["hhd", "gov", "s-i"]], sam.loc[c, "row"] = bought, exports
    sam.loc["hhd", ["flab-n", "fcap"]] = factors.sum(1)
    sam.loc["gov", ["atax", "mtax", "hhd"]] = production_tax.sum(), tariffs.sum(), direct_tax
    saving = factors.sum() - direct_tax - consumption, revenue - public, imports.sum() - exports.sum()
    sam.loc["s-i", ["hhd", "gov", "row"]] = saving
    assert sam.min(axis=None) >= 0 and np.allclose(sam.sum(axis=0), sam.sum(axis=1), rtol=1e-12)
    return sam


def save(sectors: int, folder: Path) -> None:
    folder.mkdir(parents=True)
    sam = dense_sam(sectors)
    a, c = sam.index[:sectors], sam.index[sectors : 2 * sectors]

    sam.replace(0.0, np.nan).to_csv(folder / "sam.csv", encoding="utf-8")
    kinds = dict.fromkeys(a, "activity") | dict.fromkeys(c, "commodity") | KINDS
    pd.Series(kinds, name="kind").to_csv(folder / "accounts.csv", index_label="account", encoding="utf-8")
    (folder / "study.toml").write_text(STUDY, encoding="utf-8")

    # pystdcge reads IFPRI's layout, and needs these accounts, with some income for the enterprise.
    names = [*sam.index, "trc", "stax", "dtax", "ent", "dstk", "total"]
    ifpri = sam.replace(0.0, np.nan).reindex(index=names, columns=names)
    ifpri.loc["ent", "fcap"] = ifpri.loc["hhd", "ent"] = sam.loc["hhd", "fcap"]
    ifpri.loc["hhd", "fcap"] = np.nan
    ifpri.set_index([names, names]).to_csv(folder / "ifpri.csv", encoding="utf-8")

    # cgelab reads a list of cells, and has the commodity pay Hosoe's production tax.
    sam.loc["atax", c] = sam.loc["atax", a].to_numpy()
    sam.loc[a, c] -= np.diag(sam.loc["atax", a])
    sam.loc["atax", a] = 0.0
    cells = sam.stack().rename_axis(["row", "col"]).rename("value")
    cells[cells != 0].to_csv(folder / "cells.csv", encoding="utf-8")


if __name__ == "__main__":
    for sectors in sys.argv[2:]:
        save(int(sectors), Path(sys.argv[1], sectors))
