"""Optimal rules from Python."""

import warnings
from collections.abc import Mapping, Sequence
from dataclasses import replace

from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Statement
from cge.dsge.model import Model
from cge.dsge.policy.problem import STARTS, RuleProblem, add_bounds, add_weight, set_coefficients
from cge.dsge.results import Run
from cge.dsge.runner import execute, statements_to_run
from cge.dsge.state import State


def optimal_rule(
    model: Model,
    *,
    start: Mapping[str, float] | None = None,
    weights: Mapping[str | tuple[str, str], float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    parameters: Mapping[str, float] | None = None,
    starts: int = STARTS,
    frontier: Sequence[str] = (),
    seed: int = 0,
) -> Run:
    """Runs `osr`, whether or not the file does. What is not given is as the file sets it.

    `start` names the coefficients to choose, and where to search from. `weights` are by variable, or by pair
    for a covariance. `parameters` are held at the values given. `frontier` names two variables.
    """
    (state, command), file = _before_osr(model, parameters or {}), model.path.name
    problem = state.memory(RuleProblem)
    if start is not None:
        set_coefficients(state, start, file)
        for name, value in start.items():
            state.parameters[model._position(name, value)] = state.overrides.get(name, value)
        problem.bounds = {name: problem.bounds[name] for name in start if name in problem.bounds}
    if weights is not None:
        problem.weights = {}
        for key, weight in weights.items():
            add_weight(state, (key, key) if isinstance(key, str) else key, weight, file)
    for name, (low, high) in (bounds or {}).items():
        add_bounds(state, name, low, high, file)
    pair = frontier.replace(",", " ").split() if isinstance(frontier, str) else list(frontier)
    problem.starts, problem.frontier = starts, pair
    state.seed, state.warnings = seed, []
    run = execute(state, command)
    assert run is not None
    for message in state.warnings:
        warnings.warn(message, stacklevel=2)
    return run


def _before_osr(model: Model, parameters: Mapping[str, float]) -> tuple[State, Statement]:
    """Gives the state at the file's first osr. If it has none, its first stoch_simul stands in for one."""
    if any(statement.name == "osr" for statement in model._statements):
        state = model._blank(parameters)
        for statement in statements_to_run(state, model._statements):
            if statement.name == "osr":
                return state, statement
            execute(state, statement)
    simulations = (statement for statement in model._statements if statement.name == "stoch_simul")
    first = next(simulations, Statement("osr", Place(model.path.name, 1)))
    options = {name: value for name, value in first.options.items() if name != "order"}
    return model._calibrate(parameters), replace(first, name="osr", options=options)
