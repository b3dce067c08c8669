"""Passes factor incomes, taxes and transfers to the institutions, and finds what each saves and invests."""

from __future__ import annotations

import numpy as np

from cge.common import Array, Message, listing
from cge.sam.building.books import Books
from cge.sam.building.chart import GOVERNMENT, HOUSEHOLDS, SECTORS, WORLD, capital_account
from cge.sam.building.sector_accounts import PAID, RECEIVED, SectorTable
from cge.sam.wording import Amount

CAPITAL_ACCOUNTS = [capital_account(sector).name for sector in SECTORS]
_TAXES = ("production_tax", "sales_tax", "tariff")
_TRANSFERS = ("D4", "D61", "D62", "D7", "D8")  # D63 is in kind, and is already part of consumption


def enter_simple_incomes(books: Books) -> None:
    """Closes the circuit where there are no sector accounts."""
    for factor in ("labour", "mixed_income", "capital", "value_added"):
        books.pay(factor, "households", books.surplus(factor))
    for tax in _TAXES:
        books.pay(tax, "government", books.surplus(tax))
    books.assume(
        Message(
            "sam_build.simple_incomes",
            "with no sector accounts, households get all factor income and the government all taxes. There "
            "are "
            "no firms and no transfers, foreign saving is imports less exports, and households save what "
            "is left.",
        )
    )
    if (deficit := -books.surplus("government")) > 0:
        books.pay("households", "direct_tax", deficit)
        books.pay("direct_tax", "government", deficit)
        books.assume(
            Message(
                "sam_build.deficit_taxed",
                "a direct tax of {amount} on households balances the government's budget.",
                amount=Amount(deficit),
            )
        )
    pool_saving(books)


def pool_saving(books: Books) -> None:
    """Has all sectors save into one account, which pays for investment."""
    for sector in SECTORS:
        books.pay(sector, "saving", books.surplus(sector))
    for use in ("investment", "stock_change"):
        books.pay("saving", use, books.spending(use))


def income_shares(accounts: SectorTable) -> dict[str, float]:
    """Returns the share of each part of value added in the whole economy's."""
    mixed = accounts.balance("B3").sum()
    parts = {"labour": accounts["D1"][PAID, :WORLD].sum(), "mixed_income": mixed}
    parts["capital"] = _operating_surplus(accounts).sum() - mixed
    parts["production_tax"] = _net_taxes(accounts, "29", "39")[PAID, :WORLD].sum()
    return {part: amount / sum(parts.values()) for part, amount in parts.items() if amount}


def enter_incomes(accounts: SectorTable, books: Books) -> None:
    """Enters the current accounts, which leave each sector with its saving."""
    bought = {"households": HOUSEHOLDS, "government": GOVERNMENT}
    for name, buyer in bought.items():
        if "P3" in accounts or "P31" in accounts:
            _require_same(books, f"P3, {name}", books.spending(name), accounts["P3"][PAID, buyer])
    _enter_factors(accounts, books)
    for tax in _TAXES:
        books.pay(tax, "government", books.surplus(tax))
    abroad = _net_taxes(accounts, "2", "3")[RECEIVED, WORLD]
    books.pay("government", "world", abroad)
    paid, received = _matched(accounts, "D5", books)
    books.pay_each(SECTORS, ["direct_tax"], paid)
    books.pay_each(["direct_tax"], SECTORS, received)

    codes = [c for code in _TRANSFERS for c in accounts.finest(code, books.rounding(10)) if accounts[c].any()]
    within = sum(_enter_transfer(*_matched(accounts, code, books), SECTORS, books) for code in codes)
    books.assume(
        Message(
            "sam_build.transfers",
            "with no whom-to-whom table, each payer of {codes} pays each receiver in proportion, and the "
            "world "
            "does not pay itself. The {within} that then stays within a sector is left out.",
            codes=listing(codes, 20),
            within=Amount(within),
        )
    )
    if "D8" in codes:
        books.assume(
            Message(
                "sam_build.pensions",
                "the change in pension entitlements (D8) is a current transfer, so that saving is as "
                "published.",
            )
        )
    published = accounts.balance("B8")
    published[WORLD] = accounts.balance("B12")[WORLD] or published[WORLD]
    for sector, saving in zip(SECTORS, published, strict=True):
        if saving:
            identity = Message(
                "sam_build.saving_agrees",
                'The income of "{sector}" less its spending, and its published gross saving (B8), '
                "should be equal",
                sector=sector,
            )
            books.require(identity, books.surplus(sector), saving, books.terms)


