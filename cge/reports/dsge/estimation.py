"""The tables and charts of `estimation`, `calib_smoother`, `shock_decomposition` and `forecast`."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from cge.common import Language
from cge.dsge import Grid, Run
from cge.files import Calendar
from cge.reports.kit import Block, Bullets, Column, Details, Lines, Notice, Panel, Series, Table

ESTIMATING = ("estimation", "calib_smoother", "shock_decomposition", "forecast")
MOST_PANELS = 12  # of variables; every parameter is drawn
_HISTORY_SHOWN = 20
_DECIMALS = {"r_hat": 3, "ess": 0, "t": 2}


def estimation_blocks(run: Run, say: Language, labels: Mapping[str, str]) -> list[Block]:
    """Gives what a report shows of the run. `labels` are the long names of variables and shocks."""
    return list(_Exhibits(run, say, labels).blocks())


def _array(grid: Grid) -> Any:
    return np.reshape(grid.values, (len(grid.rows), len(grid.columns)))


def _columns(grid: Grid) -> dict[Any, list[float]]:
    return dict(zip(grid.columns, _array(grid).T.tolist(), strict=True))


class _Exhibits:
    def __init__(self, run: Run, say: Language, labels: Mapping[str, str]) -> None:
        self.run, self.language, self.labels, self.data = run, say, labels, run.data
        self.columns = {key: _columns(grid) for key, grid in run.grids.items()}
        sample = run.data.get("sample", {})
        self.periods = len(sample.get("periods", ()))
        self.calendar = Calendar(sample.get("first", 1), sample.get("per_year", 0))
        # Every exhibit names its data, so that none made from simulated series can pass for real.
        self.source = self.say("source", file=sample["source"]) if sample else ""
        self.unit = self.say("in_logs") if sample.get("loglinear") else ""

    def say(self, key: str, **values: str | float) -> str:
        return self.language(f"estimation.{key}", **values)

    def _name(self, name: str) -> str:
        return self.labels.get(name, name)

    def blocks(self) -> Iterator[Block]:
        yield from self._notices()
        for key, show in {
            "estimates": self._estimates,
            "posterior": self._posterior,
            "densities": self._densities,
            "trace": self._trace,
            "mode_check": self._mode_check,
            "data_moments": self._moments,
            "smoothed_shocks": self._smoothed,
            "forecast": self._forecast,
            "shock_decomposition": self._decomposition,
            "posterior_irf": self._responses,
        }.items():
            if key in self.columns:
                yield from show()
        drawn = ("estimates", "posterior", "densities", "mode_check", "data_moments")
        tables = [self._plain(key, grid) for key, grid in self.run.grids.items() if key not in drawn]
        yield Details(self.say("figures"), tables)
        notes = [*self.data.get("cautions", ()), *self.run.notes]
        yield Details(self.say("notes"), [Bullets([self.language.worded(note) for note in notes])])

    def _notices(self) -> Iterator[Notice]:
        if self.data.get("converged") is False:
            yield Notice(self.say("not_converged"))
        for key in ("not_identified", "weakly_identified"):
            if names := self.data.get(key):
                yield Notice(self.say(key, names=self.language.join(map(self.language.embed, names))))
        if self.data.get("mode_found") is False:
            yield Notice(self.say("no_search"))
        elif np.isnan([*self.data.get("standard_errors", {}).values()]).any():
            yield Notice(self.say("no_peak"))

    def _by_parameter(self, key: str, title: str, note: str, **first: Sequence[str]) -> Table:
        columns: dict[str, Sequence[Any]] = {
            "parameter": self.run.grids[key].rows,
            **first,
            **self.columns[key],
        }
        heads = [Column(self.say(f"head.{name.replace(' ', '_')}"), _DECIMALS.get(name)) for name in columns]
        rows = list(zip(*columns.values(), strict=True))
        return Table(title, heads, rows, note=f"{note} {self.source}".strip(), name=key)

    def _estimates(self) -> Iterator[Block]:
        shapes = [self.say(f"shape.{prior['shape']}") for prior in self.data.get("priors", {}).values()]
        first = {"prior": shapes} if shapes else {}
        yield self._by_parameter("estimates", self.say(self.data["method"]), "", **first)
        keys = ["log_likelihood", *["log_posterior", "laplace", "harmonic_mean"] * bool(shapes)]
        rows = [(self.say(key), self.data[key]) for key in keys if np.isfinite(self.data.get(key, np.nan))]
        heads = [Column(self.say("head.statistic")), Column(self.say("head.value"), 3)]
        yield Table(self.say("fit"), heads, rows, note=self.source, name="fit")

    def _posterior(self) -> Iterator[Block]:
        data, number = self.data, self.language.number
        accepted = self.language.join(number(100 * share, 1) for share in data["acceptance"])
        counts = {key: data[key] for key in ("chains", "draws", "dropped")}
        note = self.say("chains", accepted=accepted, level=100 * data["level"], **counts)
        yield self._by_parameter("posterior", self.say("posterior"), note)

    def _curves(self, key: str, parts: Mapping[str, str], from_zero: bool) -> Lines:
        columns = self.columns[key]
        panels = [
            Panel(
                name,
                [Series(label, columns[name, part]) for part, label in parts.items()],
                columns[name, "value"],
            )
            for name in self.data["parameters"]
        ]
        return Lines(self.say(key), [], panels, note=self.source, from_zero=from_zero)

    def _densities(self) -> Iterator[Block]:
        posterior = self.say("posterior" if "posterior" in self.data else "normal_at_the_mode")
        yield self._curves("densities", {"posterior": posterior, "prior": self.say("head.prior")}, True)

    def _mode_check(self) -> Iterator[Block]:
        parts = ["posterior"] * ("priors" in self.data) + ["likelihood"]
        yield self._curves("mode_check", {part: self.say(f"log_{part}") for part in parts}, False)

    def _trace(self) -> Iterator[Block]:
        chains = self.data["chains"]
        draws = [draw for chain, draw in self.run.grids["trace"].rows if chain == 1]
        step = 1 + len(draws) // 250
        panels = []
        for name, values in self.columns["trace"].items():
            each = enumerate(np.reshape(values, (chains, -1))[:6, ::step].tolist(), 1)
            title = name if name in self.data["parameters"] else self.say("log_posterior")
            panels.append(Panel(title, [Series(self.say("chain", number=at), one) for at, one in each]))
        chart = Lines(self.say("trace"), draws[::step], panels, note=self.source, from_zero=False)
        yield Details(self.say("trace"), [chart])

    def _moments(self) -> Iterator[Block]:
        grid = self.run.grids["data_moments"]
        heads = [self.say(f"head.{key}") for key in ("variable", "source", "mean", "std", "autocorr")]
        heads.append(self.say("head.corr", name=self._name(grid.rows[0][0])))
        rows = [
            (self._name(name), self.say(side), *row)
            for (name, side), row in zip(grid.rows, _array(grid).tolist(), strict=True)
        ]
        yield Table(
            self.say("data_moments"), heads, rows, unit=self.unit, note=self.source, name="data_moments"
        )

    def _chart(
        self, title: str, x: Sequence[float], panels: list[Panel], note: str = "", from_zero: bool = True
    ) -> Lines:
        cut = self.say("first_panels", shown=MOST_PANELS, total=len(panels)) * (len(panels) > MOST_PANELS)
        note = " ".join(filter(None, (note, cut, self.source)))
        return Lines(title, x, panels[:MOST_PANELS], unit=self.unit, note=note, from_zero=from_zero)

    def _band(self, key: str, label: str, *name: str) -> Series:
        return Series(label, *(self.columns[key][*name, part] for part in ("mean", "low", "high")))

    def _level(self, key: str) -> str:
        return self.say("bands", level=100 * self.data[key])

    def _smoothed(self) -> Iterator[Block]:
        for key in ("smoothed_variables", "smoothed_shocks", "measurement_errors"):
            banded, panels = f"posterior_{key}" in self.columns, []
            for name, path in self.columns.get(key, {}).items():
                label = self.say("model")
                series = [self._band(f"posterior_{key}", label, name) if banded else Series(label, path)]
                if key == "smoothed_variables" and name in self.columns["data"]:
                    series.append(Series(self.say("data"), self.columns["data"][name]))
                panels.append(Panel(self._name(name), series))
            if panels:
                note, times = self._level("level") if banded else "", self.calendar.times(self.periods)
                yield self._chart(self.say(key), times, panels, note, key != "smoothed_variables")

    def _forecast(self) -> Iterator[Block]:
        horizon, back, panels = len(self.run.grids["forecast"].rows), min(self.periods, _HISTORY_SHOWN), []
        for name in self.data["forecast"]:
            past = self.columns["smoothed_variables"][name][-back:] if back else []
            lead_in = [*[np.nan] * (back - 1), *past[-1:]]  # the forecast sets out from the last period
            series = [
                Series(
                    self.say("forecast"),
                    *([*lead_in, *part] for part in self._band("forecast", "", name).parts),
                )
            ]
            series += [Series(self.say("sample"), past + [np.nan] * horizon)] if back else []
            panels.append(Panel(self._name(name), series))
        times = self.calendar.later(self.periods - back).times(back + horizon)
        yield self._chart(self.say("forecast"), times, panels, self._level("forecast_level"), False)

    def _decomposition(self) -> Iterator[Block]:
        causes = {"initial state": self.say("initial_state"), "smoothed value": self.say("total")}
        panels = [
            Panel(
                self._name(name),
                [Series(causes.get(cause) or self._name(cause), part) for cause, part in parts.items()],
            )
            for name, parts in self.data["shock_decomposition"].items()
        ]
        title = self.say("shock_decomposition")
        yield self._chart(title, self.calendar.times(self.periods), panels, self.say("deviations"))

    def _responses(self) -> Iterator[Block]:
        for shock, paths in self.data["posterior_irf"].items():
            label = self.say("head.mean")
            panels = [
                Panel(self._name(name), [self._band("posterior_irf", label, shock, name)]) for name in paths
            ]
            title = self.say("responses", shock=self._name(shock))
            yield self._chart(title, self.run.grids["posterior_irf"].rows, panels, self._level("level"))

    def _plain(self, key: str, grid: Grid) -> Table:
        """Makes a table of a grid's figures, under the names of results.json."""
        stubs = [row if isinstance(row, tuple) else (row,) for row in grid.rows]
        heads = [", ".join(column) if isinstance(column, tuple) else column for column in grid.columns]
        rows = [[*map(str, stub), *row] for stub, row in zip(stubs, _array(grid).tolist(), strict=True)]
        title = self.language.texts.get(f"estimation.{key}", grid.title)
        return Table(title, [*grid.row_name.split(", "), *heads], rows, note=self.source, name=key)
