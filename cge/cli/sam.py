"""Defines `cge sam`, the commands for social accounting matrices."""

import inspect
import re
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer
from typer import Argument, Option

from cge import sam as tools
from cge.cli import options
from cge.common import InputError, Message, joined

if TYPE_CHECKING:
    from cge.sam import Sam

app = typer.Typer(help="Build, check, balance and reshape a SAM.", no_args_is_help=True)

_MOST_CHANGES = 1_000_000  # about what a sheet holds
_READING = {
    "sheet": options.Sheet,
    "cells": options.Cells,
    "accounts": options.Accounts,
    "stocks": options.Stocks,
    "decimal": options.Decimal,
    "encoding": options.Encoding,
    "transpose": options.Transpose,
}
NewSam = Annotated[Path | None, Option("--out", help="The .xlsx or .csv file to write.")]
Report = Annotated[Path | None, Option("--out", help="Save the full tables in this .xlsx or .csv file.")]


def _command(tool: Callable[..., None]) -> None:
    """Registers a tool. In place of its first argument, the user gives a file and how to read it."""

    def run(file: Path, **given: Any) -> None:
        tool(tools.read(file, **{name: given.pop(name) for name in _READING}), **given)

    keyword = inspect.Parameter.KEYWORD_ONLY
    parameters = [
        inspect.Parameter("file", keyword, annotation=options.SamFile),
        *list(inspect.signature(tool).parameters.values())[1:],
        *(inspect.Parameter(name, keyword, default=None, annotation=kind) for name, kind in _READING.items()),
    ]
    run.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    run.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(tool.__name__.replace("_", "-"), help=tool.__doc__)(run)


@_command
def check(sam: "Sam", *, out: Report = None) -> None:
    """Show a SAM's gaps, its GDP, the economy's structure, and what looks wrong."""
    from cge.cli.sam_output import save_report, show_check
    from cge.model import check_rules
    from cge.sam import recast, require_balance

    found = tools.check(sam)
    show_check(sam, found)
    tables = {name: table for name, table in vars(found).items() if hasattr(table, "columns") and len(table)}
    save_report(sam, tables, [*sam.notes, *found.warnings], out)
    problems = []
    for requirement in (require_balance, lambda sam: check_rules(recast(sam))):
        try:
            requirement(sam)
        except InputError as error:
            problems.append(error.message)
    if problems:
        raise InputError(joined(problems, "\n"))


@_command
def balance(
    sam: "Sam",
    *,
    method: Annotated[str, Option(help="gras keeps flows closest; entropy, each column's shares.")] = "gras",
    fixed: Annotated[Path | None, Option(help="A table of cells to hold: row, column, value.")] = None,
    totals: Annotated[Path | None, Option(help="A table of known totals: account, total.")] = None,
    out: NewSam = None,
) -> None:
    """Write the nearest balanced SAM, keeping signs and zeros, and show what moved most."""
    from cge.cli.sam_output import save_sam, say, show

    balanced = tools.balance(sam, method=method.lower(), fixed=fixed, totals=totals)
    changes = tools.changes(sam, balanced)
    say(*balanced.notes)
    show("Largest changes", changes.set_index(["row", "column"]))
    save_sam(balanced, out or _named_after(sam, "balanced"), changes=changes.head(_MOST_CHANGES))


@_command
def aggregate(
    sam: "Sam",
    *,
    mapping: Annotated[Path, Option(help="A table with the columns account and group.", show_default=False)],
    out: NewSam = None,
) -> None:
    """Merge accounts into groups, keeping every total."""
    from cge.cli.sam_output import save_sam, say

    merged = tools.aggregate(sam, mapping)
    say(*merged.notes)
    save_sam(merged, out or _named_after(sam, "aggregated"))


