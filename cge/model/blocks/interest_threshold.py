"""A tax on interest may exempt deposits up to a threshold. The survey says how much that leaves to tax."""

import numpy as np
from pyomo.core import Expr_if

from cge.common import Array, InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.blocks.distribution import DISTRIBUTION, survey_for
from cge.model.blocks.income_tax import RISE
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.survey import Survey
from cge.model.context import Context
from cge.model.measures import Incidence
from cge.model.records.block import Block, Stage
from cge.model.records.parameters import NOT_NEGATIVE, Over, Parameter
from cge.model.records.usual import ANY
from cge.solve import Excess

block = Block()


def _has_deposits(ctx: Context) -> bool:
    chosen = DISTRIBUTION.of(ctx)
    return bool(chosen and chosen.survey and "deposits" in chosen.survey.columns)


THRESHOLD = block.add(
    Parameter(
        "interest_tax_threshold",
        words("Deposits exempt from the interest tax", fa="سپرده معاف از مالیات بر سود"),
        "per_record",
        [Over(words("an instrument that households hold", fa="ابزاری که خانوارها دارنده آن باشند"))],
        candidates=lambda base: list(dict.fromkeys(n for n, h in base.holdings if h in base.households)),
        is_offered=_has_deposits,
        allowed=NOT_NEGATIVE,
        usual=ANY,
        meaning="Each record pays `interest_tax` only on its `deposits` above this. It needs a survey",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (instruments := THRESHOLD.moved(ctx)):
        return
    survey = survey_for(ctx, THRESHOLD.name)
    deposits = survey.column("deposits", THRESHOLD.name)
    if not survey.totals(deposits).any():
        raise InputError(
            Message("threshold.no_deposits", "no record has any deposits. Fill in that column.").at(
                survey.source
            )
        )
    THRESHOLD.declare(ctx, dict.fromkeys(instruments, 0.0), float(deposits.mean()))
    above = {h: Excess(deposits[own], survey.weight[own]) for h, own in survey.members.items()}
    held, ctx.has_kinks = [(n, h) for n, h in base.holdings if n in instruments and h in above], True

    def taxed(n: str, h: str, growth: float) -> Term:
        threshold = m.interest_tax_threshold[n]
        if not above[h].total:
            return growth * Expr_if(threshold > 0, 0, 1)
        return growth * above[h](threshold / growth) / above[h].total

    @m.Expression(held)
    def share_above_threshold(m: Model, n: str, h: str) -> Term:
        r"""A group pays interest tax on the share of its records' deposits $d_i$ that is above the threshold.

        Its portfolio follows the share that would be taxed of a rise of 3% in every deposit.

        \text{taxed share}_{nh} = \sum_{i \in h} n_i \max(0,\ d_i - \text{threshold}_n)
        \Big/ \sum_{i \in h} n_i\, d_i
        """
        return taxed(n, h, 1)

    for i, share in m.share_above_threshold.items():
        ctx.taxed_share[i] = share, (taxed(i[0], i[1], 1 + RISE) - share) / RISE


@block.at(Stage.BUDGETS)
def charge_depositors(m: Model, base: Benchmark, ctx: Context) -> None:
    """Within a group, the tax falls on the records that have the deposits."""
    if not _has_deposits(ctx):
        return
    survey, bases = survey_for(ctx, THRESHOLD.name), ctx.tax_bases["interest_tax"]
    with_threshold = THRESHOLD.moved(ctx)
    for instruments in [
        [n for n in base.instruments if n not in with_threshold],
        *([n] for n in with_threshold),
    ]:
        paid = [
            sum(m.interest_tax[n, h] * bases[n, h] for n in instruments if (n, h) in bases)
            for h in survey.households
        ]
        if instruments:
            ctx.incidence.append(_by_deposits(survey, THRESHOLD.at(ctx, instruments[0], 0.0), paid))


def _by_deposits(survey: Survey, threshold: Term, paid: list[Term]) -> Incidence:
    def gains(drivers: Array) -> Array:
        taxed = np.maximum(survey.file.columns["deposits"] - drivers[0], 0)
        totals = survey.totals(taxed) * survey.scale
        return (
            -taxed * np.divide(drivers[1:], totals, out=np.zeros_like(totals), where=totals > 0)[survey.group]
        )

    return Incidence([threshold, *paid], gains)
