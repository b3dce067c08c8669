"""The fiscal and external tables, against the SAM that a solution rebuilds."""

import pytest
from pytest import approx

import cge
from cge.reports.cge import View
from cge.reports.cge.revenue_use import uses_of_revenue
from cge.sam.load import examine
from tests.economies import DEPOSIT_TAX, hosoe, iran, make_sam, shock, solve, three_sector
from tests.test_real_sams import SHAPES, SHEETS

SALES_TAX = shock("sales_tax", add=0.02)
SAVES = {"government": "real_consumption", "government_transfers": "real"}


def lines(solved, variable, column="value"):
    return {line: x for (line, _), x in solved.table.loc[variable, column].items() if x}


@pytest.mark.parametrize("file", SHAPES)
def test_the_balance_is_net_lending_on_every_real_sam(real_sams, file):
    sam = examine(real_sams / file, sheet=SHEETS.get(file)).sam
    found = solve(sam, shock("sales_tax", add=0.002), closure=SAVES, data={"balance": True})
    after, [government], [pool], [world] = (
        found.sam(),
        *map(sam.names, ("government", "capital_account", "world")),
    )
    tiny = 1e-9 * found.base("gdp")
    for variable, account in (("budget_balance", government), ("current_account", world)):
        lent = after.loc[pool, account] - after.loc[account, pool]
        assert found.value(variable) == approx(lent if account == government else -lent, abs=tiny)
    assert found.value("budget_balance") > found.base("budget_balance")
    assert found.value("budget_financing", "national_saving") == approx(
        -found.value("budget_balance"), abs=tiny
    )


@pytest.mark.parametrize("sam", [three_sector, iran])
def test_with_instruments_it_is_assets_bought_less_debts_issued(sam):
    found = solve(sam(), SALES_TAX, DEPOSIT_TAX, shock("world_export_price", multiply=0.98))
    after, instruments = found.sam(), sam().names("instrument")
    [government] = sam().names("government")
    [account] = [k for k in sam().names("capital_account") if sam().account(k).owner == government]
    bought, issued = after.loc[instruments, account].sum(), after.loc[account, instruments].sum()
    assert found.value("budget_balance") == approx(bought - issued)
    assert found.value("budget_financing", "borrowing") == approx(issued)
    assert sum(lines(found, "budget_financing").values()) == approx(issued - bought)
    assert found.value("current_account") == approx(
        -found.value("foreign_saving") * found.value("exchange_rate")
    )
    owed = [s for s in sam().stocks if s.institution == government and s.liabilities]
    assert found.base("public_debt") == approx(
        sum(s.liabilities for s in owed) + found.base("budget_financing", "borrowing")
    )
    interest = sum(
        (sam().account(s.instrument).rate or 0)
        * (s.liabilities + found.base("liabilities", s.instrument, government))
        / 2
        for s in owed
    )
    assert found.base("government_spending", "interest") == approx(interest)


def test_hosoe_s_budget_by_hand():
    found = solve(hosoe())
    assert lines(found, "government_revenue") == approx({"production_tax": 9, "tariff": 3, "direct_tax": 23})
    assert lines(found, "government_spending") == approx({"consumption": 33})
    assert lines(found, "external_balance") == approx({"exports": 12, "imports": -24})
    assert found.value("balance_to_gdp") == approx(2 / 102)


def test_a_shared_tax_account_a_subsidy_and_a_second_government():
    kinds = {"A": "sector", "B": "sector", "L": "labour", "TAX": "production_tax", "H": "household"}
    kinds |= {"STATE": "government", "CITY": "government", "S": "capital_account"}
    payments = {
        "A": {"L": 50, "TAX": 12},
        "B": {"L": 50, "TAX": -2},
        "L": {"H": 100},
        "TAX": {"STATE": 6, "CITY": 2, "H": 2},
        "H": {"A": 50, "B": 38, "S": 14},
        "STATE": {"A": 4, "CITY": 3, "S": -1},
        "CITY": {"B": 5},
        "S": {"A": 8, "B": 5},
    }
    found = solve(make_sam(kinds, payments))
    assert found.value("government_revenue", "production_tax") == approx(0.8 * 12)
    assert lines(found, "government_spending") == approx({"consumption": 9, "subsidies": 0.8 * 2})
    assert found.value("budget_balance") == approx(-1)


