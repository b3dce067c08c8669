"""Joins an ordinary SAM with a flow of funds. Each institution gets a capital account, in which

    saving + new liabilities + net capital transfers = investment + new assets.

The SAM gives saving and total investment, and the table gives assets and liabilities. Each institution's
investment is what that leaves, and capital transfers take up whatever the two sources disagree on.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, Message, listing, step
from cge.files import Record
from cge.sam.gaps import gaps, gross_flows, noise_level
from cge.sam.national_accounts import HOLDERS, gdp, of_kind, savings_accounts
from cge.sam.reading.accounts import Names
from cge.sam.reading.side_tables import SideTable, having_read, require_scale
from cge.sam.reading.stocks import OPENING, REVALUATION, revaluation_note
from cge.sam.table import Account, Sam, Stock
from cge.sam.tools.balancing import nearly_balanced, settle
from cge.sam.tools.consolidation import consolidated
from cge.sam.tools.funds import FlowOfFunds, read_funds
from cge.sam.tools.funds_matrix import SIDES, funds_records
from cge.sam.wording import Amount

LARGE_DISCREPANCY = 0.25  # of total investment
_PLAUSIBLE_DEPTH = (0.01, 100)  # financial assets over GDP


@step(Message("progress.finance", "Adding the flow of funds"))
def add_finance(
    sam: Sam,
    flows: SideTable,
    *,
    new: Sequence[str] | str = (),
    scale: float = 1.0,
    balance: bool = False,
    opening: SideTable | None = None,
    consolidate: Sequence[str] | str = (),
) -> Sam:
    """Returns a balanced financial SAM, with the same production, trade, incomes and saving.

    `flows` has the columns `instrument`, `institution`, the opening `assets` and `liabilities`, the year's
    `asset_flow` and `liability_flow`, and optionally `rate` or `interest_paid`, `currency`, `label` and
    `label_fa`. Or it is a matrix of each sector's uses and sources, and `opening` is one of its stocks.
    `new` names institutions that the SAM lacks, such as banks. `scale` turns the table's unit into the SAM's.
    `balance` accepts large disagreements within the table, and between it and the SAM.
    `consolidate` names sectors, or pairs such as "banks:deposits", whose claims on themselves are netted.
    """
    records, skipped = funds_records(flows, opening)
    new = _new_institutions([new] if isinstance(new, str) else new, records)
    _check_request(sam, new, scale)
    sam = nearly_balanced(sam)
    funds = read_funds(sam, records, new=new, scale=scale, balance=balance)
    depth = _depth(sam, funds, balance)
    sam = _with_accounts(sam, [Account(name=name, kind="enterprise") for name in new])
    draft = _FinancialSam(sam, funds)
    draft.enter_saving()
    draft.enter_flows()
    draft.enter_investment()
    discrepancy = draft.discrepancy(balance)
    draft.enter_transfers()
    financial = draft.closed()
    added = Message(
        "sam_finance.added",
        "Added {names}. {depth}",
        names=listing(account.name for account in funds.instruments),
        depth=depth,
    )
    notes = (*sam.notes, *skipped, *funds.notes, added, *_assumptions(funds, new), *discrepancy)
    notes += tuple(revaluation_note(financial.stocks))
    netted = [consolidate] if isinstance(consolidate, str) else consolidate
    return having_read(consolidated(replace(settle(financial), notes=notes), netted), flows, opening)


def _new_institutions(given: Sequence[str], records: list[Record]) -> list[str]:
    """Splits lists at their commas, unless the table has an institution of the whole name."""
    known = Names(record["institution"] for record in records)
    parts = ([text] if known.find(text) else re.split("[,،]", text) for text in given)
    return list(dict.fromkeys(name.strip() for names in parts for name in names if name.strip()))


class _FinancialSam:
    """Builds the financial SAM, one kind of entry at a time."""

    def __init__(self, sam: Sam, funds: FlowOfFunds) -> None:
        self.funds = funds
        old = savings_accounts(sam)
        self.own = {sam.account(name).owner: name for name in reversed(old) if sam.account(name).owner}
        self.pools = [name for name in old if name not in self.own.values()]
        self.institutions = sam.names(*HOLDERS)
        added = [_capital_account(sam, funds, h) for h in self.institutions if h not in self.own]
        self.own |= {account.owner: account.name for account in added}
        self.sam = _with_accounts(sam, [*added, *funds.instruments])
        self.cells = self.sam.cells
        self.accounts = self.at([self.own[h] for h in self.institutions])
        # An institution that the table leaves out is a sector by itself, with no assets or liabilities.
        listed = {h for members in funds.sectors.values() for h in members}
        self.absent = [h for h in self.institutions if h not in listed]
        self.sectors = [*funds.sectors, *self.absent]
        self.shares = self._income_shares([*funds.sectors.values(), *([h] for h in self.absent)])

    def at(self, names: Sequence[str]) -> list[int]:
        return [self.sam.position[name] for name in names]

    def _income_shares(self, sectors: list[list[str]]) -> Array:
        """Returns each institution's (column's) share of each sector (row)."""
        income = gross_flows(self.cells)[self.at(self.institutions)]
        member = np.array([[h in members for h in self.institutions] for members in sectors])
        weights = np.where((member @ income)[:, None] > 0, member * income, member)
        return weights / weights.sum(axis=1, keepdims=True)

    def spread(self, by_sector: Array) -> Array:
        return by_sector @ self.shares[: len(self.funds.sectors)]

    def surplus(self) -> Array:
        """Returns what each sector's capital accounts have yet to spend."""
        return (self.shares > 0) @ gaps(self.cells)[self.accounts]

    def investment(self) -> Array:
        """Returns what each institution's capital account buys so far."""
        return self.cells[:, self.accounts][~of_kind(self.sam, "instrument")].sum(axis=0)

    def enter_saving(self) -> None:
        """Moves saving to the saver's own account, and removes the SAM's lending among capital accounts."""
        old = [*self.accounts, *self.at(self.pools)]
        for saver, account in zip(self.at(self.institutions), self.accounts, strict=True):
            saving = self.cells[old, saver].sum() - self.cells[saver, old].sum()
            self.cells[old, saver] = self.cells[saver, old] = 0
            self.cells[account, saver] = saving
        self.cells[np.ix_(old, old)] = 0

    def enter_flows(self) -> None:
        instruments = self.at([account.name for account in self.funds.instruments])
        self.cells[np.ix_(instruments, self.accounts)] = self.spread(self.funds.asset_flow)
        self.cells[np.ix_(self.accounts, instruments)] = self.spread(self.funds.liability_flow).T

    def enter_investment(self) -> None:
        """Shares among investors each pool's purchases, and its other receipts, such as depreciation."""
        pools = self.at(self.pools)
        self.total_investment = self.cells[:, pools].sum() + self.investment().sum()
        if not pools:
            return
        share = self._investment_shares(self.cells[:, pools].sum()) @ self.shares
        passed_on = self.at(self.sam.names("investment", "stock_change"))
        for pool in pools:
            self.cells[self.accounts] += np.outer(share, self.cells[pool])
            self.cells[np.ix_(passed_on, self.accounts)] += np.outer(self.cells[passed_on, pool], share)
            self.cells[pool] = self.cells[passed_on, pool] = 0
            self.cells[pool, self.accounts] = share * self.cells[:, pool].sum()

    def _investment_shares(self, pooled: float) -> Array:
        """Returns each sector's share of investment: as the table states, or else by its spare funds."""
        stated = np.array([self.funds.investment.get(sector, 0.0) for sector in self.sectors])
        so_far = np.maximum((self.shares > 0) @ self.investment(), 0)
        stated = np.maximum(stated - so_far, 0)
        free = np.array([sector not in (*self.funds.investment, *self._world()) for sector in self.sectors])
        left = np.maximum(self.surplus(), 0) * free
        if left.any():
            stated += left / left.sum() * max(abs(pooled) - stated.sum(), 0)
        stated = stated if stated.any() else so_far
        if not stated.any():
            raise InputError(
                Message(
                    "sam_finance.nothing_to_invest",
                    "The flow of funds leaves no domestic sector any funds to invest. Check its signs, "
                    "and that it is in the SAM's unit (--scale converts it).",
                )
            )
        return stated / stated.sum()

    def _world(self) -> list[str]:
        world = self.sam.names("world")
        return [*world, *(sector for sector, members in self.funds.sectors.items() if members == world)]

    def discrepancy(self, accepted: bool) -> list[Message]:
        """Reports how far the two sources disagree on net lending, and refuses an unaccepted large gap."""
        surplus = self.surplus()
        size = np.abs(surplus).sum() / 2
        if size <= 1e-9 * abs(self.total_investment):
            return []
        order = [i for i in np.argsort(-np.abs(surplus), kind="stable") if abs(surplus[i]) > 1e-9 * size]
        parts = listing(
            Message("", "{sector} {surplus}", sector=self.sectors[i], surplus=Amount(surplus[i], sign="+"))
            for i in order
        )
        found = Message(
            "sam_finance.discrepancy",
            "The SAM and the flow of funds disagree by {size}, against investment of {investment}. "
            "Saving and borrowing, less investment and lending: {sectors}.",
            size=Amount(size),
            investment=Amount(self.total_investment),
            sectors=parts,
        )
        if size > LARGE_DISCREPANCY * abs(self.total_investment) and not accepted:
            raise InputError(
                Message(
                    "sam_finance.large_discrepancy",
                    "{found}\n"
                    "Check that both cover the same year and sectors, and use one unit (--scale "
                    "converts the table's). To book the difference as capital transfers, add --balance.",
                    found=found,
                )
            )
        return [Message("sam_finance.booked", "{found} This is booked as capital transfers.", found=found)]

    def enter_transfers(self) -> None:
        self._pool_idle_savers()
        surplus = gaps(self.cells)[self.accounts]
        surplus[np.abs(surplus) < noise_level(self.cells)] = 0
        paid, received = np.maximum(surplus, 0), np.maximum(-surplus, 0)
        if paid.any():
            self.cells[np.ix_(self.accounts, self.accounts)] += np.outer(received, paid / paid.sum())

    def _pool_idle_savers(self) -> None:
        """Passes to the largest investor the saving of anyone who neither invests nor holds assets."""
        holds = (
            self.spread(self.funds.assets + self.funds.asset_flow + self.funds.asset_revaluation).max(axis=0)
            > 0
        )
        deals = self.spread(np.abs([getattr(self.funds, side) for side in SIDES]).sum(axis=(0, 1)))
        invests = self.investment()
        for i, h in enumerate(self.institutions):
            if holds[i] or invests[i] > 0:
                continue
            if not deals[i] and not invests[i]:
                self.cells[self.accounts[invests.argmax()]] += self.cells[self.accounts[i]]
                self.cells[self.accounts[i]] = 0
            elif self.sam.account(h).kind != "world":
                raise InputError(
                    Message(
                        "sam_finance.no_assets",
                        'In the flow of funds, "{name}" holds no assets and has nothing left to '
                        "invest, so a change in its funds would have nowhere to go. Add a row for its "
                        'deposits, or an "investment" row.',
                        name=h,
                    )
                )

    def closed(self) -> Sam:
        """Returns the finished SAM, with pools as investment goods and without unused capital accounts."""
        amounts = {c: self.spread(getattr(self.funds, c)).tolist() for c in (*OPENING, *REVALUATION)}
        every = (
            Stock(instrument=instrument.name, institution=h, **{c: by[n][i] for c, by in amounts.items()})
            for n, instrument in enumerate(self.funds.instruments)
            for i, h in enumerate(self.institutions)
        )
        stocks = tuple(stock for stock in every if not stock.is_empty)
        used = dict(zip(self.sam.names(), gross_flows(self.cells) > 0, strict=True))
        unused = {name for name in (*self.pools, *self.own.values()) if not used[name]}
        unused -= {self.own[stock.institution] for stock in stocks}
        kept = self.at([name for name in self.sam.names() if name not in unused])
        accounts = tuple(self._recast(self.sam.accounts[i]) for i in kept)
        return replace(self.sam, accounts=accounts, cells=self.cells[np.ix_(kept, kept)], stocks=stocks)

    def _recast(self, account: Account) -> Account:
        """Turns a pool of savings into an investment good, and renames it if it is the only one."""
        if account.name not in self.pools or account.kind == "investment":
            return account
        if len(self.pools) > 1 or Names(self.sam.names()).find("investment"):
            return replace(account, kind="investment", owner="")
        return Account(name="investment", kind="investment", rate=account.rate)


