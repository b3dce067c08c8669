"""The log likelihood as Dynare prints it, so that figures can be compared digit for digit.

Dynare holds the filter's gain fixed once it moves by less than 1e-6. That shifts the figure a little (by
0.0001 on its fs2000 example) and makes it jump as parameters move, so the search and the sampler use the
exact one.
"""

import numpy as np

from cge.common import Array
from cge.dsge.estimation.filtering.kalman import Filter, Innovations
from cge.dsge.estimation.filtering.state_space import FirstPeriod, StateSpace

_SETTLED = 1e-6


def frozen_innovations(space: StateSpace, first: FirstPeriod, data: Array) -> Innovations:
    kalman = Filter(~np.isnan(data), block=1)
    whole_from = 1 + max(np.flatnonzero(~kalman.seen.all(axis=1)), default=-1)
    steps, last_gain = [], np.full((len(space.transition), data.shape[1]), np.inf)
    for period, step in enumerate(kalman.steps(space, first, data)):
        steps.append(step)
        if period < whole_from or first.diffuse.size:
            continue
        whiten = np.linalg.inv(step.root)
        gain = step.variance[:, space.observed] @ whiten.T @ whiten
        if abs(gain - last_gain).max() <= _SETTLED:
            mean = step.mean[:, 0]
            steps.pop()
            for values in data[period:]:
                surprise = values - mean[space.observed]
                steps.append(step._replace(errors=whiten @ surprise[:, None]))
                mean = space.transition @ (mean + gain @ surprise)
            break
        last_gain = gain
    return kalman.gather(steps)
