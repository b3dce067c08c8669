"""Where a flow may cease, or a surplus go unused at a price of zero."""

from typing import Literal, NamedTuple

from cge.model.algebra import Model, Term

Kind = Literal["exports", "output", "supply", "surplus", "idle"]


class Corner(NamedTuple):
    kind: Kind
    account: str
    zero: Term  # the variable that is zero there


def slack(m: Model, kind: Kind, account: str, zero: Term) -> Term:
    """A gap in an equation, which may be positive only if the variable `zero` is zero.

    The barrier is 0, and so is every gap, unless the solver finds no equilibrium without them.
    """
    m.corners.append(Corner(kind, account, zero))
    return m.barrier / zero
