"""Makes the tables that a study asks for under [analysis]."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple

from cge.common import InputError, Message, NoSolution, listing, located, step
from cge.model import resolve
from cge.scenarios.analysis import marginal_cost, over_time, revenue_curve, sources, subtotals
from cge.scenarios.analysis.labels import distinct, is_tax, shock_names
from cge.scenarios.dynamics.batch import Pair
from cge.scenarios.dynamics.course import Course
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome, Records
from cge.scenarios.study.analysis import Analysis, RevenueCurve
from cge.scenarios.study.schema import Scenario, Study
from cge.solve import Solution

Rows = Callable[[Experiment, Solution, Outcome, str], Iterable[Sequence[Any]]]

_A_SCENARIO = Message("analysis.a_scenario", "a scenario")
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
    """Makes the analysis tables, scenario by scenario.

    It checks the request when made, so that a mistake shows before anything is solved.
    """

    def __init__(self, study: Study, wanted: Analysis, solver: str) -> None:
        self._rows: dict[str, list[Sequence[Any]]] = defaultdict(list)
        self._solver = solver
        self._names = [name for name in _BY_SCENARIO if getattr(wanted, name)]
        self._curves: dict[_Curve, list[float]] = {}
        with located(study.source()):
            self._check(study, wanted)

    def _check(self, study: Study, wanted: Analysis) -> None:
        scenarios = {scenario.name: scenario for scenario in study.scenarios()}
        named = wanted.scenarios or scenarios
        self._chosen = {resolve(name, scenarios, "analysis.scenarios", _A_SCENARIO) for name in named}
        changes = [c for name in self._chosen for c in (*scenarios[name].shock, *scenarios[name].target)]
        if wanted.marginal_cost and not any(map(is_tax, changes)):
            raise InputError(
                Message(
                    "analysis.no_tax", "`marginal_cost` needs a scenario that moves a tax. Add a tax shock."
                ).at("analysis")
            )
        for i, curve in enumerate(wanted.revenue_curve, start=1):
            where = f"analysis.revenue_curve {i}"
            found = _find_curve(curve, scenarios, where)
            if found in self._curves:
                raise InputError(
                    Message("analysis.second_curve", "this shock has a curve above. Keep one of them.").at(
                        where
                    )
                )
            self._curves[found] = curve.sizes()

    @step(Message("progress.analysis", "Analysing the results"))
    def examine_over_time(self, course: Course, path: Sequence[Pair], outcome: Outcome) -> None:
        scenario, solver = course.experiment.scenario.name, self._solver
        for name in self._names if scenario in self._chosen else ():
            with _analysing(name):
                if name == "subtotals":
                    self._rows[name] += over_time.subtotals(course, path, outcome, solver)
                else:
                    experiment = over_time.in_last_year(course, path, solver)
                    self._rows[name] += _BY_SCENARIO[name](experiment, path[-1][1].solution, outcome, solver)
        for curve, amounts in self._curves.items():
            if curve.scenario == scenario:
                self._rows["revenue_curve"] += over_time.revenue_curve(
                    course, path, curve.shock, amounts, solver
                )

    @step(Message("progress.analysis", "Analysing the results"))
    def examine(self, experiment: Experiment, solution: Solution, outcome: Outcome) -> None:
        scenario = experiment.scenario.name
        for name in self._names if scenario in self._chosen else ():
            with _analysing(name):
                self._rows[name] += _BY_SCENARIO[name](experiment, solution, outcome, self._solver)
        for curve, amounts in self._curves.items():
            if curve.scenario == scenario:
                points = revenue_curve.Curve(experiment, solution, curve.shock, self._solver)
                self._rows["revenue_curve"] += points.rows(amounts)
                outcome.warnings.extend(points.warnings(amounts))

    def tables(self) -> dict[str, Records]:
        return {
            name: Records(columns, self._rows[name])
            for name, columns in _COLUMNS.items()
            if name in self._rows
        }


@contextmanager
def _analysing(name: str) -> Iterator[None]:
    try:
        yield
    except NoSolution as error:
        raise NoSolution(
            Message(
                "analysis.failed",
                "it solves, but analysis.{name} failed: {reason}\nTry smaller shocks, or leave this "
                "scenario out of `scenarios` under [analysis].",
                name=name,
                reason=error.message,
            )
        ) from None


def _find_curve(curve: RevenueCurve, scenarios: dict[str, Scenario], where: str) -> _Curve:
    if curve.scenario is None and len(scenarios) > 1:
        raise InputError(
            Message(
                "analysis.which_scenario",
                "say which `scenario` the curve is for. Choose from: {names}.",
                names=listing(scenarios),
            )
            .offering(scenarios)
            .at(where)
        )
    name = resolve(curve.scenario or next(iter(scenarios)), scenarios, where, _A_SCENARIO)
    shocks, labels = scenarios[name].shock, distinct(shock_names(scenarios[name]))
    taxes = [i for i, shock in enumerate(shocks) if is_tax(shock)]
    if not taxes:
        raise InputError(
            Message(
                "analysis.no_tax_shock",
                'scenario "{name}" has no tax shock to vary. Add one, or choose another.',
                name=name,
            ).at(where)
        )
    if isinstance(curve.shock, str):
        chosen = [
            labels.index(
                resolve(
                    curve.shock, labels, where, Message("analysis.a_shock", 'a shock of "{name}"', name=name)
                )
            )
        ]
    else:
        chosen = taxes if curve.shock is None else [curve.shock - 1]
    if len(chosen) > 1 or chosen[0] not in taxes:
        choices = listing(f"{i + 1} ({labels[i]})" for i in taxes)
        raise InputError(
            Message(
                "analysis.which_shock",
                'set `shock` to the number of a tax shock of "{name}": {choices}.',
                name=name,
                choices=choices,
            )
            .offering(str(i + 1) for i in taxes)
            .at(where)
        )
    return _Curve(name, chosen[0])
