"""Rebuilds iran-1378.xlsx and iran-1378-banks.xlsx from inputs/. The method is in docs/iran-data.md."""

import argparse
import sys
from pathlib import Path

sys.path.insert(1, str(Path(__file__).resolve().parent.parent))  # the checkout's own cge

import numpy as np
from _estimate import estimate
from _inputs import Inputs, Key, Target, load
from _measures import Measures

from cge.common.errors import InputError, NoSolution
from cge.common.ownership import mark
from cge.files.records import read_records
from cge.files.xlsx import Row
from cge.sam.table import Sam, Stock
from cge.sam.tools.balancing import settle
from cge.sam.tools.central_bank import split_central_bank
from cge.sam.tools.writing import sam_tables, write_tables

HERE = Path(__file__).parent
CAVEAT = (
    "These data are a reconstruction, not the Central Bank of Iran's financial SAM for 1378. They are "
    "estimated from a paper's published totals and shares, the Central Bank's monetary survey, World Bank "
    "figures and assumptions."
)
CAVEAT_FA = (
    "این داده‌ها بازسازی شده‌اند و ماتریس حسابداری اجتماعی مالی سال ۱۳۷۸ بانک مرکزی ایران نیستند. "
    "ارقام بر پایهٔ جمع‌ها و سهم‌های منتشرشده در یک مقاله، آمار پولی بانک مرکزی، "
    "آمار بانک جهانی و فرض‌ها برآورد شده‌اند."
)
CREDITS = (
    ("paper", "Mousavi Jahromi, Khodadad Kashi and Tarighi Sarkhab (2025), on taxing deposit interest"),
    ("Central Bank", "The Central Bank of Iran's monetary survey for 1377 and 1378, at second hand"),
    ("World Bank", "World Development Indicators, 2026 release (CC BY 4.0)"),
    ("assumed", "The first guess of each cell, who holds and owes each instrument, and every interest rate"),
    ("mix of inputs", "Assumed. It starts from Kazakhstan's SAM for 2017 in zhus-dika/cge_gamspy_project"),
)


def rebuild(folder: Path, path: Path) -> None:
    inputs = load(folder)
    measures = Measures(inputs)
    x = estimate(inputs, measures)
    reached = {target: measures.reached(target, x) for target in inputs.targets}
    sam = _as_sam(inputs, dict(zip(inputs.guess, x.tolist(), strict=True)))
    parted = split_central_bank(sam, inputs.central_bank, banks="financial")
    targets = [
        ("target", "source", "value", "reached", "hold", "note"),
        *((_title(t), t.source, t.value, value, t.hold, t.note) for t, value in reached.items()),
    ]
    conflicts = _conflicts(reached)
    evidence = {"targets": targets, "conflicts": conflicts}
    _write(sam, evidence, path)
    _write(parted, evidence | _central_bank(inputs, parted), path.with_stem(f"{path.stem}-banks"))
    print("Both are reconstructions. Published figures that they miss:")
    for title, source, stated, value, *_ in conflicts[1:]:
        print(f"  {title}: {value:,.0f} ({source}: {stated:,.0f})")


def _write(sam: Sam, evidence: dict[str, list[Row]], path: Path) -> None:
    tables = sam_tables(sam)
    if path.parent == HERE:
        mark(path)  # It may be replaced, since git keeps it.
    write_tables(tables | {"about": [*tables["about"], *CREDITS]} | evidence, path)
    print(f"Wrote {path}.")


def _central_bank(inputs: Inputs, parted: Sam) -> dict[str, list[Row]]:
    """The central bank's balance sheet with its sources, and what parting it assumed."""
    figures = ("assets", "liabilities", "closing_assets", "closing_liabilities")
    header = ("instrument", *figures, "source", "note")
    rows = [
        (row["instrument"], *map(row.number, figures), row["source"], row["note"])
        for row in read_records(inputs.central_bank, columns=header)
    ]
    both = 'In the sheets of targets and conflicts, "financial" is the banks and the central bank together.'
    return {"central_bank": [header, *rows], "notes": [("note",), *((n,) for n in (*parted.notes, both))]}


def _as_sam(inputs: Inputs, values: dict[Key, float]) -> Sam:
    names = [account.name for account in inputs.accounts]
    holdings = dict.fromkeys((first, second) for table, first, second in values if table != "cell")
    stocks = tuple(
        Stock(
            instrument=instrument,
            institution=institution,
            assets=values.get(("assets", instrument, institution), 0.0),
            liabilities=values.get(("liabilities", instrument, institution), 0.0),
        )
        for instrument, institution in holdings
    )
    cells = np.array([[values.get(("cell", row, column), 0.0) for column in names] for row in names])
    sam = Sam(
        accounts=inputs.accounts,
        cells=cells,
        stocks=stocks,
        unit="billion rials",
        caveat=CAVEAT,
        caveat_fa=CAVEAT_FA,
    )
    return settle(sam)


def _title(target: Target) -> str:
    title = target.measure.replace("_", " ") + (f": {target.account}" if target.account else "")
    return title + (f", by {target.by}" if target.by else "")


def _conflicts(reached: dict[Target, float]) -> list[Row]:
    """Figures that were not imposed, or that the paper's figures pulled away by over 1%."""
    rows: list[Row] = [("target", "source", "value", "reached", "gap_pct", "note")]
    for target, value in reached.items():
        if target.hold in ("near", "compare"):
            gap = 100 * (value - target.value) / abs(target.value)
            if target.hold == "compare" or abs(gap) > 1:
                note = target.note if target.hold == "compare" else "Pulled away by the figures that are held"
                rows.append((_title(target), target.source, target.value, value, gap, note))
    return rows


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--inputs", type=Path, default=HERE / "inputs", help="the folder of input tables")
    parser.add_argument(
        "--out",
        type=Path,
        default=HERE / "iran-1378.xlsx",
        help="the workbook to write. NAME-banks goes beside it",
    )
    options = parser.parse_args()
    try:
        rebuild(options.inputs, options.out)
    except (InputError, NoSolution) as error:
        print(error, file=sys.stderr)
        sys.exit(2 if isinstance(error, InputError) else 3)
