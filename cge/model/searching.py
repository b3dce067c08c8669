"""Meets a target on a result that is in no equation, by trying values of the freed parameter."""

from collections.abc import Callable
from functools import cache

from cge.common import Message, NoSolution

FIRST_STEP, DOUBLINGS = 1 / 256, 12
MET = 1e-11


def search(miss: Callable[[float], float], variable: str) -> float:
    """Finds a step at which the result has just come down to its goal. `miss` is its excess over the goal.

    A count of people moves in jumps, so the goal may be passed by one record.
    """
    from scipy.optimize import brentq

    miss = cache(miss)
    if abs(miss(0.0)) < MET:
        return 0.0
    reached, size = {1: 0.0, -1: 0.0}, FIRST_STEP
    for _ in range(DOUBLINGS):
        for sign, near in list(reached.items()):
            try:
                is_past = (miss(sign * size) > 0) != (miss(0.0) > 0)
            except NoSolution:
                del reached[sign]
                continue
            if is_past:
                root = brentq(lambda step: miss(step) or -MET, near, sign * size, xtol=MET / 10, maxiter=200)
                return float(next((x for x in (root, root - MET, root + MET) if miss(x) < MET), root))
            reached[sign] = sign * size
        size *= 2
    raise NoSolution(
        Message(
            "distribution.out_of_reach",
            'No value of the freed parameter was found that brings "{name}" to its goal. '
            "Set a nearer goal, or free another parameter.",
            name=variable,
        )
    )
