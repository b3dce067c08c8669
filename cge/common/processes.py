"""Fresh processes that work for this one, alike on every system.

They are started here and not by `multiprocessing`, which would run a user's script again in each of them. A
worker ends when its input closes, so none outlives a killed run.
"""

import gc
import math
import os
import pickle
import signal
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

from cge.common.version import __version__

_ONE_THREAD = dict.fromkeys(("OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "OMP_NUM_THREADS"), "1")
# The C library would otherwise hand each batch's arrays back to the system, and fault them in again.
_KEEP_MEMORY = {"MALLOC_TRIM_THRESHOLD_": str(2**28), "MALLOC_MMAP_THRESHOLD_": str(2**25)}
# Where a Linux container states its share of the processors, in the newer layout and in the older.
_QUOTAS = (("cpu.max",), ("cpu/cpu.cfs_quota_us", "cpu/cpu.cfs_period_us"))
_LIMITS = Path("/sys/fs/cgroup")
_GREETING = b"fcge worker "  # A worker's first line, which ends with its version.


class Lost(Exception):
    """The worker could not start, or has ended."""


def processors() -> int:
    """Counts the processors that this process may use."""
    count = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    for files in _QUOTAS:
        with suppress(OSError, ValueError):
            quota, period = map(int, b" ".join((_LIMITS / file).read_bytes() for file in files).split())
            if quota > 0:
                return min(count, math.ceil(quota / period))
    return count


class Worker:
    """A process that calls a function for us.

    The first thing sent is a function. Each later one is its arguments, and is answered by its result.
    """

    def __init__(self) -> None:
        command = [sys.executable, "-P", "-c", f"from {__name__} import serve; serve()"]
        path = os.pathsep.join(map(str, [*sys.path, Path(__file__).parents[2]]))
        environment = {**_KEEP_MEMORY, **os.environ, **_ONE_THREAD, "PYTHONPATH": path}
        pipe = subprocess.PIPE
        try:
            self._process: Any = subprocess.Popen(command, stdin=pipe, stdout=pipe, env=environment)
        except OSError as error:
            raise Lost(error) from None
        self._version: bytes | None = None

    def send(self, message: Any) -> None:
        try:
            self._process.stdin.write(pickle.dumps(message))
            self._process.stdin.flush()
        except (OSError, RecursionError) as error:
            raise Lost(error) from None

    def receive(self) -> Any:
        answers = self._process.stdout
        try:
            if self._version is None:  # Python may have printed something as it started.
                greeting = next((line for line in answers if line.startswith(_GREETING)), b"")
                self._version = greeting.removeprefix(_GREETING).strip()
            if self._version != __version__.encode():  # fcge may have been upgraded under a notebook.
                raise Lost("The worker did not start, or has another version of fcge.")
            return pickle.load(answers)
        except (OSError, EOFError, pickle.UnpicklingError) as error:
            raise Lost(error) from None

    def kill(self) -> None:
        """Ends the process, which frees any thread that waits on it."""
        self._process.kill()
        self._process.wait()

    def close(self) -> None:
        self.kill()
        self._process.stdout.close()
        with suppress(OSError):
            self._process.stdin.close()


def serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to handle
    requests, answers = sys.stdin.buffer, os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def answer(result: bytes) -> None:
        try:
            answers.write(result)
            answers.flush()
        except OSError:
            os._exit(1)  # The parent has gone, and nobody wants the work that is still waiting.

    answer(b"\n%s%s\n" % (_GREETING, __version__.encode()))
    gc.set_threshold(100_000)  # Imports and models are many small objects that live to the end.
    # A thread answers, so that the next call need not wait for a busy parent to read.
    with ThreadPoolExecutor(1) as sending, suppress(EOFError, OSError, pickle.UnpicklingError):
        function = pickle.load(requests)
        while True:
            sending.submit(answer, pickle.dumps(function(*pickle.load(requests))))
