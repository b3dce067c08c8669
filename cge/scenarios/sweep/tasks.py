"""Solves parts on Dask's workers. They send their files back, so they need no shared disk."""

import pickle
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager
from queue import Empty, SimpleQueue
from typing import Any

from distributed import KilledWorker

from cge.common import InputError, Message, __version__
from cge.scenarios.sweep.dask import PATIENCE, refuse_other_pythons
from cge.scenarios.sweep.job import Job, Part
from cge.scenarios.sweep.on_worker import Done
from cge.scenarios.sweep.tally import Tally

# Dask spends about a hundredth of a second on a task, so quick parts travel together.
TASK_SECONDS = 1.0
MOST_PARTS = 8

_GO_ON = Message("workers.go_on", "Run the sweep again with the same folder to go on from where it stopped")
_LOST = Message("workers.lost", "The connection to the Dask scheduler was lost. {go_on}.", go_on=_GO_ON)


class Tasks:
    """Hands parts out to workers and stores their answers.

    Only a few are out at a time, so memory does not grow with the sweep.
    """

    def __init__(self, client: Any, job: Job, tally: Tally) -> None:
        self._client, self._tally = client, tally
        # As a task's result, the job goes to each worker once, and is made again if that worker dies.
        self._job = self._submit(zlib.decompress, zlib.compress(pickle.dumps(job), 1))
        self.out: dict[Any, list[Part]] = {}
        self.finished: SimpleQueue[Any] = SimpleQueue()
        self._most_parts, self._patience = 1, PATIENCE

    def hand_out(self, threads: int) -> None:
        def solve(*task: Any) -> Any:
            """Solves a task. It is sent as code, so that a worker without fcge can say so and not die."""
            from cge.scenarios.sweep.on_worker import solve_on_worker

            return solve_on_worker(*task)

        wanted = 3 * max(threads, 2)
        # Tasks shrink towards the end, so that all finish together.
        while len(self.out) < wanted and self._tally.parts_left:
            parts = self._tally.take(self._most_parts, 0.5 / wanted)
            future = self._submit(solve, __version__, self._job, pickle.dumps(parts))
            self.out[future] = parts
            future.add_done_callback(self.finished.put)

    def collect(self) -> None:
        """Stores the next to finish, if one does within a second."""
        try:
            future = self.finished.get(timeout=1)
        except Empty:
            return
        # A result dies with the worker that holds it, and there may be none left to make it again.
        if (done := _result(future, self._patience if future.done() else 1)) is None:
            if future.done():
                self._patience *= 2  # The network may be slow.
            future.add_done_callback(self.finished.put)
            return
        parts = self.out.pop(future)
        for part, solved in zip(parts, done.parts, strict=True):
            self._tally.keep(part, solved)
        future.release()
        fitting = TASK_SECONDS * len(parts) / max(done.seconds, 1e-3)
        self._most_parts = max(1, min(int(fitting), MOST_PARTS))

    def _submit(self, *task: Any) -> Any:
        with _asking(self._client):
            return self._client.submit(*task, pure=False)


def share_out(client: Any, job: Job, tally: Tally, say: Callable[[str], None]) -> Iterator[None]:
    """Solves the remaining parts on the workers, a step at a time."""
    _check_cluster(client)
    tasks = Tasks(client, job, tally)
    threads, idle, counted = _threads(client), 0, time.monotonic()
    while tally.done < tally.total:
        if time.monotonic() - counted > 0.9:
            before, threads, counted = threads, _threads(client), time.monotonic()
            if threads > before:
                _check_cluster(client)
            idle = 0 if threads else idle + 1
            if idle == PATIENCE:
                say(Message("workers.waiting", "The scheduler has no workers. Waiting for some to join."))
        tasks.hand_out(threads)
        yield
        tasks.collect()


def _check_cluster(client: Any) -> None:
    with _asking(client):
        refuse_other_pythons(client)


def _threads(client: Any) -> int:
    with _asking(client):
        return int(sum(client.nthreads().values()))


@contextmanager
def _asking(client: Any) -> Iterator[None]:
    """Turns the loss of the scheduler into a message.

    A client that has lost its scheduler fails in many ways, by how far it has got with closing.
    """
    try:
        yield
    except Exception as error:
        if client.status == "running" and not isinstance(error, OSError | RuntimeError | CancelledError):
            raise
        raise InputError(_LOST) from None


def _result(future: Any, seconds: float) -> Done | None:
    """A task's result, or None if it does not come in time."""
    with _asking(future.client):
        try:
            done: Done = future.result(seconds)
        except Exception as error:
            if future.status != "error":
                if isinstance(error, TimeoutError):
                    return None
                raise
            failure = error
        else:
            return done
    if isinstance(failure, InputError):
        raise failure
    if isinstance(failure, KilledWorker):
        raise InputError(
            Message(
                "workers.dying",
                "Workers keep dying on the same draws, perhaps for lack of memory. {go_on}, with fewer "
                "workers.",
                go_on=_GO_ON,
            )
        )
    raise InputError(
        Message(
            "workers.failed",
            "The cluster could not solve some draws ({kind}: {reason}). Check that every worker has fcge "
            "{version}. {go_on}.",
            kind=type(failure).__name__,
            reason=str(failure),
            version=__version__,
            go_on=_GO_ON,
        )
    )
