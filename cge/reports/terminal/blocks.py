"""Prints a page of text and tables, with cells wrapped to fit the terminal."""

from collections.abc import Iterable
from typing import Literal

from rich.console import Console
from rich.table import Table as Grid
from rich.text import Text

from cge.common import Language, printable
from cge.reports.kit import Block, Bullets, Notice, Page, Section, Table

# The minus sign that every console can carry, and no marks of direction, which few can.
_PLAIN = str.maketrans("−–", "--", "\u200e")
_LONGEST_WORD = 30


def show_page(page: Page, say: Language, console: Console) -> None:
    _show([*page.findings, *page.sections], say, console)


def _show(blocks: Iterable[Block], say: Language, console: Console) -> None:
    def line(text: str, style: str = "") -> None:
        if text:
            console.print(_text(text, style), soft_wrap=not console.is_terminal)

    for at, block in enumerate(blocks):
        match block:
            case Section():
                console.print()
                line(block.title, "bold underline")
                _show(block.blocks, say, console)
            case Table():
                console.print(end="\n" * bool(at))
                line(block.title, "bold")
                console.print(_grid(block, say), crop=False)
                line(" ".join(filter(None, (block.unit, block.note))), "dim")
            case Bullets():
                line("\n".join(block.items), "")
            case Notice():
                line(block.text, "yellow")
            case str():
                line(block)


def _grid(table: Table, say: Language) -> Grid:
    grid, rows = Grid(box=None, pad_edge=False, header_style="bold"), table.shown(say)
    for at, (head, is_number) in enumerate(zip(table.heads, table.numeric, strict=True)):
        # No figure or word is cut or folded, even if a narrow terminal must then wrap the line.
        least = max(len(word) for row in (*rows, [head.label] * (at + 1)) for word in ["", *row[at].split()])
        side: Literal["left", "right"] = "right" if is_number else "left"
        grid.add_column(_text(head.label), justify=side, overflow="fold", min_width=min(least, _LONGEST_WORD))
    for row in rows:
        grid.add_row(*map(_text, row))
    return grid


def _text(text: str, style: str = "") -> Text:
    return Text(printable(text).translate(_PLAIN), style)
