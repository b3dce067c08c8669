"""The main job on a real financial SAM: a tax on deposit interest, with IBGE's 2015 accounts of Brazil."""

import pandas as pd
import pytest

from tests.support import SHARED

DATA = SHARED / "data" / "bra-2015" / "assembled-consolidated"
STUDY = """
[data]
sam = "{folder}/sam.csv"
accounts = "{folder}/accounts.csv"
stocks = "{folder}/stocks.csv"
balance = "rounding"

[[scenario]]
name = "tax"
shock = [{{ parameter = "interest_tax", accounts = ["time_deposits"], set = 0.10 }}]
"""


@pytest.mark.skipif(not DATA.is_dir(), reason="Brazil's SAM is not in ../shared/data/bra-2015")
def test_a_tax_on_the_interest_of_time_deposits(cli, tmp_path):
    (tmp_path / "study.toml").write_text(STUDY.format(folder=DATA.as_posix()), encoding="utf-8")
    done = cli("run", "study.toml", "--out", "out")
    assert (done.status, done.err) == (0, "")
    results = pd.read_csv(tmp_path / "out" / "results.csv", index_col="variable")

    # The first release gave these two figures. The revenue is in million reais.
    revenue = results.loc["interest_tax_revenue", "value"]
    assert revenue == pytest.approx(17_475, abs=1)
    assert results.loc["utility", "change_pct"] == pytest.approx(-0.11, abs=0.005)

    # By hand: a tenth of 13.7% on the year's mean deposits. Government and the world are exempt.
    taxed = ["households", "nonfinancial", "financial"]
    opening = pd.read_csv(DATA / "stocks.csv", index_col=["instrument", "institution"]).loc["time_deposits"]
    closing = results.loc["holdings"].set_index(["account", "by"]).loc["time_deposits"]
    opening, closing = opening.reindex(taxed), closing.reindex(taxed)
    assert revenue == pytest.approx(0.10 * 0.137 * (opening["assets"].sum() + closing["value"].sum()) / 2)
    assert closing["value"].sum() < closing["base"].sum()