@_command
def finance(
    sam: "Sam",
    *,
    flows: Annotated[
        Path,
        Option(
            help="The flow of funds: instrument, institution, assets, liabilities, asset_flow, "
            "liability_flow, and optionally rate and currency. Or a matrix of each sector's uses and "
            "sources.",
            show_default=False,
        ),
    ],
    opening: Annotated[Path | None, Option(help="The opening stocks, if the flows are a matrix.")] = None,
    new: Annotated[
        list[str] | None, Option(help="Institutions that the SAM lacks, as in banks,insurers.")
    ] = None,
    consolidate: Annotated[
        list[str] | None, Option(help="Net the claims on itself of a sector, or of SECTOR:INSTRUMENT.")
    ] = None,
    scale: Annotated[float, Option(help="Multiply the flow of funds by this, to reach the SAM's unit.")] = 1,
    balance: Annotated[bool, Option("--balance", help="Accept large disagreements in the data.")] = False,
    out: NewSam = None,
) -> None:
    """Join an ordinary SAM with a flow of funds into a financial SAM."""
    from cge.cli.sam_output import save_sam, say, show

    joined = tools.add_finance(
        sam,
        flows,
        opening=opening,
        new=new or (),
        consolidate=_listed(sam, consolidate or []),
        scale=scale,
        balance=balance,
    )
    say(*joined.notes)
    show("Instruments", tools.check(joined).instruments)
    save_sam(joined, out or _named_after(sam, "financial"))


@app.command()
def build(
    files: Annotated[
        list[Path],
        Argument(help="The published tables, or their mapping (.toml).", metavar="FILES", show_default=False),
    ],
    sheet: Annotated[
        list[str] | None, Option(help="A sheet to draft from, where others hold other years.")
    ] = None,
    draft: Annotated[Path, Option(help="Where to save the mapping that is drafted for the tables.")] = Path(
        "mapping.toml"
    ),
    balance: Annotated[
        bool, Option("--balance", help="Accept tables that disagree beyond rounding.")
    ] = False,
    out: NewSam = None,
) -> None:
    """Build a SAM from supply-use or input-output tables, and sector accounts."""
    from cge.cli.sam_output import save_sam, say, show

    def drafted() -> bytes:
        return draft.read_bytes() if draft.is_file() else b""

    before = drafted()
    try:
        sam = tools.build(files, sheets=sheet or (), draft=draft, balance=balance)
    finally:
        if drafted() != before:
            say(
                Message(
                    "sam_command.drafted",
                    "Drafted {file}. Check it against the tables. After a change, run `cge sam build "
                    "{file}`.\n",
                    file=str(draft),
                )
            )
    say(*sam.notes)
    found = tools.check(sam)
    show("Institutions", found.institutions, by="income")
    show("Instruments", found.instruments, most=20)
    save_sam(sam, out or Path("sam-built.xlsx"))


@_command
def update(
    sam: "Sam",
    *,
    targets: Annotated[
        Path,
        Option(help="The new totals: item, value, and optionally accounts and within.", show_default=False),
    ],
    out: NewSam = None,
) -> None:
    """Bring a SAM to a later year's GDP, spending, trade, taxes and value added."""
    from cge.cli.sam_output import save_sam, say

    updated = tools.update(sam, targets)
    say(*updated.notes)
    save_sam(
        updated, out or _named_after(sam, "updated"), changes=tools.changes(sam, updated).head(_MOST_CHANGES)
    )


