"""Excises, taxes and controls on some buyers, and satellite accounts."""

import pytest

import cge
from cge.model import calibrate
from tests.economies import shock, solve, solve_each, three_sector
from tests.model.money.banks import MONEY, banks

BUYERS = ["a_farm", "a_industry", "households", "state", "equipment"]  # of c_farm
REAL = [("real_gdp",), ("utility", "households"), ("output", "a_farm"), ("total_tax_revenue",), ("gdp",)]
CO2 = {"c_farm": 124.5, "c_industry": {"households": 300}, "a_industry": 40, "capital": {"a_farm": 9}}
SATELLITES = {"amounts": {"co2": CO2, "jobs": {"labour": 1783}}}


def assert_same_economy(found, expected):
    assert [found.value(*key) for key in REAL] == pytest.approx([expected.value(*key) for key in REAL])
    assert found.value("gdp") == pytest.approx(found.value("gdp_income"))


@pytest.mark.parametrize("tax", ["sales_tax", "excise"])
def test_a_tax_on_every_buyer_is_the_tax_on_all(tax):
    each = solve(three_sector(), shock(tax, ["c_farm"], by=BUYERS, set=0.2))
    together = solve(three_sector(), shock(tax, ["c_farm"], set=0.2))
    assert_same_economy(each, together)
    for variable in ("tax_revenue", "static_tax_revenue"):
        assert each.value(variable, tax) == pytest.approx(together.value(variable, tax))
    assert each.value("buyer_price", "c_farm", "state") == pytest.approx(together.value("price", "c_farm"))


@pytest.mark.parametrize("tax", ["sales_tax", "excise"])
def test_set_gives_a_buyer_its_whole_rate(tax):
    spared = solve(three_sector(), shock(tax, ["c_farm"], set=0.2), shock(tax, ["c_farm"], by="state", set=0))
    others = solve(three_sector(), shock(tax, ["c_farm"], by=[b for b in BUYERS if b != "state"], set=0.2))
    assert_same_economy(spared, others)
    assert spared.value(f"{tax}_by_buyer", "c_farm", "state") == pytest.approx(0)


def test_an_excise_is_real_and_vat_falls_on_top_of_it():
    taxes = shock("excise", ["c_farm"], by="households", set=0.3), shock("vat", set=0.1)
    found = solve(three_sector(), *taxes, closure={"numeraire": "labour"})
    excise = 0.3 * found.value("cpi")
    paid = found.value("buyer_price", "c_farm", "households")
    assert paid == pytest.approx(1.1 * (found.value("price", "c_farm") + excise))
    bought = found.value("consumption", "c_farm", "households")
    assert found.value("tax_revenue", "excise") == pytest.approx(excise * bought)


def test_a_price_fixed_for_one_buyer_is_the_subsidy_that_gives_it():
    subsidy = solve(three_sector(), shock("excise", ["c_farm"], by="households", set=-0.3))
    price = subsidy.value("buyer_price", "c_farm", "households")
    fixed = solve(three_sector(), shock("administered_price", ["c_farm"], by="households", set=price))
    assert fixed.value("price_subsidy", "c_farm") == pytest.approx(-subsidy.value("tax_revenue", "excise"))
    assert fixed.value("utility", "households") == pytest.approx(subsidy.value("utility", "households"))
    assert fixed.value("buyer_price", "c_farm", "state") == fixed.value("price", "c_farm")
    assert fixed.value("gdp") == pytest.approx(fixed.value("gdp_income"))


def test_only_a_buyer_can_be_named():
    with pytest.raises(cge.InputError, match='"a_building" is not a buyer of it'):
        solve(three_sector(), shock("excise", ["c_farm"], by="a_building", set=0.1))


def test_a_satellite_moves_with_what_it_is_tied_to():
    found = solve(three_sector(), shock("productivity", ["a_farm"], set=1.2), satellites=SATELLITES)
    expected = (
        0.1 * found.value("supply", "c_farm")
        + 300 * found.ratio("consumption", "c_industry", "households")
        + 40 * found.ratio("output", "a_industry")
        + 9 * found.ratio("factor_use", "capital", "a_farm")
    )
    assert found.value("satellite", "co2") == pytest.approx(expected)
    assert found.value("satellite_use", "jobs", "a_farm") == pytest.approx(
        found.value("factor_use", "labour", "a_farm")
    )


def test_a_tax_on_a_satellite_of_one_good_is_an_excise():
    tonnes = {"amounts": {"co2": {"c_farm": 124.5}}}
    carbon = solve(three_sector(), shock("satellite_tax", set=2), satellites=tonnes)
    assert_same_economy(carbon, solve(three_sector(), shock("excise", ["c_farm"], set=0.2)))


