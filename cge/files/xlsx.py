"""Writes plain tables as a workbook, with a bold, frozen header.

XlsxWriter rounds to 16 digits, where a float can need 17, and takes too long over millions of cells.
"""

import io
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from html import escape
from itertools import chain, islice, zip_longest
from math import isfinite
from pathlib import Path
from zipfile import ZIP_DEFLATED, ZipFile

from cge.files.cells import address

Row = Sequence[str | float | None]
Tables = Mapping[str, Iterable[Row]]

_SCHEMAS = "http://schemas.openxmlformats.org"
_MAIN = f"{_SCHEMAS}/spreadsheetml/2006/main"
_LINK = f"{_SCHEMAS}/officeDocument/2006/relationships"
_TYPE = "application/vnd.openxmlformats"
_FONT = '<sz val="11"/><name val="Calibri"/>'
_STYLES = (
    f'<styleSheet xmlns="{_MAIN}"><fonts><font>{_FONT}</font><font><b/>{_FONT}</font></fonts>'
    '<fills><fill><patternFill patternType="none"/></fill><fill><patternFill patternType="gray125"/></fill>'
    "</fills><borders><border><left/><right/><top/><bottom/><diagonal/></border></borders>"
    '<cellStyleXfs><xf numFmtId="0" fontId="0" fillId="0" borderId="0"/></cellStyleXfs><cellXfs>'
    '<xf numFmtId="0" fontId="0" fillId="0" borderId="0" xfId="0"/>'
    '<xf numFmtId="0" fontId="1" fillId="0" borderId="0" xfId="0" applyFont="1"/></cellXfs>'
    '<cellStyles><cellStyle name="Normal" xfId="0" builtinId="0"/></cellStyles></styleSheet>'
)


def write_xlsx(tables: Tables, path: Path) -> None:
    """Writes each table on a sheet of its name. The first row of a table must be its widest."""
    sheets = {f"worksheets/sheet{n}.xml": title for n, title in enumerate(tables, 1)}
    linked = {**dict.fromkeys(sheets, "worksheet"), "styles.xml": "styles"}
    tabs = "".join(
        f'<sheet name="{escape(t)}" sheetId="{n}" r:id="rId{n}"/>' for n, t in enumerate(tables, 1)
    )
    parts: dict[str, Iterable[str]] = {
        "[Content_Types].xml": _content_types({"workbook.xml": "sheet.main", **linked}),
        "_rels/.rels": _links({"xl/workbook.xml": "officeDocument"}),
        "xl/workbook.xml": [
            f'<workbook xmlns="{_MAIN}" xmlns:r="{_LINK}"><bookViews><workbookView/></bookViews>',
            f"<sheets>{tabs}</sheets></workbook>",
        ],
        "xl/_rels/workbook.xml.rels": _links(linked),
        "xl/styles.xml": [_STYLES],
        **{f"xl/{name}": _sheet(iter(tables[title])) for name, title in sheets.items()},
    }
    with ZipFile(path, "w", ZIP_DEFLATED, compresslevel=1) as book:
        for name, pieces in parts.items():
            with io.TextIOWrapper(book.open(name, "w"), encoding="utf-8", newline="") as part:
                part.writelines(chain(['<?xml version="1.0" encoding="UTF-8" standalone="yes"?>\n'], pieces))


def _content_types(kinds: Mapping[str, str]) -> Iterator[str]:
    yield f'<Types xmlns="{_SCHEMAS}/package/2006/content-types">'
    yield f'<Default Extension="rels" ContentType="{_TYPE}-package.relationships+xml"/>'
    yield '<Default Extension="xml" ContentType="application/xml"/>'
    for name, kind in kinds.items():
        content = f"{_TYPE}-officedocument.spreadsheetml.{kind}+xml"
        yield f'<Override PartName="/xl/{name}" ContentType="{content}"/>'
    yield "</Types>"


def _links(kinds: Mapping[str, str]) -> Iterator[str]:
    yield f'<Relationships xmlns="{_SCHEMAS}/package/2006/relationships">'
    for n, (name, kind) in enumerate(kinds.items(), 1):
        yield f'<Relationship Id="rId{n}" Type="{_LINK}/{kind}" Target="{name}"/>'
    yield "</Relationships>"


def _sheet(rows: Iterator[Row]) -> Iterator[str]:
    top = list(islice(rows, 200))
    widths = [max([10, *(len(v) for v in column if isinstance(v, str))]) + 2 for column in zip_longest(*top)]
    letters = [address(0, j)[:-1] for j in range(len(widths))]
    yield (
        f'<worksheet xmlns="{_MAIN}"><sheetViews><sheetView workbookViewId="0"><pane xSplit="1" ySplit="1" '
        'topLeftCell="B2" activePane="bottomRight" state="frozen"/></sheetView></sheetViews><cols>'
    )
    for j, width in enumerate(widths, 1):
        yield f'<col min="{j}" max="{j}" width="{min(width, 60)}" customWidth="1"/>'
    yield "</cols><sheetData>"
    for i, row in enumerate(chain(top, rows), 1):
        cells = [
            _text(f"{letter}{i}", value, bold=i == 1)
            if isinstance(value, str)
            else f'<c r="{letter}{i}"><v>{float(value)!r}</v></c>'
            for letter, value in zip(letters[: len(row)], row, strict=True)
            if value is not None and (value if isinstance(value, str) else isfinite(value))
        ]
        yield f'<row r="{i}">{"".join(cells)}</row>'
    yield "</sheetData></worksheet>"


def _text(cell: str, text: str, *, bold: bool) -> str:
    """Writes a text cell as an inline string, which is never run as a formula.

    XML cannot hold control characters, so they go as _xHHHH_.
    """
    unsafe = r"_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ud800-\udfff\ufffe\uffff]"
    text = re.sub(unsafe, lambda found: f"_x{ord(found[0]):04X}_", escape(text[:32767], quote=False))
    return f'<c r="{cell}" s="{int(bold)}" t="inlineStr"><is><t xml:space="preserve">{text}</t></is></c>'
