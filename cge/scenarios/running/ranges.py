"""Holds a scenario's shocks, goals and freed parameters against their usual ranges."""

from collections.abc import Iterator

from cge.common import Array, Message, joined, listing
from cge.model import (
    A_MULTIPLE,
    A_RATE,
    BY_UNIT,
    FRACTIONS,
    PARAMETERS,
    VARIABLES,
    Economy,
    Usual,
    Values,
    in_percent,
    key_of,
)
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.study.schema import Target

_DEBT_RATIO = Usual(0, 2.5, "rate")


def unusual_shock(experiment: Experiment, number: int, amount: float | None = None) -> Message | None:
    """Says why a shock is unusual, at its own size or at another. `number` counts from 0."""
    before = experiment.before
    for earlier in experiment.shocks[:number]:
        before = earlier.apply(before)
    applied = experiment.shocks[number]
    size = applied.shock.amount if amount is None else amount
    fault = _fault(applied, before, size, experiment.economy.base.gdp)
    return fault and of_shock(number, fault)


def unusual_in_baseline(experiment: Experiment) -> Iterator[Message]:
    """Warns of the unusual shocks and goals that a dynamic run's baseline has of its own."""
    gdp = experiment.economy.base.gdp
    for where, applied in experiment.background.items():
        if fault := _fault(applied, experiment.before, applied.shock.amount, gdp):
            yield Message("", "{where} {fault}", where=where, fault=fault)
    for where, (target, _) in experiment.rules.items():
        if fault := unusual_goal(target, gdp):
            yield fault.at(where)


def of_shock(number: int, fault: Message) -> Message:
    return Message("shock.warning", "Shock {number} {fault}", number=number + 1, fault=fault)


def _fault(applied: ModelShock, before: Array, size: float, gdp: float) -> Message | None:
    name, operation = applied.shock.parameter, applied.shock.operation
    usual = PARAMETERS[name].usual_range
    moves = list(zip(applied.levels(before), applied.levels(applied.apply(before, size)), strict=True))
    outside = [float(new) for old, new in moves if not usual.holds(new, gdp, start=old)]
    # A move towards 0, such as the end of a large subsidy, is usual however far it goes.
    steps = [float(new - old) for old, new in moves if abs(new) > abs(old) and new <= usual.cautioned_above]
    step = max(steps, key=abs, default=0.0)
    is_far = abs(step) > usual.step * usual.scale(gdp) * (1 + 1e-9)
    if operation == "multiply" and usual.kind != "index" and not A_MULTIPLE.holds(size, gdp):
        fault = Message("usual.multiplies", 'multiplies "{name}" by {size:g}.', name=name, size=size)
        return joined([fault, A_MULTIPLE.meaning(size, gdp) or ""])
    if usual.kind == "amount" and is_far:
        fault = Message("usual.moves", 'moves "{name}" by {step}.', name=name, step=usual.shown(step, gdp))
        return joined([fault, usual.meaning(step, gdp) or ""])
    if not (outside or (is_far and operation == "add")):
        return None
    if usual.kind == "rate" and (operation == "set" or (operation == "add" and is_far)):
        return Message(
            "shock.in_percent",
            'gives "{name}" {points:,.0f} percentage points. {advice}',
            name=name,
            points=100 * size,
            advice=FRACTIONS,
        )
    level = max(outside or [float(new) for _, new in moves], key=abs)
    if usual.kind != "index":
        return Message(
            "usual.takes",
            'takes "{name}" to {level}, where it is seldom {bound}.',
            name=name,
            level=usual.shown(level, gdp),
            bound=usual.bound(level, gdp),
        )
    fault = Message(
        "usual.index",
        'takes "{name}" to {level:g}, a change of {percent:+,.0f}%, since it is an index that starts at 1.',
        name=name,
        level=level,
        percent=100 * (level - 1),
    )
    if operation == "add":
        return joined([fault, in_percent(size) if size >= 1 else ""])
    return joined([fault, usual.meaning(size, gdp) or ""])


def unusual_goal(target: Target, gdp: float, value: float | None = None) -> Message | None:
    """Says why a target's `value` or `change`, or another in its place, is unusual for its unit."""
    if target.goal == "change_pct" or target.variable not in VARIABLES:
        return None
    name = Message("usual.goal", 'The goal for "{name}"', name=target.variable)
    usual = _DEBT_RATIO if target.variable == "debt_to_gdp" else BY_UNIT[VARIABLES[target.variable].unit]
    if target.goal == "change":
        step = min(usual.step, A_RATE.step)
        usual = Usual(-step, step, "number" if usual.kind == "index" else usual.kind)
    return usual.doubt(name, target.size if value is None else value, gdp)


def unusual_findings(economy: Economy, values: Values) -> Iterator[Message]:
    """Warns where a target, or the balancing of the budget, has taken a parameter out of its usual range.

    It quotes no solved number, so that it is said once for all years, draws and points.
    """
    ctx, gdp = economy.context, economy.base.gdp
    for name, items in ctx.parameters.items() if ctx.freed else ():
        usual, passed = PARAMETERS[name].usual_range, dict[Message, list[str]]()
        for i, item in items.items():
            if id(item) in ctx.freed:
                level = values.by_key[key := key_of(name, i)]
                if not usual.holds(level, gdp, start=ctx.freed[id(item)].value):
                    passed.setdefault(usual.bound(level, gdp), []).append(key[1])
        for bound, accounts in passed.items():
            names = listing(dict.fromkeys(accounts))
            yield Message(
                "usual.found",
                "To meet a target or balance the budget, {what} goes {bound}, which is seldom feasible. "
                "Check the goal's size and unit, or free a parameter with a wider base.",
                what=Message("usual.of", "{name} of {names}", name=name, names=names) if names else name,
                bound=bound,
            )
