"""A block is added by one new file and the line that lists it, as CONTRIBUTING.md says.

The first test does so to a copy of the package, and runs the others on that copy.
"""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import cge
from tests.economies import assert_same, shock, solve, three_sector
from tests.support import ROOT


def test_a_block_from_one_file(tmp_path):
    for folder in ("cge", "sam", "scenarios"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    shutil.copy(ROOT / "docs" / "example_block.py", tmp_path / "cge" / "model" / "blocks" / "carbon.py")
    catalogue = tmp_path / "cge" / "model" / "catalogue.py"
    listed = catalogue.read_text(encoding="utf-8").replace(
        '",\n)\n\nBLOCKS', '",\n    "blocks.carbon",\n)\n\nBLOCKS'
    )
    catalogue.write_text(listed, encoding="utf-8")

    checks = [name for name in globals() if name.startswith("check_")]
    options = ["-q", "-p", "no:cacheprovider", "-o", "python_functions=check_*", "-o", "pythonpath="]
    done = subprocess.run(
        [sys.executable, "-m", "pytest", Path(__file__), *options],
        cwd=tmp_path,
        env=os.environ | {"PYTHONPATH": os.pathsep.join(map(str, (tmp_path, ROOT)))},
        capture_output=True,
        text=True,
    )
    assert f"{len(checks)} passed" in done.stdout, done.stdout + done.stderr


CARBON_TAX = shock("carbon_tax", ["c_industry"], set=0.1)
HALF_INDEXED = {"numeraire": "exchange_rate", "factors": {"labour": "half_indexed"}}


def check_other_studies_are_as_before():
    table = solve(three_sector(), shock("tariff", multiply=0)).table
    assert ("tax_revenue", "carbon_tax", "") not in table.index


def check_the_tax_drives_the_wedge_of_a_sales_tax_of_its_size():
    dirty = shock("carbon_intensity", ["c_industry"], set=2)
    carbon, sales = (
        solve(three_sector(), dirty, CARBON_TAX),
        solve(three_sector(), dirty, shock("sales_tax", ["c_industry"], add=0.2)),
    )
    for key in (("price", "c_industry"), ("utility", "households"), ("total_tax_revenue",), ("gdp_income",)):
        assert carbon.value(*key) == approx(sales.value(*key), rel=1e-9)
    assert carbon.value("gdp") == approx(carbon.value("gdp_income"))
    assert carbon.sam().loc["new carbon tax"].sum() == approx(carbon.value("tax_revenue", "carbon_tax"))


def check_its_result_is_reported():
    found = solve(three_sector(), shock("carbon_intensity", multiply=0.5))
    assert found.ratio("emissions") == approx(0.5)


def check_its_limits_hold():
    with pytest.raises(
        cge.InputError, match=r'shock 1: carbon_intensity of "c_farm" would be -1, but it is an index'
    ):
        solve(three_sector(), shock("carbon_intensity", set=-1))


def check_its_closure_is_its_own():
    found = solve(three_sector(), CARBON_TAX, closure=HALF_INDEXED)
    assert found.value("cpi") != approx(1, abs=1e-3)
    assert found.value("factor_price", "labour") == approx(found.value("cpi") ** 0.5)
    assert found.ratio("unemployment_rate", "labour") > 1


def check_it_can_be_targeted():
    target = {
        "variable": "emissions",
        "change_pct": -0.1,
        "parameter": "carbon_tax",
        "accounts": ["c_industry"],
    }
    found = solve(three_sector(), targets=[target])
    assert found.ratio("emissions") == approx(0.999)
    rate = found.value("carbon_tax", "c_industry")
    assert_same(solve(three_sector(), CARBON_TAX | {"set": rate}), found)


def check_it_can_be_swept():
    grid = [{"shock": "carbon_tax", "values": [0.05, 0.1]}]
    study = {
        "scenario": [{"name": "tax", "shock": [CARBON_TAX]}],
        "sweep": {"grid": grid},
        "closure": HALF_INDEXED,
    }
    rows = cge.sweep(study, sam=three_sector(), workers=1).tables["grid"].query("variable == 'emissions'")
    single = solve(three_sector(), CARBON_TAX, closure=HALF_INDEXED)
    assert rows.value.tolist()[1:] == approx([single.value("emissions")])


def check_it_can_be_analysed_and_run_over_years():
    study = {"scenario": [{"name": "tax", "shock": [CARBON_TAX]}]}
    analysis = {"subtotals": True, "sources": True, "marginal_cost": True}
    tables = cge.run(study | {"analysis": analysis}, sam=three_sector()).tables
    assert tables["sources"].query("source == 'carbon_tax' and variable == 'price'").contribution.max() > 0.05
    assert len(tables["marginal_cost"]) == 1
    paths = cge.run(study | {"dynamics": {"years": 2}}, sam=three_sector()).tables["paths"]
    assert (paths.query("variable == 'tax_revenue' and account == 'carbon_tax'").value > 0).tolist() == [
        True
    ] * 2


def check_it_can_be_chosen_on_the_page_and_read_in_the_report(tmp_path):
    from cge.app.shelf import Shelf
    from cge.app.visit import House
    from tests.app.visitor import Visitor

    expected = {
        "en": ("Carbon tax", "Half-indexed wage", "Emissions"),
        "fa": ("مالیات کربن", "دستمزد نیمه‌شاخص‌بندی‌شده", "انتشار کربن"),
    }
    for lang, (tax, closure, result) in expected.items():
        visitor = Visitor(House(Shelf(tmp_path / lang)), lang)
        assert f'<option value="carbon_tax">{tax}</option>' in visitor.panels["scenarios"]
        assert f'<option value="half_indexed">{closure}</option>' in visitor.panels["assumptions"]
        [scenario, *others] = visitor.scenarios
        for other in others:
            visitor.do("remove", other.id)
        visitor.type(scenario.parts[0], parameter="carbon_tax", amount="1")
        visitor.add(
            "assumption", scenario, setting="closure.factors", accounts=["labour"], value="half_indexed"
        )
        assert visitor.run().query("variable == 'carbon_tax'").value.max() == approx(0.01)
        report = visitor.results.report(lang=lang)
        assert [text for text in (tax, closure, result) if text not in report] == []
