"""Finds the kinds in a user's accounts table that the SAM's payments contradict."""

import numpy as np

from cge.common import Array, Message, listing
from cge.sam.classifying.roles import ROLES, SPECIAL, Flows, role_of
from cge.sam.national_accounts import SUPPLY, of_kind
from cge.sam.table import Sam

_CONTRADICTED = 2.5  # the lead in score that another kind must have
_MOST_HARM = 2.0  # so that many partners, each with a slightly odd payment, do not add up to a contradiction


def contradictions(sam: Sam) -> list[Message]:
    """Warns of the accounts whose payments suit another kind far better than the one that they were given."""
    better = _better_taxes(sam) | _better_roles(sam)
    cases = [
        Message(
            "sam_doubts.looks_like",
            '"{name}" is listed as {kind} but its payments suit {other}',
            name=name,
            kind=sam.account(name).kind,
            other=other,
        )
        for name, other in better.items()
        if not sam.account(name).unsure
    ]
    if not cases:
        return []
    warning = Message(
        "sam_doubts.contradicted",
        "The SAM contradicts the accounts table: {cases}. The table's kinds were used, so check them.",
        cases=listing(cases, 4),
    )
    return [warning]


def _better_roles(sam: Sam) -> dict[str, str]:
    flows, given = Flows(sam.cells), np.array([role_of(account.kind) for account in sam.accounts])
    ordinary = np.array([SPECIAL.get(role, role) for role in ROLES])
    is_own, unnamed = given[:, None] == ordinary, np.zeros((len(given), len(ROLES)))
    may_pay_government_alone = np.isin(given, ("enterprise", "factor", "transfer"))  # a central bank, or oil

    def leads(roles: Array) -> Array:
        reading = flows.judge(roles, unnamed)
        scores = reading.scores - np.minimum(flows.harm(reading), _MOST_HARM)
        scores[np.ix_(may_pay_government_alone, ordinary == "tax")] = -np.inf
        own = np.where(is_own, scores, -np.inf).max(axis=1, keepdims=True)
        return np.where((flows.size > 0)[:, None], scores - own, 0.0)

    found = leads(is_own.argmax(axis=1))
    if found.max() > _CONTRADICTED:  # a special use of a kind, such as a bundle of goods, may explain it
        found = leads(flows.settle(50.0 * is_own, 50.0 * is_own).roles)
    worst = np.argsort(-found.max(axis=1), kind="stable")
    return {
        sam.accounts[i].name: str(ordinary[found[i].argmax()])
        for i in worst
        if found[i].max() > _CONTRADICTED
    }


def _better_taxes(sam: Sam) -> dict[str, str]:
    """Finds taxes on income that producers pay, and taxes on trade that no seller pays."""
    size = np.abs(sam.cells)
    by_sellers = size[:, of_kind(sam, *SUPPLY, "world")].sum(axis=1) / np.maximum(size.sum(axis=1), 1e-300)
    by_producers = size[:, of_kind(sam, *SUPPLY)].sum(axis=1) / np.maximum(size.sum(axis=1), 1e-300)
    found = {}
    for i, account in enumerate(sam.accounts):
        if account.kind == "direct_tax" and by_producers[i] > 0.9:
            found[account.name] = "production_tax / sales_tax"
        elif (
            account.kind in ("tariff", "export_tax", "production_tax") and size[i].any() and not by_sellers[i]
        ):
            found[account.name] = "direct_tax / sales_tax"
    return found
