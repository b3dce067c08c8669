"""A scenario and its baseline from year to year, for one run or for many draws at once."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field

import numpy as np

from cge.common import Array, InputError, Message, verbatim
from cge.model import PARAMETERS, Economy, Key
from cge.scenarios.dynamics.baseline import is_index, of_baseline
from cge.scenarios.dynamics.growth import Growth
from cge.scenarios.dynamics.year import SolvedYear, Stocks
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.shocks import ModelShock
from cge.scenarios.running.swaps import goal
from cge.scenarios.study.schema import Dynamics, Shock, Target, Timing
from cge.scenarios.study.yearly import Yearly, in_year
from cge.solve import Solution

# A scenario's welfare is measured from its baseline, which therefore has none.
WELFARE = ("equivalent_variation", "compensating_variation")

# Takes the year, its inputs, the year before, and the baseline's same year. It skips rows that hold NaN.
SolveYear = Callable[[int, Array, SolvedYear | None, SolvedYear | None], Sequence[Solution | Message]]


@dataclass(frozen=True)
class Sizes:
    """How draws differ in the scenario's shocks and goals, each by its place."""

    shock: Mapping[int, Array] = field(default_factory=dict)
    target: Mapping[int, Array] = field(default_factory=dict)
    weights: Array | None = None  # how much of each shock, and then of each goal, is in force


