"""Splits every result of a scenario among its shocks and its targets' goals."""

from collections.abc import Iterator
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np

from cge.common import Array
from cge.model import AMOUNTS, VARIABLES
from cge.scenarios.analysis.labels import distinct, goal_names, shock_names
from cge.scenarios.analysis.path import contributions
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.running.shocks import ModelShock
from cge.solve import Solution

COLUMNS = ("scenario", "variable", "account", "by", "shock", "contribution", "contribution_pct")


def subtotals(
    experiment: Experiment, solution: Solution, outcome: Outcome, solver: str
) -> Iterator[tuple[Any, ...]]:
    economy, scenario = experiment.economy, experiment.scenario
    if not (names := distinct(shock_names(scenario) + goal_names(scenario))):
        return
    is_amount = [VARIABLES[key[0]].unit in AMOUNTS for key in outcome.keys]
    least_size = np.where(is_amount, economy.base.size / 100, 0.01)
    solve, ends = partial(economy.solve, solver=solver), (experiment.base_year, solution)
    places = _places(experiment, solution, outcome)
    parts = contributions(economy.system, solve, ends, _moves(experiment), places, least_size)
    parts[np.abs(parts) < 1e-12 * np.maximum(np.abs(outcome.base), least_size)] = 0.0
    for key, base, shares in zip(outcome.keys, outcome.base.tolist(), parts.T.tolist(), strict=True):
        for name, part in zip(names, shares, strict=True):
            yield scenario.name, *key, name, part, 100 * part / abs(base) if base else None


def _places(experiment: Experiment, solution: Solution, outcome: Outcome) -> list[int]:
    """Where the outcome's results are among the system's outputs."""
    economy = experiment.economy
    numbered = replace(solution, outputs=np.arange(len(solution.outputs), dtype=float))
    place = economy.place | dict(zip(*economy.intermediate_use(numbered), strict=True))
    return [int(place[key]) for key in outcome.keys]


def _moves(experiment: Experiment) -> Array:
    """A row of changes in the inputs for each shock, and then for each goal."""
    before, slots = experiment.before, experiment.goal_slots
    goals = np.zeros((len(slots), len(before)))
    goals[range(len(slots)), slots] = (experiment.after - before)[slots]
    return np.vstack([shock_moves(experiment.shocks, before), goals])


def shock_moves(shocks: list[ModelShock], before: Array) -> Array:
    """Each shock's change to the inputs, where several may move the same one.

    If their order does not alter that input, as with two multiples, they share its change by the size of
    what each does alone. If it does, as with a rate and then an exception, each adds to those before it.
    """
    if not shocks:
        return np.zeros((0, len(before)))
    forwards, backwards = _in_turn(shocks, before), _in_turn(shocks[::-1], before)
    alone = np.array([applied.apply(before) - before for applied in shocks])
    sizes = np.abs(alone).sum(axis=0)
    interaction = forwards[-1] - before - alone.sum(axis=0)
    shared = alone + interaction * np.abs(alone) / np.where(sizes > 0, sizes, 1)
    commute = np.isclose(forwards[-1], backwards[-1], rtol=1e-12, atol=1e-15)
    return np.where(commute, shared, np.diff(forwards, axis=0))


def _in_turn(shocks: list[ModelShock], before: Array) -> Array:
    steps = [before]
    for applied in shocks:
        steps.append(applied.apply(steps[-1]))
    return np.array(steps)
