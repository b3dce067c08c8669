"""Nests of the user's own, and productivity by factor."""

import numpy as np
import pytest
from pyomo.core import value

import cge
from cge.model import Design, assemble, calibrate
from cge.model.blocks.nests import arrange
from cge.scenarios.study.load import load_study
from tests.economies import assert_same, shock, solve, three_sector

GOODS = ["c_farm", "c_industry"]
SHOCKS = (shock("sales_tax", ["c_farm"], add=0.3), shock("productivity", ["a_industry"], multiply=1.1))
ENERGY = {
    "energy": {"of": GOODS, "elasticity": 1.7},
    "capital_energy": {"of": ["capital", "energy"], "elasticity": 0.4, "in": "value_added"},
}


def nest(*parts, elasticity=0.5, **keys):
    return {"of": list(parts), "elasticity": elasticity, **keys}


def test_a_nest_drawn_from_one_parent_with_its_elasticity_changes_nothing():
    nests = {
        "production": {
            "goods": nest(*GOODS, elasticity=0.2),
            "machines": nest("capital", elasticity=0.8, accounts="a_farm"),
        },
        "consumption": {"goods": nest(*GOODS, elasticity=1)},
    }
    demand = {"frisch": -2, "income": {"c_farm": 0.6}}
    plain = solve(three_sector(), *SHOCKS, elasticities=demand)
    assert_same(solve(three_sector(), *SHOCKS, nests=nests, elasticities=demand), plain)


def test_each_nest_substitutes_at_its_own_elasticity():
    nests = {"production": ENERGY, "consumption": {"goods": nest(*GOODS, elasticity=3)}}
    found, a = solve(three_sector(), *SHOCKS, nests=nests), "a_farm"
    dearer = found.value("price", "c_farm") / found.value("price", "c_industry")
    for variable, buyer, elasticity in (("intermediate_use", a, 1.7), ("consumption", "households", 3)):
        farm, industry = (found.ratio(variable, c, buyer) for c in GOODS)
        assert farm / industry == pytest.approx(dearer**-elasticity)
    dearer = found.value("nest_price", "energy", a) / found.value("wage", "capital", a)
    shift = found.ratio("nest_use", "energy", a) / found.ratio("factor_use", "capital", a)
    assert shift == pytest.approx(dearer**-0.4)
    assert found.value("real_gdp") == pytest.approx(found.value("real_gdp_production"))


@pytest.mark.parametrize("nests", [None, {"production": ENERGY}])
def test_productivity_of_every_factor_is_productivity(nests):
    by_factor = solve(three_sector(), shock("productivity", by=["labour", "capital"], set=1.2), nests=nests)
    whole = solve(three_sector(), shock("productivity", set=1.2), nests=nests)
    whole.table = whole.table.drop("productivity", level=0)
    assert_same(by_factor, whole)


def test_more_productive_labour_is_more_labour():
    better = solve(three_sector(), shock("productivity", by="labour", set=1.2))
    more = solve(three_sector(), shock("factor_supply", ["labour"], set=1.2))
    assert better.value("real_gdp") == pytest.approx(more.value("real_gdp"))
    assert better.value("factor_price", "labour") == pytest.approx(1.2 * more.value("factor_price", "labour"))


def test_a_portfolio_is_divided_nest_by_nest():
    study = load_study(
        {"nests": {"portfolio": {"deposits": nest("time_deposits", "property", elasticity=9)}}}
    )
    ctx = assemble(calibrate(three_sector()), Design(study))
    tree = arrange(ctx, "portfolio", "households", {"time_deposits": 30, "property": 10, "loans": 60})
    assert [each.name for each in tree.walk()] == ["portfolio", "financial", "deposits"]
    found = tree.allocate(100, {"time_deposits": 0.9, "property": 1, "loans": 1})
    inner = 0.75 * 0.9**9 + 0.25
    deposits = 100 * 0.4 * inner ** (4 / 9) / (0.4 * inner ** (4 / 9) + 0.6)
    assert value(found["property"]) == pytest.approx(deposits * 0.25 / inner)
    assert value(found["loans"]) == pytest.approx(100 - deposits)


