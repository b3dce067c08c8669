"""Times one chain on fs2000 beside Dynare under Octave: `python -m benchmarks.estimation`.

It fails unless ours draws ten times as fast, and memory grows by no more than a few copies of the draws kept.
With `coverage` as its argument, it instead counts how often the musharaka intervals hold the true values.
"""

import os
import re
import shutil
import subprocess
import sys
import tempfile
import warnings
from pathlib import Path

from cge import dsge
from tests.dsge.dynare import EXAMPLES, octave

OURS, THEIRS = (2_000, 42_000), (200, 1_200)  # a short and a long chain: the gap leaves start-up out
KEPT_BYTES = 0.5 * 10 * 8  # a draw: half are kept, each with nine parameters and a density
SAMPLES = 40
TRUTH = {"rho": 0.299, "g_y": 1.3781, "g_pi": 0.2994, "stderr e_d": 0.0457, "stderr e_s": 0.245}


def write_model(folder: Path, options: str) -> None:
    text = (EXAMPLES / "fs2000.mod").read_text(encoding="latin-1")
    options = f"mh_nblocks=1, nograph, nodiagnostic, {options}"
    (folder / "fs2000.mod").write_text(
        re.sub("mh_replic=2000, mh_nblocks=2", options, text), encoding="latin-1"
    )


def ours(folder: Path, out: str) -> tuple[float, float]:
    """CPU seconds and peak bytes of the whole process, with its checkpoints."""
    command = [sys.executable, "-m", "cge", "dsge", "run", folder / "fs2000.mod", "--out", folder / out, "-q"]
    command.append("--format=json")
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, used = os.wait4(process.pid, 0)
    if status:
        raise SystemExit("cge dsge run failed")
    return used.ru_utime + used.ru_stime, 1024 * used.ru_maxrss


def theirs(folder: Path) -> float:
    before = sum(os.times()[2:4])
    done = octave("dynare fs2000 nointeractive", folder)
    if "acceptance ratio" not in done.stdout:
        raise SystemExit(f"Dynare failed:\n{done.stderr}")
    return sum(os.times()[2:4]) - before


def speed() -> int:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        shutil.copy(EXAMPLES / "fsdat_simul.m", folder)
        write_model(folder, "mh_replic=0")
        ours(folder, "mode")
        shutil.copy(folder / "mode" / "checkpoints" / "fs2000_mode.mat", folder / "peak.mat")
        turns = []
        for our_draws, their_draws in zip(OURS, THEIRS, strict=True):
            write_model(folder, f"mode_compute=0, mode_file=peak, mh_replic={our_draws}")
            seconds, peak = ours(folder, f"chain{our_draws}")
            write_model(folder, f"mode_compute=0, mode_file=peak, mh_replic={their_draws}")
            turns.append((seconds, peak, theirs(folder)))
    our_seconds, growth, their_seconds = (long - short for short, long in zip(*turns, strict=True))
    more = OURS[1] - OURS[0]
    our_rate, their_rate = more / our_seconds, (THEIRS[1] - THEIRS[0]) / their_seconds
    print(f"Draws a CPU second: ours {our_rate:,.0f}, Dynare {their_rate:,.0f}")
    print(f"Times as fast: {our_rate / their_rate:.1f} (10 needed)")
    print(f"Peak memory: {turns[0][1] / 1e6:.0f} MB, and {growth / 1e6:.1f} MB more for {more:,} more draws")
    print(f"Those kept take {more * KEPT_BYTES / 1e6:.1f} MB")
    return int(our_rate < 10 * their_rate or growth > 6 * more * KEPT_BYTES)


def coverage() -> int:
    """Each sample is 34 years, simulated from the model."""
    warnings.simplefilter("ignore", UserWarning)
    truth, model = dsge.load("musharaka").solve(), dsge.load("musharaka_estimation", defines={"loose": 1})
    options = {"mh_replic": 4000, "mh_nblocks": 1, "mh_drop": 0.05, "forecast": 0}
    covered = dict.fromkeys(TRUTH, 0)
    for seed in range(1, SAMPLES + 1):
        data = truth.simulate(134, seed=seed).iloc[100:]
        found = dsge.estimate(model, data, options=options, seed=seed)["posterior"]
        for name, value in TRUTH.items():
            covered[name] += int(found.loc[name, "low"] < value < found.loc[name, "high"])
    share = sum(covered.values()) / (SAMPLES * len(TRUTH))
    print(f"90% intervals that hold the true value, of {SAMPLES}: {covered}; {share:.1%} in all")
    return int(share < 0.8)


if __name__ == "__main__":
    sys.exit(coverage() if sys.argv[1:] == ["coverage"] else speed())
