"""Prints and saves the results of the SAM tools."""

from collections.abc import Mapping, Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from cge.common import Message, listing
from cge.sam import (
    Amount,
    Check,
    Multipliers,
    Names,
    Sam,
    counted,
    frame_rows,
    sam_tables,
    unbalanced,
    write_tables,
)

_MOST_ROWS = 12


def say(*lines: str) -> None:
    for line in filter(None, lines):
        print(line)


def show(title: str, frame: pd.DataFrame, *, by: str = "", most: int = _MOST_ROWS) -> None:
    """Prints a table. A long one is cut to its first rows, or to those largest in the column `by`."""
    if frame.empty:
        return
    if len(frame) > most:
        title += f" (the top {most} of {len(frame):,})"
        frame = (frame.sort_values(by, key=abs, ascending=False, kind="stable") if by else frame).head(most)
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    columns = []
    for name, values in frame.reset_index().items():
        is_number = values.dtype.kind == "f"
        heading = str(name).replace("_pct", " %").replace("_", " ").replace("gdp", "of GDP")
        columns.append(_figures(values, str(name)) if is_number else list(map(str, values)))
        # A figure is never cut short or folded, however narrow the terminal.
        width = max(map(len, [*columns[-1], *heading.split()])) if is_number else None
        table.add_column(heading, justify="right" if is_number else "left", min_width=width, overflow="fold")
    for row in zip(*columns, strict=True):
        table.add_row(*map(Text, row))
    console = Console()
    if not console.is_terminal:
        console.width = 200
    console.print(Text(f"\n{title}", style="bold"))
    console.print(table, crop=False)


def _figures(values: "pd.Series[float]", name: str) -> list[str]:
    """Formats a column, with decimals for four digits of its largest figure, or three of a percentage."""
    largest = np.nan_to_num(values.abs().max())
    digits = 3 if name.endswith("_pct") else 4
    decimals = int(np.clip(digits - 1 - np.floor(np.log10(largest or 1)), int(digits == 3), 10))
    return ["" if np.isnan(value) else f"{value:z,.{decimals}f}" for value in values]


def show_check(sam: Sam, found: Check) -> None:
    size = f"{counted(len(sam.accounts), 'account')}, {counted(int((sam.cells != 0).sum()), 'filled cell')}"
    say(f"{sam.source}: {size}{f', in {sam.unit}' if sam.unit else ''}.", sam.caveat, *sam.notes)
    show("GDP", found.gdp, most=len(found.gdp))
    show("Production", found.production, by="value_added")
    show(
        "Trade",
        found.trade.iloc[np.argsort(-(found.trade["exports"] + found.trade["imports"]), kind="stable")],
    )
    show("Institutions", found.institutions, by="income")
    show("Instruments", found.instruments, by="closing")
    show("Gaps: receipts less spending", found.accounts.iloc[unbalanced(sam.cells)], by="gap")
    print()
    say(
        *(Message("sam_command.warning", "Warning: {warning}", warning=warning) for warning in found.warnings)
    )
    if found.gaps == "none":
        say(Message("sam_command.balanced", "Every account balances."))
    elif found.gaps == "rounding":
        say(
            Message(
                "sam_command.rounding",
                'The gaps are of rounding size. A study closes them with `balance = "rounding"` under '
                "[data].",
            )
        )


def exogenous_note(found: Multipliers, most: int) -> Message:
    return Message("sam_command.exogenous", "Exogenous: {names}.", names=listing(found.exogenous, most))


def _introduce(sam: Sam, found: Multipliers) -> None:
    say(sam.caveat, *found.notes, exogenous_note(found, 12))


def show_multipliers(sam: Sam, found: Multipliers) -> None:
    _introduce(sam, found)
    show("Effects of one more unit paid to each account", found.summary, by="output", most=30)


def show_paths(sam: Sam, found: Multipliers, paths: pd.DataFrame, origin: str, destination: str) -> None:
    _introduce(sam, found)
    start, end = (Names(found.matrix.index).find(name) or name for name in (origin, destination))
    whole = float(found.matrix[start][end])
    parts = (
        f"{name.replace('_', ' ')} {part[start][end]:z.4f}" for name, part in found.decomposition().items()
    )
    say(f'\nOne more unit paid to "{start}" brings "{end}" {whole:z.4f}: {", ".join(parts)}.')
    show("Paths", paths, most=len(paths))
    if len(paths):
        say(
            Message(
                "sam_command.paths_share",
                "These paths carry {percent}% of it.",
                percent=Amount(paths["share_pct"].sum(), 3),
            )
        )


def save_sam(sam: Sam, path: Path, **more: pd.DataFrame) -> None:
    tables = sam_tables(sam) | {name: frame_rows(frame) for name, frame in more.items()}
    tables["notes"] = [("note",), *((note,) for note in sam.notes)]
    files = write_tables(tables, path, inputs=sam.files)
    say(_wrote(files))


def save_report(
    sam: Sam, frames: Mapping[str, pd.DataFrame], notes: Sequence[str], path: Path | None
) -> None:
    if path:
        tables = {name: frame_rows(frame) for name, frame in frames.items()}
        tables["notes"] = [("note",), *((note,) for note in (sam.caveat, *notes) if note)]
        say(_wrote(write_tables(tables, path, inputs=sam.files)))


def _wrote(files: Sequence[Path]) -> Message:
    return Message("sam_command.wrote", "\nWrote {files}.", files=listing(map(str, files)))
