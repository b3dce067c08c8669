"""The commands `resid`, `steady` and `check`."""

import numpy as np

from cge.common.errors import InputError
from cge.common.messages import Message
from cge.dsge.commands.options import COUNT, FLAG, NEUTRAL, NUMBER, read_options
from cge.dsge.commands.values import number
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.first_order import BlanchardKahn
from cge.dsge.numerics.steady import closed_form
from cge.dsge.results import Grid, Run, by_name
from cge.dsge.state import State, Unsupported

_STEADY = {"nocheck": FLAG, "tolf": NUMBER, "homotopy_mode": COUNT, "homotopy_steps": COUNT} | dict.fromkeys(
    ("solve_algo", "maxit", "tolx", "markowitz", "noprint"), NEUTRAL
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
    if "homotopy" in state.extras:
        _walk(state, state.extras["homotopy"])
    state.levels, state.parameters = (array.copy() for array in state.steady_state())
    names, state.solved_for_levels = state.system.names, True
    data = {
        "steady_state": by_name(names.variables, state.levels),
        "parameters": by_name(names.parameters, state.parameters),
    }
    grid = Grid("Steady state", list(names.variables), ["steady_state"], state.levels.copy())
    return Run(command.name, command.place, data, {"steady_state": grid})


def homotopy_setup(state: State, block: Statement) -> None:
    """Each row is a parameter or a shock, perhaps a first value, and its last."""
    read_options(block, {})
    state.extras["homotopy"] = {}
    for row in block.rows:
        if row.keyword or len(row.cells) not in (1, 2) or None in row.cells:
            raise InputError(f"{row.place}: expected NAME, FIRST, LAST; or NAME, LAST;")
        if row.names[0] not in state.system.names.shocks:
            state.system.names.position(row.names[0], "parameter", row.place)
        state.extras["homotopy"][row.names[0]] = [number(state, cell) for cell in row.cells]


def _walk(state: State, ends: dict[str, list[float]]) -> None:
    """Moves them to their last values in steps, so that each steady state is a good start for the next."""
    if "homotopy_mode" not in state.options:
        raise Unsupported("versions of Dynare differ on homotopy_setup here. Write steady(homotopy_mode=1);")
    if not state.options["homotopy_mode"]:
        return
    names = state.system.names
    now = by_name([*names.shocks, *names.parameters], [*state.exogenous, *state.parameters])
    firsts = {name: values[0] if len(values) == 2 else now[name] for name, values in ends.items()}
    for share in np.linspace(0, 1, 1 + min(max(state.options.get("homotopy_steps", 0), 10), 10_000)):
        for name, first in firsts.items():
            value = (1 - share) * first + share * ends[name][-1]
            if name in names.shocks:
                state.exogenous[names.shocks[name]] = value
            else:
                state.set_parameter(name, value, "homotopy_setup")
        state.levels = state.steady_state()[0].copy()


def check(state: State, command: Statement) -> Run:
    """As in Dynare, a failure does not stop the file: a perfect-foresight path may still be wanted."""
    state.options |= read_options(command, _CHECK)
    forward, failure = len(state.system.dynamics.forward), None
    try:
        roots = np.sort(state.solve().roots)
        note = Message(
            "dsge.determinate",
            "The Blanchard-Kahn conditions hold: {roots} root(s) outside the unit circle for "
            "{forward} forward-looking variable(s).",
            roots=forward,
            forward=forward,
        )
    except BlanchardKahn as error:
        roots, failure = np.sort(error.roots), error.message
        note = Message(
            "dsge.not_determinate", "The Blanchard-Kahn conditions fail: {reason}", reason=error.reason
        )
    grid = Grid("Roots", range(1, len(roots) + 1), ["modulus"], roots, "root")
    data = {"moduli": roots, "forward_looking": forward, "failure": failure}
    return Run(command.name, command.place, data, {"roots": grid}, [note])
