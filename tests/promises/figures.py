"""Observes the numbers that studies and Dynare files give."""

import warnings

import pyomo.environ as pyo

import cge
from tests.promises.pins import HERE, RELEASED, THREE_SECTOR

BUNDLED = ("iran-deposit-tax", "iran-property", "iran-sensitivity", "iran-ten-years")
STUDIES = {
    "three-sector": THREE_SECTOR / "study.toml",
    **{name: RELEASED / "scenarios" / f"{name}.toml" for name in BUNDLED},
    **{name: HERE / "studies" / f"{name}.toml" for name in ("closures", "targets", "dynamics", "analysis")},
}
MODELS = ("zakat", "fiscal_financing", "musharaka", "musharaka_b", "olg_tax")


def study(name):
    results = cge.run(STUDIES[name])
    last = results.scenarios[-1]
    return {
        "scenarios": results.scenarios,
        "table": results.table,
        "tables": results.tables,
        "changes": results.changes("holdings"),
        "levels": results.levels("exchange_rate"),
        "sam": results.sam(last),
        "parameters": results.parameters(last),
        "checks": results.checks.iloc[:0],
    }


def extended_model():
    """The manual's example of a model that is changed in Python."""
    m = cge.build_model(STUDIES["iran-deposit-tax"], scenario="tax_10")
    m.emissions = pyo.Var(initialize=100)
    m.emission_rule = pyo.Constraint(expr=m.emissions == 60 * m.output["a_utl"] + 40 * m.output["a_ind2"])
    m.world_export_price["c_oil"].fix(0.9)
    m.rate_change["long_loans"].fix(0.01)
    m.elasticity.armington["c_agr"] = 4
    return {"table": cge.solve_model(m).table, "exchange_rate": pyo.value(m.exchange_rate)}


def model(name):
    loaded = cge.dsge.load(RELEASED / "scenarios" / "dsge" / f"{name}.mod")
    with warnings.catch_warnings(action="ignore"):
        runs = loaded.run().of("stoch_simul")
    solution = loaded.solve()
    return {
        "tables": [list(run.tables) for run in runs],
        "moments": [run["moments"] for run in runs],
        "parameters": loaded.parameters,
        "steady_state": solution.steady_state,
        "irf": solution.irf(12).iloc[[0, 1, 11]],
    }


def sam_tools():
    sam = cge.sam.read(THREE_SECTOR / "sam.csv", **side_tables())
    check, multipliers = cge.sam.check(sam), cge.sam.multipliers(sam)
    frame = sam.to_frame()
    frame.loc["c_farm", "households"] += 9
    unbalanced = cge.sam.read(frame, **side_tables())
    tables = ("gaps", "accounts", "gdp", "production", "trade", "institutions", "instruments")
    return {
        "check": {name: getattr(check, name) for name in tables},
        "multipliers": [multipliers.matrix, multipliers.summary, multipliers.decomposition()],
        "paths": multipliers.paths("c_farm", "households", most=5),
        "gras": cge.sam.balance(unbalanced).to_frame(),
        "entropy": cge.sam.balance(unbalanced, method="entropy").to_frame(),
        "changes": cge.sam.changes(unbalanced, cge.sam.balance(unbalanced)).iloc[:1],
        "aggregate": cge.sam.aggregate(sam, {"a_farm": "a_goods", "a_industry": "a_goods"}).to_frame(),
    }


def side_tables():
    return {name: THREE_SECTOR / f"{name}.csv" for name in ("accounts", "stocks")}
