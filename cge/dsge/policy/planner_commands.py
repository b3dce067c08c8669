"""Declares the commands of optimal policy. Welfare is worked out in `welfare`, which few files need."""

import math

from cge.common import InputError, Message
from cge.dsge.commands.record import command
from cge.dsge.commands.stoch_simul import OPTIONS, Listed, simulate_and_report
from cge.dsge.commands.values import number
from cge.dsge.language.equations import DISCOUNT
from cge.dsge.language.keywords import Form, Role
from cge.dsge.language.options import NAMES, NEUTRAL, Kind
from cge.dsge.language.syntax import Statement
from cge.dsge.results import Run
from cge.dsge.state import State

_PLANNER = {
    "planner_discount": Kind("a formula", lambda value: value),
    "instruments": NAMES,
    "planner_discount_latex_name": NEUTRAL,
}
_SEARCH = dict.fromkeys(("maxit", "discretionary_tol"), NEUTRAL)


@command("ramsey_model", Role.SETS, _PLANNER, formula="planner_discount")
def ramsey_model(state: State, statement: Statement) -> None:
    """Sets the planner's discount factor. The planner's conditions joined the model when it was loaded."""
    given = statement.options.get("planner_discount")
    if given is True:
        raise InputError("planner_discount needs a value, as in planner_discount=beta.")
    discount = number(state, given) if given else 1.0
    if not 0 < discount <= 1:
        raise InputError(f"planner_discount must lie above 0 and at most at 1, but it is {discount:g}.")
    if not given:
        state.warn(
            Message(
                "dsge.no_discount",
                "as in Dynare, the planner's discount factor is 1 here, as planner_discount is not given.",
            ).at(statement.place.message)
        )
    state.set_parameter(DISCOUNT, discount, statement.place)


@command("ramsey_policy", Role.COMPUTES, OPTIONS | _PLANNER, form=Form.NAMES, formula="planner_discount")
@command(
    "discretionary_policy",
    Role.COMPUTES,
    OPTIONS | _PLANNER | _SEARCH,
    form=Form.NAMES,
    formula="planner_discount",
)
def optimal_policy(state: State, statement: Statement) -> Run:
    """Solves for the optimal policy, simulates the model under it, and gives its welfare."""
    from cge.dsge.policy.welfare import add_welfare

    commits = statement.name == "ramsey_policy"
    if not commits and statement.options.get("order", 1) != 1:
        raise InputError("discretionary_policy works at first order. Remove the option order.")
    unset = math.isnan(state.parameters[state.system.names.parameters[DISCOUNT]])
    if "planner_discount" in statement.options or not commits or unset:
        ramsey_model(state, statement)
    state.options |= {name: value for name, value in statement.options.items() if name in OPTIONS}
    state.memory(Listed).variables = statement.symbols
    run = simulate_and_report(state, statement)
    assert run.solution
    state.levels = run.solution._levels.copy()
    add_welfare(state, run)
    return run


@command("evaluate_planner_objective", Role.COMPUTES, {})
def evaluate_planner_objective(state: State, statement: Statement) -> Run:
    """Gives welfare under the policy that the last command solved for."""
    from cge.dsge.policy.welfare import add_welfare

    run = Run(statement.name, statement.place)
    add_welfare(state, run)
    return run
