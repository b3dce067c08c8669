import numpy as np
import openpyxl
import pandas as pd
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy.io import savemat

import cge.dsge
from cge.common.errors import InputError
from cge.dsge.estimation.data.reading import find_data, load_series
from tests.dsge.estimation.models import AR, ar_series, write

VALUES = [[1.5, -2], [2.5, np.nan], [1250.5, 4]]
PLAIN = "1390,1.5,-2\n1391,2.5,\n1392,1250.5,4\n"


def read(folder, text, names=("y", "pie"), file="data.csv", **options):
    (folder / file).write_bytes(text if isinstance(text, bytes) else text.encode())
    return load_series(folder / file, names, **options)


SAME = {
    "plain": "year,y,pie\n" + PLAIN,
    "no heading for dates": ",y,pie\n" + PLAIN,
    "windows": ("Year,Y,PIE\n" + PLAIN).replace("\n", "\r\n").encode("utf-16"),
    "titles and notes": "Table 1\n\nyear,y (gap),pie [%]\n,rials,per cent\n"
    + PLAIN
    + "\nSource: the central bank\n",
    "semicolons": "year;y;pie\n1390;1,5;(2)\n1391;2,5;NA\n1392;1.250,5;4\n",
    "persian": "سال,y,pie\n۱۳۹۰,۱٫۵,−۲\n۱۳۹۱,۲/۵,-\n۱۳۹۲,۱٬۲۵۰٫۵,۴\n",
    "newest first": "year,y,pie\n1392,1250.5,4\n1391,2.5,#N/A\n1390,1.5,-2\n",
    "in rows": "name,1390,1391,1392\ny,1.5,2.5,1250.5\npie,-2,..,4\n",
    "in rows, no corner": ",1390,1391,1392\ny,1.5,2.5,1250.5\npie,-2,..,4\n",
    "a total": "year,y,pie\n" + PLAIN + "Average,418,1\n",
    "dates last": "y,pie,note,year\n1.5,-2,,1390\n2.5,NaN,revised,1391\n1250.5,4,,1392\n",
    "the World Bank's": "Country,Series,1392 [YR1392],1391 [YR1391],1390 [YR1390]\n"
    "Iran,y,1250.5,2.5,1.5\nIran,pie,4,..,-2\n",
    "dates second": "country,TIME_PERIOD,y,pie\nIR,1392,1250.5,4\nIR,1391,2.5,\nIR,1390,1.5,-2\n",
    "fiscal years in Persian": "شرح,y,pie\n93-1392,1250.5,4\n92-1391,2.5,\n91-1390,1.5,-2\n",
    "blank lines": "year,y,pie\n\n" + PLAIN.replace("\n", "\n,,\n"),
}


@pytest.mark.parametrize("names", [("y", "pie"), None])
@pytest.mark.parametrize("form", SAME)
def test_ordinary_files_read_alike(tmp_path, form, names):
    series = read(tmp_path, SAME[form], names)
    assert_array_equal(series.values, VALUES)
    assert series.labels == [1390, 1391, 1392]


@pytest.mark.parametrize(
    "dates",
    [
        "1369Q4|1370Q1|1370Q2", "1369-q4|1370 Q1|1370:2", "1369.4|1370.1|1370.2", "1369.75|1370|1370.25",
        "Q4 1369|Q1 1370|Q2 1370", "13694|13701|13702", "1369:IV|1370:I|1370:II", "1369:04|1370:01|1370:02",
        "زمستان ۱۳۶۹|بهار ۱۳۷۰|تابستان ۱۳۷۰", "فصل چهارم 1369|فصل اول 1370|فصل دوم 1370",
        "1369/12/29|1370/03/31|1370/06/31", "1369-10-01 00:00:00|1370-01-01 00:00:00|1370-04-01 00:00:00",
        "01/10/1369|01/01/1370|01/04/1370", "10/1/1369|1/1/1370|4/1/1370", "Dec 1369|Mar 1370|Jun 1370",
        "1369-12|1370-03|1370-06", "136912|137003|137006", "اسفند ۱۳۶۹|خرداد ماه ۱۳۷۰|۱۳۷۰ شهریور",
        "سه ماهه چهارم سال 1369|سه ماهه اول سال 1370|سه ماهه دوم سال 1370",
    ],
)  # fmt: skip
def test_quarters(tmp_path, dates):
    text = "date,y\n" + "".join(f"{date},1\n" for date in dates.split("|"))
    assert read(tmp_path, text, ["y"]).labels == ["1369Q4", "1370Q1", "1370Q2"]


