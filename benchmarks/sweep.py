"""Times `cge sweep` on the bundled Iran sweep, and prints the table of docs/speed.md.

    python benchmarks/sweep.py

It needs half an hour, the dask extra, two idle cores, 1 GB of disk, and Linux or macOS for the peak
memory of a process. The exit status is 1 if a target is missed.
"""

import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from statistics import median
from typing import NamedTuple

from cge_parts.processes import ROOT, machine

FEW, MANY = 10_000, 100_000
ROUNDS = 5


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


def side_by_side() -> Used:
    """Two commands that share nothing take half the draws each. It shows what the second core can give."""
    with ThreadPoolExecutor(2) as pool:
        halves = list(pool.map(sweep, [MANY // 2] * 2, [1] * 2))
    return max(halves)._replace(processor_seconds=sum(half.processor_seconds for half in halves))


def gains(alone: tuple[Used, ...], together: tuple[Used, ...]) -> tuple[float, str]:
    """Each ratio is within one round, since a machine's speed drifts."""
    pairs = list(zip(alone, together, strict=True))
    whole = [one.seconds / two.seconds for one, two in pairs]
    solving = median(one.solving_seconds / two.solving_seconds for one, two in pairs)
    spread = f"from {min(whole):.2f} to {max(whole):.2f}"
    return median(whole), f"{median(whole):.2f}, {spread}; {solving:.2f} in the solving alone"


def main() -> None:
    rounds = [
        (sweep(FEW, 1), sweep(MANY, 1), sweep(MANY, 2), side_by_side(), sweep(FEW, 2)) for _ in range(ROUNDS)
    ]
    few, many, shared, apart, few_shared = zip(*rounds, strict=True)
    if len({used.intervals for used in (*many, *shared)}) > 1:
        sys.exit("Two workers gave other intervals than one.")
    growth, (gain, in_words) = middle(many).megabytes / middle(few).megabytes, gains(many, shared)
    short_gain, short_in_words = gains(few, few_shared)
    rows = [
        (FEW, 1, few, "Under 30 s", middle(few).seconds < 30),
        (FEW, 2, few_shared, f"1.7 times faster than one ({short_in_words})", short_gain >= 1.7),
        (MANY, 1, many, f"Flat memory, within 10% ({growth:.2f} times)", growth < 1.1),
        (MANY, 2, shared, f"1.7 times faster than one ({in_words})", gain >= 1.7),
    ]
    print("| Draws | Workers | Clock | Processor | Largest process | Target |\n|--:|--:|--:|--:|--:|---|")
    for draws, workers, runs, target, met in rows:
        print(f"| {draws:,} | {workers} | {figures(runs)} | {target}: {'met' if met else 'MISSED'} |")
    print(f"| {MANY // 2:,}, twice at once | 1 each | {figures(apart)} | None ({gains(many, apart)[1]}) |")
    print(f"\nMeasured on {machine()}.")
    sys.exit(not all(row[-1] for row in rows))


def middle(runs: tuple[Used, ...]) -> Used:
    return sorted(runs)[ROUNDS // 2]


def figures(runs: tuple[Used, ...]) -> str:
    used = middle(runs)
    return f"{used.seconds:.1f} s | {used.processor_seconds:.1f} s | {used.megabytes:.0f} MB"


if __name__ == "__main__":
    main()
