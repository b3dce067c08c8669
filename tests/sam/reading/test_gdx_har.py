"""SAMs in GAMS's and GEMPACK's own formats."""

import struct
import sys

import numpy as np
import pytest

import cge
import cge.sam
from cge.files import open_book
from tests.sam.made_up import IRAN
from tests.support import SHARED

SAMPLES = SHARED / "data" / "gdx-har"
needs_samples = pytest.mark.skipif(not SAMPLES.is_dir(), reason="the samples are not in ../shared/data")


def write_gdx(path, entries):
    """Saves a parameter through GAMS's own library."""
    library, gdx = pytest.importorskip("gams_gdxgmd"), pytest.importorskip("gams.core.gdx")
    handle, values = gdx.new_gdxHandle_tp(), gdx.doubleArray(gdx.GMS_VAL_MAX)
    gdx.gdxCreateD(handle, library.directory, gdx.GMS_SSSIZE)
    gdx.gdxOpenWrite(handle, str(path), "test")
    gdx.gdxDataWriteStrStart(handle, "SAM", "", len(next(iter(entries))), gdx.GMS_DT_PAR, 0)
    for keys, values[0] in entries.items():
        gdx.gdxDataWriteStr(handle, list(keys), values)
    gdx.gdxDataWriteDone(handle)
    gdx.gdxClose(handle)
    gdx.gdxFree(handle)
    return path


def har_bytes(names, cells, is_sparse):
    def ints(*numbers):
        return struct.pack(f"<{len(numbers)}i", *numbers)

    size, flat = len(names), cells.astype("<f4").ravel("F")
    sizes, at = ints(7, size, size, *[1] * 5), np.flatnonzero(flat)
    records = [
        (b"RESPSE" if is_sparse else b"REFULL") + b" " * 70 + sizes,
        ints(1, 1, 2) + b"SAM".ljust(12) + ints(1) + b"AC".ljust(12) * 2 + b"kk" + ints(0, 0, 0),
        ints(1, size, size) + b"".join(name.encode().ljust(12) for name in names),
    ]
    if is_sparse:
        records += [ints(len(at), 4, 4) + b" " * 80, ints(1, len(at), len(at), *at + 1) + flat[at].tobytes()]
    else:
        records += [ints(3) + sizes, ints(2, 1, size, 1, size, *[1] * 10), ints(1) + flat.tobytes()]
    return b"".join(ints(len(r)) + r + ints(len(r)) for r in [b"SAM ", *(b"    " + r for r in records)])


def key_of(path):
    with pytest.raises(cge.InputError) as error:
        cge.sam.read(path)
    return error.value.message.key


def test_a_gdx_gives_every_cell(tmp_path):
    frame = cge.sam.read(IRAN).to_frame()
    path = write_gdx(tmp_path / "sam.gdx", {cell: x for cell, x in frame.stack().items() if x})
    assert cge.sam.read(path).to_frame().loc[frame.index, frame.index].equals(frame)


def test_peps_sam_with_four_indexes_is_the_matrix_of_its_workbook(real_sams, tmp_path):
    workbook = real_sams / "pep-1-1" / "SAM-V2_0.xls"
    rows = open_book(workbook).grid().rows
    top = next(r for r, row in enumerate(rows) if "USK" in row)
    entries = {
        (*row[:2], group, name): value
        for row in rows[top + 1 :]
        for group, name, value in zip(rows[top - 1], rows[top], row, strict=True)
        if value and isinstance(value, float) and row[1] not in ("", "TOT") and name != "TOT"
    }
    expected, found = (
        cge.sam.read(path).to_frame() for path in (workbook, write_gdx(tmp_path / "pep.gdx", entries))
    )
    assert len(entries) == 132 and found.loc[expected.index, expected.index].equals(expected)


def test_without_the_extra_the_format_is_named(tmp_path, monkeypatch):
    monkeypatch.setitem(sys.modules, "gams_gdxgmd", None)
    (tmp_path / "sam.gdx").write_bytes(b"\x7b\x07GAMSGDX\x07\0\0\0")
    assert key_of(tmp_path / "sam.gdx") == "gdx.needs_extra"


def test_a_damaged_file_is_named(tmp_path):
    (tmp_path / "sam.har").write_bytes(har_bytes(["a", "b"], np.ones((2, 2)), False)[:-9])
    assert key_of(tmp_path / "sam.har") == "har.unreadable"
    path = write_gdx(tmp_path / "sam.gdx", {("a", "b"): 1})
    path.write_bytes(path.read_bytes()[:60])
    assert key_of(path) == "gdx.unreadable"


@pytest.mark.parametrize("is_sparse", [False, True])
def test_a_har_gives_every_cell_in_single_precision(tmp_path, is_sparse):
    sam = cge.sam.read(IRAN)
    names = [f"x{i}" for i in range(len(sam.accounts))]
    (tmp_path / "sam.har").write_bytes(har_bytes(names, sam.cells, is_sparse))
    found = cge.sam.read(tmp_path / "sam.har", transpose=False).to_frame()
    assert np.allclose(found.loc[names, names], sam.cells, rtol=1e-7, atol=0)


@needs_samples
def test_gtaps_own_har_is_read():
    """The figures are those that GEMPACK's own reader, harpy 0.3.1, gives."""
    rows = open_book(SAMPLES / "basedata.har").grid("VDPB").rows
    assert [row[1] for row in rows[1:]] == pytest.approx([702_662.25, 792_360.2, 10_661_360])
    assert rows[1][1:] == pytest.approx([702_662.25, 638_599.56, 4_088_654.5])


def test_the_study_may_name_the_unit():
    study = {
        "data": {"unit": "crore taka"},
        "scenario": [{"name": "t", "shock": [{"parameter": "sales_tax", "add": 0.01}]}],
    }
    assert "crore taka" in " ".join(cge.run(study, sam=IRAN).findings())
