"""What a tax raises at each rate: if nobody reacted, and in general equilibrium."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution, joined
from cge.model import TAXES
from cge.scenarios.analysis.labels import distinct, shock_names
from cge.scenarios.analysis.path import Track
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.ranges import unusual_shock
from cge.scenarios.running.warnings import cautions
from cge.solve import Solution

REVENUES = ("revenue", "total_revenue")
WELFARE = ("equivalent_variation", "real_disposable_income")
COLUMNS = ("scenario", "shock", "amount", "static_revenue", *REVENUES, *WELFARE, "peak", "note")


class Curve:
    """A solved scenario at other sizes of one shock. Its other shocks and its targets stay."""

    def __init__(self, experiment: Experiment, solution: Solution, shock: int, solver: str) -> None:
        self._experiment, self._shock, self._solver = experiment, shock, solver
        self._economy, self._applied = experiment.economy, experiment.shocks[shock]
        self._track = Track(self._solve, {self._applied.shock.amount: solution})
        self._tax = self._applied.shock.parameter
        self._reported = TAXES[self._tax].reported_as
        self._base = experiment.base_year.outputs

    def rows(self, amounts: list[float]) -> list[tuple[Any, ...]]:
        outwards = sorted(amounts, key=lambda amount: abs(amount - self._applied.shock.amount))
        rows = {amount: self._row(amount) for amount in outwards}
        solved = {amount for amount, row in rows.items() if row[COLUMNS.index("revenue")] is not None}
        steps = [step for step in pairwise(amounts) if solved.issuperset(step)]
        peaks = [self._row(amount, name) for name, amount in self._peaks(steps)]
        return sorted([*rows.values(), *peaks], key=lambda row: row[COLUMNS.index("amount")])

    def warnings(self, amounts: list[float]) -> list[Message]:
        """Warns of a curve that lies mostly at unusual sizes. Its far end alone may be seeking the peak."""
        doubts = [unusual_shock(self._experiment, self._shock, amount) for amount in amounts]
        found = [doubt for doubt in doubts if doubt]
        if 2 * len(found) <= len(amounts):
            return []
        return [Message("usual.on_curve", "On the revenue curve: {warning}", warning=found[0])]

    def _inputs(self, amount: float) -> Array:
        return self._experiment.shocked(self._experiment.before, {self._shock: amount})

    def _solve(self, amount: float, start: Solution) -> Solution:
        inputs = self._inputs(amount)
        for applied in self._experiment.shocks:
            if fault := applied.faults(inputs)[0]:
                raise NoSolution(Message("revenue_curve.no_solution", "No solution: {fault}", fault=fault))
        return self._economy.solve(inputs, solver=self._solver, start=start)

    def _row(self, amount: float, peak: str = "") -> tuple[Any, ...]:
        scenario, economy = self._experiment.scenario, self._economy
        start = (scenario.name, distinct(shock_names(scenario))[self._shock], amount)
        try:
            solution = self._track.at(amount)
        except NoSolution as error:
            blanks, reason = [None] * len(REVENUES + WELFARE), error.message.editing("\n", " ")
            return *start, self._static_unsolved(amount), *blanks, peak, reason
        changes = self._figures(solution.outputs) - self._figures(self._base)
        changes[np.abs(changes) < 1e-10 * economy.base.size] = 0.0
        notes = joined(
            [unusual_shock(self._experiment, self._shock, amount) or "", *cautions(economy, solution)]
        )
        return *start, self._static(solution.outputs), *changes.tolist(), peak, notes

    def _static(self, outputs: Array) -> float:
        return float((outputs - self._base)[self._economy.place["static_tax_revenue", self._reported, ""]])

    def _static_unsolved(self, amount: float) -> float | None:
        """The static revenue at a size that has no solution.

        It needs no solution, unless a target or the closure sets some rate of this tax.
        """
        ctx, system = self._economy.context, self._economy.system
        if any(id(rate) in ctx.freed for rate in ctx.parameters[self._tax].values()):
            return None
        return self._static(system.evaluate(self._experiment.base_year.x, self._inputs(amount)))

    def _figures(self, outputs: Array) -> Array:
        place, households = self._economy.place, self._economy.base.households
        revenues = outputs[self._revenue_places()] / outputs[place["cpi", "", ""]]
        return np.append(revenues, [sum(outputs[place[name, h, ""]] for h in households) for name in WELFARE])

    def _revenue_places(self) -> list[int]:
        return [
            self._economy.place[key]
            for key in (("tax_revenue", self._reported, ""), ("total_tax_revenue", "", ""))
        ]

    def _slopes(self, amount: float, move: Array) -> Array:
        """The slopes of the real revenues, as shares of a typical amount."""
        solution, cpi = self._track.at(amount), self._economy.place["cpi", "", ""]
        levels, [slopes] = solution.outputs, self._economy.system.sensitivity(solution, [move])
        places = self._revenue_places()
        beyond_inflation = slopes[places] - levels[places] * slopes[cpi] / levels[cpi]
        return beyond_inflation / levels[cpi] / self._economy.base.size

    def _peaks(self, steps: list[tuple[float, float]]) -> Iterator[tuple[str, float]]:
        """For each revenue, the highest point between two solved amounts where it stops rising."""
        from scipy.optimize import brentq

        def slope(amount: float, move: Array, revenue: int) -> float:
            return float(self._slopes(amount, move)[revenue])

        found: dict[int, list[float]] = {i: [] for i in range(len(REVENUES))}
        for low, high in steps:
            move = self._inputs(high) - self._inputs(low)
            try:
                left, right = self._slopes(low, move), self._slopes(high, move)
                # A revenue that a target holds constant has slopes of rounding error, and no peak.
                for i in np.flatnonzero((left > 0) & (right <= 0) & (left - right > 1e-9)).tolist():
                    found[i].append(brentq(slope, low, high, (move, i), xtol=1e-10 * (high - low)))
            except NoSolution:
                continue
        for i, amounts in found.items():
            if amounts:
                yield REVENUES[i], max(amounts, key=lambda a: self._figures(self._track.at(a).outputs)[i])
