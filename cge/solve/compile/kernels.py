"""Each kernel computes many nodes of one kind in a few numpy calls.

`v` holds a value for each slot, with a second axis if there are several draws. Sums run in a fixed order,
so a draw's numbers do not depend on its neighbours.
"""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import csr_array

from cge.common import Array
from cge.solve.compile.graph import ONE
from cge.solve.compile.indexes import compact, distinct
from cge.solve.compile.nodes import NEARLY_ZERO
from cge.solve.compile.table import Nodes

FEW = 1500  # With fewer cells than this, calls cost more than arithmetic.
FADED = -0.95  # Nearer to -1, log1p would lose more than a digit.
Formula = Callable[[Array], Array]
Slopes = Sequence[Callable[[], Array]]  # One for each operand, computed only if it is wanted.


def _flat(*operands: Array) -> Array:
    return np.zeros_like(operands[0])


# The function, then its slope in each operand, given the operands and the result y.
ELEMENTWISE: dict[str, tuple[Callable[..., Any], ...]] = {
    "exp": (np.exp, lambda x, y: y),
    "log": (np.log, lambda x, y: 1 / x),
    "log10": (np.log10, lambda x, y: 1 / (x * np.log(10))),
    "reciprocal": (np.reciprocal, lambda x, y: -y * y),
    "sqrt": (np.sqrt, lambda x, y: 0.5 / y),
    "abs": (np.abs, lambda x, y: np.where(x < 0, -1.0, 1.0)),
    "ceil": (np.ceil, _flat),
    "floor": (np.floor, _flat),
    "sin": (np.sin, lambda x, y: np.cos(x)),
    "cos": (np.cos, lambda x, y: -np.sin(x)),
    "tan": (np.tan, lambda x, y: 1 + y * y),
    "asin": (np.arcsin, lambda x, y: 1 / np.sqrt(1 - x * x)),
    "acos": (np.arccos, lambda x, y: -1 / np.sqrt(1 - x * x)),
    "atan": (np.arctan, lambda x, y: 1 / (1 + x * x)),
    "sinh": (np.sinh, lambda x, y: np.cosh(x)),
    "cosh": (np.cosh, lambda x, y: np.sinh(x)),
    "tanh": (np.tanh, lambda x, y: 1 - y * y),
    "asinh": (np.arcsinh, lambda x, y: 1 / np.sqrt(x * x + 1)),
    "acosh": (np.arccosh, lambda x, y: 1 / np.sqrt(x * x - 1)),
    "atanh": (np.arctanh, lambda x, y: 1 / (1 - x * x)),
    "power": (
        np.power,
        lambda x, e, y: np.where(e == 0, 0.0, e * x ** (e - 1)),
        lambda x, e, y: np.where(y == 0, 0.0, y * np.log(x)),
    ),
    "max": (np.maximum, lambda a, b, y: 1.0 * (a >= b), lambda a, b, y: 1.0 * (a < b)),
    "min": (np.minimum, lambda a, b, y: 1.0 * (a <= b), lambda a, b, y: 1.0 * (a > b)),
    "less": (np.less, _flat, _flat),
    "at_most": (np.less_equal, _flat, _flat),
    "equal": (np.equal, _flat, _flat),
    "if": (np.where, _flat, lambda c, a, b, y: 1.0 * (c != 0), lambda c, a, b, y: 1.0 * (c == 0)),
}


def column(values: Array, like: Array) -> Array:
    """Values that are the same in every draw, shaped to combine with `like`."""
    return values if like.ndim == 1 else values[:, None]