def _check_request(sam: Sam, new: list[str], scale: float) -> None:
    if instruments := sam.names("instrument"):
        raise InputError(
            Message(
                "sam_finance.has_instruments",
                "{source} already has instruments: {names}. Start from a SAM without them, or give "
                "this one its opening stocks with --stocks.",
                source=sam.source,
                names=listing(instruments),
            )
        )
    if not savings_accounts(sam):
        raise InputError(
            Message(
                "sam_finance.no_savings",
                "{source} has no savings account for finance to pass through. Give it the kind "
                '"capital_account" in the accounts table.',
                source=sam.source,
            )
        )
    if taken := [name for name in new if Names(sam.names()).find(name)]:
        raise InputError(
            Message(
                "sam_finance.not_new",
                '{source} already has an account "{name}". Leave it out of --new.',
                source=sam.source,
                name=taken[0],
            )
        )
    require_scale(scale)


def _with_accounts(sam: Sam, accounts: list[Account]) -> Sam:
    cells = np.pad(sam.cells.astype(np.float64), (0, len(accounts)))
    return replace(sam, accounts=(*sam.accounts, *accounts), cells=cells)


def _capital_account(sam: Sam, funds: FlowOfFunds, owner: str) -> Account:
    taken = Names([*sam.names(), *(account.name for account in funds.instruments)])
    name = f"k_{owner}"
    while taken.find(name):
        name += "_"
    return Account(name=name, kind="capital_account", owner=owner)


