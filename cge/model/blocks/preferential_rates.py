"""Some trade is settled at an official exchange rate below the market's, and someone bears the gap."""

from collections.abc import Iterator
from math import isclose
from typing import Annotated, Self

from pydantic import Field, model_validator
from pyomo.core import value

from cge.common import InputError, Message, listing, verbatim, words
from cge.model.algebra import Model, Term
from cge.model.blocks.trade import EXPORTS, IMPORTS
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.rules import COMMODITIES
from cge.model.context import Context
from cge.model.names import resolve
from cge.model.records.accounts import INSTITUTION
from cge.model.records.block import Block, Values
from cge.model.records.closures import Section
from cge.model.records.entries import Entry
from cge.model.records.numbers import Positive, Settings
from cge.model.records.parameters import FRACTIONS, Limit, Over, Parameter
from cge.model.records.results import Result, key_of
from cge.model.records.usual import Usual
from cge.sam import INSTITUTIONS

block = Block()

_OF_THE_MARKET_RATE = Usual(0.01, 1.5, "rate")
Ratio = Annotated[Positive, _OF_THE_MARKET_RATE]


class PreferentialRates(Settings):
    """By commodity, the rate at which the SAM records its trade, as a share of the market rate."""

    imports: Annotated[dict[str, Ratio], Entry("rate", over=COMMODITIES)] = Field(default_factory=dict)
    exports: Annotated[dict[str, Ratio], Entry("rate", over=COMMODITIES)] = Field(default_factory=dict)
    # Who buys and sells currency at these rates. By default, government.
    borne_by: Annotated[str | None, Entry(names=INSTITUTIONS)] = None

    @model_validator(mode="after")
    def _has_a_rate(self) -> Self:
        if not (self.imports or self.exports):
            raise ValueError(
                Message(
                    "preferential.empty", "give `imports` or `exports`, as in imports = {{ c_food = 0.25 }}."
                )
            )
        return self


RATES = block.add(
    Section(
        "preferential_rates",
        PreferentialRates,
        is_base_year=True,
        as_applied=lambda ctx, rates: {"borne_by": rates.borne_by or ctx.base.government},
    )
)


def _rate(name: str, label: Message, key: str) -> Parameter:
    return Parameter(
        name,
        label,
        "rate",
        [Over(words("a commodity in [preferential_rates]", fa="کالایی در [preferential_rates]"))],
        allowed=Limit(
            Message("limit.preferential", "but a rate of exchange is above 0. {advice}", advice=FRACTIONS),
            above=0,
        ),
        usual=_OF_THE_MARKET_RATE,
        needs=verbatim(f"[preferential_rates] {key}"),
        meaning="A share of the market rate: 1 unifies them",
    )


IMPORT_RATE = block.add(
    _rate("import_exchange_rate", words("Exchange rate for imports", fa="نرخ ارز واردات"), "imports")
)
EXPORT_RATE = block.add(
    _rate("export_exchange_rate", words("Exchange rate for exports", fa="نرخ ارز صادرات"), "exports")
)
# A dearer dollar works as a tariff on imports, and as a subsidy on exports.
_SIDES = {"imports": (IMPORT_RATE, IMPORTS, 1), "exports": (EXPORT_RATE, EXPORTS, -1)}


def _base_rates(base: Benchmark, chosen: PreferentialRates, side: str) -> dict[str, float]:
    what = Message("preferential.traded", "a commodity with such trade")
    traded, where = base.imported if side == "imports" else base.exported, f"preferential_rates.{side}"
    return {resolve(c, traded, where, what): rate for c, rate in getattr(chosen, side).items()}


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (chosen := RATES.of(ctx)):
        return
    for side, (parameter, flow, sign) in _SIDES.items():
        rates = _base_rates(base, chosen, side)
        parameter.declare(ctx, rates)
        for c, rate in rates.items():
            flow.add_premium(ctx, c, sign * (ctx.parameters[parameter.name][c] / rate - 1))


@block.equations
def define_exchange_subsidies(m: Model, base: Benchmark, ctx: Context) -> None:
    if not (chosen := RATES.of(ctx)):
        return
    where = "preferential_rates.borne_by"
    if not (chosen.borne_by or base.government):
        raise InputError(
            Message("preferential.no_bearer", "the SAM has no government. Name an institution.").at(where)
        )
    bearer = resolve(chosen.borne_by or base.government, INSTITUTION.of(base), where, INSTITUTION.what)
    rates = {(c, side): x for side, each in _SIDES.items() for c, x in ctx.parameters[each[0].name].items()}

    @m.Expression(list(rates))
    def exchange_subsidy(m: Model, c: str, side: str) -> Term:
        r"""Traders settle at a share $\rho$ of the market rate, and the SAM records that at $\bar\rho$.

        For exports the sign is reversed, since exporters get less than their currency is worth.

        \text{subsidy}_c = (1 - \rho_c)\, \frac{\bar M_c}{\bar\rho_c}\, FX\, pwm_c\, M_c
        """
        _, flow, sign = _SIDES[side]
        return sign * (1 - rates[c, side]) / value(rates[c, side]) * flow.value(m, base, c)

    for (c, side), rate in rates.items():
        _, flow, sign = _SIDES[side]
        recorded, before = flow.value(m, base, c), value(rate)
        ctx.ledger.pay_rent(c, bearer, sign * (rate / before - 1) * recorded, through="preferential exchange")
        # The SAM shows only a part of what this trade costs in foreign currency.
        # The bearer settles any change in the rest.
        unrecorded = (1 / before - 1) * (recorded - value(recorded) * m.foreign)
        ctx.ledger.pay_rent(base.world, bearer, -sign * unrecorded, through="preferential exchange")
        ctx.hidden_trade_value -= sign * unrecorded
        ctx.hidden_trade_volume -= (
            sign * (1 / before - 1) * value(recorded) * (m.component(side)[c] - m.trend)
        )


block.add(
    Result(
        "exchange_subsidy",
        words("Subsidy in the exchange rate", fa="یارانه ارزی"),
        "money",
        "trade",
        "commodity, `imports` or `exports`",
        is_balance=True,
        meaning="What traders gain from a preferential rate. It is negative for exporters, and is no tax",
    )
)


@block.caution
def unrecorded_subsidy(ctx: Context, values: Values) -> Iterator[Message]:
    if not (chosen := RATES.of(ctx)):
        return
    moved = [
        c
        for side, (parameter, _, _) in _SIDES.items()
        for c, rate in _base_rates(ctx.base, chosen, side).items()
        if not isclose(values.by_key[key_of(parameter.name, c)], rate)
    ]
    if moved:
        yield Message(
            "preferential.unrecorded",
            "The SAM records trade in {names} at the official rate, and shows no exchange subsidy. A change "
            "in the subsidy is therefore a new line in its bearer's budget, which starts from 0: a subsidy "
            "saved appears as revenue. In the current account, the change in the unrecorded part of this "
            "trade's value is under transfers, though it is no transfer. For the subsidy itself, see "
            "exchange_subsidy.",
            names=listing(dict.fromkeys(moved)),
        )
