"""What banks and money cost a re-solve: `python benchmarks/money.py`.

Each study's 10% tax is solved from the base year, again and again, in turns. The peer is the paper's form.
"""

import sys
import time

import numpy as np

from cge.model import calibrate
from cge.scenarios import Experiment, load_sam, load_study

STUDIES = ("iran-deposit-tax", "iran-banks")
ROUNDS, SOLVES, MOST = 15, 40, 2


def experiment(name: str) -> Experiment:
    study = load_study(name)
    return Experiment(calibrate(load_sam(study)), next(each for each in study.scenarios() if each.focus))


def milliseconds(ready: Experiment) -> float:
    start = time.process_time()
    for rate in np.linspace(0.05, 0.15, SOLVES):
        ready.economy.solve(ready.shocked(ready.before, {0: rate}), start=ready.base_year)
    return 1e3 * (time.process_time() - start) / SOLVES


def main() -> int:
    experiments = [experiment(name) for name in STUDIES]
    times = np.array([[milliseconds(each) for each in experiments] for _ in range(ROUNDS + 1)])[1:]
    ratios = np.median(times / times[:, :1], axis=0)
    print("| Study | Equations | One re-solve, ms | Over the paper's form |\n|---|--:|--:|--:|")
    for name, ready, took, ratio in zip(STUDIES, experiments, np.median(times, axis=0), ratios, strict=True):
        print(f"| `{name}` | {len(ready.base_year.x)} | {took:.2f} | {ratio:.2f} |")
    return int(ratios[-1] > MOST)


if __name__ == "__main__":
    sys.exit(main())
