"""Tells the files that we wrote from the user's, and a living writer from a killed one.

A file of ours carries a checksum in the last digits of its time of change, below a hundredth of a second.
So the mark needs no file beside it, and fits any format. Editing destroys it, and so may copying or a coarse
file system: the file is then taken for the user's, which loses nothing.
"""

import filecmp
import os
import sys
import zlib
from contextlib import suppress
from pathlib import Path
from typing import IO

_TICK = 100  # nanoseconds, the finest time that Windows keeps
_SPAN = 10**7


def mark(file: Path, maker: str = "") -> None:
    """Marks a file as written by this maker."""
    with suppress(OSError):
        status = file.stat()
        os.utime(file, ns=(status.st_atime_ns, status.st_mtime_ns // _SPAN * _SPAN + _checksum(file, maker)))


def is_replaceable(old: Path, new: Path, maker: str) -> bool:
    """Tells whether nothing is lost with a file: it is the maker's own, empty, or just like the new one."""
    status = old.stat()
    is_ours = status.st_mtime_ns % _SPAN == _checksum(old, maker)
    return is_ours or not status.st_size or filecmp.cmp(old, new, shallow=False)


def _checksum(file: Path, maker: str) -> int:
    total = zlib.crc32(maker.encode())
    with file.open("rb") as content:
        while part := content.read(2**20):
            total = zlib.crc32(part, total)
    return (1 + total % (_SPAN // _TICK - 1)) * _TICK


def lock(file: IO[bytes]) -> bool:
    """Takes a lock that lasts until the file is closed or the process ends, and says whether it could."""
    try:
        if sys.platform == "win32":
            import msvcrt

            msvcrt.locking(file.fileno(), msvcrt.LK_NBLCK, 1)
        else:
            import fcntl

            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError:
        return False
    return True
