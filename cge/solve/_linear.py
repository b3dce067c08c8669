"""Factorises a Jacobian."""

from collections.abc import Callable

import numpy as np
from scipy.sparse import bmat, csc_array, identity
from scipy.sparse.linalg import splu

from cge.solve._kernels import Array

Solve = Callable[[Array], Array]


def factorise(matrix: csc_array) -> Solve | None:
    """A function that solves `matrix @ x = b`, or None if the matrix is singular."""
    if not np.isfinite(matrix.data).all():
        return None
    try:
        return splu(matrix).solve
    except RuntimeError:
        return None


def cautious_step(matrix: csc_array, residual: Array) -> Array | None:
    """Levenberg and Marquardt's step, which exists where Newton's does not."""
    size = len(residual)
    damping = min(1e-3, float(np.linalg.norm(residual))) * identity(size)
    solve = factorise(csc_array(bmat([[damping, matrix], [matrix.T, -damping]])))
    return None if solve is None else solve(np.concatenate([-residual, np.zeros(size)]))[size:]
