"""The values that the dials take: random draws, or the points of a grid."""

import json
import warnings
from collections.abc import Iterator, Sequence
from itertools import product
from typing import Any

import numpy as np

from cge.common.arrays import Array
from cge.scenarios.study.sweep import Axis, Draw, Sweep
from cge.scenarios.sweep.dimensions import Dial

_AT_ONCE = 2**13


def drawn(dials: Sequence[Dial[Draw]], sweep: Sweep) -> Iterator[Array]:
    """Rows of draws, with a column for each dial. Every scenario gets the same ones."""
    for shares in _unit_cube(len(dials), sweep):
        yield np.column_stack([_quantile(dial.block, u) for dial, u in zip(dials, shares.T, strict=True)])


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


def grid_points(dials: Sequence[Dial[Axis]]) -> Array:
    """Every combination. A closure stands as its place in the list of values."""
    axes: list[Any] = [range(len(d.block.values)) if d.block.closure else d.block.values for d in dials]
    return np.array(list(product(*axes)), dtype=float)


def shown(dial: Dial[Any], value: float) -> float | str:
    """A dial's value, for a table."""
    if dial.block.kind != "closure":
        return value
    choice = dial.block.values[int(value)]
    return choice if isinstance(choice, str | float) else json.dumps(choice, ensure_ascii=False)
