"""The grammar of one statement, or one row of a block, up to its semicolon."""

from functools import cache
from typing import Any

from lark import Lark, Token, Tree, UnexpectedInput

from cge.common import InputError
from cge.dsge.language.errors import placed
from cge.dsge.language.lalr import lalr
from cge.dsge.language.source import Place, Source
from cge.dsge.language.syntax import Call, Expression, Number, Row, Statement, Symbol

_GRAMMAR = r"""
command: NAME [options] (NAME | ",")* ";"
options: "(" (option | ",")* ")"
option: WORD ["=" _value]
_value: WORD | STRING | group
group: "(" (_value | "," | "=")* ")" | "[" (_value | "," | ";")* "]"

declaration: NAME [trend] (declared | ",")+ ";"
trend: "(" NAME ["=" expression] ")"
declared: NAME [TEX] ("(" _tags ")")?
_tags: tag | _tags "," tag
tag: NAME ["=" STRING]

equation: ("[" _tags "]")* expression ["=" expression] ";"
    | "#" NAME "=" expression ";" -> local
assignment: NAME ["(" expression ")"] "=" expression ";"
    | "[" (NAME | ",")+ "]" "=" expression ";" -> unpacking
shock: (VAR | CORR) NAME ["," NAME] ["=" expression] ";"
    | STDERR expression ";" -> shock_size
    | PERIODS (span | ",")+ ";" -> shock_size
    | VALUES (amount | ",")+ ";" -> shock_size
span: NUMBER [":" NUMBER]
amount: [SIGN] (number | symbol | "(" expression ")")
prior: [STDERR] NAME ("," [expression])* ";"
    | CORR NAME "," NAME ("," [expression])* ";" -> joint_prior
weight: NAME ["," NAME] expression ";"
formula: NAME (STRING | expression) ";"

?expression: relation | expression EQUALITY relation -> binary
?relation: sum | relation ORDER sum -> binary
?sum: term (SIGN term)*
?term: unary | term TIMES unary -> binary
?unary: atom | SIGN unary | atom POWER exponent -> binary
?exponent: atom | SIGN exponent -> unary
?atom: number | symbol | "(" expression ")"
    | NAME "(" expression ("," expression)* ")" -> call
    | EXPECTATION "(" expression ")" "(" expression ")" -> call
number: NUMBER
symbol: NAME

VAR: "var"i
CORR: "corr"i
STDERR: "stderr"i
PERIODS: "periods"i
VALUES: "values"i
EXPECTATION: "expectation"i
EQUALITY: /[=!]=/
ORDER: /[<>]=?/
SIGN: /[-+]/
TIMES: /[*\/]/
POWER: "^"
NUMBER: /([0-9]+\.?[0-9]*|\.[0-9]+)([eEdD][-+]?[0-9]+)?/
NAME: /[A-Za-z_][A-Za-z0-9_]*(\.[A-Za-z_][A-Za-z0-9_]*)*/
WORD: /[^\s,;=()\[\]'"]+/
STRING: /'[^']*'|"[^"]*"/
TEX: /\$[^$]*\$/
%ignore /\s+/
"""
_STARTS = ["command", "declaration", "equation", "assignment", "shock", "prior", "weight", "formula"]
_IN_WORDS = {
    "NAME": "a name", "NUMBER": "a number", "WORD": "an option or its value", "STRING": "quoted text",
    "TEX": "a $TeX name$", "SIGN": "an operator", "TIMES": "an operator", "POWER": "an operator",
    "ORDER": "an operator", "EQUALITY": "an operator", "EXPECTATION": "a name", "$END": '";"',
}  # fmt: skip


@cache
def _parser() -> Lark:
    return lalr("model", _GRAMMAR, _STARTS)


def parse_piece(kind: str, text: str, source: Source, offset: int) -> Any:
    """Parses one statement, or one row of a block.

    `text` starts at `offset` in the source, and has its comments blanked.
    """
    try:
        return _Builder(source, offset).build(_parser().parse(text, start=kind))
    except UnexpectedInput as error:
        raise _syntax_error(error, kind, text, source, offset) from None


def _syntax_error(error: Any, kind: str, text: str, source: Source, offset: int) -> InputError:
    token = getattr(error, "token", None)
    at_end = token is not None and token.type == "$END"
    position = len(text.rstrip()) if at_end else error.pos_in_stream
    found = "the end of the file" if at_end else f'"{(token or text[position]).split()[0][:30]}"'
    before = _parser().parse_interactive(text[:position], start=kind)
    before.exhaust_lexer()
    accepted = before.accepts()
    if "NUMBER" in accepted:
        accepted.discard("SIGN")
    words = sorted(
        {_IN_WORDS.get(name) or f'"{_parser().get_terminal(name).pattern.value}"' for name in accepted}
    )
    expected = ", ".join(words[:-1]) + " or " * (len(words) > 1) + words[-1]
    last = source.place(offset + max(len(text[:position].rstrip()) - 1, 0))
    place = source.place(offset + position)
    hint = ""
    if "SEMICOLON" in accepted and last.line != place.line:
        hint = f' Is a ";" missing at the end of line {last.line}?'
    elif found == '"^"' and "TIMES" in accepted:
        hint = " Write (a^b)^c or a^(b^c)."
    elif not found.isascii():
        hint = " Outside comments and labels, type Latin letters, digits and plain quotes."
    return InputError(placed(place, f"syntax error: expected {expected}, but found {found}.{hint}"))


