"""The records of a tax, and of a flow that taxes can fall on."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

from cge.model.algebra import Model, Term
from cge.model.calibration.benchmark import Benchmark
from cge.model.calibration.payments import Amounts
from cge.model.calibration.taxes import Index, TaxedFlow
from cge.model.context import Context
from cge.model.records.parameters import Parameter
from cge.model.records.results import Unit


@dataclass(frozen=True, eq=False)
class Flow:
    """Something that can be taxed. Its block asks it for the wedge, and so serves every tax on it."""

    items: Callable[[Benchmark], Mapping[Index, TaxedFlow]]  # who pays, and the base year's value and taxes
    value: Callable[[Model, Benchmark, Index], Term]  # before tax
    is_in_gdp: bool = False  # Taxes on products and on production are part of GDP at market prices.
    taxes: list["Tax"] = field(default_factory=list, repr=False)

    def rate(self, ctx: Context, i: Index) -> Term:
        """Gives the share of an item's value that all its taxes, and any premium, take together."""
        levied = (tax for tax in self.taxes if i in ctx.taxed.get(tax.name, ()))
        rate = sum(ctx.parameters[tax.name][i] * tax.taxable(ctx, i) for tax in levied)
        return rate + ctx.premiums[self, i] if (self, i) in ctx.premiums else rate

    def add_premium(self, ctx: Context, i: Index, rate: Term) -> None:
        """Adds to an item's wedge a rate that is 0 in the base year. The caller pays out what it raises."""
        ctx.premiums[self, i] = ctx.premiums.get((self, i), 0) + rate

    def wedge(self, ctx: Context, i: Index) -> Term:
        """Gives what the taxes add to an item's price, relative to the base year."""
        return (1 + self.rate(ctx, i)) / (1 + self.items(ctx.base)[i].rate)


def _all_of_it(ctx: Context, i: Index) -> Term:
    return 1


def _to_government(base: Benchmark) -> Amounts:
    return {base.government: 1.0} if base.government else {}


@dataclass(frozen=True, eq=False)
class Tax(Parameter):
    """A parameter that raises its rate, times the taxable part of a flow, times the flow's value."""

    unit: Unit = field(default="rate", kw_only=True)
    can_balance_budget: bool = field(default=True, kw_only=True)
    on: Flow = field(kw_only=True)
    taxable: Callable[[Context, Index], Term] = field(default=_all_of_it, kw_only=True)
    taxable_in_base: Callable[[Context, Index], Term] = field(default=_all_of_it, kw_only=True)
    # Who gets it where the SAM has no account for it, and the study names no `recipients`.
    paid_to: Callable[[Benchmark], Amounts] = field(default=_to_government, kw_only=True)
    # Gives its items, where they are not the flow's own but depend on the scenario's assumptions.
    falls_on: Callable[[Benchmark, Any], Mapping[Index, TaxedFlow]] | None = field(default=None, kw_only=True)
    account: str = field(default="", kw_only=True)  # its name in the SAM after a shock
    counts_as: str = field(default="", kw_only=True)  # the tax under which its revenue is reported

    def __post_init__(self) -> None:
        self.on.taxes.append(self)

    def items(self, base: Benchmark, assumptions: Any) -> Mapping[Index, TaxedFlow]:
        """Gives what it falls on, with what the SAM records of it. Any other tax starts from 0."""
        if self.falls_on:
            return self.falls_on(base, assumptions)
        if self.name in base.taxes:
            return base.taxes[self.name]
        return {i: TaxedFlow(flow.payer, flow.base) for i, flow in self.on.items(base).items()}

    def bring_in(self, ctx: Context, flows: Mapping[Index, TaxedFlow] | None = None) -> None:
        """Adds the tax to a model that may lack it, at the rates of `flows` if these replace the SAM's."""
        if self.name in ctx.taxes:
            ctx.m.del_component(self.name)
        if flows is None:
            every = self.items(ctx.base, ctx.design.assumptions)
            flows = {i: every[i] for i in self.moved(ctx)} if self.candidates else every
        ctx.taxes[self.name], ctx.taxed[self.name] = self, flows
        self.declare(ctx, {i: flow.rate for i, flow in flows.items()})

    @property
    def new_account(self) -> str:
        return self.account or "new " + self.reported_as.replace("_", " ")

    @property
    def reported_as(self) -> str:
        return self.counts_as or self.name
