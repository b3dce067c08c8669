"""Checks a study's sweep against its model, before any draw is solved."""

import math
from collections.abc import Collection
from typing import Any

from cge.common.errors import InputError
from cge.common.messages import listing
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.model.names import resolve
from cge.scenarios.runner import prepare
from cge.scenarios.running.experiment import Experiment, naming
from cge.scenarios.running.outcome import Run
from cge.scenarios.study.sweep import Sweep
from cge.scenarios.sweep.dimensions import Dial, dials_of, usual_draws
from cge.scenarios.sweep.job import Job, Kind
from cge.scenarios.sweep.solver import needs_new_model, reshaped
from cge.scenarios.sweep.tables import RESERVED

MOST_GRID_ROWS = 1_000_000  # about what a sheet holds
IN_A_PART = 2**18  # results: a fraction of a second's work


class SweepPlan:
    def __init__(self, central: Run, compiled: dict[str, Economy]) -> None:
        self._study = study = central.study
        self._is_usual = False
        every = {e.scenario.name: e for e in prepare(study, central.base, compiled)}
        try:
            self._make_job(central, study.sweep or Sweep(), every)
            self._check_names()
            self._check_grid()
        except InputError as error:
            raise InputError(f"{study.source()}, {error}") from None

    def _make_job(self, central: Run, sweep: Sweep, every: dict[str, Experiment]) -> None:
        names = {resolve(name, every, "sweep.scenarios", "a scenario") for name in sweep.scenarios or every}
        self.experiments = [experiment for name, experiment in every.items() if name in names]
        if not sweep.draw and not sweep.grid:
            self._is_usual = True
            sweep = sweep.model_copy(update={"draw": usual_draws(self.experiments), "assumed": True})
            if not sweep.draw:
                raise InputError("sweep: every elasticity is 0. Say what varies, under [[sweep.draw]].")
        dials: dict[Kind, list[Dial[Any]]] = {
            "draws": dials_of(sweep.draw, "sweep.draw", self.experiments),
            "grid": dials_of(sweep.grid, "sweep.grid", self.experiments),
        }
        # A closure on the grid may report what the central case does not.
        known = [name for name in VARIABLES if name != "intermediate_use"]
        kept = _variables(sweep.variables or known, known, "sweep.variables", "a result that sweeps keep")
        self.explain = sweep.explain and _variables(sweep.explain, kept, "sweep.explain", "a kept result")
        scenarios = [experiment.scenario for experiment in self.experiments]
        self.job = Job(central.base.sam, scenarios, sweep, dials, frozenset(kept), central.solver)

    def _check_names(self) -> None:
        for dial in (*self.job.dials["draws"], *self.job.dials["grid"]):
            if dial.name in RESERVED:
                raise InputError(
                    f'{dial.where}: the tables already have a column "{dial.name}". Choose another `name`.'
                )
        if empty := [e.scenario.name for e in self.experiments if not self.job.kept(e)]:
            raise InputError(
                f"sweep.variables: none of these is a result of {listing(empty)}. Add one that is."
            )

    def _check_grid(self) -> None:
        points = math.prod(len(axis.values) for axis in self.job.sweep.grid)
        rows = sum(
            points * len(self.job.kept(e))
            for i, e in enumerate(self.experiments)
            if self.job.turned("grid", i)
        )
        if rows > MOST_GRID_ROWS:
            raise InputError(
                f"sweep.grid: its table would have {rows:,} rows, and the limit is {MOST_GRID_ROWS:,}. Use "
                'fewer values, or keep fewer results, as in variables = ["real_gdp", "utility"].'
            )
        # A misspelt account is a mistake to correct, not a point that failed.
        for dial in (dial for dial in self.job.dials["grid"] if dial.block.closure):
            experiment = next(e for e in self.experiments if e.scenario.name in dial.scenarios)
            for i in range(len(dial.block.values)):
                with naming(f'{dial.where}, value {i + 1}, in scenario "{experiment.scenario.name}"'):
                    reshaped(experiment, [(dial, i)])

    def part_sizes(self) -> dict[Kind, int]:
        """They follow from the study alone, never from the number of workers."""
        widest = max(len(experiment.economy.keys) for experiment in self.experiments)
        batch = min(max(2 ** int(math.log2(IN_A_PART / widest)), 16), 512)
        is_slow = self.job.solver != "auto" or any(
            needs_new_model(dial, e)
            for i, e in enumerate(self.experiments)
            for dial in self.job.turned("draws", i).values()
        )
        return {"draws": 16 if is_slow else batch, "grid": min(batch, 64)}

    @property
    def remarks(self) -> list[str]:
        """What to say before the work starts."""
        if not self._is_usual:
            return []
        names = ", ".join(str(draw.elasticity) for draw in self.job.sweep.draw)
        return [
            f"{self._study.source()} gives no ranges, so these elasticities are drawn from half to double "
            f"their values: {names}. Those at 0, and interest rates, stay as they are. To choose ranges, "
            "add [[sweep.draw]] blocks."
        ]

    def warnings(self, scenario: int) -> list[str]:
        """Where a sweep may not do what its author meant."""
        experiment, found = self.experiments[scenario], []
        drawn, swept = (list(self.job.turned(kind, scenario).values()) for kind in ("draws", "grid"))
        if not drawn and not swept:
            return ["Nothing in the sweep varies this scenario."]
        if self._is_usual:
            return ["No ranges were given: the draws take each elasticity from half to double its value."]
        if self.job.sweep.assumed:
            found.append("The sweep's ranges are assumed, not estimated.")
        other_closures = any(dial.block.closure for dial in swept)
        if idle := [
            d.name for d in (*drawn, *([] if other_closures else swept)) if not d.matters(experiment)
        ]:
            found.append(
                f"These settings play no part here, being unused or multiples of 0: {listing(idle)}."
            )
        if outside := [dial.name for dial in drawn if _leaves_out_centre(dial, experiment)]:
            found.append(f"The central case lies outside the range of {listing(outside)}.")
        if replaced := [dial.name for dial in (*drawn, *swept) if self._replaces_own(dial, experiment)]:
            found.append(
                f"The sweep replaces this scenario's own value of {listing(replaced)}. To keep scenarios "
                "apart, give the block `scenarios`, or relative = true."
            )
        return found

    def _replaces_own(self, dial: Dial[Any], experiment: Experiment) -> bool:
        """Whether the dial wipes out a difference between scenarios."""
        if dial.block.relative:
            return False
        others = [e for e in self.experiments if e.scenario.name in dial.scenarios]
        if key := getattr(dial.block, "closure", None):
            return any(
                getattr(e.scenario.closure, key) != getattr(experiment.scenario.closure, key) for e in others
            )
        return any(dial.central(other) != dial.central(experiment) for other in others)


def _leaves_out_centre(dial: Dial[Any], experiment: Experiment) -> bool:
    central = [1.0] if dial.block.relative else dial.central(experiment)
    return dial.matters(experiment) and not all(
        dial.block.low <= value <= dial.block.high for value in central
    )


def _variables(names: Collection[str], known: Collection[str], where: str, what: str) -> list[str]:
    return [resolve(name, known, where, what) for name in names]
