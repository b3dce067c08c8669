"""Splits CSV and other delimited text into cells, after finding its delimiter."""

import csv
import io
import re
from typing import Any

from cge.common import InputError, Message
from cge.files.cells import MOST_CELLS
from cge.files.numbers import Cell
from cge.files.places import line_place

_DELIMITERS = ",;\t|،؛"


def delimited_rows(text: str, source: str) -> tuple[list[list[Cell]], str]:
    """Returns the rows, padded to one length, and the delimiter between their fields."""
    if not text.strip():
        raise InputError(Message("files.empty", "the file is empty. Save the table in it again.").at(source))
    if re.match(r"\s*(<[!?a-zA-Z]|%PDF|version https://git-lfs)", text):
        raise InputError(
            Message(
                "files.not_a_table",
                "this is a web page, a document or a link, not a table. Download it again, or open it "
                "in a spreadsheet and save it as xlsx or CSV.",
            ).at(source)
        )
    if hint := re.match(r'"?sep=(.)"?.*\n', text):
        delimiter, text = hint[1], text[hint.end() :]
    else:
        delimiter = _find_delimiter(text)
    return _split(text, delimiter, source), delimiter


def _find_delimiter(text: str) -> str:
    """Finds the mark that cuts most lines into as many fields. A comma may be a decimal mark, so it loses
    ties.
    """
    lines = [line for line in re.sub(r'"[^"]*"', "x", text[:1_000_000]).split("\n")[:200] if line.strip()]

    # Commas abound in names and numbers, but the other marks seldom come twice in a line of text.
    repeated = {mark: sum(line.count(mark) > 1 for line in lines) for mark in ";\t|؛"}
    if max(repeated.values()) > 0.4 * len(lines) and not any(re.search(r"\t,|,\t", line) for line in lines):
        return max(repeated, key=lambda mark: repeated[mark])

    def merit(mark: str) -> tuple[int, int, bool]:
        counts = [line.count(mark) for line in lines if mark in line]
        return len(counts), max(map(counts.count, counts), default=0), mark != ","

    best = max(_DELIMITERS, key=merit)
    spaced = sum(len(line.split()) > 2 for line in lines)
    return (
        best if 2 * merit(best)[0] >= spaced and merit(best)[0] else " " if 2 * spaced > len(lines) else ","
    )


def _split(text: str, delimiter: str, source: str) -> list[list[Cell]]:
    too_large = InputError(
        Message(
            "files.too_many_cells",
            "the table is over the limit of {limit:,} cells. Save the table alone.",
            limit=MOST_CELLS,
        ).at(source)
    )
    if delimiter != " " and text.count(delimiter) > MOST_CELLS:
        raise too_large
    rows: list[list[Any]]
    try:
        if '"' in text or delimiter == " ":
            reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True)
            rows = list(reader)
        else:
            rows = [line.split(delimiter) for line in text.split("\n")]
    except csv.Error:
        raise InputError(
            Message("files.long_field", "a field is far too long. Look above it for an unclosed quote.").at(
                source, line_place(reader.line_num)
            )
        ) from None
    while rows and not any(rows[-1]):
        rows.pop()
    width = max(map(len, rows), default=0)
    if width * len(rows) > MOST_CELLS:
        raise too_large
    for row in rows:
        row.extend([""] * (width - len(row)))
    return rows
