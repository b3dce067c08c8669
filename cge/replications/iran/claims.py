"""Tests the paper's claims on whether a deposit tax drives savers into property and foreign currency."""

from collections.abc import Iterator, Sequence

from cge.replications.iran import comparison, consistency
from cge.replications.iran.calm import BUILDING, CURRENCY, LIMIT, MEANING, PROPERTY, Calm, calm_count
from cge.replications.iran.comparison import Comparison
from cge.replications.iran.other_forms import on_banks, on_the_hypothesis
from cge.replications.iran.paper import FACTOR, RULE, Match, Paper
from cge.replications.iran.runs import ALL_OPEN, PAPERS_MODEL, Runs
from cge.replications.study import Claim, Study, claim, figures, number, untestable


def study() -> Study:
    """Runs the tax, and judges the paper's conclusions, its figures and their consistency."""
    paper = Paper()
    runs = Runs(paper)
    cases = runs.cases()
    compared = [Comparison(paper, case, runs.interval) for case in cases if case.model == PAPERS_MODEL]
    with_banks, *on_balances = (Comparison(paper, case, runs.interval) for case in runs.other_cases())
    every = [*compared, with_banks, *on_balances]
    calm, checks = Calm(paper, runs, cases), consistency.checks(paper)
    summary, *details = calm.tables()
    return Study(
        title="A tax on deposit interest in Iran, on a reconstructed SAM with assumed elasticities",
        paper="Mousavi Jahromi, Khodadad Kashi and Tarighi Sarkhab (2025), on ending the tax exemption of "
        "deposit interest (in Persian).",
        question="Would a 10% tax on the interest of time deposits drive savers into property and foreign "
        "currency, and what would it cost households?",
        caution=f"{runs.caveat} The paper prints no elasticities and no financial block, so ours are "
        "assumed, and none was tuned to its results. A figure that differs may reflect our data or model as "
        "well as the paper's.",
        claims=[
            *_on_calm(paper, calm, list(runs.rates)),
            *_on_the_figures(runs, compared),
            *on_banks(paper, compared[0], with_banks),
            on_the_hypothesis(paper, compared[0], *on_balances),
            _on_consistency(checks),
            untestable(
                "The static revenue at rates of 5 to 25% (T1)",
                "It is no result of the paper's model, but another study's static estimate for 1392 (2013), "
                "fourteen years after the SAM. We have no deposits or rates for that year.",
            ),
        ],
        exhibits=[
            comparison.chart(paper, [*compared, with_banks]),
            comparison.scores(every),
            summary,
            consistency.table(checks),
            *(one.table() for one in every),
            *details,
        ],
        repairs=[
            "The paper names no numeraire. Its households' spending and utility imply that consumer prices "
            f"rise by {number(paper.inflation, 2)}%, so its nominal figures are deflated by that. Our "
            "numeraire is the consumer price index, so ours are real already.",
        ],
        supplied=[
            "The SAM, with its flow of funds, its opening stocks and every interest rate.",
            "The financial block, and every elasticity. Draws take elasticities from half to double their "
            f"conventional defaults, and rates a few points either way (`cge sweep {paper.data['sweep']}`).",
            f"Existing property worth {number(sum(runs.property['stock'].values()), 0)} billion rials, with "
            f"a rent of {runs.property['rent']:.0%}. In the comparison of figures, only the form with banks "
            f"has it.",
            f"For the form with banks, the central bank, the roles of instruments and a policy of stable "
            f"prices "
            f"(`cge sweep {paper.data['banks']}`).",
            "The reading of the paper's exchange rate as rials per foreign unit, and of its trade and "
            "investment as quantities.",
        ],
        notes=[RULE, MEANING, calm.failures, *_notes(paper, compared[0])],
    )


