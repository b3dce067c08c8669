"""Reads the square matrix that a layout marks out."""

from dataclasses import replace

import numpy as np

from cge.common import Array, Message, joined, listing
from cge.files import Grid, address, name_key, row_place
from cge.sam.reading.layout import Layout
from cge.sam.reading.lines import Line, Pair, lines_of, pair_by_name, titles_of, unpaired
from cge.sam.reading.other_tables import WHAT_A_SAM_NEEDS, only_flows
from cge.sam.reading.totals import (
    adds_up,
    compare_totals,
    is_check,
    is_grand_total,
    is_sum,
    is_total,
    unnamed_subtotals,
    unnamed_total,
)
from cge.sam.reading.values import Matrix, as_numbers, balances, best_reading, check_size, text_fault
from cge.sam.wording import Amount, cell_name, column_name, row_name


def read_matrix(grid: Grid, layout: Layout, decimal: str | None, *, trusted: bool = False) -> Matrix:
    """Reads the matrix in a layout.

    In a `trusted` range, rows and columns of different names pair up even if their totals differ.
    """
    # A few of the lines may be totals or labels.
    check_size(max(layout.matches, min(len(layout.rows), len(layout.columns)) - 10), grid.source)
    rows, columns = lines_of(grid, layout)
    if not rows or not columns:
        return Matrix([], np.zeros((0, 0)))
    places = [column.at for column in columns]
    if places == list(range(places[0], places[-1] + 1)):
        block = [grid.rows[row.at][places[0] : places[-1] + 1] for row in rows]
    else:
        block = [[grid.rows[row.at][c] for c in places] for row in rows]

    def read(mark: str) -> Matrix:
        return _Block(grid, layout, rows, columns, as_numbers(block, mark)).matrix(trusted)

    return best_reading(grid, block, decimal, read)


