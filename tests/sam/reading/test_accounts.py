"""The accounts table, the stocks table and the about sheet."""

import numpy as np
import pandas as pd
import pytest

from cge import InputError
from cge.sam import Account, Stock, read
from tests.sam.disguises import CELLS, KINDS, NAMES, assert_is_the_sam, notes, save_csv, save_xlsx, table
from tests.support import THREE_SECTOR


@pytest.fixture
def edited(tmp_path):
    """Reads the three-sector economy with a text replaced in one of its tables."""

    def run(name="accounts", old="", new=""):
        tables = {key: THREE_SECTOR / f"{key}.csv" for key in ("accounts", "stocks")}
        text = tables[name].read_text(encoding="utf-8")
        assert old in text
        tables[name] = tmp_path / f"{name}.csv"
        tables[name].write_text(text.replace(old, new), encoding="utf-8")
        return read(THREE_SECTOR / "sam.csv", **tables)

    return run


def test_the_tables_are_read(edited):
    sam = edited()
    assert sam.account("k_state") == Account(name="k_state", kind="capital_account", owner="state")
    assert sam.account("foreign_assets") == Account(
        name="foreign_assets", kind="instrument", rate=0.05, foreign=True
    )
    assert sam.stocks[0] == Stock(instrument="cash", institution="households", assets=292, liabilities=0)
    assert "inferred" not in notes(sam)


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("account,kind", "Our accounts\n\n Account ,KIND"),
        ("capital_account", "Capital account"),
        ("labour,labour", " LABOUR ,labor"),
        ("0.14", "14%"),
        (",", ";"),
        (",,,\n", ",NA,-,\n"),
    ],
)
def test_other_spellings_of_the_same_table(edited, old, new):
    assert edited("accounts", old, new).accounts == edited().accounts


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("accounts", "a_farm,", "a_fram,", 'row 2: the SAM has no account "a_fram". Did you mean "a_farm"'),
        ("accounts", "a_farm,activity,,,\n", "", "not listed: a_farm. Add a row"),
        ("accounts", "a_industry,", "a_farm,", 'row 3: "a_farm" is already listed'),
        ("accounts", "a_farm,activity", "a_farm,activty", 'unknown kind "activty". Did you mean "activity"'),
        ("accounts", "account,state", "account,stat", 'row 19: "stat" is not an account of kind household'),
        ("accounts", "a_farm,activity,", "a_farm,activity,state", "has an owner, which only"),
        ("accounts", "a_farm,activity,", "a_farm,margin,abroad", "Choose from: home, imports, exports"),
        ("accounts", "0.14", "14", "the rate 14 may mean 14% or 1400%"),
        ("accounts", "tariff,tariff,,", "tariff,tariff,,0.1", "tax rates come from the SAM"),
        ("accounts", ",foreign\n", ",dollars\n", 'currency is "dollars"'),
        ("accounts", "account,kind", "account,sort", 'no column headed "kind"'),
        ("stocks", "292", "290", 'stocks.csv: "cash" has assets of 466 but liabilities of 468'),
        ("stocks", "292", "lots", 'row 2: assets is "lots", which is not a number'),
        ("stocks", "cash,households", "cash,housholds", 'row 2: .*Did you mean "households"'),
        ("stocks", "cash,households", "money,households", '"money" is not an instrument'),
    ],
)
def test_mistakes_name_their_place_and_fix(edited, name, old, new, message):
    with pytest.raises(InputError, match=message):
        edited(name, old, new)


def test_a_margin_may_name_its_flow(edited):
    assert (
        edited("accounts", "a_farm,activity,", "a_farm,margin,Imports").account("a_farm").owner == "imports"
    )


def test_an_instrument_with_stocks_but_no_flows(edited):
    sam = edited("accounts", "cash,", "gold,instrument,,,\ncash,")
    assert sam.names()[-1] == "gold"
    assert sam.cells.shape == (29, 29) and not sam.cells[-1].any()


def test_a_workbook_brings_its_own_tables(tmp_path):
    accounts = [["account", "kind"], *zip(NAMES, ["sector", *KINDS[1:]], strict=True)]
    stocks = [
        ["instrument", "institution", "assets", "liabilities"],
        ["cash", "firms", 5],
        ["cash", "banks", "", 5],
    ]
    about = [["key", "value"], ["unit", "millions"], ["caveat", "Made up"]]
    sam = read(
        save_xlsx(
            tmp_path / "a.xlsx", Notes=about, Accounts=accounts, sam=table(), stocks=stocks, about=about
        )
    )
    assert (sam.accounts[0].kind, len(sam.stocks), sam.unit, sam.caveat) == (
        "sector",
        2,
        "millions",
        "Made up",
    )


def test_an_authors_own_list_of_accounts_is_only_a_hint(tmp_path):
    listed = [["Code", "Kind", "Description"], *([name, "other", f"On {name}"] for name in NAMES)]
    sam = read(save_xlsx(tmp_path / "a.xlsx", SAM=table(), Accounts=listed))
    assert [account.kind for account in sam.accounts] == KINDS
    assert sam.account("cash").label == "On cash"


def test_a_transposed_sam_is_noticed_from_its_kinds(tmp_path):
    path, kinds = (
        save_csv(tmp_path / "a.csv", table(cells=CELLS.T)),
        pd.DataFrame({"account": NAMES, "kind": KINDS}),
    )
    assert_is_the_sam(sam := read(path, accounts=kinds))
    assert "was transposed" in notes(sam)
    assert_is_the_sam(read(path, accounts=kinds, transpose=False), cells=CELLS.T)


def test_a_sheet_of_other_stocks_is_left_alone(tmp_path):
    rows = table(["farm", "labour", "households"], np.roll(np.eye(3), 1, axis=0))
    assert read(save_xlsx(tmp_path / "a.xlsx", SAM=rows, Stocks=[["Capital stock", 100]])).stocks == ()
