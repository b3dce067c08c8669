"""The bundled Brazilian study, and what its manual page says of it."""

import pytest

import cge
from tests.support import ROOT


@pytest.fixture(scope="module")
def results():
    study = cge.bundled_studies()["brazil-deposit-tax"]
    return cge.run(study | {"scenario": study["scenario"][:1]})


def change(results, query):
    rows = results.table.query(query)
    assert len(rows)
    return (rows["value"] - rows["base"]).sum()


def test_the_tax_is_not_handed_back_as_transfers(results):
    transfers = change(results, "variable == 'government_spending' and account == 'transfers'")
    assert transfers == pytest.approx(0, abs=0.01)
    utility = results.table.query("variable == 'utility'")["change_pct"].item()
    assert utility == pytest.approx(-0.229, abs=0.001)


def test_the_finding_sets_governments_assets_beside_its_gross_debt(results):
    debt = change(results, "variable == 'public_debt'")
    assets = debt + change(results, "variable == 'budget_balance'")  # a surplus repays debt or buys assets
    (finding,) = (text for text in results.findings() if "Gross public debt is" in text)
    assert (
        f"debt changes by −{round(-debt, -1):,.0f}" in finding
        and f"assets by −{round(-assets, -1):,.0f}" in finding
    )


@pytest.mark.parametrize(
    ("sector", "side"), [("government", "liabilities"), ("households", "assets"), ("firms", "assets")]
)
def test_the_manual_gives_the_interest_that_the_assumed_rate_implies(sector, side):
    sam = cge.sam.read(ROOT / "sam" / "brazil-2015.xlsx")
    is_held, interest = side == "assets", 0.0
    flows = (sam.to_frame() if is_held else sam.to_frame().T)[f"k_{sector}"]
    for stock in sam.stocks:
        if stock.institution == sector and stock.instrument in ("time_deposits", "bonds", "loans"):
            revalued = stock.asset_revaluation if is_held else stock.liability_revaluation
            mean = getattr(stock, side) + revalued + flows[stock.instrument] / 2
            interest += sam.account(stock.instrument).rate * mean
    assert f"{sector} | {interest:,.0f} |" in (ROOT / "docs" / "brazil-data.md").read_text(encoding="utf-8")
