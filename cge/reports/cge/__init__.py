"""What a reader sees of a CGE run: findings, charts, tables, the report and the workbook.

`output` writes the files. `view` gives a run its labels and units in one language, `page` and `sheets` put
the report and the workbook together, and most other modules make one section each. `wording` puts
messages into the words of the web page and of the brief.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.reports.cge.analysis import analysis_sections
    from cge.reports.cge.assumptions.gathering import statements
    from cge.reports.cge.distribution import distribution_finding
    from cge.reports.cge.exports import FORMS, rendered
    from cge.reports.cge.figures import Case, Figure, Measure, measure_of, unit_of
    from cge.reports.cge.findings import findings_of
    from cge.reports.cge.grid import grid_sections
    from cge.reports.cge.money import money_summary
    from cge.reports.cge.output import (
        USUAL_FORMATS,
        chosen_formats,
        new_folder,
        set_aside_last_run,
        write_kept_years,
        write_run,
    )
    from cge.reports.cge.page import exhibits, report, summary
    from cge.reports.cge.paths import path_sections
    from cge.reports.cge.record import FORMAT, notes
    from cge.reports.cge.screen import glance
    from cge.reports.cge.shapes import swept_note
    from cge.reports.cge.targets import freed
    from cge.reports.cge.view import A_SCENARIO, IN_RESULTS, View, decimals_for
    from cge.reports.cge.wording import (
        IN_A_STUDY_FILE,
        SETTABLE,
        PageLanguage,
        is_rate,
        label_of_setting,
        parts_of,
        section_of,
        setting_in,
    )
else:
    __getattr__ = offered_by(__name__)
