"""SciPy's LAPACK, imported when it is first needed, since `scipy.linalg` is slow to import."""

from functools import cache
from typing import Any


@cache
def lapack() -> Any:
    """Gives the module `scipy.linalg.lapack`."""
    import scipy.linalg.lapack

    return scipy.linalg.lapack
