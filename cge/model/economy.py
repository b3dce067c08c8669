"""A model compiled with its results and its checks. Every answer comes through here."""

from collections.abc import Mapping
from functools import cached_property
from typing import Any

import numpy as np

from cge.common.arrays import Array
from cge.common.errors import NoSolution
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import AMOUNTS, VARIABLES, Key
from cge.model.corners import Corner
from cge.model.elasticities import CALIBRATED, ElasticityTable
from cge.model.rebuilt_sam import TOLERANCE, Books
from cge.sam.table import Sam
from cge.solve.system import Solution, System, Unsolved

LEAST_SLACK = 1e-9
FIRM = 1e-7  # The most that an amount may depend on how a corner was found, as a share of the economy.


class Economy:
    """`results` are the expressions to report. `keys` names them, in the order of `values`."""

    def __init__(
        self, m: Model, base: Benchmark, results: Mapping[Key, Term], *, corners: bool = True
    ) -> None:
        self.model, self.base, self.results, self.keys = m, base, dict(results), list(results)
        self.place = {key: i for i, key in enumerate(self.keys)}
        self._books = Books(m.ledger, base)
        outputs = [*results.values(), *self._books.outputs]
        # A flow that has ceased could meet a target at any level of the freed parameter.
        test = self._loose if corners and not m.targets else None
        self.system = System(
            m, outputs=outputs, checked=m.walras, check_rank=False, barrier=m.barrier, corners=test
        )
        # The solver keeps its own prices and quantities positive, but subsistence can be negative.
        self._positive = [self.place["consumption", c, h] for c, h in m.consumer_demand]

    def solve(self, inputs: Array, *, solver: str = "auto", start: Solution | None = None) -> Solution:
        """An equilibrium that passes the three checks, or else `Unsolved` is raised."""
        return self.system.solve(inputs, solver=solver, start=start, accept=self.objections)

    def solve_many(self, inputs: Array, *, solver: str = "auto") -> list[Solution | Unsolved]:
        return self.system.solve_many(inputs, solver=solver, accept=self.objections)

    def objections(self, outputs: Array) -> list[str | None]:
        """For each row of outputs, why it is no equilibrium, if it is not."""
        gaps, accounts = self._books.imbalance(outputs[:, len(self.keys) :])
        found: list[str | None] = [None] * len(outputs)
        for row in np.flatnonzero(~(gaps <= TOLERANCE)):
            found[row] = f'account "{accounts[row]}" is out of balance by {gaps[row]:.2g} of its total'
        for row, column in np.argwhere(outputs[:, self._positive] <= 0):
            _, good, consumer = self.keys[self._positive[column]]
            found[row] = f'"{consumer}" would consume a negative amount of "{good}"'
        return found

    def _loose(self, changes: Array) -> str | None:
        """The amount that moves most, if any does. A price in a market that has closed may."""
        moved = np.abs(changes[: len(self.keys)]) * self._is_amount
        if moved.max() < FIRM * self.base.size:
            return None
        variable, *accounts = filter(None, self.keys[moved.argmax()])
        return f"{variable} ({', '.join(accounts)})" if accounts else variable

    @cached_property
    def _is_amount(self) -> Array:
        amounts = {name for name, variable in VARIABLES.items() if variable.unit in AMOUNTS}
        return np.array([key[0] in amounts for key in self.keys])

    def slot(self, item: Any) -> int:
        """Where a parameter or a fixed variable is among the inputs."""
        slot = self.system.input_index(item)
        if slot is None:
            raise KeyError(f"{item.name} is not an input")
        return slot

    def inputs(self, elasticities: ElasticityTable) -> Array:
        """The base year's inputs, with other elasticities."""
        inputs = self.system.base_inputs.copy()
        for name, slots in self.elasticity_slots.items():
            inputs[list(slots.values())] = [elasticities[name][account] for account in slots]
        return inputs

    @cached_property
    def elasticity_slots(self) -> dict[str, dict[str, int]]:
        """By name and account. An elasticity that no equation uses has none."""
        names = [name for name in self.model.elasticities if name not in CALIBRATED]
        find, given = self.system.input_index, self.model.elasticity.component
        return {n: {i: slot for i, e in given(n).items() if (slot := find(e)) is not None} for n in names}

    def values(self, solution: Solution) -> Array:
        return solution.outputs[: len(self.keys)]

    def value_of(self, variable: Any, solution: Solution) -> float:
        """One of the model's own unknowns."""
        return float(solution.x[self._unknowns[id(variable)]])

    @cached_property
    def _unknowns(self) -> dict[int, int]:
        return {id(variable): i for i, variable in enumerate(self.system.unknowns)}

    def is_zero(self, variable: Any, solution: Solution) -> bool:
        """Whether a variable that has a corner stands at it, whatever trace the barrier leaves."""
        return bool(solution.barrier and solution.barrier / self.value_of(variable, solution) > LEAST_SLACK)

    def corners(self, solution: Solution) -> list[Corner]:
        """Those at which a solution stands."""
        found = []
        for corner in self.model.corners if solution.barrier else ():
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
        """Apart from the other results, since it has a row for most cells of the SAM."""
        keys = [("intermediate_use", s.good, buyer) for s in self.model.ledger.sales for buyer in s.buyers]
        return keys, solution.outputs[len(self.keys) + self._books.first_quantity :]

    def imbalance(self, solution: Solution) -> float:
        """The largest gap in the rebuilt SAM, as a share of its account."""
        return float(self._books.imbalance(solution.outputs[None, len(self.keys) :])[0][0])

    def sam(self, solution: Solution) -> Sam:
        return self._books.sam(
            solution.outputs[len(self.keys) :], solution.outputs[self.place["cpi", "", ""]]
        )

    def check_base(self, solution: Solution) -> float:
        """The base year must give back every cell. Returns the largest miss, as a share of its accounts."""
        sam, rebuilt = self.base.sam, self.sam(solution)
        expected = np.pad(sam.cells, (0, len(rebuilt.accounts) - len(sam.accounts)))
        sizes = np.abs(expected).sum(axis=0) + np.abs(expected).sum(axis=1)
        misses = np.abs(rebuilt.cells - expected) / (np.minimum.outer(sizes, sizes) + 1e-6 * sizes.max())
        row, column = np.unravel_index(misses.argmax(), misses.shape)
        if not misses[row, column] < 1e-8:
            names = rebuilt.names()
            raise NoSolution(
                f'{sam.source}: the model does not reproduce row "{names[row]}", column "{names[column]}": '
                f"it gives {rebuilt.cells[row, column]:,.8g} for {expected[row, column]:,.8g}. "
                "Check the kinds of these two accounts. If they are right, please report this as a fault."
            )
        return float(misses[row, column])
