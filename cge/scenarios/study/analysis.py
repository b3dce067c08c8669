"""What a study can say under [analysis]."""

from typing import Annotated, Any, Self

from pydantic import Field, field_validator, model_validator

from cge.common import Message
from cge.model import Entry, Number, Settings

MOST_POINTS = 201

# What a change of price or income is put down to, in the order that tables show it.
SOURCES = (
    *("factor_price", "world_prices", "exchange_rate", "productivity", "margins", "other_markets"),
    *("production_tax", "factor_tax", "sales_tax", "tariff", "export_tax"),
    *("factor_income", "transfers_received", "taxes_received", "price_subsidy"),
    *("transfers_paid", "direct_tax", "interest", "interest_tax", "rent", "cost_of_living"),
)


class RevenueCurve(Settings):
    """One tax shock of a scenario, at many sizes."""

    scenario: str | None = None
    shock: Annotated[int, Field(strict=True, ge=1)] | str | None = None  # its number, or its label
    amounts: Annotated[list[Number], Field(min_length=1)] | None = None
    low: Number | None = None
    high: Number | None = None
    points: Annotated[int, Field(strict=True, ge=2, le=MOST_POINTS)] = 11

    @model_validator(mode="after")
    def _has_one_range(self) -> Self:
        if self.amounts is not None:
            if self.model_fields_set & {"low", "high", "points"}:
                raise ValueError(
                    Message(
                        "curve.two_ranges",
                        "give either `amounts`, or `low` and `high` with `points`, but not both.",
                    )
                )
            if len(self.amounts) > MOST_POINTS:
                raise ValueError(
                    Message(
                        "curve.too_many",
                        "`amounts` has {count} numbers. Give at most {most_points}.",
                        count=len(self.amounts),
                        most_points=MOST_POINTS,
                    )
                )
        elif self.low is None or self.high is None:
            raise ValueError(Message("curve.no_range", "give `low` and `high`, or list the `amounts`."))
        elif self.low >= self.high:
            raise ValueError(Message("curve.reversed", "`low` must be below `high`. Correct them."))
        return self

    def sizes(self) -> list[float]:
        if self.low is None or self.high is None:
            return sorted(set(self.amounts or ()))
        steps = self.points - 1
        # Rounding makes the fourth of 0, 0.1, ... read 0.3, as the user would write it.
        return [float(f"{(self.low * (steps - i) + self.high * i) / steps:.14g}") for i in range(self.points)]


class Analysis(Settings):
    subtotals: Annotated[bool, Entry()] = False
    sources: Annotated[bool, Entry()] = False
    marginal_cost: Annotated[bool, Entry()] = False
    scenarios: Annotated[list[str], Field(min_length=1)] | None = None  # for those three; by default, all
    revenue_curve: list[RevenueCurve] = Field(default_factory=list)

    @field_validator("scenarios", mode="before")
    @classmethod
    def _one_name_as_list(cls, names: Any) -> Any:
        return [names] if isinstance(names, str) else names
