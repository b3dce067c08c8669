"""`cge run`: solves a study and writes its results."""

import os
from pathlib import Path
from typing import Annotated

from typer import Argument, Option

from cge.cli.options import Accounts, Cells, Decimal, Encoding, Sheet, Stocks, Transpose
from cge.common import SELDOM_IN_NUMPY, NoSolution, import_sparing

_BESIDE_THE_SOLVER = (
    "pydoc",
    "pyomo.core.kernel",
    "scipy.linalg",
    "scipy.sparse.linalg",
    "scipy.sparse.csgraph",
)

StudyFile = Annotated[
    str | None,
    Argument(
        help="A study file, or a bundled study's name. Default: the deposit tax.", metavar="[STUDY.toml]"
    ),
]
OwnSam = Annotated[Path | None, Option("--sam", help="A SAM to use in place of the study's.", metavar="FILE")]
Out = Annotated[
    Path | None,
    Option("--out", help="The folder to write. Default: a new one in results/runs.", metavar="DIR"),
]
Formats = Annotated[
    str,
    Option(
        "--format", help="What to write: any of csv, xlsx, html, docx, md, tex, svg and png, with commas."
    ),
]
Lang = Annotated[str, Option("--lang", help="The language of the report, workbook and exports: en or fa.")]
Solver = Annotated[str, Option("--solver", help="auto, or ipopt to force IPOPT (cyipopt or casadi for one).")]
Balance = Annotated[
    bool,
    Option("--balance", help="Balance the SAM, and report what moved.", rich_help_panel="Reading the SAM"),
]


def run(
    study: StudyFile = None,
    sam: OwnSam = None,
    out: Out = None,
    formats: Formats = "csv,xlsx,html",
    lang: Lang = "en",
    solver: Solver = "auto",
    sheet: Sheet = None,
    cells: Cells = None,
    accounts: Accounts = None,
    stocks: Stocks = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    transpose: Transpose = None,
    balance: Balance = False,
) -> None:
    """Solve a study, and write its tables and report."""
    # The matrices are sparse, so threads cost more to start and to wake than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import_sparing("cge.solve.system", *SELDOM_IN_NUMPY, *_BESIDE_THE_SOLVER)
    from rich.console import Console

    from cge.reports.cge import chosen_formats, new_folder, write_kept_years, write_run
    from cge.reports.terminal import show
    from cge.scenarios import load_study, run_study

    chosen = chosen_formats(formats, lang)
    reading = {
        "sheet": sheet,
        "cells": cells,
        "decimal": decimal,
        "encoding": encoding,
        "transpose": transpose,
    }
    loaded = load_study(study, sam=sam, accounts=accounts, stocks=stocks, balance=balance or None, **reading)
    try:
        solved = run_study(loaded, solver=solver)
    except NoSolution as error:
        if error.kept:
            write_kept_years(error, out or new_folder(loaded._path), chosen, lang)
        raise
    folder = out or new_folder(loaded._path)
    files = write_run(solved, folder, chosen, lang)
    show(solved, Console(emoji=False))
    print(f"\nWritten to {folder}: {', '.join(dict.fromkeys(f.relative_to(folder).parts[0] for f in files))}")
    if study is None and Path("study.toml").is_file():
        print("This was the bundled study. For the one in this folder: cge run study.toml")
