"""[money] works beside a study's other sections, each of which changes nothing until it is used."""

from functools import cache

import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, Solved
from tests.model.money.banks import MONEY, banks

WATCHED = [("cpi",), ("new_lending",), ("total_investment",), ("instrument_stock", "time_deposits")]


def changes(**sections):
    study = {"money": MONEY, **sections, "scenario": [{"name": "s", "shock": [DEPOSIT_TAX]}]}
    found = Solved(cge.run(study, sam=banks()), "s")
    return [found.ratio(*key) - 1 for key in WATCHED]


@cache
def alone():
    return changes(elasticities={"financial": 5})


def savings(elasticity):
    nest = {"of": ["time_deposits", "bonds"], "elasticity": elasticity, "accounts": ["households"]}
    return {"nests": {"portfolio": {"savings": nest}}}


@pytest.mark.parametrize("sections", [savings(5), {"vat": {"rate": 0}}], ids=["nest", "vat"])
def test_an_idle_section_changes_nothing(sections):
    assert changes(elasticities={"financial": 5}, **sections) == approx(alone(), abs=1e-9)


def test_savers_leave_deposits_sooner_for_a_close_substitute():
    assert changes(elasticities={"financial": 5}, **savings(15))[-1] < alone()[-1] - 1e-4 < 0


def test_a_thin_market_in_public_debt_is_judged_by_each_scenarios_own_elasticity():
    """A point more on a rate r sells about elasticity / (1 + r) per cent more debt, and costs 1% of it."""
    study = cge.bundled_studies()["iran-banks"]
    del study["nests"]
    elasticities = {"thin": 1, "deep": 30, "thin_again": 1}
    study["scenario"] = [{"name": n, "elasticities": {"financial": e}} for n, e in elasticities.items()]
    warned = [note.place for note in cge.run(study).notes if getattr(note, "key", "") == "money.thin_market"]
    assert warned == [("thin",), ("thin_again",)]
