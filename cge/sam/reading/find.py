"""Chooses the SAM among all the tables in a file."""

from dataclasses import dataclass, replace

import numpy as np

from cge.common import InputError, Message, joined, listing, verbatim
from cge.files import UNCALCULATED, Book, Grid, address
from cge.sam.reading.layout import Layout, find_layouts, layout_of_range
from cge.sam.reading.long import read_long
from cge.sam.reading.matrix import read_matrix
from cge.sam.reading.other_tables import WHAT_A_SAM_NEEDS, is_nearly_balanced, only_flows, ratios_in
from cge.sam.reading.values import Matrix, balances


@dataclass(frozen=True, eq=False)
class Found:
    """Holds a table that may be the SAM, with the sheet that it is on."""

    sheet: str
    grid: Grid
    matrix: Matrix
    shares_sheet: bool = False

    @property
    def option(self) -> str:
        """Returns what to type to choose this table."""
        sheet = [f'--sheet "{self.sheet}"'] if self.sheet else []
        return " ".join(sheet + ([f"--cells {self.matrix.range}"] if self.shares_sheet else []))


def find_sam(book: Book, sheet: str | None, cells: str | None, decimal: str | None) -> Found:
    """Returns the only SAM, or the most detailed. The user must choose among versions of similar size."""
    if sheet is None and book.find("SAM") and (cells or book.find("accounts")):
        sheet = "SAM"
    sheets = book.sheets if sheet is None or book.sheets == [""] else [book.find(sheet) or sheet]
    found, refusals = [], []
    for name in sheets:
        try:
            found += _tables(name, book.grid(name), cells, decimal)
        except InputError as refusal:
            # A sheet past a limit may be the SAM, so no other is taken in its place unasked.
            if not cells and len(sheets) > 1:
                raise InputError(
                    Message(
                        "sam_reading.maybe_another_sheet",
                        "{refusal} If the SAM is on another sheet, set `sheet` (--sheet).",
                        refusal=refusal.message,
                    )
                ) from None
            refusals.append(refusal)
    if not found:
        raise refusals[0] if refusals else _no_sam(book, sheets)
    if not cells:
        found = _without_ratios(book, found)
    likely = sorted([x for x in found if _is_like_a_sam(x.matrix)] or found, key=lambda x: -x.matrix.size)
    best = likely[0]
    rivals = [x for x in likely[1:] if x.matrix.size >= 0.7 * best.matrix.size and not _same(x, best)]
    if rivals and not all(x.matrix.fault for x in (best, *rivals)):
        raise _several(book, [best, *rivals])
    if best.matrix.fault:
        raise InputError(
            joined([best.matrix.fault, _also_faulty(best, rivals)]) if rivals else best.matrix.fault
        )
    if note := only_flows(best.matrix.cells):
        best = replace(best, matrix=replace(best.matrix, notes=(*best.matrix.notes, note)))
    if others := [
        Message(
            "sam_reading.other_version", "{option} ({count} accounts)", option=x.option, count=x.matrix.size
        )
        for x in likely[1:]
        if not _same(x, best)
    ]:
        note = Message(
            "sam_reading.most_detailed",
            "This is the most detailed SAM in the file. For another, use {options}.",
            options=listing(others, 3),
        )
        return replace(best, matrix=replace(best.matrix, notes=(*best.matrix.notes, note)))
    return best


def _without_ratios(book: Book, found: list[Found]) -> list[Found]:
    """Leaves out the tables of coefficients and multipliers. If there is no other, it says what they are."""
    kinds = [None if x.matrix.fault else ratios_in(x.matrix.cells) for x in found]
    if amounts := [x for x, kind in zip(found, kinds, strict=True) if not kind]:
        return amounts
    tables = [
        Message("", "{kind} ({table})", table=x.sheet, kind=kind) if x.sheet else verbatim(kind or "")
        for x, kind in zip(found, kinds, strict=True)
    ]
    raise InputError(
        Message(
            "sam_reading.only_ratios",
            "found no SAM, but only {tables}. {needs}",
            tables=listing(tables, 5),
            needs=WHAT_A_SAM_NEEDS,
        ).at(book.source)
    )


def _also_faulty(best: Found, rivals: list[Found]) -> Message:
    return Message(
        "sam_reading.also_faulty",
        "That is the table at {own}. The file's other tables cannot be read either: {others}.",
        own=best.option,
        others=listing((x.option for x in rivals), 5),
    )