class Course:
    """Solves a scenario's years in turn. `experiment` has the background that `of_scenario` gives."""

    def __init__(self, experiment: Experiment, settings: Dynamics, compiled: dict[str, Economy]) -> None:
        self.experiment, self.settings, ctx = experiment, settings, experiment.economy.context
        self.years = range(settings.first_year, settings.first_year + settings.years)
        self.baseline, background = experiment, of_baseline(settings)
        if experiment.scenario.target or background != experiment.plan.background:
            without_swaps = experiment.scenario.model_copy(update={"target": []})
            also = {name: items for name, items in ctx.design.demanded.items() if PARAMETERS[name].on_demand}
            self.baseline = Experiment(ctx.base, without_swaps, compiled, also, background)
        self._growth = Growth(experiment.economy, settings)

    def baseline_years(self, before: Array, solve: SolveYear) -> Iterator[SolvedYear]:
        """Solves the baseline from the base year's inputs, which have a row for each draw."""
        experiment, growth = self.baseline, Growth(self.baseline.economy, self.settings)
        stocks, last = growth.first, None
        for year in self.years:
            inputs = self._with_shocks(before, experiment.background.values(), year)
            self._set_rules(experiment, inputs, year, last)
            last = self._solved(experiment, year, stocks, growth.apply(stocks, inputs), solve, last, None)
            stocks = growth.advance(last)
            yield last

    def scenario_years(
        self, before: Array, baseline: Iterable[SolvedYear], solve: SolveYear, sizes: Sizes | None = None
    ) -> Iterator[tuple[SolvedYear, SolvedYear]]:
        """Gives each year of the baseline with the scenario's. One baseline may serve all draws."""
        stocks, last = self._growth.first, None
        for usual in baseline:
            inputs = self._growth.apply(stocks, self._inputs(before, usual, last, sizes or Sizes()))
            last = self._solved(self.experiment, usual.year, stocks, inputs, solve, last, usual)
            stocks = self._growth.advance(last)
            yield usual, last

    def on_baseline_stocks(self, usual: SolvedYear, last: SolvedYear | None, weight: float = 1.0) -> Array:
        """Gives a year's inputs as if the scenario changed nothing earlier. With `weight` 0, nor then."""
        scenario = self.experiment.scenario
        sizes = Sizes(weights=np.full((1, len(scenario.shock) + len(scenario.target)), weight))
        return self._growth.apply(
            usual.stocks, self._inputs(self.experiment.before[None], usual, last, sizes)
        )[0]

    def reach(self, baseline: Iterable[SolvedYear]) -> list[dict[int, float]]:
        """Gives how far each shock moves its parameter, in each year in which it does anything."""
        experiment = self.experiment
        found: list[dict[int, float]] = [{} for _ in experiment.shocks]
        for usual in baseline:
            inputs, year = self._before_own_shocks(experiment.before[None], usual), usual.year
            for applied, moves in zip(experiment.shocks, found, strict=True):
                share = self.share(year, applied.shock, experiment.scenario)
                before, inputs = inputs, _partly(applied, inputs, in_year(applied.shock.amount, year), share)
                if not np.allclose(inputs, before, rtol=1e-9, atol=1e-12):
                    moves[year] = float(np.abs(applied.levels(inputs) - applied.levels(before)).max())
        return found

    def _solved(
        self,
        experiment: Experiment,
        year: int,
        stocks: Stocks,
        inputs: Array,
        solve: SolveYear,
        last: SolvedYear | None,
        usual: SolvedYear | None,
    ) -> SolvedYear:
        failed: dict[int, Message] = {}
        for earlier in filter(None, (usual, last)):
            failed |= {row: why for row, why in enumerate(earlier.answers) if isinstance(why, Message)}
        inputs[list(failed)] = np.nan
        answers = list(solve(year, inputs, last, usual))
        for row, why in failed.items():
            answers[row] = why
        return SolvedYear(experiment.economy, year, stocks, inputs, answers)

    def faults(self, sizes: Sizes | None = None, before: Array | None = None) -> list[Message | None]:
        """Says for each draw why a shock takes its parameter out of range in some year, if one does."""
        experiment, found = self.experiment, dict[int, Message]()
        before = experiment.before[None] if before is None else before
        given = [experiment.background[where] for where in self.baseline.background]
        for year in self.years:
            usual = self._with_shocks(before, given, year)
            shocked = self._with_own_shocks(usual, year, sizes or Sizes())
            for shocks, inputs in ((given, usual), (experiment.shocks, shocked)):
                for applied in reversed(shocks):
                    for row, fault in enumerate(applied.faults(inputs)):
                        if fault:
                            found.setdefault(row, verbatim(fault).at(applied.where, in_the_year(year)))
        return [found.get(row) for row in range(len(before))]

    def _inputs(self, before: Array, usual: SolvedYear, last: SolvedYear | None, sizes: Sizes) -> Array:
        experiment, economy, year = self.experiment, self.experiment.economy, usual.year
        inputs = self._before_own_shocks(before, usual)
        # An index that the baseline has found comes last, so that a shock is relative to its path.
        inputs = self._hold(self._with_own_shocks(inputs, year, sizes), usual, indexes=True)
        self._set_goals(inputs, usual, last, sizes)
        self._set_rules(experiment, inputs, year, last)
        for h in economy.base.households:
            slot = economy.slot(economy.model.reference_consumption[h])
            inputs[:, slot] = usual.read(usual.economy.context.welfare_index(h))
        return inputs

    def _before_own_shocks(self, before: Array, usual: SolvedYear) -> Array:
        background = self.experiment.background
        shocks = (shock for where, shock in background.items() if where not in self.baseline.rules)
        return self._hold(self._with_shocks(before, shocks, usual.year), usual, indexes=False)

    def _hold(self, inputs: Array, usual: SolvedYear, *, indexes: bool) -> Array:
        """Moves parameters as far as the baseline's targets did."""
        for where, (target, swap) in self.baseline.rules.items():
            if where in self.experiment.background and is_index(target.parameter) == indexes:
                size = usual.read(swap.step) + (target.adjust == "multiply")
                inputs = self.experiment.background[where].apply(inputs, size)
        return inputs

    def _with_shocks(self, inputs: Array, shocks: Iterable[ModelShock], year: int) -> Array:
        for applied in shocks:
            inputs = _partly(
                applied, inputs, in_year(applied.shock.amount, year), self.share(year, applied.shock)
            )
        return inputs.copy()

    def _with_own_shocks(self, inputs: Array, year: int, sizes: Sizes) -> Array:
        for i, applied in enumerate(self.experiment.shocks):
            share = self.share(year, applied.shock, self.experiment.scenario)
            amount = _sized(applied.shock.amount, year, sizes.shock.get(i))
            inputs = _partly(
                applied, inputs, amount, share * (1 if sizes.weights is None else sizes.weights[:, [i]])
            )
        return inputs.copy()

    def _set_goals(self, inputs: Array, usual: SolvedYear, last: SolvedYear | None, sizes: Sizes) -> None:
        """Sets the goals of the scenario's own targets. They count from the baseline's same year."""
        experiment, scenario = self.experiment, self.experiment.scenario
        for i, (target, swap) in enumerate(
            zip(scenario.target, experiment.economy.context.targets, strict=False)
        ):
            start = figures_of_baseline(usual, [swap.key])[:, 0]
            wanted = goal(target, start, _sized(target.size, usual.year, sizes.target.get(i)))
            if target.speed:
                reached = last.result(*swap.key) if last else start
                wanted = reached + target.speed * (wanted - reached)
            share = self.share(usual.year, Timing(start=target.start, end=target.end), scenario)
            weight = 1 if sizes.weights is None else sizes.weights[:, len(scenario.shock) + i]
            inputs[:, experiment.economy.slot(swap.goal)] = start + weight * share * (wanted - start)
            if swap.can_lapse:
                inputs[:, experiment.economy.slot(swap.binds)] = share > 0

    def _set_rules(self, experiment: Experiment, inputs: Array, year: int, last: SolvedYear | None) -> None:
        """Sets the goals of the baseline's targets. They count from the year before.

        After its `end`, a target leaves its parameter where it was.
        """
        slot = experiment.economy.slot
        for target, swap in experiment.rules.values():
            reached = last.result(*swap.key) if last else swap.goal.value
            wanted = goal(target, reached, in_year(target.size, year))
            inputs[:, slot(swap.goal)] = reached + (target.speed or 1) * (wanted - reached)
            inputs[:, slot(swap.binds)] = self.share(year, Timing(start=target.start, end=target.end)) > 0
            inputs[:, slot(swap.held)] = last.read(swap.step) if last else 0.0

    def share(self, year: int, own: Timing, scenario: Timing | None = None) -> float:
        """Says how much of a change is in force. It comes in equal steps, and ends at once."""
        scenario = scenario or own
        start = next(date for date in (own.start, scenario.start, self.years[0]) if date is not None)
        if any(end is not None and year > end for end in (own.end, scenario.end)):
            return 0.0
        return min(max((year - start + 1) / (own.phase_in or scenario.phase_in or 1), 0.0), 1.0)

    def check_dates(self) -> None:
        scenario, first, last = self.experiment.scenario, self.years[0], self.years[-1]
        given: dict[str, Shock | Target] = {
            f"dynamics.shock {i}": x for i, x in enumerate(self.settings.shock or (), 1)
        }
        given |= {f"dynamics.target {i}": x for i, x in enumerate(self.settings.target or (), 1)}
        for where, change in (*given.items(), ("", scenario)):
            if change.start is not None and change.start not in self.years:
                raise InputError(
                    Message(
                        "dynamics.start",
                        "`start` is {start}, but the run is from {first} to {last}. Correct it.",
                        start=change.start,
                        first=first,
                        last=last,
                    ).at(where)
                )
            _check_end(change.start, change.end, first, last, where)
        first, last = (
            usual if own is None else own for own, usual in ((scenario.start, first), (scenario.end, last))
        )
        plan = self.experiment.plan
        own: dict[str, Shock | Target] = {**plan.shocks, **plan.targets}
        for where, change in own.items():
            if change.start is not None and not first <= change.start <= last:
                raise InputError(
                    Message(
                        "dynamics.shock_start",
                        "`start` is {start}, but the scenario runs from {first} to {last}. Correct it.",
                        start=change.start,
                        first=first,
                        last=last,
                    ).at(where)
                )
            _check_end(change.start, change.end, first, last, where)


