"""The report and the workbook of a Dynare file."""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.reports.dsge.api import compare_responses, dsge_report
    from cge.reports.dsge.page import write
    from cge.reports.dsge.view import View
else:
    __getattr__ = offered_by(__name__)