def _tables(sheet: str, grid: Grid, cells: str | None, decimal: str | None) -> list[Found]:
    grid = _with_corner(grid)
    if long := read_long(grid, decimal):
        if cells:
            raise InputError(
                Message(
                    "sam_reading.cells_in_long_form",
                    "the SAM is in long form, so `cells` does not apply. Remove it.",
                ).at(grid.source)
            )
        matrices = [long]
    elif cells:
        matrices = [read_matrix(grid, layout_of_range(grid, cells), decimal, trusted=True)]
        _refuse_fragment(grid, matrices[0], layout_of_range(grid, cells), decimal)
    else:
        layouts = [layout for layout in find_layouts(grid) if layout.rows and layout.columns]
        matrices = [_whole(read_matrix(grid, layout, decimal), layout) for layout in layouts]
    matrices = [matrix for matrix in matrices if len(matrix.titles) > 2 and (matrix.size or matrix.fault)]
    return [Found(sheet, grid, matrix, len(matrices) > 1) for matrix in matrices]


def _whole(matrix: Matrix, layout: Layout) -> Matrix:
    """Gives a faulty table the range of all its lines, and not only of those that could be paired."""
    across = [layout.stub, *layout.columns]
    whole = f"{address(layout.header, min(across))}:{address(layout.rows[-1], max(across))}"
    return replace(matrix, range=whole) if matrix.fault else matrix


def _refuse_fragment(grid: Grid, part: Matrix, chosen: Layout, decimal: str | None) -> None:
    """Raises the fault of the table that a range was cut from, if the cut leaves no circular flow."""
    is_one_sided = part.cells.any(axis=0) != part.cells.any(axis=1)
    if part.fault or not is_one_sided.any() or is_nearly_balanced(part.cells):
        return
    for layout in filter(chosen.overlaps, find_layouts(grid)):
        if fault := read_matrix(grid, layout, decimal).fault:
            raise InputError(fault)


def _with_corner(grid: Grid) -> Grid:
    """Restores the corner cell that R and GAMS leave out, so that each name stands over its column."""
    if grid.delimiter and len(grid.rows) > 3 and grid.width > 3 and grid.rows[0][-1] == "":
        header, *rest = grid.rows
        if header[0] != "" and header[:3] == [row[0] for row in rest[:3]]:
            return replace(grid, rows=[["", *header[:-1]], *rest])
    return grid


def _is_like_a_sam(matrix: Matrix) -> bool:
    return matrix.size > 2 and is_nearly_balanced(matrix.cells)


def _same(one: Found, other: Found) -> bool:
    names = [[title.name for title in found.matrix.titles] for found in (one, other)]
    return names[0] == names[1] and np.array_equal(one.matrix.cells, other.matrix.cells)


def _several(book: Book, versions: list[Found]) -> InputError:
    versions = sorted(versions, key=lambda x: (bool(x.matrix.fault), x.matrix.imbalance))
    width = max(len(x.option) for x in versions)
    lines = []
    for x in versions[:12]:
        is_balanced = balances(x.matrix.cells) and not x.matrix.fault
        state = (
            Message("sam_reading.balanced", "balanced")
            if is_balanced
            else Message("sam_reading.not_balanced", "not balanced")
        )
        lines.append(
            Message(
                "sam_reading.version",
                "  {option}  {count} accounts, {state}",
                option=x.option.ljust(width),
                count=x.matrix.size,
                state=state,
            )
        )
    message = Message(
        "sam_reading.several_versions",
        "{file} holds {count} versions of the SAM. Choose one with its option, which is also a key "
        "under [data]:\n"
        "{versions}",
        file=book.source,
        count=len(versions),
        versions=joined(lines, "\n"),
    )
    return InputError(message.offering(x.option for x in versions[:12]))


def _no_sam(book: Book, sheets: list[str]) -> InputError:
    where = book.grid(sheets[0]).source if len(sheets) == 1 else book.source
    if any(UNCALCULATED in row for name in sheets for row in book.grid(name).rows[:50]):
        return InputError(
            Message(
                "sam_reading.only_formulas",
                "found no SAM, but formulas with no saved results. Open the file in a spreadsheet, "
                "recalculate and save it.",
            ).at(where)
        )
    return InputError(
        Message(
            "sam_reading.no_sam",
            "found no SAM. It needs the accounts' names along a row and again down a column, with the "
            "amounts between them, or else three columns headed row, column and value. If the matrix "
            "is there, set `cells` (--cells B3:AC31) to its range.",
        ).at(where)
    )
