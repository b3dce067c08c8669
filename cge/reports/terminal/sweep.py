"""What a sweep prints: its progress, and then its main intervals."""

import time
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack
from typing import Any, Self

from rich.console import Console
from rich.progress import BarColumn, Progress, TaskID, TextColumn, TimeRemainingColumn
from rich.table import Table
from rich.text import Text

from cge.common import status_hidden
from cge.reports.cge import View, decimals_for, swept_note
from cge.scenarios import Run, Watcher

_HEADLINES = (
    "real_gdp",
    "utility",
    "total_investment",
    "investment",
    "exchange_rate",
    "interest_tax_revenue",
)
MOST_ACCOUNTS = 6
QUIET_SECONDS = 5


class ProgressMeter(Watcher):
    """Shows progress as a bar on a terminal, or as a line now and then in a log. `hint` is said first."""

    def __init__(self, hint: str = "") -> None:
        self._console, self._hint = Console(stderr=True), hint
        self._is_live = self._console.is_terminal or self._console.is_jupyter
        columns = (BarColumn(), TextColumn("{task.description}"), TimeRemainingColumn())
        self._bar = Progress(*columns, console=self._console, transient=True)
        self._task: TaskID | None = None
        self._last_line, self._showing = time.monotonic(), ExitStack()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self._showing.close()

    @status_hidden()
    def say(self, text: str) -> None:
        self._console.print(Text(text), soft_wrap=not self._is_live)

    def advance(self, done: int, total: int, failed: int) -> None:
        if self._hint and done < total:
            self.say(self._hint)
        self._hint = ""
        line = f"{done:,} of {total:,} solves done, {failed:,} failed"
        if self._is_live:
            if self._task is None:
                self._task = self._bar.add_task(line, total=total, completed=done)
                self._showing.enter_context(status_hidden())
                self._showing.enter_context(self._bar)
            self._bar.update(self._task, completed=done, description=line)
        if done == total or (not self._is_live and time.monotonic() - self._last_line > QUIET_SECONDS):
            self._last_line = time.monotonic()
            self.say(line + ".")


def show_sweep(run: Run, console: Console) -> None:
    """Prints the main intervals and the failures, after the central case's table."""
    drivers: dict[tuple[str, ...], str] = {}
    for row in _rows(run, "importance"):
        drivers.setdefault(_key(row), f"{row['parameter']} {row['first_order']:.0%}")
    intervals = [row for row in _rows(run, "intervals") if row["draws"]]
    for name in dict.fromkeys(row["scenario"] for row in intervals):
        rows = [row for row in intervals if row["scenario"] == name]
        width = f"{100 * run.study.sweep.interval:g}%" if run.study.sweep else ""
        console.print(
            Text(f"\n{name}: % change, with the middle {width} of {rows[0]['draws']:,} draws", "bold")
        )
        console.print(_table(_headlines(rows), drivers))
    if any(row["measure"] == "change" for row in _headlines(intervals)):
        console.print(Text("* An amount, since the base is 0.", "dim"))
    view = View(run)
    if nominal := swept_note(view, (row["variable"] for row in _headlines(intervals)), view.cases):
        console.print(Text(nominal, "dim"))
    reasons = Counter(row["reason"] for name in ("failures", "grid_failures") for row in _rows(run, name))
    if reasons:
        console.print(
            Text(f"\n{reasons.total():,} solves failed. For example: {next(iter(reasons))}", "yellow")
        )


def _rows(run: Run, name: str) -> Iterator[dict[str, Any]]:
    if table := run.tables.get(name):
        yield from (dict(zip(table.columns, row, strict=True)) for row in table.rows)


def _key(row: dict[str, Any]) -> tuple[str, ...]:
    return row["scenario"], row["variable"], row["account"], row["by"]


def _headlines(rows: list[dict[str, Any]]) -> list[dict[str, Any]]:
    moving = [row for row in rows if row["low"] or row["high"]] or rows
    main = [[row for row in moving if row["variable"] == name] for name in _HEADLINES]
    # A variable with many accounts would crowd out the rest.
    return [row for own in main if len(own) <= MOST_ACCOUNTS for row in own] or moving[:MOST_ACCOUNTS]


def _table(rows: list[dict[str, Any]], drivers: dict[tuple[str, ...], str]) -> Table:
    table = Table(box=None, pad_edge=False, header_style="bold", padding=(0, 1), collapse_padding=True)
    table.add_column("", overflow="fold")
    for head in ("Central", "Low", "High", "Same\nsign"):
        table.add_column(head, justify="right", no_wrap=True)
    table.add_column("Largest share\nof variance", overflow="fold")
    for row in rows:
        figures = [row[name] for name in ("central", "low", "high")]
        places = decimals_for(figures, 2, most=8)
        name = " ".join(filter(None, _key(row)[1:])) + "*" * (row["measure"] == "change")
        numbers = [f"{figure:+,.{places}f}" if figure else "0" for figure in figures]
        table.add_row(Text(name), *numbers, _share(row["same_sign"]), Text(drivers.get(_key(row), "")))
    return table


def _share(share: float | None) -> str:
    """A share in per cent, where 100% means every draw and 0% none."""
    if share is None:
        return ""
    return ">99%" if 0.99 < share < 1 else "<1%" if 0 < share < 0.01 else f"{share:.0%}"
