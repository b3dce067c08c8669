"""The value-added tax, against the input-output price model and other derivations."""

import numpy as np
import pytest

import cge
from tests.economies import assert_same, make_sam, shock, solve, solve_each, three_sector

GOODS = ["food", "metal", "bank"]
INPUTS = np.array([[10.0, 5, 2], [20, 30, 12], [6, 15, 6]])  # by good, then by activity
FINAL = np.array([83.0, 58, 33])
OUTPUT = INPUTS.sum(axis=1) + FINAL
WAGES = OUTPUT - INPUTS.sum(axis=0)
ONE_WAGE = {"numeraire": "labour", "factors": "mobile"}
LEONTIEF = {"elasticities": {"production": 0, "intermediate": 0}, "closure": ONE_WAGE}
TO_HOUSEHOLD = {"recipients": {"home": 1}}


def closed(paid=(0, 0, 0), bought=INPUTS, final=FINAL):
    """One factor and one household. Each good pays `paid` into an account that the household gets."""
    kinds = dict.fromkeys(GOODS, "sector") | {"labour": "labour", "home": "household", "tax": "sales_tax"}
    wages = bought.sum(axis=1) + final - bought.sum(axis=0) - paid
    payments = {
        a: dict(zip(GOODS, bought[:, j], strict=True)) | {"labour": wages[j], "tax": paid[j]}
        for j, a in enumerate(GOODS)
    }
    payments |= {"labour": {"home": wages.sum()}, "home": dict(zip(GOODS, final, strict=True))}
    if not any(paid):
        del kinds["tax"]
        return make_sam(kinds, {a: {b: x for b, x in own.items() if x} for a, own in payments.items()})
    return make_sam(kinds, payments | {"tax": {"home": sum(paid)}})


def prices(found, variable="price", by=""):
    return np.array([found.value(variable, c, by) for c in GOODS])


def test_without_exemptions_no_price_moves_before_vat():
    rates = [shock("vat", set=0.2, **TO_HOUSEHOLD), shock("vat", ["food"], set=0.05, **TO_HOUSEHOLD)]
    found = solve(closed(), *rates, **LEONTIEF)
    assert prices(found) == pytest.approx(1)
    assert prices(found, "buyer_price", "home") == pytest.approx([1.05, 1.2, 1.2])
    assert found.value("cpi") == pytest.approx(FINAL @ [1.05, 1.2, 1.2] / FINAL.sum())


def test_an_exemption_gives_the_prices_of_the_input_output_model():
    found = solve(closed(), shock("vat", set=0.2, **TO_HOUSEHOLD), vat={"exempt": "bank"}, **LEONTIEF)
    stuck = np.outer([0.2, 0.2, 0], [0, 0, 1])
    expected = np.linalg.solve(np.eye(3) - (INPUTS * (1 + stuck) / OUTPUT).T, WAGES / OUTPUT)
    assert prices(found) == pytest.approx(expected)
    hidden = 0.2 * expected[:2] @ INPUTS[:2, 2] * found.ratio("output", "bank")
    assert found.value("hidden_vat", "bank") == pytest.approx(hidden)
    assert found.value("vat_revenue") == pytest.approx(hidden + found.value("vat_paid", "home"))
    assert found.value("vat_revenue", "bank") == 0


def test_a_uniform_vat_that_is_handed_back_changes_nothing_real():
    found = solve(closed(), shock("vat", set=0.15, **TO_HOUSEHOLD), closure={"numeraire": "labour"})
    assert [found.ratio("output", a) for a in GOODS] == pytest.approx([1, 1, 1])
    assert found.ratio("utility", "home") == pytest.approx(1)
    assert found.value("vat_revenue") == pytest.approx(0.15 * FINAL.sum())


# The same economy with a VAT of 20% on final sales, at the buyers' prices that a SAM would show.
WITH_VAT = {"paid": 0.2 * FINAL, "final": 1.2 * FINAL}
LAW = {"account": "tax", "rate": 0.2}


def test_zero_rating_costs_more_than_exempting():
    scenarios = [{"shock": [shock("vat", ["food"], set=0)]}, {"vat": {"exempt": ["food"]}}]
    zero, exempt = (
        each.value("static_tax_revenue", "vat") - each.base("static_tax_revenue", "vat")
        for each in solve_each(closed(**WITH_VAT), scenarios, vat=LAW)
    )
    assert zero == pytest.approx(-0.2 * FINAL[0])
    # Food's makers lose the credit on their taxed inputs.
    assert exempt == pytest.approx(zero + 0.2 * INPUTS[1:, 0].sum())


def test_a_sam_that_holds_a_vat_describes_the_same_economy():
    """Its prices are those of the economy without one, at the same rates."""
    reform = {"shock": [shock("vat", set=0.3)], "vat": {"exempt": ["bank"]}}
    [existing] = solve_each(closed(**WITH_VAT), [reform], vat=LAW, closure={"numeraire": "labour"})
    new = solve(
        closed(),
        shock("vat", set=0.3, **TO_HOUSEHOLD),
        vat={"exempt": "bank"},
        closure={"numeraire": "labour"},
    )
    for key in [("vat_revenue",), ("gdp",), ("gdp_income",), *(("output", a) for a in GOODS)]:
        assert existing.value(*key) == pytest.approx(new.value(*key))
    assert existing.value("real_gdp") == pytest.approx(existing.value("real_gdp_production"))
    assert existing.value("gdp") == pytest.approx(existing.value("gdp_income"))


