"""From the values of the unknowns to the solved model, the likelihood and the posterior density."""

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from cge.common import Array, InputError, NoSolution, listing
from cge.dsge.estimation.data.observed import Observed
from cge.dsge.estimation.data.sample import Sample
from cge.dsge.estimation.filtering.frozen_gain import frozen_innovations
from cge.dsge.estimation.filtering.kalman import Filter, Innovations, Singular
from cge.dsge.estimation.filtering.state_space import UNIT_ROOT, FirstPeriod, Start, StateSpace, has_unit_root
from cge.dsge.estimation.posterior.unknowns import Unknown
from cge.dsge.language.errors import Unsupported, placed
from cge.dsge.language.evaluate import numeric
from cge.dsge.numerics.first_order import BlanchardKahn
from cge.dsge.numerics.rule import STABLE_BELOW, Rule
from cge.dsge.state import State


class Fit(NamedTuple):
    """The model at one set of values. `deviations` are the data less the model's means and trends."""

    rule: Rule
    space: StateSpace
    first: FirstPeriod
    slopes: Array
    deviations: Array


class _Covariance:
    """A covariance matrix with some sizes and correlations estimated.

    As in Dynare, a pair that was `given` a correlation keeps it, and any other keeps its covariance.
    """

    def __init__(
        self, calibrated: Array, names: list[str], given: dict[frozenset, float], unknowns: Sequence[Unknown]
    ) -> None:
        self._calibrated, self._sizes = calibrated, np.sqrt(calibrated.diagonal())
        self._correlation = np.array([[given.get(frozenset((a, b)), np.nan) for a in names] for b in names])
        np.fill_diagonal(self._correlation, 1)
        self._estimated = [
            (column, names.index(one.symbols[0]), names.index(one.symbols[-1]))
            for column, one in enumerate(unknowns)
            if one.kind and one.symbols[0] in names
        ]

    def at(self, values: Array) -> Array:
        if not self._estimated:
            return self._calibrated
        sizes, correlation = self._sizes.copy(), self._correlation.copy()
        for column, i, j in self._estimated:
            if i == j:
                sizes[i] = values[column]
            else:
                correlation[i, j] = correlation[j, i] = values[column]
        return np.where(np.isnan(correlation), self._calibrated, correlation * sizes * sizes[:, None])


