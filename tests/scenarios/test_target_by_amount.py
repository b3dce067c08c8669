"""A target can ask a result to change by an amount."""

import pytest

import cge
from tests.support import THREE_SECTOR

DATA = {table: str(THREE_SECTOR / f"{table}.csv") for table in ("sam", "accounts", "stocks")}


def run(variable="real_tax_revenue", dynamics=None, **goal):
    target = {"variable": variable, "parameter": "sales_tax", **goal}
    return cge.run({"data": DATA, "dynamics": dynamics, "scenario": [{"name": "one", "target": [target]}]})


def test_it_is_the_same_as_asking_for_the_base_plus_that_amount():
    results = run(change=2)
    row = results.table.set_index("variable").loc["real_tax_revenue"]
    assert row["value"] - row["base"] == pytest.approx(2)
    by_level = run(value=row["base"] + 2)
    assert results.table["value"].tolist() == pytest.approx(by_level.table["value"].tolist(), abs=1e-7)
    assert "changes by +2" in results.report()


def test_over_several_years_it_counts_from_the_baseline_of_each():
    paths = run(change=[1, 2, 3], dynamics={"years": 3, "labour_growth": 0.02}).tables["paths"]
    revenue = paths.query("variable == 'real_tax_revenue'")
    assert (revenue["value"] - revenue["base"]).tolist() == pytest.approx([1, 2, 3])


def test_a_target_has_one_goal():
    with pytest.raises(cge.InputError, match="exactly one of `value`, `change` and `change_pct`"):
        run(change=1, value=1)
