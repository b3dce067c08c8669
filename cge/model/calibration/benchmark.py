"""The base year, in the model's terms."""

from dataclasses import dataclass
from functools import cached_property

from cge.common import Message, step
from cge.model.calibration.finance import Instrument, Investor, calibrate_finance
from cge.model.calibration.institutions import (
    Factor,
    Institution,
    calibrate_conduits,
    calibrate_factors,
    calibrate_institutions,
    savings_of,
)
from cge.model.calibration.investment import FixedPurchase, InvestmentGood, calibrate_investment
from cge.model.calibration.payments import Amounts, Payments, total
from cge.model.calibration.production import Activity, calibrate_activities
from cge.model.calibration.rules import check_rules
from cge.model.calibration.taxes import Index, TaxedFlow, Taxes
from cge.model.calibration.trade import Commodity, calibrate_commodities
from cge.model.calibration.vat import VatLaw
from cge.sam import FACTORS, INSTITUTIONS, TAXES, Sam, doubtful_stocks, gdp


@dataclass(frozen=True, eq=False)
class Benchmark:
    payments: Payments
    activities: dict[str, Activity]
    commodities: dict[str, Commodity]
    margins: dict[str, Amounts]
    factors: dict[str, Factor]
    institutions: dict[str, Institution]
    conduits: dict[str, Amounts]
    investment_goods: dict[str, InvestmentGood]
    fixed_purchases: dict[str, FixedPurchase]
    investors: dict[str, Investor]
    instruments: dict[str, Instrument]
    taxes: Taxes
    from_abroad: Amounts  # income and transfers, by receiver
    foreign_savings: Amounts  # by capital account
    vat: VatLaw | None = None  # where the study has described one

    @property
    def sam(self) -> Sam:
        return self.payments.sam

    @property
    def world(self) -> str:
        """The world's account, or "" in a closed economy."""
        return self.payments.world

    @property
    def government(self) -> str:
        """The largest government, or "" if there is none."""
        return self.payments.government

    def of_kind(self, *kinds: str) -> list[str]:
        return self.payments.names(*kinds)

    @cached_property
    def produced(self) -> list[str]:
        return [c for c, good in self.commodities.items() if good.producers]

    @cached_property
    def sold_at_home(self) -> list[str]:
        return [c for c, good in self.commodities.items() if good.home_sales]

    @cached_property
    def exported(self) -> list[str]:
        return [c for c, good in self.commodities.items() if good.exports]

    @cached_property
    def imported(self) -> list[str]:
        return [c for c, good in self.commodities.items() if good.imports]

    @cached_property
    def supplied(self) -> list[str]:
        return [c for c, good in self.commodities.items() if good.sources]

    @cached_property
    def products(self) -> dict[str, Amounts]:
        """What each activity sells to commodity markets."""
        products: dict[str, Amounts] = {a: {} for a in self.activities}
        for c, good in self.commodities.items():
            for a, value in good.producers.items():
                products[a][c] = value
        return products

    @cached_property
    def purchases(self) -> dict[str, Amounts]:
        """What activities, consumers and investment goods choose to buy of each commodity."""
        baskets = {a: activity.intermediates for a, activity in self.activities.items()}
        baskets |= {h: institution.consumption for h, institution in self.institutions.items()}
        baskets |= {k: good.basket for k, good in self.investment_goods.items()}
        found: dict[str, Amounts] = {c: {} for c in self.supplied}
        for b, basket in baskets.items():
            for c, value in basket.goods.items():
                if c in found:
                    found[c][b] = value
        return {c: buyers for c, buyers in found.items() if buyers}

    @cached_property
    def sell_directly(self) -> list[str]:
        """Activities with buyers outside commodity markets, as with home consumption."""
        pay = self.payments
        buyers = ("activity", "sector", *INSTITUTIONS, "capital_account", "investment", "stock_change")
        return [a for a in self.of_kind("activity") if pay.paid_to(a, *buyers) or pay.cell(self.world, a) < 0]

    @cached_property
    def committed(self) -> Amounts:
        """What each account pays for fixed purchases."""
        paid: Amounts = {}
        for purchase in self.fixed_purchases.values():
            for payer, value in purchase.payers.items():
                paid[payer] = paid.get(payer, 0.0) + value
        return paid

    @cached_property
    def released(self) -> list[str]:
        """Goods that come to market at any price: from stocks, as by-products, or as negative margins."""
        demands = [[*purchase.goods.items()] for purchase in self.fixed_purchases.values()]
        demands += [[*activity.by_products.items()] for activity in self.activities.values()]
        demands += [[(x.carrier, x.amount) for x in good.margins] for good in self.commodities.values()]
        demands += [[*shares.items()] for shares in self.margins.values()]
        negative = {c for demand in demands for c, quantity in demand if quantity < 0}
        return [c for c in self.supplied if c in negative]

    @cached_property
    def employed(self) -> list[str]:
        return [f for f, factor in self.factors.items() if factor.uses]

    @cached_property
    def factor_uses(self) -> list[tuple[str, str]]:
        return [(f, a) for f, factor in self.factors.items() for a in factor.uses]

    @cached_property
    def consumers(self) -> list[str]:
        return [h for h, institution in self.institutions.items() if institution.consumption.goods]

    @cached_property
    def households(self) -> list[str]:
        return [h for h in self.consumers if self.institutions[h].kind == "household"]

    @cached_property
    def holdings(self) -> list[tuple[str, str]]:
        return [(n, h) for n, instrument in self.instruments.items() for h in instrument.holders]

    @cached_property
    def mean_holdings(self) -> dict[Index, TaxedFlow]:
        """The year's mean of each holding, on which no SAM records a tax."""
        return {(n, h): TaxedFlow(h, self.instruments[n].holders[h].mean) for n, h in self.holdings}

    @cached_property
    def mean_liabilities(self) -> dict[Index, TaxedFlow]:
        return {(n, h): TaxedFlow(h, self.instruments[n].issuers[h].mean) for n, h in self.liabilities}

    @cached_property
    def liabilities(self) -> list[tuple[str, str]]:
        return [(n, h) for n, instrument in self.instruments.items() for h in instrument.issuers]

    @cached_property
    def imports_inputs_directly(self) -> bool:
        return bool(self.world and self.payments.paid_to(self.world, "activity", "investment"))

    @cached_property
    def gdp(self) -> float:
        """GDP as the SAM records it, against which amounts are judged."""
        return gdp(self.sam).income or self.size

    @cached_property
    def size(self) -> float:
        """A typical amount of money, for amounts that are zero in the base year."""
        return sum(activity.output for activity in self.activities.values()) / 100


