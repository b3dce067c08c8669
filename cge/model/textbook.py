"""The calibrated parameters, in the form that textbooks print."""

from collections.abc import Iterator, Mapping
from typing import NamedTuple

import numpy as np

from cge.model.blocks.household import discretionary
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts, by_sign
from cge.model.catalogue import key_of
from cge.model.elasticities import PERFECT, ElasticityTable


class Parameter(NamedTuple):
    block: str
    parameter: str
    account: str
    by: str
    value: float


def calibrated_parameters(base: Benchmark, elasticities: ElasticityTable) -> list[Parameter]:
    rows: list[Parameter] = []
    for block, account, values in _nests(base, elasticities):
        if values:
            rows += _nest(block, account, values, elasticities[block][account])
    for name, taxes in base.taxes.items():
        rows += [Parameter("taxes", *key_of(name, i), tax.rate) for i, tax in taxes.items() if tax.levies]
    for h, institution in base.institutions.items():
        if institution.disposable_income:
            rate = institution.saving / institution.disposable_income
            rows.append(Parameter("institutions", "saving_rate", h, "", rate))
        for receiver, value in institution.transfers.items() if institution.income else ():
            rows.append(Parameter("institutions", "transfer_share", h, receiver, value / institution.income))
    for h in base.households:
        chosen = discretionary(base, elasticities, h)
        needs = {c: value - chosen[c] for c, value in base.institutions[h].consumption.goods.items()}
        rows += [Parameter("consumption", "subsistence", h, c, need) for c, need in needs.items() if need]
    rows += [Parameter("returns", "rate", k, "", good.rate) for k, good in base.investment_goods.items()]
    return rows + [Parameter("returns", "rate", n, "", i.rate or 0.0) for n, i in base.instruments.items()]


def _nests(base: Benchmark, elasticities: ElasticityTable) -> Iterator[tuple[str, str, Amounts]]:
    """Each nest's elasticity, its account, and the base values of its parts."""
    for a, activity in base.activities.items():
        parts = {"value added": activity.value_added.total, "intermediates": activity.intermediates.total}
        yield "production", a, by_sign(parts)[0]
        yield "value_added", a, activity.value_added.goods
        yield "intermediate", a, activity.intermediates.goods
    for c, good in base.commodities.items():
        yield "aggregation", c, good.producers if len(good.producers) > 1 else {}
        yield "export", c, good.outlets
        yield "armington", c, good.sources
    yield from (("investment", k, good.basket.goods) for k, good in base.investment_goods.items())
    yield from (("consumption", h, discretionary(base, elasticities, h)) for h in base.consumers)
    yield from (("factor_mobility", f, base.factors[f].uses) for f in base.employed)
    for h, investor in base.investors.items():
        groups = {"physical": by_sign(investor.investment)[0], "financial": by_sign(investor.assets)[0]}
        yield "portfolio", h, {group: sum(items.values()) for group, items in groups.items() if items}
        yield from ((group, h, items) for group, items in groups.items())


def _nest(block: str, account: str, values: Mapping[str, float], elasticity: float) -> list[Parameter]:
    shares = np.array(list(values.values())) / sum(values.values())
    shown = np.inf if elasticity >= PERFECT else elasticity
    rows = [Parameter(block, "elasticity", account, "", shown)]
    rows += [
        Parameter(block, "value_share", account, i, float(s)) for i, s in zip(values, shares, strict=True)
    ]
    if elasticity > 0 and block not in ("portfolio", "physical", "financial"):
        is_cet = block in ("export", "factor_mobility")
        weights, scale = textbook_form(shares, -elasticity if is_cet else elasticity)
        rows += [
            Parameter(block, "share", account, i, float(w)) for i, w in zip(values, weights, strict=True)
        ]
        rows.append(Parameter(block, "scale", account, "", scale))
    return rows


def textbook_form(shares: np.ndarray, elasticity: float) -> tuple[np.ndarray, float]:
    """d and A in X = A (sum_i d_i x_i^r)^(1/r), where r = 1 - 1/elasticity, with a CET's negated."""
    logs, r = np.log(shares), 1 - 1 / elasticity
    if abs(r) < 1e-8:
        return shares, float(np.exp(-shares @ logs))
    log_total = np.logaddexp.reduce(logs / elasticity)
    return np.exp(logs / elasticity - log_total), float(np.exp(log_total / r))