@pytest.mark.parametrize(
    ("text", "labels"),
    [
        ("سال,فصل,y\n1369,زمستان,1\n1370,بهار,1\n,تابستان,1", ["1369Q4", "1370Q1", "1370Q2"]),
        ("year,y\n1999/00,1\n2000/01,1\n2001/02,1", [1999, 2000, 2001]),
        ("date,y\n1999-12-31,1\n2000-12-31,1\n2001-12-31,1", [1999, 2000, 2001]),
        ("date,y\n1999M12,1\n2000M1,1\n2000M2,1", ["1999M12", "2000M1", "2000M2"]),
        ("سال,ماه,y\n1369,اسفند,1\n1370,فروردین,1", ["1369M12", "1370M1"]),
        ("year,month,y\n1999,Dec,1\n2000,Jan,1", ["1999M12", "2000M1"]),
        ("year,q,y\n1369,4,1\n1370,1,1", ["1369Q4", "1370Q1"]),
        ("obs,year,y\n4,1390,1\n5,1391,1", [1390, 1391]),
        ("row,jalali,y\n1,1391,1\n2,1390,1", [1390, 1391]),
        ("war,y,rank\n0,1,4\n0,1,3\n1,1,2\n1,1,1", [1, 2, 3, 4]),
        ("stock,y\n1990,1\n1500,1\n1720,1", [1, 2, 3]),
        ("y\n(-)\n1\n2", [1, 2]),
        ("y\n1992\n1991\n1990", [1, 2, 3]),
    ],
)
def test_other_calendars(tmp_path, text, labels):
    assert read(tmp_path, text, ["y"]).labels == labels


def test_a_skipped_year_is_missing_and_is_noted(tmp_path):
    series = read(tmp_path, "year,y\n1390,1\n1391,2\n1393,4\n", ["y"])
    assert_array_equal(series.values.ravel(), [1, 2, np.nan, 4])
    assert "skip 1 period(s), first 1392" in series.notes[0]


def test_labels_that_may_be_dates_are_not_passed_over(tmp_path):
    series = read(tmp_path, "when,y\nend of 1392,3\nend of 1391,2\n", ["y"])
    assert 'such as "end of 1392" are not read as dates' in series.notes[0]


def test_a_frame_keeps_the_order_that_its_owner_gave_it():
    newest_first = pd.DataFrame({"y": [3.0, 2.0, 1.0]})
    assert cge.dsge.read_series(newest_first[::-1])["y"].tolist() == [1, 2, 3]
    assert cge.dsge.read_series(newest_first["y"])["y"].tolist() == [3, 2, 1]


def test_names_that_differ_in_case_stay_apart(tmp_path):
    assert_array_equal(read(tmp_path, "Y,y\n1,2\n", ["y", "Y"]).values, [[2, 1]])
    with pytest.raises(InputError, match='no series named "y"'):
        read(tmp_path, "Y,x\n1,2\n", ["y", "Y"])


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("year,y,pi\n" + PLAIN, 'no series named "pie".*Did you mean "pi"'),
        ("year,y,pie,y\n" + PLAIN, 'cell D1: a second series is named "y"'),
        ("year,y,pie\n1390,1,2\n1391,#REF!,2\n", 'cell B3: y is "#REF!"'),
        ("year,y,pie\n1390,1,2\n1390,1,2\n", "cell A3: the period 1390 comes twice"),
        ("year,y,pie\n1390,1,2\n139l,1,2\n1392,1,2", 'cell A3: cannot read "139l"'),
        ("year,y,pie\n1390,1,2\n,1,2\n1392,1,2", 'cell A3: cannot read ""'),
        ("year,y,pie\n1390,1,2\n2012,1,2\n", "two calendars"),
        ("year,y,pie\n" + "".join(f"{year % 100:02},1,2\n" for year in range(1338, 1403)), "from 99 to 00"),
        ("date,y,pie\n99Q4,1,2\n00Q1,1,2\n", "from 99 to 00"),
        ("date,y,pie\n90/01/01,1,2\n90/04/01,1,2\n", 'cannot read "90/01/01"'),
        ("year,y,pie\n1390,1,5,2\n", "cell D2: this row has more numbers than there are names"),
        ("y,pie\n1,2\n,\n3,4\n", "cell A3: without dates"),
        ("y;pie\n1,234;2\n", "1,234. may be"),
        ("y,pie\n", "no row of names with numbers"),
        (PLAIN, "no row of names"),
    ],
)
def test_an_ambiguous_file_is_refused(tmp_path, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text)


def test_a_workbook_with_several_sheets_and_a_range(tmp_path):
    book = openpyxl.Workbook()
    book.active.append(["y", "is the output gap"])
    sheet = book.create_sheet("Data")
    for row in (["date", "y", "pie"], *([pd.Timestamp(2000, 3 * q + 1, 1), q, -q] for q in range(4))):
        sheet.append(row)
    book.save(tmp_path / "data.xlsx")
    assert load_series(tmp_path / "data.xlsx", ["y"]).labels == ["2000Q1", "2000Q2", "2000Q3", "2000Q4"]
    assert_array_equal(
        load_series(tmp_path / "data.xlsx", ["pie"], sheet="data", cells="B1:C3").values, [[0], [-1]]
    )


