"""Finds a data file, and reads its time series in whatever form they are kept."""

from collections.abc import Sequence
from pathlib import Path

from cge.common import InputError, listing, suggest
from cge.dsge.estimation.data.series import Series

ENDINGS = (".m", ".mat", ".csv", ".xls", ".xlsx")


def load_series(
    path: Path,
    names: Sequence[str] | None = None,
    *,
    sheet: str | None = None,
    cells: str | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> Series:
    """Reads the named series from a file, or else all of them."""
    if path.suffix.lower() in (".m", ".mat"):
        from cge.dsge.estimation.data.matlab_data import matlab_series

        return matlab_series(path, names)
    from cge.dsge.estimation.data.sheets import book_series
    from cge.files import open_book

    return book_series(open_book(path, encoding=encoding), names, sheet, cells, decimal)


def find_data(name: str, folder: Path) -> Path:
    """Finds a data file beside the model file, or else in the current folder.

    As in Dynare, the ending may be left out.
    """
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
