"""Compiles a square Pyomo model and solves it. It knows no economics.

`system` is the entrance. `compile` turns the equations into NumPy functions, and `methods` finds their root.
"""

import sys
from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.solve.compile.nodes import Excess, Terms, power_mean, power_sum
    from cge.solve.methods.newton import CLOSE
    from cge.solve.system import Singular, Solution, System, Unsolved, no_collection
else:
    __getattr__ = offered_by(__name__)


def _import_pyomo() -> None:
    """Imports Pyomo without letting it see SciPy, now or later.

    As soon as it sees SciPy, Pyomo imports scipy.stats, which takes longer than a whole run.
    It still imports what it needs when it uses SciPy itself.
    """
    scipy = None if "pyomo" in sys.modules else sys.modules.pop("scipy", None)
    try:
        from pyomo.common import dependencies
    finally:
        if scipy:
            sys.modules["scipy"] = scipy
    getattr(getattr(dependencies, "DeferredImportCallbackFinder", None), "_callbacks", {}).pop("scipy", None)


_import_pyomo()
