"""Compares two runs from the files that they wrote, whichever release wrote them.

`stored` and `figures` read a run's folder. `settings` and `results` find what differs, `differences` gathers
that, and `wording` puts it in the reader's language.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.reports.comparison.differences import TOLERANCE, Differences, Unmatched, find_differences
    from cge.reports.comparison.results import Cell, Result
    from cge.reports.comparison.settings import Setting
    from cge.reports.comparison.wording import page_of
else:
    __getattr__ = offered_by(__name__)
