"""The model block as residuals in dated variables: locals inlined, trends removed, stocks re-dated."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace
from functools import cache
from typing import NamedTuple

from cge.common import InputError, listing, suggest
from cge.dsge.language.declarations import Declarations
from cge.dsge.language.errors import placed
from cge.dsge.language.evaluate import NUMERIC, built_in
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call, Expression, Number, Statement, Symbol, difference, symbols_in

LONGEST_SHIFT = 500
MOST_VARIABLES = 3_000

# They choose how Dynare computes, and leave the model as it is.
_NEUTRAL_OPTIONS = ("use_dll", "block", "bytecode", "cutoff", "mfs", "no_static", "parallel_local_files",
                    "balanced_growth_test_tol")  # fmt: skip


@dataclass(frozen=True)
class Equation:
    residual: Expression
    place: Place
    number: int = 0
    tags: dict[str, str] = field(default_factory=dict)

    @property
    def title(self) -> str:
        tag = f" [{self.tags['name']}]" if self.tags.get("name") else ""
        return f"equation {self.number}{tag}, line {self.place.line}"


DISCOUNT = "optimal_policy_discount_factor"  # Dynare's name for the parameter that `planner_discount` sets
PLANNERS = ("ramsey_model", "ramsey_policy", "discretionary_policy")


class Planner(NamedTuple):
    """Who sets the instruments, and to what end."""

    objective: Expression  # in one period
    instruments: list[str]
    commits: bool  # as Ramsey's planner does; one with discretion chooses afresh each period


class Constraint(NamedTuple):
    """An occasionally binding constraint."""

    name: str
    switch: str  # the parameter that is 1 while it binds
    binds: Expression
    relaxes: Expression


@dataclass
class Equations:
    dynamic: list[Equation]
    static: list[Equation]
    linear: bool
    # The variables that stand for EXPECTATION terms, and what each equals.
    expectations: dict[str, Expression]
    differenced: bool | list[str] = False  # `differentiate_forward_vars`: all variables, or those named
    planner: Planner | None = None
    constraints: Sequence[Constraint] = ()


def rewrite(expression: Expression, change: Callable[[Symbol], Expression]) -> Expression:
    """Changes each symbol outside STEADY_STATE()."""

    @cache
    def visit(node: Expression) -> Expression:
        if isinstance(node, Symbol):
            return change(node)
        if isinstance(node, Number) or node.function == "steady_state":
            return node
        return Call(node.function, tuple(map(visit, node.arguments)))

    return visit(expression)


def shifted(expression: Expression, periods: int) -> Expression:
    """Moves an expression's dates. Parameters are dated too, to no effect: whoever reads them ignores it."""
    if not periods:
        return expression
    return rewrite(expression, lambda symbol: replace(symbol, shift=symbol.shift + periods))


def read_equations(statements: list[Statement], names: Declarations, file: str) -> Equations:
    blocks = [statement for statement in statements if statement.name == "model"]
    if not blocks:
        raise InputError(
            placed(file, "there is no model block. Put the equations between `model;` and `end;`.")
        )
    reader, written = Reader(names), []
    for block in blocks:
        for option in block.options.keys() - {"linear", "differentiate_forward_vars", *_NEUTRAL_OPTIONS}:
            raise InputError(placed(block.place, f"the option {option} of model is not supported."))
        for row in block.rows:
            if row.keyword == "#":
                reader.define(row.names[0], row.cells[0], row.place)
            else:
                written.append(Equation(reader.read(difference(*row.cells)), row.place, tags=row.tags))
    dynamic = [equation for equation in written if "static" not in equation.tags]
    dynamic = [replace(equation, number=number) for number, equation in enumerate(dynamic, start=1)]
    static = _static(
        dynamic, [equation for equation in written if "static" in equation.tags], blocks[0].place
    )
    linear = any("linear" in block.options for block in blocks)
    return Equations(dynamic, static, linear, reader.expectations, _differenced(blocks, names))


def _differenced(blocks: list[Statement], names: Declarations) -> bool | list[str]:
    for block in blocks:
        if (given := block.options.get("differentiate_forward_vars")) is True:
            return True
        if given:
            chosen = [str(name) for name in (given if isinstance(given, list) else [given])]
            for name in chosen:
                names.position(name, "variable", block.place)
            return chosen
    return False


def _static(dynamic: list[Equation], stand_ins: list[Equation], place: Place) -> list[Equation]:
    if len(stand_ins) != sum("dynamic" in equation.tags for equation in dynamic):
        raise InputError(placed(place, "the model needs as many [static] equations as [dynamic] ones."))
    waiting = iter(stand_ins)
    return [replace(next(waiting), number=one.number) if "dynamic" in one.tags else one for one in dynamic]


