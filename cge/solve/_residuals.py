"""Measures each equation as the log of a ratio where that is safe, and else as a difference."""

from typing import Any

import numpy as np

from cge._errors import InputError
from cge.solve._graph import Form, Graph, scaled, total
from cge.solve._names import describe
from cge.solve._reader import Reader


def difference(reader: Reader, constraint: Any) -> Form:
    """The left side of an equation less its right side."""
    if not constraint.equality:
        raise InputError(
            f"{describe(constraint)} is an inequality, but the solver takes only equations. "
            "Write it with ==, or deactivate it."
        )
    sides = constraint.expr.args
    left, right = (reader.graph.flat(reader.read(side)) for side in sides[:2])
    return total(left, scaled(right, -1))


def log_ratio(graph: Graph, form: Form, at_start: list[float]) -> Form | None:
    """log(gains / losses), where the form is gains - losses, if that has the same roots.

    It has when every term on one side is positive whatever happens, for at a root the other side equals it.
    """
    gains: Form = {}
    losses: Form = {}
    unsure: Form = {}
    for (a, b), c in form.items():
        if not (graph.positive[a] and graph.positive[b]):
            unsure[a, b] = c
        elif c > 0:
            gains[a, b] = c
        else:
            losses[a, b] = -c
    if not gains and not losses:
        return None
    if not gains or (losses and _sum(unsure, at_start) >= 0):
        gains |= unsure
    else:
        losses |= scaled(unsure, -1)

    if not (_sum(gains, at_start) > 0 and _sum(losses, at_start) > 0):
        return None
    return total(graph.log(gains), scaled(graph.log(losses), -1))


def largest_term(form: Form, at_start: list[float]) -> float:
    return float(np.max([0.0, *(abs(c * at_start[a] * at_start[b]) for (a, b), c in form.items())]))


def _sum(form: Form, values: list[float]) -> float:
    return sum(c * values[a] * values[b] for (a, b), c in form.items())
