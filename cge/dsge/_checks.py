"""The commands `resid`, `steady` and `check`."""

import numpy as np

from cge.dsge._first_order import BlanchardKahn
from cge.dsge._options import FLAG, NEUTRAL, NUMBER, read_options
from cge.dsge._results import Grid, Run, by_name
from cge.dsge._state import State
from cge.dsge._steady import closed_form
from cge.dsge._syntax import Statement

_STEADY = {"nocheck": FLAG, "tolf": NUMBER} | dict.fromkeys(
    ("solve_algo", "maxit", "tolx", "markowitz", "noprint", "homotopy_mode", "homotopy_steps"), NEUTRAL
)
_CHECK = {"qz_criterium": NUMBER, "qz_zero_threshold": NEUTRAL, "solve_algo": NEUTRAL}


def resid(state: State, command: Statement) -> Run:
    """The residuals at the current values, or at the closed form if there is one."""
    read_options(command, dict.fromkeys(("non_zero", "0", "1"), NEUTRAL))
    system = state.system
    levels, state.parameters = closed_form(system, state.levels, state.exogenous, state.parameters)
    residuals = system.static_residuals.entries(levels, state.exogenous, state.parameters)
    titles = [equation.title for equation in system.equations.static]
    grid = Grid("Residuals of the static equations", titles, ["residual"], residuals, "equation")
    return Run(
        command.name, command.place, {"residuals": residuals, "equations": titles}, {"residuals": grid}
    )


def steady(state: State, command: Statement) -> Run:
    state.options |= read_options(command, _STEADY)
    state.levels, state.parameters = (array.copy() for array in state.steady_state())
    names, state.solved_for_levels = state.system.names, True
    data = {
        "steady_state": by_name(names.variables, state.levels),
        "parameters": by_name(names.parameters, state.parameters),
    }
    grid = Grid("Steady state", list(names.variables), ["steady_state"], state.levels.copy())
    return Run(command.name, command.place, data, {"steady_state": grid})


def check(state: State, command: Statement) -> Run:
    """As in Dynare, a failure does not stop the file: a perfect-foresight path may still be wanted."""
    state.options |= read_options(command, _CHECK)
    forward, failure = len(state.system.dynamics.forward), None
    try:
        roots = np.sort(state.solve().roots)
    except BlanchardKahn as error:
        roots, failure = np.sort(error.roots), str(error)
    grid = Grid("Roots", range(1, len(roots) + 1), ["modulus"], roots, "root")
    note = (
        f"The Blanchard-Kahn conditions hold: {forward} root(s) outside the unit circle for {forward} "
        "forward-looking variable(s)."
    )
    data = {"moduli": roots, "forward_looking": forward, "failure": failure}
    return Run(command.name, command.place, data, {"roots": grid}, [f"T{failure[1:]}" if failure else note])