def test_the_static_estimate_counts_rates_and_outlays_alone():
    changes = [
        shock("tariff", multiply=2),
        shock("government_consumption", set=1.1),
        shock("transfer", set=1),
    ]
    found = solve(hosoe(), *changes, closure=SAVES)
    table = found.results.exhibits("frame")["fiscal"]
    static = dict(zip(table.iloc[:, 0], table["Static estimate"], strict=True))
    assert [static[line] for line in ("Tariff", "Consumption", "Transfers paid")] == approx([3, 3.3, 1])
    assert static["Budget balance"] == approx(3 - 3.3 - 1)


@pytest.mark.parametrize(
    ("tax", "closure", "use", "words"),
    [
        (SALES_TAX, {}, "spent", "is spent by government"),
        (SALES_TAX, SAVES, "saved", "improves the budget balance"),
        (SALES_TAX | {"add": -0.02}, SAVES, "saved", "comes out of the budget balance"),
        (SALES_TAX, SAVES | {"government": "fixed_saving"}, "handed_back", "is handed back"),
        (SALES_TAX | {"recipients": {"HOH": 1}}, SAVES, "handed_back", "is handed back"),
        (
            SALES_TAX,
            {"government": "fixed_saving", "balanced_by": "transfer"},
            "transferred",
            "is transferred",
        ),
    ],
)
def test_the_findings_say_what_became_of_the_revenue(tax, closure, use, words):
    found = solve(hosoe(), tax, closure=closure | {"numeraire": "LAB"})
    _, raised, uses = uses_of_revenue(View(found.results._run).focus)
    assert raised == approx(
        found.value("tax_revenue", "sales_tax") / found.value("cpi") - found.base("tax_revenue", "sales_tax")
    )
    assert sum(uses.values()) == approx(raised, abs=1e-4)
    assert max(uses, key=lambda name: abs(uses[name])) == use
    assert words in " ".join(found.results.findings())


def test_the_deficit_can_be_a_target():
    target = {"variable": "balance_to_gdp", "value": -0.03, "parameter": "direct_tax"}
    found = solve(hosoe(), targets=[target], closure=SAVES)
    assert found.sam().loc["INV", "GOV"] == approx(-0.03 * found.value("gdp"))


def test_a_new_sweep_keeps_the_budget(tmp_path):
    study = {"scenario": [{"name": "s", "shock": [SALES_TAX]}], "sweep": {"draws": 4}}
    for _ in range(2):
        swept = cge.sweep(study, sam=hosoe(), out=tmp_path, workers=1, formats="csv")
        assert len(swept.draws("budget_balance")) == 4


@pytest.mark.parametrize(
    ("change", "study", "line"),
    [
        (shock("vat", add=0.05), {"vat": {"rate": 0}}, "vat"),
        (shock("excise", ["c_industry"], add=0.05), {}, "excise"),
        (shock("corporate_tax", add=0.05), {}, "corporate_tax"),
        (shock("asset_tax", ["time_deposits"], add=0.01), {}, "asset_tax"),
        (shock("import_quota", ["c_industry"], multiply=0.9), {}, "quota_rent"),
    ],
)
def test_any_block_s_payments_reach_the_table(change, study, line):
    found = solve(three_sector(), change, **study)
    [government] = three_sector().names("government")
    after, instruments, account = found.sam(), three_sector().names("instrument"), f"k_{government}"
    lent = after.loc[instruments, account].sum() - after.loc[account, instruments].sum()
    assert found.value("budget_balance") == approx(lent)
    assert found.value("government_revenue", line) > found.base("government_revenue", line)
    assert "_" not in "".join(found.results.exhibits("frame")["fiscal"].iloc[:, 0])


def test_a_deduction_counts_as_a_change_of_its_tax():
    found = solve(iran(), shock("expensing", set=0.5), corporate_tax={"rate": 0.25})
    taxes, raised, uses = uses_of_revenue(View(found.results._run).focus)
    lost = found.value("tax_revenue", "corporate_tax") / found.value("cpi") - found.base(
        "tax_revenue", "corporate_tax"
    )
    assert (taxes, raised, sum(uses.values())) == (["corporate_tax"], approx(lost), approx(lost))
    assert "debt follows what its holders want" in " ".join(found.results.findings())
