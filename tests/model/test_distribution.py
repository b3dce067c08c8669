"""Poverty and inequality from a survey."""

import numpy as np
import pandas as pd
import pytest

import cge
from cge.model.calibration import survey as survey_module
from tests.economies import make_sam, shock, solve, solve_each, three_sector
from tests.support import SHARED

FOOD_TAX = shock("sales_tax", ["c_farm"], add=0.2)
OIL = shock("world_import_price", multiply=1.2)


def two_households():
    kinds = {"food": "sector", "cars": "sector", "labour": "labour", "capital": "capital"}
    payments = {
        "food": {"labour": 40, "capital": 10},
        "cars": {"labour": 20, "capital": 30},
        "labour": {"rural": 40, "urban": 20},
        "capital": {"urban": 40},
        "rural": {"food": 30, "cars": 10},
        "urban": {"food": 20, "cars": 40},
    }
    return make_sam(kinds | {"rural": "household", "urban": "household"}, payments)


def records(count=300, **columns):
    random = np.random.default_rng(1)
    size = random.integers(1, 7, count)
    spending = size * random.lognormal(4.6, 0.6, count)
    return pd.DataFrame(
        {"weight": random.uniform(1, 3, count), "size": size, "spending": spending, **columns}
    )


def surveyed(table=None, **settings):
    table = records(share_c_farm=np.linspace(0.1, 0.6, 300)) if table is None else table
    return {"distribution": {"survey": table, "poverty_line": 80, **settings}}


@pytest.fixture
def ilocos():
    if not (file := SHARED / "data" / "ilocos" / "ilocos.csv").is_file():
        pytest.skip("the Ilocos survey is not in ../shared/data")
    return pd.read_csv(file)


def test_the_unweighted_gini_of_ilocos(ilocos):
    table = pd.DataFrame({"weight": 1, "size": 1, "spending": ilocos.income})
    assert solve(three_sector(), **surveyed(table)).base("gini") == pytest.approx(0.4269508, abs=5e-8)


# From R: laeken::gini with weights, and ineq::Foster on the records repeated by their weights.
@pytest.mark.parametrize(
    ("group", "gini", "rate", "gap"),
    [
        ("", 0.48303836497014, 0.36931236103195, 0.12643314852280),
        ("rural", 0.43089582127258, 0.39830902608139, 0.13595627445449),
        ("urban", 0.53420166727486, 0.31676964692070, 0.10917699570587),
    ],
)
def test_weighted_measures_agree_with_r(ilocos, group, gini, rate, gap):
    names = {"urbanity": "group", "AP.weight": "weight", "AP.family.size": "size", "AP.income": "spending"}
    table = ilocos[list(names)].rename(columns=names)
    solved = solve(two_households(), **surveyed(table, poverty_line=10_000))
    found = [solved.value(name, group) for name in ("gini", "poverty_rate", "poverty_gap")]
    assert found == pytest.approx([gini, rate, gap], abs=1e-10)


def test_records_move_with_their_group():
    table = records(group=["rural", "urban"] * 150)
    solved = solve(two_households(), shock("factor_supply", ["capital"], multiply=0.7), **surveyed(table))
    after = table.spending / table["size"] * [solved.ratio("utility", h) for h in table.group]
    people = (table.weight * table["size"]).to_numpy()
    gaps = np.abs(np.subtract.outer(after.to_numpy(), after.to_numpy()))
    assert solved.value("gini") == pytest.approx(people @ gaps @ people / 2 / people.sum() / (people @ after))
    assert solved.value("poverty_rate") == pytest.approx(np.average(after < 80, weights=people))
    assert solved.value("poverty_rate") > solved.base("poverty_rate")
    assert solved.ratio("gini", "rural") == pytest.approx(1)


def test_own_incomes_and_prices_part_the_records_of_one_group():
    table = pd.DataFrame(
        {"weight": 1, "size": 1, "spending": [10, 20], "income_labour": [10, 0], "Income: capital": [0, 20]}
    ).assign(share_c_farm=[1, 0], share_c_industry=[0, 1])
    solved = solve(three_sector(), FOOD_TAX, **surveyed(table))
    worker = solved.ratio("factor_income", "labour", "households") / solved.value("price", "c_farm")
    owner = solved.ratio("factor_income", "capital", "households") / solved.value("price", "c_industry")
    assert solved.ratio("decile_spending", "1") / solved.ratio("decile_spending", "10") == pytest.approx(
        worker / owner
    )
    assert solved.ratio("spending_per_person") == pytest.approx(solved.ratio("utility", "households"))


def test_records_pay_their_groups_own_prices():
    table = pd.DataFrame(
        {"weight": 1, "size": 1, "spending": [10, 20], "share_c_farm": [1, 0], "share_c_industry": [0, 1]}
    )
    solved = solve(three_sector(), shock("vat", ["c_farm"], set=0.2), vat={}, **surveyed(table))
    relative = solved.value("price", "c_industry") / (1.2 * solved.value("price", "c_farm"))
    assert solved.ratio("decile_spending", "1") / solved.ratio("decile_spending", "10") == pytest.approx(
        relative
    )


