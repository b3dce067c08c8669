"""A solved model as the Kalman filter sees it, and what is believed of its first period.

    z[t] = transition z[t-1] + impact e[t],    e ~ N(0, shock_covariance)
    y[t] = z[t][observed] + u[t],              u ~ N(0, error_covariance)

z and y are deviations from the steady state and from any trend.
"""

from dataclasses import dataclass
from enum import IntEnum
from typing import Any, NamedTuple

import numpy as np
import scipy.linalg

from cge.common import Array, NoSolution
from cge.dsge.numerics.rule import Rule

UNIT_ROOT = 1 - 1e-6


class Start(IntEnum):
    """The ways to start the filter, numbered as Dynare's `lik_init`."""

    STATIONARY = 1
    WIDE = 2
    DIFFUSE = 3


class FirstPeriod(NamedTuple):
    """The distribution of the first state: z[1] has this `variance`, plus an infinite one along the columns
    of `diffuse`.
    """

    variance: Array
    diffuse: Array


@dataclass(frozen=True)
class StateSpace:
    transition: Array
    impact: Array
    shock_covariance: Array
    observed: Array
    error_covariance: Array

    @classmethod
    def of(
        cls, rule: Rule, rows: Array, shocks: Array, observed: Any = (), errors: Array | None = None
    ) -> "StateSpace":
        """Puts a decision rule in state-space form.

        z holds the variables at `rows`, in order. They include the lagged and the `observed` ones.
        """
        transition = np.zeros((len(rows), len(rows)))
        transition[:, rows.searchsorted(rule.states)] = rule.transition[rows]
        errors = np.zeros((len(observed), len(observed))) if errors is None else errors
        return cls(transition, rule.impact[rows], shocks, rows.searchsorted(observed), errors)

    @property
    def noise(self) -> Array:
        return self.impact @ self.shock_covariance @ self.impact.T

    def first_period(self, start: Start) -> FirstPeriod:
        size = len(self.transition)
        if start is Start.STATIONARY:
            return FirstPeriod(stationary_variance(self.transition, self.noise), np.empty((size, 0)))
        if start is Start.WIDE:  # Harvey and Phillips (1979)
            return FirstPeriod(10 * np.eye(size), np.empty((size, 0)))
        return self._diffuse()

    def _diffuse(self) -> FirstPeriod:
        """Gives the first period's distribution when there are unit roots.

        As in Dynare, the unknown start is measured in the lagged variables of the period before.
        """
        lagged, noise = abs(self.transition).max(axis=0) >= 1e-10, self.noise
        if not lagged.any():
            return FirstPeriod(noise, np.empty((len(noise), 0)))
        triangle, basis, roots = scipy.linalg.schur(
            self.transition[lagged][:, lagged],
            sort=lambda real, imaginary: np.hypot(real, imaginary) > UNIT_ROOT,
        )
        pushes = basis[:, roots:].T @ noise[lagged][:, lagged] @ basis[:, roots:]
        trending, stable = np.hsplit(self.transition[:, lagged] @ basis, [roots])
        variance = noise + stable @ stationary_variance(triangle[roots:, roots:], pushes) @ stable.T
        # Adding to an infinite variance changes nothing, and keeps the finite part invertible.
        return FirstPeriod(variance + noise.max() * trending @ trending.T, trending)


def stationary_variance(transition: Array, noise: Array) -> Array:
    """Solves V = A V A' + noise. Each step doubles the periods summed, which beats SciPy on small models."""
    variance, power = noise, transition
    for _ in range(25):
        variance = variance + power @ variance @ power.T
        power = power @ power
        if (size := np.vdot(power, power)) < 1e-22:
            return variance
        if size > 1e100:
            break
    raise has_unit_root()


def has_unit_root() -> NoSolution:
    return NoSolution(
        "the model has a unit root, so its variables have no finite variance. Add the option diffuse_filter, "
        "or write the model in stationary variables."
    )


def square_root(covariance: Array) -> Array:
    """Gives a matrix S with S S' = covariance, which may be singular."""
    root, failed = scipy.linalg.lapack.dpotrf(covariance, lower=1) if covariance.size else (covariance, 0)
    if not failed:
        return root
    scale = np.sqrt(covariance.diagonal())
    divisor = np.where(scale > 0, scale, 1)
    sizes, directions = np.linalg.eigh(covariance / np.outer(divisor, divisor))
    if sizes[0] < -1e-10:
        raise NoSolution("the correlations contradict each other. Make them smaller.")
    return scale[:, None] * directions * np.sqrt(sizes.clip(0))
