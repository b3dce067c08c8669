"""Solves a dynamic study's draws. Each has its own baseline, and keeps some results for every year."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from cge.common import Array, Message
from cge.model import Key
from cge.scenarios.dynamics.batch import Pair, solve_draws
from cge.scenarios.dynamics.course import Course, Sizes, figures_of_baseline
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.sweep.job import Job
from cge.solve import Solution


class Found(NamedTuple):
    """The arrays have a row for each draw: its results, and then any paths, year by year."""

    base: Array
    value: Array
    answers: Sequence[Solution | Message | None]  # each one's last solution, or why it has none


class YearlyDraws:
    """One scenario's draws. With `is_central`, they start from near its own path, which is solved once."""

    def __init__(self, job: Job, experiment: Experiment, *, is_central: bool) -> None:
        assert job.dynamics
        self._solver, self.experiment = job.solver, experiment
        compiled = {experiment.plan.signature(): experiment.economy}
        self.course = Course(experiment, job.dynamics, compiled)
        self._central: Sequence[Pair] = list(solve_draws(self.course, job.solver)) if is_central else ()

    def solve(
        self,
        befores: tuple[Array, Array],
        sizes: Sizes,
        faults: list[Message | None],
        keys: list[Key],
        followed: list[Key],
    ) -> Found:
        """Solves the draws that have no `faults` yet, and whose shocks stay in range."""
        faults = [
            own or other for own, other in zip(self.course.faults(sizes, befores[1]), faults, strict=True)
        ]
        for before in befores:
            before[[row for row, fault in enumerate(faults) if fault]] = np.nan
        base, value = [], []
        for usual, own in solve_draws(self.course, self._solver, self._central, befores, sizes):
            base.append(figures_of_baseline(usual, followed))
            value.append(own.results(followed))
        return Found(
            np.hstack([figures_of_baseline(usual, keys), *base]),
            np.hstack([own.results(keys), *value]),
            [fault or answer for fault, answer in zip(faults, own.answers, strict=True)],
        )
