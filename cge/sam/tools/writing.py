"""Saves a SAM, or tables about one, as a workbook or as CSV files."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from math import isfinite
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

from cge.common import InputError, Message, staged, step
from cge.files import Row, Tables, guarded, write_xlsx
from cge.sam.reading.accounts import check_text
from cge.sam.reading.stocks import REVALUATION, STOCK_COLUMNS
from cge.sam.table import Sam

if TYPE_CHECKING:
    import pandas as pd


def write(sam: Sam, path: str | PathLike[str]) -> list[Path]:
    """Saves the SAM with its accounts and stocks at full precision, and returns the files written.

    NAME.xlsx gets a sheet for each table. NAME.csv gets NAME-accounts.csv and NAME-stocks.csv beside it.
    """
    return write_tables(sam_tables(sam), Path(path), inputs=sam.files)


def sam_tables(sam: Sam) -> dict[str, Iterable[Row]]:
    """Returns the tables that hold a SAM, by the name of their sheet."""
    names = sam.names()
    tables: dict[str, Iterable[Row]] = {
        "SAM": _matrix(sam, names),
        "accounts": accounts_rows(sam, with_check=any(account.unsure for account in sam.accounts)),
    }
    if sam.stocks:
        columns = (*STOCK_COLUMNS, *(REVALUATION if any(s.is_revalued for s in sam.stocks) else ()))
        tables["stocks"] = [columns, *([getattr(s, column) for column in columns] for s in sam.stocks)]
    about = {"unit": sam.unit, "caveat": sam.caveat, "caveat_fa": sam.caveat_fa}
    about["transposed"] = "unsure" if sam.transpose_unsure else ""
    if any(about.values()):
        tables["about"] = [("key", "value"), *((key, text) for key, text in about.items() if text)]
    return tables


def accounts_rows(sam: Sam, *, with_check: bool) -> list[Row]:
    """Returns the accounts table. Its last column, `check`, says which kinds are unsure."""
    rows: list[Row] = [
        ("account", "kind", "label", "label_fa", "owner", "rate", "currency", "check"),
        *(
            (a.name, a.kind, a.label, a.label_fa, a.owner, a.rate, "foreign" * a.foreign, check_text(a))
            for a in sam.accounts
        ),
    ]
    return rows if with_check else [list(row)[:-1] for row in rows]


def frame_rows(frame: pd.DataFrame) -> Iterable[Row]:
    """Yields a table's header and rows. A named index becomes the first column."""
    flat = frame.reset_index() if any(frame.index.names) else frame
    yield [str(name) for name in flat.columns]
    yield from flat.itertuples(index=False, name=None)


@step(Message("progress.tables", "Writing the tables"))
def write_tables(tables: Tables, path: Path, *, inputs: Iterable[Path] = ()) -> list[Path]:
    """Writes the tables, and returns their files. In CSV, all but the first go to files beside `path`."""
    suffix = path.suffix.lower()
    if suffix not in (".xlsx", ".csv"):
        raise InputError(
            Message(
                "sam_write.unknown_format", "cannot write this kind of file. End the name with .xlsx or .csv."
            ).at(path)
        )
    others = list(tables)[1:] if suffix == ".csv" else []
    files = [path, *(path.with_name(f"{path.stem}-{name}{path.suffix}") for name in others)]
    for source in inputs:
        if any(file.exists() and source.exists() and file.samefile(source) for file in files):
            raise InputError(
                Message(
                    "sam_write.is_input",
                    "{file} is an input, and inputs are never changed. Choose another output name.",
                    file=str(source),
                )
            )
    with staged(path.parent) as folder:
        if suffix == ".xlsx":
            write_xlsx(tables, folder / path.name)
        else:
            for rows, file in zip(tables.values(), files, strict=True):
                _write_csv(rows, folder / file.name)
    return files


def _matrix(sam: Sam, names: list[str]) -> Iterable[Row]:
    yield ["", *names]
    for name, row in zip(names, sam.cells, strict=True):
        yield [name, *(value or None for value in row.tolist())]


def _write_csv(rows: Iterable[Row], path: Path) -> None:
    # Without the byte-order mark, Excel misreads Persian names.
    with path.open("w", encoding="utf-8-sig", newline="") as file:
        csv.writer(file).writerows([_csv_field(value) for value in row] for row in rows)


def _csv_field(value: str | float | None) -> str:
    if isinstance(value, str):
        return guarded(value)
    return repr(float(value)).removesuffix(".0") if value is not None and isfinite(value) else ""
