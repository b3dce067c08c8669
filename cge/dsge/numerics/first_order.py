"""The stable solution of A y[-1] + B y + C E y[+1] + D u = 0, by the QZ decomposition (Klein, 2000)."""

from typing import Any

import numpy as np

from cge.common import Array, Message, NoSolution, joined, listing
from cge.dsge.numerics.lapack import lapack
from cge.dsge.numerics.rule import STABLE_BELOW, Rule
from cge.dsge.numerics.system import Dynamics, System


class BlanchardKahn(NoSolution):
    """There is no stable solution, or there are many."""

    def __init__(self, roots: Array, forward: int, stable_below: float) -> None:
        super().__init__(roots, forward, stable_below)
        self.roots, self.forward, self.unstable = roots, forward, int((roots >= stable_below).sum())

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        return Message(
            "dsge.blanchard_kahn", "the Blanchard-Kahn conditions fail: {reason}", reason=self.reason
        )

    @property
    def reason(self) -> Message:
        """Which condition fails, the roots that show it, and what to check."""
        count = Message(
            "dsge.root_count",
            "{unstable} root(s) outside the unit circle for {forward} forward-looking variable(s)",
            unstable=self.unstable,
            forward=self.forward,
        )
        if self.unstable > self.forward:
            verdict = Message(
                "dsge.no_stable_solution", "there is no stable solution, with {count}.", count=count
            )
        elif self.unstable < self.forward:
            verdict = Message(
                "dsge.indeterminacy", "the solution is not unique (indeterminacy), with {count}.", count=count
            )
        else:
            verdict = Message(
                "dsge.rank_condition",
                "there are {count}, but the rank condition fails: they belong to other variables.",
                count=count,
            )
        nearest = sorted(sorted(self.roots, key=lambda root: abs(np.log(root + 1e-300)))[:30])
        moduli = [f"{round(root, 9):.5g}" for root in nearest]
        if len(self.roots) <= 30:
            roots = Message("dsge.moduli", "Moduli of the roots: {moduli}.", moduli=moduli)
        else:
            roots = Message("dsge.nearest_moduli", "The 30 moduli nearest to 1: {moduli}.", moduli=moduli)
        advice = Message(
            "dsge.check_timing",
            "Check the timing of stocks (k(-1) is what was chosen last period), and the signs and "
            "strength of policy rules.",
        )
        return joined([verdict, roots, advice], "\n")


def failure_code(error: NoSolution) -> float:
    """Gives Dynare's `info` for a failure: too many unstable roots, too few, their rank, or any other."""
    excess = np.sign(error.unstable - error.forward) if isinstance(error, BlanchardKahn) else None
    return {1: 3.0, -1: 4.0, 0: 5.0, None: 20.0}[excess]


def solve_first_order(
    system: System, steady: Array, exogenous: Array, parameters: Array, stable_below: float = STABLE_BELOW
) -> Rule:
    model = system.dynamics
    levels = model.levels.entries(steady, exogenous, parameters)
    jacobian = model.jacobian.matrix(steady, exogenous, parameters)
    if not np.isfinite(jacobian.sum()):
        raise NoSolution(
            f"{_equations(system, ~np.isfinite(jacobian).all(axis=1))} cannot be differentiated at the "
            f"steady "
            "state. Look for a root, a log or a ratio of a variable whose steady state is 0."
        )
    # Each variable is measured against its steady state, and each equation against its largest term.
    units = np.abs(levels)
    units[units < 1e-6] = 1.0
    dated = jacobian[:, : len(model.dated)]
    dated *= units[model.dated]
    jacobian /= np.abs(dated).max(axis=1, initial=1e-300, keepdims=True)

    lagged, current, led, shocks = model.split(jacobian)
    expected, roots = _stable_manifold(system, dated, stable_below)
    current[:, model.states] += led @ expected
    _, _, slopes, singular = lapack().dgesv(current, np.concatenate((lagged, shocks, led[:, :1]), axis=1))
    if singular:
        raise _singular(system, model.jacobian.matrix(steady, exogenous, parameters))
    slopes *= -units[:, None]
    count = len(model.states)
    transition, impact = slopes[:, :count] / units[model.states], slopes[:, count : count + len(exogenous)]
    return Rule(
        model.variables, len(steady), model.states, levels, transition, impact, roots, parameters, exogenous
    )


