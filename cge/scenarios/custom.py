"""A scenario's Pyomo model, for a user to extend and solve."""

import time
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
from pyomo.core import Constraint, Expression, Param, Var, value
from pyomo.core.expr import identify_variables

from cge.common import Array, InputError, Message, located
from cge.model import VARIABLES, Context, Economy, Key, Model, Term, calibrate, key_of, resolve, unmet_needs
from cge.scenarios.runner import place_of
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Outcome, Run, checks_of, figures
from cge.scenarios.running.warnings import cautions
from cge.scenarios.study.load import load_sam
from cge.scenarios.study.schema import Scenario, Study


@dataclass(frozen=True, eq=False)
class _Origin:
    """What the model was before the user's changes."""

    study: Study
    scenario: Scenario
    context: Context
    results: dict[Key, Term]
    base_values: Array
    base_figures: dict[Key, float]  # as a run would report them
    components: set[str]
    settings: list[tuple[Any, float]]  # every variable and parameter, with its base value


def model_to_extend(study: Study, name: str | None) -> Model:
    """Builds the model at the base year, and sets the named scenario's shocks."""
    if study.dynamics:
        raise InputError(
            Message("custom.one_year", "a Pyomo model holds one year. Use a study without [dynamics].").at(
                study.source()
            )
        )
    scenarios = {scenario.name: scenario for scenario in study.scenarios()}
    if name is None:
        scenario = study.model_copy(update={"scenario": []}).scenarios()[0]
    else:
        scenario = scenarios[
            resolve(name, scenarios, study.source(), Message("custom.its_scenarios", "one of its scenarios"))
        ]
    base = calibrate(load_sam(study))
    with located(*place_of(study, scenario)):
        experiment = Experiment(base, scenario)
        economy, m = experiment.economy, experiment.economy.model
        economy.check_base(experiment.base_year)
    settings = [(item, item.value) for item in _settings(m)]
    base_values = economy.values(experiment.base_year)
    every = figures(economy, range(len(economy.keys)), experiment.base_year, study.output.intermediate_use)
    m._origin = _Origin(
        study,
        scenario,
        economy.context,
        economy.results,
        base_values,
        dict(zip(*every, strict=True)),
        set(m.component_map()),
        settings,
    )
    for item, level in zip(economy.system.inputs, experiment.after.tolist(), strict=True):
        item.set_value(level)
    return m


def solve_extended(m: Model, solver: str) -> Run:
    """Solves the base year, to find the base of what the user added, and then the model as it stands."""
    origin, started = getattr(m, "_origin", None), time.perf_counter()
    if not isinstance(origin, _Origin):
        raise InputError(
            Message("custom.not_ours", "`cge.solve_model` takes a model from `cge.build_model`.")
        )
    added = _added_results(m, origin)
    economy, after = _compile_at_base(m, origin, origin.results | added)
    base_year = economy.solve(economy.system.base_inputs, solver=solver)
    economy.system.check_rank(base_year)
    solution = economy.solve(after, solver=solver, start=base_year)
    economy.system.load(solution)

    before, now = economy.values(base_year), economy.values(solution)
    own = slice(len(origin.base_values))
    keeps_base = np.allclose(before[own], origin.base_values, 1e-7, 1e-7 * min(economy.base.size, 1))
    # With no shock, what moves the base year can only be the policy itself.
    is_policy = not keeps_base and np.array_equal(after, economy.system.base_inputs)
    if is_policy:
        before = np.concatenate([origin.base_values, before[own.stop :]])
    shown = [
        i
        for i, key in enumerate(economy.keys)
        if key in added or VARIABLES[key[0]].topic != "parameters" or before[i] != now[i]
    ]
    warnings, base_error = cautions(economy, solution), np.nan
    keys, base = figures(economy, shown, base_year, origin.study.output.intermediate_use)
    if keeps_base:
        base_error = economy.check_base(base_year)
    elif is_policy:
        at_base = origin.base_figures | _added_at_base(m, origin, added)
        base = np.array([at_base.get(key, figure) for key, figure in zip(keys, base, strict=True)])
        warnings.append(
            Message(
                "python_policy.counted",
                "Your equations move the base year, so they are taken as the policy, and changes count from "
                "the SAM.",
            )
        )
    else:
        warnings.append(
            Message(
                "custom.base_moved",
                "Your equations move the base year, so changes count from there and not from the SAM.",
            )
        )
    outcome = Outcome(
        scenario=origin.scenario,
        economy=economy,
        elasticities=_elasticities(origin.context),
        external=origin.context.external,
        idle=unmet_needs(economy, is_dynamic=False),
        keys=keys,
        base=base,
        value=figures(economy, shown, solution, origin.study.output.intermediate_use)[1],
        checks=checks_of(economy, solution, base_error),
        warnings=[
            *warnings,
            Message(
                "custom.changed",
                "The model was changed in Python, so the study file alone does not reproduce it.",
            ),
        ],
        rebuild_sam=partial(economy.sam, solution),
    )
    return Run(origin.study, economy.base, [outcome], solver, time.perf_counter() - started)


