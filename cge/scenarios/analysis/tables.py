"""Makes the tables that a study asks for under [analysis]."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

from cge.common.errors import InputError, NoSolution
from cge.common.messages import listing
from cge.model.names import resolve
from cge.scenarios.analysis import marginal_cost, revenue_curve, sources, subtotals
from cge.scenarios.analysis.labels import distinct, is_tax, shock_names
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome, Records
from cge.scenarios.study.analysis import Analysis, RevenueCurve
from cge.scenarios.study.schema import Scenario, Study
from cge.solve.system import Solution

Rows = Callable[[Experiment, Solution, Outcome, str], Iterable[Sequence[Any]]]

_BY_SCENARIO: dict[str, Rows] = {
    "subtotals": subtotals.subtotals,
    "sources": sources.sources,
    "marginal_cost": marginal_cost.marginal_costs,
}
_COLUMNS = {
    "subtotals": subtotals.COLUMNS,
    "sources": sources.COLUMNS,
    "marginal_cost": marginal_cost.COLUMNS,
    "revenue_curve": revenue_curve.COLUMNS,
}


class _Curve(NamedTuple):
    scenario: str
    shock: int


class Analyst:
    """Checks the request when made, so that a mistake shows before anything is solved."""

    def __init__(self, study: Study, wanted: Analysis, solver: str) -> None:
        self._rows: dict[str, list[Sequence[Any]]] = defaultdict(list)
        self._solver, where = solver, f"{study.source()}, analysis"
        self._names = [name for name in _BY_SCENARIO if getattr(wanted, name)]
        if study.dynamics and (self._names or wanted.revenue_curve):
            raise InputError(
                f"{study.source()}: [analysis] explains a change within one year, so it cannot go with "
                "[dynamics]. Remove one of them, or put the analysis in a study of its own."
            )
        scenarios = {scenario.name: scenario for scenario in study.scenarios()}
        named = wanted.scenarios or scenarios
        self._chosen = {resolve(name, scenarios, f"{where}.scenarios", "a scenario") for name in named}
        changes = [c for name in self._chosen for c in (*scenarios[name].shock, *scenarios[name].target)]
        if wanted.marginal_cost and not any(map(is_tax, changes)):
            raise InputError(f"{where}: `marginal_cost` needs a scenario that moves a tax. Add a tax shock.")
        self._curves: dict[_Curve, list[float]] = {}
        for i, curve in enumerate(wanted.revenue_curve, start=1):
            found = _find_curve(curve, scenarios, f"{where}.revenue_curve {i}")
            if found in self._curves:
                raise InputError(
                    f"{where}.revenue_curve {i}: this shock has a curve above. Keep one of them."
                )
            self._curves[found] = curve.sizes()

    def examine(self, experiment: Experiment, solution: Solution, outcome: Outcome) -> None:
        scenario = experiment.scenario.name
        for name in self._names if scenario in self._chosen else ():
            try:
                self._rows[name] += _BY_SCENARIO[name](experiment, solution, outcome, self._solver)
            except NoSolution as error:
                raise NoSolution(
                    f"it solves, but analysis.{name} failed: {error}\n"
                    "Try smaller shocks, or leave this scenario out of `scenarios` under [analysis]."
                ) from None
        for curve, amounts in self._curves.items():
            if curve.scenario == scenario:
                points = revenue_curve.Curve(experiment, solution, curve.shock, self._solver)
                self._rows["revenue_curve"] += points.rows(amounts)

    def tables(self) -> dict[str, Records]:
        return {
            name: Records(columns, self._rows[name])
            for name, columns in _COLUMNS.items()
            if name in self._rows
        }


def _find_curve(curve: RevenueCurve, scenarios: dict[str, Scenario], where: str) -> _Curve:
    if curve.scenario is None and len(scenarios) > 1:
        raise InputError(
            f"{where}: say which `scenario` the curve is for. Choose from: {listing(scenarios)}."
        )
    name = resolve(curve.scenario or next(iter(scenarios)), scenarios, where, "a scenario")
    shocks, labels = scenarios[name].shock, distinct(shock_names(scenarios[name]))
    taxes = [i for i, shock in enumerate(shocks) if is_tax(shock)]
    if not taxes:
        raise InputError(f'{where}: scenario "{name}" has no tax shock to vary. Add one, or choose another.')
    if isinstance(curve.shock, str):
        chosen = [labels.index(resolve(curve.shock, labels, where, f'a shock of "{name}"'))]
    else:
        chosen = taxes if curve.shock is None else [curve.shock - 1]
    if len(chosen) > 1 or chosen[0] not in taxes:
        choices = listing(f"{i + 1} ({labels[i]})" for i in taxes)
        raise InputError(f'{where}: set `shock` to the number of a tax shock of "{name}": {choices}.')
    return _Curve(name, chosen[0])