class Likelihood:
    def __init__(
        self, state: State, sample: Sample, unknowns: Sequence[Unknown], settings: dict[str, Any]
    ) -> None:
        names, self.sample, self.unknowns = state.system.names, sample, list(unknowns)
        self.observables: list[str] = sample.series.names
        self.loglinear = bool(settings.get("loglinear"))
        diffuse = settings.get("diffuse_filter") or settings.get("kalman_algo", 0) > 2
        self.start = Start.DIFFUSE if diffuse else Start(settings["lik_init"])
        self._trends = state.memory(Observed).trends
        self._check_observed(state)
        # A copy that can be sent to another process, and that later statements cannot change.
        self.state = replace(state.copy(), memories={}, random=None, workspace={}, progress=None)
        self.state.options.setdefault(
            "qz_criterium", UNIT_ROOT if self.start is Start.STATIONARY else STABLE_BELOW
        )
        self._columns = [column for column, one in enumerate(unknowns) if not one.kind]
        self._parameters = [names.parameters[one.name] for one in unknowns if not one.kind]
        errors = [[state.measurement.get((a, b), 0.0) for a in self.observables] for b in self.observables]
        correlations = state.correlations
        self._shocks = _Covariance(state.covariance.copy(), list(names.shocks), correlations, unknowns)
        self._errors = _Covariance(np.array(errors), self.observables, correlations, unknowns)
        self.observed = np.array([names.variables[name] for name in self.observables])
        self._needed = np.union1d(state.system.dynamics.states, self.observed).astype(np.intp)
        self._filter = Filter(~np.isnan(sample.series.values))
        self._skipped = int(self._filter.seen[: sample.presample].sum())

    def _check_observed(self, state: State) -> None:
        names = state.system.names
        asked = [(name, row.place, "a trend") for name, row in self._trends.items()]
        asked += [(name, one.place, "a measurement error") for one in self.unknowns for name in one.symbols]
        for name, place, what in asked:
            if name in names.variables and name not in self.observables:
                raise InputError(
                    placed(place, f"only an observable can have {what}, and {name} is not in varobs.")
                )
        if state.known_shocks and names.deterministic:
            raise Unsupported("paths of varexo_det are not supported together with data. Remove them.")

    def fit(self, values: Array, *, whole: bool = False) -> Fit:
        """Solves the model at these values, and sets it beside the data.

        The state holds the lagged and the observed variables, or with `whole` every one.
        """
        parameters = self.state.parameters.copy()
        parameters[self._parameters] = values[self._columns]
        rule = self.state.solve(parameters)
        if self.loglinear:
            rule = rule.in_logs()
        rows = np.arange(len(rule.steady)) if whole else self._needed
        space = StateSpace.of(rule, rows, self._shocks.at(values), self.observed, self._errors.at(values))
        slopes, data = self._slopes(rule), self.sample.series.values
        return Fit(
            rule, space, space.first_period(self.start), slopes, data - self.centre(rule, slopes, len(data))
        )

    def centre(self, rule: Rule, slopes: Array, periods: int) -> Array:
        """Gives what the observables would be without shocks, from the first period of the sample on."""
        sample = self.sample
        level = rule.steady[self.observed] if sample.means is None else sample.means
        if not self._trends:
            return level
        origin = sample.first_obs if sample.means is None else (1 - len(sample.series.values)) / 2
        return level + np.outer(origin + np.arange(periods), slopes)

    def _slopes(self, rule: Rule) -> Array:
        slopes, positions = np.zeros(len(self.observables)), self.state.system.names.parameters
        for name, row in self._trends.items():
            slope = numeric(row.cells[0], lambda one: rule.parameters[positions[one.name]], lambda *_: np.nan)
            if not math.isfinite(slope):
                raise NoSolution(placed(row.place, f"the trend of {name} has no value. Set its parameters."))
            slopes[self.observables.index(name)] = slope
        return slopes

    def innovations(self, values: Array) -> Innovations:
        fit = self.fit(values)
        return self._filter.innovations(fit.space, fit.first, fit.deviations)

    def __call__(self, values: Array) -> float:
        """Gives the log likelihood, or -inf where the model has no unique stable solution."""
        try:
            with np.errstate(all="ignore"):
                total = self._after_presample(self.innovations(values))
        except (NoSolution, InputError, np.linalg.LinAlgError):
            return -math.inf
        return total if math.isfinite(total) else -math.inf

    def _after_presample(self, innovations: Innovations) -> float:
        skipped = innovations.first(self._skipped).log_likelihood() if self._skipped else 0
        return innovations.log_likelihood() - skipped

    def as_dynare_prints(self, values: Array) -> float:
        """Gives the log likelihood as Dynare prints it, or the exact one wherever Dynare's short cut would
        mislead.
        """
        fit, exact = self.fit(values), self(values)
        frozen = self._after_presample(frozen_innovations(fit.space, fit.first, fit.deviations))
        return frozen if math.isclose(frozen, exact, rel_tol=1e-5, abs_tol=0.01) else exact

    def check(self, values: Array) -> None:
        """Raises the reason why there is no likelihood at these values, if there is none."""
        sizes = np.append(self._shocks.at(values).diagonal(), self._errors.at(values).diagonal())
        sources = np.compress(sizes > 0, [*self.state.system.names.shocks, *self.observables]).tolist()
        if len(sources) < (at_once := self._filter.seen.sum(axis=1).max()):
            raise InputError(
                f"there are more observables than shocks: {at_once} observables "
                f"({listing(self.observables)}), but {len(sources)} shock(s) or measurement error(s) with a "
                f"variance ({listing(sources) or 'none'}). The model is then stochastically singular. "
                "Observe fewer variables, or add a shock or a measurement error, such as `stderr "
                f"{self.observables[-1]}` in estimated_params."
            )
        try:
            self.innovations(values)
        except Singular as error:
            raise InputError(
                f"the model predicts {self.observables[error.position]} exactly from the other observables "
                "and the past, so it is stochastically singular. Drop one observable, or add a measurement "
                "error."
            ) from None
        except BlanchardKahn as error:
            if self.start is Start.STATIONARY and (abs(error.roots - 1) < 1e-6).any():
                raise has_unit_root() from None
            raise
        solved = self.fit(values).rule.parameters
        for column, position in zip(self._columns, self._parameters, strict=True):
            if not math.isclose(solved[position], values[column], rel_tol=1e-12):
                raise InputError(
                    placed(
                        self.unknowns[column].place,
                        f"{self.unknowns[column].name} is set by the steady "
                        "state, so it cannot be estimated. Estimate the parameters that it is computed from.",
                    )
                )
        if self(values) == -math.inf:
            raise NoSolution("the likelihood is too small to compute. Check the units of the data.")

    def impose(self, state: State, values: Array) -> None:
        """Writes these values into the state, so that later commands use them, as in Dynare."""
        fit = self.fit(values)
        state.parameters, state.covariance = fit.rule.parameters.copy(), fit.space.shock_covariance.copy()
        for (i, j), value in np.ndenumerate(fit.space.error_covariance):
            if value or (self.observables[i], self.observables[j]) in state.measurement:
                state.measurement[self.observables[i], self.observables[j]] = float(value)
        state.correlations |= {
            frozenset(one.symbols): value
            for one, value in zip(self.unknowns, values.tolist(), strict=True)
            if one.kind == "corr"
        }


class Posterior:
    """The log of likelihood times prior, up to a constant. Without priors it is the log likelihood."""

    def __init__(self, likelihood: Likelihood, tail: float) -> None:
        self.likelihood = likelihood
        self._priors = [(one.prior, *one.support(tail)) for one in likelihood.unknowns]

    def log_prior(self, values: Array) -> float:
        total = 0.0
        for (prior, low, high), value in zip(self._priors, values.tolist(), strict=True):
            if not low <= value <= high:
                return -math.inf
            total += prior.log_density(value) if prior else 0
        return total

    def __call__(self, values: Array) -> float:
        prior = self.log_prior(values)
        return prior + self.likelihood(values) if prior > -math.inf else prior
