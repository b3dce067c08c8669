"""A personal income tax whose marginal rate differs from its average: given outright, or from brackets."""

from collections.abc import Iterator
from itertools import pairwise
from typing import Annotated, Self

import numpy as np
from pydantic import Field, model_validator
from pyomo.core import Expression, value

from cge.common import Array, InputError, Message, verbatim, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.distribution import survey_for
from cge.model.blocks.institutions import INCOME, take_from_direct_tax
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.survey import Survey
from cge.model.calibration.taxes import Index, Levy, TaxedFlow, amount
from cge.model.context import Context
from cge.model.measures import Incidence
from cge.model.names import by_account
from cge.model.records.accounts import HOUSEHOLD
from cge.model.records.block import Block, Stage, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import NonNegative, Positive, Settings
from cge.model.records.parameters import NOT_NEGATIVE, TAKEN_FROM_INCOME, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.taxes import Tax
from cge.model.records.usual import ANY
from cge.model.variables import indexes
from cge.solve import Excess

block = Block()

# The marginal rate is the tax on a rise of this size in every income, so that it never jumps.
RISE = 0.03

TaxRate = Annotated[NonNegative, Field(lt=1)]


class Bracket(Settings):
    above: NonNegative  # of income after the allowance, in the survey's unit
    rate: TaxRate


class IncomeTaxLaw(Settings):
    """The personal income tax in the base year."""

    marginal: Annotated[TaxRate | dict[str, TaxRate] | None, Entry("rate", over=("household",))] = None
    brackets: list[Bracket] = Field(default_factory=list)
    allowance: Annotated[NonNegative, Entry(is_rare=True)] = 0.0
    # The share of the liability that is paid.
    collection: Annotated[Annotated[Positive, Field(le=1)] | None, Entry("rate", is_rare=True)] = None

    @model_validator(mode="after")
    def _is_one_law(self) -> Self:
        if (self.marginal is None) == (not self.brackets) or (
            not self.brackets and (self.allowance or self.collection)
        ):
            raise ValueError(
                Message(
                    "income_tax.one_law",
                    "give either `marginal` alone, or `brackets` with any `allowance` and `collection`.",
                )
            )
        if any(low.above >= high.above for low, high in pairwise(self.brackets)):
            raise ValueError(
                Message(
                    "income_tax.order", "each bracket must start `above` the one before. Put them in order."
                )
            )
        return self


def _as_applied(ctx: Context, law: IncomeTaxLaw) -> dict[str, float | None]:
    return {"collection": value(ctx.m.income_tax_collected)} if law.brackets else {"allowance": None}


LAW = block.add(Section("income_tax", IncomeTaxLaw, is_base_year=True, as_applied=_as_applied))


def _above_trend(ctx: Context, h: Index) -> Term:
    return 1 - INCOME.items(ctx.base)[h].base * ctx.m.real / ctx.m.income[h]


