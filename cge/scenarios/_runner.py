"""Runs every scenario of a study."""

import time
from functools import partial

import numpy as np

from cge._errors import listing
from cge.model._calibration._benchmark import Benchmark, calibrate
from cge.model._economy import Economy
from cge.scenarios._experiment import Experiment, naming
from cge.scenarios._load import load_sam
from cge.scenarios._outcome import Outcome, Run, checks_of, figures
from cge.scenarios._study import Scenario, Study
from cge.solve._system import Solution


def run_study(study: Study, *, solver: str = "auto") -> Run:
    started = time.perf_counter()
    base = calibrate(load_sam(study))
    outcomes = []
    for experiment in prepare(study, base):
        with naming(place_of(study, experiment.scenario)):
            outcomes.append(outcome_of(experiment, experiment.solve(solver), study))
    return Run(study, base, outcomes, solver, time.perf_counter() - started)


def prepare(study: Study, base: Benchmark) -> list[Experiment]:
    """Every scenario is checked before any is solved, so that a mistake in the last shows at once."""
    compiled: dict[str, Economy] = {}
    experiments = []
    for scenario in study.scenarios():
        with naming(place_of(study, scenario)):
            experiments.append(Experiment(base, scenario, compiled))
    return experiments


def place_of(study: Study, scenario: Scenario) -> str:
    return f'{study.source()}, scenario "{scenario.name}"'


def outcome_of(experiment: Experiment, solution: Solution, study: Study) -> Outcome:
    economy, detail = experiment.economy, study.output.intermediate_use
    keys, base = figures(economy, experiment.shown, experiment.base_year, detail)
    return Outcome(
        scenario=experiment.scenario,
        elasticities=experiment.elasticities,
        external=economy.model.external,
        keys=keys,
        base=base,
        value=figures(economy, experiment.shown, solution, detail)[1],
        checks=checks_of(economy, solution, economy.check_base(experiment.base_year)),
        warnings=_idle_shocks(experiment) + cautions(economy, solution),
        rebuild_sam=partial(economy.sam, solution),
    )


def _idle_shocks(experiment: Experiment) -> list[str]:
    found, inputs = [], experiment.before
    for lever in experiment.levers:
        before, inputs = inputs, lever.pull(inputs)
        if np.array_equal(before, inputs):
            hint = ": it is 0 in the base year, so use `set` or `add`" * (not lever.levels(before).any())
            hint = hint if lever.shock.multiply else ""
            found.append(f'{lever.where.capitalize()} leaves "{lever.shock.parameter}" as it was{hint}.')
    return found


def cautions(economy: Economy, solution: Solution) -> list[str]:
    """Equilibria that the equations allow, but that a reader should not take as they stand."""
    values = dict(zip(economy.keys, economy.values(solution).tolist(), strict=True))

    def accounts(variable: str, low: float, high: float) -> str:
        outside = [key[1] for key, value in values.items() if key[0] == variable and not low <= value <= high]
        return listing(dict.fromkeys(outside))

    found = []
    if names := accounts("unemployment_rate", 0, 1):
        found.append(f"Employment exceeds the supply of {names}: at this wage, unemployment is negative.")
    if names := accounts("interest_tax", -np.inf, 1):
        found.append(f"The tax on {names} takes more than all the interest. Rates are fractions: 0.1 is 10%.")
    if economy.model.design.property and economy.model.design.property.assumed:
        found.append("The stock of property is assumed, not measured.")
    return found
