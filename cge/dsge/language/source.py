"""The text of a model file, and where each piece of it came from."""

import codecs
from bisect import bisect_right
from itertools import accumulate
from pathlib import Path
from typing import NamedTuple

from cge.common import InputError, Message
from cge.files import decode

MOST_BYTES = 20_000_000

# What word processors and right-to-left editors leave behind, unseen.
_INVISIBLE = {0xA0: " ", 0x202F: " ", 0x1A: " ", 0x2212: "-"} | dict.fromkeys(
    (0xFEFF, 0x200B, 0x200E, 0x200F, *range(0x202A, 0x202F), *range(0x2066, 0x206A))
)


class Place(NamedTuple):
    file: str
    line: int
    column: int = 0

    def __str__(self) -> str:
        return str(self.message)

    @property
    def message(self) -> Message:
        """The place as a step for `Message.at`, which each language can word."""
        if self.column:
            return Message(
                "dsge.place_column",
                "{file}, line {line}, column {column}",
                file=self.file,
                line=self.line,
                column=self.column,
            )
        return Message("dsge.place_line", "{file}, line {line}", file=self.file, line=self.line)

    @property
    def whole_line(self) -> "Place":
        return Place(self.file, self.line)


class Source:
    """Text after macro expansion. Each line remembers the file and line that gave it."""

    def __init__(self, lines: list[tuple[str, Place]]) -> None:
        self.text = "".join(f"{line}\n" for line, _ in lines)
        self._origins = [place for _, place in lines]
        self._starts = [0, *accumulate(len(line) + 1 for line, _ in lines)][:-1]

    def place(self, offset: int) -> Place:
        index = bisect_right(self._starts, offset) - 1
        file, line, _ = self._origins[index]
        return Place(file, line, offset - self._starts[index] + 1)


def read_lines(path: Path) -> list[str]:
    try:
        if not path.is_file():
            what = "this is a folder, not a file" if path.is_dir() else "there is no such file"
            raise InputError(f"{path}: {what}. Check the path.")
        if path.stat().st_size > MOST_BYTES:
            raise InputError(f"{path}: the file is over the limit of {MOST_BYTES // 10**6} MB.")
        raw = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot read the file ({error.strerror}).") from None
    try:
        # Editors leave UTF-8's mark on files that are then saved in another encoding.
        text, _ = decode(raw.removeprefix(codecs.BOM_UTF8), str(path))
    except InputError:
        text = None
    if text is None or text.startswith("{\\rtf"):
        raise InputError(f"{path}: this is not plain text. Save the model as a text file that ends in .mod.")
    return text.translate(_INVISIBLE).split("\n")
