"""What must hold under [money], with one bank and household or several, at random elasticities and shocks."""

import numpy as np
import pytest
from pyomo.core import value
from pytest import approx

import cge
from cge.model.catalogue import VARIABLES
from tests.economies import Solved, shock, solve_each
from tests.model.money.banks import BY_BONDS, MONEY, banks, several

ANCHORS = ("money", "cpi", "exchange_rate")
REAL = ["output", "utility", "own_investment", "exports", "imports", "real_tax_revenue"]


class Economy:
    """Seed 0 is the economy with one bank. Each seed also picks one of the other settings."""

    def __init__(self, seed):
        self.random = np.random.default_rng(seed)
        self.sam = several(seed) if seed else banks()
        self.money = MONEY | {"banks": [h for h in self.sam.names("enterprise") if h.startswith("banks")]}
        names = ("portfolio", "physical", "financial", "borrowing", "money", "capital_mobility")
        self.elasticities = {name: self.between(0.5, 4) for name in names}
        self.elasticities["financial"] += 4  # Below 2 or so, no rate can sell more bonds than it costs.
        self.closure = {}
        if seed % 4 == 1:
            self.money |= {"working_capital": {"loan": "loans", "share": self.between(0.1, 0.4)}}
            self.closure = {"factors": {"labour": "fixed_nominal_wage"}}
        if seed % 4 == 2:
            self.money |= BY_BONDS | {"competitive_deposits": ["time_deposits"]}
            self.closure = {"market_rates": ["bonds", "loans"]}
        if seed % 4 == 3:
            self.money |= BY_BONDS | {"placed_with": {"bonds": "central_bank"}}
            self.closure = {"administered_prices": ["c_farm"]}

    def between(self, low, high):
        return float(self.random.uniform(low, high))

    def study(self, **money):
        return {"money": self.money | money, "elasticities": self.elasticities, "closure": self.closure}

    def shocks(self):
        return [
            shock("interest_tax", ["time_deposits"], set=self.between(0, 0.2)),
            shock("gains_tax", set=self.between(0, 0.05)),
            shock("bank_levy", ["time_deposits"], set=self.between(0, 0.005)),
            shock("reserve_ratio", add=self.between(-0.005, 0.005)),
            shock("expected_depreciation", set=self.between(0, 0.01)),
        ]


@pytest.fixture(params=range(4))
def economy(request):
    return Economy(request.param)


def real(found):
    return found.table.loc[REAL].value.tolist()


@pytest.mark.parametrize("anchor", ANCHORS)
def test_the_base_is_reproduced_and_walras_law_holds(economy, anchor):
    base, shocked = solve_each(economy.sam, [{}, {"shock": economy.shocks()}], **economy.study(anchor=anchor))
    names = economy.sam.names()
    assert base.sam().loc[names, names].to_numpy() == approx(economy.sam.cells, abs=1e-8)
    after = shocked.sam()
    assert after.sum(axis=0).tolist() == approx(after.sum(axis=1).tolist(), abs=1e-7)
    assert shocked.results.checks.walras.max() < 1e-8
    assert real(shocked) != approx(real(base), rel=1e-4)


@pytest.mark.parametrize("anchor", ANCHORS)
def test_doubling_every_nominal_given_doubles_prices_and_nothing_real(economy, anchor):
    study = economy.study(anchor=anchor) | {"scenario": [{"name": "s", "shock": economy.shocks()}]}
    usual = Solved(cge.run(study, sam=economy.sam), "s").table
    m = cge.build_model(study, sam=economy.sam, scenario="s")
    for stocks in (m.opening_holdings, m.opening_liabilities, m.central_bank_holding):
        for index, item in stocks.items():
            if not {"shares", "foreign_assets"} & set(np.atleast_1d(index)):
                item.set_value(2 * value(item))
    for item in (m.price_level, m.expected_prices, m.last_prices):
        item.set_value(2)
    doubled = Solved(cge.solve_model(m), "s").table

    results = usual[[VARIABLES[key[0]].topic != "parameters" for key in usual.index]]
    scale = [2 if VARIABLES[key[0]].unit in ("money", "price") else 1 for key in results.index]
    assert doubled.value[results.index].tolist() == approx(
        (results.value * scale).tolist(), rel=1e-8, abs=1e-7
    )


def test_a_levy_on_banks_and_a_tax_on_depositors_are_one_where_the_rate_is_competitive(economy):
    size, holders = economy.between(0.005, 0.02), [*economy.sam.names("household"), "firms", "state"]
    taxes = (
        shock("bank_levy", ["time_deposits"], set=size),
        shock("asset_tax", ["time_deposits"], set=size, by=holders),
    )
    study = economy.study(competitive_deposits=["time_deposits"])
    base, on_banks, on_holders = solve_each(economy.sam, [{}, *({"shock": [tax]} for tax in taxes)], **study)
    assert real(on_banks) == approx(real(on_holders), rel=1e-9)
    assert real(on_banks) != approx(real(base), rel=1e-4)


def test_a_tax_on_negative_real_interest_changes_nothing(economy):
    taxes = [shock("interest_tax", ["time_deposits"], set=economy.between(0.1, 0.5))]
    indexed = [*taxes, shock("interest_indexation", set=1)]
    study = economy.study(expected_inflation=economy.between(0.15, 0.3))
    base, nominal, on_real = solve_each(economy.sam, [{}, {"shock": taxes}, {"shock": indexed}], **study)
    assert real(on_real) == approx(real(base), rel=1e-10)
    assert real(nominal) != approx(real(base), rel=1e-4)


@pytest.mark.parametrize("holder", [None, "central_bank", "banks"])
def test_spending_raises_public_debt_and_revenue_lowers_it(economy, holder):
    economy.closure = {"market_rates": [] if holder else ["bonds"]}
    study = economy.study(**BY_BONDS, placed_with={"bonds": holder} if holder else {})
    changes = {
        "government_consumption": (economy.between(0.01, 0.1), 1),
        "public_investment": (economy.between(0.01, 0.1), 1),
        "direct_tax": (economy.between(0.001, 0.005), -1),
    }
    runs = solve_each(
        economy.sam, [{"shock": [shock(name, add=size)]} for name, (size, _) in changes.items()], **study
    )
    for found, (_, sign) in zip(runs, changes.values(), strict=True):
        change = found.table.value - found.table.base
        borrowed = change["liabilities", "bonds", "state"]
        assert sign * borrowed > 1

        # B is the change in the deficit, with capital transfers paid, and in the assets bought.
        deficit = change["investment_spending", :, "state"].sum() - change["saving", "state", ""]
        deficit += 28 * (found.value("cpi") - 1)
        assert borrowed == approx(deficit + change["net_purchases", :, "state"].sum())
        assert borrowed == approx(change["borrowing_requirement", "", ""])