def check_count(equations: list[Equation], names: Declarations, place: Place) -> None:
    if len(names.variables) > MOST_VARIABLES:
        raise InputError(placed(place, f"the model is over the limit of {MOST_VARIABLES:,} variables."))
    used = {symbol.name for symbol in symbols_in(*(equation.residual for equation in equations))}
    unused = [name for name in names.variables if name not in used]
    hint = f" No equation uses {listing(unused)}." if unused else ""
    if len(equations) != len(names.variables) or not equations:
        few = len(equations) <= len(names.variables)
        fix = "Add an equation or remove a variable" if few else "Remove an equation or declare a variable"
        raise InputError(
            placed(
                place,
                f"the model has {len(equations)} equation(s) for {len(names.variables)} "
                f"variable(s).{hint} "
                f"{fix}, until there is one equation for each.",
            )
        )
    if unused and not any(name.startswith("E[") for name in used):
        raise InputError(
            placed(place, f"{hint} Each variable declared with `var` must appear in the model.".lstrip())
        )


class Reader:
    """Resolves the names, leads, lags and trends in an expression of the model."""

    def __init__(self, names: Declarations) -> None:
        self.names = names
        self.locals: dict[str, Expression] = {}
        self.expectations: dict[str, Expression] = {}

    def define(self, name: str, value: Expression, place: Place) -> None:
        if name in self.names.kinds or name in self.locals:
            raise InputError(
                placed(place, f'"{name}" is already in use, so it cannot name a # local. Rename it.')
            )
        self.locals[name] = self._resolve(value)

    def read(self, expression: Expression) -> Expression:
        resolved = self._resolve(expression)
        return rewrite(resolved, self._stationary) if self.names.growth else resolved

    def _resolve(self, node: Expression) -> Expression:
        if isinstance(node, Number):
            return node
        if isinstance(node, Symbol):
            return self._symbol(node)
        name, place = node.function, node.place
        if place and (name in self.names.kinds or name in self.locals):
            return self._symbol(Symbol(name, place, _periods(node, node.arguments)))
        if place and name.lower() == "expectation":
            return self._expectation(node, place)
        arguments = tuple(map(self._resolve, node.arguments))
        if name.lower() == "steady_state" and len(arguments) == 1:
            return Call("steady_state", (rewrite(arguments[0], self._without_trend),))
        if name.lower() == "diff" and len(arguments) == 1:
            return difference(arguments[0], shifted(arguments[0], -1))
        if name == "logncdf" and len(arguments) == 3:  # which models of default risk borrow from MATLAB
            return Call("normcdf", (Call("log", arguments[:1]), *arguments[1:]))
        if not (function := built_in(node)):
            known = [*self.names.kinds, *filter(str.isalnum, NUMERIC)]
            raise InputError(
                placed(
                    place,
                    f'"{name}" is neither declared nor a function that the model block supports. '
                    f"{suggest(name, known)}",
                )
            )
        return Call(function, arguments)

    def _symbol(self, symbol: Symbol) -> Expression:
        if symbol.name in self.locals:
            if symbol.shift:
                raise InputError(
                    placed(symbol.place, f'the # local "{symbol.name}" cannot take a lead or a lag.')
                )
            return self.locals[symbol.name]
        if symbol.name not in self.names.kinds:
            raise InputError(
                placed(
                    symbol.place,
                    f'"{symbol.name}" is not declared. Add it to var, varexo or parameters. '
                    f"{suggest(symbol.name, [*self.names.kinds, *self.locals])}",
                )
            )
        return replace(symbol, shift=symbol.shift - 1) if symbol.name in self.names.predetermined else symbol

    def _expectation(self, call: Call, place: Place) -> Expression:
        """Rewrites an EXPECTATION term.

        What was expected k periods ago is the k-th lag of a variable that looks k periods ahead.
        """
        known_at = _periods(call, call.arguments[:1])
        name = f"E[{len(self.expectations) + 1}]"
        self.expectations[name] = Number(0.0)  # holds its place while inner expectations are read
        self.expectations[name] = shifted(self.read(call.arguments[1]), -known_at)
        return Symbol(name, place, known_at)

    def _without_trend(self, symbol: Symbol) -> Expression:
        if self.names.kinds.get(symbol.name) != "trend":
            return symbol
        return Number(0.0 if self.names.growth[symbol.name][1] else 1.0)

    def _stationary(self, symbol: Symbol) -> Expression:
        """Takes the trends out of the equations.

        A growing variable is its detrended self times its deflator, and today's trend is 1.
        """
        if symbol.name not in self.names.growth:
            return symbol
        factor, in_logs = self.names.growth[symbol.name]
        join = "+" if in_logs else "*"
        if self.names.kinds[symbol.name] != "trend":
            return Call(
                join, (symbol, rewrite(shifted(self._resolve(factor), symbol.shift), self._stationary))
            )
        level = self._without_trend(symbol)
        for period in range(min(symbol.shift, 0) + 1, max(symbol.shift, 0) + 1):
            growth = shifted(self._resolve(factor), period)
            if symbol.shift > 0:
                level = Call(join, (level, growth))
            else:
                level = difference(level, growth) if in_logs else Call("/", (level, growth))
        return level


def _periods(call: Call, arguments: tuple[Expression, ...]) -> int:
    first = arguments[0]
    if len(arguments) != 1 or not isinstance(first, Number) or not first.value.is_integer():
        raise InputError(
            placed(call.place, f'expected a whole lead or lag such as {call.function}(-1). Is a "*" missing?')
        )
    if abs(first.value) > LONGEST_SHIFT:
        raise InputError(
            placed(call.place, f"this lead or lag is over the limit of {LONGEST_SHIFT} periods.")
        )
    return int(first.value)
