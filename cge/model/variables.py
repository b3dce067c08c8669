"""Makes the model's variables and data.

Prices and quantities are indexes, 1 in the base year. Amounts of money are in the SAM's unit.
"""

from collections.abc import Iterable, Mapping
from typing import Any

from pyomo.core import Param, PositiveReals, Reals, Var

from cge.model.algebra import Model

# Single flows may cease, but an economy in which someone consumes or invests nothing has broken down.
NEXT_TO_NOTHING = 1e-9


def indexes(over: Iterable[Any] | None = None, least: float | None = None) -> Var:
    """Makes a price or a quantity for each account, or a single one."""
    sets = [] if over is None else [list(over)]
    return Var(*sets, domain=PositiveReals, initialize=1.0, bounds=least and (least, None))


def add_amounts(m: Model, name: str, values: Mapping[Any, float], sizes: Mapping[Any, float] | None) -> Var:
    """Adds amounts that may be zero or change sign, and so are scaled by a fixed size.

    The key None makes a single amount.
    """
    variable = Var(initialize=values[None]) if None in values else Var(list(values), initialize=dict(values))
    m.add_component(name, variable)
    if sizes is not None:
        for i, amount in variable.items():
            m.scaling_factor[amount] = 1 / sizes[i]
    return variable


def add_stocks(m: Model, name: str, values: Mapping[Any, float], size: float) -> None:
    """Adds amounts that stay positive if they start so."""
    for i, stock in add_amounts(m, name, values, {i: abs(v) or size for i, v in values.items()}).items():
        stock.domain = PositiveReals if values[i] > 0 else Reals


def given(values: Mapping[Any, float] | float) -> Param:
    """Makes data that a sweep or a later year can change without building the model again."""
    if isinstance(values, Mapping):
        return Param(list(values), initialize=dict(values), mutable=True, domain=Reals)
    return Param(initialize=values, mutable=True, domain=Reals)
