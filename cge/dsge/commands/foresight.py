"""Perfect foresight: the path from an initial to a terminal state, when all that lies ahead is known."""

import re

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, listing
from cge.dsge.commands.blocks import Surprises
from cge.dsge.commands.record import command
from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import COUNT, FLAG, NEUTRAL
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.bounds import paths_obey_bounds
from cge.dsge.numerics.simulation import check_size
from cge.dsge.numerics.stacked import Stacked
from cge.dsge.numerics.steady import TOLERANCE, check_parameters, closed_form
from cge.dsge.outputs import Outputs
from cge.dsge.paths import Foresight, stacked
from cge.dsge.results import Run, by_name
from cge.dsge.state import State

_NEUTRAL = "maxit tolf tolx noprint print robust_lin_solve no_homotopy markowitz minimal_solving_periods"
_SETUP = {"periods": COUNT, "endval_steady": FLAG}
_SOLVER = {
    **_SETUP,
    "lmmcp": FLAG,
    **dict.fromkeys(("stack_solve_algo", "solve_algo"), COUNT),
    **dict.fromkeys(_NEUTRAL.split(), NEUTRAL),
}


@command("periods", Role.SETS, None, form=Form.TEXT)
def periods(state: State, statement: Statement) -> None:
    if not (count := re.fullmatch(r"periods[\s=]*(\d+)\s*;", statement.text, re.IGNORECASE)):
        raise InputError(
            placed(statement.place, "syntax error: expected a whole number, as in `periods 100;`.")
        )
    state.options["periods"] = int(count[1])


@command("perfect_foresight_setup", Role.PREPARES, _SETUP, matlab_function=True)
def setup(state: State, statement: Statement) -> None:
    state.options |= statement.options
    if not (count := state.options.get("periods")):
        raise InputError(f"the number of periods is missing. Write {statement.name}(periods=200);")
    if (planner := state.system.equations.planner) and not planner.commits:
        raise Unsupported("perfect foresight is not supported under discretion. Use ramsey_model.")
    state.memory(Outputs).simulation = None
    check_size(count, 10 * len(state.levels))
    if state.history is not None and state.initial is not None:
        raise InputError("histval and endval cannot be used together. Give the terminal values in initval.")
    # As in Dynare, a closed form replaces the terminal values.
    state.levels, state.parameters = closed_form(
        state.system, state.levels, state.exogenous, state.parameters
    )
    kept = state.memory(Foresight)
    kept.setup = kept.path = None  # so that the copy holds no earlier set-up
    kept.setup = state.copy()


@command("simul", Role.COMPUTES, _SOLVER)
def simul(state: State, statement: Statement) -> Run:
    setup(state, statement)
    return solver(state, statement)


@command("perfect_foresight_solver", Role.COMPUTES, _SOLVER, matlab_function=True)
def solver(state: State, statement: Statement) -> Run:
    state.options |= statement.options
    kept = state.memory(Foresight)
    if kept.setup is None:
        raise InputError("write perfect_foresight_setup(periods=200); before this command.")
    if state.options["periods"] != kept.setup.options["periods"]:
        raise InputError("the number of periods has changed. Run perfect_foresight_setup again.")
    check_parameters(state.system, state.parameters, set())
    if state.options.get("endval_steady") and state.initial is not None:
        _end_in_steady_state(state, statement)
    if state.system.has_bounds and not paths_obey_bounds(state.options):
        state.warn(
            Message(
                "dsge.bounds_unused",
                "as in Dynare, the `mcp` tags are ignored here. To impose them, add the option lmmcp.",
            ).at(statement.place.message)
        )
    model = stacked(state, state.options["periods"])
    with np.errstate(all="ignore"):
        path = kept.path = find_path(state, model, kept.current_path(model))
    state.memory(Outputs).foreseen = True
    for name in state.system.names.variables:  # Dynare replaces any simulated series that MATLAB holds
        state.workspace.pop(name, None)
    return _report(state, statement, model, path)


def _end_in_steady_state(state: State, statement: Statement) -> None:
    """Replaces the terminal values by the steady state for the terminal shocks, as Dynare 6 does."""
    kept = state.memory(Foresight)
    assert kept.setup is not None
    state.levels, state.parameters = (array.copy() for array in state.steady_state())
    kept.setup = kept.setup.copy()
    kept.setup.levels = state.levels.copy()
    if kept.path is not None:
        model = stacked(state, state.options["periods"])
        kept.path = kept.path.copy()
        terminal = model.row.entries(state.levels, state.exogenous, state.parameters)
        kept.path[-model.leads :, : model.count] = terminal[: model.count]
    state.warn(
        Message(
            "dsge.endval_steady",
            "endval_steady ends the path in the new steady state, as in Dynare 6. Dynare 5.3 ignores it.",
        ).at(statement.place.message)
    )


