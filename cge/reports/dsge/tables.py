"""The engine's tables, in full. Those of one kind are stacked, so that many runs make few sheets."""

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from cge.dsge import Grid, Run
from cge.reports.dsge.view import View, array, settings
from cge.reports.kit import Cell, Column, Table

_DECIMALS = {
    "variance_decomposition": 1,
    "conditional_variance_decomposition": 1,
    "correlations": 3,
    "autocorrelations": 3,
}
# These have the engine's words at their heads; the rest have the user's names, which are left alone.
_OWN_HEADS = ("steady_state", "moments", "roots", "residuals", "optimal_rule", "loss")
_UNITLESS = (*_DECIMALS, "roots", "residuals", "optimal_rule", "searches")
_MOST_COLUMNS = 16_000
_MOST_CELLS = 200_000  # in a sheet; more would take far longer to write than the model takes to solve


def tidy(values: Any) -> list:
    """Clears the rounding error that would print as 1.2e-17."""
    values = np.asarray(values, dtype=float)
    largest = np.abs(values[np.isfinite(values)]).max(initial=0)
    return np.where(np.abs(values) < 1e-14 * min(largest, 1), 0.0, values).tolist()


def basis(view: View, run: Run) -> str:
    """Says how a run's moments were made."""
    data = run.data
    parts = [view(f"basis.{data['moments']}"), view(f"basis.order_{data['order']}")]
    parts += [view("basis.logs")] * bool(data["loglinear"])
    parts += [view("basis.hp_filter", smoothing=data["hp_filter"])] * bool(data["hp_filter"])
    parts += [view("basis.bandpass_filter")] * bool(data.get("bandpass_filter"))
    return view.say("kit.comma").join(parts)


def full_tables(
    view: View, runs: Sequence[Run], most_cells: int = _MOST_CELLS, widest: int = _MOST_COLUMNS
) -> Iterator[Table]:
    kinds: dict[tuple, list[Run]] = {}
    for run in runs:
        for key, grid in run.grids.items():
            if len(grid.rows) and len(grid.columns):
                kinds.setdefault((key, *grid.columns), []).append(run)
    for (key, *columns), group in kinds.items():
        cells = len(columns) * sum(len(run.grids[key].rows) for run in group)
        if cells <= most_cells and len(columns) <= widest:
            yield stacked(view, key, group, named=len(runs) > 1)
        elif widest == _MOST_COLUMNS:
            yield _left_out(view, _title(view, key, group[0].grids[key]), cells)


def within_limits(view: View, table: Table) -> Table:
    cells = len(table.rows) * len(table.columns)
    fits = cells <= _MOST_CELLS and len(table.columns) <= _MOST_COLUMNS
    return table if fits else _left_out(view, table.title, cells)


def _left_out(view: View, title: str, cells: int) -> Table:
    return Table(title, [""], [[view("too_large", cells=cells)]])


def _title(view: View, key: str, grid: Grid) -> str:
    return view.say.texts.get(f"dsge.table.{key}", grid.title)


def _word(view: View, word: str) -> str:
    return view.say.texts.get(f"dsge.head.{word}", word)


def stacked(view: View, key: str, runs: Sequence[Run], *, named: bool = False) -> Table:
    grid = runs[0].grids[key]
    stubs = [view("head.run")] * named + [_word(view, name) for name in grid.row_name.split(", ")]
    labelled = grid.row_name.endswith(("variable", "parameter")) and any(
        _parts(row)[-1] in view.labels for row in grid.rows
    )
    rows: list[list[Cell]] = []
    for run in runs:
        own = run.grids[key]
        for row, values in zip(own.rows, tidy(array(own)), strict=True):
            label = [view.labels.get(_parts(row)[-1], "")] * labelled
            rows.append([*[view.name(run)] * named, *_parts(row), *label, *values])
    last = len(grid.columns) - 1 if key in ("searches", "frontier") else None  # the loss
    heads = [
        Column(
            _word(view, name) if key in _OWN_HEADS or at == last else ": ".join(map(str, _parts(name))),
            _DECIMALS.get(key),
        )
        for at, name in enumerate(grid.columns)
    ]
    columns: list[Column | str] = [*stubs, *[view("head.label")] * labelled, *heads]
    return Table(_title(view, key, grid), columns, rows, note=_note(view, key, runs), frozen=len(stubs))


def _parts(label: Any) -> tuple:
    return label if isinstance(label, tuple) else (label,)


def _note(view: View, key: str, runs: Sequence[Run]) -> str:
    """Gives a table's note, which says where its figures are logs or filtered."""
    notes = [view.say.texts.get(f"dsge.note.{key}", "")]
    if key in ("moments", "variance_decomposition", "correlations", "autocorrelations"):
        kinds = list(dict.fromkeys(basis(view, run) for run in runs))
        notes.append(f"{kinds[0]}." if len(kinds) == 1 else view("see_runs"))
    elif key not in (*_UNITLESS, "steady_state"):
        for option in ("loglinear", "relative_irf")[: 1 + (key == "irf")]:
            if chosen := [view.name(run) for run in runs if run.data.get(option)]:
                names = view.say("run.all") if len(chosen) == len(runs) else view.join(chosen)
                notes.append(view(option, names=names))
    return view.sentences(*notes)


def parameters(view: View, runs: Sequence[Run]) -> Iterator[Table]:
    each = [settings(run) for run in runs]
    if names := list(dict.fromkeys(name for one in each for name in one)):
        rows = [[name, view.labels.get(name, ""), *(one.get(name) for one in each)] for name in names]
        heads = [view("head.parameter"), view("head.label"), *map(view.name, runs)]
        yield Table(view("parameters"), heads, rows)
