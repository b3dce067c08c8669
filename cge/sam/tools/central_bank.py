"""Parts a SAM's one financial sector into the banks and a central bank, given the latter's balance sheet.

What the central bank holds or owes of an instrument that the SAM has is taken from the sector's own position.
Any other instrument is a claim between it and the banks, which the sector's accounts had netted out.
"""

from __future__ import annotations

from dataclasses import dataclass, replace

import numpy as np

from cge.common import Array, InputError, Message, listing, step
from cge.files import Record
from cge.sam.gaps import ROUNDING
from cge.sam.reading.accounts import Names, read_accounts
from cge.sam.reading.side_tables import SideTable, having_read, is_total_row, require_scale, side_records
from cge.sam.reading.stocks import CLOSING, OPENING, REVALUATION
from cge.sam.table import Account, Sam, Stock
from cge.sam.tools.balancing import nearly_balanced, settle
from cge.sam.wording import Amount

CENTRAL_BANK = Account(name="central_bank", kind="enterprise", label="Central bank", label_fa="بانک مرکزی")
ITS_CAPITAL = Account(
    name="k_central_bank",
    kind="capital_account",
    label="Central bank: capital account",
    label_fa="حساب سرمایه بانک مرکزی",
    owner=CENTRAL_BANK.name,
)
_DESCRIPTIONS = ("rate", "currency", "label", "label_fa")
_SIDES = (Message("central_bank.holds", "holds"), Message("central_bank.owes", "owes"))
_DATES = (Message("central_bank.start", "start"), Message("central_bank.end", "end"))


@dataclass(frozen=True)
class _Item:
    """Holds a line of the balance sheet. `amounts` has opening, closing and revaluation rows, by side."""

    instrument: Account
    amounts: Array
    place: str


@step(Message("progress.central_bank", "Parting the central bank"))
def split_central_bank(sam: Sam, balance_sheet: SideTable, *, banks: str, scale: float = 1.0) -> Sam:
    """Returns the SAM with `central_bank` parted from the enterprise `banks`. No other institution changes.

    `balance_sheet` has a row for each `instrument`, with the central bank's opening `assets` and
    `liabilities`, its `closing_assets` and `closing_liabilities`, and any `asset_revaluation` and
    `liability_revaluation`. A new instrument needs a `rate`, and may have a `currency`, `label` and
    `label_fa`. `scale` turns the table's unit into the SAM's.
    """
    sam = nearly_balanced(sam)
    banks, capital = _sector(sam, banks)
    items = _read(sam, balance_sheet, scale)
    new = [item.instrument for item in items if item.instrument.name not in sam.position]
    added = (CENTRAL_BANK, ITS_CAPITAL, *new)
    parted = replace(sam, accounts=(*sam.accounts, *added), cells=np.pad(sam.cells, (0, len(added))))
    stocks = {(stock.instrument, stock.institution): stock for stock in sam.stocks}
    for item in items:
        n = item.instrument.name
        if item.instrument in new:
            own, left = item.amounts, item.amounts[:, ::-1]
        else:
            own, left = _share(item, _position(sam, n, banks, capital), banks)
        stocks[n, banks] = _enter(parted, n, banks, capital, left)
        stocks[n, CENTRAL_BANK.name] = _enter(parted, n, CENTRAL_BANK.name, ITS_CAPITAL.name, own)
    profit = sum(
        (item.instrument.rate or 0.0) * float(item.amounts.sum(axis=0) / 2 @ (1, -1)) for item in items
    )
    notes = (*_describe(banks, new), _enter_income(parted, banks, capital, profit))
    kept = tuple(stock for stock in stocks.values() if not stock.is_empty)
    return having_read(
        replace(settle(replace(parted, stocks=kept)), notes=(*sam.notes, *notes)), balance_sheet
    )


def _sector(sam: Sam, name: str) -> tuple[str, str]:
    """Returns the financial sector's account and its capital account."""
    for account in (CENTRAL_BANK, ITS_CAPITAL):
        if taken := Names(sam.names()).find(account.name):
            raise InputError(
                Message(
                    "central_bank.exists",
                    'there is already an account "{name}". Start from a SAM with one financial sector.',
                    name=taken,
                ).at(sam.source)
            )
    what = Message("central_bank.an_enterprise", "an enterprise of the SAM")
    banks = Names(sam.names("enterprise")).require(name, "--banks", what)
    owned = [k for k in sam.names("capital_account") if sam.account(k).owner == banks]
    if len(owned) != 1 or not any(stock.institution == banks for stock in sam.stocks):
        raise InputError(
            Message(
                "central_bank.no_balance_sheet",
                '"{name}" has no balance sheet to part. Make it the `owner` of one capital account in the '
                "accounts table, and give its opening stocks with --stocks.",
                name=banks,
            ).at(sam.source)
        )
    return banks, owned[0]


def _read(sam: Sam, table: SideTable, scale: float) -> list[_Item]:
    require_scale(scale)
    names = Names(sam.names())
    items: list[_Item] = []
    for record in side_records(table, ("instrument", *OPENING, *CLOSING), (*_DESCRIPTIONS, *REVALUATION)):
        if is_total_row(record["instrument"], names):
            continue
        instrument = _instrument(sam, names, record)
        if Names(item.instrument.name for item in items).find(instrument.name):
            raise InputError(
                Message(
                    "central_bank.repeated",
                    '"{name}" already has a row. Add them up on one row.',
                    name=instrument.name,
                ).at(record.place)
            )
        amounts = scale * np.array(
            [[record.number(c) or 0.0 for c in pair] for pair in (OPENING, CLOSING, REVALUATION)]
        )
        if amounts.any():
            items.append(_Item(instrument, amounts, record.place))
    if not any(item.amounts[1, 0] > 0 for item in items):
        raise InputError(
            Message(
                "central_bank.no_assets",
                "The central bank's balance sheet has no closing assets. Fill in `closing_assets`.",
            )
        )
    return items


