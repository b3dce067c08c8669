"""How the report's cost grows with the scenarios: 600 of them against 60, in processor time.

    python benchmarks/many_scenarios.py [--workbook]

It ends with status 1 if the report of 600 takes more than 10 times as long.
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable
from pathlib import Path

import cge

FEW, MANY, TARGET = 60, 600, 10.0
ROUNDS = 3


def solved(count: int) -> cge.Results:
    """The bundled economy. Each scenario has its own rate and elasticity, and every tenth a target."""
    target = [{"variable": "real_tax_revenue", "change_pct": 0, "parameter": "production_tax"}]
    scenarios = [
        {
            "name": f"tax_{n}",
            "elasticities": {"financial": 2 + 4 * n / count},
            "shock": [{"parameter": "interest_tax", "accounts": ["time_deposits"], "set": 0.3 * n / count}],
            "target": target * (n % 10 == 0),
        }
        for n in range(1, count + 1)
    ]
    return cge.run({"data": cge.bundled_studies()["iran-deposit-tax"]["data"], "scenario": scenarios})


def seconds(work: Callable[[], object]) -> float:
    gc.collect()
    started = time.process_time()
    work()
    return time.process_time() - started


def main() -> int:
    few, many = solved(FEW), solved(MANY)
    few.report()  # The first loads the templates.
    rounds = [[seconds(results.report) for results in (few, many)] for _ in range(ROUNDS)]
    rows = {"report.html": [min(times) for times in zip(*rounds, strict=True)]}
    if "--workbook" in sys.argv:
        with tempfile.TemporaryDirectory() as folder:
            rows["results.xlsx"] = [
                seconds(lambda results=results: results.write(Path(folder), formats="xlsx"))  # type: ignore[misc]
                for results in (few, many)
            ]
    print(f"| File | {FEW} scenarios (s) | {MANY} scenarios (s) | Ratio |\n|---|--:|--:|--:|")
    for name, (short, long) in rows.items():
        print(f"| {name} | {short:.2f} | {long:.2f} | {long / short:.1f} |")
    short, long = rows["report.html"]
    return int(long > TARGET * short)


if __name__ == "__main__":
    sys.exit(main())
