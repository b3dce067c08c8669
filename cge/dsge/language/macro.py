"""The macro processor: `@#` directives and `@{}` substitutions, applied before anything is parsed."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from numbers import Real
from pathlib import Path
from typing import Any

from cge.common import InputError, Message, suggest, verbatim
from cge.dsge.language.errors import placed
from cge.dsge.language.macro_values import MacroError, Macros, parse, show, truth
from cge.dsge.language.source import MOST_BYTES, Place, Source, read_lines

MOST_LINES = 200_000
DEEPEST_INCLUDE = 30
MOST_INCLUDES = 2_000

_DIRECTIVE = re.compile(r"\s*@#\s*([A-Za-z]*)(.*)", re.DOTALL)
_BEFORE_COMMENT = re.compile(r'(?:"[^"]*"|(?!//|/\*|%).)*', re.DOTALL)
_SUBSTITUTION = re.compile(r'@\{((?:"[^"]*"|[^}"])*)(\}?)')
_DEFINITION = re.compile(r"([A-Za-z_]\w*)\s*(?:\(([\w\s,]*)\)\s*)?(?:=(.*))?", re.DOTALL | re.ASCII)
_CLOSERS = {"if": "endif", "ifdef": "endif", "ifndef": "endif", "for": "endfor"}
_SIMPLE = ("define", "include", "includepath", "echo", "error", "echomacrovars", "line")


@dataclass
class _Line:
    directive: str  # empty for ordinary text
    text: str
    place: Place
    body: list["_Line"] = field(default_factory=list)
    otherwise: "_Line | None" = None


@dataclass
class Expansion:
    source: Source
    warnings: list[str]
    messages: list[str]


def expand(path: Path, defines: Mapping[str, Any]) -> Expansion:
    processor = _Processor(path, _first_line_defines(path) | dict(defines))
    processor.include(path)
    for name in defines:
        if name not in processor.mentioned:
            hint = suggest(name, processor.switches) if processor.switches else "It has no macro variables."
            raise InputError(f'{path.name}: no macro uses "{name}", so -D would change nothing. {hint}')
    return Expansion(Source(processor.output), processor.warnings, processor.messages)


def _first_line_defines(path: Path) -> dict[str, str]:
    """Reads the macro variables that a file's first line sets.

    A file may open with `// --+ options: -Dsize=3 +--`. Its other options only choose how Dynare works.
    """
    first = next((line for line in read_lines(path) if line.strip()), "")
    options = re.fullmatch(r"\s*//\s*--\+\s*options:(.*)\+--\s*", first)
    found = re.findall(r"(?<![^\s,])-D(\w+)(?:=([^\s,]+))?", options[1] if options else "")
    return {name: value or "true" for name, value in found}


def _lines(path: Path) -> Iterator[_Line]:
    numbered = enumerate(read_lines(path), start=1)
    for number, text in numbered:
        place = Place(path.name, number)
        if not (match := _DIRECTIVE.match(text)):
            yield _Line("", text, place)
            continue
        rest = _without_comment(match[2])
        while rest.endswith("\\"):
            rest = rest.rstrip("\\") + " " + _without_comment(next(numbered, (0, ""))[1])
        yield _Line(match[1].lower() or "?", rest.rstrip("; \t"), place)


def _without_comment(text: str) -> str:
    return _BEFORE_COMMENT.findall(text)[0].strip()


def _nest(lines: list[_Line]) -> list[_Line]:
    top = _Line("", "", Place("", 0))
    opened = [(top, top)]  # each open directive, and its branch that is being filled
    for line in lines:
        head, branch = opened[-1]
        if line.directive in ("else", "elseif", "endif", "endfor"):
            closer = "endfor" if line.directive == "endfor" else "endif"
            if _CLOSERS.get(head.directive) != closer or (
                branch.directive == "else" and line.directive != closer
            ):
                raise InputError(
                    placed(line.place, f"this @#{line.directive} has no open @#{closer[3:]} to match.")
                )
            if line.directive == "else" and line.text:
                raise InputError(placed(line.place, "nothing may follow @#else. Did you mean @#elseif?"))
            opened.pop()
            if line.directive != closer:
                branch.otherwise = line
                opened.append((head, line))
        elif line.directive in ("", *_CLOSERS, *_SIMPLE):
            branch.body.append(line)
            if line.directive in _CLOSERS:
                opened.append((line, line))
        else:
            known = [*_CLOSERS, *_CLOSERS.values(), *_SIMPLE, "else", "elseif"]
            raise InputError(
                placed(line.place, f"@#{line.directive} is unknown. {suggest(line.directive, known)}")
            )
    if (head := opened[-1][0]) is not top:
        raise InputError(placed(head.place, f"this @#{head.directive} has no @#{_CLOSERS[head.directive]}."))
    return top.body


class _Processor:
    def __init__(self, path: Path, defines: Mapping[str, Any]) -> None:
        self.macros = Macros()
        self.output: list[tuple[str, Place]] = []
        self.warnings: list[str] = []
        self.messages: list[str] = []
        self.mentioned: set[str] = set()
        self.switches: list[str] = []
        self._folders = [path.parent]
        self._open: list[Path] = []
        self._files: dict[Path, list[_Line]] = {}
        self._includes = self._characters = 0
        self._given = {name: self._given_value(value) for name, value in defines.items()}
        self.macros.values.update(self._given)

    def _given_value(self, value: Any) -> Any:
        if isinstance(value, str):
            try:
                return self.macros.value(parse(value))
            except MacroError:
                return value  # a shell strips the quotes from -D closure="P"
        if isinstance(value, list | tuple):
            return type(value)(item if isinstance(item, str) else self._given_value(item) for item in value)
        return float(value) if isinstance(value, Real) and not isinstance(value, bool) else value

    def include(self, path: Path) -> None:
        if path not in self._files:
            lines = list(_lines(path))
            self._note_names(lines)
            self._files[path] = _nest(lines)
        self._open.append(path)
        self._run(self._files[path])
        self._open.pop()

    def _note_names(self, lines: list[_Line]) -> None:
        for line in lines:
            if line.directive or "@{" in line.text:
                macro = line.text if line.directive else str(_SUBSTITUTION.findall(line.text))
                names = re.findall(r"[A-Za-z_]\w*", macro)
                self.mentioned.update(names)
                if line.directive in ("define", "ifdef", "ifndef"):
                    self.switches += names[:1]

    def _run(self, lines: list[_Line]) -> None:
        for line in lines:
            try:
                self.macros.spend()
                getattr(self, f"_{line.directive or 'text'}")(line)
            except MacroError as error:
                raise InputError(placed(line.place, f"{error}")) from None
            except RecursionError:
                raise InputError(
                    placed(line.place, "the macros nest too deeply. Does one call itself?")
                ) from None

    def _value(self, text: str) -> Any:
        return self.macros.value(parse(self._substitute(text)))

    def _substitute(self, text: str) -> str:
        def replace(match: re.Match[str]) -> str:
            if not match[2]:
                raise MacroError("this @{ has no closing }.")
            return show(self.macros.value(parse(match[1])))

        return _SUBSTITUTION.sub(replace, text) if "@{" in text else text

    def _text(self, line: _Line) -> None:
        text = self._substitute(line.text)
        self.output.append((text, line.place))
        self._characters += len(text)
        if len(self.output) > MOST_LINES or self._characters > MOST_BYTES:
            limit = f"{MOST_LINES:,} lines or {MOST_BYTES // 10**6} MB"
            raise MacroError(f"the expanded file passes the limit of {limit}. Look for a runaway loop.")

    def _if(self, line: _Line) -> None:
        branch: _Line | None = line
        while branch and not self._holds(branch):
            branch = branch.otherwise
        if branch:
            self._run(branch.body)

    _ifdef = _ifndef = _if

    def _holds(self, branch: _Line) -> bool:
        if branch.directive in ("ifdef", "ifndef"):
            return self.macros.defined(branch.text.strip("() ")) == (branch.directive == "ifdef")
        try:
            return branch.directive == "else" or truth(self._value(branch.text))
        except MacroError as error:
            raise InputError(placed(branch.place, f"{error}")) from None

    def _for(self, line: _Line) -> None:
        for _ in self.macros.loop(parse(self._substitute(line.text))):
            self._run(line.body)

    def _define(self, line: _Line) -> None:
        if not (match := _DEFINITION.fullmatch(line.text)):
            raise MacroError("expected `@#define NAME = VALUE`.")
        name, arguments, body = match.groups()
        if arguments is not None:
            self.macros.functions[name] = (re.findall(r"\w+", arguments), parse(body or ""))
            return
        value = self.macros.values[name] = True if body is None else self._value(body)
        if self._given.pop(name, value) != value:
            self.warnings.append(
                Message(
                    "dsge.define_replaces",
                    "this @#define replaces the value given for {name} with {value}, as in Dynare. To let "
                    "-D decide, put it between `@#ifndef {name}` and `@#endif`.",
                    name=name,
                    value=show(value),
                ).at(line.place.message)
            )

    def _include(self, line: _Line) -> None:
        name = show(self._value(line.text)).replace("\\", "/")
        folders = [self._folders[0], self._open[-1].parent, *self._folders[1:]]
        found = next((folder / name for folder in folders if (folder / name).is_file()), None)
        if found is None:
            raise MacroError(f'cannot find "{name}" to include. Put it beside {self._open[0].name}.')
        self._includes += 1
        if len(self._open) > DEEPEST_INCLUDE or self._includes > MOST_INCLUDES:
            limit = f"{DEEPEST_INCLUDE} deep or {MOST_INCLUDES:,} in all"
            raise MacroError(f'includes pass the limit of {limit}. Does "{name}" include itself?')
        self.include(found)

    def _includepath(self, line: _Line) -> None:
        self._folders.append(self._folders[0] / show(self._value(line.text)).replace("\\", "/"))

    def _echo(self, line: _Line) -> None:
        self.messages.append(verbatim(show(self._value(line.text))).at(line.place.message))

    def _error(self, line: _Line) -> None:
        raise MacroError(show(self._value(line.text)))

    def _echomacrovars(self, line: _Line) -> None:
        values = ", ".join(f"{name} = {show(value)}" for name, value in self.macros.values.maps[0].items())
        self.messages.append(verbatim(values).at(line.place.message))

    def _line(self, line: _Line) -> None:
        """Handles `@#line`, a mark that Dynare leaves in the expanded files that it saves."""
