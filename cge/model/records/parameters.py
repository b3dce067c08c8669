"""The record of a parameter that a study can shock, or free to meet a target."""

from collections.abc import Callable, Collection, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass
from math import inf
from typing import Any, NamedTuple, Protocol

from cge.common import Array, Message, words
from cge.model.algebra import Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.results import Unit
from cge.model.records.usual import BY_UNIT, Usual
from cge.model.variables import add_amounts

FRACTIONS = Message("shock.fractions", "Rates are fractions: 0.1 is 10%.")
NOT_A_RATIO = Message("limit.ratio", "but a ratio is from 0 to 1. {advice}", advice=FRACTIONS)
MORE_THAN_THE_HOLDING = Message(
    "limit.holding", "which takes more than the whole holding. {advice}", advice=FRACTIONS
)


class Selection(Protocol):
    """The accounts that a shock or a target names."""

    @property
    def accounts(self) -> list[str] | None: ...

    @property
    def by(self) -> list[str] | None: ...


class Over(NamedTuple):
    """An index of a parameter. The page shows its `heading`, and says what is `usual` if none is named."""

    what: Message  # completes: "x" is not ...
    heading: Message | None = None
    usual: Message | None = None


class Limit(NamedTuple):
    """The allowed range of a parameter, or of a `measure` of it. The ends are outside."""

    why: Message  # completes: x would be 5, ...
    above: float = -inf
    below: float = inf
    # Takes the levels, and a function that reads one of the model's data by name at each item's account.
    measure: Callable[[Array, Callable[[str], Array]], Array] | None = None


ANY_NUMBER = Limit(Message("limit.number", "which is not a number."))
AN_INDEX = Limit(
    Message("limit.index", "but it is an index that starts at 1. Keep it above 0: 0.8 is a fall of 20%."),
    above=0,
)
ADDED_TO_A_PRICE = Limit(
    Message(
        "limit.added", "which leaves a price at or below zero. Keep it above -1. {advice}", advice=FRACTIONS
    ),
    above=-1,
)
TAKEN_FROM_A_PRICE = Limit(
    Message(
        "limit.taken", "which leaves a price at or below zero. Keep it below 1. {advice}", advice=FRACTIONS
    ),
    below=1,
)
TAKEN_FROM_INCOME = Limit(
    Message(
        "limit.income",
        "which leaves what there is to spend at or below zero. Keep it below 1. {advice}",
        advice=FRACTIONS,
    ),
    below=1,
)
A_SHARE = Limit(
    Message("limit.a_share", "but it is a share. Keep it from 0 to 1."), above=-1e-9, below=1 + 1e-9
)
NOT_NEGATIVE = Limit(Message("limit.below_zero", "but it cannot be negative."), above=-1e-12)

# What a shock, and a target, set a parameter's switch to. It is 0 in the base year and the baseline.
IN_FORCE, ALWAYS_BINDS = 1.0, 2.0


@dataclass(frozen=True, eq=False)
class Parameter:
    """A shock parameter. With no index, it is one number for the whole economy."""

    name: str
    label: Message
    unit: Unit
    over: Sequence[Over] = ()
    _: KW_ONLY
    meaning: str = ""  # for the manual
    needs: Message | None = None  # completes: "x" needs ... By default, an account of its first index.
    allowed: Limit | None = None  # By default, an index stays above 0.
    usual: Usual | None = None  # By default, that of its unit.
    is_balance: bool = False
    can_balance_budget: bool = False
    has_rent: bool = False  # It takes `recipients`, though it is no tax.
    on_demand: bool = False  # The model has it only if a scenario moves it.
    with_section: str = ""  # or else if the study has this section
    # Gives the accounts of its second index that it leaves out unless `by` names them, given the assumptions.
    exempt: Callable[[Benchmark, Any], Collection[str]] | None = None
    # Gives the items that a selection makes, for a parameter that has none in the base year.
    creates: Callable[[Benchmark, Selection], list[Any]] | None = None
    # Gives all that it could have, for a parameter of which the model has only the items that are moved.
    candidates: Callable[[Benchmark], Collection[Any]] | None = None
    is_offered: Callable[[Context], bool] | None = None  # whether the study has what those need
    with_by: str = ""  # the parameter that a shock on this one means if it has `by`
    # Says whether a shock that names no account means this item.
    is_usual: Callable[[Benchmark, Any], bool] | None = None
    # Gives those of the selected items on which it can work, and raises InputError if that misleads.
    narrow: Callable[[Benchmark, list[Any], Selection], list[Any]] | None = None
    # Says why a shock on these items may not do what its author meant. It is told the shock's `set`.
    warns: Callable[[Context, list[Any], float | None], Message | None] | None = None

    @property
    def limit(self) -> Limit:
        return self.allowed or (AN_INDEX if self.unit in ("index", "price") else ANY_NUMBER)

    @property
    def usual_range(self) -> Usual:
        return self.usual or BY_UNIT[self.unit]

    @property
    def need(self) -> Message:
        return self.needs or (self.over[0].what if self.over else words("another closure", fa="بستاری دیگر"))

    def is_wanted(self, ctx: Context) -> bool:
        has_section = bool(self.with_section and getattr(ctx.design.assumptions, self.with_section))
        return not self.on_demand or has_section or self.name in ctx.design.demanded

    def moved(self, ctx: Context) -> tuple[Any, ...]:
        """Gives those of its `candidates` that the scenario moves."""
        return ctx.design.demanded.get(self.name, ())

    def at(self, ctx: Context, item: Any, otherwise: Term) -> Term:
        """Gives its variable for an item, or `otherwise` if this model has none."""
        items = ctx.parameters.get(self.name, {})
        return items[item] if item in items else otherwise

    def declare(self, ctx: Context, values: Mapping[Any, float] | float, size: float = 1.0) -> None:
        """Adds it to the model at its base values, as a fixed variable. `size` is a typical amount."""
        by_item = values if isinstance(values, Mapping) else {None: values}
        variable = add_amounts(ctx.m, self.name, by_item, None if size == 1 else dict.fromkeys(by_item, size))
        variable.fix()
        ctx.parameters[self.name] = variable
