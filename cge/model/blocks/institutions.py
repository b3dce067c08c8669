"""Income and disposable income, for households, firms and government alike."""

from dataclasses import replace

from cge.common import words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.investment import fixed_purchases
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Levy
from cge.model.context import Context
from cge.model.records.accounts import PARTY
from cge.model.records.block import Block, Stage
from cge.model.records.parameters import TAKEN_FROM_INCOME, Over
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.variables import add_amounts
from cge.sam import INSTITUTIONS

block = Block()

INCOME = Flow(items=lambda base: base.taxes["direct_tax"], value=lambda m, base, h: m.income[h])


def _pays_income_tax(base: Benchmark, h: str) -> bool:
    """An income tax for everyone would otherwise tax government, and factor income twice."""
    return base.payments.kind[h] in ("household", "enterprise") or bool(INCOME.items(base)[h].levies)


block.add(
    Tax(
        "direct_tax",
        words("Direct tax", fa="مالیات مستقیم"),
        [
            Over(
                words("an institution or factor with an income", fa="نهاد یا عاملی دارای درآمد"),
                usual=words("Households, firms, present payers", fa="خانوارها، شرکت‌ها و مؤدیان فعلی"),
            )
        ],
        on=INCOME,
        allowed=TAKEN_FROM_INCOME,
        is_usual=_pays_income_tax,
        meaning="A share of income",
    )
)


def take_from_direct_tax(ctx: Context, levy: Levy) -> None:
    """Takes an amount out of a payer's direct tax in the base year, for another tax to raise."""
    flow = ctx.taxed["direct_tax"][levy.payer]
    left = {old.collector: old.amount for old in flow.levies}
    left[levy.collector] = left.get(levy.collector, 0.0) - levy.amount
    flow = replace(flow, levies=[Levy(levy.payer, collector, x) for collector, x in left.items()])
    ctx.taxed["direct_tax"] = {**ctx.taxed["direct_tax"], levy.payer: flow}
    ctx.m.direct_tax[levy.payer].value = flow.rate


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    size = {account: gross or base.size for account, gross in base.payments.size.items()}
    incomes = {f: factor.income for f, factor in base.factors.items()}
    incomes |= {h: institution.income for h, institution in base.institutions.items()}
    incomes |= {name: sum(paid.values()) for name, paid in base.conduits.items()}
    savings = {h: institution.saving for h, institution in base.institutions.items() if institution.savings}
    if base.foreign_savings:
        savings[base.world] = sum(base.foreign_savings.values())
    add_amounts(m, "income", incomes, size)
    add_amounts(m, "disposable_income", {h: i.disposable_income for h, i in base.institutions.items()}, size)
    add_amounts(m, "saving", savings, size)


@block.at(Stage.BUDGETS)
def define_incomes(m: Model, base: Benchmark, ctx: Context) -> None:
    @m.Constraint(m.income.index_set())
    def total_income(m: Model, h: str) -> Equation:
        r"""An income is the sum of all that the ledger pays to the account.

        Y_h = \text{factor income}_h + \text{transfers received}_h + \text{taxes received}_h
        """
        return m.income[h] == ctx.ledger.receipts(h)

    @m.Constraint(m.disposable_income.index_set())
    def income_after_tax(m: Model, h: str) -> Equation:
        r"""Disposable income is net of transfers and taxes, and counts the change in net interest.

        YD_h = Y_h\, (1 - t^{direct}_h) - \text{transfers paid}_h + \Delta NI_h - T_h
        """
        kept = m.income[h] - sum(ctx.transfers_paid[h]) - INCOME.rate(ctx, h) * m.income[h]
        kept -= sum(ctx.taxes_paid[h].values())
        kept += sum(ctx.other_income[h].values())
        return m.disposable_income[h] == kept + m.extra_interest[h] - m.financial_tax_paid[h]


@block.result(
    words("Income", fa="درآمد"),
    "money",
    "institutions",
    "factor or institution",
    meaning="Before direct tax and transfers paid",
)
def income(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {i: m.income[i] for i in (*base.factors, *base.institutions)}


@block.result(
    words("Factor income", fa="درآمد عوامل تولید"),
    "money",
    "institutions",
    "factor, institution",
    is_detailed=True,
    meaning="What the institution, or the world, gets from the factor",
)
def factor_income(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    receipts = {h: ctx.ledger.receipts_by_payer(h) for h in PARTY.of(base)}
    return {(f, h): receipts[h][f] for f in base.factors for h in receipts if f in receipts[h]}


block.add(
    Result(
        "disposable_income",
        words("Disposable income", fa="درآمد قابل تصرف"),
        "money",
        "institutions",
        "institution",
        meaning="After taxes, transfers and the change in net interest",
    ),
    Result(
        "consumption_spending",
        words("Consumption spending", fa="مخارج مصرفی"),
        "money",
        "institutions",
        "institution",
        meaning="The part of disposable income that is not saved",
    ),
)


@block.result(words("Saving", fa="پس‌انداز"), "money", "institutions", "institution", meaning="The rest of it")
def saving(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {h: m.saving[h] for h in base.institutions if h in m.saving}


@block.result(
    words("Consumption", fa="مصرف"),
    "quantity",
    "institutions",
    "commodity, institution",
    is_detailed=True,
    meaning="For home consumption, the account is the activity",
)
def consumption(m: Model, base: Benchmark, ctx: Context) -> dict[tuple[str, str], Term]:
    return dict(m.consumer_demand.items()) | fixed_purchases(m, base, *INSTITUTIONS)
