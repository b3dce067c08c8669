"""A workbook that is ready to hand on: a sheet for each table, and Excel's own charts beside it."""

import io
import math
import re
import textwrap
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import accumulate
from pathlib import Path
from typing import Any

from cge.common import InputError, Language, Message, has_rtl_letters, printable
from cge.reports.kit.canvas import GRID, INK, MUTED, colour
from cge.reports.kit.charts import Chart
from cge.reports.kit.native import native_chart, tabulate
from cge.reports.kit.printing import fit_table, set_paper
from cge.reports.kit.table import Badge, Cell, Column, Table

HEADER_ROW = 3  # below the title, the unit and the note
_MOST_ROWS, _MOST_COLUMNS = 1_048_576 - HEADER_ROW - 1, 16_384
_WIDEST, _FROZEN_WIDTH, _NOTE_WIDTH = 45, 90, 100  # in letters
_FILTER_FROM, _MATRIX_FROM = 25, 30  # rows, and columns
_ROW_PIXELS, _PAGE_ROWS = 20, 56
_TONES = {"good": "#d9f0e6", "mixed": "#fcefcf", "bad": "#fadfd0", "plain": "#eceff2"}


@dataclass(frozen=True)
class Gallery:
    """Charts on one sheet, one under another, each beside its figures."""

    title: str
    charts: Sequence[Chart]
    note: str = ""


def write_workbook(path: Path, items: Iterable[Table | Chart | Gallery], say: Language) -> None:
    """Writes tables and charts as a workbook.

    A chart becomes a sheet of its figures. With more than three sheets, the first lists the rest.
    """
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


