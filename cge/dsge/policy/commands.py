"""The command `osr`, and the statements that set its coefficients, its loss and its bounds."""

from cge.common import InputError, Message, listing
from cge.dsge.commands.record import command
from cge.dsge.commands.stoch_simul import OPTIONS, Listed, simulate_and_report
from cge.dsge.commands.values import number
from cge.dsge.language.errors import placed
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import NEUTRAL
from cge.dsge.language.syntax import Statement
from cge.dsge.policy.problem import RuleProblem, add_bounds, add_weight, set_coefficients
from cge.dsge.results import Run
from cge.dsge.state import State

_OPTIMISER = dict.fromkeys(("opt_algo", "optim", "maxit", "tolf", "silent_optimizer", "huge_number"), NEUTRAL)


@command("osr_params", Role.SETS, None, form=Form.NAMES)
def osr_params(state: State, statement: Statement) -> None:
    set_coefficients(state, statement.symbols, statement.place)


@command("optim_weights", Role.SETS, None, rows="weight")
def optim_weights(state: State, block: Statement) -> None:
    """Sets the loss, replacing any earlier one. As in Dynare, `y, pie 0.5;` weights a covariance once."""
    state.memory(RuleProblem).weights = {}
    for row in block.rows:
        add_weight(state, (row.names[0], row.names[-1]), number(state, row.cells[0]), row.place)


@command("osr_params_bounds", Role.SETS, None, rows="prior")
def osr_params_bounds(state: State, block: Statement) -> None:
    state.memory(RuleProblem).bounds = {}
    for row in block.rows:
        if row.keyword or len(row.cells) != 2 or None in row.cells:
            raise InputError(
                placed(row.place, "expected NAME, LOWER, UPPER; write -Inf or Inf for no bound.")
            )
        low, high = (number(state, cell) for cell in row.cells)
        add_bounds(state, row.names[0], low, high, row.place)


@command("osr", Role.COMPUTES, OPTIONS | _OPTIMISER, form=Form.NAMES)
def osr(state: State, statement: Statement) -> Run:
    """Finds the optimal rule, leaves it in place for later commands, and simulates the model under it."""
    from cge.dsge.policy.optimum import RuleFinder

    given, frontier = statement.options, state.memory(RuleProblem).frontier
    state.options |= {name: value for name, value in given.items() if name in OPTIONS} | {"order": 1}
    state.memory(Listed).variables = statement.symbols
    for name in (*statement.symbols, *frontier):
        state.system.names.position(name, "variable", statement.place)
    finder = RuleFinder(state)
    finder.find()
    state.parameters = finder.loss.base.copy()
    state.parameters[list(finder.loss.free.values())] = finder.best.point
    run = simulate_and_report(state, statement)
    finder.report(run)
    if frontier:
        finder.frontier(run, frontier)
    if tuning := [name for name in given if name in _OPTIMISER]:
        run.notes.append(
            Message(
                "dsge.optimiser_options",
                "These set Dynare's optimiser, and play no part in ours: {names}.",
                names=listing(tuning),
            )
        )
    if given.get("order", 1) != 1:
        run.notes.append(
            Message(
                "dsge.osr_first_order", "As in Dynare, osr works at first order, whatever order is asked for."
            )
        )
    if state.options.get("noprint"):
        run.grids = {name: grid._replace(printed=False) for name, grid in run.grids.items()}
    return run
