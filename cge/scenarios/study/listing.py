"""What a study can start from, and what it can choose on its SAM."""

from collections.abc import Iterable, Iterator
from contextlib import suppress
from copy import copy
from typing import Any, NamedTuple

import pandas as pd
from pyomo.core import value

from cge.common import InputError, Message, bundled
from cge.files import read_toml
from cge.model import (
    ELASTICITIES,
    PARAMETERS,
    PARTY,
    SETTINGS,
    TAXES,
    VARIABLES,
    Benchmark,
    Context,
    Design,
    Key,
    Parameter,
    assemble,
    calibrate,
    closure_defaults,
    key_of,
    replaced_settings,
    reported,
    resolve,
    used_by,
    with_defaults,
    words_of,
)
from cge.sam import TAXES as TAX_KINDS
from cge.scenarios.study.load import StudySource, bundled_files, load_sam, load_study
from cge.scenarios.study.schema import Selection


class Row(NamedTuple):
    section: str
    name: str
    unit: str
    accounts: list[str]
    by: list[str]
    words: list[str]
    default: Any
    is_tax: bool = False
    only_with: tuple[tuple[str, str], ...] = ()


def bundled_studies() -> dict[str, dict[str, Any]]:
    """Gives each bundled study by name, as a dictionary to change and give to `cge.run`."""
    studies = {name: read_toml(path) for name, path in bundled_files().items()}
    for study in studies.values():
        for key in study["data"].keys() & {"sam", "accounts", "stocks"}:
            study["data"][key] = str(bundled("scenarios", study["data"][key]).resolve())
    return studies


def choices(study: StudySource = None, *, scenario: str | None = None, sam: Any = None) -> pd.DataFrame:
    """Lists what a study can shock, target and assume on its SAM, under its own closure or a scenario's.

    There is a row for each `section` ("shock", "target", "closure" or "elasticities") and `name`, with its
    `unit`, the `accounts` and `by` that it takes, the `words` that it can be set to, and its `default`.
    `is_tax` marks the shocks that take `recipients`, and `only_with` gives the closure choices, by setting
    and word, without one of which a setting does nothing.
    """
    loaded = load_study(study, sam=sam)
    named = {each.name: each for each in loaded.scenarios()}
    assumed = (
        loaded
        if scenario is None
        else named[resolve(scenario, named, loaded.source(), Message("study.a_scenario", "a scenario"))]
    )
    demanded = [name for name, parameter in PARAMETERS.items() if not parameter.candidates]
    design = Design(with_defaults(assumed), dict.fromkeys(demanded, ()), is_listing=True)
    ctx = assemble(calibrate(load_sam(loaded)), design)
    rows = [*_shocks(ctx), *_targets(ctx), *_closure(ctx), *_elasticities(ctx.base)]
    return pd.DataFrame(rows, columns=list(Row._fields)).set_index(["section", "name"])


def _shocks(ctx: Context) -> Iterator[Row]:
    """A parameter's default is its base value, by index."""
    for name, parameter in PARAMETERS.items():
        if parameter.is_offered and not parameter.is_offered(ctx):
            continue
        items, offsets = ctx.parameters.get(name, {}), ctx.offsets.get(name)
        levels = {i: value(items[i] + (offsets[i] if offsets else 0)) for i in _usable(ctx, parameter)}
        if parameter.creates:
            yield Row("shock", name, parameter.unit, PARTY.of(ctx.base), PARTY.of(ctx.base), [], {})
        elif parameter.candidates and (possible := parameter.candidates(ctx.base)):
            accounts, by = _indexes(key_of(name, i) for i in possible)
            yield Row("shock", name, parameter.unit, accounts, by, [], {}, is_tax=name in TAXES)
        elif levels:
            accounts, by = _indexes(key_of(name, i) for i in levels)
            accounts = _tax_accounts(ctx.base, name) + accounts
            yield Row("shock", name, parameter.unit, accounts, by, [], levels, is_tax=name in TAXES)


def _usable(ctx: Context, parameter: Parameter) -> list[Any]:
    """Lists the items on which a shock could work, if it named them."""
    items = list(ctx.parameters.get(parameter.name, ()))
    if not (items and parameter.narrow):
        return items
    everyone = Selection.model_construct(parameter=parameter.name, by=ctx.base.sam.names())
    with suppress(InputError):
        return parameter.narrow(ctx.base, items, everyone)
    return []


def _tax_accounts(base: Benchmark, name: str) -> list[str]:
    """Where several accounts collect one kind of tax, a shock can name one of them."""
    levied = {levy.collector for flow in base.taxes.get(name, {}).values() for levy in flow.levies}
    collectors = [account for account in base.of_kind(*TAX_KINDS) if account in levied]
    return collectors if len(collectors) > 1 else []


def _targets(ctx: Context) -> Iterator[Row]:
    keys: dict[str, list[Key]] = {}
    for key, result in reported(ctx).items():
        if not isinstance(result, int):
            keys.setdefault(key[0], []).append(key)
    for name, own in keys.items():
        yield Row("target", name, VARIABLES[name].unit, *_indexes(own), [], None)


def _indexes(keys: Iterable[Key]) -> tuple[list[str], list[str]]:
    _, accounts, by = (list(filter(None, dict.fromkeys(names))) for names in zip(*keys, strict=True))
    return accounts, by


def _closure(ctx: Context) -> Iterator[Row]:
    replaced, defaults = replaced_settings(ctx.design.assumptions), closure_defaults(ctx.design.assumptions)
    for name, setting in SETTINGS.items():
        accounts = list(setting.over.of(ctx.base)) if setting.over else []
        if name in replaced or not setting.is_offered(ctx.base) or (setting.over and not accounts):
            continue
        words = setting.words(ctx) if setting.words else words_of(setting)
        is_rate = isinstance(setting.default, float) or not (words or accounts)
        unit = "word" if words else "rate" if is_rate else "accounts"
        default = defaults.get(name, ctx.external if name == "external" else copy(setting.default))
        default = default or 0.0 if is_rate else default
        yield Row("closure", name, unit, accounts, [], words, default, only_with=tuple(used_by(name)))


def _elasticities(base: Benchmark) -> Iterator[Row]:
    for name, elasticity in ELASTICITIES.items():
        if accounts := list(elasticity.over.of(base)):
            yield Row("elasticities", name, "number", accounts, [], [], elasticity.default)
