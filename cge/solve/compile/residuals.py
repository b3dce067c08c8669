"""Measures each equation as the log of a ratio where that is safe, and else as a difference."""

from typing import Any

from pyomo.core import PositiveReals
from pyomo.core.expr import EqualityExpression

from cge.common import InputError, Message
from cge.solve.compile.algebra import Algebra, Value, plus, plus_log, scaled
from cge.solve.compile.graph import Form
from cge.solve.compile.names import describe
from cge.solve.compile.reader import Reader, Unreadable
from cge.solve.compile.table import PAIR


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
    if not (isinstance(equation := constraint.expr, EqualityExpression) or constraint.equality):
        raise InputError(
            Message(
                "solver.inequality",
                "{name} is an inequality, but the solver takes only equations. Write it with ==, or "
                "deactivate it.",
                name=describe(constraint),
            )
        )
    try:
        left, right = map(reader.read, equation.args[:2])
    except Unreadable as fault:
        raise InputError(fault.message.at(describe(constraint))) from None
    return left, right


def sets_an_amount(constraint: Any) -> bool:
    """Whether one side is a variable that is not solved in logarithms, and so has no digits near zero."""
    return any(getattr(side, "domain", PositiveReals) is not PositiveReals for side in constraint.expr.args)


def plain_ratio(left: Value, right: Value) -> Form | None:
    """log(left / right), if each is a product of powers of positive things, as most in a CGE model are."""
    (top, f, above), (bottom, g, below) = left, right
    if f or g or not (bottom and top / bottom > 0):
        return None
    return plus_log(plus(above, below, -1.0), top / bottom)


def difference(algebra: Algebra, left: Value, right: Value) -> Form:
    return plus(algebra.form(left), algebra.form(right), -1.0)


def log_ratio(algebra: Algebra, form: Form, at_start: list[float]) -> Form | None:
    """log(gains / losses), where the form is gains - losses, if that has the same roots.

    It has when every term on one side is positive whatever happens, for at a root the other side equals it.
    """
    gains: Form = {}
    losses: Form = {}
    unsure: Form = {}
    positive = algebra.graph.positive
    for pair, c in form.items():
        if not (positive[pair // PAIR] and positive[pair % PAIR]):
            unsure[pair] = c
        elif c > 0:
            gains[pair] = c
        else:
            losses[pair] = -c
    if not gains and not losses:
        return None
    if not gains or (losses and _sum(unsure, at_start) >= 0):
        gains |= unsure
    else:
        losses |= scaled(unsure, -1)

    if not (_sum(gains, at_start) > 0 and _sum(losses, at_start) > 0):
        return None
    return plus(algebra.log(gains), algebra.log(losses), -1.0)


def largest_term(form: Form, at_start: list[float]) -> float:
    return max(map(abs, _terms(form, at_start)), default=0.0)


def _sum(form: Form, values: list[float]) -> float:
    return sum(_terms(form, values))


def _terms(form: Form, values: list[float]) -> list[float]:
    return [c * values[pair // PAIR] * values[pair % PAIR] for pair, c in form.items()]
