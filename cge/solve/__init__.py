"""Compiles a square Pyomo model and solves it. Private: nothing here is part of the API."""

import sys


def _import_pyomo() -> None:
    """As soon as it sees SciPy, Pyomo imports scipy.stats, which takes longer than a whole run.

    So it must not see it, now or later. It still imports what it needs when it uses SciPy itself.
    """
    scipy = None if "pyomo" in sys.modules else sys.modules.pop("scipy", None)
    try:
        from pyomo.common import dependencies
    finally:
        if scipy:
            sys.modules["scipy"] = scipy
    getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop("scipy", None)


_import_pyomo()
