"""Bounds that an `mcp` tag puts on a variable: its equation holds unless the variable is at the bound."""

import re
from collections.abc import Mapping
from typing import Any

import casadi

from cge.common import InputError
from cge.dsge.language.equations import Equation
from cge.dsge.language.errors import placed
from cge.dsge.language.syntax import Symbol

COMPLEMENTARITY_SOLVERS = (10, 11)  # Dynare's `solve_algo` for LMMCP and PATH
_BOUND = r"\s*(\w+)\s*([<>])\s*([-+]?(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?)\s*"


def paths_obey_bounds(options: Mapping[str, Any]) -> bool:
    """Tells whether these options make Dynare's perfect-foresight solver impose the bounds."""
    chosen = options.get("stack_solve_algo") == 7 and options.get("solve_algo") in COMPLEMENTARITY_SOLVERS
    return bool(chosen or options.get("lmmcp"))


def bounded_residual(read: Any, equation: Equation, variables: dict[str, int]) -> Any:
    """Gives an equation's residual or, if it has a bound, Fischer and Burmeister's function.

    That is zero where the equation holds or the variable is at its bound.
    """
    if "mcp" not in equation.tags:
        return read(equation.residual)
    bound = re.fullmatch(_BOUND, equation.tags["mcp"])
    if not bound or bound[1] not in variables:
        raise InputError(
            placed(equation.place, "expected a variable and a number in the tag, as in mcp='r>0'.")
        )
    sign = 1 if bound[2] == ">" else -1
    slack = sign * (read(Symbol(bound[1], equation.place)) - float(bound[3]))
    residual = sign * read(equation.residual)
    return slack + residual - casadi.sqrt(slack**2 + residual**2 + 1e-40)
