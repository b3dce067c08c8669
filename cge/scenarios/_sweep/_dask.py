"""Solves parts on Dask's workers. They send their files back, so they need no shared disk."""

import logging
import os
import pickle
import subprocess
import sys
import tempfile
import threading
import time
import zlib
from collections.abc import Callable, Iterator
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from functools import lru_cache
from pathlib import Path
from queue import Empty, SimpleQueue
from typing import Any, NamedTuple

import dask.config
from distributed import Client, KilledWorker, LocalCluster
from distributed.utils import silence_logging_cmgr

from cge._errors import InputError
from cge._version import __version__
from cge.scenarios._sweep._job import Job, Part
from cge.scenarios._sweep._parquet import Solved
from cge.scenarios._sweep._solver import Solver

LOOPBACK = "127.0.0.1"
PATIENCE = 10  # seconds, for a scheduler to answer

_GO_ON = "Run the sweep again with the same folder to go on from where it stopped"
_LOST = f"The connection to the Dask scheduler was lost. {_GO_ON}."

# Dask opens a web port whatever it is told. With no routes, that port serves nothing.
_LOCAL_SETTINGS: dict[str, Any] = {
    "distributed.scheduler.http.routes": [],
    "distributed.worker.http.routes": [],
    # Its own monitoring takes time from the solves.
    "distributed.worker.profile.enabled": False,
    "distributed.worker.memory.monitor_interval": "5s",
    "distributed.admin.system_monitor.interval": "5s",
    "distributed.admin.tick.interval": "1s",
}
# The C library would otherwise hand each batch's arrays back to the system, and fault them in again.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}


class Team(NamedTuple):
    client: Any
    process: subprocess.Popen[bytes] | None = None  # which starts local workers, and replaces any that die


@contextmanager
def connected(address: str) -> Iterator[Team]:
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            f"No Dask scheduler answers at {address} ({error}). Check that it is running, and give its "
            "address as it prints it, such as tcp://127.0.0.1:8786."
        ) from None
    # Dask would log a lost connection as tracebacks. The sweep says so in words.
    with silence_logging_cmgr(logging.CRITICAL), client:
        yield Team(client)


@contextmanager
def local(workers: int) -> Iterator[Team]:
    """Workers start as a command, since Python's own child processes would run the user's script again."""
    with (
        tempfile.TemporaryDirectory(prefix="fcge-", ignore_cleanup_errors=True) as scratch,
        dask.config.set(_LOCAL_SETTINGS | {"temporary-directory": scratch}),
        LocalCluster(
            n_workers=0,
            host=LOOPBACK,
            protocol="tcp",
            scheduler_port=0,
            dashboard_address=f"{LOOPBACK}:0",
            scheduler_kwargs={"dashboard": False},
            silence_logs=logging.CRITICAL,
        ) as cluster,
        Client(cluster, set_as_default=False) as client,
    ):
        process = _start_workers(cluster.scheduler_address, workers, scratch)
        try:
            yield Team(client, process)
        finally:
            process.terminate()
            with suppress(subprocess.TimeoutExpired):
                process.wait(PATIENCE)
            process.kill()


def _start_workers(scheduler: str, workers: int, scratch: str) -> subprocess.Popen[bytes]:
    command = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler, f"--nworkers={workers}"]
    command += ["--nthreads=1", "--memory-limit=0", f"--death-timeout={6 * PATIENCE}"]
    command += [f"--host={LOOPBACK}", "--no-dashboard", f"--dashboard-address={LOOPBACK}:0"]
    settings = {
        f"DASK_{key.upper().replace('.', '__')}": repr(value) for key, value in _LOCAL_SETTINGS.items()
    }
    path = os.pathsep.join(dict.fromkeys([*map(os.path.abspath, sys.path), str(Path(__file__).parents[3])]))
    environment = {**_KEEP_MEMORY, **os.environ, **settings, "PYTHONPATH": path}
    environment["DASK_TEMPORARY_DIRECTORY"] = scratch
    silent = subprocess.DEVNULL
    return subprocess.Popen(command, cwd=scratch, env=environment, stdin=silent, stdout=silent, stderr=silent)


def solve_parts(
    team: Team,
    job: Job,
    parts: Iterator[Part],
    keep: Callable[[Part, Solved], None],
    say: Callable[[str], None],
    helper: Solver | None = None,
) -> None:
    """Only a few parts are out at a time, so memory does not grow with the sweep.

    With a `helper`, this process solves parts too whenever it has none to store.
    """
    client = team.client

    def solve(*task: Any) -> Any:
        """Travels as code, so that a worker without fcge can say so. An unreadable task would kill it."""
        from cge.scenarios._sweep._dask import solve_on_worker

        return solve_on_worker(*task)

    # As a task's result, the job goes to each worker once, and is made again if that worker dies.
    packed = client.submit(zlib.decompress, zlib.compress(pickle.dumps(job), 1), pure=False)
    out: dict[Any, Part] = {}
    finished: SimpleQueue[Any] = SimpleQueue()
    threads, idle, counted = _threads(team), 0, time.monotonic()
    while True:
        while len(out) < 3 * max(threads, 2) and (part := next(parts, None)):
            future = client.submit(solve, __version__, packed, pickle.dumps(part), pure=False)
            out[future] = part
            future.add_done_callback(finished.put)
        if not out:
            return
        if helper and finished.empty() and (part := next(parts, None)):
            keep(part, helper.solve(part))
        else:
            with suppress(Empty):
                future = finished.get(timeout=1)
                keep(out.pop(future), _result(future))
                future.release()
        if time.monotonic() - counted > 0.9:
            threads, counted = _threads(team), time.monotonic()
            idle = 0 if threads else idle + 1
            if idle == PATIENCE and not team.process:
                say("The scheduler has no workers. Waiting for some to join.")


def _threads(team: Team) -> int:
    if team.process and team.process.poll() is not None:
        raise InputError(f"The workers stopped. {_GO_ON}; --workers 1 needs none.")
    try:
        return int(sum(team.client.nthreads().values()))
    except (OSError, RuntimeError):
        raise InputError(_LOST) from None


def _result(future: Any) -> Solved:
    try:
        solved: Solved = future.result()
    except KilledWorker:
        raise InputError(
            f"Workers keep dying on the same draws, perhaps for lack of memory. {_GO_ON}, with fewer workers."
        ) from None
    except CancelledError:
        raise InputError(_LOST) from None
    except InputError:
        raise
    except Exception as error:
        raise InputError(
            f"The cluster could not solve some draws ({type(error).__name__}: {error}). Check that "
            f"every worker has fcge {__version__}. {_GO_ON}."
        ) from None
    return solved


_one_at_a_time = threading.Lock()  # Pyomo is not safe in threads, and a worker may have several.


def solve_on_worker(version: str, job: bytes, part: bytes) -> Solved:
    if version != __version__:
        raise InputError(
            f"A worker has fcge {__version__}, and this is {version}. Install the same version on all."
        )
    with _one_at_a_time:
        return _solver(job).solve(pickle.loads(part))


@lru_cache(1)
def _solver(job: bytes) -> Solver:
    return Solver(pickle.loads(job))
