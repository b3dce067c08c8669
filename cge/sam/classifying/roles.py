"""Finds each account's role in the circular flow, from whom it pays and who pays it.

A role is a kind, except that all factors are one role and all taxes another, and that some kinds have a
second role for a special use. An account scores for a role when its name suggests it, and loses for each
payment that would be odd in it. Its score depends on the roles of the others, so all are revised together
until they settle. They can settle in more than one way, so whole readings from several first guesses are
weighed against one another.
"""

from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np

from cge.common import Array
from cge.sam.classifying.circuit import trace, trace_goods
from cge.sam.gaps import noise_level
from cge.sam.table import FACTORS, INSTITUTIONS, KINDS, TAXES

_LARGE = 400  # accounts
_FEW_ROWS = 28


def role_of(kind: str) -> str:
    return "factor" if kind in FACTORS else "tax" if kind in TAXES else kind


SPECIAL = {  # and the ordinary role as which the model treats each
    "consumption": "sector",  # a bundle of goods, such as "Food"
    "stage": "sector",  # goods on their way, with no value added: home sales, or their mix with imports
    "subsidy": "tax",
    "regional_household": "enterprise",  # GTAP's collector of all income, which it hands on in fixed shares
    "border": "world",  # imports, exports or international transport
    "financial_account": "capital_account",
}
ROLES = (*dict.fromkeys(map(role_of, KINDS)), *SPECIAL)

# Whom each role pays: usually, sometimes, and rarely. Any other payment is unheard of.
PAYS = {
    "activity": (
        "commodity stage factor tax",
        "government transfer",
        "activity sector world capital_account",
    ),
    "commodity": ("activity world tax margin border", "government", "commodity"),
    "sector": (
        "sector stage factor tax world border",
        "government margin transfer",
        "activity commodity capital_account",
    ),
    "margin": ("commodity sector stage", "margin", ""),
    "export": ("activity stage", "commodity sector margin tax government", ""),
    "factor": (
        "household enterprise regional_household",
        "government world tax",
        "capital_account transfer factor",
    ),
    "household": (
        "commodity sector stage tax government capital_account transfer consumption",
        "activity household enterprise world",
        "stock_change",
    ),
    "enterprise": (
        "household government tax capital_account transfer",
        "enterprise world",
        "commodity sector stage activity stock_change",
    ),
    "government": (
        "commodity sector stage household capital_account transfer consumption subsidy",
        "enterprise government world tax",
        "activity stock_change",
    ),
    "world": (
        "commodity sector stage export capital_account border",
        "factor household enterprise government activity transfer",
        "tax world",
    ),
    "tax": (
        "government regional_household",
        "",
        "household enterprise world tax transfer commodity sector activity",
    ),
    "transfer": ("household enterprise government", "world", "tax transfer"),
    "capital_account": (
        "commodity sector stage investment stock_change instrument financial_account",
        "capital_account tax",
        "world activity government household enterprise",
    ),
    "investment": ("commodity sector stage", "tax", "activity world government"),
    "stock_change": ("commodity sector stage", "", "activity"),
    "instrument": ("capital_account financial_account", "", ""),
    "consumption": ("commodity sector stage tax", "world government", ""),
    "stage": ("commodity sector stage activity world border tax", "margin government", ""),
    "subsidy": ("commodity sector stage activity", "", ""),
    "regional_household": ("household government capital_account", "", ""),
    "border": ("world border commodity sector stage capital_account", "", ""),
    "financial_account": ("instrument", "capital_account", ""),
}
_ODDNESS = (0.0, 1.0, 3.0)
_UNHEARD_OF = 6.0
POOR_FIT = -2.0  # a score, without what the name adds
# What is not quite itself unless it pays, or is paid by, one of these; and what that lack costs.
_MUST_PAY = {
    "activity": ("factor", 4.0),
    "sector": ("factor", 4.0),
    "commodity": ("activity world border", 4.0),
    "household": ("commodity sector stage activity consumption", 4.0),
    "government": ("commodity sector stage activity consumption", 1.5),
    "world": ("commodity sector stage activity export border", 3.0),
    "capital_account": (
        "commodity sector stage activity investment instrument capital_account financial_account",
        3.0,
    ),
    "consumption": ("commodity sector stage", 4.0),
    "stage": ("commodity sector stage", 4.0),
    "financial_account": ("instrument", 1.5),
}
_MUST_RECEIVE = {
    "activity": ("commodity stage export world", 3.0),
    "sector": ("sector stage household government capital_account investment world consumption", 3.0),
    "stage": ("activity sector stage consumption export", 1.0),
    "factor": ("activity sector", 4.0),
    "household": ("factor enterprise regional_household", 2.0),
    "enterprise": ("factor", 1.5),
    "transfer": ("household enterprise government", 1.5),
    "government": ("tax household enterprise activity commodity sector regional_household", 2.0),
    "world": ("commodity sector stage activity border", 3.0),
    "capital_account": ("household enterprise government world regional_household", 3.0),
    "regional_household": ("tax", 3.0),
    "financial_account": ("instrument", 1.5),
}
# Between roles that fit equally, the commoner wins.
_RARITY = {"transfer": 0.4, "export": -0.05, "investment": 0.1, "enterprise": 0.1, "government": 0.1}
_RARITY |= {
    "consumption": 0.8,
    "stage": 1.6,
    "subsidy": 2,
    "regional_household": 2,
    "border": 1.5,
    "financial_account": 0.5,
}
_USUALLY_ONE = ("world", "government")
_GOODS = ("activity", "commodity", "sector", "stage", "export", "margin")
_ONLY_TRADE = (
    2.5  # against an unnamed world that deals in nothing but goods, as trade seldom balances exactly
)
_IMPLAUSIBLE = 8.0  # at least, against a whole reading, for each thing in its economy that makes no sense
_MOST_TRIALS = 12  # of single changes to a reading


