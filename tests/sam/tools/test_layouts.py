"""Ways of laying out an economy, and of saving it, that other schools of modelling use."""

from collections import Counter
from itertools import pairwise

import pandas as pd
import pytest

import cge
from cge import InputError
from cge.sam import aggregate, read
from cge.sam.tools.recasting import recast
from tests.sam.disguises import notes, save_csv

PLAIN = {
    "aagr": {"cagr": 10, "csrv": 20, "lab": 40, "cap": 30},
    "asrv": {"cagr": 30, "csrv": 30, "lab": 60, "cap": 80},
    "cagr": {"aagr": 100, "row": 20, "stax": 10},
    "csrv": {"asrv": 200, "row": 30, "stax": 10},
    "lab": {"hhd": 100},
    "cap": {"hhd": 40, "ent": 70},
    "ent": {"hhd": 40, "gov": 10, "s-i": 20},
    "hhd": {"cagr": 50, "csrv": 100, "gov": 15, "s-i": 15},
    "gov": {"csrv": 40, "s-i": 5},
    "stax": {"gov": 20},
    "s-i": {"cagr": 10, "csrv": 40},
    "row": {"cagr": 30, "csrv": 10, "s-i": 10},
}
SAVING = {"ent": 20, "hhd": 15, "gov": 5, "row": 10}


def economy(*changes, start=PLAIN):
    """Each change is a chain of accounts, and the amount that each pays to the next."""
    paid = {payer: Counter(cells) for payer, cells in start.items()}
    for *chain, value in changes:
        for payer, receiver in pairwise(chain):
            paid.setdefault(payer, Counter())[receiver] += value
            paid.setdefault(receiver, Counter())
    frame = pd.DataFrame({payer: dict(cells) for payer, cells in paid.items()}).reindex(list(paid)).fillna(0)
    assert (frame.sum() == frame.sum(axis=1)).all()
    used = frame.any() | frame.any(axis=1)
    return frame.loc[used, used]


def via(*chain):
    """A payment that takes a longer way round."""
    return [chain, (chain[0], chain[-2], -chain[-1])]


def assert_same(sam, frame):
    pd.testing.assert_frame_equal(sam.to_frame(), frame, check_like=True, check_dtype=False)


def run(frame, folder):
    frame.to_csv(folder / "sam.csv")
    return cge.run(cge.init(folder / "sam.csv", out=folder))


def test_trading_partners_become_one_world(tmp_path):
    frame = economy(("cagr", "EU", "cagr", 15), ("cagr", "row", "cagr", -15))
    assert_same(sam := recast(read(frame)), economy())
    assert 'merged as "row": row, EU' in notes(sam)
    run(frame, tmp_path)


def test_accounts_for_imports_and_exports_are_the_worlds():
    imports = [*via("cagr", "Imports", "row", 20), *via("csrv", "Imports", "row", 30)]
    exports = [*via("row", "Exports", "cagr", 30), *via("row", "Exports", "csrv", 10)]
    assert_same(recast(read(economy(*imports, *exports))), economy())


def test_depreciation_passes_through_capital():
    frame = economy(("aagr", "s-i", 5), ("aagr", "cap", "ent", "s-i", -5))
    assert_same(recast(read(frame)), economy(("cap", "s-i", 5), ("cap", "ent", "s-i", -5)))


def test_a_margin_that_pays_a_margin_buys_its_services():
    trade = [("hhd", "cagr", "Trade margins", "csrv", 6), ("hhd", "csrv", -6)]
    freight = [("hhd", "cagr", "Transport margins", "csrv", 3), ("hhd", "csrv", -3)]
    chained = economy(*trade, *freight, *via("Trade margins", "Transport margins", "csrv", 2))
    assert_same(recast(read(chained)), economy(*trade, *freight))
    only_for_trade = economy(*trade, *via("Trade margins", "Transport margins", "csrv", 2))
    assert_same(recast(read(only_for_trade)), economy(*trade))


