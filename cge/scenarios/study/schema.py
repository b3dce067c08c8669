"""What a study file can say."""

from collections import Counter
from pathlib import Path
from typing import Annotated, Any, Literal, Self, TypeVar

from pydantic import Field, field_validator, model_validator

from cge.common import Message, located, suggest, verbatim
from cge.model import (
    A_GROWTH_RATE,
    A_YEARLY_RATE,
    ACTIVITIES,
    BUILT_ON_USE,
    PARAMETERS,
    SECTIONS,
    Assumptions,
    Entry,
    Names,
    NonNegative,
    Number,
    Positive,
    Settings,
    Usual,
    with_defaults,
)
from cge.sam import FACTORS
from cge.scenarios.study.analysis import Analysis
from cge.scenarios.study.sweep import Sweep
from cge.scenarios.study.yearly import KEEPS_A_PATH, SAVES_A_PATH

FORMAT = 1
GOALS = ("change_pct", "change", "value")
UNNAMED = Message("place.study", "The study")

S = TypeVar("S", bound=Settings)

Whole = Annotated[int, Field(strict=True)]
GrowthRate = Annotated[Number, Field(gt=-0.5, lt=0.5), A_GROWTH_RATE, KEEPS_A_PATH]
SavedGrowthRate = Annotated[GrowthRate, SAVES_A_PATH]
DiscountRate = Annotated[NonNegative, Field(lt=1), Usual(0, 0.2, "rate")]
Depreciation = Annotated[NonNegative, Field(lt=1), Usual(0, 0.25, "rate"), KEEPS_A_PATH]
Size = Annotated[Number, KEEPS_A_PATH, SAVES_A_PATH]


class Data(Settings):
    """In the API, a table may be given in place of a path."""

    sam: Any = None
    sheet: str | None = None
    cells: str | None = None
    accounts: Any = None
    stocks: Any = None
    decimal: str | None = None
    encoding: str | None = None
    transpose: bool | None = None
    unit: str | None = None
    transpose_unsure: bool | None = (
        None  # `cge init` inferred `transpose`, and the user has yet to confirm it
    )
    balance: Literal[True, False, "rounding", "gras", "entropy"] = False

    @field_validator("sheet", mode="before")
    @classmethod
    def _year_as_name(cls, sheet: Any) -> Any:
        return str(sheet) if type(sheet) is int else sheet


class Selection(Settings):
    """A parameter, on some accounts or on all that have it."""

    parameter: str
    accounts: Names | None = None
    by: Names | None = None
    recipients: dict[str, NonNegative] | None = None

    @model_validator(mode="before")
    @classmethod
    def _narrowed_by(cls, given: Any) -> Any:
        """With `by`, some parameters stand for another, which has the second index."""
        name = given.get("parameter") if isinstance(given, dict) and given.get("by") else None
        known = PARAMETERS.get(name) if isinstance(name, str) else None
        return given | {"parameter": known.with_by} if known and known.with_by else given

    @field_validator("parameter")
    @classmethod
    def _is_known(cls, name: str) -> str:
        if name not in PARAMETERS:
            raise ValueError(
                Message(
                    "shock.unknown",
                    'there is no parameter "{name}". {advice}',
                    name=name,
                    advice=suggest(name, PARAMETERS),
                )
            )
        return name


class Timing(Settings):
    """In a dynamic run: a change's first year, the number of years over which it comes in, and its last."""

    start: Whole | None = None
    phase_in: Annotated[Whole, Field(ge=1)] | None = None
    end: Whole | None = None


class Shock(Selection, Timing):
    set: Size | None = None
    add: Size | None = None
    multiply: Size | None = None
    label: str = ""

    _place: Message | None = None  # of one that a scenario's section implies

    @model_validator(mode="after")
    def _has_one_size(self) -> Self:
        if [self.set, self.add, self.multiply].count(None) != 2:
            raise ValueError(Message("shock.one_size", "give exactly one of `set`, `add` and `multiply`."))
        return self

    @property
    def operation(self) -> str:
        return next(name for name in ("set", "add", "multiply") if getattr(self, name) is not None)

    @property
    def amount(self) -> float:
        amount: float = getattr(self, self.operation)
        return amount


