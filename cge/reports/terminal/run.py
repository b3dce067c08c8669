"""The short table that `cge run` prints. It is in English, since few terminals can set Persian."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import TYPE_CHECKING

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from cge.reports.cge import View, decimals_for, freed
from cge.scenarios import Run

if TYPE_CHECKING:
    from cge.reports.cge import Case
    from cge.reports.kit import Table

MOST_ROWS = 12
_HEADS = {
    "gdp": "Real\nGDP",
    "utility": "Utility",
    "investment": "Invest-\nment",
    "exchange_rate": "Exchange\nrate",
    "revenue": "Tax\nrevenue",
    "interest_tax": "Interest\ntax",
}


def show(run: Run, console: Console) -> None:
    view = View(run)
    _say(console, run.study.title, "bold")
    for note in view.sam.notes:
        _say(console, note)
    console.print()
    _headlines(view, console)
    if any(case.roles for case in view.cases):
        _money(view, console)
    for case in view.cases:
        for sentence in filter(None, [*freed(view, case), _distribution(view, case)]):
            _say(console, f"{case.name}: {sentence}")
    for table in _further(view) if run.tables else ():
        _print(view, table, console)
    _say(console, run.study.output.note, "dim")
    if cautions := view.cautions(8):
        console.print()
    for caution in cautions:
        _say(console, caution, "yellow")


def _headlines(view: View, console: Console) -> None:
    """Prints the headline results, with a row for each scenario so that any number fits in 80 columns."""
    grid = _grid()
    grid.add_column("Scenario", overflow="fold")
    columns = []
    for name, measure in view.headlines.items():
        changes = [case.headlines[name].measured(measure) for case in view.cases]
        places = max(
            decimals_for(changes, least=2 * (measure == "percent"), most=4), decimals_for(changes, 2)
        )
        columns.append(
            [_plain(view.say.number(c, places, signed=True)) + "%" * (measure == "percent") for c in changes]
        )
        grid.add_column(_HEADS[name], justify="right", no_wrap=True)
    for case, *cells in zip(view.cases, *columns, strict=True):
        grid.add_row(Text(case.name), *cells)
    console.print(grid)
    amounts = f" Amounts are in {view.money}." if "amount" in view.headlines.values() else ""
    _say(console, f"Real {view.subtitle[0].lower()}{view.subtitle[1:]}{amounts}", "dim")


def _distribution(view: View, case: Case) -> str:
    if not case("gini").known:
        return ""
    from cge.reports.cge import distribution_finding  # It brings the charts with it.

    return distribution_finding(view, case)


def _money(view: View, console: Console) -> None:
    """Prints what became of money and credit, under the scenarios' names."""
    from cge.reports.cge import money_summary

    [table], names = money_summary(view), [case.name for case in view.cases if case.roles]
    rows = [[name, *row[1:]] for name, row in zip(names, table.rows, strict=True)]
    _print(view, replace(table, rows=rows), console, most=len(rows))


def _further(view: View) -> Iterator[Table]:
    """The first table of each further section. A sweep prints its own intervals."""
    from cge.reports.cge import analysis_sections, grid_sections, path_sections
    from cge.reports.kit import Table

    for section in (*path_sections(view), *analysis_sections(view), *grid_sections(view)):
        yield from [block for block in section.blocks if isinstance(block, Table)][:1]


def _print(view: View, table: Table, console: Console, most: int = MOST_ROWS) -> None:
    """Prints as many of a table's columns as fit, and a few of its rows."""
    cells = [[_plain(text) for text in row] for row in table.shown(view.say)]
    if is_cut := len(cells) > most:
        cells = [*cells[: most - 2], ["..."] * len(table.columns), cells[-1]]
    grid, room = _grid(), console.width + 2
    for head, is_number, column in zip(table.heads, table.numeric, zip(*cells, strict=True), strict=True):
        widest = max(map(len, column))
        width = max([widest if is_number else min(widest, 22), *map(len, head.label.split())])
        if (room := room - width - 2) < 0 and len(grid.columns) > 1:
            is_cut = True
            break
        grid.add_column(
            Text(head.label), justify="right" if is_number else "left", overflow="fold", width=width
        )
    for row in cells:
        grid.add_row(*map(Text, row[: len(grid.columns)]))
    console.print()
    _say(console, table.title, "bold")
    console.print(grid)
    _say(console, f"{table.unit}." + " The files have the rest." * is_cut, "dim")


def _grid() -> Grid:
    return Grid(box=None, pad_edge=False, header_style="bold")


def _plain(text: str) -> str:
    """A text with the minus sign that every console and pipe can carry."""
    return text.translate(str.maketrans("−–", "--"))


def _say(console: Console, text: str, style: str = "") -> None:
    if text:
        console.print(Text(_plain(text), style), soft_wrap=not console.is_terminal)
