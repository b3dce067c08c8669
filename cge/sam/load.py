"""Reads a SAM with its accounts and stocks."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from cge.common import Array, InputError, Message, listing, step, verbatim
from cge.files import (
    Book,
    Grid,
    Record,
    cell_text,
    checked_mark,
    find_header,
    fold,
    frame_grid,
    name_key,
    open_book,
    read_records,
)
from cge.sam.classifying.contradictions import contradictions
from cge.sam.classifying.kinds import Inference, infer, looks_transposed
from cge.sam.gaps import gross_flows
from cge.sam.plausibility import against_stated, oddities
from cge.sam.reading import accounts as tables
from cge.sam.reading.find import Found, find_sam
from cge.sam.reading.glossary import with_descriptions
from cge.sam.reading.lines import Title
from cge.sam.reading.stated import stated_gdp
from cge.sam.reading.stocks import STOCK_COLUMNS, STOCK_OPTIONS, with_stocks
from cge.sam.table import INSTITUTIONS, Account, Sam
from cge.sam.wording import counted

if TYPE_CHECKING:
    import pandas as pd

    Table = str | Path | pd.DataFrame

INFERRED = ("sam.inferred", "sam.inferred_unsure")  # the keys of the note that the kinds were inferred
_TABLE_NAMES = {
    "accounts": Message("sam.accounts_table", "the accounts table"),
    "stocks": Message("sam.stocks_table", "the stocks table"),
}


@dataclass(frozen=True, eq=False)
class Reading:
    """Holds a SAM together with what had to be worked out to read it."""

    sam: Sam
    sheet: str
    transposed: bool
    inferred: bool
    unsure: dict[str, Message] = field(default_factory=dict)  # why each unsure kind is so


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
    """Reads a SAM from xlsx, xls, ods, CSV or a DataFrame, as a matrix or in long form. It is not balanced.

    `accounts` and `stocks` default to the workbook's sheets of those names; with no accounts table, kinds are
    inferred. `sheet`, `cells`, `decimal`, `encoding` and `transpose` settle what the file leaves open. The
    result's `notes` say what was read and what was inferred.
    """
    return examine(
        path,
        sheet=sheet,
        cells=cells,
        accounts=accounts,
        stocks=stocks,
        decimal=decimal,
        encoding=encoding,
        transpose=transpose,
    ).sam


@step(Message("progress.reading", "Reading the SAM"))
def examine(
    path: Table,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    accounts: Table | None = None,
    stocks: Table | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    transpose: bool | None = None,
) -> Reading:
    """Reads a SAM as `read` does, and also tells its sheet, its direction and which kinds are unsure."""
    book = _book(path, encoding)
    found = find_sam(book, None if sheet is None else str(sheet), cells, checked_mark(decimal))
    listed = _own_accounts(book) if accounts is None else _table(accounts, "accounts", encoding)
    stated = stated_gdp(book, found.sheet)
    if listed:
        inference, values = _as_listed(found, *listed, transpose)
    else:
        inference, values = _as_inferred(found, book, transpose, stated)
    held = _table(_own_stocks(book, inference) if stocks is None else stocks, "stocks", encoding)
    about = _about(book)
    of_tables = [note for table in (listed, held) if table and table[0] for note in table[0][0].notes]
    sam = Sam(
        accounts=tuple(replace(a, unsure=inference.unsure.get(a.name, a.unsure)) for a in inference.accounts),
        cells=np.ascontiguousarray(values.T if inference.transposed else values),
        source=found.grid.source,
        files=tuple(Path(file) for file in (path, accounts, stocks) if isinstance(file, str | PathLike)),
        notes=(*_notes(found, inference, inferred=not listed, asked=transpose is not None), *of_tables),
        unit=about.get("unit", ""),
        caveat=about.get("caveat", ""),
        caveat_fa=about.get("caveat_fa", ""),
        transpose_unsure=(inference.transposed and transpose is None) or about.get("transposed") == "unsure",
    )
    sam = with_stocks(sam, *held) if held else sam
    unsure = {account.name: verbatim(account.unsure) for account in sam.accounts if account.unsure}
    return Reading(
        _reviewed(sam, stated, is_listed=bool(listed)), found.sheet, inference.transposed, not listed, unsure
    )


def _reviewed(sam: Sam, stated: list[float], *, is_listed: bool) -> Sam:
    """Adds a warning for whatever speaks against the kinds: the payments, the economy or a stated GDP."""
    notes, warnings = against_stated(sam, stated)
    if odd := oddities(sam):
        warnings.append(
            Message(
                "sam_doubts.odd_economy",
                "With these kinds the economy makes little sense: {oddities}. Check the kinds, and that the "
                "column pays the row.",
                oddities=odd,
            )
        )
    warnings += contradictions(sam) if is_listed else []
    return replace(sam, notes=(*sam.notes, *notes), warnings=tuple(warnings))


def _book(path: Table, encoding: str | None) -> Book:
    if isinstance(path, str | PathLike):
        return open_book(path, encoding=encoding)
    if not hasattr(path, "columns"):
        raise InputError(
            Message(
                "sam.not_a_table",
                "The SAM must be a file's name or a DataFrame, not {given}.",
                given=type(path).__name__,
            )
        )
    grid = frame_grid(path, "SAM")
    return Book("SAM", [""], lambda _: grid)


def _own_sheet(book: Book, name: str) -> Grid | None:
    return book.grid(name) if book.find(name) else None


def _table(table: Table | Grid | None, what: str, encoding: str | None) -> tuple[list[Record], str] | None:
    """Returns the rows of the accounts or the stocks table, and its name for messages."""
    if table is None:
        return None
    columns, optional = (
        (tables.ACCOUNT_COLUMNS, tables.ACCOUNT_OPTIONS)
        if what == "accounts"
        else (STOCK_COLUMNS, STOCK_OPTIONS)
    )
    if isinstance(table, str | PathLike):
        # `encoding` is the SAM's. A table saved since then may well be Unicode.
        book = open_book(table, encoding=encoding, unless_unicode=True)
        return read_records(
            book, sheet=book.find(what), columns=columns, optional=optional, aliases=tables.HEADINGS
        ), book.source
    grid = table if isinstance(table, Grid) else frame_grid(table, _TABLE_NAMES[what])
    return read_records(grid, columns=columns, optional=optional, aliases=tables.HEADINGS), grid.source


def _own_accounts(book: Book) -> tuple[list[Record], str] | None:
    """Reads the workbook's accounts sheet, unless that is a list with other headings and kinds than ours."""
    grid = _own_sheet(book, "accounts")
    if grid is None:
        return None
    is_ours = any({"account", "kind"} <= {fold(cell_text(cell)) for cell in row} for row in grid.rows[:50])
    try:
        table = _table(grid, "accounts", None)
    except InputError:
        if is_ours:
            raise
        return None
    return table if table and (is_ours or all(tables.kind_of(row["kind"]) for row in table[0])) else None