def enter_capital_accounts(accounts: SectorTable, books: Books) -> None:
    """Gives each sector a capital account, and leaves its net lending there."""
    books.open(*map(capital_account, SECTORS))
    for sector, account in zip(SECTORS, CAPITAL_ACCOUNTS, strict=True):
        books.pay(sector, account, books.surplus(sector))
    fixed, stocks = accounts["P51"][PAID], (accounts["P52"] + accounts["P53"])[PAID]
    if not fixed.any():
        whole = books.spending("investment") + books.spending("stock_change")
        fixed, stocks = (
            accounts["P5"][PAID] * books.spending(use) / whole for use in ("investment", "stock_change")
        )
    for use, code, amounts in (("investment", "P51", fixed), ("stock_change", "P52 + P53", stocks)):
        _require_same(books, code, books.spending(use), amounts.sum())
        books.pay_each(CAPITAL_ACCOUNTS, [use], _scaled_to(amounts, books.spending(use)))
    _enter_transfer(*_matched(accounts, "D9", books), CAPITAL_ACCOUNTS, books)
    if (land := accounts.balance("NP")).any():
        bought, sold = np.maximum(land, 0), np.maximum(-land, 0)
        books.require(_both_sides("NP"), bought.sum(), sold.sum())
        _enter_transfer(bought, _scaled_to(sold, bought.sum()), CAPITAL_ACCOUNTS, books)
        books.assume(
            Message(
                "sam_build.land",
                "purchases of land and other non-produced assets (NP) are capital transfers.",
            )
        )
    for sector, account, lending in zip(SECTORS, CAPITAL_ACCOUNTS, accounts.balance("B9"), strict=True):
        if lending:
            identity = Message(
                "sam_build.lending_agrees",
                'What the capital account of "{sector}" leaves, and its published net lending (B9), '
                "should be equal",
                sector=sector,
            )
            books.require(identity, books.surplus(account), lending, books.terms)


def whom_to_whom(paid: Array, received: Array) -> Array:
    """Shares each payer's (column's) payments among the receivers (rows). The world does not pay itself."""
    flows = np.zeros((len(paid), len(paid)))
    flows[:WORLD, WORLD] = _scaled_to(received[:WORLD], paid[WORLD])
    flows[WORLD, :WORLD] = _scaled_to(paid[:WORLD], received[WORLD])
    to_pay, to_get = (paid - flows.sum(axis=0))[:WORLD], (received - flows.sum(axis=1))[:WORLD]
    if abs(to_pay.sum()) > 1e-9 * np.abs(paid).sum():
        flows[:WORLD, :WORLD] = np.outer(to_get, to_pay / to_pay.sum())
    else:  # negative payments cancel the rest, so only net amounts can be placed
        net = to_get - to_pay
        flows[:WORLD, :WORLD] = np.outer(np.maximum(net, 0), _scaled_to(np.maximum(-net, 0), 1))
    return flows


def _enter_transfer(paid: Array, received: Array, names: list[str] | tuple[str, ...], books: Books) -> float:
    """Enters the payments between sectors, and returns what stays within them."""
    flows = whom_to_whom(paid, received)
    books.pay_each(names, names, flows - np.diag(np.diag(flows)))
    return float(np.trace(flows))


def _enter_factors(accounts: SectorTable, books: Books) -> None:
    paid, received = _matched(accounts, "D1", books)
    _require_same(books, "D1", books.receipts("labour"), paid[:WORLD].sum())
    books.pay("world", "labour", paid[WORLD])
    surplus, mixed = _operating_surplus(accounts), accounts.balance("B3")
    _require_same(books, "B2 + B3", books.receipts("capital") + books.receipts("mixed_income"), surplus.sum())
    mixed = _scaled_to(mixed, books.receipts("mixed_income"))
    for factor, amounts in (("labour", received), ("mixed_income", mixed), ("capital", surplus - mixed)):
        books.pay_each([factor], SECTORS, _scaled_to(amounts, books.receipts(factor)))


def _operating_surplus(accounts: SectorTable) -> Array:
    """Returns each sector's gross operating surplus and mixed income."""
    return accounts.balance("B2A3") if "B2A3" in accounts else accounts.balance("B2") + accounts.balance("B3")


def _net_taxes(accounts: SectorTable, taxes: str, subsidies: str) -> Array:
    """Returns taxes less subsidies, whether they are printed net, or apart and with either sign."""
    if netted := [code for code in accounts.items if code.startswith(f"D{taxes}") and "X" in code]:
        shortest = [code for code in netted if len(code) == min(map(len, netted))]
        return sum((accounts[code] for code in shortest), np.zeros((2, len(SECTORS))))
    granted = accounts[f"D{subsidies}"]
    return accounts[f"D{taxes}"] + (granted if granted.sum() < 0 else -granted[::-1])


def _matched(accounts: SectorTable, code: str, books: Books) -> tuple[Array, Array]:
    """Returns what each sector pays and receives under a code, with receipts scaled to payments."""
    paid, received = accounts[code]
    books.require(_both_sides(code), paid.sum(), received.sum())
    return paid, _scaled_to(received, paid.sum())


def _both_sides(code: str) -> Message:
    return Message(
        "sam_build.paid_is_received", "What all sectors pay and receive of {code} should be equal", code=code
    )


def _require_same(books: Books, code: str, in_tables: float, in_accounts: float) -> None:
    identity = Message(
        "sam_build.sources_agree",
        "The supply-use tables and the sector accounts should give the same {code}",
        code=code,
    )
    books.require(identity, in_tables, in_accounts, books.terms)


def _scaled_to(amounts: Array, total: float) -> Array:
    """Moves amounts, by their size, until they have this total. If all are zero, households get it."""
    weights = np.abs(amounts) if amounts.any() else np.eye(len(amounts))[HOUSEHOLDS]
    if amounts.sum() and (np.sign(amounts) * amounts.sum() >= 0).all():
        return amounts * (total / amounts.sum())
    return amounts + (total - amounts.sum()) * weights / weights.sum()
