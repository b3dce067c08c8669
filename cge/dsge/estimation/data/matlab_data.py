"""Time series in MATLAB's files: a .mat file, or a .m script that sets a vector for each name."""

import re
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError
from cge.dsge.estimation.data.series import Series, check_length, no_such_series
from cge.dsge.estimation.data.sheets import within
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.program import Files, Function, read_file
from cge.dsge.matlab.signals import Jump, Unknown
from cge.dsge.matlab.storage import load_mat
from cge.files import Calendar, open_book, read_dates, read_mat, read_text


def matlab_series(path: Path, names: Sequence[str] | None) -> Series:
    variables = read_mat(path) if path.suffix.lower() == ".mat" else _run_script(path)
    return _series(path, variables, names)


def saved_series(name: str, saved: dict[str, Any], names: Sequence[str]) -> Series:
    """Gives series that the model file itself has saved, with `save` or `datatomfile`."""
    for value in (saved.get(one) for one in ("", *names)):
        if isinstance(value, Unknown):
            raise Unsupported(f"the data are not known, because {value.reason}.")
    return _series(Path(name), dict(saved), names)


def _series(path: Path, variables: dict[str, Any], names: Sequence[str] | None) -> Series:
    if np.ndim(table := variables.get("DATA__", ())) == 2:  # as Dynare's dseries saves them
        variables |= dict(
            zip(map(str, np.ravel(variables.get("NAMES__", []))), np.transpose(table), strict=False)
        )
    arrays = {name: value for name, value in variables.items() if isinstance(value, np.ndarray)}
    vectors = {
        name: np.ravel(value)
        for name, value in arrays.items()
        if np.squeeze(value).ndim == 1 and value.dtype.kind in "fiub"
    }
    for name in names or ():
        if name in variables and name not in vectors:
            raise InputError(
                f"{path.name}: {name} is not a row or a column of real numbers. Give it one for each period."
            )
        if name not in vectors:
            raise no_such_series(path.name, name, list(vectors))
    chosen = {name: vectors[name] for name in names or vectors}
    if not chosen:
        raise InputError(
            f"{path.name}: there is no series in the file. Each should be a vector with its own name."
        )
    shortest, longest = (pick(chosen, key=lambda name: len(chosen[name])) for pick in (min, max))
    if len(chosen[shortest]) != len(chosen[longest]):
        raise InputError(
            f"{path.name}: {longest} has {len(chosen[longest])} values, but {shortest} has "
            f"{len(chosen[shortest])}. Write NaN for those that are missing, so that the periods line up."
        )
    check_length(path.name, len(chosen[longest]))
    start = read_dates([str(variables.get("INIT__", "1"))])
    calendar = Calendar(start[0][0], start[1]) if start else Calendar()
    series = Series(path.name, list(chosen), np.column_stack(list(chosen.values())).astype(float), calendar)
    if np.isinf(series.values).any():
        raise InputError(f"{series.first_where(np.isinf(series.values))}. Write NaN for a missing value.")
    return series


def _run_script(path: Path) -> dict[str, Any]:
    if isinstance(program := read_file(path), Function):
        raise InputError(f"{path.name}: a data file is a script, not a function. Remove its `function` line.")

    interpreter = Interpreter({}, Files(path.parent), {}, _readers(path.parent))
    try:
        with suppress(Jump):
            list(interpreter.run(program))
    except CannotRun as error:
        raise Unsupported(
            placed(
                interpreter.trail[0],
                f"this MATLAB statement is not supported, as {error}. Save the series in "
                "a .mat, .csv or .xlsx file, and name that as the datafile.",
            )
        ) from None
    return interpreter.variables


def _readers(folder: Path) -> dict[str, Callable]:
    """MATLAB's functions that read a file of numbers."""

    def xlsread(name: str, *where: Any) -> Array:
        cells = next((one for one in where if ":" in str(one)), None)
        sheet = next((one for one in where if one is not cells), None)
        endings = ("", ".xls", ".xlsx")
        book = open_book(
            next((path for end in endings if (path := folder / f"{name}{end}").is_file()), folder / name)
        )
        if not isinstance(sheet, str | None):
            raise CannotRun("it gives the sheet by its number, and not by its name")
        rows = within(book.grid(sheet), cells).rows
        table = np.array([[np.nan if isinstance(cell, str) else cell for cell in row] for row in rows])
        down, across = np.nonzero(~np.isnan(table))  # the text around the numbers is left out
        return table[down.min() : down.max() + 1, across.min() : across.max() + 1]

    def text_table(name: str, top: float = 0, left: float = 0) -> Array:
        lines = [line.partition("%")[0].strip() for line in read_text(folder / name).split("\n")[int(top) :]]
        rows = [re.split(r"\s*[,;]\s*|\s+", line)[int(left) :] for line in lines if line]
        return np.array(rows, dtype=float)

    def load(name: str, *wanted: str) -> Any:
        if Path(name).suffix.lower() in ("", ".mat"):
            return load_mat(folder, name, wanted)
        return text_table(name)

    return {"xlsread": xlsread, "csvread": text_table, "load": load}
