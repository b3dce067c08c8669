"""Quotas, preferential exchange rates, export demand, product mixes and resource rents."""

import pytest

import cge
from tests.economies import assert_same, make_sam, shock, solve, solve_each, three_sector

SALES_TAX = shock("sales_tax", set=0.1)
PREFERENTIAL = {"preferential_rates": {"imports": {"c_farm": 0.25}, "exports": {"c_industry": 0.8}}}
RENT = {"resources": {"rents": {"a_farm": {"share": 0.5, "owners": {"households": 0.5, "firms": 0.5}}}}}


@pytest.mark.parametrize(("tax", "side"), [("tariff", "imports"), ("export_tax", "exports")])
def test_a_quota_is_a_tax_whose_revenue_is_a_rent(tax, side):
    holders = {"recipients": {"households": 0.7, "world": 0.3}}
    taxed = solve(three_sector(), SALES_TAX, shock(tax, ["c_industry"], add=0.2, **holders))
    quota = shock(f"{side[:-1]}_quota", ["c_industry"], set=taxed.value(side, "c_industry"), **holders)
    limited = solve(three_sector(), SALES_TAX, quota)
    for variable in ("price", "output", "imports", "exports", "utility", "gdp", "gdp_income"):
        assert limited.table.value[variable].tolist() == pytest.approx(taxed.table.value[variable].tolist())
    assert limited.value("quota_premium", "c_industry", side) == pytest.approx(0.2)
    assert limited.value("tax_revenue", "sales_tax") == pytest.approx(taxed.value("tax_revenue", "sales_tax"))
    rent = limited.value("quota_rent", "c_industry", side)
    assert limited.value("total_tax_revenue") + rent == pytest.approx(taxed.value("total_tax_revenue"))
    assert "quota binds" in " ".join(limited.results.findings())


@pytest.mark.parametrize("side", ["imports", "exports"])
def test_a_quota_that_is_nearly_a_ban(side):
    name, trade = f"{side[:-1]}_quota", solve(three_sector()).base(side, "c_industry")
    for size, is_warned in [
        ({"set": 0.019 * trade}, True),
        ({"set": 0.021 * trade}, False),
        ({"multiply": 0.019}, False),
    ]:
        notes = solve(three_sector(), shock(name, ["c_industry"], **size)).results.notes
        assert ("nearly a ban" in " ".join(notes)) == is_warned


def test_a_loose_quota_does_nothing():
    loose = solve(
        three_sector(), SALES_TAX, shock("import_quota", multiply=1.5), shock("export_quota", multiply=2)
    )
    assert_same(loose, solve(three_sector(), SALES_TAX))
    assert "does not bind" in " ".join(loose.results.findings())


def test_a_quota_binds_only_from_its_year_and_never_in_the_baseline():
    dynamics = {"years": 4, "labour_growth": {"default": 0, "labour": 0.1}}
    frozen = solve(three_sector(), shock("import_quota", ["c_farm"], multiply=1, start=3), dynamics=dynamics)
    path = frozen.results.tables["paths"].query("variable == 'imports' and account == 'c_farm'")
    assert path.base.is_monotonic_increasing
    assert path.value.tolist() == pytest.approx([*path.base[:2], path.base.iloc[0], path.base.iloc[0]])


def test_a_target_can_free_a_quota():
    def target(change):
        return {
            "variable": "output",
            "of": "a_farm",
            "change_pct": change,
            "parameter": "import_quota",
            "accounts": "c_farm",
        }

    more, less = solve_each(three_sector(), [{"target": [target(1)]}, {"target": [target(-1)]}])
    again = solve(three_sector(), shock("import_quota", ["c_farm"], set=more.value("import_quota", "c_farm")))
    assert again.ratio("output", "a_farm") == pytest.approx(1.01)
    assert "its rent is a subsidy" in str(less.results.notes)


def test_subtotals_pass_the_point_where_a_quota_binds():
    shocks = shock("import_quota", ["c_farm"], multiply=1.1), shock("world_import_price", ["c_farm"], set=0.7)
    solved = solve(three_sector(), *shocks, analysis={"subtotals": True})
    parts = solved.results.tables["subtotals"].query("variable == 'quota_premium'").contribution.tolist()
    assert parts[0] < 0 < parts[1]
    assert sum(parts) == pytest.approx(solved.value("quota_premium", "c_farm", "imports"), rel=1e-3)


