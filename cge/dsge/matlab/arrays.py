"""MATLAB's values: a number, a matrix, text, a cell (here a list), a struct (a dict) or a function."""

from typing import Any

import numpy as np

from cge.common import Array
from cge.dsge.matlab.parse import CannotRun

MOST_NUMBERS = 10_000_000
ALL = slice(None)


def matrix(value: Any) -> Array:
    if isinstance(value, np.ndarray) and value.ndim == 2:
        return value
    if isinstance(value, str | list | dict) or callable(value):
        raise CannotRun("it does arithmetic on something that is not a number")
    return np.atleast_2d(value)


def tidy(value: Any) -> Any:
    """Turns a matrix of one element into a number."""
    if not isinstance(value, np.ndarray):
        return value
    return value.reshape(())[()] if value.size == 1 else np.atleast_2d(value)


def column(values: Any) -> Any:
    return tidy(np.array(values, dtype=float).reshape(-1, 1))


def truth(value: Any) -> bool:
    return bool(matrix(value).size and matrix(value).all())


def shape(value: Any) -> tuple[int, ...]:
    if isinstance(value, str | list):
        return (1, len(value)) if isinstance(value, str) else (len(value), 1)
    return matrix(value).shape


def within_limit(size: float) -> int:
    if not size <= MOST_NUMBERS:
        raise CannotRun(f"it passes the limit of {MOST_NUMBERS:,} numbers")
    return max(int(size), 0)


def _divide(left: Any, right: Any) -> Any:
    if right.size == 1:
        return left / right
    if len(right) == right.shape[1]:
        return np.linalg.solve(right.T, left.T).T
    fitted, _, rank, _ = np.linalg.lstsq(right.T, left.T, rcond=None)
    if rank < len(right):
        raise CannotRun("the division has many solutions")
    return fitted.T


def _power(left: Any, right: Any) -> Any:
    if right.size != 1 or (left.size != 1 and right % 1):
        raise CannotRun("it takes a matrix to a fractional power")
    return left**right if left.size == 1 else np.linalg.matrix_power(left, int(right.item()))


_OPERATORS: dict[str, Any] = {
    "+": np.add, "-": np.subtract, ".*": np.multiply, "./": np.divide, ".^": np.power,
    "/": _divide, "^": _power,
    "*": lambda left, right: left * right if 1 in (left.size, right.size) else left @ right,
    "\\": lambda left, right: _divide(right.T, left.T).T,
    "<": np.less, "<=": np.less_equal, ">": np.greater, ">=": np.greater_equal, "==": np.equal,
    "~=": np.not_equal, "!=": np.not_equal, "&": np.logical_and, "|": np.logical_or,
}  # fmt: skip


def binary(sign: str, left: Any, right: Any) -> Any:
    if isinstance(left, float) and isinstance(right, float):
        return _OPERATORS[sign](np.float64(left), np.float64(right))
    left, right = matrix(left).astype(float), matrix(right).astype(float)
    within_limit(max(len(left), len(right)) * max(left.shape[1], right.shape[1]))
    return tidy(_OPERATORS[sign](left, right))


def join(rows: list[list[Any]]) -> Any:
    """Joins rows of matrices into one, as [a b; c d] does."""
    # Before Dynare 4.6 the names were rows of text, and not cells.
    items = [item[0] if isinstance(item, list) and len(item) == 1 else item for row in rows for item in row]
    if items and len(rows) == 1 and all(isinstance(item, str) for item in items):
        within_limit(sum(map(len, items)))
        return "".join(items)
    within_limit(sum(matrix(item).size for item in items))
    filled = [[matrix(item) for item in row if matrix(item).size] for row in rows]
    return tidy(np.block([row for row in filled if row])) if any(filled) else np.zeros((0, 0))


def _is_position(index: Any) -> bool:
    return isinstance(index, float) and index >= 1 and index.is_integer()


def _positions(index: Any, length: int) -> Array:
    if isinstance(index, slice):
        return np.arange(length)
    if _is_position(index):
        return np.array([int(index) - 1])
    numbers = matrix(index).ravel(order="F")
    if numbers.dtype == bool:
        return np.flatnonzero(numbers)
    if np.any(numbers < 1) or np.any(numbers % 1):
        raise CannotRun("an index is not a positive whole number")
    return numbers.astype(int) - 1


def pick(value: Any, indexes: list[Any]) -> Any:
    """Indexes a value, as value(i) or value(i, j) does."""
    if isinstance(value, str | list):
        if isinstance(value, list) and [isinstance(index, slice) for index in indexes] == [True, False]:
            raise CannotRun("it asks for a column of a cell array")
        # Only a row or a column of cells is kept, so the other index must be 1 or a colon.
        longest = max((_positions(index, 1) for index in indexes), key=lambda positions: positions.sum())
        picked = [
            value[at] for at in (range(len(value)) if all(isinstance(i, slice) for i in indexes) else longest)
        ]
        return "".join(picked) if isinstance(value, str) else picked
    whole = matrix(value)
    if all(map(_is_position, indexes)):  # most lines pick one number, and this is the quick way
        at = tuple(int(index) - 1 for index in indexes)
        return whole.T.flat[at[0]] if len(at) == 1 else whole[at]
    if len(indexes) == 2:
        return tidy(whole[np.ix_(*map(_positions, indexes, whole.shape))])
    (index,) = indexes
    flat = whole.ravel(order="F")[_positions(index, whole.size)]
    if isinstance(index, slice) or whole.shape[1] == 1 < len(whole):
        return tidy(flat[:, None])
    if len(whole) == 1 < whole.size:
        return tidy(flat[None, :])
    if matrix(index).dtype == bool:
        return tidy(flat[:, None])
    return tidy(flat.reshape(matrix(index).shape, order="F"))


def put(value: Any, indexes: list[Any], new: Any) -> Any:
    """Gives a copy of `value` after value(i) = new, grown with zeros if need be."""
    whole, new = matrix(np.zeros((0, 0)) if value is None else value), matrix(new)
    if len(indexes) == 1:
        if min(whole.shape) > 1:
            return tidy(put(whole.reshape(-1, 1, order="F"), indexes, new).reshape(whole.shape, order="F"))
        indexes = [indexes[0], 1.0] if len(whole) > 1 else [1.0, indexes[0]]
    lengths = whole.shape if whole.size else new.shape
    rows, columns = map(_positions, indexes, lengths)
    size = (max(len(whole), rows.max(initial=-1) + 1), max(whole.shape[1], columns.max(initial=-1) + 1))
    within_limit(float(size[0]) * size[1])
    grown = np.zeros(size)
    grown[: len(whole), : whole.shape[1]] = whole
    fits = new.size > 1 and 1 in (len(rows), len(columns))
    grown[np.ix_(rows, columns)] = new.reshape(len(rows), len(columns)) if fits else new
    return tidy(grown)


def put_cell(cells: list | None, indexes: list[Any], new: Any) -> list:
    """Gives a copy of a row or column of cells after cells{i} = new."""
    *others, last = sorted(int(_positions(index, 0).item()) for index in indexes)
    if any(others) or not isinstance(cells, list | None):
        raise CannotRun("it makes a table of cells")
    grown = [*(cells or []), *[np.zeros((0, 0))] * within_limit(last + 1 - len(cells or []))]
    grown[last] = new
    return grown
