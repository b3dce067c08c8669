"""Updating a SAM to new totals."""

from itertools import accumulate

import numpy as np
import pandas as pd
import pytest
from scipy.optimize import minimize
from scipy.special import kl_div

import cge
import cge.sam
from cge.sam.national_accounts import gdp
from tests.sam.made_up import IRAN, assert_balanced, from_payments, save_from_manual
from tests.support import ROOT

TAXES = ("sales_tax", "tariff", "production_tax", "direct_tax")


@pytest.fixture(scope="module")
def iran():
    return cge.sam.settle(cge.sam.read(IRAN))


def totals(sam):
    """A SAM's national accounts, added up apart from the tool's own weights."""
    cells, found = sam.to_frame(), gdp(sam)
    spending = found.by_spending
    figures = {
        "gdp": found.income,
        "consumption": spending["household consumption"] + spending.get("other consumption", 0),
    }
    figures |= {
        "government_consumption": spending["government consumption"],
        "investment": spending["investment"],
    }
    figures |= {"exports": spending["exports"], "imports": -spending["imports"]}
    figures |= {kind: cells.loc[sam.names(kind)].sum().sum() for kind in TAXES if sam.names(kind)}
    inputs = cells.loc[sam.names("commodity")].sum()
    return figures | {f"value_added: {a}": cells[a].sum() - inputs[a] for a in sam.names("activity")}


@pytest.mark.parametrize("factor", [1, 1.6, 80_000])
def test_scaling_all_totals_scales_every_cell_and_stock(iran, factor):
    new = cge.sam.update(iran, {name: factor * value for name, value in totals(iran).items()})
    assert np.allclose(new.cells, factor * iran.cells, rtol=1e-9, atol=0)
    assert [s.assets for s in new.stocks] == pytest.approx([factor * s.assets for s in iran.stocks])


@pytest.mark.parametrize(("total", "warns"), [(9_900, True), (9_900_000, False), (9_900_000_000, True)])
def test_totals_in_another_unit_bring_a_warning(total, warns):
    new = cge.sam.update(cge.sam.read(ROOT / "sam" / "brazil-2015.xlsx"), {"gdp": total})
    assert any(note.key == "sam_update.other_unit" for note in new.notes) == warns


def test_the_caveat_says_once_that_the_sam_is_an_updated_estimate(iran):
    new = cge.sam.update(cge.sam.update(iran, {"gdp": 1e6}), {"gdp": 2e6})
    assert new.caveat.startswith(iran.caveat) and new.caveat.count("an estimate, updated") == 1
    assert new.caveat_fa.startswith(iran.caveat_fa) and new.caveat_fa.count("به‌هنگام شده") == 1


def test_factor_incomes_alone_carry_output_and_taxes_with_them(iran):
    income = gdp(iran).by_income
    new = cge.sam.update(iran, {"labour": 1.6 * income["labour"], "capital": 1.6 * income["capital"]})
    assert np.allclose(new.cells, 1.6 * iran.cells, rtol=1e-9, atol=0)


def test_exact_targets_are_met_and_the_worlds_saving_may_change_sign(iran):
    wanted = {"gdp": 1e6, "exports": 2e5, "imports": 2.9e5, "value_added: a_oil": 8e4, "consumption": 5e5}
    new = cge.sam.update(iran, wanted)
    assert_balanced(new)
    assert {name: totals(new)[name] for name in wanted} == pytest.approx(wanted)
    world = iran.names("world")[0]
    saved = next(k for k in iran.names("capital_account") if iran.account(k).owner == world)
    assert iran.to_frame().loc[saved, world] < 0 < new.to_frame().loc[saved, world]
    assert ((new.cells == 0) == (iran.cells == 0)).all()


def test_it_is_the_minimum_that_a_general_optimiser_finds():
    kinds = {"a": "sector", "b": "sector", "l": "labour", "h": "household"}
    payments = {"a": {"b": 20, "l": 30}, "b": {"a": 10, "l": 70}, "l": {"h": 100}, "h": {"a": 40, "b": 60}}
    sam = from_payments(kinds, payments)
    filled = np.nonzero(sam.cells)

    def conditions(x):
        cells = np.zeros((4, 4))
        cells[filled] = x
        return [*(cells.sum(0) - cells.sum(1))[1:], cells[2].sum() - 200, cells[2, 0] - 90]

    prior = 2 * sam.cells[filled]
    best = minimize(
        lambda x: kl_div(x, prior).sum(), prior, constraints={"type": "eq", "fun": conditions}, tol=1e-12
    )
    assert cge.sam.update(sam, {"gdp": 200, "value_added: a": 90}).cells[filled] == pytest.approx(
        best.x, rel=1e-4
    )


def spending_targets(iran, within):
    figures = totals(iran)
    items = ["consumption", "government_consumption", "investment", "exports", "imports"]
    rows = [(item, figures[item], within) for item in items] + [("gdp", 1.02 * figures["gdp"], None)]
    return pd.DataFrame(rows, columns=["item", "value", "within"])


