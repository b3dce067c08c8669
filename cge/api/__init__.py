"""The functions and result classes that `import cge` offers for CGE studies.

`studies` and `sweeps` hold the functions, and `results` gives a run's results as pandas tables.
`workbench` is not public: it serves the page, which also reads the records' labels and units from here.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.api.comparisons import Comparison, compare
    from cge.api.results import Results
    from cge.api.studies import build_model, run, solve_model
    from cge.api.sweeps import SweepResults, result_name, sweep
    from cge.api.workbench import SHAPING, Workbench, at_a_glance, check_study, focused, money_for
    from cge.model import LABELS, SECTIONS, VARIABLES, Described
    from cge.reports.cge import (
        IN_A_STUDY_FILE,
        SETTABLE,
        PageLanguage,
        is_rate,
        label_of_setting,
        parts_of,
        section_of,
        setting_in,
    )
    from cge.scenarios import GOALS
else:
    __getattr__ = offered_by(__name__)
