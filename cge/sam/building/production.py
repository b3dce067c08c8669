"""Enters production, trade and final demand, with every use at purchasers' prices."""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cge.common import Array, InputError, Message, listing
from cge.sam.building.books import Books
from cge.sam.building.chart import ACCOUNTS
from cge.sam.building.mapping import MARGINS, VALUE_ADDED
from cge.sam.building.supply_use import Heading, SupplyUse
from cge.sam.table import Account
from cge.sam.wording import Amount

_BUYERS = ("households", "households", "government", "investment", "stock_change", "world")  # of FINAL_USES
_TAXES = ("tariff", "sales_tax")
_RAS_ROUNDS = 500


@dataclass(frozen=True)
class Gdp:
    by_production: float
    by_income: float
    by_spending: float


def enter_production(tables: SupplyUse, books: Books, income_shares: dict[str, float]) -> Gdp:
    """Enters the tables, and returns GDP as they give it, before any gap is closed.

    `income_shares` divides value added where the tables give only its total.
    """
    count = len(tables.activities)
    for figures in (tables.by_product, tables.by_user):
        _net_of_subsidies(figures)
    make = _diagonal_make(tables, books) if tables.make is None else tables.make
    activities = [_account("a", "activity", heading) for heading in tables.activities]
    products = [_account("c", "commodity", heading) for heading in tables.products]
    use, supply = tables.use.copy(), dict(tables.by_product)
    if (imported := tables.by_user.get("imports")) is not None and imported.any():
        products.append(ACCOUNTS["c_imports"])
        make, use = np.pad(make, ((0, 1), (0, 0))), np.vstack([use, imported])
        supply = {role: np.append(amounts, 0.0) for role, amounts in supply.items()}
        supply["imports"] = supply.get("imports", 0) + np.eye(1, len(use), len(use) - 1)[0] * imported.sum()
        books.assume(
            Message(
                "sam_build.imports_as_product",
                'imports of {amount}, which are given by user only, are one product, "c_imports", that no '
                "home product competes with.",
                amount=Amount(imported.sum()),
            )
        )
    by_user = np.sum([tables.by_user[tax] for tax in _TAXES if tax in tables.by_user], axis=0)
    if by_user.any():
        use, supply = _at_purchasers_prices(use, supply, by_user, books)
    _move_visitors(tables, use, books)
    added = _value_added(tables, make.sum(axis=0) - use[:, :count].sum(axis=0), income_shares, books)
    taxes, imports = (sum(np.sum(supply.get(r, 0)) for r in roles) for roles in (_TAXES, ["imports"]))
    gdp = Gdp(
        make.sum() - use[:, :count].sum() + taxes,
        sum(part.sum() for part in added.values()) + taxes,
        use[:, count:].sum() - imports,
    )
    _match_margins(supply, books)
    _match_products(products, make, supply, use, books)
    _match_activities(activities, make, use[:, :count], added, books)

    books.open(*activities, *products, *ACCOUNTS.values())
    makers, goods = [a.name for a in activities], [c.name for c in products]
    books.pay_each(goods, makers, make.T)
    books.pay_each([*makers, *_BUYERS], goods, use)
    books.pay_each(makers, list(added), np.array(list(added.values())))
    for role, amounts in supply.items():
        if role in MARGINS:  # those who supply a margin have it with a minus
            books.pay_each([role], goods, np.maximum(-amounts, 0))
            amounts = np.maximum(amounts, 0)
        books.pay_each(goods, ["world" if role == "imports" else role], amounts)
    _describe(tables, make, use, books)
    return gdp


def _account(prefix: str, kind: str, heading: Heading) -> Account:
    account = Account(name=f"{prefix}_{heading.code}", kind=kind, label=heading.label)
    return account if heading.label or heading.code[:1].isdigit() else replace(account, label=heading.code)


def _net_of_subsidies(figures: dict[str, Array]) -> None:
    for subsidy, tax in (("subsidies", "sales_tax"), ("production_subsidies", "production_tax")):
        if subsidy in figures:
            figures[tax] = figures.get(tax, 0) - figures.pop(subsidy)


