"""Building from real tables. Expected values are read from the offices' own files."""

import numpy as np
import pandas as pd
import pytest

import cge
import cge.sam
from cge.sam.national_accounts import gdp
from tests.sam.made_up import assert_balanced
from tests.support import ROOT, SHARED

BRAZIL = SHARED / "data" / "bra-2015"
SECTORS = {"firms": "S11", "banks": "S12", "government": "S13", "households": "S14_15", "world": "S2"}
CODES = {
    **{
        "gold_and_sdrs": "F1",
        "currency": "F21",
        "sight_deposits": "F22",
        "time_deposits": "F29",
        "bonds": "F3",
    },
    **{"loans": "F4", "shares": "F51", "fund_shares": "F52", "insurance": "F6", "derivatives": "F7"},
    "other_accounts": "F8",
}
pytestmark = pytest.mark.skipif(not BRAZIL.is_dir(), reason="the published tables are not in ../shared/data")


def ibge(size):
    names = (f"{size}_tab1_2015.xls", f"{size}_tab2_2015.xls", "cei_current.csv", "cei_financial.csv")
    return [BRAZIL / name for name in names]


@pytest.fixture(scope="module", params=[12, 68])
def brazil(request):
    sam = cge.sam.build(ibge(request.param))
    assert len(sam.names("activity")) == request.param
    return sam


def test_gdp_is_the_published_one_from_all_three_sides(brazil):
    cells, found = brazil.to_frame(), gdp(brazil)
    activities, products = brazil.names("activity"), brazil.names("commodity")
    added = cells.loc[activities].sum().sum() - cells.loc[products, activities].sum().sum()
    by_production = added + cells.loc[["sales_tax", "tariff"]].sum().sum()
    assert [by_production, found.income, found.spending] == pytest.approx([5_995_787] * 3, abs=1e-3)


def test_each_sector_saves_and_lends_what_is_published(brazil):
    cells, instruments = brazil.to_frame(), brazil.names("instrument")
    published = pd.read_csv(BRAZIL / "cei_current.csv", index_col="code")
    published["use_S14_15"] = published["use_S14"] + published["use_S15"]
    for name, code in SECTORS.items():
        lending = cells.loc[instruments, f"k_{name}"].sum() - cells.loc[f"k_{name}", instruments].sum()
        expected = published.loc[["B8", "B9"], f"use_{code}"].tolist()
        assert [cells.loc[f"k_{name}", name], lending] == pytest.approx(expected, abs=1e-3)


def test_closing_stocks_are_the_published_ones_but_for_gold(brazil):
    cells, found = brazil.to_frame(), {(s.instrument, s.institution): s for s in brazil.stocks}
    published = pd.read_csv(BRAZIL / "cei_financial.csv", index_col=["table", "code"]).loc["closing"]
    published.loc["F1", "liab_S2"] += 22_989.70 - 14_052.30
    for name, code in CODES.items():
        for sector, column in SECTORS.items():
            stock = found.get(
                (name, sector), cge.sam.Stock(instrument="", institution="", assets=0, liabilities=0)
            )
            held = stock.assets + cells.loc[name, f"k_{sector}"] + stock.asset_revaluation
            owed = stock.liabilities + cells.loc[f"k_{sector}", name] + stock.liability_revaluation
            assert [held, owed] == pytest.approx(
                published.loc[code, [f"asset_{column}", f"liab_{column}"]].tolist(), abs=0.05
            )


def test_the_deposit_tax_solves(brazil):
    shock = {"parameter": "interest_tax", "accounts": ["time_deposits"], "by": ["households"], "set": 0.1}
    table = cge.run({"scenario": [{"name": "tax", "shock": [shock]}]}, sam=brazil).table
    held = table.query("variable == 'holdings' and account == 'time_deposits' and by == 'households'")
    assert held["value"].item() < held["base"].item()
    mean = (1_083_493.18 + held["value"].item()) / 2
    revenue = table.query("variable == 'interest_tax_revenue'")["value"].item()
    assert revenue == pytest.approx(0.1 * brazil.account("time_deposits").rate * mean, rel=1e-3)


def test_the_bundled_sam_is_what_its_command_builds():
    built = cge.sam.build([ROOT / "sam" / "brazil" / "settings.toml", *ibge(12)])
    bundled = cge.sam.read(ROOT / "sam" / "brazil-2015.xlsx")
    assert built.names() == bundled.names() and built.caveat == bundled.caveat and "IBGE" in built.caveat
    assert np.allclose(built.cells, bundled.cells, rtol=1e-9, atol=1e-6)
    assert np.allclose(*([a.rate or 0 for a in sam.accounts] for sam in (built, bundled)))
    assert [vars(stock) for stock in bundled.stocks] == [pytest.approx(vars(stock)) for stock in built.stocks]


def test_the_accounts_may_be_laid_out_as_ibge_prints_them(tmp_path):
    """Its sheet has uses left of the codes, in reverse order, and transfers paid among those received."""

    def header(households):
        names = [
            "S.11 Empresas não- finan- ceiras",
            "S.12 Empresas finan- ceiras",
            "S.13 Governo Geral",
            *households,
        ]
        names += ["S.1 Total da economia", "Registros correspondentes à"]
        world = ["Conta do resto do mundo"]
        return [
            ["Contas", *names[::-1], "Códigos", *names],
            ["", *world, *[""] * (2 * len(names) - 1), *world],
        ]

    rows = header(["S.14 Famílias", "S.15 Insti- tuições sem fins de lucro a serviço das famílias"])
    for code, _, *figures in pd.read_csv(BRAZIL / "cei_current.csv").to_numpy().tolist():
        uses, resources, code = figures[:7], figures[7:], f"{code[0]}.{code[1:]}".replace("X", "-D.")
        if code == "D.9":
            rows.append(["", *[0] * 7, code, *(-x for x in uses)])
        rows.append(["", *([0] * 7 if code == "D.9" else uses[::-1]), code, *resources])
    rows += header(["S.14/15 Famílias e Insti- tuições sem fins de lucro", ""])
    titles = {"flow": "3.2. Conta financeira", "opening": "3.3. Conta de patrimônio inicial"}
    for table, code, *x in pd.read_csv(BRAZIL / "cei_financial.csv").to_numpy().tolist():
        title = titles.get(table, "3.4. Conta de patrimônio final") if code == "F" else ""
        code = ("" if table == "flow" else "A ") + f"F.{code[1:]}"
        rows.append([title, x[5], x[4], "", *x[3::-1], code, *x[6:10], "", *x[10:]])
    pd.DataFrame(rows).to_csv(tmp_path / "cei.csv", header=False, index=False)
    found, expected = cge.sam.build([*ibge(12)[:2], tmp_path / "cei.csv"]), cge.sam.build(ibge(12))
    assert np.allclose(found.cells, expected.cells) and found.stocks == expected.stocks


def test_the_persian_tables_of_hormozgan():
    sam = cge.sam.build(SHARED / "data" / "irn-hormozgan-1399" / "final_SUT_s2.xlsx")
    assert_balanced(sam)
    assert sam.to_frame().loc[sam.names("activity")].sum().sum() == pytest.approx(4_237_419_945, abs=1)
    assert gdp(sam).income == pytest.approx(4_237_419_945 - 2_801_368_647, abs=1)
    assert len(sam.names("activity")) == 79 and sam.account("c_r001").label == "گندم"
