"""Each activity's costs."""

from typing import NamedTuple

from cge.common import Message
from cge.model.calibration.payments import Amounts, Basket, Payments, by_sign, total
from cge.model.calibration.rules import COLLECTORS, GOODS
from cge.model.calibration.taxes import TaxedFlow, Taxes, amount, is_on_product, levies_paid, taxed_factor
from cge.sam import FACTORS


class Activity(NamedTuple):
    output: float  # valued with production tax
    factors: Amounts  # before factor tax
    value_added: Basket  # factors, with their tax
    intermediates: Basket
    by_products: Amounts  # negative inputs, fixed per unit of output
    charges: Amounts  # negative factor payments and social contributions, as rates on cost

    @property
    def inputs(self) -> float:
        return self.value_added.total + self.intermediates.total


def calibrate_activities(pay: Payments, taxes: Taxes) -> dict[str, Activity]:
    found = {name: _activity(pay, taxes, name) for name in pay.names("activity", "sector")}
    return {name: activity for name, activity in found.items() if activity}


def _activity(pay: Payments, taxes: Taxes, name: str) -> Activity | None:
    # What a sector pays abroad is its commodity's imports. An activity pays for imported inputs.
    suppliers = GOODS if pay.kind[name] == "sector" else (*GOODS, "world")
    intermediates, by_products = by_sign(pay.paid_by(name, *suppliers))
    factors, losses = by_sign(pay.paid_by(name, *FACTORS))
    charges = losses | pay.paid_by(name, "transfer")
    levies = [levy for levy in levies_paid(pay, name, *COLLECTORS) if not is_on_product(pay, levy)]
    if not (intermediates or by_products or factors or charges or levies):
        return None

    for factor, loss in losses.items():
        pay.warnings.append(
            Message(
                "calibration.negative_factor",
                'Row "{factor}", column "{name}" is negative ({loss:,.6g}). It is treated as a rate on the '
                "activity's cost, charged to that factor's income.",
                factor=factor,
                name=name,
                loss=loss,
            )
        )
    value_added = {}
    for factor, payment in factors.items():
        on_factor = [levy for levy in levies if taxed_factor(pay, levy) == factor]
        taxes["factor_tax"][factor, name] = TaxedFlow(name, payment, on_factor)
        value_added[factor] = payment + amount(on_factor)
    on_cost = [levy for levy in levies if taxed_factor(pay, levy) not in factors]
    inputs = total(value_added) + total(intermediates)
    cost = inputs + total(by_products) + total(charges)
    output = cost + amount(on_cost)
    if min(inputs, cost, output, *value_added.values()) <= 0:
        raise pay.refuse(
            Message(
                "calibration.no_output",
                'activity "{name}" has inputs of {inputs:,.6g} and output of {output:,.6g}. Both must be '
                "above zero, and so must each factor's cost after subsidies. Correct its column, or merge "
                "it with another activity (`cge sam aggregate`).",
                name=name,
                inputs=inputs,
                output=output,
            )
        )
    taxes["production_tax"][name] = TaxedFlow(name, cost, on_cost)
    return Activity(output, factors, Basket(value_added), Basket(intermediates), by_products, charges)
