"""A scenario on its compiled model, ready to be solved once or many times."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cge.common.arrays import Array
from cge.common.errors import InputError, NoSolution
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import VARIABLES
from cge.model.economy import Economy
from cge.model.elasticities import tabulate
from cge.scenarios.running.plan import Plan
from cge.scenarios.running.shocks import Lever
from cge.scenarios.running.swaps import goal
from cge.scenarios.study.schema import Scenario
from cge.solve.system import Singular, Solution, no_collection


class Experiment:
    """`compiled` keeps models for other scenarios on the same benchmark."""

    def __init__(
        self, base: Benchmark, scenario: Scenario, compiled: dict[str, Economy] | None = None
    ) -> None:
        self.scenario, plan = scenario, Plan(base, scenario)
        compiled = {} if compiled is None else compiled
        if (signature := plan.signature()) not in compiled:
            with no_collection():
                m, results = plan.build()
                compiled[signature] = Economy(m, base, results)
        self.economy = economy = compiled[signature]
        self.elasticities = tabulate(base, scenario.elasticities, scenario.closure)
        self.levers = [
            Lever(economy, shock, plan.items(economy.model, shock, where), where)
            for where, shock in plan.shocks.items()
        ]
        self.goal_slots = [economy.slot(swap.goal) for swap in economy.model.targets]
        self.goal_places = [economy.place[swap.key] for swap in economy.model.targets]
        moved = plan.moved(economy.model)
        # The places, among the economy's values, of the results that this scenario reports.
        self.shown = [
            i for i, key in enumerate(economy.keys) if key in moved or VARIABLES[key[0]].topic != "parameters"
        ]
        self.before = economy.inputs(self.elasticities)
        self.after = self.shocked(self.before)
        self._check()

    def shocked(self, inputs: Array, amounts: Mapping[int, ArrayLike] | None = None) -> Array:
        """Applies the shocks in order, and sets the goals. `amounts` gives some shocks another size.

        The inputs may have a row for each draw. A goal's `change_pct` counts from its value in them.
        """
        after = inputs.copy()
        for i, lever in enumerate(self.levers):
            after = lever.pull(after, (amounts or {}).get(i))
        for slot, target in zip(self.goal_slots, self.scenario.target, strict=True):
            after[..., slot] = goal(target, inputs[..., slot])
        return after

    @cached_property
    def base_year(self) -> Solution:
        """Also shows that the closure and the elasticities determine every variable."""
        solution = self.economy.solve(self.before)
        try:
            self.economy.system.check_rank(solution)
        except Singular as error:
            raise InputError("\n".join([str(error), *self._idle_swaps(error)])) from None
        return solution

    def solve(self, solver: str = "auto") -> Solution:
        return self.economy.solve(self.after, solver=solver, start=self.base_year)

    def _idle_swaps(self, error: Singular) -> list[str]:
        at_fault = {id(item) for item in (*error.variables, *error.equations)}
        swaps = self.economy.model.targets
        return [
            f"Target {i}: in the base year, {target.parameter} does not move {target.variable} independently "
            "of the closure and the other targets. Free another parameter, or fix another variable."
            for i, (swap, target) in enumerate(zip(swaps, self.scenario.target, strict=True), start=1)
            if at_fault & {id(swap.step), id(swap.target)}
        ]

    def _check(self) -> None:
        for lever in reversed(self.levers):
            if fault := lever.faults(self.after)[0]:
                raise InputError(f"{lever.where}: {fault}")
        for i, (slot, target) in enumerate(zip(self.goal_slots, self.scenario.target, strict=True), start=1):
            if target.change_pct and np.isclose(
                self.before[slot], 0, rtol=0, atol=1e-12 * self.economy.base.size
            ):
                raise InputError(f'target {i}: "{target.variable}" is 0 in the base year. Give a `value`.')


@contextmanager
def naming(place: str) -> Iterator[None]:
    """Puts the study and the scenario before any message from inside."""
    try:
        yield
    except InputError as error:
        text = str(error)
        is_place = text.startswith(
            ("shock ", "target ", "closure.", "elasticities.", "property.", "dynamics")
        )
        raise InputError(f"{place}{',' if is_place else ':'} {text}") from None
    except NoSolution as error:
        raise NoSolution(f"{place}{',' if str(error).startswith('year ') else ':'} {error}") from None
