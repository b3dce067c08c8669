"""Sets a sweep of a ten-year study for Iran beside the same sweep of one year.

    python benchmarks/dynamic_sweep.py [ROUNDS]

It needs about five minutes, and Linux or macOS for the peak memory of a process. The exit status is 1 if a
target is missed.
"""

import os
import subprocess
import sys
import tempfile
import tomllib
from statistics import median

from cge_parts.processes import ROOT, machine

DRAWS, MANY = 1_000, 4_000
MOST_TIME, MOST_GROWTH = 15, 1.1


def study(years: bool) -> dict[str, object]:
    """Gives the first scenario of `iran-ten-years`, with the draws of `iran-sensitivity`."""
    own, ranges = (
        tomllib.loads((ROOT / "scenarios" / f"{name}.toml").read_text(encoding="utf-8"))
        for name in ("iran-ten-years", "iran-sensitivity")
    )
    scenario = own["scenario"][0]
    if not years:
        del own["dynamics"], scenario["start"]
    draws = [draw for draw in ranges["sweep"]["draw"] if "scenarios" not in draw]
    data = {"sam": str(ROOT / "scenarios" / own["data"]["sam"])}
    return own | {"data": data, "scenario": [scenario], "sweep": {"draw": draws}}


def sweep(years: bool, draws: int) -> tuple[float, float, float]:
    """Gives the processor seconds of the whole process and of the sweep alone, and the peak megabytes."""
    with tempfile.TemporaryDirectory() as out:
        program = (
            "import time, cge; cge.sweep; started = time.process_time()\n"
            f"swept = cge.sweep({study(years)!r}, draws={draws}, workers=1, out={out!r}, formats='csv')\n"
            "print(time.process_time() - started, len(swept.tables['failures']))"
        )
        child = subprocess.Popen([sys.executable, "-c", program], cwd=ROOT, stdout=subprocess.PIPE)
        seconds, failed = child.stdout.read().split()
        _, child.returncode, usage = os.wait4(child.pid, 0)
    if int(failed):
        sys.exit(f"{int(failed)} of {draws} draws failed.")
    peak = usage.ru_maxrss * (1 if sys.platform == "darwin" else 1024) / 1e6
    return usage.ru_utime + usage.ru_stime, float(seconds), peak


def main(rounds: int = 3) -> None:
    pairs = [(sweep(False, DRAWS), sweep(True, DRAWS)) for _ in range(rounds)]
    static, dynamic = (
        [median(each) for each in zip(*runs, strict=True)] for runs in zip(*pairs, strict=True)
    )
    many = sweep(True, MANY)
    print("| Years | Draws | Processor | Without imports | Peak memory |\n|--:|--:|--:|--:|--:|")
    for years, draws, (whole, alone, peak) in ((1, DRAWS, static), (10, DRAWS, dynamic), (10, MANY, many)):
        print(f"| {years} | {draws:,} | {whole:.1f} s | {alone:.1f} s | {peak:.0f} MB |")
    ratio, growth = median(long[1] / short[1] for short, long in pairs), many[2] / dynamic[2]
    print(f"\nTen years take {ratio:.1f} times as long as one, and the memory grows {growth:.2f} times.")
    print(f"Measured on {machine()}.")
    sys.exit(ratio > MOST_TIME or growth > MOST_GROWTH)


if __name__ == "__main__":
    main(*map(int, sys.argv[1:]))
