"""Investment goods, and purchases whose quantities are fixed."""

from typing import NamedTuple

from cge.common import Message
from cge.model.calibration.payments import Amounts, Basket, Payments, by_sign, total
from cge.model.calibration.rules import COLLECTORS, GOODS
from cge.model.calibration.taxes import TaxedFlow, Taxes, amount, levies_paid
from cge.sam import INSTITUTIONS

DEFAULT_RETURN = 0.10


class InvestmentGood(NamedTuple):
    basket: Basket
    value: float  # with sales tax
    rate: float  # of return
    buyers: Amounts  # by capital account


class FixedPurchase(NamedTuple):
    """Stock changes or negative final demand, paid for before any other choice."""

    goods: Amounts
    payers: Amounts


def calibrate_investment(
    pay: Payments, taxes: Taxes
) -> tuple[dict[str, InvestmentGood], dict[str, FixedPurchase]]:
    goods, fixed = {}, _fixed_purchases(pay)
    for name in pay.names("investment", "capital_account"):
        is_own_good = pay.kind[name] == "capital_account"
        bought, sold = by_sign(pay.paid_by(name, *GOODS, "world"))
        levies = levies_paid(pay, name, *COLLECTORS)
        value = total(bought) + amount(levies)
        buyers = {name: value + total(sold)} if is_own_good else pay.paid_to(name)
        if (bought or levies) and not (bought and value > 0 and max(buyers.values(), default=0) > 0):
            raise pay.refuse(
                Message(
                    "calibration.no_investment",
                    'the investment of "{name}" is not positive. If it is a change in inventories, give it '
                    'the kind "stock_change" in the accounts table.',
                    name=name,
                )
            )
        if sold:
            # The buyers of the good share its negative cells, and choose only the rest.
            weights = by_sign(buyers)[0] if bought else buyers
            payers = {k: total(sold) * weight / total(weights) for k, weight in weights.items()}
            fixed[name] = FixedPurchase(sold, payers)
            buyers = {k: paid - payers.get(k, 0.0) for k, paid in buyers.items()}
        if bought:
            rate = pay.sam.account(name).rate
            goods[name] = InvestmentGood(
                Basket(bought), value, DEFAULT_RETURN if rate is None else rate, buyers
            )
            if levies:
                taxes["sales_tax"][name] = TaxedFlow(name, total(bought), levies)
    return goods, fixed


def _fixed_purchases(pay: Payments) -> dict[str, FixedPurchase]:
    fixed = {}
    for name in pay.names(*INSTITUTIONS, "world"):
        if negative := by_sign(pay.paid_by(name, *GOODS))[1]:
            fixed[name] = FixedPurchase(negative, {name: total(negative)})
    for name in pay.names("stock_change"):
        investors = [k for k in pay.names("capital_account") if pay.paid_by(k, *GOODS, "investment")]
        fallback = max(investors, key=lambda k: (pay.size[k], k), default=pay.largest(*INSTITUTIONS))
        fixed[name] = FixedPurchase(pay.paid_by(name), pay.paid_to(name) or {fallback: 0.0})
    return fixed