def _instrument(sam: Sam, names: Names, record: Record) -> Account:
    """Returns the SAM's instrument of this name, or else a new one as the row describes it."""
    name = record["instrument"]
    if not name or names.find(name) or Names((CENTRAL_BANK.name, ITS_CAPITAL.name)).find(name):
        what = Message("central_bank.an_instrument", "an instrument of the SAM, or a new name")
        return sam.account(Names(sam.names("instrument")).require(name, record.place, what))
    if not record["rate"]:  # or a misspelt name would pass as a claim on the banks
        raise InputError(
            Message(
                "central_bank.new_without_rate",
                'the SAM has no instrument "{name}", only {names}. Correct the name. If this is a new claim '
                "between the central bank and the banks, give it a `rate`, which may be 0.",
                name=name,
                names=listing(sam.names("instrument"), 20),
            ).at(record.place)
        )
    line = replace(record, cells={**record.cells, "account": name, "kind": "instrument"})
    return read_accounts([line], record.place, [name], set())[0]


def _position(sam: Sam, instrument: str, owner: str, capital: str) -> Array:
    """Returns what an institution holds and owes of an instrument, laid out as an item's amounts."""
    stocks = [s for s in sam.stocks if (s.instrument, s.institution) == (instrument, owner)]
    opening, revalued = (
        np.array([sum(getattr(s, c) for s in stocks) for c in pair]) for pair in (OPENING, REVALUATION)
    )
    n, k = sam.position[instrument], sam.position[capital]
    return np.array([opening, opening + revalued + (sam.cells[n, k], sam.cells[k, n]), revalued])


def _share(item: _Item, whole: Array, banks: str) -> tuple[Array, Array]:
    """Returns the central bank's part of the sector's position, and the banks'."""
    is_all = np.abs(whole - item.amounts) <= ROUNDING * np.abs(whole)
    is_all[2] = is_all[:2].all(axis=0)  # whoever has the whole stock has its whole revaluation
    own = np.where(is_all, whole, item.amounts)
    for date, side in np.argwhere(((own > 0) & (own > whole))[:2]):
        raise InputError(
            Message(
                "central_bank.more_than_sector",
                'at the {date} of the year the central bank {has} {own} of "{name}", but all of "{banks}" '
                "{has} only {whole}. Check the unit (--scale converts it), and put claims between the "
                "central bank and the banks under a new name.",
                date=_DATES[date],
                has=_SIDES[side],
                own=Amount(own[date, side], 6),
                name=item.instrument.name,
                banks=banks,
                whole=Amount(whole[date, side], 6),
            ).at(item.place)
        )
    return own, whole - own


def _enter(sam: Sam, instrument: str, owner: str, capital: str, amounts: Array) -> Stock:
    """Writes a position's flows into the cells, and returns its opening stock."""
    n, k = sam.position[instrument], sam.position[capital]
    sam.cells[n, k], sam.cells[k, n] = amounts[1] - amounts[0] - amounts[2]
    figures = dict(zip((*OPENING, *REVALUATION), amounts[[0, 2]].ravel().tolist(), strict=True))
    return Stock(instrument=instrument, institution=owner, **figures)


def _enter_income(sam: Sam, banks: str, capital: str, profit: float) -> Message:
    """Lets the central bank save what it lends, net, and pay the rest of its interest to government.

    The SAM has that interest among the sector's receipts, and that profit among its payments to government.
    So both pass through the banks' account, and every other institution keeps its totals.
    """
    cells, at = sam.cells, sam.position
    bank, k_bank, central, k_central = at[banks], at[capital], at[CENTRAL_BANK.name], at[ITS_CAPITAL.name]
    lent, borrowed = cells[:, k_central].sum(), cells[k_central].sum()
    net_lending = 0.0 if np.isclose(lent, borrowed, rtol=1e-9, atol=0) else lent - borrowed
    saving = float(np.clip(net_lending, 0, max(min(profit, cells[k_bank, bank]), 0)))
    transfer = net_lending - saving
    cells[k_central, central] = saving
    cells[k_bank, bank] -= saving
    cells[k_central, k_bank], cells[k_bank, k_central] = max(transfer, 0), max(-transfer, 0)
    paid = 0.0
    if governments := [at[name] for name in sam.names("government")]:
        government = max(governments, key=lambda i: cells[i, bank])
        paid = max(min(profit - saving, cells[government, bank]), 0)
        cells[government, central] = paid
        cells[government, bank] -= paid
    cells[central, bank] = saving + paid
    return Message(
        "central_bank.income",
        "Its net interest is {profit}. It saves {saving}, pays {paid} to government, and gets a net capital "
        "transfer of {transfer} from the banks.",
        profit=Amount(profit),
        saving=Amount(saving),
        paid=Amount(paid),
        transfer=Amount(transfer),
    )


def _describe(banks: str, new: list[Account]) -> list[Message]:
    notes = [Message("central_bank.parted", 'Parted "central_bank" from "{banks}".', banks=banks)]
    if new:
        notes.append(
            Message(
                "central_bank.between",
                "Added as claims between the two: {names}.",
                names=listing(account.name for account in new),
            )
        )
    return notes
