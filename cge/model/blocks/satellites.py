"""Satellite accounts, such as emissions, energy or jobs, and a tax on each unit of them."""

from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from cge.common import InputError, Message, listing, words
from cge.model.algebra import Model, Term
from cge.model.blocks.buyers import base_markup, bought
from cge.model.blocks.satellite_table import SATELLITES, tied_amounts
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.context import Context
from cge.model.records.block import Block, Values
from cge.model.records.parameters import Over, Selection
from cge.model.records.results import Result
from cge.model.records.taxes import Flow, Tax
from cge.model.records.usual import ANY

block = Block()


def _by_user(base: Benchmark, assumptions: Any) -> dict[Index, TaxedFlow]:
    amounts: dict[tuple[str, str], float] = defaultdict(float)
    for name, uses in tied_amounts(base, assumptions.satellites).items():
        for (_, user), amount in uses.items():
            amounts[name, user] += amount
    return {i: TaxedFlow(i[1], amount) for i, amount in amounts.items()}


def _one_satellite(base: Benchmark, items: list[Any], chosen: Selection) -> list[Any]:
    """Each satellite has its own unit, so one amount of tax is seldom meant for all."""
    if len(names := dict.fromkeys(name for name, _ in items)) > 1 and not chosen.accounts:
        fault = Message(
            "satellites.which", "say in `accounts` which is taxed: {names}.", names=listing(names)
        )
        raise InputError(fault.offering(names))
    return items


TAX = block.add(
    Tax(
        "satellite_tax",
        words("Tax per unit of a satellite", fa="مالیات بر هر واحد حساب اقماری"),
        [
            Over(words("a satellite under [satellites]", fa="یک حساب اقماری در [satellites]")),
            Over(words("an account that has some of it", fa="حسابی که سهمی از آن دارد")),
        ],
        unit="per_unit",
        on=Flow(lambda base: {}, lambda m, base, i: m.satellite_use[i] * m.cpi, is_in_gdp=True),
        falls_on=_by_user,
        usual=ANY,
        on_demand=True,
        narrow=_one_satellite,
        can_balance_budget=False,
        meaning="A real amount of the SAM's money on each unit, as for a carbon tax",
    )
)


@block.variables
def declare(m: Model, base: Benchmark, ctx: Context) -> None:
    """The tax raises the cost of whatever the amount is tied to."""
    ctx.satellites = tied_amounts(base, SATELLITES.of(ctx))
    for name, uses in ctx.satellites.items() if TAX.is_wanted(ctx) else ():
        size = sum(map(abs, uses.values()))
        for (of, b), amount in uses.items():
            m.scaling_factor[m.satellite_tax[name, b]] = size / base.size
            if of in base.purchases:
                value = base.purchases[of][b] / base_markup(ctx, of, b)
            else:
                value = base.activities[b].value_added.goods[of] if of else base.activities[b].output
            ctx.surcharges[of, b] += m.satellite_tax[name, b] * m.cpi * (amount / value)


@block.equations
def define_satellites(m: Model, base: Benchmark, ctx: Context) -> None:
    if not ctx.satellites:
        return
    parts = defaultdict(list)
    for name, uses in ctx.satellites.items():
        for (of, b), amount in uses.items():
            if of not in base.purchases:
                parts[name, b].append(amount * (m.factor_use[of, b] if of else m.output[b]))
                continue
            parts[name, b].append(units := amount / base.purchases[of][b] * bought(ctx, of, b))
            if TAX.is_wanted(ctx):  # The buyer's price holds the tax, but the buyer pays it over itself.
                ctx.ledger.pay(b, of, -m.satellite_tax[name, b] * m.cpi * units)

    @m.Expression(list(parts))
    def satellite_use(m: Model, name: str, b: str) -> Term:
        r"""Each amount moves with the quantity of the good, the factor or the output to which it is tied.

        Z_{sb} = \sum_i \bar Z_{sib}\, X_{ib} / \bar X_{ib}
        """
        return sum(parts[name, b])


@block.result(
    words("Satellite account", fa="حساب اقماری"),
    "physical",
    "economy",
    "satellite",
    meaning="Each one under `[satellites]`, in all",
)
def satellite(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return {s: sum(x for (name, _), x in m.satellite_use.items() if name == s) for s in ctx.satellites}


block.add(
    Result(
        "satellite_use",
        words("Satellite account, by source", fa="حساب اقماری به تفکیک منشأ"),
        "physical",
        "production",
        "satellite, account",
        meaning="The part of it that goes with an account's purchases, factors and output",
    )
)


@block.caution
def slack_cap(ctx: Context, values: Values) -> Iterator[Message]:
    rates = ctx.parameters.get(TAX.name, {})
    freed = [i for i, rate in rates.items() if id(rate) in ctx.freed]
    if paid := dict.fromkeys(s for s, b in freed if values.by_key[TAX.name, s, b] < 0):
        yield Message(
            "satellites.slack_cap",
            "The target is met by a subsidy on {names}. If it is a cap, it does not bind: remove it.",
            names=listing(paid),
        )
