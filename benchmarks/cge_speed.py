"""Times fcge beside cgelab and pystdcge, and prints the tables of docs/speed.md.

    python benchmarks/cge_speed.py [--only PART ... | --write] [--busy]

`--only large` needs no peers, and takes one or two minutes.

The exit status is 1 if a target is missed. It needs Linux or macOS, for the peak memory of a process.
(A file here named cge.py would hide the package from every script beside it.)
"""

import argparse
import compileall
import json
import os
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path
from statistics import median

from cge_parts.processes import (
    BUSY,
    PARTS,
    PEERS,
    PROGRAMS,
    ROOT,
    Worker,
    install_peers,
    machine,
    python,
    run,
    whole_run,
)

SIZES = (8, 50, 100, 200, 400)
# The most that our whole process may take, over the faster peer's time, and over the lower peak of memory.
MOST_TIME, MOST_MEMORY = {8: 0.7, 100: 0.8, 400: 1.0}, {400: 1.5}
TWINS = (("200 accounts", "2,000 accounts"), ("100 households", "1,000 households"))
START, END = "<!-- benchmarks/cge_speed.py writes from here -->", "<!-- to here -->"
Table = Iterator[list[str]]


def seconds(time: float) -> str:
    return f"{1000 * time:.3g} ms" if time < 0.1 else f"{time:.3g} s"


def verdict(target: str, met: bool) -> str:
    return f"{target}: {'met' if met else 'MISSED'}"


def agree(answers: dict[str, list[float]], work: str) -> float:
    """The largest gap between two programs' equivalent variations. Nothing is reported unless it is tiny."""
    gaps = [abs(a - b) for peer in PEERS for a, b in zip(answers["fcge"], answers[peer], strict=True)]
    if not all(gap < 1e-7 for gap in gaps):
        sys.exit(f"{work}: the equivalent variations differ by {max(gaps):.2g}.")
    return max(gaps)


def against_peers(times: dict[str, float], target: int) -> list[str]:
    ratio = min(times[peer] for peer in PEERS) / times["fcge"]
    return [*(seconds(times[p]) for p in PROGRAMS), f"{ratio:.1f}", verdict(str(target), ratio >= target)]


def resolves(scratch: Path) -> Table:
    """One re-solve from the base"""
    yield ["Sectors", *PROGRAMS, "Times faster", "Target", "Equivalent variation", "Largest gap"]
    for size in SIZES:
        # Threads in the linear algebra can help or hinder, so each program counts at its better setting.
        workers = {(p, one): Worker(p, scratch / str(size), one) for p in PROGRAMS for one in (False, True)}
        answers = {program: [worker.call("solve")[1]] for (program, _), worker in workers.items()}
        gap = agree(answers, f"{size} sectors")
        taken = {key: [] for key in workers}
        for _ in range(3):
            for key, worker in workers.items():
                taken[key] += [worker.call("solve")[0] for _ in range(1 if size > 100 else 5)]
        times = {program: min(median(taken[program, one]) for one in (False, True)) for program in PROGRAMS}
        found = [f"{answers['fcge'][0]:.7f}", f"{gap:.0e}"]
        yield [str(size), *against_peers(times, 12), *found]
        for worker in workers.values():
            worker.close()


