"""The tables of smoothed paths, forecasts and their posterior bands, each added to a Run."""

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np

from cge.common import Array, Message
from cge.dsge.estimation.data.moments import data_moments, model_moments, moments_grid
from cge.dsge.estimation.output.history import History, responses, with_bands
from cge.dsge.estimation.sampling.diagnostics import shortest_interval
from cge.dsge.grid import Grid
from cge.dsge.numerics.moments import cholesky, moments
from cge.dsge.numerics.simulation import MOST_VALUES, conditional_decomposition
from cge.dsge.results import Run, by_name

BAND = ("mean", "low", "high")
_FEWEST_FOR_A_BAND = 100
_OTHER_UNITS = 25  # a ratio of standard deviations: per cent against fractions would give 100


def add_path(
    run: Run, key: str, title: str, periods: Sequence[Any], names: Sequence[str], path: Array
) -> None:
    run.grids[key] = Grid(title, periods, list(names), path, "period", printed=False)
    run.data[key] = by_name(names, path.T)


def add_bands(
    run: Run,
    key: str,
    title: str,
    rows: Sequence[Any],
    names: Sequence[Any],
    bands: Sequence[Array],
    row_name: str = "period",
) -> None:
    """Adds a path with its bands to a run's tables and data.

    `bands` are the mean and its two ends. A name may be a tuple, which nests in results.json.
    """
    paths, stack = [name if isinstance(name, tuple) else (name,) for name in names], np.dstack(bands)
    columns = [(*path, part) for path in paths for part in BAND]
    run.grids[key] = Grid(title, rows, columns, stack.reshape(len(rows), -1), row_name, printed=False)
    for path, band in zip(paths, stack.transpose(1, 2, 0), strict=True):
        entry = run.data.setdefault(key, {})
        for name in path:
            entry = entry.setdefault(name, {})
        entry |= by_name(BAND, band)


