"""The report's section on optimal rules."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from cge.dsge import Run
from cge.reports.dsge.tables import stacked
from cge.reports.dsge.view import View, array
from cge.reports.kit import Block, Details, Lines, Panel, Section, Series


def rules(view: View) -> Iterator[Section]:
    found = view.results.of("osr")
    runs, cut = view.first(found)
    if len(found) == 1:
        yield Section(view("table.optimal_rule"), list(_blocks(view, runs[0])))
    elif found:
        each = [Section(view.name(run), list(_blocks(view, run))) for run in runs]
        yield Section(view("table.optimal_rule"), [*each, *filter(None, [cut])])


def finding(view: View, run: Run) -> str:
    data = run.data
    rule = view.join(view("equals", name=name, value=value) for name, value in data["parameters"].items())
    if np.isfinite(data["initial_loss"]):
        return view("best_rule_against", rule=rule, loss=data["loss"], before=data["initial_loss"])
    return view("best_rule", rule=rule, loss=data["loss"])


def _blocks(view: View, run: Run) -> Iterator[Block]:
    yield replace(stacked(view, "optimal_rule", [run]), title=view("coefficients"))
    loss = stacked(view, "loss", [run])
    yield replace(loss, rows=[*loss.rows[:-1], [view("table.loss"), None, *loss.rows[-1][2:]]], totals=1)
    if frontier := run.data.get("frontier"):
        grid, (first, _) = run.grids["frontier"], frontier["variables"]
        count = len(grid.columns) - len(run.grids["searches"].columns) // 2 - 1  # the terms come first
        x, *others = array(grid).T[:count].tolist()
        here = [weight == np.median(grid.rows) for weight in grid.rows]
        panels = [
            Panel(
                name,
                [
                    Series(view("table.frontier"), values),
                    Series(view("table.optimal_rule"), np.where(here, values, np.nan).tolist()),
                ],
            )
            for name, values in zip(grid.columns[1:6], others, strict=False)
        ]
        yield Lines(
            view("table.frontier"),
            x,
            panels,
            note=view("frontier_note", name=view.label(first)),
            x_label=grid.columns[0],
            from_zero=False,
            markers=True,
        )
        yield replace(stacked(view, "frontier", [run]), title="")
    yield Details(view("table.searches"), [replace(stacked(view, "searches", [run]), title="")])