def test_an_input_may_be_in_two_nests_for_different_accounts():
    nests = {
        "one": nest(*GOODS, accounts="a_farm"),
        "two": nest("value_added", "c_farm", accounts="a_industry"),
    }
    found = solve(three_sector(), *SHOCKS, nests={"production": nests})
    assert list(found.table.loc["nest_use"].index) == [("one", "a_farm"), ("two", "a_industry")]


def test_nests_reach_the_sources_and_the_calibration():
    nests = {"production": ENERGY, "consumption": {"goods": nest(*GOODS)}}
    found = solve(three_sector(), *SHOCKS, nests=nests, analysis={"sources": True})
    parts = found.results.tables["sources"].query("variable == 'price' and account == 'c_building'")
    assert parts.contribution.sum() == pytest.approx(found.value("price", "c_building") - 1, rel=1e-4)
    table = found.results.parameters().query("account == 'a_farm' and parameter == 'value_share'")
    assert set(table[table.block == "value_added"].by) == {"labour", "capital_energy"}
    assert np.allclose(table.groupby("block").value.sum(), 1)


def swept(**sweep):
    scenarios = [
        {"name": "plain", "shock": SHOCKS},
        {"name": "own", "shock": SHOCKS, "nests": {"production": ENERGY}},
    ]
    return cge.sweep({"scenario": scenarios, "sweep": sweep}, sam=three_sector(), workers=1)


def test_a_sweep_varies_the_elasticity_of_a_nest():
    table = swept(grid=[{"elasticity": "nests.production.energy", "values": [0.3], "name": "e"}]).tables[
        "grid"
    ]
    nests = {"production": ENERGY | {"energy": nest(*GOODS, elasticity=0.3)}}
    found = table.query("scenario == 'own' and variable == 'real_gdp'").value
    assert list(found) == pytest.approx(
        [solve(three_sector(), *SHOCKS, nests=nests).value("real_gdp")], rel=1e-9
    )
    assert "nests.production.capital_energy" in swept(draws=4).report()
    with pytest.raises(cge.InputError, match=r'Did you mean "nests.production.energy"'):
        swept(grid=[{"elasticity": "nests.production.enrgy", "values": [0.3]}])


@pytest.mark.parametrize(
    ("nests", "says"),
    [
        ({"a": nest(*GOODS), "b": nest("c_farm")}, 'production.b: "c_farm" is in two nests, "a" and "b"'),
        ({"a": nest("a", "c_farm")}, '"a" holds itself: a > a'),
        ({"a": nest("b"), "b": nest("c"), "c": nest("a")}, "holds itself: a > b > c > a"),
        ({"a": nest("value_added", **{"in": "value_added"})}, "holds itself: a > value_added > a"),
        ({"a": nest("c_frm")}, 'Did you mean "c_farm"'),
        ({"a": nest("c_farm", **{"in": "value_aded"})}, 'Did you mean "value_added"'),
        ({"a": nest("c_farm", accounts="households")}, "is not an activity"),
        ({"a": nest("c_farm", elasticity={"a_farm": 1})}, "Add a `default`"),
        ({"a": nest("c_farm", elasticity=-1)}, "must be 0 or more"),
        ({"labour": nest("c_farm")}, "Give this nest another"),
        ({"a": {"of": GOODS}}, "`nests.production.a.elasticity` is missing"),
        ({"a": nest("c_farm", acounts=["a_farm"])}, 'Did you mean "accounts"'),
    ],
)
def test_a_bad_nest_is_refused(nests, says):
    with pytest.raises(cge.InputError) as refused:
        solve(three_sector(), nests={"production": nests})
    assert says in str(refused.value)
