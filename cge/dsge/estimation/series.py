"""Time series from any file that people keep them in."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from cge.common.arrays import Array
from cge.common.errors import InputError
from cge.common.messages import Message, listing, suggest
from cge.files.dates import Calendar

MOST_PERIODS = 100_000
ENDINGS = (".m", ".mat", ".csv", ".xls", ".xlsx")


@dataclass(frozen=True)
class Series:
    """A row for each period, with none skipped, and a column for each name. NaN is a missing value."""

    source: str
    names: list[str]
    values: Array
    calendar: Calendar = field(default_factory=Calendar)
    notes: tuple[str, ...] = ()

    @property
    def labels(self) -> list[int | str]:
        return self.calendar.labels(len(self.values))

    @property
    def description(self) -> str:
        labels, missing = self.labels, int(np.isnan(self.values).sum())
        span = Message(
            "dsge.data_span",
            "{count} periods, {first} to {last}",
            count=len(labels),
            first=labels[0],
            last=labels[-1],
        )
        if missing:
            span = Message("dsge.data_missing", "{span}; {count} missing value(s)", span=span, count=missing)
        return Message("dsge.data", "Data: {source} ({span}).", source=self.source, span=span)

    def first_where(self, faulty: np.ndarray) -> str:
        """Words for a message about the first value that is marked."""
        period, column = np.argwhere(faulty)[0]
        value, label = self.values[period, column], self.calendar.label(int(period))
        return f"{self.source}: {self.names[column]} is {value:g} in period {label}"


def load_series(
    path: Path,
    names: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Series:
    """The named series, or else all."""
    if path.suffix.lower() in (".m", ".mat"):
        from cge.dsge.estimation.matlab_data import matlab_series

        return matlab_series(path, names)
    from cge.dsge.estimation.sheets import book_series
    from cge.files.grid import open_book

    return book_series(open_book(path, encoding=encoding), names, sheet, cells, decimal)


def find_data(name: str, folder: Path) -> Path:
    """Beside the model file, or else in the current folder. As in Dynare, the ending may be left out."""
    given = Path(name.replace("\\", "/"))
    for path in (folder / given, given):
        if path.is_file():
            return path
        # Files made on Windows may spell the name in another case.
        wanted = {path.name.lower() + ending for ending in ("", *ENDINGS)}
        beside = sorted(path.parent.iterdir()) if path.parent.is_dir() else []
        found = [file for file in beside if file.name.lower() in wanted and file.is_file()]
        if len(found) > 1:
            raise InputError(
                f"datafile={name} may be any of {listing(file.name for file in found)}. Give the whole name, "
                f"as in datafile='{found[0].name}'."
            )
        if found:
            return found[0]
    others = [file.name for file in sorted(folder.iterdir()) if file.suffix.lower() in ENDINGS]
    hint = suggest(given.name, others) if others else "Put it there, or give its path."
    raise InputError(f'there is no data file "{name}" beside the model file. {hint}')


def no_such_series(source: str, name: str, known: Sequence[str]) -> InputError:
    return InputError(
        f'{source}: there is no series named "{name}". Each observable needs one, under its own name. '
        f"{suggest(name, known)}"
    )


def check_length(source: str, periods: int) -> None:
    if periods > MOST_PERIODS:
        raise InputError(f"{source}: {periods:,} periods is over the limit of {MOST_PERIODS:,}. Keep fewer.")
