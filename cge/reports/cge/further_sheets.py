"""A run's further tables as they stand, but with labels in place of names."""

from collections.abc import Sequence
from typing import Any

from cge.reports.cge.figures import Case, measure_of, unit_of
from cge.reports.cge.further import MAIN, Row, head, key_in, setting, years_of
from cge.reports.cge.shapes import swept_note
from cge.reports.cge.view import View, sentences
from cge.reports.kit import Cell, Column, Table
from cge.scenarios import describe, distinct, goal_names, shock_names

# A larger sheet takes long to write and to open, and the CSV file has every row.
MOST_CELLS = 300_000


def further_sheets(view: View) -> list[Table]:
    return [
        _paths(view) if name == "paths" else as_table(view, name, MOST_CELLS // len(table.columns))
        for name, table in view.run.tables.items()
        if table.rows
    ]


def as_table(view: View, name: str, most: int = 200, *, columns: int | None = None) -> Table:
    """A further table with at most `most` rows, the main results first, and its first few `columns`."""
    table, note = view.run.tables[name], ""
    rows = table.rows
    if len(rows) > most and "variable" in table.columns:
        at = table.columns.index("variable")
        if main := [row for row in rows if row[at] in MAIN]:
            rows, note = main, view("further.main_rows", file=f"{name}.csv")
    if len(rows) > most:
        rows, note = (
            rows[:most],
            view("further.first_rows", shown=most, total=len(table.rows), file=f"{name}.csv"),
        )
    shown = table.columns[:columns]
    cells = [_cells(view, dict(zip(shown, row, strict=False))) for row in rows]
    unit = view("further.amounts", unit=view.money) if {"base", "contribution", "revenue"} & {*shown} else ""
    heads = [head(view, column) for column in shown]
    if name in ("intervals", "grid"):
        variables = {row[table.columns.index("variable")] for row in rows}
        rates = view("further.rates_in_percent") if "rate" in map(unit_of, variables) else ""
        note = sentences(note, rates, swept_note(view, variables, view.cases))
    return Table(view.word(name, "further"), heads, cells, unit=unit, note=note, key=name)


def _cells(view: View, row: Row) -> Sequence[Cell]:
    def words(column: str, cell: Any) -> Cell:
        match column:
            case "scenario":
                return view.named[cell].label
            case "variable":
                return view.variable(cell)
            case "account" | "by" if "variable" in row:
                return view.index(key_in(row))[column == "by"]
            case "note" | "reason":
                return view.say.worded(cell)
            case "of":
                return view.label(cell)
            case "shock":
                return shock_label(view, view.named[row["scenario"]], cell)
            case "parameter":
                return setting(view, cell)
            case "measure" if cell in ("base", "value"):
                return view("projection.baseline" if cell == "base" else "head.scenario")
            case "measure":
                return view.change_unit("percent" if cell == "change_pct" else "amount", row["variable"])
            case "source" | "distribution" | "peak":
                return view.word(cell, "source", "column", "variable")
        return view.word(cell, "choice")

    return [words(column, cell) if cell and isinstance(cell, str) else cell for column, cell in row.items()]


def shock_label(view: View, case: Case, name: str) -> str:
    """The reader's label for a shock, a target or a goal, from its name in an analysis table."""
    shocks, targets = case.scenario.shock, case.scenario.target
    names = distinct([*shock_names(case.scenario), *map(describe, targets)])
    labels = distinct(
        [*(shock.label or view.selected(shock) for shock in shocks), *map(view.selected, targets)]
    )
    subjects = (view.variable(" ".join([target.variable, *(target.of or ())])) for target in targets)
    goals = distinct([*shock_names(case.scenario), *goal_names(case.scenario)])[len(shocks) :]
    aims = distinct([view("further.target", variable=subject) for subject in subjects])
    return (dict(zip(goals, aims, strict=True)) | dict(zip(names, labels, strict=True))).get(name, name)


def _paths(view: View) -> Table:
    """The table of paths, with years across, since that is how a path is read and charted."""
    is_large = len(view.run.tables["paths"].rows) > MOST_CELLS
    rows: list[Sequence[Cell]] = []
    paths = years_of(view, MAIN if is_large else None)
    for name, path in paths.items():
        years = list(path.values())
        for key in years[0].outcome.keys:
            figures = [year(*key) for year in years]
            measure = measure_of(key[0], figures)
            names = (
                view.named[name].label,
                view.variable(key[0]),
                *view.index(key),
                view.change_unit(measure, key[0]),
            )
            rows.append((*names, *(figure.measured(measure) for figure in figures)))
    heads = [Column(view(f"head.{name}")) for name in ("scenario", "variable", "account", "by", "change_in")]
    heads += [Column(str(year), 3, signed=True) for year in paths[view.focus.name]]
    note = view("further.main_rows", file="paths.csv") if is_large else ""
    return Table(view("further.paths"), heads, rows, unit=view("further.from_baseline"), note=note, frozen=3)
