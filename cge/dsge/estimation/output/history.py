"""The sample as the model explains it at one set of values, and the forecast from its end."""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from cge.common import Array
from cge.dsge.estimation.filtering.smoother import Smoothed, contributions, propagate, smooth, updated_states
from cge.dsge.estimation.filtering.state_space import StateSpace, square_root
from cge.dsge.estimation.posterior.likelihood import Likelihood


class History:
    """The smoothed history of the model at one set of values.

    Paths have a row for each period and a column for each variable, auxiliaries included.
    """

    def __init__(self, likelihood: Likelihood, values: Array) -> None:
        self.likelihood, self.fit = likelihood, likelihood.fit(values, whole=True)
        self.space, self.periods = self.fit.space, len(self.fit.deviations)

    @cached_property
    def smoothed(self) -> Smoothed:
        return smooth(self.space, self.fit.first, self.fit.deviations)

    def levels(self, deviations: Array, after: int = 0) -> Array:
        """Adds the steady state and any trends to a path that starts `after` periods into the sample."""
        centre = np.tile(self.fit.rule.steady, (after + len(deviations), 1))
        centre[:, self.space.observed] = self.likelihood.centre(self.fit.rule, self.fit.slopes, len(centre))
        return centre[after:] + deviations

    @cached_property
    def updated(self) -> Array:
        return updated_states(self.space, self.fit.first, self.fit.deviations)

    def filtered(self, steps: int) -> Array:
        """Gives what is expected, in each period, of the one that is `steps` later."""
        return self.levels(self.updated @ np.linalg.matrix_power(self.space.transition, steps).T, steps)

    def contributions(self, from_first_period: bool) -> Array:
        return contributions(self.space, self.smoothed, from_first_period=from_first_period)

    def forecast(self, horizon: int, random: np.random.Generator | None = None) -> Array:
        """Gives the expected path, or with `random` one that meets random shocks."""
        pushes = np.zeros((horizon, len(self.space.transition)))
        if random:
            shocks = random.standard_normal((horizon, len(self.space.shock_covariance)))
            pushes = shocks @ (self.space.impact @ square_root(self.space.shock_covariance)).T
        pushes[0] += self.space.transition @ self.smoothed.states[-1]
        return self.levels(propagate(self.space.transition, pushes), self.periods)


def responses(space: StateSpace, horizon: int, root: Array) -> Array:
    """Gives impulse responses by period, variable and column of `root`, a square root of the shocks'
    covariance.
    """
    pushes = np.zeros((horizon, *space.impact.shape))
    pushes[0] = space.impact @ root
    return propagate(space.transition, pushes)


def with_bands(mean: Array, space: StateSpace, level: float) -> Sequence[Array]:
    """Gives a forecast with the band that future shocks alone give it."""
    from scipy.special import ndtri

    variance = (
        (responses(space, len(mean), square_root(space.shock_covariance)) ** 2).sum(axis=2).cumsum(axis=0)
    )
    reach = ndtri((1 + level) / 2) * np.sqrt(variance)
    return mean, mean - reach, mean + reach
