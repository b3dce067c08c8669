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
    parts = _parts(experiment, solution, _places(experiment, solution, outcome), least_size, solver)
    parts[np.abs(parts) < 1e-12 * np.maximum(np.abs(outcome.base), least_size)] = 0.0
    for key, base, shares in zip(outcome.keys, outcome.base.tolist(), parts.T.tolist(), strict=True):
        for name, part in zip(names, shares, strict=True):
            yield scenario.name, *key, name, part, 100 * part / abs(base) if base else None


def _parts(
    experiment: Experiment, solution: Solution, places: list[int], least_size: Array, solver: str
) -> Array:
    """Poverty has no slopes to follow, so it is split through the parts of what it follows from."""
    economy, first = experiment.economy, experiment.base_year
    is_smooth = ~np.isin(places, economy.measured)
    drivers = range(economy.drivers.start, economy.drivers.stop)
    followed = [*np.array(places)[is_smooth].tolist(), *drivers]
    sizes = np.append(least_size[is_smooth], np.full(len(drivers), 0.01))
    solve, moves = partial(economy.solve_equations, solver=solver), _moves(experiment, solution)
    found = contributions(
        economy.system, solve, (first, solution), moves, followed, sizes, has_kinks=economy.context.has_kinks
    )
    parts = np.zeros((len(moves), len(places)))
    parts[:, is_smooth], of_drivers = np.split(found, [is_smooth.sum()], axis=1)
    if measures := economy.context.measures:
        columns = [places.index(place) for place in economy.measured]
        # What the quadrature leaves over is shared out, so that no record ends on the wrong side of the line.
        of_drivers += (solution.outputs[drivers] - first.outputs[drivers] - of_drivers.sum(axis=0)) / len(
            moves
        )
        parts[:, columns] = measures.split(first.outputs[drivers], of_drivers)
    return parts


def _places(experiment: Experiment, solution: Solution, outcome: Outcome) -> list[int]:
    """Where the outcome's results are among the system's outputs."""
    economy = experiment.economy
    numbered = replace(solution, outputs=np.arange(len(solution.outputs), dtype=float))
    place = economy.place | dict(zip(*economy.intermediate_use(numbered), strict=True))
    return [int(place[key]) for key in outcome.keys]


def _moves(experiment: Experiment, solution: Solution) -> Array:
    """A row of changes in the inputs for each shock, and then for each goal."""
    before, slots = experiment.before, experiment.goal_slots
    goals = np.zeros((len(slots), len(before)))
    goals[range(len(slots)), slots] = (solution.inputs - before)[slots]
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