def test_equal_cash_adds_equal_amounts():
    table = pd.DataFrame({"weight": 1, "size": [1, 1, 2], "spending": [10, 20, 140]})
    solved = solve(three_sector(), shock("transfer", set=100), **surveyed(table, transfers="per_person"))
    low, middle, high = (solved.value("decile_spending", decile) for decile in ("1", "4", "10"))
    growth = (middle - low) / 10
    assert high - 70 * growth == pytest.approx(low - 10 * growth)
    earned = solved.value("income", "households") - 100 * solved.value("cpi")
    cash_share = 100 * solved.value("cpi") / solved.base("disposable_income", "households")
    assert (low / growth - 10) * earned / solved.base("income", "households") == pytest.approx(
        170 / 4 * cash_share
    )


def test_ties_and_the_line():
    """Order cannot matter among equals, and someone on the line is not poor."""
    table = pd.DataFrame({"group": ["rural", "urban"], "weight": 1, "size": 1, "spending": 80})
    still, moved = solve_each(
        two_households(),
        [{}, {"shock": [shock("factor_supply", ["capital"], multiply=2)]}],
        **surveyed(table),
    )
    assert still.value("poverty_rate") == 0
    assert moved.value("decile_spending", "1") == pytest.approx(moved.value("decile_spending", "10"))


def test_population_alone():
    solved = solve(two_households(), distribution={"population": {"rural": 4, "urban": 1}})
    assert [solved.value("spending_per_person", h) for h in ("", "rural", "urban")] == pytest.approx(
        [20, 10, 60]
    )
    assert solved.value("gini") == pytest.approx(0.8 - 0.4)


def test_a_survey_changes_no_other_result():
    plain, with_survey = (solve(three_sector(), FOOD_TAX, **study).table for study in ({}, surveyed()))
    assert with_survey.value[plain.index].to_numpy() == pytest.approx(plain.value.to_numpy(), rel=1e-12)


@pytest.mark.parametrize(("variable", "within"), [("poverty_gap", 1e-9), ("poverty_rate", 0.01)])
def test_a_target_holds_poverty(variable, within):
    target = {"variable": variable, "change_pct": 0, "parameter": "transfer"}
    study = surveyed(transfers="per_person")
    held = solve(three_sector(), FOOD_TAX, targets=[target], **study)
    assert -within < held.value(variable) - held.base(variable) < 1e-9
    cash = held.value("transfer", "households", "state")
    less = solve(three_sector(), FOOD_TAX, shock("transfer", set=0.999 * cash), **study)
    assert less.value(variable) > less.base(variable)


def test_a_goal_out_of_reach():
    target = {"variable": "gini", "value": 0.1, "parameter": "productivity"}
    with pytest.raises(cge.NoSolution, match="nearer goal"):
        solve(two_households(), targets=[target], **surveyed(records(group="rural")))


@pytest.mark.parametrize(
    "targets", [[], [{"variable": "poverty_gap", "change_pct": 1, "parameter": "transfer"}]]
)
def test_subtotals_add_up(targets):
    solved = solve(three_sector(), FOOD_TAX, OIL, targets=targets, analysis={"subtotals": True}, **surveyed())
    parts = (
        solved.results.tables["subtotals"]
        .fillna({"account": ""})
        .groupby(["variable", "account"])
        .contribution
    )
    for key in (("poverty_rate", ""), ("gini", ""), ("decile_spending", "1")):
        assert parts.sum()[key] == pytest.approx(solved.value(*key) - solved.base(*key), abs=1e-9)
    assert parts.get_group(("poverty_gap", "")).tolist()[0] > 0


def test_growth_of_the_population_is_no_gain():
    dynamics = {"years": 3, "labour_growth": 0.03, "productivity_growth": 0.02}
    solved = solve(three_sector(), dynamics=dynamics, **surveyed())
    paths = (
        solved.results.tables["paths"]
        .fillna({"account": ""})
        .set_index(["variable", "account"])
        .sort_index()
        .value
    )
    per_person, utility = (
        paths["spending_per_person", ""].to_numpy(),
        paths["utility", "households"].to_numpy(),
    )
    assert per_person / per_person[0] == pytest.approx(utility / utility[0] / 1.03 ** np.arange(3))


def test_a_sweep_gives_what_single_runs_do():
    study = {"scenario": [{"name": "tax", "shock": [FOOD_TAX]}], **surveyed()}
    grid = {"grid": [{"elasticity": "armington", "values": [1, 4]}], "variables": ["gini"]}
    table = cge.sweep(study | {"sweep": grid}, sam=three_sector()).tables["grid"].fillna({"account": ""})
    singles = [solve(three_sector(), FOOD_TAX, elasticities={"armington": e}, **surveyed()) for e in (1, 4)]
    assert table[table.account == ""].value.tolist() == pytest.approx(
        [s.value("gini") for s in singles], rel=1e-8
    )


