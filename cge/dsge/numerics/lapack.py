"""SciPy's LAPACK, imported when it is first needed, since that is a large part of a short run."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache, partial
from importlib import import_module
from types import ModuleType
from typing import Any

import numpy as np

# NumPy imports these on first use. Importing SciPy asks for every name in NumPy, which doubles its cost.
_SELDOM_USED = ("ctypeslib", "f2py", "ma", "polynomial", "testing")


@cache
def lapack() -> Any:
    """Gives the module `scipy.linalg.lapack`."""
    with _seldom_used_put_off():
        import scipy.linalg.lapack

    return scipy.linalg.lapack


@contextmanager
def _seldom_used_put_off() -> Iterator[None]:
    """Lends NumPy a stand-in for each such module, which imports the real one if anything in it is used."""
    names = vars(np)
    stand_ins = {name: ModuleType(f"numpy.{name}") for name in _SELDOM_USED if name not in names}
    for module in stand_ins.values():
        vars(module)["__getattr__"] = partial(_from_module, module.__name__)
    names.update(stand_ins)
    try:
        yield
    finally:
        for name, module in stand_ins.items():
            if names.get(name) is module:  # importing the real one replaces it
                del names[name]


def _from_module(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
