"""A table as LaTeX that fits the text of an A4 page, with no packages but booktabs and longtable.

Widths are in ems of the table's font. They are estimated generously, and written as shares of the line.
"""

import re
from collections.abc import Iterator, Sequence
from functools import cache, lru_cache
from itertools import takewhile, zip_longest
from typing import NamedTuple

from cge.common import Language, has_rtl_letters
from cge.reports.kit.canvas import text_width
from cge.reports.kit.columns import Need, parts, widths
from cge.reports.kit.table import Table, one_line

# The narrowest line of LaTeX's article class on A4, at 10, 11 or 12 points, in each size that is used.
LINE = {"small": 35.5, "footnotesize": 38.5}
_GAP = 0.9  # between columns
_LONGEST_WORD, _LONGEST_IN_HEAD = 10.0, 7.0  # A longer word may be broken.
_LEAST_FOR_TEXT = 7.5
_LINES_OF_A_HEAD, _LINES_OF_A_ROW = 4, 20  # LaTeX cannot break a page inside a row.

# xepersian has these two commands, and with babel they are made here.
_DIRECTIONS = r"\providecommand{\LRE}[1]{\babelsublr{\relax#1}}\providecommand{\lr}{\LRE}"
_SIGNS = str.maketrans(
    {letter: "\\" + letter for letter in "&%$#_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        "`": r"\`{}",
        "−": "$-$",
        "–": "--",
        "\u200b": r"\allowbreak{}",
    }
    | {
        sign: f"$\\{name}$"
        for sign, name in zip("∞≤≥≈≠→", ("infty", "le", "ge", "approx", "ne", "to"), strict=True)
    }
)
_WORD = r"[!-~\u00c0-\u024f\u200b]+"
_LEFT_TO_RIGHT = re.compile(
    rf"(?P<number>\u200e[+−]?[۰-۹٫٬∞]+(?:e−?[۰-۹]+)?)|(?P<latin>{_WORD}(?: {_WORD})*)"
)


class _Column(NamedTuple):
    head: str
    cells: list[str]
    is_numeric: bool


def as_latex(table: Table, say: Language) -> str:
    """Long labels wrap, a table that is still too wide goes on below, and a long one breaks across pages."""
    rows = [[one_line(cell) for cell in row] for row in table.shown(say)]
    columns = [
        _Column(one_line(head.label), [row[at] for row in rows], is_numeric)
        for at, (head, is_numeric) in enumerate(zip(table.heads, table.numeric, strict=True))
    ]
    needs = [_need(column, say) for column in columns]
    names = max(table.frozen, len([*takewhile(lambda column: not column.is_numeric, columns)]))
    keys = max(
        k for k in range(min(names, len(columns)) + 1) if k < 2 or _least(needs[:k]) < 0.6 * LINE["small"]
    )
    layouts = {size: parts(needs, keys, line + _GAP) for size, line in LINE.items()}
    size = min(layouts, key=lambda size: len(layouts[size]))
    lines = [
        rf"\begingroup\{size}\setlength{{\tabcolsep}}{{{_GAP / 2 / LINE[size]:.4f}\linewidth}}",
        *[_DIRECTIONS] * say.rtl,
    ]
    for number, part in enumerate(layouts[size]):
        found = widths([needs[at] for at in part], LINE[size] + _GAP)
        own = [(columns[at], width - _GAP) for at, width in zip(part, found, strict=True)]
        lines += _part(table, own, LINE[size], say, is_first=not number)
    if table.note:
        lines.append(rf"{{\footnotesize\raggedright {_text(table.note, say, LINE[size] / 2)}\par}}")
    return "\n".join([*lines, r"\endgroup"]) + "\n"


def _least(needs: Sequence[Need]) -> float:
    return sum(need.least for need in needs)


def _need(column: _Column, say: Language) -> Need:
    head, whole = _width(column.head, say), max((_width(cell, say) for cell in column.cells), default=0.0)
    least = max(
        min(_longest_word([column.head], say), _LONGEST_IN_HEAD),
        min(head / _LINES_OF_A_HEAD, _LONGEST_WORD),
        min(whole, 2 * _LONGEST_WORD if column.is_numeric else _LEAST_FOR_TEXT),
        min(_longest_word(column.cells, say), _LONGEST_WORD),
    )
    # Over figures, a long heading wraps and does not push them apart.
    return Need(
        least + _GAP, max(least, whole, min(head, _LONGEST_WORD) if column.is_numeric else head) + _GAP
    )


def _longest_word(texts: Sequence[str], say: Language) -> float:
    return max((_width(word, say) for text in texts for word in text.split()), default=0.0)


def _width(text: str, say: Language) -> float:
    return _measured(text, say.rtl)


@lru_cache(maxsize=10_000)
def _measured(text: str, is_rtl: bool) -> float:
    if is_rtl:  # The reader's font is unknown, and DejaVu Sans is among the widest.
        return (0.95 if has_rtl_letters(text) else 1.05) * text_width(text, 1) + 0.3
    return 0.1 + sum(map(_in_computer_modern, text))


@cache
def _in_computer_modern(letter: str) -> float:
    if letter.isdigit() or letter in ".,il ":
        return 0.5 if letter.isdigit() else 0.34 if letter == " " else 0.28
    return max((1.12 if letter.isupper() else 0.92) * text_width(letter, 1), 0.39)


def _part(
    table: Table, columns: Sequence[tuple[_Column, float]], line: float, say: Language, *, is_first: bool
) -> Iterator[str]:
    def share(width: float) -> str:
        return rf"{width / line - 0.0005:.3f}\linewidth"

    # In Persian, the two engines take l and r for opposite sides.
    wraps = [
        say.rtl or any(_width(cell, say) > width + 1e-6 for cell in column.cells) for column, width in columns
    ]
    kinds = [
        f"p{{{share(width)}}}" if wrap else "r" if column.is_numeric else "l"
        for (column, width), wrap in zip(columns, wraps, strict=True)
    ]

    is_tall = any(_width(cell, say) > width + 1e-6 for column, width in columns for cell in column.cells)

    def cell(at: int, text: str, *, is_head: bool = False) -> str:
        column, width = columns[at]
        # Figures end at the right in either language, and in Persian these two commands change sides.
        side = r"\raggedleft" if column.is_numeric and not say.rtl else r"\raggedright"
        set_text = _text(text, say, width)
        if wraps[at]:
            return f"{side} {set_text}" if text else ""
        is_long = is_head and _width(text, say) > width + 1e-6
        return rf"\parbox[t]{{{share(width)}}}{{{side} {set_text}\strut}}" if is_long else set_text

    def row(texts: Sequence[str], *, is_head: bool = False) -> str:
        cells = " & ".join(cell(at, text, is_head=is_head) for at, text in enumerate(texts))
        # The braces stop a row that opens with [ or * from being read as an option of the line before.
        return "{}" * cells.startswith(("[", "*")) + cells + (r" \tabularnewline" if wraps[-1] else r" \\")

    title = table.title + (f" ({table.unit.rstrip('.')})" if table.unit else "")
    again = _text(say("kit.continued", title=table.title or table.unit.rstrip(".")), say, line / 2)
    head = [r"\toprule", row([column.head for column, _ in columns], is_head=True), r"\midrule"]
    if not is_first:
        yield r"\addtocounter{table}{-1}"
    yield r"\begin{longtable}{@{}" + "".join(kinds) + "@{}}"
    yield rf"\caption{{{_text(title, say, line / 2)}}} \\" if is_first else rf"\caption[]{{{again}}} \\"
    yield from (*head, r"\endfirsthead", rf"\caption[]{{{again}}} \\", *head, r"\endhead")
    for number, texts in enumerate(zip(*(column.cells for column, _ in columns), strict=True)):
        if number == len(table.rows) - table.totals:
            yield r"\midrule"
        elif number and is_tall:
            yield r"\addlinespace[0.25em]"
        pieces = [_pieces(text, say, width) for text, (_, width) in zip(texts, columns, strict=True)]
        yield from (row(piece) for piece in zip_longest(*pieces, fillvalue=""))
    yield from (r"\bottomrule", r"\end{longtable}")


def _pieces(text: str, say: Language, width: float) -> list[str]:
    """Cuts a text that is too tall for one row into several."""
    room = 0.7 * width * _LINES_OF_A_ROW
    if _width(text, say) <= room:
        return [text]
    found, left = [""], room
    for word in re.findall(r"\S{1,40}\s*", text):
        if (size := _width(word, say)) > left:
            found.append("")
            left = room
        found[-1] += word
        left -= size
    return found


def _text(text: str, say: Language, room: float) -> str:
    """A text escaped for LaTeX, in which any word that is wider than `room` may break."""
    words = (
        word if _width(word, say) <= room + 1e-6 else _breakable(word, say, room)
        for word in one_line(text).split()
    )
    text = " ".join(words)
    if not say.rtl:
        return _escaped(text)
    # Without these, xepersian would put a sign after its number, and Latin words in reverse order.
    found, end = [], 0
    for run in _LEFT_TO_RIGHT.finditer(text):
        if run["number"]:
            start, stop, marked = *run.span(), rf"\LRE{{{_escaped(run[0]).replace('+', '$+$')}}}"
        elif name := run[0] if run[0] == text else _without_punctuation(run[0]):
            start = run.start() + run[0].index(name)
            stop, marked = start + len(name), rf"\lr{{{_escaped(name)}}}"
        else:
            continue
        found += [_escaped(text[end:start]), marked]
        end = stop
    return "".join([*found, _escaped(text[end:])])


def _without_punctuation(run: str) -> str:
    """Takes from a stretch of Latin text the marks and brackets that belong to the sentence around it."""
    name = run.lstrip(" ).,:;").rstrip(" (.,:;")
    while name.endswith(")") and name.count(")") > name.count("("):
        name = name[:-1].rstrip(" .,:;")
    while name.startswith("(") and name.count("(") > name.count(")"):
        name = name[1:]
    return name if any(map(str.isalnum, name)) else ""


def _breakable(word: str, say: Language, room: float) -> str:
    """Allows breaks after the marks that part a name, and anywhere in a piece that is still too wide."""
    pieces = re.findall(r"[^_/\-.,:]*[_/\-.,:]+|[^_/\-.,:]+", word)
    return "\u200b".join(piece if _width(piece, say) <= room else "\u200b".join(piece) for piece in pieces)


def _escaped(text: str) -> str:
    """TeX would also join two hyphens or apostrophes into one sign, and close every quotation mark."""
    apart = (
        re.sub(r"([-',])(?=\1)", "\\1\0", text.replace("\u200e", "")).translate(_SIGNS).replace("\0", "{}")
    )
    return apart if has_rtl_letters(text) else re.sub(r'(?<![^\s(])"(?=\S)', "``", apart).replace('"', "''")
