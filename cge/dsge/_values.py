"""Values of the expressions outside the model: in parameters' assignments, `initval`, `shocks` and so on."""

from typing import Any

import numpy as np

from cge._errors import InputError, suggest
from cge.dsge._evaluate import numeric
from cge.dsge._state import State
from cge.dsge._syntax import Call, Expression, Symbol


def value_of(state: State, expression: Expression) -> Any:
    """A number, or an array where the expression names one of MATLAB's."""
    names = state.system.names

    def symbol(one: Symbol) -> Any:
        kind = names.kinds.get(one.name)
        if kind == "parameter":
            state.read.add(one.name)
            return state.parameters[names.parameters[one.name]]
        if kind == "variable":
            return state.levels[names.variables[one.name]]
        if kind == "shock":
            return state.exogenous[names.shocks[one.name]]
        if one.name in state.workspace:
            return state.workspace[one.name]
        raise InputError(f'{one.place}: "{one.name}" is not declared. {suggest(one.name, names.kinds)}')

    def function(call: Call, arguments: list) -> Any:
        raise InputError(f'{call.place}: the function "{call.function}" is not supported.')

    return numeric(expression, symbol, function)


def number(state: State, expression: Expression) -> float:
    """One number, which may be infinite or NaN."""
    return float(np.asarray(value_of(state, expression)).item())
