"""Each commodity's sources and outlets, with the taxes and margins on the way."""

from dataclasses import dataclass
from typing import NamedTuple

from cge.common import Message
from cge.model.calibration.exports import Exports, Route, find_exports
from cge.model.calibration.payments import Amounts, Payments, total, unless_noise
from cge.model.calibration.production import Activity
from cge.model.calibration.rules import COLLECTORS, COMMODITIES
from cge.model.calibration.taxes import Levy, TaxedFlow, Taxes, amount, is_on_product, levies_paid

FLOWS = ("home", "imports", "exports")


class Margin(NamedTuple):
    payer: str
    carrier: str  # a margin account, or a commodity
    flow: str  # one of FLOWS
    amount: float


@dataclass(frozen=True)
class Commodity:
    producers: Amounts
    home_sales: float  # at producer prices
    exports: float  # at the border, without re-exports
    imports: float  # likewise
    reexports: float
    fixed_exports: float  # bought by the world at the home price
    margins: list[Margin]
    routes: list[Route]
    outlets: Amounts  # what producers get from "home" and "exports"
    sources: Amounts  # what buyers pay for "home" and "imports", before sales tax
    supply: float  # at buyers' prices


class _Cells(NamedTuple):
    """A commodity's cells, before its home market is worked out."""

    name: str
    producers: Amounts
    imports: float
    exports: Exports
    levies: list[Levy]
    margins: Amounts
    has_buyers: bool


def calibrate_commodities(
    pay: Payments, taxes: Taxes, activities: dict[str, Activity]
) -> dict[str, Commodity]:
    exports = find_exports(pay)
    found = {}
    for name in dict.fromkeys([*pay.names(*COMMODITIES), *exports]):
        cells = _gather(pay, name, exports[name], activities)
        if cells.producers or cells.imports:
            found[name] = _commodity(pay, taxes, cells)
        elif pay.size[name]:
            raise pay.refuse(
                Message(
                    "calibration.no_supply",
                    'commodity "{name}" is neither made nor imported: its column pays no activity and not '
                    "the world. Correct its kind in the accounts table, or merge it (`cge sam aggregate`).",
                    name=name,
                )
            )
    return found


def _gather(pay: Payments, name: str, exports: Exports, activities: dict[str, Activity]) -> _Cells:
    kind = pay.kind[name]
    if kind == "activity":  # sells to the world alone, and so has no commodity account
        return _Cells(name, {name: pay.cell(pay.world, name)}, 0.0, exports, [], {}, has_buyers=False)
    if kind == "sector":
        producers = {name: activities[name].output} if name in activities else {}
        margins = pay.paid_by(name, "margin")
    else:
        producers = pay.paid_by(name, "activity")
        margins = pay.paid_by(name, "margin", "commodity")
    for route in exports.routes:
        if route.seller != name:
            producers[route.seller] = producers.get(route.seller, 0.0) + route.amount
    levies = [levy for levy in levies_paid(pay, name, *COLLECTORS) if is_on_product(pay, levy)]
    not_at_home = {route.via for route in exports.routes if route.seller == name}
    if pay.cell(pay.world, name) > 0:
        not_at_home.add(pay.world)
    has_buyers = pay.count_payers(name) > sum(bool(pay.cell(abroad, name)) for abroad in not_at_home)
    return _Cells(name, producers, pay.cell(name, pay.world), exports, levies, margins, has_buyers)


def _commodity(pay: Payments, taxes: Taxes, cells: _Cells) -> Commodity:
    name = cells.name
    made = _balance_of(pay, cells, exports_are_fixed=False)
    if made is None and (made := _balance_of(pay, cells, exports_are_fixed=True)):
        pay.warnings.append(
            Message(
                "calibration.fixed_exports",
                'Exports of "{name}" leave nothing of its output and imports for home use. They are fixed '
                "in volume and sold at the home price.",
                name=name,
            )
        )
    if made is None:
        raise pay.refuse(
            Message(
                "calibration.no_price",
                'commodity "{name}" has no positive price once its subsidies and margins are counted. '
                "Correct its column, or merge it with another commodity (`cge sam aggregate`).",
                name=name,
            )
        )
    commodity, its_taxes = made
    for parameter, tax in its_taxes.items():
        taxes[parameter][name] = tax
    for levy in its_taxes["sales_tax"].levies if "sales_tax" in its_taxes else []:
        if pay.kind[levy.collector] in ("tariff", "export_tax"):
            pay.warnings.append(
                Message(
                    "calibration.tax_without_trade",
                    'Row "{row}", column "{column}" has no trade to fall on. It is treated as a sales tax.',
                    row=levy.collector,
                    column=levy.payer,
                )
            )
    return commodity