class _Book:
    def __init__(self, workbook: Any, say: Language) -> None:
        self.workbook, self.say = workbook, say
        self.taken = {"history"}  # Excel keeps this name for itself
        self.font = say("language.sheet_font")
        usual: dict[str, Any] = {
            "valign": "top",
            "align": "right" if say.rtl else "left",
            "font_name": self.font,
        }
        usual["font_size"] = int(say("language.sheet_font_size"))
        self.style = cache(lambda **properties: workbook.add_format(usual | properties))

    def add_sheet(self, title: str, short: str = "") -> Any:
        """Adds a sheet under the nearest name that Excel allows: unique, short, and with no banned signs."""
        stem = " ".join(re.sub(r"[\[\]:*?/\\']", " ", printable(short or title)).split()) or "_"
        name, count = stem[:31].rstrip(), 1
        while name.lower() in self.taken:
            count += 1
            name = f"{stem[:26].rstrip()} {count}"
        self.taken.add(name.lower())
        sheet = self.workbook.add_worksheet(name)
        sheet.hide_gridlines(2)
        set_paper(sheet)
        if self.say.rtl:
            sheet.right_to_left()
        self._write(sheet, 0, title, bold=True, font_size=14, font_color=INK)
        return sheet

    def list_sheets(self, contents: Any, names: Sequence[str], titles: Sequence[str]) -> None:
        """Lists the sheets, with a link to each.

        LibreOffice garbles a link with both Persian letters and digits, so there a number is the link.
        """
        texts = [title or name for name, title in zip(names, titles, strict=True)]
        is_numbered = any(map(has_rtl_letters, texts))
        for at, width in enumerate([6, 100] if is_numbered else [100]):
            contents.set_column(at, at, width)
        link = self.style(font_color=colour(0), underline=1)
        for number, (name, text) in enumerate(zip(names, texts, strict=True), start=1):
            shown = str(number) if is_numbered else _text(text)
            contents.write_url(number + 1, 0, f"internal:'{name}'!A1", link, shown)
            if is_numbered:
                contents.write_string(number + 1, 1, _text(text), self.style(reading_order=_order(text)))

    def add_table(self, table: Table) -> str:
        if len(table.rows) > _MOST_ROWS or len(table.columns) > _MOST_COLUMNS:
            raise InputError(
                Message(
                    "output.too_large",
                    'The table "{title}" is too large for Excel, which holds {most_rows:,} rows and '
                    "{most_columns:,} columns. Choose another format.",
                    title=table.title,
                    most_rows=_MOST_ROWS,
                    most_columns=_MOST_COLUMNS,
                )
            )
        sheet = self.add_sheet(table.title, table.name)
        widths = [
            head.width or _width(head, [row[at] for row in table.rows]) for at, head in enumerate(table.heads)
        ]
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        self._add_note(sheet, 1, table.unit, widths)
        self._add_note(sheet, 2, table.note, widths, table.printed_columns)
        self._add_cells(sheet, table, (HEADER_ROW, 0), widths)
        self._add_plots(sheet, table, (HEADER_ROW, 0), len(widths) + 1)
        # Frozen columns wider than the window would leave nothing to scroll.
        frozen = max(1, sum(reach <= _FROZEN_WIDTH for reach in accumulate(widths[: table.frozen])))
        sheet.freeze_panes(HEADER_ROW + 1, frozen)
        fit_table(sheet, table, widths, HEADER_ROW)
        if (
            len(table.rows) > _FILTER_FROM
            and all(h.label for h in table.heads)
            and not (table.totals or table.plots)
        ):
            sheet.autofilter(HEADER_ROW, 0, HEADER_ROW + len(table.rows), len(widths) - 1)
        return sheet.name

    def add_gallery(self, gallery: Gallery) -> str:
        """Adds a sheet of charts. Its first column holds them, and only that column is printed."""
        sheet = self.add_sheet(gallery.title)
        tables = [tabulate(chart, self.say) for chart in gallery.charts]
        widths = [_NOTE_WIDTH + 6, 40, *[16] * max((len(table.columns) for table in tables), default=0)]
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        self._add_note(sheet, 1, gallery.note, widths)
        top, breaks = 3, [0]
        for table in tables:
            self._write(sheet, top, table.title, bold=True, font_size=12)
            self._add_note(sheet, top + 1, table.unit, widths)
            self._add_note(sheet, top + 2, table.note, widths)
            self._add_cells(sheet, table, (top + 3, 1), widths[1:])
            covered = self._add_plots(sheet, table, (top + 3, 1), 0, gallery.note)
            bottom = top + 5 + max(len(table.rows), covered)
            breaks += [top] * (bottom - breaks[-1] > _PAGE_ROWS)
            top = bottom
        sheet.set_print_scale(75)
        sheet.print_area(0, 0, top, 0)
        sheet.set_h_pagebreaks(breaks[1:])
        return sheet.name

    def _add_plots(
        self, sheet: Any, table: Table, corner: tuple[int, int], column: int, caution: str = ""
    ) -> int:
        """Adds charts one under another in this column, and returns the number of rows that they cover."""
        down = 0
        for plot in table.plots if table.rows else ():
            if plot.columns:
                chart, height = native_chart(
                    self.workbook, sheet.name, corner, table, plot, self.font, caution
                )
                sheet.insert_chart(corner[0] + (column > 0), column, chart, {"y_offset": down})
                down += height + 12
        return math.ceil(down / _ROW_PIXELS)

    def _write(self, sheet: Any, row: int, text: str, **look: Any) -> None:
        sheet.write_string(row, 0, _text(text), self.style(**look, reading_order=_order(text)))

    def _add_note(
        self, sheet: Any, row: int, text: str, widths: Sequence[float], most: int | None = None
    ) -> None:
        """Adds a note. A long one is wrapped over the first columns, or it would run off the page."""
        reach = list(accumulate([*widths, *[9] * 12][:most]))
        if is_long := len(text) > min(_NOTE_WIDTH, reach[-1]):
            if last := next((at for at, width in enumerate(reach) if width >= _NOTE_WIDTH), len(reach) - 1):
                sheet.merge_range(row, 0, row, last, "", self.style())
            _make_room(sheet, row, _lines(text, reach[last]))
        if text:
            self._write(sheet, row, text, font_color=MUTED, text_wrap=is_long)

    def _add_cells(self, sheet: Any, table: Table, corner: tuple[int, int], widths: Sequence[float]) -> None:
        top, left = corner
        for at, numeric in enumerate(table.numeric):
            self._add_column(sheet, table, at, (top, left + at), numeric, widths[at])
        for row, cells in enumerate([[head.label for head in table.heads], *table.rows], start=top):
            texts = (_lines(c, width) for c, width in zip(cells, widths, strict=False) if isinstance(c, str))
            _make_room(sheet, row, max(texts, default=1))

    def _add_column(
        self, sheet: Any, table: Table, at: int, corner: tuple[int, int], numeric: bool, width: float
    ) -> None:
        column, first_total = table.heads[at], len(table.rows) - table.totals
        align = {"align": "right"} if numeric else {"indent": min(at, 1)}
        head = {"bold": True, "font_color": "#ffffff", "bg_color": "#17405c", "text_wrap": True}
        sheet.write_string(
            *corner, _text(column.label), self.style(**head, **align, reading_order=_order(column.label))
        )
        if is_matrix := len(table.columns) > _MATRIX_FROM:
            sheet.hide_gridlines(1)  # most of its cells are blank, and ruling each would take seconds

        @cache
        def style(bold: bool, reading_order: int = 1, **more: Any) -> Any:
            rule = {} if is_matrix else {"bottom": 1, "bottom_color": GRID}
            return self.style(**align, **rule, bold=bold, reading_order=reading_order, **more)

        for row, cells in enumerate(table.rows):
            cell, bold, place = cells[at], row >= first_total, (corner[0] + 1 + row, corner[1])
            if isinstance(cell, str) and cell:
                tone = {"bg_color": _TONES[cell.tone]} if isinstance(cell, Badge) else {}
                wrap, form = _lines(cell, width) > 1, _text_format(cell)
                sheet.write_string(
                    *place,
                    _text(cell),
                    style(bold, _order(cell), **tone, text_wrap=wrap, num_format=form),
                )
            elif cell is None or isinstance(cell, str) or math.isnan(cell):
                if not is_matrix:
                    sheet.write_blank(*place, None, style(bold))
            elif math.isinf(cell):
                sheet.write_string(*place, self.say.number(cell), style(bold))
            else:
                sheet.write_number(*place, cell, style(bold, num_format=_number_format(cell, column)))


