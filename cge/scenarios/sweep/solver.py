"""Solves one part of a sweep. Each draw gives what a single run with its settings would."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, verbatim
from cge.model import PERFECT, Benchmark, Closure, Economy, Key, calibrate, elasticity_named
from cge.scenarios.dynamics.baseline import of_scenario
from cge.scenarios.dynamics.course import Sizes
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import without_noise
from cge.scenarios.running.swaps import goal
from cge.scenarios.running.warnings import cautions, corner_warnings
from cge.scenarios.study.schema import overlay
from cge.scenarios.sweep.dimensions import Dimension, in_use, is_general
from cge.scenarios.sweep.job import Job, Kind, Part
from cge.scenarios.sweep.parquet import Answers, Failures, Solved, encode
from cge.scenarios.sweep.years import Found, YearlyDraws
from cge.solve import Solution

Choices = list[tuple[Dimension[Any], Any]]  # dimensions, each with its value or its value in each draw


def needs_new_model(dimension: Dimension[Any], experiment: Experiment) -> bool:
    """Whether each value of a dimension needs a model of its own.

    Most settings are inputs of the compiled model, so that their draws are solved in one batch.
    """
    block = dimension.block
    if block.rate:
        # Only an instrument that pays interest can be taxed on it.
        return not all(dimension.central(experiment))
    return block.kind == "closure" or bool(
        block.elasticity and elasticity_named(block.elasticity).is_calibrated
    )


def reshaped(central: Experiment, choices: Choices) -> Experiment:
    """The scenario on a new model, with another closure, demand system or accounts table."""
    scenario, base, rates = central.scenario, central.economy.base, dict[str, float]()
    closure, elasticities = scenario.closure, scenario.elasticities
    for dimension, value in choices:
        block = dimension.block
        if block.kind == "closure":
            closure = overlay(closure, Closure(**{block.closure: block.values[int(value)]}))
            continue
        levels = dict(zip(dimension.accounts, _levels(dimension, central, value).tolist(), strict=True))
        if block.rate:
            rates |= levels
        else:
            elasticities = overlay(elasticities, type(elasticities)(**{block.elasticity: levels}))
    update = {"closure": closure, "elasticities": elasticities}
    base, scenario = _with_rates(base, rates) if rates else base, scenario.model_copy(update=update)
    return Experiment(base, scenario, background=central.plan.background)


def _with_rates(base: Benchmark, rates: dict[str, float]) -> Benchmark:
    accounts = tuple(
        replace(account, rate=rates.get(account.name, account.rate)) for account in base.sam.accounts
    )
    return calibrate(replace(base.sam, accounts=accounts))


def _levels(dimension: Dimension[Any], experiment: Experiment, values: Any) -> Array:
    """The levels that a dimension's values give. The last axis has its accounts, shocks or targets."""
    central = np.array(dimension.central(experiment))
    return np.multiply.outer(values, central if dimension.block.relative else np.ones_like(central))


