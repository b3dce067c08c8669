"""What MATLAB code sees of Dynare: `M_`, `options_`, `oo_` and a few of its functions."""

from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np

from cge.common import InputError
from cge.dsge.language.keywords import words
from cge.dsge.language.options import COUNT, FLAG, NUMBER
from cge.dsge.matlab.arrays import column, matrix, tidy
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.paths import Paths
from cge.dsge.matlab.program import Files
from cge.dsge.matlab.signals import Unknown, UnknownRead
from cge.dsge.numerics.system import System
from cge.dsge.state import State
from cge.files import read_mat

GLOBALS = ("M_", "options_", "oo_", "estim_params_", "bayestopt_", "ys0_", "ex0_", "dataset_", "var_list_")
_FILES: WeakKeyDictionary[System, Files] = WeakKeyDictionary()
_PATHS = ("endo_simul", "exo_simul")
_OPTIONS = {
    **dict.fromkeys(("order", "irf", "periods", "drop", "ar"), COUNT),
    **dict.fromkeys(("hp_filter", "qz_criterium"), NUMBER),
    **dict.fromkeys(("loglinear", "pruning", "relative_irf"), FLAG),
    **dict.fromkeys(("noprint", "nomoments", "nocorr", "nodecomposition", "nofunctions"), FLAG),
}
# They choose how Dynare draws, prints or searches, and leave its results as they are.
NEUTRAL_OPTIONS = words(
    """TeX nograph nodisplay graph_format verbosity debug console_mode solve_tolf solve_tolx solve_algo
    dynatol maxit_ simul steady replic impulse_responses threads plot_priors dr_display_tol"""
)


class _Struct:
    """A struct whose fields are read from the state, and written back to it."""

    name = ""

    def __init__(self, state: State) -> None:
        self.state = state

    def fields(self) -> dict[str, Callable[[], Any]]:
        raise NotImplementedError

    def snapshot(self) -> "_Struct":
        twin = self.state.copy()
        twin.read = self.state.read
        return type(self)(twin)

    def __getitem__(self, field: str) -> Any:
        if field not in (fields := self.fields()):
            raise CannotRun(f"{self.name}.{field} is not available")
        if "" in self.state.unreliable:
            raise UnknownRead(self.state.unreliable[""])
        return fields[field]()

    def with_field(self, field: str, value: Any) -> Any:
        raise CannotRun(f"changing {self.name}.{field} is not supported")


class _Model(_Struct):
    name = "M_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        names = self.state.system.names
        shocks = [name for name in names.shocks if name not in names.deterministic]
        found: dict[str, Callable[[], Any]] = {
            "params": self._parameters,
            "param_names": lambda: list(names.parameters),
            "param_nbr": lambda: float(len(names.parameters)),
            "endo_names": lambda: list(names.variables),
            "exo_names": lambda: shocks,
            "exo_nbr": lambda: float(len(shocks)),
            "maximum_lag": lambda: float(Paths(self.state).lags),
            "maximum_lead": lambda: float(Paths(self.state).leads),
            "fname": lambda: self.state.system.path.stem,
        }
        if not names.deterministic:
            found["Sigma_e"] = lambda: tidy(self.state.covariance.copy())
        return found | dict.fromkeys(("endo_nbr", "orig_endo_nbr"), lambda: float(len(names.variables)))

    def _parameters(self) -> Any:
        if self.state.unreliable:
            raise UnknownRead(next(iter(self.state.unreliable.values())))
        self.state.read.update(self.state.system.names.parameters)
        return column(self.state.parameters)

    def with_field(self, field: str, value: Any) -> Any:
        state, values = self.state, matrix(value)
        if field == "params" and values.size == len(state.parameters):
            for name, number in zip(state.system.names.parameters, values.ravel(), strict=True):
                state.set_parameter(name, number, "M_.params")
        elif field == "Sigma_e" and values.shape == state.covariance.shape:
            state.covariance = values.astype(float)
        else:
            super().with_field(field, value)
        return self


class _Options(_Struct):
    name = "options_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        known = {"order": 2, "irf": 40, "periods": 0, "noprint": 0} | self.state.options
        found = {name: partial(float, known[name]) for name in _OPTIONS if name in known}
        return {"debug": lambda: 0.0, **found}

    def with_field(self, field: str, value: Any) -> Any:
        if kind := _OPTIONS.get(field):
            self.state.options[field] = kind.read(bool(value) if kind is FLAG else float(value))
        elif field not in NEUTRAL_OPTIONS:
            super().with_field(field, value)
        return self


class _Output(_Struct):
    name = "oo_"

    def fields(self) -> dict[str, Callable[[], Any]]:
        if self.state.options.get("loglinear") or self.state.unreliable:
            return {}
        return {"steady_state": self._steady_state} | {name: partial(self._path, name) for name in _PATHS}

    def _path(self, field: str) -> Any:
        self.state.read.update(self.state.system.names.parameters)
        return tidy(Paths(self.state).view(field))

    def with_field(self, field: str, value: Any) -> Any:
        if field not in _PATHS:
            super().with_field(field, value)
        Paths(self.state).change(field, matrix(value))
        return self

    def _steady_state(self) -> Any:
        self.state.read.update(self.state.system.names.parameters)
        return column(self.state.levels)


def _parameter(state: State, name: str) -> float:
    if name in state.unreliable:
        raise UnknownRead(state.unreliable[name])
    state.read.add(name)
    return state.parameters[state.system.names.position(name, "parameter", "get_param_by_name")]


def files_beside(system: System) -> Files:
    """Gives the .m files beside a model, which are read once for as long as it is loaded."""
    if system not in _FILES:
        _FILES[system] = Files(system.folder)
    return _FILES[system]


def interpreter_for(state: State, kind: type[Interpreter] = Interpreter) -> Any:
    """Gives an interpreter of the state's workspace, in which Dynare's globals are at hand."""

    def set_param_value(name: str, value: Any) -> None:
        state.set_parameter(name, float(value), interpreter.trail[0] or state.system.file)
        state.workspace[name] = state.parameters[state.system.names.parameters[name]]

    def set_dynare_seed(*given: Any) -> None:
        state.seed = next((int(seed) for seed in given if isinstance(seed, float)), state.seed)
        state.random = None

    def load(name: str, *wanted: str) -> dict[str, Any]:
        return load_mat(state.system.folder, name, wanted)

    shared = {struct.name: struct(state) for struct in (_Model, _Options, _Output)}
    functions: dict[str, Callable] = {
        "set_param_value": set_param_value,
        "get_param_by_name": lambda name: _parameter(state, name),
        "set_dynare_seed": set_dynare_seed,
        "rng": set_dynare_seed,
        "load": load,
    }
    interpreter = kind(state.workspace, files_beside(state.system), shared, functions)
    interpreter.globals.update(shared)
    return interpreter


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
