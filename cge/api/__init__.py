"""The functions and result classes that `import cge` offers for CGE studies.

`studies` and `sweeps` hold the functions, and `results` gives a run's results as pandas tables.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.api.comparisons import Comparison, compare
    from cge.api.results import Results
    from cge.api.studies import build_model, run, solve_model
    from cge.api.sweeps import SweepResults, result_name, sweep
else:
    __getattr__ = offered_by(__name__)
