import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from cge.common.errors import InputError
from cge.sam import Account, aggregate
from tests.sam.made_up import random_balanced, three_sector


@given(st.integers(0, 10_000), st.lists(st.sampled_from("xyz"), min_size=8, max_size=8))
def test_cells_are_added_up_by_group(seed, groups):
    sam = random_balanced(seed)
    mapping = dict(zip(sam.names(), groups, strict=True))
    expected = sam.to_frame().groupby(mapping, sort=False).sum().T.groupby(mapping, sort=False).sum().T
    pd.testing.assert_frame_equal(aggregate(sam, mapping).to_frame(), expected)


def test_merged_institutions_merge_their_stocks_and_capital_accounts():
    merged = aggregate(three_sector(), {"firms": "companies", "banks": "Companies. "})
    assert merged.account("k_companies") == Account(
        name="k_companies", kind="capital_account", owner="companies"
    )
    (loans,) = (s for s in merged.stocks if (s.instrument, s.institution) == ("loans", "companies"))
    assert (loans.assets, loans.liabilities) == (1256, 1152)
    assert merged.to_frame().loc["companies", "companies"] == 189
    assert "The groups: companies (2)." in merged.notes[-2]
    assert "k_firms, k_banks" in merged.notes[-1]


def test_a_merged_instrument_pays_the_same_interest():
    merged = aggregate(three_sector(), {"cash": "money", "time_deposits": "money"})
    cash, deposits = 468 + 81 / 2, 1132 + 175 / 2
    assert merged.account("money").rate == pytest.approx(0.14 * deposits / (cash + deposits))
    assert sum(s.assets for s in merged.stocks if s.instrument == "money") == 1600


def test_one_name_for_activities_and_commodities_gives_two_accounts():
    goods = dict.fromkeys(["a_farm", "a_industry", "c_farm", "c_industry"], "goods")
    merged = aggregate(three_sector(), goods)
    assert merged.to_frame().loc["a_goods", "c_goods"] == 1294 + 3553
    assert merged.notes[-1].endswith("so kept: a_building, c_building.")


def test_the_mapping_may_give_a_kind_and_labels():
    rows = [["tariff", "taxes", "sales tax", "Taxes"], ["direct_tax", "taxes", None, None]]
    merged = aggregate(three_sector(), pd.DataFrame(rows, columns=["account", "group", "kind", "label"]))
    assert merged.account("taxes") == Account(name="taxes", kind="sales_tax", label="Taxes")
    assert aggregate(three_sector(), {"labour": "f", "capital": "f"}).account("f").kind == "factor"


@pytest.mark.parametrize(
    ("rows", "words"),
    [
        ([("a_frm", "x")], 'row 2: "a_frm" is not an account.*Did you mean "a_farm"'),
        ([("a_farm", "x"), ("a_industry", "")], "row 3.*no group"),
        ([("a_farm", "x"), ("a_farm", "y")], 'row 3.*already in the group "x"'),
        ([("a_farm", "labour")], "mixes kinds"),
        ([("firms", "households")], "give it a `kind`"),
        ([("loans", "x"), ("foreign_assets", "x")], "foreign and local currency"),
        ([("k_firms", "x"), ("k_banks", "x")], "different owners: firms, banks"),
        ([], "no rows"),
    ],
)
def test_a_bad_mapping_is_explained(rows, words):
    with pytest.raises(InputError, match=words):
        aggregate(three_sector(), pd.DataFrame(rows, columns=["account", "group"]))
