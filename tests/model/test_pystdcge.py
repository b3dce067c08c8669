"""With the IFPRI standard model's closure and nests, we agree with pystdcge, another program for it."""

from dataclasses import dataclass, field

import numpy as np
import pytest

from tests.economies import shock, solve_each
from tests.model.ifpri_sam import ACTIVITIES, FACTORS, GOODS, HOUSEHOLDS, ifpri_sam, with_margins_by_flow

peer = pytest.importorskip("pystdcge.cge", reason="pystdcge is not installed")

TOLERANCE = 1e-6

VALUE_ADDED = dict(zip(ACTIVITIES, (0.5, 0.3, 1.0, 0.8, 1.3), strict=True))
ARMINGTON = dict.fromkeys(GOODS, 2.0) | {"cfarm": 3.0, "cserv": 0.7}
EXPORT = dict.fromkeys(GOODS, 2.0) | {"cfarm": 1.2, "cfood": 3.5}
INCOME = dict.fromkeys(GOODS, 1.0) | {"cfarm": 0.4, "cfood": 0.7, "cchip": 1.5, "cserv": 1.3}
FRISCH = dict(zip(HOUSEHOLDS, (-3.0, -2.2, -1.6), strict=True))

NESTS = {"production": 0, "intermediate": 0, "investment": 0, "consumption": {"default": 1, "gov": 0}}
NESTS |= {"value_added": VALUE_ADDED, "armington": ARMINGTON, "export": EXPORT, "factor_mobility": np.inf}
CLOSURE = {"government": "real_consumption", "government_transfers": "real"}

# Ours, and theirs.
SHOCKS = {
    "tariff cut": ([shock("tariff", multiply=0.25)], {"tm_scale": 0.25}),
    "world prices": (
        [
            shock("world_import_price", ["cfuel", "cfood"], multiply=1.3),
            shock("world_export_price", ["cmine"], multiply=0.85),
            shock("world_export_price", ["cfarm"], multiply=1.15),
        ],
        {"pwm_scale": {"cfuel": 1.3, "cfood": 1.3}, "pwe_scale": {"cmine": 0.85, "cfarm": 1.15}},
    ),
    "taxes and growth": (
        [
            shock("sales_tax", multiply=1.5),
            shock("productivity", ["aserv"], multiply=1.1),
            shock("factor_supply", ["flnd"], multiply=1.05),
        ],
        {"tq_scale": 1.5, "tfp_scale": {"aserv": 1.1}, "qfs_scale": {"flnd": 1.05}},
    ),
}


@dataclass
class Case:
    theirs: dict
    closure: dict = field(default_factory=dict)
    elasticities: dict = field(default_factory=dict)
    target: dict | None = None
    sam: dict = field(default_factory=dict)
    margins_by_flow: bool = True


FIXED_INVESTMENT = {"variable": "total_investment", "change_pct": 0}
SHORT_RUN = {"factors": {"fcap": "specific", "flab-n": "fixed_real_wage"}}
THEIR_SHORT_RUN = {"capital": "fixed", "unemployed": ("flab-n",)}

CASES = {
    "saving-driven": Case({}),
    "investment-driven": Case(
        {"closure": "investment"}, {"saving": "investment_driven"}, sam={"one_saving_rate": True}
    ),
    "saving rates scaled": Case(
        {"closure": "investment"},
        target=FIXED_INVESTMENT | {"parameter": "saving_rate", "adjust": "multiply"},
    ),
    "short run": Case(THEIR_SHORT_RUN, SHORT_RUN),
    "keynesian": Case(
        THEIR_SHORT_RUN | {"closure": "keynesian"},
        SHORT_RUN | {"numeraire": "exchange_rate"},
        target=FIXED_INVESTMENT | {"parameter": "foreign_saving"},
    ),
    "linear expenditure": Case(
        {"home": "market", "les": {"eta": INCOME, "frisch": FRISCH}},
        elasticities={"income": INCOME, "frisch": FRISCH},
        sam={"without": [("hhd-r", "afarm")]},
    ),
    "value shares": Case(
        {"gov": "cd", "inv": "value_shares"},
        {"government": "saving_share"},
        {"consumption": 1, "investment": 1},
        sam={"without": [("gov", "hhd-r"), ("gov", "hhd-u1"), ("gov", "ent")]},
    ),
    "one margin account": Case(
        {}, sam={"without": [("cfarm", "trc"), ("cchip", "trc"), ("row", "cfood")]}, margins_by_flow=False
    ),
    # Theirs are perfect substitutes.
    "two makers": Case({}, elasticities={"aggregation": 1e7}, sam={"also": [("cserv", "afood", 20)]}),
}


