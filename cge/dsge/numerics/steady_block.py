"""`steady_state_model`: the steady state in closed form, and the parameters that it calibrates."""

from collections.abc import Callable
from typing import Any

import casadi
import numpy as np

from cge.common import Array, InputError, suggest
from cge.dsge.language.declarations import Declarations
from cge.dsge.language.errors import placed
from cge.dsge.language.evaluate import Symbolic, built_in, numeric
from cge.dsge.language.syntax import Call, Statement, nodes, symbols_in
from cge.dsge.numerics.compiled import Compiled, unknowns, vector

# Calls a function in a .m file, given the call, its arguments and the number of results wanted.
External = Callable[[Call, list, int], list]


class SteadyStateBlock:
    def __init__(
        self,
        blocks: list[Statement],
        names: Declarations,
        used: set[str],
        external: External,
        given: list[str],
    ) -> None:
        """Reads the blocks. They may use a planner's instruments, which are `given`, without setting them."""
        self.place = blocks[0].place
        self.title = f"steady_state_model (line {self.place.line})"
        self._rows = [row for block in blocks for row in block.rows]
        self._names, self._external = names, external
        self._order = [*names.variables, *names.shocks, *names.parameters]
        self.assigned: set[str] = set()
        self._check(given)
        self.needed = self._inputs_of({*names.variables, *used})
        calls = [node for node in nodes(row.cells[0] for row in self._rows) if isinstance(node, Call)]
        self._compiled = self._compile() if all(map(built_in, calls)) else None

    def _check(self, given: list[str]) -> None:
        for row in self._rows:
            for symbol in symbols_in(row.cells[0]):
                kind = (
                    "set"
                    if symbol.name in self.assigned or symbol.name in given
                    else self._names.kinds.get(symbol.name)
                )
                if kind not in ("set", "shock", "parameter"):
                    hint = "Set it on an earlier line." if kind else suggest(symbol.name, self._order)
                    raise InputError(
                        placed(symbol.place, f'"{symbol.name}" has no value yet in this block. {hint}')
                    )
            dated = [one for one in nodes(row.cells) if isinstance(one, Call) and one.function in self._order]
            if len(row.cells) > 1 or dated:
                raise InputError(placed(row.place, "a steady state has no leads or lags. Remove them."))
            if len(row.names) > 1 and (not isinstance(row.cells[0], Call) or built_in(row.cells[0])):
                raise InputError(
                    placed(row.place, "several names can be set at once only by a function of yours.")
                )
            for name in set(row.names) & set(self._names.shocks):
                raise InputError(placed(row.place, f'"{name}" is exogenous. Give its value in `initval`.'))
            self.assigned.update(row.names)

    def _inputs_of(self, wanted: set[str]) -> set[str]:
        """Gives the parameters whose values, as they are before the block, reach any of these names."""
        for row in reversed(self._rows):
            if not wanted.isdisjoint(row.names):
                wanted = wanted - set(row.names) | {symbol.name for symbol in symbols_in(row.cells[0])}
        return wanted & self._names.parameters.keys()

    def _compile(self) -> Compiled:
        whole, parts = unknowns(len(self._order))
        values = dict(zip(self._order, parts, strict=True))
        for row in self._rows:
            values[row.names[0]] = Symbolic(lambda symbol: values[symbol.name])(row.cells[0])
        return Compiled([whole], casadi.densify(vector([values[name] for name in self._order])))

    def __call__(self, guess: Array, exogenous: Array, parameters: Array) -> tuple[Array, Array]:
        given = np.concatenate((guess, exogenous, parameters))
        values = self._compiled.entries(given) if self._compiled else self._interpret(given, self._external)
        return values[: len(guess)], values[len(guess) + len(exogenous) :]

    def _interpret(self, given: Array, external: External) -> Array:
        values: dict[str, Any] = dict(zip(self._order, given, strict=True))

        def value(expression: Any) -> Any:
            return numeric(
                expression, lambda one: values[one.name], lambda call, parts: external(call, parts, 1)[0]
            )

        for row in self._rows:
            call = row.cells[0]
            several = len(row.names) > 1
            results = (
                external(call, list(map(value, call.arguments)), len(row.names)) if several else [value(call)]
            )
            values.update(zip(row.names, results, strict=True))
        return np.array([values[name] for name in self._order], dtype=float)

    def first_fault(self, levels: Array, parameters: Array) -> str:
        values = dict(
            zip([*self._names.variables, *self._names.parameters], [*levels, *parameters], strict=True)
        )
        faults = (
            (name, row) for row in self._rows for name in row.names if not np.isfinite(values.get(name, 0))
        )
        return next((placed(row.place, name) for name, row in faults), placed(self.place, "a variable"))