class Weights:
    """A sparse matrix, for products only. On a few numbers, SciPy's checks take longer than its sums."""

    def __init__(self, weights: Array, columns: Array, counts: Array) -> None:
        """The weights are in the order of their rows, and `counts` says how many each row has."""
        self._weights, self.columns, self._counts = weights, columns, counts
        self._rows = np.arange(len(counts)).repeat(counts) if 0 < len(weights) < FEW else None

    @cached_property
    def _matrix(self) -> csr_array:
        ends = np.concatenate([[0], self._counts.cumsum()]).astype(np.int32)
        shape = len(self._counts), int(self.columns.max(initial=-1)) + 1
        return csr_array((self._weights, self.columns.astype(np.int32, copy=False), ends), shape=shape)

    def times(self, x: Array) -> Array:
        if x.ndim == 1 and self._rows is not None:
            return np.bincount(self._rows, self._weights * x[self.columns], len(self._counts))
        return self._matrix @ x[: self._matrix.shape[1]]


class Kernel:
    """Computes the values and slopes of nodes of one kind.

    `operands[i][j]` is a slot that node `owners(i)[j]` reads: the heads first, and then the cells.
    """

    def __init__(self, nodes: Nodes, slots: Array) -> None:
        self.kind, self.size, self.counts, self.weights = nodes.kind, nodes.size, nodes.counts, nodes.weights
        self.operands = [compact(slots[each]) for each in (*nodes.heads, *nodes.cells)]
        self._heads = len(nodes.heads)

    def owners(self, operand: int) -> Array:
        each = np.arange(self.size, dtype=np.int32)
        return each if operand < self._heads else self.spread(each)

    @cached_property
    def weigh(self) -> Weights:
        """Adds up by node each cell's weight, times an item for that cell."""
        return Weights(self.weights, compact(np.arange(len(self.weights))), self.counts)

    def spread(self, values: Array) -> Array:
        """A value for each node, repeated for each of its cells."""
        return values.repeat(self.counts, 0)

    def value(self, v: Array) -> Array:
        raise NotImplementedError

    def for_one_draw(self) -> Formula:
        """Gives `value` for a single draw. With few cells, the formula with the fewest calls is quickest."""
        return self._direct() if 0 < self.counts.sum() < FEW else self.value

    def _direct(self) -> Formula:
        return self.value

    def slopes(self, v: Array, result: Array) -> Slopes:
        raise NotImplementedError


class Elementwise(Kernel):
    def value(self, v: Array) -> Array:
        return ELEMENTWISE[self.kind][0](*[v.take(slots, 0) for slots in self.operands])

    def for_one_draw(self) -> Formula:
        function, (slots, *others) = ELEMENTWISE[self.kind][0], self.operands
        return self.value if others else lambda v: function(v[slots])

    def slopes(self, v: Array, result: Array) -> Slopes:
        def slope(rule: Callable[..., Array]) -> Callable[[], Array]:
            return lambda: rule(*[v.take(slots, 0) for slots in self.operands], result)

        return [slope(rule) for rule in ELEMENTWISE[self.kind][1:]]


class Sum(Kernel):
    """sum_j w_j a_j b_j. Where a is the slot of 1, the term needs no multiplying."""

    @cached_property
    def _parts(self) -> tuple[Weights, Weights, Array, Array]:
        a, b = self.operands
        plain = a == ONE
        counts = np.bincount(self.owners(0)[plain], minlength=self.size)
        direct = Weights(self.weights[plain], b[plain], counts)
        weigh = Weights(self.weights[~plain], np.arange((~plain).sum()), self.counts - counts)
        return direct, weigh, a[~plain], b[~plain]

    def value(self, v: Array) -> Array:
        direct, weigh, a, b = self._parts
        sums = direct.times(v)
        if len(a):
            products = v.take(a, 0)
            products *= v.take(b, 0)
            sums += weigh.times(products)
        return sums

    def _direct(self) -> Formula:
        (a, b), w, owners, size = self.operands, self.weights, self.owners(0).astype(np.intp), self.size
        if (a == ONE).all():
            return lambda v: np.bincount(owners, w * v[b], size)
        return lambda v: np.bincount(owners, w * v[a] * v[b], size)

    def slopes(self, v: Array, result: Array) -> Slopes:
        a, b = self.operands
        w = column(self.weights, v)
        return lambda: w * v.take(b, 0), lambda: w * v.take(a, 0)


