"""Taxes on holders that are debated beside the interest tax: on balances, and on expected gains."""

from typing import Any

from cge.common import InputError, Message, words
from cge.model.algebra import Model, Term
from cge.model.blocks.interest import HELD_BY, HOLDINGS, exempt_holders
from cge.model.blocks.money import roles_of
from cge.model.blocks.property import owners_of_property
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.context import Context
from cge.model.names import PROPERTY
from cge.model.records.block import Block
from cge.model.records.parameters import MORE_THAN_THE_HOLDING, NOT_A_RATIO, Limit, Over, Parameter
from cge.model.records.taxes import Tax
from cge.model.records.usual import Usual

block = Block()


def _all_assets(base: Benchmark, assumptions: Any) -> dict[Index, TaxedFlow]:
    """Gives each positive holding, with property where the study has it."""
    owned: dict[Index, TaxedFlow] = {
        (PROPERTY, h): TaxedFlow(h, stock) for h, stock in owners_of_property(base, assumptions).items()
    }
    if owned and PROPERTY in base.instruments:
        fault = Message(
            "property.name_taken",
            'an instrument is named "property" too, so a tax could mean either. Rename it in the SAM.',
        )
        raise InputError(fault.at("property"))
    return {**{i: flow for i, flow in HOLDINGS.items(base).items() if flow.base > 0}, **owned}


def _assets_with_gains(base: Benchmark, assumptions: Any) -> dict[Index, TaxedFlow]:
    if not (roles := roles_of(base, assumptions)):
        return {}
    gaining = [PROPERTY, *roles.priced, *(n for n, paper in base.instruments.items() if paper.foreign)]
    return {i: flow for i, flow in _all_assets(base, assumptions).items() if i[0] in gaining}


block.add(
    Tax(
        "asset_tax",
        words("Tax on balances", fa="مالیات بر مانده دارایی"),
        [
            Over(
                words(
                    'an instrument that someone holds, or "property"',
                    fa='ابزاری که دارنده داشته باشد، یا "property"',
                )
            ),
            HELD_BY,
        ],
        on=HOLDINGS,
        falls_on=_all_assets,
        exempt=exempt_holders,
        with_section="money",
        on_demand=True,
        allowed=Limit(
            MORE_THAN_THE_HOLDING,
            below=1,
        ),
        usual=Usual(-0.05, 0.15, "rate"),
        meaning="A rate on the year's mean balance",
    ),
    Tax(
        "gains_tax",
        words("Tax on gains", fa="مالیات بر عایدی سرمایه"),
        [
            Over(
                words(
                    'a priced or foreign instrument, or "property", under [money]',
                    fa='ابزاری قیمت‌دار یا ارزی، یا "property"، با [money]',
                )
            ),
            HELD_BY,
        ],
        on=HOLDINGS,
        falls_on=_assets_with_gains,
        taxable=lambda ctx, held: ctx.gains[held[0]],
        taxable_in_base=lambda ctx, held: ctx.base_inflation,
        exempt=exempt_holders,
        with_section="money",
        on_demand=True,
        meaning="A share of the expected nominal gain, as it accrues",
    ),
)
INDEXATION = block.add(
    Parameter(
        "interest_indexation",
        words("Indexation of taxed interest", fa="تعدیل تورمی سود مشمول مالیات"),
        "rate",
        [Over(words("an instrument, under [money]", fa="یک ابزار مالی، با [money]"))],
        allowed=Limit(
            NOT_A_RATIO,
            above=-1e-12,
            below=1 + 1e-12,
        ),
        usual=Usual(0, 1, "rate"),
        meaning="The share of expected inflation that is deducted from taxed interest: 1 taxes real "
        "interest only",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if ctx.money:
        INDEXATION.declare(ctx, dict.fromkeys(base.instruments, 0.0))


@block.result(
    words("Revenue of financial taxes", fa="درآمد مالیات‌های مالی"),
    "money",
    "taxes",
    meaning="What the taxes on interest, balances, gains and banks raise, with `[money]` or `asset_tax`",
)
def financial_tax_revenue(m: Model, base: Benchmark, ctx: Context) -> Term | None:
    return sum(m.financial_tax_paid.values()) if "asset_tax" in ctx.taxes else None
