"""What gives way in the government's budget."""

from cge.common import InputError, Message, verbatim, words
from cge.model.algebra import Equation, Model
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context, Variant
from cge.model.government_accounts import governments
from cge.model.records.block import Block, Stage
from cge.model.records.closures import Setting
from cge.model.records.nests import Accounts
from cge.model.records.parameters import Over, Parameter

block = Block()


def _has_government(base: Benchmark) -> bool:
    return bool(base.government)


def _balancing_accounts(base: Benchmark) -> list[str]:
    return [*base.institutions, *base.employed, *base.activities | base.commodities, *base.instruments]


# Each choice is given the model, the base and the context.
GOVERNMENT = block.add(
    Setting(
        "government",
        words("Government budget", fa="بودجه دولت"),
        default="saving_share",
        is_offered=_has_government,
        concerns=governments,
    )
)
_FIXED_SAVING = verbatim('government = "fixed_saving"')
_ONLY_SAVES = words("Consumes nothing, and its saving adjusts", fa="مصرفی ندارد و پس‌انداز آن تعدیل می‌شود")
block.add(
    Setting(
        "balanced_by",
        words("Balanced by", fa="ابزار تراز بودجه"),
        default="direct_tax",
        names_balancing_item=True,
        needs=_FIXED_SAVING,
    ),
    Setting(
        "balancing_accounts",
        words("Balanced on", fa="حساب‌های ترازکننده"),
        default=None,
        allowed=list[str] | None,
        over=Accounts(words("an account", fa="یک حساب"), _balancing_accounts),
        needs=_FIXED_SAVING,
    ),
)
GOVERNMENT_CONSUMPTION = block.add(
    Parameter(
        "government_consumption",
        words("Government consumption", fa="مصرف دولت"),
        "index",
        [Over(words("a government whose real consumption is fixed", fa="دولتی با مصرف حقیقی ثابت"))],
        meaning="Its volume",
    )
)
GOVERNMENT_SAVING = block.add(
    Parameter(
        "government_saving",
        words("Government saving", fa="پس‌انداز دولت"),
        "quantity",
        needs=_FIXED_SAVING,
        is_balance=True,
        meaning="In real terms",
    )
)


@block.at(Stage.CLOSURES)
def close_government(m: Model, base: Benchmark, ctx: Context) -> None:
    GOVERNMENT.chosen(ctx.closure).apply(m, base, ctx)


@GOVERNMENT.choice(
    "saving_share",
    words("Saves its base share", fa="پس‌انداز با سهم سال پایه"),
    words(
        "Government saves its base share of income, or runs its real base deficit, and consumes the rest.",
        fa="دولت سهم پایه از درآمد را پس‌انداز می‌کند، یا کسری حقیقی پایه را دارد، و بقیه را مصرف می‌کند.",
    ),
    uses=("saving_rate",),
)
def save_a_share(m: Model, base: Benchmark, ctx: Context) -> None:
    """Government follows the same saving rule as other consumers, so it needs no equation of its own."""
    for g in governments(base):
        if g not in m.saving:
            rule = words("Spends all that it receives", fa="همه دریافتی خود را خرج می‌کند")
        elif g not in m.consumption:
            rule = _ONLY_SAVES
        elif g in m.saving_rate:
            continue
        elif base.institutions[g].saving < 0:
            rule = words(
                "Its base deficit is fixed in real terms, and its consumption adjusts",
                fa="کسری سال پایه به قیمت حقیقی ثابت است و مصرف دولت تعدیل می‌شود",
            )
        else:
            rule = words(
                "Its base saving is fixed in real terms, and its consumption adjusts",
                fa="پس‌انداز سال پایه به قیمت حقیقی ثابت است و مصرف دولت تعدیل می‌شود",
            )
        ctx.variants.append(Variant(GOVERNMENT.name, rule, [g]))


@GOVERNMENT.choice(
    "real_consumption",
    words("Fixed real consumption", fa="مصرف حقیقی ثابت"),
    words(
        "Government's real consumption is given, and its saving adjusts.",
        fa="مصرف حقیقی دولت ثابت است و پس‌انداز آن تعدیل می‌شود.",
    ),
    uses=("government_consumption",),
)
def fix_consumption(m: Model, base: Benchmark, ctx: Context) -> None:
    if not base.government or not all(g in m.saving for g in governments(base)):
        fault = Message(
            "closure.government_cannot_save",
            '"{word}" needs a government with a capital account to save in. Use "saving_share".',
            word=ctx.closure.government,
        )
        raise InputError(fault.at("closure.government").offering(["saving_share"]))
    GOVERNMENT_CONSUMPTION.declare(ctx, {g: 1.0 for g in governments(base) if g in m.consumption})

    @m.Constraint(m.government_consumption.index_set())
    def fixed_consumption(m: Model, g: str) -> Equation:
        r"""The volume of government's consumption is given.

        U_g = \text{government consumption}_g
        """
        return m.consumption[g] == m.government_consumption[g] * m.trend


@GOVERNMENT.choice(
    "fixed_saving",
    words("Fixed real consumption and saving", fa="مصرف و پس‌انداز حقیقی ثابت"),
    words(
        "Government's real consumption and saving are given, and a tax or a transfer adjusts.",
        fa="مصرف و پس‌انداز حقیقی دولت ثابت است و یک مالیات یا پرداخت انتقالی تعدیل می‌شود.",
    ),
    uses=("government_consumption", "government_saving", "balanced_by", "balancing_accounts"),
)
def fix_saving(m: Model, base: Benchmark, ctx: Context) -> None:
    fix_consumption(m, base, ctx)
    size = base.payments.size[base.government]
    GOVERNMENT_SAVING.declare(ctx, sum(base.institutions[g].saving for g in governments(base)), size)

    @m.Constraint()
    def fixed_saving(m: Model) -> Equation:
        r"""Government's real saving is given, and a swap frees the parameter in `balanced_by`.

        \sum_g S_g = \text{government saving} \cdot CPI
        """
        return sum(m.saving[g] for g in governments(base)) == m.government_saving * m.real

    m.scaling_factor[m.fixed_saving] = 1 / size
