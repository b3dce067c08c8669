"""The Kalman filter, taken a block of periods at a time.

One Cholesky factor of a block's variance gives the same forecast errors as the textbook filter gives in that
many steps. So the likelihood is exact, with or without missing values, and costs a tenth of the Python calls.
Unit roots are carried as extra columns beside the mean (de Jong 1991).
"""

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.linalg.blas import dtrsm
from scipy.linalg.lapack import dpotrf

from cge.common import Array, NoSolution
from cge.dsge.estimation.filtering.state_space import FirstPeriod, StateSpace, square_root

_VALUES_IN_A_BLOCK = 32
_SETTLED = 1e-13  # once the variance moves by no more than rounding, it is not computed again
_SINGULAR = 1e-13  # a forecast error's variance, against the variance at the start of its block


class Singular(NoSolution):
    """The model predicts the observable at `position` without error."""

    def __init__(self, position: int) -> None:
        super().__init__("the model predicts an observable exactly from the others")
        self.position = position


class Step(NamedTuple):
    """The filter's result for one block of periods.

    Column 0 of `mean` and `errors` is for the data, and the others for each unit root.
    """

    mean: Array  # of the block's first state, before the block is seen
    variance: Array
    loading: Array  # of the values seen, and then of the next block's first state, on this one's
    root: Array  # Cholesky factor of the variance of the values seen
    gain: Array  # covariance of the errors with the next block's first state
    errors: Array  # independent, with variance 1


class Innovations(NamedTuple):
    """The standardised forecast error of each value seen, in order of time, and that error's size."""

    errors: Array
    sizes: Array

    def first(self, count: int) -> "Innovations":
        return Innovations(self.errors[:count], self.sizes[:count])

    def diffuse_fit(self) -> tuple[Array, Array]:
        """Gives the best guess of where the unit roots started, and how sharply each direction is seen."""
        if self.errors.shape[1] == 1 or not len(self.errors):
            return np.zeros(self.errors.shape[1] - 1), np.empty(0)
        left, sharpness, right = np.linalg.svd(self.errors[:, 1:], full_matrices=False)
        seen = sharpness > 1e-9 / self.sizes.min()
        return -right[seen].T @ (self.errors[:, 0] @ left[:, seen] / sharpness[seen]), sharpness[seen]

    def log_likelihood(self) -> float:
        errors, log_sizes = self.errors[:, 0], np.log(self.sizes).sum()
        if self.errors.shape[1] > 1:
            start, sharpness = self.diffuse_fit()
            errors, log_sizes = errors + self.errors[:, 1:] @ start, log_sizes + np.log(sharpness).sum()
        return float(-(len(errors) * math.log(2 * math.pi) + errors @ errors) / 2 - log_sizes)


class Filter:
    """The Kalman filter for one pattern of missing values. `seen` is period by observable."""

    def __init__(self, seen: Array, *, block: int | None = None) -> None:
        periods, self._width = seen.shape
        self.seen = seen
        self._block = min(block or max(_VALUES_IN_A_BLOCK // self._width, 1), periods)
        starts = range(0, periods, self._block)
        self._rows = [np.flatnonzero(seen[start : start + self._block]) for start in starts]
        # A shock of period j + 1 reaches period i after i - j - 1; a negative lag picks a row of zeros.
        self._lags = np.maximum(np.subtract.outer(np.arange(self._block), np.arange(self._block)) - 1, -1)

    def innovations(self, space: StateSpace, first: FirstPeriod, data: Array) -> Innovations:
        return self.gather(list(self.steps(space, first, data)))

    @staticmethod
    def gather(steps: list[Step]) -> Innovations:
        errors = np.concatenate([step.errors for step in steps])
        return Innovations(errors, np.concatenate([step.root.diagonal() for step in steps]))

    def steps(self, space: StateSpace, first: FirstPeriod, data: Array) -> Iterator[Step]:
        whole_loading, whole_noise = self._over_a_block(space)
        size, whole = len(space.transition), self._block * self._width
        mean, variance = np.column_stack((np.zeros(size), first.diffuse)), first.variance
        values, done, settled = data[self.seen], 0, False
        for rows in self._rows:
            count, loading, noise = len(rows), whole_loading, whole_noise
            if count < whole:
                kept, settled = np.concatenate((rows, np.arange(whole, whole + size))), False
                loading, noise = loading[kept], noise[kept][:, kept]
            if not settled:
                joint = loading @ variance @ loading.T + noise
                root = self._root(joint[:count, :count], rows)
                gain, ahead = _divide(root, joint[:count, count:]), joint[count:, count:]
                following = (ahead + ahead.T) / 2 - gain.T @ gain
                change = following - variance
                settled = (
                    count == whole
                    and (change**2 <= _SETTLED**2 * ahead.diagonal() * ahead.diagonal()[:, None]).all()
                )
            expected = loading @ mean
            expected[:count, 0] -= values[done : done + count]
            errors = _divide(root, -expected[:count])
            yield Step(mean, variance, loading, root, gain, errors)
            mean, variance, done = expected[count:] + gain.T @ errors, following, done + count

    def _root(self, variance: Array, rows: Array) -> Array:
        if not len(rows):
            return variance
        root, failed = dpotrf(variance, lower=1)
        if not failed:
            left = root.diagonal() ** 2 / variance.diagonal()
            weakest = left.argmin()
            if left[weakest] > _SINGULAR:
                return root
        raise Singular(rows[failed - 1 if failed else weakest] % self._width)

    def _over_a_block(self, space: StateSpace) -> tuple[Array, Array]:
        """Gives the loadings of the block's observables and the next first state, and their noise."""
        block, width, size = self._block, self._width, len(space.transition)
        powers = _powers(space.transition, block + 1)
        responses = powers @ (space.impact @ square_root(space.shock_covariance))
        responses[-1] = 0
        shocks = block * responses.shape[2]
        on_shocks = np.concatenate((
            responses[:, space.observed][self._lags].transpose(0, 2, 1, 3).reshape(block * width, shocks),
            responses[-2::-1].transpose(1, 0, 2).reshape(size, shocks),
        ))  # fmt: skip
        noise = on_shocks @ on_shocks.T
        if space.error_covariance.any():
            square_root(space.error_covariance)  # refuses correlations that contradict each other
            for start in range(0, block * width, width):
                noise[start : start + width, start : start + width] += space.error_covariance
        return np.concatenate((powers[:-1, space.observed].reshape(-1, size), powers[-1])), noise


def _divide(root: Array, columns: Array) -> Array:
    return dtrsm(1.0, root, columns, lower=1) if len(root) else columns


def _powers(matrix: Array, count: int) -> Array:
    powers = np.empty((count, *matrix.shape))
    powers[0], known = np.eye(len(matrix)), 1
    while known < count:
        more = min(known, count - known)
        np.matmul(powers[:more], powers[known - 1] @ matrix, out=powers[known : known + more])
        known += more
    return powers
