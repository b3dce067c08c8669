"""Decides where the parts of a sweep are solved: in this process, on every core, or on a cluster."""

import os
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from numbers import Integral

from cge._errors import InputError
from cge.scenarios._sweep._job import Part
from cge.scenarios._sweep._parquet import Solved
from cge.scenarios._sweep._solver import Solver

# Workers take a few seconds to start, so they pay only if this many seconds of work remain.
WORTH_SHARING = 8.0
TRIAL = 1.0
MOST_WORKERS = 256

_INSTALL = 'pip install "fcge[dask]"'

Keep = Callable[[Part, Solved], None]


class Watcher:
    """Hears how a sweep is going. This one stays silent."""

    def say(self, text: str) -> None: ...

    def advance(self, done: int, total: int, failed: int) -> None: ...


@dataclass(frozen=True)
class Where:
    """With neither, the length of the sweep decides."""

    workers: int | None = None
    cluster: str | None = None

    def __post_init__(self) -> None:
        workers, cluster = self.workers, self.cluster
        if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
            raise InputError(f"The number of workers must be from 1 to {MOST_WORKERS}, but is {workers!r}.")
        if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
            raise InputError("Give the cluster as its scheduler's address, such as tcp://127.0.0.1:8786.")
        if cluster and workers:
            raise InputError("A cluster has workers of its own. Give --cluster or --workers, not both.")
        if (cluster or (workers or 1) > 1) and not _has_dask():
            raise InputError(f"Workers and clusters need Dask: {_INSTALL}. Without it, use one process.")


def solve_parts(
    solver: Solver, parts: Iterator[Part], left: int, keep: Keep, watcher: Watcher, where: Where
) -> None:
    """`left` counts the draws in the parts."""
    workers, cluster = where.workers, where.cluster
    if not cluster and (workers or 1) == 1:
        workers = _solve_here(solver, parts, left, keep, watcher, may_share=workers is None and _cores() > 1)
    if not (cluster or workers):
        return
    from cge.scenarios._sweep import _dask

    # This process is one of the local workers: it is ready at once, and would else compete with them.
    with _dask.local(workers - 1) if workers else _dask.connected(str(cluster)) as team:
        watcher.say(f"Solving on {workers} workers." if workers else f"Solving on the cluster at {cluster}.")
        _dask.solve_parts(team, solver.job, parts, keep, watcher.say, solver if workers else None)


def _solve_here(
    solver: Solver, parts: Iterator[Part], left: int, keep: Keep, watcher: Watcher, *, may_share: bool
) -> int | None:
    """Stops early if workers would finish sooner, and then returns how many."""
    started, done = time.perf_counter(), 0
    for part in parts:
        keep(part, solver.solve(part))
        done += len(part.values)
        seconds = time.perf_counter() - started
        if may_share and seconds > TRIAL and seconds / done * (left - done) > WORTH_SHARING:
            if _has_dask():
                from dask.system import CPU_COUNT  # which also heeds a container's limit

                if CPU_COUNT > 1:
                    return int(min(CPU_COUNT, max(2, (left - done) / done * seconds // TRIAL)))
            else:
                watcher.say(f"Solving in one process. To use all {_cores()} cores: {_INSTALL}")
            may_share = False
    return None


def _cores() -> int:
    return os.cpu_count() or 1


def _has_dask() -> bool:
    return find_spec("distributed") is not None
