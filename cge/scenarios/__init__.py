"""Reads a study and solves its scenarios.

`study` holds the file's schema, and `running` puts one scenario on a compiled model. `runner` solves a whole
study, with `dynamics` and `analysis` where it asks for them, and `sweep` solves it many times. `drafting`
writes a first study for a SAM.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.scenarios.analysis.labels import describe, distinct, goal_names, shock_names
    from cge.scenarios.custom import model_to_extend, solve_extended
    from cge.scenarios.drafting import Draft, init, write_draft
    from cge.scenarios.dynamics.baseline import of_baseline, of_scenario
    from cge.scenarios.runner import outcome_of, run_study
    from cge.scenarios.running.applied import moved_by, receivers
    from cge.scenarios.running.experiment import Experiment
    from cge.scenarios.running.outcome import COLUMNS, Outcome, Run
    from cge.scenarios.running.plan import balancing_item
    from cge.scenarios.study.analysis import Analysis
    from cge.scenarios.study.listing import bundled_studies, choices
    from cge.scenarios.study.load import StudySource, load_sam, load_study
    from cge.scenarios.study.money_draft import suggested_money
    from cge.scenarios.study.schema import GOALS, Dynamics, Scenario, Selection, Shock, Study, Target, Timing
    from cge.scenarios.study.sweep import Sweep
    from cge.scenarios.study.yearly import Yearly
    from cge.scenarios.sweep.draws import Draws
    from cge.scenarios.sweep.runner import DEFAULT_SWEEP, Swept, run_sweep, with_options
    from cge.scenarios.sweep.workers import Watcher, Where
else:
    __getattr__ = offered_by(__name__)
