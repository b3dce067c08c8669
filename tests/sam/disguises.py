"""A known SAM, and the ways in which people save one."""

import csv
import shutil
import subprocess

import numpy as np
import openpyxl
import pytest

from tests.support import THREE_SECTOR


def _table(name):
    with (THREE_SECTOR / name).open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))


NAMES = _table("sam.csv")[0][1:]
KINDS = [row[1] for row in _table("accounts.csv")[1:]]
# Scaled so that there are thousands and decimals to write.
CELLS = 1.25 * np.array([row[1:] for row in _table("sam.csv")[1:]], float)
PERSIAN_DIGITS = str.maketrans("0123456789", "۰۱۲۳۴۵۶۷۸۹")
ARABIC_DIGITS = str.maketrans("0123456789", "٠١٢٣٤٥٦٧٨٩")


def table(names=NAMES, cells=CELLS, *, columns=None, total=None, number=float):
    """The rows of a sheet. `columns` names the columns, and `total` a last row and column of sums."""
    columns = list(columns or names)
    if total:
        cells = np.pad(cells, (0, 1))
        cells[-1], cells[:, -1] = cells.sum(axis=0), cells.sum(axis=1)
        names, columns = [*names, total], [*columns, total]
    return [["", *columns], *([name, *map(number, row)] for name, row in zip(names, cells, strict=True))]


def shifted(rows, down=0, right=0):
    return [[] for _ in range(down)] + [[""] * right + list(row) for row in rows]


def save_csv(path, rows, *, delimiter=",", encoding="utf-8"):
    with path.open("w", encoding=encoding, newline="") as file:
        csv.writer(file, delimiter=delimiter).writerows(rows)
    return path


def save_xlsx(path, **sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append([None if cell == "" else cell for cell in row])
    book.save(path)
    return path


def resave(files, kind, folder):
    """The files as LibreOffice saves them in another format."""
    if not (office := shutil.which("soffice")):
        pytest.skip("LibreOffice is not installed")
    profile = f"-env:UserInstallation={(folder.parent / 'profile').as_uri()}"
    command = [office, profile, "--headless", "--convert-to", kind, "--outdir", folder, *files]
    subprocess.run(command, check=True, capture_output=True, timeout=300)
    return [folder / f"{file.stem}.{kind}" for file in files]


def assert_is_the_sam(sam, names=NAMES, cells=CELLS):
    assert sorted(sam.names()) == sorted(names)
    order = [sam.position[name] for name in names]
    np.testing.assert_allclose(sam.cells[np.ix_(order, order)], cells, rtol=1e-13)


def notes(sam):
    return "\n".join(sam.notes)
