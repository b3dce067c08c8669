"""Imports a module without what its libraries would bring along and we never use.

That is a fifth of a short run. Stand-ins are lent for the one import, and later imports get the real modules.
"""

import sys
from contextlib import suppress
from importlib import import_module
from importlib.util import find_spec
from types import ModuleType
from typing import Any

# Importing SciPy asks for every name in NumPy, which then imports these.
SELDOM_IN_NUMPY = tuple(f"numpy.{name}" for name in ("ctypeslib", "f2py", "ma", "polynomial", "testing"))

# Names that can be had without the rest of their package.
_HOMES = {
    "scipy.linalg": {"LinAlgError": "numpy.linalg"},
    "scipy.sparse.linalg": {"splu": "scipy.sparse.linalg._dsolve"},
    "scipy.sparse.csgraph": {
        "maximum_bipartite_matching": "scipy.sparse.csgraph._matching",
        "min_weight_full_bipartite_matching": "scipy.sparse.csgraph._matching",
        "structural_rank": "scipy.sparse.csgraph._reordering",
    },
}
# Functions that need their module only when they are called.
_FUNCTIONS = {"importlib.metadata": ["entry_points"]}


def import_sparing(name: str, *unused: str) -> None:
    """Loads a module ahead of an ordinary import, which then does whatever has failed here."""
    lent: list[_StandIn] = []
    try:
        with suppress(ImportError):
            for each in () if name in sys.modules else unused:
                if each not in sys.modules:
                    lent.append(_StandIn(each))
            import_module(name)
    finally:
        for stand_in in lent:
            stand_in.withdraw()


class _StandIn(ModuleType):
    """Takes a module's place, and imports it if anything in it is used."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self.__spec__ = spec = find_spec(name) if name in _HOMES else None
        self.__path__ = list(spec.submodule_search_locations or ()) if spec else []
        self.__file__ = None  # Tools that look over all modules ask for it.
        package, _, own = name.rpartition(".")
        if name in SELDOM_IN_NUMPY:
            import_module(package)  # or NumPy would ask itself for the name without end
        self._places: list[tuple[dict[str, Any], str]] = [(sys.modules, name)]
        if package in sys.modules:
            self._places.append((vars(sys.modules[package]), own))
        for names, key in self._places:
            names[key] = self

    def withdraw(self) -> None:
        for names, key in self._places:
            if names.get(key) is self:
                del names[key]

    def __getattr__(self, name: str) -> Any:
        if name in _FUNCTIONS.get(self.__name__, ()):
            return lambda *arguments, **options: self._real(name)(*arguments, **options)
        if home := _HOMES.get(self.__name__, {}).get(name):
            with suppress(ImportError, AttributeError):
                return getattr(import_module(home), name)
        return self._real(name)

    def _real(self, name: str) -> Any:
        self.withdraw()
        return getattr(import_module(self.__name__), name)
