"""The steady state of a model with a planner."""

from collections.abc import Callable

import numpy as np

from cge.common import Array, NoSolution, listing
from cge.dsge.numerics.roots import Problem, find_root
from cge.dsge.numerics.system import System


def steady_state(
    system: System, problem: Problem, guess: Array, exogenous: Array, parameters: Array
) -> tuple[Array, Array]:
    """Gives the best candidate for the steady state, and the parameters there. The caller checks it.

    Under commitment, a closed form gives the steady state for any values of the instruments, so that only
    those are sought. Under discretion the steady state is the closed form, or else zero.
    """
    planner, form = system.equations.planner, system.closed_form
    assert planner
    if not planner.commits:
        return (guess if form else np.zeros_like(guess)), parameters
    with np.errstate(all="ignore"):
        start = _with_multipliers(system, guess, exogenous, parameters)
        if problem.is_root(start, 1e-13):
            return start, parameters
        if not (form and planner.instruments):
            found = find_root(problem, start)[0]
            _check_finite(system, start, found)
            return found, parameters
        instruments = [system.names.variables[name] for name in planner.instruments]

        def given(values: Array) -> tuple[Array, Array]:
            trial = guess.copy()
            trial[instruments] = values
            levels, changed = form(trial, exogenous, parameters)
            return _with_multipliers(system, levels, exogenous, changed), changed

        def residuals(values: Array) -> Array:
            try:
                levels, changed = given(values)
            except NoSolution:
                return np.full(len(guess), np.nan)
            return system.static_residuals.entries(levels, exogenous, changed)

        return given(_gauss_newton(residuals, guess[instruments]))


def _check_finite(system: System, start: Array, found: Array) -> None:
    """Refuses a search that has run off, since the conditions also hold in the limit of an endless gain."""
    far = np.abs(found) > 1e7 * np.abs(start).max(initial=1)
    if names := [name for name, is_far in zip(system.names.own_variables, far, strict=False) if is_far]:
        raise NoSolution(
            f"the search for the planner's steady state sends {listing(names)} off without limit, so there "
            "may be no optimum. Fix one instrument by an equation, or give other values in `initval`."
        )


def _with_multipliers(system: System, levels: Array, exogenous: Array, parameters: Array) -> Array:
    """Sets the multipliers that best fit the planner's conditions, which are linear in them."""
    count, levels = len(system.names.multipliers), levels.copy()
    levels[-count:] = 0
    left = system.static_residuals.entries(levels, exogenous, parameters)[count:]
    slopes = system.static_jacobian.matrix(levels, exogenous, parameters)[count:, -count:]
    if np.isfinite(left.sum() + slopes.sum()):
        levels[-count:] = np.linalg.lstsq(slopes, -left, rcond=None)[0]
    return levels


def _gauss_newton(residuals: Callable[[Array], Array], point: Array) -> Array:
    """Brings more residuals than unknowns as near to zero as it can."""
    left = residuals(point)
    for _ in range(200):
        steps = np.diag(1e-6 * (np.abs(point) + 1e-2))
        slopes = np.column_stack(
            [(residuals(point + h) - residuals(point - h)) / (2 * h.sum()) for h in steps]
        )
        if not np.isfinite(slopes.sum() + left.sum()):
            break
        step = np.linalg.lstsq(slopes, -left, rcond=None)[0]
        for length in 0.5 ** np.arange(20):
            if np.linalg.norm(trial := residuals(point + length * step)) < np.linalg.norm(left):
                point, left = point + length * step, trial
                break
        else:
            break
    return point


def no_steady_state(system: System, worst: str) -> str:
    """Says why the planner's problem has no steady state, given the `worst` equations."""
    if not system.names.multipliers:
        return (
            f"discretionary_policy needs a model in deviations from its steady state.{worst}\nRemove the "
            "constants, or give the steady state in `steady_state_model`."
        )
    advice = (
        f"{system.closed_form.title} must hold for any values of the instruments, and must not set them. "
        "Give their starting values in `initval`."
        if system.closed_form
        else "Give better starting values in `initval`, or a `steady_state_model` block that takes the "
        "instruments as given."
    )
    return f"no steady state of the planner's problem was found.{worst}\n{advice}"
