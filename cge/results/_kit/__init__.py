"""What every report is made of: texts, charts, tables, a page and a workbook. It knows no economics."""

from cge.results._kit._charts import Bars, Chart, Flow, Lines, Panel, Sankey, Series, Stacks
from cge.results._kit._images import png, save_image, svg
from cge.results._kit._language import Language, language, languages
from cge.results._kit._native import tabulate
from cge.results._kit._page import Block, Bullets, Details, Notice, Page, Section, fragment
from cge.results._kit._table import Badge, Cell, Column, Plot, Table
from cge.results._kit._workbook import Gallery, write_workbook

__all__ = [
    "Badge", "Bars", "Block", "Bullets", "Cell", "Chart", "Column", "Details", "Flow", "Gallery", "Language",
    "Lines", "Notice", "Page", "Panel", "Plot", "Sankey", "Section", "Series", "Stacks", "Table",
    "fragment", "language", "languages", "png", "save_image", "svg", "tabulate", "write_workbook",
]  # fmt: skip
