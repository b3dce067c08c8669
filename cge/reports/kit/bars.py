"""Draws grouped and stacked bars."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from cge.common import MISSING
from cge.reports.kit.canvas import INK, LINE, MUTED, Axis, Canvas, colour, text_width, wrapped
from cge.reports.kit.charts import Bars, Series, Stacks, finite

_GAP = 9
_LABEL_ROOM = 270  # or about half of a narrow chart
_LEAST_LABEL, _LEAST_AXIS = 80, 50
_SMALL = 11
_FALL = colour(5)  # sets the short bars of a narrow chart apart by their sign


def draw_bars(canvas: Canvas, chart: Bars, top: float) -> float:
    thickness, gap = (16, _GAP) if len(chart.series) == 1 else (13, 15)
    if canvas.is_narrow:
        thickness, gap = 13, 4
    values = [value for series in chart.series for part in series.parts for value in part]
    top = canvas.legend(top, [series.name for series in chart.series])
    figures = [_figures(canvas, series, chart.decimals) for series in chart.series]
    room = max((text_width(figure, canvas.legible(_SMALL)) for row in figures for figure in row), default=0)
    axis, middles, bottom = _frame(canvas, chart, values, top, thickness * len(chart.series) + gap, room)
    for index, series in enumerate(chart.series):
        for row, (value, interval) in enumerate(zip(series.values, series.intervals, strict=True)):
            y = middles[row] + (index - len(chart.series) / 2) * thickness
            middle = y + (thickness - 1) / 2
            if not math.isfinite(value):
                canvas.text(axis(0) + 4, middle, MISSING, size=_SMALL, ink=MUTED)
                continue
            fill = _FALL if canvas.is_narrow and len(chart.series) == 1 and value < 0 else colour(index)
            canvas.box(axis(0), axis(value), y, thickness - 1, fill, _tip(canvas, chart, row, index))
            if len(finite(interval)) == 2:
                _whisker(canvas, axis(interval[0]), axis(interval[1]), middle)
            reach = [axis(end) for end in (0, value, *finite(interval))]
            is_before = (value < 0) != canvas.mirrored
            x, anchor = (min(reach) - 4, "end") if is_before else (max(reach) + 4, "start")
            canvas.text(x, middle, figures[index][row], anchor, size=_SMALL, ink=MUTED)
    return bottom


def draw_stacks(canvas: Canvas, chart: Stacks, top: float) -> float:
    thickness = 20
    rows = [[series.values[row] for series in chart.series] for row in range(len(chart.labels))]
    ends = [sum(v for v in finite(row) if v * sign > 0) for row in rows for sign in (1, -1)]
    top = canvas.legend(top, [series.name for series in chart.series])
    axis, middles, bottom = _frame(canvas, chart, ends, top, thickness + _GAP, 12)
    for row, values in enumerate(rows):
        y = middles[row] - thickness / 2
        reached = {True: 0.0, False: 0.0}
        for index, value in enumerate(values):
            if not value or not math.isfinite(value):
                continue
            start = reached[value > 0]
            reached[value > 0] += value
            x0, x1 = axis(start), axis(start + value)
            canvas.box(x0, x1, y, thickness, colour(index), _tip(canvas, chart, row, index))
            label = canvas.say.number(value, chart.decimals)
            if text_width(label, canvas.legible(_SMALL)) + 6 < abs(x1 - x0):
                ink = _ink_on(colour(index))
                canvas.text((x0 + x1) / 2, y + thickness / 2, label, "middle", size=_SMALL, ink=ink)
    return bottom


def _frame(
    canvas: Canvas, chart: Bars, values: Sequence[float], top: float, row_height: float, room: float
) -> tuple[Axis, list[float], float]:
    """Draws the labels, grid and axis, leaving `room` for a figure beyond each end.

    It gives the axis, the middle of each row, and the next free height. A long label makes its row taller.
    """
    low, high = min([0, *finite(values)]), max([0, *finite(values)])
    below, above = (room + 8 if reaches else 12 for reaches in (low < 0, high > 0 or 0 in values))
    # Labels give way to long figures, since a label can be wrapped and a figure cannot.
    spare = max(canvas.width - below - above - _LEAST_AXIS - 10, _LEAST_LABEL)
    labels = [wrapped(label, min(_LABEL_ROOM, canvas.width * 0.52, spare)) for label in chart.labels]
    edges = list(accumulate((max(row_height, LINE * len(lines) + 2) for lines in labels), initial=top))
    middles, bottom = [(upper + lower) / 2 for upper, lower in pairwise(edges)], edges[-1]
    left = max((text_width(line) for lines in labels for line in lines), default=0) + 10
    squeeze = min((canvas.width - left - 10) / (below + above), 1)  # so that the axis never runs backwards
    below, above = below * squeeze, above * squeeze
    # Numbers grow to the right in Persian too, so only the labels change sides.
    right = canvas.width
    start, end = (right - below, left + above) if canvas.mirrored else (left + below, right - above)
    axis = Axis.over([low, high], start, end, ticks=min(max(int(abs(end - start) / 50), 3), 6))
    # A narrow chart has no room for a scale, and the figure beside each bar serves as one.
    for x, label in () if canvas.is_narrow else axis.ticks(canvas.say):
        canvas.rule((x, top), (x, bottom))
        canvas.text(x, bottom + 11, label, "middle", size=_SMALL, ink=MUTED)
    canvas.rule((axis(0), top), (axis(0), bottom), MUTED)
    for middle, lines in zip(middles, labels, strict=True):
        canvas.label(left - 10, middle, lines, "end")
    return axis, middles, bottom + (2 if canvas.is_narrow else 22)


def _figures(canvas: Canvas, series: Series, decimals: int | None) -> list[str]:
    """The figure beside each bar.

    A figure beyond a whisker would be read as its end, so the interval is spelt out too.
    """
    figures = []
    for value, interval in zip(series.values, series.intervals, strict=True):
        shown, low, high = (canvas.say.number(number, decimals) for number in (value, *interval))
        spelt = canvas.say("kit.interval", value=shown, low=low, high=high)
        figures.append(spelt if len(finite(interval)) == 2 else shown)
    return figures


def _whisker(canvas: Canvas, x0: float, x1: float, y: float) -> None:
    shape = [(x0, y - 3), (x0, y + 3), (x0, y), (x1, y), (x1, y - 3), (x1, y + 3)]
    canvas.line(shape, f'stroke="{INK}" stroke-width="1.2"')


def _tip(canvas: Canvas, chart: Bars, row: int, index: int) -> str:
    series = chart.series[index]
    name = canvas.say("kit.comma").join(filter(None, [chart.labels[row], series.name]))
    return f"{name}: {canvas.say.number(series.values[row])}"


def _ink_on(fill: str) -> str:
    red, green, blue = bytes.fromhex(fill[1:])
    return "#fff" if 0.3 * red + 0.59 * green + 0.11 * blue < 130 else INK
