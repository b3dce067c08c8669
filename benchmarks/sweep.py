"""Times `cge sweep` on the bundled Iran sweep, and prints the table of docs/sensitivity.md.

    python benchmarks/sweep.py

It needs the dask extra, two idle cores, 1 GB of disk, and Linux or macOS for the peak memory of a process.
The exit status is 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

ROOT = Path(__file__).parent.parent
FEW, MANY = 10_000, 100_000


class Used(NamedTuple):
    seconds: float
    processor_seconds: float
    megabytes: float  # of the largest process
    solving_seconds: float  # from the first stored file to the last
    intervals: bytes


def sweep(draws: int, workers: int) -> Used:
    with tempfile.TemporaryDirectory() as out:
        command = [
            sys.executable,
            "-m",
            "cge",
            "sweep",
            f"--draws={draws}",
            f"--workers={workers}",
            f"--out={out}",
        ]
        started = time.perf_counter()
        child = subprocess.Popen(command, cwd=ROOT, stdout=subprocess.DEVNULL)
        _, child.returncode, usage = os.wait4(child.pid, 0)
        seconds = time.perf_counter() - started
        if child.returncode or Path(out, "failures.csv").read_bytes().count(b"\n") > 1:
            sys.exit(f"This failed, in whole or in part: {' '.join(command)}")
        peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
        times = [file.stat().st_mtime for file in Path(out, "sweep", "draws").iterdir()]
        intervals = Path(out, "intervals.csv").read_bytes()
        return Used(seconds, usage.ru_utime + usage.ru_stime, peak, max(times) - min(times), intervals)


def main() -> None:
    few, many, shared = sweep(FEW, 1), sweep(MANY, 1), sweep(MANY, 2)
    if shared.intervals != many.intervals:
        sys.exit("Two workers gave other intervals than one.")
    growth, gain = many.megabytes / few.megabytes, many.seconds / shared.seconds
    gains = f"{gain:.2f}; in the solving alone, {many.solving_seconds / shared.solving_seconds:.2f}"
    rows = [
        (FEW, 1, few, "Under 30 s", few.seconds < 30),
        (MANY, 1, many, f"Flat memory, within 10% ({growth:.2f} times)", growth < 1.1),
        (MANY, 2, shared, f"1.7 times faster than one ({gains})", gain >= 1.7),
    ]
    print("| Draws | Workers | Clock | Processor | Peak memory | Target |\n|--:|--:|--:|--:|--:|---|")
    for draws, workers, used, target, met in rows:
        figures = f"{used.seconds:.1f} s | {used.processor_seconds:.1f} s | {used.megabytes:.0f} MB"
        print(f"| {draws:,} | {workers} | {figures} | {target}: {'met' if met else 'MISSED'} |")
    sys.exit(not all(row[-1] for row in rows))


if __name__ == "__main__":
    main()