@_command
def split(
    sam: "Sam",
    *,
    account: Annotated[
        list[str], Option(help="The account to split, or several that split together.", show_default=False)
    ],
    into: Annotated[str | None, Option(help="The parts and their shares, as in rural=0.3,urban=0.7.")] = None,
    shares: Annotated[
        Path | None, Option(help="A table with the column account, and one for each part.")
    ] = None,
    survey: Annotated[
        Path | None, Option(help="A table of households or firms, with columns named after accounts.")
    ] = None,
    by: Annotated[
        str, Option(help="The survey's column that names each row's part, or ranks the rows.")
    ] = "group",
    weight: Annotated[
        str | None, Option(help="The survey's column of weights.", show_default="weight")
    ] = None,
    groups: Annotated[
        int | None, Option(help="Form this many equal groups, ranked by --by.", min=2, max=100)
    ] = None,
    out: NewSam = None,
) -> None:
    """Divide a household, factor, sector or instrument by shares or by a survey, keeping every total."""
    from cge.cli.sam_output import save_sam, say

    if into and shares:
        raise InputError(
            Message(
                "sam_split.how", "Name an account to split, and give one of --into, --shares and --survey."
            )
        )
    pairs = (pair.partition("=") for pair in _listed(sam, [into or ""]))
    # The shares stay text, which the tool reads as it reads a table's cells.
    stated: dict = {name.strip(): share for name, _, share in pairs}
    parted = tools.split(
        sam,
        _listed(sam, account),
        shares or stated or None,
        survey=survey,
        by=by,
        weight=weight,
        groups=groups,
    )
    say(*parted.notes)
    save_sam(parted, out or _named_after(sam, "split"))


@_command
def central_bank(
    sam: "Sam",
    *,
    balance_sheet: Annotated[
        Path,
        Option(
            help="The central bank's: instrument, assets, liabilities, closing_assets, closing_liabilities, "
            "and a rate for each new instrument.",
            show_default=False,
        ),
    ],
    banks: Annotated[str, Option(help="The financial sector's account.", show_default=False)],
    scale: Annotated[float, Option(help="Multiply the balance sheet by this, to reach the SAM's unit.")] = 1,
    out: NewSam = None,
) -> None:
    """Part the central bank from the banks, in a SAM with one financial sector."""
    from cge.cli.sam_output import save_sam, say, show

    parted = tools.split_central_bank(sam, balance_sheet, banks=banks, scale=scale)
    say(*parted.notes)
    show("Instruments", tools.check(parted).instruments, most=20)
    save_sam(parted, out or _named_after(sam, "banks"))


@_command
def multipliers(
    sam: "Sam",
    *,
    exogenous: Annotated[
        list[str] | None,
        Option(
            help='Accounts, kinds or "taxes", with commas between.',
            show_default="government, taxes, world, saving, investment and finance",
        ),
    ] = None,
    origin: Annotated[str | None, Option("--from", help="Show the paths from this account...")] = None,
    destination: Annotated[str | None, Option("--to", help="...to this one.")] = None,
    paths: Annotated[int, Option(help="How many paths to find.", min=1, max=1000)] = 20,
    out: Report = None,
) -> None:
    """Show accounting multipliers, Stone's decomposition and structural paths."""
    from cge.cli.sam_output import exogenous_note, save_report, show_multipliers, show_paths

    if (origin is None) != (destination is None):
        raise InputError(Message("sam_command.one_end", "A path has two ends. Give both --from and --to."))
    chosen = _listed(sam, exogenous) if exogenous else None
    found = tools.multipliers(sam, exogenous=chosen)
    tables = {"multipliers": found.matrix, "summary": found.summary}
    if origin is not None and destination is not None:
        tables["paths"] = found.paths(origin, destination, most=paths)
        show_paths(sam, found, tables["paths"], origin, destination)
    else:
        show_multipliers(sam, found)
    if out:
        notes = [*found.notes, exogenous_note(found, len(found.exogenous))]
        save_report(sam, tables | found.decomposition(), notes, out)


def _listed(sam: "Sam", texts: list[str]) -> list[str]:
    """Splits each list of accounts at its commas, unless it is the name of one account."""
    parts = ([text] if text in sam.position else re.split("[,،]", text) for text in texts)
    return [word.strip() for words in parts for word in words if word.strip()]


def _named_after(sam: "Sam", done: str) -> Path:
    return Path(f"{sam.files[0].stem}-{done}.xlsx")
