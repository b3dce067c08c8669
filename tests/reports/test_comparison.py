"""`cge compare`, against the results that the two runs gave in Python."""

import csv
import json
import re
import shutil
from dataclasses import replace

import pytest

import cge
from tests.economies import DEPOSIT_TAX, hosoe, shock, three_sector
from tests.promises.pins import RELEASED, THREE_SECTOR

STORED = RELEASED / "stored"
CUT = {"name": "cut", "shock": [shock("tariff", multiply=0.5)]}
OTHER = {
    "elasticities": {"armington": {"BRD": 4}},
    "scenario": [
        CUT | {"shock": [shock("tariff", multiply=0.25)], "closure": {"factors": {"LAB": "wage_curve"}}},
        {"name": "new"},
    ],
}


@pytest.fixture(scope="module")
def runs(tmp_path_factory):
    """A folder of runs, and the results of the two studies in them."""
    folder = tmp_path_factory.mktemp("runs")
    first = cge.run({"scenario": [CUT]}, sam=hosoe(), out=folder / "first", formats="csv")
    second = cge.run(OTHER, sam=hosoe(), out=folder / "second", formats="csv")
    second.write(folder / "workbook", formats="xlsx", lang="fa")
    second.write(folder / "bare", formats="md")
    return folder, first, second


@pytest.fixture
def copy(runs, tmp_path):
    return shutil.copytree(runs[0] / "first", tmp_path / "copy")


def rows(frame):
    return frame.astype(object).where(frame.notna(), None).to_numpy().tolist()


def test_assumptions_that_differ(runs):
    found = cge.compare(runs[0] / "first", runs[0] / "second" / "run.json")
    assert rows(found.assumptions) == [
        ["cut", "shocks.tariff", {"multiply": 0.5}, {"multiply": 0.25}],
        ["cut", "closure.factors.LAB", "full_employment", "wage_curve"],
        ["cut", "elasticities.armington.BRD", 2, 4],
    ]
    assert rows(found.unmatched) == [
        ["scenario", "new", "second"],
        ["variable", "unemployment_rate", "second"],
    ]


@pytest.mark.parametrize("kept", ["second", "workbook", "bare"])
def test_the_differences_are_those_of_the_results(runs, kept):
    folder, *both = runs
    found = cge.compare(folder / "first", folder / kept)
    gdp = found.headlines.set_index("variable").loc["gdp"]
    assert [gdp["first"], gdp["second"]] == pytest.approx(
        [r.changes("real_gdp")["cut"].iloc[0] for r in both]
    )
    if kept == "bare":
        assert (len(found.results), [note.key for note in found.notes]) == (0, ["compare.no_figures"])
        return
    imports = found.results.query("variable == 'imports'").set_index("account")["difference"]
    assert dict(imports) == pytest.approx(
        dict(both[1].changes("imports")["cut"] - both[0].changes("imports")["cut"])
    )
    assert found.results.query("measure != 'amount'")["difference"].abs().is_monotonic_decreasing
    assert "cpi" not in set(found.results["variable"])  # the numeraire


def test_the_tolerance_decides_what_differs(runs, copy):
    path = copy / "results.csv"
    table = list(csv.reader(path.read_text(encoding="utf-8").splitlines()))
    table[1][5] = repr(float(table[1][5]) * 1.0001)
    path.write_text("\n".join(map(",".join, table)), encoding="utf-8")
    found = [cge.compare(runs[0] / "first", copy, tolerance=x).results for x in (0.9e-4, 1.1e-4)]
    assert [list(each["variable"]) for each in found] == [[table[1][1]], []]


def test_a_run_of_the_release_is_the_same_as_todays(tmp_path):
    cge.run(THREE_SECTOR / "study.toml", out=tmp_path, formats="csv")
    found = cge.compare(STORED / "run", tmp_path)
    assert set(found.assumptions["setting"]) <= {"version"}
    assert (len(found.inputs), len(found.results), found.headlines["differs"].any()) == (0, 0, False)
    assert set(found.unmatched["run"]) == {"second"}


