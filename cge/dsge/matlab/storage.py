"""MATLAB's `load`, and what a file saves. That is kept in memory for later lines, and never written."""

import re
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import InputError
from cge.dsge.matlab.arrays import tidy
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.signals import Unknown
from cge.dsge.outputs import Outputs
from cge.dsge.state import State
from cge.files import read_mat, read_text


def load(state: State, name: str, *wanted: str) -> Any:
    """Gives the variables of a .mat file as a struct, or the numbers of a text file as a matrix."""
    flags, wanted = [one for one in wanted if one[0] == "-"], tuple(one for one in wanted if one[0] != "-")
    if (saved := state.memory(Outputs).saved_as(name, (".mat",))) is not None:
        if "" in saved:
            raise CannotRun(saved[""].reason)
        return {key: saved[key] for key in wanted or saved}
    path = state.system.folder / name
    if path.suffix.lower() not in ("", ".mat") and path.is_file() and "-mat" not in flags:
        return _load_text(path)
    return load_mat(state.system.folder, name, wanted)


def _load_text(path: Path) -> Any:
    lines = [re.split("[%#]", line)[0] for line in read_text(path).splitlines()]
    rows = [re.findall(r"[^\s,;]+", line) for line in lines if line.strip()]
    try:
        return tidy(np.array(rows, dtype=float))
    except ValueError:
        raise CannotRun(f"{path.name} is not a table of numbers with as many in every row") from None


def save(state: State, variables: dict[str, Any] | None, name: str, *wanted: str) -> None:
    """Keeps the `wanted` variables. With None, it notes only that the file on disk is out of date."""
    plain = all(one.isidentifier() or one.startswith("-v") or one == "-mat" for one in wanted)
    lost = Unknown(f"the file itself writes {name}, in a way that is not supported")
    kept: dict[str, Any] = {"": lost}
    if plain and variables is not None:
        kept = {one: variables.get(one, lost) for one in [*filter(str.isidentifier, wanted)] or variables}
    state.memory(Outputs).saved[(name if Path(name).suffix else f"{name}.mat").lower()] = kept


def datatomfile(state: State, name: str, variables: Any = (), labels: Any = ()) -> None:
    """Keeps the last simulation for a later `datafile`."""
    kept, names = state.memory(Outputs), state.system.names
    if kept.simulation is None:
        raise CannotRun("it needs a simulation, from stoch_simul with periods")
    chosen = list(variables) if isinstance(variables, list) and variables else names.own_variables
    kept.saved[f"{name}.m".lower()] = {
        label: kept.simulation[:, [names.position(one, "variable", "datatomfile")]]
        for one, label in zip(chosen, labels or chosen, strict=True)
    }


def load_mat(folder: Path, name: str, wanted: tuple[str, ...]) -> dict[str, Any]:
    """Does MATLAB's `load`: gives the wanted variables of a .mat file, or else all of them."""
    path = folder / (name if name.lower().endswith(".mat") else f"{name}.mat")
    if not path.is_file():
        raise CannotRun(f"there is no {path.name} beside the model")
    try:
        contents = read_mat(path, wanted, squeeze=False, strict=False)
    except InputError:
        raise CannotRun(f"{path.name} cannot be read; save it with -v7") from None
    other = Unknown(f"{path.name} holds it as something other than a matrix of numbers")
    return {
        key: tidy(value.astype(float)) if _is_numeric(value) else other for key, value in contents.items()
    }


def _is_numeric(value: Any) -> bool:
    return isinstance(value, np.ndarray) and value.ndim == 2 and value.dtype.kind in "fiub"
