"""Reads the tables of a GAMS file, in which a number belongs to the heading above it and a blank is zero."""

import re

from cge.common import InputError, Message
from cge.files.numbers import Cell
from cge.files.places import line_place

Lines = list[tuple[int, str]]  # each with its number in the file

_COMMENT = re.compile(r"^\$ontext.*?^\$offtext", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_TABLE = re.compile(r"^[ \t]*table\s+([a-z]\w*) *\( *[\w*]+ *, *[\w*]+ *\).*", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r"""'[^']*'|"[^"]*"|\S+""")


def gams_tables(text: str) -> dict[str, Lines]:
    """Returns the lines of each two-way table, by its name."""
    if not _TABLE.search(text[:1_000_000]):
        return {}
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    tables = {}
    for table in _TABLE.finditer(text):
        body, end, _ = re.sub(r"(?m)^[*$].*", "", text[table.end() :]).partition(";")
        lines = enumerate(body.expandtabs().split("\n"), text.count("\n", 0, table.end()) + 1)
        tables[table[1]] = [(number, line) for number, line in lines if end and line.strip()]
    return {name: lines for name, lines in tables.items() if len(lines) > 1}


def gams_rows(lines: Lines, source: str, most_cells: int) -> list[list[Cell]]:
    """Returns a table's cells as one block, joining the parts that `+` continues it in."""

    def check_size(height: int, width: int) -> None:
        if height * width > most_cells:
            raise InputError(
                Message(
                    "files.gams_too_large",
                    "the table is over the limit of {limit:,} cells. Aggregate it.",
                    limit=most_cells,
                ).at(source)
            )

    if "," in lines[0][1]:  # under $onDelim
        width = max(line.count(",") for _, line in lines)
        check_size(len(lines), width)
        return [[*line.split(","), *[""] * (width - line.count(","))] for _, line in lines]
    cells: dict[str, dict[str, str]] = {}
    columns: dict[str, None] = {}
    headings: list[re.Match[str]] = []
    for number, line in lines:
        if not headings or line.lstrip().startswith("+"):
            headings = list(_WORD.finditer(re.sub(r"^(\s*)\+", r"\1 ", line)))
            columns |= dict.fromkeys(map(_name, headings))
            continue
        name, *values = _WORD.finditer(line)
        row = cells.setdefault(_name(name), {})
        for value in values:
            above = [_name(h) for h in headings if h.start() < value.end() and value.start() < h.end()]
            if len(above) != 1 or above[0] in row:
                raise InputError(
                    Message(
                        "files.gams_misaligned",
                        "{value} does not stand alone under one heading. Line it up with its column.",
                        value=value[0],
                    ).at(source, line_place(number))
                )
            row[above[0]] = value[0]
    check_size(len(cells), len(columns))
    body: list[list[Cell]] = [[name, *(row.get(c, "") for c in columns)] for name, row in cells.items()]
    return [["", *columns], *body]


def _name(word: re.Match[str]) -> str:
    return word[0].strip("'\"")
