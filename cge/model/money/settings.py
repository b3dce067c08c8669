"""What a study can say under [money]. A scenario's own section replaces the keys that it names."""

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from cge.model.records.entries import Entry
from cge.model.records.numbers import NonNegative, Number, Positive, Rate, Settings
from cge.model.records.usual import A_YEARLY_RATE, Usual
from cge.sam import INSTITUTIONS

# One name may stand without brackets.
Names = Annotated[list[str], BeforeValidator(lambda names: [names] if isinstance(names, str) else names)]

_FIRMS, _INSTRUMENTS = ("enterprise",), ("instrument",)


class WorkingCapital(Settings):
    loan: Annotated[str, Entry(names=_INSTRUMENTS, is_rare=True)]
    # The borrowed share of every activity's cost.
    share: Annotated[Number, Field(gt=0, le=1), Entry("rate", is_rare=True)]


class Money(Settings):
    """Switches on nominal debts, a central bank, banks and a price level."""

    central_bank: Annotated[str | None, Entry(names=_FIRMS)] = None
    banks: Annotated[Names, Entry(names=_FIRMS)] = Field(default_factory=list)
    anchor: Annotated[Literal["money", "cpi", "exchange_rate"], Entry()] = "money"
    reserves: Annotated[str | None, Entry(names=_INSTRUMENTS)] = None
    reserve_ratio: Annotated[
        dict[str, Annotated[NonNegative, Field(lt=1), Usual(0, 0.6, "rate")]],
        Entry("rate", over=_INSTRUMENTS),
    ] = Field(default_factory=dict)
    refinancing: Annotated[str | None, Entry(names=_INSTRUMENTS)] = None
    transactions: Annotated[Names, Entry(names=_INSTRUMENTS)] = Field(default_factory=list)
    contractual: Annotated[Names, Entry(names=_INSTRUMENTS)] = Field(default_factory=list)
    priced: Annotated[Names, Entry(names=_INSTRUMENTS)] = Field(default_factory=list)
    competitive_deposits: Annotated[Names, Entry(names=_INSTRUMENTS, is_rare=True)] = Field(
        default_factory=list
    )
    expected_inflation: Annotated[Rate, A_YEARLY_RATE, Entry("rate")] = 0.0
    working_capital: Annotated[WorkingCapital | None, Entry()] = None
    government_financing: Annotated[dict[str, Positive], Entry("rate", over=_INSTRUMENTS)] = Field(
        default_factory=dict
    )
    placed_with: Annotated[
        dict[str, str], Entry(over=_INSTRUMENTS, names=(*INSTITUTIONS, "world"), is_rare=True)
    ] = Field(default_factory=dict)
    # Over several years. By default, the anchor's growth keeps inflation at `expected_inflation`.
    anchor_growth: Annotated[Rate | None, Entry("rate", is_rare=True)] = None
    # How far expectations move to last year's inflation.
    adaptation: Annotated[NonNegative, Field(le=1), Entry("rate", is_rare=True)] = 0.5
