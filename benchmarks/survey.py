"""What a survey adds to a run: `python benchmarks/survey.py [RECORDS ...]`.

The study is the bundled one, with every output file. The peer is the same run with no survey.
"""

import argparse
import tempfile
import time
from pathlib import Path

import numpy as np
import pandas as pd

import cge

REPEATS = 3


def make(records: int, *, is_detailed: bool) -> pd.DataFrame:
    random = np.random.default_rng(records)
    size = random.integers(1, 9, records)
    spending = size * random.lognormal(8, 0.7, records)
    columns = {
        "group": "households",
        "weight": random.uniform(50, 200, records),
        "size": size,
        "spending": spending,
    }
    if is_detailed:
        columns |= {
            f"income_{f}": spending * random.random(records) for f in ("labour", "mixed_income", "capital")
        }
        columns |= {f"share_{c}": random.random(records) / 3 for c in ("c_agr", "c_utl", "c_srv1")}
    return pd.DataFrame(columns).round(3)


def seconds(study: dict, folder: Path) -> float:
    start = time.process_time()
    cge.run(study, out=folder / "out")
    return time.process_time() - start


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("records", nargs="*", type=int, default=[100_000])
    plain = cge.bundled_studies()["iran-deposit-tax"]
    print("| Records | Columns | Without, s | With, s | Added, s |\n|---|---|---|---|---|")
    for records in parser.parse_args().records:
        for is_detailed in (False, True):
            with tempfile.TemporaryDirectory() as name:
                folder, table = Path(name), make(records, is_detailed=is_detailed)
                table.to_csv(folder / "survey.csv", index=False)
                surveyed = plain | {"distribution": {"survey": folder / "survey.csv", "poverty_line": 2000}}
                pairs = [(seconds(plain, folder), seconds(surveyed, folder)) for _ in range(REPEATS)]
            before, after = np.min(pairs, axis=0)
            print(f"| {records:,} | {table.shape[1]} | {before:.2f} | {after:.2f} | {after - before:.2f} |")


if __name__ == "__main__":
    main()
