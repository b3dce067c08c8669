"""Parting the central bank from the banks. The figures are worked out from the manual's example."""

import pandas as pd
import pytest
from pytest import approx

import cge.sam
from cge import InputError
from tests.sam.made_up import IRAN, assert_balanced, save_from_manual

COLUMNS = ["instrument", "assets", "liabilities", "closing_assets", "closing_liabilities", "rate"]
BONDS = ("bonds", 80, 0, 90, 0, None)


@pytest.fixture
def sam(tmp_path):
    save_from_manual(tmp_path, "sam.csv", "accounts.csv", "flows.csv", "central-bank.csv", "study.toml")
    plain = cge.sam.read(tmp_path / "sam.csv", accounts=tmp_path / "accounts.csv")
    return cge.sam.add_finance(plain, tmp_path / "flows.csv", new="banks")


def split(sam, *rows, banks="banks", **options):
    return cge.sam.split_central_bank(sam, pd.DataFrame(rows, columns=COLUMNS), banks=banks, **options)


def test_the_manuals_example_parts_the_stocks_and_solves(cli, sam, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    cge.sam.write(sam, "sam-financial.xlsx")
    options = ("--balance-sheet", "central-bank.csv", "--banks", "banks")
    done = cli("sam", "central-bank", "sam-financial.xlsx", *options)
    assert (done.status, done.err) == (0, "")
    parted = cge.sam.read("sam-financial-banks.xlsx")
    assert_balanced(parted)
    stocks = {(s.instrument, s.institution): (s.assets, s.liabilities) for s in parted.stocks}
    assert ("cash", "banks") not in stocks
    assert stocks["cash", "central_bank"] == approx((0, 200))
    assert stocks["bonds", "banks"] == approx((20, 0))
    assert (stocks["reserves", "banks"], stocks["refinancing", "banks"]) == ((60, 0), (0, 180))
    cells = parted.to_frame()
    assert (cells.loc["reserves", "k_banks"], cells.loc["k_banks", "refinancing"]) == (7, 17)
    assert cells.loc["bonds", ["k_banks", "k_central_bank"]].tolist() == approx([5, 10])
    assert cli("run", "study.toml", "--sam", "sam-financial-banks.xlsx", "--format", "csv").status == 0


@pytest.mark.parametrize(
    ("lent", "saving", "profit_paid", "transfer"),
    [
        (400, 400, 0.1 * 10_200 - 400, 0),
        (-400, 0, 0.1 * 9_800, -400),
        (4_000, 0.1 * 12_000, 0, 4_000 - 0.1 * 12_000),
    ],
)
def test_it_saves_what_it_lends_and_pays_the_rest_of_its_interest(lent, saving, profit_paid, transfer):
    sam = cge.sam.read(IRAN)
    parted = split(sam, ("credit", 10, 0, 10 + lent / 1000, 0, 0.1), banks="financial", scale=1000)
    assert_balanced(parted)
    before, cells = sam.to_frame(), parted.to_frame()
    assert cells.loc[["k_central_bank", "government"], "central_bank"].tolist() == approx(
        [saving, profit_paid]
    )
    net = cells.loc["k_central_bank", "k_financial"] - cells.loc["k_financial", "k_central_bank"]
    assert net == approx(transfer)
    assert cells.loc["government"].sum() == approx(before.loc["government"].sum())
    assert cells.loc["k_financial", "financial"] == approx(before.loc["k_financial", "financial"] - saving)


def test_a_rounded_figure_takes_the_whole_position(sam):
    parted = split(sam, BONDS, ("cash", 0, 200.01, 0, 219.99, None))
    assert [s.institution for s in parted.stocks if s.instrument == "cash" and s.liabilities] == [
        "central_bank"
    ]
    assert parted.to_frame().loc[["k_banks", "k_central_bank"], "cash"].tolist() == approx([0, 20])


@pytest.mark.parametrize(
    ("rows", "options", "key", "words"),
    [
        (
            [("bonds", 80, 0, 120, 0, None)],
            {},
            "more_than_sector",
            "end of the year the central bank holds 120",
        ),
        ([BONDS, ("loans", 0, 5, 0, 5, None)], {}, "more_than_sector", "owes only 0"),
        ([("bond", 80, 0, 90, 0, None)], {}, "new_without_rate", "bonds"),
        ([("households", 80, 0, 90, 0, 0)], {}, "not_among", "not an instrument"),
        ([BONDS, BONDS], {}, "repeated", "row 3"),
        ([("cash", 0, 200, 0, 220, None)], {}, "no_assets", "closing_assets"),
        ([BONDS], {"banks": "bank"}, "not_among", 'Did you mean "banks"?'),
        ([BONDS], {"scale": 0}, "bad_scale", "positive"),
    ],
)
def test_a_wrong_balance_sheet_is_refused(sam, rows, options, key, words):
    with pytest.raises(InputError) as caught:
        split(sam, *rows, **options)
    assert caught.value.message.key.endswith(key)
    assert words in str(caught.value)


def test_it_needs_one_financial_sector_with_stocks(sam, tmp_path):
    with pytest.raises(InputError, match="already an account"):
        split(split(sam, BONDS), BONDS)
    plain = cge.sam.read(tmp_path / "sam.csv", accounts=tmp_path / "accounts.csv")
    with pytest.raises(InputError, match="no balance sheet to part"):
        split(plain, BONDS, banks="firms")
