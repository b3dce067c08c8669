"""The calibrated parameters, in the form that textbooks print."""

from collections.abc import Mapping
from dataclasses import replace
from itertools import groupby, product
from typing import NamedTuple

import numpy as np

from cge.common import Array
from cge.model.blocks.household import discretionary
from cge.model.blocks.nests import KINDS, Layout, Nests
from cge.model.blocks.production import inputs_of
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import by_sign
from cge.model.catalogue import ELASTICITIES
from cge.model.context import ElasticityTable
from cge.model.money.roles import Roles
from cge.model.records.nests import PERFECT, Nest
from cge.model.records.results import key_of


class Calibrated(NamedTuple):
    """A row of the table of calibrated parameters."""

    block: str
    parameter: str
    account: str
    by: str
    value: float


def calibrated_parameters(
    base: Benchmark, elasticities: ElasticityTable, own: Nests | None = None, roles: Roles | None = None
) -> list[Calibrated]:
    """Lists every nest's shares and scale, and the base year's tax rates, saving rates and returns."""
    base = _with_only_choices(base, roles) if roles else base
    rows, replaced = _own_nests(base, elasticities, own) if own else ([], set())
    nests = [record for record in ELASTICITIES.values() if isinstance(record, Nest)]
    for over, alike in groupby(nests, lambda nest: nest.over):
        for account, nest in product(over.of(base), list(alike)):
            if (nest.name, account) not in replaced and (values := nest.inputs(base, elasticities, account)):
                rows += _nest(nest.name, nest.form, account, values, elasticities[nest.name][account])
    for name, taxes in base.taxes.items():
        rows += [Calibrated("taxes", *key_of(name, i), tax.rate) for i, tax in taxes.items() if tax.levies]
    for h, institution in base.institutions.items():
        if institution.disposable_income:
            rate = institution.saving / institution.disposable_income
            rows.append(Calibrated("institutions", "saving_rate", h, "", rate))
        for receiver, value in institution.transfers.items() if institution.income else ():
            rows.append(Calibrated("institutions", "transfer_share", h, receiver, value / institution.income))
    for h in base.households:
        chosen = discretionary(base, elasticities, h)
        needs = {c: value - chosen[c] for c, value in base.institutions[h].consumption.goods.items()}
        rows += [Calibrated("consumption", "subsistence", h, c, need) for c, need in needs.items() if need]
    rows += [Calibrated("returns", "rate", k, "", good.rate) for k, good in base.investment_goods.items()]
    return rows + [Calibrated("returns", "rate", n, "", i.rate or 0.0) for n, i in base.instruments.items()]


def _with_only_choices(base: Benchmark, roles: Roles) -> Benchmark:
    """Leaves out of each portfolio what follows a rule under [money], since it has no share in the choice."""
    investors = {
        h: replace(
            investor,
            investment={} if h in (roles.central_bank, roles.borrower) else investor.investment,
            assets={n: value for n, value in investor.assets.items() if roles.rules[n, h] == "chosen"},
        )
        for h, investor in base.investors.items()
    }
    return replace(base, investors=investors)


def _own_nests(
    base: Benchmark, elasticities: ElasticityTable, section: Nests
) -> tuple[list[Calibrated], set[tuple[str, str]]]:
    """Gives the trees of the accounts that have nests of their own, and the standard nests they replace."""
    inputs = {
        "production": {a: inputs_of(base, a) for a in base.activities},
        "consumption": {h: discretionary(base, elasticities, h) for h in base.consumers},
        "portfolio": {h: by_sign(i.investment | i.assets)[0] for h, i in base.investors.items()},
    }
    rows: list[Calibrated] = []
    replaced: set[tuple[str, str]] = set()
    for kind, accounts in inputs.items():
        layout = Layout(base, kind, section)
        form = "portfolio" if kind == "portfolio" else "ces"
        for account in filter(layout.nests_of, accounts):
            replaced |= {(name, account) for name in (kind, *KINDS[kind].standard)}
            for nest in layout.tree(account, accounts[account], elasticities.get).walk():
                if nest.values:
                    rows += _nest(nest.name, form, account, nest.values, nest.elasticity[account])
    return rows, replaced


def _nest(
    block: str, form: str, account: str, values: Mapping[str, float], elasticity: float
) -> list[Calibrated]:
    shares = np.array(list(values.values())) / sum(values.values())
    shown = np.inf if elasticity >= PERFECT else elasticity
    rows = [Calibrated(block, "elasticity", account, "", shown)]
    rows += [
        Calibrated(block, "value_share", account, i, float(s)) for i, s in zip(values, shares, strict=True)
    ]
    if elasticity > 0 and form != "portfolio":
        weights, scale = textbook_form(shares, -elasticity if form == "cet" else elasticity)
        rows += [
            Calibrated(block, "share", account, i, float(w)) for i, w in zip(values, weights, strict=True)
        ]
        rows.append(Calibrated(block, "scale", account, "", scale))
    return rows


def textbook_form(shares: Array, elasticity: float) -> tuple[Array, float]:
    """Gives d and A in X = A (sum_i d_i x_i^r)^(1/r), where r = 1 - 1/elasticity, with a CET's negated."""
    logs, r = np.log(shares), 1 - 1 / elasticity
    if abs(r) < 1e-8:
        return shares, float(np.exp(-shares @ logs))
    log_total = np.logaddexp.reduce(logs / elasticity)
    return np.exp(logs / elasticity - log_total), float(np.exp(log_total / r))
