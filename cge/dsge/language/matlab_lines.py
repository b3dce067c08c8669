"""Finds where MATLAB lines and statements end, whatever they hold."""

import re
from functools import lru_cache

# A quote after a name or a closing bracket transposes; any other starts a string.
STRING = r"""(?<![\w)\]}.'])'(?:[^'\n]|'')*'|"[^"\n]*\""""
_MARK = re.compile(
    rf"{STRING}|(?P<skip>(?:%|//)[^\n]*|/\*.*?\*/|\.\.\.[^\n]*\n)|(?P<open>[\[{{])|(?P<close>[\]}}])|\n|\Z",
    re.DOTALL,
)
_WORD = re.compile(r"[A-Za-z]\w*")
_ASSIGNMENT = re.compile(rf"{STRING}|[()\[\]{{}}]|[<>~!=]=|=")
_SEPARATOR = re.compile(rf"{STRING}|[()\[\]{{}},;]")


def logical_line(text: str, start: int, limit: int | None = None) -> tuple[str, int]:
    """Gives a line with its continuations and without comments, and where the next one starts."""
    parts, depth, at = [], 0, start
    for mark in _MARK.finditer(text, start, len(text) if limit is None else limit):
        parts.append(text[at : mark.start()])
        at = mark.end()
        depth += bool(mark["open"]) - bool(mark["close"])
        if not mark[0] or (mark[0] == "\n" and depth <= 0):
            break
        parts.append(" " if mark["skip"] else ";" if mark[0] == "\n" else mark[0])
    return "".join(parts).strip(), at


def split_statements(line: str) -> list[str]:
    parts, depth, at = [], 0, 0
    for mark in _SEPARATOR.finditer(line):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if depth <= 0 and mark[0] in (",", ";"):
            parts.append(line[at : mark.start()])
            at = mark.end()
    return [part.strip() for part in (*parts, line[at:]) if part.strip()]


def first_word(text: str) -> str:
    return found[0] if (found := _WORD.match(text)) else ""


@lru_cache(maxsize=10_000)
def assigned(text: str) -> tuple[str, ...]:
    """Gives what a statement assigns to, with fields but without indexes, even if it cannot be parsed."""
    depth = 0
    for mark in _ASSIGNMENT.finditer(text):
        depth += (mark[0] in ("(", "[", "{")) - (mark[0] in (")", "]", "}"))
        if mark[0] == "=" and depth == 0:
            left = re.sub(STRING, "", text[: mark.start()])
            while (bare := re.sub(r"\([^()]*\)|\{[^{}]*\}", "", left)) != left:
                left = bare
            return tuple(re.findall(r"[A-Za-z][\w.]*", left))
    return ()