def _own_stocks(book: Book, inference: Inference) -> Grid | None:
    """Returns the workbook's stocks sheet, unless it seems to be about inventories or capital."""
    grid = _own_sheet(book, "stocks")
    is_financial = any(account.kind == "instrument" for account in inference.accounts)
    return grid if grid and (is_financial or find_header(grid, STOCK_COLUMNS, (), tables.HEADINGS)) else None


def _as_listed(
    found: Found, records: list[Record], source: str, transpose: bool | None
) -> tuple[Inference, Array]:
    titles, cells = found.matrix.titles, found.matrix.cells
    names = _names_as_listed(titles, {name_key(record["account"]) for record in records})
    empty = {name for name, size in zip(names, gross_flows(cells), strict=True) if not size}
    place = {name: i for i, name in enumerate(names)}
    accounts = [
        replace(account, label=titles[place[account.name]].label)
        if not account.label and account.name in place
        else account
        for account in tables.read_accounts(records, source, names, empty)
    ]
    if [account.name for account in accounts] != names:
        order = [place.get(account.name, -1) for account in accounts]
        cells = np.pad(cells, (0, 1))[np.ix_(order, order)]  # an account with no flows gets the zeros
    return Inference(
        accounts, {}, looks_transposed(accounts, cells) if transpose is None else transpose
    ), cells