def _text(text: str) -> str:
    """A text as a cell can hold it.

    Without right-to-left marks around it, LibreOffice garbles text that has a Persian percent sign.
    """
    return f"\u200f{printable(text)}\u200f" if "٪" in text else printable(text)


def _order(text: str) -> int:
    """Excel's code for the direction of a cell's text. LibreOffice does not work it out."""
    return 2 if not text.isascii() and has_rtl_letters(text) else 1


@lru_cache(maxsize=4096)
def _lines(text: str, width: float) -> int:
    return 1 if len(text) <= width - 2 else len(textwrap.wrap(text, int(width - 2)))


def _make_room(sheet: Any, row: int, lines: int) -> None:
    """Makes a row tall enough for wrapped text, which LibreOffice does not do, nor Excel for merged cells."""
    if lines > 1:
        sheet.set_row(row, min(15 * lines + 2, 409))


def _width(column: Column, cells: Sequence[Cell]) -> float:
    texts = [len(cell) for cell in cells if isinstance(cell, str)]
    largest = max((abs(c) for c in cells if not isinstance(c, str | None) and math.isfinite(c)), default=0)
    head = max([min(len(column.label), 12), min(len(column.label) // 2, 20), *map(len, column.label.split())])
    longest = max([*texts, len(f"{-largest:,.{column.decimals or 2}f}"), head, 8])
    return min(longest + 3, _WIDEST if longest < 2 * _WIDEST else _NOTE_WIDTH)


def _text_format(text: str) -> str:
    """The number format of a text cell.

    As text, a name stays one even when it is edited. But old Excel shows a long text cell as ####.
    """
    return "@" if len(text) < 256 else "General"


def _number_format(value: float, column: Column) -> str:
    decimals = column.decimals
    if decimals is None:
        if float(value).is_integer():
            return "0" if 0 <= value < 2200 else "#,##0"  # a year has no comma
        if abs(value) < 1e-4:
            return "0.000E+00"
        # An index near 1 needs a further place to show its change.
        decimals = 4 if 1 < abs(value) < 10 else max(0, 3 - math.floor(math.log10(abs(value))))
    plain = "#,##0" + ("." + "0" * decimals if decimals else "")
    return f"+{plain};-{plain};{plain}" if column.signed else plain
