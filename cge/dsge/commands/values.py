"""Values of the expressions outside the model: in parameters' assignments, `initval`, `shocks` and so on."""

from typing import Any

import numpy as np

from cge.common import InputError, suggest
from cge.dsge.language.errors import placed
from cge.dsge.language.evaluate import numeric
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call, Expression, Symbol
from cge.dsge.state import State


class DependsOnSkipped(Exception):
    """The value depends on a MATLAB statement that was skipped. The message says which."""


def value_of(state: State, expression: Expression) -> Any:
    """Gives a number, or an array where the expression names one of MATLAB's."""
    names = state.system.names

    def symbol(one: Symbol) -> Any:
        kind = names.kinds.get(one.name)
        if kind == "parameter":
            if one.name in state.unreliable:
                raise DependsOnSkipped(state.unreliable[one.name])
            state.read.add(one.name)
            return state.parameters[names.parameters[one.name]]
        if kind == "variable":
            state.read.update(names.parameters if state.solved_for_levels else ())
            return state.levels[names.variables[one.name]]
        if kind == "shock":
            return state.exogenous[names.shocks[one.name]]
        return _from_matlab(state, one.name, None, one.place)

    def function(call: Call, arguments: list) -> Any:
        if call.function in names.kinds:
            raise InputError(
                placed(call.place, f'"{call.function}" takes no lead or lag here. Is a "*" missing?')
            )
        return _from_matlab(state, call.function, arguments, call.place)

    return numeric(expression, symbol, function)


def _from_matlab(state: State, name: str, arguments: list | None, place: Place | None) -> Any:
    """Evaluates a name or a call in MATLAB, to which Dynare hands any name that it does not know."""
    from cge.dsge.matlab import parse
    from cge.dsge.matlab.arrays import matrix, tidy
    from cge.dsge.matlab.library import FUNCTIONS
    from cge.dsge.matlab.session import session_for
    from cge.dsge.matlab.signals import UnknownRead

    session, node = session_for(state), parse.statement(name)[1]
    root = name.partition(".")[0]
    if "" in state.workspace and not session.has(root) and root not in FUNCTIONS:
        raise DependsOnSkipped(state.workspace[""].reason)
    if arguments is not None:
        node = ("apply", node, tuple(("constant", argument) for argument in arguments))
    elif not (
        session.has(root)
        or root in ("pi", "eps", "true", "false")
        or session.files.get(root)
        or "" in state.unreliable
    ):
        known = [*state.system.names.kinds, *state.workspace]
        raise InputError(placed(place, f'"{name}" is not declared, and has no value. {suggest(name, known)}'))
    try:
        return tidy(matrix(session.guarded(lambda: session.value(node))).astype(float))
    except parse.CannotRun as error:
        reason = (
            str(error)
            if isinstance(error, UnknownRead)
            else f"{name} ({place}) cannot be computed, as {error}"
        )
        raise DependsOnSkipped(state.unreliable.get("", reason)) from None


def number(state: State, expression: Expression) -> float:
    """Evaluates an expression to one number, which may be infinite or NaN."""
    value = np.asarray(value_of(state, expression))
    if value.size != 1:
        raise InputError(f"expected one number, but the expression gives {value.size}.")
    return float(value.item())
