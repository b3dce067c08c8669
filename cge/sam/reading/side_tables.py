"""Reads the small tables that users bring to the SAM tools."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import replace
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias, TypeGuard

from cge.common import InputError, Message, listing
from cge.files import Record, read_records
from cge.sam.reading.accounts import HEADINGS, Names
from cge.sam.table import Sam

if TYPE_CHECKING:
    import pandas as pd

SideTable: TypeAlias = "str | PathLike[str] | pd.DataFrame"


def is_table(given: object) -> TypeGuard[SideTable]:
    return isinstance(given, str | PathLike) or hasattr(given, "columns")


def side_records(table: SideTable, columns: Sequence[str], optional: Sequence[str] = ()) -> list[Record]:
    source = Path(table) if isinstance(table, str | PathLike) else table
    if records := read_records(source, columns=columns, optional=optional, aliases=HEADINGS):
        return records
    name = source.name if isinstance(source, Path) else Message("sam_accounts.the_table", "The table")
    raise InputError(
        Message(
            "sam_accounts.no_rows",
            "{table} has no rows under its header. Fill in {columns}.",
            table=name,
            columns=listing(columns),
        )
    )


def require_scale(scale: float) -> None:
    """Refuses a factor that cannot turn a table's unit into the SAM's."""
    if not isfinite(scale) or scale <= 0:
        raise InputError(
            Message(
                "sam_finance.bad_scale",
                "The scale is {scale}. Give a positive number, such as 0.001.",
                scale=scale,
            )
        )


def having_read(sam: Sam, *tables: object) -> Sam:
    """Adds these tables' files to those of the SAM, so that no output replaces them."""
    return replace(sam, files=(*sam.files, *(Path(t) for t in tables if isinstance(t, str | PathLike))))


def account_in(names: Names, record: Record, column: str) -> str:
    if not record[column]:
        raise InputError(
            Message(
                "sam_accounts.blank_account",
                "{column} is blank. Name an account, or delete the row.",
                column=column,
            ).at(record.place)
        )
    return names.require(
        record[column], record.place, Message("sam_accounts.an_account", "an account of the SAM")
    )


def read_fixed_cells(sam: Sam, table: SideTable) -> Mapping[tuple[str, str], float | None]:
    """Returns each listed cell's known value, or None to keep the SAM's."""
    names = Names(sam.names())
    fixed: dict[tuple[str, str], float | None] = {}
    for record in side_records(table, ("row", "column"), ("value",)):
        cell = account_in(names, record, "row"), account_in(names, record, "column")
        value = _number_or_blank(record, "value")
        if fixed.setdefault(cell, value) != value:
            raise InputError(
                Message(
                    "sam_accounts.fixed_twice", "this cell is already fixed at another value. Keep one row."
                ).at(record.place)
            )
    return fixed


def read_totals(sam: Sam, table: SideTable) -> Mapping[str, float]:
    """Returns the accounts' known totals. A blank leaves the total free."""
    names = Names(sam.names())
    totals: dict[str, float] = {}
    for record in side_records(table, ("account", "total")):
        if is_total_row(record["account"], names) or (total := _number_or_blank(record, "total")) is None:
            continue
        name = account_in(names, record, "account")
        if totals.setdefault(name, total) != total:
            raise InputError(
                Message(
                    "sam_accounts.two_totals", '"{name}" already has another total. Keep one row.', name=name
                ).at(record.place)
            )
    return totals


def _number_or_blank(record: Record, column: str) -> float | None:
    """Returns a number, or None for a blank. A dash is refused, as it could mean zero or a blank."""
    if (value := record.number(column)) is None and record[column]:
        raise InputError(
            Message(
                "sam_accounts.dash",
                '{column} is "{text}". Write 0, or leave it blank.',
                column=column,
                text=record[column],
            ).at(record.place)
        )
    return value


def is_total_row(text: str, names: Names) -> bool:
    return not names.find(text) and bool(Names(("total", "totals", "sum", "جمع", "جمع کل")).find(text))
