"""Sorts tax payments by what they fall on. The base follows the payer."""

from dataclasses import dataclass, field

from cge.model.calibration.payments import Payments
from cge.sam import FACTORS

Index = str | tuple[str, str]

PRODUCT_TAXES = ("sales_tax", "tariff", "export_tax")


@dataclass(frozen=True)
class Levy:
    """One cell of the SAM that is a tax."""

    payer: str
    collector: str  # a tax account, or the government itself
    amount: float


@dataclass(frozen=True)
class TaxedFlow:
    """A flow that can be taxed, with all that is levied on it in the base year, which may be nothing."""

    payer: str
    base: float
    levies: list[Levy] = field(default_factory=list)

    def __post_init__(self) -> None:
        # A change of rate goes to the first levy.
        self.levies.sort(key=lambda levy: (-abs(levy.amount), levy.collector, levy.payer))

    @property
    def rate(self) -> float:
        return amount(self.levies) / self.base if self.levies else 0.0


Taxes = dict[str, dict[Index, TaxedFlow]]


def amount(levies: list[Levy]) -> float:
    return sum(levy.amount for levy in levies)


def levies_paid(pay: Payments, payer: str, *kinds: str) -> list[Levy]:
    return [Levy(payer, collector, value) for collector, value in pay.paid_by(payer, *kinds).items()]


def is_on_product(pay: Payments, levy: Levy) -> bool:
    """Whether a levy falls on a commodity. A sector pays taxes both as an activity and as a commodity."""
    if pay.kind[levy.payer] == "sector":
        return pay.kind[levy.collector] in PRODUCT_TAXES
    return pay.kind[levy.payer] != "activity"


def taxed_factor(pay: Payments, levy: Levy) -> str:
    """The factor whose use this levy falls on, if it has one."""
    owner = pay.sam.account(levy.collector).owner
    return owner if pay.kind.get(owner) in FACTORS else ""
