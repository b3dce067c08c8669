"""Choices a sweep's stored draws into its tables, and says what a reader must know about them."""

from collections.abc import Collection, Iterable, Sequence
from typing import Any

import numpy as np

from cge.common import Message
from cge.scenarios.running.experiment import Experiment
from cge.scenarios.running.outcome import Records, change_pct
from cge.scenarios.sweep import fans, importance, intervals
from cge.scenarios.sweep.draws import Draws
from cge.scenarios.sweep.job import Job, Kind, Part
from cge.scenarios.sweep.parquet import Failures
from cge.scenarios.sweep.points import shown
from cge.scenarios.sweep.store import Store

_RANGES = ("scenario", "parameter", "distribution", "low", "high", "central", "source")
_RESULT = ("variable", "account", "by", "base", "value", "change_pct")
# No setting may take the name of a column that stands beside it.
RESERVED = ("scenario", "draw", "point", "reason", *_RESULT)


class Tables:
    """A sweep's tables, filled scenario by scenario. Each step returns its warnings."""

    def __init__(self, job: Job, paths: Records | None = None) -> None:
        """`paths` is the central case's table of that name, in a dynamic study."""
        self._job, self._paths = job, paths or Records((), ())
        drawn, swept = ([dimension.name for dimension in job.dimensions[kind]] for kind in ("draws", "grid"))
        self._columns = {
            "ranges": _RANGES,
            "intervals": intervals.COLUMNS,
            "fans": fans.COLUMNS,
            "importance": importance.COLUMNS,
            "failures": ("scenario", "draw", "reason", *drawn),
            "grid": ("scenario", *swept, *_RESULT),
            "grid_failures": ("scenario", "point", "reason", *swept),
        }
        self._rows: dict[str, list[Sequence[Any]]] = {name: [] for name in self._columns}

    def records(self) -> dict[str, Records]:
        """The tables that have rows. With draws, an empty table of failures says that there were none."""
        kept = [
            name for name, rows in self._rows.items() if rows or (name == "failures" and self._rows["ranges"])
        ]
        return {name: Records(self._columns[name], self._rows[name]) for name in kept}

    def add_draws(
        self, draws: Draws, parts: Iterable[Part], experiment: Experiment, explain: Collection[str] | None
    ) -> list[Message]:
        self._add_ranges(draws, experiment)
        places = importance.explained(draws.keys, explain)
        sample, warnings, notes, failed = [], list[Message](), list[Message](), 0
        fan = fans.Fans(draws, self._paths)
        with draws.store.scratch() as file, draws.store.scratch() as second:
            by_year = intervals.ScratchTable(second, fan.width)
            scratch = intervals.ScratchTable(file, len(draws.keys))
            for batch in map(draws.batch, parts):
                room = importance.ENOUGH_DRAWS - scratch.count
                with draws.store.writing():
                    scratch.add(batch.change)
                    by_year.add(fan.measured(*batch.paths))
                failed += self._add_failures("failures", batch.part, batch.stored.failures)
                warnings = list(dict.fromkeys([*warnings, *batch.stored.warnings]))
                if room > 0:
                    sample.append(np.hstack([batch.settings, batch.change[:, places]])[:room].copy())
                    # As early as can be, while workers are still busy.
                    if len(batch.change) >= room or scratch.count + failed == self._job.sweep.draws:
                        notes = self._add_importance(draws, experiment, places, np.vstack(sample))
            self._rows["intervals"] += intervals.intervals(draws, scratch, self._job.sweep.interval)
            self._rows["fans"] += fan.rows(by_year, self._job.sweep.interval)
        return [*_count(failed, failed + scratch.count, "draws"), *notes, *_in_some_draws(warnings)]

    def add_grid(self, store: Store, parts: Iterable[Part], experiment: Experiment) -> list[Message]:
        warnings, failed, total = [], 0, 0
        for part in parts:
            stored = store.load(part, *_RESULT[:-1])
            rows = stored.rows.sort_by("draw")
            changes = change_pct(rows["base"].to_numpy(), rows["value"].to_numpy()).tolist()
            points = [(experiment.scenario.name, *self._settings(part, i)) for i in range(len(part.values))]
            columns = (
                column.cast("string") if name in _RESULT[:3] else column
                for name, column in zip(rows.column_names, rows.columns, strict=True)
            )
            for number, *result, change in zip(*(c.to_pylist() for c in columns), changes, strict=True):
                self._rows["grid"].append(
                    (*points[number - part.first], *result, change if result[3] else None)
                )
            failed += self._add_failures("grid_failures", part, stored.failures)
            total += len(part.values)
            warnings += stored.warnings
        return [*_count(failed, total, "grid"), *_at_some_points(warnings)]

    def _settings(self, part: Part, row: int) -> list[Any]:
        """The settings of one draw or point, blank where a dimension does not move in the scenario."""
        varied = self._job.varied(part.kind, part.scenario)
        return [
            shown(varied[i], value) if i in varied else None
            for i, value in enumerate(part.values[row].tolist())
        ]

    def _add_failures(self, table: str, part: Part, failures: Failures) -> int:
        name = self._job.scenarios[part.scenario].name
        self._rows[table] += [
            (name, n, failures[n], *self._settings(part, n - part.first)) for n in sorted(failures)
        ]
        return len(failures)

    def _add_ranges(self, draws: Draws, experiment: Experiment) -> None:
        source = "assumed" if self._job.sweep.assumed else ""
        for dimension in draws.dimensions.values():
            block = dimension.block
            values = {1.0} if block.relative else set(dimension.central(experiment))
            central = values.pop() if len(values) == 1 else None
            self._rows["ranges"].append(
                (draws.name, dimension.name, block.distribution, block.low, block.high, central, source)
            )

    def _add_importance(
        self, draws: Draws, experiment: Experiment, places: list[int], sample: Any
    ) -> list[Message]:
        dimensions = list(draws.dimensions.values())
        active = [i for i, dimension in enumerate(dimensions) if dimension.matters(experiment)]
        if len(active) > importance.MOST_SETTINGS:
            return [
                Message(
                    "sweep.not_ranked",
                    "Settings are ranked by importance only if there are {most} or fewer.",
                    most=importance.MOST_SETTINGS,
                )
            ]
        if len(sample) < (needed := importance.draws_needed(len(active))):
            return [
                Message(
                    "sweep.too_few_to_rank",
                    "Ranking the settings by importance needs {needed:,} solved draws or more.",
                    needed=needed,
                )
            ]
        if active:
            names, keys = [dimensions[i].name for i in active], [draws.keys[i] for i in places]
            found = importance.importance(names, sample[:, active], keys, sample[:, len(dimensions) :])
            self._rows["importance"] += [(draws.name, *row) for row in found]
        return []


def _count(failed: int, total: int, kind: Kind) -> list[Message]:
    if not failed:
        return []
    if kind == "grid":
        return [
            Message(
                "sweep.points_failed",
                "{failed:,} of the grid's {total:,} points failed. The grid_failures table says why.",
                failed=failed,
                total=total,
            )
        ]
    return [
        Message(
            "sweep.draws_failed",
            "{failed:,} of {total:,} draws failed. Intervals and shares cover only the {solved:,} that "
            "solved, and so may leave out the extremes. The failures table says why.",
            failed=failed,
            total=total,
            solved=total - failed,
        )
    ]


def _in_some_draws(warnings: Iterable[Message]) -> list[Message]:
    return [
        Message("sweep.in_some_draws", "In some draws: {warning}", warning=warning)
        for warning in dict.fromkeys(warnings)
    ]


def _at_some_points(warnings: Iterable[Message]) -> list[Message]:
    return [
        Message("sweep.at_some_points", "At some points of the grid: {warning}", warning=warning)
        for warning in dict.fromkeys(warnings)
    ]
