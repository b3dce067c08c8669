"""Writes a brief as a Word file, with python-docx. Its look is in named styles, for the reader to change."""

import io
import re
from collections.abc import Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from cge.common import InputError, Language, Message, has_rtl_letters, install_command, printable
from cge.reports.kit.brief import CHART_SHARE, PAGE_WIDTH, TYPE, Brief, Part, chart_scale, line_spacing
from cge.reports.kit.canvas import INK, MUTED, NARROW
from cge.reports.kit.charts import Chart
from cge.reports.kit.images import png
from cge.reports.kit.native import tabulate
from cge.reports.kit.table import Table

_POINT, _MM = 12_700, 36_000  # in Word's unit of length
_BLUE = "#17405c"
_GAP = 14  # points between a text and its chart
# By style: its size against the body's, its colour, whether it is bold, and the space above and below it.
_STYLES = {
    "Normal": (1, INK, False, 0, 0.35),
    "Title": (1.6, _BLUE, True, 0, 0.2),
    "Subtitle": (1, MUTED, False, 0, 0.6),
    "Heading 1": (1.15, _BLUE, True, 0.7, 0.25),
    "Caption": (0.95, INK, True, 0, 0),
    "Lead": (1.12, INK, False, 0, 0.4),
    "Notice": (0.9, INK, False, 0.3, 0),
    "Note": (0.82, MUTED, False, 0.2, 0.1),
    "Table Text": (0.88, INK, False, 0.1, 0.1),
    "Table Head": (0.88, INK, True, 0.1, 0.1),
}
_FILLS = {"Lead": "EEF5FA", "Notice": "FDF5E1"}
# Word refuses properties that are out of its schema's order. These are the ones that can follow ours.
_LATER_IN_PARAGRAPH = ("w:spacing", "w:ind", "w:contextualSpacing", "w:jc", "w:outlineLvl", "w:rPr")
_LATER_IN_TABLE = ("w:tblLayout", "w:tblCellMar", "w:tblLook")
# What runs from left to right in a right-to-left sentence: a name marked as Latin, a signed number, or words.
_LEFT_TO_RIGHT = re.compile(
    r"(\u200e(?![+−][۰-۹])[^\u200e\u0600-\u06ff]+\u200e|\u200e[+−][۰-۹٫٬]+|[A-Za-z0-9](?:[ -~]*[A-Za-z0-9])?)"
)
_ALL_BUT_PERSIAN = re.compile(r"((?:(?![\u0600-\u06ff\u200c]| [\u0600-\u06ff]).)+)")


def word_library() -> Any:
    """Gives python-docx, or says how to install it with the program that draws the charts."""
    try:
        import docx
        import resvg_py  # noqa: F401
    except ImportError:
        raise InputError(
            Message(
                "output.no_word_extra",
                "The brief for Word needs an extra. Install it with: {command}",
                command=install_command("word"),
            )
        ) from None
    return docx


def write_word(path: Path, brief: Brief, say: Language) -> None:
    writer = _Writer(say, brief.scale(say))
    document = writer.document
    for style, text in (("Title", brief.title), ("Subtitle", brief.subtitle), ("Lead", brief.lead)):
        writer.write(document.add_paragraph(style=style), text)
    for part in brief.parts:
        writer.part(part)
    for text in brief.notices:
        writer.write(document.add_paragraph(style="Notice"), text)
    writer.write(document.add_paragraph(style="Note"), brief.note)
    about = document.core_properties
    about.title, about.language = printable(brief.title)[:255], say("word.locale")
    about.author = about.last_modified_by = about.comments = ""
    about.created = about.modified = datetime.now(UTC)
    # A new cell comes with an empty paragraph, which would leave a gap above what was added to it.
    for empty in document.element.xpath("//w:tc/w:p[1][not(w:r)][following-sibling::*]"):
        empty.getparent().remove(empty)
    if say.rtl:  # a paragraph keeps its direction when it is pasted into a document with other styles
        for paragraph in document.element.xpath("//w:p"):
            paragraph.get_or_add_pPr().insert_element_before(_element("bidi"), *_LATER_IN_PARAGRAPH)
    document.save(str(path))


