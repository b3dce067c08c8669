"""A study with more scenarios than a report can show, or a summary can print."""

import re

import openpyxl
import pytest

import cge
from tests.economies import shock
from tests.reports.cge.runs import island

COUNT = 30


@pytest.fixture(scope="module")
def results():
    scenarios = [
        {"name": f"gain_{n}", "shock": [shock("productivity", multiply=1 + n / 100)]}
        for n in range(1, COUNT + 1)
    ]
    return cge.run({"scenario": scenarios}, sam=island())


def test_the_report_shows_some_scenarios_in_full_and_says_so(results):
    report = results.report()
    assert len(set(re.findall(r'<th scope="col" class="n"><bdi>(gain_\d+)<', report))) == 24
    assert f"These are the first 24 of {COUNT} scenarios" in report
    assert f"<bdi>gain_{COUNT}</bdi>" in report


def test_the_exported_tables_have_every_scenario(results):
    """Output rises with productivity, one for one."""
    tables = [
        table for name, table in results.exhibits("frame").items() if re.fullmatch(r"all_output(_\d+)?", name)
    ]
    assert [x for table in tables for x in table.iloc[0, 2:]] == pytest.approx(range(1, COUNT + 1))


def test_the_workbook_prints_six_scenarios_upright_and_a_topic_without_its_levels(results, tmp_path):
    results.write(tmp_path, formats="xlsx")
    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    summary, topic = book["Summary"], book["Production"]
    printed = [row[0].value for row in summary[summary.print_area.split("!")[1].replace("$", "")]]
    assert [name for name in printed if name and name.startswith("gain_")] == [
        f"gain_{n}" for n in range(1, 7)
    ]
    assert (summary.page_setup.orientation, summary.print_title_rows) == ("portrait", "$4:$4")
    last = topic[topic.print_area.split("!")[1].replace("$", "")][3][-1]
    assert (last.value, topic.page_setup.orientation) == (f"gain_{COUNT}", "landscape")
    assert topic.page_setup.fitToWidth > 1
    assert topic[topic.print_title_cols.replace("$", "")][-1][3].value == "Change in"
    assert {sheet.page_setup.paperSize for sheet in book} == {9}
