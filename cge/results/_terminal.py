"""The short table that `cge run` prints. It is in English, since few terminals can set Persian."""

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from cge.results._report._findings import freed
from cge.results._report._view import View, decimals_for
from cge.scenarios._outcome import Run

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
    for case in view.cases:
        for sentence in freed(view, case):
            _say(console, f"{case.name}: {sentence}")
    if cautions := view.cautions(8):
        console.print()
    for caution in cautions:
        _say(console, caution, "yellow")


def _headlines(view: View, console: Console) -> None:
    """A row for each scenario, so that any number fits in 80 columns."""
    grid = _grid()
    grid.add_column("Scenario", overflow="fold")
    columns = []
    for name, measure in view.headlines.items():
        changes = [case.headlines[name].measured(measure) for case in view.cases]
        places = decimals_for(changes, least=2 * (measure == "percent"), most=4)
        columns.append([_number(view, change, places) + "%" * (measure == "percent") for change in changes])
        grid.add_column(_HEADS[name], justify="right", no_wrap=True)
    for case, *cells in zip(view.cases, *columns, strict=True):
        grid.add_row(Text(case.name), *cells)
    console.print(grid)
    amounts = f" Amounts are in {view.money}." if "amount" in view.headlines.values() else ""
    _say(console, f"Real {view.subtitle[0].lower()}{view.subtitle[1:]}{amounts}", "dim")


def _grid() -> Grid:
    return Grid(box=None, pad_edge=False, header_style="bold")


def _number(view: View, value: float, places: int | None, *, signed: bool = True) -> str:
    """In plain ASCII, which every console and pipe can carry."""
    return view.say.number(value, places, signed=signed).translate(str.maketrans("−–", "--"))


def _say(console: Console, text: str, style: str = "") -> None:
    if text:
        console.print(Text(text, style), soft_wrap=not console.is_terminal)
