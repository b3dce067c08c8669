"""Checks a study's sweep against its model, before any draw is solved."""

import math
from collections.abc import Collection
from typing import Any

from cge.common import InputError, Message, listing, located
from cge.model import VARIABLES, Economy, resolve
from cge.scenarios.runner import prepare
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Run
from cge.scenarios.study.sweep import Sweep
from cge.scenarios.study.yearly import Yearly
from cge.scenarios.sweep.dimensions import Dimension, dimensions_of, usual_draws
from cge.scenarios.sweep.job import Job, Kind
from cge.scenarios.sweep.ranges import unusual_values
from cge.scenarios.sweep.solver import needs_new_model, reshaped
from cge.scenarios.sweep.tables import RESERVED

MOST_GRID_ROWS = 1_000_000  # about what a sheet holds
IN_A_PART = 2**18  # results: a fraction of a second's work


class SweepPlan:
    def __init__(
        self, central: Run, compiled: dict[str, Economy], stored: Collection[str] | None = None
    ) -> None:
        """A sweep that resumes keeps the `stored` results, and none that fcge has gained since it began."""
        self._stored = stored
        self._study = study = central.study
        self._is_usual = False
        every = {e.scenario.name: e for e in prepare(study, central.base, compiled)}
        with located(study.source()):
            self._make_job(central, study.sweep or Sweep(), every)
            self._check_names()
            self._check_paths()
            self._check_grid()

    def _make_job(self, central: Run, sweep: Sweep, every: dict[str, Experiment]) -> None:
        names = {
            resolve(name, every, "sweep.scenarios", Message("sweep.a_scenario", "a scenario"))
            for name in sweep.scenarios or every
        }
        self.experiments = [experiment for name, experiment in every.items() if name in names]
        if not sweep.draw and not sweep.grid:
            self._is_usual = True
            sweep = sweep.model_copy(update={"draw": usual_draws(self.experiments), "assumed": True})
            if not sweep.draw:
                raise InputError(
                    Message(
                        "sweep.nothing_to_draw",
                        "every elasticity is 0. Say what varies, under [[sweep.draw]].",
                    ).at("sweep")
                )
        dimensions: dict[Kind, list[Dimension[Any]]] = {
            "draws": dimensions_of(sweep.draw, "sweep.draw", self.experiments),
            "grid": dimensions_of(sweep.grid, "sweep.grid", self.experiments),
        }
        # A closure on the grid may report what the central case does not.
        known = [name for name in VARIABLES if name != "intermediate_use"]
        kept = _variables(
            sweep.variables or known,
            known,
            "sweep.variables",
            Message("sweep.a_result", "a result that sweeps keep"),
        )
        self.explain = sweep.explain and _variables(
            sweep.explain, kept, "sweep.explain", Message("sweep.a_kept_result", "a kept result")
        )
        scenarios = [experiment.scenario for experiment in self.experiments]
        if self._stored is not None and not sweep.variables:
            kept = [name for name in kept if name in self._stored]
        self.job = Job(
            central.base.sam,
            scenarios,
            sweep,
            dimensions,
            frozenset(kept),
            central.solver,
            self._study.dynamics,
        )

    def _check_names(self) -> None:
        for dimension in (*self.job.dimensions["draws"], *self.job.dimensions["grid"]):
            if dimension.name in RESERVED:
                raise InputError(
                    Message(
                        "sweep.reserved_name",
                        'the tables already have a column "{name}". Choose another `name`.',
                        name=dimension.name,
                    ).at(dimension.where)
                )
        if empty := [e.scenario.name for e in self.experiments if not self.job.kept(e)]:
            raise InputError(
                Message(
                    "sweep.no_results",
                    "none of these is a result of {names}. Add one that is.",
                    names=listing(empty),
                ).at("sweep.variables")
            )

    def _check_paths(self) -> None:
        for dimension in (*self.job.dimensions["draws"], *self.job.dimensions["grid"]):
            scenarios = [scenario for scenario in self.job.scenarios if scenario.name in dimension.scenarios]
            sizes = [
                scenario.shock[i].amount if dimension.block.shock else scenario.target[i].size
                for scenario in scenarios
                for i in dimension.scenarios[scenario.name]
            ]
            if not dimension.block.relative and any(isinstance(size, Yearly) for size in sizes):
                fault = Message(
                    "sweep.a_path",
                    "this varies a path, which has no one size. Scale all its years with relative = true.",
                )
                raise InputError(fault.at(dimension.where))

    def _check_grid(self) -> None:
        points = math.prod(len(axis.values) for axis in self.job.sweep.grid)
        rows = sum(
            points * len(self.job.kept(e))
            for i, e in enumerate(self.experiments)
            if self.job.varied("grid", i)
        )
        if rows > MOST_GRID_ROWS:
            raise InputError(
                Message(
                    "sweep.too_many_rows",
                    "its table would have {rows:,} rows, and the limit is {most_grid_rows:,}. Use fewer "
                    'values, or keep fewer results, as in variables = ["real_gdp", "utility"].',
                    rows=rows,
                    most_grid_rows=MOST_GRID_ROWS,
                ).at("sweep.grid")
            )
        # A misspelt account is a mistake to correct, not a point that failed.
        for dimension in (dimension for dimension in self.job.dimensions["grid"] if dimension.block.closure):
            experiment = next(e for e in self.experiments if e.scenario.name in dimension.scenarios)
            scenario = Message("sweep.in_scenario", 'in scenario "{name}"', name=experiment.scenario.name)
            for i in range(len(dimension.block.values)):
                value = Message("sweep.value", "value {number}", number=i + 1)
                with located(dimension.where, value, scenario):
                    reshaped(experiment, [(dimension, i)])

    def part_sizes(self) -> dict[Kind, int]:
        """The draws to a part, which follow from the study alone and never from the number of workers."""
        widest = max(len(experiment.economy.keys) for experiment in self.experiments)
        batch = min(max(2 ** int(math.log2(IN_A_PART / widest)), 16), 512)
        is_slow = self.job.solver != "auto" or any(
            needs_new_model(dimension, e)
            for i, e in enumerate(self.experiments)
            for dimension in self.job.varied("draws", i).values()
        )
        return {"draws": 16 if is_slow else batch, "grid": min(batch, 64)}

    @property
    def remarks(self) -> list[Message]:
        """What to say before the work starts."""
        if not self._is_usual:
            return []
        names = [draw.elasticity for draw in self.job.sweep.draw]
        return [
            Message(
                "sweep.usual_ranges",
                "{study} gives no ranges, so these elasticities are drawn from half to double their values: "
                "{names}. Those at 0, and interest rates, stay as they are. To choose ranges, add "
                "[[sweep.draw]] blocks.",
                study=self._study.source(),
                names=names,
            )
        ]

    def warnings(self, scenario: int) -> list[Message]:
        """Where a sweep may not do what its author meant."""
        experiment, found = self.experiments[scenario], list[Message]()
        drawn, swept = (list(self.job.varied(kind, scenario).values()) for kind in ("draws", "grid"))
        if not drawn and not swept:
            return [Message("sweep.not_varied", "Nothing in the sweep varies this scenario.")]
        if self._is_usual:
            return [
                Message(
                    "sweep.no_ranges",
                    "No ranges were given: the draws take each elasticity from half to double its value.",
                )
            ]
        unusual = (doubt for dimension in (*drawn, *swept) for doubt in unusual_values(dimension, experiment))
        found += dict.fromkeys(unusual)
        if self.job.sweep.assumed:
            found.append(Message("sweep.assumed", "The sweep's ranges are assumed, not estimated."))
        other_closures = any(dimension.block.closure for dimension in swept)
        if idle := [
            d.name for d in (*drawn, *([] if other_closures else swept)) if not d.matters(experiment)
        ]:
            found.append(
                Message(
                    "sweep.idle",
                    "These settings play no part here, being unused or multiples of 0: {names}.",
                    names=listing(idle),
                )
            )
        if outside := [dimension.name for dimension in drawn if _leaves_out_centre(dimension, experiment)]:
            found.append(
                Message(
                    "sweep.outside",
                    "The central case lies outside the range of {names}.",
                    names=listing(outside),
                )
            )
        if replaced := [
            dimension.name for dimension in (*drawn, *swept) if self._replaces_own(dimension, experiment)
        ]:
            found.append(
                Message(
                    "sweep.replaces",
                    "The sweep replaces this scenario's own value of {names}. To keep scenarios apart, give "
                    "the block `scenarios`, or relative = true.",
                    names=listing(replaced),
                )
            )
        return found

    def _replaces_own(self, dimension: Dimension[Any], experiment: Experiment) -> bool:
        """Whether the dimension wipes out a difference between scenarios."""
        if dimension.block.relative:
            return False
        others = [e for e in self.experiments if e.scenario.name in dimension.scenarios]
        if key := getattr(dimension.block, "closure", None):
            return any(
                getattr(e.scenario.closure, key) != getattr(experiment.scenario.closure, key) for e in others
            )
        return any(dimension.central(other) != dimension.central(experiment) for other in others)


def _leaves_out_centre(dimension: Dimension[Any], experiment: Experiment) -> bool:
    central = [1.0] if dimension.block.relative else dimension.central(experiment)
    return dimension.matters(experiment) and not all(
        dimension.block.low <= value <= dimension.block.high for value in central
    )


def _variables(names: Collection[str], known: Collection[str], where: str, what: Message) -> list[str]:
    return [resolve(name, known, where, what) for name in names]
