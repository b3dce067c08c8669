"""Reads the tables of a GAMS file, in which a number belongs to the heading above it and a blank is zero."""

import re
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from cge.common import InputError, Message
from cge.files.numbers import Cell
from cge.files.places import line_place
from cge.files.text import read_text


class Line(NamedTuple):
    file: str
    number: int
    text: str


Lines = list[Line]

_COMMENT = re.compile(r"^\$ontext.*?^\$offtext", re.IGNORECASE | re.MULTILINE | re.DOTALL)
_TABLE = re.compile(r"^[ \t]*table\s+([a-z]\w*) *\( *[\w*]+ *, *[\w*]+ *\).*", re.IGNORECASE | re.MULTILINE)
_INCLUDE = re.compile(r"""^\$ *(?:bat)?include\s+('[^']*'|"[^"]*"|\S+)""", re.IGNORECASE | re.MULTILINE)
_WORD = re.compile(r"""'[^']*'|"[^"]*"|\S+""")


def gams_tables(text: str, file: Path) -> dict[str, Lines]:
    """Returns the lines of each two-way table, by its name. The files that `file` includes are read too."""
    start = text[:1_000_000]
    if not (("(" in start and _TABLE.search(start)) or ("$" in start and _INCLUDE.search(start))):
        return {}
    lines = _expanded(text, file.resolve(), file.resolve().parent, set())
    tables, unread = {}, [line for line in lines if _INCLUDE.match(line.text)]
    for i, line in enumerate(lines):
        if table := _TABLE.match(line.text):
            body = _body(lines[i + 1 :])
            if len(body) > 1 and not any(_INCLUDE.match(x.text) for x in body):
                tables[table[1]] = body
    if unread and not tables:
        raise InputError(
            Message(
                "files.gams_include",
                "found no table, and could not follow `{command}`. Only files in this folder or below it are "
                "read, and names with % are not. Name the file that holds the SAM, or paste it in here.",
                command=unread[0].text.strip(),
            ).at(unread[0].file, line_place(unread[0].number))
        )
    return tables


def _expanded(text: str, file: Path, folder: Path, seen: set[Path]) -> Lines:
    """Returns a file's lines, with those of each included file in place of its `$include`."""
    seen.add(file)
    lines = []
    text = _COMMENT.sub(lambda comment: "\n" * comment[0].count("\n"), text)
    for number, line in enumerate(text.expandtabs().split("\n"), 1):
        command = _INCLUDE.match(line)
        if command and (other := _included(command[1], folder)) and other not in seen:
            lines += _expanded(read_text(other), other, folder, seen)
        else:
            lines.append(Line(file.name, number, line))
    return lines


def _included(name: str, folder: Path) -> Path | None:
    """Finds an included file, as GAMS does from the main file's folder, but never outside that folder."""
    name = name.strip("'\";").replace("\\", "/")
    with suppress(OSError, ValueError):
        paths = ((folder / f"{name}{suffix}").resolve() for suffix in ("", ".gms"))
        return next((path for path in paths if path.is_relative_to(folder) and path.is_file()), None)
    return None


def _body(lines: Lines) -> Lines:
    """Returns a table's lines up to its semicolon, without comments and compiler options."""
    body = []
    for line in lines:
        if line.text[:1] not in ("*", "$") or _INCLUDE.match(line.text):
            text, end, _ = line.text.partition(";")
            body += [line._replace(text=text)] if text.strip() else []
            if end:
                return body
    return []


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

    if "," in lines[0].text:  # under $onDelim
        width = max(line.count(",") for *_, line in lines)
        check_size(len(lines), width)
        return [[*line.split(","), *[""] * (width - line.count(","))] for *_, line in lines]
    cells: dict[str, dict[str, str]] = {}
    columns: dict[str, None] = {}
    headings: list[re.Match[str]] = []
    for file, number, line in lines:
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
                    ).at(file, line_place(number))
                )
            row[above[0]] = value[0]
    check_size(len(cells), len(columns))
    body: list[list[Cell]] = [[name, *(row.get(c, "") for c in columns)] for name, row in cells.items()]
    return [["", *columns], *body]


def _name(word: re.Match[str]) -> str:
    return word[0].strip("'\"")
