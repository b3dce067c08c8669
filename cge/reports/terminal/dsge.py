"""A run as plain text, for the terminal."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from cge.dsge import Grid, Run

MOST_ROWS = 120
MOST_COLUMNS = 30


def run_text(run: Run, width: int = 100) -> str:
    heading = f"{run.command} ({run.place})"
    tables = [
        "\n".join(grid_lines(grid, width)) for grid in run.grids.values() if grid.printed and len(grid.rows)
    ]
    return (
        "\n\n".join([f"{heading}\n{'=' * len(heading)}", *tables, *filter(None, ["\n".join(run.notes)])])
        + "\n"
    )


def _label(label: Any) -> str:
    return " ".join(map(str, label)) if isinstance(label, tuple) else str(label)


def _figure(value: Any, decimals: int) -> str:
    if not isinstance(value, float):
        return str(value)
    if np.isnan(value):
        return "-"
    if abs(value) < 1e-12:
        return "0"
    return f"{value:.{decimals}f}" if 10 ** (2 - decimals) <= abs(value) < 1e7 else f"{value:.2e}"


def grid_lines(grid: Grid, width: int) -> Iterator[str]:
    """Lays out a grid as lines of text. Columns that do not fit go on below."""
    yield grid.title
    if len(grid.rows) > MOST_ROWS or len(grid.columns) > MOST_COLUMNS:
        yield f"  {len(grid.rows)} rows and {len(grid.columns)} columns: see the files written."
        return
    values = np.reshape(np.asarray(grid.values, dtype=object), (len(grid.rows), len(grid.columns)))
    stubs = ["", *map(_label, grid.rows)]
    margin = [f"  {stub:<{max(map(len, stubs))}}" for stub in stubs]
    lines = margin
    for name, column in zip(grid.columns, values.T, strict=True):
        if "%" in grid.title or "orrelation" in grid.title:
            decimals = 2 if "%" in grid.title else 4
            figures = ["-" if np.isnan(value) else f"{value:z.{decimals}f}" for value in column]
        else:
            figures = [_figure(value, 6) for value in column]
        cells = [_label(name), *figures]
        size = max(map(len, cells)) + 2
        if lines is not margin and len(lines[0]) + size > width:
            yield from (*lines, "")
            lines = margin
        lines = [line + cell.rjust(size) for line, cell in zip(lines, cells, strict=True)]
    yield from lines
