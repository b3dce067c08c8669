"""What an upload keeps is decided by its content. test_browser.py has the commonest cases."""

import pandas as pd
import pytest

from cge.common import bundled
from tests.app.visitor import Visitor
from tests.support import THREE_SECTOR


@pytest.fixture
def sam():
    return pd.read_csv(THREE_SECTOR / "sam.csv", index_col=0)


@pytest.fixture
def corrected(three):
    three.correct("time_deposits", rate="9")
    three.type(three.scenarios[0], label="Mine")
    three.do("correct")
    return three


def held(visitor):
    return sorted(visitor.work.data.given.files), list(visitor.work.data.corrections)


EVERYTHING = (["accounts", "sam", "stocks"], ["time_deposits"])


def test_the_same_figures_in_another_form_keep_everything(corrected, sam, tmp_path):
    before = corrected.run()
    sam.iloc[::-1, ::-1].to_excel(tmp_path / "other.xlsx")
    corrected.upload("sam", tmp_path / "other.xlsx")
    assert "same figures" in corrected.told and held(corrected) == EVERYTHING
    keys = ["variable", "account", "by"]
    pd.testing.assert_frame_equal(
        *(table.set_index(keys).sort_index() for table in (corrected.run(), before))
    )


@pytest.mark.parametrize(
    ("scale", "taken", "ruling"), [(1.01, "revised", "other"), (1.5, "other", "revised")]
)
def test_the_visitor_can_overrule_what_a_changed_sam_is_taken_for(
    corrected, sam, tmp_path, scale, taken, ruling
):
    (scale * sam).to_csv(tmp_path / "sam.csv")
    corrected.upload("sam", tmp_path / "sam.csv")
    kept = {"revised": EVERYTHING, "other": (["sam"], [])}
    assert held(corrected) == kept[taken] and f'data-do="rule {ruling}"' in corrected.panels["message"]
    corrected.do("rule", ruling)
    assert held(corrected) == kept[ruling]
    assert corrected.work.data.sam.cells.sum() == pytest.approx(scale * sam.sum().sum())
    assert corrected.scenarios[0].fields["label"] == "Mine"


def test_an_overruled_upload_is_saved_as_one_study(corrected, sam, tmp_path, house):
    (1.5 * sam).to_csv(tmp_path / "next year.csv")
    corrected.upload("sam", tmp_path / "next year.csv")
    corrected.do("rule", "revised")
    [saved] = corrected.visit.recent()
    assert saved.sam == "next year.csv" and held(Visitor(house)) == EVERYTHING


def test_a_file_saved_the_other_way_round_is_not_transposed_as_the_old_one_was(three, sam, tmp_path):
    sam.T.to_csv(tmp_path / "rows pay.csv")
    three.upload("sam", tmp_path / "rows pay.csv")
    three.do("direction")
    three.upload("sam", THREE_SECTOR / "sam.csv")
    assert "same figures" in three.told
    assert three.work.data.sam.to_frame().at["c_farm", "households"] == sam.at["c_farm", "households"] > 0


def test_the_study_left_behind_can_be_reopened_and_run(corrected, sam, tmp_path):
    before, left = corrected.run(), corrected.visit.slot.name
    corrected.upload("sam", THREE_SECTOR / "stocks.csv")
    (3 * sam).to_csv(tmp_path / "sam.csv")
    corrected.upload("sam", tmp_path / "sam.csv")
    corrected.do("reopen", left)
    pd.testing.assert_frame_equal(corrected.run(), before)


def test_a_new_accounts_table_replaces_only_the_corrections_of_rows_that_it_changes(corrected, tmp_path):
    corrected.correct("loans", rate="21")
    accounts = pd.read_csv(THREE_SECTOR / "accounts.csv", index_col=0)
    accounts.loc["loans", "rate"] = 0.3
    accounts.to_csv(tmp_path / "accounts.csv")
    corrected.upload("accounts", tmp_path / "accounts.csv")
    assert "no longer apply" in corrected.told and "loans" in corrected.told
    assert [corrected.work.data.sam.account(name).rate for name in ("time_deposits", "loans")] == [0.09, 0.3]


def test_a_workbooks_matrix_saved_alone_keeps_its_accounts_and_stocks(visitor, tmp_path):
    visitor.do("open", "iran-property")
    before = visitor.run()
    pd.read_excel(bundled("sam", "iran-1378.xlsx"), "SAM", index_col=0, engine="calamine").to_csv(
        tmp_path / "alone.csv"
    )
    visitor.upload("sam", tmp_path / "alone.csv")
    assert "the opening stocks from iran-1378.xlsx" in visitor.told
    pd.testing.assert_frame_equal(visitor.run(), before)


def test_another_sheet_is_another_economy_and_nothing_runs_before_that_is_said(corrected, sam, tmp_path):
    with pd.ExcelWriter(tmp_path / "two.xlsx") as book:
        sam.to_excel(book, sheet_name="2019")
        (2 * sam).to_excel(book, sheet_name="2020")
    corrected.upload("sam", tmp_path / "two.xlsx")
    corrected.do("read", fields={"reading": {"sheet": "2019"}})
    assert held(corrected) == EVERYTHING
    corrected.do("run", fields={"reading": {"sheet": "2020"}})
    assert "another economy or year" in corrected.told and corrected.visit.results is None


def test_what_does_not_fit_another_economy_can_be_removed_at_once(visitor, real_sams):
    visitor.do("reform", "vat_and_cash")
    visitor.upload("sam", real_sams / "pep-1-1" / "SAM-V2_0.xls")
    assert "switched off under Assumptions: Property as an asset, Banks and money" in visitor.told
    visitor.do("prune")
    assert visitor.state["marks"] == {}
    assert [shock["parameter"] for each in visitor.study()["scenario"] for shock in each["shock"]] == ["vat"]
