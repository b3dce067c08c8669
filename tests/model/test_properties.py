"""What must hold on any SAM."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from cge.sam import recast
from tests.economies import DEPOSIT_TAX, assert_same, shock, solve, solve_each
from tests.model.random_sams import FEATURES, random_sam, sam_with


@pytest.fixture(scope="module", params=["every feature", *range(20)])
def sam(request):
    if request.param == "every feature":
        return sam_with(FEATURES, np.random.default_rng(0))
    return random_sam(request.param)


def shocks_for(sam):
    recipients = {} if sam.names("government") else {"recipients": {"h0": 1}}
    shocks = [
        shock("factor_supply", ["labour"], multiply=1.1),
        shock("sales_tax", ["c0"], add=0.1, **recipients),
    ]
    if sam.names("world"):
        shocks.append(shock("world_import_price", ["c1"], multiply=1.3))
    if sam.names("instrument"):
        shocks.append(DEPOSIT_TAX | recipients)
    return shocks


@pytest.fixture(scope="module")
def reform(sam):
    return solve(sam, *shocks_for(sam))


def test_the_base_reproduces_every_cell(sam):
    """Recasting has goods pay the taxes that consumers pay on them."""
    assert solve(sam).sam().to_numpy() == approx(recast(sam).cells, rel=1e-9, abs=1e-9)


def test_walras_law_and_the_books(reform):
    assert abs(reform.ratio("real_gdp") - 1) > 0.01
    assert reform.results.checks.walras.item() < 1e-10
    after = reform.sam()
    assert after.sum(axis=0).to_numpy() == approx(after.sum(axis=1).to_numpy(), abs=1e-8)


def test_gdp_is_the_same_from_both_sides(reform):
    assert reform.value("gdp") == approx(reform.value("gdp_income"), rel=1e-10)
    assert reform.value("real_gdp") == approx(reform.value("real_gdp_production"), rel=1e-10)
    assert reform.base("real_gdp") == approx(reform.base("gdp_income"), rel=1e-10)


def test_the_numeraire_moves_only_nominal_values(sam, reform):
    shocks = shocks_for(sam)
    names = ["labour", "c1", *(["exchange_rate"] if sam.names("world") else [])]
    doubled, *others = solve_each(
        sam,
        [{"shock": [*shocks, shock("price_level", set=2)]}]
        + [{"shock": shocks, "closure": {"numeraire": name}} for name in names],
    )
    assert_same(doubled, reform, prices=2)
    assert doubled.sam().to_numpy() == approx(2 * reform.sam().to_numpy(), abs=1e-7)
    assert others[0].value("factor_price", "labour") == approx(1)
    assert others[1].value("price", "c1") == approx(1)
    for other in others:
        assert_same(other, reform, prices=other.value("cpi"))


@pytest.mark.parametrize("scale", [1e9, 1e-6])
def test_the_unit_of_account_changes_no_percentage(sam, reform, scale):
    stocks = tuple(replace(s, assets=s.assets * scale, liabilities=s.liabilities * scale) for s in sam.stocks)
    rescaled = solve(replace(sam, cells=sam.cells * scale, stocks=stocks), *shocks_for(sam))
    assert_same(rescaled, reform, amounts=scale)
    assert list(rescaled.table.change_pct.isna()) == list(reform.table.change_pct.isna())


def test_the_order_of_accounts_does_not_matter(sam, reform):
    order = np.random.default_rng(1).permutation(len(sam.accounts))
    accounts = tuple(sam.accounts[i] for i in order)
    shuffled = replace(sam, accounts=accounts, cells=sam.cells[np.ix_(order, order)], stocks=sam.stocks[::-1])
    assert_same(solve(shuffled, *shocks_for(sam)), reform)
