"""A visitor's files. Each lives in a folder of its own, for as long as some work refers to it."""

import re
import shutil
import tempfile
import weakref
from pathlib import Path

MOST_MEGABYTES = 50
MOST_BYTES = MOST_MEGABYTES * 1_000_000

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)", re.IGNORECASE)


class File:
    def __init__(self, name: str, content: bytes) -> None:
        folder = Path(tempfile.mkdtemp(prefix="fcge-"))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.name = plain_name(name)
        self.path = folder / self.name
        self.path.write_bytes(content)

    def __deepcopy__(self, memo: object) -> "File":
        """Gives the same file, since it never changes and a copy would not keep its folder alive."""
        return self


def plain_name(name: str) -> str:
    """The browser's name for a file, as a name with no folder that any system allows."""
    last = re.split(r"[/\\]", name)[-1]
    plain = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]', "_", last)
    plain = plain.encode("utf-8")[-200:].decode("utf-8", errors="ignore").strip(". ")
    return f"_{plain}" if not plain or _DEVICE.match(plain) else plain
