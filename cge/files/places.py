"""Names a place in a file, for the part of a message that stands before its colon."""

from cge.common import Message


def line_place(number: int) -> Message:
    """Names a line of a text file, counted from 1."""
    return Message("files.line", "line {number}", number=number)


def row_place(number: int) -> Message:
    """Names a row of a table, counted from 1."""
    return Message("files.row", "row {number}", number=number)


def in_sheet(file: str, sheet: str) -> Message:
    return Message("files.in_sheet", "{file}, sheet {sheet}", file=file, sheet=sheet)


def in_row(source: str, number: int) -> Message:
    return Message("files.in_row", "{source}, row {number}", source=source, number=number)


def in_cell(source: str, cell: str) -> Message:
    return Message("files.in_cell", "{source}, cell {cell}", source=source, cell=cell)
