"""Runs a file's statements in order."""

import re
from collections.abc import Iterator

from cge.dsge import _keywords as keywords
from cge.dsge._commands import handler
from cge.dsge._results import Run
from cge.dsge._state import State, Unsupported, located
from cge.dsge._syntax import Statement

_COMPILED = {*keywords.DECLARATIONS, "model", "steady_state_model"}


def statements_to_run(state: State, statements: list[Statement]) -> Iterator[Statement]:
    """Dynare's statements in the order that they run; MATLAB's are dealt with on the way."""
    for statement in statements:
        if statement.name == "matlab":
            if not (match := re.fullmatch(r"set_param_value\('(\w+)', *([-\d.e]+)\);", statement.text)):
                raise Unsupported(f"{statement.place}: this MATLAB statement is not supported.")
            state.set_parameter(match[1], float(match[2]), statement.place)
        elif statement.name in keywords.PRESENTATION:
            state.warn(f"{statement.place}: skipped {statement.name}.")
        elif statement.name not in _COMPILED:
            yield statement


def execute(state: State, statement: Statement) -> Run | None:
    if not (act := handler(statement.name)):
        raise Unsupported(
            f"{statement.place}: {statement.name} is not supported. Remove it to run what follows."
        )
    with located(statement.place, state.system.file):
        return act(state, statement)