def test_inputs_are_known_by_their_contents(tmp_path):
    record = json.loads((STORED / "run" / "run.json").read_text(encoding="utf-8"))
    before = record["inputs"][1]["sha256"]
    record["inputs"][1]["sha256"], record["inputs"][2]["file"] = "0" * 64, "renamed.csv"
    record["data"]["sheet"], record["solver"] = "2019", "ipopt"
    (tmp_path / "run.json").write_text(json.dumps(record), encoding="utf-8")
    found = cge.compare(STORED / "run", tmp_path)
    assert rows(found.inputs) == [["file.sam.csv", before, "0" * 64], ["data.sheet", None, "2019"]]
    assert rows(found.assumptions) == [["", "solver", "auto", "ipopt"]]
    assert [note.key for note in found.notes] == ["compare.gone", "compare.no_figures"]


def test_a_file_that_a_spreadsheet_saved_again_is_the_same(tmp_path):
    """It has semicolons, decimal commas and six digits, and has made numbers of the names."""
    sam = hosoe()
    sam = replace(sam, accounts=tuple(replace(a, name=a.name.replace("BRD", "01")) for a in sam.accounts))
    cge.run(
        {"scenario": [CUT | {"name": "0.50"}, CUT | {"name": "-x"}]},
        sam=sam,
        out=tmp_path / "a",
        formats="csv",
    )
    path = shutil.copytree(tmp_path / "a", tmp_path / "b") / "results.csv"

    def saved(cell):
        return f"{float(cell):.6G}".replace(".", ",") if re.fullmatch(r"-?\d[\d.e+-]*", cell) else cell

    table = csv.reader(path.read_text(encoding="utf-8").splitlines())
    path.write_bytes("\r\n".join(";".join(map(saved, row)) for row in table).encode("utf-8-sig"))
    found = cge.compare(tmp_path / "a", tmp_path / "b")
    assert (len(found.results), len(found.unmatched), found.tolerance) == (0, 0, 1e-5)


def test_an_account_that_one_run_lacks_is_named(runs, tmp_path):
    sam = hosoe()
    sam = replace(sam, accounts=tuple(replace(a, name=a.name.replace("MLK", "milk")) for a in sam.accounts))
    cge.run({"scenario": [CUT | {"name": "renamed"}]}, sam=sam, out=tmp_path, formats="csv")
    found = cge.compare(runs[0] / "first", tmp_path)
    assert rows(found.unmatched) == [["account", "MLK", "first"], ["account", "milk", "second"]]
    assert (len(found.results), [note.key for note in found.notes]) == (0, ["compare.paired"])


def test_runs_of_different_lengths_are_compared_in_the_last_year_of_both(tmp_path):
    for name, years, end in (("a", 3, None), ("b", 2, None), ("c", 2, 1)):
        scenario = {"name": name, "shock": [DEPOSIT_TAX], "end": end}
        cge.run(
            {"dynamics": {"years": years}, "scenario": [scenario]},
            sam=three_sector(),
            out=tmp_path / name,
            formats="csv",
        )
    shorter = cge.compare(tmp_path / "a", tmp_path / "b")
    assert (rows(shorter.assumptions), len(shorter.results)) == ([["", "dynamics.years", 3, 2]], 0)
    assert len(shorter.headlines) == 6
    ended = cge.compare(tmp_path / "a", tmp_path / "c")
    assert ["a", "end", None, 1] in rows(ended.assumptions)
    assert ended.headlines.set_index("variable").loc["interest_tax", "second"] == 0
    assert {row.split(" / ")[1] for row in ended.tables.query("table == 'paths'")["row"]} == {"2"}


