"""`cge init`: from a SAM to a study that runs."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

from typer import Option

from cge.cli import options
from cge.common import listing

if TYPE_CHECKING:
    from cge.scenarios import Draft


def init(
    file: options.SamFile,
    out: Annotated[Path, Option("--out", help="The folder for study.toml and accounts.csv.")] = Path(),
    balance: Annotated[bool, Option("--balance", help="Let the study balance large gaps too.")] = False,
    force: Annotated[bool, Option("--force", help="Replace an earlier study and accounts table.")] = False,
    sheet: options.Sheet = None,
    cells: options.Cells = None,
    accounts: options.Accounts = None,
    stocks: options.Stocks = None,
    decimal: options.Decimal = None,
    encoding: options.Encoding = None,
    transpose: options.Transpose = None,
) -> None:
    """Write a study that runs, and an accounts table to review, for your SAM."""
    from cge.scenarios import write_draft

    tables = {"sheet": sheet, "cells": cells, "accounts": accounts, "stocks": stocks}
    reading = {"decimal": decimal, "encoding": encoding, "transpose": transpose}
    draft = write_draft(file, out, tables | reading, balance=balance, force=force)
    print(
        *draft.notes,
        "",
        *_kinds(draft),
        "",
        *_gdp(draft),
        "",
        f"Wrote {draft.study} and {draft.accounts}.",
        sep="\n",
    )
    draft.require_runnable()
    study = f'"{draft.study}"' if " " in str(draft.study) else draft.study
    print(f"Its sample scenario: {draft.sample.label}. Run it with\n\n  cge run {study}")


def _gdp(draft: "Draft") -> list[str]:
    """Shows GDP and its parts, as the surest check on the kinds, and then whatever speaks against them."""
    from cge.sam import Amount

    sam, total = draft.reading.sam, draft.gdp.spending
    unit = f" {sam.unit}" if sam.unit else ""
    lines = [f"With these kinds GDP is {Amount(total, 6)}{unit}. Check it against the national accounts:"]
    for title, side in (("By spending", draft.gdp.by_spending), ("By income", draft.gdp.by_income)):
        lines.append(f"  {title}")
        for item, value in side.items():
            share = f"{value / total:8.1%}" if total > 0 else ""
            lines.append(f"    {item:28}{Amount(value, 6)!s:>16}{share}")
    return [*lines, *(f"Warning: {warning}" for warning in sam.warnings)]


def _kinds(draft: "Draft") -> list[str]:
    from cge.sam import KINDS

    sam, doubts = draft.reading.sam, draft.reading.unsure
    lines = ["Kinds, as inferred:" if draft.reading.inferred else "Kinds:"]
    lines += [
        f"  {kind:16}{len(names):4}  {listing(names, 5)}" for kind in KINDS if (names := sam.names(kind))
    ]
    if doubts:
        lines += ["", f"Unsure, so check these in {draft.accounts}, and then clear their `check` cells:"]
    for kind, doubt in dict.fromkeys((sam.account(name).kind, doubt) for name, doubt in doubts.items()):
        names = [name for name in sam.names(kind) if doubts.get(name) == doubt]
        lines.append(f"  {listing(names, 5)} ({kind}): {doubt}")
    return lines
