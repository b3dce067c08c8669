"""Collects every tax that the blocks declare, and pays it to whoever gets it."""

from collections.abc import Callable

from cge.common import words
from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.taxes import Index
from cge.model.context import Context
from cge.model.records.block import Block, Stage
from cge.model.records.results import Result
from cge.model.records.taxes import Tax
from cge.model.variables import add_amounts

block = Block()


def levied(ctx: Context) -> list[Tax]:
    """Lists the taxes that have something to fall on in this model."""
    return [tax for tax in ctx.taxes.values() if ctx.taxed[tax.name]]


@block.at(Stage.REVENUE)
def define_taxes(m: Model, base: Benchmark, ctx: Context) -> None:
    """A flow's rate is the sum of its levies. The largest levy has whatever the others leave."""
    rates = {
        _levy_key(name, i, k): levy.amount / flow.base
        for name, flows in ctx.taxed.items()
        for i, flow in flows.items()
        for k, levy in enumerate(flow.levies)
        if k > 0
    }
    add_amounts(m, "levy_rate", rates, None).fix()
    for name, tax in ctx.taxes.items():
        ctx.tax_bases[name] = {i: tax.taxable(ctx, i) * tax.on.value(m, base, i) for i in ctx.taxed[name]}
        with ctx.ledger.paying_for(name):
            for i in ctx.taxed[name]:
                collect(ctx, tax, i)

    @m.Expression([tax.name for tax in levied(ctx)])
    def tax_revenue(m: Model, name: str) -> Term:
        r"""Each tax raises its rate times its base.

        R = \sum_i t_i\, \text{base}_i
        """
        return sum(ctx.parameters[name][i] * value for i, value in ctx.tax_bases[name].items())

    @m.Expression(list(dict.fromkeys([*m.price_gap, *ctx.price_gaps])))
    def price_subsidy(m: Model, c: str) -> Term:
        to_all = m.price_gap[c] * base.commodities[c].supply * m.supply[c] if c in m.price_gap else 0
        return to_all + ctx.price_gaps.get(c, 0)

    for c, subsidy in m.price_subsidy.items():
        ctx.ledger.pay(c, base.government, -subsidy, through="price subsidy")


def collect(ctx: Context, tax: Tax, i: Index) -> None:
    """Enters in the ledger what a tax raises from one flow."""
    flow, value = ctx.taxed[tax.name][i], ctx.tax_bases[tax.name][i]
    others = smaller_levies(ctx, tax.name, i)
    rates = [ctx.parameters[tax.name][i] - sum(others), *others]
    recipients = ctx.design.recipients.get((tax.name, i))
    if recipients or not flow.levies:
        # The change goes to the recipients, and each collector keeps its base rate.
        new_revenue = (sum(rates) - flow.rate) * value
        for recipient, share in (recipients or tax.paid_to(ctx.base)).items():
            ctx.ledger.pay(flow.payer, recipient, share * new_revenue, through=tax.new_account)
        rates = [levy.amount / flow.base for levy in flow.levies]
    for levy, rate in zip(flow.levies, rates, strict=True):
        ctx.ledger.pay(flow.payer, levy.collector, revenue := rate * value)
        if levy.payer != flow.payer:
            ctx.ledger.reroute(flow.payer, levy.payer, levy.collector, revenue)


def smaller_levies(ctx: Context, name: str, i: Index) -> list[Term]:
    """Gives the rate of each levy on a flow but the largest, or nothing if the parameter is not a tax."""
    count = len(ctx.taxed[name][i].levies) if name in ctx.taxed else 0
    return [ctx.m.levy_rate[_levy_key(name, i, k)] for k in range(1, count)]


def _levy_key(name: str, i: Index, position: int) -> tuple[str, str, str, int]:
    account, by = (i, "") if isinstance(i, str) else i
    return name, account, by, position


@block.result(
    words("Total tax revenue", fa="کل درآمد مالیاتی"), "money", "taxes", meaning="The sum of `tax_revenue`"
)
def total_tax_revenue(m: Model, base: Benchmark, ctx: Context) -> Term:
    return sum(m.tax_revenue.values())


@block.result(
    words("Real tax revenue", fa="درآمد مالیاتی حقیقی"),
    "quantity",
    "taxes",
    meaning="That sum, divided by `cpi`",
)
def real_tax_revenue(m: Model, base: Benchmark, ctx: Context) -> Term:
    return sum(m.tax_revenue.values()) / m.cpi


def _by_kind(ctx: Context, amount: Callable[[Tax], Term]) -> dict[str, Term]:
    found: dict[str, Term] = {}
    for tax in levied(ctx):
        found[tax.reported_as] = found.get(tax.reported_as, 0) + amount(tax)
    return found


@block.result(
    words("Tax revenue", fa="درآمد مالیاتی"), "money", "taxes", "tax", meaning="Net of subsidies of that kind"
)
def tax_revenue(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    return _by_kind(ctx, lambda tax: m.tax_revenue[tax.name])


@block.result(
    words("Revenue with the tax base unchanged", fa="درآمد با پایه مالیاتی ثابت"),
    "quantity",
    "taxes",
    "tax",
    meaning="The new rates times the base year's tax bases",
)
def static_tax_revenue(m: Model, base: Benchmark, ctx: Context) -> dict[str, Term]:
    """Each rate falls on its base-year base, as if nobody reacted."""

    def unchanged(tax: Tax) -> Term:
        rates, flows = ctx.parameters[tax.name], ctx.taxed[tax.name]
        return sum(rates[i] * (tax.taxable_in_base(ctx, i) * flow.base) for i, flow in flows.items())

    return _by_kind(ctx, lambda tax: m.trend * unchanged(tax))


block.add(
    Result(
        "price_subsidy",
        words("Price subsidy", fa="یارانه قیمت"),
        "money",
        "taxes",
        "commodity",
        is_balance=True,
        meaning="What government pays to hold an administered price",
    )
)
