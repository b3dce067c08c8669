"""Does the work of the commands `estimation`, `calib_smoother`, `shock_decomposition` and `forecast`."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from cge.common import Array, InputError, Message, NoSolution, joined, listing, suggest
from cge.dsge.commands.stoch_simul import initial_states
from cge.dsge.estimation.data.observed import Observed
from cge.dsge.estimation.data.sample import Sample, check_enough, read_sample
from cge.dsge.estimation.estimator import Estimator
from cge.dsge.estimation.filtering.smoother import propagate
from cge.dsge.estimation.filtering.state_space import StateSpace
from cge.dsge.estimation.output.history import History, with_bands
from cge.dsge.estimation.output.summary import Estimation, Summary
from cge.dsge.estimation.output.tables import Tables, add_bands
from cge.dsge.estimation.posterior.likelihood import Likelihood, Posterior
from cge.dsge.estimation.posterior.unknowns import Estimated, Unknown, with_starts
from cge.dsge.estimation.settings import read_settings
from cge.dsge.grid import Grid
from cge.dsge.language.errors import Unsupported
from cge.dsge.language.syntax import Statement
from cge.dsge.numerics.simulation import check_size
from cge.dsge.results import Run
from cge.dsge.solution import Solution, check_covariance
from cge.dsge.state import State

_PARAMETER_SETS = {
    "calibration": Message("dsge.set_calibration", "calibration"),
    "prior_mean": Message("dsge.set_prior_mean", "prior mean"),
    "prior_mode": Message("dsge.set_prior_mode", "prior mode"),
    "posterior_mean": Message("dsge.set_posterior_mean", "posterior mean"),
    "posterior_median": Message("dsge.set_posterior_median", "posterior median"),
    "posterior_mode": Message("dsge.set_posterior_mode", "posterior mode"),
    "mle_mode": Message("dsge.set_mle_mode", "estimates"),
}
_NEED_DRAWS = ("bayesian_irf", "moments_varendo")


@dataclass
class Estimates:
    """What the last `estimation` found: values of its unknowns, by the name of each `parameter_set`."""

    unknowns: list[Unknown] = field(default_factory=list)
    sets: dict[str, Array] = field(default_factory=dict)
    chosen: str = "calibration"  # the set that later commands use


def estimation(state: State, command: Statement) -> Run:
    settings = read_settings(state, command)
    shown = _shown(state, command, settings)
    if not state.memory(Estimated).unknowns:
        if settings.get("smoother") and settings["mode_compute"] == 0:
            return _smoother(state, command, settings | {"parameter_set": "calibration"})
        raise InputError("there is nothing to estimate. Add an estimated_params block before this command.")
    estimator = _set_up(state, settings)
    run, likelihood = Estimation(command.name, command.place), estimator.posterior.likelihood
    mode = estimator.mode()
    summary = Summary(run, estimator, mode)
    summary.at_the_mode()
    sets = {"posterior_mode" if estimator.bayesian else "mle_mode": mode.point}
    if draws := estimator.draws(mode):
        summary.of_the_draws(draws)
        sets |= {
            "posterior_median": np.median(draws.pooled, axis=0),
            "posterior_mean": draws.pooled.mean(axis=0),
        }
    elif unused := [option for option in _NEED_DRAWS if settings.get(option)]:
        state.warn(
            Message(
                "dsge.no_draws",
                "there are no posterior draws, so nothing comes of {options}.",
                options=listing(unused),
            ).at(command.place.message)
        )
    summary.curves(draws)
    # The values that solve a model need not form a convex set, so their mean may not solve it.
    chosen = next(name for name in reversed(sets) if likelihood(sets[name]) > -np.inf)
    kept = state.memory(Estimates)
    kept.unknowns, kept.sets, kept.chosen = likelihood.unknowns, sets, chosen
    tables = _explain(state, run, History(likelihood, sets[chosen]), shown, settings, chosen)
    likelihood.impose(state, sets[chosen])
    tables.moments(state.warn)
    tables.paths()
    if draws:
        tables.over_the_posterior(draws.spaced, state.seed)
    else:
        tables.forecast()
    run.notes += estimator.notes
    return _finished(run, command)


def _set_up(state: State, settings: dict[str, Any]) -> Estimator:
    path = state.system.path
    if (restrictions := path.with_name(f"{path.stem}_prior_restrictions.m")).is_file():
        raise Unsupported(f"{restrictions.name} would change the prior, and is not supported. Move it away.")
    sample, unknowns = read_sample(state, settings), with_starts(state, settings["prior_trunc"])
    _keep_length(state, sample)
    check_enough(state, sample, len(unknowns))
    estimator = Estimator(
        state, Posterior(Likelihood(state, sample, unknowns, settings), settings["prior_trunc"]), settings
    )
    try:
        estimator.posterior.likelihood.check(estimator.start)
    except NoSolution as error:
        values = listing(
            (f"{one.name} = {value:g}" for one, value in zip(unknowns, estimator.start, strict=True)), 40
        )
        advice = (
            "\nThese are the priors' means, unless estimated_params or estimated_params_init gives others: "
            f"{values}."
        )
        raise NoSolution(joined(["at the starting values, ", error.message, advice], "")) from None
    if pinned := [one.name for one in unknowns if one.name in state.overrides]:
        state.warn(
            Message(
                "dsge.set_but_estimated",
                "A value was set for {names}, but estimation replaces it. To keep it, take it out of "
                "estimated_params.",
                names=listing(pinned),
            )
        )
    if used := [one.name for one in unknowns if one.name in state.read]:
        estimator.notes.append(
            Message(
                "dsge.computed_from_estimates",
                "As in Dynare, values that the file computed from {names} stay as they were. To have a "
                "parameter follow the estimates, define it with # in the model.",
                names=listing(used),
            )
        )
    return estimator


def _keep_length(state: State, sample: Sample) -> None:
    """Leaves the sample's length as `nobs` for later commands, as Dynare does."""
    if "nobs" not in state.options:
        state.options["nobs"] = state.memory(Observed).implied_length = len(sample.series.values)


