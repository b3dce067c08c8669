"""What a study's [sweep] section can say."""

import math
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import BeforeValidator, Field, ValidationError, model_validator

from cge.common import Message, suggest
from cge.model import OWN_NESTS, Closure, Elasticities, Entry, Fraction, Number, Settings
from cge.scenarios.study.mistakes import requirement

MOST_DRAWS = 2**20
MOST_POINTS = 10_000

_Listed = Annotated[
    list[Annotated[str, Field(coerce_numbers_to_str=True)]],
    BeforeValidator(lambda value: value if isinstance(value, list | tuple) else [value]),
    Field(min_length=1),
]
_Whole = Annotated[int, Field(strict=True)]
_Reference = Annotated[str, Field(min_length=1, coerce_numbers_to_str=True)]


class Varied(Settings):
    """One thing that a sweep varies."""

    KINDS: ClassVar[tuple[str, ...]] = ("elasticity", "rate", "shock", "target")

    elasticity: str | None = None
    rate: _Listed | None = None  # instruments or investment goods
    shock: _Reference | None = None  # its parameter, its label or its number
    target: _Reference | None = None  # its variable or its number
    accounts: _Listed | None = None
    relative: bool = False  # the numbers multiply the central value
    scenarios: _Listed | None = None
    name: str = ""

    @property
    def kind(self) -> str:
        return next(kind for kind in self.KINDS if getattr(self, kind) is not None)

    @model_validator(mode="after")
    def _has_one_subject(self) -> Self:
        if sum(getattr(self, kind) is not None for kind in self.KINDS) != 1:
            kinds = "`, `".join(self.KINDS)
            raise ValueError(
                Message("varied.no_subject", "say what varies, with exactly one of `{kinds}`.", kinds=kinds)
            )
        known = Elasticities.model_fields
        if self.elasticity is not None and self.elasticity not in known and not self.is_of_a_nest:
            raise ValueError(
                Message(
                    "varied.no_elasticity",
                    'there is no elasticity "{name}". {advice}',
                    name=self.elasticity,
                    advice=suggest(self.elasticity, known),
                )
            )
        if self.accounts and self.kind != "elasticity":
            raise ValueError(
                Message(
                    "varied.accounts",
                    "`accounts` goes with `elasticity`, not with `{kind}`. Remove it.",
                    kind=self.kind,
                )
            )
        return self

    @property
    def is_of_a_nest(self) -> bool:
        """Whether it varies the elasticity of one of the study's own nests."""
        return (self.elasticity or "").startswith(OWN_NESTS)

    def check_number(self, value: Any) -> None:
        if isinstance(value, bool) or not isinstance(value, int | float):
            raise ValueError(
                Message(
                    "varied.not_a_number",
                    "{value} is not a number. Write numbers without quotes.",
                    value=repr(value),
                )
            )
        if self.elasticity and not self.relative:
            # Every nest takes the numbers that the standard ones do.
            _check_setting(Elasticities, "production" if self.is_of_a_nest else self.elasticity, value)
        elif not math.isfinite(value):
            raise ValueError(
                Message("varied.not_finite", "{value} is not a finite number. Correct it.", value=value)
            )
        elif self.elasticity and (value < 0 or (value == 0 and self.elasticity in ("income", "frisch"))):
            raise ValueError(
                Message(
                    "varied.multiple",
                    '"{name}" cannot be multiplied by {value:g}. Keep it above 0.',
                    name=self.elasticity,
                    value=value,
                )
            )
        elif self.rate and not self.relative and not -1 < value < 1:
            raise ValueError(
                Message(
                    "varied.rate",
                    "a rate of {value:g} is {value:.0%}. Rates are fractions: 0.14 is 14%.",
                    value=value,
                )
            )