def _names_as_listed(titles: list[Title], listed: set[str]) -> list[str]:
    """Names each account as the accounts table does, where the SAM gives both codes and names."""
    names = [
        next((text for text in (title.name, *title.aliases) if name_key(text) in listed), title.name)
        for title in titles
    ]
    return names if len(set(names)) == len(names) else [title.name for title in titles]


def _as_inferred(
    found: Found, book: Book, transpose: bool | None, stated: list[float]
) -> tuple[Inference, Array]:
    kept = np.flatnonzero(gross_flows(found.matrix.cells))
    titles = with_descriptions([found.matrix.titles[i] for i in kept], book, found.sheet)
    cells = found.matrix.cells[np.ix_(kept, kept)]
    inference = _with_lenders(infer(titles, cells, transpose, found.grid.source, stated), cells)
    return inference, np.pad(cells, (0, len(inference.accounts) - len(cells)))


def _with_lenders(inference: Inference, cells: Array) -> Inference:
    """Adds an enterprise to own each balance sheet that has no income, as a SAM may give the banks."""
    accounts, unsure = list(inference.accounts), dict(inference.unsure)
    kinds, linked = np.array([account.kind for account in accounts]), (cells != 0) | (cells.T != 0)
    for i, account in enumerate(inference.accounts):
        partners = set(kinds[linked[i]]) if account.kind == "capital_account" else set()
        if "instrument" in partners and not account.owner and not partners & {*INSTITUTIONS, "world"}:
            accounts[i] = replace(account, owner=(owner := f"owner of {account.name}"))
            accounts.append(Account(name=owner, kind="enterprise"))
            unsure[owner] = Message(
                "sam.added_owner", "added, with no income, as that capital account gets no saving from anyone"
            )
    return replace(inference, accounts=accounts, unsure=unsure)


def _about(book: Book) -> dict[str, str]:
    grid = _own_sheet(book, "about")
    entries = ([text for text in map(cell_text, row) if text] for row in (grid.rows if grid else []))
    return {fold(entry[0]): entry[1] for entry in entries if len(entry) > 1}


def _notes(found: Found, inference: Inference, *, inferred: bool, asked: bool) -> tuple[Message, ...]:
    matrix, names = found.matrix, {account.name for account in inference.accounts}
    count, source = counted(len(matrix.titles), "account"), found.grid.source
    if matrix.range:
        notes = [
            Message(
                "sam.read",
                "Read {accounts} from {source}, cells {cells}.",
                accounts=count,
                source=source,
                cells=matrix.range,
            )
        ]
    else:
        notes = [
            Message(
                "sam.read_long", "Read {accounts} from {source}, in long form.", accounts=count, source=source
            )
        ]
    notes += [*found.grid.notes, *matrix.notes]
    sizes = zip(matrix.titles, gross_flows(matrix.cells), strict=True)
    if empty := [t.name for t, size in sizes if not size and not names & {t.name, *t.aliases}]:
        notes.append(Message("sam.empty", "Left out as empty: {names}.", names=listing(empty)))
    if inference.transposed and not asked:
        notes.append(
            Message(
                "sam.transposed",
                "The SAM was transposed, as its rows seem to pay its columns. If they do not, set "
                "`transpose = false` (--no-transpose).",
            )
        )
    if inferred and inference.unsure:
        notes.append(
            Message(
                "sam.inferred_unsure",
                "With no accounts table, the accounts' kinds were inferred, and these are unsure: {names}. "
                "`cge init` writes them to a table that you can correct.",
                names=listing(inference.unsure, 12),
            )
        )
    elif inferred:
        notes.append(
            Message(
                "sam.inferred",
                "With no accounts table, the accounts' kinds were inferred. `cge init` writes them to a "
                "table that you can correct.",
            )
        )
    return tuple(notes)