def run_file(cli, folder, text, *options, encoding="utf-8"):
    cge.sam.write(two_households(), folder / "sam.xlsx")
    (folder / "survey.csv").write_text(text, encoding=encoding)
    study = '[data]\nsam = "sam.xlsx"\n[distribution]\nsurvey = "survey.csv"\npoverty_line = 1000\n'
    study += '[[scenario]]\nname = "s"\n[[scenario.shock]]\nparameter = "productivity"\nmultiply = 1.5\n'
    (folder / "study.toml").write_text(study, encoding="utf-8")
    return cli("run", "study.toml", "--out", "out", *options)


HEAD = "group,weight,size,spending\n"


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (HEAD + "rural,1,2,1500.5\nurban,2,3,9000\n", "utf-8"),
        ("A survey\n\nGroup;Weights;hhsize;Expenditure\nRURAL ;1;2;1.500,5\n\nurban;2;3;9.000,0\n", "utf-16"),
        ("گروه,وزن,بعد خانوار,هزینه\nrural,۱,۲,۱۵۰۰٫۵\nurban,۲,۳,۹۰۰۰\n", "utf-8-sig"),
        (HEAD + 'rural,1,2,"1,500.5"\n# a note, with, some, commas\n' + HEAD + "urban,2,3,9000\n", "utf-8"),
    ],
)
def test_files_as_people_save_them(cli, tmp_path, text, encoding):
    done = run_file(cli, tmp_path, text, "--format", "csv", encoding=encoding)
    assert "The poverty rate falls from 25.0% to 0.0%." in done.out
    assert "survey.csv" in (tmp_path / "out" / "run.json").read_text(encoding="utf-8")


@pytest.mark.parametrize(("lang", "title"), [("en", "by decile"), ("fa", "به تفکیک دهک")])
def test_the_report_and_the_workbook(cli, tmp_path, lang, title):
    assert run_file(cli, tmp_path, HEAD + "rural,1,2,1500\nurban,2,3,9000\n", "--lang", lang).status == 0
    assert title in (tmp_path / "out" / "report.html").read_text(encoding="utf-8")
    sheets = pd.ExcelFile(tmp_path / "out" / "results.xlsx", engine="calamine").sheet_names
    assert {"Poverty and inequality", "فقر و نابرابری"} & set(sheets)


@pytest.mark.parametrize(
    ("text", "error"),
    [
        (
            HEAD + "rural,1,2,3\nurbn,1,2,3\n",
            'row 3: the group "urbn" is not a household of the SAM. Did you mean "urban"?',
        ),
        (HEAD + "rural,1,2,3\nurban,-1,2,3\n", "survey.csv, row 3: weight is -1, and cannot be negative"),
        (HEAD + "rural,1,2,\n", "row 2: spending is blank"),
        (HEAD + "rural,1,2,nan\n", 'row 2: spending is "nan", which is not a number'),
        (HEAD + "rural,1,0,3\n", "row 2: size is 0"),
        (HEAD + ",1,2,3\n", "row 2: the record has no group"),
        (HEAD + "rural,0,2,3\n", "no spending, or no weight"),
        (HEAD, "has 0 records"),
        (HEAD + "rural,1,2,3\n" * 5, "must have from 1 to 4"),
        (HEAD + "rural,1,2,3\n" * 3 + ",3,6,9\n", "row 5: this row is the total of the others"),
        ("group,size,spending\nrural,1,2\n", 'no column headed "weight"'),
        ("group,weight,size,spending,share_food\nrural,1,2,3,45\n", "shares add up to 45"),
        ("group,weight,size,spending,income_labor\nrural,1,2,3,4\n", 'Did you mean "labour"?'),
    ],
)
def test_bad_surveys(cli, tmp_path, monkeypatch, text, error):
    monkeypatch.setattr(survey_module, "MOST_RECORDS", 4)
    done = run_file(cli, tmp_path, text)
    assert done.status == 2
    assert error in " ".join(done.err.split())


@pytest.mark.parametrize(
    ("section", "error"),
    [
        ({"poverty_line": 3}, "exactly one of `survey` and `population`"),
        ({"survey": 3}, "in quotes"),
        ({"population": {"rural": 1}}, "people in urban too"),
        ({"population": {"rural": 1, "urban": 1}, "poverty_line": 3}, "`poverty_line` needs a `survey`"),
    ],
)
def test_bad_sections(section, error):
    with pytest.raises(cge.InputError, match=error):
        solve(two_households(), distribution=section)


def test_doubtful_surveys():
    def warnings(table, **settings):
        return str(solve(two_households(), **surveyed(table, **settings)).results.notes)

    assert "no record of urban" in warnings(records(group="rural"))
    assert "twofold" in warnings(records(group=["rural"] * 290 + ["urban"] * 10))
    assert "in one unit" in warnings(records(group="rural"), poverty_line=0.08)
