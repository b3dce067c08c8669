"""Nests statements into MATLAB's `if`, `for`, `while`, `switch` and `try`, which may hold Dynare's."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from cge.dsge.language.matlab_lines import logical_line, split_statements
from cge.dsge.language.source import Place, read_lines
from cge.dsge.language.syntax import Statement
from cge.dsge.matlab.parse import split_head

_WORD = re.compile(r"(if|for|parfor|while|switch|try|elseif|else|case|otherwise|catch)\b\s*(.*)", re.DOTALL)
_OPENERS = ("if", "for", "parfor", "while", "switch", "try")
_END = re.compile(r"end(if|for|while|switch|_try_catch|function)?")
_FUNCTION = re.compile(r"function\b\s*(?:\[?([\w\s,]*)\]?\s*=)?\s*(\w+)\s*(?:\((.*)\))?")


@dataclass
class Branch:
    word: str
    head: Statement  # its condition, or its loop's `i = 1:3`
    body: "list[Statement | Block]" = field(default_factory=list)


@dataclass
class Block:
    branches: list[Branch]
    closed: bool = False


Program = list[Statement | Block]


@dataclass
class Function:
    inputs: list[str]
    outputs: list[str]
    body: Program
    siblings: "dict[str, Function]"  # the other functions of its file


def flatten(program: Iterable[Statement | Block]) -> Iterator[Statement]:
    for item in program:
        if isinstance(item, Statement):
            yield item
            continue
        for branch in item.branches:
            yield branch.head
            yield from flatten(branch.body)


def nest(statements: Iterable[Statement]) -> Program:
    program: Program = []
    opened: list[Block] = []
    for word, statement in _pieces(statements):
        body = opened[-1].branches[-1].body if opened else program
        if word in _OPENERS:
            opened.append(Block([Branch(word, statement)]))
            body.append(opened[-1])
        elif word == "end" and opened:
            opened.pop().closed = True
        elif word and opened:
            opened[-1].branches.append(Branch(word, statement))
        elif word != "end":
            body.append(statement)
    return program


def _pieces(statements: Iterable[Statement]) -> Iterator[tuple[str, Statement]]:
    """Splits lines into single statements, each with the word of control that it starts with, if any."""
    for statement in statements:
        if statement.name != "matlab":
            yield "", statement
            continue
        for text in split_statements(statement.text):
            while found := _WORD.fullmatch(text):
                word, rest = found.groups()
                head, text = ("", rest) if word in ("try", "else", "otherwise") else split_head(rest)
                if word in ("for", "parfor") and head.startswith("("):
                    head = head[1:-1]
                yield word, Statement("head", statement.place, text=head)
            if text:
                yield "end" if _END.fullmatch(text) else "", Statement("matlab", statement.place, text=text)


def read_file(path: Path) -> Function | Program:
    """Reads the first function of a .m file, or the statements of a script."""
    source = "\n".join(read_lines(path)) + "\n"
    text = re.sub(
        r"(?ms)^[ \t]*%\{[ \t]*$.*?^[ \t]*%\}[ \t]*$", lambda found: "\n" * found[0].count("\n"), source
    )
    parts: list[tuple[re.Match[str] | None, list[Statement]]] = [(None, [])]
    at, number = 0, 1
    while at < len(text):
        line, end = logical_line(text, at)
        if head := _FUNCTION.match(line):
            parts.append((head, []))
        if line := line[head.end() :] if head else line:
            parts[-1][1].append(Statement("matlab", Place(path.name, number), text=line))
        at, number = end, number + text.count("\n", at, end)
    functions: dict[str, Function] = {}
    for head, lines in parts:
        if head:
            outputs, inputs = (re.findall(r"\w+|~", names or "") for names in (head[1], head[3]))
            functions[head[2]] = Function(inputs, outputs, nest(lines), functions)
    return next(iter(functions.values())) if functions and not parts[0][1] else nest(parts[0][1])


class Files:
    """The .m files beside a model, each read once."""

    def __init__(self, folder: Path) -> None:
        self.folder = folder
        self._read: dict[str, Function | Program | None] = {}

    def get(self, name: str) -> Function | Program | None:
        if name not in self._read:
            path = self.folder / f"{name}.m"
            self._read[name] = (
                read_file(path) if name.isidentifier() and len(name) < 99 and path.is_file() else None
            )
        return self._read[name]
