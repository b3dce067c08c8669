"""The commands `resid`, `steady` and `check`."""

from dataclasses import dataclass

import numpy as np

from cge.common import Array, InputError, Message
from cge.dsge.commands.record import command
from cge.dsge.commands.values import number
from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.keywords import Role
from cge.dsge.language.options import COUNT, FLAG, NEUTRAL, NUMBER
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.first_order import BlanchardKahn
from cge.dsge.numerics.steady import closed_form
from cge.dsge.results import Run, by_name
from cge.dsge.state import State

_STEADY = {
    "nocheck": FLAG,
    "tolf": NUMBER,
    **dict.fromkeys(("homotopy_mode", "homotopy_steps", "solve_algo"), COUNT),
    **dict.fromkeys(("maxit", "tolx", "markowitz", "noprint"), NEUTRAL),
}
_CHECK = {"qz_criterium": NUMBER, "qz_zero_threshold": NEUTRAL, "solve_algo": COUNT}


@dataclass
class Homotopy:
    """What `homotopy_setup` leaves for `steady`: by name, a last value with perhaps a first before it."""

    ends: dict[str, list[float]] | None = None


@command("resid", Role.CHECKS, dict.fromkeys(("non_zero", "0", "1"), NEUTRAL))
def resid(state: State, statement: Statement) -> Run:
    """Gives the residuals at the current values, or at the closed form if there is one."""
    system = state.system
    levels, state.parameters = closed_form(system, state.levels, state.exogenous, state.parameters)
    residuals = system.static_residuals.entries(levels, state.exogenous, state.parameters)
    titles = [equation.title for equation in system.equations.static]
    grid = Grid("Residuals of the static equations", titles, ["residual"], residuals, "equation")
    return Run(
        statement.name, statement.place, {"residuals": residuals, "equations": titles}, {"residuals": grid}
    )


@command("steady", Role.CHECKS, _STEADY, matlab_function=True)
def steady(state: State, statement: Statement) -> Run:
    state.options |= statement.options
    if (ends := state.memory(Homotopy).ends) is not None:
        _step_to_ends(state, ends)
    guess = state.levels
    state.levels, state.parameters = (array.copy() for array in state.steady_state())
    names, state.solved_for_levels = state.system.names, True
    data = {
        "steady_state": by_name(names.variables, state.levels),
        "parameters": by_name(names.parameters, state.parameters),
    }
    grid = Grid("Steady state", list(names.variables), ["steady_state"], state.levels.copy())
    return Run(
        statement.name,
        statement.place,
        data,
        {"steady_state": grid},
        search_notes(state, guess, state.levels),
    )


def search_notes(state: State, guess: Array, levels: Array) -> list[str]:
    """Says that Dynare's steady state can differ, if it takes a search to get there from `guess`."""
    system = state.system
    given = system.equations.linear or (system.closed_form and not system.names.multipliers)
    if given or np.allclose(guess, levels, rtol=1e-8, atol=1e-10):
        return []
    return [
        Message(
            "dsge.precise_steady_state",
            "The steady state is solved to full precision. Dynare stops at a residual of 6e-6, so its "
            "figures can differ a little.",
        )
    ]


@command("homotopy_setup", Role.SETS, {}, rows="prior")
def homotopy_setup(state: State, block: Statement) -> None:
    """Sets the steps to a steady state.

    Each row is a parameter or a shock, perhaps a first value, and its last.
    """
    ends = state.memory(Homotopy).ends = {}
    for row in block.rows:
        if row.keyword or len(row.cells) not in (1, 2) or None in row.cells:
            raise InputError(placed(row.place, "expected NAME, FIRST, LAST; or NAME, LAST;"))
        if row.names[0] not in state.system.names.shocks:
            state.system.names.position(row.names[0], "parameter", row.place)
        ends[row.names[0]] = [number(state, cell) for cell in row.cells]


def _step_to_ends(state: State, ends: dict[str, list[float]]) -> None:
    """Moves the named values to their last ones in steps, so that each steady state is a good start for the
    next.
    """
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


@command("check", Role.CHECKS, _CHECK)
def check(state: State, statement: Statement) -> Run:
    """Reports the roots, and whether the Blanchard-Kahn conditions hold.

    As in Dynare, a failure does not stop the file: a perfect-foresight path may still be wanted.
    """
    state.options |= statement.options
    if (planner := state.system.equations.planner) and not planner.commits:
        raise Unsupported("check is not supported under discretion, where equations are left out. Remove it.")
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
    return Run(statement.name, statement.place, data, {"roots": grid}, [note])
