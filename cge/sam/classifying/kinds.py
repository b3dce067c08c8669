"""Infers each account's kind and owner, and says where it is unsure."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cge.common import Array, InputError, Message
from cge.files import words
from cge.sam.classifying.hints import Hints
from cge.sam.classifying.roles import POOR_FIT, ROLES, SPECIAL, Assignment, Flows, role_of
from cge.sam.classifying.vocabulary import (
    is_balance_of_payments,
    is_foreign,
    margin_flow,
)
from cge.sam.plausibility import implausibility, nearest_stated
from cge.sam.reading.lines import Title
from cge.sam.table import FACTORS, KINDS, TAXES, Account, Sam
from cge.sam.wording import either

_CLOSE = 0.75  # a lead in score below this leaves doubt
_PARTNER = 2.5  # what settling with the balance of payments adds, as a name would
_SAVERS = ("household", "enterprise", "government", "world")
# Payments alone cannot prove these: a government that levies no tax looks much like a household.
_NEED_A_NAME = ("enterprise", "government", "world", "transfer", "stock_change", "tax", "margin", *SPECIAL)
# The roles whose names say which way the money goes round.
_CIRCUIT = {"household", "factor", "government", "world", "tax", "capital_account"}
# "Government services" is no cause for doubt.
_NAMED_AFTER_OTHERS = ("activity", "commodity", "sector", "stage", "export")
# The kinds of tax that each role can pay, the likeliest first.
_TAXES_PAID = {
    "activity": ("production_tax", "factor_tax"),
    "sector": ("production_tax", "factor_tax", "sales_tax", "tariff", "export_tax"),
    "commodity": ("sales_tax", "tariff", "export_tax"),
    "factor": ("factor_tax", "direct_tax"),
    **dict.fromkeys(("household", "enterprise", "government"), ("direct_tax",)),
    **dict.fromkeys(("world", "export"), ("export_tax",)),
    **dict.fromkeys(("capital_account", "investment"), ("sales_tax",)),
}


@dataclass(frozen=True)
class Inference:
    accounts: list[Account]
    unsure: dict[str, Message]  # why each unsure account is so
    transposed: bool


def infer(
    titles: Sequence[Title], cells: Array, transpose: bool | None, source: str, stated: Sequence[float] = ()
) -> Inference:
    """Infers the accounts' kinds and owners from their names and payments, and any GDP that is `stated`.

    With `transpose` left open, the matrix is turned only on strong evidence.
    """
    codes = {title.name.casefold() for title in titles}
    hints = [Hints(title, codes) for title in titles]
    named = np.array([hint.scores() for hint in hints])
    activity, commodity, sector = map(ROLES.index, ("activity", "commodity", "sector"))
    if named[:, activity].any() and named[:, commodity].any():
        named[:, sector] /= 4  # where both are named, "Activities" does not stand for both at once
    named[:, ROLES.index("stage")] = 0.8 * named[:, commodity]
    named[_trading_partners(hints, named, cells), ROLES.index("border")] = _PARTNER
    reading = _Direction(titles, hints, named, cells.T if transpose else cells, stated)
    reason = None
    if transpose is None and not reading.is_convincing:
        turned = _Direction(titles, hints, named, cells.T, stated)
        if turned.assignment.merit > reading.assignment.merit + 3:
            if len(turned.assignment.confirmed(named)) < 2:
                raise InputError(
                    Message(
                        "sam_kinds.maybe_transposed",
                        "the payments make more sense if the row pays the column, but no names confirm "
                        "it. Set `transpose` (--transpose if the row pays, --no-transpose if the "
                        "column does).",
                    ).at(source)
                )
            if transpose := turned.is_borne_out_against(reading):
                reading = turned
            else:
                reason = Message(
                    "sam_kinds.open_direction", "the payments fit better if the row pays the column"
                )
    kinds = reading.kinds(reading.assignment)
    reason = reason or _why_all_are_unsure(reading.assignment, named)
    accounts = kinds.accounts()
    unsure = ({title.name: reason for title in titles} if reason else {}) | kinds.unsure
    return Inference(accounts, unsure, bool(transpose))


def _trading_partners(hints: list[Hints], named: Array, cells: Array) -> Array:
    """Marks a balance of payments and the accounts that settle with it, if a named world is among them."""
    clearing = np.array([any(map(is_balance_of_payments, hint.texts)) for hint in hints])
    settles = (cells[clearing].any(axis=0) | cells[:, clearing].any(axis=1)) & ~clearing
    is_open = ~np.delete(named, ROLES.index("margin"), axis=1).any(axis=1)  # transport settles there too
    return (clearing | settles & is_open) & named[settles, ROLES.index("world")].any()


class _Direction:
    """Holds the best reading of the matrix if its columns pay its rows."""

    def __init__(
        self, titles: Sequence[Title], hints: list[Hints], named: Array, cells: Array, stated: Sequence[float]
    ) -> None:
        self.titles, self.hints, self.named, self.cells, self.stated = titles, hints, named, cells, stated
        self._judged: dict[bytes, int] = {}
        flows = Flows(cells)
        self.assignment = flows.assign(named, self.implausibility)
        self.faults = self.implausibility(self.assignment)
        self.is_convincing = flows.is_convincing(self.assignment, named) and not self.faults

    def kinds(self, assignment: Assignment) -> "_Kinds":
        return _Kinds(self.titles, self.hints, self.cells, assignment, self.stated)

    def implausibility(self, assignment: Assignment) -> int:
        if (key := assignment.roles.tobytes()) not in self._judged:
            self._judged[key] = implausibility(self.kinds(assignment).economy(), self.stated)
        return self._judged[key]

    def is_borne_out_against(self, other: "_Direction") -> bool:
        """Tells whether its economy makes as much sense as the other's, and as many names agree with it."""
        own, others = (len(x.assignment.confirmed(self.named) & _CIRCUIT) for x in (self, other))
        return self.faults <= other.faults and own >= others


