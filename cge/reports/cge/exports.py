"""Writes the report, the brief for Word, the workbook, and each chart and table as a file of its own."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from cge.common import Language
from cge.reports.cge.brief import brief
from cge.reports.cge.page import exhibits, report
from cge.reports.cge.sheets import sheets
from cge.reports.cge.view import View
from cge.reports.kit import Chart, Table, as_latex, fragment, png, svg, tabulate, write_workbook

CHART_FORMATS, TABLE_FORMATS = ("svg", "png"), ("md", "tex")
FORMS = ("html", "frame", *CHART_FORMATS, *TABLE_FORMATS)


def write_documents(view: View, folder: Path, formats: Sequence[str]) -> None:
    if "docx" in formats:
        from cge.reports.kit import write_word

        write_word(folder / "brief.docx", brief(view), view.say)
    if set(formats) <= {"csv", "docx"}:
        return
    page = report(view)
    if "html" in formats:
        _write(folder / "report.html", page.html(view.say))
    if "xlsx" in formats:
        write_workbook(folder / "results.xlsx", sheets(view, page), view.say)
    for ending in (*CHART_FORMATS, *TABLE_FORMATS):
        if ending in formats:
            subfolder = folder / ("charts" if ending in CHART_FORMATS else "tables")
            for name, content in rendered(exhibits(view, page), ending, view.say).items():
                _write(subfolder / f"{name}.{ending}", content)


def rendered(items: Sequence[Table | Chart], form: str, say: Language) -> dict[str, Any]:
    """By name, those of the charts and tables that have this form."""
    found: dict[str, Any] = {}
    for name, item in named(items).items():
        if form == "html":
            found[name] = _Html(fragment([item], say))
        elif form == "frame":
            found[name] = _frame(item if isinstance(item, Table) else tabulate(item, say))
        elif isinstance(item, Chart) and form in CHART_FORMATS:
            found[name] = _Html(svg(item, say)) if form == "svg" else png(item, say)
        elif isinstance(item, Table) and form in TABLE_FORMATS:
            found[name] = _Markdown(item.markdown(say)) if form == "md" else as_latex(item, say)
    return found


class _Html(str):
    def _repr_html_(self) -> str:
        return str(self)


class _Markdown(str):
    def _repr_markdown_(self) -> str:
        return str(self)


def _frame(table: Table) -> Any:
    import pandas as pd

    frame = pd.DataFrame([tuple(row) for row in table.rows], columns=[head.label for head in table.heads])
    frame.attrs = {"title": table.title, "unit": str(table.unit), "note": table.note}
    return frame


def named(items: Sequence[Table | Chart]) -> dict[str, Table | Chart]:
    """The charts and tables under names that differ, and that any system allows a file."""
    found: dict[str, Table | Chart] = {}
    for item in items:
        name = stem = re.sub(r"[^a-z0-9]+", "_", item.key.lower())[:60]
        count = 1
        while name in found:
            count += 1
            name = f"{stem}_{count}"
        found[name] = item
    return found


def _write(path: Path, content: str | bytes) -> None:
    path.parent.mkdir(exist_ok=True)
    path.write_bytes(content.encode("utf-8") if isinstance(content, str) else content)
