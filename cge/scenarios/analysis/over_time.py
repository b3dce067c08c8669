"""Analysis of a dynamic run. Like its results, each table is for the last year against the baseline."""

from collections import deque
from collections.abc import Iterator, Sequence
from copy import copy
from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution
from cge.model import AMOUNTS, VARIABLES, Key
from cge.scenarios.analysis.labels import distinct, goal_names, shock_names
from cge.scenarios.analysis.path import TOLERANCE
from cge.scenarios.analysis.revenue_curve import WELFARE
from cge.scenarios.dynamics.batch import Pair, solve_draws
from cge.scenarios.dynamics.course import Course, Sizes, figures_of_baseline
from cge.scenarios.dynamics.year import SolvedYear
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome
from cge.scenarios.study.yearly import in_year

STEP = 2e-4  # of a shock's size, for slopes by central differences
NODES = (6, 16, 48)  # of the quadrature, tried in turn


def _last_year(course: Course, path: Sequence[Pair], sizes: Sizes, count: int, solver: str) -> SolvedYear:
    befores = course.baseline.before[None], np.tile(course.experiment.before, (count, 1))
    return deque(solve_draws(course, solver, path, befores, sizes), maxlen=1)[0][1]


def subtotals(
    course: Course, path: Sequence[Pair], outcome: Outcome, solver: str
) -> Iterator[tuple[Any, ...]]:
    """Brings all shocks in together, in every year, and adds up what each does along the way."""
    economy, scenario, own = course.experiment.economy, course.experiment.scenario, path[-1][1]
    if not (names := distinct(shock_names(scenario) + goal_names(scenario))):
        return
    # Poverty has no slopes to follow.
    smooth = {*economy.keys, *own.further} - {economy.keys[i] for i in economy.measured}
    keys = [key for key in outcome.keys if key in smooth]
    base, value = (side[[outcome.place[key] for key in keys]] for side in (outcome.base, outcome.value))
    least = [economy.base.size / 100 if VARIABLES[key[0]].unit in AMOUNTS else 0.01 for key in keys]
    sizes = np.maximum(np.maximum(np.abs(base), np.abs(value)), least)
    for nodes in NODES:
        parts = _parts(course, path, keys, len(names), nodes, solver)
        if (miss := float((np.abs(parts.sum(axis=0) - (value - base)) / sizes).max())) <= TOLERANCE:
            break
    else:
        raise NoSolution(
            Message(
                "subtotals.over_time",
                "the parts miss a result by {miss:.2g} of it. Some year may reach a corner on the way.",
                miss=miss,
            )
        )
    parts[np.abs(parts) < 1e-9 * sizes] = 0.0
    for key, before, shares in zip(keys, base.tolist(), parts.T.tolist(), strict=True):
        for name, part in zip(names, shares, strict=True):
            yield scenario.name, *key, name, part, 100 * part / abs(before) if before else None


def _parts(
    course: Course, path: Sequence[Pair], keys: list[Key], count: int, nodes: int, solver: str
) -> Array:
    points, weights = np.polynomial.legendre.leggauss(nodes)
    steps = STEP * np.array([np.eye(count), -np.eye(count)])
    rows = ((points[:, None, None, None] + 1) / 2 + steps).reshape(-1, count)
    last = _last_year(course, path, Sizes(weights=rows), len(rows), solver)
    if reason := next((answer for answer in last.answers if isinstance(answer, Message)), None):
        raise NoSolution(reason)
    up, down = last.results(keys).reshape(nodes, 2, count, -1).swapaxes(0, 1)
    return np.tensordot(weights / 2, (up - down) / (2 * STEP), 1)


def revenue_curve(
    course: Course, path: Sequence[Pair], shock: int, amounts: list[float], solver: str
) -> Iterator[tuple[Any, ...]]:
    """Runs every year at each size of the shock. It seeks no peak between the sizes."""
    experiment, usual = course.experiment, path[-1][0]
    scenario, tax, base = (
        experiment.scenario,
        experiment.shocks[shock].shock.parameter,
        experiment.economy.base,
    )
    start = scenario.name, distinct(shock_names(scenario))[shock]
    faults = course.faults(Sizes({shock: np.array(amounts)}), np.tile(experiment.before, (len(amounts), 1)))
    tried = [
        experiment.shocks[shock].shock.amount if fault else x
        for x, fault in zip(amounts, faults, strict=True)
    ]
    own = _last_year(course, path, Sizes({shock: np.array(tried)}), len(amounts), solver)

    def figures(year: SolvedYear) -> Array:
        revenues = year.results([("tax_revenue", tax, ""), ("total_tax_revenue", "", "")])
        read = (lambda keys: figures_of_baseline(year, keys)) if year is usual else year.results
        welfare = [read([(name, h, "") for h in base.households]).sum(axis=1) for name in WELFARE]
        return np.column_stack([revenues / year.result("cpi")[:, None], *welfare])

    changes = figures(own) - figures(usual)
    changes[np.abs(changes) < 1e-9 * base.size] = 0.0
    for amount, row, fault, answer in zip(amounts, changes.tolist(), faults, own.answers, strict=True):
        reason = fault or (answer if isinstance(answer, Message) else "")
        yield *start, amount, None, *([None] * len(row) if reason else row), "", reason


def in_last_year(course: Course, path: Sequence[Pair], solver: str) -> Experiment:
    """Gives the scenario as a static one, whose base year is the baseline's last."""
    (usual, own), experiment = path[-1], copy(course.experiment)
    experiment.before = course.on_baseline_stocks(usual, path[-2][1] if len(path) > 1 else None, 0.0)
    experiment.base_year = experiment.economy.solve(experiment.before, solver=solver, start=own.solution)
    experiment.is_later_year, scenario = True, experiment.scenario
    shocks = [
        shock.model_copy(update={shock.operation: in_year(shock.amount, own.year)})
        for shock in scenario.shock
    ]
    experiment.scenario = scenario.model_copy(update={"shock": shocks})
    return experiment
