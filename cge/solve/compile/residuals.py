"""Measures each equation as the log of a ratio where that is safe, and else as a difference."""

import math
from typing import Any

from pyomo.core import PositiveReals

from cge.common import InputError, Message
from cge.solve.compile.graph import Form, Graph, Value, as_number, number, scaled, total
from cge.solve.compile.names import describe
from cge.solve.compile.reader import Reader, Unreadable


def refuse_other_constraints(model: Any) -> None:
    """Refuses logical, complementarity and other such conditions, which would else be ignored in silence."""
    for item in model.component_objects(active=True):
        if item.ctype.__name__ in ("LogicalConstraint", "SOSConstraint", "Disjunction", "Complementarity"):
            raise InputError(
                Message(
                    "solver.not_an_equation",
                    "{name} is not an equation, and the solver takes only those. Deactivate it.",
                    name=item.name,
                )
            )


def sides(reader: Reader, constraint: Any) -> tuple[Value, Value]:
    if not constraint.equality:
        raise InputError(
            Message(
                "solver.inequality",
                "{name} is an inequality, but the solver takes only equations. Write it with ==, or "
                "deactivate it.",
                name=describe(constraint),
            )
        )
    try:
        left, right = map(reader.read, constraint.expr.args[:2])
    except Unreadable as fault:
        raise InputError(fault.message.at(describe(constraint))) from None
    return left, right


def sets_an_amount(constraint: Any) -> bool:
    """Whether one side is a variable that is not solved in logarithms, and so has no digits near zero."""
    return any(getattr(side, "domain", PositiveReals) is not PositiveReals for side in constraint.expr.args)


def plain_ratio(left: Value, right: Value) -> Form | None:
    """log(left / right), if each is a product of powers of positive things, as most in a CGE model are."""
    top, bottom = as_number(left.factor), as_number(right.factor)
    if not (top and bottom and top / bottom > 0):
        return None
    return total(left.log, scaled(right.log, -1), number(math.log(top / bottom)))


def difference(graph: Graph, left: Value, right: Value) -> Form:
    return total(graph.flat(left), scaled(graph.flat(right), -1))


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
    return max((abs(c * at_start[a] * at_start[b]) for (a, b), c in form.items()), default=0.0)


def _sum(form: Form, values: list[float]) -> float:
    return sum(c * values[a] * values[b] for (a, b), c in form.items())