def test_sweeps_differ_in_their_intervals(tmp_path):
    study = {"scenario": [CUT], "sweep": {"variables": ["real_gdp"], "draws": 4}}
    swept = [
        cge.sweep(study, sam=hosoe(), seed=seed, workers=1, out=tmp_path / str(seed), formats="csv")
        for seed in (1, 2)
    ]
    found = cge.compare(tmp_path / "1", tmp_path / "2")
    assert (rows(found.assumptions), len(found.results)) == ([["", "sweep.seed", 1, 2]], 0)
    [high] = rows(found.tables.query("table == 'intervals' and column == 'high'")[["first", "second"]])
    assert high == [each.tables["intervals"]["high"].iloc[0] for each in swept]


def test_a_kept_record_is_not_given_the_figures_of_a_later_run(runs, copy):
    shutil.copy(runs[0] / "second" / "run.json", copy / "before.json")
    found = cge.compare(copy / "before.json", copy)
    assert "compare.other_run" in [note.key for note in found.notes]
    assert found.headlines.empty


@pytest.mark.parametrize(("lang", "words"), [("en", "Wage curve"), ("fa", "منحنی دستمزد")])
def test_the_command_prints_and_writes_in_either_language(cli, runs, tmp_path, lang, words):
    done = cli("compare", runs[0] / "first", runs[0] / "second", "--lang", lang, "--out", "out")
    assert (done.status, words in done.out) == (0, True)
    assert words in (tmp_path / "out" / "comparison.html").read_text(encoding="utf-8")
    assert lang == "fa" or re.search("Headlines.*largest differences.*more than 1e-6", done.out, re.DOTALL)


@pytest.mark.parametrize(
    ("file", "edit", "message"),
    [
        ("run.json", lambda text: text[:200], "damaged, or is not JSON"),
        ("run.json", lambda text: "[]", "no run's record"),
        ("run.json", lambda text: text.replace('"format": 1', '"format": 2'), "newer release"),
        ("run.json", lambda text: text.replace('"closure"', '"closed"'), "`scenarios.0.closure` is missing"),
        ("results.csv", lambda text: text.replace("value", "worth", 1), 'no column headed "value"'),
        (
            "results.csv",
            lambda text: text.replace("cut,", "other,", 1),
            'row 2: run.json has no scenario "other"',
        ),
        ("results.csv", lambda text: text + "cut,real_gdp,,,1,2,\n", "an earlier row"),
        ("results.csv", lambda text: text + "cut,x,,,1,#REF!,\n", "not a number"),
        ("results.csv", lambda text: text.partition("\n")[0], "no figures"),
    ],
)
def test_a_damaged_run_is_refused(cli, runs, copy, file, edit, message):
    (copy / file).write_text(edit((copy / file).read_text(encoding="utf-8")), encoding="utf-8")
    done = cli("compare", runs[0] / "first", copy)
    assert (done.status, message in done.err, done.out) == (2, True, "")


@pytest.mark.parametrize(
    ("given", "message"),
    [
        ("nowhere", "no such folder"),
        ("sam", "no run.json"),
        ("dsge", "Dynare"),
        ("sweep-stopped", "Run `cge sweep` again"),
        ("run/results.csv", "Name a run's folder"),
    ],
)
def test_what_is_no_run_is_refused(cli, given, message):
    done = cli("compare", STORED / "run", STORED / given)
    assert (done.status, message in done.err) == (2, True)


def test_real_headlines_are_told_from_nominal_results(cli, tmp_path):
    for name, level in (("first", 1.1), ("second", 1.2)):
        scenario = {"name": "a", "shock": [shock("price_level", set=level), shock("tariff", set=level - 1)]}
        cge.run({"scenario": [scenario]}, sam=hosoe(), out=tmp_path / name, formats="csv")
    shown = " ".join(cli("compare", tmp_path / "first", tmp_path / "second").out.split())
    assert (
        shown.index("Headlines are real")
        < shown.index("The largest differences")
        < shown.index("are nominal")
    )
