"""Judges the paper against two forms that it does not have: banks and money, and a tax on balances."""

from collections.abc import Iterator

from cge.replications.iran.calm import LIMIT
from cge.replications.iran.comparison import Comparison
from cge.replications.iran.paper import FACTOR, Match, Paper, match
from cge.replications.study import Claim, claim, number


def on_banks(paper: Paper, usual: Comparison, with_banks: Comparison) -> Iterator[Claim]:
    """Judges the figures, the calm and the paper's own mechanism in the form with banks and money."""
    tax = with_banks.case.tax
    yield claim(
        f"Most published figures follow from a tax of {tax} with banks and money (in sign, and in size)",
        with_banks.majorities,
        f"With a central bank that keeps prices stable, {with_banks.sentence}. {with_banks.against_chance}",
    )

    changes, central = with_banks.case.changes(), with_banks.case.central["change_pct"]
    markets = {
        "The exchange rate": paper.roles["exchange_rate"],
        "The output of construction": paper.roles["building_output"],
        "The price of existing property": "property_price",
    }
    calm = {name: changes[result].abs() < LIMIT for name, result in markets.items()}
    yield claim(
        f"With banks and money, the currency and property stay calm (within {LIMIT}%)",
        [draws.all() for draws in calm.values()],
        " ".join(
            f"{name} changes by {number(central[markets[name]], 2, signed=True)}%, and is calm in "
            f"{draws.sum():,} of {len(draws):,} draws."
            for name, draws in calm.items()
        ),
    )

    names = [figure.name for figure in paper.tables["companion"]]
    listed = "; ".join(
        f"{pair.figure.label.lower()} {_signed(pair.deflated, pair.ours, usual.pairs[name].ours)}"
        for name in names
        if (pair := with_banks.pairs[name])
    )
    yield claim(
        "Savers move to sight deposits and shares, and loans and investment fall (the companion paper, in "
        "sign)",
        [with_banks.pairs[name].verdict() != Match.DIFFERS for name in names],
        f"In real terms, the companion paper's change, ours with banks, and ours without are: {listed}.",
    )


def _signed(*changes: float | None) -> str:
    return ", ".join(f"{number(change or 0.0, 2, signed=True)}%" for change in changes)


def on_the_hypothesis(
    paper: Paper, usual: Comparison, without_banks: Comparison, with_banks: Comparison
) -> Claim:
    """Judges our own hypothesis, that the paper taxed the deposits themselves and not their interest."""
    raised = float(without_banks.case.central["value"]["financial_tax_revenue"])
    implied, on_interest = (
        paper.data["levels"]["implied_revenue"],
        usual.case.central["value"]["interest_tax_revenue"],
    )
    income, utility, currency = (without_banks.of(role) for role in ("revenue", "utility", "exchange_rate"))
    return claim(
        f"Our hypothesis: the paper taxed balances, not interest (its revenue, government's income and "
        f"utility, "
        f"to a factor of {FACTOR}, and most signs)",
        [
            match(raised, implied) == Match.SIZE,
            *(pair.verdict() == Match.SIZE for pair in (income, utility)),
            without_banks.majorities[0],
        ],
        f"The paper's tables imply revenue of about {implied:,}. In its form, a tax of "
        f"{without_banks.case.tax} "
        f"raises {number(raised, 0)}, where the tax on interest raises {number(on_interest, 0)}. "
        f"Government's "
        f"real income changes by {_signed(income.ours)}, against the paper's {_signed(income.deflated)}. "
        f"Utility "
        f"changes by {_signed(utility.ours)}, against {_signed(utility.deflated)}, and the exchange rate by "
        f"{_signed(currency.ours)}, against {_signed(currency.deflated)}. In all, {without_banks.sentence}. "
        f"With "
        f"banks and money, {with_banks.sentence}.",
    )
