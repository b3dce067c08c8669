"""Finds whether the equations determine the unknowns, and if not, which of each are at fault."""

from collections.abc import Sequence
from typing import Any

import numpy as np
from scipy.sparse import csc_array, csr_array, identity
from scipy.sparse.csgraph import maximum_bipartite_matching
from scipy.sparse.linalg import splu

from cge.common import Array, InputError, Message, joined, listing
from cge.solve.compile.equations import Equations
from cge.solve.compile.linear import Factors
from cge.solve.compile.names import describe

SMALLEST = 1e-11  # A scaled Jacobian with a smaller singular value counts as singular.


class Singular(InputError):
    """The equations do not determine the variables. Those most at fault come first."""

    def __init__(self, message: str, variables: Sequence[Any] = (), equations: Sequence[Any] = ()) -> None:
        self.variables, self.equations = list(variables), list(equations)
        super().__init__(message)


def check_structure(equations: Equations) -> None:
    """Pairs equations with variables. What is left over, and all that could swap with it, is at fault."""
    pattern = csr_array(equations.jacobian.matrix(np.ones(len(equations.jacobian.rows))))
    height, width = pattern.shape
    column_of = maximum_bipartite_matching(pattern, perm_type="column")
    row_of = np.full(width, -1)
    row_of[column_of[column_of >= 0]] = np.flatnonzero(column_of >= 0)
    rows, columns = _left_over(pattern, column_of, row_of), _left_over(pattern.T, row_of, column_of)
    if rows or columns:
        left, right = _equations(height), _variables(width)
        if height == width:
            opening = Message(
                "solver.unpaired",
                "The model has {left} for {right}, but they do not pair up.",
                left=left,
                right=right,
            )
        else:
            opening = Message(
                "solver.not_square", "The model has {left} for {right}.", left=left, right=right
            )
        raise _diagnosis(equations, opening, columns, rows)


def _equations(count: int) -> Message:
    return (
        Message("solver.one_equation", "1 equation")
        if count == 1
        else Message("solver.equations", "{count:,} equations", count=count)
    )


def _variables(count: int) -> Message:
    return (
        Message("solver.one_variable", "1 variable")
        if count == 1
        else Message("solver.variables", "{count:,} variables", count=count)
    )


def _left_over(pattern: Any, column_of: Array, row_of: Array) -> list[int]:
    """Rows that alternating paths reach from unpaired rows (Dulmage and Mendelsohn), nearest first."""
    found: list[int] = []
    seen = latest = column_of < 0
    while latest.any():
        found += np.flatnonzero(latest).tolist()
        latest = np.zeros_like(seen)
        latest[row_of[pattern.T @ np.isin(np.arange(len(seen)), found) > 0]] = True
        latest &= ~seen
        seen = seen | latest
    return found


def check_rank(equations: Equations, entries: Array, factors: Factors | None) -> None:
    """Estimates the smallest singular value and its vectors by inverse iteration."""
    size, pattern = len(equations.unknowns), equations.jacobian
    if not size:
        return
    if not np.isfinite(entries).all():
        raise undefined(equations, pattern.rows[~np.isfinite(entries)])
    rows, columns = _scales(equations, entries)
    exact = factors is None
    if factors is None:
        check_structure(equations)
        balanced = pattern.matrix(entries / rows[pattern.rows] / pattern.by_column(columns))
        factors = Factors(
            splu(csc_array(balanced + 1e-13 * identity(size))), np.arange(size), np.arange(size)
        )
        rows = columns = np.ones(size)
    right = np.sin(np.arange(size) ** 2 + 1.0)
    for _ in range(3):
        left = rows * factors.solve_transposed(columns * right / np.linalg.norm(right))
        right = columns * factors.solve(rows * left / np.linalg.norm(left))
    if exact or not np.linalg.norm(right) < 1 / SMALLEST:
        check_structure(equations)
        raise _diagnosis(
            equations, Message("solver.singular", "The model is singular."), _largest(right), _largest(left)
        )


def _scales(equations: Equations, entries: Array) -> tuple[Array, Array]:
    """Sizes of rows and columns, but none so small that rounding error would look like a derivative."""
    pattern, sizes = equations.jacobian, np.abs(entries)
    rows, columns = np.full(pattern.shape[0], 1e-3), np.where(equations.guessed, 1e-30, 1e-3)
    np.maximum.at(columns, pattern.columns, sizes)
    sizes /= pattern.by_column(columns)
    np.maximum.at(rows, pattern.rows, sizes)
    return rows, columns


def _largest(vector: Array) -> list[int]:
    sizes = np.round(np.abs(vector) / np.abs(vector).max(), 6)
    return [i for i in np.argsort(-sizes, kind="stable").tolist() if sizes[i] >= 0.01]


def _diagnosis(equations: Equations, opening: Message, columns: list[int], rows: list[int]) -> Singular:
    variables, constraints = [equations.unknowns[i] for i in columns], [equations.solved[i] for i in rows]
    lines = [opening]
    if variables:
        names = listing(map(describe, variables), 5)
        lines.append(
            Message(
                "solver.not_determined",
                "Not determined: {names}. Fix one of these, or add an equation for it.",
                names=names,
            )
        )
    if constraints:
        names = listing(map(describe, constraints), 5)
        lines.append(
            Message(
                "solver.redundant",
                "Redundant or in conflict: {names}. Drop one of these, or free a variable in it.",
                names=names,
            )
        )
    return Singular(joined(lines, "\n"), variables, constraints)


def undefined(equations: Equations, rows: Array) -> InputError:
    names = listing([describe(equations.solved[i]) for i in np.unique(rows)], 5)
    return InputError(
        Message(
            "solver.undefined_at_start",
            "At the starting values, these equations or their slopes are undefined: {names}. Start their "
            "variables where no logarithm, root or divisor meets zero or less.",
            names=names,
        )
    )
