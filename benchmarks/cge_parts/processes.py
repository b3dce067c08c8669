"""Starts each program in its own environment.

It imports nothing large, because a child's peak memory starts from its parent's.
"""

import csv
import json
import os
import platform
import re
import subprocess
import sys
import time
import venv
from pathlib import Path
from typing import Any

PARTS = Path(__file__).resolve().parent
ROOT = PARTS.parent.parent
PEERS = {"cgelab": "0.7.0", "pystdcge": "0.3.3"}
PROGRAMS = ("fcge", *PEERS)
PEERS_HOME = ROOT / ".venv-peers"
# On a busy machine the clock mostly measures waiting. Processor time, on one thread, is then the guide.
BUSY = "--busy" in sys.argv


def python(program: str, *arguments: object) -> list[str]:
    return [sys.executable if program == "fcge" else str(PEERS_HOME / "bin" / "python"), *map(str, arguments)]


def machine() -> str:
    about = Path("/proc/cpuinfo")
    named = re.search(r"model name\s*: (.+)", about.read_text(encoding="utf-8") if about.exists() else "")
    processor = f"{named[1] if named else platform.processor()} {platform.machine()}".strip()
    return f"{os.cpu_count()} cores of {processor}, {platform.system()}, Python {platform.python_version()}"


def install_peers() -> None:
    if not (PEERS_HOME / "bin" / "pip").exists():
        venv.create(PEERS_HOME, with_pip=True)
    wanted = [f"{name}=={version}" for name, version in PEERS.items()]
    subprocess.run(
        python("peers", "-m", "pip", "install", "-q", "--disable-pip-version-check", *wanted), check=True
    )


def environment(one_core: bool) -> dict[str, str]:
    threads = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS") if one_core or BUSY else ()
    return {**os.environ, "PYTHONPATH": str(ROOT), **dict.fromkeys(threads, "1")}


def run(command: list[str], one_core: bool = False) -> tuple[float, float]:
    """Seconds, and the peak memory in MB."""
    started = time.perf_counter()
    child = subprocess.Popen(command, stdout=subprocess.DEVNULL, env=environment(one_core))
    _, child.returncode, usage = os.wait4(child.pid, 0)
    if child.returncode:
        sys.exit(f"This failed: {' '.join(command)}")
    seconds = usage.ru_utime + usage.ru_stime if BUSY else time.perf_counter() - started
    return seconds, usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6


def whole_run(program: str, folder: Path) -> tuple[float, float, float]:
    """As `run`, and the equivalent variation in the file that the program wrote."""
    if program == "fcge":
        written = folder / "out" / "results.csv"
        used = run(python(program, "-m", "cge", "run", folder, "--out", written.parent, "--format", "csv"))
    else:
        used = run(
            python(program, PARTS / f"with_{program}.py", folder, written := folder / f"{program}.csv")
        )
    with written.open(encoding="utf-8", newline="") as file:
        rows = csv.DictReader(file)
        if program == "fcge":
            return *used, next(
                float(row["value"]) for row in rows if row["variable"] == "equivalent_variation"
            )
        return *used, float(next(rows)["equivalent_variation"])


class Worker:
    """A program that stays loaded, so that the programs can take turns."""

    def __init__(self, program: str, study: Path | str, one_core: bool = False) -> None:
        command, pipe = python(program, PARTS / "worker.py", program, study), subprocess.PIPE
        self._child = subprocess.Popen(command, stdin=pipe, stdout=pipe, text=True, env=environment(one_core))
        self._child.stdout.readline()

    def call(self, method: str, *arguments: Any) -> tuple[float, Any]:
        """The seconds that it took, and its answer."""
        print(json.dumps([method, *arguments]), file=self._child.stdin, flush=True)
        taken, answer = json.loads(
            self._child.stdout.readline() or sys.exit(f"This failed: {self._child.args}")
        )
        return taken["processor" if BUSY else "clock"], answer

    def close(self) -> None:
        self._child.communicate()