_BRACKET = [Over(words("a bracket's number, from 1", fa="شماره یک طبقه مالیاتی، از ۱"))]
_BRACKETS = verbatim("[income_tax] brackets")
MARGINAL_GAP = block.add(
    Tax(
        "marginal_tax_gap",
        words("Marginal less average direct tax", fa="فاصله نرخ نهایی و متوسط مالیات مستقیم"),
        [Over(HOUSEHOLD.what)],
        on=INCOME,
        taxable=_above_trend,
        taxable_in_base=lambda ctx, h: 0,
        candidates=HOUSEHOLD.of,
        allowed=TAKEN_FROM_INCOME,
        on_demand=True,
        can_balance_budget=False,
        meaning="A rate on the change in real income. The marginal rate is `direct_tax` plus this",
    )
)
INCOME_TAX = block.add(
    Tax(
        "income_tax",
        words("Personal income tax", fa="مالیات بر درآمد اشخاص"),
        [Over(HOUSEHOLD.what)],
        unit="index",
        on=INCOME,
        taxable=lambda ctx, h: ctx.m.scheduled_tax[h] / ctx.m.income[h],
        taxable_in_base=lambda ctx, h: ctx.m.static_scheduled_tax[h] / INCOME.items(ctx.base)[h].base,
        allowed=NOT_NEGATIVE,
        on_demand=True,
        can_balance_budget=False,
        needs=_BRACKETS,
        meaning="It multiplies what the brackets take: 1.1 is a surcharge of 10%",
    )
)
BRACKET_RATE = block.add(
    Parameter(
        "bracket_rate",
        words("Rate of the bracket", fa="نرخ طبقه مالیاتی"),
        "rate",
        _BRACKET,
        allowed=TAKEN_FROM_INCOME,
        needs=_BRACKETS,
        meaning="The rate on income within it",
    )
)
BRACKET_THRESHOLD = block.add(
    Parameter(
        "bracket_threshold",
        words("Start of the bracket", fa="آستانه طبقه مالیاتی"),
        "per_record",
        _BRACKET,
        allowed=NOT_NEGATIVE,
        usual=ANY,
        needs=_BRACKETS,
        meaning="The income, after the allowance, at which it starts",
    )
)
TAX_ALLOWANCE = block.add(
    Parameter(
        "tax_allowance",
        words("Tax allowance", fa="معافیت پایه مالیاتی"),
        "per_record",
        allowed=NOT_NEGATIVE,
        usual=ANY,
        needs=_BRACKETS,
        meaning="The income that is free of tax",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    law = LAW.of(ctx)
    if law and law.marginal is not None:
        MARGINAL_GAP.bring_in(ctx, MARGINAL_GAP.items(base, ctx.design.assumptions))
        rates = by_account(law.marginal, None, HOUSEHOLD.of(base), "income_tax.marginal", HOUSEHOLD.what)
        for h, rate in rates.items():
            if rate is not None and h in m.direct_tax:
                m.marginal_tax_gap[h].value = rate - m.direct_tax[h].value
    if law and law.brackets:
        _declare_brackets(m, base, ctx, law)
    elif INCOME_TAX.name in ctx.taxes:
        ctx.taxed[INCOME_TAX.name] = ctx.parameters[INCOME_TAX.name] = {}
    if not (law or MARGINAL_GAP.name in ctx.taxes or any(ctx.elasticities["labour_supply"].values())):
        return
    payers = [h for h in base.households if h in m.direct_tax]

    @m.Expression(payers)
    def average_tax_rate(m: Model, h: str) -> Term:
        return INCOME.rate(ctx, h)

    @m.Expression(payers)
    def marginal_tax_rate(m: Model, h: str) -> Term:
        r"""The rate on a further unit of income is that of the direct tax, its gap, and the brackets.

        t^{marginal}_h = t^{direct}_h + \text{gap}_h
        + c\, \frac{B_h(1.03\, y_h) - B_h(y_h)}{0.03\, y_h \sum_{i \in h} n_i\, z_i}
        """
        scheduled = m.income_tax[h] * m.scheduled_margin[h] if h in ctx.taxed.get(INCOME_TAX.name, ()) else 0
        return m.direct_tax[h] + MARGINAL_GAP.at(ctx, h, 0) + scheduled


def _declare_brackets(m: Model, base: Benchmark, ctx: Context, law: IncomeTaxLaw) -> None:
    survey = survey_for(ctx, _BRACKETS)
    incomes, groups = np.maximum(survey.column("taxable_income", _BRACKETS), 0), survey.households
    numbers, typical = [str(k + 1) for k in range(len(law.brackets))], float(incomes.mean()) or 1.0
    BRACKET_RATE.declare(ctx, {k: bracket.rate for k, bracket in zip(numbers, law.brackets, strict=True)})
    BRACKET_THRESHOLD.declare(ctx, {k: x.above for k, x in zip(numbers, law.brackets, strict=True)}, typical)
    TAX_ALLOWANCE.declare(ctx, law.allowance, typical)
    m.earnings_index, ctx.has_kinks = indexes(groups), True

    # A schedule is a sum of flat taxes: each step up in the rate falls on all income above its threshold.
    steps = [high - low for low, high in pairwise([0, *m.bracket_rate.values()])]
    starts = [m.tax_allowance + threshold for threshold in m.bracket_threshold.values()]
    above = {
        h: Excess(incomes[own], survey.weight[own] * survey.scale[i])
        for i, (h, own) in enumerate(survey.members.items())
    }

    def liability(h: str, index: Term) -> Term:
        return index * sum(step * above[h](start / index) for step, start in zip(steps, starts, strict=True))

    owed = {h: value(liability(h, 1)) for h in groups}
    collection = law.collection or _collection(base, owed)
    m.income_tax_collected = Expression(expr=collection)

    @m.Expression(groups)
    def scheduled_tax(m: Model, h: str) -> Term:
        r"""The brackets fall on each record's taxable income $z_i$, which moves with its group's earnings.

        A record stands for $n_i$ of the SAM's units, and a share $c$ of its liability is collected.

        \text{income tax}_h = c\, B_h(y_h)\, CPI, \quad
        B_h(y) = \sum_{i \in h} n_i \sum_k (r_k - r_{k-1}) \max(0,\ y\, z_i - \text{allowance} - b_k)
        """
        return collection * liability(h, m.earnings_index[h]) * m.real

    @m.Expression(groups)
    def static_scheduled_tax(m: Model, h: str) -> Term:
        return collection * liability(h, 1)

    @m.Expression(groups)
    def scheduled_margin(m: Model, h: str) -> Term:
        index, taxable = m.earnings_index[h], above[h].total or 1.0
        return (
            collection * (liability(h, (1 + RISE) * index) - liability(h, index)) / (RISE * index * taxable)
        )

    flows: dict[Index, TaxedFlow] = {}
    for h in groups:
        collector, income = _collector(base, h), base.institutions[h].income
        take_from_direct_tax(ctx, Levy(h, collector, collection * owed[h]))
        # The levy gives the parameter its base value of 1. What is taxable holds the schedule's own rate.
        flows[h] = TaxedFlow(h, income, [Levy(h, collector, income)])
    INCOME_TAX.bring_in(ctx, flows)
    ctx.incidence.append(_own_taxes(m, survey, incomes, [*steps, *starts], collection))


def _collection(base: Benchmark, owed: dict[str, float]) -> float:
    """Gives the share of the liability that is paid, so that the brackets yield at most the SAM's tax."""
    if sum(owed.values()) <= 0:
        return 1.0
    if (paid := sum(amount(INCOME.items(base)[h].levies) for h in owed)) <= 0:
        fault = Message(
            "income_tax.nothing_paid",
            "households pay no direct tax in the SAM. For a new tax, give each bracket a rate of 0, and set "
            "the rates in a shock. Otherwise give `collection`.",
        )
        raise InputError(fault.at("income_tax.brackets"))
    return min(paid / sum(owed.values()), 1.0)


def _collector(base: Benchmark, h: str) -> str:
    flows = INCOME.items(base)
    levies = [levy for payer in (h, *base.households) if payer in flows for levy in flows[payer].levies]
    if not (collector := levies[0].collector if levies else base.government):
        fault = Message(
            "income_tax.no_collector", "the SAM has no government to collect this tax. Remove it."
        )
        raise InputError(fault.at("income_tax.brackets"))
    return collector


def _own_taxes(m: Model, survey: Survey, incomes: Array, law: list[Term], collection: float) -> Incidence:
    """Each record gains what it would pay at its base year's average rate, less what it now pays."""

    def owed(taxable: Array, law: Array) -> Array:
        pairs = zip(*np.split(law, 2), strict=True)
        return collection * np.sum([step * np.maximum(taxable - start, 0) for step, start in pairs], axis=0)

    def gains(drivers: Array) -> Array:
        index, surcharge = (part[survey.group] for part in np.split(drivers[1 + len(law) :], 2))
        return drivers[0] * (index * before - surcharge * owed(index * incomes, drivers[1 : 1 + len(law)]))

    before, groups = owed(incomes, np.array([value(term) for term in law])), survey.households
    return Incidence([m.real, *law, *m.earnings_index.values(), *(m.income_tax[h] for h in groups)], gains)


@block.at(Stage.BUDGETS)
def define_earnings(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (groups := ctx.taxed.get(INCOME_TAX.name)):
        return

    @m.Constraint(list(groups))
    def real_earnings(m: Model, h: str) -> Equation:
        r"""Taxable incomes move with the group's real income from factors. Thresholds follow consumer prices.

        y_h = \frac{\text{factor income}_h}{\overline{\text{factor income}}_h\, CPI}
        """
        earned = sum(paid for payer, paid in ctx.ledger.receipts_by_payer(h).items() if payer in base.factors)
        return m.earnings_index[h] == (earned / value(earned) / m.real if value(earned) > 0 else 1)


block.add(
    Result(
        "average_tax_rate",
        words("Average income tax rate", fa="نرخ متوسط مالیات بر درآمد"),
        "rate",
        "institutions",
        "household",
        meaning="All taxes on its income, as a share of it. With `[income_tax]` or `labour_supply`",
    ),
    Result(
        "marginal_tax_rate",
        words("Marginal income tax rate", fa="نرخ نهایی مالیات بر درآمد"),
        "rate",
        "institutions",
        "household",
        meaning="The rate on a further unit of income, likewise",
    ),
)


@block.caution
def doubtful_brackets(ctx: Context, values: Values) -> Iterator[Message]:
    if not ((law := LAW.of(ctx)) and law.brackets):
        return
    starts = [x for key, x in values.by_key.items() if key[0] == BRACKET_THRESHOLD.name]
    if starts != sorted(starts):
        yield Message(
            "income_tax.crossed",
            "A bracket now starts below the one before it, so the rates do not apply as they are listed.",
        )
    survey = survey_for(ctx, _BRACKETS)
    if (share := value(ctx.m.income_tax_collected)) < 1 and not law.collection:
        yield Message(
            "income_tax.collected",
            "The SAM's direct tax on households is {share:.1%} of what the brackets take from the survey, so "
            "only that share of any change is taken to be collected. `collection` sets another.",
            share=share,
        )
    if law.allowance + law.brackets[0].above >= survey.column("taxable_income", _BRACKETS).max():
        yield Message(
            "income_tax.nobody_taxed",
            "No taxable income in the survey reaches the first bracket. Check that both are in one unit.",
        )
