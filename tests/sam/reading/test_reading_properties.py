"""Any SAM survives being written, disguised and read again; any damage ends in a clear error."""

import random
import zipfile
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import cge.sam
from cge import InputError
from tests.sam.disguises import (
    ARABIC_DIGITS,
    PERSIAN_DIGITS,
    assert_is_the_sam,
    save_csv,
    save_xlsx,
    shifted,
    table,
)
from tests.sam.made_up import random_balanced, three_sector

SEEDS = st.integers(0, 10**6)
EUROPEAN = str.maketrans(",.", ".,")
NUMBERS = {
    "plain": float,
    "thousands": "{:,.2f}".format,
    "accounting": lambda x: f"({-x:,.2f})" if x < 0 else f" {x:,.2f} ",
    "european": lambda x: f"{x:,.2f}".translate(EUROPEAN),
    "french": lambda x: f"{x:,.2f}".replace(",", "\xa0").replace(".", ","),
    "scientific": "{:.14E}".format,
    "persian": lambda x: f"{x:,.2f}".replace(".", "/").translate(PERSIAN_DIGITS),
    "arabic": lambda x: f"{x:,.2f}".replace(".", "٫").replace(",", "٬").translate(ARABIC_DIGITS),
}
NAMINGS = ("acc{}", "Sector {}, n.e.c.", "بخش\u200cهای {}", "10{}", '={} "x"')


@settings(max_examples=120)
@given(
    seed=SEEDS,
    size=st.integers(4, 9),
    naming=st.sampled_from(NAMINGS),
    style=st.sampled_from(list(NUMBERS)),
    zero=st.sampled_from(["", "-", "0"]),
    total=st.sampled_from([None, "Total", "جمع", "Toplam"]),
    offset=st.tuples(st.integers(0, 5), st.integers(0, 3)),
    extras=st.sets(st.sampled_from(["title", "footnote", "descriptions", "shuffled", "upper case"])),
    saving=st.sampled_from([None, (",", "utf-8"), (";", "utf-8-sig"), ("\t", "utf-16")]),
)
def test_a_disguised_sam_reads_the_same(
    tmp_path_factory, seed, size, naming, style, zero, total, offset, extras, saving
):
    cells = (10 * random_balanced(seed, size).cells).round(2)
    names = [(naming if saving else naming.lstrip("=")).format(i) for i in range(size)]
    order = np.random.default_rng(seed).permutation(size) if "shuffled" in extras else range(size)
    columns = [names[i].upper() if "upper case" in extras else names[i] for i in order]
    rows = table(
        names,
        cells[:, order],
        columns=columns,
        total=total,
        number=lambda x: NUMBERS[style](x) if x else zero,
    )
    if "descriptions" in extras:
        rows = [[f"What row {i} is about" if i else "", *row] for i, row in enumerate(rows)]
    rows = [["A social accounting matrix, 2020"]] * ("title" in extras) + shifted(rows, *offset)
    rows += [[], ["Source: own work; in millions."]] * ("footnote" in extras)
    path = tmp_path_factory.mktemp("disguised") / "sam"
    if saving:
        save_csv(path, rows, delimiter=saving[0], encoding=saving[1])
    else:
        save_xlsx(path, Cover=[["Contents"]], Matrix=rows)
    assert_is_the_sam(cge.sam.read(path, transpose=False), names, cells)


@given(seed=SEEDS, suffix=st.sampled_from(["csv", "xlsx"]), naming=st.sampled_from(NAMINGS))
def test_what_is_written_is_read_back_exactly(tmp_path_factory, seed, suffix, naming):
    sam = random_balanced(seed)
    sam = replace(sam, accounts=tuple(replace(a, name=naming.format(i)) for i, a in enumerate(sam.accounts)))
    path, *others = cge.sam.write(sam, tmp_path_factory.mktemp("written") / f"sam.{suffix}")
    again = cge.sam.read(path, accounts=others[0] if others else None)
    assert again.accounts == sam.accounts
    assert (again.cells == sam.cells).all()


JUNK = [
    "",
    "Total",
    "-",
    "x",
    "1,5",
    "1e308",
    "nan",
    '"',
    "\n",
    "0",
    "a_farm",
    "۱/۲",
    "²",
    7,
    -1e-320,
    "row",
    "value",
]


def damaged_table(rows, chance):
    rows = [list(row) for row in rows]
    for _ in range(chance.choice([1, 2, 5, 40])):
        r, c = chance.choice([0, chance.randrange(len(rows))]), chance.choice([0, chance.randrange(30)])
        match chance.randrange(7):
            case 0:
                rows = rows[:r] + rows[r + 1 :] or [[]]
            case 1:
                rows.insert(chance.randrange(len(rows)), list(rows[r]))
            case 2:
                rows = [row[:c] + row[c + 1 :] for row in rows]
            case 3:
                rows = rows[: r + 3]
            case _:
                rows[r][c : c + chance.randrange(2)] = [chance.choice(JUNK)]
    return rows


def damaged_bytes(raw, chance):
    for _ in range(chance.choice([1, 3, 10])):
        at = chance.randrange(len(raw) + 1)
        raw = raw[:at] + chance.randbytes(chance.randrange(3)) + raw[at + chance.choice([0, 1, 1, 200]) :]
    return raw


def damaged_file(path, workbook, chance):
    rows = table(total="Total")
    if chance.random() < 0.25:
        rows = [
            ["row", "column", "value"],
            *([r[0], c, x] for r in rows[1:9] for c, x in zip(rows[0][1:9], r[1:9], strict=True)),
        ]
    match chance.randrange(8):
        case 0:
            path.write_bytes(damaged_bytes(save_csv(path, rows).read_bytes(), chance))
        case 1:
            path.write_bytes(damaged_bytes(workbook.read_bytes(), chance))
        case 2:
            with zipfile.ZipFile(workbook) as whole, zipfile.ZipFile(path, "w") as copy:
                victim = chance.choice(whole.namelist())
                for name in whole.namelist():
                    copy.writestr(
                        name, damaged_bytes(whole.read(name), chance) if name == victim else whole.read(name)
                    )
        case _:
            save_csv(path, damaged_table(rows, chance))
    return path


@pytest.mark.filterwarnings("error")
def test_damaged_files_end_in_a_sam_or_a_clear_error(tmp_path):
    (workbook,) = cge.sam.write(three_sector(), tmp_path / "whole.xlsx")
    chance, refused = random.Random(3), 0
    for _ in range(400):
        path = damaged_file(tmp_path / "damaged", workbook, chance)
        try:
            sam = cge.sam.read(path, cells=chance.choice([None, None, None, "A1:AC29", "C3:E9"]))
        except InputError as error:
            refused += 1
            assert str(error).startswith("damaged") and str(error).endswith((".", "?", "balanced"))
        else:
            assert np.isfinite(sam.cells).all() and len(set(sam.names())) == len(sam.cells)
    assert 100 < refused < 390