def _oddness() -> Array:
    """Tabulates how odd a payment is, by the role of its payer and then of its receiver."""
    table = np.full((len(ROLES), len(ROLES)), _UNHEARD_OF)
    for payer, levels in PAYS.items():
        for receivers, oddness in zip(levels, _ODDNESS, strict=True):
            table[ROLES.index(payer), [ROLES.index(role) for role in receivers.split()]] = oddness
    return table


def _needs(table: dict[str, tuple[str, float]]) -> tuple[Array, Array]:
    entries = [table.get(role, ("", 0.0)) for role in ROLES]
    partners = np.array([[role in names.split() for names, _ in entries] for role in ROLES], dtype=float)
    return partners, np.array([cost for _, cost in entries])


_ODD, _NEEDS = _oddness(), (_needs(_MUST_PAY), _needs(_MUST_RECEIVE))
# Any payment to a factor makes a producer, even of a good that is almost wholly imported.
_ENOUGH = np.where(np.isin(ROLES, ("activity", "sector")), 1e-12, 1e-3)
_IS_GOOD = np.isin(ROLES, _GOODS)
_IS_SAVER = np.isin(ROLES, (*INSTITUTIONS, "world"))
_RARE = np.array([_RARITY.get(role, 0.0) for role in ROLES])
# For an account's spending and then its receipts, by the partner's role and then its own.
_USUAL = [np.exp(-odd) for odd in (_ODD.T, _ODD)]
_NEVER = [(odd == _UNHEARD_OF).astype(float) for odd in (_ODD.T, _ODD)]


class Assignment(NamedTuple):
    """Assigns a role to every account."""

    roles: Array
    scores: Array  # of each account in each role, given the roles of the others

    @property
    def merit(self) -> float:
        return float(self.scores[np.arange(len(self.roles)), self.roles].sum())

    def fit(self, named: Array) -> Array:
        """Returns how well each account's payments suit its role: 0 at best."""
        return (self.scores - named)[np.arange(len(self.roles)), self.roles]

    def confirmed(self, named: Array) -> set[str]:
        """Returns the roles of the accounts whose names agree with them."""
        return {ROLES[role] for role in self.roles[named[np.arange(len(named)), self.roles] > 0]}


