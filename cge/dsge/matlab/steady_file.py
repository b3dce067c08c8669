"""Steady states that need MATLAB: a NAME_steadystate.m file, or a function called in `steady_state_model`."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call
from cge.dsge.matlab.arrays import column, matrix
from cge.dsge.matlab.dynare import files_beside, interpreter_for
from cge.dsge.matlab.interpreter import Interpreter
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.matlab.program import Function
from cge.dsge.matlab.signals import Raised
from cge.dsge.numerics.system import System
from cge.dsge.state import State


def _strictly(interpreter: Interpreter, action: Callable[[], Any], where: Place | str | None) -> Any:
    """Runs MATLAB code of which nothing may be skipped, since the steady state depends on all of it."""
    try:
        return interpreter.guarded(action)
    except Raised as error:
        raise NoSolution(
            placed(interpreter.trail[0], f"the steady state stops with its own error: {error}")
        ) from None
    except CannotRun as error:
        raise Unsupported(
            placed(
                interpreter.trail[0] or where,
                f"this MATLAB statement is not supported, as {error}. Write the steady state as plain "
                "formulas in `steady_state_model`, or give starting values in `initval`.",
            )
        ) from None


def call_function(system: System, call: Call, arguments: list, count: int) -> list[float]:
    interpreter = interpreter_for(State.blank(system))

    def results() -> list[float]:
        found = interpreter.call(call.function, *arguments)
        return [np.float64(float(found[position])) for position in range(count)]

    return _strictly(interpreter, results, call.place)


class SteadyStateFile:
    """A NAME_steadystate.m file: [ys, params, check] = f(ys, exo, M_, options_), or the older [ys, check] =
    f(ys, exo).
    """

    def __init__(self, system: System, path: Path) -> None:
        self._system, self.title = system, path.name
        function = files_beside(system).get(path.stem)
        if not isinstance(function, Function) or not function.outputs:
            raise InputError(
                f"{path.name}: expected `function [ys, params, check] = {path.stem}(ys, exo, M_, options_)`."
            )
        self._function = function
        # It may set any parameter, so none is missed before it has run.
        self.assigned: set[str] = set(system.names.parameters)
        self.needed: set[str] = set()

    def __call__(self, guess: Array, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        state = State.blank(self._system)
        state.parameters, state.levels = parameters.copy(), guess
        interpreter = interpreter_for(state)
        arguments = (
            column(guess),
            column(exogenous),
            interpreter.shared["M_"],
            interpreter.shared["options_"],
        )

        def run() -> tuple[Array, Array]:
            results = interpreter.call_own(self._function, arguments)
            if len(results) > 1 and matrix(results[-1]).any():
                raise NoSolution(f"{self.title} reports that there is no steady state for these parameters.")
            own = len(self._system.names.own_variables)  # it need not give a planner's multipliers
            levels = np.concatenate((matrix(results[0]).ravel()[:own].reshape(own), guess[own:]))
            changed = matrix(results[1]).reshape(len(parameters)) if len(results) == 3 else state.parameters
            return levels.astype(float), changed.astype(float)

        return _strictly(interpreter, run, self.title)

    def first_fault(self, levels: Array, parameters: Array) -> str:
        names, used = self._system.names, self._system.used_parameters
        values = zip(
            [*names.parameters, *names.variables], [*np.where(used, parameters, 0), *levels], strict=True
        )
        return f"{self.title}: " + next(name for name, value in values if not np.isfinite(value))
