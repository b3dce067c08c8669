import pandas as pd
import pytest

import cge
from tests.model.random_sams import random_sam
from tests.support import THREE_SECTOR

DATA = {table: THREE_SECTOR / f"{table}.csv" for table in ("sam", "accounts", "stocks")}


@pytest.fixture(scope="module")
def choices():
    return cge.choices({"data": DATA})


def test_a_bundled_study_runs_from_any_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    study = cge.bundled_studies()["iran-property"]
    pd.testing.assert_frame_equal(cge.run(study).table, cge.run("iran-property").table)


def test_base_values_are_the_tables(choices):
    rates = pd.read_csv(DATA["accounts"], index_col="account").query("kind == 'instrument'")["rate"].fillna(0)
    assert choices.loc[("shock", "interest_rate"), "default"] == rates.to_dict()
    assert set(choices.loc[("shock", "interest_tax"), "accounts"]) == set(rates[rates > 0].index)


def test_every_shock_and_elasticity_on_offer_is_accepted(choices):
    steps = {"vat_collection": -0.001}  # which starts at its upper bound
    shocks = [
        {"parameter": name, "add": steps.get(name, 0.001)}
        | {key: row[key] for key in ("accounts", "by") if row[key]}
        for name, row in choices.loc["shock"].iterrows()
    ]
    for each in shocks:
        if each["parameter"] == "administered_price_by_buyer":  # To fix them all would fix the numeraire.
            each |= {"accounts": ["c_farm"], "by": ["households"]}
    rows = choices.loc["elasticities"].iterrows()
    elasticities = {name: dict.fromkeys(row["accounts"], row["default"]) for name, row in rows}
    results = cge.run(
        {"data": DATA, "elasticities": elasticities, "scenario": [{"name": "all", "shock": shocks}]}
    )
    assert len(shocks) >= 15
    assert set(choices.loc["shock"].index) | set(choices.loc["target"].index) <= set(
        results.table["variable"]
    )


def test_a_scenarios_closure_changes_the_parameters(choices):
    study = {"data": DATA, "scenario": [{"name": "peg", "closure": {"exchange_rate": "fixed"}}]}
    usual, pegged = (
        set(choices.loc["shock"].index),
        set(cge.choices(study, scenario="peg").loc["shock"].index),
    )
    assert (usual - pegged, pegged - usual) == ({"foreign_saving"}, {"exchange_rate_peg"})
    assert choices.loc[("closure", "exchange_rate"), "words"] == ["floating", "fixed", "crawling_peg"]


@pytest.mark.parametrize("seed", range(20))
def test_any_sam_that_runs_has_choices(seed):
    sam = random_sam(seed)
    offered = set(cge.choices({}, sam=sam).loc["shock"].index)
    assert "factor_supply" in offered
    assert sam.names("instrument") or "public_investment" not in offered
