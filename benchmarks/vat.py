"""Times a re-solve of South Africa's 195-account SAM with a VAT, beside one without.

    python benchmarks/vat.py

It counts processor time, with the two taken in turn. The exit status is 1 if the target is missed.
"""

import sys
import time
from statistics import median

from cge_parts.real import FOLDER, SAMS

from cge.model import calibrate
from cge.scenarios.runner import prepare
from cge.scenarios.study.load import load_sam, load_study

MOST_RATIO = 3
LAW = {
    "account": "stax",
    "rate": {"default": 0.14, "cpetr": 0},
    "exempt": ["cfins", "cofin", "creal", "cptrp", "ceduc", "cpuba"],
}
STUDIES = {
    "One point of sales tax": ({}, "sales_tax"),
    "One point of VAT": ({"vat": LAW}, "vat"),
}


def main() -> None:
    if not (sam := FOLDER / "wider-zaf-2015" / SAMS["wider-zaf-2015"]).is_file():
        sys.exit("South Africa's SAM is not in ../shared/sams.")
    ready, building = {}, {}
    for name, (sections, parameter) in STUDIES.items():
        scenario = {"name": "rise", "shock": [{"parameter": parameter, "add": 0.01}]}
        study = load_study({**sections, "scenario": [scenario]}, sam=sam)
        base, started = calibrate(load_sam(study)), time.process_time()
        [ready[name]] = prepare(study, base)
        ready[name].solve()
        building[name] = time.process_time() - started
    taken = {name: [] for name in ready}
    for _ in range(15):
        for name, experiment in ready.items():
            started = time.process_time()
            experiment.solve()
            taken[name].append(time.process_time() - started)
    plain, with_vat = times = [median(each) for each in taken.values()]
    print("| Study | Building and first solve | One re-solve | Over the plain one |\n|---|---|---|---|")
    for name, again in zip(ready, times, strict=True):
        print(f"| {name} | {building[name]:.2f} s | {1000 * again:.1f} ms | {again / plain:.2f} |")
    sys.exit(
        0 if with_vat <= MOST_RATIO * plain else f"MISSED: at most {MOST_RATIO} times the plain re-solve."
    )


if __name__ == "__main__":
    main()
