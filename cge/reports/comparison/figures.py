"""Reads a stored run's figures: from its CSV files, which a spreadsheet may have saved, or its workbook."""

import math
from collections.abc import Iterator, Sequence

from cge.common import InputError, Message, language, language_codes, listing
from cge.files import Grid, Record, cell_text, find_header, fold, open_book, parse_number, read_records
from cge.reports.comparison.stored import Stored

Row = tuple[str, ...]  # what names a row, from the scenario on
Table = dict[Row, Sequence[float]]

RESULT = ("scenario", "variable", "account", "by")
LEVELS = ("base", "value")
# By further table, the columns that name a row and those whose figures are compared.
FURTHER = {
    "paths": (("scenario", "year", *RESULT[1:]), LEVELS),
    "present_values": (RESULT[:3], LEVELS),
    "multipliers": (("scenario", "year"), ("multiplier",)),
    "intervals": ((*RESULT, "measure"), ("low", "median", "high")),
    "fans": (("scenario", "year", *RESULT[1:], "measure"), ("low", "median", "high")),
    "importance": ((*RESULT, "parameter"), ("first_order",)),
    "grid": (RESULT, ("value",)),  # and a column for each setting
    "subtotals": ((*RESULT, "shock"), ("contribution",)),
    "sources": ((*RESULT[:3], "source", "of"), ("contribution",)),
    "marginal_cost": (("scenario", "shock"), ("marginal_cost",)),
    "revenue_curve": (("scenario", "shock", "amount"), ("revenue", "total_revenue", "equivalent_variation")),
}
_FULL_PRECISION = 15  # digits


def results_of(run: Stored) -> Table | None:
    """The base and the value of every result, if the run has kept them."""
    if "results.csv" in run.files:
        table = _from_csv(run, open_book(run.folder / "results.csv").grid(), RESULT, LEVELS)
        inexact = (x for levels in table.values() for x in levels)
        run.is_rounded = all(x == float(f"{x:.{_FULL_PRECISION - 2}g}") for x in inexact)
        return table
    return dict(_from_workbook(run)) or None if "results.xlsx" in run.files else None


def further_table(run: Stored, name: str) -> tuple[Sequence[str], Table]:
    """The columns that name a further table's rows, and its figures."""
    grid, (keys, figures) = open_book(run.folder / f"{name}.csv").grid(), FURTHER[name]
    if name == "grid" and (header := find_header(grid, keys)):
        top, places = header
        swept = grid.rows[top][places["scenario"] + 1 : places["variable"]]
        keys = (keys[0], *sorted(filter(None, map(cell_text, swept))), *keys[1:])
    return keys, _from_csv(run, grid, keys, figures)


def loosely(name: str) -> str:
    """A name without what a spreadsheet may change in it, as when it saves 01 as 1."""
    try:
        number = parse_number(name.replace(",", "."))
    except ValueError:
        number = None
    return fold(name) if number is None else f"{number:.6g}"


def _from_csv(run: Stored, grid: Grid, keys: Sequence[str], figures: Sequence[str]) -> Table:
    names, table = _Scenarios(run), Table()
    for record in read_records(grid, columns=(*keys, *figures)):
        if not any(record[column] for column in figures):
            continue  # a line of the user's own, or a solve that failed
        row = (names.meant_by(record), *(_unguarded(record[column]) for column in keys[1:]))
        numbers = [_number(record, column, is_needed=figures == LEVELS) for column in figures]
        if table.setdefault(row, numbers) != numbers and figures == LEVELS:
            fault = Message("compare.twice", "an earlier row gives this result other figures. Remove one.")
            raise InputError(fault.at(record.place))
    if not table and keys == RESULT:
        fault = Message("compare.empty", "there are no figures under the header. Run the study again.")
        raise InputError(fault.at(run.folder / "results.csv"))
    return table


def _unguarded(name: str) -> str:
    return name[1:] if name[:2] in ("'=", "'+", "'-", "'@") else name


def _number(record: Record, column: str, *, is_needed: bool) -> float:
    cell = record.cells[column]
    if record.decimals == (".",) and isinstance(cell, str) and cell[-1:].isdigit():
        try:  # Most files are as we wrote them, and this is twenty times as fast.
            return float(cell)
        except ValueError:
            pass
    if (number := record.number(column)) is None and is_needed:
        fault = Message("compare.blank", "{column} is blank. Fill it in, or remove the row.", column=column)
        raise InputError(fault.at(record.place))
    return math.nan if number is None else number


class _Scenarios:
    """Matches the scenarios of a CSV file with those of run.json."""

    def __init__(self, run: Stored) -> None:
        self._run, self._names = run, [scenario.name for scenario in run.record.scenarios]
        self._known = {loosely(name): name for name in self._names}
        self._known |= {cell_text(name): name for name in self._names}

    def meant_by(self, record: Record) -> str:
        typed = _unguarded(record["scenario"])
        if (name := self._known.get(typed) or self._known.get(loosely(typed))) is None:
            fault = Message(
                "compare.unknown_scenario",
                'run.json has no scenario "{name}", but only {known}. Correct it, or run the study again.',
                name=typed,
                known=listing(self._names),
            )
            raise InputError(fault.at(self._run.name, record.place))
        return name


def _from_workbook(run: Stored) -> Iterator[tuple[Row, Sequence[float]]]:
    """Reads the topics' sheets. Each ends with the bases, the scenarios' values and the result's name."""
    book, names = open_book(run.folder / "results.xlsx"), [each.name for each in run.record.scenarios]
    heads = {language(code)("run.head.code"): language(code)("run.head.unit") for code in language_codes()}
    is_reading = False
    for sheet in book.sheets:
        rows = book.grid(sheet).rows
        top = [cell_text(cell) for cell in rows[3]] if len(rows) > 3 else []
        code = next((at for at, text in enumerate(top) if text in heads and heads[text] in top), None)
        if code is None:
            if is_reading:  # The topics stand together, before sheets that may be very large.
                return
            continue
        is_reading, first_value = True, code - len(names)
        first_base = max(at for at in range(code) if top[at] == heads[top[code]]) + 1
        if first_value - first_base not in (1, len(names)):
            fault = Message("compare.columns", "columns have been added or removed. Run the study again.")
            raise InputError(fault.at(run.name, book.grid(sheet).source))
        for row in rows[4:]:
            key = (*cell_text(row[code]).split(" / ", 2), "", "")[:3]
            bases = row[first_base:first_value] * (len(names) // (first_value - first_base))
            for name, base, value in zip(names, bases, row[first_value:code], strict=True):
                if key[0] and not isinstance(base, str) and not isinstance(value, str):
                    yield (name, *key), (base, value)
