"""Reads a SAM with its accounts and stocks."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cge._errors import InputError
from cge.sam import _accounts as tables
from cge.sam._grid import cell_text, frame_grid, open_book
from cge.sam._numbers import parse_number
from cge.sam._records import read_records
from cge.sam._table import Sam

if TYPE_CHECKING:
    import pandas as pd


def read(
    path: str | Path | pd.DataFrame,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    accounts: str | Path | pd.DataFrame | None = None,
    stocks: str | Path | pd.DataFrame | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool | None = None,
) -> Sam:
    """Reads a tidy SAM. It is not balanced here."""
    book = open_book(path, encoding=encoding) if isinstance(path, str | PathLike) else None
    grid = book.grid(sheet or book.find("SAM")) if book else frame_grid(path, "SAM")  # type: ignore[arg-type]
    names = [cell_text(row[0]) for row in grid.rows[1:]]
    if names != [cell_text(cell) for cell in grid.rows[0][1:]]:
        raise InputError(f"{grid.source}: rows and columns must name the same accounts.")
    values = np.array([[parse_number(cell) or 0.0 for cell in row[1:]] for row in grid.rows[1:]])

    def own(name: str):  # type: ignore[no-untyped-def]
        return book.grid(name) if book and book.find(name) else None

    listed = own("accounts") if accounts is None else accounts
    if listed is None:
        raise InputError(f"{grid.source}: give an accounts table.")
    records = read_records(listed, columns=tables.ACCOUNT_COLUMNS, optional=tables.ACCOUNT_OPTIONS)
    found = tables.read_accounts(records, "accounts", names, set())
    held = own("stocks") if stocks is None else stocks
    rows = [] if held is None else read_records(held, columns=tables.STOCK_COLUMNS)
    about = {str(row[0]): str(row[1]) for row in own("about").rows} if own("about") else {}
    return Sam(
        accounts=tuple(found),
        cells=values.T if transpose else values,
        source=grid.source,
        stocks=tables.read_stocks(rows, "stocks", found),
        files=tuple(Path(f) for f in (path, accounts, stocks) if isinstance(f, str | PathLike)),
        unit=about.get("unit", ""),
        caveat=about.get("caveat", ""),
        caveat_fa=about.get("caveat_fa", ""),
    )
