"""Finds each account's role in the circular flow, from whom it pays and who pays it.

A role is a kind, except that all factors are one role and all taxes another, and that some kinds have a
second role for a special use. An account scores for a role when its name suggests it, and loses for each
payment that would be odd in it. Its score depends on the roles of the others, so all are revised together
until they settle.
"""

from dataclasses import dataclass

import numpy as np

from cge.common import Array
from cge.sam.classifying.circuit import trace
from cge.sam.gaps import noise_level
from cge.sam.table import FACTORS, KINDS, TAXES

_LARGE = 400  # accounts


def role_of(kind: str) -> str:
    return "factor" if kind in FACTORS else "tax" if kind in TAXES else kind


SPECIAL = {  # and the ordinary role as which the model treats each
    "consumption": "sector",  # a bundle of goods, such as "Food"
    "subsidy": "tax",
    "regional_household": "enterprise",  # GTAP's collector of all income, which it hands on in fixed shares
    "border": "world",  # imports, exports or international transport
    "financial_account": "capital_account",
}
ROLES = (*dict.fromkeys(map(role_of, KINDS)), *SPECIAL)

# Whom each role pays: usually, sometimes, and rarely. Any other payment is unheard of.
PAYS = {
    "activity": ("commodity factor tax", "government transfer", "activity sector world capital_account"),
    "commodity": ("activity world tax margin border", "government", "commodity"),
    "sector": (
        "sector factor tax world border",
        "government margin transfer",
        "activity commodity capital_account",
    ),
    "margin": ("commodity sector", "margin", ""),
    "export": ("activity", "commodity sector margin tax government", ""),
    "factor": (
        "household enterprise regional_household",
        "government world tax",
        "capital_account transfer factor",
    ),
    "household": (
        "commodity sector tax government capital_account transfer consumption",
        "activity household enterprise world",
        "stock_change",
    ),
    "enterprise": (
        "household government tax capital_account transfer",
        "enterprise world",
        "commodity sector activity stock_change",
    ),
    "government": (
        "commodity sector household capital_account transfer consumption subsidy",
        "enterprise government world",
        "activity tax stock_change",
    ),
    "world": (
        "commodity sector export capital_account border",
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
        "commodity sector investment stock_change instrument financial_account",
        "capital_account",
        "world activity tax government household enterprise",
    ),
    "investment": ("commodity sector", "tax", "activity world government"),
    "stock_change": ("commodity sector", "", "activity"),
    "instrument": ("capital_account financial_account", "", ""),
    "consumption": ("commodity sector tax", "world government", ""),
    "subsidy": ("commodity sector activity", "", ""),
    "regional_household": ("household government capital_account", "", ""),
    "border": ("world border commodity sector capital_account", "", ""),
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
    "household": ("commodity sector activity consumption", 4.0),
    "government": ("commodity sector activity consumption", 1.0),
    "world": ("commodity sector activity export border", 3.0),
    "capital_account": (
        "commodity sector activity investment instrument capital_account financial_account",
        3.0,
    ),
    "consumption": ("commodity sector", 4.0),
    "financial_account": ("instrument", 1.5),
}
_MUST_RECEIVE = {
    "activity": ("commodity export world", 3.0),
    "sector": ("sector household government capital_account investment world consumption", 3.0),
    "factor": ("activity sector", 4.0),
    "household": ("factor enterprise regional_household", 2.0),
    "enterprise": ("factor", 1.5),
    "transfer": ("household enterprise government", 1.5),
    "government": ("tax household enterprise activity commodity sector regional_household", 2.0),
    "world": ("commodity sector activity border", 3.0),
    "capital_account": ("household enterprise government world regional_household", 3.0),
    "regional_household": ("tax", 3.0),
    "financial_account": ("instrument", 1.5),
}
# Between roles that fit equally, the commoner wins.
_RARITY = {"transfer": 0.4, "export": -0.05, "investment": 0.1, "enterprise": 0.1, "government": 0.1}
_RARITY |= {
    "consumption": 0.8,
    "subsidy": 2,
    "regional_household": 2,
    "border": 1.5,
    "financial_account": 0.5,
}
_USUALLY_ONE = ("world", "government")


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


