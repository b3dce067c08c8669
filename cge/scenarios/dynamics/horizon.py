"""Recursive dynamics: one equilibrium a year, for a baseline and for each scenario."""

from functools import partial
from typing import NamedTuple

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, joined
from cge.model import AMOUNTS, PARAMETERS, VARIABLES, Economy, Key, unmet_needs
from cge.scenarios.dynamics.growth import Growth
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import COLUMNS, Checks, Outcome, Records, checks_of, figures, result_rows
from cge.scenarios.running.swaps import goal
from cge.scenarios.running.warnings import cautions, corner_warnings, doubtful_shocks
from cge.scenarios.study.schema import Dynamics, Timing
from cge.solve import Solution

PATH_COLUMNS = (COLUMNS[0], "year", *COLUMNS[1:])

_WELFARE = ("equivalent_variation", "compensating_variation")


class Year(NamedTuple):
    solution: Solution
    figures: dict[Key, float]
    consumption: dict[str, float]  # each household's index, against which a scenario's welfare is measured
    corners: list[Message]  # in words


class Horizon:
    """Solves scenarios over the same years. Those with the same assumptions share a baseline."""

    def __init__(
        self, settings: Dynamics, solver: str, intermediate_use: bool | None, compiled: dict[str, Economy]
    ) -> None:
        self._settings, self._solver, self._detail = settings, solver, intermediate_use
        self._years = range(settings.first_year, settings.first_year + settings.years)
        self._baselines: dict[tuple[int, bytes], list[Year]] = {}
        self._compiled = compiled
        self._rows: list[tuple[object, ...]] = []

    @property
    def paths(self) -> Records:
        return Records(PATH_COLUMNS, self._rows)

    def outcome(self, experiment: Experiment) -> Outcome:
        """The last year against the baseline. Every year is added to `paths`."""
        economy, scenario = experiment.economy, experiment.scenario
        self._check_dates(experiment)
        base_error = economy.check_base(experiment.base_year)
        baseline = self._baseline(experiment)
        path = self._solve(experiment, baseline)

        hidden = set(economy.keys) - {economy.keys[i] for i in experiment.shown}
        keys = [key for key in path[0].figures if key not in hidden]
        for year, before, after in zip(self._years, baseline, path, strict=True):
            # The baseline lacks only a transfer that a target frees, and that is 0 without it.
            base = np.array([0.0 if k[0] in _WELFARE else before.figures.get(k, 0.0) for k in keys])
            value = np.array([after.figures[key] for key in keys])
            self._rows += result_rows((scenario.name, year), keys, base, value)

        checks = [checks_of(economy, year.solution, base_error) for year in path]
        warnings = [warning for year in path for warning in cautions(economy, year.solution)]
        warnings += [
            Message("dynamics.in_baseline", "In the baseline: {warning}", warning=warning)
            for year in baseline
            for warning in year.corners
        ]
        return Outcome(
            scenario=scenario,
            elasticities=experiment.elasticities,
            external=economy.context.external,
            idle=unmet_needs(economy, is_dynamic=True),
            keys=keys,
            base=base,
            value=value,
            checks=Checks(checks[-1].method, *(max(each) for each in list(zip(*checks, strict=True))[1:])),
            warnings=[*doubtful_shocks(experiment), *dict.fromkeys(warnings), *self._cautions(baseline)],
            rebuild_sam=partial(economy.sam, path[-1].solution),
            year=self._years[-1],
        )

    def _baseline(self, experiment: Experiment) -> list[Year]:
        if experiment.scenario.target:
            without_swaps = experiment.scenario.model_copy(update={"target": []})
            ctx = experiment.economy.context
            also = {name: items for name, items in ctx.design.demanded.items() if PARAMETERS[name].on_demand}
            experiment = Experiment(ctx.base, without_swaps, self._compiled, also)
        key = id(experiment.economy), experiment.before.tobytes()
        if key not in self._baselines:
            self._baselines[key] = self._solve(experiment, None)
        return self._baselines[key]

    def _solve(self, experiment: Experiment, baseline: list[Year] | None) -> list[Year]:
        """The scenario's path or, without a baseline to start from, the baseline's."""
        economy, growth = experiment.economy, Growth(experiment.economy, self._settings)
        stocks, solution, path = growth.first, experiment.base_year, []
        base_year = dict(zip(*figures(economy, range(len(economy.keys)), solution, False), strict=True))
        for i, year in enumerate(self._years):
            inputs = self._shocked(experiment, year, baseline[i]) if baseline else experiment.before
            try:
                solution = economy.solve(growth.apply(stocks, inputs), solver=self._solver, start=solution)
            except NoSolution as error:
                when = (
                    Message("dynamics.year", "year {year}", year=year)
                    if baseline
                    else Message("dynamics.baseline_year", "year {year} of the baseline", year=year)
                )
                raise NoSolution(joined([error.message, *_advice(economy)], "\n").at(when)) from None
            keys, values = figures(economy, range(len(economy.keys)), solution, self._detail or False)
            keys += [("capital_stock", *use) for use in growth.capital_uses]
            found = dict(zip(keys, [*values.tolist(), *stocks.capital.tolist()], strict=True))
            found = _without_residue(found, base_year)
            indexes = {
                h: economy.value_of(economy.context.welfare_index(h), solution)
                for h in economy.base.households
            }
            corners = corner_warnings(economy, solution)
            path.append(Year(solution, found, indexes, corners))
            stocks = growth.advance(stocks, solution)
        return path

    def _shocked(self, experiment: Experiment, year: int, baseline: Year) -> Array:
        economy, scenario, inputs = experiment.economy, experiment.scenario, experiment.before.copy()
        for applied in experiment.shocks:
            inputs += self._share(year, applied.shock, scenario) * (applied.apply(inputs) - inputs)
        for slot, place, target in zip(
            experiment.goal_slots, experiment.goal_places, scenario.target, strict=True
        ):
            key = economy.keys[place]
            usual = 0.0 if key[0] in _WELFARE else baseline.figures[key]
            inputs[slot] = usual + self._share(year, scenario, scenario) * (goal(target, usual) - usual)
        for h, index in baseline.consumption.items():
            inputs[economy.slot(economy.model.reference_consumption[h])] = index
        return inputs

    def _share(self, year: int, own: Timing, scenario: Timing) -> float:
        """How much of a change is in force. It comes in equal steps."""
        start = next(date for date in (own.start, scenario.start, self._years[0]) if date is not None)
        return float(np.clip((year - start + 1) / (own.phase_in or scenario.phase_in or 1), 0, 1))

    def _check_dates(self, experiment: Experiment) -> None:
        scenario, first, last = experiment.scenario, self._years[0], self._years[-1]
        if scenario.start is not None and scenario.start not in self._years:
            raise InputError(
                Message(
                    "dynamics.start",
                    "`start` is {start}, but the run is from {first} to {last}. Correct it.",
                    start=scenario.start,
                    first=first,
                    last=last,
                )
            )
        first = first if scenario.start is None else scenario.start
        for applied in experiment.shocks:
            if (start := applied.shock.start) is not None and not first <= start <= last:
                raise InputError(
                    Message(
                        "dynamics.shock_start",
                        "`start` is {start}, but the scenario runs from {first} to {last}. Correct it.",
                        start=start,
                        first=first,
                        last=last,
                    ).at(applied.where)
                )

    def _cautions(self, baseline: list[Year]) -> list[Message]:
        if self._settings.capital_stock is not None:
            return []
        stock = sum(value for key, value in baseline[0].figures.items() if key[0] == "capital_stock")
        ratio = stock / baseline[0].figures["gdp", "", ""]
        return [
            Message(
                "dynamics.capital_assumed",
                "The stock of capital is assumed: {ratio:.1f} times GDP, which base investment keeps on "
                "trend.",
                ratio=ratio,
            )
        ]


def _without_residue(found: dict[Key, float], base_year: dict[Key, float]) -> dict[Key, float]:
    """Sets back to 0 the results that were 0 in the base year and have not moved.

    What stays at 0 does so only to the solver's tolerance, which is no base for a percentage.
    """
    least = {"rate": 1e-10} | dict.fromkeys(AMOUNTS, 1e-10 * abs(found["real_gdp", "", ""]))
    zeros = [key for key, value in base_year.items() if not value]
    return found | {key: 0.0 for key in zeros if abs(found[key]) < least.get(VARIABLES[key[0]].unit, 0)}


def _advice(economy: Economy) -> list[Message]:
    if economy.context.external != "foreign_saving" or economy.base.world not in economy.base.investors:
        return []
    return [
        Message(
            "dynamics.foreign_saving",
            "With foreign saving fixed year after year, the world can run out of claims on the country. Try "
            'external = "capital_flows" under [closure].',
        )
    ]