def test_a_subsidy_account_is_a_tax():
    sam = read(
        economy(("gov", "Subsidies", "cagr", 5), ("gov", "csrv", -5), ("hhd", "csrv", 5), ("hhd", "cagr", -5))
    )
    assert sam.account("Subsidies").kind == "sales_tax"


def test_a_payment_from_government_to_an_activity_is_pointed_out(tmp_path):
    shift = [("gov", "csrv", -5), ("hhd", "csrv", 5), ("hhd", "cagr", "aagr", -5)]
    economy(("gov", "aagr", 5), *shift).to_csv(tmp_path / "sam.csv")
    assert "pays some activities directly" in cge.init(tmp_path / "sam.csv", out=tmp_path).read_text("utf-8")


@pytest.mark.parametrize("names", [("Food consumption", "Other consumption"), ("Food", "Leisure")])
def test_bundles_of_consumer_goods_are_not_saving(names):
    food = [*via("hhd", names[0], "cagr", 45), *via("hhd", names[0], "csrv", 15)]
    sam = read(economy(*food, *via("hhd", names[1], "cagr", 5), *via("hhd", names[1], "csrv", 85)))
    assert (sam.names("sector"), sam.names("household")) == (list(names), ["hhd"])


def financial(dealer):
    """A financial SAM in which `dealer` names the account through which each institution lends."""
    changes = [("s-i", "cagr", -10), ("s-i", "csrv", -40), ("GFCF", "cagr", 10), ("GFCF", "csrv", 40)]
    for (who, saved), invested in zip(SAVING.items(), (35, 5, 10, 0), strict=True):
        changes += [(who, "s-i", -saved), (who, f"{who}_CAP", saved), (f"{who}_CAP", "GFCF", invested)]
        if dealer != "{}_CAP":
            changes.append((f"{who}_CAP", dealer.format(who), saved - invested))
    loans = [("hhd", "Deposits", "ent", 14), ("ent", "Loans", "hhd", 4), ("row", "Bonds", "gov", 5)]
    for lender, paper, borrower, value in [*loans, ("row", "Bonds", "ent", 5)]:
        changes.append((dealer.format(lender), paper, dealer.format(borrower), value))
    return changes


def test_financial_accounts_join_their_capital_accounts():
    sam = recast(read(economy(*financial("{}_FIN"))))
    assert_same(sam, economy(*financial("{}_CAP")))
    assert [sam.account(f"{who}_CAP").owner for who in SAVING] == list(SAVING)


def test_banks_with_a_balance_sheet_but_no_income(tmp_path):
    frame = economy(*financial("{}_CAP"), *via("Deposits", "banks_CAP", "Loans", "ent_CAP", 14))
    sam = read(frame)
    assert sam.names("instrument") == ["Deposits", "Loans", "Bonds"]
    assert sam.account(sam.account("banks_CAP").owner).kind == "enterprise"
    run(frame, tmp_path)


def test_an_instrument_named_once_for_its_rows_of_stocks():
    rows = [("Deposits", "hhd", 90, 0), (None, "ent", 0, 90)]
    stocks = pd.DataFrame(rows, columns=["instrument", "institution", "assets", "liabilities"])
    sam = read(economy(*financial("{}_CAP")), stocks=stocks)
    assert [(s.instrument, s.liabilities) for s in sam.stocks] == [("Deposits", 0), ("Deposits", 90)]


