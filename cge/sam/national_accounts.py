"""Computes GDP as a SAM records it, from the income side and from the spending side."""

from dataclasses import dataclass

import numpy as np

from cge.common import Array
from cge.sam.table import FACTORS, INSTITUTIONS, KINDS, TAXES, Sam

HOLDERS = (*INSTITUTIONS, "world")
PRODUCERS = ("activity", "sector")
MARKETS = ("commodity", "margin", "export")
SUPPLY = (*PRODUCERS, *MARKETS)
_PRODUCT_TAXES = ("production_tax", "sales_tax", "tariff", "export_tax")


@dataclass(frozen=True)
class Gdp:
    """Holds the items of GDP on each side."""

    by_income: dict[str, float]
    by_spending: dict[str, float]

    @property
    def income(self) -> float:
        return sum(self.by_income.values())

    @property
    def spending(self) -> float:
        return sum(self.by_spending.values())


def of_kind(sam: Sam, *kinds: str) -> Array:
    """Marks the accounts of these kinds."""
    return np.array([account.kind in kinds for account in sam.accounts], dtype=bool)


def savings_accounts(sam: Sam) -> list[str]:
    """Returns the capital accounts, and any investment account that savers pay directly."""
    savers, funds = of_kind(sam, *HOLDERS), of_kind(sam, "capital_account")
    return [
        account.name
        for account, receipts in zip(sam.accounts, sam.cells, strict=True)
        if account.kind == "capital_account"
        or (account.kind == "investment" and receipts[savers].any() and not receipts[funds].any())
    ]


def taxes_on_purchases(sam: Sam) -> Array:
    """Marks the cells in which a consumer pays the tax on what it buys, where other SAMs have the seller pay.

    What government pays into an account for subsidies is no such tax.
    """
    taxes, government = of_kind(sam, *_PRODUCT_TAXES), of_kind(sam, "government")
    goods, filled = of_kind(sam, *SUPPLY), sam.cells != 0
    buyers = of_kind(sam, "household", "government", "stock_change") & (sam.cells > 0)[goods].any(axis=0)
    subsidies = filled[goods].any(axis=0) | (sam.cells.sum(axis=1, where=~government) < 0)
    return np.outer(taxes, buyers) & ~np.outer(subsidies, government) & filled


def gdp(sam: Sam) -> Gdp:
    """Computes GDP at market prices. Its sides differ by the gaps of producers and their products."""
    member = np.array([of_kind(sam, kind) for kind in KINDS], dtype=float)
    by_kind = member @ sam.cells @ member.T

    def paid(payers: tuple[str, ...], receivers: tuple[str, ...]) -> float:
        return float(by_kind[np.ix_([*map(KINDS.index, receivers)], [*map(KINDS.index, payers)])].sum())

    def net(payers: tuple[str, ...], receivers: tuple[str, ...]) -> float:
        return paid(payers, receivers) - paid(receivers, payers)

    buyers = {
        "household consumption": ("household",),
        "government consumption": ("government",),
        "other consumption": ("enterprise", "transfer", "instrument"),
        "investment": ("capital_account", "investment"),
        "stock changes": ("stock_change",),
        "exports": ("world",),
    }
    # Some SAMs have the buyer pay the tax on what it buys, and not the commodity.
    taxed = sam.cells.sum(axis=0, where=taxes_on_purchases(sam))
    buyers_taxes = {item: float(taxed[of_kind(sam, *kinds)].sum()) for item, kinds in buyers.items()}
    buyers_taxes["investment"] = paid(buyers["investment"], TAXES) + paid(("investment",), ("government",))
    buyers_taxes["exports"] = paid(("world",), _PRODUCT_TAXES)
    imported_investment = paid(("investment",), ("world",))
    spending = {item: paid(kinds, SUPPLY) + buyers_taxes[item] for item, kinds in buyers.items()}
    spending["investment"] += imported_investment
    spending["imports"] = -paid(SUPPLY, ("world",)) - imported_investment

    def taxes(payers: tuple[str, ...]) -> float:
        return net(payers, TAXES) + paid(payers, ("government",))

    on_own_products = net(("sector",), ("sales_tax", "tariff", "export_tax"))
    others = tuple(kind for kind in KINDS if kind not in (*SUPPLY, *FACTORS, *TAXES, "government", "world"))
    income = {
        "labour": net(SUPPLY, ("labour",)),
        "capital": net(SUPPLY, ("capital",)),
        "other factors": net(SUPPLY, ("factor",)),
        "net taxes on producers": taxes(PRODUCERS) - on_own_products,
        "net taxes on products": taxes(MARKETS) + on_own_products + sum(buyers_taxes.values()),
        "other payments by producers": paid(SUPPLY, others),
    }
    return Gdp(*({item: value for item, value in side.items() if value} for side in (income, spending)))