def _settings(m: Model) -> list[Any]:
    """Lists every variable and datum but the elasticities, which apply to the base year as they are set."""
    kept = [p for p in m.component_objects(Param) if p.mutable and p.parent_block() is not m.elasticity]
    return [*m.component_data_objects(Var), *(item for parameter in kept for item in parameter.values())]


def _compile_at_base(m: Model, origin: _Origin, results: dict[Key, Term]) -> tuple[Economy, Array]:
    """Compiles the model at the base year, and gives the inputs as the user set them."""
    as_set = [(item, item.value) for item, _ in origin.settings]
    try:
        _assign(origin.settings)
        economy = Economy(origin.context, results, corners=False)
    finally:
        _assign(as_set)
    return economy, np.array([item.value for item in economy.system.inputs], dtype=float)


def _assign(settings: list[tuple[Any, float]]) -> None:
    for item, level in settings:
        item.set_value(level, **({"skip_validation": True} if item.is_variable_type() else {}))


def _added_results(m: Model, origin: _Origin) -> dict[Key, Term]:
    added = [
        c for c in m.component_objects((Var, Expression)) if c.name.split(".")[0] not in origin.components
    ]
    if clashes := [component.name for component in added if component.name in VARIABLES]:
        raise InputError(
            Message(
                "custom.name_taken",
                'The results already have a variable "{name}". Give yours another name.',
                name=clashes[0],
            )
        )
    return {key_of(component.name, i): item for component in added for i, item in component.items()}


def _added_at_base(m: Model, origin: _Origin, added: dict[Key, Term]) -> dict[Key, float]:
    """Gives what the user added at the SAM's prices and quantities, from the equations that define it."""
    from scipy.optimize import least_squares

    unknowns = [item for item in added.values() if item.is_variable_type() and not item.fixed]
    places = {id(item) for item in unknowns}
    # An equation that sets a freed parameter is the policy, and does not hold in the base year.
    freed = {id(x) for xs in origin.context.parameters.values() for x in xs.values() if not x.fixed}
    equations = []
    for equation in m.component_data_objects(Constraint, active=True):
        inside = {id(item) for item in identify_variables(equation.body)}
        if inside & places and not inside & freed:
            equations.append(equation)

    def gaps(values: Array) -> list[float]:
        _assign(list(zip(unknowns, values.tolist(), strict=True)))
        return [value(equation.body) - value(equation.upper) for equation in equations]

    solved = [(item, item.value) for item in (*(item for item, _ in origin.settings), *unknowns)]
    try:
        _assign(origin.settings)
        if equations:
            start = [item.value for item in unknowns]
            gaps(least_squares(gaps, start, x_scale="jac", ftol=1e-14, xtol=1e-14, gtol=1e-14).x)
        return {key: value(item) for key, item in added.items()}
    finally:
        _assign(solved)


def _elasticities(ctx: Context) -> dict[str, dict[str, float]]:
    mutable = {p.local_name: p.extract_values() for p in ctx.m.elasticity.component_objects(Param)}
    return dict(ctx.elasticities | mutable)