@pytest.mark.parametrize("within", [None, 0.01])
def test_targets_that_break_an_identity_are_refused_with_both_figures(iran, within):
    with pytest.raises(cge.InputError) as error:
        cge.sam.update(iran, spending_targets(iran, within))
    assert error.value.message.key == "sam_update.contradiction"
    if within is None:
        assert "487,846" in str(error.value) and "exports - imports = 478,280" in str(error.value)


def test_loose_targets_give_way_within_their_bands(iran):
    targets = spending_targets(iran, 0.03)
    new = totals(cge.sam.update(iran, targets))
    misses = [new[item] / value - 1 for item, value in zip(targets["item"], targets["value"], strict=True)]
    assert misses[-1] == pytest.approx(0, abs=1e-9)
    assert 0 < min(misses[:4]) <= max(misses[:4]) < 0.03 and -0.03 < misses[4] < 0


def test_a_total_of_zero_empties_its_cells(iran):
    new = cge.sam.update(iran, {"gdp": 5e5, "exports: c_agr": 0})
    assert new.to_frame().loc["c_agr", iran.names("world")[0]] == 0
    assert_balanced(new)


@pytest.mark.parametrize(
    ("targets", "key"),
    [
        ({"gpd": 1}, "sam_update.unknown_item"),
        ({"value_added: households": 1}, "sam_update.no_cells"),
        ({"value_added: a_oill": 1}, "sam_accounts.not_among"),
        ({"imports": -5}, "sam_update.negative"),
        ({"total": 5}, "sam_update.total_of_what"),
        ({}, "sam_update.no_targets"),
        ({"exports": 100, "exports: c_oil": 150}, "sam_update.impossible"),
    ],
)
def test_bad_targets_are_refused(iran, targets, key):
    with pytest.raises(cge.InputError) as error:
        cge.sam.update(iran, targets)
    assert error.value.message.key == key


def test_a_target_met_only_by_swelling_subsidies_is_warned_of(iran):
    assert "sam_update.swollen" in [
        n.key for n in cge.sam.update(iran, {"gdp": 40, "value_added: a_oil": 50}).notes
    ]


def test_the_manuals_example(cli, tmp_path):
    save_from_manual(tmp_path, "targets.csv", page="updating-a-sam.md")
    run = cli("sam", "update", IRAN, "--targets", "targets.csv")
    assert run.status == 0, run.err
    assert gdp(cge.sam.read("iran-1378-updated.xlsx")).spending == pytest.approx(1_000_000)
    assert cli("run", "--sam", "iran-1378-updated.xlsx", "--format", "csv").status == 0


# South Africa's two SAMs list their accounts in one order. A common group starts at each of these.
STARTS = {
    "farming": "aagri cagri cceri",
    "mining": "acoal ccoal",
    "food": "afood cmeat",
    "textiles": "aweav ctexf",
    "paper": "awood cwood",
    "chemicals": "apetr cpetr ccoke",
    "minerals": "aglss cglas",
    "other_goods": "afurn cfurn",
    "metals": "abisc amets cirst",
    "utilities": "aelcg celcg celcd",
    "construction": "acnst ccnst",
    "trade": "awtrd ctrad cwhol",
    "transport": "altrp cptrp",
    "finance": "afins cfins",
    "business": "areal creal",
    "public": "apuba cpuba",
}


def on_common_accounts(path):
    sam = cge.sam.balance(cge.sam.read(path))
    starts = {name: group for group, names in STARTS.items() for name in names.split()}
    mapping = {
        account.name: "capital" if account.kind == "factor" else account.kind for account in sam.accounts
    }
    for kind in ("activity", "commodity"):
        groups = accumulate(map(starts.get, sam.names(kind)), lambda last, new: new or last)
        mapping |= dict(zip(sam.names(kind), groups, strict=True))
    return cge.sam.aggregate(sam, mapping)


def test_south_africa_of_2015_comes_nearer_2019_than_by_plain_scaling(real_sams):
    old = on_common_accounts(real_sams / "wider-zaf-2015" / "SASAM-2015-Data-Resource.xlsx")
    real = on_common_accounts(real_sams / "tekmeris-zaf-2019" / "P001_SA_SAM_2019_v02.xlsx")
    assert sorted(old.names()) == sorted(real.names()) and len(old.names()) == 45

    def error(cells):
        return 100 * (cells - real.to_frame()).abs().sum().sum() / np.abs(real.cells).sum()

    scaled = error(old.to_frame() * gdp(real).income / gdp(old).income)
    updated = error(cge.sam.update(old, totals(real)).to_frame())
    assert updated < scaled
    manual = (ROOT / "docs" / "updating-a-sam.md").read_text(encoding="utf-8")
    assert f"| {scaled:.1f}% |" in manual and f"| {updated:.1f}% |" in manual, (scaled, updated)
