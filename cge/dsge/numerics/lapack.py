"""SciPy's LAPACK, without the quarter of a second that importing `scipy.linalg` takes."""

import sys
from importlib import import_module
from importlib.machinery import PathFinder
from importlib.util import module_from_spec
from pathlib import Path
from typing import Any

import scipy


def _load() -> Any:
    name = "scipy.linalg._flapack"
    spec = PathFinder.find_spec(name, [str(Path(scipy.__file__).with_name("linalg"))])
    if name not in sys.modules and spec and spec.loader:
        try:
            module = module_from_spec(spec)
            spec.loader.exec_module(module)
        except ImportError:
            pass  # SciPy is laid out in some other way, and the public route still works
        else:
            return module
    return import_module("scipy.linalg.lapack")


lapack = _load()
