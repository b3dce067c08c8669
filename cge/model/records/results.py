"""The record of a reported variable."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from cge.common import Message
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context

# A price or an index is 1 in the base year, a quantity is valued at base prices, and money at current prices.
# Then come two in a survey's unit, at base prices, and a satellite's own unit, with money for each of those.
Unit = Literal[
    "price", "index", "quantity", "money", "rate", "per_person", "per_record", "physical", "per_unit"
]
AMOUNTS: tuple[Unit, ...] = ("quantity", "money")  # These are in the SAM's own unit.

# In the order of results.csv and of the report. A parameter is reported where a scenario moves it.
Topic = Literal[
    "economy", "taxes", "budget", "welfare", "distribution", "institutions", "production", "goods",
    "trade", "factors", "investment", "finance", "money", "parameters",
]  # fmt: skip

# A result's variable, its account, and its second index. Either index may be empty.
Key = tuple[str, str, str]

# Gives a term for each index, or a single term, or None where the economy has no such result.
Terms = Callable[[Model, Benchmark, Context], Mapping[Any, Term] | Term | None]


@dataclass(frozen=True)
class Result:
    """A variable of results.csv. Without `terms`, it is the model's component of the same name."""

    name: str
    label: Message
    unit: Unit
    topic: Topic
    over: str = ""  # its indexes, in words
    terms: Terms | None = None
    meaning: str = ""  # for the manual
    is_balance: bool = False  # a difference of larger amounts, of which a percentage would mislead
    is_detailed: bool = False  # with a row for most cells of the SAM, so that the report leaves it out
    is_modelled: bool = True  # else it is worked out after solving


def key_of(variable: str, index: object) -> Key:
    """Gives the key of a variable at one of Pyomo's indexes."""
    parts = () if index is None else index if isinstance(index, tuple) else (index,)
    account, by = [*map(str, parts), "", ""][:2]
    return variable, account, ", ".join(map(str, parts[1:])) if len(parts) > 2 else by