def _stable_manifold(system: System, jacobian: Array, stable_below: float) -> tuple[Array, Array]:
    """Works out how the forward-looking variables depend on the states, and the moduli of the roots."""
    model = system.dynamics
    states, forward = len(model.states), len(model.forward)
    today, tomorrow = _pencil(system, model, jacobian)
    if not len(today):
        return np.zeros((0, 0)), np.zeros(0)
    # Given in this order, the stable roots tend to come out first, and few need moving.
    tomorrow, today, _, real, imaginary, size, _, basis, _, failed = lapack().dgges(
        _unsorted, tomorrow, today, jobvsl=0, overwrite_a=1, overwrite_b=1
    )
    scale = np.hypot(real, imaginary)
    if failed or (size + scale).min() < 1e-10:
        raise _singular(system, jacobian)
    roots = np.divide(size, scale, out=np.full(len(size), np.inf), where=scale > 1e-13 * size)
    stable = roots < stable_below
    if np.count_nonzero(stable) != states:
        raise BlanchardKahn(roots, forward, stable_below)
    if not (states and forward):
        return np.zeros((forward, states)), roots
    ordered = lapack().dtgsen(stable, tomorrow, today, basis, basis, ijob=0, wantq=0)
    basis, failed = ordered[6], ordered[-1]
    factors, _, expected, singular = lapack().dgesv(basis[:states, :states].T, basis[states:, :states].T)
    if failed or singular or lapack().dgecon(factors, 1.0)[0] < 1e-12:
        raise BlanchardKahn(roots, forward, stable_below)
    return expected.T, roots


def _unsorted(*_: float) -> None:
    """Stands for the order that LAPACK asks for.

    Sorting afterwards saves a call into Python for each root.
    """


def _pencil(system: System, model: Dynamics, jacobian: Array) -> tuple[Array, Array]:
    """Gives the pencil tomorrow w[+1] = today w, for w = (states[-1], forward), less static variables."""
    states, count = len(model.states), len(model.static)
    moving = jacobian[:, model.moving_columns]
    if count:
        factors, reflections, _, _ = lapack().dgeqrf(jacobian[:, states + model.static])
        if np.abs(factors.diagonal()).min() < 1e-13:
            raise _singular(system, jacobian)
        if moving.size:
            moving = lapack().dormqr("L", "T", factors, reflections, moving, 64 * moving.shape[1])[0]
    pencil = model.identities.copy(order="F")
    pencil[: len(moving) - count, model.pencil_columns] = moving[count:]
    return -pencil[:, : len(pencil)], pencil[:, len(pencil) :]


def _singular(system: System, jacobian: Array) -> NoSolution:
    """Makes the error for a model that does not determine its variables.

    A singular pencil is singular at every growth rate, so any one shows which equations are to blame.
    """
    model = system.dynamics
    lagged, current, led, _ = model.split(jacobian.copy())
    current[:, model.states] += lagged / 0.737
    current[:, model.forward] += led * 0.737
    left, _, right = np.linalg.svd(current)
    free = [name for name, weight in zip(model.variables, right[-1], strict=True) if abs(weight) > 1e-6]
    return NoSolution(
        f"the linearised model does not determine {listing(free)}. One of these equations is empty or "
        f"repeats "
        f"the others (as by Walras' law): {_equations(system, np.abs(left[:, -1]) > 1e-6)}. Replace it."
    )


def _equations(system: System, chosen: Any) -> str:
    titles = [
        one.title for one, is_chosen in zip(system.equations.dynamic, chosen, strict=False) if is_chosen
    ]
    return "; ".join(titles[:8]) or "a term with a long lead"