def _shown(state: State, command: Statement, settings: dict[str, Any]) -> dict[str, int]:
    names = state.system.names
    for shock in settings.get("irf_shocks", ()):
        names.position(shock, "shock", command.place)
    observed = state.memory(Observed).names if settings.get("consider_only_observed") else None
    return {
        name: names.position(name, "variable", command.place)
        for name in command.symbols or observed or names.variables
    }


def _explain(
    state: State, run: Run, history: History, shown: dict[str, int], settings: dict[str, Any], chosen: str
) -> Tables:
    tables = Tables(run, history, shown, settings)
    tables.data()
    run.solution = Solution(state.system, history.fit.rule, history.space.shock_covariance.copy())
    run.data["parameter_set"] = chosen
    at = _PARAMETER_SETS[chosen]
    if settings["mode_compute"] == 0 and chosen.endswith("mode"):
        at = Message("dsge.set_shown", "values shown")
    # As in Dynare, a decomposition leaves the parameters as they are.
    if run.command == "shock_decomposition":
        run.notes.append(Message("dsge.paths_use", "Paths use the {values}.", values=at))
    else:
        run.notes.append(
            Message("dsge.all_use", "Paths, moments and later commands use the {values}.", values=at)
        )
    return tables


def _finished(run: Run, command: Statement) -> Run:
    if command.options.get("noprint"):
        run.grids = {name: grid._replace(printed=False) for name, grid in run.grids.items()}
    return run


def calib_smoother(state: State, command: Statement) -> Run:
    state.options["parameter_set"] = "calibration"  # as in Dynare, also for later decompositions
    return _smoother(state, command, read_settings(state, command))


def shock_decomposition(state: State, command: Statement) -> Run:
    settings = read_settings(state, command)
    return _smoother(state, command, {"parameter_set": state.memory(Estimates).chosen} | settings)