class LogMean(Kernel):
    """The log of a power mean, from the logs u of its values: log(sum_i w_i exp(k u_i)) / k."""

    _sharing: tuple[bytes, Weights, Array, Array] | None = None

    def _shared(self, k: Array) -> tuple[Weights, Array, Array]:
        """Finds neighbours with one exponent, which need each value's power only once. It changes no digit.

        Returns the weights on the distinct powers, and a node and the value's slot for each of those.
        """
        differs = k[1:] != k[:-1]
        differs = differs if k.ndim == 1 else differs.any(1)
        if (known := self._sharing) is None or known[0] != differs.tobytes():
            firsts = np.maximum.accumulate(np.arange(self.size) * np.concatenate([[False], differs]))
            width = int(self.operands[1].max()) + 1
            pairs, columns = distinct(self.spread(firsts.astype(np.int64) * width) + self.operands[1])
            weigh = Weights(self.weights, columns, self.counts)
            known = self._sharing = differs.tobytes(), weigh, pairs // width, pairs % width
        return known[1:]

    def value(self, v: Array) -> Array:
        k = v.take(self.operands[0], 0) + NEARLY_ZERO
        weigh, nodes, logs = self._shared(k)
        powers = v.take(logs, 0)
        powers *= k.take(nodes, 0)
        excess = weigh.times(np.expm1(powers, out=powers))
        result = np.log1p(excess)
        if not (excess.min() > FADED and excess.max() < np.inf):
            result = np.where((excess > FADED) & (excess < np.inf), result, self._from_peak(v, k))
        return result / k

    def _direct(self) -> Formula:
        (exponents, logs), w, owners = self.operands, self.weights, self.owners(1).astype(np.intp)
        tiny, bound = np.full(self.size, NEARLY_ZERO), np.log1p(FADED) ** 2

        def value(v: Array) -> Array:
            k = v[exponents] + tiny
            result = np.log1p(np.bincount(owners, w * np.expm1(v[logs] * k[owners])))
            return result / k if result.dot(result) < bound else self.value(v)

        return value

    def _from_peak(self, v: Array, k: Array) -> Array:
        """The log of the sum, where that would overflow, or is too small to find from its excess over 1."""
        powers = v.take(self.operands[1], 0) * self.spread(k)
        peak = np.maximum.reduceat(powers, self.counts.cumsum() - self.counts)
        return peak + np.log(self.weigh.times(np.exp(powers - self.spread(peak))))

    def slopes(self, v: Array, result: Array) -> Slopes:
        exponents, logs = self.operands
        gap = v.take(logs, 0) - self.spread(result)
        z = gap * self.spread(v.take(exponents, 0))

        def in_exponent() -> Array:
            series = 1 / 2 + z * (1 / 3 + z * (1 / 8 + z * (1 / 30 + z / 144)))
            bend = np.where(np.abs(z) < 5e-3, series, (z * np.exp(z) - np.expm1(z)) / (z * z))
            return self.weigh.times(gap * gap * bend)

        return in_exponent, lambda: column(self.weights, v) * np.exp(z)


