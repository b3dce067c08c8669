"""The short table that `cge run` prints."""

from rich.console import Console
from rich.table import Table
from rich.text import Text

from cge.model._catalogue import Key
from cge.results._record import notes
from cge.scenarios._outcome import Run

_HEADLINES = ("real_gdp", "utility", "total_investment", "exchange_rate", "real_tax_revenue")


def show(run: Run, console: Console) -> None:
    for line in filter(None, [run.study.title, run.base.sam.caveat, *notes(run)]):
        console.print(Text(line), soft_wrap=True)
    table = Table("% change", box=None)
    for outcome in run.outcomes:
        table.add_column(Text(outcome.scenario.name), justify="right", overflow="fold")
    keys: dict[Key, None] = {k: None for o in run.outcomes for k in o.keys if k[0] in _HEADLINES}
    for key in keys:
        changes = [f"{o.change_pct[o.place[key]]:+.3f}" if key in o.place else "" for o in run.outcomes]
        table.add_row(Text(" ".join(filter(None, key))), *changes)
    console.print(table)
    for outcome in run.outcomes:
        for warning in outcome.warnings:
            console.print(Text(f"{outcome.scenario.name}: {warning}"), soft_wrap=True)
