"""Stores what the first release gave, and compares it with what this one gives.

An observation is plain JSON. Additions pass: a new key, a new name in a list of names, a new row, or a column
after the last. Removals, reorderings and changed values do not.
"""

import gzip
import io
import json
import math
import runpy
import sys
from contextlib import redirect_stderr, redirect_stdout
from pathlib import Path
from types import SimpleNamespace
from unittest.mock import patch

import numpy as np
import pandas as pd

HERE = Path(__file__).parent
RELEASED = HERE / "released"
THREE_SECTOR = RELEASED / "three-sector"
TOLERANCE = 1e-9  # relative, or absolute for a number below 1


def command(*arguments):
    """Runs `python -m cge ARGUMENTS` in this process, and returns its status, out and err."""
    out, err, status = io.StringIO(), io.StringIO(), 0
    with patch.object(sys, "argv", ["cge", *map(str, arguments)]), redirect_stdout(out), redirect_stderr(err):
        try:
            runpy.run_module("cge", run_name="__main__")
        except SystemExit as stop:
            status = stop.code or 0
    return SimpleNamespace(status=status, out=out.getvalue(), err=err.getvalue())


def plain(value):
    """The value as JSON. A frame becomes its columns and rows, with its index in front."""
    if isinstance(value, pd.Series):
        value = value.to_frame()
    if isinstance(value, pd.DataFrame):
        numbered = value.index.names == [None] and value.index.equals(pd.RangeIndex(len(value)))
        index = value.index.to_frame(index=False).iloc[:, : 0 if numbered else None]
        rows = zip(index.to_numpy(object).tolist(), value.to_numpy(object).tolist(), strict=True)
        return {
            "columns": [str(name) for name in (*index.columns, *value.columns)],
            "rows": [plain(labels + cells) for labels, cells in rows],
        }
    if isinstance(value, np.ndarray | np.generic):
        return plain(value.tolist())
    if isinstance(value, dict):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [plain(item) for item in value]
    if isinstance(value, float):
        return float(f"{value:.12g}") if math.isfinite(value) else None if math.isnan(value) else str(value)
    return value


def save(name, observation):
    path = RELEASED / "pins" / name
    path.parent.mkdir(parents=True, exist_ok=True)
    if path.suffix == ".gz":
        path.write_bytes(gzip.compress(json.dumps(plain(observation)).encode(), mtime=0))
    else:
        text = json.dumps(plain(observation), indent=1, ensure_ascii=False)
        path.write_text(text + "\n", encoding="utf-8", newline="\n")


def load(name):
    content = (RELEASED / "pins" / name).read_bytes()
    return json.loads(gzip.decompress(content) if name.endswith(".gz") else content)


def broken(old, new, tolerance=TOLERANCE):
    """The first few ways in which `new` fails to keep what `old` has."""
    return list(_differences(plain(old), plain(new), "", tolerance))[:10]


def _differences(old, new, place, tolerance):
    if isinstance(old, dict) and isinstance(new, dict):
        if old.keys() == new.keys() == {"columns", "rows"}:
            yield from _table_differences(old, new, place, tolerance)
            return
        for key in old:
            if key in new:
                yield from _differences(old[key], new[key], f"{place}/{key}", tolerance)
            else:
                yield f"{place}: {key} is gone"
    elif isinstance(old, list) and isinstance(new, list) and all(isinstance(name, str) for name in old):
        rest = iter(new)
        if lost := next(([name] for name in old if name not in rest), None):
            yield f"{place}: {lost[0]!r} is gone or out of order"
    elif isinstance(old, list) and isinstance(new, list) and len(old) == len(new):
        for i, pair in enumerate(zip(old, new, strict=True)):
            yield from _differences(*pair, f"{place}/{i}", tolerance)
    elif not _same(old, new, tolerance):
        yield f"{place}: {old!r:.300} became {new!r:.300}"


# Calibrated parameters, choices and the sources of a change are read by name, so may stand in any order.
LOOKED_UP = {"block", "section", "source"}


def _table_differences(old, new, place, tolerance):
    """A row is known by its words and whole numbers."""
    columns, rest = old["columns"], iter(new["rows"])
    if new["columns"][: len(columns)] != columns:
        yield f"{place}: the columns {columns} became {new['columns']}"
        return
    for row in old["rows"]:
        rest = iter(new["rows"]) if LOOKED_UP & {*columns} else rest
        key = {i: cell for i, cell in enumerate(row) if isinstance(cell, str | int)}
        found = next((other for other in rest if all(other[i] == cell for i, cell in key.items())), None)
        if found is None:
            yield f"{place}: the row {list(key.values())} is gone or out of order"
            return
        for column, before, after in zip(columns, row, found, strict=False):
            if column == "words":
                before, after = sorted(before), sorted(after)
            if before != after:
                yield from _differences(before, after, f"{place}/{list(key.values())}/{column}", tolerance)


def _same(old, new, tolerance):
    if {type(old), type(new)} <= {int, float}:
        return math.isclose(old, new, rel_tol=tolerance, abs_tol=tolerance)
    return type(old) is type(new) and old == new
