"""Runs every scenario of a study."""

import time
from functools import partial
from typing import TYPE_CHECKING

from cge.common import Message, NoSolution, located, step
from cge.model import Benchmark, Economy, as_assumed, calibrate, unmet_needs
from cge.scenarios.dynamics.baseline import of_scenario
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome, Records, Run, checks_of, figures, static_budget
from cge.scenarios.running.warnings import blaming_slips, cautions, doubtful_settings, doubtful_shocks
from cge.scenarios.study.load import load_sam
from cge.scenarios.study.schema import Dynamics, Scenario, Study
from cge.solve import Solution

if TYPE_CHECKING:
    from cge.scenarios.analysis.tables import Analyst

_SOLVING = Message("progress.scenarios", "Solving the scenarios")


def run_study(study: Study, *, solver: str = "auto", compiled: dict[str, Economy] | None = None) -> Run:
    """Solves every scenario. An empty `compiled` receives the models, for a caller that will solve again."""
    started = time.perf_counter()
    analyst = None
    if study.analysis:
        from cge.scenarios.analysis.tables import Analyst

        analyst = Analyst(study, study.analysis, solver)
    base = calibrate(load_sam(study))
    with located(study.source()):
        base = as_assumed(base, study)
    compiled = {} if compiled is None else compiled
    experiments, outcomes = prepare(study, base, compiled), list[Outcome]()
    if study.dynamics:
        outcomes, tables, failure = _run_over_time(
            study, study.dynamics, experiments, compiled, solver, analyst
        )
        run = Run(study, base, outcomes, solver, time.perf_counter() - started, tables)
        if failure:
            failure.kept = run
            raise failure
        return run
    with step(_SOLVING, len(experiments)) as advance:
        for experiment, idle in zip(experiments, doubtful_settings(study, experiments), strict=True):
            with located(*place_of(study, experiment.scenario)), blaming_slips(study, experiment):
                solution = experiment.solve(solver)
                outcomes.append(outcome_of(experiment, solution, study))
                outcomes[-1].warnings.extend(idle)
                if analyst:
                    analyst.examine(experiment, solution, outcomes[-1])
            advance()
    tables = analyst.tables() if analyst else {}
    return Run(study, base, outcomes, solver, time.perf_counter() - started, tables)


def _run_over_time(
    study: Study,
    settings: Dynamics,
    experiments: list[Experiment],
    compiled: dict[str, Economy],
    solver: str,
    analyst: "Analyst | None",
) -> tuple[list[Outcome], dict[str, Records], NoSolution | None]:
    """Solves every year. If one has no equilibrium, it gives the error, with the years that all solved."""
    from cge.scenarios.dynamics.course import Course
    from cge.scenarios.dynamics.horizon import Horizon

    courses = []
    for experiment in experiments:
        with located(*place_of(study, experiment.scenario)):
            courses.append(Course(experiment, settings, compiled))
            courses[-1].check_dates()
    count, failure = settings.years, None
    while True:
        horizon, paths = Horizon(settings, solver, study.output.intermediate_use, count), []
        try:
            with step(_SOLVING, len(courses)) as advance:
                for course in courses:
                    with (
                        located(*place_of(study, course.experiment.scenario)),
                        blaming_slips(study, course.experiment),
                    ):
                        paths.append(horizon.solve(course))
                    advance()
            break
        except NoSolution as error:
            count, failure = horizon.solved_before_failure, error
            if not count:
                raise
    outcomes = []
    with step(Message("progress.summing", "Summing up the years"), len(courses)) as advance:
        for course, path, idle in zip(courses, paths, doubtful_settings(study, experiments), strict=True):
            with located(*place_of(study, course.experiment.scenario)):
                outcomes.append(horizon.outcome(course, path))
                outcomes[-1].warnings.extend(idle)
                if failure:
                    outcomes[-1].warnings.insert(0, _cut_short(failure, path[-1][1].year))
                elif analyst:
                    analyst.examine_over_time(course, path, outcomes[-1])
            advance()
    return outcomes, horizon.tables | (analyst.tables() if analyst else {}), failure


def _cut_short(failure: NoSolution, year: int) -> Message:
    return Message(
        "dynamics.cut_short",
        "These results stop at {year}, since the next year has no equilibrium. {reason}",
        year=year,
        reason=failure.message.editing(r"\s+", " "),
    )


def prepare(study: Study, base: Benchmark, compiled: dict[str, Economy] | None = None) -> list[Experiment]:
    """Checks every scenario before any is solved, so that a mistake in the last shows at once."""
    compiled = {} if compiled is None else compiled
    experiments, scenarios = [], study.scenarios()
    with step(Message("progress.preparing", "Preparing the scenarios"), len(scenarios)) as advance:
        for scenario in scenarios:
            with located(*place_of(study, scenario)):
                background = of_scenario(study.dynamics, scenario)
                experiments.append(Experiment(base, scenario, compiled, background=background))
            advance()
    return experiments


def place_of(study: Study, scenario: Scenario) -> tuple[str, Message]:
    return study.source(), Message("place.scenario", 'scenario "{name}"', name=scenario.name)


def outcome_of(experiment: Experiment, solution: Solution, study: Study) -> Outcome:
    economy, detail = experiment.economy, study.output.intermediate_use
    keys, base = figures(economy, experiment.shown, experiment.base_year, detail)
    return Outcome(
        scenario=experiment.scenario,
        economy=economy,
        elasticities=experiment.elasticities,
        external=economy.context.external,
        idle=unmet_needs(economy, is_dynamic=False),
        keys=keys,
        base=base,
        value=figures(economy, experiment.shown, solution, detail)[1],
        checks=checks_of(economy, solution, economy.check_base(experiment.base_year)),
        warnings=doubtful_shocks(experiment) + cautions(economy, solution),
        rebuild_sam=partial(economy.sam, solution),
        static=partial(static_budget, economy, experiment.base_year.x, solution.inputs, solution),
    )
