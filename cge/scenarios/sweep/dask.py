"""Joins a Dask cluster."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from distributed import Client
from distributed.utils import silence_logging_cmgr

from cge.common import InputError, Message

PATIENCE = 10  # seconds, for a scheduler to answer


@contextmanager
def connected(address: str) -> Iterator[Any]:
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
        yield client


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
