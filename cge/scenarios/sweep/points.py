"""The values that the dimensions take: random draws, or the points of a grid."""

import json
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from cge.common import Array
from cge.scenarios.study.sweep import Axis, Draw, Sweep
from cge.scenarios.sweep.dimensions import Dimension

_AT_ONCE = 2**13


def drawn(dimensions: Sequence[Dimension[Draw]], sweep: Sweep) -> Iterator[Array]:
    """Rows of draws, with a column for each dimension. Every scenario gets the same ones."""
    for shares in _unit_cube(len(dimensions), sweep):
        yield np.column_stack(
            [_quantile(dimension.block, u) for dimension, u in zip(dimensions, shares.T, strict=True)]
        )


def _unit_cube(dimensions: int, sweep: Sweep) -> Iterator[Array]:
    from scipy.stats import qmc

    rng = np.random.default_rng(sweep.seed)
    if sweep.method == "latin_hypercube":
        yield qmc.LatinHypercube(dimensions, seed=rng).random(sweep.draws)
        return
    sequence = qmc.Sobol(dimensions, seed=rng)
    for start in range(0, sweep.draws, _AT_ONCE):
        # Powers of 2 are the most even, but any other number is still better than independent draws.
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            shares = sequence.random(min(_AT_ONCE, sweep.draws - start))
        yield shares


def _quantile(draw: Draw, share: Array) -> Array:
    from scipy.stats import triang

    low, width = draw.low, draw.high - draw.low
    if draw.distribution == "log_uniform":
        return low * (draw.high / low) ** share
    if draw.distribution == "triangular":
        return triang.ppf(share, 0.5 if draw.peak is None else (draw.peak - low) / width, low, width)
    return low + width * share


def grid_points(dimensions: Sequence[Dimension[Axis]]) -> Array:
    """Lists every combination of values. A closure stands as its place in the list of values."""
    axes: list[Any] = [range(len(d.block.values)) if d.block.closure else d.block.values for d in dimensions]
    return np.array(list(product(*axes)), dtype=float)


def shown(dimension: Dimension[Any], value: float) -> float | str:
    """A dimension's value, for a table."""
    if dimension.block.kind != "closure":
        return value
    choice = dimension.block.values[int(value)]
    return choice if isinstance(choice, str | float) else json.dumps(choice, ensure_ascii=False)
