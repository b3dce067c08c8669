"""Names for Pyomo's objects, and sums that the blocks share."""

from collections.abc import Mapping
from typing import Any, TypeAlias

# Pyomo gives a model its attributes at run time, so a type checker can know no more than this.
Model: TypeAlias = Any
Term: TypeAlias = Any
Equation: TypeAlias = Any


def average(values: Mapping[str, float], terms: Mapping[str, Term]) -> Term:
    """Gives the index of the terms, weighted by their base `values`."""
    total = sum(values.values())
    if len(values) == 1:
        return terms[next(iter(values))]
    return sum(value / total * terms[i] for i, value in values.items())


def share_out(amount: Term, base_parts: Mapping[str, float], indexation: Term) -> dict[str, Term]:
    """Divides an amount in its base shares.

    Where the base parts nearly cancel, shares would be huge or undefined. Each part then keeps its base
    value, times `indexation`, and takes a share of the change by its size.
    """
    if len(base_parts) == 1:
        return dict.fromkeys(base_parts, amount)
    net, gross = sum(base_parts.values()), sum(map(abs, base_parts.values()))
    if abs(net) >= gross / 10:
        return {i: part / net * amount for i, part in base_parts.items()}
    change = amount - net * indexation
    return {i: part * indexation + abs(part) / gross * change for i, part in base_parts.items()}