@pytest.mark.parametrize("unit", [1, 1e9])
def test_a_cap_that_binds_and_its_tax_have_one_solution(unit):
    def scaled(amounts):
        return {k: scaled(x) if isinstance(x, dict) else x * unit for k, x in amounts.items()}

    nests = {"production": {"energy": {"of": ["c_farm", "capital"], "elasticity": 0.9}}}
    study = {"satellites": scaled(SATELLITES), "nests": nests}
    cap = {
        "variable": "satellite",
        "of": "co2",
        "change_pct": -5,
        "parameter": "satellite_tax",
        "accounts": "co2",
    }
    capped = solve(three_sector(), targets=[cap], **study)
    tax = capped.value("satellite_tax", "co2", "households")
    taxed = solve(three_sector(), shock("satellite_tax", ["co2"], set=tax), **study)
    assert taxed.ratio("satellite", "co2") == pytest.approx(0.95)
    assert taxed.value("tax_revenue", "satellite_tax") == pytest.approx(tax * taxed.value("satellite", "co2"))
    assert_same_economy(capped, taxed)


def test_a_cap_that_does_not_bind_is_warned_of():
    cap = {
        "variable": "satellite",
        "of": "co2",
        "change_pct": 2,
        "parameter": "satellite_tax",
        "accounts": "co2",
    }
    found = solve(three_sector(), targets=[cap], satellites=SATELLITES)
    assert any("does not bind" in note for note in found.results.notes)


def test_they_all_reach_the_sources_and_the_years():
    shocks = [
        shock("satellite_tax", ["co2"], set=0.5),
        shock("excise", ["c_industry"], set=0.1),
        shock("sales_tax", ["c_farm"], by="a_industry", add=0.1),
        shock("administered_price", ["c_building"], by="households", set=0.9),
    ]
    found = solve(
        three_sector(), *shocks, satellites=SATELLITES, analysis={"sources": True, "subtotals": True}
    )
    sources = set(found.results.tables["sources"].query("variable == 'cpi'").source)
    assert {"satellite_tax", "excise", "sales_tax", "price_subsidy"} <= sources
    target = {"variable": "buyer_price", "of": ["c_farm", "state"], "change_pct": 5, "parameter": "excise"}
    reform = {"shock": shocks, "target": [target | {"accounts": "c_farm", "by": "state"}]}
    [later] = solve_each(three_sector(), [reform], satellites=SATELLITES, dynamics={"years": 2})
    assert later.ratio("buyer_price", "c_farm", "state") == pytest.approx(1.05)


def satellites_from(tmp_path, *rows):
    (tmp_path / "co2.csv").write_text("\n".join(["Satellite;Of;By;Amount", *rows]), encoding="utf-8")
    return solve(three_sector(), satellites={"table": str(tmp_path / "co2.csv")})


def test_a_row_without_a_user_is_shared_among_the_others(tmp_path):
    found = satellites_from(
        tmp_path, "co2;c_building;;63,5", "CO2;C_building;households;1", "co2;output;a_farm;2"
    )
    shares = found.table.sort_index().loc["satellite_use", "co2"].base.to_dict()
    assert shares == pytest.approx({"a_industry": 6.5, "structures": 57, "households": 1, "a_farm": 2})


@pytest.mark.parametrize(
    ("row", "says"),
    [
        ("co2;c_frm;;1", 'Did you mean "c_farm"'),
        ("co2;c_farm;a_building;1", 'the SAM shows no "c_farm" for "a_building"'),
        ("co2;labour;;2", "also given in co2.csv, row 2"),
        ("co2;a_farm;households;2", "Leave `by` blank"),
        ("co2;c_farm;;many", "not a number"),
        ("co2;c_farm;;", "`amount` is blank"),
        (";c_farm;;1", "`satellite` is blank"),
    ],
)
def test_a_bad_row_is_refused(tmp_path, row, says):
    with pytest.raises(cge.InputError) as refused:
        satellites_from(tmp_path, "co2;labour;;1", row)
    assert says in str(refused.value) and "co2.csv, row 3" in str(refused.value)


def test_the_report_words_them_in_each_language(tmp_path):
    shocks = shock("vat", set=0.1), shock("satellite_tax", ["co2"], set=0.5)
    results = solve(three_sector(), *shocks, satellites=SATELLITES, vat={"collection": 0.8}).results
    findings = " ".join(results.findings())
    assert "20.0% of the liability is not collected" in findings and "co2 goes from 473.5 to" in findings
    assert "co2, by source" in results.report() and "VAT by commodity" in results.report()
    assert "حساب‌های اقماری" in results.report(lang="fa")
    results.write(tmp_path)
    assert (tmp_path / "results.xlsx").is_file()


def test_under_money_an_excise_on_every_buyer_is_still_the_excise_on_all():
    base = calibrate(banks())
    good, buyers = next(iter(base.purchases.items()))
    shocks = shock("vat", set=0.05), shock("satellite_tax", set=0.01)
    study = {
        "money": MONEY,
        "vat": {"exempt": base.supplied[-1]},
        "satellites": {"amounts": {"co2": {good: 100}}},
        "nests": {"production": {"energy": {"of": [good, "capital"], "elasticity": 0.6}}},
        "analysis": {"sources": True},
    }
    each, together = (
        solve(banks(), *shocks, shock("excise", [good], by=by, set=0.1), **study)
        for by in (list(buyers), None)
    )
    for variable in ("real_gdp", "vat_revenue", "budget_balance", "cpi"):
        assert each.value(variable) == pytest.approx(together.value(variable))
    assert each.value("gdp") == pytest.approx(each.value("gdp_income"))
