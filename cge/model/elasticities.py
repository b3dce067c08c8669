"""Gives every account its elasticities."""

from cge.model.blocks.nests import OWN_ELASTICITY, OWN_NESTS, own_elasticities
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import ELASTICITIES, SETTINGS
from cge.model.context import ElasticityTable
from cge.model.names import by_account
from cge.model.records.nests import PERFECT, Elasticity
from cge.model.settings import Assumptions, Closure


def tabulate(base: Benchmark, assumptions: Assumptions) -> ElasticityTable:
    """Gives each elasticity by account: the closure's if it sets one, else the study's or the default."""
    table = {}
    for name, record in ELASTICITIES.items():
        given, where = getattr(assumptions.elasticities, name), f"elasticities.{name}"
        values = by_account(given, record.default, record.over.of(base), where, record.over.what)
        table[name] = {account: min(value, PERFECT) for account, value in values.items()}
    for name, values in set_by_closure(base, assumptions.closure).items():
        table[name] |= values
    return table | own_elasticities(base, assumptions.nests)


def elasticity_named(name: str) -> Elasticity:
    """Gives the record behind a name in that table."""
    return OWN_ELASTICITY if name.startswith(OWN_NESTS) else ELASTICITIES[name]


def set_by_closure(base: Benchmark, closure: Closure) -> ElasticityTable:
    """Gives the elasticities that the closure overrides, as a specific factor does its mobility."""
    found: ElasticityTable = {}
    for setting in SETTINGS.values():
        for choice, accounts in setting.in_force(base, closure):
            for name, value in choice.sets.items():
                found.setdefault(name, {}).update(dict.fromkeys(accounts, value))
    return found