@pytest.mark.parametrize(
    "script",
    [
        "% made by hand\ny = [1.5\n 2.5 % revised\n 1250.5];\npie = [-2, NaN, ...\n 4]';",
        "data = [\n3 -2;\n5 NaN;\n2501 4;\n];\ny = data(:,1)/2; pie = data(1:end,2);",
        "load saved; pie = log(exp(pie));",
        "load table.dat\ny = table(:,1); both = load('table.dat'); pie = both(:,2);",
        "a = xlsread('book', 'Sheet1', 'A1:C9'); y = a(:,2); pie = xlsread('book.xlsx'); pie = pie(:,3);",
    ],
)
def test_matlab_files(tmp_path, script):
    savemat(
        tmp_path / "saved.mat",
        {"y": np.array(VALUES)[:, :1], "pie": np.array(VALUES)[:, 1], "INIT__": "1390Y"},
    )
    np.savetxt(tmp_path / "table.dat", VALUES)
    pd.DataFrame(VALUES, columns=["y", "pie"]).to_excel(tmp_path / "book.xlsx")
    assert_allclose(read(tmp_path, script, file="data.m").values, VALUES)
    saved = load_series(tmp_path / "saved.mat")
    assert_array_equal(saved.values, VALUES)
    assert saved.labels[0] == 1390


@pytest.mark.parametrize(
    ("file", "text", "words"),
    [
        ("data.m", "y = [1 2 3]; pie = [1 2];", "y has 3 values, but pie has 2"),
        ("data.m", "y = [1 2]; pie = [1 2; 3 4];", "pie is not a row or a column"),
        ("data.m", "y = [1 2]; pie = [1 Inf];", "pie is inf in period 2"),
        ("data.m", "y = [1 2];\npie = readtable('a.xls');", "line 2: this MATLAB statement is not supported"),
        ("data.mat", "# Created by Octave", "save -v7"),
    ],
)
def test_a_faulty_matlab_file_is_explained(tmp_path, file, text, words):
    with pytest.raises(InputError, match=words):
        read(tmp_path, text, file=file)


def test_the_ending_may_be_left_out_unless_two_files_fit(tmp_path):
    (tmp_path / "Iran.XLSX").touch()
    assert find_data("iran", tmp_path).name.lower() == "iran.xlsx"
    (tmp_path / "iran.m").touch()
    with pytest.raises(InputError, match="may be any of"):
        find_data("iran", tmp_path)


GDP = np.exp(ar_series(30, 0.9, std=0.1))
FRAME = pd.DataFrame({"real GDP": GDP, "تولید": GDP}, range(1360, 1390))


def made(formula, frame=FRAME):
    return cge.dsge.read_series(frame, formulas={"y": formula})["y"]


def test_logs_differences_and_means():
    growth = 100 * np.diff(np.log(GDP))
    found = made('demean(100*diff(log("real GDP")))')
    assert_allclose(found, growth - growth.mean())
    assert found.index[0] == 1361
    assert_allclose(made("تولید/lag(تولید, 4)^2"), GDP[4:] / GDP[:-4] ** 2)
    assert_allclose(made("detrend(تولید)"), made("hp(تولید, 1e9)"), atol=1e-4)


@pytest.mark.parametrize("gaps", [[], [0, 7, 8]])
def test_the_hp_trend_minimises_its_loss(gaps):
    frame = FRAME.copy()
    frame.iloc[gaps] = np.nan
    seen, bends = np.delete(np.eye(30), gaps, axis=0), 10 * np.diff(np.eye(30), 2, axis=0)
    trend = np.linalg.lstsq(np.vstack((seen, bends)), np.append(seen @ GDP, np.zeros(28)), rcond=None)[0]
    assert_allclose(made("hp(تولید)", frame).dropna(), seen @ (GDP - trend), atol=1e-10)


@pytest.mark.parametrize(
    ("formula", "words"),
    [
        ("log(تولید - 100)", "no finite value in period 1360"),
        ("hpp(تولید)", 'Did you mean "hp"'),
        ("hp(تولید, -1)", "smoothing is above 0"),
        ("diff(تولید, 0.5)", "whole number"),
        ("demean(تولید, 2)", "takes one series"),
        ("log(real GDP)", "in quotes"),
        ("gdp", 'no series named "gdp"'),
        ("تولید.real", "cannot work out"),
    ],
)
def test_a_faulty_formula_is_explained(formula, words):
    with pytest.raises(InputError, match=words):
        made(formula)


def test_the_command_writes_series_and_compares_moments(tmp_path, cli):
    FRAME.rename_axis("سال").to_excel(tmp_path / "iran.xlsx")
    model = write(tmp_path, AR)
    done = cli(
        "dsge",
        "data",
        "iran.xlsx",
        "y=hp(log(تولید))",
        "--out",
        "cycles.csv",
        "--model",
        model,
        "--hp-filter",
        100,
    )
    assert done.status == 0 and "30 periods, 1360 to 1389" in done.out
    cycles, solution = cge.dsge.read_series(tmp_path / "cycles.csv"), cge.dsge.load(model).solve()
    assert_allclose(cycles["y"], made("hp(log(تولید), 100)"))
    sizes = cge.dsge.compare_moments(solution, cycles, hp_filter=100).loc["y", "std"]
    assert_allclose(sizes, [cycles["y"].std(), solution.moments(hp_filter=100).loc["y", "std"]])
    assert all(f"{size:.6f}" in done.out for size in sizes)
    assert cli("dsge", "data", "cycles.csv", "--out", "cycles.csv").status == 2
