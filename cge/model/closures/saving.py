"""What consumers save, and whether investment follows saving or saving follows investment."""

from collections.abc import Collection

from pyomo.core import value

from cge.common import InputError, Message, verbatim, words
from cge.model.algebra import Equation, Model, Term, average
from cge.model.calibration.benchmark import Benchmark
from cge.model.closures.government import GOVERNMENT
from cge.model.context import Context, Variant
from cge.model.records.accounts import HOUSEHOLD, INVESTMENT_GOOD
from cge.model.records.block import Block, Stage
from cge.model.records.closures import Setting
from cge.model.records.nests import Elasticity
from cge.model.records.numbers import Number
from cge.model.records.parameters import TAKEN_FROM_INCOME, Over, Parameter
from cge.model.variables import add_amounts

block = Block()

# Each choice is given the model, the base, the context and households' usual saving, which it may change.
SAVING = block.add(
    Setting(
        "saving",
        words("Saving and investment", fa="پس‌انداز و سرمایه‌گذاری"),
        default="saving_driven",
        is_offered=INVESTMENT_GOOD.of,
        concerns=lambda base: base.households,
    )
)


def _undone(ctx: Context, savers: list[str], level: float | None) -> Message | None:
    if INVESTMENT_VOLUME.name not in ctx.parameters or not {*savers} & {*ctx.base.households}:
        return None
    return Message(
        "shock.saving_undone",
        'moves a saving rate, but "investment_driven" then moves it again, and may undo the shock.',
    )


SAVING_RATE = block.add(
    Parameter(
        "saving_rate",
        words("Saving rate", fa="نرخ پس‌انداز"),
        "rate",
        [
            Over(
                words(
                    "an institution that consumes, and saves a share of its income",
                    fa="نهادی که مصرف و سهمی از درآمدش را پس‌انداز می‌کند",
                )
            )
        ],
        allowed=TAKEN_FROM_INCOME,
        warns=_undone,
        meaning="A share of disposable income",
    ),
    Elasticity(
        "saving",
        words("Saving to its return", fa="پس‌انداز نسبت به بازده آن"),
        HOUSEHOLD,
        default=0.4,
        allowed=Number,
        needs=words(
            'saving = "interest_elastic", and a household that saves',
            fa='saving = "interest_elastic" و خانواری که پس‌انداز کند',
        ),
    ),
)
INVESTMENT_VOLUME = block.add(
    Parameter(
        "investment_volume",
        words("Volume of investment", fa="حجم سرمایه‌گذاری"),
        "index",
        needs=verbatim('saving = "investment_driven"'),
        meaning="All real investment",
    )
)


@block.at(Stage.CLOSURES)
def close_saving(m: Model, base: Benchmark, ctx: Context) -> None:
    savers = {h: base.institutions[h] for h in base.consumers if h in m.saving}
    if SAVING_RATE.name not in GOVERNMENT.chosen(ctx.closure).uses:
        savers = {h: saver for h, saver in savers.items() if saver.kind != "government"}
    rates = {
        h: s.saving / s.disposable_income for h, s in savers.items() if s.saving >= 0 < s.disposable_income
    }
    SAVING_RATE.declare(ctx, rates)
    saving = {
        h: m.saving_rate[h] * m.disposable_income[h] if h in rates else savers[h].saving * m.real
        for h in savers
    }
    saving |= SAVING.chosen(ctx.closure).apply(
        m, base, ctx, {h: saving[h] for h in base.households if h in savers}
    )

    @m.Constraint(list(savers))
    def saving_rule(m: Model, h: str) -> Equation:
        r"""Consumers save a share of disposable income, with what the choice of `saving` adds for households.

        A base deficit is fixed in real terms instead, since as a share it would shrink when income falls.

        S_h = (s_h + \Delta s)\, YD_h\, (\text{return}_h / \overline{\text{return}}_h)^{\sigma^{saving}_h}
        """
        return m.saving[h] == saving[h]


