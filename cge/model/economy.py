"""A model compiled with its results and its checks. Every answer comes through here."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution
from cge.model.algebra import Term
from cge.model.catalogue import VARIABLES
from cge.model.context import Context, Corner, ElasticityTable
from cge.model.elasticities import elasticity_named
from cge.model.rebuilt_sam import TOLERANCE, RebuiltSam
from cge.model.records.results import AMOUNTS, Key
from cge.model.searching import search
from cge.sam import Sam
from cge.solve import Solution, System

LEAST_SLACK = 1e-9
MOST_DRIFT = 1e-7  # The most that an amount may depend on how a corner was found, as a share of the economy.


class Economy:
    """Solves a model and checks its answers.

    `results` are the expressions to report. `keys` names them, in the order of `values`.
    """

    def __init__(self, ctx: Context, results: Mapping[Key, Term], *, corners: bool = True) -> None:
        self.context, m, base = ctx, ctx.m, ctx.base
        self.model, self.base, self.results, self.keys = m, base, dict(results), list(results)
        self.place = {key: i for i, key in enumerate(self.keys)}
        self._rebuilt = RebuiltSam(ctx.ledger, base)
        drivers = ctx.measures.drivers if ctx.measures else []
        # The places, among the outputs, of the results that no equation holds and of what they follow from.
        self.measured = [self.place[key] for key in ctx.measures.keys] if ctx.measures else []
        self.drivers = slice(len(results), len(results) + len(drivers))
        self._searched = next((swap for swap in ctx.targets if self.place[swap.key] in self.measured), None)
        outputs = [*results.values(), *drivers, *self._rebuilt.outputs]
        # A flow that has ceased could meet a target at any level of the freed parameter.
        test = self._undetermined if corners and not ctx.targets else None
        self.system = System(
            m, outputs=outputs, checked=ctx.walras, check_rank=False, barrier=m.barrier, corners=test
        )
        # The solver keeps its own prices and quantities positive, but subsistence can be negative.
        self._positive = np.array([self.place["consumption", c, h] for c, h in m.consumer_demand], dtype=int)

    def solve(self, inputs: Array, *, solver: str = "auto", start: Solution | None = None) -> Solution:
        """Finds an equilibrium that passes the three checks, or raises `Unsolved`."""
        if not self._searched:
            return self._with_measures(self.solve_equations(inputs, solver=solver, start=start))
        swap = self._searched
        slot, place = self.slot(swap.goal), self.place[swap.key]

        def at(step: float) -> Solution:
            trial = inputs.copy()
            trial[slot] = self.system.base_inputs[slot] + step
            return self._with_measures(self.solve_equations(trial, solver=solver, start=start))

        size = abs(inputs[slot]) or 1.0
        return at(search(lambda step: (at(step).outputs[place] - inputs[slot]) / size, swap.key[0]))

    def solve_equations(
        self, inputs: Array, *, solver: str = "auto", start: Solution | None = None
    ) -> Solution:
        """Solves the equations alone, and leaves poverty and inequality at their base values."""
        return self.system.solve(inputs, solver=solver, start=start, accept=self.objections)

    def solve_many(
        self,
        inputs: Array,
        *,
        solver: str = "auto",
        start: Solution | None = None,
        guesses: Array | None = None,
    ) -> list[Solution | NoSolution]:
        if self._searched:
            return [self._solved_or_not(row, solver) for row in inputs]
        answers = self.system.solve_many(
            inputs, solver=solver, start=start, accept=self.objections, guesses=guesses
        )
        return [self._with_measures(each) if isinstance(each, Solution) else each for each in answers]

    def _solved_or_not(self, inputs: Array, solver: str) -> Solution | NoSolution:
        try:
            return self.solve(inputs, solver=solver)
        except NoSolution as failure:
            return failure.with_traceback(None)

    def _with_measures(self, solution: Solution) -> Solution:
        if measures := self.context.measures:
            solution.outputs[self.measured] = measures.at(solution.outputs[self.drivers])
        return solution

    def objections(self, outputs: Array) -> list[str | None]:
        """Says, for each row of outputs, why it is no equilibrium, if it is not."""
        gaps, accounts = self._rebuilt.imbalance(outputs[:, self.drivers.stop :])
        found: list[str | None] = [None] * len(outputs)
        for row in (~(gaps <= TOLERANCE)).nonzero()[0]:
            found[row] = Message(
                "model.out_of_balance",
                'account "{account}" is out of balance by {gap:.2g} of its total',
                account=accounts[row],
                gap=float(gaps[row]),
            )
        for row, column in zip(*(outputs.take(self._positive, 1) <= 0).nonzero(), strict=True):
            _, good, consumer = self.keys[self._positive[column]]
            found[row] = Message(
                "model.negative_demand",
                '"{consumer}" would consume a negative amount of "{good}"',
                consumer=consumer,
                good=good,
            )
        return found

    def _undetermined(self, changes: Array) -> str | None:
        """Names an amount that a corner leaves undetermined. A price in a closed market may be so."""
        moved = np.abs(changes[: len(self.keys)]) * self._is_amount
        if moved.max() < MOST_DRIFT * self.base.size:
            return None
        variable, *accounts = filter(None, self.keys[moved.argmax()])
        return f"{variable} ({', '.join(accounts)})" if accounts else variable

    @cached_property
    def _is_amount(self) -> Array:
        amounts = {name for name, variable in VARIABLES.items() if variable.unit in AMOUNTS}
        return np.array([key[0] in amounts for key in self.keys])

    def slot(self, item: Any) -> int:
        """Finds where a parameter or a fixed variable is among the inputs."""
        slot = self.system.input_index(item)
        if slot is None:
            raise KeyError(f"{item.name} is not an input")
        return slot

    def inputs(self, elasticities: ElasticityTable) -> Array:
        """Gives the base year's inputs, with other elasticities."""
        inputs = self.system.base_inputs.copy()
        for name, slots in self.elasticity_slots.items():
            inputs[list(slots.values())] = [elasticities[name][account] for account in slots]
        return inputs

    @cached_property
    def elasticity_slots(self) -> dict[str, dict[str, int]]:
        """The place among the inputs of each elasticity that an equation uses, by name and account."""
        names = [name for name in self.context.elasticities if not elasticity_named(name).is_calibrated]
        find, given = self.system.input_index, self.model.elasticity.component
        return {n: {i: slot for i, e in given(n).items() if (slot := find(e)) is not None} for n in names}

    def values(self, solution: Solution) -> Array:
        return solution.outputs[: len(self.keys)]

    def given(self, item: Any, solution: Solution) -> float | None:
        """Reads a parameter or a datum of the model from a solution, if it is an input."""
        slot = self.system.input_index(item)
        return None if slot is None else float(solution.inputs[slot])

    def value_of(self, variable: Any, solution: Solution) -> float:
        """Reads one of the model's own unknowns from a solution."""
        return float(solution.x[self.unknown(variable)])

    def unknown(self, variable: Any) -> int:
        """Finds where a variable is among the unknowns."""
        return self._unknowns[id(variable)]

    @cached_property
    def _unknowns(self) -> dict[int, int]:
        return {id(variable): i for i, variable in enumerate(self.system.unknowns)}

    def is_zero(self, variable: Any, solution: Solution) -> bool:
        """Says whether a variable that has a corner stands at it, whatever trace the barrier leaves."""
        return bool(solution.barrier and solution.barrier / self.value_of(variable, solution) > LEAST_SLACK)

    def corners(self, solution: Solution) -> list[Corner]:
        """Lists the corners at which a solution stands."""
        found = []
        for corner in self.context.corners if solution.barrier else ():
            if not self.is_zero(corner.zero, solution):
                continue
            kind, account, zero = corner
            if kind == "exports" and solution.outputs[self.place["export_price", account, ""]] > 0:
                continue  # They cover their margins, and end only because their maker has closed.
            if kind == "idle" and self.value_of(self.model.factor_price[account], solution) > LEAST_SLACK:
                # It still earns in other activities, and goes there if it can.
                if solution.inputs[self.elasticity_slots["factor_mobility"][account]] > 0:
                    continue
                account = f"{account} ({zero.index()[1]})"
            found.append(Corner(kind, account, zero))
        return found

    def intermediate_use(self, solution: Solution) -> tuple[list[Key], Array]:
        """Gives each activity's use of each good, which is kept apart since it has so many rows."""
        keys = [("intermediate_use", s.good, buyer) for s in self.context.ledger.sales for buyer in s.buyers]
        return keys, solution.outputs[self.drivers.stop + self._rebuilt.first_quantity :]

    def imbalance(self, solution: Solution) -> float:
        """Gives the largest gap in the rebuilt SAM, as a share of its account."""
        return float(self._rebuilt.imbalance(solution.outputs[None, self.drivers.stop :])[0][0])

    def sam(self, solution: Solution) -> Sam:
        return self._rebuilt.sam(
            solution.outputs[self.drivers.stop :], solution.outputs[self.place["cpi", "", ""]]
        )

    def check_base(self, solution: Solution) -> float:
        """Checks that the base year gives back every cell, and returns the largest miss as a share."""
        sam, rebuilt = self.base.sam, self.sam(solution)
        known, gaps = len(sam.accounts), rebuilt.cells  # It is this call's own array.
        gaps[:known, :known] -= sam.cells
        sizes = np.pad(2 * np.array(list(self.base.payments.size.values())), (0, len(gaps) - known))
        sizes += 1e-6 * sizes.max()
        # Row by row, since a large SAM has no room for copies.
        misses = np.array(
            [(np.abs(line) / np.minimum(size, sizes)).max() for line, size in zip(gaps, sizes, strict=True)]
        )
        if not misses[row := misses.argmax()] < 1e-8:
            column = (np.abs(gaps[row]) / np.minimum(sizes[row], sizes)).argmax()
            expected = float(sam.cells[row, column]) if max(row, column) < known else 0.0
            names = rebuilt.names()
            raise NoSolution(
                Message(
                    "model.base_not_reproduced",
                    '{source}: the model does not reproduce row "{row}", column "{column}": '
                    "it gives {found:,.8g} for {expected:,.8g}. "
                    "Check the kinds of these two accounts. "
                    "If they are right, please report this as a fault.",
                    source=sam.source,
                    row=names[row],
                    column=names[column],
                    found=expected + float(gaps[row, column]),
                    expected=expected,
                )
            )
        return float(misses[row])
