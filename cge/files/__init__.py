"""Reads and writes text, numbers, dates and tables in the forms in which people save them.

`grid.open_book` opens any table file as grids of cells, and `records.read_records` reads a small table with a
header. `text` decodes files and compares names, `numbers` and `dates` parse cells, and `xlsx` writes
workbooks. The package knows no economics.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.files.cells import UNCALCULATED, address, position
    from cge.files.columns import Columns
    from cge.files.dates import Calendar, is_date, passes_a_century, quarter_of, read_dates
    from cge.files.formats import csv_encoding, formats_among, guarded
    from cge.files.grid import Book, Grid, cell_text, frame_grid, open_book
    from cge.files.headings import is_units_row
    from cge.files.mat import read_mat
    from cge.files.numbers import (
        Cell,
        checked_mark,
        decimal_marks,
        fits,
        is_number,
        parse_number,
        two_readings,
    )
    from cge.files.places import in_row, row_place
    from cge.files.records import Record, find_header, is_comment, read_records, table_decimal_marks
    from cge.files.text import DIGITS, decode, fold, name_key, read_text, words
    from cge.files.toml import read_toml
    from cge.files.xlsx import Row, Tables, write_xlsx
else:
    __getattr__ = offered_by(__name__)