def test_a_sweep_crosses_that_point():
    study = {"scenario": [{"name": "s", "shock": [shock("import_quota", ["c_farm"], multiply=0.9)]}]}
    grid = {"grid": [{"shock": "import_quota", "values": [0.1, 0.9, 1.2]}], "variables": ["imports"]}
    table = cge.sweep(study | {"sweep": grid}, sam=three_sector()).tables["grid"]
    assert table.query("account == 'c_farm'").change_pct.tolist() == pytest.approx([-90, -10, 0], abs=1e-6)


def with_preferential_rates(*, at_market_rate):
    """Food comes in at half the market rate, and the state sells the currency that oil earns at that rate."""
    kinds = {"food": "sector", "oil": "sector", "cloth": "sector", "labour": "labour", "people": "household"}
    kinds |= {"state": "government", "world": "world"}
    payments = {
        "food": {"labour": 40, "world": 10},
        "oil": {"labour": 20},
        "cloth": {"labour": 40, "world": 20},
        "labour": {"people": 100},
        "people": {"food": 40, "cloth": 30, "oil": 10, "state": 20},
        "state": {"food": 10, "cloth": 10},
        "world": {"oil": 10, "cloth": 20},
    }
    if at_market_rate:
        kinds |= {"subsidy": "tariff", "levy": "export_tax"}
        payments["food"] |= {"world": 20, "subsidy": -10}
        payments["oil"]["levy"], payments["world"]["oil"] = 10, 20
        payments |= {"subsidy": {"state": -10}, "levy": {"state": 10}}
    return make_sam(kinds, payments)


def test_unifying_rates_is_ending_a_subsidy_and_a_levy():
    """The same economy, recorded at the market rate, needs only a tariff and an export tax."""
    dearer = shock("world_import_price", ["food"], set=1.2)
    rates = {"imports": {"food": 0.5}, "exports": {"oil": 0.5}}
    unified = [shock("import_exchange_rate", set=1), shock("export_exchange_rate", set=0.75)]
    solved = solve(with_preferential_rates(at_market_rate=False), dearer, *unified, preferential_rates=rates)
    taxes = [shock("tariff", ["food"], set=0), shock("export_tax", ["oil"], set=0.25)]
    expected = solve(with_preferential_rates(at_market_rate=True), dearer, *taxes)
    for variable in ("price", "output", "utility", "exchange_rate", "real_gdp", "real_gdp_production", "gdp"):
        assert solved.table.value[variable].tolist() == pytest.approx(expected.table.value[variable].tolist())
    assert solved.base("exchange_subsidy", "food", "imports") == pytest.approx(10)
    assert -solved.value("exchange_subsidy", "oil", "exports") == pytest.approx(
        expected.value("tax_revenue", "export_tax")
    )
    assert solved.value("gdp_income") == pytest.approx(solved.value("gdp"))


def test_a_saved_subsidy_is_revenue_and_its_unrecorded_part_a_transfer():
    sam, rates = with_preferential_rates(at_market_rate=False), {"imports": {"food": 0.5}}
    solved = solve(sam, shock("import_exchange_rate", set=1), preferential_rates=rates)
    # At half the market rate, the unrecorded part of imports equals the recorded part.
    before, after = (
        solved.value("exchange_rate") * read("imports", "food") for read in (solved.base, solved.value)
    )
    assert solved.value("external_balance", "transfers") == pytest.approx(before - after)
    assert solved.base("government_revenue", "preferential_exchange") == 0
    assert solved.value("government_revenue", "preferential_exchange") == pytest.approx(before)
    assert "trade in food at the official rate" in " ".join(solved.results.notes)
    other = solve(sam, shock("world_import_price", set=1.1), preferential_rates=rates)
    assert "official rate" not in " ".join(other.results.notes)


