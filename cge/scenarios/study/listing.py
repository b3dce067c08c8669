"""What a study can start from, and what it can choose on its SAM."""

from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple, get_args

import pandas as pd
from pyomo.core import value

from cge.common.writing import bundled
from cge.files.toml import read_toml
from cge.model.algebra import Model
from cge.model.build import build
from cge.model.calibration.benchmark import Benchmark, calibrate
from cge.model.catalogue import PARAMETERS, VARIABLES, key_of
from cge.model.elasticities import accounts_of
from cge.model.names import resolve
from cge.model.reported import reported
from cge.model.settings import Closure, Design, Elasticities, FactorMarket
from cge.sam.table import TAXES
from cge.scenarios.study.load import StudySource, bundled_files, load_sam, load_study


class Choice(NamedTuple):
    section: str
    name: str
    unit: str
    accounts: list[str]
    by: list[str]
    words: list[str]
    default: Any


def bundled_studies() -> dict[str, dict[str, Any]]:
    """Each bundled study by name, as a dictionary to change and give to `cge.run`."""
    studies = {name: read_toml(path) for name, path in bundled_files().items()}
    for study in studies.values():
        for table in study["data"].keys() & {"sam", "accounts", "stocks"}:
            study["data"][table] = str(bundled("scenarios", study["data"][table]).resolve())
    return studies


def choices(study: StudySource = None, *, scenario: str | None = None, sam: Any = None) -> pd.DataFrame:
    """What a study can shock, target and assume on its SAM, under its own closure or a scenario's.

    There is a row for each `section` ("shock", "target", "closure" or "elasticities") and `name`, with its
    `unit`, the `accounts` and `by` that it takes, the `words` that it can be set to, and its `default`.
    """
    loaded = load_study(study, sam=sam)
    named = {each.name: each for each in loaded.scenarios()}
    assumed = loaded if scenario is None else named[resolve(scenario, named, loaded.source(), "a scenario")]
    base = calibrate(load_sam(loaded))
    m = build(base, Design(assumed.elasticities, assumed.closure, assumed.property))
    rows = [*_shocks(m, base), *_targets(m, base), *_closure(m, base), *_elasticities(base)]
    return pd.DataFrame(rows, columns=list(Choice._fields)).set_index(["section", "name"])


def _shocks(m: Model, base: Benchmark) -> Iterator[Choice]:
    """A parameter's default is its base value, by index."""
    for name in PARAMETERS:
        levels = {i: value(item) for i, item in m.parameters.get(name, {}).items()}
        if name == "interest_rate":
            levels = {n: base.instruments[n].rate or 0.0 for n in levels}
        if name == "interest_tax":
            paying = {n for n, paper in base.instruments.items() if paper.has_stocks and paper.rate}
            levels = {i: level for i, level in levels.items() if i[0] in paying}
        if name == "transfer":
            parties = [*base.institutions, *filter(None, [base.world])]
            yield Choice("shock", name, "quantity", parties, parties, [], {})
        elif levels:
            accounts, by = _indexes(key_of(name, i) for i in levels)
            unit = VARIABLES[name].unit
            yield Choice("shock", name, unit, _tax_accounts(base, name) + accounts, by, [], levels)


def _tax_accounts(base: Benchmark, name: str) -> list[str]:
    """Where several accounts collect one kind of tax, a shock can name one of them."""
    levied = {levy.collector for tax in base.taxes.get(name, {}).values() for levy in tax.levies}
    collectors = [account for account in base.of_kind(*TAXES) if account in levied]
    return collectors if name in TAXES and len(collectors) > 1 else []


def _targets(m: Model, base: Benchmark) -> Iterator[Choice]:
    keys: dict[str, list[tuple[str, str, str]]] = {name: [] for name in VARIABLES}
    for key, result in reported(m, base).items():
        if not isinstance(result, int):
            keys[key[0]].append(key)
    for name, own in keys.items():
        if own and name != "intermediate_use":
            yield Choice("target", name, VARIABLES[name].unit, *_indexes(own), [], None)


def _indexes(keys: Iterable[tuple[str, str, str]]) -> tuple[list[str], list[str]]:
    _, accounts, by = (list(filter(None, dict.fromkeys(names))) for names in zip(*keys, strict=True))
    return accounts, by


def _closure(m: Model, base: Benchmark) -> Iterator[Choice]:
    instruments, factors = list(base.instruments), list(base.employed)
    takes = {
        "factors": factors,
        "unemployment": factors,
        "administered_prices": list(base.supplied),
        "market_rates": instruments,
        "tied_rates": instruments,
        "balancing_accounts": [
            *base.institutions,
            *factors,
            *base.activities | base.commodities,
            *instruments,
        ],
    }
    words = {
        "numeraire": ["cpi", *["exchange_rate"] * bool(base.world), *m.factor_price, *m.price],
        "factors": get_args(FactorMarket),
        "tied_rates": ["policy_rate", *instruments],
        "external": get_args(get_args(Closure.model_fields["external"].annotation)[0]),
    }
    needs = {"policy_rate": instruments, **takes}
    needs |= dict.fromkeys(("external", "exchange_rate", "crawl"), [base.world] if base.world else [])
    defaults = dict(Closure()) | {"external": m.external, "policy_rate": 0.0}
    for name, field in Closure.model_fields.items():
        own = [word for word in words.get(name, get_args(field.annotation)) if isinstance(word, str)]
        unit = "word" if own else "rate" if isinstance(defaults[name], float) else "accounts"
        if needs.get(name, True):
            yield Choice("closure", name, unit, takes.get(name, []), [], own, defaults[name])


def _elasticities(base: Benchmark) -> Iterator[Choice]:
    takes = accounts_of(base)
    for name, default in Elasticities():
        if takes[name][1]:
            yield Choice("elasticities", name, "number", takes[name][1], [], [], default)
