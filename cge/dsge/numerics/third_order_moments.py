"""Theoretical moments of a pruned third-order solution, for normal shocks.

Each variable is a sum of Hermite polynomials of degree 1, 2 and 3 in past shocks, and polynomials of
different degrees are uncorrelated. Those of degree 2 are as at second order. Below, z is the first-order
states and the shocks, with variance V, and q is the second-order part of the states, less its mean.
"""

from dataclasses import replace

import numpy as np

from cge.common import Array
from cge.dsge.numerics.moments import Moments, lyapunov, moments, stationary_part
from cge.dsge.numerics.rule import Rule
from cge.dsge.numerics.third_order import along, each_last, geometric_sum

MOST_STATES = 40


def has_moments(rule: Rule) -> bool:
    return len(rule.states) <= MOST_STATES and bool(stationary_part(rule)[1].all())


def third_order_moments(rule: Rule, covariance: Array, lags: int) -> Moments:
    second = moments(replace(rule, cubic=None), covariance, lags=lags, pruning=True)
    first = moments(replace(rule, cubic=None, curvature=None), covariance, lags=lags)
    parts = _Parts(rule, covariance)
    linear, of_contractions = parts.degree_one(lags)
    whole = (linear + parts.degree_three(of_contractions, lags))[:, : rule.declared, : rule.declared]
    return Moments(
        second.mean,
        whole[0] + second.covariance - first.covariance,
        np.einsum("lii->li", whole[1:]) + second.autocovariance - first.autocovariance,
    )


class _Parts:
    """Gives covariances between y at each lag from 0 and y today, for the parts of degree 1 and 3."""

    def __init__(self, rule: Rule, covariance: Array) -> None:
        assert rule.curvature is not None and rule.cubic is not None and rule.risk is not None
        self.rule, self.shocks, self.count = rule, covariance, len(rule.states)
        self.cubic, self.cross = rule.cubic, rule.curvature[:, : self.count]
        self.slopes, self.bent = np.hstack((rule.transition, rule.impact)), rule.curvature[rule.states]
        count, width = self.count, self.slopes.shape[1]
        self.motion, push = rule.transition[rule.states], rule.impact[rule.states]
        self.step = np.pad(self.slopes[rule.states], ((0, width - count), (0, 0)))  # from z to its next mean
        self.variance = np.zeros((width, width))
        self.variance[count:, count:] = covariance
        self.variance[:count, :count] = lyapunov(self.motion, push @ covariance @ push.T)
        drift = (np.tensordot(self.bent, self.variance) + rule.risk[rule.states]) / 2
        self.mean = np.linalg.solve(np.eye(count) - self.motion, drift)

    def degree_one(self, lags: int) -> tuple[Array, Array]:
        """Also gives the variance of l[i, j], the part of degree 1 in q[i] z[j].

        This part is a linear model, whose states are the first-order ones, l, and the third-order ones.
        """
        rule, count, step = self.rule, self.count, self.step[: self.count]
        assert rule.risk_slopes is not None
        direct = self.mean @ self.cross + (np.tensordot(self.cubic, self.variance) + rule.risk_slopes) / 2
        into_l = along(self.bent, self.variance @ step.T).swapaxes(1, 2).reshape(count**2, len(self.variance))
        through_l = self.cross[:, :, :count].reshape(len(direct), count**2)
        # Columns: z, then l, then the third-order states.
        third = np.hstack((direct, through_l, rule.transition))
        seen = third + np.pad(self.slopes, ((0, 0), (0, count**2 + count)))
        motion = np.vstack(
            (
                np.pad(self.step, ((0, 0), (0, count**2 + count))),
                np.hstack((into_l, np.kron(self.motion, self.motion), np.zeros((count**2, count)))),
                third[rule.states],
            )
        )
        noise, width = np.zeros_like(motion), len(self.variance)
        noise[count:width, count:width] = self.shocks
        variance = lyapunov(motion, noise)
        found, ahead = [], variance @ seen.T
        for _ in range(lags + 1):
            found.append(seen @ ahead)
            ahead = motion @ ahead
        own = slice(width, width + count**2)
        return np.array(found), variance[own, own].reshape((count,) * 4)

    def degree_three(self, of_l: Array, lags: int) -> Array:
        """This part is y = transition x + cross[q z] + cubic[z z z]/6, where x is its own last states.

        So it follows the covariances of y with the products q z and z z z, each less its lower degrees.
        """
        rule, count, variance, motion = self.rule, self.count, self.variance, self.motion
        forward, states = self.step.T, rule.states
        squares = variance @ self.bent @ variance
        q_zz = geometric_sum(along(squares, forward, forward), motion.T, forward, forward)
        mixed = motion @ np.tensordot(q_zz, self.bent, ((1, 2), (1, 2))) / 2
        q_q = lyapunov(motion, np.tensordot(squares, self.bent, ((1, 2), (1, 2))) / 2 + mixed + mixed.T)

        def pushed(qz: Array, zzz: Array) -> Array:
            return (
                np.tensordot(qz, self.cross, ((1, 2), (1, 2)))
                + np.tensordot(zzz, self.cubic, ((1, 2, 3),) * 2) / 6
            )

        def next_period(qz: Array, zzz: Array) -> tuple[Array, Array]:
            fed = np.einsum("iab,kabc->kic", self.bent, zzz, optimize=True) / 2
            return (motion @ qz + fed) @ forward, along(zzz, forward, forward, forward)

        # Covariances of today's push, which is y less what x gives, with the two products.
        zzz = each_last(np.einsum("kic,iab->kabc", self.cross @ variance, q_zz, optimize=True))
        zzz += along(self.cubic, variance, variance, variance)
        qz = along(self.cross, q_q, variance)
        qz += np.einsum("kabc,iab->kic", self.cubic, q_zz, optimize=True) @ variance / 2
        qz[:, :, :count] += np.einsum("kij,ilmj->kml", self.cross[:, :, :count], of_l, optimize=True)

        x_zzz = geometric_sum(next_period(qz[states], zzz[states])[1], motion.T, forward, forward, forward)
        entering = next_period(qz[states], zzz[states] + np.tensordot(motion, x_zzz, 1))[0]
        x_qz = geometric_sum(entering, motion.T, motion.T, forward)
        shared = rule.transition @ pushed(x_qz, x_zzz)
        fresh = pushed(qz, zzz) + shared + shared.T
        found = [
            rule.transition @ lyapunov(motion, fresh[np.ix_(states, states)]) @ rule.transition.T + fresh
        ]
        qz, zzz = qz + np.tensordot(rule.transition, x_qz, 1), zzz + np.tensordot(rule.transition, x_zzz, 1)
        for _ in range(lags):
            qz, zzz = next_period(qz, zzz)
            found.append(found[-1][:, states] @ rule.transition.T + pushed(qz, zzz))
        return np.array(found)
