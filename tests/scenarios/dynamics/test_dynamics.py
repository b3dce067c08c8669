"""Recursive dynamics."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import cge
from cge.model.catalogue import VARIABLES
from cge.sam import Stock
from tests.economies import DEPOSIT_TAX, assert_same, hosoe, iran, shock, solve, three_sector

GROWTH = {"labour_growth": 0.03, "productivity_growth": 0.02}
TREND = 1.03 * 1.02
FLOWS = {"external": "capital_flows"}


def on_balanced_path(inflation=0.0):
    """Each opening stock is the one that its base flow keeps on the trend."""
    sam, stocks = three_sector(), []
    flows = sam.to_frame()
    for stock in sam.stocks:
        n, account = stock.instrument, f"k_{stock.institution}"
        growth = TREND * (1 if sam.account(n).foreign else 1 + inflation) - 1
        sides = {"assets": flows.loc[n, account] / growth, "liabilities": flows.loc[account, n] / growth}
        stocks.append(Stock(instrument=n, institution=stock.institution, **sides))
    return replace(sam, stocks=tuple(stocks))


def paths(sam, scenario, years=5, dynamics=GROWTH, **study):
    study = {"dynamics": {"years": years, **dynamics}, "scenario": [{"name": "s", **scenario}], **study}
    return (
        cge.run(study, sam=sam).tables["paths"].set_index(["variable", "account", "by", "year"]).sort_index()
    )


@pytest.mark.parametrize(
    ("inflation", "study"),
    [
        (0, {}),
        (0.1, {"closure": FLOWS | {"market_rates": ["loans"], "factors": {"capital": "specific"}}}),
        (
            0,
            {
                "closure": {
                    "government": "fixed_saving",
                    "saving": "investment_driven",
                    "exchange_rate": "fixed",
                }
            },
        ),
        (0, {"closure": {"factors": {"labour": "wage_curve"}}, "elasticities": {"frisch": -2}}),
        (0, {"property": {"stock": {"households": 4000, "firms": 100}, "investment": "structures"}}),
    ],
)
def test_a_balanced_path_is_kept_for_thirty_years(inflation, study):
    found = paths(on_balanced_path(inflation), {}, 30, GROWTH | {"inflation": inflation}, **study)
    wide = found.base.unstack("year")
    grows = [VARIABLES[variable].unit in ("quantity", "money") for variable, _, _ in wide.index]
    expected = wide[[1]].to_numpy() * np.where(np.array(grows)[:, None], TREND ** np.arange(30), 1)
    assert wide.to_numpy() == approx(expected, rel=1e-6, abs=1e-6)
    assert found.value.to_numpy() == approx(found.base.to_numpy(), rel=1e-6, abs=1e-6)


@pytest.fixture(scope="module")
def taxed():
    return paths(three_sector(), {"shock": [DEPOSIT_TAX]}, 8, closure=FLOWS | {"numeraire": "labour"})


@pytest.mark.parametrize("column", ["base", "value"])
def test_assets_equal_liabilities_in_every_year(taxed, column):
    assets, debts = (
        taxed.loc[side, column].groupby(["account", "year"]).sum() for side in ("holdings", "liabilities")
    )
    assert len(assets) == 5 * 8
    assert assets.to_numpy() == approx(debts.to_numpy(), rel=1e-9)


def series(table, variable, account="", by="", column="value"):
    return table.loc[(variable, account, by), column].to_numpy()


@pytest.mark.parametrize(
    ("instrument", "unit"), [("time_deposits", "cpi"), ("foreign_assets", "exchange_rate")]
)
def test_closing_stocks_open_the_next_year(taxed, instrument, unit):
    closing, bought = (
        series(taxed, name, instrument, "households") for name in ("holdings", "net_purchases")
    )
    value = series(taxed, unit)
    assert ((closing - bought) / value)[1:] == approx((closing / value)[:-1])


def test_carried_stocks_earn_the_interest_that_is_taxed(taxed):
    mean_stock = sum(
        series(taxed, "holdings", "time_deposits", h) - series(taxed, "net_purchases", "time_deposits", h) / 2
        for h in ("households", "firms")
    )
    assert series(taxed, "interest_tax_revenue") == approx(0.1 * 0.14 * mean_stock)


def test_capital_accumulates(taxed):
    capital = taxed.loc["capital_stock", "value"].groupby("year").sum().to_numpy()
    assert capital[1:] == approx(0.95 * capital[:-1] + series(taxed, "total_investment")[:-1])
    employed = series(taxed, "employment", "capital")
    assert employed / employed[0] == approx(capital / capital[0])


def test_new_capital_goes_where_it_earns_more():
    found = paths(on_balanced_path(), {"shock": [shock("world_export_price", ["c_farm"], set=1.2)]})
    farms, industry = (
        series(found, "capital_stock", "capital", a, "change_pct") for a in ("a_farm", "a_industry")
    )
    assert farms[0] == approx(0)
    assert (np.diff(farms - industry) > 0).all()


def test_one_year_is_the_static_model():
    once = solve(three_sector(), DEPOSIT_TAX, dynamics={"years": 1})
    static = solve(three_sector(), DEPOSIT_TAX, output={"intermediate_use": False})
    assert_same(once, static)


def test_a_change_starts_and_phases_in():
    later = shock("factor_supply", ["labour"], set=1.1, start=1403, phase_in=1)
    scenario = {"start": 1401, "phase_in": 4, "shock": [DEPOSIT_TAX, later]}
    found = paths(on_balanced_path(), scenario, 6, GROWTH | {"first_year": 1400})
    assert series(found, "interest_tax", "time_deposits", "households") == approx(
        [0, 0.025, 0.05, 0.075, 0.1, 0.1]
    )
    assert series(found, "employment", "labour", column="change_pct") == approx(
        [0, 0, 0, 10, 10, 10], abs=1e-8
    )
    gain = series(found, "utility", "households") - series(found, "utility", "households", column="base")
    assert series(found, "equivalent_variation", "households") == approx(gain, abs=1e-8)


def test_a_target_follows_the_baseline():
    neutral = {"variable": "real_tax_revenue", "change_pct": 0, "parameter": "production_tax"}
    found = paths(three_sector(), {"start": 2, "shock": [DEPOSIT_TAX], "target": [neutral]}, closure=FLOWS)
    assert series(found, "real_tax_revenue", column="change_pct") == approx([0] * 5, abs=1e-8)
    cut = series(found, "production_tax", "a_industry", column="change_pct")
    assert cut[0] == approx(0, abs=1e-8)
    assert (cut[1:] < -1).all()


def test_the_peg_crawls():
    found = paths(hosoe(), {}, closure={"exchange_rate": "crawling_peg", "crawl": 0.01})
    assert series(found, "exchange_rate") == approx(1.01 ** np.arange(5))


def test_a_factor_can_grow_at_its_own_rate():
    found = paths(hosoe(), {}, dynamics={"labour_growth": {"LAB": 0.1}, "capital_stock": 500})
    assert series(found, "employment", "LAB") == approx(40 * 1.1 ** np.arange(5))
    assert series(found, "employment", "CAP")[1] == approx(50 * (0.95 + 31 / 500))


@pytest.mark.parametrize(
    ("scenario", "message"),
    [
        ({"start": 1379}, "`start` is 1379, but the run is from 1 to 5"),
        (
            {"start": 3, "shock": [shock("tariff", set=0, start=2)]},
            "shock 1: `start` is 2, but the scenario runs",
        ),
    ],
)
def test_dates_outside_the_run_are_refused(scenario, message):
    with pytest.raises(cge.InputError, match=message):
        paths(hosoe(), scenario)


def test_dates_need_a_dynamic_run():
    with pytest.raises(cge.InputError, match="need a dynamic run"):
        solve(hosoe(), shock("tariff", set=0, start=2))


def test_a_baseline_that_fails_names_the_year_and_a_way_out():
    study = {"dynamics": {"years": 10, "first_year": 1378}}
    with pytest.raises(cge.NoSolution, match=r"(?s)year 138\d of the baseline.*capital_flows"):
        cge.run(study, sam=iran())


def test_labour_named_in_a_table_sets_the_trend():
    found = paths(on_balanced_path(), {}, 3, GROWTH | {"labour_growth": {"labour": 0.03}})
    gdp = found.base["real_gdp", "", ""].to_numpy()
    assert gdp / gdp[0] == approx(TREND ** np.arange(3))


@pytest.mark.parametrize("item", ["sales_tax", "transfer"])
def test_a_balancing_item_that_the_baseline_leaves_at_zero_has_no_percentage_change(item):
    closure = {"government": "fixed_saving", "balanced_by": item}
    found = paths(on_balanced_path(), {"shock": [DEPOSIT_TAX]}, 4, closure=closure).loc[item]
    assert (found.base == 0).all() and (found.value != 0).all()
    assert found.change_pct.isna().all()
