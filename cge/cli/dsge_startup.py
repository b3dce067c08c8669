"""Shortens the start of a `cge dsge` process, which is most of the time that a model file takes."""

import os
import sys
from functools import partial
from importlib import import_module
from types import ModuleType
from typing import Any

# NumPy imports these on first use, but importing `scipy.linalg` asks for every name that NumPy has.
_SELDOM_USED = ("ctypeslib", "f2py", "ma", "polynomial", "testing")


def start_lightly() -> None:
    """Prepares NumPy for a short run. It changes the whole process, so only the command line calls it."""
    if "numpy" in sys.modules:
        return  # we are inside someone else's program
    # The matrices are small, so threads cost more to start and to wake than they save.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    import numpy

    for name in _SELDOM_USED:
        vars(numpy).setdefault(name, _stand_in(f"numpy.{name}"))


def _stand_in(name: str) -> ModuleType:
    """Gives a module that imports the real one when anything in it is used. That import also replaces it."""
    module = ModuleType(name)
    vars(module)["__getattr__"] = partial(_from_module, name)
    return module


def _from_module(module: str, name: str) -> Any:
    return getattr(import_module(module), name)