def test_exports_move_along_the_worlds_demand_curve():
    solved = solve(
        three_sector(), shock("productivity", multiply=1.1), elasticities={"export_demand": {"c_farm": 3}}
    )
    abroad = {
        c: solved.value("export_price", c) / solved.value("exchange_rate") for c in ("c_farm", "c_industry")
    }
    assert solved.ratio("exports", "c_farm") == pytest.approx(abroad["c_farm"] ** -3)
    assert abroad["c_farm"] < abroad["c_industry"] == pytest.approx(1)


@pytest.mark.parametrize("elasticity", [0, 2])
def test_an_activity_shifts_between_its_products(elasticity):
    kinds = {
        "farm": "activity",
        "wool": "commodity",
        "meat": "commodity",
        "labour": "labour",
        "people": "household",
    }
    payments = {
        "farm": {"labour": 100},
        "wool": {"farm": 30},
        "meat": {"farm": 70},
        "labour": {"people": 100},
    }
    sam = make_sam(kinds, payments | {"people": {"wool": 30, "meat": 70}})
    tax = shock("sales_tax", ["wool"], set=0.5, recipients={"people": 1})
    solved = solve(sam, tax, elasticities={"transformation": elasticity})
    # Supply has this elasticity to the relative price, and demand has 1.
    assert solved.ratio("supply", "wool") / solved.ratio("supply", "meat") == pytest.approx(
        1.5 ** (-elasticity / (1 + elasticity))
    )


def test_a_resource_stays_and_its_owners_bear_its_price():
    solved = solve(three_sector(), shock("world_export_price", ["c_farm"], set=0.5), **RENT)
    plain = solve(three_sector(), shock("world_export_price", ["c_farm"], set=0.5))
    assert solved.base("income", "a_farm_rent") == pytest.approx(
        plain.base("factor_use", "capital", "a_farm") / 2
    )
    assert solved.table.base["disposable_income"].tolist() == pytest.approx(
        plain.table.base["disposable_income"].tolist()
    )
    assert solved.ratio("factor_use", "a_farm_rent", "a_farm") == pytest.approx(1)
    assert solved.value("factor_price", "a_farm_rent") < solved.value("wage", "capital", "a_farm")
    assert solved.value("factor_income", "a_farm_rent", "firms") == pytest.approx(
        solved.value("income", "a_farm_rent") / 2
    )


def test_the_numeraire_changes_nothing_real_and_sources_add_up():
    shocks = [shock("import_quota", ["c_industry"], multiply=0.8), shock("import_exchange_rate", set=1)]
    study = {"elasticities": {"export_demand": 4}, "analysis": {"sources": True}, **PREFERENTIAL, **RENT}
    plain, doubled = solve_each(
        three_sector(), [{"shock": shocks}, {"shock": [*shocks, shock("price_level", set=2)]}], **study
    )
    assert_same(doubled, plain, prices=2)
    assert {"quota_premium", "import_exchange_rate", "rent"} <= set(plain.results.tables["sources"].source)


def rent(**changes):
    return {"resources": {"rents": {"a_farm": RENT["resources"]["rents"]["a_farm"] | changes}}}


@pytest.mark.parametrize(
    ("shocks", "study", "error"),
    [
        ([shock("import_quota", set=0)], {}, "some trade must remain"),
        ([shock("export_quota", ["c_building"], multiply=0.5)], {}, "not a commodity made for export"),
        ([shock("import_exchange_rate", set=1)], {}, r"needs \[preferential_rates\] imports"),
        ([shock("import_exchange_rate", ["c_industry"], set=1)], PREFERENTIAL, "not a commodity in"),
        ([], {"preferential_rates": {"imports": {"c_building": 0.5}}}, "not a commodity with such trade"),
        ([], {"preferential_rates": {}}, "give `imports` or `exports`"),
        ([], {"elasticities": {"export_demand": 0}}, "export_demand"),
        ([], rent(owners={"banks": 1}), "but has only 42 from that capital"),
        ([], rent(owners={"firms": 0.5}), "add up to 0.5"),
        ([], rent(owners={"frms": 1}), 'Did you mean "firms"'),
        ([], rent(share=90), "share"),
    ],
)
def test_bad_input(shocks, study, error):
    with pytest.raises(cge.InputError, match=error):
        solve(three_sector(), *shocks, **study)
