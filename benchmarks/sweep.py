"""Times `cge sweep` on the bundled Iran sweep, and prints the table of docs/speed.md.

    python benchmarks/sweep.py [--short]

It needs half an hour, or three minutes with --short, two idle cores, 1 GB of disk, and Linux or macOS for
the peak memory of a process. The exit status is 1 if a target is missed.
"""

import argparse
import compileall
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


Row = tuple[str, str, tuple[Used, ...], str, bool | None]  # draws, workers, runs, the target and if it is met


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


def with_gain(draws: int, alone: tuple[Used, ...], shared: tuple[Used, ...], target: float) -> Row:
    if len({used.intervals for used in (*alone, *shared)}) > 1:
        sys.exit("Two workers gave other intervals than one.")
    gain, in_words = gains(alone, shared)
    return f"{draws:,}", "2", shared, f"{target} times as fast as one ({in_words})", gain >= target


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--short", action="store_true", help=f"only the rows of {FEW:,} draws")
    short = parser.parse_args().short
    compileall.compile_dir(ROOT / "cge", quiet=1)  # as pip does
    few, few_shared = zip(*((sweep(FEW, 1), sweep(FEW, 2)) for _ in range(ROUNDS)), strict=True)
    rows = [
        (f"{FEW:,}", "1", few, "Under 30 s", middle(few).seconds < 30),
        with_gain(FEW, few, few_shared, 1.5),
    ]
    if not short:
        rounds = [(sweep(MANY, 1), sweep(MANY, 2), side_by_side()) for _ in range(ROUNDS)]
        many, shared, apart = zip(*rounds, strict=True)
        growth = middle(many).megabytes / middle(few).megabytes
        rows += [
            (f"{MANY:,}", "1", many, f"Flat memory, within 10% ({growth:.2f} times)", growth < 1.1),
            with_gain(MANY, many, shared, 1.7),
            (f"{MANY // 2:,}, twice at once", "1 each", apart, f"None ({gains(many, apart)[1]})", None),
        ]
    print("| Draws | Workers | Clock | Processor | Largest process | Target |\n|--:|--:|--:|--:|--:|---|")
    for draws, workers, runs, target, met in rows:
        verdict = "" if met is None else ": met" if met else ": MISSED"
        print(f"| {draws} | {workers} | {figures(runs)} | {target}{verdict} |")
    print(f"\nMeasured on {machine()}.")
    sys.exit(any(row[-1] is False for row in rows))


def middle(runs: tuple[Used, ...]) -> Used:
    return sorted(runs)[ROUNDS // 2]


def figures(runs: tuple[Used, ...]) -> str:
    used = middle(runs)
    return f"{used.seconds:.1f} s | {used.processor_seconds:.1f} s | {used.megabytes:.0f} MB"


if __name__ == "__main__":
    main()
