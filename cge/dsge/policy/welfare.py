"""The value of the planner's objective, summed over time."""

import numpy as np

from cge.common import Array, InputError, Message
from cge.dsge.commands.stoch_simul import initial_states
from cge.dsge.grid import Grid
from cge.dsge.language.equations import DISCOUNT, Planner
from cge.dsge.language.errors import Unsupported
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.welfare import Welfare
from cge.dsge.outputs import Outputs
from cge.dsge.paths import Foresight, stacked
from cge.dsge.results import Run
from cge.dsge.state import State


def add_welfare(state: State, run: Run) -> None:
    """Adds to a run the welfare that the latest solution or perfect-foresight path gives."""
    planner, kept = state.system.equations.planner, state.memory(Outputs)
    if not planner:
        raise InputError("there is no planner. Put planner_objective and ramsey_model before this command.")
    if not (kept.solution or kept.foreseen):
        raise InputError("there is no policy to evaluate. Put stoch_simul or perfect_foresight_solver first.")
    discount = state.parameters[state.system.names.parameters[DISCOUNT]]
    if discount >= 1:
        run.notes.append(Message("dsge.no_welfare", "Without discounting, welfare has no finite value."))
        return
    found = (_along_path if kept.foreseen else _under_rule)(state, planner, discount, run)
    run.data["welfare"] = found
    printed = run.command == "evaluate_planner_objective" or not state.options.get("noprint")
    run.grids["welfare"] = Grid(
        "Welfare", list(found), ["value"], np.array([*found.values()]), "measure", printed
    )
    conditional = found.get("conditional", {name: found[name] for name in list(found)[1:]})
    kept.fields["planner_objective_value"] = {
        "unconditional": found["unconditional"],
        "conditional": conditional,
    }


def _along_path(state: State, planner: Planner, discount: float, run: Run) -> dict[str, float]:
    """Sums the objective along the path, and takes its last period to go on for ever."""
    model = stacked(state, state.options["periods"])
    path = state.memory(Foresight).current_path(model)[model.lags : -model.leads, : len(state.levels)]
    objective = state.system.with_slopes(planner.objective)
    values = np.array([objective.matrix(row, state.exogenous, state.parameters)[0, 0] for row in path])
    forever = values[-1] / (1 - discount)
    total = discount ** np.arange(len(values)) @ values + discount ** len(values) * forever
    return {"unconditional": forever, "conditional": total}


def _under_rule(state: State, planner: Planner, discount: float, run: Run) -> dict[str, float]:
    solution = state.memory(Outputs).solution
    assert solution
    rule, order = solution._rule, state.options.get("order", 2) if planner.commits else 2
    if rule.loglinear or order > 2:
        raise Unsupported("welfare is not supported with loglinear or order=3. Use order=2.")
    objective = state.system.with_slopes(planner.objective)
    terms = objective.matrix(rule.steady[: rule.declared], rule.exogenous, state.parameters)
    welfare = Welfare(rule, state.covariance, terms, discount, order)
    shocks = np.zeros(len(rule.exogenous))
    for known in state.known_shocks:
        if known.period == 1:
            shocks[known.shock] = known.value - rule.exogenous[known.shock]
    start = initial_states(state, rule)
    promises = _is_multiplier(state, rule)
    timeless = np.where(promises, 0, 0.0 if start is None else start)
    unbound = np.where(promises, -rule.steady[rule.states], timeless)
    run.notes += _notes(state, rule, order)
    return {
        "unconditional": welfare.unconditional(),
        "steady_initial_multiplier": welfare.conditional(timeless, shocks),
        "zero_initial_multiplier": welfare.conditional(unbound, shocks),
    }


def _is_multiplier(state: State, rule: Rule) -> Array:
    """Tells which states are the planner's multipliers, at any lag."""
    holds, names = state.system.dynamics.holds, [rule.variables[at] for at in rule.states]
    return np.array(
        [holds.get(name, (name,))[0] in state.system.names.multipliers for name in names], dtype=bool
    )


def _notes(state: State, rule: Rule, order: int) -> list[str]:
    notes: list[str] = []
    if order == 1:
        notes.append(
            Message(
                "dsge.first_order_welfare",
                "At first order, welfare leaves out the cost of fluctuations. To count it, use order=2.",
            )
        )
    if not state.known_shocks and (state.memory(Outputs).simulation is not None or rule.exogenous.any()):
        notes.append(
            Message(
                "dsge.welfare_without_shock",
                "Conditional welfare starts with no shock. Dynare starts it with the first row of "
                "oo_.exo_simul, which after a simulation is a random draw.",
            )
        )
    if (_is_multiplier(state, rule) & (rule.states >= rule.declared)).any():
        notes.append(
            Message(
                "dsge.older_multipliers",
                "Zero initial multipliers are zero at every lag. Dynare 5.3 sets only the first lag to zero.",
            )
        )
    return notes
