"""What a user can choose about the model: elasticities, closure and property."""

from dataclasses import dataclass, field
from typing import Annotated, Literal

from pydantic import BaseModel, ConfigDict, Field

from cge.model.calibration.taxes import Index

Number = Annotated[float, Field(strict=True, allow_inf_nan=False)]
NonNegative = Annotated[Number, Field(ge=0)]
Positive = Annotated[Number, Field(gt=0)]
Negative = Annotated[Number, Field(lt=0)]
UpToInfinity = Annotated[float, Field(strict=True, ge=0)]
Fraction = Annotated[Number, Field(gt=0, lt=1)]
Elasticity = NonNegative | dict[str, NonNegative]

FactorMarket = Literal[
    "full_employment", "mobile", "specific", "fixed_real_wage", "fixed_nominal_wage", "wage_curve"
]
BalancingItem = Literal[
    "direct_tax",
    "sales_tax",
    "production_tax",
    "factor_tax",
    "tariff",
    "export_tax",
    "interest_tax",
    "transfer",
]


class Settings(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, defer_build=True)


class Elasticities(Settings):
    """Each is one number, or a table by account with an optional `default`. The defaults are conventional."""

    production: Elasticity = 0.5
    intermediate: Elasticity = 0.2
    value_added: Elasticity = 0.8
    aggregation: Elasticity = 4.0
    export: Elasticity = 2.0
    armington: Elasticity = 2.0
    investment: Elasticity = 0.5
    consumption: Elasticity = 1.0
    factor_mobility: UpToInfinity | dict[str, UpToInfinity] = 2.0
    portfolio: Elasticity = 0.0
    physical: Elasticity = 1.0
    financial: Elasticity = 4.0
    borrowing: Elasticity = 2.0
    saving: Number | dict[str, Number] = 0.4
    wage_curve: Elasticity = 0.1
    income: Positive | dict[str, Positive] = 1.0
    frisch: Negative | dict[str, Negative] = -1.0


class Closure(Settings):
    numeraire: str = "cpi"
    factors: FactorMarket | dict[str, FactorMarket] = "full_employment"
    unemployment: Fraction | dict[str, Fraction] = 0.1
    administered_prices: list[str] = Field(default_factory=list)
    market_rates: list[str] = Field(default_factory=list)
    tied_rates: dict[str, str] = Field(default_factory=dict)
    policy_rate: Annotated[Number, Field(gt=-1)] | None = None
    saving: Literal["saving_driven", "investment_driven", "interest_elastic"] = "saving_driven"
    government: Literal["saving_share", "real_consumption", "fixed_saving"] = "saving_share"
    balanced_by: BalancingItem = "direct_tax"
    balancing_accounts: list[str] | None = None
    government_transfers: Literal["income_share", "real"] = "income_share"
    external: Literal["foreign_saving", "capital_flows"] | None = None
    exchange_rate: Literal["floating", "fixed", "crawling_peg"] = "floating"
    crawl: Annotated[Number, Field(gt=-1)] = 0.0


class Property(Settings):
    """A fixed stock of buildings, held beside financial assets."""

    stock: dict[str, Positive] = Field(min_length=1)  # by institution, at base prices
    rent: Positive = 0.05  # a year, per unit of value
    investment: str | None = None  # the investment good that builds it
    assumed: bool = False


@dataclass(frozen=True)
class Design:
    """Everything that shapes the equations."""

    elasticities: Elasticities = field(default_factory=Elasticities)
    closure: Closure = field(default_factory=Closure)
    property: Property | None = None
    transfers: tuple[tuple[str, str], ...] = ()  # receiver and payer of each new transfer
    recipients: dict[tuple[str, Index], dict[str, float]] = field(default_factory=dict)  # of a new tax