def find_path(state: State, model: Stacked, target: Array) -> Array:
    """Finds the path by Newton's method.

    If the whole shock is too large for Newton's method, it is applied a share at a time.
    """
    miss, solved = model.solve(target)
    if solved:
        return miss
    unshocked = np.tile(target[-1], (len(target), 1))
    path, share, step = unshocked, 0.0, 0.5
    while share < 1 and step > 1e-3:
        wanted = min(share + step, 1)
        start = target if wanted == 1 else unshocked + wanted * (target - unshocked)
        start = start.copy()
        start[model.lags : -model.leads, : model.count] = path[model.lags : -model.leads, : model.count]
        trial, solved = model.solve(start, steps=20)
        path, share, step = (trial, wanted, 2 * step) if solved else (path, share, (wanted - share) / 2)
    if share < 1:
        reached = f" It was solved for {share:.0%} of the shock." if share else ""
        raise NoSolution(
            f"no perfect-foresight path was found.{reached}{_worst(state, model.residuals(miss))}\n"
            "Check the initial and terminal values (put `steady;` after each block), or try a smaller shock."
        )
    return path


def _worst(state: State, residuals: Array) -> str:
    equations = state.system.equations.dynamic
    sizes = np.nan_to_num(np.abs(residuals[:, : len(equations)]), nan=np.inf, posinf=np.inf)
    lines = [
        f"\n  {equations[row].title}, in period {sizes[:, row].argmax() + 1}: "
        + (f"off by {worst:.3g}" if np.isfinite(worst) else "has no finite real value")
        for row in np.argsort(-sizes.max(axis=0), kind="stable")[:5]
        if (worst := sizes[:, row].max()) > 1e-10
    ]
    return " The worst equations are:" + "".join(lines) if lines else " The equations do not determine it."


def _report(state: State, statement: Statement, model: Stacked, path: Array) -> Run:
    """Makes the run's tables and notes. Paths run from period 0, the initial state, to the last."""
    variables, shocks = list(state.system.names.variables), list(state.system.names.shocks)
    rows, dates = path[model.lags - 1 : -model.leads], range(model.periods + 1)
    levels, exogenous, terminal = (
        rows[:, : len(variables)],
        rows[:, model.count :],
        path[-1].copy(),
    )
    terminal[model.settling] = rows[-1, model.settling]
    data = {
        "periods": model.periods,
        "parameters": by_name(state.system.names.parameters, state.parameters),
        "paths": by_name(variables, levels.T),
        "exogenous": by_name(shocks, exogenous.T),
        "terminal": by_name(variables, terminal[: len(variables)]),
    }
    few = sorted({*(date for date in (0, 1, 2, 5, 10, 20) if date < model.periods), model.periods})
    grids = {
        "summary": Grid("Levels, by period", variables, few, levels[few].T),
        "paths": Grid("Paths", dates, variables, levels, "period", printed=False),
        "exogenous": Grid("Exogenous paths", dates, shocks, exogenous, "period", printed=False),
    }
    notes = _terminal_notes(state, model, path)
    if not state.system.equations.linear:
        notes.append(
            Message(
                "dsge.precise_path",
                "The path is solved to full precision. Dynare by default stops at a residual of 1e-5, so "
                "its figures can differ a little.",
            )
        )
    if state.system.equations.constraints:
        notes.append(
            Message("dsge.no_bounds_here", "As in Dynare, no bound or constraint is imposed in this command.")
        )
    if state.memory(Surprises).given:
        notes.append(
            Message(
                "dsge.surprises_unused",
                "As in Dynare, shocks(surprise) plays no part here. To have those foreseen, write `shocks;`.",
            )
        )
    if free := model.undetermined(path):
        notes.append(
            Message(
                "dsge.arbitrary",
                "In some periods no equation determines {names}, so its values there are arbitrary.",
                names=listing(free),
            )
        )
    return Run(statement.name, statement.place, data, grids, notes)


def _terminal_notes(state: State, model: Stacked, path: Array) -> list[str]:
    """Says which variables have not reached their terminal values, and what to do.

    The terminal values matter only for the variables with a lead.
    """
    led = {column for column in model.columns[model.shifts > 0] if column < len(state.levels)}
    ahead = sorted(led.difference(model.settling))
    moved = np.abs(path[:, ahead] - path[-1, ahead])
    far = moved[-model.leads - 1] > 0.01 * moved.max(axis=0) + 1e-9 * (1 + np.abs(path[-1, ahead]))
    if not far.any():
        return []
    resting = model.residuals(np.tile(path[-1], (len(path), 1)))
    advice = (
        Message("dsge.raise_periods", "Raise `periods`, unless the variable has a unit root.")
        if np.abs(resting).max() < TOLERANCE * max(np.abs(path[-1]).max(), 1)
        else Message(
            "dsge.terminal_not_steady",
            "Those are not a steady state: if they should be, put `steady;` after their block.",
        )
    )
    names = listing(model.names[column] for column in np.array(ahead)[far])
    return [
        Message(
            "dsge.short_of_terminal",
            "By the last period, {names} had not reached the terminal values. {advice}",
            names=names,
            advice=advice,
        )
    ]
