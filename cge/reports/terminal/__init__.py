"""What the commands print.

They are short, and in English, since few terminals can set Persian.
"""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.reports.terminal.blocks import show_page
    from cge.reports.terminal.dsge import grid_lines, run_text
    from cge.reports.terminal.run import show
    from cge.reports.terminal.sweep import ProgressMeter, show_sweep
else:
    __getattr__ = offered_by(__name__)
