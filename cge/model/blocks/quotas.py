"""Quotas on imports and exports. One that binds opens a gap to the world price, which is a rent."""

from collections.abc import Iterator
from functools import partial

from pyomo.core import Expr_if, log, value

from cge.common import InputError, Message, listing, words
from cge.model.algebra import Equation, Model, Term
from cge.model.blocks.trade import EXPORTS, IMPORTS, exports, imports
from cge.model.calibration.benchmark import Benchmark
from cge.model.context import Context
from cge.model.records.block import Block, Values
from cge.model.records.parameters import ALWAYS_BINDS, Limit, Over, Parameter
from cge.model.records.results import Result
from cge.model.records.usual import ANY
from cge.model.variables import add_amounts, given

block = Block()

_SOME_TRADE = Limit(
    Message("limit.quota", "but some trade must remain. Keep it above 0: multiply = 0.01 is nearly a ban."),
    above=0,
)
_TINY_SHARE = 0.02


def _nearly_a_ban(side: str, ctx: Context, items: list[str], level: float | None) -> Message | None:
    """Warns of a `set` that was probably meant as a share of the base year's trade."""
    trade = {c: getattr(ctx.base.commodities[c], side) for c in items}
    if not level or not (tiny := [c for c in items if level < _TINY_SHARE * trade[c]]):
        return None
    return Message(
        "quota.nearly_a_ban",
        "sets the quota on {names} to {level:g} in the SAM's unit, which is under {share:.0%} of the base "
        "year's trade and nearly a ban. For a share of that trade, use `multiply`: 0.8 allows 80%.",
        names=listing(tiny),
        level=level,
        share=_TINY_SHARE,
    )


IMPORT_QUOTA = block.add(
    Parameter(
        "import_quota",
        words("Import quota", fa="سهمیه واردات"),
        "quantity",
        [Over(words("a commodity imported for home use", fa="کالایی وارداتی برای مصرف داخلی"))],
        candidates=lambda base: base.imported,
        allowed=_SOME_TRADE,
        usual=ANY,
        has_rent=True,
        warns=partial(_nearly_a_ban, "imports"),
        meaning="The most that `imports` may be. It counts from the base year's",
    )
)
EXPORT_QUOTA = block.add(
    Parameter(
        "export_quota",
        words("Export quota", fa="سهمیه صادرات"),
        "quantity",
        [Over(words("a commodity made for export", fa="کالایی صادراتی"))],
        candidates=lambda base: base.exported,
        allowed=_SOME_TRADE,
        usual=ANY,
        has_rent=True,
        warns=partial(_nearly_a_ban, "exports"),
        meaning="The most that `exports` may be, likewise",
    )
)
_QUOTAS = {"imports": (IMPORT_QUOTA, IMPORTS), "exports": (EXPORT_QUOTA, EXPORTS)}


def _limited(ctx: Context) -> list[tuple[str, str]]:
    return [(c, side) for side, (quota, _) in _QUOTAS.items() for c in quota.moved(ctx)]


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if limited := _limited(ctx):
        add_amounts(m, "quota_premium", dict.fromkeys(limited, 0.0), dict.fromkeys(limited, 1.0))
        m.quota_in_force, ctx.has_kinks = given(dict.fromkeys(limited, 0.0)), True
    for c, side in limited:
        _QUOTAS[side][1].add_premium(ctx, c, m.quota_premium[c, side])


@block.equations
def define_quotas(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (limited := _limited(ctx)):
        return
    volumes = {"imports": imports(m, base, ctx), "exports": exports(m, base, ctx)}
    for side, (quota, _) in _QUOTAS.items():
        quota.declare(ctx, {c: value(volumes[side][c]) for c in quota.moved(ctx)}, base.size)
        for c, item in ctx.parameters[quota.name].items():
            ctx.switches[id(item)] = m.quota_in_force[c, side]

    @m.Constraint(limited)
    def quota_binds_or_not(m: Model, c: str, side: str) -> Equation:
        r"""Trade stays within its quota, and there is a premium $\pi$ only if it fills it.

        The premium enters the price as a tariff or an export tax does. A target's quota always binds.

        \min\big(\pi_c,\ \ln(\text{quota}_c / \text{volume}_c)\big) = 0
        """
        premium, in_force = m.quota_premium[c, side], m.quota_in_force[c, side]
        room = log(ctx.parameters[_QUOTAS[side][0].name][c] * m.trend / volumes[side][c])
        if_in_force = Expr_if(in_force >= ALWAYS_BINDS, room, Expr_if(premium <= room, premium, room))
        return Expr_if(in_force > 0, if_in_force, premium) == 0

    @m.Expression(limited)
    def quota_rent(m: Model, c: str, side: str) -> Term:
        return m.quota_premium[c, side] * _QUOTAS[side][1].value(m, base, c)

    for c, side in limited:
        m.scaling_factor[m.quota_binds_or_not[c, side]] = 1
        for holder, share in _holders(ctx, _QUOTAS[side][0].name, c).items():
            ctx.ledger.pay_rent(c, holder, share * m.quota_rent[c, side], through="quota rent")


def _holders(ctx: Context, name: str, c: str) -> dict[str, float]:
    if not (holders := ctx.design.recipients.get((name, c))) and not ctx.base.government:
        raise InputError(
            Message(
                "quota.no_holder",
                "the SAM has no government to get the quota's rent. "
                'Say who does, as in recipients = {{ "{name}" = 1 }}.',
                name=next(iter(ctx.base.institutions)),
            )
        )
    return holders or {ctx.base.government: 1.0}


block.add(
    Result(
        "quota_premium",
        words("Premium under the quota", fa="اضافه‌قیمت سهمیه"),
        "rate",
        "trade",
        "commodity, `imports` or `exports`",
        meaning="The tariff or export tax that would do the same. It is 0 if the quota does not bind",
    ),
    Result(
        "quota_rent",
        words("Rent of the quota", fa="رانت سهمیه"),
        "money",
        "trade",
        "commodity, `imports` or `exports`",
        is_balance=True,
        meaning="That premium times the trade at world prices. It is not tax revenue",
    ),
)


@block.caution
def forced_trade(ctx: Context, values: Values) -> Iterator[Message]:
    if ctx.switches and (names := values.outside("quota_premium", low=-1e-8)):
        yield Message(
            "quota.negative",
            "The target needs more trade in {names} than no quota gives, so its rent is a subsidy.",
            names=names,
        )
