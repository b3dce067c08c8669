"""Which parameters the data cannot tell apart, and which they say little about.

The information matrix is built from the slopes of the forecast errors and of their sizes (Harvey 1989,
section 3.4.6). Unlike the Hessian, it is singular wherever a change of parameters leaves the likelihood as it
is.
"""

from typing import NamedTuple

import numpy as np

from cge.common import Array, InputError, NoSolution
from cge.dsge.estimation.posterior.likelihood import Likelihood
from cge.dsge.estimation.posterior.mode import Box

_STEP = 1e-4
_WEAK = 0.95  # the share of the prior's spread that is left once the data are seen


class Identification(NamedTuple):
    """The names of the unknowns that the data identify poorly or not at all."""

    absent: list[str]  # change nothing
    confounded: list[str]  # can offset each other exactly
    weak: list[str]


def identify(likelihood: Likelihood, point: Array, widths: Array, box: Box) -> Identification:
    """Finds the unknowns that the data do not identify at a point.

    `widths` are rough standard deviations, which set the steps.
    """
    centre, moves = _forecast_errors(likelihood, point), np.diag(_STEP * widths)
    effects = np.column_stack([_effect(likelihood, point, centre, move, box) for move in moves]) / _STEP
    sizes = np.linalg.norm(effects, axis=0)
    absent, confounded = sizes < 1e-6, np.zeros(len(point), dtype=bool)
    if not absent.all():
        _, strengths, directions = np.linalg.svd(effects[:, ~absent] / sizes[~absent], full_matrices=False)
        confounded[~absent] = np.linalg.norm(directions[strengths < 1e-6], axis=0) > 0.01
    weak = np.zeros(len(point), dtype=bool)
    if likelihood.unknowns[0].prior:
        scaled = effects * box.spread / widths
        left = np.sqrt(np.linalg.pinv(scaled.T @ scaled + np.eye(len(point))).diagonal())
        weak = (left > _WEAK) & ~absent & ~confounded
    names = [one.name for one in likelihood.unknowns]
    return Identification(*(np.compress(marked, names).tolist() for marked in (absent, confounded, weak)))


def _effect(likelihood: Likelihood, point: Array, centre: Array, move: Array, box: Box) -> Array:
    """Gives the change in each forecast error, in its standard deviations, and in the log of that size."""
    sides = []
    for side in (point - move, point + move):
        try:
            if ((box.low <= side) & (side <= box.high)).all():
                sides.append(_forecast_errors(likelihood, side) - centre)
                continue
        except (NoSolution, InputError):
            pass
        sides.append(np.full(centre.shape, np.nan))
    known = [change for change in (-sides[0], sides[1]) if not np.isnan(change).any()]
    errors, sizes = sum(known, np.zeros(centre.shape)) / max(len(known), 1) / centre[1]
    return np.concatenate((errors, np.sqrt(2) * sizes))


def _forecast_errors(likelihood: Likelihood, values: Array) -> Array:
    innovations = likelihood.innovations(values)
    errors = innovations.errors @ [1, *innovations.diffuse_fit()[0]]
    return np.array([errors * innovations.sizes, innovations.sizes])
