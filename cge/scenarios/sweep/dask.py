"""Starts local Dask workers, or joins a cluster."""

import logging
import os
import subprocess
import sys
import tempfile
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import dask.config
from distributed import Client, LocalCluster
from distributed.utils import silence_logging_cmgr

from cge.common import InputError, Message, uninterrupted

LOOPBACK = "127.0.0.1"
PATIENCE = 10  # seconds, for a scheduler to answer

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


class Pool(NamedTuple):
    client: Any
    process: subprocess.Popen[bytes] | None = None  # which starts local workers, and replaces any that die
    workers: int = 0  # how many it starts
    stop: Callable[[], None] = lambda: None  # asks local workers to stop, and does not wait


@contextmanager
def connected(address: str) -> Iterator[Pool]:
    try:
        client = Client(address, timeout=PATIENCE, set_as_default=False)
    except (OSError, ValueError, TypeError) as error:
        raise InputError(
            Message(
                "sweep.no_scheduler",
                "No Dask scheduler answers at {address} ({error}). Check that it is running, and give its "
                "address as it prints it, such as tcp://127.0.0.1:8786.",
                address=address,
                error=str(error),
            )
        ) from None
    # Dask would log a lost connection as tracebacks. The sweep says so in words.
    with silence_logging_cmgr(logging.CRITICAL), client:
        yield Pool(client)


def refuse_other_pythons(client: Any) -> None:
    """Dask sends code as bytecode, on which another Python's workers crash and restart for ever."""
    found, ours = client.get_versions(), "{}.{}".format(*sys.version_info)
    machines = {Message("cluster.scheduler", "The Dask scheduler"): found["scheduler"]}
    for address, versions in found["workers"].items():
        machines[Message("cluster.worker", "The worker at {address}", address=address)] = versions
    for machine, versions in machines.items():
        if (theirs := ".".join(versions["host"]["python"].split(".")[:2])) != ours:
            raise InputError(
                Message(
                    "cluster.other_python",
                    "{machine} runs Python {theirs}, and this is {ours}. Dask cannot send work between them. "
                    "Use the same Python on all.",
                    machine=machine,
                    theirs=theirs,
                    ours=ours,
                )
            )


@contextmanager
def local(workers: int) -> Iterator[Pool]:
    """Starts workers on this computer.

    They start as a command, since Python's own child processes would run the user's script again.
    """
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
        Client(cluster, set_as_default=False, direct_to_workers=True) as client,
    ):
        process = _start_workers(cluster.scheduler_address, workers, scratch)
        stop = cache(process.terminate)  # A second signal would cut their closing short.
        try:
            yield Pool(client, process, workers, stop)
        finally:
            with uninterrupted():
                stop()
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
