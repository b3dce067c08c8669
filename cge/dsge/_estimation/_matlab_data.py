"""Time series in MATLAB's files: a .mat file, or a .m script that sets a vector for each name."""

import io
import warnings
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np

from cge._errors import InputError
from cge.dsge._estimation._dates import Calendar, read_dates
from cge.dsge._estimation._series import Series, check_length, no_such_series
from cge.dsge._matlab._dynare import _read_mat
from cge.dsge._matlab._interpreter import Files, Interpreter, Jump
from cge.dsge._matlab._parse import CannotRun
from cge.dsge._matlab._program import Function, read_file
from cge.dsge._state import Unsupported
from cge.sam._text import read_bytes


def matlab_series(path: Path, names: Sequence[str] | None) -> Series:
    variables = read_mat(path) if path.suffix.lower() == ".mat" else _run_script(path)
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


def read_mat(path: Path) -> dict[str, Any]:
    from scipy.io import loadmat

    raw = read_bytes(path)
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("error")  # a variable that cannot be read is only a warning to SciPy
            saved = loadmat(io.BytesIO(raw), squeeze_me=True)
    except Exception:  # a damaged file can fail in any way
        raise InputError(
            f"{path.name}: cannot read this MAT file. If it is of version 7.3, or in Octave's text form, "
            f"save it again with `save -v7 {path.name}`."
        ) from None
    return {name: value for name, value in saved.items() if not name.startswith("__")}


def _run_script(path: Path) -> dict[str, Any]:
    if isinstance(program := read_file(path), Function):
        raise InputError(f"{path.name}: a data file is a script, not a function. Remove its `function` line.")

    files = Files(path.parent)
    interpreter = Interpreter({}, files, {}, {"load": lambda name, *wanted: _read_mat(files, name, wanted)})
    try:
        with suppress(Jump):
            list(interpreter.run(program))
    except CannotRun as error:
        raise Unsupported(
            f"{interpreter.trail[0]}: this MATLAB statement is not supported, as {error}. Save the series in "
            "a .mat, .csv or .xlsx file, and name that as the datafile."
        ) from None
    return interpreter.variables
