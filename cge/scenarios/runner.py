"""Runs every scenario of a study."""

import time
from functools import partial

from cge.common import Message, located
from cge.model import Benchmark, Economy, as_assumed, calibrate, unmet_needs
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome, Run, checks_of, figures, static_budget
from cge.scenarios.running.warnings import blaming_slips, cautions, doubtful_settings, doubtful_shocks
from cge.scenarios.study.load import load_sam
from cge.scenarios.study.schema import Dynamics, Scenario, Study
from cge.solve import Solution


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
    if study.dynamics:
        return _run_over_time(study, study.dynamics, base, solver, started)
    experiments, outcomes = prepare(study, base, compiled), []
    for experiment, idle in zip(experiments, doubtful_settings(study, experiments), strict=True):
        with located(*place_of(study, experiment.scenario)), blaming_slips(study, experiment):
            solution = experiment.solve(solver)
            outcomes.append(outcome_of(experiment, solution, study))
            outcomes[-1].warnings.extend(idle)
            if analyst:
                analyst.examine(experiment, solution, outcomes[-1])
    tables = analyst.tables() if analyst else {}
    return Run(study, base, outcomes, solver, time.perf_counter() - started, tables)


def _run_over_time(study: Study, settings: Dynamics, base: Benchmark, solver: str, started: float) -> Run:
    from cge.scenarios.dynamics.horizon import Horizon

    compiled: dict[str, Economy] = {}
    horizon, outcomes = Horizon(settings, solver, study.output.intermediate_use, compiled), []
    experiments = prepare(study, base, compiled)
    for experiment, idle in zip(experiments, doubtful_settings(study, experiments), strict=True):
        with located(*place_of(study, experiment.scenario)), blaming_slips(study, experiment):
            outcomes.append(horizon.outcome(experiment))
            outcomes[-1].warnings.extend(idle)
    return Run(study, base, outcomes, solver, time.perf_counter() - started, {"paths": horizon.paths})


def prepare(study: Study, base: Benchmark, compiled: dict[str, Economy] | None = None) -> list[Experiment]:
    """Checks every scenario before any is solved, so that a mistake in the last shows at once."""
    compiled = {} if compiled is None else compiled
    experiments = []
    for scenario in study.scenarios():
        with located(*place_of(study, scenario)):
            experiments.append(Experiment(base, scenario, compiled))
    return experiments


def place_of(study: Study, scenario: Scenario) -> tuple[str, Message]:
    return study.source(), Message("place.scenario", 'scenario "{name}"', name=scenario.name)


def outcome_of(experiment: Experiment, solution: Solution, study: Study) -> Outcome:
    economy, detail = experiment.economy, study.output.intermediate_use
    keys, base = figures(economy, experiment.shown, experiment.base_year, detail)
    return Outcome(
        scenario=experiment.scenario,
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
