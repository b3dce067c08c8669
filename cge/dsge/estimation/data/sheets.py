"""Time series in a spreadsheet or a text table: in columns or in rows, with dates or without."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from cge.common import InputError, Message
from cge.dsge.estimation.data.series import Series, check_length, no_such_series
from cge.files import (
    DIGITS,
    Book,
    Calendar,
    Cell,
    Grid,
    Record,
    cell_text,
    checked_mark,
    fold,
    is_comment,
    is_date,
    is_number,
    is_units_row,
    passes_a_century,
    position,
    quarter_of,
    read_dates,
    table_decimal_marks,
)

_MISSING = {*map(fold, ("nan", "na", "n/a", "n.a.", "#n/a", "<na>", "null", "none", "missing", "ندارد"))}
_YEARS = {*map(fold, ("year", "years", "yr", "سال", "سال شمسی", "سال میلادی", "año", "année", "jahr"))}
_QUARTERS = {*map(fold, ("quarter", "qtr", "season", "فصل", "trimestre"))}
_MONTHS = {*map(fold, ("month", "ماه"))}
_DATES = {*map(fold, ("date", "dates", "observation_date", "period", "time", "obs", "تاریخ", "دوره", "زمان"))}
_YEAR_WITHIN = re.compile(r"(?<![\d.])(1[34]|19|20)\d\d(?!\d)")
_HEADER_WITHIN = 50


@dataclass(frozen=True)
class _View:
    """Part of a grid, turned if need be so that time runs down."""

    grid: Grid
    rows: list[list[Cell]]
    corner: tuple[int, int] = (0, 0)
    turned: bool = False

    def place(self, row: int, column: int) -> str:
        row, column = (column, row) if self.turned else (row, column)
        return self.grid.place(row + self.corner[0], column + self.corner[1])

    def texts(self, row: int) -> list[str]:
        return [cell_text(cell) for cell in self.rows[row]]

    def turn(self) -> "_View":
        return _View(self.grid, [list(row) for row in zip(*self.rows, strict=True)], self.corner, True)


def book_series(
    book: Book, names: Sequence[str] | None, sheet: str | None, cells: str | None, decimal: str | None
) -> Series:
    """Reads the series from the named sheet, or else from the first that has them."""
    views, found = [], None
    for name in book.sheets if sheet is None else [sheet]:
        upright = within(book.grid(name), cells)
        views += [upright, upright.turn()]
        if found := next(
            ((view, top) for view in views[-2:] if (top := _header(view, names)) is not None), None
        ):
            break
    if not found:
        raise _no_header(views, names, book.source)
    return _Table(*found, names).series(checked_mark(decimal))


def within(grid: Grid, cells: str | None) -> _View:
    if cells is None:
        return _View(grid, grid.rows)
    if not (
        match := re.fullmatch(r"([A-Z]{1,3}[1-9]\d*):([A-Z]{1,3}[1-9]\d*)", cells.upper().replace("$", ""))
    ):
        raise InputError(f'{grid.source}: "{cells}" is not a range of cells. Write it as in B1:D200.')
    (top, left), (bottom, right) = position(match[1]), position(match[2])
    return _View(grid, [row[left : right + 1] for row in grid.rows[top : bottom + 1]], (top, left))


def _bare(heading: str) -> str:
    """Gives a heading without case, spaces or a unit in brackets."""
    return fold(re.sub(r"\(.*?\)|\[.*?\]|^[#%] *|[*:]+$", "", heading))


def heads_dates(heading: str) -> bool:
    return _bare(heading) in _YEARS | _QUARTERS | _MONTHS | _DATES


def _columns(headings: list[str], name: str, names: Sequence[str]) -> list[int]:
    """Finds the columns that are headed by a name.

    A model may have both y and Y, so a heading spelt exactly belongs to that name alone.
    """
    exact = [column for column, heading in enumerate(headings) if heading == name]
    keys = ["" if heading in names else _bare(heading) for heading in headings]
    return exact or [
        column for column, key in enumerate(keys) if key.replace("_", "") == fold(name).replace("_", "")
    ]


def _is_figure(cell: Cell) -> bool:
    return not isinstance(cell, str) or (any(map(str.isdigit, cell)) and is_number(cell.strip("%٪ ")))


def _header(view: _View, names: Sequence[str] | None) -> int | None:
    """Finds the row of names.

    Names that have no numbers beneath them are in a title or a list of definitions.
    """
    for top in range(min(len(view.rows), _HEADER_WITHIN)):
        headings = view.texts(top)
        if names:
            columns = [_columns(headings, name, names) for name in names]
            if all(columns) and any(
                _is_figure(row[one[0]]) for row in view.rows[top + 1 :] for one in columns
            ):
                return top
        elif not any(map(_is_figure, view.rows[top])) and not any(map(is_date, filter(None, headings))):
            filled = (r for r in range(top + 1, len(view.rows)) if any(view.texts(r)))
            below = next((view.rows[r] for r in filled if not _holds_units(view, top, r)), [])
            if any(heading and _is_figure(cell) for heading, cell in zip(headings, below, strict=False)):
                return top
    return None


def _holds_units(view: _View, top: int, row: int) -> bool:
    """Tells whether a row gives the units of the headings just above. Undated dashes are missing values."""
    headings, texts = view.texts(top), view.texts(row)
    if row != top + 1 or not is_units_row(texts):
        return False
    is_worded = any(not is_number(text) for text in texts if text)
    is_headed = all(heading or not text for heading, text in list(zip(headings, texts, strict=True))[1:])
    return is_headed and (is_worded or not headings[0] or any(map(heads_dates, headings)))


def _no_header(views: list[_View], names: Sequence[str] | None, source: str) -> InputError:
    def lacking(headings: list[str]) -> tuple[list[str], list[str]]:
        known = [
            heading for heading in headings if heading and not _is_figure(heading) and not is_date(heading)
        ]
        return [name for name in names or () if not _columns(headings, name, names or ())], known

    rows = [view.texts(top) for view in views for top in range(min(len(view.rows), _HEADER_WITHIN))]
    missing, known = min(map(lacking, rows), key=lambda one: (len(one[0]), -len(one[1])), default=([], []))
    if missing and known:
        return no_such_series(source, missing[0], known)
    return InputError(
        f"{source}: there is no row of names with numbers beneath it. Head each series with its name."
    )


class _Table:
    def __init__(self, view: _View, top: int, names: Sequence[str] | None) -> None:
        self.view, self.source, self.notes = view, view.grid.source, list(view.grid.notes)
        check_length(self.source, len(view.rows) - top - 1)
        self.headings = view.texts(top)
        below = (r for r in range(top + 1, len(view.rows)) if not _holds_units(view, top, r))
        self.rows = [r for r in below if not self._is_aside(r)]
        self.chosen = {name: self._column(name, names, top) for name in names or ()}
        self.times = self._time_columns()
        if not names:
            series = [
                c for c, heading in enumerate(self.headings) if heading and c not in self.times.values()
            ]
            found = [self.headings[c] for c in series if any(_is_figure(view.rows[r][c]) for r in self.rows)]
            self.chosen = {name: self._column(name, found, top) for name in found}
        if not self.chosen:
            raise InputError(f"{self.source}: there are dates, but no series beside them.")

    def _is_aside(self, row: int) -> bool:
        """Tells whether a row holds no data: a blank row, a note, a row of units, or the headings again."""
        texts = self.view.texts(row)
        units = all(re.fullmatch(r"(\(\D*\)|\[\D*\])?", text) for text in texts)  # or all blank
        if units or texts == self.headings:
            return True
        if any(_is_figure(cell) or (is_number(cell) and cell_text(cell)) for cell in self.view.rows[row]):
            return texts[0].startswith("# ")
        wordy = not any(is_date(text) or fold(text) in _MISSING for text in texts if text)
        return wordy and (len(self.headings) > 1 or is_comment(self.view.rows[row]))

    def _column(self, name: str, names: Sequence[str] | None, top: int) -> int:
        first, *others = _columns(self.headings, name, names or ())
        if others:
            raise InputError(
                f'{self.view.place(top, others[0])}: a second series is named "{name}". Keep one.'
            )
        return first

    def _time_columns(self) -> dict[str, int]:
        """Finds the columns of dates: those headed so, or else the first that is full of dates, or one that
        counts the rows.
        """
        free = {c: _bare(heading) for c, heading in enumerate(self.headings) if c not in self.chosen.values()}
        kinds = {"year": _YEARS, "quarter": _QUARTERS, "month": _MONTHS, "date": _DATES}
        headed = {
            kind: c for kind, words in kinds.items() for c, key in reversed(free.items()) if key in words
        }
        if "year" in headed:
            return self._beside_years(headed, free)
        if headed:
            return headed
        filled = [c for c in range(len(self.headings)) if self._texts(c)]
        dated = next((c for c in filled if c in free and self._periods_a_year(c)), None)
        if dated is None and filled and filled[0] in free and self._periods_a_year(filled[0]) == 0:
            dated = filled[0]
        return {} if dated is None else {"date": dated}

    def _beside_years(self, headed: dict[str, int], free: dict[int, str]) -> dict[str, int]:
        """Decides which other columns of dates to use beside a column of years.

        A column that only counts the rows adds nothing to years, and one headed q may hold quarters.
        """
        counts = "date" in headed and self._periods_a_year(headed["date"]) == 0
        if counts and not all(map(quarter_of, self._texts(headed["date"]))):
            del headed["date"]
        quarters = [c for c, key in free.items() if key == "q" and all(map(quarter_of, self._texts(c)))]
        return {"quarter": quarters[0]} | headed if quarters else headed

    def _texts(self, column: int) -> list[str]:
        return [text for row in self.rows if (text := cell_text(self.view.rows[row][column]))]

    def _periods_a_year(self, column: int) -> int | None:
        """Gives the periods in a year: 0 for a column that counts the rows, and None for one that is not of
        dates.
        """
        texts = self._texts(column)
        if not any(map(is_date, texts[:: len(texts) // 10 + 1])):
            return None
        dates = [text for text in texts if is_date(text)]
        if len(dates) <= 0.8 * len(texts) or not (reading := read_dates(dates)):
            return None
        steps = np.diff(reading[0])
        # A year may repeat beside its quarters. A dummy's 0s and 1s count nothing.
        even = abs(steps) <= 1 if reading[1] else steps == (1 if 2 * (steps > 0).sum() > len(steps) else -1)
        is_series = all(map(_is_figure, dates)) and not (even.sum() > 0.7 * len(steps) and steps.any())
        return None if is_series else reading[1]

    def series(self, decimal: str | None) -> Series:
        self._check_widths()
        calendar, places = self._dated() if self.times else self._undated()
        cells = [self.view.rows[r][c] for r in places for c in self.chosen.values()]
        marks = (decimal,) if decimal else table_decimal_marks(self.view.grid, cells)
        values = np.full((max(places.values()) + 1, len(self.chosen)), np.nan)
        for row, period in places.items():
            values[period] = [self._number(row, name, marks) for name in self.chosen]
        return Series(self.source, list(self.chosen), values, calendar, tuple(self.notes))

    def _check_widths(self) -> None:
        """Refuses a row that has more numbers than there are names.

        An unquoted 1,234 or 0,5 in a CSV file pushes the rest of its row under the wrong names.
        """
        width = max(column for column, heading in enumerate(self.headings) if heading) + 1
        if self.view.grid.delimiter and not self.view.turned:
            for row in self.rows:
                if any(map(_is_figure, self.view.rows[row][width:])):
                    raise InputError(
                        f"{self.view.place(row, width)}: this row has more numbers than there are names. "
                        "Head every column, and quote any number that has a comma in it."
                    )

    def _number(self, row: int, name: str, marks: tuple[str, ...]) -> float:
        cell = self.view.rows[row][self.chosen[name]]
        if fold(cell_text(cell)) in _MISSING:
            return np.nan
        value = Record(self.view.place(row, self.chosen[name]), {name: cell}, marks).number(name)
        return np.nan if value is None else value

    def _undated(self) -> tuple[Calendar, dict[int, int]]:
        for period, row in enumerate(self.rows):
            if row != self.rows[0] + period:
                raise InputError(
                    f"{self.view.place(self.rows[0] + period, 0)}: without dates, a line with no numbers may "
                    "or may not be a period. Write NaN for missing values, or delete the line."
                )
        for column in range(len(self.headings)):
            labels = [text for text in self._texts(column) if not _is_figure(text)]
            if sum(bool(_YEAR_WITHIN.search(text.translate(DIGITS))) for text in labels) > len(self.rows) / 2:
                self.notes.append(
                    Message(
                        "dsge.labels_not_dates",
                        'labels such as "{label}" are not read as dates, so the periods are taken as they '
                        "stand, and that one comes first. Write dates as in 1390 or 1390Q1.",
                        label=labels[0],
                    ).at(self.source)
                )
        return Calendar(), {row: period for period, row in enumerate(self.rows)}

    def _dated(self) -> tuple[Calendar, dict[int, int]]:
        texts = self._date_texts()
        column = min(self.times.values())
        if not texts or not (reading := read_dates(list(texts.values()))):
            first = next(iter(texts.values()), "")
            odd = next((row for row, text in texts.items() if not read_dates([first, text])), self.rows[0])
            raise InputError(
                f'{self.view.place(odd, column)}: cannot read "{texts.get(odd, "")}" as a date like the '
                "others. "
                "Write every date in one way, such as 1390 or 1390Q1."
            )
        counts, per_year = reading
        if passes_a_century(counts, per_year):
            raise InputError(
                f"{self.view.place(self.rows[0], column)}: these years run from 99 to 00, so their order is "
                "unclear. Write them with four digits."
            )
        calendar, places = Calendar(min(counts), per_year), {}
        for row, count in zip(texts, counts, strict=True):
            if (period := count - calendar.first) in places:
                raise InputError(
                    f"{self.view.place(row, column)}: the period {calendar.label(period)} comes twice. Keep "
                    "one row for each year or quarter, and write quarters as in 1390Q1."
                )
            places[period] = row
        self._note_order(calendar, list(places))
        return calendar, {row: period for period, row in places.items()}

    def _date_texts(self) -> dict[int, str]:
        texts, year = {}, ""
        for row in self.rows:
            cells = {kind: cell_text(self.view.rows[row][column]) for kind, column in self.times.items()}
            part = cells.get("quarter") or cells.get("month") or ""
            # A year is often written only beside its first quarter.
            year = cells.get("year") or (year if part else "")
            if year and (quarter := quarter_of(cells.get("quarter") or cells.get("date") or "")):
                text = f"{year.removesuffix('.0')}Q{quarter}"
            elif year and cells.get("month", "").isdigit():
                text = f"{year}M{part}"
            elif year and part:
                text = cells.get("date") or f"{part} {year}"
            else:
                text = cells.get("date") or part or year
            if is_date(text) or any(_is_figure(self.view.rows[row][c]) for c in self.chosen.values()):
                texts[row] = text
        while texts and re.fullmatch(r"\D+", texts[last := max(texts)]):
            self.notes.append(
                Message("dsge.row_left_out", '"{text}" is left out.', text=texts.pop(last)).at(
                    self.view.place(last, min(self.times.values()))
                )
            )
        return texts

    def _note_order(self, calendar: Calendar, periods: list[int]) -> None:
        span, last = max(periods) + 1, calendar.label(max(periods))
        if span > 2 * len(periods):
            raise InputError(
                f"{self.source}: the dates run from {calendar.label(0)} to {last}, but there are only "
                f"{len(periods)} of them. Look for a mistyped date, or two calendars in one column."
            )
        if periods != sorted(periods):
            self.notes.append(
                Message(
                    "dsge.periods_sorted",
                    "the periods were put in order, from {first} to {last}.",
                    first=calendar.label(0),
                    last=last,
                ).at(self.source)
            )
        if skipped := sorted(set(range(span)) - set(periods)):
            self.notes.append(
                Message(
                    "dsge.dates_skip",
                    "the dates skip {count} period(s), first {first}. These count as missing values.",
                    count=len(skipped),
                    first=calendar.label(skipped[0]),
                ).at(self.source)
            )