@SAVING.choice(
    "saving_driven",
    words("Investment follows saving", fa="سرمایه‌گذاری تابع پس‌انداز است"),
    words(
        "Households save their base shares of income, and investment adjusts.",
        fa="خانوارها سهم سال پایه از درآمد را پس‌انداز می‌کنند و سرمایه‌گذاری تعدیل می‌شود.",
    ),
)
def save_as_usual(m: Model, base: Benchmark, ctx: Context, usual: dict[str, Term]) -> dict[str, Term]:
    _state_fixed_saving(m, ctx, usual)
    return usual


def _state_fixed_saving(m: Model, ctx: Context, savers: Collection[str]) -> None:
    rule = words(
        "Saving is fixed in real terms, since the base year's is negative, and investment follows saving",
        fa="پس‌انداز که در سال پایه منفی است به قیمت حقیقی ثابت می‌ماند، و سرمایه‌گذاری تابع پس‌انداز است",
    )
    ctx.variants.append(Variant(SAVING.name, rule, [h for h in savers if h not in m.saving_rate]))


@SAVING.choice(
    "investment_driven",
    words("Saving follows investment", fa="پس‌انداز تابع سرمایه‌گذاری است"),
    words(
        "Real investment is given, and every household's saving rate moves by the same points to pay for it.",
        fa="سرمایه‌گذاری حقیقی ثابت است و نرخ پس‌انداز همه خانوارها برای تأمین آن یکسان تغییر می‌کند.",
    ),
    uses=("investment_volume",),
)
def save_for_investment(m: Model, base: Benchmark, ctx: Context, usual: dict[str, Term]) -> dict[str, Term]:
    _require_savers(ctx, usual)
    add_amounts(m, "extra_saving_rate", {None: 0.0}, None)
    INVESTMENT_VOLUME.declare(ctx, 1.0)
    values = {k: good.value for k, good in base.investment_goods.items()}

    @m.Constraint()
    def fixed_investment(m: Model) -> Equation:
        r"""The volume of investment is given, but for a change in government's part, and $\Delta s$ adjusts.

        \sum_k \theta_k\, I_k = \text{investment volume}
        """
        public = sum(ctx.extra_investment.values()) / sum(values.values())
        return average(values, m.investment) == m.investment_volume * m.trend + public

    return {h: saving + m.extra_saving_rate * m.disposable_income[h] for h, saving in usual.items()}


@SAVING.choice(
    "interest_elastic",
    words("Saving responds to its return", fa="پس‌انداز به بازده واکنش نشان می‌دهد"),
    words(
        "Households save more as their return after tax rises, and investment adjusts.",
        fa="با افزایش بازده پس از مالیات، خانوارها بیشتر پس‌انداز می‌کنند و سرمایه‌گذاری تعدیل می‌شود.",
    ),
)
def save_for_return(m: Model, base: Benchmark, ctx: Context, usual: dict[str, Term]) -> dict[str, Term]:
    _require_savers(ctx, usual)
    _state_fixed_saving(m, ctx, usual)
    return {
        h: usual[h] * _return_on_saving(ctx, h) ** m.elasticity.saving[h] for h in usual if h in m.saving_rate
    }


def _require_savers(ctx: Context, households: Collection[str]) -> None:
    if not (households and ctx.base.investment_goods):
        fault = Message(
            "closure.no_savers",
            '"{word}" needs investment, and households that can save.',
            word=ctx.closure.saving,
        )
        raise InputError(fault.at("closure.saving"))


def _return_on_saving(ctx: Context, h: str) -> Term:
    """Gives the return after tax, relative to the base year: the household's, or all home investors'."""
    own = h in ctx.saver_return and value(ctx.saver_return[h][1]) > 0
    returns = [ctx.saver_return[i] for i in ([h] if own else ctx.base.investors) if i != ctx.base.world]
    now, before = (sum(part) for part in zip(*returns, strict=True))
    if value(before) <= 0:
        fault = Message(
            "closure.no_return",
            '"interest_elastic" needs a positive return on saving. '
            "Give instruments or investment goods a `rate` in the accounts table.",
        )
        raise InputError(fault.at("closure.saving"))
    return now / before
