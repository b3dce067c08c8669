"""Solves the parts that one worker is sent, on this computer or on a cluster."""

import pickle
import threading
import time
from functools import lru_cache
from typing import NamedTuple

from cge.common import InputError, Message, __version__
from cge.scenarios.sweep.job import Part
from cge.scenarios.sweep.parquet import Solved
from cge.scenarios.sweep.solver import Solver


class Serving:
    """What a local worker does. It is sent a pickled job, and then that job's parts."""

    def __call__(self, request: bytes | Part) -> Solved | None:
        if isinstance(request, Part):
            return self._solver.solve(request)
        self._solver: Solver = Solver(pickle.loads(request))
        self._solver.central(0)
        return None


class Done(NamedTuple):
    parts: list[Solved]
    seconds: float


_one_at_a_time = threading.Lock()  # Pyomo is not safe in threads, and a worker may have several.


def solve_on_worker(version: str, job: bytes, parts: bytes) -> Done:
    if version != __version__:
        raise InputError(
            Message(
                "workers.other_version",
                "A worker has fcge {theirs}, and this is {version}. Install the same version on all.",
                theirs=__version__,
                version=version,
            )
        )
    with _one_at_a_time:
        solver, started = _solver(job), time.perf_counter()
        return Done([solver.solve(part) for part in pickle.loads(parts)], time.perf_counter() - started)


@lru_cache(1)
def _solver(job: bytes) -> Solver:
    return Solver(pickle.loads(job))