class Solver:
    """Solves parts of a job. `ready` are its scenarios, if this process has already compiled them."""

    def __init__(self, job: Job, ready: Sequence[Experiment] = ()) -> None:
        self.job, self._ready = job, ready
        self._base = ready[0].economy.base if ready else calibrate(job.sam)
        self._yearly: YearlyDraws | None = None
        self._last: tuple[int, Experiment] | None = None

    def central(self, scenario: int) -> Experiment:
        """A scenario's central case, on a model built for it.

        A model that was built with another scenario's elasticities would round unlike a worker's.
        """
        if (
            self._ready
            and (ready := self._ready[scenario]).economy.context.elasticities == ready.elasticities
        ):
            return ready
        # Parts come scenario by scenario, and a large model takes much memory.
        if self._last is None or self._last[0] != scenario:
            own, dynamics = self.job.scenarios[scenario], self.job.dynamics
            self._last = (
                scenario,
                Experiment(self._base, own, background=of_scenario(dynamics, own)),
            )
        return self._last[1]

    def solve(self, part: Part) -> Solved:
        failures: Failures = {}
        answers = list(self._answers(part, failures))
        return encode(self.job, part, answers, failures)

    def _answers(self, part: Part, failures: Failures) -> Iterator[Answers]:
        central, varied = self.central(part.scenario), self.job.varied(part.kind, part.scenario)
        columns = sorted(varied, key=lambda i: not is_general(varied[i]))
        shaping = [i for i in columns if needs_new_model(varied[i], central)]
        groups: dict[tuple[float, ...], list[int]] = {}
        for row, shape in enumerate(part.values[:, shaping].tolist()):
            groups.setdefault(tuple(shape), []).append(row)
        for shape, rows in groups.items():
            numbers = part.first + np.array(rows)
            try:
                shapes = [(varied[i], value) for i, value in zip(shaping, shape, strict=True)]
                experiment = reshaped(central, shapes) if shapes else central
                yearly = self._years_of(experiment, is_central=not shapes or len(rows) > 1)
            except (InputError, NoSolution) as error:
                failures |= dict.fromkeys(numbers.tolist(), _reason(error))
                continue
            choices = [(varied[i], part.values[rows, i]) for i in columns if i not in shaping]
            # Every draw reports the central case's results. A closure on a grid has results of its own.
            keys = self.job.kept(experiment if part.kind == "grid" else central)
            followed = self.job.followed(keys) if part.kind == "draws" else []
            if yearly:
                base, value, found = self._over_time(yearly, choices, len(rows), part.kind, keys, followed)
            else:
                base, value, found = self._batch(experiment, choices, len(rows), part.kind, keys)
            solved = [i for i, answer in enumerate(found) if isinstance(answer, Solution)]
            failures |= {
                n: why for n, why in zip(numbers.tolist(), found, strict=True) if isinstance(why, Message)
            }
            if solutions := [answer for answer in found if isinstance(answer, Solution)]:
                economy, years = experiment.economy, self.job.years
                dates = [*years[-1:]] * len(keys) + [year for year in years for _ in followed]
                keys += followed * len(years)
                base, value = (without_noise(economy, keys, figures[solved]) for figures in (base, value))
                yield Answers(numbers[solved], keys, base, value, _warnings(economy, solutions), dates)

    def _years_of(self, experiment: Experiment, *, is_central: bool) -> YearlyDraws | None:
        if self.job.dynamics and not (self._yearly and self._yearly.experiment is experiment):
            self._yearly = YearlyDraws(self.job, experiment, is_central=is_central)
        return self._yearly

    def _over_time(
        self,
        yearly: YearlyDraws,
        choices: Choices,
        count: int,
        kind: Kind,
        keys: list[Key],
        followed: list[Key],
    ) -> Found:
        course = yearly.course
        befores = _before(course.baseline, choices, count), _before(course.experiment, choices, count)
        faults = [
            _singularity(course.experiment.economy, row) if kind == "grid" else None for row in befores[1]
        ]
        sizes = _sizes(course.experiment, choices)
        return yearly.solve(befores, Sizes(sizes["shock"], sizes["target"]), faults, keys, followed)

    def _batch(
        self, experiment: Experiment, choices: Choices, count: int, kind: Kind, keys: list[Key]
    ) -> Found:
        economy = experiment.economy
        before = _before(experiment, choices, count)
        base = economy.system.evaluate(economy.system.base, before)
        before[:, experiment.goal_slots] = base[:, experiment.goal_places]
        after = _after(experiment, choices, before)
        found: list[Solution | Message | None] = [None] * count
        if kind == "grid":
            # A chosen value, such as 0, can leave the model singular. A random one cannot.
            found = [_singularity(economy, row) for row in before]
        for applied in experiment.shocks:
            for i, fault in enumerate(applied.faults(after)):
                found[i] = verbatim(fault).at(applied.where) if fault else found[i]
        sound = [i for i, fault in enumerate(found) if fault is None]
        for i, answer in zip(sound, economy.solve_many(after[sound], solver=self.job.solver), strict=True):
            found[i] = answer if isinstance(answer, Solution) else _reason(answer)
        places, blank = [economy.place[key] for key in keys], np.full(base.shape[1], np.nan)
        value = np.array([answer.outputs if isinstance(answer, Solution) else blank for answer in found])
        return Found(base[:, places], value[:, places], found)


def _warnings(economy: Economy, solutions: list[Solution]) -> list[Message]:
    outputs = np.array([solution.outputs for solution in solutions])
    extremes = [replace(solutions[0], outputs=end, barrier=0.0) for end in (outputs.min(0), outputs.max(0))]
    # Corner by corner, so that the parts of a sweep say the same thing in the same words.
    warnings = [warning for found in solutions for warning in corner_warnings(economy, found, singly=True)]
    return warnings + [warning for extreme in extremes for warning in cautions(economy, extreme)]


def _before(experiment: Experiment, choices: Choices, count: int) -> Array:
    """The base year's inputs in each draw."""
    economy, inputs = experiment.economy, np.tile(experiment.before, (count, 1))
    for dimension, values in choices:
        if name := dimension.block.elasticity:
            slots = {account: economy.elasticity_slots[name][account] for account in in_use(experiment, name)}
        elif dimension.block.rate:
            slots = {
                account: economy.slot(economy.model.base_rate[account]) for account in dimension.accounts
            }
        else:
            continue
        for account, levels in zip(dimension.accounts, _levels(dimension, experiment, values).T, strict=True):
            if account in slots:
                inputs[:, slots[account]] = np.minimum(levels, PERFECT)
    return inputs


def _sizes(experiment: Experiment, choices: Choices) -> dict[str, dict[int, Array]]:
    """The size of each varied shock and target, in each draw."""
    sizes: dict[str, dict[int, Array]] = {"shock": {}, "target": {}}
    for dimension, values in choices:
        if dimension.block.kind in sizes:
            places = dimension.scenarios[experiment.scenario.name]
            sizes[dimension.block.kind] |= dict(
                zip(places, _levels(dimension, experiment, values).T, strict=True)
            )
    return sizes


def _after(experiment: Experiment, choices: Choices, before: Array) -> Array:
    sizes = _sizes(experiment, choices)
    after = experiment.shocked(before, sizes["shock"])
    for i, size in sizes["target"].items():
        target, slot = experiment.scenario.target[i], experiment.goal_slots[i]
        after[:, slot] = goal(target, before[:, slot], size)
    return after


def _singularity(economy: Economy, before: Array) -> Message | None:
    try:
        economy.system.check_rank(economy.solve(before))
    except (InputError, NoSolution) as error:
        return _reason(error)
    return None


def _reason(error: InputError | NoSolution) -> Message:
    """Why a draw failed, on one line."""
    return error.message.editing(r"\s+", " ")
