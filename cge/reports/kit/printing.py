"""How a workbook's sheets print on A4."""

import math
from collections.abc import Sequence
from itertools import accumulate, takewhile
from typing import Any

from cge.reports.kit.table import Table

# The letters that fit across a page, at three quarters of their size on the screen.
_PORTRAIT, _LANDSCAPE = 135, 195
_MOST_REPEATED = 120  # letters of labels
_CHART = 75  # the letters that a chart beside a table covers
_A4, _MARGIN = 9, 0.5  # Excel's code for the paper, and inches


def set_paper(sheet: Any) -> None:
    """Makes a sheet one upright page wide, with its name and the page's number at the foot."""
    sheet.set_paper(_A4)
    sheet.set_margins(left=_MARGIN, right=_MARGIN, top=0.6, bottom=0.7)
    sheet.set_footer("&C&A  –  &P")
    sheet.fit_to_pages(1, 0)


def fit_table(sheet: Any, table: Table, widths: Sequence[float], header_row: int) -> None:
    """Repeats a table's headings on every page, and turns the page if the table needs that.

    One that would be too small to read even then takes several pages across, each with its labels.
    """
    printed = widths[: table.printed_columns]
    if table.printed_rows or table.printed_columns:
        sheet.print_area(0, 0, header_row + (table.printed_rows or len(table.rows)), len(printed) - 1)
    sheet.repeat_rows(header_row)
    leading = [*takewhile(lambda pair: not pair[1], zip(printed, table.numeric, strict=False))]
    labels = max(1, sum(reach <= _MOST_REPEATED for reach in accumulate(width for width, _ in leading)))
    across, repeated = sum(printed) + _CHART * bool(table.plots), sum(printed[:labels])
    if across > _PORTRAIT:
        sheet.set_landscape()
    if across > _LANDSCAPE:
        sheet.fit_to_pages(math.ceil((across - repeated) / (_LANDSCAPE - repeated)), 0)
        sheet.repeat_columns(0, labels - 1)
