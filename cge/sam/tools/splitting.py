"""Divides an account into parts that each balance. Every cell's pieces add up to the cell."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace

import numpy as np

from cge.common import Array, InputError, Message, listing, step
from cge.sam.gaps import gross_flows
from cge.sam.national_accounts import HOLDERS
from cge.sam.reading.accounts import Names
from cge.sam.reading.side_tables import SideTable, having_read
from cge.sam.reading.stocks import OPENING, REVALUATION
from cge.sam.table import Account, Sam, Stock
from cge.sam.tools.balancing import nearly_balanced
from cge.sam.tools.network import Blocked, Network, scale
from cge.sam.tools.shares import DEFAULT, Shares, stated_shares, survey_shares
from cge.sam.wording import Amount


@step(Message("progress.splitting", "Splitting accounts"))
def split(
    sam: Sam,
    accounts: str | Sequence[str],
    shares: SideTable | Mapping[str, float] | None = None,
    *,
    survey: SideTable | None = None,
    by: str = "group",
    weight: str | None = None,
    groups: int | None = None,
) -> Sam:
    """Returns the SAM with an account divided into parts, so that aggregating them gives it back.

    `accounts` is one account, or several that divide together, as an activity and its product do. `shares` is
    a dict of each part's share, or a table with the column `account` and one for each part, which gives their
    shares in the dealings with that account. Or `survey` has a row for each household or firm, and columns
    named after accounts. Its column `by` names each row's part, or ranks the rows into so many `groups`.
    """
    sam, known = nearly_balanced(sam), Names(sam.names())
    asked = [accounts] if isinstance(accounts, str) else accounts
    chosen = [
        known.require(name, "", Message("sam_accounts.an_account", "an account of the SAM")) for name in asked
    ]
    if shares is not None and survey is None and chosen:
        table = stated_shares(sam, shares)
    elif survey is not None and shares is None and chosen:
        table = survey_shares(sam, survey, by, weight, groups)
    else:
        raise InputError(
            Message(
                "sam_split.how", "Name an account to split, and give one of --into, --shares and --survey."
            )
        )
    if fixed := [name for name in chosen if sam.account(name).kind in ("world", "capital_account")]:
        raise InputError(
            Message(
                "sam_split.not_this",
                '"{name}" cannot be split: the model has one world, and a capital account follows its owner.',
                name=fixed[0],
            )
        )
    family = [
        *dict.fromkeys([*chosen, *(account.name for account in sam.accounts if account.owner in chosen)])
    ]
    names = _part_names(sam, family, table.parts, is_alone=len(chosen) == 1)
    result, default = replace(sam, notes=(*sam.notes, *table.notes)), _default(sam, family, table)
    for name in family:
        result = _Division(result, name, names, table, default).done()
    return having_read(result, shares, survey)


def _part_names(sam: Sam, family: list[str], parts: list[str], *, is_alone: bool) -> dict[str, list[str]]:
    names: dict[str, list[str]] = {}
    for name in family:
        account = sam.account(name)
        if account.kind == "capital_account":
            names[name] = [
                f"k_{owner}" if name == f"k_{account.owner}" else f"{name}_{owner}"
                for owner in names[account.owner]
            ]
        else:
            is_plain = is_alone and name == family[0] and not any(part.isdigit() for part in parts)
            names[name] = parts if is_plain else [f"{name}_{part}" for part in parts]
    taken = [name for name in sam.names() if name not in family]
    for name in (name for parts in names.values() for name in parts):
        if Names(taken).find(name) or any(name == other and name not in names[other] for other in family):
            raise InputError(
                Message(
                    "sam_split.name_taken",
                    'The SAM already has an account "{name}". Give the part another name.',
                    name=name,
                )
            )
        taken.append(name)
    return names


def _default(sam: Sam, family: list[str], table: Shares) -> Array:
    """Returns the shares for what the table leaves out: its default, or the mean of those that it states."""
    if (DEFAULT, "") in table.stated:
        return table.stated[DEFAULT, ""]
    for name in family:
        i = sam.position[name]
        for side, cells in (("receipts", sam.cells[i]), ("spending", sam.cells[:, i])):
            stated = (
                (table.of(sam, partner, side), abs(cell))
                for partner, cell in zip(sam.names(), cells, strict=True)
            )
            if (
                total := sum((found * size for found, size in stated if found is not None), np.zeros(1))
            ).any():
                return total / total.sum()
    raise InputError(
        Message(
            "sam_split.no_dealings",
            '"{name}" deals with none of the accounts that have shares. Add a row "default".',
            name=family[0],
        )
    )


class _Division:
    """Divides one account. Its dealings with the parts of one divided before go part to part."""

    def __init__(
        self, sam: Sam, name: str, names: dict[str, list[str]], table: Shares, default: Array
    ) -> None:
        self.sam, self.name, self.parts, self.table, self.default = sam, name, names[name], table, default
        self.account, self.at = sam.account(name), sam.position[name]
        self.owners = names.get(self.account.owner)
        earlier = list(names)[: list(names).index(name)]
        self.twins = {part: k for other in earlier for k, part in enumerate(names[other])}
        self.notes: list[Message] = []

    def done(self) -> Sam:
        sam, i, count = self.sam, self.at, len(self.parts)
        partners = [name for name in sam.names() if name != self.name]
        received, spent = np.delete(sam.cells[i], i), np.delete(sam.cells[:, i], i)
        receipts, spending = self.balanced(partners, received, spent, ("receipts", "spending"))
        order = np.insert(np.arange(len(sam.accounts)), i, [i] * (count - 1))
        cells, new = sam.cells[np.ix_(order, order)], np.arange(i, i + count)
        others = np.delete(np.arange(len(order)), new)
        cells[np.ix_(new, others)], cells[np.ix_(others, new)] = receipts.T, spending
        cells[np.ix_(new, new)] = sam.cells[i, i] * np.outer(self.default, self.default)
        size = gross_flows(cells)[new]
        if size.any() and not size.all():
            raise InputError(
                Message(
                    "sam_split.empty_part",
                    'The part "{name}" gets nothing. Give it a share, or leave it out.',
                    name=self.parts[size.argmin()],
                )
            )
        accounts = (*sam.accounts[:i], *map(self.part, range(count)), *sam.accounts[i + 1 :])
        sizes = [
            Message("", "{name} {percent}%", name=n, percent=Amount(100 * s / (size.sum() or 1), 3))
            for n, s in zip(self.parts, size, strict=True)
        ]
        note = Message(
            "sam_split.divided", 'Split "{name}" into {parts}.', name=self.name, parts=listing(sizes, 20)
        )
        stocks = self.stocks()
        return replace(
            sam, accounts=accounts, cells=cells, stocks=stocks, notes=(*sam.notes, note, *self.notes)
        )

    def part(self, k: int) -> Account:
        account, name = self.account, self.parts[k]
        label, label_fa = (f"{text} ({name})" if text else "" for text in (account.label, account.label_fa))
        return replace(
            account,
            name=name,
            label=label,
            label_fa=label_fa,
            owner=self.owners[k] if self.owners else account.owner,
        )

    def stated(self, partner: str, side: str) -> Array | None:
        if partner in self.twins:
            return np.eye(len(self.parts))[self.twins[partner]]
        if self.account.kind == "capital_account" and self.sam.account(partner).kind == "instrument":
            side = "assets" if side == "spending" else "liabilities"
        elif self.account.kind == "instrument":
            side = {"receipts": "assets", "spending": "liabilities"}.get(side, side)
        return self.table.of(self.sam, partner, side)

    def balanced(
        self, partners: list[str], first: Array, second: Array, sides: tuple[str, str]
    ) -> tuple[Array, Array]:
        """Divides the amounts on two sides, so that each part has the same total on both.

        The first way that works is taken: moving only what has no stated shares, then the second side too.
        """
        amounts = np.concatenate([first, -second])
        stated = [self.stated(partner, side) for side in sides for partner in partners]
        pieces = amounts[:, None] * np.array(
            [self.default if shares is None else shares for shares in stated]
        )
        is_stated = np.array([shares is not None for shares in stated])
        is_twin, is_first = (
            np.tile(np.isin(partners, list(self.twins)), 2),
            np.arange(len(amounts)) < len(first),
        )
        kinds = np.tile([self.sam.account(partner).kind for partner in partners], 2)
        is_saving = (kinds == "capital_account") & ~is_first & (self.account.kind in HOLDERS)
        attempts = [is_stated | is_first, is_stated, is_twin | is_first, is_twin]
        if self.account.kind in HOLDERS:  # surveyed spending never matches income, so it gives way
            attempts = [is_twin | is_first | (is_stated & is_saving), is_twin]
        for held in attempts:
            if (fitted := _fitted(pieces, held)) is not None:
                self.report(partners * 2, amounts, pieces, fitted, is_stated)
                return fitted[: len(first)], 0.0 - fitted[len(first) :]
        raise InputError(
            Message(
                "sam_split.impossible",
                'The parts of "{name}" cannot balance with these shares, as some part receives with '
                "no way to "
                "spend, or the reverse. Replace some zeros by shares.",
                name=self.name,
            )
        )

    def report(
        self, partners: list[str], amounts: Array, before: Array, after: Array, is_stated: Array
    ) -> None:
        moved = (
            np.abs(after - before) / np.where(amounts, np.abs(amounts), np.inf)[:, None] * is_stated[:, None]
        )
        row, k = np.unravel_index(moved.argmax(), moved.shape)
        if moved[row, k] > 1e-6:
            self.notes.append(
                Message(
                    "sam_split.moved",
                    'Stated shares moved so that each part balances. Most: that of "{part}" in '
                    '"{partner}", from {before}% to {after}%.',
                    part=self.parts[k],
                    partner=partners[row],
                    before=Amount(100 * before[row, k] / amounts[row], 3),
                    after=Amount(100 * after[row, k] / amounts[row], 3),
                )
            )

    def stocks(self) -> tuple[Stock, ...]:
        own = [stock for stock in self.sam.stocks if self.name in (stock.instrument, stock.institution)]
        divide = self.of_instrument if self.account.kind == "instrument" else self.of_institution
        parts = dict(zip(own, divide(own), strict=True)) if own else {}
        pieces = (piece for stock in self.sam.stocks for piece in parts.get(stock, [stock]))
        return tuple(piece for piece in pieces if not piece.is_empty)

    def of_institution(self, stocks: list[Stock]) -> list[list[Stock]]:
        divided = []
        for stock in stocks:
            stated = (self.stated(stock.instrument, side) for side in OPENING)
            held, owed = ((self.default if shares is None else shares).tolist() for shares in stated)
            divided.append(
                [
                    replace(stock.scaled(held[k], owed[k]), institution=part)
                    for k, part in enumerate(self.parts)
                ]
            )
        return divided

    def of_instrument(self, stocks: list[Stock]) -> list[list[Stock]]:
        """Divides the opening stocks, and then their revaluations, so that both sides of each part agree."""
        holders = [stock.institution for stock in stocks]
        pieces: dict[str, Array] = {}
        for columns in (OPENING, REVALUATION):
            held, owed = (np.array([getattr(stock, column) for stock in stocks]) for column in columns)
            pieces |= dict(zip(columns, self.balanced(holders, held, owed, OPENING), strict=True))
        return [
            [
                replace(stock, instrument=part, **{column: by[n, k].item() for column, by in pieces.items()})
                for k, part in enumerate(self.parts)
            ]
            for n, stock in enumerate(stocks)
        ]


def _fitted(pieces: Array, held: Array) -> Array | None:
    """Scales the rows that are not held until each column adds up to zero, keeping each row's sum."""
    size = np.abs(pieces).sum(axis=0)
    if (np.abs(pieces.sum(axis=0)) <= 1e-13 * size).all():
        return pieces
    rows, parts = np.nonzero(pieces * ~held[:, None])
    values, nodes = pieces[rows, parts], len(pieces) + parts
    free = np.where(held, 0, pieces.sum(axis=1))
    network = Network(
        tail=np.where(values > 0, rows, nodes),
        head=np.where(values > 0, nodes, rows),
        flow=np.abs(values),
        give=np.ones(len(values)),
        need=np.concatenate([-free, -pieces[held].sum(axis=0)]),
        held=np.concatenate([np.abs(free), np.abs(pieces[held]).sum(axis=0)]),
    )
    try:
        flow = scale(network) if len(values) else None
    except Blocked:
        return None
    if flow is None:
        return None
    fitted = pieces.copy()
    fitted[rows, parts] = np.copysign(flow, values)
    return fitted
