"""What a model file is parsed into: statements, their rows, and expressions."""

from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import Any

from cge.dsge.language.source import Place


@dataclass(frozen=True, eq=False, slots=True)
class Number:
    value: float


@dataclass(frozen=True, eq=False, slots=True)
class Symbol:
    name: str
    place: Place
    shift: int = 0  # a lead if positive, a lag if negative


@dataclass(frozen=True, eq=False, slots=True)
class Call:
    """A function or an operator. "+" takes any number of terms, and "-" negates its one."""

    function: str
    arguments: tuple["Expression", ...]
    place: Place | None = None


Expression = Number | Symbol | Call


@dataclass(frozen=True)
class Row:
    """One entry of a block or a declaration.

    | Written                          | keyword  | names    | cells                             |
    |----------------------------------|----------|----------|-----------------------------------|
    | `y = c + i;` in `model`          |          |          | left side, right side             |
    | `# u = c^2;`                     | "#"      | u        | c^2                               |
    | `k = 3;` or `k(-1) = 3;`         |          | k        | 3 (and then -1)                   |
    | `rho, 0.5, , 1, beta_pdf, ...;`  |          | rho      | 0.5, None, 1, Symbol beta_pdf ... |
    | `stderr e, inv_gamma_pdf, ...;`  | "stderr" | e        | Symbol inv_gamma_pdf, ...         |
    | `corr e, u, 0.2;`                | "corr"   | e, u     | 0.2                               |
    | `y, pie 0.5;` or `y (trend);`    |          | y (, pie)| 0.5, or trend                     |
    | `bind r < 0;` or `name 'zlb';`   | "bind"   | (zlb)    | r < 0                             |
    """

    place: Place
    keyword: str = ""
    names: tuple[str, ...] = ()
    cells: tuple[Any, ...] = ()
    tags: dict[str, str] = field(default_factory=dict)


@dataclass(frozen=True)
class Statement:
    """A command, block or declaration; also "=" (a parameter's value) and "matlab" (a line of `text`).

    Option names are in lower case. A flag is True; a value is a float, a str, or a list of values.
    """

    name: str
    place: Place
    options: dict[str, Any] = field(default_factory=dict)
    symbols: tuple[str, ...] = ()
    rows: tuple[Row, ...] = ()
    text: str = ""

    @property
    def line(self) -> int:
        return self.place.line


def nodes(expressions: Iterable[Expression]) -> Iterator[Expression]:
    """Gives every node once, in reading order, however often it is shared."""
    seen: set[Expression] = set()
    pending = list(expressions)[::-1]
    while pending:
        node = pending.pop()
        if node not in seen:
            seen.add(node)
            yield node
            if isinstance(node, Call):
                pending.extend(reversed(node.arguments))


def symbols_in(*expressions: Expression) -> list[Symbol]:
    return [node for node in nodes(expressions) if isinstance(node, Symbol)]


def difference(left: Expression, right: Expression) -> Call:
    return Call("+", (left, Call("-", (right,))))
