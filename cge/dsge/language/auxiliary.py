"""Adds variables until no lead or lag is longer than one period, and no shock has one."""

from dataclasses import replace

from cge.dsge.language.declarations import Declarations
from cge.dsge.language.equations import Equations, rewrite, shifted
from cge.dsge.language.source import Place
from cge.dsge.language.syntax import Call, Expression, Number, Symbol, difference

_NOWHERE = Place("", 0)


class OnePeriodForm:
    """The model with no lead or lag beyond one period.

    `residuals` are the model's and then one for each of the `auxiliary` variables.

    Each auxiliary equals its definition, which in the steady state needs only the variables before it.
    """

    def __init__(self, equations: Equations, names: Declarations) -> None:
        self._names = names
        self._leads: dict[Expression, int] = {}
        self._shortened: dict[Expression, Expression] = {}
        self.auxiliary: dict[str, Expression] = dict(reversed(equations.expectations.items()))
        # The variable or shock, and the lag, that each lagging auxiliary holds.
        self.holds: dict[str, tuple[str, int]] = {}
        self.residuals = [self._one_period(equation.residual) for equation in equations.dynamic]
        while (done := len(self.residuals) - len(equations.dynamic)) < len(self.auxiliary):
            for name, definition in list(self.auxiliary.items())[done:]:
                if name not in self.holds:
                    definition = self._one_period(definition)
                self.residuals.append(difference(Symbol(name, _NOWHERE), definition))

    def _one_period(self, expression: Expression) -> Expression:
        return rewrite(self._short_leads(expression), self._short_lag)

    def _lead(self, node: Expression) -> int:
        if node not in self._leads:
            if isinstance(node, Symbol):
                self._leads[node] = 0 if node.name in self._names.parameters else max(node.shift, 0)
            elif isinstance(node, Number) or node.function == "steady_state":
                self._leads[node] = 0
            else:
                self._leads[node] = max(map(self._lead, node.arguments))
        return self._leads[node]

    def _short_leads(self, node: Expression) -> Expression:
        """Replaces leads beyond one period by auxiliary variables.

        E f(x(+2)) is not f(E x(+2)), so an auxiliary takes the whole of a nonlinear term.
        """
        if self._lead(node) < 2:
            return node
        if node not in self._shortened:
            if isinstance(node, Call) and self._passes_expectation(node):
                self._shortened[node] = Call(node.function, tuple(map(self._short_leads, node.arguments)))
            else:
                plain = isinstance(node, Symbol)
                name = f"{node.name}[{node.shift - 1:+}]" if plain else f"lead[{len(self.auxiliary) + 1}]"  # type: ignore[union-attr]
                self.auxiliary.setdefault(name, shifted(node, -1))
                self._shortened[node] = Symbol(name, _NOWHERE, 1)
        return self._shortened[node]

    def _passes_expectation(self, call: Call) -> bool:
        """Tells whether an expectation can be taken inside a call.

        Sums do, and so do products and ratios whose other part is known next period.
        """
        if call.function == "*":
            return min(map(self._lead, call.arguments)) < 2
        return call.function in ("+", "-") or (call.function == "/" and self._lead(call.arguments[1]) < 2)

    def _short_lag(self, symbol: Symbol) -> Expression:
        if symbol.name in self._names.parameters or not symbol.shift:
            return symbol
        held = symbol.name
        for lag in range(0 if symbol.name in self._names.shocks else 1, max(-symbol.shift, 1)):
            previous, held = held, f"{symbol.name}[{-lag}]"
            self.auxiliary.setdefault(held, Symbol(previous, _NOWHERE, -1 if lag else 0))
            self.holds[held] = (symbol.name, lag)
        return replace(symbol, name=held, shift=max(symbol.shift, -1))