def both(case):
    """For each shock, pairs of figures: ours and theirs."""
    from pystdcge.sam import SAM

    sam = ifpri_sam(**case.sam)
    options = {"closure": "savings", "margins": "split", "home": "separate"} | case.theirs
    elasticities = {"sigma_va": VALUE_ADDED, "sigma_q": ARMINGTON, "omega_t": EXPORT}
    model = peer.CGE(SAM(sam.to_frame()), elasticities, **options)
    scenarios = [
        {"shock": ours, "target": [case.target] if case.target else []} for ours, _ in SHOCKS.values()
    ]
    sam = with_margins_by_flow(sam) if case.margins_by_flow else sam
    runs = solve_each(sam, scenarios, closure=CLOSURE | case.closure, elasticities=NESTS | case.elasticities)
    for run, (_, spec) in zip(runs, SHOCKS.values(), strict=True):
        before, after = model.solve(), model.solve(spec)
        assert after.ok
        yield run, _pairs(run, model, before, after)


def _pairs(run, model, before, after):
    by_account = {
        ACTIVITIES[0]: {"output": "QA", "value_added": "QVA", "activity_price": "PA"},
        GOODS[0]: {"price": "PQ", "producer_price": "PX", "import_price": "PM", "export_price": "PE"}
        | {"supply": "QQ", "home_sales": "QD"},
        FACTORS[0]: {"employment": "EMP", "income": "YF"},
        HOUSEHOLDS[0]: {"disposable_income": "DY", "saving": "HSAV"},
    }
    pairs = {}
    for accounts in (ACTIVITIES, GOODS, FACTORS, HOUSEHOLDS):
        for ours, theirs in by_account[accounts[0]].items():
            for i, account in enumerate(accounts):
                if (ours, account, "") in run.table.index:
                    pairs[ours, account] = run.ratio(ours, account), after[theirs][i] / before[theirs][i]
    pairs["exchange_rate", ""] = run.value("exchange_rate"), after["EXR"]
    pairs["cpi", ""] = run.value("cpi"), after["CPI"]
    pairs["real_gdp", ""] = run.value("real_gdp"), model.gdp(after)["real"]
    merged = run.sam().stack().rename(lambda name: "trc" if name.startswith("trc") else name)
    ours, theirs = merged.groupby(level=[0, 1]).sum(), model.rebuild_sam(after).stack()
    theirs["s-i", "row"] = after["FSAV"] * after["EXR"]  # its table keeps the base figure
    assert set(ours.index) == set(theirs.index)
    filled = [cell for cell in ours.index if max(abs(ours[cell]), abs(theirs[cell])) > 1e-9]
    return pairs | {("cell", *cell): (ours[cell], theirs[cell]) for cell in filled}


def largest_gap(pairs):
    gaps = {key: abs(ours / theirs - 1) for key, (ours, theirs) in pairs.items()}
    assert np.isfinite(list(gaps.values())).all()
    return max((gap, key) for key, gap in gaps.items())


@pytest.mark.parametrize("name", CASES)
def test_every_price_quantity_and_cell_agrees(name):
    for run, pairs in both(CASES[name]):
        assert len(pairs) > 200 and run.table.loc["output"].change_pct.abs().max() > 1
        gap, where = largest_gap(pairs)
        print(f"{name}: {len(pairs)} figures, largest relative gap {gap:.1e}")
        assert gap < TOLERANCE, where


def test_payments_abroad_follow_another_rule():
    """Ours are shares of the payer's income, and theirs are fixed in foreign currency."""
    for _, pairs in both(Case({}, sam={"also": [("fcap", "row", 20)]})):
        assert largest_gap(pairs)[0] > 100 * TOLERANCE