def _check_end(start: int | None, end: int | None, first: int, last: int, where: str) -> None:
    first = first if start is None else start
    if end is not None and not first <= end <= last:
        raise InputError(
            Message(
                "dynamics.end",
                "`end` is {end}, but the last year in force must be from {first} to {last}. Correct it.",
                end=end,
                first=first,
                last=last,
            ).at(where)
        )


def in_the_year(year: int, *, of_baseline: bool = False) -> Message:
    if of_baseline:
        return Message("dynamics.baseline_year", "year {year} of the baseline", year=year)
    return Message("dynamics.year", "year {year}", year=year)


def figures_of_baseline(usual: SolvedYear, keys: Sequence[Key]) -> Array:
    return usual.results(keys) * [key[0] not in WELFARE for key in keys]


def _partly(applied: ModelShock, inputs: Array, amount: Array | float, share: Array | float) -> Array:
    return inputs + share * (applied.apply(inputs, amount) - inputs) if np.any(share) else inputs


def _sized(own: float, year: int, drawn: Array | None) -> Array | float:
    """Gives a year's size of a shock or a goal. A draw scales a path, and replaces a single number."""
    if drawn is None:
        return in_year(own, year)
    return drawn * in_year(own, year) / own if isinstance(own, Yearly) and own else drawn