class _Writer:
    def __init__(self, say: Language, scale: float) -> None:
        self.say, self.scale, self.document = say, scale, word_library().Document()
        page = self.document.sections[0]
        page.page_width, page.page_height = 210 * _MM, 297 * _MM
        page.left_margin = page.right_margin = 16 * _MM
        page.top_margin = page.bottom_margin = 16 * _MM
        for name in _STYLES:
            self._define(name)
        # Without this, Word opens the file in the mode of its 2010 edition.
        for setting in self.document.settings.element.xpath("//w:compatSetting[@w:name='compatibilityMode']"):
            setting.attrib.update(_element("compatSetting", val="15").attrib)

    def _define(self, name: str) -> None:
        from docx.enum.style import WD_STYLE_TYPE
        from docx.enum.text import WD_LINE_SPACING
        from docx.shared import Pt

        styles, (relative, ink, bold, above, below) = self.document.styles, _STYLES[name]
        style = styles[name] if name in styles else styles.add_style(name, WD_STYLE_TYPE.PARAGRAPH)
        if name != "Normal":
            style.base_style = styles["Normal"]
        for inherited in style.element.xpath("w:rPr | w:pPr/w:pBdr | w:pPr/w:contextualSpacing"):
            inherited.getparent().remove(inherited)
        size = TYPE * self.scale * relative
        font, half_points, locale = (
            self.say("language.sheet_font"),
            str(int(2 * size)),
            self.say("word.locale"),
        )
        # Word keeps a second font, size, weight and language for complex scripts, such as Persian.
        style.element.get_or_add_rPr().extend(
            [
                _element("rFonts", ascii=font, hAnsi=font, cs=font),
                *(_element(tag) for tag in ("b", "bCs") if bold),
                _element("color", val=ink[1:]),
                *(_element(tag, val=half_points) for tag in ("sz", "szCs")),
                _element("lang", **{"bidi" if self.say.rtl else "val": locale}),
            ]
        )
        spacing = style.paragraph_format
        spacing.space_before, spacing.space_after = Pt(above * size), Pt(below * size)
        spacing.line_spacing = Pt(line_spacing(self.say) * size)
        spacing.line_spacing_rule = WD_LINE_SPACING.AT_LEAST  # so that a picture is not cut to one line
        added = [_element("shd", val="clear", color="auto", fill=_FILLS[name])] if name in _FILLS else []
        for element in (*added, *([_element("bidi")] if self.say.rtl else [])):
            style.element.get_or_add_pPr().insert_element_before(element, *_LATER_IN_PARAGRAPH)

    def write(self, paragraph: Any, text: str) -> None:
        """Adds a text to a paragraph, in a run for each change of direction."""
        text = " ".join(printable(text).split())
        if not (self.say.rtl or has_rtl_letters(text)):
            paragraph.add_run(text)
            return
        pattern = _LEFT_TO_RIGHT if self.say.rtl else _ALL_BUT_PERSIAN
        for at, piece in enumerate(pattern.split(self.say.embed(text))):
            if piece:
                paragraph.add_run(piece).font.rtl = (at % 2 == 0) or None

    def part(self, part: Part) -> None:
        # Word's outline leaves out a heading inside a table.
        self.write(self.document.add_paragraph(style="Heading 1"), part.title)
        if not (part.chart or part.table):
            for text in part.texts:
                self.write(self.document.add_paragraph(), text)
            return
        side = CHART_SHARE * PAGE_WIDTH
        frame = self._grid(self.document.add_table(1, 3), [PAGE_WIDTH - side - _GAP, _GAP, side], margin=0)
        words, _, beside = frame.rows[0].cells
        for text in part.texts:
            self.write(words.add_paragraph(), text)
        if part.table:
            cell, width = (words, PAGE_WIDTH - side - _GAP) if part.chart else (beside, side)
            self._table(cell, part.table, width)
        if part.chart:
            self._chart(beside, part.chart, side * chart_scale(self.scale))

    def _grid(self, table: Any, widths: Sequence[float], margin: int) -> Any:
        """Fixes a table's direction, and its columns' widths and cells' margins in points."""
        from docx.enum.table import WD_TABLE_DIRECTION

        table.autofit = False
        if self.say.rtl:
            table.table_direction = WD_TABLE_DIRECTION.RTL
        for column, width in zip(table.columns, widths, strict=True):
            for holder in (column, *column.cells):
                holder.width = int(width * _POINT)
        margins = _element("tblCellMar")
        margins.extend(_element(edge, w=str(20 * margin), type="dxa") for edge in ("left", "right"))
        self._newest("w:tblPr").insert_element_before(margins, "w:tblLook")
        return table

    def _newest(self, tag: str) -> Any:
        return self.document.element.xpath(f"//{tag}")[-1]

    def _table(self, cell: Any, table: Table, width: float) -> None:
        from docx.enum.text import WD_ALIGN_PARAGRAPH, WD_LINE_SPACING
        from docx.shared import Pt

        rows, others = [[head.label for head in table.heads], *table.shown(self.say)], len(table.columns) - 1
        widths = [0.42 * width, *[0.58 * width / others] * others]
        grid = self._grid(cell.add_table(len(rows), len(widths)), widths, margin=2)
        rules = _element("tblBorders")
        for edge, ink in (("top", _BLUE), ("bottom", _BLUE), ("insideH", "#e3e7eb")):
            rules.append(_element(edge, val="single", sz="6", color=ink[1:]))
        self._newest("w:tblPr").insert_element_before(rules, *_LATER_IN_TABLE)
        self._newest("w:tblPr/../w:tr[1]").get_or_add_trPr().append(_element("tblHeader"))
        for at, (row, texts) in enumerate(zip(grid.rows, rows, strict=True)):
            for column, (own, text) in enumerate(zip(row.cells, texts, strict=True)):
                paragraph = own.paragraphs[0]
                paragraph.style = "Table Text" if at else "Table Head"
                if column and not self.say.rtl:  # figures line up on the right in either direction
                    paragraph.alignment = WD_ALIGN_PARAGRAPH.RIGHT
                self.write(paragraph, text)
        last = cell.paragraphs[-1].paragraph_format  # of the empty paragraph that must end a cell
        last.line_spacing, last.line_spacing_rule = Pt(1), WD_LINE_SPACING.EXACTLY

    def _chart(self, cell: Any, chart: Chart, width: float) -> None:
        self.write(cell.add_paragraph(style="Caption"), chart.title)
        self.write(cell.add_paragraph(style="Note"), chart.unit)
        picture = io.BytesIO(png(chart, self.say, captions=False, width=NARROW))
        cell.add_paragraph(style="Note").add_run().add_picture(picture, width=int(width * _POINT))
        # LibreOffice would otherwise indent the picture, and cut off its far side.
        self._newest("wp:inline").attrib.update(dict.fromkeys(("distT", "distB", "distL", "distR"), "0"))
        self._newest("wp:docPr").attrib.update(
            {"title": printable(chart.title), "descr": printable(_described(chart, self.say))}
        )
        if chart.note:
            self.write(cell.add_paragraph(style="Note"), chart.note)


def _described(chart: Chart, say: Language) -> str:
    """A chart in words, for a reader who cannot see it: its title, its unit and its figures."""
    table = tabulate(chart, say)
    heads = [head.label for head in table.heads]
    rows = [*([heads] if len(heads) > 2 else []), *table.shown(say)]
    return ". ".join(
        [chart.title, chart.unit, *(f"{row[0]}: {say('kit.comma').join(row[1:])}" for row in rows)]
    )


def _element(tag: str, **attributes: str) -> Any:
    """Makes one of the elements of Word's format for which python-docx has no property."""
    from docx.oxml import OxmlElement
    from docx.oxml.ns import qn

    return OxmlElement(f"w:{tag}", {qn(f"w:{name}"): value for name, value in attributes.items()})