def _diagonal_make(tables: SupplyUse, books: Books) -> Array:
    """Returns the make table of an input-output table, in which each activity makes its own product."""
    count = len(tables.activities)
    if count != len(tables.products):
        raise InputError(
            Message(
                "sam_build.not_square",
                "An input-output table has one activity for each product, but this has {products} products "
                "and {activities} activities. Leave totals out of both, or give a [[supply]] table.",
                products=len(tables.products),
                activities=count,
            )
        )
    books.assume(Message("sam_build.own_product", "each activity makes one product, and is its only maker."))
    rows = tables.by_user
    parts = [role for role in VALUE_ADDED if role in rows]
    if not parts and "value_added" not in rows:
        return np.diag(tables.use.sum(axis=1) - sum(tables.by_product.values()))
    costs = [rows[role] for role in (*(parts or ["value_added"]), "imports", *_TAXES) if role in rows]
    return np.diag((tables.use.sum(axis=0) + sum(costs))[:count])


def _at_purchasers_prices(
    use: Array, supply: dict[str, Array], by_user: Array, books: Books
) -> tuple[Array, dict[str, Array]]:
    """Spreads each user's taxes on products over its purchases, and so raises them from basic prices."""
    by_product = sum((supply[tax] for tax in _TAXES if tax in supply), np.zeros(len(use)))
    weights = np.abs(use)

    def fitted(weights: Array, totals: Array) -> Array:
        sums = weights.sum(axis=0)
        return weights * np.divide(totals, sums, out=np.zeros_like(sums), where=sums != 0)

    if by_product.any():
        identity = Message(
            "sam_build.taxes_agree", "Taxes on products by product and by user should be equal"
        )
        books.require(identity, by_product.sum(), by_user.sum(), sum(use.shape))
        for _ in range(_RAS_ROUNDS):
            weights = fitted(fitted(weights, np.abs(by_user)).T, np.abs(by_product)).T
        taxes = fitted(weights.T, by_product).T
        # What subsidies and exempt users leave over follows each user's purchases.
        taxes += fitted(np.abs(use), by_user - taxes.sum(axis=0))
        spread = Message(
            "sam_build.taxes_fitted",
            "uses are at basic prices. Taxes on products were added to them by RAS, to fit the totals by "
            "user "
            "and by product. Margins stay direct purchases of trade and transport.",
        )
    else:
        taxes = fitted(weights, by_user)
        spread = Message(
            "sam_build.taxes_spread",
            "uses are at basic prices. Each user's taxes on products fall at one rate on all that it buys. "
            "Margins stay direct purchases of trade and transport.",
        )
    books.assume(spread)
    kept = {role: supply[role] for role in ("imports", "tariff") if role in supply}
    return use + taxes, kept | {"sales_tax": taxes.sum(axis=1) - kept.get("tariff", 0)}


def _move_visitors(tables: SupplyUse, use: Array, books: Books) -> None:
    """Moves what non-residents buy in the country from households' consumption to exports."""
    home, abroad = tables.user("households"), tables.user("exports")
    if "nonresidents" in tables.by_user and (amount := np.abs(tables.by_user["nonresidents"]).max()):
        basket = use[:, home] * (np.arange(len(use)) < len(tables.products))
        moved = amount * basket / (basket.sum() or 1)
        use[:, home] -= moved
        use[:, abroad] += moved
        books.assume(
            Message(
                "sam_build.visitors",
                "non-residents' purchases of {amount} are exports, of the goods that households buy.",
                amount=Amount(amount),
            )
        )


def _value_added(tables: SupplyUse, left: Array, shares: dict[str, float], books: Books) -> dict[str, Array]:
    """Returns each part of value added by activity. `left` is output less inputs."""
    rows = {role: amounts[: len(left)].copy() for role, amounts in tables.by_user.items()}
    if parts := {role: rows[role] for role in VALUE_ADDED if role in rows}:
        if "capital" not in parts and "value_added" in rows:
            parts["capital"] = rows["value_added"] - sum(parts.values())
            books.assume(Message("sam_build.rest_is_capital", "the rest of value added is capital's income."))
        return parts
    if "value_added" not in rows:
        books.assume(
            Message("sam_build.no_value_added", "value added is output less inputs, as no row gives it.")
        )
    total = rows.get("value_added", left)
    if shares:
        books.assume(
            Message(
                "sam_build.same_shares",
                "every activity divides its value added as the sector accounts divide the whole.",
            )
        )
        return {role: share * total for role, share in shares.items()}
    books.assume(
        Message(
            "sam_build.one_factor",
            "value added is one factor, as the tables do not part labour from capital.",
        )
    )
    return {"value_added": total}


