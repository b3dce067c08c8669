"""The steady state: from the file's closed form if it has one, or else by search."""

import numpy as np

from cge.common import Array, InputError, NoSolution, joined, listing
from cge.dsge.language.equations import DISCOUNT
from cge.dsge.language.errors import placed
from cge.dsge.numerics.roots import Problem, find_root
from cge.dsge.numerics.system import System

TOLERANCE = 1e-5  # Dynare's, for a steady state that the user supplies


def find_steady_state(
    system: System, guess: Array, exogenous: Array, parameters: Array, tolerance: float = TOLERANCE
) -> tuple[Array, Array]:
    """Gives the steady state, and the parameters, some of which a closed form may have set."""
    levels, parameters = closed_form(system, guess, exogenous, parameters)
    problem = Problem(
        lambda point: system.static_residuals.entries(point, exogenous, parameters),
        lambda point: system.static_jacobian.matrix(point, exogenous, parameters),
        lambda point: system.static_terms.entries(point, exogenous, parameters),
        system.static_blocks,
    )
    if system.equations.planner:
        from cge.dsge.numerics import planner

        levels, parameters = planner.steady_state(system, problem, levels, exogenous, parameters)
        left = system.static_residuals.entries(levels, exogenous, parameters)
        if not np.abs(left).max() <= tolerance:
            raise NoSolution(planner.no_steady_state(system, worst_equations(system, left)))
        return levels, parameters
    left = problem.residuals(levels)
    if system.closed_form:
        if np.abs(left).max() <= tolerance or tolerance == np.inf or problem.is_root(levels):
            return levels, parameters
        raise NoSolution(
            f"the steady state given by {system.closed_form.title} does not solve the model."
            f"{worst_equations(system, left)}\nCorrect these equations, or the steady state."
        )
    if np.all(np.abs(left) <= 1e-14 * problem.terms(levels)) and np.isfinite(left).all():  # only rounding
        return levels, parameters
    levels, solved = find_root(problem, guess)
    if solved:
        return levels, parameters
    # With a unit root and rounded parameters there may be no exact solution. Dynare accepts a near one.
    for near in (guess, levels):
        allowed = np.minimum(tolerance, 1e-4 * problem.terms(near) + 1e-300)
        if np.all(np.abs(problem.residuals(near)) <= allowed):
            return near, parameters
    raise NoSolution(
        f"no steady state was found.{worst_equations(system, problem.residuals(levels))}\nCheck these "
        f"equations "
        "and their parameters, then give better starting values in `initval`, or a `steady_state_model` "
        "block."
    )


def run_off(system: System, guess: Array, levels: Array, exogenous: Array, parameters: Array) -> list[str]:
    """Names the variables that a search has sent down until they no longer matter, as with the log of 0."""
    if system.closed_form or not (fallen := levels < np.minimum(guess, 0) - 10).any():
        return []
    slopes = np.abs(system.static_jacobian.matrix(levels, exogenous, parameters))
    faint = (slopes <= 1e-7 * np.maximum(slopes.max(axis=1, keepdims=True), 1e-2)).all(axis=0)
    return np.compress(fallen & faint, list(system.names.variables)).tolist()


def find_within_bounds(system: System, guess: Array, exogenous: Array, parameters: Array) -> Array:
    """Searches for the steady state in which the equations obey their `mcp` tags."""
    check_parameters(system, parameters, set())
    residuals, jacobian = system.static_within_bounds
    problem = Problem(
        lambda point: residuals.entries(point, exogenous, parameters),
        lambda point: jacobian.matrix(point, exogenous, parameters),
    )
    levels, solved = find_root(problem, guess)
    if not solved:
        raise NoSolution(
            "no steady state was found within the bounds."
            f"{worst_equations(system, problem.residuals(levels))}"
            "\nCheck the `mcp` tags, then give better starting values in `initval`."
        )
    return levels


def closed_form(system: System, guess: Array, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
    """Gives what the file says that the steady state is, unchecked."""
    form = system.closed_form
    if np.isnan(parameters).any():
        check_parameters(system, parameters, form.assigned - form.needed if form else set())
    if not form:
        return guess, parameters
    levels, parameters = form(guess, exogenous, parameters)
    if not np.isfinite(levels.sum() + parameters[system.used_parameters].sum()):
        advice = (
            "has no finite real value in the steady state. Look for an unset parameter, a division by zero, "
            "or the log or power of a negative number."
        )
        raise NoSolution(joined([form.first_fault(levels, parameters), advice]))
    return levels, parameters


def check_parameters(system: System, parameters: Array, set_later: set[str]) -> None:
    needed = system.closed_form.needed if system.closed_form else ()
    unset = [
        name
        for name, value, used in zip(system.names.parameters, parameters, system.used_parameters, strict=True)
        if np.isnan(value) and (used or name in needed) and name not in set_later
    ]
    if unset == [DISCOUNT]:
        raise InputError(
            "the planner's discount factor is not set yet. Put ramsey_model before this command."
        )
    if unset:
        what = (
            f'the parameter "{unset[0]}" has' if len(unset) == 1 else f"the parameters {listing(unset)} have"
        )
        raise InputError(
            placed(
                system.names.places[unset[0]],
                f"{what} no value. Write `{unset[0]} = ...;` before the first command.",
            )
        )


def worst_equations(system: System, residuals: Array, most: int = 5) -> str:
    sizes = np.nan_to_num(np.abs(residuals), nan=np.inf, posinf=np.inf)
    finite = sizes[np.isfinite(sizes)].max(initial=0)
    worst = [row for row in np.argsort(-sizes, kind="stable")[:most] if sizes[row] > 1e-7 * finite]
    lines = [
        f"\n  {system.equations.static[row].title}: "
        + (f"off by {residuals[row]:.3g}" if np.isfinite(sizes[row]) else "has no finite real value")
        for row in worst
    ]
    return " The worst equations are:" + "".join(lines)