class Draw(Varied):
    low: Number
    high: Number
    distribution: Literal["uniform", "log_uniform", "triangular"] = "uniform"
    peak: Number | None = None  # of a triangle
    each: bool = False  # every account gets a draw of its own

    @model_validator(mode="after")
    def _is_a_range(self) -> Self:
        self.check_number(self.low)
        self.check_number(self.high)
        if not self.low < self.high:
            raise ValueError(
                Message(
                    "varied.reversed",
                    "`low` ({low:g}) must be below `high` ({high:g}). Correct them.",
                    low=self.low,
                    high=self.high,
                )
            )
        if self.distribution == "log_uniform" and self.low * self.high <= 0:
            raise ValueError(
                Message(
                    "varied.log_zero", 'a "log_uniform" range cannot reach 0. Narrow it, or use "uniform".'
                )
            )
        if self.peak is not None and self.distribution != "triangular":
            raise ValueError(
                Message(
                    "varied.peak", '`peak` needs distribution = "triangular". Add that, or remove `peak`.'
                )
            )
        if self.peak is not None and not self.low <= self.peak <= self.high:
            raise ValueError(
                Message(
                    "varied.peak_outside",
                    "`peak` ({peak:g}) must lie between `low` and `high`. Correct it.",
                    peak=self.peak,
                )
            )
        if self.each and self.kind not in ("elasticity", "rate"):
            raise ValueError(
                Message(
                    "varied.each",
                    "`each` goes with `elasticity` or `rate`, not with `{kind}`. Remove it.",
                    kind=self.kind,
                )
            )
        return self


class Axis(Varied):
    KINDS: ClassVar[tuple[str, ...]] = (*Varied.KINDS, "closure")

    closure: str | None = None
    values: Annotated[list[Any], Field(min_length=1)]

    @model_validator(mode="after")
    def _has_fit_values(self) -> Self:
        if self.closure is not None and self.closure not in (known := Closure.model_fields):
            raise ValueError(
                Message(
                    "varied.no_closure",
                    'there is no closure setting "{name}". {advice}',
                    name=self.closure,
                    advice=suggest(self.closure, known),
                )
            )
        if self.closure and self.relative:
            raise ValueError(
                Message("varied.relative_closure", "`relative` does not go with `closure`. Remove it.")
            )
        for i, value in enumerate(self.values):
            _check_setting(Closure, self.closure, value) if self.closure else self.check_number(value)
            if value in self.values[:i]:
                raise ValueError(
                    Message("varied.twice", "`values` has {value} twice. Remove one.", value=str(value))
                )
        return self


class Sweep(Settings):
    draws: Annotated[_Whole, Field(ge=2), Entry()] = 1024
    method: Literal["sobol", "latin_hypercube"] = "sobol"
    seed: Annotated[_Whole, Field(ge=0), Entry(is_rare=True)] = 1
    interval: Annotated[Fraction, Entry("rate", is_rare=True)] = 0.9
    scenarios: _Listed | None = None
    variables: _Listed | None = None  # the results to keep
    explain: _Listed | None = None  # the results whose variance is traced to the settings
    assumed: Annotated[bool, Entry(is_rare=True)] = False
    draw: list[Draw] = Field(default_factory=list)
    grid: list[Axis] = Field(default_factory=list)

    @model_validator(mode="after")
    def _is_within_limits(self) -> Self:
        if self.draws > MOST_DRAWS:
            raise ValueError(
                Message(
                    "varied.too_many_draws",
                    "a sweep takes up to {most_draws:,} draws, not {draws:,}. Ask for fewer.",
                    most_draws=MOST_DRAWS,
                    draws=self.draws,
                )
            )
        if (points := math.prod(len(axis.values) for axis in self.grid)) > MOST_POINTS:
            raise ValueError(
                Message(
                    "varied.too_many_points",
                    "the grid has {points:,} points, and the limit is {most_points:,}. Use fewer values, or "
                    "random draws.",
                    points=points,
                    most_points=MOST_POINTS,
                )
            )
        return self


def _check_setting(section: type[Settings], name: str, value: Any) -> None:
    """Refuses a swept value that the study itself could not hold."""
    try:
        section.model_validate({name: value})
    except ValidationError as error:
        rule = requirement(error.errors()[0])
        raise ValueError(
            Message(
                "varied.not_allowed",
                '"{name}" cannot be {value}. {rule}.',
                name=name,
                value=str(value),
                rule=rule,
            )
        ) from None