GTAP = {
    "m_agr": {"tmm_row": 2, "row_trd": 3, "ww_row": 25},
    "d_agr": {"a_agr": 100, "tee_row": 1},
    "d_srv": {"a_srv": 200},
    "a_agr": {
        "m_agr": 5,
        "d_agr": 10,
        "d_srv": 20,
        "UnSkLab": 30,
        "Capital": 25,
        "tfe_UnSkLab": 4,
        "PRODTAX": 6,
    },
    "a_srv": {
        "m_agr": 10,
        "d_agr": 20,
        "d_srv": 30,
        "UnSkLab": 70,
        "Capital": 55,
        "tfe_UnSkLab": 8,
        "PRODTAX": 7,
    },
    "UnSkLab": {"REGHOUS": 90, "DIRTAX": 10},
    "Capital": {"REGHOUS": 60, "DIRTAX": 5, "CGDS": 15},
    "tmm_row": {"REGHOUS": 2},
    "tee_row": {"REGHOUS": 1},
    "tfe_UnSkLab": {"REGHOUS": 12},
    "PRODTAX": {"REGHOUS": 13},
    "DIRTAX": {"REGHOUS": 15},
    "REGHOUS": {"PRIV": 136, "Govt": 37, "CGDS": 20},
    "PRIV": {"m_agr": 10, "d_agr": 46, "d_srv": 80},
    "Govt": {"d_srv": 37},
    "CGDS": {"m_agr": 5, "d_agr": 5, "d_srv": 30},
    "row_trd": {"ww_row": 3},
    "ww_row": {"d_agr": 20, "d_srv": 3, "CGDS": 5},
}


def test_gtaps_layout():
    expected = "commodity commodity commodity activity activity labour capital tariff export_tax factor_tax "
    expected += "production_tax direct_tax enterprise household government capital_account world world"
    assert [account.kind for account in read(economy(start=GTAP)).accounts] == expected.split()


@pytest.mark.parametrize(
    ("header", "line"),
    [
        (
            "Year,Spending Agent,Spending Agent (Code),Receiving Agent,Receiving Agent (Code),Value,Unit",
            "2017,The {c} account,{c},The {r} account,{r},{v},Mn",
        ),
        ("freq,rowCode,colCode,geo,OBS_VALUE,value flag", "A,{r},{c},ES,{v},e"),
        ("row_group,row,col_group,col,value", "{r[0]},{r},{c[0]},{c},{v}"),
        (",AC,ACP,year,level", "{i},{r},{c},2017,{v}"),
    ],
)
def test_long_form_with_more_columns(tmp_path, header, line):
    cells = [(r, c, v) for c, paid in PLAIN.items() for r, v in paid.items()]
    lines = [header, *(line.format(i=i, r=r, c=c, v=v) for i, (r, c, v) in enumerate(cells))]
    sam = read(save_csv(tmp_path / "sam.csv", [text.split(",") for text in lines]), transpose=False)
    assert_same(sam, economy())


def test_long_form_with_two_years_is_a_question(tmp_path):
    cells = [(r, c, v, 2 * v) for c, paid in PLAIN.items() for r, v in paid.items()]
    with pytest.raises(InputError, match='any of "value 2017", "value 2018"'):
        read(save_csv(tmp_path / "sam.csv", [("row", "column", "value 2017", "value 2018"), *cells]))


GAMS = """$onText
Table SAM(u,v) is described here.
$offText
Table SAM(u,v) 'made up'
         farm   mill
* a comment
   farm            7
   LAB     40   13.5
   +      LAB   HOH
   farm          33
   mill        20.5
   HOH   53.5        ;
display SAM;
"""


def test_a_gams_table(tmp_path):
    (file := tmp_path / "model.gms").write_text(GAMS, encoding="utf-8")
    paid = {"farm": {"LAB": 40}, "mill": {"farm": 7, "LAB": 13.5}, "LAB": {"HOH": 53.5}}
    assert_same(read(file), economy(start=paid | {"HOH": {"farm": 33, "mill": 20.5}}))
    file.write_text(GAMS.replace("farm            7", "farm       7"), encoding="utf-8")
    with pytest.raises(InputError, match="line 7: 7 does not stand alone under one heading"):
        read(file)


@pytest.mark.parametrize("delimiter", ",;")
def test_a_title_is_not_a_gams_table(tmp_path, delimiter):
    text = "Table A1 (rials, 2011)\n" + economy().to_csv(sep=delimiter)
    (tmp_path / "sam.csv").write_text(text, encoding="utf-8")
    assert_same(read(tmp_path / "sam.csv"), economy())


def test_a_groups_name_is_the_same_however_it_is_typed():
    assert "goods" in aggregate(read(economy()), {"cagr": "ｇｏｏｄｓ", "csrv": "goods"}).names()