class Tables:
    """Adds the tables of a history to a run.

    `shown` gives the position of each variable that the command lists.
    """

    def __init__(self, run: Run, history: History, shown: dict[str, int], settings: dict[str, Any]) -> None:
        self.run, self.history, self.settings = run, history, settings
        self.names, self.rows = list(shown), list(shown.values())
        self.likelihood, self.series = history.likelihood, history.likelihood.sample.series
        self.shocks = list(self.likelihood.state.system.names.shocks)
        self.labels = self.series.labels

    def _later(self, after: int, count: int) -> list[int | str]:
        return self.series.calendar.later(after).labels(count)

    def data(self) -> None:
        series, calendar = self.series, self.series.calendar
        self.run.notes.append(series.description)
        if self.likelihood.loglinear:
            self.run.notes.append(
                Message("dsge.paths_in_logs", "Paths and moments are for the logs of the variables.")
            )
        self.run.data["sample"] = {
            "source": series.source,
            "periods": self.labels,
            "first": calendar.first,
            "per_year": calendar.per_year,
            "loglinear": self.likelihood.loglinear,
        }
        add_path(self.run, "data", "Data", self.labels, series.names, series.values)

    def moments(self, warn: Callable[[str], None]) -> None:
        """Sets the data's moments beside the model's, and warns if they are far apart.

        Under prefilter or observation_trends, the data are taken without their means or trends.
        """
        fit, space = self.history.fit, self.history.space
        model = model_moments(fit.rule, space.shock_covariance, space.observed, errors=space.error_covariance)
        if self.likelihood.sample.means is not None:
            model[:, 0] = 0
        level = fit.rule.steady[space.observed] * (self.likelihood.sample.means is None)
        data = data_moments(fit.deviations + level)
        self.run.grids["data_moments"] = moments_grid(self.series.names, data, model)
        for row in np.flatnonzero(abs(data[:, 0] - model[:, 0]) > 3 * data[:, 1]):
            warn(
                Message(
                    "dsge.means_differ",
                    "{name} averages {data:.4g} in the data, but {model:.4g} in the model. Check that both "
                    "are in the same units, and demean or detrend the data if the model is in deviations.",
                    name=self.series.names[row],
                    data=data[row, 0],
                    model=model[row, 0],
                ).at(self.run.place.message)
            )
        sizes = np.array([data[:, 1], model[:, 1]])
        for row in np.flatnonzero(sizes.max(axis=0) > _OTHER_UNITS * sizes.min(axis=0)):
            warn(
                Message(
                    "dsge.sizes_differ",
                    "{name} has a standard deviation of {data:.4g} in the data, but {model:.4g} in the "
                    "model. Check that one is not in per cent and the other in fractions.",
                    name=self.series.names[row],
                    data=data[row, 1],
                    model=model[row, 1],
                ).at(self.run.place.message)
            )

    def _smoothed(self, history: History) -> dict[str, tuple[str, list[str], Array]]:
        smoothed = history.smoothed
        paths = {
            "smoothed_variables": (
                "Smoothed variables",
                self.names,
                history.levels(smoothed.states)[:, self.rows],
            ),
            "smoothed_shocks": ("Smoothed shocks", self.shocks, smoothed.shocks),
        }
        if self.history.space.error_covariance.any():
            paths["measurement_errors"] = (
                "Smoothed measurement errors",
                self.series.names,
                smoothed.measurement_errors,
            )
        return paths

    def paths(self) -> None:
        history = self.history
        for key, (title, names, path) in self._smoothed(history).items():
            add_path(self.run, key, title, self.labels, names, path)
        updated = history.levels(history.updated)[:, self.rows]
        add_path(
            self.run, "updated_variables", "Variables given the data so far", self.labels, self.names, updated
        )
        for steps in self.settings.get("filter_step_ahead") or [1] * bool(self.settings.get("filtered_vars")):
            key, title = (
                "filtered_variables" + f"_{steps}" * (steps > 1),
                f"Forecasts made {steps} period(s) earlier",
            )
            periods = self._later(steps, len(self.labels))
            add_path(self.run, key, title, periods, self.names, history.filtered(steps)[:, self.rows])

    def _add_forecast(self, bands: Sequence[Array], level: float, risks: Message) -> None:
        periods = self._later(len(self.labels), len(bands[0]))
        add_bands(self.run, "forecast", "Forecast", periods, self.names, bands)
        self.run.data["forecast_level"] = level
        self.run.notes.append(
            Message(
                "dsge.forecast_bands",
                "The forecast's {level:g}% bands allow for {risks}.",
                level=100 * level,
                risks=risks,
            )
        )

    def forecast(self) -> None:
        if horizon := self.settings.get("forecast"):
            bands = with_bands(self.history.forecast(horizon), self.history.space, self.settings["conf_sig"])
            self._add_forecast(
                [band[:, self.rows] for band in bands],
                self.settings["conf_sig"],
                Message("dsge.shocks_only", "future shocks only"),
            )

    def decomposition(self) -> None:
        parts = self.history.contributions(bool(self.settings.get("init_state")))[:, self.rows]
        parts = np.dstack((parts, parts.sum(axis=2)))
        causes = [*self.shocks, "initial state", "smoothed value"]
        columns = [(name, cause) for name in self.names for cause in causes]
        title, values = "Shock decomposition", parts.reshape(len(parts), -1)
        self.run.grids["shock_decomposition"] = Grid(
            title, self.labels, columns, values, "period", printed=False
        )
        self.run.data["shock_decomposition"] = by_name(
            self.names, [by_name(causes, part) for part in parts.transpose(1, 2, 0)]
        )
        self.run.grids["shares"] = Grid(
            "Each cause's mean absolute contribution",
            self.names,
            causes[:-1],
            abs(parts[:, :, :-1]).mean(axis=0),
        )

    def over_the_posterior(self, pick: Callable[[int], Array], seed: int) -> None:
        """Adds the posterior means and bands of what the options ask for.

        `pick` gives at most so many draws.
        """
        random = np.random.default_rng([seed, 0, 1])
        size = sum(value.size for value in self._asked(self.history, random).values())
        if not size:
            return
        wanted = self.settings.get("sub_draws", self.settings["posterior_max_subsample_draws"])
        draws = pick(min(wanted, max(MOST_VALUES // size, _FEWEST_FOR_A_BAND)))
        found = [self._asked(History(self.likelihood, values), random) for values in draws]
        level, bands = self.settings["mh_conf_sig"], {}
        for key in list(found[0]):
            stack = np.array([one.pop(key) for one in found])
            bands[key] = [stack.mean(axis=0), *shortest_interval(stack, level)]
        self.run.notes.append(
            Message(
                "dsge.posterior_bands",
                "Posterior bands hold {level:g}% of {draws:,} draws.",
                level=100 * level,
                draws=len(draws),
            )
        )
        self._add_posterior(bands)

    def _asked(self, history: History, random: np.random.Generator) -> dict[str, Array]:
        settings, space = self.settings, history.space
        asked: dict[str, Array] = {}
        if settings.get("smoother"):
            asked |= {key: path for key, (_, _, path) in self._smoothed(history).items()}
        if horizon := settings.get("forecast"):
            asked["expected"] = history.forecast(horizon)[:, self.rows]
            asked["forecast"] = history.forecast(horizon, random)[:, self.rows]
        if settings.get("bayesian_irf") and settings["irf"]:
            paths = responses(space, settings["irf"], cholesky(space.shock_covariance))[:, self.rows]
            chosen = [self.shocks.index(shock) for shock in self._irf_shocks]
            asked["irf"] = paths[:, :, chosen].transpose(0, 2, 1).reshape(len(paths), -1)
        if settings.get("moments_varendo"):
            found = moments(history.fit.rule, space.shock_covariance, lags=settings["ar"])
            horizons = settings.get("conditional_variance_decomposition")
            shares: Any = (
                conditional_decomposition(history.fit.rule, space.shock_covariance, horizons)
                if horizons
                else []
            )
            parts = (found.mean, found.std, found.autocorrelation.T, found.decomposition, *shares)
            asked["moments"] = np.column_stack(parts)[self.rows].T  # type: ignore[arg-type]
        return asked

    @property
    def _irf_shocks(self) -> list[str]:
        return self.settings.get("irf_shocks", self.shocks)

    def _add_posterior(self, bands: dict[str, list[Array]]) -> None:
        run, settings = self.run, self.settings
        for key, (title, names, _) in self._smoothed(self.history).items():
            if key in bands:
                add_bands(
                    run, f"posterior_{key}", f"{title}, over the posterior", self.labels, names, bands[key]
                )
        if "forecast" in bands:
            forecast = [bands["expected"][0], *bands["forecast"][1:]]
            self._add_forecast(
                forecast,
                settings["mh_conf_sig"],
                Message("dsge.shocks_and_parameters", "future shocks and doubt about the parameters"),
            )
        if "irf" in bands:
            pairs = [(shock, name) for shock in self._irf_shocks for name in self.names]
            add_bands(
                run,
                "posterior_irf",
                "Impulse responses, over the posterior",
                range(1, settings["irf"] + 1),
                pairs,
                bands["irf"],
            )
        if "moments" in bands:
            horizons = ["", *(f" at {h}" for h in settings.get("conditional_variance_decomposition", ()))]
            statistics = ["mean", "std", *(f"autocorr {lag + 1}" for lag in range(settings["ar"]))]
            statistics += [f"per cent from {shock}{horizon}" for horizon in horizons for shock in self.shocks]
            add_bands(
                run,
                "posterior_moments",
                "Moments, over the posterior",
                statistics,
                self.names,
                bands["moments"],
                "statistic",
            )
            run.data["posterior_moments_rows"] = statistics
