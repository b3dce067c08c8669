"""Opening study.zip and study.toml."""

import io
import tomllib
import zipfile

import pandas as pd
import pytest

import cge
from cge.scenarios import load_study
from tests.app.visitor import sent
from tests.support import ROOT, THREE_SECTOR

TABLES = [THREE_SECTOR / f"{table}.csv" for table in ("sam", "accounts", "stocks")]
DATA = 'data = { sam = "sam.csv", accounts = "accounts.csv", stocks = "stocks.csv", unit = "pesos" }\n'
RARE = """
    title = "Mine"
    output = { note = "A note", intermediate_use = false }
    nests.production.energy = { of = ["c_farm", "c_industry"], elasticity = 0.3 }
    elasticities.armington = { default = 3, c_farm = 1.5 }
    analysis = { subtotals = true, scenarios = ["shared"] }

    [dynamics]
    years = 3
    first_year = 2020
    labour_growth = { 2021 = 0.01, 2022 = 0.02 }
    productivity_growth = { file = "forecast.csv", column = "growth", percent = true }
    depreciation = { default = 0.05, a_farm = 0.07 }

    [[scenario]]
    name = "shared"
    label = "The minister's plan"
    start = 2021

    [[scenario.shock]]
    parameter = "sales_tax"
    label = "Rising"
    add = [0.01, 0.02]
    recipients = { households = 0.25, firms = 0.75 }

    [[scenario.target]]
    variable = "utility"
    of = "households"
    change = 1
    speed = 0.5
    parameter = "transfer"
    accounts = "households"
"""


def zipped(members, method=zipfile.ZIP_DEFLATED):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", method) as archive:
        for name, text in members.items():
            archive.writestr(name, text)
    return content.getvalue()


def tables(folder=""):
    return {folder + file.name: file.read_bytes() for file in TABLES}


def test_what_the_page_has_no_field_for_is_kept(visitor, tmp_path):
    members = tables() | {"study.toml": DATA + RARE, "forecast.csv": "year,growth\n2021,1\n2022,2\n"}
    zipfile.ZipFile(io.BytesIO(zipped(members))).extractall(tmp_path / "given")
    assert visitor.open_zip(zipped({f"my study/{name}": text for name, text in members.items()})) == ""
    pd.testing.assert_frame_equal(visitor.run(), cge.run(tmp_path / "given").table)
    visitor.package().extractall(tmp_path / "back")
    given, back = (load_study(tmp_path / name).model_dump() for name in ("given", "back"))
    for study in (given, back):
        study["data"] |= dict.fromkeys(("sam", "accounts", "stocks"))
        study["scenario"][0]["focus"] = True
    assert back == given
    assert "Nests in production" in visitor.panels["assumptions"]

    # An edit marks a name that quotes no figure, and the analysis follows the scenario.
    visitor.type(visitor.scenarios[0].parts[0], amount="3")
    study = visitor.study()
    [scenario] = study["scenario"]
    assert (scenario["label"], scenario["shock"][0]["add"]) == ("The minister's plan (amended)", 0.03)
    assert study["analysis"]["scenarios"] == [scenario["name"]]


def test_a_released_study_zip_opens(visitor, tmp_path):
    stored = ROOT / "tests" / "promises" / "released" / "stored" / "study.zip"
    assert visitor.upload("sam", stored, "renamed.bin") == ""
    zipfile.ZipFile(stored).extractall(tmp_path)
    pd.testing.assert_frame_equal(visitor.run(), cge.run(tmp_path).table)


def test_a_study_file_asks_for_its_data_and_reads_none_from_the_disk(visitor, tmp_path):
    text = (THREE_SECTOR / "study.toml").read_text(encoding="utf-8")
    (tmp_path / "study.toml").write_text(text.replace('"sam.csv"', f"'{TABLES[0]}'"), encoding="utf-8")
    before = visitor.work
    assert visitor.open(tmp_path / "study.toml", *TABLES[1:]) == ""
    assert (visitor.work, visitor.visit.opening.missing) == (before, [str(TABLES[0])])
    assert visitor.do("supply", "0", *sent(TABLES[2])) and visitor.visit.opening
    assert (visitor.do("supply", "0", *sent(TABLES[0])), visitor.visit.opening) == ("", None)
    assert visitor.state["marks"] == {}
    names = [scenario["name"] for scenario in tomllib.loads(text)["scenario"]]
    assert [scenario["name"] for scenario in visitor.work.study()["scenario"]] == names


def test_an_archives_paths_are_never_written_to(visitor, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    outside = tmp_path / "outside.csv"
    members = {"study.toml": DATA.replace('"sam.csv"', '"../sam.csv"'), str(outside): "x", **tables()}
    members |= {"../sam.csv": members.pop("sam.csv"), "__MACOSX/._study.toml": "x"}
    assert visitor.open_zip(zipped(members)) == ""
    assert [path.name for path in tmp_path.iterdir()] == ["shelf"]


@pytest.mark.parametrize(
    ("archive", "said"),
    [
        (lambda: zipped(tables()), "must hold one study.toml"),
        (lambda: zipped({"a/study.toml": DATA, "b/study.toml": DATA}), "a/study.toml, b/study.toml"),
        (lambda: zipped(tables() | {"study.toml": DATA})[:-40], "is damaged"),
        (lambda: zipped(tables() | {"study.toml": DATA}, zipfile.ZIP_BZIP2), "is damaged"),
        (lambda: zipped({"study.toml": DATA, "sam.csv": bytes(50_000_001)}), "over the page's limit"),
        (lambda: zipped(dict.fromkeys(["study.toml", *map(str, range(2000))], "")), "over 2,000 files"),
        (lambda: zipped({"study.toml": "title = 'No data'"}), "names no SAM file"),
        (lambda: zipped({"study.toml": "title = "}), "study.toml, line 1"),
        (lambda: zipped(tables() | {"study.toml": DATA + "format = 2"}), "Upgrade fcge"),
        (lambda: zipped(tables() | {"study.toml": DATA + "closure.extrenal = 1"}), 'Did you mean "external"'),
    ],
)
def test_a_bad_study_is_refused_and_changes_nothing(three, archive, said):
    before = three.work.stored(id)
    assert said in three.open_zip(archive())
    assert (three.work.stored(id), three.visit.at_fault) == (before, "")


def test_removing_a_shock_that_a_kept_range_counts_on_is_said(visitor):
    shocks = '[{ parameter = "tariff", add = 0.01 }, { parameter = "sales_tax", add = 0.01 }]'
    study = "sweep.draw = [{ shock = 1, low = 0, high = 0.1 }]\n"
    study += f'scenario = [{{ name = "a", shock = {shocks} }}]'
    assert visitor.open_zip(zipped(tables() | {"study.toml": DATA + study})) == ""
    visitor.do("remove", visitor.scenarios[0].parts[0].id)
    assert "names a line by its number" in visitor.told