def _why_all_are_unsure(assignment: Assignment, named: Array) -> Message | None:
    """Gives a reason to distrust every kind, if there is one. Each role rests on the others."""
    if len(assignment.confirmed(named)) < 2:
        return Message("sam_kinds.no_names", "no name confirms the kinds, or that the column pays the row")
    if np.count_nonzero(assignment.fit(named) < POOR_FIT) > max(1, len(named) / 20):
        return Message(
            "sam_kinds.several_fit_badly",
            "several accounts' payments fit no kind well, and each kind rests on the others",
        )
    return None


def _could_also_be(*kinds: str) -> Message:
    return Message("sam_kinds.rival", "it could also be: {kinds}", kinds=either(kinds)).offering(
        kind for kind in kinds if kind in KINDS
    )


def looks_transposed(accounts: Sequence[Account], cells: Array) -> bool:
    """Tells whether the payments suit these kinds far better if the row pays the column."""
    roles = np.array([ROLES.index(role_of(account.kind)) for account in accounts])
    as_given = Flows(cells).unheard_of(roles)
    return as_given > 2 and Flows(cells.T).unheard_of(roles) < as_given / 4


class _Kinds:
    """Turns roles into kinds and owners."""

    def __init__(
        self,
        titles: Sequence[Title],
        hints: list[Hints],
        cells: Array,
        assignment: Assignment,
        stated: Sequence[float],
    ) -> None:
        self.titles, self.hints, self.cells, self.assignment = titles, hints, cells, assignment
        self.roles = np.array([SPECIAL.get(role, role) for role in ROLES], dtype=object)[assignment.roles]
        self.unsure: dict[str, Message] = {}
        self.bare = [words((title.aliases or [title.name])[0]) for title in titles]
        self.taxed_factor = self._namesakes_of_factors()
        self.roles[list(self.taxed_factor)] = "tax"
        self.kinds = [self._kind(i, role) for i, role in enumerate(self.roles)]
        self._meet_stated_gdp(stated)

    def economy(self) -> Sam:
        """Returns the SAM with its kinds alone, which is enough for the national accounts."""
        accounts = (Account(name=t.name, kind=kind) for t, kind in zip(self.titles, self.kinds, strict=True))
        return Sam(accounts=tuple(accounts), cells=self.cells)

    def _meet_stated_gdp(self, stated: Sequence[float]) -> None:
        """Moves a tax that households pay into GDP or out of it, if that gives the stated GDP."""

        def is_missed() -> bool:
            return not (nearest := nearest_stated(self.economy(), stated)) or not nearest[1]

        for i in self._of("tax") if stated and is_missed() else ():
            if self._payers(i, "household") and len(self.hints[i].among(TAXES)) != 1:
                was = self.kinds[i]
                self.kinds[i] = "sales_tax" if was == "direct_tax" else "direct_tax"
                if not is_missed():
                    self.unsure[self.titles[i].name] = Message(
                        "sam_kinds.by_stated_gdp", "this kind gives the GDP that the file states"
                    )
                    return
                self.kinds[i] = was

    def accounts(self) -> list[Account]:
        self._review_production_taxes()
        return [
            Account(
                name=title.name,
                kind=self.kinds[i],
                label=title.label,
                owner=self._owner(i),
                foreign=self._is_foreign(i),
            )
            for i, title in enumerate(self.titles)
        ]

    def _mark_unsure(self, i: int, reason: Message) -> None:
        self.unsure.setdefault(self.titles[i].name, reason)

    def _of(self, *roles: str) -> list[int]:
        return [i for i, role in enumerate(self.roles) if role in roles]

    def _payers(self, i: int, *roles: str) -> list[int]:
        return [j for j in np.flatnonzero(self.cells[i]).tolist() if not roles or self.roles[j] in roles]

    def _payees(self, i: int, *roles: str) -> list[int]:
        return [j for j in np.flatnonzero(self.cells[:, i]).tolist() if not roles or self.roles[j] in roles]

    def _namesakes_of_factors(self) -> dict[int, int]:
        """Maps each tax that is named after a factor, as in PEP's SAMs, to that factor."""
        earners = {
            self.bare[i]: i for i in self._of("factor") if self._payees(i) != self._payees(i, "government")
        }
        return {
            i: earners[self.bare[i]]
            for i in self._of("factor", "tax")
            if earners.get(self.bare[i], i) != i and self._payees(i) == self._payees(i, "government")
        }

    def _kind(self, i: int, role: str) -> str:
        if i in self.taxed_factor:
            return "factor_tax"
        if role in ("investment", "stock_change") and not self.hints[i].among((role,)):
            return self._purchase_kind(i)
        if role in ("capital_account", "export") and self._is_transport_sold_abroad(i):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.sold_abroad",
                    "only the world pays it, so its purchases were taken for exports, and not for investment",
                ),
            )
            return "world"
        self._review_role(i, ROLES[self.assignment.roles[i]])
        if role == "export" and self._is_all_exports(i):
            return "world"
        return self._factor_kind(i) if role == "factor" else self._tax_kind(i) if role == "tax" else role

    def _is_transport_sold_abroad(self, i: int) -> bool:
        """Tells whether an account only passes the world's money on to goods, as GTAP's transport does."""
        if self.hints[i].among(("capital_account", "export")) or self._payers(i) != self._payers(i, "world"):
            return False
        is_lone_export = self.roles[i] == "export" and len(self._of("export")) == 1
        has_rival = self.roles[i] == "capital_account" and len(self._of("capital_account")) > 1
        goods = self._payees(i, "commodity", "sector")
        return (is_lone_export or has_rival) and self._payees(i) == goods and self._namesake(i, goods) is None

    def _is_all_exports(self, i: int) -> bool:
        """Tells whether an export account buys many commodities, and so is the world's."""
        goods = self._payees(i, "commodity", "sector")
        is_whole = len(goods) > 1 and len(self._of("export")) == 1
        return is_whole and not self._payees(i, "activity") and self._namesake(i, goods) is None

    def _review_role(self, i: int, role: str) -> None:
        """Marks the account unsure if its role fits badly, has a close rival, or no name confirms it."""
        scores, named = self.assignment.scores[i], self.hints[i].scores()
        alike = ("sector", "stage", "consumption") if self.roles[i] == "sector" else (role,)
        rival = max((k for k, other in enumerate(ROLES) if other not in alike), key=lambda k: scores[k])
        own = ROLES.index(role)
        is_named_after_owner = self.roles[i] == "capital_account" and self.hints[i].among(_SAVERS)
        if scores[own] - named[own] <= 2 * POOR_FIT:
            self._mark_unsure(i, Message("sam_kinds.no_fit", "its payments fit no kind well"))
        elif scores[own] - scores[rival] < _CLOSE:
            self._mark_unsure(i, _could_also_be(SPECIAL.get(ROLES[rival], ROLES[rival])))
        elif role == "border" and self.hints[i].among(("margin",)):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.maybe_margin",
                    "it was taken for international transport, but it could also be: margin",
                ),
            )
        elif not named[own] and any(named) and role not in _NAMED_AFTER_OTHERS and not is_named_after_owner:
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.name_differs",
                    "its payments say {kind}, but its name says {other}",
                    kind=role,
                    other=ROLES[int(np.argmax(named))],
                ),
            )
        elif not named[own] and (role in _NEED_A_NAME or (role == "household" and len(self._of(role)) > 1)):
            self._mark_unsure(i, Message("sam_kinds.payments_alone", "inferred from its payments alone"))

    def _purchase_kind(self, i: int) -> str:
        """Tells investment from inventories, which usually stand beside the main investment."""
        beside_investment = any(self._payees(k, "commodity", "sector") for k in self._payers(i))
        kind = "stock_change" if beside_investment or self.cells[:, i].sum() <= 0 else "investment"
        self._mark_unsure(i, _could_also_be("investment" if kind == "stock_change" else "stock_change"))
        return kind

    def _factor_kind(self, i: int) -> str:
        if self._payees(i) == self._payees(i, "government"):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.maybe_tax", "all its income goes to the government, so it could also be a tax"
                ),
            )
        if len(named := self.hints[i].among(FACTORS)) == 1:
            return named[0]
        if len(self._of("factor")) == 1:
            return "factor"
        to_firms = self.cells[self._of("enterprise", "capital_account"), i].sum() / (
            self.cells[:, i].sum() or 1
        )
        if not self._of("enterprise"):
            self._mark_unsure(i, _could_also_be("labour", "capital"))
            return "factor"
        if to_firms > 0.01:
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.maybe_capital",
                    "enterprises get some of its income, but no name confirms its kind",
                ),
            )
            return "capital"
        self._mark_unsure(
            i,
            Message(
                "sam_kinds.not_capital", "enterprises get none of its income, but no name confirms its kind"
            ),
        )
        return "labour"

    def _tax_kind(self, i: int) -> str:
        """Chooses a tax's kind by its name, among the kinds that its payers can pay."""
        line = self.cells[:, i] if ROLES[self.assignment.roles[i]] == "subsidy" else self.cells[i]
        amounts = {role: np.abs(line[self._of(role)]).sum() for role in _TAXES_PAID}
        payers = sorted((role for role in amounts if amounts[role]), key=lambda role: -amounts[role])
        named = self.hints[i].among(TAXES)
        if self._is_on_purchases(i, payers, named):
            return "sales_tax"
        if "household" in payers and {"activity", "sector"} & set(payers):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.mixed_payers",
                    "it is a sales_tax if households pay it on purchases, and else their part is not in GDP",
                ),
            )
        possible = [kind for role in payers for kind in _TAXES_PAID[role]] or list(named or TAXES)
        if fitting := [kind for kind in dict.fromkeys(possible) if kind in named]:
            if len(named) == len(TAXES) and payers and len(_TAXES_PAID[payers[0]]) > 1:
                self._mark_unsure(i, _could_also_be(*_TAXES_PAID[payers[0]][1:]))
            return fitting[0]
        if named and len(payers) == 1 and payers[0] in ("household", "factor"):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.falls_on_income",
                    "its name says {kind}, but it is paid by a {payer}, and so falls on income",
                    kind=named[0],
                    payer=payers[0],
                ),
            )
        elif named:
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.wrong_payers",
                    "its name says {kind}, but those who pay it cannot pay that tax",
                    kind=named[0],
                ),
            )
        return possible[0]

    def _is_on_purchases(self, i: int, payers: list[str], named: tuple[str, ...]) -> bool:
        """Tells whether final buyers pay this tax on what they buy. Investors can pay no other kind."""
        if not {"household", "government"} & set(payers) or self._payees(
            i, "commodity", "sector", "activity"
        ):
            return False
        if "sales_tax" in named and "direct_tax" not in named:
            return True
        if named != ("direct_tax",) and {"capital_account", "investment"} & set(payers):
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.on_purchases", "investors pay it too, so it was taken for a tax on purchases"
                ),
            )
            return True
        return False

    def _review_production_taxes(self) -> None:
        """Marks several production taxes on sectors unsure, as one may be a tariff."""
        twins = [
            i for i in self._of("tax") if self.kinds[i] == "production_tax" and self._payers(i, "sector")
        ]
        if len(twins) > 1 and "tariff" not in self.kinds and self._of("world"):
            for i in twins:
                self.unsure[self.titles[i].name] = Message(
                    "sam_kinds.maybe_tariff", "one of the production taxes may be a tariff"
                )

    def _owner(self, i: int) -> str:
        kind, text = self.kinds[i], " ".join(self.hints[i].texts)
        if kind == "margin":
            return margin_flow(text) if len(self._of("margin")) > 1 else ""
        find = {"capital_account": self._saver, "export": self._exported, "factor_tax": self._factor_taxed}
        owner = find[kind](i) if kind in find else None
        return "" if owner is None else self.titles[owner].name

    def _saver(self, i: int) -> int | None:
        savers = self._payers(i, *_SAVERS) or self._payees(i, *_SAVERS)
        if len(self._of("capital_account")) == 1 or len(savers) > 1:
            return None
        if not savers:
            return self._holder(i) if self._of("instrument") else None
        invests = self._payees(i, "commodity", "sector", "investment")
        return None if self.roles[savers[0]] == "world" and invests else savers[0]

    def _holder(self, i: int) -> int | None:
        """Finds the owner of a capital account with no saving, by its name or by its net lending."""
        partners = {*self._payers(i, "capital_account"), *self._payees(i, "capital_account")} - {i}
        savers = {saver for k in partners for saver in self._payers(k, *_SAVERS)}
        namesake = self._namesake(i, self._of(*_SAVERS))
        if namesake is None and len(savers) == 1:
            self._mark_unsure(
                i, Message("sam_kinds.owner_inferred", "its owner is inferred from its payments alone")
            )
            return savers.pop()
        return namesake

    def _exported(self, i: int) -> int | None:
        goods = self._of("commodity", "sector")
        if (namesake := self._namesake(i, goods)) is not None or not goods:
            return namesake
        self._mark_unsure(
            i,
            Message(
                "sam_kinds.commodity_inferred",
                "its commodity, the owner, is inferred from its payments alone",
            ),
        )
        makers = self._payees(i, "activity")
        sales = self.cells[makers, i] @ self.cells[np.ix_(makers, goods)] if makers else self.cells[goods, i]
        return goods[int(np.argmax(sales))]

    def _factor_taxed(self, i: int) -> int | None:
        if i in self.taxed_factor or not self._payers(i, "activity", "sector"):
            return self.taxed_factor.get(i)
        owner = self._namesake(i, self._of("factor"))
        if owner is None:
            self._mark_unsure(
                i,
                Message(
                    "sam_kinds.no_factor",
                    "name the factor that it falls on as its owner; with none, it falls on all costs",
                ),
            )
        return owner

    def _namesake(self, i: int, others: list[int]) -> int | None:
        """Finds the one of the others with this account's name but for a prefix: k_banks and banks."""
        own = self.bare[i].split()
        for skipped in (0, 1):
            for exact in (True, False):
                wanted = {j: self.bare[j].split()[skipped:] for j in others}
                found = [
                    j
                    for j, name in wanted.items()
                    if name and (name == own if exact else set(name) <= set(own))
                ]
                if len(found) == 1:
                    return found[0]
        return None

    def _is_foreign(self, i: int) -> bool:
        foreign = self.kinds[i] == "instrument" and is_foreign(" ".join(self.hints[i].texts))
        if foreign:
            self._mark_unsure(
                i, Message("sam_kinds.maybe_foreign", "its name suggests that it is in foreign currency")
            )
        return foreign
