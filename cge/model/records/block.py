"""A block: the records that one file declares, and the functions that state its equations."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from enum import IntEnum
from math import inf
from typing import Any, NamedTuple, TypeVar

from cge.common import Message, listing
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.closures import Section, Setting
from cge.model.records.nests import Elasticity
from cge.model.records.parameters import Parameter
from cge.model.records.results import Key, Result, Terms, Topic, Unit

Record = Parameter | Result | Elasticity | Setting | Section[Any]
R = TypeVar("R", bound=Record)
T = TypeVar("T", bound=Terms)
Step = Callable[[Model, Benchmark, Context], None]


class Stage(IntEnum):
    """The model is built stage by stage, and within a stage in the order in which blocks are listed."""

    VARIABLES = 1  # so that any block's equations may use them
    EQUATIONS = 2
    REVENUE = 3  # every tax has its base by now
    BUDGETS = 4  # these sum the ledger, so every payment comes before them
    CLOSURES = 5


class Values(NamedTuple):
    """A solution's results, for a block to look over."""

    by_key: Mapping[Key, float]
    given: Callable[[Term], float | None]  # reads a parameter or a datum, if it is an input

    def outside(self, variable: str, low: float = -inf, high: float = inf) -> Message:
        """Lists the accounts at which a variable is out of a range."""
        found = (key[1] for key, x in self.by_key.items() if key[0] == variable and not low <= x <= high)
        return listing(dict.fromkeys(found))


Caution = Callable[[Context, Values], Iterable[Message]]


@dataclass
class Block:
    """Each block's file makes one, named `block`."""

    records: list[Record] = field(default_factory=list)
    steps: list[tuple[Stage, Step]] = field(default_factory=list)
    cautions: list[Caution] = field(default_factory=list)

    def add(self, record: R, *others: Record) -> R:
        """Declares records, and gives back the first."""
        self.records += [record, *others]
        return record

    def at(self, stage: Stage) -> Callable[[Step], Step]:
        """Has the function below called at this stage of building."""

        def declare(step: Step) -> Step:
            self.steps.append((stage, step))
            return step

        return declare

    def variables(self, step: Step) -> Step:
        return self.at(Stage.VARIABLES)(step)

    def equations(self, step: Step) -> Step:
        return self.at(Stage.EQUATIONS)(step)

    def result(
        self, label: Message, unit: Unit, topic: Topic, over: str = "", **traits: Any
    ) -> Callable[[T], T]:
        """Declares the function below as a result of its own name. `traits` are those of `Result`."""

        def declare(terms: T) -> T:
            self.add(Result(terms.__name__, label, unit, topic, over, terms, **traits))
            return terms

        return declare

    def caution(self, warnings: Caution) -> Caution:
        """Declares a check for equilibria that the equations allow, but that a reader must be warned of."""
        self.cautions.append(warnings)
        return warnings
