"""Reads and balances made-up SAMs of growing size: `python benchmarks/large_sam.py [ACCOUNTS ...]`.

The peer is the textbook route: pandas reads the file, and RAS scales the matrix to the same tolerance.
"""

import argparse
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from multiprocessing import get_context
from pathlib import Path

import numpy as np
import pandas as pd

import cge.sam
from cge.sam import Account, Sam

TOLERANCE = 1e-10


def make(size: int, path: Path) -> None:
    """Every activity uses every commodity, so a quarter of the cells are filled. Each is off by about 5%."""
    random, n = np.random.default_rng(size), (size - 2) // 2
    kinds = {f"a{i}": "activity" for i in range(n)} | {f"c{i}": "commodity" for i in range(n)}
    kinds |= {"labour": "labour", "households": "household"}
    scale = random.lognormal(0, 1.5, n)
    uses = np.outer(scale, scale) * random.lognormal(0, 1.5, (n, n))
    output = 1.5 * np.maximum(uses.sum(axis=0), uses.sum(axis=1))
    cells = np.zeros((len(kinds), len(kinds)))
    cells[n:-2, :n], cells[:n, n:-2] = uses, np.diag(output)
    cells[-2, :n], cells[n:-2, -1] = output - uses.sum(axis=0), output - uses.sum(axis=1)
    cells[-1, -2] = cells[-2].sum()
    accounts = tuple(Account(name=name, kind=kind) for name, kind in kinds.items())
    cge.sam.write(Sam(accounts=accounts, cells=cells * random.lognormal(0, 0.05, cells.shape)), path)


def ours(path: Path) -> tuple[float, float, float, float]:
    start = time.process_time()
    sam = cge.sam.read(path)
    read = time.process_time()
    cells = cge.sam.balance(sam).cells
    assert np.allclose(cells.sum(axis=0), cells.sum(axis=1), rtol=TOLERANCE, atol=0)
    balanced = time.process_time()
    totals = cells.sum(axis=0)
    cells = cge.sam.balance(sam, totals=dict(zip(sam.names(), totals, strict=True))).cells
    assert np.allclose([cells.sum(axis=0), cells.sum(axis=1)], totals, rtol=TOLERANCE, atol=0)
    return read - start, balanced - read, time.process_time() - balanced, peak_megabytes()


def peer(path: Path) -> float:
    start = time.process_time()
    frame = (
        pd.read_csv(path, index_col=0)
        if path.suffix == ".csv"
        else pd.read_excel(path, index_col=0, engine="calamine")
    )
    cells = frame.fillna(0).to_numpy(float)
    r = np.ones(len(cells))
    while not np.allclose(r * (cells @ (1 / r)), (r @ cells) / r, rtol=TOLERANCE, atol=0):
        r = np.sqrt(r * np.sqrt((r @ cells) / (cells @ (1 / r))))  # half steps, or it would cycle
    return time.process_time() - start


def peak_megabytes() -> float:
    if sys.platform == "win32":
        return float("nan")
    import resource

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / (1e6 if sys.platform == "darwin" else 1e3)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("accounts", type=int, nargs="*", default=[500, 1000, 2000])
    parser.add_argument("--format", nargs="+", choices=["csv", "xlsx"], default=["csv", "xlsx"])
    options = parser.parse_args()
    print("Seconds of CPU time. The ratio is reading and balancing, to the peer's.")
    print("accounts  file   read  balance  with totals  peak MB   peer  ratio")
    # A process for each task, so that its peak memory is its own.
    with (
        ProcessPoolExecutor(1, get_context("spawn"), max_tasks_per_child=1) as pool,
        tempfile.TemporaryDirectory() as folder,
    ):
        for size in options.accounts:
            for kind in options.format:
                path = Path(folder, f"sam.{kind}")
                pool.submit(make, size, path).result()
                read, free, known, memory = pool.submit(ours, path).result()
                theirs = pool.submit(peer, path).result()
                print(
                    f"{size:8}  {kind:4} {read:6.1f} {free:8.1f} {known:12.1f} {memory:8.0f} {theirs:6.1f}"
                    f" {(read + free) / theirs:6.1f}"
                )
