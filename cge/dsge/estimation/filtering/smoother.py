"""What the data say of every variable and shock, in each period (Durbin and Koopman 2012, chapter 4)."""

from typing import NamedTuple

import numpy as np
from scipy.linalg import solve_triangular

from cge.common import Array
from cge.dsge.estimation.filtering.kalman import Filter
from cge.dsge.estimation.filtering.state_space import FirstPeriod, StateSpace


class Smoothed(NamedTuple):
    """Expected values given the whole sample, with a row for each period."""

    states: Array
    shocks: Array
    measurement_errors: Array


def smooth(space: StateSpace, first: FirstPeriod, data: Array) -> Smoothed:
    weights, diffuse_start = _weights(space, first, data)
    # Row t: how the fit of the data from t on improves as the state of t moves.
    pull = np.zeros((len(data) + 1, len(space.transition)))
    pull[:-1, space.observed] = weights
    for t in reversed(range(len(data))):
        pull[t] += pull[t + 1] @ space.transition
    shocks = pull[:-1] @ space.impact @ space.shock_covariance
    pushes = shocks @ space.impact.T
    pushes[0] = first.variance @ pull[0] + first.diffuse @ diffuse_start
    return Smoothed(propagate(space.transition, pushes), shocks, weights @ space.error_covariance)


def _weights(space: StateSpace, first: FirstPeriod, data: Array) -> tuple[Array, Array]:
    """Gives the data times the inverse of their whole variance, and where the unit roots started."""
    kalman = Filter(~np.isnan(data))
    steps = list(kalman.steps(space, first, data))
    diffuse_start = kalman.gather(steps).diffuse_fit()[0]
    pull, blocks = np.zeros(len(space.transition)), []
    for step in reversed(steps):
        block = step.errors @ [1, *diffuse_start] - step.gain @ pull
        if len(block):
            block = solve_triangular(step.root, block, lower=True, trans="T", check_finite=False)
        pull = np.concatenate((block, pull)) @ step.loading
        blocks.append(block)
    weights = np.zeros(data.shape)
    weights[kalman.seen] = np.concatenate(blocks[::-1])
    return weights, diffuse_start


def updated_states(space: StateSpace, first: FirstPeriod, data: Array) -> Array:
    """Gives expected values given the data up to and including each period."""
    kalman = Filter(~np.isnan(data), block=1)
    steps = list(kalman.steps(space, first, data))
    innovations, states = kalman.gather(steps), []
    for step, so_far in zip(steps, kalman.seen.sum(axis=1).cumsum(), strict=True):
        mix = [1, *innovations.first(so_far).diffuse_fit()[0]]
        news = np.linalg.solve(step.root.T, step.errors @ mix)
        states.append(step.mean @ mix + step.variance @ (news @ step.loading[: len(news)]))
    return np.array(states)


def propagate(transition: Array, pushes: Array) -> Array:
    """Gives the path of z[t] = transition z[t-1] + pushes[t], from rest. A push may be a matrix."""
    path = pushes.copy()
    for t in range(1, len(path)):
        path[t] += transition @ path[t - 1]
    return path


def contributions(space: StateSpace, smoothed: Smoothed, *, from_first_period: bool = False) -> Array:
    """Gives each shock's part in the smoothed path, then that of the initial state, by period, state and
    cause.
    """
    pushes = space.impact * smoothed.shocks[:, None, :]
    if from_first_period:
        pushes[0] = 0
    parts = propagate(space.transition, pushes)
    return np.dstack((parts, smoothed.states - parts.sum(axis=2)))
