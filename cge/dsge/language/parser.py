"""Cuts the expanded text into Dynare statements, which the grammar reads, and lines of MATLAB."""

import re
from dataclasses import replace
from difflib import get_close_matches
from pathlib import Path

from cge.common import InputError, suggest
from cge.dsge.language.errors import placed
from cge.dsge.language.grammar import parse_piece
from cge.dsge.language.keywords import DECLARATIONS, Form, Keyword, Keywords, Role
from cge.dsge.language.matlab_lines import assigned, logical_line, split_statements
from cge.dsge.language.source import Source
from cge.dsge.language.syntax import Statement

_COMMENT = r"(?://|%)[^\n]*|/\*.*?\*/"
_GAP = re.compile(rf"(?:[\s;]+|{_COMMENT})*", re.DOTALL)
_PIECE = re.compile(
    rf"""(?P<comment>{_COMMENT})|'[^'\n]*'|"[^"\n]*"|\$[^$]*\$|(?P<last>;|/\*|\Z)""", re.DOTALL
)
_NAME = re.compile(r"[A-Za-z_][A-Za-z0-9_]*")
_END = re.compile(r"end\b\s*(;?)", re.IGNORECASE)
_END_OF_VERBATIM = re.compile(r"(?<!\w)end\s*;", re.IGNORECASE)
_ASSIGNS = re.compile(r"\s*=(?!=)")
_BARE_RESID = re.compile(r"resid[ \t]*(\([ \t\d]*\))?(?=[ \t]*(\n|%|//|,))")
_PERIODS = re.compile(r"periods\s*=\s*\d+\s*;")


def parse(source: Source, folder: Path, keywords: Keywords) -> list[Statement]:
    """Parses a file in `folder`. The `keywords` are the words that start a statement of Dynare."""
    return _Parser(source, folder, keywords).statements()


