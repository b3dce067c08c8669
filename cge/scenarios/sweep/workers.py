"""Decides where the parts of a sweep are solved: in this process, on every core, or on a cluster."""

import os
import time
from collections.abc import Generator
from dataclasses import dataclass
from importlib.util import find_spec
from numbers import Integral

from cge.common import InputError, Message, install_command
from cge.scenarios.sweep.solver import Solver
from cge.scenarios.sweep.tally import Tally

# Workers take a few seconds to start, so they pay only if this many seconds of work remain.
WORTH_SHARING = 8.0
TRIAL = 1.0
MOST_WORKERS = 256

_INSTALL = install_command("dask")


class Watcher:
    """Hears how a sweep is going. This one stays silent."""

    def say(self, text: str) -> None: ...

    def advance(self, done: int, total: int, failed: int) -> None: ...


@dataclass(frozen=True)
class Where:
    """Where a sweep is solved. With neither workers nor a cluster, the length of the sweep decides."""

    workers: int | None = None
    cluster: str | None = None

    def __post_init__(self) -> None:
        workers, cluster = self.workers, self.cluster
        if workers is not None and not (isinstance(workers, Integral) and 1 <= workers <= MOST_WORKERS):
            raise InputError(
                Message(
                    "workers.count",
                    "The number of workers must be from 1 to {most_workers}, but is {workers}.",
                    most_workers=MOST_WORKERS,
                    workers=repr(workers),
                )
            )
        if cluster is not None and not (isinstance(cluster, str) and cluster.strip()):
            raise InputError(
                Message(
                    "workers.address",
                    "Give the cluster as its scheduler's address, such as tcp://127.0.0.1:8786.",
                )
            )
        if cluster and workers:
            raise InputError(
                Message(
                    "workers.both", "A cluster has workers of its own. Give --cluster or --workers, not both."
                )
            )
        if (cluster or (workers or 1) > 1) and not _has_dask():
            raise InputError(
                Message(
                    "workers.no_dask",
                    "Workers and clusters need Dask. Use one process, or install it: {install}",
                    install=_INSTALL,
                )
            )


def solve_parts(solver: Solver, tally: Tally, watcher: Watcher, where: Where) -> Generator[None, None, None]:
    """Solves every part that is not yet stored.

    It goes a step at a time, so that the caller can sum up what is stored while workers solve the rest.
    """
    workers, cluster = where.workers, where.cluster
    if not cluster and (workers or 1) == 1:
        workers = yield from _solve_here(solver, tally, watcher, may_share=workers is None and _cores() > 1)
    if tally.done == tally.total:
        return
    from cge.scenarios.sweep import dask, tasks

    # This process is one of the local workers: it is ready at once, and would else compete with them.
    with dask.local(workers - 1) if workers else dask.connected(str(cluster)) as pool:
        watcher.say(
            Message("workers.local", "Solving on {workers} workers.", workers=workers)
            if workers
            else Message("workers.cluster", "Solving on the cluster at {cluster}.", cluster=cluster)
        )
        yield from tasks.share_out(pool, solver, tally, watcher.say)
        pool.stop()
        yield  # They close while the caller makes the last tables.


def _solve_here(
    solver: Solver, tally: Tally, watcher: Watcher, *, may_share: bool
) -> Generator[None, None, int | None]:
    """Solves parts in this process. If workers would finish sooner, it stops and returns how many."""
    seconds, before = 0.0, tally.done
    while parts := tally.take():
        started = time.perf_counter()
        tally.keep(parts[0], solver.solve(parts[0]))
        seconds += time.perf_counter() - started
        remaining = seconds / (tally.done - before) * (tally.total - tally.done)
        if may_share and seconds > TRIAL and remaining > WORTH_SHARING:
            if _has_dask():
                from dask.system import CPU_COUNT  # which also heeds a container's limit

                if CPU_COUNT > 1:
                    return int(min(CPU_COUNT, max(2, remaining // TRIAL)))
            else:
                watcher.say(
                    Message(
                        "workers.one_process",
                        "Solving in one process. To use all {cores} cores: {install}",
                        cores=_cores(),
                        install=_INSTALL,
                    )
                )
            may_share = False
        yield
    return None


def _cores() -> int:
    return os.cpu_count() or 1


def _has_dask() -> bool:
    return find_spec("distributed") is not None