class Target(Selection):
    """A swap: the variable is fixed, and the parameter moves to meet it."""

    variable: str
    of: Names | None = None  # the variable's account, and its second index if it has one
    value: Size | None = None
    change_pct: Size | None = None
    change: Size | None = None  # by an amount, in the variable's own unit
    adjust: Literal["add", "multiply"] = "add"
    # In a dynamic run: its first and last year, and the share of the gap to the goal that a year closes.
    start: Whole | None = None
    end: Whole | None = None
    speed: Annotated[Positive, Field(le=1)] | None = None

    @property
    def goal(self) -> str:
        return next(name for name in GOALS if getattr(self, name) is not None)

    @property
    def size(self) -> float:
        size: float = getattr(self, self.goal)
        return size

    @model_validator(mode="after")
    def _has_one_goal(self) -> Self:
        if sum(getattr(self, name) is not None for name in GOALS) != 1:
            raise ValueError(
                Message("target.one_goal", "give exactly one of `value`, `change` and `change_pct`.")
            )
        return self


class Scenario(Assumptions, Timing):
    name: Annotated[str, Field(min_length=1)]
    label: str = ""
    label_fa: str = ""
    focus: bool = False  # the report's findings and charts are for the first such scenario
    shock: Annotated[list[Shock], BUILT_ON_USE] = Field(default_factory=list)
    target: Annotated[list[Target], BUILT_ON_USE] = Field(default_factory=list)


class Dynamics(Settings):
    years: Annotated[Whole, Field(ge=1, le=200), Entry()]
    first_year: Annotated[Whole, Entry()] = 1
    labour_growth: Annotated[
        GrowthRate | dict[str, GrowthRate], SAVES_A_PATH, Entry("rate", over=FACTORS)
    ] = 0.0
    productivity_growth: Annotated[SavedGrowthRate, Entry("rate")] = 0.0
    depreciation: Annotated[
        Depreciation | dict[str, Depreciation], SAVES_A_PATH, Entry("rate", over=ACTIVITIES)
    ] = 0.05
    capital_stock: Annotated[
        Annotated[Positive, Usual(0.5, 12, "amount")] | None, Entry("amount", is_rare=True)
    ] = None
    capital_response: Annotated[NonNegative, Field(le=50), Entry(is_rare=True)] = 2.0
    inflation: Annotated[
        Number, Field(gt=-0.5, lt=2), A_YEARLY_RATE, KEEPS_A_PATH, SAVES_A_PATH, Entry("rate", is_rare=True)
    ] = 0.0
    gdp_growth: Annotated[SavedGrowthRate | None, Entry("rate")] = None
    population_growth: Annotated[SavedGrowthRate | None, Entry("rate")] = None
    discount_rate: Annotated[DiscountRate, Entry("rate", is_rare=True)] = 0.05
    investment_rule: Annotated[Literal["rents", "user_cost"], Entry(is_rare=True)] = "rents"
    # Investment goods that add only to the capital of `housing_activities`.
    housing: Annotated[Names | None, Entry(names=("investment",), is_rare=True)] = None
    housing_activities: Annotated[Names | None, Entry(names=ACTIVITIES, is_rare=True)] = None
    shock: list[Shock] | None = None  # the baseline's own
    target: list[Target] | None = None


class Output(Settings):
    intermediate_use: bool | None = None  # by default, only where the table is small
    note: str = ""  # shown under the findings
    note_fa: str = ""


