"""A scenario on its compiled model, ready to be solved once or many times."""

from collections.abc import Mapping
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike

from cge.common import Array, InputError, Message, joined, step
from cge.model import VARIABLES, Benchmark, Economy, tabulate
from cge.scenarios.running.plan import Background, Demanded, Plan
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.running.swaps import goal
from cge.scenarios.study.schema import Scenario
from cge.scenarios.study.yearly import Yearly
from cge.solve import Singular, Solution, no_collection


class Experiment:
    """A scenario on its compiled model. `compiled` keeps models for other scenarios on the same benchmark."""

    def __init__(
        self,
        base: Benchmark,
        scenario: Scenario,
        compiled: dict[str, Economy] | None = None,
        also: Demanded | None = None,
        background: Background | None = None,
    ) -> None:
        self.scenario, plan = scenario, Plan(base, scenario, also, background)
        self.plan = plan
        self.is_later_year = False  # Its base is then a year of a baseline, and not the SAM's.
        compiled = {} if compiled is None else compiled
        if (signature := plan.signature()) not in compiled:
            with no_collection():
                with step(Message("progress.building", "Building the model")):
                    built = plan.build()
                with step(Message("progress.compiling", "Compiling the equations")):
                    compiled[signature] = Economy(*built)
        self.economy = economy = compiled[signature]
        self.elasticities = tabulate(base, scenario)
        self.shocks = [
            ModelShock(economy, shock, plan.items(economy.context, shock, where), where)
            for where, shock in plan.shocks.items()
        ]
        self.background = {
            where: ModelShock(economy, shock, plan.items(economy.context, shock, where), where)
            for where, shock in plan.background.shocks.items()
        }
        own, others = (
            economy.context.targets[part] for part in np.s_[: len(plan.targets), len(plan.targets) :]
        )
        self.goal_slots = [economy.slot(swap.goal) for swap in own]
        self.goal_places = [economy.place[swap.key] for swap in own]
        # Each of the baseline's targets that is in force here, with its swap.
        self.rules = {
            where: (rule, swap)
            for (where, rule), swap in zip(plan.background.rules.items(), others, strict=True)
        }
        moved = plan.moved(economy.context)
        # The places, among the economy's values, of the results that this scenario reports.
        self.shown = [
            i for i, key in enumerate(economy.keys) if key in moved or VARIABLES[key[0]].topic != "parameters"
        ]
        self.before = economy.inputs(self.elasticities)
        self.after = self.shocked(self.before)
        self._check(plan)

    def shocked(self, inputs: Array, amounts: Mapping[int, ArrayLike] | None = None) -> Array:
        """Applies the shocks in order, and sets the goals. `amounts` gives some shocks another size.

        The inputs may have a row for each draw. A goal's `change_pct` counts from its value in them.
        """
        after = inputs.copy()
        for i, shock in enumerate(self.shocks):
            after = shock.apply(after, (amounts or {}).get(i))
        for slot, target in zip(self.goal_slots, self.scenario.target, strict=True):
            after[..., slot] = goal(target, inputs[..., slot])
        return after

    @cached_property
    def base_year(self) -> Solution:
        """The solution without shocks, which shows that the assumptions determine every variable."""
        solution = self.economy.solve(self.before)
        try:
            self.economy.system.check_rank(solution)
        except Singular as error:
            raise InputError(joined([error.message, *self._idle_swaps(error)], "\n")) from None
        return solution

    def solve(self, solver: str = "auto") -> Solution:
        return self.economy.solve(self.after, solver=solver, start=self.base_year)

    def _idle_swaps(self, error: Singular) -> list[Message]:
        at_fault = {id(item) for item in (*error.variables, *error.equations)}
        swaps, targets = (
            self.economy.context.targets,
            [*self.scenario.target, *self.plan.background.rules.values()],
        )
        return [
            Message(
                "target.idle",
                "Target {number}: in the base year, {parameter} does not move {variable} independently "
                "of the closure and the other targets. Free another parameter, or fix another variable.",
                number=i,
                parameter=target.parameter,
                variable=target.variable,
            )
            for i, (swap, target) in enumerate(zip(swaps, targets, strict=True), start=1)
            if at_fault & {id(swap.step), id(swap.target)}
        ]

    def _check(self, plan: Plan) -> None:
        # A path is checked year by year.
        for shock in reversed(self.shocks):
            if isinstance(shock.shock.amount, Yearly):
                continue
            if fault := shock.faults(self.after)[0]:
                raise InputError(fault.at(shock.where))
        for slot, (where, target) in zip(self.goal_slots, plan.targets.items(), strict=True):
            if target.change_pct and np.isclose(
                self.before[slot], 0, rtol=0, atol=1e-12 * self.economy.base.size
            ):
                fault = Message(
                    "target.zero_base",
                    '"{name}" is 0 in the base year. Give a `value`.',
                    name=target.variable,
                )
                raise InputError(fault.at(where))