def _smoother(state: State, command: Statement, settings: dict[str, Any]) -> Run:
    chosen, run = settings["parameter_set"].lower(), Run(command.name, command.place)
    unknowns, values = _parameter_set(state, chosen)
    likelihood = Likelihood(state, read_sample(state, settings), unknowns, settings)
    likelihood.check(values)
    tables = _explain(
        state, run, History(likelihood, values), _shown(state, command, settings), settings, chosen
    )
    run.data["log_likelihood"] = likelihood.as_dynare_prints(values)
    if command.name == "shock_decomposition":
        tables.decomposition()
    else:
        _keep_length(state, likelihood.sample)
        likelihood.impose(state, values)
        run.notes.append(
            Message("dsge.log_likelihood", "Log likelihood: {value:.6f}.", value=run.data["log_likelihood"])
        )
        tables.moments(state.warn)
        tables.paths()
    if command.name == "estimation":
        tables.forecast()
    return _finished(run, command)


def _parameter_set(state: State, name: str) -> tuple[list[Unknown], Array]:
    if name not in _PARAMETER_SETS:
        raise InputError(f'there is no parameter_set "{name}". {suggest(name, _PARAMETER_SETS)}')
    if name == "calibration":
        return [], np.empty(0)
    unknowns = list(state.memory(Estimated).unknowns.values())
    if name.startswith("prior") and unknowns and unknowns[0].prior:
        return unknowns, np.array([getattr(one.prior, name.removeprefix("prior_")) for one in unknowns])
    unknowns, sets = state.memory(Estimates).unknowns, state.memory(Estimates).sets
    if name not in sets:
        raise InputError(
            f"no earlier command gives parameter_set={name}. Choose from: {listing(['calibration', *sets])}."
        )
    return unknowns, sets[name]


def forecast(state: State, command: Statement) -> Run:
    """Forecasts from histval, or else from the steady state, as Dynare does (its manual says initval)."""
    settings = read_settings(state, command)
    if state.known_shocks and state.system.names.deterministic:
        raise Unsupported("forecast with paths of varexo_det is not supported. Use perfect_foresight_solver.")
    if "periods" in command.options:
        state.options["forecast_periods"] = settings["periods"]
    elif settings.get("periods"):
        check_size(settings["periods"], len(state.levels))
        state.warn(
            Message(
                "dsge.forecast_periods",
                "as in Dynare, forecast keeps periods={periods} from an earlier command.",
                periods=settings["periods"],
            ).at(command.place.message)
        )
    check_covariance(state.covariance)
    rule = state.solve().in_logs() if settings.get("loglinear") else state.solve()
    space = StateSpace.of(rule, np.arange(len(rule.steady)), state.covariance)
    pushes = np.zeros((settings.get("periods") or 5, len(rule.steady)))
    if (start := initial_states(state, rule)) is not None:
        pushes[0] = rule.transition @ start
    elif state.memory(Estimates).sets:
        state.warn(
            Message(
                "dsge.forecast_from_steady_state",
                "as in Dynare, forecast starts from the steady state, and not from the data. To go on "
                "from the end of the sample, give estimation the option forecast=PERIODS.",
            ).at(command.place.message)
        )
    bands = with_bands(rule.steady + propagate(space.transition, pushes), space, settings["conf_sig"])
    run, shown, periods = (
        Run(command.name, command.place),
        _shown(state, command, settings),
        range(1, len(pushes) + 1),
    )
    bands = [band[:, list(shown.values())] for band in bands]
    run.grids["mean"] = Grid("Expected path", periods, list(shown), bands[0], "period")
    add_bands(run, "forecast", "Forecast", periods, list(shown), bands)
    run.data["forecast_level"] = settings["conf_sig"]
    run.notes.append(
        Message(
            "dsge.forecast_first_order",
            "The forecast is of first order, and its {level:g}% bands allow for future shocks.",
            level=100 * settings["conf_sig"],
        )
    )
    return run