def _number(text: str) -> float:
    return float(text.lower().replace("d", "e"))


def _option_value(value: Any) -> Any:
    if not isinstance(value, Token):
        return value
    if value.type == "STRING":
        return value[1:-1]
    try:
        return _number(value) if value[0] in "+-.0123456789" else str(value)
    except ValueError:
        return str(value)


class _Builder:
    """Turns a parse tree into syntax, with a method for each rule of the grammar."""

    def __init__(self, source: Source, offset: int) -> None:
        self._source, self._offset = source, offset
        self._start = source.place(offset).whole_line

    def build(self, tree: Tree) -> Any:
        """Builds the syntax from the leaves up.

        Lark's own transformer does the same at several times the cost.
        """
        built: dict[int, Any] = {}
        for node in tree.iter_subtrees():
            parts = [built[id(part)] if isinstance(part, Tree) else part for part in node.children]
            built[id(node)] = getattr(self, node.data)(*parts)
        return built[id(tree)]

    def _place(self, token: Token) -> Place:
        return self._source.place(self._offset + (token.start_pos or 0))

    def _row(self, keyword: str | None, names: tuple, cells: tuple) -> Row:
        return Row(self._start, (keyword or "").lower(), tuple(str(name) for name in names if name), cells)

    def command(self, name: Token, options: dict | None, *symbols: Token) -> Statement:
        return Statement(name.lower(), self._start, options or {}, tuple(map(str, symbols)))

    def options(self, *pairs: tuple[str, Any]) -> dict[str, Any]:
        return dict(pairs)

    def option(self, name: Token, value: Any = None) -> tuple[str, Any]:
        return name.lower(), True if value is None else _option_value(value)

    def group(self, *values: Any) -> list:
        return [_option_value(value) for value in values]

    def declaration(self, name: Token, trend: dict | None, *rows: Row) -> Statement:
        return Statement(name.lower(), self._start, trend or {}, tuple(row.names[0] for row in rows), rows)

    def trend(self, name: Token, value: Expression | None) -> dict[str, Any]:
        return {name.lower(): value}

    def declared(self, name: Token, tex: Token | None, *tags: tuple[str, str]) -> Row:
        return Row(
            self._place(name), names=(str(name),), tags=dict(tags) | ({"tex": tex[1:-1]} if tex else {})
        )

    def tag(self, name: Token, value: Token | None) -> tuple[str, str]:
        return name.lower(), value[1:-1] if value else ""

    def equation(self, *parts: Any) -> Row:
        *tags, left, right = parts
        return Row(self._start, cells=(left, right or Number(0.0)), tags=dict(tags))

    def local(self, name: Token, value: Expression) -> Row:
        return self._row("#", (name,), (value,))

    def assignment(self, name: Token, period: Expression | None, value: Expression) -> Row:
        return self._row("", (name,), (value, period) if period else (value,))

    def unpacking(self, *parts: Any) -> Row:
        return self._row("", parts[:-1], parts[-1:])

    def shock(self, keyword: Token, first: Token, second: Token | None, value: Expression | None) -> Row:
        return self._row(keyword, (first, second), (value,) if value else ())

    def shock_size(self, keyword: Token, *cells: Any) -> Row:
        return self._row(keyword, (), cells)

    def span(self, first: Token, last: Token | None) -> tuple[float, float]:
        return _number(first), _number(last or first)

    def amount(self, sign: Token | None, value: Expression) -> Expression:
        return self.unary(sign, value)

    def prior(self, keyword: Token | None, name: Token, *cells: Expression | None) -> Row:
        return self._row(keyword, (name,), cells)

    def joint_prior(self, keyword: Token, first: Token, second: Token, *cells: Expression | None) -> Row:
        return self._row(keyword, (first, second), cells)

    def weight(self, first: Token, second: Token | None, value: Expression) -> Row:
        return self._row("", (first, second), (value,))

    def formula(self, keyword: Token, value: Token | Expression) -> Row:
        return (
            self._row(keyword, (value[1:-1],), ())
            if isinstance(value, Token)
            else self._row(keyword, (), (value,))
        )

    def binary(self, left: Expression, operator: Token, right: Expression) -> Call:
        return Call(str(operator), (left, right))

    def sum(self, first: Expression, *rest: Any) -> Call:
        return Call("+", (first, *map(self.unary, rest[::2], rest[1::2])))

    def unary(self, sign: Token | None, value: Expression) -> Expression:
        if sign != "-":
            return value
        return Number(-value.value) if isinstance(value, Number) else Call("-", (value,))

    def call(self, name: Token, *arguments: Expression) -> Call:
        return Call(str(name), arguments, self._place(name))

    def number(self, text: Token) -> Number:
        return Number(_number(text))

    def symbol(self, name: Token) -> Expression:
        if name.lower() in ("inf", "nan"):
            return Number(float(name))
        return Symbol(str(name), self._place(name))
