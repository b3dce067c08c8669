from math import log

import numpy as np
import pytest
from pytest import approx

from cge.scenarios.study.analysis import SOURCES
from tests.economies import DEPOSIT_TAX, iran, make_sam, shock, three_sector
from tests.model.random_sams import FEATURES, random_sam, sam_with
from tests.scenarios.analysis.by_hand import ONE_WAGE, analyse, assert_adds_up, two_goods


def split(sam, *shocks, **more):
    results = analyse(sam, {"sources": True}, *shocks, **more)
    assert_adds_up(results, "sources")
    table = results.tables["sources"]
    assert set(table.source) <= set(SOURCES) and set(table.of) <= {"", *sam.names()}
    return table.set_index(["variable", "account", "source", "of"]).sort_index().contribution


def test_a_tax_and_productivity_share_a_price():
    # The price is (1 + 0.2 s) / (1 + 0.5 s) at a share s of the way.
    shocks = shock("sales_tax", ["food"], set=0.2), shock("productivity", ["food"], set=1.5)
    price = split(two_goods(), *shocks, closure=ONE_WAGE)["price", "food"]
    tax = 0.2 * log(1.5) / 0.5
    assert price.to_dict() == approx({("sales_tax", ""): tax, ("productivity", ""): 1.2 / 1.5 - 1 - tax})


def test_a_tax_on_an_input_and_on_a_margin_reaches_the_buyer():
    kinds = {"flour": "sector", "bread": "sector", "carts": "sector", "trade": "margin", "labour": "labour"}
    payments = {
        "flour": {"labour": 30},
        "carts": {"labour": 20},
        "bread": {"flour": 30, "labour": 50, "trade": 20},
        "trade": {"carts": 20},
        "labour": {"home": 100},
        "home": {"bread": 100},
    }
    tax = shock("production_tax", ["flour", "carts"], set=0.1, recipients={"home": 1})
    study = {"closure": ONE_WAGE, "elasticities": {"production": 0}}
    parts = split(make_sam(kinds | {"home": "household"}, payments), tax, **study)
    assert parts["price", "bread"].to_dict() == approx({("production_tax", ""): 0.03, ("margins", ""): 0.02})
    assert parts["income", "home"].to_dict() == approx({("taxes_received", ""): 5})
    real = parts["real_disposable_income", "home"]
    assert real["cost_of_living", ""] == approx(102.5 * (1 / 1.05 - 1))


def test_an_import_price_is_world_price_and_exchange_rate():
    shocks = shock("world_import_price", ["c_farm"], set=1.5), shock("price_level", set=1.2)
    price = split(three_sector(), *shocks, closure={"numeraire": "exchange_rate"})["import_price", "c_farm"]
    assert price.to_dict() == approx({("world_prices", ""): 0.5 * 1.1, ("exchange_rate", ""): 0.2 * 1.25})


def test_incomes_follow_the_cells_of_the_sam():
    results = analyse(three_sector(), {"sources": True}, DEPOSIT_TAX, shock("tariff", multiply=0.5))
    parts = results.tables["sources"].set_index(["variable", "account", "source", "of"]).contribution
    change, paid = results.sam().sub(three_sector().to_frame(), fill_value=0), "disposable_income"
    cells = {
        (paid, "households", "factor_income", "labour"): change.loc["households", "labour"],
        (paid, "households", "transfers_received", "firms"): change.loc["households", "firms"],
        (paid, "households", "transfers_paid", ""): -change.loc["state", "households"],
        (paid, "households", "direct_tax", ""): -change.loc["direct_tax", "households"],
        (paid, "households", "interest", ""): -change.loc["interest changes", "households"],
        (paid, "households", "interest_tax", ""): -change.loc["interest tax", "households"],
        ("income", "state", "taxes_received", "tariff"): change.loc["state", "tariff"],
        ("income", "labour", "factor_income", "a_farm"): change.loc["labour", "a_farm"],
    }
    assert {key: parts[key] for key in cells} == approx(cells)


def test_a_tax_paid_straight_to_government_is_no_transfer():
    parts = split(two_goods(), shock("direct_tax", add=0.1), closure=ONE_WAGE)
    assert parts["income", "state"].to_dict() == approx({("taxes_received", "home"): 10})


def test_closures_targets_and_property():
    closure = {"administered_prices": ["c_utl"], "government": "fixed_saving", "balanced_by": "sales_tax"}
    target = {"variable": "interest_tax_revenue", "value": 2000, "parameter": "interest_tax"}
    held = {"stock": {"households": 4e5, "nonfinancial": 1e5}, "investment": "construction"}
    parts = split(iran(), shock("tariff", set=0.2), targets=[target], closure=closure, property=held)
    assert parts["price", "c_utl"].sum() == approx(0, abs=1e-9)
    assert {"price_subsidy", "sales_tax", "tariff", "rent"} <= set(parts.index.unique("source"))


@pytest.mark.parametrize("seed", [None, *range(6)])
def test_sources_add_up_on_any_sam(seed):
    sam = sam_with(FEATURES, np.random.default_rng(0)) if seed is None else random_sam(seed)
    recipients = {} if sam.names("government") else {"recipients": {"h0": 1}}
    shocks = [shock("productivity", multiply=1.1), shock("factor_tax", ["labour"], add=0.2, **recipients)]
    if sam.names("world"):
        shocks += [shock("world_export_price", multiply=1.3), shock("export_tax", add=0.1, **recipients)]
    split(sam, *shocks)