@dataclass(frozen=True, eq=False)
class Assignment:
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
        scores = named - [_RARITY.get(role, 0.0) for role in ROLES]
        for side, odd, (partners, cost) in zip(
            (self.spending, self.receipts), (_ODD.T, _ODD), _NEEDS, strict=True
        ):
            oddness = -np.log(beliefs @ np.exp(-odd))
            shares, oddness = np.hsplit(_product(side, np.hstack([beliefs, oddness])), 2)
            met = np.minimum(shares @ partners / (1e-3 if firmness == 1 else 0.1), 1)
            scores -= oddness + firmness * cost * (shares.sum(axis=1, keepdims=True) > 0) * (1 - met)
            if firmness == 1:
                scores -= 2.0 * ((shares > 0) @ (odd == _UNHEARD_OF))
        others = beliefs.sum(axis=0) - beliefs
        for role in map(ROLES.index, _USUALLY_ONE):
            scores[:, role] -= firmness * np.minimum(others[:, role], 3)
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

    def assign(self, named: Array) -> Assignment:
        """Finds the best roles. If names do not lead to them, likely accounts are tried as households."""
        best = self._settle(4 * named, named)
        likely = np.lexsort((-self.size, -named[:, ROLES.index("household")]))
        tried: list[Array] = []
        for count, account in enumerate(likely[: 3 if len(named) > _LARGE else 15]):
            is_settled = count >= 3 and "household" in best.confirmed(named)
            if is_settled or (count and self.is_convincing(best, named)):
                break
            guess = trace(self.spending, self.receipts, account)
            nudges = np.array([guess.get(role, np.zeros(len(named))) for role in ROLES], float).T
            if not any(np.array_equal(nudges, earlier) for earlier in tried):
                tried.append(nudges)
                # Taken alone, a bundle looks like saving: only the household that buys it loses by that.
                bundles = nudges * (np.array(ROLES) == "consumption")
                settled = self.judge(self._settle(named + 6 * nudges, named + 2 * bundles).roles, named)
                best = max(best, settled, key=lambda x: round(x.merit, 6))
        return best

    def is_convincing(self, assignment: Assignment, named: Array) -> bool:
        """Tells whether names confirm a household and a factor, and all payments suit the roles."""
        return {"household", "factor"} <= assignment.confirmed(named) and bool(
            assignment.fit(named).min() > POOR_FIT
        )

    def _settle(self, nudged: Array, named: Array) -> Assignment:
        beliefs = _softmax(2 * nudged)
        for step in np.linspace(0, 0.99, 30):
            scores = self.scores(beliefs, named + (1 - step) * (nudged - named), firmness=step)
            beliefs = (beliefs + _softmax((2 + 4 * step) * scores)) / 2
        assignment = self.judge(beliefs.argmax(axis=1), named)
        for _ in range(30):
            gains = assignment.scores.max(axis=1) - assignment.scores[np.arange(len(named)), assignment.roles]
            if gains.max() < 1e-6:
                break
            roles = assignment.roles.copy()
            roles[gains.argmax()] = assignment.scores[gains.argmax()].argmax()
            assignment = self.judge(roles, named)
        return assignment


def _product(shares: Array, table: Array) -> Array:
    """Multiplies two matrices, without threads for a small SAM, to which they cost more than they save."""
    return (
        shares @ table.astype(shares.dtype) if len(shares) > _LARGE else np.einsum("ij,jk->ik", shares, table)
    )


def _softmax(scores: Array) -> Array:
    weights = np.exp(np.maximum(scores - scores.max(axis=1, keepdims=True), -30))
    return weights / weights.sum(axis=1, keepdims=True)
