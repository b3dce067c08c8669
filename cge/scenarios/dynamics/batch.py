"""Solves a scenario's years for many draws at once, each year from near the central case's."""

from collections.abc import Iterator, Sequence

import numpy as np

from cge.common import Array, Message, NoSolution, verbatim
from cge.scenarios.dynamics.course import Course, Sizes, in_the_year
from cge.scenarios.dynamics.year import SolvedYear
from cge.scenarios.running.experiment import Experiment
from cge.solve import Solution

Pair = tuple[SolvedYear, SolvedYear]  # a year of the baseline, and of the scenario


def solve_draws(
    course: Course,
    solver: str,
    central: Sequence[Pair] = (),
    befores: tuple[Array, Array] | None = None,
    sizes: Sizes | None = None,
) -> Iterator[Pair]:
    """Gives the years in turn, so that memory does not grow with them.

    `befores` are the base year's inputs of the baseline and of the scenario, with a row for each draw. A
    draw's numbers do not depend on the other draws.
    """
    usual, own = befores or (course.baseline.before[None], course.experiment.before[None])
    baseline = course.baseline_years(usual, _YearSolver(course.baseline, solver, central, is_baseline=True))
    solve = _YearSolver(course.experiment, solver, central, is_baseline=False)
    return course.scenario_years(own, baseline, solve, sizes)


class _YearSolver:
    """Without a central case, it solves draw by draw, each from its own last year."""

    def __init__(
        self, experiment: Experiment, solver: str, central: Sequence[Pair], *, is_baseline: bool
    ) -> None:
        self._experiment, self._solver, self._is_baseline = experiment, solver, is_baseline
        self._central = {
            own.year: (usual, own) for usual, own in central if isinstance(own.answers[0], Solution)
        }
        self._expected: Array | None = None
        self._misses: list[Array] = []

    def __call__(
        self, year: int, inputs: Array, last: SolvedYear | None, usual: SolvedYear | None
    ) -> list[Solution | Message]:
        economy, rows = self._experiment.economy, np.flatnonzero(~np.isnan(inputs).any(axis=1)).tolist()
        if pair := self._central.get(year):
            start, guesses = (
                pair[not self._is_baseline].solution,
                self._guesses(pair, len(inputs), last, usual),
            )
            found = economy.solve_many(inputs[rows], solver=self._solver, start=start, guesses=guesses[rows])
        else:
            found = [self._alone(inputs[row], last.answers[row] if last else None) for row in rows]
        answers: list[Solution | Message] = [verbatim("")] * len(inputs)
        when = in_the_year(year, of_baseline=self._is_baseline)
        for row, answer in zip(rows, found, strict=True):
            answers[row] = (
                answer if isinstance(answer, Solution) else answer.message.editing(r"\s+", " ").at(when)
            )
        return answers

    def _alone(self, inputs: Array, last: Solution | Message | None) -> Solution | NoSolution:
        try:
            start = last if isinstance(last, Solution) else None
            return self._experiment.economy.solve(inputs, solver=self._solver, start=start)
        except NoSolution as failure:
            return failure.with_traceback(None)

    def _guesses(self, central: Pair, count: int, last: SolvedYear | None, usual: SolvedYear | None) -> Array:
        """Expects a draw to differ from the central case as its baseline does, and as it did before."""
        own = central[not self._is_baseline]
        if last and self._expected is not None:
            self._misses = [last.x - self._expected, *self._misses[:2]]
        expected = np.broadcast_to(own.x, (count, own.x.shape[1]))
        if usual and usual.economy is own.economy:
            expected = usual.x + (own.x - central[0].x)
        self._expected = expected
        weights = _EXTRAPOLATING[len(self._misses)]
        guesses = expected + sum(weight * miss for weight, miss in zip(weights, self._misses, strict=True))
        return np.where(guesses * own.x > 0, guesses, own.x) * np.ones((count, 1))


# The next point of a constant, a line and a parabola, from their last points.
_EXTRAPOLATING = ((), (1,), (2, -1), (3, -3, 1))