def _depth(sam: Sam, funds: FlowOfFunds, accepted: bool) -> Message:
    """Compares financial assets with GDP, which shows whether the two tables share a unit."""
    if not funds.assets.any():
        return Message("sam_finance.no_stocks", "There are no opening stocks, so interest cannot be taxed.")
    depth = np.abs(funds.assets).sum() / max(gdp(sam).income, np.finfo(float).tiny)
    found = Message(
        "sam_finance.depth", "Opening financial assets are {percent}% of GDP.", percent=Amount(100 * depth, 3)
    )
    if not _PLAUSIBLE_DEPTH[0] <= depth <= _PLAUSIBLE_DEPTH[1] and not accepted:
        raise InputError(
            Message(
                "sam_finance.other_unit",
                "{found} Is the flow of funds in the SAM's unit? Convert it with --scale, such as "
                "--scale {scale}, or add --balance to take it as it is.",
                found=found,
                scale="1000" if depth < 1 else "0.001",
            )
        )
    return found


def _assumptions(funds: FlowOfFunds, new: list[str]) -> list[Message]:
    notes = [
        Message(
            "sam_finance.shared",
            'Shared the figures for "{sector}" among {names}, in proportion to income.',
            sector=sector,
            names=listing(members),
        )
        for sector, members in funds.sectors.items()
        if len(members) > 1
    ]
    if new:
        notes.append(
            Message(
                "sam_finance.added_institutions",
                "Added {names} with no income or saving in the base year.",
                names=listing(new),
            )
        )
    if unrated := [account.name for account in funds.instruments if account.rate is None]:
        notes.append(
            Message(
                "sam_finance.no_rate",
                "These have no rate, and so bear no interest: {names}.",
                names=listing(unrated),
            )
        )
    return notes