def _match_margins(supply: dict[str, Array], books: Books) -> None:
    for role in (role for role in MARGINS if role in supply and supply[role].any()):
        charged, supplied = np.maximum(supply[role], 0), np.maximum(-supply[role], 0)
        identity = Message(
            "sam_build.margins_agree",
            "In `{role}`, the margins on goods and the negative ones of their suppliers should be equal",
            role=role,
        )
        books.require(identity, charged.sum(), supplied.sum(), np.count_nonzero(supply[role]))
        supply[role] = charged - supplied * charged.sum() / supplied.sum() if supplied.any() else 0 * charged


def _match_products(
    products: list[Account], make: Array, supply: dict[str, Array], use: Array, books: Books
) -> None:
    """Makes each product's use equal its supply, in its largest final use."""
    supplied = make.sum(axis=1) + sum(supply.values())
    gaps, count = supplied - use.sum(axis=1), make.shape[1]
    for i in np.argsort(-np.abs(gaps), kind="stable"):
        identity = Message(
            "sam_build.supply_is_use",
            "The supply and the use of {name} should be equal",
            name=_called(products[i]),
        )
        books.require(
            identity, supplied[i], use[i].sum(), np.count_nonzero([*make[i], *use[i]]) + len(supply)
        )
        largest = count + use[i, count:].argmax()
        use[i, largest if use[i, largest] > abs(gaps[i]) else count + _BUYERS.index("stock_change")] += gaps[
            i
        ]
    if found := _widest(products, gaps, books):
        books.adjust(
            Message(
                "sam_build.product_gaps",
                "gaps between supply and use went to each product's largest final use, or else to "
                "inventories: {gaps}.",
                gaps=found,
            )
        )


def _match_activities(
    activities: list[Account], make: Array, inputs: Array, added: dict[str, Array], books: Books
) -> None:
    """Makes each activity's costs equal its output, in its operating surplus."""
    output, costs = make.sum(axis=0), inputs.sum(axis=0) + sum(added.values())
    gaps = output - costs
    for i in np.argsort(-np.abs(gaps), kind="stable"):
        identity = Message(
            "sam_build.output_is_cost",
            "The output of {name}, and its inputs plus value added, should be equal",
            name=_called(activities[i]),
        )
        books.require(
            identity, output[i], costs[i], np.count_nonzero([*make[:, i], *inputs[:, i]]) + len(added)
        )
    residual = "value_added" if "value_added" in added else "capital"
    added[residual] = added.get(residual, 0) + np.where(np.abs(gaps) > 1e-14 * books.size, gaps, 0)
    if found := _widest(activities, gaps, books):
        books.adjust(
            Message(
                "sam_build.activity_gaps",
                'gaps between output and costs went to "{factor}": {gaps}.',
                factor=residual,
                gaps=found,
            )
        )


def _called(account: Account) -> str:
    return f'"{account.name}" ({account.label})' if account.label else f'"{account.name}"'


def _widest(accounts: list[Account], gaps: Array, books: Books) -> Message | None:
    order = [i for i in np.argsort(-np.abs(gaps), kind="stable") if abs(gaps[i]) > 1e-12 * books.size]
    parts = [Message("", "{name} {gap}", name=accounts[i].name, gap=Amount(gaps[i], sign="+")) for i in order]
    return listing(parts, 5) if parts else None


def _describe(tables: SupplyUse, make: Array, use: Array, books: Books) -> None:
    if use[:, tables.user("nonprofits")].any():
        books.assume(Message("sam_build.nonprofits", "non-profit institutions are part of households."))
    if secondary := make.sum() - make.max(axis=1).sum() if tables.make is not None else 0:
        books.notes.append(
            Message(
                "sam_build.secondary",
                "Secondary products, which are {percent}% of output, stay with the activities that make "
                "them.",
                percent=Amount(100 * secondary / make.sum(), 2),
            )
        )
