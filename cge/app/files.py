"""A visitor's files. Each lives in a folder of its own, for as long as some work refers to it."""

import os
import re
import shutil
import tempfile
import weakref
from hashlib import sha256
from pathlib import Path

from cge.common import InputError, Message, verbatim

MOST_MEGABYTES = 50
MOST_BYTES = MOST_MEGABYTES * 1_000_000

_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d|conin\$|conout\$) *(\.|$)", re.IGNORECASE)
_PREFIX = "fcge-"


class File:
    def __init__(self, name: str, content: bytes | None) -> None:
        """The browser sends no content for a file that is over the limit."""
        if content is None or len(content) > MOST_BYTES:
            raise InputError(too_large(name))
        folder = Path(tempfile.mkdtemp(prefix=_PREFIX))
        weakref.finalize(self, shutil.rmtree, folder, ignore_errors=True)
        self.name, self.digest = plain_name(name), sha256(content).hexdigest()
        self.path = folder / self.name
        self.path.write_bytes(content)

    def __deepcopy__(self, memo: object) -> "File":
        """Gives the same file, since it never changes and a copy would not keep its folder alive."""
        return self


def too_large(name: str) -> Message:
    return Message(
        "page.large",
        "{name} is over the page's limit of {most_megabytes} MB. Save the table alone, or use the command "
        "line.",
        name=name,
        most_megabytes=MOST_MEGABYTES,
    )


def plain_name(name: str) -> str:
    """The browser's name for a file, as a name with no folder that any system allows."""
    last = re.split(r"[/\\]", name)[-1]
    plain = re.sub(r'[\x00-\x1f\x7f<>:"|?*\ud800-\udfff]', "_", last)
    plain = plain.encode("utf-8")[-200:].decode("utf-8", errors="ignore").strip(". ")
    return f"_{plain}" if not plain or _DEVICE.match(plain) else plain


def without_folders(message: str) -> Message:
    """A message that names each file as the visitor knows it, without the folder that it is kept in."""
    folder = re.escape(str(Path(tempfile.gettempdir(), _PREFIX)))
    return verbatim(message).editing(rf"{folder}\w+{re.escape(os.sep)}", "")
