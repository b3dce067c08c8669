"""Draws lines, with bands, in one panel or in small multiples."""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from itertools import groupby

from cge.reports.kit.canvas import BOLD, LINE, MUTED, Axis, Canvas, colour, stroke, text_width, wrapped
from cge.reports.kit.charts import Lines, Panel, Series

_SMALL = 10.5
_HEIGHT_BY_COLUMNS = {1: 290, 2: 200, 3: 156}
_NARROW_HEIGHT = 120


def draw_lines(canvas: Canvas, chart: Lines, top: float) -> float:
    names = list(dict.fromkeys(series.name for panel in chart.panels for series in panel.series))
    top = canvas.legend(top, names, lines=True)
    columns = {0: 1, 1: 1, 2: 2, 4: 2}.get(len(chart.panels), 3)
    width = canvas.width / columns
    titles = [wrapped(panel.title, (width - 16) / BOLD) for panel in chart.panels]
    more = LINE * (max([1, *map(len, titles)]) - 1)  # the room that the longest title needs
    height = (_NARROW_HEIGHT if canvas.is_narrow else _HEIGHT_BY_COLUMNS[columns]) + more
    # Time runs left to right in Persian charts too, so only the order of the panels is mirrored.
    mirrored, canvas.mirrored = canvas.mirrored, False
    for index, panel in enumerate(chart.panels):
        row, column = divmod(index, columns)
        left = width * (columns - 1 - column if mirrored else column)
        canvas.label(
            left + width / 2 + 6, top + row * height + 13 + more / 2, titles[index], "middle", bold=True
        )
        x, y = _frame(canvas, chart, panel, (left, top + row * height + more), (width, height - more))
        for series in panel.series:
            _draw_series(
                canvas, chart, series, [x(v) for v in chart.x_of(panel)], y, names.index(series.name)
            )
    canvas.mirrored = mirrored
    bottom = top + height * math.ceil(len(chart.panels) / columns)
    if not chart.x_label:
        return bottom
    for line in wrapped(chart.x_label, canvas.width):
        canvas.text(canvas.width / 2, bottom + 4, line, "middle", ink=MUTED)
        bottom += LINE
    return bottom + 2


def _frame(
    canvas: Canvas, chart: Lines, panel: Panel, corner: tuple[float, float], size: tuple[float, float]
) -> tuple[Axis, Axis]:
    (left, top), (width, height) = corner, size
    values = [value for series in panel.series for part in series.parts for value in part]
    ceiling, floor = top + (30 if panel.title else 10), top + height - 28
    y = Axis.over([*values, 0] if chart.from_zero else values, floor, ceiling, ticks=round(height / 36))
    ticks = y.ticks(canvas.say)
    start = left + max(40, *(text_width(label, canvas.legible(_SMALL)) + 8 for _, label in ticks))
    x = Axis.over(chart.x_of(panel), start, left + width - 16, ticks=round(width / 60))
    if all(float(value).is_integer() for value in chart.x_of(panel)):
        x = replace(x, step=max(x.step, 1))
    for at, label in ticks:
        canvas.rule((x.start, at), (x.end, at))
        canvas.text(x.start - 5, at, label, "end", size=_SMALL, ink=MUTED)
    for at, label in x.ticks(canvas.say, grouped=False):
        canvas.rule((at, floor + 2), (at, floor + 6), MUTED)
        canvas.text(at, floor + 14, label, "middle", size=_SMALL, ink=MUTED)
    if y.low <= 0 <= y.high:
        canvas.rule((x.start, y(0)), (x.end, y(0)), MUTED)
    return x, y


def _draw_series(canvas: Canvas, chart: Lines, series: Series, xs: list[float], y: Axis, index: int) -> None:
    for band in _unbroken((x, y(low), y(high)) for x, (low, high) in zip(xs, series.intervals, strict=True)):
        outline = [(x, low) for x, low, _ in band] + [(x, high) for x, _, high in reversed(band)]
        canvas.area(outline, colour(index))
    for stretch in _unbroken(zip(xs, map(y, series.values), strict=True)):
        points = [(x, height) for x, height in stretch]
        canvas.line(points, stroke(index), series.name)
        if chart.markers or len(points) == 1:
            for point in points:
                canvas.dot(*point, colour(index))


def _unbroken(points: Iterable[tuple[float, ...]]) -> Iterator[list[tuple[float, ...]]]:
    """The stretches between missing values."""
    for known, stretch in groupby(points, key=lambda point: math.isfinite(sum(point))):
        if known:
            yield list(stretch)
