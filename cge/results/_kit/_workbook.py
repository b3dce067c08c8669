"""A workbook that is ready to hand on: a sheet for each table, and Excel's own charts beside it."""

import io
import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from itertools import accumulate, zip_longest
from pathlib import Path
from typing import Any

from cge._errors import InputError
from cge.results._kit._canvas import GRID, INK, MUTED, colour
from cge.results._kit._charts import Bars, Chart, Lines, Sankey, Series, Stacks
from cge.results._kit._language import Language, printable
from cge.results._kit._table import Badge, Cell, Column, Plot, Table

HEADER_ROW = 3  # below the title, the unit and the note
_MOST_ROWS, _MOST_COLUMNS = 1_048_576 - HEADER_ROW - 1, 16_384
_WIDEST, _NOTE_WIDTH, _PAGE_WIDTH = 60, 100, 220  # in letters
_FILTER_FROM, _MATRIX_FROM = 25, 30  # rows, and columns
_ROW_PIXELS = 20
_TONES = {"good": "#d9f0e6", "mixed": "#fcefcf", "bad": "#fadfd0", "plain": "#eceff2"}
_CHART_TYPES = {
    "bars": {"type": "bar"},
    "stacks": {"type": "bar", "subtype": "stacked"},
    "lines": {"type": "scatter", "subtype": "straight"},
}


@dataclass(frozen=True)
class Gallery:
    """Charts on one sheet, one under another, each beside its figures."""

    title: str
    charts: Sequence[Chart]
    note: str = ""


