"""What each shock changes, and which are refused."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, assert_same, hosoe, shock, solve, three_sector
from tests.model.random_sams import sam_with


def after(*shocks, **study):
    return solve(three_sector(), *shocks, **study)


def test_taxes_fall_on_their_bases():
    found = after(
        shock("production_tax", ["a_farm"], set=0.1),
        shock("sales_tax", ["c_building"], set=0.05),
        shock("tariff", ["c_industry"], set=0.3),
        shock("export_tax", ["c_farm"], set=0.2),
        shock("factor_tax", ["labour"], by=["a_industry"], set=0.15),
        shock("direct_tax", ["households"], set=0.12),
    )
    sam = found.sam()
    assert sam.loc["production_tax", "a_farm"] == approx(0.1 / 1.1 * sam["a_farm"].sum())
    assert sam.loc["new sales tax", "c_building"] == approx(0.05 / 1.05 * sam["c_building"].sum())
    assert sam.loc["tariff", "c_industry"] == approx(0.3 * sam.loc["world", "c_industry"])
    assert sam.loc["new export tax", "c_farm"] == approx(0.2 * sam.loc["c_farm", "world"])
    assert sam.loc["new factor tax", "a_industry"] == approx(0.15 * sam.loc["labour", "a_industry"])
    assert sam.loc["new factor tax", "a_farm"] == 0
    assert sam.loc["direct_tax", "households"] == approx(0.12 * found.value("income", "households"))


def test_indexes_and_amounts():
    found = after(
        shock("world_import_price", ["c_farm"], set=1.2),
        shock("world_export_price", ["c_farm"], add=-0.1),
        shock("factor_supply", ["capital"], multiply=1.05),
        shock("foreign_saving", add=25),
        shock("saving_rate", ["households"], set=0.2),
        shock("interest_rate", ["loans"], multiply=0.5),
        shock("transfer", ["firms"], by=["households"], set=10),
        closure={"numeraire": "labour"},
    )
    rate = found.value("exchange_rate")
    assert found.value("import_price", "c_farm") == approx(1.2 * rate)
    assert found.value("export_price", "c_farm") == approx(0.9 * rate)
    assert found.ratio("employment", "capital") == approx(1.05)
    assert found.sam().loc["k_world", "world"] == approx(100 * rate)
    assert found.value("saving", "households") == approx(0.2 * found.value("disposable_income", "households"))
    assert found.value("interest_rate", "loans") == approx(0.085)
    usual = three_sector().to_frame().loc["firms", "households"] * found.ratio("income", "households")
    assert found.sam().loc["firms", "households"] == approx(usual + 10 * found.value("cpi"))


def test_productivity_everywhere_is_like_more_of_every_factor():
    better, more = (solve(hosoe(), shock(name, set=1.1)) for name in ("productivity", "factor_supply"))
    assert better.ratio("real_gdp") > 1.09
    assert better.table.loc["output"].value.to_numpy() == approx(more.table.loc["output"].value.to_numpy())


def test_a_labour_tax_returned_to_workers_changes_nothing_real():
    found = solve(hosoe(), shock("factor_tax", ["LAB"], set=0.3, recipients={"HOH": 1}))
    assert found.value("factor_price", "LAB") == approx(1 / 1.3)
    for variable in ("output", "price", "consumption", "imports", "investment", "factor_use", "utility"):
        assert found.table.loc[variable].change_pct.abs().max() < 1e-9


def test_government_is_exempt_from_the_interest_tax_unless_named():
    assert set(after(DEPOSIT_TAX).table.loc["interest_tax"].index.get_level_values("by")) == {
        "households",
        "firms",
    }
    found = after(DEPOSIT_TAX | {"by": ["state"]})
    mean_stock = (60 + found.value("holdings", "time_deposits", "state")) / 2
    assert found.value("interest_tax_revenue") == approx(0.1 * 0.14 * mean_stock)


def test_shocks_apply_in_order_and_names_are_matched_loosely():
    stepwise = after(shock("tariff", set=0.1), shock("tariff", "C_Farm ", multiply=2))
    assert_same(
        stepwise, after(shock("tariff", ["c_industry"], set=0.1), shock("tariff", ["c_farm"], set=0.2))
    )


class TestSeveralTaxesOnOneFlow:
    sam = sam_with(["split", "government", "two_taxes"], np.random.default_rng(3))

    def rates(self, sam):
        return sam.loc[["sales_tax", "excise"], "c0"].to_numpy() / sam.loc["a0", "c0"]

    def changed(self, accounts, **size):
        return self.rates(solve(self.sam, shock("sales_tax", accounts, **size)).sam())

    @pytest.mark.parametrize("which", [0, 1])
    def test_naming_a_tax_account_moves_it_alone(self, which):
        expected = self.rates(self.sam.to_frame())
        expected[which] = 0.2
        assert self.changed([("sales_tax", "excise")[which], "c0"], set=0.2) == approx(expected)

    def test_otherwise_they_keep_their_shares(self):
        base = self.rates(self.sam.to_frame())
        assert self.changed(None, multiply=0.5) == approx(base / 2)
        assert self.changed(["c0"], set=0.3) == approx(0.3 * base / base.sum())
        assert self.changed(["c0"], add=0.1).sum() == approx(base.sum() + 0.1)

    @pytest.mark.parametrize(
        ("accounts", "adjust"),
        [
            (["sales_tax", "c0"], "add"),
            (["excise", "c0"], "add"),
            (["excise"], "multiply"),
            (None, "multiply"),
        ],
    )
    def test_a_target_moves_them_as_the_shock_does(self, accounts, adjust):
        shocked = solve(self.sam, shock("sales_tax", accounts, **{adjust: 0.05 if adjust == "add" else 1.5}))
        revenue = {"variable": "total_tax_revenue", "value": shocked.value("total_tax_revenue")}
        found = solve(self.sam, targets=[shock("sales_tax", accounts, adjust=adjust, **revenue)])
        assert found.sam().to_numpy() == approx(shocked.sam().to_numpy())

    @pytest.mark.parametrize("order", [("sales_tax", "excise"), ("excise", "sales_tax")])
    def test_each_keeps_its_own_rate_when_the_change_goes_to_recipients(self, order):
        to = {"recipients": {self.sam.names("household")[0]: 1}}
        shocks = [
            shock("sales_tax", [tax, "c0"], set=rate, **to)
            for tax, rate in zip(order, (0.2, 0.0), strict=True)
        ]
        found = solve(self.sam, *shocks)
        assert found.value("sales_tax", "c0") == approx(0.2)
        assert self.rates(found.sam()) == approx(self.rates(self.sam.to_frame()))


def test_a_shock_that_changes_nothing_is_pointed_out():
    notes = after(shock("sales_tax", multiply=1.5)).results.notes
    assert any("it is 0 in the base year, so use `set` or `add`" in note for note in notes)


@pytest.mark.parametrize(
    ("bad", "message"),
    [
        (shock("tariff", ["c_frm"], set=0), 'shock 1: "c_frm" is not a commodity .* Did you mean "c_farm"'),
        (shock("tariff", ["c_building"], set=0), "is not a commodity imported for home use"),
        (shock("tarif", set=0), 'Did you mean "tariff"'),
        (shock("tariff", set=0, add=1), "exactly one of"),
        (shock("tariff", by=["a_farm"], set=0), "has no second index"),
        (shock("tariff", set=-1), "leaves a price at or below zero"),
        (shock("sales_tax", add=-1.5), "leaves a price at or below zero"),
        (shock("export_tax", set=1), "leaves a price at or below zero"),
        (shock("world_export_price", set=-0.2), "0.8 is a fall of 20%"),
        (shock("interest_tax", ["time_deposits"], set=10), "Rates are fractions"),
        (shock("interest_tax", ["cash"], set=0.1), '"cash" has no interest rate'),
        (
            shock("interest_tax", ["bonds", "loans"], by=["households"], set=0.1),
            '"loans" .* would be left out',
        ),
        (shock("world_funds", add=1), 'external = "capital_flows"'),
        (shock("saving_rate", ["firms"], set=0.5), "is not an institution that consumes"),
        (shock("tariff", set=0.3, recipients={"households": 0.5}), "add up to 0.5"),
        (shock("productivity", set=1.1, recipients={"households": 1}), "is not a tax"),
    ],
)
def test_bad_shocks(bad, message):
    with pytest.raises(cge.InputError, match=message):
        after(bad)


def test_a_tax_on_an_instrument_without_stocks_says_so():
    sam = three_sector()
    stocks = tuple(stock for stock in sam.stocks if stock.instrument != "time_deposits")
    with pytest.raises(cge.InputError, match='"time_deposits" has no opening stocks'):
        solve(replace(sam, stocks=stocks), DEPOSIT_TAX)


def test_a_market_rate_cannot_be_set():
    with pytest.raises(cge.InputError, match="whose rate is administered"):
        after(shock("interest_rate", ["loans"], set=0.2), closure={"market_rates": ["loans"]})


def test_a_new_tax_needs_someone_to_collect_it():
    with pytest.raises(cge.InputError, match="no government to collect"):
        solve(sam_with([], np.random.default_rng(0)), shock("sales_tax", set=0.1))


def test_a_shock_with_no_equilibrium_names_the_equations():
    with pytest.raises(
        cge.NoSolution, match=r'(?s)scenario "0": No solution.*Furthest from holding: [a-z]+ [a-z]+'
    ):
        after(shock("transfer", ["state"], by=["households"], set=1e5))