class Study(Assumptions):
    format: Annotated[Whole, Field(ge=1)] = FORMAT
    title: str = ""
    title_fa: str = ""
    data: Data = Field(default_factory=Data)
    dynamics: Annotated[Dynamics | None, BUILT_ON_USE, Entry()] = None
    analysis: Annotated[Analysis | None, BUILT_ON_USE, Entry()] = None
    sweep: Annotated[Sweep | None, BUILT_ON_USE, Entry()] = None
    output: Output = Field(default_factory=Output)
    scenario: Annotated[list[Scenario], BUILT_ON_USE] = Field(default_factory=list)

    _path: Path | None = None
    _files: tuple[Path, ...] = ()  # that its sections name

    @model_validator(mode="after")
    def _names_differ(self) -> Self:
        names = [scenario.name for scenario in self.scenario]
        if repeated := [name for name, count in Counter(names).items() if count > 1]:
            raise ValueError(
                Message(
                    "scenario.named_twice",
                    'two scenarios are named "{name}". Give each its own name.',
                    name=repeated[0],
                )
            )
        return self

    @model_validator(mode="after")
    def _has_one_base_year(self) -> Self:
        for name in (name for name, section in SECTIONS.items() if section.is_base_year):
            if any(getattr(scenario, name) for scenario in self.scenario):
                raise ValueError(
                    Message(
                        "study.base_year_only",
                        "[{name}] describes the base year, which all scenarios share. Move it to the top of "
                        "the study, and make the change with a shock.",
                        name=name,
                    )
                )
        return self

    @model_validator(mode="after")
    def _dates_have_years(self) -> Self:
        for scenario in () if self.dynamics else self.scenario:
            if any(part.start is not None or part.phase_in for part in (scenario, *scenario.shock)):
                raise ValueError(
                    Message(
                        "scenario.no_years",
                        'scenario "{name}" has `start` or `phase_in`, which need a dynamic run. '
                        "Remove them, or add [dynamics] with its `years`.",
                        name=scenario.name,
                    )
                )
            dates: list[float | None] = [part.end for part in (scenario, *scenario.shock)]
            dates += [x for target in scenario.target for x in (target.start, target.end, target.speed)]
            if any(date is not None for date in dates):
                raise ValueError(
                    Message(
                        "scenario.no_end",
                        'scenario "{name}" has an `end`, or a target with `start` or `speed`, which need a '
                        "dynamic run. Remove them, or add [dynamics] with its `years`.",
                        name=scenario.name,
                    )
                )
        return self

    def source(self) -> str:
        """Names the study for a message."""
        return str(self._path) if self._path else UNNAMED

    def scenarios(self) -> list[Scenario]:
        """Gives each with the study's assumptions filled in. A study with none checks the base year."""
        return [with_defaults(self._filled_in(each)) for each in self.scenario or [Scenario(name="base")]]

    def _filled_in(self, scenario: Scenario) -> Scenario:
        update: dict[str, Any] = {
            name: overlay(getattr(self, name), getattr(scenario, name))
            for name in ("elasticities", "closure")
        }
        for name, section in SECTIONS.items():
            general, own = getattr(self, name), getattr(scenario, name)
            if general and own and section.as_shocks:
                with located(
                    self.source(), Message("place.scenario", 'scenario "{name}"', name=scenario.name), name
                ):
                    implied = _implied(name, section.as_shocks(general, own))
                update["shock"], own = [*update.get("shock", scenario.shock), *implied], general
            elif general and own and section.is_laid_over:
                own = general.model_copy(update={key: getattr(own, key) for key in own.model_fields_set})
            update[name] = own or general or (section.schema() if self._moves(section.implied_by) else None)
        return scenario.model_copy(update=update)

    def _moves(self, parameters: tuple[str, ...]) -> bool:
        """Says whether any scenario, or the baseline, shocks or frees one of these parameters."""
        parts: list[Scenario | Dynamics] = [*self.scenario, *filter(None, [self.dynamics])]
        moved = {each.parameter for part in parts for each in (*(part.shock or ()), *(part.target or ()))}
        moved |= {part.closure.balanced_by for part in (self, *self.scenario)}
        return not moved.isdisjoint(parameters)


def _implied(section: str, shocks: list[dict[str, Any]]) -> list[Shock]:
    found = [Shock(**keys) for keys in shocks]
    for number, shock in enumerate(found, start=1):
        shock._place = verbatim(section if number == 1 else f"{section} ({number})")
    return found


def overlay(general: S, particular: S) -> S:
    """Lays settings over more general ones. A table by account changes only the accounts that it names."""
    changes = {}
    for name in particular.model_fields_set:
        old, new = getattr(general, name), getattr(particular, name)
        if isinstance(new, dict) and name != "tied_rates" and "default" not in new:
            new = (old if isinstance(old, dict) else {"default": old}) | new
        changes[name] = new
    return general.model_copy(update=changes)
