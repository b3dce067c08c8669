"""Charts as plain data. `images` draws them, and `workbook` turns them into Excel's own.

Values are any sequence of floats, a numpy array included. NaN is a missing value, and is not drawn.
"""

import math
from collections.abc import Iterable, Sequence
from dataclasses import KW_ONLY, dataclass, replace
from typing import NamedTuple, Self


@dataclass(frozen=True)
class Series:
    """Named values. `low` and `high` add an interval to each bar, or a band to a line."""

    name: str
    values: Sequence[float]
    low: Sequence[float] | None = None
    high: Sequence[float] | None = None

    def __post_init__(self) -> None:
        if (self.low is None) != (self.high is None):
            raise ValueError(f'series "{self.name}" needs both `low` and `high`, or neither')

    @property
    def parts(self) -> list[Sequence[float]]:
        return [part for part in (self.values, self.low, self.high) if part is not None]

    @property
    def intervals(self) -> list[tuple[float, float]]:
        if self.low is None or self.high is None:
            return [(math.nan, math.nan)] * len(self.values)
        return list(zip(self.low, self.high, strict=True))


@dataclass(frozen=True)
class Chart:
    """What every chart has: `unit` stands under the title, `note` under the chart; `key` names its file.

    `subject` says what was studied, above the unit of a picture that stands alone.
    """

    title: str
    _: KW_ONLY
    unit: str = ""
    note: str = ""
    key: str = ""
    subject: str = ""


@dataclass(frozen=True)
class Bars(Chart):
    """Horizontal bars: a group for each label, and in it a bar for each series."""

    labels: Sequence[str]
    series: Sequence[Series]
    _: KW_ONLY
    decimals: int | None = 2

    def __post_init__(self) -> None:
        _check_lengths(self.series, len(self.labels))

    def largest(self, most: int) -> Self:
        """The same chart with only the `most` largest movers, largest first."""

        def size(row: int) -> float:
            return max(map(abs, finite(s.values[row] for s in self.series)), default=0)

        rows = sorted(range(len(self.labels)), key=size, reverse=True)[:most]
        series = [Series(s.name, *([part[row] for row in rows] for part in s.parts)) for s in self.series]
        return replace(self, labels=[self.labels[row] for row in rows], series=series)


@dataclass(frozen=True)
class Stacks(Bars):
    """One bar for each label, made of the series end to end. Negative parts go the other way."""


@dataclass(frozen=True)
class Panel:
    """One of a chart's small multiples, with its own scale. `x` replaces the chart's."""

    title: str
    series: Sequence[Series]
    x: Sequence[float] | None = None


@dataclass(frozen=True)
class Lines(Chart):
    """Lines over `x`, in one panel or several. A series' name keeps its colour across panels."""

    x: Sequence[float]
    panels: Sequence[Panel]
    _: KW_ONLY
    x_label: str = ""
    from_zero: bool = True
    markers: bool = False

    def __post_init__(self) -> None:
        for panel in self.panels:
            _check_lengths(panel.series, len(self.x_of(panel)))

    def x_of(self, panel: Panel) -> Sequence[float]:
        return self.x if panel.x is None else panel.x


class Flow(NamedTuple):
    source: str
    target: str
    value: float


@dataclass(frozen=True)
class Sankey(Chart):
    """Flows through columns of nodes. The targets of one stage are the sources of the next.

    A name may stand in several columns, as a saver and again as a borrower, and keeps its colour.
    """

    stages: Sequence[Sequence[Flow]]
    _: KW_ONLY
    headings: Sequence[str] = ()
    decimals: int | None = 0

    def __post_init__(self) -> None:
        for source, target, value in (flow for stage in self.stages for flow in stage):
            if not 0 <= value < math.inf:
                raise ValueError(f'the flow from "{source}" to "{target}" is {value}: it must be 0 or more')


def finite(values: Iterable[float]) -> list[float]:
    return [value for value in values if math.isfinite(value)]


def _check_lengths(series: Iterable[Series], length: int) -> None:
    for one in series:
        if any(len(part) != length for part in one.parts):
            raise ValueError(f'series "{one.name}" must have {length} values')
