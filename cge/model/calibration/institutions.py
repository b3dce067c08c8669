"""Who earns what, and what they do with it."""

from typing import NamedTuple

from cge.common import Message
from cge.model.calibration.payments import Amounts, Basket, Payments, by_sign, total, unless_noise
from cge.model.calibration.production import Activity
from cge.model.calibration.rules import GOODS
from cge.model.calibration.taxes import Levy, TaxedFlow, Taxes, amount, levies_paid
from cge.sam import FACTORS, INSTITUTIONS, TAXES


class Factor(NamedTuple):
    kind: str
    uses: Amounts  # by activity
    income: float
    owners: Amounts


class Institution(NamedTuple):
    kind: str
    income: float
    transfers: Amounts
    disposable_income: float
    consumption: Basket
    savings: Amounts  # by capital account; empty if there is none to save in

    @property
    def saving(self) -> float:
        return total(self.savings)


def calibrate_factors(pay: Payments, taxes: Taxes, activities: dict[str, Activity]) -> dict[str, Factor]:
    factors = {}
    for name in pay.names(*FACTORS):
        uses = {a: activity.factors[name] for a, activity in activities.items() if name in activity.factors}
        income = _taxed_income(pay, taxes, name, levies_paid(pay, name, *TAXES))
        owners = {owner: v for owner, v in pay.paid_by(name).items() if pay.kind[owner] not in TAXES}
        factors[name] = Factor(pay.kind[name], uses, income, owners or _default_receiver(pay))
    return factors


def calibrate_institutions(pay: Payments, taxes: Taxes) -> dict[str, Institution]:
    direct_taxes_have_accounts = any(pay.paid_to(tax, *INSTITUTIONS) for tax in pay.names(*TAXES))
    institutions = {}
    for name in pay.names(*INSTITUTIONS):
        pays_tax_straight = not direct_taxes_have_accounts and pay.kind[name] != "government"
        levies = levies_paid(pay, name, *TAXES, *(["government"] if pays_tax_straight else []))
        income = _taxed_income(pay, taxes, name, levies)
        transfers = pay.paid_by(name, *INSTITUTIONS, "world", "transfer")
        for levy in levies:
            transfers.pop(levy.collector, None)
        if pay.kind[name] != "household" and (activities := pay.paid_by(name, "activity")):
            pay.warnings.append(
                Message(
                    "calibration.pays_activity",
                    '"{name}" pays the activity "{activity}". Such cells are treated as purchases. If they '
                    "are subsidies, enter them as negative production taxes.",
                    name=name,
                    activity=next(iter(activities)),
                )
            )
        disposable = unless_noise(income - total(transfers) - amount(levies), pay.size[name])
        consumption = Basket(by_sign(pay.paid_by(name, *GOODS))[0])
        savings = savings_of(pay, name)
        institutions[name] = Institution(pay.kind[name], income, transfers, disposable, consumption, savings)
    return institutions


def calibrate_conduits(pay: Payments) -> dict[str, Amounts]:
    """Tax and transfer accounts, and whom each pays on to."""
    return {name: pay.paid_by(name) or _default_receiver(pay) for name in pay.names(*TAXES, "transfer")}


def savings_of(pay: Payments, saver: str) -> Amounts:
    """An account's saving, by capital account.

    One who saves nothing in the base year would save in its own capital account, or else in a pool.
    """
    if paid := pay.paid_by(saver, "capital_account"):
        return paid
    for owner in (saver, ""):
        if accounts := [k for k in pay.names("capital_account") if pay.sam.account(k).owner == owner]:
            return {max(accounts, key=lambda k: (pay.size[k], k)): 0.0}
    return {}


def _taxed_income(pay: Payments, taxes: Taxes, name: str, levies: list[Levy]) -> float:
    income = unless_noise(total(pay.paid_to(name)), pay.size[name])
    if income:
        taxes["direct_tax"][name] = TaxedFlow(name, income, levies)
    elif levies:
        raise pay.refuse(
            Message(
                "calibration.tax_without_income",
                '"{name}" pays the tax "{tax}" but has no income for it to fall on. Move the amount to a '
                "transfer, or merge the account (`cge sam aggregate`).",
                name=name,
                tax=levies[0].collector,
            )
        )
    return income


def _default_receiver(pay: Payments) -> Amounts:
    """Where receipts go when they net to zero in the base year, so that the SAM names no receiver."""
    return {pay.government or pay.largest(*INSTITUTIONS): 0.0}