def draws(scratch: Path) -> Table:
    """Draws of the Armington and CET elasticities, on one core"""
    yield ["Work", *PROGRAMS, "Times faster", "Target", "Largest gap"]
    for size, count, target in ((8, 1000, 50), (100, 100, 10)):
        workers = {program: Worker(program, scratch / str(size), one_core=True) for program in PROGRAMS}
        _, rows = workers["fcge"].call("sweep", count)
        drawn, answers = [row[:2] for row in rows], {"fcge": [row[2] for row in rows]}
        ours, times = [], dict.fromkeys(PEERS, 0.0)
        for first in range(0, count, count // 5):  # all of our draws, between fifths of the peers'
            ours.append(workers["fcge"].call("sweep", count)[0])
            for peer in PEERS:
                time, found = workers[peer].call("sweep", drawn[first : first + count // 5])
                times[peer] += time
                answers[peer] = answers.get(peer, []) + found
        work = f"{count:,} draws, {size} sectors"
        yield [work, *against_peers(times | {"fcge": median(ours)}, target), f"{agree(answers, work):.0e}"]
        for worker in workers.values():
            worker.close()


def processes(scratch: Path) -> Table:
    """The whole process, CSV in and CSV out, with its peak memory"""
    yield ["Sectors", *PROGRAMS, "Our time over the faster peer's", "Our memory over the lower", "Target"]
    for size in SIZES:
        rounds = [
            {p: whole_run(p, scratch / str(size)) for p in PROGRAMS} for _ in range(7 if size <= 100 else 3)
        ]
        agree({program: [rounds[0][program][2]] for program in PROGRAMS}, f"{size} sectors")
        times, peaks = ({p: median(one[p][i] for one in rounds) for p in PROGRAMS} for i in (0, 1))
        slower, larger = (of["fcge"] / min(of[peer] for peer in PEERS) for of in (times, peaks))
        limits = [
            (ratio, most[size])
            for ratio, most in ((slower, MOST_TIME), (larger, MOST_MEMORY))
            if size in most
        ]
        target = "; ".join(verdict(f"{ratio:.2f} against {most}", ratio <= most) for ratio, most in limits)
        cells = [f"{seconds(times[p])}, {peaks[p]:.0f} MB" for p in PROGRAMS]
        yield [str(size), *cells, f"{slower:.2f}", f"{larger:.2f}", target]


def growth(scratch: Path) -> Table:
    """Calibrating, building, compiling and factorising"""
    yield ["Sectors", "Non-zero cells", "Time", "Memory", "Target"]
    found = []
    for size in (40, 400):
        worker = Worker("fcge", scratch / str(size))
        time = median(worker.call("build")[0] for _ in range(3))
        found.append((worker.call("cells")[1], time, worker.call("memory")[1]))
        worker.close()
        yield [str(size), f"{found[-1][0]:,}", seconds(time), f"{found[-1][2]:.0f} MB", ""]
    ratios = [large / small for small, large in zip(*found, strict=True)]
    yield [
        "Ratio",
        *(f"{r:.1f}" for r in ratios),
        verdict("no more than the cells", max(ratios) == ratios[0]),
    ]


def large(scratch: Path) -> Table:
    """Financial SAMs at ten times the usual size: the whole process"""
    yield ["Economy", "Accounts", "Non-zero cells", "Equations", "Time", "Peak memory", "Target"]
    run(python("fcge", PARTS / "large.py", scratch / "large"))
    sizes = json.loads((scratch / "large" / "sizes.json").read_text(encoding="utf-8"))
    for twins in TWINS:
        found = []
        for name, rounds in zip(twins, (3, 1), strict=True):
            study, (accounts, cells) = scratch / "large" / name, sizes[name]
            command = python("fcge", "-m", "cge", "run", study, "--out", study / "out", "--format", "csv")
            time, peak = map(median, zip(*(run(command) for _ in range(rounds)), strict=True))
            [scenario] = json.loads((study / "out" / "run.json").read_text(encoding="utf-8"))["scenarios"]
            counts = (f"{count:,}" for count in (accounts, cells, scenario["solver"]["equations"]))
            yield [name, *counts, seconds(time), f"{peak:,.0f} MB", verdict("2 GB", peak < 2000)]
            found.append((cells, time, peak))
        cells, *costs = (big / small for small, big in zip(*found, strict=True))
        target = verdict("no more than the cells", max(costs) <= cells)
        yield [f"Ratio of {twins[1]}", "", f"{cells:.1f}", "", *(f"{cost:.1f}" for cost in costs), target]


def studies(scratch: Path) -> Table:
    """Our own model on real tables: `cge run`, with every output file"""
    yield ["Study", "Equations", "One re-solve", "Whole process", "Peak memory", "Target"]
    run(python("fcge", PARTS / "real.py", scratch / "real"))
    for study in ["iran-deposit-tax", *sorted(map(str, scratch.glob("real/*")))]:
        command = python("fcge", "-m", "cge", "run", study, "--out", scratch / "out")
        time, peak = map(median, zip(*(run(command) for _ in range(3)), strict=True))
        worker = Worker("fcge", study)
        again = median(worker.call("solve")[0] for _ in range(9))
        target = verdict("3 s, and 300 MB", time < 3 and peak < 300) if study.startswith("iran") else "none"
        size = f"{worker.call('equations')[1]:,}"
        yield [Path(study).name, size, seconds(again), seconds(time), f"{peak:.0f} MB", target]
        worker.close()


def iran_draws(scratch: Path) -> Table:
    """The solver alone: draws of every elasticity in the bundled study's six scenarios, on one core"""
    yield ["Draws", "Solves", "Time", "Peak memory", "Target"]
    peaks = []
    for count in (1000, 10_000):
        time, peak = run(python("fcge", PARTS / "iran_draws.py", count), one_core=True)
        peaks.append(peak)
        target = verdict("30 s, and flat memory", time < 30 and peak < 1.1 * peaks[0]) if peaks[1:] else ""
        yield [f"{count:,}", f"{6 * count:,}", seconds(time), f"{peak:.0f} MB", target]


TABLES = {table.__name__: table for table in (resolves, draws, processes, growth, large, studies, iran_draws)}


def report(names: list[str], scratch: Path, missed: list[str]) -> Iterator[str]:
    load = os.getloadavg()[0]
    for name in names:
        yield from (f"### {TABLES[name].__doc__}", "")
        for i, row in enumerate(TABLES[name](scratch)):
            if i == 0:
                column = row.index("Target")
            if "MISSED" in (target := row.pop(column)):  # the manual has only the figures
                missed.append(f"{name}, {row[0]}: {target}")
            yield f"| {' | '.join(row)} |"
            if i == 0:
                yield "|---" * len(row) + "|"
        yield ""
    clock = "in processor time on one thread (`--busy`)" if BUSY else "by the clock"
    yield f"Measured on {machine()}, {clock}."
    yield f"The load average was {load:.1f} before the run, and {os.getloadavg()[1]:.1f} during it."


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    choice = parser.add_mutually_exclusive_group()
    choice.add_argument("--only", nargs="+", choices=TABLES, default=list(TABLES))
    choice.add_argument("--write", action="store_true", help="put the tables in docs/speed.md")
    parser.add_argument("--busy", action="store_true", help="use processor time, on one thread")
    options = parser.parse_args()
    if {"resolves", "draws", "processes"} & set(options.only):
        install_peers()
    compileall.compile_dir(ROOT / "cge", quiet=1)  # as pip has done for the peers
    lines, missed = [], []
    with tempfile.TemporaryDirectory() as scratch:
        if options.only != ["large"]:
            run(python("fcge", PARTS / "economy.py", scratch, 40, *SIZES))
        for line in report(options.only, Path(scratch), missed):
            print(line, flush=True)
            lines.append(line)
    if options.write:
        page = ROOT / "docs" / "speed.md"
        text = page.read_text(encoding="utf-8")
        parts = [text.partition(START)[0] + START, "", *lines, "", END + text.partition(END)[2]]
        page.write_text("\n".join(parts), encoding="utf-8")
    sys.exit("\n".join(missed) or 0)


if __name__ == "__main__":
    main()
