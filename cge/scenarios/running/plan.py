"""From a scenario to the model that it needs."""

from typing import Any

from cge.common.errors import InputError
from cge.model.algebra import Model, Term
from cge.model.build import build
from cge.model.calibration.benchmark import Benchmark
from cge.model.catalogue import Key, key_of
from cge.model.reported import reported
from cge.model.settings import Design
from cge.scenarios.running import selection
from cge.scenarios.running.swaps import Swap, make_swap
from cge.scenarios.study.schema import Scenario, Selection


class Plan:
    def __init__(self, base: Benchmark, scenario: Scenario) -> None:
        self.base, self.scenario = base, scenario
        self.shocks = {f"shock {i}": shock for i, shock in enumerate(scenario.shock, start=1)}
        self.targets = {f"target {i}": target for i, target in enumerate(scenario.target, start=1)}
        self._balancing = self._balancing_item()
        self._chosen: dict[str, Selection] = {**self._balancing, **self.shocks, **self.targets}
        self.design = self._design()

    def signature(self) -> str:
        """Scenarios that share it can share a compiled model."""
        design, elasticities = self.design, self.design.elasticities
        swaps = [target.model_dump(exclude={"value", "change_pct"}) for target in self.targets.values()]
        shape = (design.closure, design.property, design.transfers, design.recipients, swaps)
        return repr((shape, elasticities.income, elasticities.frisch))

    def build(self) -> tuple[Model, dict[Key, Term]]:
        """The square model at the base year, and what it reports: its variables, then its parameters."""
        m = build(self.base, self.design)
        results = reported(m, self.base)
        for where, chosen in self._balancing.items():
            items = self.items(m, chosen, where)
            # Transfers are shared out by income, as a change of tax rate would be.
            incomes = [
                self.base.payments.size[i[0]] if chosen.parameter == "transfer" else 1.0 for i in items
            ]
            weights = tuple((i, income / max(incomes)) for i, income in zip(items, incomes, strict=True))
            collectors = tuple(selection.tax_accounts(chosen, self.base))
            swap = Swap(chosen.parameter, weights, "add", collectors=collectors)
            make_swap(m, self.base, swap, results, where)
        for where, target in self.targets.items():
            weights = tuple((i, 1.0) for i in self.items(m, target, where))
            of, collectors = tuple(target.of or ()), tuple(selection.tax_accounts(target, self.base))
            swap = Swap(target.parameter, weights, target.adjust, target.variable, of, collectors)
            make_swap(m, self.base, swap, results, where)
        parameters = {key_of(n, i): item for n, items in m.parameters.items() for i, item in items.items()}
        return m, results | {key: item for key, item in parameters.items() if key not in results}

    def items(self, m: Model, chosen: Selection, where: str) -> list[Any]:
        return selection.select(chosen, list(m.parameters.get(chosen.parameter, ())), self.base, where)

    def moved(self, m: Model) -> set[Key]:
        """The parameters that the scenario shocks or frees."""
        return {key_of(c.parameter, i) for where, c in self._chosen.items() for i in self.items(m, c, where)}

    def _balancing_item(self) -> dict[str, Selection]:
        closure = self.scenario.closure
        if closure.government != "fixed_saving":
            return {}
        usual = self.base.of_kind("household") if closure.balanced_by == "direct_tax" else None
        accounts = closure.balancing_accounts or usual or None
        chosen = Selection.model_construct(parameter=closure.balanced_by, accounts=accounts)
        return {"closure.balanced_by": chosen}

    def _design(self) -> Design:
        base, transfers, recipients = self.base, [], {}  # type: ignore[var-annotated]
        taxed: dict[tuple[str, Any], str] = {}
        for where, chosen in self._chosen.items():
            shares = selection.recipients(chosen, base, where)
            if chosen.parameter == "transfer":
                transfers += selection.transfers(chosen, base, where)
            if chosen.parameter in base.taxes:
                for i in selection.select(chosen, base.taxes[chosen.parameter], base, where):
                    first = taxed.setdefault((chosen.parameter, i), where)
                    if recipients.setdefault((chosen.parameter, i), shares) != shares:
                        raise InputError(
                            f"{where}: {first} moves the same tax, with other `recipients`. Make them agree."
                        )
        recipients = {tax: shares for tax, shares in recipients.items() if shares}
        for (name, i), where in taxed.items():
            if not (base.government or base.taxes[name][i].levies or (name, i) in recipients):
                raise InputError(
                    f"{where}: the SAM has no government to collect a new tax. Say who gets it, as in "
                    f'recipients = {{ "{next(iter(base.institutions))}" = 1 }}.'
                )
        scenario = self.scenario
        pairs = tuple(dict.fromkeys(transfers))
        return Design(scenario.elasticities, scenario.closure, scenario.property, pairs, recipients)
