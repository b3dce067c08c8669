"""Factorises Jacobians, and solves with the factors for one draw or for many."""

from collections.abc import Callable
from functools import cached_property
from typing import Any

import numpy as np
from scipy.sparse import bmat, csc_array, csr_array, identity, tril, triu
from scipy.sparse.csgraph import min_weight_full_bipartite_matching, structural_rank
from scipy.sparse.linalg import splu

from cge.common import Array

_ON_DIAGONAL = {"diag_pivot_thresh": 0.01, "options": {"SymmetricMode": True}}
_NARROW: dict[str, Any] = {
    "panel_size": 6,
    "relax": 2,
}  # SuperLU's defaults take longer here, and more memory.
TINY = 200  # rows
SMALL = 50_000  # With more entries in the factors, a draw's arithmetic outweighs the cost of a call.


class Factors:
    """L and U of a matrix whose rows and columns were first put in the given orders."""

    def __init__(self, lu: Any, rows: Array, columns: Array) -> None:
        self._lu, self._rows, self._columns = lu, rows, columns
        self._row_places, self._column_places = rows.argsort(), columns.argsort()

    def solve(self, b: Array) -> Array:
        return self._lu.solve(b[self._rows])[self._column_places]

    @cached_property
    def solve_often(self) -> Callable[[Array], Array]:
        """As `solve`, for factors that serve many steps. A small inverse is quicker to multiply by."""
        size = len(self._rows)
        return self.solve(np.eye(size)).dot if size <= TINY else self.solve

    def solve_transposed(self, b: Array) -> Array:
        return self._lu.solve(b.take(self._columns, 0), "T").take(self._row_places, 0)

    def solve_each(self, b: Array) -> Array:
        """A row of answers for each column of b. Unlike BLAS, it rounds alike however many there are."""
        if self._lu.nnz > SMALL:
            return np.array([self.solve(column) for column in b.T])
        x = b.take(self._rows[self._lu.perm_r.argsort()], 0)
        for rows, matrix in self._substitutions:
            x[rows] = matrix @ x
        return x.take(self._lu.perm_c[self._column_places], 0).T.copy()

    @cached_property
    def _substitutions(self) -> list[tuple[Array, csr_array]]:
        """Forward and then backward substitution, with all the rows that are ready in each step."""
        steps = []
        for factor, off_diagonal in ((self._lu.L, tril(self._lu.L, -1)), (self._lu.U, triu(self._lu.U, 1))):
            others = csr_array(off_diagonal)
            others.eliminate_zeros()
            matrix = csr_array((identity(others.shape[0]) - others).multiply(1 / factor.diagonal()[:, None]))
            needs, waiting = others.astype(bool), np.ones(others.shape[0], dtype=bool)
            while len(ready := np.flatnonzero(waiting & ~(needs @ waiting))):
                steps.append((ready, matrix[ready]))
                waiting[ready] = False
        return steps


class Ordering:
    """An order of rows and columns that keeps the factors sparse, for all matrices with one pattern.

    SuperLU's own fills in ten times as much, because every market's equation touches every price.
    """

    def __init__(self, matrix: csc_array) -> None:
        partners = _large_diagonal(matrix)
        self._rows = _least_fill(_pattern(matrix)[:, partners])
        self._columns = partners[self._rows]
        places = _pattern(matrix, np.arange(matrix.nnz, dtype=np.int32))[:, self._columns]
        self._places = csc_array(
            (places.data, self._rows.argsort().astype(np.int32)[places.indices], places.indptr), matrix.shape
        )
        self._places.sort_indices()

    def factorise(self, entries: Array) -> Factors | None:
        """The factors of the matrix with these entries, or None if it is singular."""
        if not np.isfinite(entries).all():
            return None
        places = self._places
        matrix = csc_array((entries[places.data], places.indices.copy(), places.indptr.copy()), places.shape)
        matrix.eliminate_zeros()
        if not matrix.diagonal().all() and structural_rank(matrix) < matrix.shape[0]:
            return None  # SuperLU would crash on it.
        try:
            return Factors(splu(matrix, "NATURAL", **_ON_DIAGONAL, **_NARROW), self._rows, self._columns)
        except RuntimeError:
            return None


def _pattern(matrix: csc_array, entries: Array | None = None) -> csc_array:
    """A matrix of the same pattern with other entries, or with a mere mark for each."""
    entries = np.ones(matrix.nnz, dtype=bool) if entries is None else entries
    return csc_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape)


def _large_diagonal(matrix: csc_array) -> Array:
    """The column to pair with each row, so that the product of the paired entries is greatest."""
    costs = np.fmin(np.fmax(np.abs(matrix.data), 1e-30), 1e30).astype(np.float32)
    costs = np.round(1000 - 8 * np.log(costs))  # Whole numbers, or rounding can make the search cycle.
    try:
        return min_weight_full_bipartite_matching(_pattern(matrix, costs).T)[1].argsort().astype(np.int32)
    except ValueError:
        return np.arange(matrix.shape[0])


def _least_fill(matrix: csc_array) -> Array:
    """An order that keeps the factors sparse.

    It is by minimum degree, with the crowded rows and columns left to the end, as they would slow it greatly.
    """
    size = matrix.shape[0]
    degree = np.diff(matrix.indptr) + np.bincount(matrix.indices, minlength=size)
    crowded = degree > max(30, np.sqrt(size))
    sparse, last = np.flatnonzero(~crowded), np.flatnonzero(crowded)
    if len(sparse):
        pattern = matrix[:, sparse][sparse].astype(float)
        steps = np.arange(len(sparse) + 1, dtype=np.int32)  # SciPy's `identity` would import numpy.ma
        regular = csc_array(pattern + csc_array((np.full(len(sparse), 2.0 * size), steps[:-1], steps)))
        sparse = sparse[splu(regular, "MMD_AT_PLUS_A", **_ON_DIAGONAL).perm_c.argsort()]
    return np.concatenate([sparse, last[degree[last].argsort(kind="stable")]])


def cautious_step(matrix: csc_array, residual: Array) -> Array | None:
    """Levenberg and Marquardt's step, which exists where Newton's does not."""
    size = len(residual)
    damping = min(1e-3, float(np.linalg.norm(residual))) * identity(size)
    larger = csc_array(bmat([[damping, matrix], [matrix.T, -damping]]))
    factors = Ordering(larger).factorise(larger.data)
    return factors.solve(np.concatenate([-residual, np.zeros(size)]))[size:] if factors else None