@step(Message("progress.calibrating", "Calibrating the model"))
def calibrate(sam: Sam) -> Benchmark:
    """Reads the base year from a SAM. The SAM must balance."""
    check_rules(sam)
    pay = Payments(sam)
    taxes: Taxes = {parameter: {} for parameter in TAXES}
    activities = calibrate_activities(pay, taxes)
    factors = calibrate_factors(pay, taxes, activities)
    if not any(factor.uses for factor in factors.values()) or not pay.names(*INSTITUTIONS):
        raise pay.refuse(
            Message(
                "calibration.no_income",
                "the model needs an activity that pays a factor, and an institution that earns the income. "
                "Check the kinds in the accounts table.",
            )
        )
    pay.warnings += doubtful_stocks(sam)
    investment_goods, fixed_purchases = calibrate_investment(pay, taxes)
    investors, instruments = calibrate_finance(pay, investment_goods)
    return Benchmark(
        payments=pay,
        activities=activities,
        commodities=calibrate_commodities(pay, taxes, activities),
        margins=_margin_services(pay),
        factors=factors,
        institutions=calibrate_institutions(pay, taxes),
        conduits=calibrate_conduits(pay),
        investment_goods=investment_goods,
        fixed_purchases=fixed_purchases,
        investors=investors,
        instruments=instruments,
        taxes=taxes,
        from_abroad=pay.paid_by(pay.world, *FACTORS, *INSTITUTIONS, "transfer") if pay.world else {},
        foreign_savings=savings_of(pay, pay.world) if pay.world else {},
    )


def _margin_services(pay: Payments) -> dict[str, Amounts]:
    """The commodities in one unit of each margin service."""
    services = {}
    for name in pay.names("margin"):
        bought = pay.paid_by(name)
        if total(bought) <= 0:
            raise pay.refuse(
                Message(
                    "calibration.empty_margin",
                    'margin account "{name}" buys no commodities. Enter the trade and transport services in '
                    "its column, or correct its kind in the accounts table.",
                    name=name,
                )
            )
        services[name] = {c: value / total(bought) for c, value in bought.items()}
    return services
