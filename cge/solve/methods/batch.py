"""Broyden's method for many draws at once.

Nothing is summed across draws, and each stops by its own errors, so its numbers are the same in any batch.
"""

import numpy as np

from cge.common import Array
from cge.solve.compile.equations import Equations
from cge.solve.compile.linear import Factors
from cge.solve.methods.newton import AIM, MOST_STEPS, stalled

CACHED = 2**19  # About as many numbers as the processor keeps at hand.
USUAL_STEPS = 12  # Room for more is made when needed, since the system may clear all that is asked for.


def batch_size(equations: Equations) -> int:
    return int(np.clip(CACHED // equations.tape.size, 8, 256))


def broyden_many(
    equations: Equations, v: Array, start: Array, factors: Factors
) -> tuple[Array, Array, Array]:
    """Each draw's best point (as a column), its error and its iterations. `v` has a column for each draw."""
    count = v.shape[1]
    z = np.broadcast_to(start, (count, start.shape[-1])).copy()
    best, least, iterations = z.copy(), np.full(count, np.inf), np.zeros(count, dtype=int)
    draws, going = np.arange(count), np.ones(count, dtype=bool)
    updates = _Updates(count, z.shape[1])
    for k in range(MOST_STEPS + 1):
        residual = equations.residual(v, z.T)
        errors = equations.errors(residual, z.T).max(0, initial=0.0)
        if (better := going & (errors < least[draws])).any():
            best[draws[better]], least[draws[better]], iterations[draws[better]] = (
                z[better],
                errors[better],
                k,
            )
        going &= (errors > AIM) & (errors < np.inf) & ~stalled(errors, least[draws], k - iterations[draws])
        if k == MOST_STEPS or not going.any():
            break
        if going.mean() < 0.6:
            v, residual, z, draws = v.compress(going, 1), residual.compress(going, 1), z[going], draws[going]
            updates.keep(going)
            going = going[going]
        z += updates.step(factors.solve_each(residual))
    return best.T, least, iterations


class _Updates:
    """Each draw's inverse Jacobian, as (I + left' right) times the one that they all share."""

    def __init__(self, count: int, size: int) -> None:
        self._terms = np.empty((2, count, USUAL_STEPS, size))
        self._count = 0
        self._step: Array | None = None

    def keep(self, draws: Array) -> None:
        kept = self._terms[:, draws, : self._count]
        self._terms = self._terms[:, : kept.shape[1]]
        self._terms[:, :, : self._count] = kept
        self._step = None if self._step is None else self._step[draws]

    def step(self, guess: Array) -> Array:
        """The next step, from the shared inverse times the residual."""
        guess = guess[:, None]
        if (step := self._step) is None:
            self._step = -guess
        else:
            k = self._count
            if k == self._terms.shape[2]:
                self._terms = np.concatenate([self._terms, np.empty_like(self._terms)], axis=2)
            left, right = self._terms[:, :, :k]
            guess += _dot(guess, right) @ left
            self._terms[1, :, k : k + 1] = step + _dot(step, left) @ right
            length = _dot(step, step)
            self._terms[0, :, k : k + 1] = guess = guess / -(length + _dot(step, guess))
            self._step, self._count = guess * length, k + 1
        return self._step[:, 0]


def _dot(a: Array, b: Array) -> Array:
    return a @ b.swapaxes(1, 2)
