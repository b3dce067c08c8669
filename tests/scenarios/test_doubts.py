"""What is in doubt about a SAM reaches every result, until the user settles it."""

import json
import re
import tomllib

import openpyxl
import pandas as pd
import pytest

import cge
from cge.sam import check, doubts_about, read
from tests.economies import three_sector
from tests.sam.tools.test_layouts import economy, via
from tests.support import ROOT

LAYERED = ROOT / "tests" / "data" / "doubtful-sams" / "layered-goods" / "sam.csv"


def edit(file, pattern, new):
    file.write_text(re.sub(pattern, new, file.read_text(encoding="utf-8")), encoding="utf-8")


def doubts(study):
    return {note.key: note for note in cge.run(study).notes if note.key.startswith("sam_doubts")}


def listed(sam, **changed):
    return pd.DataFrame(
        [{"account": a.name, "kind": changed.get(a.name, a.kind), "owner": a.owner} for a in sam.accounts]
    )


@pytest.fixture
def turned(tmp_path):
    read(LAYERED).to_frame().T.to_csv(tmp_path / "sam.csv")
    return tmp_path / "sam.csv"


def test_the_run_the_report_and_the_workbook_remember(cli, tmp_path, turned):
    first = cli("init", turned)
    assert first.status == 0 and "GDP is 360" in first.out
    assert re.search(r"household consumption +290 +80.6%", first.out)
    done = cli("run", "study.toml", "--out", "r")
    summary = openpyxl.load_workbook(tmp_path / "r" / "results.xlsx")["Summary"]
    record = json.loads((tmp_path / "r" / "run.json").read_text(encoding="utf-8"))
    report = (tmp_path / "r" / "report.html").read_text(encoding="utf-8")
    for text in (" ".join(done.out.split()), report, str(list(summary.values)), str(record["notes"])):
        assert "transposed by inference" in text
        assert re.search(r"still unsure: Market_crop \(sector\).*rests on them: GDP", text)


def test_each_doubt_ends_when_the_user_settles_it(tmp_path, turned):
    study = cge.init(turned, out=tmp_path)
    edit(study, r"\ntranspose_unsure.*", "")
    assert list(doubts(study)) == ["sam_doubts.unsure"]
    edit(tmp_path / "accounts.csv", r'(?m)^(Market.*?),"?unsure.*', r"\1,")
    assert "unsure: Public demand (sector)." in doubts(study)["sam_doubts.unsure"]
    edit(tmp_path / "accounts.csv", "Public demand,sector", "Public demand,capital_account")
    assert "sam_doubts.unsure" not in doubts(study)


def test_the_tools_hand_doubts_on(tmp_path, turned):
    merged = cge.sam.aggregate(read(turned), {"Market_crop": "market", "Market_tool": "market"})
    cge.sam.write(merged, tmp_path / "small.xlsx")
    transposed, unsure = doubts_about(read(tmp_path / "small.xlsx"))
    assert transposed.key == "sam_doubts.transposed" and "market (sector)" in unsure


@pytest.mark.parametrize(
    ("changed", "said"),
    [
        ({"lab": "production_tax"}, '"lab" is listed as production_tax but its payments suit factor'),
        ({"stax": "direct_tax"}, '"stax" is listed as direct_tax'),
        ({"hhd": "enterprise"}, "households consume 0% of GDP"),
        ({"row": "sector"}, '"row" is listed as sector but its payments suit world'),
        ({"gov": "household"}, '"gov" is listed as household but its payments suit government'),
    ],
)
def test_a_table_that_the_sam_contradicts(changed, said):
    frame = economy()
    assert not read(frame, accounts=listed(read(frame))).warnings
    assert said in " ".join(check(read(frame, accounts=listed(read(frame), **changed))).warnings)


def test_init_fails_with_one_message_if_the_study_cannot_run(cli, tmp_path, caplog):
    names = ["farm", "labour", "owners", "saving"]
    cells = [[0, 0, 0, 9], [9, 0, 0, 0], [0, 9, 0, 0], [0, 0, 9, 0]]
    pd.DataFrame(cells, names, names).to_csv(tmp_path / "sam.csv")
    kinds = {"account": names, "kind": ["sector", "labour", "enterprise", "capital_account"]}
    pd.DataFrame(kinds).to_csv(tmp_path / "kinds.csv", index=False)
    refused = cli("init", "sam.csv", "--accounts", "kinds.csv")
    assert refused.status == 2 and "no institution consumes" in " ".join(refused.err.split())
    assert not caplog.records  # Pyomo logs an error that is raised while it builds a constraint


def test_a_new_study_states_the_governments_closure(tmp_path):
    economy(("gov", "hhd", "gov", 5)).to_csv(tmp_path / "sam.csv")
    study = cge.init(tmp_path / "sam.csv", out=tmp_path)
    closure = {"numeraire": "cpi", "government": "real_consumption", "government_transfers": "real"}
    assert tomllib.loads(study.read_text(encoding="utf-8"))["closure"] == closure
    assert cge.run(study).sam().loc["hhd", "gov"] == pytest.approx(5)


def test_a_government_that_cannot_save_spends_its_revenue(tmp_path):
    paid = {"farm": {"lab": 9}, "lab": {"hhd": 9}, "hhd": {"farm": 7, "gov": 2}, "gov": {"farm": 2}}
    economy(start=paid).to_csv(tmp_path / "sam.csv")
    study = tomllib.loads(cge.init(tmp_path / "sam.csv", out=tmp_path).read_text(encoding="utf-8"))
    assert study["closure"] == {"numeraire": "cpi", "government": "saving_share"}


@pytest.fixture
def typo():
    """A tax is typed a tenth of its size, in a SAM so large that the gap is under 1e-4 of it."""
    frame = 1000 * economy(*via("hhd", "dtax", "gov", 2**-7))
    frame.loc["dtax", "hhd"] = 0.78125
    return frame


def test_a_small_account_far_out_is_not_rounding(typo):
    assert check(read(typo)).gaps == "large"
    with pytest.raises(cge.InputError, match=r'(?s)"dtax" receives .*\(90% apart\).*more than rounding'):
        cge.run({"data": {"balance": "rounding"}}, sam=typo)


def test_a_small_account_may_be_out_by_its_last_digit():
    frame = 1000 * economy()
    frame.loc["dtax"], frame["dtax"] = 0, 0
    frame.loc["dtax", "hhd"], frame.loc["gov", "dtax"] = 1, 2
    assert check(read(frame)).gaps == "rounding"


def test_every_moved_cell_is_listed_and_large_moves_are_a_finding(tmp_path, typo):
    scenario = {"name": "tax", "shock": [{"parameter": "sales_tax", "add": 0.01}]}
    results = cge.run({"data": {"balance": True}, "scenario": [scenario]}, sam=typo, out=tmp_path)
    assert re.search("balancing changed.*what hhd pays dtax", " ".join(results.findings()))
    sheet = openpyxl.load_workbook(tmp_path / "results.xlsx")["Balancing"]
    moved = {row[:2]: row[2:4] for row in sheet.values if isinstance(row[3], float)}
    balanced = cge.sam.balance(read(typo)).to_frame()
    expected = balanced.stack()[(abs(balanced - typo) > 1e-12 * abs(typo)).stack()]
    assert moved.keys() == set(expected.index)
    assert moved["dtax", "hhd"] == pytest.approx((0.78125, expected["dtax", "hhd"]))


def test_bundled_data_raise_no_doubt():
    for sam in (three_sector(), *map(read, (ROOT / "sam").glob("*.xlsx"))):
        assert doubts_about(sam) == []
