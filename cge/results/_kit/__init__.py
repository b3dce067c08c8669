"""What every report is made of: texts, charts, tables, a page and a workbook. It knows no economics."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from cge.results._kit._language import Language, language, languages

if TYPE_CHECKING:
    from cge.results._kit._charts import Bars, Chart, Flow, Lines, Panel, Sankey, Series, Stacks
    from cge.results._kit._images import png, save_image, svg
    from cge.results._kit._native import tabulate
    from cge.results._kit._page import Block, Bullets, Details, Notice, Page, Section, fragment
    from cge.results._kit._table import Badge, Cell, Column, Plot, Table
    from cge.results._kit._workbook import Gallery, write_workbook

__all__ = [
    "Badge", "Bars", "Block", "Bullets", "Cell", "Chart", "Column", "Details", "Flow", "Gallery", "Language",
    "Lines", "Notice", "Page", "Panel", "Plot", "Sankey", "Section", "Series", "Stacks", "Table",
    "fragment", "language", "languages", "png", "save_image", "svg", "tabulate", "write_workbook",
]  # fmt: skip


def __getattr__(name: str) -> Any:
    """All but the texts are imported on first use, since a run that writes only CSV needs no more."""
    for module in (
        ("_charts", "_table", "_images", "_page", "_native", "_workbook") if name in __all__ else ()
    ):
        if found := getattr(import_module(f"{__name__}.{module}"), name, None):
            return found
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
