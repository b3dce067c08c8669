"""Reads the labelled matrices of a GEMPACK header array file (HAR).

The file is a series of Fortran records, each between two copies of its length. A header is a record of four
letters, one with its type and sizes, those of its sets, and those of its values, in full or sparse.
"""

from __future__ import annotations

import struct
from itertools import product

import numpy as np

from cge.common import Array, InputError, Message
from cge.files.arrays import Entries
from cge.files.cells import MOST_CELLS

_FOUR = struct.pack("<i", 4)
_LABEL = 12  # characters


def is_har(raw: bytes) -> bool:
    return raw[:4] == raw[8:12] == _FOUR


def har_tables(raw: bytes, source: str) -> dict[str, Entries]:
    """Returns each real array that has two labelled sets, by its header."""
    try:
        headers = _headers(raw)
        return {name: entries for name, records in headers.items() if (entries := _matrix(records))}
    except (struct.error, ValueError, IndexError, KeyError, StopIteration):
        raise InputError(
            Message(
                "har.unreadable",
                "this is a GEMPACK header array file (HAR), but it is damaged or of an old kind. Open it in "
                "ViewHAR, and export the SAM's header to a workbook.",
            ).at(source)
        ) from None


def _headers(raw: bytes) -> dict[str, list[bytes]]:
    headers: dict[str, list[bytes]] = {}
    at, name = 0, ""
    while at < len(raw):
        (size,) = struct.unpack_from("<I", raw, at)
        record, end = raw[at + 4 : at + 4 + size], at + 8 + size
        if raw[end - 4 : end] != raw[at : at + 4]:
            raise ValueError(at)
        if size == 4 and record.strip():
            headers[name := record.decode("latin-1").strip()] = []
        else:
            headers[name].append(record[4:])  # after four blanks
        at = end
    return headers


def _matrix(records: list[bytes]) -> Entries | None:
    about, *rest = records
    if about[:2] != b"RE":
        return None
    (count,) = struct.unpack_from("<i", rest[0], 8)
    sizes = struct.unpack_from("<2i", about, 80)
    sets, status = _labels(rest[0][28 : 28 + _LABEL * count]), rest[0][28 + _LABEL * count :][:count]
    if status != b"kk" or sizes[0] * sizes[1] > MOST_CELLS:
        return None
    following = iter(rest[1:])
    labels: dict[str, list[str]] = {}
    for name, size in zip(sets, sizes, strict=True):
        while len(labels.setdefault(name, [])) < size:
            labels[name] += _labels(next(following)[12:])
    read = _sparse if about[2:6] == b"SPSE" else _full
    values = read(list(following)[1:], sizes)
    # The shortest decimal that gives each single-precision number is what the modeller typed.
    amounts = (float(str(value)) for value in values.ravel())
    return dict(zip(product(*(labels[name] for name in sets)), amounts, strict=True))


def _labels(raw: bytes) -> list[str]:
    return [raw[i : i + _LABEL].decode("latin-1").strip() for i in range(0, len(raw), _LABEL)]


def _full(records: list[bytes], sizes: tuple[int, ...]) -> Array:
    """Reads pairs of records: a block's first and last positions, and its values, column by column."""
    values = np.zeros(sizes, "f4")
    for bounds, block in zip(records[::2], records[1::2], strict=True):
        top, bottom, left, right = struct.unpack_from("<4i", bounds, 4)
        part = values[top - 1 : bottom, left - 1 : right]
        part[:] = np.frombuffer(block, "<f4", offset=4).reshape(part.shape, order="F")
    return values


def _sparse(records: list[bytes], sizes: tuple[int, ...]) -> Array:
    """Reads records that each list positions, counted down the columns, and then their values."""
    values = np.zeros(sizes[0] * sizes[1], "f4")
    for record in records:
        (count,) = struct.unpack_from("<i", record, 8)
        values[np.frombuffer(record, "<i4", count, 12) - 1] = np.frombuffer(
            record, "<f4", count, 12 + 4 * count
        )
    return values.reshape(sizes, order="F")
