"""Follows a system along a line of inputs, and splits the change in its results (Harrison, Horridge and
Pearson, 2000)."""

from collections.abc import Callable, Mapping
from functools import lru_cache, partial

import numpy as np

from cge.common import Array, Message, NoSolution
from cge.solve import CLOSE, Solution, System

Solve = Callable[[float, Solution], Solution]

# As shares of a result's size: what the quadrature aims for, and the most by which the parts may miss.
AIM, TOLERANCE = 1e-9, 1e-6
# Slopes jump where a corner begins, and are false so near to it that a solve cannot tell the two sides apart.
AT_A_CORNER = 1e-5, 1e-4
PAST_THE_EDGE = 1e-7
MOST_INTERVALS = 100


class Track:
    """Solutions that depend on one number. Each starts from the nearest, to stay on the same branch."""

    def __init__(self, solve: Solve, known: Mapping[float, Solution]) -> None:
        self._solve, self._known = solve, dict(known)

    def at(self, point: float) -> Solution:
        if point not in self._known:
            nearest = min(self._known, key=lambda known: abs(known - point))
            self._known[point] = self._solve(point, self._known[nearest])
        return self._known[point]

    def meets_corner(self) -> bool:
        return any(solution.barrier for solution in self._known.values())


def contributions(
    system: System,
    solve: Callable[..., Solution],
    ends: tuple[Solution, Solution],
    moves: Array,
    places: list[int],
    least_size: Array | float,
    *,
    has_kinks: bool = False,
) -> Array:
    """What each row of `moves` adds to the outputs at `places`, as all move together between the `ends`.

    Nothing makes the parts add up to the change between the ends, so that they do is a check.
    """
    from scipy.integrate import quad_vec

    first, last = ends
    before, after = first.outputs[places], last.outputs[places]
    sizes = np.maximum(np.maximum(np.abs(before), np.abs(after)), least_size)
    step = last.inputs - first.inputs
    track = Track(lambda share, start: solve(first.inputs + share * step, start=start), {0: first, 1: last})

    @lru_cache(15)  # Only the points of the first look are asked for again.
    def slopes(share: float) -> Array:
        try:
            if (found := track.at(share)).barrier and found.residual > CLOSE:  # it stalled at that edge
                found = track.at(share + PAST_THE_EDGE)
            return system.sensitivity(found, moves)[:, places] / sizes
        except NoSolution as error:
            raise NoSolution(
                Message(
                    "path.breaks",
                    "the path breaks at {share:.1%} of the way. {reason}",
                    share=share,
                    reason=error.message,
                )
            ) from None

    if not moves.any():
        return np.zeros((len(moves), len(places)))
    integral = partial(quad_vec, slopes, 0, 1, norm="max", quadrature="gk15")
    integral(limit=1)  # A first look, which is not solved twice: a path may enter a corner and leave it.
    aim, tolerance = AT_A_CORNER if has_kinks or track.meets_corner() else (AIM, TOLERANCE)
    parts, error = integral(aim, aim, limit=MOST_INTERVALS)
    miss = np.abs(parts.sum(axis=0) - (after - before) / sizes).max(initial=error)
    if not miss <= tolerance:
        raise NoSolution(
            Message(
                "path.uncertain",
                "the parts are uncertain by {miss:.2g} of a result, above the limit of {tolerance:g}. The "
                "path may pass a point where the model is singular, or end on another equilibrium.",
                miss=miss,
                tolerance=tolerance,
            )
        )
    return parts * sizes
