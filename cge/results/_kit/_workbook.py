"""A workbook that is ready to hand on: a sheet for each table, and Excel's own charts beside it."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from functools import cache
from itertools import zip_longest
from pathlib import Path
from typing import Any

from cge._errors import InputError
from cge.results._kit._canvas import GRID, INK, MUTED, colour
from cge.results._kit._charts import Bars, Chart, Lines, Sankey, Series, Stacks
from cge.results._kit._language import Language, printable
from cge.results._kit._table import Badge, Cell, Column, Plot, Table

HEADER_ROW = 3  # below the title, the unit and the note
_MOST_ROWS, _MOST_COLUMNS = 1_048_576 - HEADER_ROW - 1, 16_384
_WIDEST = 60
_TONES = {"good": "#d9f0e6", "mixed": "#fcefcf", "bad": "#fadfd0", "plain": "#eceff2"}
_CHART_TYPES = {
    "bars": {"type": "bar"},
    "stacks": {"type": "bar", "subtype": "stacked"},
    "lines": {"type": "scatter", "subtype": "straight"},
}


def write_workbook(path: Path, items: Iterable[Table | Chart], say: Language) -> None:
    """A chart becomes a sheet of its figures. With more than three sheets, the first lists the rest."""
    import xlsxwriter

    tables = [item if isinstance(item, Table) else tabulate(item, say) for item in items]
    content = io.BytesIO()  # so that a failure to write is a plain OSError
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        book = _Book(workbook, say)
        contents = book.add_sheet(say("kit.contents")) if len(tables) > 3 else None
        names = [book.add_table(table) for table in tables]
        if contents:
            book.list_sheets(contents, names, tables)
    path.write_bytes(content.getvalue())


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


class _Book:
    def __init__(self, workbook: Any, say: Language) -> None:
        self.workbook, self.say = workbook, say
        self.taken = {"history"}  # Excel keeps this name for itself
        usual = {"valign": "top", "align": "right" if say.rtl else "left"}
        self.style = cache(lambda **properties: workbook.add_format(usual | properties))

    def add_sheet(self, title: str, short: str = "") -> Any:
        """Under the nearest name that Excel allows: unique, 31 characters, and none of []:*?/\\."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\']", " ", printable(short or title)).split()) or "_"
        name, count = stem[:31].rstrip(), 1
        while name.lower() in self.taken:
            count += 1
            name = f"{stem[:26].rstrip()} {count}"
        self.taken.add(name.lower())
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_landscape()
        sheet.set_paper(9)  # A4
        sheet.fit_to_pages(1, 0)
        if self.say.rtl:
            sheet.right_to_left()
        sheet.write_string(0, 0, printable(title), self.style(bold=True, font_size=14, font_color=INK))
        return sheet

    def list_sheets(self, contents: Any, names: Sequence[str], tables: Sequence[Table]) -> None:
        contents.set_column(0, 0, 100)
        link = self.style(font_color=colour(0), underline=1)
        for row, (name, table) in enumerate(zip(names, tables, strict=True), start=2):
            contents.write_url(row, 0, f"internal:'{name}'!A1", link, printable(table.title or name))

    def add_table(self, table: Table) -> str:
        if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                f'The table "{table.title}" is too large for Excel, which holds {_MOST_ROWS:,} rows and '
                f"{_MOST_COLUMNS:,} columns. Choose another format."
            )
        sheet = self.add_sheet(table.title, table.name)
        for row, text in enumerate([table.unit, table.note], start=1):
            if text:
                sheet.write_string(row, 0, printable(text), self.style(font_color=MUTED))
        for at, (column, numeric) in enumerate(zip(table.heads, table.numeric, strict=True)):
            self._add_column(sheet, table, at, column, numeric)
        sheet.freeze_panes(HEADER_ROW + 1, 1)
        sheet.repeat_rows(HEADER_ROW)
        down = 0
        for plot in table.plots if table.rows else ():
            if plot.columns:
                chart, height = self._chart(sheet.name, table, plot)
                sheet.insert_chart(HEADER_ROW + 1, len(table.columns) + 1, chart, {"y_offset": down})
                down += height + 12
        return sheet.name

    def _add_column(self, sheet: Any, table: Table, at: int, column: Column, numeric: bool) -> None:
        cells = [row[at] for row in table.rows]
        align = {"align": "right"} if numeric else {"indent": min(at, 1)}
        head = self.style(bold=True, font_color="#ffffff", bg_color="#17405c", text_wrap=True, **align)
        sheet.write_string(HEADER_ROW, at, printable(column.label), head)
        longest = max((len(c if isinstance(c, str) else f"{c or 0:,.2f}") for c in cells), default=0)
        sheet.set_column(at, at, min(max(longest, min(len(column.label), 22), 9) + 3, _WIDEST))
        for row, cell in enumerate(cells):
            look = {**align, "bottom": 1, "bottom_color": GRID, "bold": row >= len(cells) - table.totals}
            place = (HEADER_ROW + 1 + row, at)
            if isinstance(cell, str):
                tone = {"bg_color": _TONES[cell.tone]} if isinstance(cell, Badge) else {}
                style = self.style(**look, **tone, text_wrap=len(cell) > _WIDEST, num_format="@")
                sheet.write_string(*place, printable(cell), style)
            elif cell is None or math.isnan(cell):
                sheet.write_blank(*place, None, self.style(**look))
            elif math.isinf(cell):
                sheet.write_string(*place, self.say.number(cell), self.style(**look))
            else:
                sheet.write_number(*place, cell, self.style(**look, num_format=_number_format(cell, column)))

    def _chart(self, sheet: str, table: Table, plot: Plot) -> tuple[Any, int]:
        chart = self.workbook.add_chart(_CHART_TYPES[plot.kind])
        first, last = HEADER_ROW + 1, HEADER_ROW + len(table.rows) - table.totals
        for index, at in enumerate(plot.columns):
            ink = {"color": colour(index)}
            look = {"line": {**ink, "width": 2}} if plot.kind == "lines" else {"fill": ink, "gap": 60}
            cells = {
                "categories": [sheet, first, plot.x, last, plot.x],
                "values": [sheet, first, at, last, at],
            }
            chart.add_series({"name": [sheet, HEADER_ROW, at], **cells, **look})
        # xlsxwriter reads a title that looks like "=Sheet!A1" as a formula; a zero-width space stops it.
        title = re.sub(r"(?<=!)|^(?==)", "\u200b", printable(plot.title or table.title))
        chart.set_title({"name": title, "name_font": {"size": 12}})
        chart.set_legend({"position": "bottom", "none": len(plot.columns) < 2})
        grid = {"major_gridlines": {"visible": True, "line": {"color": GRID}}, "num_format": "General"}
        if plot.kind == "lines":
            chart.set_x_axis({"label_position": "low", "num_format": "General"})
            chart.set_y_axis(grid)
            height = 300
        else:
            chart.set_x_axis({**grid, "reverse": self.say.rtl})
            chart.set_y_axis({"reverse": True, "label_position": "low", "interval_unit": 1})
            bars = 1 if plot.kind == "stacks" else len(plot.columns)
            height = 140 + len(table.rows) * (10 + 12 * bars)
        chart.set_size({"width": 620, "height": height})
        return chart, height


def _number_format(value: float, column: Column) -> str:
    decimals = column.decimals
    if decimals is None:
        if float(value).is_integer():
            return "0" if abs(value) < 10_000 else "#,##0"  # a year has no comma
        if abs(value) < 1e-4:
            return "0.000E+00"
        decimals = max(0, 3 - math.floor(math.log10(abs(value))))
    plain = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"+{plain};-{plain};{plain}" if column.signed else plain
