"""The algebra that keeps a graph's operations few and shallow.

Sums of products stay symbolic until something needs their value. Products and powers of positive things
become sums of logarithms. This runs for every operator in a model, so it makes as few objects as it can.
"""

import math

from cge.solve.compile.graph import ONE, Form, Graph
from cge.solve.compile.table import PAIR

SHORT = 4  # A sum up to this long is copied into its users. A longer one is computed once.

Factor = int | Form  # a pair of nodes, or a short sum of two or more
Value = tuple[float, Factor, Form]  # coefficient * factor * exp(log). A number's factor is ONE.

NO_LOG: Form = {}
ZERO: Value = (0.0, ONE, NO_LOG)


def scaled(form: Form, by: float) -> Form:
    if by == 1:
        return form
    return {pair: c * by for pair, c in form.items()} if by else {}


def plus(first: Form, second: Form, by: float = 1.0) -> Form:
    """first + by * second"""
    result = first.copy()
    for pair, c in second.items():
        if c := by * c + result.get(pair, 0.0):
            result[pair] = c
        else:
            result.pop(pair, None)
    return result


def plus_log(form: Form, size: float) -> Form:
    """form + log(size)"""
    return form if size == 1 else plus(form, {ONE: math.log(size)})


class Algebra:
    def __init__(self) -> None:
        self.graph = Graph()

    def single(self, factor: Factor) -> int:
        """The node that holds a factor."""
        if isinstance(factor, int):
            return factor if factor < PAIR else self.graph.term(factor, 1.0)
        return self.graph.sum(factor)

    def paired(self, left: Factor, right: Factor) -> int:
        a = left if isinstance(left, int) and left < PAIR else self.single(left)
        b = right if isinstance(right, int) and right < PAIR else self.single(right)
        return a * PAIR + b if a < b else b * PAIR + a

    def _with_log(self, factor: Factor, log: Form) -> int:
        """factor * exp(log), as a pair."""
        return self.paired(factor, self.graph.exp(log)) if factor else self.graph.exp(log)

    def form(self, value: Value) -> Form:
        """A value as a plain sum of products."""
        c, factor, log = value
        if not c:
            return {}
        if log:
            return {self._with_log(factor, log): c}
        return {factor: c} if isinstance(factor, int) else scaled(factor, c)

    def node(self, value: Value) -> int:
        """The node that holds a value."""
        c, factor, log = value
        if log and c:
            return self.graph.term(self._with_log(factor, log), c)
        return (
            self.graph.term(factor, c) if c and isinstance(factor, int) else self.graph.sum(self.form(value))
        )

    def of_form(self, form: Form) -> Value:
        if len(form) > 1:
            return 1.0, form if len(form) <= SHORT else self.graph.sum(form), NO_LOG
        for pair, c in form.items():
            return c, pair, NO_LOG
        return ZERO

    def total(self, values: list[Value]) -> Value:
        if ZERO in values:
            values = [value for value in values if value[0]]
        if len(values) == 1:
            return values[0]
        result: Form = {}
        for c, factor, log in values:
            if log:
                factor = self._with_log(factor, log)
            if isinstance(factor, int):
                result[factor] = result.get(factor, 0.0) + c
            else:
                for pair, part in factor.items():
                    result[pair] = result.get(pair, 0.0) + c * part
        if not all(result.values()):
            result = {pair: c for pair, c in result.items() if c}
        return self.of_form(result)

    def times(self, left: Value, right: Value) -> Value:
        (c, f, u), (d, g, w) = left, right
        if not (c and d):
            return ZERO
        return c * d, self.paired(f, g) if f and g else f or g, plus(u, w) if u and w else u or w

    def over(self, top: Value, bottom: Value) -> Value:
        (c, f, u), (d, g, w) = top, bottom
        if not c:
            return ZERO
        if not d:
            d, g = 1.0, self.graph.sum({})
        if g:
            g = self.graph.apply("reciprocal", self.single(g))
            f = self.paired(f, g) if f else g
        return c / d, f, plus(u, w, -1.0) if w else u

    def power(self, base: Value, exponent: Value) -> Value:
        c, factor, log = base
        if c > 0 and not factor:
            return 1.0, ONE, self._spread(exponent, plus_log(log, c))
        raised = self.graph.apply("power", self.node((c, factor, NO_LOG)), self.node(exponent))
        return 1.0, raised, self._spread(exponent, log)

    def _spread(self, exponent: Value, log: Form) -> Form:
        """The form of exponent * log, term by term where that saves a step."""
        by, factor, inner = exponent
        if not (by and log):
            return NO_LOG
        if not (factor or inner):
            return scaled(log, by)
        e = self.single(self._with_log(factor, inner) if inner else factor)
        if max(log) >= PAIR:
            return {self.paired(e, log): by}
        return {e * PAIR + b if e < b else b * PAIR + e: c * by for b, c in log.items()}

    def log(self, form: Form) -> Form:
        """The logarithm of a form, which undoes an exponential where it can."""
        graph = self.graph
        if len(form) != 1:
            return {graph.apply("log", graph.sum(form)): 1.0}
        [(pair, c)] = form.items()
        logs, rest = NO_LOG, ONE
        for node in divmod(pair, PAIR):
            if node in graph.exponents:
                logs = plus(logs, graph.exponents[node]) if logs else graph.exponents[node]
            elif node:
                rest = self.paired(rest, node)
        if rest == ONE and c > 0:
            return plus_log(logs, c)
        return plus({graph.apply("log", graph.term(rest, c)): 1.0}, logs)

    def log_of(self, value: Value) -> Form:
        c, factor, log = value
        if c > 0 and not factor:
            return plus_log(log, c)
        return plus(log, self.log(self.form((c, factor, NO_LOG))))
