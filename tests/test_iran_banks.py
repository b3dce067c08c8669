"""The bundled study with banks tells the story that the manual says, for the reasons that it gives."""

import re
import shutil
import tomllib
from functools import cache

import pytest
from pytest import approx

import cge
from tests.economies import DEPOSIT_TAX, Solved, shock
from tests.model.money.banks import BY_BONDS, FOLDER, MONEY, banks
from tests.support import ROOT


@cache
def results():
    return cge.run("iran-banks")


def run(*shocks, **scenario):
    study = cge.bundled_studies()["iran-banks"] | {
        "scenario": [{"name": "s", "shock": list(shocks), **scenario}]
    }
    return Solved(cge.run(study), "s")


def real(found, *key):
    return found.ratio(*key) / found.ratio("cpi") - 1


def test_savers_leave_deposits_and_firms_get_less_credit():
    tax = Solved(results(), "tax_10")
    assert tax.value("cpi") == approx(1)
    assert real(tax, "instrument_stock", "time_deposits") < 0 < real(tax, "instrument_stock", "currency")
    assert real(tax, "private_credit") < 0 < tax.value("scarcity", "long_loans", "nonfinancial")
    assert tax.ratio("own_investment", "nonfinancial") < 1 < tax.ratio("own_investment", "households")
    assert min(real(tax, "property_price"), real(tax, "asset_price", "shares")) > 0
    assert real(tax, "holdings", "foreign_assets", "households") > 0
    gains = tax.table.loc["real_disposable_income"].change_pct
    assert gains.idxmax()[0] == "government"


def test_deposits_paid_less_than_inflation_so_a_tax_on_real_interest_is_none():
    assert Solved(results(), "real_interest").table.change_pct.abs().max() < 1e-7
    assert Solved(results(), "real_interest").value("static_tax_revenue", "interest_tax") == 0


def test_two_signs_rest_on_the_assumed_property_as_the_manual_says():
    study = {key: value for key, value in cge.bundled_studies()["iran-banks"].items() if key != "property"}
    study["scenario"] = [each for each in study["scenario"] if each["name"] in ("tax_10", "given_money")]
    without, manual = cge.run(study), (ROOT / "docs" / "money.md").read_text(encoding="utf-8")
    lending, prices = (
        Solved(without, "tax_10").ratio("new_lending"),
        Solved(without, "given_money").ratio("cpi"),
    )
    assert f"new lending rises by {100 * (lending - 1):.1f}% under `cpi`" in manual
    assert f"prices fall by {100 * (1 - prices):.1f}% under `money`" in manual


def test_spending_financed_by_bonds_raises_debt_and_crowds_out_lending():
    found = run(shock("public_investment", set=1.05))
    assert found.ratio("public_debt") > 1.005
    assert found.value("interest_rate", "participation_papers") > 0.19
    assert found.ratio("private_credit") < 1 and found.ratio("own_investment", "nonfinancial") < 1
    assert "For each 1% of GDP more borrowed, the rate on Participation papers moves by +" in " ".join(
        found.results.findings()
    )


def test_spending_financed_by_the_central_bank_raises_prices():
    money = {"anchor": "money", "placed_with": {"participation_papers": "central_bank"}}
    found = run(shock("public_investment", set=1.05), money=money, closure={"market_rates": []})
    assert found.ratio("cpi") > 1.005 and found.ratio("base_money") > 1.005


@pytest.mark.parametrize(("financial", "is_thin"), [(1, True), (4, False)])
def test_a_market_too_thin_to_trust_is_warned_of(financial, is_thin):
    scenarios = [{"name": str(each), "elasticities": {"financial": each}} for each in (8, financial)]
    study = {"money": MONEY | BY_BONDS, "closure": {"market_rates": ["bonds"]}, "scenario": scenarios}
    notes = [note for note in cge.run(study, sam=banks()).notes if "costs government about as much" in note]
    assert [note.split(":")[0] for note in notes] == ["1"] * is_thin


def test_the_findings_quote_the_figures():
    tax, said = Solved(results(), "tax_10"), " ".join(results().findings())
    change = tax.table.value - tax.table.base
    deposits = sum(
        change["holdings", "time_deposits", h] for h in ("households", "nonfinancial", "oil_and_gas")
    )
    assert f"in deposits falls by {-deposits:,.0f} billion rials" in said
    assert f"new lending to them falls by {-change['new_lending', '', '']:,.0f} billion rials" in said
    assert f"Property (+{100 * real(tax, 'property_price'):.1f}%)" in said
    assert "For each 1% of GDP" not in said  # The tax moves the rate in other ways than by borrowing.
    assert "keeps consumer prices at their given level" in said
    assert "given by assumption" in " ".join(results().findings("peg"))
    assert "raises the real value of all debts" in " ".join(results().findings("reserve_ratio"))


