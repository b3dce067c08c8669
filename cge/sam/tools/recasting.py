"""Restates, in the model's terms, the layouts that it has no place for. Every account still balances."""

from dataclasses import replace

import numpy as np

from cge.common import Array, Message, listing
from cge.files import words
from cge.sam.gaps import gross_flows
from cge.sam.national_accounts import SUPPLY, of_kind, taxes_on_purchases
from cge.sam.table import Sam
from cge.sam.tools.aggregation import aggregate
from cge.sam.tools.pruning import noting
from cge.sam.wording import Amount


def recast(sam: Sam) -> Sam:
    """Returns the balanced SAM as the model takes it. Its notes say what was restated."""
    for step in (
        _one_world,
        _one_balance_sheet_each,
        _margins_bought_directly,
        _depreciation_through_capital,
        _taxes_on_purchases_through_goods,
    ):
        sam = step(sam)
    return sam


def _one_world(sam: Sam) -> Sam:
    """Merges trading partners, and accounts for imports, exports or international transport."""
    worlds = sam.names("world")
    if len(worlds) < 2:
        return sam
    main = max(worlds, key=lambda name: (gross_flows(sam.cells)[sam.position[name]], name))
    note = Message(
        "sam_recast.one_world",
        'The model has one rest of the world, so these were merged as "{name}": {names}.',
        name=main,
        names=listing(worlds),
    )
    return _merged(sam, dict.fromkeys(worlds, main), note)


def _one_balance_sheet_each(sam: Sam) -> Sam:
    """Merges each financial account into the capital account that hands it its net lending."""
    instruments, groups = _places(sam, "instrument"), {}
    owned = [sam.account(name) for name in sam.names("capital_account") if sam.account(name).owner]
    for account in owned:
        i, owner = sam.position[account.name], sam.position[account.owner]
        others = [other.name for other in owned if other.owner == account.owner and other != account]
        deals = sam.cells[i, instruments].any() or sam.cells[instruments, i].any()
        if deals and len(others) == 1 and not sam.cells[i, owner] and others[0] not in groups:
            groups[account.name] = others[0]
    note = Message(
        "sam_recast.financial_accounts",
        "Each of these financial accounts was merged into its owner's capital account: {names}.",
        names=listing(groups),
    )
    return _merged(sam, groups, note) if groups else sam


def _margins_bought_directly(sam: Sam) -> Sam:
    """Has a margin that buys another buy its services instead. Margins are fixed, so nothing changes."""
    margins, cells = _places(sam, "margin"), sam.cells
    for carrier in margins:
        buyers = [i for i in margins if i != carrier and cells[carrier, i]]
        if buyers and cells[:, carrier].sum():
            cells = cells.copy()
            bought = np.outer(cells[:, carrier] / cells[:, carrier].sum(), cells[carrier, buyers])
            cells[:, carrier] *= 1 - cells[carrier, buyers].sum() / cells[:, carrier].sum()
            cells[:, buyers] += bought
            cells[carrier, buyers] = 0
    if cells is sam.cells:
        return sam
    kept = [i for i in range(len(cells)) if i not in margins or cells[i].any()]
    sam = replace(sam, accounts=tuple(sam.accounts[i] for i in kept), cells=cells[np.ix_(kept, kept)])
    return noting(
        sam,
        Message(
            "sam_recast.margins",
            "Where one margin account pays another, it buys that one's services directly.",
        ),
    )


def _depreciation_through_capital(sam: Sam) -> Sam:
    """Passes depreciation through capital, as the part of its gross income that is all saved."""
    block = np.ix_(funds := _places(sam, "capital_account"), firms := _places(sam, "activity", "sector"))
    capitals, paid = _places(sam, "capital"), sam.cells[block]
    if not capitals or not paid.any():
        return sam
    capital, cells = max(capitals, key=lambda i: sam.cells[i].sum()), sam.cells.copy()
    cells[capital, firms] += paid.sum(axis=0)
    cells[funds, capital] += paid.sum(axis=1)
    cells[block] = 0
    note = Message(
        "sam_recast.depreciation",
        "Producers pay {amount} straight to saving. It was taken for depreciation, and passes "
        'through "{name}".',
        amount=Amount(paid.sum()),
        name=sam.accounts[capital].name,
    )
    return noting(replace(sam, cells=cells), note)


def _taxes_on_purchases_through_goods(sam: Sam) -> Sam:
    """Has the goods pay the taxes that consumers pay on them, so that they are bought at market prices."""
    taxed = taxes_on_purchases(sam)
    if not taxed.any():
        return sam
    cells = sam.cells.copy()
    for tax, buyer in np.argwhere(taxed):
        bought = _taxed_purchases(sam, tax, buyer)
        parts = sam.cells[tax, buyer] * bought / bought.sum()
        cells[:, buyer] += parts
        cells[tax] += parts
        cells[tax, buyer] = 0
    note = Message(
        "sam_recast.taxes_on_purchases",
        "Consumers pay {amount} of tax on their purchases to {names}. It is in GDP: it was added to the "
        "goods that they buy, which pay it on at one rate for all buyers.",
        amount=Amount(sam.cells[taxed].sum()),
        names=listing(sam.accounts[i].name for i in np.flatnonzero(taxed.any(axis=1))),
    )
    return noting(replace(sam, cells=cells), note)


def _taxed_purchases(sam: Sam, tax: int, buyer: int) -> Array:
    """Returns the purchases that a tax falls on: the good that it is named after, or else all of them."""
    bought = np.maximum(sam.cells[:, buyer], 0)
    goods = of_kind(sam, "commodity", "sector")
    ending = words(sam.accounts[tax].name).partition(" ")[2]
    namesake = goods & np.array([words(name) == ending for name in sam.names()])
    return next(bought * where for where in (namesake, goods, of_kind(sam, *SUPPLY)) if bought[where].any())


def _places(sam: Sam, *kinds: str) -> list[int]:
    return [sam.position[name] for name in sam.names(*kinds)]


def _merged(sam: Sam, groups: dict[str, str], note: Message) -> Sam:
    merged = aggregate(sam, groups)
    for name in groups.values():
        merged.cells[merged.position[name], merged.position[name]] = 0
    return replace(merged, notes=(*sam.notes, note))
