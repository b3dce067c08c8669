"""Two published SAMs, with accounts tables written here."""

import pandas as pd
from pytest import approx

import cge
from tests.economies import shock, solve


def read(path, kinds):
    table = pd.DataFrame({"account": list(kinds), "kind": list(kinds.values())})
    return cge.sam.read(path, accounts=table)


def assert_reproduced(sam):
    assert solve(sam).sam().to_numpy() == approx(sam.cells, rel=1e-6, abs=1e-6)


def test_an_oil_economy_loses_from_cheap_oil(real_sams):
    kinds = dict.fromkeys(("AGR", "OIL", "IND", "SER"), "sector") | {"LAB": "labour", "CAP": "capital"}
    kinds |= {
        "LAND": "factor",
        "NTR": "factor",
        "DTX": "direct_tax",
        "IDT": "tariff",
        "ACT": "production_tax",
    }
    kinds |= {"HOH": "household", "GOV": "government", "INV": "capital_account", "EXT": "world"}
    sam = read(real_sams / "psl-opencge" / "SAM.xlsx", kinds)
    assert_reproduced(sam)
    found = solve(sam, shock("world_export_price", ["OIL"], multiply=0.8))
    assert found.value("exchange_rate") > 1
    assert found.value("factor_price", "NTR") < 0.9
    # To first order, the country loses a fifth of its oil exports of 866, less the fall in remittances.
    kept = 641.4 - found.sam().loc["EXT", "HOH"] / found.value("exchange_rate")
    spent = sum(found.value(total) - found.base(total) for total in ("total_consumption", "total_investment"))
    assert spent == approx(kept - 0.2 * 866.4, rel=0.1)


def test_ethiopia_abolishes_tariffs(real_sams):
    path = real_sams / "ifpri-eth-2022" / "IFPRI_SAM_ETH_2022_SAM.csv"
    codes = pd.read_csv(path).Code.dropna()[:-1]
    by_start = {"a": "activity", "c": "commodity", "flab": "labour", "flnd": "factor", "fcap": "capital"}
    by_start |= {
        "trc": "margin",
        "ent": "enterprise",
        "hhd": "household",
        "gov": "government",
        "row": "world",
    }
    by_start |= {"dtax": "direct_tax", "mtax": "tariff", "stax": "sales_tax", "s-i": "capital_account"}
    sam = read(
        path, {code: next(k for start, k in by_start.items() if code.startswith(start)) for code in codes}
    )
    assert len(sam.accounts) == 107
    assert_reproduced(sam)
    found = solve(sam, shock("tariff", multiply=0))
    assert found.base("tax_revenue", "tariff") == approx(sam.to_frame().loc["mtax"].sum())
    assert found.sam().loc["mtax"].abs().sum() == approx(0, abs=1e-9)
    assert (
        min(found.ratio("total_imports"), found.ratio("total_exports"), found.value("exchange_rate")) > 1.01
    )
