"""The cells and stocks nearest to the first guess, in cross-entropy, that balance and meet the targets.

    min sum_k weight_k |x0_k| (z_k ln z_k - z_k + 1),   z = x / x0,   subject to  A x = b

A bound, or a target that is only to be neared, adds one more positive unknown: the room left below the
bound, or the total itself.
"""

from dataclasses import dataclass

import numpy as np
from _inputs import Inputs, Target
from _measures import Measures, Sum

from cge.common.errors import NoSolution

# A published total counts for ten times as much as a guessed cell of the same size.
PUBLISHED_WEIGHT = 10.0


@dataclass(frozen=True)
class Condition:
    """weights . x = value + spare, where `spare` is an unknown with this first guess (or absent, at 0)."""

    weights: Sum
    value: float = 0.0
    spare: float = 0.0
    weight: float = 1.0


def estimate(inputs: Inputs, measures: Measures) -> Sum:
    guess = np.array(list(inputs.guess.values()))
    identities = [Condition(measures.paid(name) - measures.paid("*", name)) for name in measures.names]
    identities += [
        Condition(measures.pick("assets", name, "*") - measures.pick("liabilities", name, "*"))
        for name in measures.rates
    ]
    linear = [target for target in inputs.targets if target.measure != "utility"]
    curved = [target for target in inputs.targets if target.measure == "utility"]
    fixed = identities + [c for target in linear for c in _conditions(target, measures, guess)]
    x = guess
    for _ in range(100):  # utility is not linear: take its tangent again until the answer stands still
        tangents = [c for target in curved for c in _conditions(target, measures, x)]
        previous, x = x, _least_entropy(guess, fixed + tangents)
        if np.allclose(x, previous, rtol=1e-11, atol=0):
            return x
    raise NoSolution("The estimate does not settle. Set the utility target's hold to compare.")


def _conditions(target: Target, measures: Measures, guess: Sum) -> list[Condition]:
    part, whole = measures.of(target, guess)

    def above(level: float) -> Condition:
        """The measure less this level: linear for a share too."""
        return Condition(part, level) if whole is None else Condition(part - level * whole)

    size = 1.0 if whole is None else abs(float(whole @ guess))
    if target.hold == "exact":
        return [above(target.value)]
    if target.hold == "near":
        return [Condition(part, spare=target.value * size, weight=PUBLISHED_WEIGHT)]
    if target.hold == "rounding":
        room = target.rounding * size
        low, high = above(target.value - target.rounding), above(target.value + target.rounding)
        return [Condition(low.weights, low.value, room), Condition(high.weights, high.value, -room)]
    if target.hold == "ceiling":
        high = above(target.value)
        room = max(high.value - float(high.weights @ guess), 0.05 * size)
        return [Condition(high.weights, high.value, -room)]
    return []


def _least_entropy(guess: Sum, conditions: list[Condition]) -> Sum:
    """Newton's method on the dual, whose solution is x = x0 exp(sign(x0) A'm / weight)."""
    spared = [i for i, condition in enumerate(conditions) if condition.spare]
    matrix = np.hstack([[condition.weights for condition in conditions], -np.eye(len(conditions))[:, spared]])
    values = np.array([condition.value for condition in conditions])
    x = np.concatenate([guess, [conditions[i].spare for i in spared]])
    weight = np.concatenate([np.ones(len(guess)), [conditions[i].weight for i in spared]])
    for _ in range(200):
        gap = values - matrix @ x
        if (np.abs(gap) <= 1e-13 * (np.abs(matrix) @ np.abs(x))).all():
            return x[: len(guess)]
        hessian = (matrix * np.abs(x) / weight) @ matrix.T
        # Some identities follow from the others, and the ridge lets that be.
        step = np.linalg.solve(hessian + np.diag(1e-12 * hessian.diagonal() + 1e-30), gap)
        growth = np.sign(x) * (step @ matrix) / weight
        x = x * np.exp(growth / max(1.0, np.abs(growth).max()))
    raise NoSolution("The targets contradict each other. Loosen the hold of one that you changed.")