def test_each_commodity_yields_what_the_sam_says():
    """Food pays half of what it owes, and metal pays 7 more than it owes."""
    paid, final = np.array([8.3, 11.6 + 7, 6.6]), np.array([83 * 1.1, 58 * 1.2, 33 * 1.2])
    found = solve(closed(paid, final=final), shock("vat_collection", set=1), vat=LAW)
    assert [found.base("vat_collection", c) for c in GOODS] == pytest.approx([0.5, 1, 1])
    assert [found.base("vat_revenue", c) for c in GOODS] == pytest.approx([8.3, 11.6, 6.6])
    assert [found.base("other_sales_tax", c) for c in GOODS] == pytest.approx([0, 7, 0])
    assert (found.base("vat_gap"), found.value("vat_gap")) == pytest.approx((8.3, 0))


def test_investment_bears_the_share_of_exempt_activities_in_capital_income():
    law = {"exempt": ["c_farm"], "collection": 0.8, "unrefunded": {"structures": 1}}
    found = solve(three_sector(), shock("vat", set=0.1), vat=law)
    markups = {
        b: found.value("buyer_price", "c_industry", b) / found.value("price", "c_industry") - 1
        for b in ("a_farm", "a_industry", "state", "structures", "equipment")
    }
    assert list(markups.values()) == pytest.approx([0.08, 0, 0.08, 0.08, 0.08 * 495 / 1789])
    assert found.value("gdp") == pytest.approx(found.value("gdp_income"))


def test_a_target_on_revenue_finds_the_rate():
    revenue = solve(three_sector(), shock("vat", set=0.1), vat={"exempt": "c_farm"}).value("vat_revenue")
    target = {"variable": "vat_revenue", "value": revenue, "parameter": "vat"}
    found = solve(three_sector(), targets=[target], vat={"exempt": "c_farm"})
    assert (found.value("vat", "c_industry"), found.value("vat", "c_farm")) == pytest.approx((0.1, 0))


def test_the_numeraire_changes_nothing_real():
    taxes = [shock("vat", set=0.1), shock("excise", ["c_farm"], by="households", set=0.2)]
    doubled = solve(three_sector(), *taxes, shock("price_level", set=2), vat={"exempt": "c_building"})
    assert_same(doubled, solve(three_sector(), *taxes, vat={"exempt": "c_building"}), prices=2)


def test_subtotals_and_sources_know_the_rate_from_the_exemption():
    reform = {"shock": [shock("vat", add=0.05)], "vat": {"exempt": ["bank"]}}
    analysis = {"subtotals": True, "sources": True, "marginal_cost": True}
    [found] = solve_each(closed(**WITH_VAT), [reform], vat=LAW, analysis=analysis, **LEONTIEF)
    tables = found.results.tables
    parts = tables["sources"].query("variable == 'cpi'").set_index("source").contribution
    assert set(parts.index) == {"vat", "vat_exemption"}
    assert parts.sum() == pytest.approx(found.value("cpi") - 1, rel=1e-4)
    assert len(tables["subtotals"].query("variable == 'cpi'")) >= 2


def test_a_reform_comes_in_over_the_years():
    reform = {"shock": [shock("vat", set=0.1, start=2, phase_in=2)]}
    [found] = solve_each(three_sector(), [reform], dynamics={"years": 3})
    path = found.results.tables["paths"].query("variable == 'vat' and account == 'c_farm'")
    assert list(path.value) == pytest.approx([0, 0.05, 0.1])


@pytest.mark.parametrize(
    ("law", "own", "says"),
    [
        ({"account": "tariff", "rate": 0.1}, None, 'vat.account: "tariff" collects no tax on sales'),
        ({"account": "tarif", "rate": 0.1}, None, 'Did you mean "tariff"'),
        ({"rate": 0.1}, None, "name the SAM's `account`"),
        ({"account": "tariff", "rate": 14}, None, "For 14%, write 0.14"),
        ({"exempt": ["c_frm"]}, None, 'vat.exempt: "c_frm" is not a commodity'),
        ({"collection": 80}, None, "must be 1 or less"),
        ({"exempt": []}, {"exempt": ["c_frm"]}, 'vat: "c_frm" is not a commodity'),
        ({"exempt": []}, {"rate": 0.2}, "a scenario can change only `exempt`"),
    ],
)
def test_a_bad_law_is_refused(law, own, says):
    with pytest.raises(cge.InputError) as refused:
        solve_each(three_sector(), [{"vat": own}], vat=law)
    assert says in str(refused.value)


def test_a_rate_on_an_exempt_good_is_warned_of():
    found = solve(three_sector(), shock("vat", ["c_farm"], set=0.1), vat={"exempt": "c_farm"})
    assert any("c_farm is exempt" in note for note in found.results.notes)


def test_a_sweep_and_a_revenue_curve_move_the_rate():
    study = {
        "vat": LAW,
        "closure": ONE_WAGE,
        "scenario": [{"name": "rise", "shock": [shock("vat", set=0.3)]}],
        "sweep": {"grid": [{"shock": "vat", "values": [0.1, 0.25]}], "variables": ["vat_revenue"]},
    }
    # A uniform VAT that is handed back moves no quantity, so its revenue is in proportion to its rate.
    grid = cge.sweep(study, sam=closed(**WITH_VAT), workers=1).tables["grid"]
    found = grid.query("variable == 'vat_revenue' and account == ''").value
    assert list(found) == pytest.approx([0.1 * FINAL.sum(), 0.25 * FINAL.sum()])
    curve = {"revenue_curve": [{"amounts": [0.1, 0.25]}]}
    table = cge.run(study | {"analysis": curve}, sam=closed(**WITH_VAT)).tables["revenue_curve"]
    assert list(table.static_revenue) == pytest.approx([-0.1 * FINAL.sum(), 0.05 * FINAL.sum()])
