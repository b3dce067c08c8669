"""Recursive dynamics: one equilibrium a year, for a baseline and for each scenario."""

from collections.abc import Iterable, Sequence
from functools import cache, partial
from itertools import islice
from typing import Any, TypeVar

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, joined, step
from cge.model import AMOUNTS, VARIABLES, Economy, Key, unmet_needs
from cge.scenarios.dynamics import limits, summing
from cge.scenarios.dynamics.course import WELFARE, Course, in_the_year
from cge.scenarios.dynamics.year import SolvedYear
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import (
    COLUMNS,
    Checks,
    Outcome,
    Records,
    checks_of,
    figures,
    result_rows,
    static_budget,
)
from cge.scenarios.running.warnings import cautions, corner_warnings, doubtful_shocks
from cge.scenarios.study.schema import Dynamics
from cge.solve import Solution

PATH_COLUMNS = (COLUMNS[0], "year", *COLUMNS[1:])

Path = list[tuple[SolvedYear, SolvedYear]]  # each year of the baseline, and of the scenario
_Year = TypeVar("_Year")


class Horizon:
    """Solves scenarios over the same years, or the first `count` of them. They may share a baseline."""

    def __init__(self, settings: Dynamics, solver: str, intermediate_use: bool | None, count: int) -> None:
        self._settings, self._solver, self._detail = settings, solver, intermediate_use or False
        self._count = count
        self.solved_before_failure = 0  # years
        self._baselines: dict[tuple[int, bytes], list[SolvedYear]] = {}
        self._columns = {"paths": PATH_COLUMNS, **summing.COLUMNS}
        self._rows: dict[str, list[Sequence[Any]]] = {name: [] for name in self._columns}

    @property
    def tables(self) -> dict[str, Records]:
        return {name: Records(self._columns[name], rows) for name, rows in self._rows.items() if rows}

    def solve(self, course: Course) -> Path:
        if fault := course.faults()[0]:
            raise InputError(fault)
        before, own = course.baseline.before, course.experiment
        if (key := (id(course.baseline.economy), before.tobytes())) not in self._baselines:
            years = course.baseline_years(before[None], self._year_solver(course.baseline))
            self._baselines[key] = self._each(
                years, Message("progress.baseline", "Solving the baseline's years")
            )
        pairs = course.scenario_years(own.before[None], self._baselines[key], self._year_solver(own))
        return self._each(pairs, Message("progress.years", "Solving the years"))

    def _each(self, years: Iterable[_Year], name: Message) -> list[_Year]:
        """Solves the years one by one, and tells of each."""
        solved = []
        with step(name, self._count) as advance:
            for year in islice(years, self._count):
                solved.append(year)
                advance()
        return solved

    def _year_solver(self, experiment: Experiment) -> Any:
        economy, earlier = experiment.economy, list[SolvedYear]()

        def solve(
            year: int, inputs: Array, last: SolvedYear | None, usual: SolvedYear | None
        ) -> list[Solution]:
            earlier.extend(filter(None, [last]))
            try:
                start = last.solution if last else experiment.base_year
                return [economy.solve(inputs[0], solver=self._solver, start=start)]
            except NoSolution as error:
                self.solved_before_failure = len(earlier)
                lines = [*limits.causes(earlier), error.message, *limits.advice(economy)]
                raise NoSolution(joined(lines, "\n").at(in_the_year(year, of_baseline=not usual))) from None

        return solve

    def outcome(self, course: Course, path: Path) -> Outcome:
        """Gives the last year against the baseline. Every year is added to the tables."""
        experiment, economy = course.experiment, course.experiment.economy
        name, base_error = experiment.scenario.name, economy.check_base(experiment.base_year)
        hidden = set(economy.keys) - {economy.keys[i] for i in experiment.shown}
        zeros = {*_zeros(experiment), *_zeros(course.baseline)}
        for usual, own in path:
            before, after = (self._figures(year, zeros) for year in (usual, own))
            keys = [key for key in after if key not in hidden]
            # The baseline lacks only a transfer that a target frees, and that is 0 without it.
            base = np.array([0.0 if key[0] in WELFARE else before.get(key, 0.0) for key in keys])
            value = np.array([after[key] for key in keys])
            self._rows["paths"] += result_rows((name, own.year), keys, base, value)
        static = cache(partial(_static, course, path))
        self._rows["present_values"] += summing.present_values(course, path)
        self._rows["multipliers"] += summing.multipliers(course, path, static)
        checks = [checks_of(economy, own.solution, base_error) for _, own in path]
        return Outcome(
            scenario=experiment.scenario,
            economy=economy,
            elasticities=experiment.elasticities,
            external=economy.context.external,
            idle=unmet_needs(economy, is_dynamic=True),
            keys=keys,
            base=base,
            value=value,
            checks=Checks(checks[-1].method, *(max(each) for each in list(zip(*checks, strict=True))[1:])),
            warnings=[*doubtful_shocks(experiment), *self._warnings(path)],
            rebuild_sam=partial(economy.sam, path[-1][1].solution),
            year=path[-1][1].year,
            static=partial(static, len(path) - 1),
            reach=course.reach([usual for usual, _ in path]),
        )

    def _figures(self, year: SolvedYear, zeros: set[Key]) -> dict[Key, float]:
        """Gives a year's results. Those that were 0 in the base year, and have not moved, are 0 again.

        What stays at 0 does so only to the solver's tolerance, which is no base for a percentage.
        """
        keys, values = figures(year.economy, range(len(year.economy.keys)), year.solution, self._detail)
        found = dict(zip(keys, values.tolist(), strict=True))
        least = {"rate": 1e-10} | dict.fromkeys(AMOUNTS, 1e-10 * abs(found["real_gdp", "", ""]))
        still = [
            key for key in zeros & found.keys() if abs(found[key]) < least.get(VARIABLES[key[0]].unit, 0)
        ]
        return found | dict.fromkeys(still, 0.0) | {key: float(x[0]) for key, x in year.further.items()}

    def _warnings(self, path: Path) -> list[Message]:
        baseline, own = [usual for usual, _ in path], [year for _, year in path]
        of_baseline = [w for year in baseline for w in corner_warnings(year.economy, year.solution)]
        found = [warning for year in own for warning in cautions(year.economy, year.solution)]
        found += limits.warnings(own)
        found += [
            Message("dynamics.in_baseline", "In the baseline: {warning}", warning=warning)
            for warning in (*of_baseline, *(w for w in limits.warnings(baseline) if w not in found))
        ]
        return [*dict.fromkeys(found), *limits.debt_left_out(baseline, own), *self._assumptions(baseline[0])]

    def _assumptions(self, first: SolvedYear) -> list[Message]:
        found, builder = [], first.economy.context.builds_property
        if self._settings.capital_stock is None:
            found.append(
                Message(
                    "dynamics.capital_assumed",
                    "The stock of capital is assumed: {ratio:.1f} times GDP, which base investment keeps on "
                    "trend.",
                    ratio=float(first.stocks.capital.sum() / first.result("gdp")[0]),
                )
            )
        if builder and not self._settings.housing:
            found.append(
                Message(
                    "dynamics.housing_counts_twice",
                    '"{name}" adds both to property and to every activity\'s capital. If it is housing, name '
                    "it in `housing` under [dynamics].",
                    name=builder,
                )
            )
        return found


def _zeros(experiment: Experiment) -> list[Key]:
    economy = experiment.economy
    keys, values = figures(economy, range(len(economy.keys)), experiment.base_year, False)
    return [key for key, value in zip(keys, values.tolist(), strict=True) if not value]


def _static(course: Course, path: Path, age: int) -> dict[Key, float]:
    """Estimates a year's budget at the baseline's prices, quantities and stocks."""
    (usual, own), economy = path[age], course.experiment.economy
    still = usual.x[0]
    if usual.economy is not economy:
        known = dict(zip(_names(usual.economy), still.tolist(), strict=True))
        still = np.array([known.get(name, x) for name, x in zip(_names(economy), own.x[0], strict=True)])
    inputs = course.on_baseline_stocks(usual, path[age - 1][1] if age else None)
    return static_budget(economy, still, inputs, own.solution)


def _names(economy: Economy) -> list[tuple[str, object]]:
    return [(item.parent_component().local_name, item.index()) for item in economy.system.unknowns]
