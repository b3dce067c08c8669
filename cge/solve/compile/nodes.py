"""Pyomo expressions with many operands, which cost almost nothing to build.

The compiler evaluates them with vector kernels. Anything else that looks inside one (`value`, the NL writer)
finds ordinary Pyomo nodes, which are built on first use.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from itertools import compress
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from pyomo.core.expr import ProductExpression, UnaryFunctionExpression, asinh, exp, log, sinh, sqrt
from pyomo.core.expr.calculus import diff_with_pyomo

# Added to an exponent, this leaves it unchanged unless it is zero, and then gives the geometric limit.
NEARLY_ZERO = 1e-30


class _Lazy(ProductExpression):
    """A product whose two factors are built when Pyomo first asks for them."""

    __slots__ = ()
    PRECEDENCE = None

    def _factors(self) -> tuple[Any, Any]:
        raise NotImplementedError

    def __getattr__(self, name: str) -> Any:
        # Reached only for an empty slot, so a node is expanded once. Slot names vary with Pyomo's version.
        if name not in ("_l_arg", "_r_arg", "_args_"):
            raise AttributeError(name)
        ProductExpression.__init__(self, self._factors())
        return object.__getattribute__(self, name)

    def create_node_with_local_data(self, args: tuple[Any, Any], classtype: Any = None) -> Any:
        return (classtype or ProductExpression)(args)


class PowerMean(_Lazy):
    __slots__ = ("exponent", "values", "weights")

    def __init__(self, weights: np.ndarray, values: tuple[Any, ...], exponent: Any) -> None:
        self.weights, self.values, self.exponent = weights, values, exponent

    def _factors(self) -> tuple[Any, Any]:
        largest = self.values[int(self.weights.argmax())]
        ratios = [(w, v / largest) for w, v in zip(self.weights.tolist(), self.values, strict=True)]
        k = self.exponent
        if isinstance(k, int | float) and k == 0:
            return largest, exp(sum(w * log(ratio) for w, ratio in ratios))
        if isinstance(k, int | float) and abs(k) >= 0.25:
            return largest, sum(w * ratio**k for w, ratio in ratios) ** (1 / k)
        # Pyomo has no expm1 or log1p, so sinh and asinh keep the digits near k = 0.
        k = k + NEARLY_ZERO
        excess = sum(2 * w * ratio ** (k / 2) * sinh(k / 2 * log(ratio)) for w, ratio in ratios)
        return largest, exp(2 * asinh(excess / (2 * sqrt(1 + excess))) / k)

    def _to_string(self, values: Any, verbose: Any, smap: Any) -> str:
        pairs = ", ".join(f"{w:.6g}: {v}" for w, v in zip(self.weights, self.values, strict=True))
        return f"power_mean({pairs}; exponent {self.exponent})"


class PowerSum(_Lazy):
    __slots__ = ("bottom", "exponents", "levels", "tops", "weights")

    def __init__(
        self,
        weights: np.ndarray,
        levels: Sequence[Any],
        tops: Sequence[Any],
        bottom: Any,
        exponents: Sequence[Any],
    ) -> None:
        self.weights, self.bottom = weights, bottom
        self.levels, self.tops, self.exponents = tuple(levels), tuple(tops), tuple(exponents)

    def _factors(self) -> tuple[Any, Any]:
        cells = zip(self.weights.tolist(), self.levels, self.tops, self.exponents, strict=True)
        return 1, sum(w * level * (top / self.bottom) ** e for w, level, top, e in cells)

    def _to_string(self, values: Any, verbose: Any, smap: Any) -> str:
        return f"({values[1]})"


# Pyomo's reverse differentiation looks up a node's exact class.
_rules = getattr(diff_with_pyomo, "_diff_map", {})
_rules[PowerMean] = _rules[PowerSum] = _rules.get(ProductExpression)


class Excess:
    """The function x -> sum_i w_i max(0, a_i - x) of many amounts. Call it on an expression."""

    def __init__(self, amounts: np.ndarray, weights: np.ndarray) -> None:
        order = np.argsort(amounts)
        self._amounts = amounts[order]
        # The weight and the total of the amounts from each one upwards.
        self._weights, self._totals = (
            np.append(x[order][::-1].cumsum()[::-1], 0) for x in (weights, weights * amounts)
        )
        self.total = float(self._totals[0])

    def __call__(self, threshold: Any) -> "ExcessOver":
        node = ExcessOver((threshold,), "excess", lambda x: float(self.value(x)))
        node.excess = self
        return node

    def value(self, x: Any) -> Any:
        above = self._amounts.searchsorted(x, "right")
        return self._totals[above] - x * self._weights[above]

    def slope(self, x: Any) -> Any:
        return -self._weights[self._amounts.searchsorted(x, "right")]


class ExcessOver(UnaryFunctionExpression):
    __slots__ = ("excess",)
    excess: Excess


@dataclass(frozen=True, eq=False)
class Terms:
    """As an output, the separate terms of a `power_sum`."""

    node: PowerSum

    def __len__(self) -> int:
        return len(self.node.weights)


def power_mean(weights: ArrayLike, values: Sequence[Any], exponent: Any) -> Any:
    """(sum_i w_i v_i^k)^(1/k) of positive values, and their geometric mean at k = 0."""
    shares = np.asarray(weights, dtype=float)
    total, least = sum(listed := shares.tolist()), min(listed, default=0.0)
    if len(shares) != len(values) or not abs(total - 1) < 1e-9 or least < 0:
        raise ValueError("A power mean needs one weight for each value: none negative, and summing to 1.")
    if not least:
        shares, values = shares[shares > 0], list(compress(values, listed))
    return values[0] if len(values) == 1 else PowerMean(shares / total, tuple(values), exponent)


def power_sum(
    weights: ArrayLike, levels: Sequence[Any], tops: Sequence[Any], bottom: Any, exponents: Sequence[Any]
) -> PowerSum:
    """sum_j w_j level_j (top_j / bottom)^e_j, where the tops and the bottom are positive."""
    sizes = np.array(weights, dtype=float)
    if not len(sizes) == len(levels) == len(tops) == len(exponents):
        raise ValueError("A power sum needs one level, top and exponent for each weight.")
    return PowerSum(sizes, levels, tops, bottom, exponents)
