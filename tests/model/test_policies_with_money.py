"""Income taxes, trade policies and the survey work beside banks and a central bank."""

import pytest

import cge
from tests.economies import DEPOSIT_TAX, Solved, shock
from tests.support import ROOT

STUDY = {
    "data": {"sam": ROOT / "sam" / "iran-1378-banks.xlsx"},
    "money": {
        "central_bank": "central_bank",
        "banks": ["financial"],
        "anchor": "cpi",
        "reserves": "reserves",
        "reserve_ratio": {"sight_deposits": 0.3, "time_deposits": 0.25},
        "refinancing": "refinancing",
        "transactions": ["currency", "sight_deposits"],
        "priced": ["shares"],
        "expected_inflation": 0.2,
    },
    "elasticities": {"labour_supply": 0.3, "capital_mobility": 1, "export_demand": {"c_oil": 5}},
    "distribution": {"survey": ROOT / "docs" / "made-up-survey.csv", "poverty_line": 2000},
    "income_tax": {"brackets": [{"above": 4000, "rate": 0.05}]},
    "preferential_rates": {"imports": {"c_agr": 0.5}},
    "resources": {"rents": {"a_oil": {"share": 0.5, "owners": {"oil_and_gas": 1}}}},
}
SHOCKS = [
    shock("corporate_tax", multiply=0.5),
    shock("bracket_rate", set=0.07),
    shock("export_quota", ["c_oil"], multiply=0.9),
    shock("import_exchange_rate", set=0.6),
    DEPOSIT_TAX,
    shock("interest_tax_threshold", ["time_deposits"], set=5000),
]


@pytest.mark.parametrize("years", [{}, {"dynamics": {"years": 2}}])
def test_all_together(years):
    solved = Solved(cge.run(STUDY | years | {"scenario": [{"name": "all", "shock": SHOCKS}]}), "all")
    assert solved.value("gdp_income") == pytest.approx(solved.value("gdp"))
    assert solved.value("real_gdp_production") == pytest.approx(solved.value("real_gdp"))
    assert solved.value("quota_rent", "c_oil", "exports") > 0
    assert solved.ratio("tax_revenue", "corporate_tax") == pytest.approx(0.5, abs=0.05)
    assert solved.ratio("tax_revenue", "income_tax") == pytest.approx(1.4, abs=0.1)
    assert solved.value("gini") < solved.base("gini")
