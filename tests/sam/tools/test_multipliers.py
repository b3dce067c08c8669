from dataclasses import replace

import numpy as np
import pytest

import cge.sam
from cge.common.errors import InputError
from cge.sam import multipliers
from tests.sam.made_up import IRAN, from_payments, three_sector

# Firms spend 0.2 on inputs and 0.6 on wages, and households spend 0.75 of their income.
KEYNES = from_payments(
    {"firms": "sector", "labour": "labour", "households": "household", "state": "government"},
    {
        "firms": {"firms": 20, "labour": 60, "state": 20},
        "labour": {"households": 60},
        "households": {"firms": 45, "state": 15},
        "state": {"firms": 35},
    },
)
FINANCIAL = ["government", "taxes", "world"]


def test_the_keynesian_multiplier():
    output = 1 / (1 - 0.2 - 0.6 * 0.75)
    found = multipliers(KEYNES)
    assert found.exogenous == ("state",)
    assert found.summary.loc["firms"].tolist() == pytest.approx([output, 0.6 * output, 0.6 * output])
    assert found.matrix.loc["firms", "households"] == pytest.approx(0.75 * output)


def test_stones_parts_by_hand():
    parts = {name: part["firms"].tolist() for name, part in multipliers(KEYNES).decomposition().items()}
    loop = 1 / (1 - 0.6 * 0.75 / 0.8) - 1
    assert parts["transfer"] == pytest.approx([0.25, 0, 0])
    assert parts["open_loop"] == pytest.approx([0, 0.75, 0.75])
    assert parts["closed_loop"] == pytest.approx([1.25 * loop, 0.75 * loop, 0.75 * loop])


@pytest.mark.parametrize("exogenous", [None, FINANCIAL, "world"])
def test_base_injections_give_base_totals(exogenous):
    cells = cge.sam.read(IRAN).to_frame()
    found = multipliers(cge.sam.read(IRAN), exogenous=exogenous)
    inside = found.matrix.index
    injections = cells.loc[inside, list(found.exogenous)].sum(axis=1)
    np.testing.assert_allclose(found.matrix @ injections, cells.loc[inside].sum(axis=1))


def test_an_exogenous_institution_takes_its_capital_account_with_it():
    found = multipliers(three_sector(), exogenous=FINANCIAL)
    assert found.exogenous == (
        "production_tax",
        "tariff",
        "direct_tax",
        "state",
        "world",
        "k_state",
        "k_world",
    )
    assert found.matrix.loc["loans", "time_deposits"] > 272 / 339  # the banks' first round alone


def test_a_path_by_hand():
    paths = multipliers(KEYNES).paths("firms", "households")
    assert paths.index.tolist() == ["firms > labour > households"]
    assert paths.iloc[0].tolist() == pytest.approx([0.6, 1 / 0.35, 0.6 / 0.35, 100])


@pytest.mark.parametrize(
    "ends", [("c_farm", "households"), ("households", "a_building"), ("c_farm", "a_farm")]
)
def test_all_paths_add_up_to_the_multiplier(ends):
    found = multipliers(three_sector())
    every = found.paths(*ends, most=10_000)
    assert every["total"].sum() == pytest.approx(found.matrix.loc[ends[::-1]], rel=1e-9)
    assert set(found.paths(*ends, most=3).index) == set(every["direct"].nlargest(3).index)


def test_paths_run_through_finance():
    paths = multipliers(three_sector(), exogenous=FINANCIAL).paths("time_deposits", "k_firms", most=1)
    assert paths.index.tolist() == ["time_deposits > k_banks > loans > k_firms"]
    assert paths["direct"].iloc[0] == pytest.approx(272 / 339 * 315 / 389)


def test_an_account_without_a_positive_total_is_exogenous():
    found = multipliers(cge.sam.read(IRAN), exogenous="government")
    assert "k_world" in found.exogenous
    assert "k_world" in found.notes[-1]


@pytest.mark.parametrize(
    ("exogenous", "words"),
    [
        ([], "never dies away among firms"),
        ("stat", 'Did you mean "state"'),
        (KEYNES.names(), "Every account"),
    ],
)
def test_a_bad_choice_of_exogenous_accounts_is_explained(exogenous, words):
    with pytest.raises(InputError, match=words):
        multipliers(KEYNES, exogenous=exogenous)


def test_bad_paths_and_unbalanced_sams_are_refused():
    with pytest.raises(InputError, match='"state" is exogenous'):
        multipliers(KEYNES).paths("state", "firms")
    with pytest.raises(InputError, match="two different accounts"):
        multipliers(KEYNES).paths("firms", "firms")
    with pytest.raises(InputError, match="cge sam balance"):
        multipliers(replace(KEYNES, cells=np.triu(KEYNES.cells) + KEYNES.cells))