def _on_calm(paper: Paper, calm: Calm, taxes: Sequence[str]) -> Iterator[Claim]:
    usual, *matching = taxes

    def holds(market: str, model: str | None) -> bool:
        moves = (calm.over_closures(market, usual, model), calm.over_draws(market, usual, model))
        return all((part < LIMIT).all() for part in moves)

    def found(market: str, tax: str, model: str | None) -> str:
        closures, draws = calm.over_closures(market, tax, model), calm.over_draws(market, tax, model)
        return (
            f"{calm_count(closures)} closures and {calm_count(draws)} draws, and moves by at most "
            f"{number(max(closures.max(), draws.max()), 2)}%"
        )

    def at_revenue(market: str, model: str | None) -> str:
        return "".join(
            f" At the paper's revenue, a tax of {tax}, it is calm in {found(market, tax, model)}."
            for tax in matching
        )

    yield claim(
        f"The tax leaves the exchange rate calm (within {LIMIT}%)",
        [holds(CURRENCY, None)],
        f"With or without every way out of deposits open, it is calm in {found(CURRENCY, usual, None)}."
        f"{at_revenue(CURRENCY, None)} The paper's own figure is not calm: "
        f"{number(paper.figure('exchange_rate').value, 1)}%.",
        main=True,
    )
    yield claim(
        f"The tax leaves the property market calm (within {LIMIT}%)",
        [holds(BUILDING, PAPERS_MODEL), holds(BUILDING, ALL_OPEN), holds(PROPERTY, ALL_OPEN)],
        "The paper's property market is new construction. With a model like the paper's, that is calm in "
        f"{found(BUILDING, usual, PAPERS_MODEL)}.{at_revenue(BUILDING, PAPERS_MODEL)} With every way out "
        f"of deposits open, at {usual}, construction is calm in {found(BUILDING, usual, ALL_OPEN)}. The "
        f"price of an assumed stock of existing property is then calm in {found(PROPERTY, usual, ALL_OPEN)}.",
        main=True,
    )


def _on_the_figures(runs: Runs, compared: Sequence[Comparison]) -> Iterator[Claim]:
    usual, *matched = compared
    for text, role in (
        ("Household utility falls by", "utility"),
        ("The exchange rate falls by", "exchange_rate"),
        ("The government's income rises by", "revenue"),
    ):
        pair = usual.of(role)
        deflated = f" The paper's is {number(pair.deflated, 2)}% once deflated." * pair.figure.nominal
        yield claim(
            f"{text} {abs(pair.figure.value):g}% (in sign, and in size to a factor of {FACTOR})",
            [pair.verdict() != Match.DIFFERS, pair.verdict() == Match.SIZE],
            "It changes by " + ", and by ".join(_ours(one, role) for one in compared) + f".{deflated}",
            main=role == "utility",
        )
    yield claim(
        f"Most published figures follow from a tax of {usual.case.tax} (in sign, and in size)",
        usual.majorities,
        f"On a reconstructed SAM with assumed elasticities, {usual.sentence}. {usual.against_chance}",
        main=True,
    )
    text = "Most published figures follow from the tax that raises the paper's revenue (likewise)"
    rise = f"raises the government's real income by the paper's {number(runs.goal, 2)}%"
    if not matched:
        yield untestable(text, f"We find no rate that {rise}.")
    for one in matched:
        rates = runs.rate_in(one.case.levels)
        beyond = ", which is more than all the interest" * (runs.rates[one.case.tax] > 1)
        yield claim(
            text,
            one.majorities,
            f"The rate that {rise} is {runs.rates[one.case.tax]:.1%}{beyond}. Over the draws it runs from "
            f"{rates.min():.0%} to {rates.max():.0%}. It exceeds 100% in {(rates > 1).sum():,} of "
            f"{len(rates) + one.case.failed:,} draws, and {one.case.failed:,} find no rate. "
            f"At {one.case.tax}, {one.sentence}. {one.against_chance}",
        )


def _ours(compared: Comparison, role: str) -> str:
    """Words our counterpart of a figure, with its interval and the tax rate."""
    pair, tax = compared.of(role), f"at a tax of {compared.case.tax}"
    ours, low, high = (number(value, 2, signed=True) for value in (pair.ours, pair.low, pair.high))
    if compared.is_matched and role == "revenue":
        return f"{ours}% {tax}, which was chosen to give that"
    return f"{ours}% ({low} to {high} over {compared.interval:.0%} of the draws) {tax}"


def _on_consistency(checks: Sequence[consistency.Check]) -> Claim:
    failed = [one for one in checks if not one.agrees]
    listed = "; ".join(f"{one.subject} ({figures([one.printed, one.implied])})" for one in failed)
    return claim(
        "The published figures agree with each other",
        [one.agrees for one in checks],
        f"{len(failed)} of {len(checks)} checks fail. They are, as printed and as implied: {listed}.",
    )


def _notes(paper: Paper, usual: Comparison) -> Iterator[str]:
    central = usual.case.central
    savers, banks = (
        number((central["value"] - central["base"])[paper.roles[role]], 0, signed=True)
        for role in ("savers_abroad", "banks_abroad")
    )
    yield (
        f"At {usual.case.tax}, households' foreign assets change by {savers} billion rials, and those of the "
        f"banks that lose their deposits by {banks}. The net flow abroad thus rests on assumed portfolios."
    )
    yield "Nobody in the model expects the tax to move a price, so it cannot show a run or a bubble."
    yield "Intervals cover the assumed ranges of elasticities and rates, and neither the SAM nor the model."
