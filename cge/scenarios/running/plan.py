"""From a scenario to the model that it needs."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any, NamedTuple

from cge.common import InputError, Message, located, verbatim
from cge.model import (
    AMOUNTS,
    ELASTICITIES,
    GOVERNMENT,
    PARAMETERS,
    SECTIONS,
    TAXES,
    Amounts,
    Benchmark,
    Context,
    Design,
    Key,
    Term,
    as_assumed,
    assemble,
    key_of,
    refuse_replaced_settings,
    reported,
)
from cge.scenarios.running import selection
from cge.scenarios.running.swaps import Swap, make_swap
from cge.scenarios.study.schema import GOALS, Scenario, Selection, Shock, Target


class Background(NamedTuple):
    """What a dynamic run's baseline adds to a scenario's own changes, each by its place in the study."""

    shocks: Mapping[str, Shock] = {}
    rules: Mapping[str, Target] = {}


Demanded = Mapping[str, tuple[Any, ...]]


class Plan:
    """What a scenario moves, and the model that this needs. Shocks and targets are kept by their places."""

    def __init__(
        self,
        base: Benchmark,
        scenario: Scenario,
        also: Demanded | None = None,
        background: Background | None = None,
    ) -> None:
        """`also` gives parameters and items that the model must have, though nothing moves them."""
        self.base, self.scenario = as_assumed(base, scenario), scenario
        refuse_replaced_settings(scenario)
        self.background = background or Background()
        self.shocks: dict[str, Shock] = {
            shock._place or Message("place.shock", "shock {number}", number=i): shock
            for i, shock in enumerate(scenario.shock, start=1)
        }
        self.targets: dict[str, Target] = {
            Message("place.target", "target {number}", number=i): target
            for i, target in enumerate(scenario.target, start=1)
        }
        self._balancing = balancing_item(base, scenario)
        self._chosen: dict[str, Selection] = {
            **self.background.shocks,
            **self.shocks,
            **self.targets,
            **self.background.rules,
        }
        if self._balancing:
            self._chosen = {_BALANCED_BY: self._balancing, **self._chosen}
        recipients = self._recipients()
        self.design = Design(scenario, self._demanded(also), recipients)

    def signature(self) -> str:
        """Gives a text that scenarios share if they can share a compiled model."""
        scenario, design = self.scenario, self.design
        swaps = [
            (target.model_dump(exclude={*GOALS}), self._can_lapse(target))
            for target in (*scenario.target, *self.background.rules.values())
        ]
        sections = [getattr(scenario, name) for name in SECTIONS]
        shaping = [name for name, e in ELASTICITIES.items() if e.is_calibrated or e.is_optional]
        calibrated = [getattr(scenario.elasticities, name) for name in shaping]
        return repr((scenario.closure, sections, design.demanded, design.recipients, swaps, calibrated))

    def build(self) -> tuple[Context, dict[Key, Term]]:
        """Builds the square model at the base year, and gives its results and parameters."""
        ctx = assemble(self.base, self.design)
        results = reported(ctx)
        if chosen := self._balancing:
            items = self.items(ctx, chosen, _BALANCED_BY)
            # Amounts are shared out by income, as a change of tax rate would be.
            is_amount = PARAMETERS[chosen.parameter].unit in AMOUNTS
            incomes = [self.base.payments.size[i[0]] if is_amount else 1.0 for i in items]
            weights = tuple((i, income / max(incomes)) for i, income in zip(items, incomes, strict=True))
            collectors = tuple(selection.tax_accounts(chosen, self.base))
            with located(_BALANCED_BY):
                make_swap(ctx, Swap(chosen.parameter, weights, "add", collectors=collectors), results)
        for where, target in (*self.targets.items(), *self.background.rules.items()):
            weights = tuple((i, 1.0) for i in self.items(ctx, target, where))
            of, collectors = tuple(target.of or ()), tuple(selection.tax_accounts(target, self.base))
            with located(where):
                swap = Swap(target.parameter, weights, target.adjust, target.variable, of, collectors)
                make_swap(ctx, replace(swap, can_lapse=self._can_lapse(target)), results)
        parameters = {key_of(n, i): item for n, items in ctx.parameters.items() for i, item in items.items()}
        return ctx, results | {key: item for key, item in parameters.items() if key not in results}

    def items(self, ctx: Context, chosen: Selection, where: str) -> list[Any]:
        """Lists the items of its parameter that a shock or a target means."""
        with located(where):
            return selection.select(
                chosen, list(ctx.parameters.get(chosen.parameter, ())), self.base, self.scenario
            )

    def moved(self, ctx: Context) -> set[Key]:
        """Gives the parameters that the scenario shocks or frees."""
        return {
            key_of(c.parameter, i) for where, c in self._chosen.items() for i in self.items(ctx, c, where)
        }

    def _can_lapse(self, target: Target) -> bool:
        return any(date is not None for date in (target.start, target.end, self.scenario.end))

    def _demanded(self, also: Demanded | None) -> Demanded:
        found = dict(also or {})
        for where, chosen in self._chosen.items():
            parameter = PARAMETERS[chosen.parameter]
            if parameter.on_demand or parameter.creates or parameter.candidates:
                with located(where):
                    is_sparse = parameter.creates or parameter.candidates
                    made = selection.select(chosen, (), self.base, self.scenario) if is_sparse else []
                found[parameter.name] = tuple(dict.fromkeys([*found.get(parameter.name, ()), *made]))
        return found

    def _recipients(self) -> dict[tuple[str, Any], Amounts]:
        found: dict[tuple[str, Any], Amounts] = {}
        first: dict[tuple[str, Any], str] = {}
        for where, chosen in self._chosen.items():
            with located(where):
                shares, tax = selection.recipients(chosen, self.base), TAXES.get(chosen.parameter)
                if not tax:
                    for i in selection.select(chosen, (), self.base, self.scenario) if shares else ():
                        found[chosen.parameter, i] = shares
                    continue
                flows = tax.items(self.base, self.scenario)
                for i in selection.select(chosen, flows, self.base, self.scenario):
                    other = first.setdefault((tax.name, i), where)
                    if found.setdefault((tax.name, i), shares) != shares:
                        raise InputError(
                            Message(
                                "shock.two_recipients",
                                "{other} moves the same tax, with other `recipients`. Make them agree.",
                                other=other,
                            )
                        )
                    if not (shares or flows[i].levies or tax.paid_to(self.base)):
                        raise InputError(
                            Message(
                                "shock.no_collector",
                                "the SAM has no government to collect a new tax. Say who gets it, as in "
                                'recipients = {{ "{name}" = 1 }}.',
                                name=next(iter(self.base.institutions)),
                            )
                        )
        return {tax: shares for tax, shares in found.items() if shares}


_BALANCED_BY = verbatim("closure.balanced_by")


def balancing_item(base: Benchmark, scenario: Scenario) -> Selection | None:
    """Gives the parameter that moves to balance the budget, if the closure has one."""
    closure = scenario.closure
    if "balanced_by" not in GOVERNMENT.chosen(closure).uses:
        return None
    usual = base.of_kind("household") if closure.balanced_by == "direct_tax" else None
    accounts = closure.balancing_accounts or usual or None
    return Selection.model_construct(parameter=closure.balanced_by, accounts=accounts)