class _Parser:
    def __init__(self, source: Source, folder: Path, keywords: Keywords) -> None:
        self.keywords, self.reserved = keywords, {*keywords, "verbatim"}
        self.blocks = {name for name, one in keywords.items() if one.rows}
        self.often_typed = [
            name for name, one in keywords.items() if one.role not in (Role.PRESENTS, Role.UNSUPPORTED)
        ]
        self.folder, self.seen = folder, {"end"}
        self.source, self.text, self.at = source, source.text, 0
        self.declared: dict[str, str] = {}

    def statements(self) -> list[Statement]:
        found: list[Statement] = []
        while self._more():
            name = match[0] if (match := _NAME.match(self.text, self.at)) else ""
            assigns = _ASSIGNS.match(self.text, self.at + len(name))
            if name in self.declared and (assigns or name.lower() not in self.reserved):
                found.append(self._parameter_value(name))
            elif name.lower() == "verbatim":
                found += self._verbatim()
            elif name.lower() in self.reserved and (
                not assigns or name == "Sigma_e" or _PERIODS.match(self.text, self.at)
            ):
                found.append(self._statement(self.keywords[name.lower()]))
            else:
                self._check_spelling(name)
                found.append(self._matlab(len(self.text)))
        return found

    def _check_spelling(self, name: str) -> None:
        """Refuses a word that is nearly a command, which would otherwise pass for MATLAB."""
        nearest = (
            get_close_matches(name.lower(), self.often_typed, n=1, cutoff=0.84)
            if name not in self.seen
            else []
        )
        self.seen.add(name)
        if nearest and not (self.folder / f"{name}.m").is_file() and not self._is_assigned(name):
            place = self.source.place(self.at)
            raise InputError(
                placed(place, f'syntax error: "{name}" is not a command. Did you mean "{nearest[0]}"?')
            )

    def _is_assigned(self, name: str) -> bool:
        lines = (part for line in self.text.splitlines() if name in line for part in split_statements(line))
        return any(target.partition(".")[0] == name for line in lines for target in assigned(line))

    def _more(self) -> bool:
        gap = _GAP.match(self.text, self.at)
        self.at = gap.end() if gap else self.at
        if self.text.startswith("/*", self.at):
            raise InputError(placed(self.source.place(self.at), "this comment is never closed: expected */."))
        return self.at < len(self.text)

    def _piece(self) -> tuple[str, Source, int]:
        """Gives the text up to the next semicolon, with comments blanked so that positions still hold."""
        start, parts = self.at, []
        for match in _PIECE.finditer(self.text, start):
            if match["last"] == "/*":
                raise InputError(
                    placed(self.source.place(match.start()), "this comment is never closed: expected */.")
                )
            parts += [
                self.text[self.at : match.start()],
                " " * len(match[0]) if match["comment"] else match[0],
            ]
            self.at = match.end()
            if match["last"] is not None:
                break
        return "".join(parts), self.source, start

    def _statement(self, keyword: Keyword) -> Statement:
        """Reads the statement that starts here, in the way that its keyword says."""
        read = {
            Form.DECLARATION: self._declaration,
            Form.OPTIONS: self._command,
            Form.NAMES: self._command,
            Form.FORMULA: self._formula,
            Form.TEXT: self._text,
            Form.TEXT_BLOCK: self._text_block,
            Form.LINE: self._line,
        }
        return read[keyword.form](keyword)

    def _formula(self, keyword: Keyword) -> Statement:
        row = parse_piece("formula", *self._piece())
        if not row.cells:
            raise InputError(placed(row.place, f"syntax error: expected a formula after {keyword.name}."))
        return Statement(keyword.name, row.place, rows=(row,))

    def _with_formula(self, option: str, text: str, start: int) -> Statement:
        """Parses a command in which one option takes an expression, which may hold brackets and commas."""
        if not (option and (found := re.search(rf"\b{option}\s*=", text, re.IGNORECASE))):
            return parse_piece("command", text, self.source, start)
        end, depth = found.end(), 0
        while end < len(text) - 1 and (depth or text[end] not in ",)"):
            depth, end = depth + (text[end] == "(") - (text[end] == ")"), end + 1
        row = parse_piece("assignment", text[found.start() : end] + ";", self.source, start + found.start())
        rest = text[: found.end()] + "0".ljust(end - found.end()) + text[end:]
        statement = parse_piece("command", rest, self.source, start)
        return replace(statement, options=statement.options | {option: row.cells[0]})

    def _text(self, keyword: Keyword) -> Statement:
        text, _, start = self._piece()
        statement = Statement(keyword.name, self.source.place(start).whole_line, text=text)
        if keyword.role is Role.PRESENTS:
            self._check_ended(statement, start)
        return statement

    def _text_block(self, keyword: Keyword) -> Statement:
        statement = self._text(keyword)
        while not self._block_ends(statement):
            self._piece()
        return statement

    def _line(self, keyword: Keyword) -> Statement:
        """Reads a statement that is also a MATLAB function, and so needs no semicolon."""
        place, (line, end) = self.source.place(self.at).whole_line, logical_line(self.text, self.at)
        if ";" in line or line.count("(") != line.count(")"):
            return Statement(keyword.name, place, text=self._piece()[0])
        self.at = end
        return Statement(keyword.name, place, text=line)

    def _command(self, keyword: Keyword) -> Statement:
        name = keyword.name
        if name == "resid" and (bare := _BARE_RESID.match(self.text, self.at)):  # once a MATLAB function
            place, self.at = self.source.place(self.at).whole_line, bare.end()
            return Statement(name, place)
        text, _, start = self._piece()
        self._check_ended(Statement(name, self.source.place(start), text=text), start)
        statement = self._with_formula(keyword.formula, text, start)
        if statement.symbols and keyword.form is not Form.NAMES:
            raise InputError(
                placed(
                    statement.place, f'syntax error: expected ";" after {name}, not "{statement.symbols[0]}".'
                )
            )
        if not keyword.rows:
            return statement
        rows = []
        while not self._block_ends(statement):
            rows.append(parse_piece(keyword.rows, *self._piece()))
        return replace(statement, rows=tuple(rows))

    def _check_ended(self, statement: Statement, start: int) -> None:
        """Refuses a command that lacks its semicolon, and so would take the next for a variable."""
        for word in re.finditer(r"\n\s*(\w+)", statement.text):
            before = statement.text[: word.start()]
            if (
                word[1] in self.reserved
                and word[1] not in self.declared
                and before.count("(") == before.count(")")
            ):
                raise InputError(
                    placed(
                        self.source.place(start + word.start(1)),
                        f'syntax error: expected ";" before '
                        f'"{word[1]}", '
                        f"to end the {statement.name} of line {statement.line}.",
                    )
                )

    def _block_ends(self, block: Statement) -> bool:
        more = self._more()
        end = _END.match(self.text, self.at)
        if end and not end[1]:
            raise InputError(
                placed(self.source.place(self.at + 3), 'syntax error: expected ";" after "end".')
            )
        name = _NAME.match(self.text, self.at)
        starts_another = name and name[0] in (*self.blocks, "stoch_simul", "steady", "check")
        if not more or (starts_another and name and name[0] not in self.declared):
            place = self.source.place(min(self.at, len(self.text) - 1))
            raise InputError(
                placed(
                    place, f'syntax error: expected "end;" to close the {block.name} of line {block.line}.'
                )
            )
        self.at = end.end() if end else self.at
        return bool(end)

    def _declaration(self, keyword: Keyword) -> Statement:
        statement = parse_piece("declaration", *self._piece())
        for row in statement.rows:
            if row.names[0] in DECLARATIONS | self.blocks:
                raise InputError(placed(row.place, f'syntax error: expected ";" before "{row.names[0]}".'))
            if keyword.name not in ("predetermined_variables", "model_local_variable"):
                self.declared[row.names[0]] = statement.name
        return statement

    def _parameter_value(self, name: str) -> Statement:
        place = self.source.place(self.at).whole_line
        if self.declared[name] != "parameters":
            parameters = [known for known, kind in self.declared.items() if kind == "parameters"]
            raise InputError(
                placed(
                    place,
                    f'"{name}" is a variable, and only a parameter is given a value outside a block. '
                    f"Put equations in `model` and starting values in `initval`. {suggest(name, parameters)}",
                )
            )
        text, source, start = self._piece()
        # A line may end in "...", as in MATLAB.
        row = parse_piece("assignment", text.replace("...", "   "), source, start)
        if len(row.cells) > 1:
            raise InputError(placed(place, f'syntax error: expected "=" after the parameter {name}.'))
        return Statement("=", place, rows=(row,))

    def _matlab(self, limit: int) -> Statement:
        place = self.source.place(self.at).whole_line
        text, self.at = logical_line(self.text, self.at, limit)
        return Statement("matlab", place, text=text)

    def _verbatim(self) -> list[Statement]:
        place = self.source.place(self.at)
        self._piece()
        if not (end := _END_OF_VERBATIM.search(self.text, self.at)):
            raise InputError(placed(place, 'syntax error: expected "end;" to close this verbatim block.'))
        lines = []
        while self.at < end.start():
            lines.append(self._matlab(end.start()))
        self.at = end.end()
        return [line for line in lines if line.text]
