"""Says what is still in doubt about a SAM, and which results rest on it."""

from cge.common import Message, joined, listing
from cge.sam.table import FACTORS, TAXES, Sam

_RESTS_ON = (  # what a wrong kind would change, by the kinds that an account was given
    (
        ("activity", "commodity", "sector", "margin", "export"),
        Message("sam_doubts.on_goods", "GDP and the results by industry"),
    ),
    (FACTORS, Message("sam_doubts.on_factors", "factor prices and incomes")),
    (("household", "enterprise", "transfer"), Message("sam_doubts.on_households", "incomes and welfare")),
    (("government", *TAXES), Message("sam_doubts.on_taxes", "tax rates, revenue and the taxes in GDP")),
    (("world",), Message("sam_doubts.on_world", "trade and the exchange rate")),
    (
        ("capital_account", "investment", "stock_change"),
        Message("sam_doubts.on_investment", "saving and investment"),
    ),
    (("instrument",), Message("sam_doubts.on_finance", "the financial results")),
)


def doubts_about(sam: Sam) -> list[Message]:
    """Returns the warnings that must go with every result from this SAM."""
    found = []
    if sam.transpose_unsure:
        found.append(
            Message(
                "sam_doubts.transposed",
                "The SAM was transposed by inference, which is unsure, and every result rests on that. If "
                "its rows do pay its columns, confirm it: set `transpose = true` under [data], with no "
                "`transpose_unsure`.",
            )
        )
    if unsure := [account for account in sam.accounts if account.unsure]:
        kinds = {account.kind for account in unsure}
        names = (Message("", "{name} ({kind})", name=a.name, kind=a.kind) for a in unsure)
        found.append(
            Message(
                "sam_doubts.unsure",
                "These inferred kinds are still unsure: {names}. What rests on them: {results}. To confirm a "
                "kind, clear its `check` cell in the accounts table that `cge init` writes.",
                names=listing(names, 6),
                results=joined((what for group, what in _RESTS_ON if kinds & set(group)), "; "),
            )
        )
    return [*found, *sam.warnings]
