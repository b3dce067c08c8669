"""Finds where a shock that names no accounts reaches further than its author may have meant."""

from collections.abc import Iterator
from math import inf, isclose
from typing import Any

from cge.common import Array, Message, listing
from cge.model import PARAMETERS
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.study.schema import Shock

# VAT is not among them, since each layer gets back what the one before it paid.
_CASCADING = ("sales_tax", "excise", "production_tax")


def overridden(experiment: Experiment, number: int) -> Iterator[Message]:
    """Warns if a general shock changes what an earlier one `set` on named accounts. It counts from 0."""
    general = experiment.shocks[number]
    name = general.shock.parameter
    if _names_accounts(general.shock) or not PARAMETERS[name].over:
        return
    # A shock that a scenario's section implies has no place in the order that its author could change.
    last_set = {
        item: k
        for k, each in enumerate(experiment.shocks)
        if each.shock.parameter == name and each.shock.set is not None and not each.shock._place
        if _names_accounts(each.shock) and _coincide(each.shock, general.shock)
        for item in each.items
    }
    final, undone = _levels(general, experiment.after), dict[tuple[int, str], list[str]]()
    for item in _changed(experiment, number) if last_set else ():
        if (k := last_set.get(item, number)) < number:
            meant = _levels(general, _after(experiment, k + 1))[item]
            if not isclose(meant, final[item], abs_tol=1e-12):
                account = " / ".join(map(str, item)) if isinstance(item, tuple) else str(item)
                undone.setdefault((k, f"{final[item]:.6g}"), []).append(account)
    for (k, level), accounts in undone.items():
        yield Message(
            "shock.overrides",
            'names no accounts, so it also moves "{name}" of {names}, which shock {earlier} had set. '
            "The final value there is {level:g}. To keep what was set, put the general shock first.",
            name=name,
            names=listing(accounts),
            earlier=k + 1,
            level=float(level),
        )


def taxed_in_layers(experiment: Experiment, number: int) -> Iterator[Message]:
    """Warns if a general tax falls on goods, and again on an account that only passes them on.

    Such an account pays no factor, which tells it from an industry that buys taxed inputs.
    """
    applied, base = experiment.shocks[number], experiment.economy.base
    shock = applied.shock
    if shock.parameter not in _CASCADING or _names_accounts(shock) or not (shock.add or shock.set):
        return
    final = _levels(applied, experiment.after)
    taxed = {item for item in _changed(experiment, number) if final[item]}
    layers, parts = list[str](), list[str]()
    for name, activity in base.activities.items():
        if activity.factors:
            continue
        made, used = list(base.products[name]), list(activity.intermediates.goods)
        if shock.parameter == "production_tax":
            made = [name]
            used = [a for a, products in base.products.items() if a in used or products.keys() & used]
        made = [x for x in made if x in taxed]
        if made and (used := [x for x in used if x in taxed and x not in made]):
            layers, parts = layers + made, parts + used
    if layers:
        yield Message(
            "shock.layers",
            'names no accounts, so "{name}" falls on the same goods more than once: on {parts}, and again on '
            "what is made of them with no value added ({layers}). Name one layer in `accounts`.",
            name=shock.parameter,
            parts=listing(dict.fromkeys(parts)),
            layers=listing(dict.fromkeys(layers)),
        )


def _names_accounts(shock: Shock) -> bool:
    return bool(shock.accounts or shock.by)


def _coincide(one: Shock, other: Shock) -> bool:
    """Says whether two shocks are ever in force in the same year."""
    return max(one.start or -inf, other.start or -inf) <= min(one.end or inf, other.end or inf)


def _after(experiment: Experiment, count: int) -> Array:
    """Gives the inputs after the first `count` shocks."""
    inputs = experiment.before
    for shock in experiment.shocks[:count]:
        inputs = shock.apply(inputs)
    return inputs


def _levels(shock: ModelShock, inputs: Array) -> dict[Any, float]:
    return dict(zip(shock.items, shock.levels(inputs).tolist(), strict=True))


def _changed(experiment: Experiment, number: int) -> list[Any]:
    shock, before = experiment.shocks[number], _after(experiment, number)
    old, new = _levels(shock, before), _levels(shock, shock.apply(before))
    return [item for item in shock.items if not isclose(old[item], new[item], abs_tol=1e-12)]