def _balance_of(
    pay: Payments, cells: _Cells, *, exports_are_fixed: bool
) -> tuple[Commodity, dict[str, TaxedFlow]] | None:
    """Works out a commodity's markets and taxes.

    Output goes abroad or home, and home sales join imports. None if that leaves no positive price.
    """
    name, output, size = cells.name, total(cells.producers), pay.size[cells.name] + cells.exports.value
    border_value = cells.exports.value if output and not exports_are_fixed else 0.0
    reexports = 0.0 if exports_are_fixed else cells.exports.value - border_value

    on_exports = [levy for levy in cells.levies if pay.kind[levy.collector] == "export_tax"]
    on_exports = cells.exports.levies + (on_exports if cells.has_buyers else cells.levies)
    on_exports = on_exports if border_value else []
    margins = _export_margins(pay, cells) if border_value else []

    export_receipts = border_value - amount(on_exports) - _carried(margins, "exports")
    home_sales = unless_noise(output - export_receipts, size)
    if home_sales < 0:
        reexports, border_value, home_sales = -home_sales, border_value + home_sales, 0.0
    imports = unless_noise(cells.imports - reexports, size)

    at_home = [levy for levy in cells.levies + cells.exports.levies if levy not in on_exports]
    on_imports = [levy for levy in at_home if pay.kind[levy.collector] == "tariff" and imports]
    on_sales = [levy for levy in at_home if levy not in on_imports]
    margins += _home_margins(pay, cells, margins, {"home": home_sales, "imports": imports})

    outlets = {"home": home_sales, "exports": output - home_sales if border_value else 0.0}
    sources = {
        "home": home_sales + _carried(margins, "home"),
        "imports": imports + amount(on_imports) + _carried(margins, "imports"),
    }
    outlets, sources = ({flow: v for flow, v in nest.items() if v} for nest in (outlets, sources))
    supply = total(sources) + amount(on_sales)
    needs_home_market = cells.has_buyers or bool(at_home) or exports_are_fixed or home_sales > 0
    if min(imports, border_value, *outlets.values(), *sources.values()) < 0:
        return None
    if needs_home_market and not (sources and supply > 0):
        return None
    if not sources and total(cells.margins) and not border_value:
        return None

    bases = {"export_tax": border_value, "tariff": imports, "sales_tax": total(sources)}
    levies = {"export_tax": on_exports, "tariff": on_imports, "sales_tax": on_sales}
    commodity = Commodity(
        producers=cells.producers,
        home_sales=home_sales,
        exports=border_value,
        imports=imports,
        reexports=reexports,
        fixed_exports=cells.exports.value if exports_are_fixed else 0.0,
        margins=margins,
        routes=cells.exports.routes,
        outlets=outlets,
        sources=sources,
        supply=supply,
    )
    return commodity, {tax: TaxedFlow(name, base, levies[tax]) for tax, base in bases.items() if base}


def _export_margins(pay: Payments, cells: _Cells) -> list[Margin]:
    """The margins on a commodity's exports.

    A margin account with no stated flow falls on exports by their share of the commodity's sales.
    """
    margins = [Margin(*who, "exports", value) for who, value in cells.exports.margins.items()]
    sales = total(cells.producers) + cells.imports + total(cells.margins) + amount(cells.levies)
    direct = cells.exports.value - sum(route.amount for route in cells.exports.routes)
    direct -= amount(cells.exports.levies) + sum(cells.exports.margins.values())
    share = min(max(unless_noise(direct, sales), 0.0) / sales, 1.0) if sales > 0 else 0.0
    for carrier, value in cells.margins.items():
        flow = _flow_of(pay, carrier)
        part = 1.0 if flow == "exports" or not cells.has_buyers else 0.0 if flow else share
        if part:
            margins.append(Margin(cells.name, carrier, "exports", value * part))
    return margins


def _home_margins(pay: Payments, cells: _Cells, on_exports: list[Margin], flows: Amounts) -> list[Margin]:
    """The margins on home sales and imports.

    What exports do not bear falls on its stated flow, or on home sales and imports by their value.
    """
    flows = {flow: value for flow, value in flows.items() if value > 0}
    unplaced = {(cells.name, carrier): value for carrier, value in cells.margins.items()}
    unplaced |= cells.exports.margins
    for margin in on_exports:
        unplaced[margin.payer, margin.carrier] -= margin.amount
    margins = []
    for (payer, carrier), value in unplaced.items():
        stated = _flow_of(pay, carrier)
        weights = {stated: 1.0} if stated in flows else flows
        margins += [
            Margin(payer, carrier, f, value * w / total(weights)) for f, w in weights.items() if value
        ]
    return margins


def _flow_of(pay: Payments, carrier: str) -> str:
    if pay.kind[carrier] != "margin":
        return "home"
    flow = pay.sam.account(carrier).owner
    return flow if flow in FLOWS else ""


def _carried(margins: list[Margin], flow: str) -> float:
    return sum(margin.amount for margin in margins if margin.flow == flow)
