"""Which payments the model has a rule for. No cell is ever dropped."""

import numpy as np

from cge.common import Array, InputError, Message, joined, listing
from cge.sam import FACTORS, INSTITUTIONS, KINDS, TAXES, Sam

ACTIVITIES = ("activity", "sector")
COMMODITIES = ("commodity", "sector")
GOODS = (*COMMODITIES, "activity")
COLLECTORS = (*TAXES, "government")
INCOME_RECEIVERS = (*INSTITUTIONS, "world", *TAXES, "transfer")

# The kinds of account that each kind may pay.
RULES: dict[str, tuple[str, ...]] = {
    "activity": (*GOODS, "world", *FACTORS, *COLLECTORS, "transfer"),
    "commodity": ("activity", "commodity", "margin", "world", *COLLECTORS),
    "sector": (*GOODS, "margin", "world", *FACTORS, *COLLECTORS, "transfer"),
    "margin": COMMODITIES,
    "export": (*GOODS, "margin", *COLLECTORS),
    **dict.fromkeys(FACTORS, (*INCOME_RECEIVERS, *FACTORS, "capital_account")),
    **dict.fromkeys(INSTITUTIONS, (*GOODS, *INCOME_RECEIVERS, "capital_account", "stock_change")),
    "world": (*GOODS, "export", *FACTORS, *INCOME_RECEIVERS, "capital_account"),
    **dict.fromkeys((*TAXES, "transfer"), INCOME_RECEIVERS),
    "capital_account": (*GOODS, "investment", "stock_change", "instrument", "capital_account", *TAXES),
    "investment": (*GOODS, "world", *COLLECTORS),
    "stock_change": GOODS,
    "instrument": ("capital_account",),
}


def kinds_of(sam: Sam) -> list[str]:
    """Each account's kind. An investment account that savers pay directly is their capital account."""
    kinds = np.array([account.kind for account in sam.accounts], dtype=object)
    savers, funds = np.isin(kinds, (*INSTITUTIONS, "world")), kinds == "capital_account"
    for i in np.flatnonzero(kinds == "investment"):
        if sam.cells[i, savers].any() and not sam.cells[i, funds].any():
            kinds[i] = "capital_account"
    return list(kinds)


def backwards(sam: Sam) -> Array:
    """Cells that stand for the opposite payment with the opposite sign, as a subsidy does for a tax."""
    kinds = np.array(kinds_of(sam))

    def between(payers: tuple[str, ...], receivers: tuple[str, ...]) -> Array:
        return np.outer(np.isin(kinds, receivers), np.isin(kinds, payers))

    filled = sam.cells != 0
    subsidies = between(TAXES, GOODS) & filled
    subsidy_funding = np.outer(subsidies.any(axis=0), kinds == "government")
    dissaving = between(("capital_account",), (*INSTITUTIONS, "world"))
    negative_supply = between(("commodity",), ("activity",)) | between(COMMODITIES, ("world",))
    # Supply tables enter the trade sector's margins as a negative cell, and leave the column empty.
    netted_margins = between(COMMODITIES, ("margin",)) & ~filled.any(axis=0)[:, None]
    to_itself = np.diag(np.isin(kinds, (*FACTORS, *TAXES, "transfer", "world", "capital_account")))
    negative = (negative_supply | netted_margins) & (sam.cells < 0)
    return filled & (subsidies | subsidy_funding | dissaving | negative | to_itself)


def check_rules(sam: Sam) -> None:
    """Refuse a SAM with a cell that the model cannot explain."""
    if len(worlds := sam.names("world")) > 1:
        raise InputError(
            Message(
                "calibration.several_worlds",
                'the model has one rest of the world, but these accounts all have the kind "world": '
                "{names}. Merge them with `cge sam aggregate`.",
                names=listing(worlds),
            ).at(sam.source)
        )
    kinds = kinds_of(sam)
    allowed = np.array([[receiver in RULES[payer] for payer in KINDS] for receiver in KINDS])
    codes = [KINDS.index(kind) for kind in kinds]
    unexplained = np.argwhere((sam.cells != 0) & ~allowed[np.ix_(codes, codes)] & ~backwards(sam))
    if not len(unexplained):
        return
    names = sam.names()
    lines = [
        Message(
            "calibration.cell",
            '  row "{row}" ({row_kind}), column "{column}" ({column_kind}): {amount:,.6g}',
            row=names[row],
            row_kind=kinds[row],
            column=names[column],
            column_kind=kinds[column],
            amount=sam.cells[row, column],
        )
        for row, column in unexplained[:8]
    ]
    more = (
        [Message("calibration.more_cells", "  and {count} more", count=len(unexplained) - 8)]
        if len(unexplained) > 8
        else []
    )
    payer = kinds[unexplained[0][1]]
    problem = Message(
        "calibration.no_rule", "the model has no rule for these payments (the column pays the row):"
    )
    advice = Message(
        "calibration.can_pay",
        "Correct the kinds in the accounts table, or move the amounts to other cells. An "
        'account of kind "{payer}" can pay: {kinds}.',
        payer=payer,
        kinds=RULES[payer],
    )
    raise InputError(joined([problem, *lines, *more, advice], "\n").at(sam.source))
