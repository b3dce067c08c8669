"""What a study can say under [money]. A scenario's own section replaces the keys that it names."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from cge.model.records.numbers import NonNegative, Number, Positive, Rate, Settings
from cge.model.records.usual import A_YEARLY_RATE, Usual

# One name may stand without brackets.
Names = Annotated[list[str], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)]


class WorkingCapital(Settings):
    loan: str
    share: Annotated[Number, Field(gt=0, le=1)]  # of every activity's cost


class Money(Settings):
    """Switches on nominal debts, a central bank, banks and a price level."""

    central_bank: str | None = None
    banks: Names = Field(default_factory=list)
    anchor: Literal["money", "cpi", "exchange_rate"] = "money"
    reserves: str | None = None
    reserve_ratio: dict[str, Annotated[NonNegative, Field(lt=1), Usual(0, 0.6, "rate")]] = Field(
        default_factory=dict
    )
    refinancing: str | None = None
    transactions: Names = Field(default_factory=list)
    contractual: Names = Field(default_factory=list)
    priced: Names = Field(default_factory=list)
    competitive_deposits: Names = Field(default_factory=list)
    expected_inflation: Annotated[Rate, A_YEARLY_RATE] = 0.0
    working_capital: WorkingCapital | None = None
    government_financing: dict[str, Positive] = Field(default_factory=dict)
    placed_with: dict[str, str] = Field(default_factory=dict)
    # Over several years:
    anchor_growth: Annotated[Rate, A_YEARLY_RATE] | None = (
        None  # by default, that which keeps inflation at `expected_inflation`
    )
    adaptation: Annotated[NonNegative, Field(le=1)] = (
        0.5  # how far expectations move to last year's inflation
    )
