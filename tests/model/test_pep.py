"""The manual's settings for PEP-1-1, against the solution that is reported from GAMS."""

import re
import tomllib
from dataclasses import replace

import numpy as np
import pytest
from pyomo.core import ConstraintList

import cge
from cge.sam import Account
from tests.economies import Solved, shock
from tests.support import ROOT

# GDP at basic prices, after export taxes are cut by 25%, as github.com/mmc00/equilibria reports it.
GAMS = 46_748.2084
PAGE = (ROOT / "docs" / "trade.md").read_text(encoding="utf-8")
STUDY = tomllib.loads(re.findall(r"```toml\n(.*?)```", PAGE.partition("## PEP-1-1")[2], re.DOTALL)[0])


@pytest.fixture
def sam(real_sams):
    read = cge.sam.read(real_sams / "pep-1-1" / "SAM-V2_0.xls")
    accounts = [replace(a, kind="commodity", owner="") if a.kind == "export" else a for a in read.accounts]
    return replace(read, accounts=tuple(accounts))


def with_margin_account(sam):
    """Passes the margin on farm goods through an account of its own, so that imports bear it too."""
    cells, farm, services = np.pad(sam.cells, (0, 1)), sam.position["I_AGR"], sam.position["I_SER"]
    cells[-1, farm] = cells[services, -1] = cells[services, farm]
    cells[services, farm] = 0
    return replace(sam, accounts=(*sam.accounts, Account(name="margin", kind="margin")), cells=cells)


def gdp_at_basic_prices(results):
    solved = Solved(results, "cut")
    return solved.value("gdp") - sum(
        solved.value("tax_revenue", t) for t in ("sales_tax", "tariff", "export_tax")
    )


def test_the_manuals_figures(sam):
    found = [gdp_at_basic_prices(cge.run(STUDY, sam=each)) for each in (sam, with_margin_account(sam))]
    print(found)
    assert found == pytest.approx([GAMS, GAMS], abs=0.02)
    assert [x for x in found if f"{x:,.4f}" not in PAGE] == []


def test_with_their_rule_for_firms_too(sam):
    """In PEP-1-1 the firm pays tax on its capital income alone, and transfers out of what is left."""
    firm, cells = "AG_FIRM", sam.to_frame()
    paid = cells[firm][["AG_HUR", "AG_GVT", "AG_ROW"]]
    [cut] = STUDY["scenario"]
    shocks = [*cut["shock"], shock("transfer", list(paid.index), by=[firm], set=0)]
    m = cge.build_model(
        STUDY | {"scenario": [cut | {"shock": shocks}]}, scenario="cut", sam=with_margin_account(sam)
    )
    earned, tax, income = cells.loc[firm, ["K_CAP", "K_LAND"]], cells.loc["AG_TD", firm], cells[firm].sum()
    owed = tax * sum(x * m.income[f] / cells[f].sum() for f, x in earned.items()) / earned.sum()
    m.theirs = ConstraintList()
    m.direct_tax[firm].unfix()
    m.theirs.add(m.direct_tax[firm] * m.income[firm] == owed)
    for receiver, amount in paid.items():
        m.transfer[receiver, firm].unfix()
        ours = amount * m.income[firm] / income + m.transfer[receiver, firm] * m.cpi
        m.theirs.add(ours == amount * (m.income[firm] - owed) / (income - tax))
    assert gdp_at_basic_prices(cge.solve_model(m)) == pytest.approx(GAMS, abs=5e-5)
