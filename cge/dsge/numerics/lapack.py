"""SciPy's LAPACK, imported when it is first needed, since that is a large part of a short run."""

from functools import cache
from typing import Any

from cge.common import SELDOM_IN_NUMPY, import_sparing


@cache
def lapack() -> Any:
    """Gives the module `scipy.linalg.lapack`."""
    import_sparing("scipy.linalg.lapack", *SELDOM_IN_NUMPY)
    import scipy.linalg.lapack

    return scipy.linalg.lapack
