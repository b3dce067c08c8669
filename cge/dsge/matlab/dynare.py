"""What MATLAB code sees of Dynare: its structures, and the functions that set and read values."""

from collections import UserDict
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any
from weakref import WeakKeyDictionary

from cge.common import Message
from cge.dsge.matlab import storage
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.program import Files
from cge.dsge.matlab.signals import UnknownRead
from cge.dsge.matlab.structs import ModelStruct, OptionsStruct, OutputStruct
from cge.dsge.numerics.system import System
from cge.dsge.state import State

GLOBALS = ("M_", "options_", "oo_", "estim_params_", "bayestopt_", "ys0_", "ex0_", "dataset_", "var_list_")
_FILES: WeakKeyDictionary[System, Files] = WeakKeyDictionary()


@dataclass
class Globals:
    """What the model file and its functions have declared `global`.

    The values of those that the model file has `declared` stay in its workspace, where Dynare's own
    statements read and set them.
    """

    declared: set[str] = field(default_factory=set)
    others: dict[str, Any] = field(default_factory=dict)


class _Shared(UserDict):
    """Dynare's structures and the user's globals, by name."""

    def __init__(self, state: State) -> None:
        self._state = state
        self.data = {struct.name: struct(state) for struct in (ModelStruct, OptionsStruct, OutputStruct)}

    def _home(self, name: str) -> dict[str, Any]:
        kept = self._state.memory(Globals)
        return self._state.workspace if name in kept.declared else kept.others

    def __missing__(self, name: str) -> Any:
        if name in self._state.system.names.parameters:
            self._state.read.add(name)
        return self._home(name)[name]

    def __setitem__(self, name: str, value: Any) -> None:
        self._home(name)[name] = value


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

    def remark_on_search(function: str) -> None:
        state.warn(
            Message(
                "dsge.precise_search",
                "{function} searches more tightly here than in MATLAB, so Dynare's figures can differ.",
                function=function,
            )
        )

    shared = _Shared(state)
    functions: dict[str, Callable] = {
        "set_param_value": set_param_value,
        "get_param_by_name": lambda name: _parameter(state, name),
        "set_dynare_seed": set_dynare_seed,
        "rng": set_dynare_seed,
        "load": partial(storage.load, state),
        "datatomfile": partial(storage.datatomfile, state),
        "dynare_version": lambda: "5.3",
    }
    interpreter = kind(state.workspace, files_beside(state.system), shared, functions)
    interpreter.globals.update(shared)
    interpreter.on_search = remark_on_search
    return interpreter
