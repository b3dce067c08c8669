"""Compiles a square Pyomo model and solves it. Private: nothing here is part of the API."""

from pyomo.common import dependencies as _pyomo

# Once SciPy is imported, Pyomo imports scipy.stats, which takes longer than a whole run. Without this hook it
# still does so, but only when it needs SciPy itself.
getattr(getattr(_pyomo, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop("scipy", None)