class Flows:
    """Holds who pays whom, as shares of each account's spending and receipts."""

    def __init__(self, cells: Array) -> None:
        size = np.abs(cells).astype(np.float32 if len(cells) > _LARGE else float)
        size[size <= noise_level(cells)] = 0
        self.size = size.sum(axis=0) + size.sum(axis=1)
        self.spending, self.receipts = (
            side / np.maximum(side.sum(axis=1, keepdims=True), 1e-30) for side in (size.T, size)
        )

    def scores(self, beliefs: Array, named: Array, *, firmness: float = 1.0) -> Array:
        """Scores each account in each role, given how likely each role is for its partners.

        A partner whose role is still open is judged leniently. At full `firmness` none is open, and an
        unheard-of payment counts against a role however small it is.
        """
        scores = named - _RARE
        beyond_goods = np.zeros(len(named))
        for side, usual, never, (partners, cost) in zip(
            (self.spending, self.receipts), _USUAL, _NEVER, _NEEDS, strict=True
        ):
            shares, oddness = _product(side, beliefs), _product(side, -np.log(beliefs @ usual))
            met = np.minimum(shares @ partners / (_ENOUGH if firmness == 1 else 0.1), 1)
            beyond_goods += shares @ ~_IS_GOOD
            scores -= oddness + firmness * cost * (shares.sum(axis=1, keepdims=True) > 0) * (1 - met)
            if firmness == 1:
                scores -= 2.0 * ((shares > 0) @ never > 0)
        for role in map(ROLES.index, ("world", "border")):
            scores[:, role] -= firmness * _ONLY_TRADE * (beyond_goods < 1e-9) * (named[:, role] <= 0)
        others = beliefs.sum(axis=0) - beliefs
        for role in map(ROLES.index, _USUALLY_ONE):
            scores[:, role] -= firmness * np.minimum(others[:, role], 3)
        # Each saver has a capital account at most, and a layer of stages is hardly rarer than a single one.
        funds, stage = ROLES.index("capital_account"), ROLES.index("stage")
        scores[:, funds] -= firmness * (others[:, funds] - others @ _IS_SAVER - 3).clip(0, 2)
        scores[:, stage] += firmness * 0.9 * _RARITY["stage"] * ((others[:, stage] - 1) / 4).clip(0, 1)
        # A SAM seldom splits some of its sectors into activity and commodity and leaves others whole.
        split, whole = ROLES.index("activity"), ROLES.index("sector")
        producers = others[:, split] + others[:, whole] + 1
        scores[:, whole] -= 2 * others[:, split] / producers
        scores[:, split] -= 2 * others[:, whole] / producers
        return scores

    def judge(self, roles: Array, named: Array) -> Assignment:
        return Assignment(roles, self.scores(np.eye(len(ROLES))[roles], named))

    def unheard_of(self, roles: Array) -> int:
        """Counts the payments that these roles cannot explain."""
        return int(np.count_nonzero(self.spending[(_ODD == _UNHEARD_OF)[roles][:, roles]]))

    def assign(self, named: Array, implausibility: Callable[[Assignment], int]) -> Assignment:
        """Finds the best whole reading, by its accounts' scores and by whether its economy makes sense."""

        def worth(reading: Assignment) -> float:
            return round(reading.merit - max(_IMPLAUSIBLE, len(named) / 5) * implausibility(reading), 6)

        def is_good(reading: Assignment) -> bool:
            return self.is_convincing(reading, named) and not implausibility(reading)

        best = self.settle(4 * named, named)
        chain = _table(trace_goods(self.spending, self.receipts, dict(zip(ROLES, named.T > 0, strict=True))))
        passing = chain[:, np.isin(ROLES, ("stage", "consumption"))].sum()
        if passing > (len(named) / 25 if is_good(best) else 0):
            best = max(
                best, self.judge(self.settle(3 * named + 12 * chain, named + chain).roles, named), key=worth
            )
        for count, reading in enumerate(self._other_readings(named), 1):
            best = max(best, self.judge(reading.roles, named), key=worth)
            is_settled = count >= 4 and "household" in best.confirmed(named) and not implausibility(best)
            if is_settled or is_good(best):
                break
        return best if is_good(best) else self._improved(best, named, worth)

    def _other_readings(self, named: Array) -> Iterator[Assignment]:
        """Yields the readings that other first guesses lead to. Likely accounts are tried as households."""
        likely = np.lexsort((-self.size, -named[:, ROLES.index("household")]))
        tried: list[Array] = []
        for count, account in enumerate(likely[: 3 if len(named) > _LARGE else 15]):
            nudges = _table(trace(self.spending, self.receipts, account))
            if not any(np.array_equal(nudges, earlier) for earlier in tried):
                tried.append(nudges)
                # Taken alone, a bundle looks like saving: only the household that buys it loses by that.
                yield self.settle(named + 6 * nudges, named + 2 * nudges * np.isin(ROLES, "consumption"))
            if not count:
                # Names are trusted, and the other accounts take the roles that suit the named ones.
                trusted = self.settle(4 * named, 3 * named)
                yield self.settle(
                    4 * named, 2 * named - self.harm(trusted) * ~named.any(axis=1, keepdims=True)
                )

    def harm(self, reading: Assignment) -> Array:
        """Returns what each account would cost its partners in each role, as their payments would be odd."""
        return _product(self.spending.T, _ODD[reading.roles]) + _product(
            self.receipts.T, _ODD.T[reading.roles]
        )

    def _improved(self, best: Assignment, named: Array, worth: Callable[[Assignment], float]) -> Assignment:
        """Tries the close rivals of single roles, as one may suit its partners better than it does itself."""
        household = ROLES.index("household")
        if "household" not in best.confirmed(named):  # then whatever is named so is tried as one
            for account in np.flatnonzero(named[:, household])[:3]:
                favoured = named.copy()
                favoured[account, household] += 20
                best = max(best, self.judge(self._polished(best.roles, favoured).roles, named), key=worth)
        scores = best.scores - self.harm(best)
        own = scores[np.arange(len(named)), best.roles]
        loss = np.where(np.eye(len(ROLES))[best.roles], np.inf, own[:, None] - scores)
        for flat in np.argsort(loss, axis=None, kind="stable")[: 4 if len(named) > _LARGE else _MOST_TRIALS]:
            roles = best.roles.copy()
            roles[flat // len(ROLES)] = flat % len(ROLES)
            best = max(best, self.judge(roles, named), key=worth)
        return best

    def is_convincing(self, assignment: Assignment, named: Array) -> bool:
        """Tells whether names confirm a household and a factor, and all payments suit the roles."""
        return {"household", "factor"} <= assignment.confirmed(named) and bool(
            assignment.fit(named).min() > POOR_FIT
        )

    def settle(self, nudged: Array, named: Array) -> Assignment:
        """Revises all roles together, from a first guess, until none would change."""
        beliefs = _softmax(2 * nudged)
        for step in np.linspace(0, 0.99, 30):
            scores = self.scores(beliefs, named + (1 - step) * (nudged - named), firmness=step)
            beliefs = (beliefs + _softmax((2 + 4 * step) * scores)) / 2
        return self._polished(beliefs.argmax(axis=1), named)

    def _polished(self, roles: Array, named: Array) -> Assignment:
        """Changes one role at a time, that of the account that gains most."""
        assignment = self.judge(roles, named)
        for _ in range(30):
            gains = assignment.scores.max(axis=1) - assignment.scores[np.arange(len(named)), assignment.roles]
            if gains.max() < 1e-6:
                break
            roles = assignment.roles.copy()
            roles[gains.argmax()] = assignment.scores[gains.argmax()].argmax()
            assignment = self.judge(roles, named)
        return assignment


def _table(guess: dict[str, Array]) -> Array:
    """Lays out a guess as scores, with a column for each role."""
    return np.array([guess.get(role, np.zeros_like(guess["factor"])) for role in ROLES], float).T


def _product(shares: Array, table: Array) -> Array:
    """Multiplies two matrices, a few rows at a time for a small SAM, so that BLAS starts no threads."""
    if _FEW_ROWS < len(shares) <= _LARGE:
        return np.vstack([shares[at : at + _FEW_ROWS] @ table for at in range(0, len(shares), _FEW_ROWS)])
    return shares @ table.astype(shares.dtype, copy=False)


def _softmax(scores: Array) -> Array:
    weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
    return weights / weights.sum(axis=1, keepdims=True)