def test_who_owes_whom_adds_up_to_the_balance_sheets():
    from cge.reports.cge.balance_sheets import claims
    from cge.reports.cge.view import View

    tax, found = Solved(results(), "tax_10"), claims(View(results()._run).focus)
    for side, variable in enumerate(("holdings", "liabilities")):
        expected = tax.table.loc[variable].value.groupby("by").sum()
        summed = {
            h: sum(figure.value for pair, figure in found.items() if pair[side] == h) for h in expected.index
        }
        assert summed == approx(expected.to_dict())


@pytest.mark.parametrize("lang", ["en", "fa"])
def test_the_report_has_the_balance_sheets(lang):
    exhibits = results().exhibits("md", lang=lang) | results().exhibits("svg", lang=lang)
    assert {"money_scenarios", "money", "own_investment", "whom_to_whom", "claims"} <= set(exhibits)
    assert lang == "fa" or "Balance sheet: Central bank" in results().report()


def test_the_calibrated_shares_are_those_of_the_choice():
    shares = (
        cge.run(FOLDER / "study.toml")
        .parameters("tax")
        .query("block == 'financial' and parameter == 'value_share'")
    )
    assert set(shares.query("account == 'households'").by) == {
        "time_deposits",
        "bonds",
        "foreign_assets",
        "shares",
    }
    assert "central_bank" not in set(shares.account)


@pytest.mark.parametrize(
    "sam", [ROOT / "sam" / "iran-1378-banks.xlsx", FOLDER / "sam.csv"], ids=["iran", "made up"]
)
def test_init_suggests_a_section_that_runs_once_it_is_uncommented(cli, tmp_path, sam):
    tables = (
        []
        if sam.suffix == ".xlsx"
        else ["--accounts", FOLDER / "accounts.csv", "--stocks", FOLDER / "stocks.csv"]
    )
    assert cli("init", sam, *tables).status == 0
    text = (tmp_path / "study.toml").read_text(encoding="utf-8")
    assert "money" not in tomllib.loads(text)
    before, section, after = re.split(r"(# \[money\]\n(?:# .*\n)+)", text)
    (tmp_path / "study.toml").write_text(before + section.replace("# ", "") + after, encoding="utf-8")
    money = tomllib.loads((tmp_path / "study.toml").read_text(encoding="utf-8"))["money"]
    assert (money["reserves"], money["refinancing"], money["priced"]) == (
        "reserves",
        "refinancing",
        ["shares"],
    )
    assert len(money["banks"]) == 1 and set(money["reserve_ratio"]) == {"sight_deposits", "time_deposits"}
    assert "time_deposits" not in money["transactions"] and "sight_deposits" in money["transactions"]
    done = cli("run", "study.toml", "--format", "csv")
    assert (done.status, "Money and banks" in done.out) == (0, True)


def test_init_suggests_nothing_without_a_central_bank(cli, tmp_path):
    shutil.copy(ROOT / "sam" / "iran-1378.xlsx", tmp_path)
    assert cli("init", "iran-1378.xlsx").status == 0
    assert "[money]" not in (tmp_path / "study.toml").read_text(encoding="utf-8")


def test_the_papers_form_points_to_this_one(cli):
    assert "cge run iran-banks" in " ".join(cli("run", "--format", "csv").out.split())


def test_the_manuals_table_of_anchors_is_current():
    manual = (ROOT / "docs" / "money.md").read_text(encoding="utf-8")
    columns = [run(DEPOSIT_TAX, money={"anchor": anchor}) for anchor in ("cpi", "money", "exchange_rate")]
    rows = re.findall(r"^\| [^|]*\(`([a-z_ ]+)`\) \| ([-−+\d. |]+) \|$", manual, re.MULTILINE)
    assert len(rows) >= 10
    for names, cells in rows:
        key = tuple(names.split())
        is_nominal = key[0] not in ("cpi", "utility", "own_investment", "total_investment")
        expected = [100 * (real(found, *key) if is_nominal else found.ratio(*key) - 1) for found in columns]
        assert [float(cell.replace("−", "-")) for cell in cells.split("|")] == approx(expected, abs=0.0051), (
            key
        )
