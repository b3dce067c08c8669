"""MATLAB's searches for a root or a minimum, done by our own methods and SciPy's."""

from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np

from cge.common import Array
from cge.dsge.matlab.arrays import column, matrix, tidy
from cge.dsge.matlab.parse import CannotRun
from cge.dsge.numerics.roots import Problem, find_root


def _remembered(function: Callable[[Array], Array]) -> Callable[[Array], Array]:
    """Spares the user's slow code a second call at a point where the search has just been."""
    at_bytes = lru_cache(maxsize=1_000)(lambda point: function(np.frombuffer(point)))
    return lambda point: at_bytes(point.tobytes())


def search(name: str, function: Callable[[Any], Any], start: Any) -> tuple:
    """Does `fsolve`, `fzero` or `csolve`, with the results that each returns."""
    guess = matrix(start).astype(float)
    bracket = guess.ravel() if name == "fzero" and guess.size == 2 else None
    form = (1, 1) if bracket is not None else guess.shape

    @_remembered
    def residuals(point: Array) -> Array:
        return matrix(function(tidy(point.reshape(form, order="F")))).astype(float).ravel(order="F")

    def jacobian(point: Array) -> Array:
        steps = np.diag(1e-7 * (np.abs(point) + 1e-2))
        return np.column_stack([(residuals(point + h) - residuals(point)) / h.sum() for h in steps])

    if bracket is not None:
        from scipy.optimize import brentq

        guess = np.array([brentq(lambda x: residuals(np.array([x]))[0], *bracket)])
    root, solved = find_root(Problem(residuals, jacobian), guess.ravel(order="F"))
    point = tidy(root.reshape(form, order="F"))
    if name == "csolve":
        return point, 0.0 if solved else 4.0
    return point, column(residuals(root)), 1.0 if solved else -2.0, {}


def minimise(call: Callable[..., tuple], function: Any, start: Any, *given: Any) -> tuple:
    """Does `fmincon(f, x0, A, b, Aeq, beq, lower, upper, nonlinear, options)`."""
    from scipy.optimize import Bounds, LinearConstraint, minimize

    guess, more = matrix(start).astype(float), given[8:]
    parts = [*given, *[np.zeros((0, 0))] * 7][:7]
    slopes, most, equal_slopes, equal, lower, upper = (matrix(part).astype(float) for part in parts[:6])

    def result(of: Any, which: int, point: Array) -> Array:
        return matrix(call(of, tidy(point.reshape(guess.shape, order="F")), *more)[which]).ravel(order="F")

    point, constraints = guess.ravel(order="F"), list[Any]()
    if slopes.size:
        constraints.append(LinearConstraint(slopes, ub=most.ravel()))
    if equal_slopes.size:
        constraints.append(LinearConstraint(equal_slopes, equal.ravel(), equal.ravel()))
    for which, kind in enumerate(("ineq", "eq") if not isinstance(parts[6], np.ndarray) else ()):
        if result(parts[6], which, point).size:
            constraints.append({"type": kind, "fun": lambda at, which=which: -result(parts[6], which, at)})
    found = minimize(
        lambda at: result(function, 0, at).item(),
        point,
        method="SLSQP",
        jac="3-point",
        bounds=Bounds(lower.ravel() if lower.size else -np.inf, upper.ravel() if upper.size else np.inf),
        constraints=constraints,
        options={"ftol": 1e-13, "maxiter": 500},
    )
    if not found.success:
        raise CannotRun("our search for fmincon's minimum failed")
    return tidy(found.x.reshape(guess.shape, order="F")), float(found.fun), 1.0, {}
