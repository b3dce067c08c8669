"""Spreadsheet files."""

import io

from python_calamine import CalamineWorkbook

from cge._errors import InputError
from cge.sam._numbers import Cell


class Workbook:
    def __init__(self, raw: bytes, source: str, most_cells: int) -> None:
        try:
            self.book = CalamineWorkbook.from_filelike(io.BytesIO(raw))
        except Exception as error:
            raise InputError(
                f"{source}: cannot read this workbook ({error}). Save it again as xlsx."
            ) from None
        self.sheets = self.book.sheet_names

    def rows(self, sheet: str) -> list[list[Cell]]:
        rows = self.book.get_sheet_by_name(sheet).to_python(skip_empty_area=False)
        return [[float(c) if type(c) in (int, float) else str(c) for c in row] for row in rows]  # type: ignore[arg-type]
