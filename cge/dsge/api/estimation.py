"""Estimation and time series from Python."""

from __future__ import annotations

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np

from cge.common import InputError, listing
from cge.dsge.estimation.data.formulas import Formulas
from cge.dsge.estimation.data.moments import data_moments, model_moments, moments_grid
from cge.dsge.estimation.data.observed import Observed
from cge.dsge.estimation.data.reading import load_series
from cge.dsge.estimation.data.series import Series
from cge.dsge.grid import Grid
from cge.dsge.language.errors import placed

if TYPE_CHECKING:
    import pandas as pd

    from cge.dsge.estimation.output.summary import Estimation
    from cge.dsge.model import Model
    from cge.dsge.solution import Solution

    Data = str | PathLike[str] | pd.DataFrame


def read_series(
    data: Data,
    *,
    formulas: Mapping[str, str] | None = None,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Reads a file's series, indexed by period, or makes them by `formulas`, as {"y": "hp(log(gdp))"}."""
    series = prepared(data, formulas, sheet=sheet, cells=cells, decimal=decimal, encoding=encoding)
    for note in series.notes:
        warnings.warn(note, stacklevel=2)
    return Grid("", series.labels, series.names, series.values, "period").frame()


def prepared(data: Data, formulas: Mapping[str, str] | None, **reading: str | None) -> Series:
    if not formulas:
        return _series(data, None, **reading)
    parsed = Formulas(formulas)
    return parsed.apply(_series(data, parsed.columns, **reading))


def _series(data: Data, names: Sequence[str] | None, **reading: str | None) -> Series:
    if isinstance(data, str | PathLike):
        return load_series(Path(data), names, **reading)
    import pandas as pd

    from cge.dsge.estimation.data.sheets import book_series
    from cge.files import Book, frame_grid

    data = pd.DataFrame(data)  # it may be one Series
    if data.index.nlevels == 1 and data.index.name is None and not any(map(_is_dates, data.columns)):
        if data.index.dtype.kind == "i" and 0 in data.index and not data.index.is_monotonic_increasing:
            data = data.reset_index(
                drop=True
            )  # these are the rows' numbers from before the caller sorted them
        data = data.rename_axis("period").reset_index()
    grid = frame_grid(data.astype(object).where(data.notna(), "NaN"), "the table")
    return book_series(Book(grid.source, [""], lambda _: grid), names, None, None, reading.get("decimal"))


def _is_dates(heading: Any) -> bool:
    from cge.dsge.estimation.data.sheets import heads_dates

    return heads_dates(str(heading))


def compare_moments(solution: Solution, data: Data, *, hp_filter: float = 0) -> pd.DataFrame:
    """Gives the data's moments beside the model's, for each series that is named as a variable.

    The data are taken as they are. If they are HP cycles, give the same `hp_filter` for the model.
    """
    return compared(solution, _series(data, None), hp_filter).frame()


def compared(solution: Solution, series: Series, hp_filter: float) -> Grid:
    variables = solution._names.variables
    if not (names := [name for name in series.names if name in variables]):
        raise InputError(
            f"{series.source}: no series is named as one of the model's variables ({listing(variables)}). "
            "Rename them, or name new ones with formulas."
        )
    if not 0 <= hp_filter < np.inf:
        raise InputError(f"hp_filter is a positive number such as 1600, not {hp_filter}.")
    rows = np.array([variables[name] for name in names])
    model = model_moments(solution._rule, solution._covariance, rows, hp_filter=hp_filter)
    return moments_grid(
        names, data_moments(series.values[:, [series.names.index(name) for name in names]]), model
    )


def estimate(
    model: Model,
    data: Data | None = None,
    *,
    options: Mapping[str, Any] | None = None,
    seed: int = 0,
    folder: str | PathLike[str] | None = None,
) -> Estimation:
    """Runs the file as far as its first `estimation`, or adds one to a file that has none.

    `data` replaces its datafile, and `options` add to its own, as {"mh_replic": 0, "smoother": True}. With a
    `folder`, checkpoints are kept there and an interrupted run goes on from them.
    """
    from cge.dsge.estimation.output.summary import Estimation
    from cge.dsge.language.source import Place
    from cge.dsge.language.syntax import Statement
    from cge.dsge.runner import execute, statements_to_run

    state = model._blank(seed=seed)
    state.folder = None if folder is None else Path(folder)
    if data is not None:
        state.memory(Observed).supplied = lambda names: _series(data, names)
    command = Statement("estimation", Place(model.path.name, model._statements[-1].line))
    for statement in statements_to_run(state, model._statements):
        if statement.name == "estimation":
            command = statement
            break
        execute(state, statement)
    given = {name.lower(): _as_parsed(value) for name, value in (options or {}).items()}
    merged = {name: value for name, value in (command.options | given).items() if value is not None}
    run = execute(state, replace(command, options=merged))
    for message in state.warnings:
        warnings.warn(message, stacklevel=2)
    if not isinstance(run, Estimation):
        raise InputError(
            placed(model.path.name, "there is nothing to estimate. Add an estimated_params block.")
        )
    return run


def _as_parsed(value: Any) -> Any:
    if isinstance(value, list | tuple | range):
        return [_as_parsed(item) for item in value]
    return float(value) if isinstance(value, int | np.number) and not isinstance(value, bool) else value
