"""A chart as a table of its figures, and as one of Excel's own charts of that table."""

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import Any

from cge.common import Language, has_rtl_letters, printable
from cge.reports.kit.canvas import GRID, MUTED, colour, text_width
from cge.reports.kit.charts import Bars, Chart, Lines, Sankey, Series, Stacks, finite
from cge.reports.kit.table import Cell, Column, Plot, Table

_WIDTH = 720  # pixels
_LONGEST_TITLE = 255  # that Excel allows
_CHART_TYPES = {
    "bars": {"type": "bar"},
    "stacks": {"type": "bar", "subtype": "stacked"},
    "lines": {"type": "scatter", "subtype": "straight"},
}


def tabulate(chart: Chart, say: Language) -> Table:
    """The figures behind a chart."""
    columns: list[tuple[Column, Sequence[Cell]]] = []

    def add(series: Series, name: str, decimals: int | None = None) -> int:
        labels = [name, say("kit.low", name=name), say("kit.high", name=name)]
        columns.extend((Column(a, decimals), part) for a, part in zip(labels, series.parts, strict=False))
        return len(columns) - len(series.parts)

    plots = []
    if isinstance(chart, Bars):
        columns.append((Column(""), chart.labels))
        drawn = [add(series, series.name or say("kit.value"), chart.decimals) for series in chart.series]
        plots.append(Plot("stacks" if isinstance(chart, Stacks) else "bars", drawn))
    elif isinstance(chart, Lines):
        shared = add(Series("", chart.x), chart.x_label) if any(p.x is None for p in chart.panels) else 0
        for panel in chart.panels:
            x = shared if panel.x is None else add(Series("", panel.x), chart.x_label or panel.title)
            drawn = [add(s, ": ".join(filter(None, [panel.title, s.name]))) for s in panel.series]
            plots.append(Plot("lines", drawn, panel.title, x))
    elif isinstance(chart, Sankey):
        heads = [
            Column(say("kit.source")),
            Column(say("kit.target")),
            Column(say("kit.value"), chart.decimals),
        ]
        flows = [flow for stage in chart.stages for flow in stage]
        columns.extend((head, [flow[at] for flow in flows]) for at, head in enumerate(heads))
    rows = list(zip_longest(*(cells for _, cells in columns)))
    return Table(chart.title, [c for c, _ in columns], rows, unit=chart.unit, note=chart.note, plots=plots)


def native_chart(
    workbook: Any, sheet: str, corner: tuple[int, int], table: Table, plot: Plot, font: str, caution: str = ""
) -> tuple[Any, int]:
    """The chart of a table whose header starts at `corner`, and its height in pixels.

    It is often pasted into a note alone, so an axis gives the unit and the caution's first sentence.
    """
    chart, (top, left) = workbook.add_chart(_CHART_TYPES[plot.kind]), corner
    first, last = top + 1, top + len(table.rows) - table.totals
    for index, at in enumerate(plot.columns):
        ink = {"color": colour(index)}
        look = {"line": {**ink, "width": 2}} if plot.kind == "lines" else {"fill": ink, "gap": 60}
        cells = {
            "categories": [sheet, first, left + plot.x, last, left + plot.x],
            "values": [sheet, first, left + at, last, left + at],
        }
        chart.add_series({"name": [sheet, top, left + at], **cells, **look})
    chart.set_title({"name": _title(plot.title or table.title), "name_font": {"name": font, "size": 12}})
    lines = [_title(text) for text in (table.unit, re.split(r"(?<=\.) ", caution)[0]) if text]
    caption = {
        "name": "\n".join(lines)[:_LONGEST_TITLE],
        "name_font": {"name": font, "size": 8, "bold": False, "color": MUTED},
    }
    extra = 14 * len(lines)  # on both sides: the axis is above the bars, but LibreOffice sets it below
    chart.set_legend({"position": "bottom", "none": len(plot.columns) < 2, "font": {"name": font}})
    grid = {"major_gridlines": {"visible": True, "line": {"color": GRID}}, "num_format": "General"}
    if plot.kind == "lines":
        chart.set_x_axis({"label_position": "low", "num_format": "General", **caption})
        chart.set_y_axis(grid)
        height = 300 + extra
    else:
        labels = {
            "label_position": "low",
            "interval_unit": 1,
            "num_font": {"name": font, "size": 9},
        }
        chart.set_x_axis({**grid, **caption, **_from_zero(table, plot)})
        chart.set_y_axis({"reverse": True, **labels})
        bars = 1 if plot.kind == "stacks" else len(plot.columns)
        height = 140 + 2 * extra + len(table.rows) * (18 + 10 * bars)
        # Left to itself, LibreOffice wraps long labels and then drops every other one.
        room = min(max(text_width(str(row[plot.x])) for row in table.rows) + 24, _WIDTH / 2) / _WIDTH
        above = (70 + extra) / height
        area = {"x": room, "y": above, "width": 0.96 - room, "height": 1 - above - (60 + extra) / height}
        chart.set_plotarea({"layout": area})
    chart.set_size({"width": _WIDTH, "height": height})
    return chart, height


def _title(text: str) -> str:
    """A text that is safe as a chart's title.

    xlsxwriter reads a title that looks like "=Sheet!A1" as a formula; a zero-width space stops it.
    """
    text = re.sub(r"(?<=!)|^(?==)", "\u200b", printable(text))
    return f"\u200f{text}\u200f" if has_rtl_letters(text) else text  # or its last mark jumps to the start


def _from_zero(table: Table, plot: Plot) -> dict[str, int]:
    """Keeps zero on the axis, which Excel leaves off where bars are alike, so that they look far apart."""
    cells = (row[at] for row in table.rows for at in plot.columns)
    signs = {value > 0 for value in finite(c for c in cells if not isinstance(c, str | None)) if value}
    return {"min" if signs.pop() else "max": 0} if len(signs) == 1 else {}
