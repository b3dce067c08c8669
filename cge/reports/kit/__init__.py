"""What every report is made of: charts, tables, a page, a brief and a workbook. It knows no economics."""

from typing import TYPE_CHECKING

from cge.common import offered_by

if TYPE_CHECKING:
    from cge.reports.kit.brief import Brief, Part
    from cge.reports.kit.charts import Bars, Chart, Flow, Lines, Panel, Sankey, Series, Stacks, finite
    from cge.reports.kit.images import png, rasteriser, save_image, svg
    from cge.reports.kit.latex import as_latex
    from cge.reports.kit.native import tabulate
    from cge.reports.kit.page import Block, Bullets, Details, LeftOut, Notice, Page, Section, fragment
    from cge.reports.kit.table import Badge, Cell, Column, Plot, Table, markdown_text
    from cge.reports.kit.word import word_library, write_word
    from cge.reports.kit.workbook import Gallery, write_workbook
else:
    __getattr__ = offered_by(__name__)