def write_workbook(path: Path, items: Iterable[Table | Chart | Gallery], say: Language) -> None:
    """A chart becomes a sheet of its figures. With more than three sheets, the first lists the rest."""
    import xlsxwriter

    sheets = [tabulate(item, say) if isinstance(item, Chart) else item for item in items]
    content = io.BytesIO()  # so that a failure to write is a plain OSError
    with xlsxwriter.Workbook(content, {"in_memory": True}) as workbook:
        book = _Book(workbook, say)
        contents = book.add_sheet(say("kit.contents")) if len(sheets) > 3 else None
        names = [book.add_table(s) if isinstance(s, Table) else book.add_gallery(s) for s in sheets]
        if contents:
            book.list_sheets(contents, names, [sheet.title for sheet in sheets])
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

    def list_sheets(self, contents: Any, names: Sequence[str], titles: Sequence[str]) -> None:
        contents.set_column(0, 0, 100)
        link = self.style(font_color=colour(0), underline=1)
        for row, (name, title) in enumerate(zip(names, titles, strict=True), start=2):
            contents.write_url(row, 0, f"internal:'{name}'!A1", link, printable(title or name))

    def add_table(self, table: Table) -> str:
        if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                f'The table "{table.title}" is too large for Excel, which holds {_MOST_ROWS:,} rows and '
                f"{_MOST_COLUMNS:,} columns. Choose another format."
            )
        sheet = self.add_sheet(table.title, table.name)
        widths = [_width(head, [row[at] for row in table.rows]) for at, head in enumerate(table.heads)]
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        self._add_block(sheet, table, 0, widths)
        sheet.freeze_panes(HEADER_ROW + 1, table.frozen)
        sheet.repeat_rows(HEADER_ROW)
        if sum(widths) > _PAGE_WIDTH:  # shrunk onto one page, it could not be read
            sheet.fit_to_pages(math.ceil(sum(widths) / _PAGE_WIDTH), 0)
            sheet.repeat_columns(0, table.frozen - 1)
        if len(table.rows) > _FILTER_FROM and not (table.totals or table.plots):
            sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table.rows), len(widths) - 1)
        return sheet.name

    def add_gallery(self, gallery: Gallery) -> str:
        sheet = self.add_sheet(gallery.title)
        tables = [tabulate(chart, self.say) for chart in gallery.charts]
        widths = [34, *[13] * (max((len(table.columns) for table in tables), default=1) - 1)]
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        self._add_note(sheet, 1, gallery.note, widths)
        tops = [3]
        for table in tables:
            sheet.write_string(tops[-1], 0, printable(table.title), self.style(bold=True, font_size=12))
            tops.append(self._add_block(sheet, table, tops[-1], widths) + 2)
        sheet.set_h_pagebreaks(tops[1:-1])
        return sheet.name

    def _add_block(self, sheet: Any, table: Table, top: int, widths: Sequence[float]) -> int:
        """All of a table but its title, which is in row `top`. Returns the first free row."""
        self._add_note(sheet, top + 1, table.unit, widths)
        self._add_note(sheet, top + 2, table.note, widths)
        for at, (column, numeric) in enumerate(zip(table.heads, table.numeric, strict=True)):
            self._add_column(sheet, table, (top + HEADER_ROW, at), column, numeric)
        down = 0
        for plot in table.plots if table.rows else ():
            if plot.columns:
                chart, height = self._chart(sheet.name, table, plot, top + HEADER_ROW)
                sheet.insert_chart(top + HEADER_ROW + 1, len(table.columns) + 1, chart, {"y_offset": down})
                down += height + 12
        return top + HEADER_ROW + 1 + max(len(table.rows), math.ceil(down / _ROW_PIXELS))

    def _add_note(self, sheet: Any, row: int, text: str, widths: Sequence[float]) -> None:
        """A long note is wrapped over the first columns, or it would run off the screen and the page."""
        if len(text) > _NOTE_WIDTH:
            reach = list(accumulate([*widths, *[9] * 12]))
            last = max(1, next(at for at, width in enumerate(reach) if width >= _NOTE_WIDTH))
            wrapped = self.style(font_color=MUTED, text_wrap=True)
            sheet.merge_range(row, 0, row, last, "", wrapped)
            sheet.write_string(row, 0, printable(text), wrapped)
            sheet.set_row(row, min(15 * math.ceil(len(text) / reach[last]) + 3, 400))
        elif text:
            sheet.write_string(row, 0, printable(text), self.style(font_color=MUTED))

    def _add_column(
        self, sheet: Any, table: Table, corner: tuple[int, int], column: Column, numeric: bool
    ) -> None:
        top, at = corner
        align = {"align": "right"} if numeric else {"indent": min(at, 1)}
        head = self.style(bold=True, font_color="#ffffff", bg_color="#17405c", text_wrap=True, **align)
        sheet.write_string(top, at, printable(column.label), head)
        is_matrix, first_total = len(table.columns) > _MATRIX_FROM, len(table.rows) - table.totals

        @cache
        def style(bold: bool, **more: Any) -> Any:
            rule = {} if is_matrix else {"bottom": 1, "bottom_color": GRID}
            return self.style(**align, **rule, bold=bold, **more)

        if is_matrix:  # most of its cells are blank, and ruling each would take seconds
            sheet.hide_gridlines(0)
        for row, cells in enumerate(table.rows):
            cell, bold, place = cells[at], row >= first_total, (top + 1 + row, at)
            if isinstance(cell, str) and cell:
                tone = {"bg_color": _TONES[cell.tone]} if isinstance(cell, Badge) else {}
                text = style(bold, **tone, text_wrap=len(cell) > _WIDEST, num_format=_text_format(cell))
                sheet.write_string(*place, printable(cell), text)
            elif cell is None or isinstance(cell, str) or math.isnan(cell):
                if not is_matrix:
                    sheet.write_blank(*place, None, style(bold))
            elif math.isinf(cell):
                sheet.write_string(*place, self.say.number(cell), style(bold))
            else:
                sheet.write_number(*place, cell, style(bold, num_format=_number_format(cell, column)))

    def _chart(self, sheet: str, table: Table, plot: Plot, top: int) -> tuple[Any, int]:
        chart = self.workbook.add_chart(_CHART_TYPES[plot.kind])
        first, last = top + 1, top + len(table.rows) - table.totals
        for index, at in enumerate(plot.columns):
            ink = {"color": colour(index)}
            look = {"line": {**ink, "width": 2}} if plot.kind == "lines" else {"fill": ink, "gap": 60}
            cells = {
                "categories": [sheet, first, plot.x, last, plot.x],
                "values": [sheet, first, at, last, at],
            }
            chart.add_series({"name": [sheet, top, at], **cells, **look})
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


def _width(column: Column, cells: Sequence[Cell]) -> float:
    texts = [len(cell) for cell in cells if isinstance(cell, str)]
    largest = max((abs(c) for c in cells if not isinstance(c, str | None) and math.isfinite(c)), default=0)
    longest = max([*texts, len(f"{-largest:,.{column.decimals or 2}f}"), min(len(column.label), 22), 9])
    return min(longest + 3, _WIDEST if longest < 2 * _WIDEST else _NOTE_WIDTH)


def _text_format(text: str) -> str:
    """As text, a name stays one even when it is edited. But old Excel shows a long text cell as ####."""
    return "@" if len(text) < 256 else "General"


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
