"""Large shocks to money and to each family of taxes, for the further rows of benchmarks/robustness.py."""

import tempfile
import tomllib
import zlib
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from benchmarks.cge_parts import real
from benchmarks.cge_parts.processes import ROOT
from cge.model import as_assumed, calibrate
from cge.scenarios import Experiment, load_sam, load_study
from cge.scenarios.running.shocks import ModelShock


class Range(NamedTuple):
    """The levels to which a parameter is set, or by which it is multiplied."""

    parameter: str
    low: float
    high: float
    operation: str = "set"
    high_for_all: float | None = None  # in place of `high`, when every account is shocked


class Policy(NamedTuple):
    economy: str  # a published SAM, or a bundled study
    ranges: list[Range]
    sections: dict[str, Any]  # of the study, laid over its own


_MONETARY = [
    Range("interest_tax", 0, 0.9),
    Range("reserve_ratio", 0, 0.6),
    Range("expected_inflation", 0, 0.6),
    Range("interest_rate", 0, 0.4),
]
_ON_ASSETS = [
    Range("asset_tax", 0, 0.15),
    Range("gains_tax", 0, 0.75),
    Range("bank_levy", 0, 0.05),
    Range("interest_tax", 0, 0.9),
    Range("interest_indexation", 0, 1),
]
# An excise is a real amount, and prices average 1 in real terms. So excises on all goods must be far below 1.
_EXCISE = Range("excise", 0, 3, high_for_all=0.5)
# Revenue that was saved would soon repay the whole public debt, and a deficit end government's consumption.
_RETURNED = {
    "closure": {"government": "fixed_saving", "balanced_by": "transfer", "government_transfers": "real"}
}
_VAT = [Range("vat", 0, 0.4), Range("vat_exemption", 0, 1), Range("vat_collection", 0.5, 1)]
_SOUTH_AFRICAS_VAT = {
    "account": "stax",
    "rate": {"default": 0.14, "cpetr": 0},
    "exempt": ["cfins", "cofin", "creal", "cptrp", "ceduc", "cpuba"],
}
_BRACKETS = {
    "elasticities": {"labour_supply": 0.3},
    "distribution": {"survey": str(ROOT / "docs" / "made-up-survey.csv"), "poverty_line": 2000},
    "income_tax": {
        "allowance": 4000,
        "brackets": [{"above": 0, "rate": 0.05}, {"above": 15000, "rate": 0.1}],
    },
}
_OIL_RENTS = {
    "resources": {"rents": {"a_oil": {"share": 0.8, "owners": {"oil_and_gas": 1}}}},
    "preferential_rates": {"imports": {"c_agr": 0.25}, "exports": {"c_oil": 0.5}},
}

POLICIES = {
    "money-cpi": Policy("iran-banks", _MONETARY, {}),
    "money-stock": Policy("iran-banks", _MONETARY, {"money": {"anchor": "money"}}),
    "money-peg": Policy("iran-banks", _MONETARY, {"money": {"anchor": "exchange_rate"}}),
    "asset-taxes": Policy("iran-banks", _ON_ASSETS, _RETURNED),
    "new-vat": Policy("ifpri-phl-2018", _VAT, {}),
    "existing-vat": Policy("wider-zaf-2015", _VAT, {"vat": _SOUTH_AFRICAS_VAT}),
    "excises": Policy("ifpri-idn-2018", [_EXCISE], {}),
    "taxes-by-buyer": Policy(
        "pep-1-1", [_EXCISE._replace(parameter="excise_by_buyer"), Range("sales_tax_by_buyer", 0, 0.75)], {}
    ),
    "corporate-tax": Policy(
        "iran-deposit-tax",
        [Range("corporate_tax", 0, 0.75), Range("expensing", 0, 1), Range("deductible_interest", 0, 1)],
        {"corporate_tax": {"rate": 0.25}, "elasticities": {"capital_mobility": 1}},
    ),
    "marginal-income-tax": Policy(
        "ifpri-rwa-2022",
        [Range("direct_tax", 0, 0.4), Range("marginal_tax_gap", 0, 0.35)],
        {"elasticities": {"labour_supply": 0.3}, "income_tax": {"marginal": 0.2}},
    ),
    "income-tax-brackets": Policy(
        "iran-deposit-tax", [Range("bracket_rate", 0, 0.75), Range("tax_allowance", 0, 20_000)], _BRACKETS
    ),
    "quotas": Policy(
        "ifpri-eth-2022",
        [Range("import_quota", 0.05, 1.5, "multiply"), Range("export_quota", 0.05, 1.5, "multiply")],
        {},
    ),
    "preferential-rates": Policy(
        "iran-deposit-tax",
        [Range("import_exchange_rate", 0.05, 1.5), Range("export_exchange_rate", 0.05, 1.5)],
        _OIL_RENTS | _RETURNED,
    ),
}


def experiment_of(name: str) -> Experiment:
    """A scenario that shocks each of the policy's parameters on every account that has it."""
    policy = POLICIES[name]
    with tempfile.TemporaryDirectory() as scratch:
        is_real = policy.economy in real.SAMS
        file = (
            real.study(policy.economy, Path(scratch))
            if is_real
            else ROOT / "scenarios" / f"{policy.economy}.toml"
        )
        content = tomllib.loads(file.read_text(encoding="utf-8"))
        content["data"] |= {
            key: file.parent / path for key, path in content["data"].items() if key in ("sam", "accounts")
        }
        content |= {key: content.get(key, {}) | section for key, section in policy.sections.items()}
        shocks = [{"parameter": each.parameter, each.operation: each.high} for each in policy.ranges]
        study = load_study(content | {"scenario": [{"name": name, "shock": shocks}]})
        return Experiment(as_assumed(calibrate(load_sam(study)), study), study.scenarios()[0])


def policy_shock(experiment: Experiment, name: str, accounts: str, number: int) -> np.ndarray:
    """Draws every elasticity as the other rows do, and each parameter for one of its accounts or for all."""
    rng, economy = np.random.default_rng([zlib.crc32(name.encode()), number]), experiment.economy
    inputs = experiment.before.copy()
    for elasticity, slots in economy.elasticity_slots.items():
        most = 2 if elasticity == "labour_supply" else 10
        inputs[list(slots.values())] = rng.uniform(0, most, len(slots) if number % 2 else 1)
    for shock, each in zip(experiment.shocks, POLICIES[name].ranges, strict=True):
        low, high = each.low, (accounts == "all" and each.high_for_all) or each.high
        for item in shock.items if accounts == "all" else [shock.items[rng.integers(len(shock.items))]]:
            inputs = ModelShock(economy, shock.shock, [item], shock.where).apply(
                inputs, rng.uniform(low, high)
            )
    # Only shocks that a study would be allowed count.
    assert not any(shock.faults(inputs)[0] for shock in experiment.shocks)
    return inputs