class PowerSum(Kernel):
    """sum_j w_j level_j exp(e_j (top_j - bottom)), from the logs of the tops and the bottom."""

    def _gaps(self, v: Array) -> Array:
        gaps = v.take(self.operands[2], 0)
        gaps -= self.spread(v.take(self.operands[0], 0))
        return gaps

    def _powers(self, v: Array) -> Array:
        powers = self._gaps(v)
        powers *= v.take(self.operands[3], 0)
        return np.exp(powers, out=powers)

    def _unweighted(self, v: Array) -> Array:
        terms = self._powers(v)
        terms *= v.take(self.operands[1], 0)
        return terms

    @cached_property
    def _buyers(self) -> tuple[Weights, Array, Array, Array]:
        """The weights on distinct pairs of level and top, and the slots of levels, tops and exponents."""
        _, levels, tops, exponents = self.operands
        width = np.int64(tops.max(initial=0) + 1)
        pairs, columns = distinct(levels.astype(np.int64) * width + tops)
        weigh = Weights(self.weights, columns, self.counts)
        return weigh, *np.divmod(pairs, width), np.flatnonzero(np.bincount(exponents))

    def _parted(self, v: Array) -> tuple[Array, Array, Array] | None:
        """Where one exponent holds throughout, each top and each bottom needs only one power.

        Gives the draws in which that is so, if any, with level * top^e for each buyer, and bottom^-e.
        """
        _, levels, tops, exponents = self._buyers
        e = v.take(exponents, 0)
        alike = (e == e[:1]).all(0)
        if not (len(e) and alike.any()):
            return None
        up, down = e[0] * v.take(tops, 0), -e[0] * v.take(self.operands[0], 0)
        alike &= np.maximum(np.abs(up).max(0), np.abs(down).max(0)) < 300  # Far from overflow.
        return alike, v.take(levels, 0) * np.exp(up), np.exp(down)

    def value(self, v: Array) -> Array:
        if not (parted := self._parted(v)):
            return self.weigh.times(self._unweighted(v))
        alike, up, down = parted
        sums = self._buyers[0].times(up) * down
        return sums if alike.all() else np.where(alike, sums, self.weigh.times(self._unweighted(v)))

    def terms(self, v: Array) -> Array:
        """The terms of all the sums, one after another."""
        if parted := len(self.weights) >= FEW and self._parted(v):
            alike, up, down = parted
            terms = self.spread(down)
            terms *= up.take(self._buyers[0].columns, 0)
            terms = terms if alike.all() else np.where(alike, terms, self._unweighted(v))
        else:
            terms = self._unweighted(v)
        terms *= column(self.weights, v)
        return terms

    def _direct(self) -> Formula:
        bottoms, levels, tops, e = self.spread(self.operands[0]), *self.operands[1:]
        w, owners, size = self.weights, self.owners(1).astype(np.intp), self.size
        return lambda v: np.bincount(owners, w * v[levels] * np.exp(v[e] * (v[tops] - v[bottoms])), size)

    def slopes(self, v: Array, result: Array) -> Slopes:
        w, powers = column(self.weights, v), self._powers(v)
        terms = powers * v.take(self.operands[1], 0)
        steep = terms * v.take(self.operands[3], 0)
        return (
            lambda: -self.weigh.times(steep),
            lambda: w * powers,
            lambda: w * steep,
            lambda: w * terms * self._gaps(v),
        )

    def term_changes(self, v: Array, dv: Array) -> Array:
        """How each term moves at the point v, along each column of dv."""
        bottom, *cells = self.operands
        in_level, in_top, in_exponent = (slope()[:, None] for slope in self.slopes(v, v)[1:])
        level, top, exponent = (dv[slots] for slots in cells)
        return in_level * level + in_top * (top - self.spread(dv[bottom])) + in_exponent * exponent


class ExcessOver(Kernel):
    """What many amounts have above a threshold. Each node's `weights` is its own `Excess`."""

    def __init__(self, nodes: Nodes, slots: Array) -> None:
        super().__init__(nodes, slots)
        self._each = list(zip(nodes.weights, self.operands[0], strict=True))

    def value(self, v: Array) -> Array:
        return np.array([excess.value(v[slot]) for excess, slot in self._each])

    def slopes(self, v: Array, result: Array) -> Slopes:
        return [lambda: np.array([excess.slope(v[slot]) for excess, slot in self._each])]


WITH_CELLS = {"sum": Sum, "log_mean": LogMean, "power_sum": PowerSum, "excess": ExcessOver}


def kernel(nodes: Nodes, slots: Array) -> Kernel:
    """The kernel for nodes of one kind. `slots` says where each node of the graph is stored."""
    return WITH_CELLS.get(nodes.kind, Elementwise)(nodes, slots)
