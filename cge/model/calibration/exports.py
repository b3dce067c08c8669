"""Finds each commodity's exports, whichever account the world pays for them."""

import re
from collections import defaultdict
from dataclasses import dataclass, field
from typing import NamedTuple

from cge.common import Message
from cge.model.calibration.payments import Amounts, Payments, largest, total
from cge.model.calibration.rules import COLLECTORS, COMMODITIES
from cge.model.calibration.taxes import Levy, levies_paid
from cge.sam import TAXES


class Route(NamedTuple):
    """Exports that the SAM does not pass through their commodity's account."""

    via: str  # an export account, or the world itself
    seller: str  # an activity, or the commodity
    amount: float


@dataclass
class Exports:
    value: float = 0.0  # at the border
    routes: list[Route] = field(default_factory=list)
    levies: list[Levy] = field(default_factory=list)
    margins: dict[tuple[str, str], float] = field(default_factory=dict)  # by export account and carrier


def find_exports(pay: Payments) -> dict[str, Exports]:
    exports: dict[str, Exports] = defaultdict(Exports)
    if not pay.world:
        return exports
    for name, value in pay.paid_by(pay.world, *COMMODITIES).items():
        exports[name].value += max(value, 0.0)
    for name, value in pay.paid_by(pay.world, "activity").items():
        if value > 0:
            products = pay.paid_to(name, "commodity")
            product = exports[largest(products) if products else name]
            product.value += value
            product.routes.append(Route(pay.world, name, value))
    for name in pay.names("export"):
        _fold_export_account(pay, name, exports[_commodity_of(pay, name)])
    _spread_taxes_on_the_world(pay, exports)
    return exports


def _fold_export_account(pay: Payments, name: str, exports: Exports) -> None:
    sellers = pay.paid_by(name, "activity")
    carriers = pay.paid_by(name, *COMMODITIES, "margin")
    if not sellers and (commodity := _commodity_of(pay, name)) in carriers:
        sellers = {commodity: carriers.pop(commodity)}
    if not sellers or min(sellers.values()) < 0:
        raise pay.refuse(
            Message(
                "calibration.export_sellers",
                'export account "{name}" must pay positive amounts to the activities that make its goods, '
                "or to its commodity. Correct its column, or its `kind` and `owner` in the accounts table.",
                name=name,
            )
        )
    exports.value += pay.cell(pay.world, name)
    exports.routes += [Route(name, seller, value) for seller, value in sellers.items()]
    exports.levies += levies_paid(pay, name, *COLLECTORS)
    exports.margins |= {(name, carrier): value for carrier, value in carriers.items()}


def _commodity_of(pay: Payments, name: str) -> str:
    if pay.kind.get(owner := pay.sam.account(name).owner) in COMMODITIES:
        return owner
    if not pay.paid_by(name, "activity") and (paid := pay.paid_by(name, *COMMODITIES)):
        return largest(paid)
    namesakes = [c for c in pay.names(*COMMODITIES) if _without_prefix(c) == _without_prefix(name)]
    if len(namesakes) != 1:
        raise pay.refuse(
            Message(
                "calibration.export_commodity",
                'it is not clear which commodity the export account "{name}" sells. Name the commodity in '
                "the `owner` column of the accounts table.",
                name=name,
            )
        )
    return namesakes[0]


def _without_prefix(name: str) -> str:
    return re.split(r"[\W_]+", name.casefold(), maxsplit=1)[-1]


def _spread_taxes_on_the_world(pay: Payments, exports: dict[str, Exports]) -> None:
    """Spreads each tax that the world pays over all its purchases, at one rate."""
    sales: Amounts = {name: sold.value for name, sold in exports.items() if sold.value > 0}
    for levy in levies_paid(pay, pay.world, *TAXES):
        if not sales:
            raise pay.refuse(
                Message(
                    "calibration.tax_without_exports",
                    '"{world}" pays the tax "{tax}" but buys no exports for it to fall on. Move the amount '
                    "to a transfer.",
                    world=pay.world,
                    tax=levy.collector,
                )
            )
        for name, value in sales.items():
            part = levy.amount * value / total(sales)
            exports[name].levies.append(Levy(pay.world, levy.collector, part))
            exports[name].value += part