class _Block:
    """Holds the numbers inside a layout, and separates the accounts from totals and memo lines."""

    def __init__(
        self, grid: Grid, layout: Layout, rows: list[Line], columns: list[Line], values: Array
    ) -> None:
        self.grid, self.layout = grid, layout
        self.unreadable = np.isnan(values)
        self.values = np.where(self.unreadable, 0.0, values)
        self.row_index = {line.at: i for i, line in enumerate(rows)}
        self.column_index = {line.at: i for i, line in enumerate(columns)}
        self.rows, self.total_row = _without_totals(rows, self.values)
        self.columns, self.total_column = _without_totals(columns, self.values.T)

    def matrix(self, trusted: bool) -> Matrix:
        pairs, by_place, spare_rows, spare_columns = self._pair()
        subtotals = self._remove_totals(pairs)
        cells = self._cells(pairs)
        if not pairs:
            return Matrix([], cells)
        by_place = [pair for pair in by_place if pair in pairs]
        rows, columns, titles = [row for row, _ in pairs], [column for _, column in pairs], titles_of(pairs)
        stated = {}
        if self.total_column:
            stated["row"] = self._part(rows, [self.total_column])[:, 0]
        if self.total_row:
            stated["column"] = self._part([self.total_row], columns)[0]
        spare = [row_name(x.name) if x.name else row_place(x.at + 1) for x in spare_rows]
        spare += [column_name(x.name or address(0, x.at)[:-1]) for x in spare_columns]
        renamed = [
            Message(
                "sam_reading.pair", 'row "{row}" with column "{column}"', row=row.name, column=column.name
            )
            for row, column in by_place
        ]
        notes = (
            compare_totals(cells, [title.name for title in titles], stated),
            Message(
                "sam_reading.paired_by_place",
                "Paired by their place, as their names differ: {pairs}.",
                pairs=listing(renamed, 4),
            )
            if renamed
            else None,
            Message(
                "sam_reading.subtotals",
                "Left out as subtotals of the accounts beside them: {names}.",
                names=listing(subtotals),
            )
            if subtotals
            else None,
            Message(
                "sam_reading.spare_lines",
                "Left out, as the SAM balances without them: {lines}.",
                lines=listing(spare),
            )
            if spare
            else None,
        )
        faults = (
            self._spare_fault(spare, cells),
            self._text_fault(rows, columns, cells),
            None if trusted else self._pairing_fault(by_place, pairs),
            self._overflow_fault(rows, cells),
        )
        matrix = Matrix(titles, cells, self._range(rows, columns), tuple(filter(None, notes)))
        fault = next(filter(None, faults), None)
        if fault and (spare or by_place) and only_flows(self._cells([x for x in pairs if x not in by_place])):
            fault = joined([fault, _input_output_table()])
        return replace(matrix, fault=fault)

    def _pair(self) -> tuple[list[Pair], list[Pair], list[Line], list[Line]]:
        """Returns all pairs, those that only their place joins, and the rows and columns left over."""
        pairs = pair_by_name(self.rows, self.columns)
        rows, columns = unpaired(self.rows, self.columns, pairs)
        # Headings and notes have no numbers.
        rows = [row for row in rows if self._part([row], self.columns).any()]
        columns = [column for column in columns if self._part(self.rows, [column]).any()]
        pairs += pair_by_name(rows, columns)
        rows, columns = unpaired(rows, columns, pairs)
        by_place = list(zip(rows, columns, strict=False))
        if len(rows) != len(columns):
            by_place = [pair for pair in by_place if not self._pairing_fault([pair], pairs + by_place)]
        elif self._pairing_fault(by_place, pairs + by_place) and self._balances(pairs):
            by_place = []
        pairs = sorted(pairs + by_place, key=lambda pair: pair[0].at)
        rows, columns = unpaired(rows, columns, pairs)
        if rows or columns:
            self._take_totals(rows, columns, pairs)
        return pairs, by_place, rows, columns

    def _take_totals(self, rows: list[Line], columns: list[Line], pairs: list[Pair]) -> None:
        """Takes a spare line that sums all the others for their total, whatever it is called."""
        cells = self._cells(pairs)
        if rows and is_sum(self._part(rows[-1:], [column for _, column in pairs])[0], cells.sum(axis=0)):
            self.total_row = rows.pop()
        if columns and is_sum(self._part([row for row, _ in pairs], columns[-1:])[:, 0], cells.sum(axis=1)):
            self.total_column = columns.pop()

    def _remove_totals(self, pairs: list[Pair]) -> list[str]:
        """Removes the pairs whose numbers show them to be totals, and returns the subtotals' names.

        A total that is taken for an account leaves the SAM balanced, so no later check would find it.
        """
        cells = self._cells(pairs)
        found = [i for i in unnamed_subtotals(cells) if i != unnamed_total(cells)]
        subtotals = [pairs.pop(i)[0].name for i in reversed(found)]
        if (end := unnamed_total(self._cells(pairs) if found else cells)) is not None:
            self.total_row, self.total_column = pairs.pop(end)
        return subtotals[::-1]

    def _index(self, rows: list[Line], columns: list[Line]) -> tuple[Array, ...]:
        return np.ix_([self.row_index[x.at] for x in rows], [self.column_index[x.at] for x in columns])

    def _part(self, rows: list[Line], columns: list[Line]) -> Array:
        return self.values[self._index(rows, columns)]

    def _cells(self, pairs: list[Pair]) -> Array:
        return self._part([row for row, _ in pairs], [column for _, column in pairs])

    def _balances(self, pairs: list[Pair]) -> bool:
        return bool((cells := self._cells(pairs)).any()) and balances(cells)

    def _range(self, rows: list[Line], columns: list[Line]) -> str:
        across = [self.layout.stub, *(column.at for column in columns)]
        return f"{address(self.layout.header, min(across))}:{address(rows[-1].at, max(across))}"

    def _text_fault(self, rows: list[Line], columns: list[Line], cells: Array) -> Message | None:
        if not self.unreadable.any():
            return None
        places = (
            (rows[i].at, columns[j].at, cell_name(rows[i].name, columns[j].name))
            for i, j in np.argwhere(self.unreadable[self._index(rows, columns)])
        )
        return text_fault(self.grid, places, cells)

    def _spare_fault(self, spare: list[Message], cells: Array) -> Message | None:
        if not spare or (len(spare) < len(cells) and cells.any() and balances(cells)):
            return None
        return Message(
            "sam_reading.not_square",
            "the SAM is not square, as these have no row or column to match: {lines}. Give each "
            "account one row and one column of the same name, or set `cells` (--cells B3:AC31) to "
            "the matrix alone.",
            lines=listing(spare),
        ).at(self.grid.source)

    def _pairing_fault(self, by_place: list[Pair], pairs: list[Pair]) -> Message | None:
        """Reports a row and a column that were paired by place although their totals differ."""
        rows, columns = [row for row, _ in pairs], [column for _, column in pairs]
        for row, column in by_place:
            receipts, spending = self._part([row], columns), self._part(rows, [column])
            if abs(receipts.sum() - spending.sum()) > 0.02 * np.abs(receipts).sum():
                is_repeat = name_key(row.name) == name_key(column.name)
                remedy = (
                    Message("sam_reading.own_name", "a name of its own")
                    if is_repeat
                    else Message("sam_reading.same_name", "the same name on both sides")
                )
                return Message(
                    "sam_reading.unclear_pair",
                    'row {number}, "{row}", adds up to {receipts}, and column {letter}, '
                    '"{column}", to {spending}, so it is not clear that they are one account. Give '
                    "each account {remedy}, or, if rows and columns are in one order, set `cells` "
                    "(--cells {cells}).",
                    number=row.at + 1,
                    row=row.name,
                    receipts=Amount(receipts.sum()),
                    letter=address(0, column.at)[:-1],
                    column=column.name,
                    spending=Amount(spending.sum()),
                    remedy=remedy,
                    cells=self._range(rows, columns),
                ).at(self.grid.source)
        return None

    def _overflow_fault(self, rows: list[Line], cells: Array) -> Message | None:
        """Reports a row that is too long, as when a delimiter inside a number shifts its other cells."""
        if not self.grid.delimiter or self.layout.columns[0] < self.layout.stub:
            return None
        end = max(c for c, cell in enumerate(self.grid.rows[self.layout.header]) if cell or not c) + 1
        end = max(end, self.layout.columns[-1] + 1)
        long = [row for row in rows if any(self.grid.rows[row.at][end:])]
        if not long or balances(cells):
            return None
        return Message(
            "sam_reading.long_row",
            '"{name}" has more cells than the header has names. Put quotes round any number or '
            'name with "{delimiter}" in it, or name the column.',
            name=long[0].name,
            delimiter=self.grid.delimiter,
        ).at(self.grid.source, row_place(long[0].at + 1))


def _input_output_table() -> Message:
    return Message(
        "sam_reading.input_output",
        "It looks like an input-output table, with value added in rows and final demand in columns. {needs}",
        needs=WHAT_A_SAM_NEEDS,
    )


def _without_totals(lines: list[Line], values: Array) -> tuple[list[Line], Line | None]:
    """Returns the lines that may be accounts, and the one that holds the totals of them all."""
    labels = [line.name or next(filter(is_total, line.others), "") for line in lines]
    plain = np.array([not (is_total(label) or is_check(label)) for label in labels])
    if not plain.any():
        return [], None
    kept, totals = [], []
    for i, (line, label) in enumerate(zip(lines, labels, strict=True)):
        if plain[i]:
            kept.append(line)
        elif is_grand_total(label) or adds_up(values[i], values[:i][plain[:i]], values[i:][plain[i:]]):
            totals.append(i)
        elif not is_check(label):
            kept.append(line)
    first, last = np.flatnonzero(plain)[[0, -1]]
    totals = [i for i in totals if not first < i < last and not is_check(labels[i])]
    best = min(totals, key=lambda i: np.abs(values[i] - values[plain].sum(axis=0)).sum(), default=None)
    return kept, None if best is None else lines[best]
