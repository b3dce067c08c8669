"""`cge sweep`: solves a study over grids and random draws."""

import os
import signal
import sys
from typing import Annotated

from typer import Argument, Exit, Option

from cge.cli.options import Accounts, Cells, Decimal, Encoding, Sheet, Stocks, Transpose
from cge.cli.run import Balance, Formats, Lang, Out, OwnSam, Solver
from cge.common import Message, NoSolution

_STUDY = "A study file, or a bundled study's name. Default: the sweep of the deposit tax."
_WORKERS = "Processes to solve with. Default: one for each core, if the sweep is long."
_CLUSTER = "The address of a running Dask scheduler to solve on."
_RESTART = "Set aside the draws in the --out folder, rather than go on from them."

INTERRUPTED = 130


def sweep(
    study: Annotated[str | None, Argument(help=_STUDY, metavar="[STUDY.toml]")] = None,
    sam: OwnSam = None,
    out: Out = None,
    formats: Formats = "csv,xlsx,html",
    lang: Lang = "en",
    solver: Solver = "auto",
    draws: Annotated[int | None, Option("--draws", help="How many, in place of the study's number.")] = None,
    seed: Annotated[int | None, Option("--seed", help="In place of the study's.")] = None,
    workers: Annotated[int | None, Option("--workers", help=_WORKERS)] = None,
    cluster: Annotated[str | None, Option("--cluster", help=_CLUSTER, metavar="ADDRESS")] = None,
    restart: Annotated[bool, Option("--restart", help=_RESTART)] = False,
    sheet: Sheet = None,
    cells: Cells = None,
    accounts: Accounts = None,
    stocks: Stocks = None,
    decimal: Decimal = None,
    encoding: Encoding = None,
    transpose: Transpose = None,
    balance: Balance = False,
) -> None:
    """See how results depend on elasticities, rates, shocks and closures."""
    # Idle threads of the linear algebra would spin on the cores that the workers need.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from rich.console import Console

    from cge.reports.cge import chosen_formats, new_folder, set_aside_last_run, write_run
    from cge.reports.terminal import ProgressMeter, show, show_sweep
    from cge.scenarios import DEFAULT_SWEEP, Where, load_study, run_sweep, with_options

    chosen, where = chosen_formats(formats, lang), Where(workers, cluster)
    tables = dict(sam=sam, accounts=accounts, stocks=stocks, balance=balance or None)  # noqa: C408
    reading = dict(sheet=sheet, cells=cells, decimal=decimal, encoding=encoding, transpose=transpose)  # noqa: C408
    loaded = with_options(load_study(study or DEFAULT_SWEEP, **tables, **reading), draws, seed)
    folder = out or new_folder(loaded._path)
    # Ended outright, as by `kill` or a batch queue, the sweep could not say how to go on.
    usual = signal.signal(signal.SIGTERM, signal.default_int_handler)
    try:
        with ProgressMeter("" if out else f'To go on after an interruption, add --out "{folder}"') as meter:
            anew = set_aside_last_run if restart else None
            swept = run_sweep(loaded, folder, solver, where, restart=anew, watcher=meter)
        files = write_run(swept.run, folder, chosen, lang)
    except KeyboardInterrupt:
        again = "without --restart and " * restart
        print(f'\nStopped. To go on, run the same command {again}with --out "{folder}"', file=sys.stderr)
        raise Exit(INTERRUPTED) from None
    finally:
        signal.signal(signal.SIGTERM, usual)
    show(swept.run, console := Console())
    show_sweep(swept.run, console)
    names = dict.fromkeys(file.relative_to(folder).parts[0] for file in files)
    print(f"\nWritten to {folder}: {', '.join(names)}, and every solve in sweep/")
    if swept.failed == swept.total:
        raise NoSolution(
            Message(
                "cli.only_central",
                "Only the central case has a solution. Check the sweep's ranges against the failures.",
            )
        )
