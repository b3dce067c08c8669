"""Decides where the parts of a sweep are solved: in this process, on every core, or on a cluster."""

import time
from collections.abc import Generator
from dataclasses import dataclass
from importlib.util import find_spec
from numbers import Integral

from cge.common import InputError, Message, install_command, processors
from cge.scenarios.sweep.local import LocalWorkers
from cge.scenarios.sweep.solver import Solver
from cge.scenarios.sweep.tally import Tally

# Workers take a second or two to start, so they pay only if this many seconds of work remain.
WORTH_SHARING = 4.0
EACH = 2.0  # seconds of work, at least, for each worker
TRIAL = 0.5  # seconds of solving, from which the rest is foretold
MOST_WORKERS = 256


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
        if cluster and find_spec("distributed") is None:
            raise InputError(
                Message(
                    "workers.no_dask",
                    "Clusters need Dask. Use --workers in place of --cluster, or install it: {install}",
                    install=install_command("dask"),
                )
            )


def solve_parts(
    solver: Solver, tally: Tally, watcher: Watcher, where: Where, others: LocalWorkers
) -> Generator[None, None, None]:
    """Solves every part that is not yet stored. `others` are the workers that have already started.

    It goes a step at a time, so that the caller can sum up what is stored while workers solve the rest.
    """
    if tally.done == tally.total:
        return
    if cluster := where.cluster:
        from cge.scenarios.sweep import dask, tasks

        with dask.connected(cluster) as client:
            watcher.say(Message("workers.cluster", "Solving on the cluster at {cluster}.", cluster=cluster))
            yield from tasks.share_out(client, solver.job, tally, watcher.say)
    else:
        if where.workers is None:
            others.start((yield from _solve_until_worth_sharing(solver, tally)) - 1)
            others.prepare(solver.job)
        if others:
            watcher.say(Message("workers.local", "Solving on {workers} workers.", workers=len(others) + 1))
        yield from others.share_out(solver, tally, watcher.say)
    yield


def _solve_until_worth_sharing(solver: Solver, tally: Tally) -> Generator[None, None, int]:
    """Solves parts in this process. If workers would finish sooner, it stops and returns how many in all."""
    seconds, before = 0.0, tally.done
    while parts := tally.take():
        started = time.perf_counter()
        tally.keep(parts[0], solver.solve(parts[0]))
        seconds += time.perf_counter() - started
        remaining = seconds / (tally.done - before) * (tally.total - tally.done)
        if seconds > TRIAL and remaining > WORTH_SHARING:
            return min(processors(), MOST_WORKERS, tally.parts_left, max(2, int(remaining / EACH)))
        yield
    return 1
