"""Splits each price and income change of a scenario into its sources."""

from collections.abc import Iterator
from typing import Any

from pyomo.core import Param, Var, value

from cge.common import Message, NoSolution
from cge.model import VARIABLES, Key, Model
from cge.scenarios.analysis.incomes import Parts, income_parts
from cge.scenarios.analysis.path import TOLERANCE
from cge.scenarios.analysis.prices import PriceSystem, Split
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.study.analysis import SOURCES
from cge.solve import Solution, System

COLUMNS = ("scenario", "variable", "account", "source", "of", "contribution", "contribution_pct")

# A part below this share of its result is what the solver's tolerance leaves, and is not shown.
NOISE = 1e-10


def sources(
    experiment: Experiment, solution: Solution, outcome: Outcome, solver: str
) -> Iterator[tuple[Any, ...]]:
    if solution.barrier:
        raise NoSolution(
            Message(
                "sources.corner",
                "at a corner solution, some prices are not set by costs, so they have no sources.",
            )
        )
    split = _split(experiment, solution, solver)
    for h in experiment.economy.base.institutions:
        split["real_disposable_income", h, ""] = _in_real_terms(split, outcome, h)
    for key, parts in split.items():
        before, after = _ends(outcome, key)
        least_size = experiment.economy.base.size / 100 if VARIABLES[key[0]].unit != "price" else 0.01
        size = max(abs(before), abs(after), least_size)
        if not abs(sum(parts.values()) - (after - before)) <= TOLERANCE * size:
            raise NoSolution(
                Message(
                    "sources.do_not_add_up",
                    "the sources of {variable} {account} do not add up. Please report this as a fault.",
                    variable=key[0],
                    account=key[1],
                )
            )
        for (source, of), part in sorted(parts.items(), key=lambda item: _rank(item[0][0])):
            if abs(part) > NOISE * size:
                points = 100 * part / abs(before) if before else None
                yield experiment.scenario.name, key[0], key[1], source, of, part, points


def _rank(source: str) -> int:
    """Gives a source's place in the table. A tax or a parameter that has none of its own comes last."""
    return SOURCES.index(source) if source in SOURCES else len(SOURCES)


def _split(experiment: Experiment, solution: Solution, solver: str) -> Split:
    """Splits prices and incomes on a second copy of the model, since most of its equations are set aside."""
    economy = experiment.economy
    ctx, results = experiment.plan.build()
    counterparts = _counterparts(economy.system, ctx.m)
    incomes, prices = income_parts(ctx), PriceSystem(ctx, results)

    def read(at: Solution) -> tuple[list[float], Split]:
        for item, number in zip(counterparts, [*at.x.tolist(), *at.inputs.tolist()], strict=True):
            item.set_value(number, **({"skip_validation": True} if item.is_variable_type() else {}))
        return prices.inputs(), _values(incomes)

    (inputs_before, before), (inputs_after, after) = read(experiment.base_year), read(solution)
    changes = {key: {s: after[key][s] - part for s, part in parts.items()} for key, parts in before.items()}
    return prices.split(inputs_before, inputs_after, solver) | changes


def _counterparts(system: System, m: Model) -> list[Any]:
    """Finds each unknown and input of the system in the copy of the model."""
    components = {component.name: component for component in m.component_objects((Var, Param))}
    return [
        components[item.parent_component().name][item.index()] for item in system.unknowns + system.inputs
    ]


def _values(incomes: dict[Key, Parts]) -> Split:
    return {key: {source: float(value(t)) for source, t in parts.items()} for key, parts in incomes.items()}


def _in_real_terms(split: Split, outcome: Outcome, h: str) -> Parts:
    """Splits the change in an institution's real income.

    Income times purchasing power: the change in each counts at the mean of the other, which is exact.
    """
    index = ("consumer_price", h, "") if ("consumer_price", h, "") in outcome.place else ("cpi", "", "")
    power_before, power_after = (1 / price for price in _ends(outcome, index))
    income = sum(_ends(outcome, ("disposable_income", h, ""))) / 2
    nominal = split["disposable_income", h, ""]
    real = {source: part * (power_before + power_after) / 2 for source, part in nominal.items()}
    return real | {("cost_of_living", ""): income * (power_after - power_before)}


def _ends(outcome: Outcome, key: Key) -> tuple[float, float]:
    return float(outcome.base[outcome.place[key]]), float(outcome.value[outcome.place[key]])
